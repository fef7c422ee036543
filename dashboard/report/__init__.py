"""The load report: the pages' cards, described once and written in four formats."""

from importlib import import_module

from loadlens.dashboard.report.document import Report

#: By extension: a format's name, which is also that of its module.
FORMATS = {"pdf": "PDF", "docx": "Word", "xlsx": "Excel", "html": "HTML"}


def write(report: Report, format: str) -> bytes:
    return bytes(import_module(f"{__name__}.{FORMATS[format].lower()}").write(report))
