"""Everything about the runs and the workbook that could change a number."""

from loadlens.dashboard.board import card
from loadlens.dashboard.content import Card, Column, Empty, Row, Table, Tile, Tone
from loadlens.dashboard.pages import common
from loadlens.dashboard.pages.matrix import case_matrix
from loadlens.dashboard.pages.wind import coverage_tile
from loadlens.dashboard.view import View

_SEVERITIES: dict[str, tuple[str, str, Tone]] = {
    "error": ("Errors", "change results", "error"),
    "warning": ("Warnings", "may change results", "warning"),
    "info": ("Remarks", "good to know", "muted"),
}


@card("Quality", look="bar")
def quality_bar(view: View, card: Card) -> None:
    common.state_edits(view, card)
    card.note = "What is wrong with the runs or the workbook"
    found = view.project.check(verify=False)["severity"].tolist()
    for severity, (label, note, tone) in _SEVERITIES.items():
        card.tiles.append(Tile(label, f"{found.count(severity):,}", note if severity in found else "", tone))
    card.tiles.append(coverage_tile(view))


@card("Findings")
def findings(view: View, card: Card) -> Table:
    frame, runs = view.project.check(verify=False), view.design.runs.index
    if frame.empty:
        raise Empty("Nothing was found. Every planned case has a sound run, and the runs cover the lifetime.")

    def pick(row: Row) -> dict | None:
        return common.open_run(row["run"]) if isinstance(row["run"], str) and row["run"] in runs else None

    severity = Column("severity", "Severity", tone=lambda row: _SEVERITIES[row["severity"]][2])
    columns = [
        severity,
        Column("kind", "Kind"),
        Column("run", "Run", pick=pick),
        Column("message", "Finding", wrap=True),
    ]
    return Table(card.vouch(frame), columns, pick)


CARDS = [quality_bar, findings, case_matrix]
