"""The workbook with a user's edits and settings in it, as the Edit and Extrapolation pages offer it."""

import io
from pathlib import Path

from loadlens.core.workbook.edited import as_yaml
from loadlens.core.workbook.spreadsheet.files import is_yaml
from loadlens.dashboard.cards.content import Control, Download
from loadlens.dashboard.cards.tail_settings import changed_settings
from loadlens.dashboard.state.view import View


def workbook_option(view: View) -> Control:
    """A download that gives the numbers of every page when it is opened."""
    project, name = view.project, Path(view.workbook)
    extrapolation = changed_settings(view)
    if view.azimuth_of:
        extrapolation["azimuth"] = {view.azimuth_of: view.azimuth}

    def download(_: None) -> Download:
        stream = io.BytesIO()
        project.save_workbook(stream, extrapolation=extrapolation)
        if is_yaml(name):
            return Download(f"{name.stem}_edited{name.suffix}", as_yaml(stream.getvalue()))
        return Download(f"{name.stem}_edited.xlsx", stream.getvalue())

    return Control("download", "Download as a new workbook", download)
