"""What the pages of extreme loads share."""

from collections.abc import Callable, Sequence

import pandas as pd

from loadlens.dashboard.cards.content import Card, Column, Row, Table
from loadlens.dashboard.cards.conventions import offer_psf, psf_note, state_cautions, state_edits
from loadlens.dashboard.cards.links import open_run
from loadlens.dashboard.state.view import View
from loadlens.dashboard.style.text import exact, figure, plural


def ultimate_dlcs(view: View) -> list[Row]:
    return [dlc for dlc in view.design.dlcs.values() if dlc["included"] and "U" in dlc["load"]]


def psf_convention(view: View, sensors: Sequence[str]) -> str:
    """Whether the PSF applies, and which of these sensors take it in a way of their own."""
    exceptions = []
    for name in sensors if view.psf else ():
        sensor = view.design.sensors[name]
        if sensor["no_psf"]:
            exceptions.append(f"none on {name}")
        elif abs(sensor["unloaded"]) > 0:
            exceptions.append(f"on {name}'s change from {exact(sensor['unloaded'])} {sensor['unit']}".strip())
    return f"{psf_note(view)} ({'; '.join(exceptions)})" if exceptions else psf_note(view)


def ultimate_bar(view: View, card: Card) -> None:
    state_edits(view, card)
    state_cautions(view, card, "ultimate")
    dlcs = ultimate_dlcs(view)
    averaged = [
        f"DLC {dlc['dlc']}: {dlc['characteristic'].replace('_', ' ')}" for dlc in dlcs if dlc["characteristic"] != "max"
    ]
    method = f"Characteristic values of {', '.join(averaged)}" if averaged else "The worst single run governs"
    card.note = f"{plural(sum(dlc['runs'] for dlc in dlcs), 'ultimate run')} · {method}"
    offer_psf(view, card)


def simultaneous_table(
    card: Card, frame: pd.DataFrame, leader: Column, loads: dict[str, str], opened: Callable[[Row], Sequence[str]]
) -> Table:
    """Rows of loads at one instant, with the leading one shaded.

    `loads` has the columns' labels, and `opened` gives the sensors that a click on a row shows.
    """

    def pick(row: Row) -> dict | None:
        return open_run(row["run"], opened(row), row["time"])

    def load(key: str, name: str) -> Column:
        return Column(key, loads[key], figure, shade=lambda row: 0.5 * (row[leader.key] == name))

    columns = [leader, Column("kind", "Extreme"), *map(load, loads, frame[leader.key].unique())]
    columns += [Column("run", "Run", pick=pick), Column("time", "Time [s]", exact), Column("psf", "PSF", exact)]
    if (frame["scale"] != 1).any():
        columns.append(Column("scale", "Scale", lambda scale: f"{scale:.3f}"))
        card.say("muted", "Where extremes are averaged, a row is the nearest run's loads times its Scale and PSF.")
    return Table(frame, columns, pick, rows=24)
