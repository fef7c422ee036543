"""What several pages need: the chosen sensors, conventions, and the ways to open a run."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np
import pandas as pd

from loadlens.dashboard.charts.colours import ACCENT
from loadlens.dashboard.charts.layers import Axis, Layer, points
from loadlens.dashboard.choices import CLOSE_LIST, CLOSE_RUN, Changes, Update, edit_to, typed_number
from loadlens.dashboard.content import Card, Column, Empty, Key, Option, Row, Tone, button, choose
from loadlens.dashboard.pages.cautions import state_cautions
from loadlens.dashboard.text import change, exact, figure, percent
from loadlens.dashboard.view import View

WIND_SPEED = "Wind speed [m/s]"
CHANNEL_DAMAGE = {"worst": "Worst channel", "mean": "Mean damage"}
_MARKS = {"fatigue": "Fatigue", "ultimate": "Ultimate", "statistic": "Statistic", "extreme_load": "ExtremeLoad"}


def chosen(view: View, *marks: str) -> list[str]:
    """The sidebar's sensors that the workbook marks for any of these analyses."""
    names = list(view.design.marked(view.sensors, marks))
    if not names:
        column = " or ".join(_MARKS[mark] for mark in marks)
        mend = "Choose others in the sidebar." if view.sensors else "Mark one in the workbook's Sensors sheet."
        raise Empty(f"No {'chosen ' if view.sensors else ''}sensor is marked {column}. {mend}")
    return names


def affordable(view: View, card: Card, budget: int) -> list[str]:
    """The fatigue sensors. Unless the user chose them, only as many as keep runs × sensors within a budget."""
    names = chosen(view, "fatigue")
    count = len(names) if view.sensors else max(budget // len(view.design.runs), 1)
    if count >= len(names):
        return names
    some = list(dict.fromkeys([*names[:count], focus(view, "fatigue")]))
    card.say(
        "muted", f"With so many runs, {len(some)} of the {len(names)} sensors are shown. Choose any in the sidebar."
    )
    return some


def focus(view: View, mark: str) -> str:
    """The one sensor that a page's charts are about."""
    names = chosen(view, mark)
    return view.sensor if view.sensor in names else first_load(view, names)


def first_load(view: View, names: Sequence[str]) -> str:
    """Workbooks tend to start with the wind, which is seldom what one came to see."""
    sensors = view.design.sensors
    return next((name for name in names if sensors[name]["fatigue"] or sensors[name]["ultimate"]), names[0])


def offer_sensor(view: View, card: Card, mark: str) -> str:
    name = focus(view, mark)
    card.options.insert(0, choose("select", "Sensor", "sensor", name, {own: own for own in chosen(view, mark)}))
    return name


def with_unit(label: str, unit: str) -> str:
    return f"{label} [{unit}]" if unit else label


def load_label(view: View, sensor: str, label: str | None = None) -> str:
    return with_unit(label or sensor, view.design.sensors[sensor]["unit"])


def plural(count: int, word: str) -> str:
    return f"{count:,} {word}{'' if count == 1 else 's'}"


# Conventions


def state_edits(view: View, card: Card) -> None:
    """Numbers that are not the workbook's own must not pass for them."""
    if count := sum(map(len, view.edits.values())):
        card.say("warning", f"These numbers include {plural(count, 'edit')} to the workbook. See the Edit page.")


def fatigue_note(view: View) -> str:
    """The conventions that all fatigue results share."""
    settings: dict[str, Any] = view.project.settings
    parts = [f"{exact(settings['years'])} years, {percent(view.project.coverage)} covered", "DELs are ranges"]
    parts += [f"wind of turbine {view.site.name}"] if view.site else []
    parts += [f"fatigue PSF {exact(settings['psf_fatigue'])}"] * (settings["psf_fatigue"] != 1)
    if settings["rainflow"] == "windap":
        parts.append("Windap counting")
    if settings["channels"] == "mean":
        parts.append("mean damage")
    return " · ".join(parts)


def fatigue_settings(view: View, card: Card) -> None:
    state_edits(view, card)
    state_cautions(view, card, "fatigue")
    settings: dict[str, Any] = view.project.settings
    card.note = fatigue_note(view)
    card.options += [
        Option(
            "number", "Fatigue PSF", lambda text: {"psf_fatigue": typed_number(text)}, exact(settings["psf_fatigue"])
        ),
        choose("segments", "Counting", "rainflow", settings["rainflow"], {"astm": "ASTM", "windap": "Windap"}),
        choose("segments", "Channels", "channels", settings["channels"], CHANNEL_DAMAGE),
    ]


def fatigue_bar(view: View, card: Card) -> None:
    fatigue_settings(view, card)
    offer_sensor(view, card, "fatigue")


def offer_psf(view: View, card: Card) -> None:
    card.options.append(choose("segments", "PSF", "psf", view.psf, {True: "With PSF", False: "Without"}))


def psf_note(view: View) -> str:
    return "with PSF" if view.psf else "without PSF"


def slope_note(view: View, sensor: str) -> str:
    own = view.design.sensors[sensor]
    goodman = f" · Goodman, Lult {exact(own['lult'])}" if own["lult"] > 0 else ""
    return f"{sensor} · m {exact(own['m'])} · Neq {exact(own['neq'])}{goodman}"


def small_percent(share: float) -> str:
    """Four digits would only clutter a share that is next to nothing."""
    return percent(share, 4 if share >= 1e-5 else 2)


def rough_percent(share: float) -> str:
    return percent(share, 2) if share >= 1e-4 else "< 0.01 %"


def trend(share: float) -> Tone:
    """A rise in a load is bad news."""
    return "up" if share >= 5e-5 else "down" if share <= -5e-5 else "muted"


# Opening runs


def open_run(run: object, sensors: str | Sequence[str] = (), time: float | None = None) -> Changes | None:
    if not isinstance(run, str):
        return None
    names = (sensors,) if isinstance(sensors, str) else tuple(dict.fromkeys(sensors))
    instant = None if time is None or np.isnan(time) else float(time)
    return {**CLOSE_LIST, "run": run, "other_run": "", "run_sensors": names, "run_time": instant}


def list_runs(sensor: str = "", dlc: str = "", wsp: float | None = None) -> Changes:
    return {**CLOSE_RUN, "list_sensor": sensor, "list_dlc": dlc, "list_wsp": None if wsp is None else float(wsp)}


def run_of(row: Row) -> Changes | None:
    """For a row with a run, and perhaps a sensor and a time."""
    return open_run(row["run"], row.get("sensor", ()), row.get("time"))


def focus_on(row: Row) -> Changes:
    return {"sensor": row["sensor"]}


# Columns and layers


def change_column(key: str) -> Column:
    return Column(key, "Change", change, tone=lambda row: trend(row[key]))


SENSOR, UNIT = Column("sensor", "Sensor"), Column("unit", "Unit")
WSP = Column("wsp", WIND_SPEED.replace(" speed", ""), exact)
SLOPE, NEQ = Column("m", "m", exact), Column("neq", "Neq", exact)
CHANGE = change_column("change")
RUN = Column("run", "Run", pick=run_of)
SHARE = Column("share", "Share of damage", small_percent, bar=lambda row: row["share"])


def numbers(**labels: str) -> list[Column]:
    return [Column(key, label, figure) for key, label in labels.items()]


def dlc_column(view: View, key: str = "dlc", label: str = "DLC", **more: Any) -> Column:
    colours = view.design.colours
    return Column(key, label, colour=lambda row: colours.get(row[key]), **more)


def sensor_setting(view: View, name: str, label: str) -> Column:
    """A column in which a sensor's m, neq or lult can be typed over. A blank gives the workbook's, or no Lult."""
    sensors, edits = view.design.original.sensors, view.edits.get(name, {})

    def edit(row: Row, text: str) -> Update:
        original = sensors[row["sensor"]][name]
        original = None if pd.isna(original) else original
        blank = None if name == "lult" else original
        return edit_to(name, row["sensor"], typed_number(text) if text.strip() else blank, original)

    return Column(name, label, exact, edit=edit, tone=lambda row: "warning" if row["sensor"] in edits else "")


def undo_edits(view: View) -> list[Option]:
    return [button("Undo all edits", {"edits": {}})] if view.edits else []


def dlc_legend(view: View, dlcs: Iterable[str], pick: Callable[[str], Changes] | None = None) -> list[Key]:
    shown = set(dlcs)
    colours = view.design.colours
    return [
        Key(f"DLC {dlc}", colours[dlc], pick=pick(dlc) if pick else None) for dlc in view.design.dlcs if dlc in shown
    ]


def colours_of(view: View, dlcs: pd.Series) -> np.ndarray:
    codes, names = pd.factorize(dlcs.array)
    return np.array([view.design.colours[name] for name in names.tolist()], dtype=object)[codes]


def half_width(speeds: np.ndarray) -> float:
    """Of bars at these wind speeds, so that none touch."""
    gaps = np.diff(np.unique(speeds))
    return 0.43 * (gaps.min() if len(gaps) else 1.0)


def wind_axis(speeds: Any) -> Axis:
    """From 0, and past the highest speed."""
    return Axis(WIND_SPEED, include=(0.0, float(np.nanmax(speeds, initial=1.0)) + 1))


def run_points(view: View, runs: pd.DataFrame, sensors: Sequence[str], x: Any, y: str, **style: Any) -> Layer:
    """A point for each run, which opens it. At a minimum or maximum, it marks that instant."""
    names, times = runs["run"], runs.get(f"t_{y}")
    return points(
        x=x,
        y=style.pop("at", runs[y]),
        fill_color=colours_of(view, runs["dlc"]),
        tips={"Run": names, y.upper() if y == "del" else y.capitalize(): runs[y]},
        pick=lambda i: open_run(names.iloc[i], sensors, None if times is None else times.iloc[i]) or {},
        **style,
    )


def opened_run(view: View, *layers: Layer) -> Layer:
    """A ring round the points of the run that is open beside the page."""
    own = [(layer, layer.tips["Run"] == view.run if view.run else slice(0)) for layer in layers]
    x, y = (np.concatenate([layer.data[name][chosen] for layer, chosen in own]) for name in "xy")
    return points(x=x, y=y, size=16, fill_color=None, line_color=ACCENT, line_width=2)
