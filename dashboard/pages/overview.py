"""The verdicts, what governs, where the damage comes from, and what the campaign holds."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import pandas as pd

from loadlens.dashboard.cards.answers import answers
from loadlens.dashboard.cards.background import first_rows
from loadlens.dashboard.cards.case_matrix import case_matrix
from loadlens.dashboard.cards.columns import (
    CHANGE,
    NEQ,
    RUN,
    SENSOR,
    SLOPE,
    UNIT,
    WSP,
    dlc_column,
    extreme_columns,
    numbers,
)
from loadlens.dashboard.cards.conditions import state_outside
from loadlens.dashboard.cards.content import Card, Column, Table, Tile, choose
from loadlens.dashboard.cards.conventions import fatigue_note, state_cautions, state_edits, state_sensor_cautions
from loadlens.dashboard.cards.damage_shares import shares_by_wind
from loadlens.dashboard.cards.links import list_runs, run_of
from loadlens.dashboard.cards.page import LONG, Page, Part, Section, call, table_of
from loadlens.dashboard.cards.plots import Axis, Plot
from loadlens.dashboard.cards.sensors import chosen, has_dlc, marked, offer_sensor
from loadlens.dashboard.cards.spec import card
from loadlens.dashboard.cards.tiles import margins_tile, quality_tiles, wind_tiles
from loadlens.dashboard.state.options import OneOf, Options
from loadlens.dashboard.state.view import View
from loadlens.dashboard.style.text import exact, figure, percent, plural


class OverviewOptions(Options):
    weights = OneOf("run", "bin", doc="Whether the weights go by run or by wind bin.")


@card("Overview", look="bar")
def overview_bar(view: View, card: Card) -> None:
    state_edits(view, card)
    state_cautions(view, card)
    others = [f"{count:,} {status}" for status, count in view.design.statuses.items() if status != "ok"]
    card.note = f"{view.workbook} · {', '.join([plural(len(view.design.runs), 'run'), *others])} · {fatigue_note(view)}"


@card("Where the damage comes from")
def damage_sources(view: View, card: Card) -> Plot | None:
    card.hidden = not (marked(view, "fatigue") and has_dlc(view, "F"))
    if card.hidden:
        return None
    sensor = offer_sensor(view, card, "fatigue")
    frame = card.take_result(view.project.fatigue(sensor, by="bin"))
    plot = shares_by_wind(view, card, frame, sensor, partial(list_runs, sensor), 190)
    card.note = f"{sensor}, by DLC and wind speed. {card.note}"
    return replace(plot, y=Axis("Share of damage [%]", include=(0,)))


@card("Governing results")
def governing(view: View, card: Card) -> Table:
    return governing_table(view, card, psf=True)


def governing_table(view: View, card: Card, psf: bool) -> Table:
    sensors, project = view.design.sensors, view.windless

    def read(names: list[str]) -> None:
        for mark, result in (("fatigue", project.fatigue), ("ultimate", project.extremes)):
            result([name for name in names if sensors[name][mark]] or None)

    names = first_rows(view, card, chosen(view, "fatigue", "ultimate"), read)
    card.note = (
        f"Lifetime DELs, their change against the workbook's climate, and extremes with{'' if psf else 'out'} PSF"
    )
    columns = [SENSOR, UNIT]
    frame = pd.DataFrame({"sensor": names, "unit": [sensors[name]["unit"] for name in names]})

    def join(part: pd.DataFrame, *keys: str) -> None:
        """One analysis having no result leaves the other standing."""
        card.warn(part)
        places = pd.Index(part["sensor"]).get_indexer(frame["sensor"])
        for key in keys:
            frame[key] = part[key].array.take(places, allow_fill=True)

    if fatigue := [name for name in names if sensors[name]["fatigue"]]:
        join(dels := view.project.fatigue(fatigue), "m", "neq", "del", "change")
        if "outside" in dels:
            state_outside(card, dels)
        columns += [
            SLOPE,
            NEQ,
            Column("del", "DEL", figure, pick=lambda row: list_runs(row["sensor"]) if row["del"] > 0 else None),
            CHANGE,
        ]
    if ultimate := [name for name in names if sensors[name]["ultimate"]]:
        extremes = view.windless.extremes(ultimate, psf=psf)
        state_sensor_cautions(view, card, extremes)
        join(extremes, "min", "run_min", "t_min", "max", "run_max", "t_max")
        columns += [*extreme_columns("min"), *extreme_columns("max")]
    card.frame = frame
    return Table(frame, columns, rows=10)


@card("Weights", 480)
def weights(view: View, card: Card) -> Table:
    card.controls = [choose("segments", "Weights by", "weights", view.weights, {"run": "Runs", "bin": "Wind bins"})]
    head = [dlc_column(view), WSP]
    if view.weights == "run":
        card.note = "The weight is how often a run occurs in the lifetime"
        columns = [RUN, *head, Column("probability", "Probability", percent), *numbers(hours="Hours", weight="Weight")]
        if len(view.design.statuses) > 1:
            columns.append(Column("status", "Status", tone=lambda row: "muted" if row["status"] == "ok" else "warning"))
        return Table(card.take_result(view.project.weights()), columns, run_of)
    card.note = "The probability of each bin's wind, and its hours in the lifetime"
    columns = [*head, Column("lower", "From [m/s]", exact), Column("upper", "To [m/s]", exact)]
    columns += [Column("probability", "Probability", percent), *numbers(hours="Hours"), Column("runs", "Runs", exact)]
    bins = card.take_result(view.project.wind_bins())
    return Table(bins, columns, lambda row: list_runs("", row["dlc"], row["wsp"]), key="bin")


@card("Sensors", 480)
def sensor_list(view: View, card: Card) -> Table:
    frame = view.windless.sensors()
    frame = card.take_result(frame[frame["sensor"].isin(view.sensors)] if view.sensors else frame)
    letters = {"statistic": "S", "ultimate": "U", "fatigue": "F", "extreme_load": "T"}
    card.note = "Used for statistics (S), ultimate loads (U), fatigue (F), an extreme load table (T)"
    uses = [" ".join(letter for mark, letter in letters.items() if row[mark]) for row in frame.to_dict("records")]
    columns = [SENSOR, UNIT, Column("uses", "Use"), Column("description", "Description", tip=lambda r: r["channels"])]
    return Table(frame.assign(uses=uses), columns, rows=13)


@card("", look="bar")
def report_summary(view: View, card: Card) -> None:
    state_edits(view, card)
    state_cautions(view, card)
    design, years = view.design, view.project.settings["years"]
    card.note = f"{view.workbook} · {fatigue_note(view)}"
    dlcs = [dlc for dlc in design.dlcs.values() if dlc["included"]]
    others = [plural(count, "run") + f" {status}" for status, count in design.statuses.items() if status != "ok"]
    card.tiles = [
        Tile("Runs", f"{len(design.runs):,}", ", ".join(others) or f"in {plural(len(dlcs), 'DLC')}"),
        Tile("Sensors", f"{len(design.sensors):,}", f"{sum(s['fatigue'] for s in design.sensors.values())} in fatigue"),
        Tile("Lifetime", f"{exact(years)} years"),  # type: ignore[arg-type]
        *wind_tiles(view),
    ]
    card.tiles += quality_tiles(view)
    if view.design.rated or any(sensor["allowed"] for sensor in view.design.sensors.values()):
        card.tiles.insert(0, margins_tile(view.project.margins()))


@card("Governing results")
def report_governing(view: View, card: Card) -> Table:
    table = governing_table(view, card, view.psf)
    for load in "UF":  # A campaign of only one kind of DLC is no error.
        if not has_dlc(view, load):
            card.messages = [("muted" if f"{load} under Load" in text else tone, text) for tone, text in card.messages]
    return replace(table, columns=[column for column in table.columns if not column.key.startswith("run_")])


@card("Sensors")
def sensor_conventions(view: View, card: Card) -> Table:
    table = table_of(sensor_list, view, card)
    frame = table.frame.assign(**{key: table.frame[key].where(table.frame["fatigue"]) for key in ("m", "neq")})
    more = [Column("channels", "Channels", wrap=True), SLOPE, NEQ]
    return Table(
        frame, [*table.columns, *more, *([Column("lult", "Lult", exact)] if frame["lult"].notna().any() else [])]
    )


@card("DLCs")
def dlc_list(view: View, card: Card) -> Table:
    card.note = "Used for ultimate loads (U) and fatigue (F). Hours are those of the lifetime"
    card.frame = frame = view.project.dlcs()
    ultimate = frame["included"] & frame["load"].str.contains("U")
    frame = frame.assign(
        load=frame["load"].where(frame["included"], "excluded"),
        psf=frame["psf"].where(ultimate),
        characteristic=frame["characteristic"].str.replace("_", " ").where(ultimate),
    )
    columns = [dlc_column(view), Column("description", "Situation"), Column("load", "Load")]
    columns += [Column("share", "Share", percent), Column("psf", "PSF", exact), Column("characteristic", "Method")]
    return Table(frame, [*columns, Column("runs", "Runs", exact), Column("hours", "Hours", figure)])


@card("Wind sectors")
def sectors(view: View, card: Card) -> Table:
    assert view.site
    card.note = f"The climate is their sum, at turbine {view.site.name}"
    if view.site.table:
        card.note = f"The climate is the frequency table of {view.site.name}. These are only fitted to it"
    labels = {"direction": "From [°]", "frequency": "Frequency", "a": "A [m/s]", "k": "k"}
    card.frame = frame = pd.DataFrame(list(view.site.sectors), columns=list(labels), dtype=float)
    return Table(frame, [Column(key, label, exact) for key, label in labels.items()])


#: Rows that leave the summary on one page.
SUMMARY = 30


def _summary(view: View) -> Iterator[Part]:
    yield from (Part(report_summary), Part(report_governing, most=SUMMARY))


def _basis(view: View) -> Iterator[Part]:
    yield from (Part(sensor_conventions), Part(dlc_list))
    if view.site:
        yield Part(sectors)
    yield Part(weights, name="Wind bins", changes={"weights": "bin"})
    yield Part(weights, changes={"weights": "run"}, printed=False, most=LONG)


def _script(view: View) -> list[str]:
    calls = [call("weights" if view.weights == "run" else "wind_bins")]
    for method, mark in (("fatigue", "fatigue"), ("extremes", "ultimate")):
        if names := marked(view, mark):
            calls.append(call(method, names))
    return calls


PAGE = Page(
    "overview",
    "Overview",
    [overview_bar, answers, governing, damage_sources, case_matrix, weights, sensor_list],
    options=OverviewOptions,
    sections=[Section(10, "summary", "Summary", _summary), Section(30, "basis", "Sensors and load cases", _basis)],
    script=_script,
)
