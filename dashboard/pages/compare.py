"""Two designs side by side, under one climate."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from loadlens.core import Project
from loadlens.dashboard.cards.background import is_large, is_ready
from loadlens.dashboard.cards.columns import CHANGE, NEQ, PLAIN_DLC, SENSOR, SLOPE, UNIT, WSP, dlc_column, numbers
from loadlens.dashboard.cards.content import Card, Column, Control, Empty, Row, Table, choose
from loadlens.dashboard.cards.conventions import fatigue_note, state_cautions
from loadlens.dashboard.cards.links import focus_on
from loadlens.dashboard.cards.marks import WIND_SPEED, dlc_legend, half_width, wind_axis
from loadlens.dashboard.cards.other_design import OtherDesign, other_design, other_name, other_opening, other_workbooks
from loadlens.dashboard.cards.page import LONG, Page, Part, Section, figure_part
from loadlens.dashboard.cards.parts import verdict_column, years
from loadlens.dashboard.cards.plots import Axis, Plot, blocks
from loadlens.dashboard.cards.sensors import chosen, first_load, marked
from loadlens.dashboard.cards.spec import Body, card
from loadlens.dashboard.cards.wind_bins import has_both, has_records, ratio_table, side_by_side
from loadlens.dashboard.state.options import Changes
from loadlens.dashboard.state.selection import CLOSE_LIST, CLOSE_RUN, Update
from loadlens.dashboard.state.tracking import cached
from loadlens.dashboard.state.view import View, shared
from loadlens.dashboard.style.colours import GREY
from loadlens.dashboard.style.text import exact, figure, percent, plural


def _errors(view: View) -> int:
    return int((other_design(view).check(verify=False)["severity"] == "error").sum())


def _kinds(view: View) -> list[str]:
    """Of the differences between the workbooks themselves. The sliders' wind and lifetime hold for both."""
    return list(dict.fromkeys(view.windless.differences(other_design(view), align=view.align)["kind"]))


@card("Compare", look="bar")
def compare_bar(view: View, card: Card) -> None:
    if view.edits:
        card.say("warning", f"Your edits hold for {view.workbook} only, and not for the other design.")
    sides = f"The base is {view.workbook}" + (f", and the other {other_name(view)}" if other_name(view) else "")
    card.note = f"{sides} · {fatigue_note(view)} · extremes with PSF"
    names = {"": "Choose…"} if not other_name(view) else {}
    names |= {name: name for name in other_workbooks(view)}
    card.controls = [
        Control("select", "Other", lambda name: {"other": name, **CLOSE_RUN}, other_name(view), names),
        choose("segments", "Conventions", "align", view.align, {False: "Own m and Neq", True: "The base's"}),
    ]
    state_cautions(view, card)
    other, name = other_design(view), other_name(view)
    for caution in other.cautions():
        card.say("warning", f"{name}: {caution}")
    if view.states and not view.catalogue.is_current(name, cached(view, other_opening, lasting=True)):
        card.say("warning", f"{name} or its runs have changed. These are the numbers from before: press ↻.")
    if is_large(view, card, len(view.design.sensors)) and not is_ready(
        other, "check", lambda: other.check(verify=False)
    ):
        card.progress = (0, 0)
        card.say("muted", f"The runs of {name} are still being checked for errors.")
    elif errors := cached(view, _errors):
        card.say("error", f"{name} has {plural(errors, 'error')}. Choose it in the sidebar, and see its Quality page.")
    if kinds := cached(view, _kinds):
        card.say("warning", f"The designs differ in more than their loads ({', '.join(kinds)}). See Other differences.")


def _twins(view: View) -> pd.DataFrame:
    return shared(Project.paired_runs, view.design.project, other_design(view))


def _both(twins: Any, other: str, sensor: str) -> Changes:
    """Open a row of `paired_runs`."""
    base, twin = (run if isinstance(run := twins[f"run_{side}"], str) else "" for side in ("base", "other"))
    return {**CLOSE_LIST, **CLOSE_RUN, "run": base, "other_run": twin, "other": other, "run_sensors": (sensor,)}


def _most_changed(view: View) -> str:
    """Under the workbook's own wind, so that it stays while a slider moves."""
    frame = view.windless.compare(other_design(view), align=view.align)
    names = frame.loc[frame["quantity"] == "del", "sensor"]
    return next((name for name in names if name in (view.sensors or view.design.sensors)), "")


def _focus(view: View) -> str:
    return view.sensor or cached(view, _most_changed) or first_load(view, list(view.design.sensors))


@card("Design loads, largest change first")
def ratios(view: View, card: Card) -> Table:
    other = card.needs(other_design, view)
    card.note = "A positive change makes the other's load the more severe. In bold, governing cases that changed"
    frame = view.project.compare(other, align=view.align)
    frame = card.take_result(frame[frame["sensor"].isin(view.sensors)] if view.sensors else frame)
    if frame.empty:
        raise Empty("The designs have no fatigue or ultimate sensor in common.")
    counts = frame["neq"].dropna().unique()
    card.note += f" · Neq {exact(counts[0])}" if len(counts) == 1 else ""
    runs, name = cached(view, _twins), other_name(view)

    def pick(row: Row, side: str) -> Update | None:
        """The twin is looked up only on a click."""
        run = row[f"run_{side}"]
        return (
            (lambda _: _both(runs[runs[f"run_{side}"] == run].iloc[0], name, row["sensor"]))
            if isinstance(run, str)
            else None
        )

    def governing(side: str) -> Column:
        return Column(
            f"case_{side}",
            f"Governs the {side}",
            tone=lambda row: "strong" if row["governing_changed"] else "",
            tip=lambda row: "The governing case has changed" if row["governing_changed"] else "",
            pick=lambda row: pick(row, side),
        )

    cases = {
        f"case_{side}": frame[f"run_{side}"].fillna("DLC " + frame[f"dlc_{side}"].astype("str"))
        for side in ("base", "other")
    }
    columns = [SENSOR, Column("quantity", "Quantity"), UNIT]
    columns += [SLOPE, NEQ][: len(counts)]  # A single Neq stands in the note.
    columns += [*numbers(base="Base", other="Other", ratio="Ratio"), CHANGE, governing("base"), governing("other")]
    if frame["note"].notna().any():
        columns.append(Column("note", "Note"))
    return Table(frame.assign(**cases, quantity=frame["quantity"].replace("del", "DEL")), columns, focus_on, rows=10)


@card("Lives of the parts, largest change first")
def compared_lives(view: View, card: Card) -> Table | None:
    frame = view.project.compare(card.needs(other_design, view), by="detail", align=view.align)
    card.hidden = frame.empty
    if card.hidden:
        return None
    card.note = "Each design has its own curves and sections. The change is that of the stress"
    card.frame = card.warn(frame)
    columns = [Column("detail", "Part")]
    for side in ("base", "other"):
        columns += [Column(side, f"{side.capitalize()} [years]", years, blank="–"), verdict_column(f"verdict_{side}")]
    columns += [*numbers(ratio="Ratio"), CHANGE]
    return Table(
        frame, [*columns, *([Column("note", "Note", wrap=True)] if frame["note"].notna().any() else [])], rows=8
    )


@card("What explains a DEL's change", 480)
def explained(view: View, card: Card) -> Plot:
    other = card.needs(other_design, view)
    names = chosen(view, "fatigue")
    sensor = next(name for name in (_focus(view), cached(view, _most_changed), names[0]) if name in names)
    card.controls = [choose("select", "Sensor", "sensor", sensor, {name: name for name in names})]
    frame = card.take_result(view.project.compare(other, sensor, by="bin", align=view.align))
    dlc, wsp, part = frame["dlc"].to_numpy(), frame["wsp"].to_numpy(), 100 * np.nan_to_num(frame["change"].to_numpy())
    if not (abs(part) > 1e-9).any():
        raise Empty(f"{sensor} has the same damage in both designs, in every wind bin.")
    card.note = f"The bars sum to the change of {figure(part.sum())} %"
    if unplaced := part[np.isnan(wsp)].sum():
        card.say("warning", f"Of that, {figure(unplaced)} % comes from runs with no wind speed, and has no bar.")
    end = np.tril((wsp[:, None] == wsp) & ((part[:, None] > 0) == (part > 0))) @ part
    half = half_width(wsp)
    colours = [view.design.colours.get(name, GREY) for name in dlc]
    card.legend = dlc_legend(view, dlc)
    tips = {"DLC": dlc, WIND_SPEED: wsp, "Change [%]": part}
    bars = blocks(tips, left=wsp - half, right=wsp + half, bottom=end - part, top=end, fill_color=colours)
    return Plot([bars], wind_axis(wsp), Axis("Part of the DEL's change [%]", include=(0,)), height=290)


@card("The same run of both designs", 480)
def twin_runs(view: View, card: Card) -> Table:
    card.needs(other_design, view)
    frame = card.take_result(cached(view, _twins))
    sensor, name = _focus(view), other_name(view)
    card.note = f"A row overlays {sensor}"

    def pick(row: Row) -> Changes:
        return _both(row, name, sensor)

    side = Column("side", "In", tone=lambda row: "muted" if row["side"] == "both" else "warning")
    columns = [Column("run", "Run", pick=pick), dlc_column(view), WSP, side]
    order = np.argsort((frame["side"] == "both").to_numpy(), kind="stable")
    return Table(frame.assign(run=frame["run_base"].fillna(frame["run_other"])), columns, pick, rows=9, order=order)


def _with_records(view: View) -> tuple[Project, tuple[str, str]]:
    """The other design or, without one, the workbook itself if it has simulations too; and both sides' names."""
    if not other_name(view) and has_both(view):
        return view.windless, ("", "")
    other = other_design(view)
    if not (has_records(view.design.project) or has_records(other)):
        raise Empty("Neither design has measured records.")
    return other, (view.workbook, other_name(view))


def _in_both(view: View, other: Project) -> tuple[str, list[str]]:
    """The sensor that is shown, and all that could be."""
    theirs = set(other.sensors()["sensor"])
    if not (both := [name for name in chosen(view, "fatigue", "statistic") if name in theirs]):
        raise Empty("The designs have no sensor of the same name.")
    return view.sensor if view.sensor in both else first_load(view, both), both


@card("Measured beside simulated")
def measured_plots(view: View, card: Card) -> Body:
    other, names = card.needs(_with_records, view)
    sensor, both = _in_both(view, other)
    card.controls = [choose("select", "Sensor", "sensor", sensor, {name: name for name in both})]
    return side_by_side(view, card, other, sensor, names)


@card("Measured beside simulated, bin by bin")
def measured_ratios(view: View, card: Card) -> Body:
    other, _ = card.needs(_with_records, view)
    return ratio_table(view, card, other, _in_both(view, other)[0])


@card("Other differences")
def differences(view: View, card: Card) -> Table:
    frame = card.take_result(view.project.differences(card.needs(other_design, view), align=view.align))
    if frame.empty:
        raise Empty("Both have the same sensors, DLCs, runs and conventions.")
    severity = Column("severity", "Severity", tone=lambda row: row["severity"])
    return Table(frame, [severity, Column("kind", "Kind"), Column("message", "Difference", wrap=True)], rows=8)


@card(explained.title)
def report_explained(view: View, card: Card) -> Body:
    """Where a DEL has not changed, the table says enough."""
    try:
        return explained.fill(view, card)
    except Empty:
        card.hidden = True
        return None


def _comparison(view: View) -> Iterator[Part]:
    yield from (Part(compare_bar), Part(ratios, name="Design loads compared"))
    yield from (Part(compared_lives, name="Lives compared"), Part(differences, most=LONG))
    parts = [PLAIN_DLC, WSP, Column("change", "Part of the DEL's change", percent)]
    yield from (figure_part(report_explained, sensor, columns=parts) for sensor in marked(view, "fatigue"))


def _lacks(view: View) -> str:
    return "" if other_name(view) else "no other design is chosen"


def _script(view: View) -> list[str]:
    other = other_name(view)
    return [f"compare(Project({other!r}), align={view.align})"] if other else []


PAGE = Page(
    "compare",
    "Compare",
    [compare_bar, measured_plots, measured_ratios, ratios, compared_lives, explained, twin_runs, differences],
    options=OtherDesign,
    sections=[Section(120, "comparison", "Design comparison", _comparison, _lacks, optional=True)],
    script=_script,
)
