"""The cards of the Extrapolation page."""

from collections.abc import Callable
from functools import partial
from typing import Any, cast

import numpy as np
import pandas as pd

from loadlens.core import InputError, NotStoredError
from loadlens.core.results.ultimate.extrapolation import NOTABLE, ONE_YEAR
from loadlens.core.store.build import Progress
from loadlens.dashboard.cards.background import in_background
from loadlens.dashboard.cards.columns import WSP, numbers
from loadlens.dashboard.cards.content import Card, Column, Control, Empty, Key, Row, Table, Tile, Tone, button, choose
from loadlens.dashboard.cards.conventions import state_edits
from loadlens.dashboard.cards.links import open_run
from loadlens.dashboard.cards.marks import WIND_SPEED, half_width, wind_axis
from loadlens.dashboard.cards.new_workbook import workbook_option
from loadlens.dashboard.cards.plots import Axis, Layer, Plot, blocks, lines, points
from loadlens.dashboard.cards.sensors import first_load, load_label
from loadlens.dashboard.cards.spec import card
from loadlens.dashboard.cards.tail_settings import NUMBERS, TailSettings, settings_for
from loadlens.dashboard.state.options import Changes, defaults
from loadlens.dashboard.state.tracking import cached
from loadlens.dashboard.state.view import View
from loadlens.dashboard.style.colours import ACCENT, GREY, INK, MAIN
from loadlens.dashboard.style.text import exact, figure, percent, typed_number

_VERDICTS = {
    "passed": "Passes",
    "shape": "Too heavy: shape held",
    "unconverged": "Not converged: shape held",
    "few_peaks": "Too few peaks",
    "no_runs": "No run",
}
#: Of the peaks below a tail, a plot shows about so many.
_BODY_POINTS = 60


def _sensors(view: View) -> list[str]:
    """Those that the workbook marks come first."""
    sensors = view.design.sensors
    names = [name for name in view.sensors or sensors if not sensors[name]["extreme_load"]]
    return sorted(names, key=lambda name: not sensors[name]["extrapolate"])


def _sensor(view: View) -> str:
    if not (names := _sensors(view)):
        raise Empty("No sensor is a single quantity. Choose others in the sidebar.")
    marked = view.design.sensors[names[0]]["extrapolate"]
    return view.sensor if view.sensor in names else names[0] if marked else first_load(view, names)


def _settings(view: View) -> dict[str, Any]:
    return settings_for(view, _sensor(view))


def arguments_of(view: View) -> dict[str, Any]:
    """What the page gives to `Project.extrapolate`."""
    return {"sensors": _sensor(view), "kind": view.kind, **cached(view, _settings)}


def _fitted(view: View, card: Card) -> dict[str, Any]:
    """The arguments of `extrapolate`, once its fits are made. They serve every climate, exceedance and `force`."""
    card.hidden = card.title != "Extrapolation"
    arguments = arguments_of(view)
    project, catalogue = view.design.project, view.catalogue
    fixed = {name: value for name, value in arguments.items() if name not in ("exceedance", "force")}

    def work(progress: Progress) -> None:
        try:
            project.extrapolate(**fixed, by="bin", progress=progress)
        except NotStoredError as error:
            catalogue.store_lacking(error, progress)
            project.extrapolate(**fixed, by="bin", progress=progress)

    in_background(view, card, "extrapolation", (project, fixed), work)
    return arguments


def _arguments(view: View) -> dict[str, Any]:
    return _fitted(view, Card(""))


def _summary(view: View) -> pd.DataFrame:
    return view.project.extrapolate(**_arguments(view))


def _bins(view: View) -> pd.DataFrame:
    return view.project.extrapolate(**_arguments(view), by="bin")


def _result(view: View, card: Card) -> Row:
    """For a card that needs the 50-year load. The page's head says why there is none."""
    _fitted(view, card)
    row = cached(view, _summary).iloc[0].to_dict()
    if isinstance(row["problem"], str):
        card.hidden = True
        raise InputError(row["problem"])
    return row


def _setter(name: str) -> Callable[[str], Changes]:
    """A blank gives the workbook's value."""

    def apply(text: str) -> Changes:
        return {name: typed_number(text) if text.strip() else None, "stopped": False}

    return apply


@card("Extrapolation", look="bar")
def extrapolation_bar(view: View, card: Card) -> None:
    sensor = _sensor(view)
    card.controls += [
        choose("select", "Sensor", "sensor", sensor, {name: name for name in _sensors(view)}),
        choose("segments", "Kind", "kind", view.kind, {"max": "Maxima", "min": "Minima"}),
    ]
    state_edits(view, card)
    settings = _fitted(view, card)
    card.frame = card.warn(cached(view, _summary))
    row = card.frame.iloc[0].to_dict()
    sector = "azimuth {} to {}°".format(*map(exact, settings["sector"])) if settings["azimuth"] else ""
    wind = f"wind of turbine {view.site.name}" if view.site else ""
    card.note = " · ".join(filter(None, (f"DLC {row['dlc']}", "without PSF", sector, wind)))
    if isinstance(row["problem"], str):
        return
    if isinstance(row["caution"], str):
        card.say("warning", row["caution"])

    def load(value: float) -> str:
        return f"{figure(value)} {row['unit']}".strip() if np.isfinite(value) else "none"

    open_ended = abs(row["unbounded"] - row["value"]) > NOTABLE * abs(row["value"])
    card.tiles = [
        Tile(_level_name(row), load(row["value"]), f"90 % band: {figure(row['lower'])} to {figure(row['upper'])}"),
        Tile("If unbounded", load(row["unbounded"]), "with exponential tails" if open_ended else "much the same"),
        Tile("1-year load", load(row["one_year"])),
        Tile("Ratio to simulated", figure(row["ratio"]), load(row["largest"])),
        Tile("Ratio to DLC 1.3", figure(row["ratio_dlc13"]), load(row["dlc13"])),
        Tile("Bins that fail", str(row["marked"]), _convergence(row), "" if row["converged"] else "warning"),
    ]


def _convergence(row: Row) -> str:
    if row["converged"]:
        return "converged"
    return "not converged" if row["marked"] else "no verdict: the runs are incomplete"


def _level_name(row: Row) -> str:
    return f"{exact(ONE_YEAR / row['exceedance'], 3)}-year load"


def _azimuth_option(view: View, sensor: str, shown: str) -> Control:
    """A channel that the runs lack is refused. A blank gives the sensor no azimuth."""
    project, any_dlc = view.design.project, next(iter(view.design.dlcs))

    def apply(text: str) -> Changes:
        project.extrapolation_settings(sensor, dlc=any_dlc, azimuth=text)
        return {"azimuth": text, "azimuth_of": sensor, "stopped": False}

    return Control("text", "Azimuth channel", apply, shown)


@card("Settings")
def tail_settings(view: View, card: Card) -> None:
    card.hidden = not _sensors(view)
    sensor = _sensor(view)
    changed = any(getattr(view, name) != value for name, value in TailSettings.defaults().items())
    card.note = "Changed here. A new workbook keeps them" if changed else "The workbook's"
    if view.azimuth_of not in ("", sensor):
        card.say("muted", f"The azimuth of {view.azimuth_of} is changed too, until you type another sensor's.")
    dlcs = {"": "Default", **{dlc: dlc for dlc in view.design.dlcs}}
    card.controls = [choose("select", "DLC", "tail_dlc", view.tail_dlc, dlcs)]
    buttons = [button("Reset", TailSettings.defaults() | defaults("stopped")), workbook_option(view)] if changed else []
    try:
        settings = cached(view, _settings)
    except InputError:  # There is no such DLC, or a link has a wrong azimuth. The page's head says which.
        if view.azimuth_of == sensor:
            card.controls.append(_azimuth_option(view, sensor, view.azimuth))
        card.controls += buttons[:1]
        return
    card.controls += [
        Control("number", label, _setter(name), exact(settings[name], 10)) for name, label in NUMBERS.items()
    ]
    card.controls += [
        choose("segments", "Force", "force", settings["force"], {False: "Keep failed bins", True: "Force: leave out"}),
        _azimuth_option(view, sensor, settings["azimuth"]),
    ]
    if settings["azimuth"]:
        start, end = settings["sector"]
        card.controls += [
            Control("number", "From [°]", _setter("sector_from"), exact(start)),
            Control("number", "To [°]", _setter("sector_to"), exact(end)),
        ]
    card.controls += buttons


@card("Long-term exceedance", 560)
def long_term(view: View, card: Card) -> Plot:
    row = _result(view, card)
    card.frame = curve = view.project.extrapolate(**_arguments(view), by="curve")
    card.note = "The probability that ten minutes hold a load beyond this"
    floor, ink = 10.0 ** np.floor(np.log10(min(row["exceedance"], ONE_YEAR) / 3)), INK[view.theme]
    load = curve["load"].to_numpy()
    chance, lower, upper = (np.maximum(curve[name].to_numpy(), floor / 10) for name in ("exceedance", "lower", "upper"))
    levels, chances = [row["one_year"], row["value"]], [ONE_YEAR, row["exceedance"]]
    names, ends = ["1-year load", _level_name(row)], np.sort([*load, row["largest"]])[[0, -1]]
    ends = ends if ends[1] > ends[0] else ends + np.array([-1, 1])
    layers = [
        lines(
            [[*load, *load[::-1]]],
            [[*lower, *upper[::-1]]],
            "patches",
            fill_color=MAIN,
            fill_alpha=0.2,
            line_color=None,
        ),
        lines([ends] * 2, [[level] * 2 for level in chances], line_color=GREY, line_width=1, line_dash="dotted"),
        lines([[row["largest"]] * 2], [[floor, 1]], line_color=ink, line_width=1, line_dash="dashed"),
        lines([load], [chance], line_color=MAIN),
        points(x=levels, y=chances, fill_color=[ink, ACCENT], size=10, tips={"Level": names, "Load": levels}),
    ]
    card.legend = [
        Key("Fit, with its 90 % band", MAIN, mark="line"),
        Key(names[0], ink, figure(levels[0]), "dot"),
        Key(names[1], ACCENT, figure(levels[1]), "dot"),
        Key(
            "Simulated extreme",
            ink,
            figure(row["largest"]),
            "dashed",
            open_run(row["run"], row["sensor"], row["time"]),
        ),
    ]
    return Plot(
        layers,
        Axis(load_label(view, row["sensor"]), bounds=(ends[0], ends[1])),
        Axis("Exceedance", True, bounds=(floor, 1.0)),
        300,
    )


@card("Each bin's contribution", 400)
def contributions(view: View, card: Card) -> Plot:
    row = _result(view, card)
    frame = cached(view, _bins)
    card.frame, card.note = (
        frame[["wsp", "probability", "share", "verdict"]],
        f"To the exceedance of the {_level_name(row)}",
    )
    speeds, half = frame["wsp"].to_numpy(), half_width(frame["wsp"].to_numpy())
    shares, wind = 100 * frame["share"].to_numpy(), 100 * frame["probability"].to_numpy()
    colours, ink = np.where(frame["verdict"] == "passed", MAIN, ACCENT), INK[view.theme]
    tips = {WIND_SPEED: speeds, "Contribution [%]": shares, "Time [%]": wind}
    bars = blocks(tips, left=speeds - half, right=speeds + half, bottom=0.0 * shares, top=shares, fill_color=colours)
    card.legend = [Key("Passes", MAIN), Key("Fails", ACCENT), Key("Share of the time", ink, mark="dot")]
    layers = [bars, points(x=speeds, y=wind, fill_color=ink, size=5)]
    return Plot(layers, wind_axis(speeds + half), Axis("Share [%]", bounds=(0.0, 102.0)), 300)


@card("Fits, criteria and verdicts")
def tail_fits(view: View, card: Card) -> Table:
    settings = _fitted(view, card)
    card.frame = frame = cached(view, _bins)
    card.note = (
        f"A tail passes with a shape below {exact(settings['max_shape'])}, and a 90 % interval of the 10-minute "
        f"extreme's 84th percentile narrower than {exact(settings['max_width'])} of it. "
        "A bin that fails shows its held fit"
    )
    tops = cached(view, _peaks)[0].groupby("wsp").head(1).set_index("wsp")

    def pick(row: Row) -> Changes | None:
        top = tops.loc[row["wsp"]] if row["wsp"] in tops.index else None
        return None if top is None else open_run(top["run"], row["sensor"], cast(float, top["time"]))

    def flag(failed: bool) -> Tone:
        return "warning" if failed else ""

    load = partial(load_label, view, settings["sensors"])
    columns = [
        WSP,
        Column("said", "Verdict", tone=lambda row: flag(row["verdict"] != "passed")),
        *(Column(key, label, exact) for key, label in (("runs", "Runs"), ("peaks", "Peaks"), ("tail", "In tail"))),
        *numbers(threshold=load("Threshold"), shape="Shape", scale=load("Scale"), p84=load("84th pct.")),
        Column("width", "Width", figure, tone=lambda row: flag(row["width"] >= settings["max_width"])),
        *numbers(error=load("RMS error")),
        Column("bounded", "Shape met", exact, suffix=lambda row: f" of {exact(row['tried'])}"),
        Column("share", "Contribution", lambda share: percent(share, 3) if share > 1e-4 else "0 %"),
    ]
    return Table(frame.assign(said=frame["verdict"].map(_VERDICTS)), columns, pick, rows=14)


def _peaks(view: View) -> tuple[pd.DataFrame, pd.DataFrame, pd.DataFrame]:
    """The peaks, the fitted tails, and the verdicts. None of them depends on the climate."""
    project, arguments = view.design.project, _arguments(view)
    peaks, tails, bins = (project.extrapolate(**arguments, by=by) for by in ("peak", "tail", "bin"))
    return peaks.drop(columns="problem"), tails, bins


def _peak_points(peaks: pd.DataFrame, sensor: str) -> Layer:
    """All of the tail, and ever fewer of the peaks below it, down to their median."""
    chances = peaks["exceedance"].to_numpy()
    body = np.searchsorted(chances, np.geomspace(chances[0], 0.5, _BODY_POINTS) * (1 + 1e-9), "right") - 1
    shown = peaks.iloc[np.union1d(body, np.flatnonzero(peaks["in_tail"]))]
    runs, times = shown["run"].to_numpy(), shown["time"].to_numpy()
    return points(
        x=shown["load"],
        y=shown["exceedance"],
        size=5,
        fill_color=np.where(shown["in_tail"], MAIN, GREY),
        tips={"Run": runs, "Time [s]": times, "Peak": shown["load"]},
        pick=lambda i: open_run(runs[i], sensor, times[i]) or {},
    )


@card("Each bin's peaks and fitted tail")
def bin_tails(view: View, card: Card) -> list[Plot]:
    sensor, ink = _fitted(view, card)["sensors"], INK[view.theme]
    peaks, tails, bins = cached(view, _peaks)
    card.frame, card.note = peaks, "The share of the peaks beyond a load. A peak opens its run at that instant"
    card.legend = [
        Key("In the tail", MAIN, mark="dot"),
        Key("Other peaks of the upper half, thinned", GREY, mark="dot"),
    ]
    card.legend += [Key("Fit that passes", ink, mark="line"), Key("Shape held", ACCENT, mark="line")]
    plots = []
    for wsp, verdict, count in bins.loc[bins["peaks"] > 0, ["wsp", "verdict", "peaks"]].to_numpy():
        bin_peaks, tail = peaks[peaks["wsp"] == wsp], tails[tails["wsp"] == wsp]
        fit = lines(
            [tail["load"]], [tail["exceedance"]], line_color=ink if verdict == "passed" else ACCENT, line_width=1.5
        )
        axes = Axis(load_label(view, sensor)), Axis("Exceedance", True, bounds=(0.01 / count, 1.3))
        title = f"{exact(wsp)} m/s · {_VERDICTS[verdict].partition(':')[0].lower()}"
        plots.append(Plot([fit, _peak_points(bin_peaks, sensor)], *axes, 200, small=True, title=title, share="340px"))
    return plots
