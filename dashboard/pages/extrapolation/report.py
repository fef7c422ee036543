"""The report's section on extrapolated loads."""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import pandas as pd

from loadlens.core import InputError, NotStoredError
from loadlens.dashboard.cards.columns import SENSOR, UNIT, numbers
from loadlens.dashboard.cards.content import Card, Column, Empty, Table
from loadlens.dashboard.cards.conventions import state_edits
from loadlens.dashboard.cards.page import Part
from loadlens.dashboard.cards.spec import card
from loadlens.dashboard.cards.tail_settings import extrapolated
from loadlens.dashboard.pages.extrapolation.cards import (
    bin_tails,
    contributions,
    extrapolation_bar,
    long_term,
    tail_fits,
    tail_settings,
)
from loadlens.dashboard.state.tracking import UserCache
from loadlens.dashboard.state.view import View
from loadlens.dashboard.style.text import exact


@card("Extrapolated loads")
def long_term_loads(view: View, card: Card) -> Table:
    state_edits(view, card)
    frames, said = [], defaultdict(list)
    for choices in extrapolated(view):
        # Each keeps its own job, or the next would cancel it. The edits hold, but are not announced again.
        kept, heading = view.cache.setdefault(("report", *choices.values()), UserCache()), Card("Extrapolation")
        try:
            extrapolation_bar.fill(replace(view.with_changes(**choices, edits={}), cache=kept), heading)
        except NotStoredError:
            raise
        except InputError as error:
            heading.say("error", str(error))
        frames += [] if heading.frame is None else [heading.frame]
        for tone, text in heading.messages:
            # The table has the load with exponential tails, and what several results share is said once.
            parts = re.split(r"(?<=\.) (?=T)", re.sub(r": exponential tails give .*", ".", text))
            for part in parts if tone == "warning" else [text]:
                said[tone, part].append(f"{choices['sensor']} {choices['kind']}ima")
    for (tone, text), names in said.items():
        card.say(tone, f"{'All' if len(names) == len(extrapolated(view)) else ', '.join(names)}: {text}")
    if not frames:
        raise Empty("No load could be extrapolated.")
    card.note = "Without PSF. The band holds 90 %, and the exceedance is that of ten minutes"
    card.frame = frame = pd.concat(frames, ignore_index=True)
    columns = [SENSOR, Column("kind", "Extreme"), UNIT, Column("dlc", "DLC")]
    if frame["sector"].notna().any():
        columns.append(Column("sector", "Azimuth [°]"))
    columns += [Column("exceedance", "Exceedance", exact), *numbers(value="Load", lower="From", upper="To")]
    columns += numbers(unbounded="If unbounded", one_year="1-year load", largest="Simulated", dlc13="DLC 1.3")
    failing = Column("marked", "Bins that fail", exact, tone=lambda row: "" if row["converged"] else "warning")
    return Table(frame, [*columns, failing])


@card(extrapolation_bar.title, look="bar")
def long_term_bar(view: View, card: Card) -> None:
    """With the settings that the page has as controls."""
    extrapolation_bar.fill(view, card)
    controls = Card("")
    tail_settings.fill(view, controls)
    typed = [
        f"{control.label} {control.value}"
        for control in controls.controls
        if control.kind in ("number", "text") and control.value
    ]
    chosen = [control.choices[control.value] for control in controls.controls if control.kind == "segments"]
    card.note = " · ".join([card.note, *typed, *chosen])


def extrapolation_parts(view: View) -> Iterator[Part]:
    yield Part(long_term_loads)
    for choices in extrapolated(view):
        part = partial(Part, sensor=choices.pop("sensor"), changes=choices, variant=f", {choices['kind']}ima")
        yield part(long_term_bar)
        yield part(long_term, in_sheets=False)
        yield part(contributions, in_sheets=False)
        yield part(tail_fits, name="Fits")
        yield part(bin_tails, in_sheets=False)


def lacks_extrapolation(view: View) -> str:
    return "" if extrapolated(view) else "no sensor is marked or chosen for it"
