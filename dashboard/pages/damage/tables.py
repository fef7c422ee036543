"""The details' lives, the settings that a user can change, the wall that would last, and the runs behind it."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from loadlens.core import InputError
from loadlens.core.analysis.sn_curves import find_curve
from loadlens.core.model.arrays import objects
from loadlens.core.model.components import Detail, Laminate
from loadlens.core.workbook.components.details import THICKEST
from loadlens.dashboard.cards.columns import SHARE, WSP, dlc_column, undo_edits
from loadlens.dashboard.cards.conditions import fitted_columns
from loadlens.dashboard.cards.content import Card, Column, Control, Empty, Row, Table, Tile, button, choose
from loadlens.dashboard.cards.conventions import offer_fatigue_psf, state_cautions, state_edits, wind_note
from loadlens.dashboard.cards.links import list_runs, open_run
from loadlens.dashboard.cards.parts import (
    LIFE,
    UTILISATION,
    all_details,
    focus_detail,
    life_tiles,
    loading_sensors,
    verdict_column,
    years,
)
from loadlens.dashboard.cards.spec import card
from loadlens.dashboard.cards.tiles import covered_tile
from loadlens.dashboard.state.selection import DETAIL_EDITS, Update, edit_to
from loadlens.dashboard.state.tracking import cached
from loadlens.dashboard.state.view import View
from loadlens.dashboard.style.text import change, exact, figure, typed_number

_NAME = Column("detail", "Detail")
#: The runs with the most damage that the page lists.
_WORST_RUNS = 5


def _millimetres(metres: float) -> str:
    return exact(1000 * metres)


def _remarks(view: View) -> list[str]:
    """What the checks say of the details' rows, short of an error, which the table has."""
    found = view.windless.check(quick=True)
    return found.loc[(found["kind"] == "details") & (found["severity"] == "warning"), "message"].tolist()


@card("Damage", look="bar")
def damage_bar(view: View, card: Card) -> None:
    details = all_details(view)
    state_edits(view, card)
    state_cautions(view, card, "fatigue")
    card.messages += [("warning", remark) for remark in cached(view, _remarks)[:3]]
    card.note = "Miner's sum at each detail's worst place" + wind_note(view)
    offer_fatigue_psf(view, card)
    card.controls.insert(0, choose("select", "Detail", "detail", focus_detail(view).name, {n: n for n in details}))
    frame = view.project.damage()
    card.tiles = [*life_tiles(view, "detail", frame["detail"], frame), covered_tile(view.project.coverage)]


def setting_edit(view: View, name: str, field: str, value: object) -> Update:
    """With None, it goes back to the workbook's value."""
    stated = getattr(view.design.original.details[name], field)
    stated = stated.name if field == "curve" else stated
    return edit_to(field, name, stated if value is None else value, stated)


def _wall(detail: Detail, millimetres: float) -> float:
    """In m. The core's own refusals speak of metres, which this column does not show."""
    most = 1000 * min(THICKEST, (detail.diameter or np.inf) / 2)
    if not 1 <= millimetres <= most:
        raise InputError(f"A wall of {exact(millimetres)} mm cannot be. Type one from 1 to {exact(most)}, in mm.")
    return round(millimetres / 1000, 12)


def _setting(view: View, field: str, label: str, show: Any = exact, **more: Any) -> Column:
    """A column that can be typed over. A blank gives the workbook's value back."""
    details, edited = view.design.details, view.edits.get(field, {})

    def edit(row: Row, text: str) -> Update:
        name, text = row["detail"], text.strip()
        if not text:
            return setting_edit(view, name, field, None)
        value: Any = text if field == "curve" else typed_number(text.removesuffix("mm"))
        value = _wall(details[name], value) if field == "thickness" else value
        view.design.project.edit(**{field: {name: value}})  # It refuses beside the field.
        return setting_edit(view, name, field, find_curve(text).name if field == "curve" else value)

    def editable(row: Row) -> bool:
        detail = details[row["detail"]]
        of_metal = field in ("scf", "gamma", "dff") or not isinstance(detail.curve, Laminate)
        return of_metal and not detail.problem

    def tone(row: Row) -> Any:
        return "warning" if row["detail"] in edited else ""

    return Column(field, label, show, edit=edit, editable=editable, tone=tone, **more)


def _definitions(view: View) -> pd.DataFrame:
    return view.design.project.details().set_index("detail")


def _place(angle: float, channel: str, by_compass: bool) -> str:
    return channel if np.isnan(angle) else f"{'bearing ' * by_compass}{exact(angle)}°"


@card("Lives of the details")
def lives(view: View, card: Card) -> Table:
    card.needs(all_details, view)
    card.note = "Worst first. Type over a curve, a factor or a wall, and the life follows"
    card.controls, defined = undo_edits(view), cached(view, _definitions)
    settings = [
        _setting(view, "curve", "Curve", str, letters=7, tip=lambda row: row["standard"]),
        *(_setting(view, field, label) for field, label in (("scf", "SCF"), ("gamma", "Gamma"), ("dff", "DFF"))),
        _setting(view, "thickness", "Wall [mm]", _millimetres),
        _setting(view, "size_exponent", "Size exp."),
    ]
    card.fallback = Table(defined.reset_index(), [_NAME, *settings])  # They stay in reach while the runs are read.
    card.frame = frame = card.warn(view.project.damage())
    rows = defined.index.get_indexer(pd.Index(frame["detail"]))
    shown = {name: defined[name].to_numpy()[rows] for name in (*DETAIL_EDITS, "standard")}
    shown["place"] = objects(list(map(_place, *(frame[name].tolist() for name in ("angle", "channel", "compass")))))
    columns = [_NAME, verdict_column(), LIFE, UTILISATION]
    if "outside" in frame:  # The interval is shown as that of the life.
        at_damage_of_1 = (frame["life"] * frame["damage"]).to_numpy()
        shown |= {"lower": at_damage_of_1 / frame["upper"], "upper": at_damage_of_1 / frame["lower"]}
        columns[3:3] = fitted_columns(card, frame, years)
    if view.site or view.conditions or (view.a, view.k) != (None, None):
        columns.append(Column("reference", "Life as designed", years, blank="–"))
    current = focus_detail(view).name
    return Table(
        frame.assign(**shown),
        [*columns, *settings, Column("damage", "Damage", figure), Column("place", "Worst at")],
        lambda row: {"detail": row["detail"]},
        lambda row: row["detail"] == current,
        rows=8,
    )


@card("Curves and sections")
def definitions(view: View, card: Card) -> Table:
    card.frame = frame = view.design.project.details()
    columns = [_NAME, Column("curve", "Curve"), Column("standard", "Source", wrap=True)]
    columns += [Column("loads", "Sensors"), Column("diameter", "Diameter [m]", exact)]
    columns += [Column("factor", "MPa per unit", exact), Column("cutoff", "Cut-off [cycles]", exact, blank="none")]
    return Table(frame.assign(loads=frame["sensors"].map(", ".join)), columns)


def _wall_tiles(row: Row) -> list[Tile]:
    label = f"that lasts {exact(row['years'])} years"
    stress = Tile(f"Stress {label}", f"× {figure(row['stress_factor'], 3)}", "of today's")
    if np.isnan(row["thickness"]):
        return [stress] if np.isfinite(row["stress_factor"]) else []
    today = f"{change(row['thickness'] / row['current'] - 1)} against today's {_millimetres(row['current'])} mm"
    return [Tile(f"Wall {label}", f"{_millimetres(row['thickness'])} mm", today), stress]


@card("What wall would last?", 400)
def wall(view: View, card: Card) -> None:
    detail = card.needs(focus_detail, view)
    wanted = view.wall_years or view.lifetime

    def want(text: str) -> dict[str, Any]:
        return {"wall_years": typed_number(text) if text.strip() else None}

    card.controls = [Control("number", "Years", want, exact(wanted))]
    card.note = f"{detail.name}, at the same diameter and under the same loads"
    [row] = view.project.wall(detail.name, years=wanted).to_dict("records")
    if isinstance(row["problem"], str):
        raise Empty(row["problem"])
    card.tiles = _wall_tiles(row)
    if isinstance(row["note"], str):
        card.say("muted", row["note"])
    if row["thickness"] > 0 and row["thickness"] != row["current"]:
        card.controls.append(button("Try this wall", setting_edit(view, detail.name, "thickness", row["thickness"])))


@card("Walls that would last")
def walls(view: View, card: Card) -> Table:
    card.frame = frame = view.project.wall(years=view.wall_years)
    card.note = f"For {exact(frame['years'].iloc[0])} years, at the same diameter and under the same loads"
    columns = [_NAME, Column("current", "Wall today [mm]", exact)]
    columns += [Column("thickness", "Wall needed [mm]", exact), Column("stress_factor", "Stress factor", figure)]
    frame = frame.assign(current=1000 * frame["current"], thickness=1000 * frame["thickness"])
    notes = frame["problem"].astype(object).fillna(frame["note"].astype(object))
    return Table(frame.assign(note=notes), [*columns, Column("note", "Note", wrap=True)])


@card("The runs that do most damage", 480)
def worst_runs(view: View, card: Card) -> Table:
    name = card.needs(focus_detail, view).name
    card.note, sensors = f"{name}. A row opens its run", loading_sensors(view, name)
    frame = card.take_result(view.project.damage(name, by="run", top=_WORST_RUNS))
    card.controls, most = [button("All runs", list_runs(detail=name))], frame["share"].max() or 1

    def pick(row: Row) -> dict[str, Any] | None:
        return open_run(row["run"], sensors)

    share = replace(SHARE, bar=lambda row: row["share"] / most)
    return Table(frame, [Column("run", "Run", pick=pick), dlc_column(view), WSP, share], pick)
