"""The table of bearings, and one bearing's revolutions and swings."""

from typing import Literal

import numpy as np
import pandas as pd

from loadlens.core.model.components import Bearing
from loadlens.dashboard.cards.columns import UNIT, numbers
from loadlens.dashboard.cards.content import Card, Column, Empty, Key, Row, Table, Tile
from loadlens.dashboard.cards.markov import decade_colours
from loadlens.dashboard.cards.parts import LIFE, verdict_column
from loadlens.dashboard.cards.plots import Axis, Plot, blocks, lines
from loadlens.dashboard.cards.spec import card
from loadlens.dashboard.state.view import View
from loadlens.dashboard.style.colours import ACCENT, INK, MAIN
from loadlens.dashboard.style.text import exact, figure, with_unit


def focus_bearing(view: View) -> Bearing:
    if not (bearings := view.design.basis.bearings):
        raise Empty(
            "The workbook has no bearing. Add a sheet Bearings, with a row for each bearing or gear: its Name, Load "
            "and Exponent, and either Speed or Angle."
        )
    sound = [bearing for bearing in bearings if not bearing.problem] or bearings
    return next((bearing for bearing in bearings if bearing.name == view.bearing), sound[0])


def _sound_bearing(view: View) -> Bearing:
    """The table says what is wrong with any other."""
    if (bearing := focus_bearing(view)).problem:
        raise Empty(bearing.problem)
    return bearing


def speed_unit(bearing: Bearing) -> str:
    return "°/s" if bearing.swings else "rpm"


@card("Equivalent loads and rating lives")
def rating_lives(view: View, card: Card) -> Table:
    current = card.needs(focus_bearing, view).name
    card.note = "ISO 281: the basic rating life, which 90 % reach, with no fatigue PSF"
    card.frame = frame = card.warn(view.project.bearings())
    for name, note in zip(frame["bearing"].tolist(), frame["note"].tolist(), strict=True):
        if isinstance(note, str):
            card.say("muted", f"{name}: {note}")
    rated = frame["capacity"].notna().any()
    columns = [Column("bearing", "Bearing"), *([verdict_column(), LIFE] if rated else [])]
    columns += [Column("motion", "Motion"), Column("channel", "Load"), UNIT]
    columns += [Column("exponent", "p", lambda p: exact(p, 4)), *numbers(revolutions="Revolutions")]
    columns += numbers(equivalent="Equivalent load")
    if rated:
        columns.append(Column("capacity", "Capacity", exact))
    else:
        card.say("muted", "For a rating life, give a row of the sheet Bearings a Capacity.")
    if frame["bearing_damage"].notna().any():
        columns += numbers(bearing_damage="Pdap's damage")
    return Table(frame, columns, lambda row: {"bearing": row["bearing"]}, lambda row: row["bearing"] == current, rows=8)


def _distribution(view: View, card: Card, bearing: Bearing, by: Literal["speed"] | None) -> tuple[pd.DataFrame, Row]:
    """With the bearing's row. The card's download gets the units too."""
    frame = card.take_result(view.project.lrd(bearing.name, by=by, bins=view.bins))
    [row] = view.project.bearings(bearing.name).to_dict("records")
    card.frame = frame.assign(unit=row["unit"], speed_unit=speed_unit(bearing))
    return frame, row


def _psf_note(view: View) -> str:
    psf = view.project.settings["psf_fatigue"]
    return "" if psf == 1 else f" · loads with the fatigue PSF of {exact(psf)}"  # type: ignore[arg-type]


@card("Load revolution distribution", 440)
def revolutions(view: View, card: Card) -> Plot:
    bearing, ink = card.needs(_sound_bearing, view), INK[view.theme]
    card.note = f"{bearing.name} · revolutions of the lifetime at each load{_psf_note(view)}"
    frame, row = _distribution(view, card, bearing, None)
    lower, upper, turns = (frame[name].to_numpy() for name in ("lower", "upper", "revolutions"))
    if not turns.any():
        raise Empty(f"{bearing.name} never moves.")
    equivalent, before = row["equivalent"] * view.project.settings["psf_fatigue"], frame["reference"].to_numpy()
    card.legend = [Key("This climate", MAIN), Key("The workbook's", ink, mark="line")]
    card.legend.append(Key("Equivalent load", ACCENT, figure(equivalent), "dashed"))
    tips = {"From": lower, "To": upper, "Revolutions": turns, "Hours": frame["hours"]}
    layers = [
        blocks(left=lower, right=upper, bottom=0, top=turns, fill_color=MAIN, fill_alpha=0.8, tips=tips),
        lines([np.column_stack([lower, upper]).ravel()], [before.repeat(2)], line_color=ink, line_width=1),
        lines([[equivalent] * 2], [[0, max(turns.max(), before.max())]], line_color=ACCENT, line_dash="dashed"),
    ]
    return Plot(layers, Axis(with_unit("Load", row["unit"])), Axis("Revolutions", include=(0,)), height=290)


@card("Time by load and speed", 440)
def by_speed(view: View, card: Card) -> Plot:
    bearing = card.needs(_sound_bearing, view)
    card.note = f"{bearing.name} · hours of the lifetime{_psf_note(view)}"
    frame, row = _distribution(view, card, bearing, "speed")
    if not frame["hours"].any():
        raise Empty("No fatigue run has any hours.")
    cells = blocks(
        left=frame["speed_lower"],
        right=frame["speed_upper"],
        bottom=frame["lower"],
        top=frame["upper"],
        fill_color=decade_colours(card, frame["hours"].to_numpy()),
        tips={"Hours": frame["hours"], "Revolutions": frame["revolutions"], "Load from": frame["lower"]},
    )
    loads = Axis(with_unit("Load", row["unit"]), include=(0,))
    return Plot([cells], Axis(with_unit("Speed", speed_unit(bearing)), include=(0,)), loads, height=290)


def _swinging(view: View) -> Bearing:
    """The chosen part if it swings, and else the first that does."""
    swinging = [bearing for bearing in view.design.basis.bearings if bearing.swings]
    if not swinging:
        raise Empty("No part swings.")
    return next((bearing for bearing in swinging if bearing.name == view.bearing), swinging[0])


def _classes(frame: pd.DataFrame, column: str, x: str, y: str) -> Plot:
    """Bars of one width, since the classes grow by factors."""
    values, lower = frame[column].to_numpy(), frame["lower"].to_numpy()
    place = np.arange(count := int(np.flatnonzero(values).max(initial=0)) + 1, dtype=float)
    tips = {"From": lower[:count], "To": frame["upper"].to_numpy()[:count], y: values[:count]}
    bars = blocks(tips, left=place + 0.06, right=place + 0.94, bottom=0, top=values[:count], fill_color=MAIN)
    ticks = {float(at): exact(lower[at]) for at in range(0, min(count + 1, len(lower)), 1 + count // 14)}
    return Plot([bars], Axis(x, bounds=(0, count), ticks=ticks), Axis(y, include=(0,)), height=250)


@card("Pitch duty by amplitude", 440)
def swings(view: View, card: Card) -> Plot:
    name = card.needs(_swinging, view).name
    card.note = f"{name} · rainflow cycles of the angle in the lifetime"
    frame = card.take_result(view.project.pitch_duty(name, by="amplitude"))
    [duty] = view.project.pitch_duty(name).to_dict("records")
    card.tiles = [
        Tile("Travel", f"{figure(duty['travel'])}°"),
        Tile("Reversals", figure(duty["reversals"])),
        Tile("Mean amplitude", f"{figure(duty['amplitude'], 3)}°"),
    ]
    return _classes(frame, "cycles", "Amplitude [°]", "Cycles")


@card("Pitch duty by rate", 440)
def rates(view: View, card: Card) -> Plot:
    name = card.needs(_swinging, view).name
    card.note = f"{name} · hours of the lifetime"
    frame = card.take_result(view.project.pitch_duty(name, by="rate"))
    [duty] = view.project.pitch_duty(name).to_dict("records")
    card.tiles = [
        Tile("Moving", f"{figure(duty['moving'])} h"),
        Tile("Mean rate then", f"{figure(duty['rate'], 3)} °/s"),
    ]
    return _classes(frame, "hours", "|Rate| [°/s]", "Hours")
