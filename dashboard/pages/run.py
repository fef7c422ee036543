"""The panel beside the page: a list of runs, and the simulation behind a click."""

from dataclasses import replace

import numpy as np
import pandas as pd

from loadlens.core import InputError
from loadlens.dashboard.board import card
from loadlens.dashboard.charts.colours import ACCENT, DISTINCT, INK
from loadlens.dashboard.charts.layers import Plot, Trace, Traces
from loadlens.dashboard.choices import CLOSE_LIST, CLOSE_RUN, Changes
from loadlens.dashboard.content import Card, Column, Key, Row, Table, button, choose
from loadlens.dashboard.pages import common
from loadlens.dashboard.pages.common import SHARE, WSP, plural, with_unit
from loadlens.dashboard.pages.edit import include_run
from loadlens.dashboard.pages.spectra import markov_plot
from loadlens.dashboard.text import exact, figure
from loadlens.dashboard.view import View

_CLOSE = button("Close", CLOSE_LIST | CLOSE_RUN)


@card("Runs")
def run_list(view: View, card: Card) -> Table | None:
    sensor, dlc, wsp, current = view.list_sensor, view.list_dlc, view.list_wsp, view.run
    card.hidden, card.options = sensor is None, [_CLOSE]
    if sensor is None:
        return None
    where = [f"DLC {dlc}"] * bool(dlc) + ([] if wsp is None else [f"{exact(wsp)} m/s"])
    card.title = f"Runs of {' at '.join(where)}" if dlc else f"Runs at {where[0]}" if where else "All fatigue runs"
    frame = view.project.fatigue(sensor, by="run") if sensor else view.project.weights()
    frame = frame[
        (frame["dlc"].to_numpy() == dlc if dlc else True)
        & (frame["wsp"].to_numpy() == wsp if wsp is not None else np.ones(len(frame), bool))
    ]
    frame = card.vouch(frame.sort_values("share", ascending=False, kind="stable") if sensor else frame)
    card.note = f"{plural(len(frame), 'run')}, by damage · {common.slope_note(view, sensor)}" if sensor else ""

    def pick(row: Row) -> Changes:
        return {**CLOSE_RUN, "run": row["run"], "run_sensors": (sensor,) if sensor else ()}

    most = frame["share"].max() if sensor else 1.0
    tail = [replace(SHARE, bar=lambda row: row["share"] / (most or 1))] if sensor else common.numbers(hours="Hours")
    columns = [Column("run", "Run", pick=pick), common.dlc_column(view), WSP, *tail]
    return Table(frame, columns, pick, lambda row: row["run"] == current, rows=6)


def _sensors(view: View) -> tuple[str, ...]:
    """Where the click names no sensor, the page's is shown."""
    return view.run_sensors or (view.sensor or common.first_load(view, view.sensors or list(view.design.sensors)),)


def _traces(view: View, sensor: str, frame: pd.DataFrame, units: dict[str, str]) -> list[Trace]:
    signals = {str(name): frame.iloc[:, i].to_numpy() for i, name in enumerate(frame)}
    if view.design.sensors[sensor]["extreme_load"]:
        return [Trace(with_unit(name, units.get(name, "")), {name: own}) for name, own in signals.items()]
    return [Trace(common.load_label(view, sensor), signals)]


@card("Run")
def time_series(view: View, card: Card) -> Traces | None:
    run, project = view.run, view.windless
    card.hidden, card.title = not run, run
    card.options = [_CLOSE if view.list_sensor is None else button("Close run", CLOSE_RUN)]
    if not run:
        return None
    channels = project.channels(run).to_dict("records")
    facts = view.design.runs.loc[run].to_dict()
    card.note = f"DLC {facts['dlc']} · {exact(facts['wsp'])} m/s · {figure(facts['duration'])} s · without PSF"
    excluded = facts["status"] == "excluded"
    card.options.insert(0, button("Include" if excluded else "Exclude", include_run(view, run, excluded)))
    if excluded:
        card.say("warning", "This run is excluded from every result.")
    names = [own["channel"] for own in channels]
    keys = {own["channel"] if names.count(own["channel"]) == 1 else f"#{own['nr']}": own for own in channels}
    choices = {key: with_unit(f"{own['nr']} {own['channel']}", own["unit"]) for key, own in keys.items()}
    card.options.append(choose("chips", "Add a channel", "run_channels", view.run_channels, choices))

    frames, traces, failure = [], [], None
    for sensor in _sensors(view):
        try:
            frames.append(project.series(run, sensor))
            traces += _traces(view, sensor, frames[-1], {own["channel"]: own["unit"] for own in channels})
        except InputError as error:
            card.say("error", str(failure := error))
    extra = [keys[key] for key in view.run_channels if key in keys]
    if lacking := [key for key in view.run_channels if key not in keys]:
        card.say("warning", f"This run has no channel {', '.join(lacking)}.")
    if extra:
        frames.append(project.series(run, channels=[own["nr"] for own in extra]))
        frames[-1].columns = pd.Index([own["channel"] for own in extra])
        for own, values in zip(extra, frames[-1].to_numpy().T, strict=True):
            traces.append(Trace(with_unit(own["channel"], own["unit"]), {own["channel"]: values}))
    if failure and not frames:
        raise failure
    card.frame = pd.concat([frame.reset_index(drop=number > 0) for number, frame in enumerate(frames)], axis=1)
    _legend(view, card, traces)
    return Traces(run, frames[0].index.to_numpy(), traces, view.run_time, INK[view.theme])


def _legend(view: View, card: Card, traces: list[Trace]) -> None:
    for trace in (trace for trace in traces if len(trace.signals) > 1):
        card.legend += [Key(name, DISTINCT[i % len(DISTINCT)], mark="line") for i, name in enumerate(trace.signals)]
    values = np.array(list(traces[0].signals.values()))
    if np.isfinite(values).any():
        card.legend += [
            Key("Max", ACCENT, figure(np.nanmax(values)), "up"),
            Key("Min", ACCENT, figure(np.nanmin(values)), "down"),
        ]
    if view.run_time is not None:
        card.legend.append(Key(f"At {exact(view.run_time)} s", INK[view.theme], mark="dashed"))


@card("This run's Markov matrix")
def run_markov(view: View, card: Card) -> Plot | None:
    sensor = _sensors(view)[0]
    card.hidden = not (view.run in view.design.runs.index and view.design.sensors[sensor]["fatigue"])
    if card.hidden:
        return None
    card.note = f"{sensor} · cycles, with no weight or PSF"
    # Which of several channels governs depends on the wind.
    return markov_plot(view, card, sensor, card.vouch(view.project.markov(sensor, run=view.run, bins=view.bins)), 260)


CARDS = [run_list, time_series, run_markov]
