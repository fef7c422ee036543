"""The workbook with a user's edits and settings in it, as the Edit and Extrapolation pages offer it."""

import io
from pathlib import PurePosixPath

from loadlens.dashboard.content import Download, Option
from loadlens.dashboard.pages.extrapolation_settings import changed_settings
from loadlens.dashboard.view import View


def workbook_option(view: View) -> Option:
    """A download that gives the numbers of every page when it is opened."""
    project, name = view.project, f"{PurePosixPath(view.workbook).stem}_edited.xlsx"
    extrapolation = changed_settings(view)
    if view.azimuth_of:
        extrapolation["azimuth"] = {view.azimuth_of: view.azimuth}

    def download(_: None) -> Download:
        stream = io.BytesIO()
        project.save_workbook(stream, extrapolation=extrapolation)
        return Download(name, stream.getvalue())

    return Option("download", "Download as a new workbook", download)
