"""The fits through runs in scattered turbulence, shear and density: how good they are, and what they show."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
import param

from loadlens.dashboard.cards.columns import PLAIN_DLC, SENSOR, SLOPE, numbers
from loadlens.dashboard.cards.conditions import NOTABLE, condition_label
from loadlens.dashboard.cards.content import Card, Column, Empty, Key, Table, button, choose
from loadlens.dashboard.cards.conventions import fatigue_settings
from loadlens.dashboard.cards.links import focus_on, open_run
from loadlens.dashboard.cards.marks import opened_run, wind_axis
from loadlens.dashboard.cards.page import Page, Part, Section, call, figure_part, needs_sensors
from loadlens.dashboard.cards.plots import Axis, Layer, Plot, lines, points
from loadlens.dashboard.cards.sensors import chosen, focus, load_label, marked, offer_sensor
from loadlens.dashboard.cards.spec import card
from loadlens.dashboard.state.options import OF_WORKBOOK, Options
from loadlens.dashboard.state.tracking import cached
from loadlens.dashboard.state.view import View
from loadlens.dashboard.style.colours import ACCENT, GREY, INK, MAIN, ramp
from loadlens.dashboard.style.text import change, exact, figure, percent, with_unit

_COLOURS = 5


class SurfaceOptions(Options):
    along = param.String(metadata=OF_WORKBOOK, doc="The condition of the slice. By default, the one that matters most.")
    planning = param.Boolean(False, metadata=OF_WORKBOOK, doc="Whether the runs to simulate next are listed.")


def _conditions(view: View) -> list[str]:
    if not view.design.conditions:
        raise Empty(
            "No DLC has a Surface, so the loads cannot follow turbulence, shear or density. That takes runs at "
            "scattered values of them: `loadlens plan` lists some. The demo's conditions.xlsx has such runs."
        )
    return list(view.design.conditions)


@card("Surface", look="bar")
def surface_bar(view: View, card: Card) -> None:
    _conditions(view)
    fatigue_settings(view, card)
    offer_sensor(view, card, "fatigue")


def _effects(view: View) -> pd.DataFrame:
    """In the design's wind and air, so that the page keeps its slice while a slider moves."""
    return view.windless.surface(chosen(view, "fatigue"), by="condition")


def _along(view: View) -> str:
    effects = cached(view, _effects)
    return (
        view.along
        if view.along in _conditions(view)
        else effects.loc[effects["sensor"] == focus(view, "fatigue"), "condition"].iloc[0]
    )


def _fits(view: View) -> pd.DataFrame:
    return view.windless.surface(chosen(view, "fatigue"))


@card("The fits")
def fits(view: View, card: Card) -> Table:
    names, current = card.needs(_conditions, view), focus(view, "fatigue")
    card.note = (
        "The error is that of one run's DEL, predicted from the others. On the right, the lifetime DEL's change over "
        "each condition's simulated range"
    )
    frame, effects = card.take_result(cached(view, _fits)), cached(view, _effects)
    changes = effects.assign(change=effects["del_greatest"] / effects["del_least"] - 1)
    changes = changes.pivot(index="sensor", columns="condition", values="change").add_prefix("by ")

    def effect(name: str) -> Column:
        row = view.design.conditions[name]
        return Column(
            f"by {name}",
            f"{name} {exact(row['least'], 2)} to {exact(row['greatest'], 2)}",
            change,
            shade=lambda row: -row[f"by {name}"],
            tone=lambda row: "strong" if row["condition"] == name else "",
        )

    columns = [SENSOR, *([PLAIN_DLC] if frame["dlc"].nunique() > 1 else []), SLOPE, Column("runs", "Runs", exact)]
    if frame["wild"].any():
        columns.append(Column("wild", "Left out", exact, tone=lambda row: "error" if row["wild"] else "muted"))
    columns += [
        Column(key, label, lambda share: percent(share, 2))
        for key, label in (("error", "Cross-validated error"), ("scatter", "Seeds' scatter"))
    ]
    columns += [Column("condition", "Matters most"), *map(effect, names)]
    return Table(frame.join(changes, on="sensor"), columns, focus_on, lambda row: row["sensor"] == current, rows=8)


def _runs(view: View) -> tuple[pd.DataFrame, np.ndarray, list[Key]]:
    """With each run's colour, which goes by the slice's condition, and the legend."""
    runs, along = view.windless.surface(focus(view, "fatigue"), by="run"), _along(view)
    if runs.empty:
        raise Empty(f"{focus(view, 'fatigue')} has no load cycles.")
    edges, colours = np.linspace(runs[along].min(), runs[along].max(), _COLOURS + 1), np.array([*ramp(_COLOURS), GREY])
    keys = [
        Key(f"{along} ≥ " * (not place) + exact(edge, 3), colours[place], mark="dot")
        for place, edge in enumerate(edges[:-1])
    ]
    classes = np.where(runs[along].isna(), _COLOURS, np.searchsorted(edges[1:-1], runs[along], side="right"))
    return runs, colours[classes], keys


def _run_marks(view: View, x: str) -> list[Layer]:
    """A point for each run, and a ring round those that are left out."""
    (runs, colours, _), sensor = cached(view, _runs), focus(view, "fatigue")
    tips = {"Run": runs["run"], "DEL": runs["del"], "Off the fit [%]": 100 * runs["error"]}
    tips |= {name: runs[name] for name in ("wsp", *view.design.conditions)}
    marks = points(
        tips,
        lambda i: open_run(runs["run"].iloc[i], sensor) or {},
        x=runs[x],
        y=runs["del"],
        fill_color=colours,
        size=7,
    )
    wild = runs[runs["wild"]]
    return [
        marks,
        points(x=wild[x], y=wild["del"], size=18, fill_color=None, line_color="#d32f2f", line_width=2),
        opened_run(view, marks),
    ]


def _against_wind(view: View) -> list[Layer]:
    return _run_marks(view, "wsp")


def _run_legend(view: View) -> list[Key]:
    runs, _, keys = cached(view, _runs)
    return [*keys, Key("Left out of the fit", "#d32f2f", mark="ring")] if runs["wild"].any() else list(keys)


def _band(frame: pd.DataFrame, x: str, colour: str) -> list[Layer]:
    """The line with its interval, and crosses where it is from beyond the runs."""
    parts = [part for _, part in frame.groupby("dlc")] if "dlc" in frame else [frame]
    xs, beyond = [part[x].to_numpy() for part in parts], frame[frame["outside"] > NOTABLE]
    ys = [np.append(part["lower"], part["upper"].to_numpy()[::-1]) for part in parts]
    tips = {
        x: frame[x],
        "DEL": frame["del"],
        "Lower": frame["lower"],
        "Upper": frame["upper"],
        "Outside [%]": 100 * frame["outside"],
    }
    return [
        lines(
            [np.append(along, along[::-1]) for along in xs],
            ys,
            "patches",
            fill_color=colour,
            fill_alpha=0.2,
            line_color=None,
        ),
        lines(xs, [part["del"] for part in parts], line_color=colour),
        points(tips, x=frame[x], y=frame["del"], fill_alpha=0),
        points(x=beyond[x], y=beyond["del"], marker="x", size=7, line_color=ACCENT, line_width=1.5),
    ]


def _band_legend(frame: pd.DataFrame, colour: str, label: str) -> list[Key]:
    beyond = [Key("× beyond the runs", "transparent")] * bool((frame["outside"] > NOTABLE).any())
    return [Key(label, colour, mark="line"), Key("90 % interval", f"{colour}33"), *beyond]


@card("The surface and its runs, by wind speed", 480)
def along_wind(view: View, card: Card) -> Plot:
    card.needs(_conditions, view)
    sensor, ink = focus(view, "fatigue"), INK[view.theme]
    card.note = f"{sensor}: the line is in the current air, and each run in its own. A click opens a run"
    frame = card.take_result(view.project.surface_slice(sensor))
    card.legend = [*_band_legend(frame, ink, "Surface"), *_run_legend(view)]
    loads = Axis(load_label(view, sensor, "1 Hz DEL"), include=(0,))
    return Plot([*_band(frame, "wsp", ink), *cached(view, _against_wind)], wind_axis(frame["wsp"]), loads, height=320)


@card("Lifetime DEL along one condition", 480)
def along_condition(view: View, card: Card) -> Plot:
    names, sensor, along = card.needs(_conditions, view), focus(view, "fatigue"), _along(view)
    card.controls = [choose("select", "Condition", "along", along, {name: condition_label(name)[0] for name in names})]
    card.note = f"{sensor}, with the wind and the other conditions as they are"
    frame, [load] = card.take_result(view.project.surface_slice(sensor, along)), view.project.fatigue(sensor)["del"]
    now = view.project.conditions().set_index("condition").loc[[along], "value"]
    card.legend = [*_band_legend(frame, MAIN, "Lifetime DEL"), Key("Now", ACCENT, figure(load), "dot")]
    layers = [*_band(frame, along, MAIN), points(x=now, y=[load], size=12, fill_color=ACCENT, fill_alpha=1)]
    return Plot(layers, Axis(with_unit(*condition_label(along))), Axis(load_label(view, sensor, "DEL")), height=320)


@card("Each run against what the others give for it", 480)
def cross_validation(view: View, card: Card) -> Plot:
    card.needs(_conditions, view)
    (runs, _, _), sensor = cached(view, _runs), focus(view, "fatigue")
    card.note, card.frame, card.legend = f"{sensor}. A click opens a run", runs, _run_legend(view)
    ends = [0, runs["fitted"].max()]
    layers = [lines([ends], [ends], line_color=GREY, line_dash="dashed", line_width=1), *_run_marks(view, "fitted")]
    x, y = (Axis(load_label(view, sensor, f"{kind} 1 Hz DEL"), include=(0,)) for kind in ("Predicted", "Simulated"))
    return Plot(layers, x, y, height=320)


@card("What to simulate next", 480)
def further_runs(view: View, card: Card) -> Table:
    card.needs(_conditions, view)
    what = "load indices here" if view.site or view.conditions or view.a else "design's DELs"
    card.note = f"The runs that would narrow the intervals of the {what} most"
    card.controls = [button("Hide" if view.planning else "Find them", {"planning": not view.planning})]
    if not view.planning:
        raise Empty("Choose a turbine on Sites or set the sliders first, to aim the runs at that site.")
    card.frame = frame = view.project.next_runs(chosen(view, "fatigue"))
    tags = [Column(name, name, exact) for name in frame.columns.drop(["dlc", "narrowing"])]
    narrower = Column("narrowing", "Narrower so far", lambda share: percent(share, 2), bar=lambda row: row["narrowing"])
    return Table(frame, [PLAIN_DLC, *tags, narrower], rows=10)


def _parts(view: View) -> Iterator[Part]:
    yield from (Part(surface_bar), Part(fits))
    columns = [Column("run", "Run"), *numbers(wsp="Wind [m/s]", **{"del": "1 Hz DEL"}, fitted="Predicted")]
    for sensor in marked(view, "fatigue"):
        yield from (figure_part(along_wind, sensor), figure_part(along_condition, sensor))
        yield figure_part(cross_validation, sensor, "Cross-validation", columns)


def _lacks(view: View) -> str:
    return needs_sensors("F", fatigue="Fatigue")(view) if view.design.conditions else "no DLC has a Surface"


def _script(view: View) -> list[str]:
    if not view.design.conditions:
        return []
    sensor = focus(view, "fatigue")
    return [call("surface", chosen(view, "fatigue")), call("surface_slice", sensor, view.along or "wsp")]


PAGE = Page(
    "surface",
    "Fatigue",
    [surface_bar, fits, along_wind, along_condition, cross_validation, further_runs],
    options=SurfaceOptions,
    sections=[Section(75, "surface", "Response surfaces", _parts, _lacks, optional=True, paged=True)],
    script=_script,
)
