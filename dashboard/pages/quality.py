"""Everything about the runs and the workbook that could change a number."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from loadlens.dashboard.cards.case_matrix import case_matrix
from loadlens.dashboard.cards.content import Card, Column, Empty, Row, Table
from loadlens.dashboard.cards.conventions import state_edits
from loadlens.dashboard.cards.links import open_run
from loadlens.dashboard.cards.page import LONG, Page, Part, Section, table_of
from loadlens.dashboard.cards.spec import card
from loadlens.dashboard.cards.tiles import SEVERITIES, covered_tile, quality_tiles
from loadlens.dashboard.report.title_page import changes
from loadlens.dashboard.state.view import View


@card("Quality", look="bar")
def quality_bar(view: View, card: Card) -> None:
    state_edits(view, card)
    card.note = "What is wrong with the runs or the workbook"
    card.tiles += quality_tiles(view)
    card.tiles.append(covered_tile(view.project.coverage))


@card("Findings")
def findings(view: View, card: Card) -> Table:
    frame, runs = view.project.check(verify=False), view.design.runs.index
    if frame.empty:
        raise Empty("Nothing was found. Every planned case has a sound run, and the runs cover the lifetime.")

    def pick(row: Row) -> dict | None:
        return open_run(row["run"]) if isinstance(row["run"], str) and row["run"] in runs else None

    severity = Column("severity", "Severity", tone=lambda row: SEVERITIES[row["severity"]][2])
    columns = [
        severity,
        Column("kind", "Kind"),
        Column("run", "Run", pick=pick),
        Column("message", "Finding", wrap=True),
    ]
    return Table(card.take_result(frame), columns, pick)


#: Findings of one kind that come before those of the next, so that a flood of one hides no other.
_OF_A_KIND = 10


@card("Findings")
def report_findings(view: View, card: Card) -> Table:
    table = table_of(findings, view, card)
    late = table.frame.groupby(["severity", "kind"]).cumcount().to_numpy() >= _OF_A_KIND
    return replace(table, order=np.argsort(late, kind="stable"))


@card("Edits and exclusions")
def edits_and_exclusions(view: View, card: Card) -> Table:
    frame = card.take_result(changes(view))
    if frame.empty:
        raise Empty("The workbook is used as it stands, and excludes no DLC or run.")
    return Table(frame, [Column("source", "By"), Column("what", "Of"), Column("change", "Change", wrap=True)])


def _quality(view: View) -> Iterator[Part]:
    yield from (Part(quality_bar), Part(report_findings, most=LONG))
    yield from (Part(case_matrix), Part(edits_and_exclusions, most=LONG))


PAGE = Page(
    "quality",
    "Quality",
    [quality_bar, findings, case_matrix],
    sections=[Section(20, "quality", "Quality", _quality)],
    script=lambda _: ["check()"],
)
