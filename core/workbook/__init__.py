"""Workbooks: reading one into a design basis, naming runs, and writing edited copies and first drafts."""

from loadlens.core.workbook.channels import wind_channel
from loadlens.core.workbook.draft.draft_file import Draft, write_draft
from loadlens.core.workbook.draft.drafting import draft_workbook
from loadlens.core.workbook.edited import write_edited
from loadlens.core.workbook.formula import parse_formula, show_formula
from loadlens.core.workbook.naming import dlc_id, parse_run, parse_runs, tag_key
from loadlens.core.workbook.reader import read_workbook
from loadlens.core.workbook.spreadsheet.files import SUFFIXES, is_workbook

__all__ = [
    "SUFFIXES",
    "Draft",
    "dlc_id",
    "draft_workbook",
    "is_workbook",
    "parse_formula",
    "parse_run",
    "parse_runs",
    "read_workbook",
    "show_formula",
    "tag_key",
    "wind_channel",
    "write_draft",
    "write_edited",
]
