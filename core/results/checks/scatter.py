"""Cells of the scatter table that have no run, and runs that lie in no cell."""

from collections.abc import Collection, Iterator

import numpy as np

from loadlens.core.campaign.evaluation import Evaluation
from loadlens.core.campaign.matching import show
from loadlens.core.campaign.scatter_cells import EmptyCell
from loadlens.core.model.errors import Finding

#: Empty cells that are listed one by one.
_LISTED = 1000
_MEND = "Simulate what is lacking, or add its frequency to a cell that has runs."


def empty_cells(evaluation: Evaluation) -> list[EmptyCell]:
    """Of the included DLCs, the most frequent first."""
    runs, cases = evaluation.runs, evaluation.basis.cases

    def find() -> list[EmptyCell]:
        if not (scatter := runs.scatter):
            return []
        found = scatter.empty_cells(runs.case, evaluation.included & evaluation.campaign.readable)
        counted = [empty for empty in found if cases[empty.row].fatigue or cases[empty.row].ultimate]
        return sorted(counted, key=lambda empty: -scatter.table.frequencies[empty.cell])

    return evaluation.cache("empty cells", find)


def _place(evaluation: Evaluation, empty: EmptyCell) -> str:
    assert evaluation.runs.scatter
    table = evaluation.runs.scatter.table
    wind = "" if empty.wsp is None or "wsp" in table.tags else f", wsp {show(empty.wsp)}"
    return f"DLC {evaluation.basis.cases[empty.row].id}{wind}, {table.describe(empty.cell)}"


def empty_cells_message(evaluation: Evaluation, dlcs: Collection[str]) -> str | None:
    found = [empty for empty in empty_cells(evaluation) if evaluation.basis.cases[empty.row].id in dlcs]
    if not (found and evaluation.runs.scatter):
        return None
    table, cells = evaluation.runs.scatter.table, {empty.cell for empty in found}
    share = 100 * sum(table.frequencies[cell] for cell in cells)
    count = "1 cell" if len(cells) == 1 else f"{len(cells):,} cells"
    return (
        f"{count} of the table {table.name}, with {share:.3g} % of its time, lack{'s' if len(cells) == 1 else ''} a "
        f"usable run. The most frequent is {_place(evaluation, found[0])}. {_MEND}"
    )


def scatter_findings(evaluation: Evaluation) -> Iterator[Finding]:
    runs, found = evaluation.runs, empty_cells(evaluation)
    if not (scatter := runs.scatter):
        return
    yield from scatter.table.remarks
    for empty in found[:_LISTED]:
        some = "has no usable run" if empty.cases == 1 else f"has {empty.cases} cases with no usable run"
        yield Finding("error", "missing", f"{_place(evaluation, empty)} {some}. {_MEND}")
    if len(found) > _LISTED:
        yield Finding("error", "missing", f"{len(found) - _LISTED:,} more cells of the scatter table lack a run.")
    astray = np.flatnonzero(scatter.weighted & (scatter.cell < 0) & evaluation.included_runs.fatigue)
    if len(astray):
        values = {tag: runs.tag(tag)[astray[0]] for tag in scatter.table.tags}
        tags = ", ".join(f"no {tag}" if value is None else f"{tag} {show(value)}" for tag, value in values.items())
        message = (
            f"{len(astray):,} run(s) lie in no filled cell of the table {scatter.table.name}, and so weigh nothing. "
            f"The first is {runs.ids[astray[0]]}, with {tags}. If the table's values are the centres of classes, head "
            "them with spans such as 1..2."
        )
        yield Finding("warning", "scatter", message)
