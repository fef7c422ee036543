"""The Questions sheet: what a drafted workbook had to assume, and whether someone has confirmed it."""

from loadlens.core.model.errors import Finding
from loadlens.core.workbook.sheet_table import Problems, SheetTable
from loadlens.core.workbook.spreadsheet.grid import Grid
from loadlens.core.workbook.values import switch

COLUMNS = ("Question", "Confirmed")


def read_questions(grid: Grid, report: Problems) -> tuple[str, ...]:
    """A message for each question that is still open. A sheet without both columns is someone's own notes."""
    table = SheetTable.find(grid, COLUMNS, report)
    if not {"question", "confirmed"} <= table.columns.keys():
        return ()
    messages = []
    for row in table.rows():
        if row.has("question") and not row.read("confirmed", switch, False):
            mend = f"Mend the workbook if need be, and then write yes under Confirmed ({row.cell('confirmed').place})."
            messages.append(f"Not yet confirmed: {row.text('question')} {mend}")
            report.findings[Finding("warning", "question", messages[-1])] = None
    return tuple(messages)
