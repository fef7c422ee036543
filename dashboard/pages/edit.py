"""Changes to the workbook, tried out live and taken away as a new one."""

import pandas as pd

from loadlens.core import InputError
from loadlens.core.results.checks.defects import listed
from loadlens.core.workbook.formula import channel_terms
from loadlens.dashboard.cards.columns import RUN, SENSOR, UNIT, WSP, dlc_column, numbers, sensor_setting, undo_edits
from loadlens.dashboard.cards.content import Card, Column, Control, Row, Table, Tone
from loadlens.dashboard.cards.conventions import state_cautions
from loadlens.dashboard.cards.exclusions import include_run, state_losses
from loadlens.dashboard.cards.new_sensor import EXPRESSIONS, NewSensor, check_filled, form_fields
from loadlens.dashboard.cards.new_workbook import workbook_option
from loadlens.dashboard.cards.page import Page
from loadlens.dashboard.cards.sensors import chosen
from loadlens.dashboard.cards.spec import card
from loadlens.dashboard.state.options import Changes
from loadlens.dashboard.state.selection import DETAIL_EDITS, Edits, Selection, Update, edit_to
from loadlens.dashboard.state.tracking import cached
from loadlens.dashboard.state.view import View
from loadlens.dashboard.style.text import exact, figure, percent, plural, typed_number, with_unit

_OF_SENSORS = ("sensors", "units", "m", "neq", "lult")


@card("Edit", look="bar")
def edit_bar(view: View, card: Card) -> None:
    count = plural(view.edit_count, "edit")
    card.note = f"{count}. They hold on every page, and never change the workbook. Save a download beside the original"
    card.note += "" if view.site else ". It has the sliders' wind too"
    state_cautions(view, card)
    for page, kinds in (("Damage", DETAIL_EDITS), ("Scatter", ("scatter",))):
        if made := sum(len(view.edits.get(kind, ())) for kind in kinds):
            card.say("muted", f"The {page} page has {plural(made, 'edit')} of these.")
    card.controls = [*undo_edits(view), workbook_option(view)]


@card("DLCs")
def dlc_edits(view: View, card: Card) -> Table:
    original, edits = view.design.original.dlcs, view.edits
    card.note = "Type over a share or a PSF. A blank gives the workbook's value back"
    if "dlcs" in edits or "share" in edits:
        covered = percent(view.project.coverage)
        card.say(
            "warning", f"No other DLC makes up for these edits. The fatigue runs now cover {covered} of the lifetime."
        )

    def setting(name: str, label: str, scale: float, editable: str) -> Column:
        def edit(row: Row, text: str) -> Update:
            stated = original[row["dlc"]][name]
            value = typed_number(text.removesuffix("%")) / scale if text.strip() else stated
            if name == "share" and not 0 <= value <= 1:
                raise InputError(f"A share of {exact(100 * value)} % cannot be. Type one from 0 to 100.")
            return edit_to(name, row["dlc"], value, stated)

        def tone(row: Row) -> Tone:
            return "warning" if row["dlc"] in edits.get(name, {}) else ""

        def allowed(row: Row) -> bool:
            return editable in row["load"] and row[name] >= 0

        return Column(name, label, lambda value: exact(scale * value), edit=edit, tone=tone, editable=allowed)

    included = Column(
        "included",
        "Included",
        edit=lambda row, on: edit_to("dlcs", row["dlc"], on, True),
        editable=lambda row: row["load"],
    )
    columns = [dlc_column(view), Column("description", "Situation"), included, Column("load", "Load")]
    columns += [setting("share", "Share of the lifetime [%]", 100, "F"), setting("psf", "PSF", 1, "U")]
    columns += [Column("runs", "Runs", exact), Column("hours", "Hours", figure)]
    return Table(card.take_result(view.project.dlcs()), columns, rows=30)


def _with_new_sensor(view: View) -> Edits:
    """Raises `InputError` if the sensor in the form cannot be added."""
    check_filled(view)
    if view.new_name in view.edits.get("sensors", {}):
        raise InputError(f"There is a sensor {view.new_name} already. Give the new one another name.")
    edits = {**view.edits, "sensors": {**view.edits.get("sensors", {}), view.new_name: view.new_expression}}
    if view.new_unit:
        edits["units"] = {**edits.get("units", {}), view.new_name: view.new_unit}
    view.design.with_edits(edits)
    return edits


def _removal(view: View, name: str) -> Update:
    """Its slope and other settings go with it."""
    gone = {sensor for sensor, row in view.design.sensors.items() if name in (sensor, row["whole"])}

    def update(selection: Selection) -> Changes:
        edits = {
            kind: {key: value for key, value in of_kind.items() if key not in gone or kind not in _OF_SENSORS}
            for kind, of_kind in selection.edits.items()
        }
        edits = {kind: of_kind for kind, of_kind in edits.items() if of_kind}
        try:
            view.design.with_edits(edits)
        except InputError as error:
            raise InputError(f"{name} stays, since another added sensor needs it. Remove that one first.") from error
        return {"edits": edits}

    return update


@card("Add a sensor")
def added_sensors(view: View, card: Card) -> Table | None:
    card.note = f"{EXPRESSIONS}. It may name other sensors. The runs are read for it in the background"

    def insert(terms: tuple[str, ...]) -> Changes:
        return {"new_expression": " ".join((view.new_expression, *terms)).strip()}

    card.controls = [
        *form_fields(view),
        Control("chips", "Insert a channel", insert, (), cached(view, _channels)),
        Control("button", "Add", lambda _: {"edits": _with_new_sensor(view), **NewSensor.defaults()}),
    ]
    if view.new_name and view.new_expression:
        try:
            _with_new_sensor(view)
        except InputError as error:
            card.say("error", str(error))
    if not (added := view.edits.get("sensors")):
        return None
    units = [view.design.sensors[name]["unit"] for name in added]
    frame = pd.DataFrame({"sensor": list(added), "expression": list(added.values()), "unit": units, "remove": "Remove"})
    frame["m"] = [view.design.sensors[name]["m"] for name in added]
    head = [SENSOR, Column("expression", "Expression", wrap=True), UNIT, sensor_setting(view, "m", "m")]
    if unset := [name for name in added if name not in view.edits.get("m", {})]:
        card.say("muted", f"The Wöhler slope m of {listed(unset)} is the default, for steel. A blade usually has 10.")
    remove = Column("remove", "", pick=lambda row: _removal(view, row["sensor"]))
    card.fallback = Table(frame, [*head, remove])
    found = card.warn(view.windless.statistics(list(added))).set_index("sensor").reindex(list(added))
    frame = frame.assign(**{key: found[key].to_numpy() for key in ("min", "mean", "max")})
    return Table(frame, [*head, *numbers(min="Min", mean="Mean", max="Max"), remove])


def _channels(view: View) -> dict[str, str]:
    """The runs' channels, by how an expression names them."""
    layouts = view.design.original.project._evaluation.campaign.layouts()
    channels = layouts[0][1].channels if layouts else ()
    return {key: with_unit(c.name, c.unit) for c, key in zip(channels, channel_terms(channels), strict=True)}


@card("Fatigue sensors", 480)
def sensor_edits(view: View, card: Card) -> Table:
    card.note = "Lult, the ultimate load, turns Goodman's correction on"
    names, sensors = chosen(view, "fatigue"), view.design.sensors
    frame = pd.DataFrame(
        {key: [sensors[name][key] for name in names] for key in ("sensor", "unit", "m", "neq", "lult")}
    )
    settings = [sensor_setting(view, *setting) for setting in (("m", "m"), ("neq", "NeqL"), ("lult", "Lult"))]
    # The settings must stay in reach while their DELs are being computed, or cannot be.
    card.fallback = Table(frame, [SENSOR, UNIT, *settings])
    dels = card.warn(view.project.fatigue(names))
    card.frame = frame = frame.assign(**{"del": dels["del"]})
    return Table(frame, [SENSOR, UNIT, *settings, Column("del", "DEL", figure)])


@card("Runs", 480)
def run_edits(view: View, card: Card) -> Table:
    card.note = "An excluded run's hours go to the other seeds of its case. With the last seed, they are lost"
    state_losses(view, card)
    runs = view.design.runs.reset_index()
    card.frame = frame = runs.assign(included=runs["status"] != "excluded")
    included = Column("included", "Included", edit=lambda row, on: include_run(view, row["run"], on))
    status = Column("status", "Status", tone=lambda row: "muted" if row["status"] == "ok" else "warning")
    return Table(frame, [RUN, dlc_column(view), WSP, included, status])


PAGE = Page(
    "edit",
    "Edit",
    [edit_bar, dlc_edits, added_sensors, sensor_edits, run_edits],
    options=NewSensor,
    script=lambda _: ["dlcs()", "weights()", "fatigue()"],
)
