"""How much life has a measured wind used, and how much is left?"""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from loadlens.core.sites.measured.records import only_turbine
from loadlens.dashboard.cards.columns import SLOPE
from loadlens.dashboard.cards.conditions import fitted_columns
from loadlens.dashboard.cards.content import Card, Column, Empty, Key, Row, Table, Tile, button, choose
from loadlens.dashboard.cards.conventions import state_cautions, state_edits
from loadlens.dashboard.cards.page import Page, Part, Section, call, figure_part
from loadlens.dashboard.cards.parts import years
from loadlens.dashboard.cards.plots import Axis, Plot, blocks, lines, points
from loadlens.dashboard.cards.record_files import RecordFile, offer_record_files, record_file, records_of
from loadlens.dashboard.cards.sensors import has_dlc
from loadlens.dashboard.cards.site_files import judged_sensors, state_judged
from loadlens.dashboard.cards.spec import card
from loadlens.dashboard.state.selection import climate_of
from loadlens.dashboard.state.tracking import cached
from loadlens.dashboard.state.view import View
from loadlens.dashboard.style.colours import GREY, INK, distinct
from loadlens.dashboard.style.text import figure, percent, plural

#: The most lines in the chart, and the most gaps that it marks.
_LINES, _MARKED_GAPS = 8, 300


def _consumed(view: View) -> pd.DataFrame:
    return view.design_wind.consumed(records_of(view), judged_sensors(view))


def _worst_first(frame: pd.DataFrame) -> pd.DataFrame:
    """By the rate at which life is used, since turbines' records may differ in length."""
    return frame.iloc[np.argsort(-(frame["consumed"] / frame["elapsed"]).fillna(np.inf).to_numpy(), kind="stable")]


def _turbine(view: View) -> str:
    if view.record_turbine in records_of(view).names:
        return view.record_turbine
    return str(_worst_first(cached(view, _consumed))["turbine"].iloc[0])


def _remaining(left: float) -> str:
    return years(left) if left >= 0 else f"{years(-left)} overdue"


def _life_tile(own: pd.DataFrame) -> Tile:
    """One life that is used up decides it. Otherwise it needs them all."""
    if (unknown := int(own["remaining"].isna().sum())) and not (own["remaining"] < 0).any():
        return Tile("Life left", "No verdict", f"on {unknown} of {len(own)}", "warning")
    first = own.iloc[int(np.nanargmin(own["remaining"]))]
    if first["remaining"] < 0:
        return Tile("Life left", "Used up", f"{first['sensor']}, {_remaining(first['remaining'])}", "error")
    return Tile("Life left", f"{years(first['remaining'])} years", f"{first['sensor']}, if the wind stays so")


def _summary(view: View) -> pd.DataFrame:
    return records_of(view).summary().set_index("turbine")


@card("Lifetime", look="bar")
def lifetime_bar(view: View, card: Card) -> None:
    state_edits(view, card)
    state_cautions(view, card, "fatigue")
    state_judged(view, card)
    card.note = "The damage of a measured wind, against the design's in its lifetime"
    offer_record_files(view, card)
    records, name, frame = records_of(view), _turbine(view), cached(view, _consumed)
    if len(records.names) > 1:
        card.controls.insert(0, choose("select", "Turbine", "record_turbine", name, {n: n for n in records.names}))
    card.controls.append(button("Use as the climate", lambda _: climate_of(records[name])))
    remarks = [message for turbine, message in records.warnings if turbine in (None, name)]
    card.messages += [("warning", remark) for remark in remarks]
    own, facts = frame[frame["turbine"] == name], cached(view, _summary).to_dict("index")[name]
    if view.conditions:
        card.say("warning", f"The sliders set {', '.join(view.conditions)}, in place of the design's or the record's.")
    turbulence = (
        "each with its own turbulence" if "turbulence" in own["follows"].iloc[0] else "in the design's turbulence"
    )
    card.tiles = [
        _life_tile(own),
        Tile("Measured", f"{figure(facts['elapsed'], 3)} years", f"{facts['start'][:10]} to {facts['end'][:10]}"),
        Tile(
            "Valid",
            percent(facts["valid"], 3),
            "the rest counts as their average" * bool(facts["valid"] < 1),
            "warning" if facts["valid"] < 0.9 else "",
        ),
        Tile("Mean wind", f"{figure(facts['mean'], 3)} m/s", f"{facts['records']:,} records, {turbulence}"),
    ]


def _share(share: float) -> str:
    return percent(share, 3)


@card("Life used and left")
def used_and_left(view: View, card: Card) -> Table:
    name = card.needs(_turbine, view)
    card.note = f"{name}, shortest first. A sensor is held against the design's damage, and a part against its strength"
    frame = cached(view, _consumed)
    own = card.warn(_worst_first(frame[frame["turbine"] == name]))
    card.frame, most = frame, max(own["consumed"].max(), own["design"].max())
    columns = [
        Column("sensor", "Sensor or part", suffix=lambda row: " (part)" * bool(row["detail"])),
        SLOPE,
        Column("consumed", "Used", _share, bar=lambda row: row["consumed"] / most),
        *fitted_columns(card, own, _share),
        Column(
            "pace",
            "Times the design's pace",
            lambda pace: figure(pace, 3),
            tone=lambda row: "up" if row["pace"] > 1 else "",
        ),
        Column(
            "remaining",
            "Left [years]",
            _remaining,
            tone=lambda row: "error" if row["remaining"] < 0 else "strong",
            blank="no verdict",
        ),
    ]
    return Table(own.assign(pace=own["consumed"] / own["design"]), columns)


@card("The turbines")
def turbines(view: View, card: Card) -> Table | None:
    name, frame = card.needs(_turbine, view), cached(view, _consumed)
    card.hidden = len(records_of(view).names) < 2
    if card.hidden:
        return None
    worst = _worst_first(frame).drop_duplicates("turbine").join(cached(view, _summary)["mean"], on="turbine")
    unknown = frame.groupby("turbine")["remaining"].agg(lambda left: bool(left.isna().any() and not (left < 0).any()))
    card.frame = worst = worst.assign(remaining=worst["remaining"].mask(worst["turbine"].map(unknown).astype(bool)))
    columns = [
        Column("turbine", "Turbine"),
        Column("elapsed", "Measured [years]", years),
        Column("valid", "Valid", _share),
    ]
    columns += [
        Column("mean", "Mean [m/s]", figure),
        Column("sensor", "First to go"),
        Column("consumed", "Used", _share),
    ]
    columns.append(Column("remaining", "Left [years]", _remaining, tone=lambda _: "strong", blank="no verdict"))

    def current(row: Row) -> bool:
        return bool(row["turbine"] == name)

    return Table(worst, columns, lambda row: {"record_turbine": row["turbine"]}, current, rows=8)


def _course(view: View) -> pd.DataFrame:
    records, name = records_of(view), _turbine(view)
    return view.design_wind.consumed(only_turbine(records, name), judged_sensors(view), by="time")


def _gaps(view: View) -> pd.DataFrame:
    return only_turbine(records_of(view), _turbine(view)).gaps().sort_values("hours", ascending=False, kind="stable")


def _year(stamps: pd.Series) -> np.ndarray:
    """As a number with a fraction."""
    return 1970 + pd.to_datetime(stamps).to_numpy("datetime64[s]").astype(float) / (365.2425 * 86400)


def _time_axis(start: str, end: str) -> Axis:
    every = (
        pd.date_range(start, end, freq=step, normalize=True)
        for step in ("D", "7D", "14D", "MS", "2MS", "QS", "6MS", "YS", "2YS", "5YS", "20YS")
    )
    ticks = next(dates for dates in every if len(dates) <= 9)
    labels = ticks.strftime(
        "%Y" if (ticks.day_of_year == 1).all() else "%Y-%m" if (ticks.day == 1).all() else "%Y-%m-%d"
    )
    first, last = _year(pd.Series([start, end]))
    return Axis("", bounds=(first, last), ticks=dict(zip(_year(pd.Series(ticks)).tolist(), labels, strict=True)))


@card("Damage over time", 600)
def over_time(view: View, card: Card) -> Plot:
    name, ink = card.needs(_turbine, view), INK[view.theme]
    card.note, frame, gaps = (
        f"{name}. A line above the design's uses life faster",
        cached(view, _course),
        cached(view, _gaps),
    )
    courses = [course for _, course in card.take_result(frame).groupby(["detail", "sensor"], sort=False)]
    courses = sorted(courses, key=lambda course: -np.nan_to_num(course["consumed"].iloc[-1]))[:_LINES]
    axis, marked = _time_axis(*cached(view, _summary).loc[name, ["start", "end"]]), gaps.head(_MARKED_GAPS)
    assert axis.bounds
    x, ys = np.append(axis.bounds[0], _year(courses[0]["time"])), [np.append(0, 100 * c["consumed"]) for c in courses]
    design, shown = np.append(0, 100 * courses[0]["design"]), pd.concat(courses)
    card.legend = [Key(c["sensor"].iloc[0], distinct(number), mark="line") for number, c in enumerate(courses)]
    card.legend += [Key("The design", ink, mark="dashed"), *[Key("Gap", f"{GREY}55")] * bool(len(gaps))]
    top = 1.04 * max(np.nanmax([*np.ravel(ys), 0]), design[-1])
    layers = [
        blocks(
            left=_year(marked["start"]),
            right=_year(marked["end"]),
            bottom=0 * marked["hours"],
            top=np.full(len(marked), top),
            fill_color=GREY,
            fill_alpha=0.3,
        ),
        lines([x], [design], line_color=ink, line_dash="dashed", line_width=1.5),
        lines([x] * len(ys), ys, line_color=list(map(distinct, range(len(ys))))),
        points(
            {"Of": shown["sensor"], "Until": shown["time"], "Used [%]": 100 * shown["consumed"]},
            x=np.tile(x[1:], len(ys)),
            y=100 * shown["consumed"],
            fill_alpha=0,
        ),
    ]
    return Plot(layers, axis, Axis("Life used [%]", bounds=(0, top)), height=340)


@card("Gaps", 400)
def gaps(view: View, card: Card) -> Table:
    card.needs(_turbine, view)
    if (frame := cached(view, _gaps)).empty:
        raise Empty("Every record is there, and valid.")
    card.note, card.frame = (
        f"{plural(len(frame), 'gap')} of {figure(frame['hours'].sum())} hours in all, longest first",
        frame,
    )
    return Table(
        frame, [Column("start", "From"), Column("hours", "Hours", figure), Column("reason", "Reason")], rows=11
    )


def _parts(view: View) -> Iterator[Part]:
    yield from (
        Part(lifetime_bar),
        Part(turbines),
        Part(used_and_left),
        figure_part(over_time),
        Part(gaps, most=10),
    )


def _lacks(view: View) -> str:
    if not record_file(view):
        return "no record of measured wind is chosen"
    return "" if has_dlc(view, "F") else "no included DLC has F under Load"


def _script(view: View) -> list[str]:
    return (
        [f"consumed({call('read_wind_records', record_file(view))}, {judged_sensors(view)!r})"]
        if record_file(view)
        else []
    )


PAGE = Page(
    "lifetime",
    "Sites",
    [lifetime_bar, turbines, used_and_left, over_time, gaps],
    options=RecordFile,
    sections=[Section(115, "lifetime", "Life used", _parts, _lacks, optional=True)],
    script=_script,
)
