"""Changes to the workbook, tried out live and taken away as a new one."""

import pandas as pd

from loadlens.core import InputError
from loadlens.dashboard.cards.columns import RUN, SENSOR, UNIT, WSP, dlc_column, sensor_setting, undo_edits
from loadlens.dashboard.cards.content import Card, Column, Row, Table, Tone
from loadlens.dashboard.cards.conventions import state_cautions
from loadlens.dashboard.cards.exclusions import include_run, state_losses
from loadlens.dashboard.cards.new_workbook import workbook_option
from loadlens.dashboard.cards.page import Page
from loadlens.dashboard.cards.sensors import chosen
from loadlens.dashboard.cards.spec import card
from loadlens.dashboard.state.selection import Update, edit_to
from loadlens.dashboard.state.view import View
from loadlens.dashboard.style.text import exact, figure, percent, plural, typed_number


@card("Edit", look="bar")
def edit_bar(view: View, card: Card) -> None:
    count = plural(view.edit_count, "edit")
    card.note = f"{count}. They hold on every page, and never change the workbook. Save a download beside the original"
    card.note += "" if view.site else ". It has the sliders' wind too"
    state_cautions(view, card)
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
    [edit_bar, dlc_edits, sensor_edits, run_edits],
    script=lambda _: ["dlcs()", "weights()", "fatigue()"],
)
