"""Which runs do the damage, and how sure a DEL is."""

from dataclasses import replace

import numpy as np

from loadlens.dashboard.cards.columns import NEQ, RUN, SENSOR, SHARE, SLOPE, UNIT, WSP, dlc_column, numbers
from loadlens.dashboard.cards.content import Card, Column, Row, Table
from loadlens.dashboard.cards.conventions import fatigue_bar, slope_note
from loadlens.dashboard.cards.links import focus_on, list_runs, run_of
from loadlens.dashboard.cards.page import Page, call
from loadlens.dashboard.cards.sensors import affordable, chosen, focus
from loadlens.dashboard.cards.spec import card
from loadlens.dashboard.state.view import View
from loadlens.dashboard.style.text import change, exact, percent, small_percent

seeds_bar = card("Seeds", look="bar")(fatigue_bar)


@card("How sure the DELs are")
def intervals(view: View, card: Card) -> Table:
    card.note = "90 % bootstrap interval over the runs of each wind bin. A bin with one run has an unknown scatter"
    frame, current = (
        card.take_result(view.project.uncertainty(affordable(view, card, 500_000))),
        focus(view, "fatigue"),
    )
    load = np.where(frame["del"].to_numpy() > 0, frame["del"].to_numpy(), np.nan)
    frame = frame.assign(below=frame["lower"].to_numpy() / load - 1, above=frame["upper"].to_numpy() / load - 1)
    columns = [
        *(SENSOR, UNIT, SLOPE, NEQ),
        *numbers(**{"del": "DEL", "lower": "From", "upper": "To"}),
        Column("below", "Below", change),
        Column("above", "Above", change),
        Column("unknown", "Damage of unknown scatter", percent, tone=lambda r: "warning" if r["unknown"] > 0.2 else ""),
    ]
    return Table(frame, columns, focus_on, lambda row: row["sensor"] == current, rows=8)


@card("The runs that do most of the damage", 480)
def worst_runs(view: View, card: Card) -> Table:
    sensor = focus(view, "fatigue")
    card.note = slope_note(view, sensor)
    frame = card.take_result(view.project.fatigue(sensor, by="run"))
    shares = frame["share"].to_numpy()
    order = np.argsort(-shares)
    share = replace(SHARE, bar=lambda row: row["share"] / (shares[order[0]] or 1))
    summed = np.empty(len(order))
    summed[order] = np.cumsum(shares[order])
    columns = [RUN, dlc_column(view), WSP, share, Column("summed", "Summed", percent)]
    return Table(frame.assign(summed=summed), columns, run_of, rows=11, order=order, key=sensor)


@card("Where more seeds would help most", 480)
def more_seeds(view: View, card: Card) -> Table:
    sensor = focus(view, "fatigue")
    card.note = f"{sensor} · how much twice a bin's runs would narrow the interval"
    frame = card.take_result(view.project.uncertainty(sensor, by="bin"))
    best = np.nanmax(frame["narrowing"].to_numpy(), initial=1e-9)

    def pick(row: Row) -> dict:
        return list_runs(sensor, row["dlc"], row["wsp"])

    narrowing = Column(
        "narrowing", "Narrows by", small_percent, bar=lambda row: row["narrowing"] / best, blank="unknown"
    )
    columns = [dlc_column(view), WSP, Column("runs", "Runs", exact), replace(SHARE, bar=None), narrowing]
    return Table(frame, columns, pick, rows=11, key=sensor)


def _script(view: View) -> list[str]:
    return [call("uncertainty", chosen(view, "fatigue")), call("fatigue", focus(view, "fatigue"), by="run")]


PAGE = Page("seeds", "Fatigue", [seeds_bar, intervals, worst_runs, more_seeds], script=_script)
