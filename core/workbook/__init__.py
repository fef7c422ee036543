"""Workbooks: reading one into a design basis, naming runs, and writing copies and new ones."""

from typing import TYPE_CHECKING

from loadlens.core.model.exports import on_first_use
from loadlens.core.workbook.formula import parse_formula, show_formula
from loadlens.core.workbook.naming import dlc_id, parse_run, parse_runs, tag_key
from loadlens.core.workbook.reader import read_workbook
from loadlens.core.workbook.spreadsheet.files import SUFFIXES, is_workbook

if TYPE_CHECKING:
    from loadlens.core.workbook.edited import write_edited

__all__ = [
    "SUFFIXES",
    "dlc_id",
    "is_workbook",
    "parse_formula",
    "parse_run",
    "parse_runs",
    "read_workbook",
    "show_formula",
    "tag_key",
    "write_edited",
]

__getattr__ = on_first_use(__name__, write_edited="edited")
