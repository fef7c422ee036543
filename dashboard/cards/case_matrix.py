"""The case matrix: runs by DLC and wind speed."""

import math
from collections.abc import Mapping

import pandas as pd

from loadlens.dashboard.cards.columns import dlc_column
from loadlens.dashboard.cards.content import Card, Column, Row, Table
from loadlens.dashboard.cards.links import list_runs
from loadlens.dashboard.cards.spec import card
from loadlens.dashboard.state.view import View
from loadlens.dashboard.style.text import exact, plural


@card("Runs by DLC and wind speed [m/s]")
def case_matrix(view: View, card: Card) -> Table:
    return matrix_table(card, view.windless.wind_bins(), view.design.dlcs, dlc_column(view), opens=True)


def matrix_table(card: Card, bins: pd.DataFrame, dlcs: Mapping[str, Row], dlc: Column, opens: bool = False) -> Table:
    """`dlcs` has each one's description and load. With `opens`, a click lists the runs."""
    counts = bins.pivot_table("runs", "dlc", "wsp", "sum").reindex(list(dlcs))
    missing = {(name, wsp): count for name, wsp, count in bins[["dlc", "wsp", "missing"]].to_numpy() if count}
    card.note = "Red marks a planned case that has no usable run" if missing else "Every planned case has a run"
    most = math.log1p(bins["runs"].max()) or 1.0

    def speed(wsp: float) -> Column:
        key = exact(wsp)
        return Column(
            key,
            key,
            exact,
            shade=lambda row: 0 if (row["dlc"], wsp) in missing else math.log1p(row[key]) / most,
            tone=lambda row: "gap" if (row["dlc"], wsp) in missing else "",
            tip=lambda row: f"{plural(n, 'case')} missing" if (n := missing.get((row["dlc"], wsp))) else "",
            pick=lambda row: list_runs("", row["dlc"], wsp) if opens and row[key] >= 0 else None,
        )

    frame = counts.rename(columns=exact).rename_axis(index="dlc", columns=None).reset_index()
    for place, key in enumerate(("description", "load"), 1):
        frame.insert(place, key, [row[key] for row in dlcs.values()])
    card.frame = frame = frame.assign(runs=frame["dlc"].map(bins.groupby("dlc")["runs"].sum()).fillna(0))
    head = [dlc, Column("description", "Situation"), Column("load", "Load")]
    columns = [*head, *map(speed, counts.columns), Column("runs", "All", exact)]  # type: ignore[arg-type]
    return Table(frame, columns, (lambda row: list_runs("", row["dlc"])) if opens else None, rows=30)
