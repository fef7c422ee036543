"""The workbook with a user's edits and settings in it, as the Edit and Extrapolation pages offer it."""

import io
from pathlib import PurePosixPath

from loadlens.dashboard.cards.content import Control, Download
from loadlens.dashboard.cards.tail_settings import changed_settings
from loadlens.dashboard.state.view import View


def workbook_option(view: View) -> Control:
    """A download that gives the numbers of every page when it is opened."""
    project, name = view.project, f"{PurePosixPath(view.workbook).stem}_edited.xlsx"
    extrapolation = changed_settings(view)
    if view.azimuth_of:
        extrapolation["azimuth"] = {view.azimuth_of: view.azimuth}

    def download(_: None) -> Download:
        stream = io.BytesIO()
        project.save_workbook(stream, extrapolation=extrapolation)
        return Download(name, stream.getvalue())

    return Control("download", "Download as a new workbook", download)
