"""The panel beside the page: a list of runs, and the simulation behind a click."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np
import pandas as pd

from loadlens.core import InputError
from loadlens.dashboard.cards.columns import SHARE, WSP, dlc_column, numbers
from loadlens.dashboard.cards.content import Card, Column, Empty, Key, Row, Table, button, choose
from loadlens.dashboard.cards.conventions import slope_note
from loadlens.dashboard.cards.exclusions import include_run, state_losses
from loadlens.dashboard.cards.markov import markov_plot
from loadlens.dashboard.cards.other_design import other_design
from loadlens.dashboard.cards.parts import loading_sensors
from loadlens.dashboard.cards.plots import Plot, SampledLine, Trace, Traces
from loadlens.dashboard.cards.sensors import first_load, focus, load_label
from loadlens.dashboard.cards.spec import card
from loadlens.dashboard.charts.interactive.series import extremes
from loadlens.dashboard.pages.workbench.files import RUN, open_files
from loadlens.dashboard.state.options import Changes
from loadlens.dashboard.state.selection import CLOSE_LIST, CLOSE_RUN
from loadlens.dashboard.state.view import View
from loadlens.dashboard.style.colours import ACCENT, INK, distinct
from loadlens.dashboard.style.text import exact, figure, plural, with_unit

_CLOSE = button("Close", CLOSE_LIST | CLOSE_RUN)


@card("Runs")
def run_list(view: View, card: Card) -> Table | None:
    sensor, dlc, wsp, tags, current = view.list_sensor, view.list_dlc, view.list_wsp, view.list_tags, view.run
    card.hidden, card.controls = sensor is None, [_CLOSE]
    if sensor is None:
        return None
    where = ([] if wsp is None else [f"{exact(wsp)} m/s"]) + [tag.replace("=", " ") for tag in tags]
    card.title = f"Runs of DLC {dlc}" if dlc else "Runs" if where else "All fatigue runs"
    card.title += f" at {', '.join(where)}" if where else ""
    if detail := view.list_detail:
        frame, shown, about = view.project.damage(detail, by="run"), loading_sensors(view, detail), detail
    elif sensor:
        frame, shown, about = view.project.fatigue(sensor, by="run"), (sensor,), slope_note(view, sensor)
    else:
        frame, shown, about = view.project.weights(), view.run_sensors, ""
    if wsp is not None and view.design.conditions:  # A surface's runs lie round their bin's centre.
        tags, wsp = (*tags, f"wsp={wsp!r}"), None
    frame = frame[
        ((frame["dlc"] == dlc).to_numpy() if dlc else True)
        & (frame["wsp"].to_numpy() == wsp if wsp is not None else np.ones(len(frame), bool))
    ]
    if tags:
        frame = frame[frame["run"].isin(view.design.runs_with(tags))]
    frame = card.take_result(frame.sort_values("share", ascending=False, kind="stable") if about else frame)
    card.note = f"{plural(len(frame), 'run')}, by damage · {about}" if about else ""

    def pick(row: Row) -> Changes:
        return {**CLOSE_RUN, "run": row["run"], "run_sensors": shown}

    most = frame["share"].max() if about else 1.0
    tail = [replace(SHARE, bar=lambda row: row["share"] / (most or 1))] if about else numbers(hours="Hours")
    columns = [Column("run", "Run", pick=pick), dlc_column(view), WSP, *tail]
    return Table(frame, columns, pick, lambda row: row["run"] == current, rows=6, key=(about, dlc, wsp, tags))


def _sensors(view: View) -> tuple[str, ...]:
    """Where the click names no sensor, the page's is shown."""
    return view.run_sensors or (view.sensor or first_load(view, view.sensors or list(view.design.sensors)),)


def _signals(frame: pd.DataFrame) -> list[SampledLine]:
    time, columns = frame.index.to_numpy(), enumerate(zip(frame, frame.to_numpy().T, strict=True))
    return [SampledLine(str(name), time, values, distinct(number)) for number, (name, values) in columns]


def _one_plot_each(frame: pd.DataFrame, units: Iterable[str]) -> list[Trace]:
    pairs = zip(_signals(frame), units, strict=True)
    return [Trace(with_unit(signal.name, unit), [signal._replace(colour=distinct(0))]) for signal, unit in pairs]


def _marked(traces: list[Trace]) -> list[Trace]:
    return [replace(trace, marks=[extremes(trace.signals)]) for trace in traces]


@card("Run")
def time_series(view: View, card: Card) -> Traces | None:
    run, project = view.run, view.windless
    card.hidden, card.title = not run or bool(view.other_run), run
    back_to_list = button("Close run", CLOSE_RUN | {"run_sensors": view.run_sensors})
    card.controls = [_CLOSE if view.list_sensor is None else back_to_list]
    if card.hidden:
        return None
    channels = project.channels(run).to_dict("records")
    facts = view.design.runs.loc[run].to_dict()
    card.note = f"DLC {facts['dlc']} · {exact(facts['wsp'])} m/s · {figure(facts['duration'])} s · without PSF"
    excluded = facts["status"] == "excluded"
    card.controls.insert(0, button("Include" if excluded else "Exclude", include_run(view, run, excluded)))
    if excluded:
        card.say("warning", "This run is excluded from every result.")
        state_losses(view, card, facts["dlc"])
    names = [channel["channel"] for channel in channels]
    keys = {
        channel["channel"] if names.count(channel["channel"]) == 1 else f"#{channel['nr']}": channel
        for channel in channels
    }
    choices = {
        key: with_unit(f"{channel['nr']} {channel['channel']}", channel["unit"]) for key, channel in keys.items()
    }
    card.controls.append(choose("chips", "Add a channel", "run_channels", view.run_channels, choices))

    frames, traces, failure = [], [], None
    units = {channel["channel"]: channel["unit"] for channel in channels}
    for sensor in _sensors(view):
        try:
            frames.append(project.series(run, sensor))
            unlike = view.design.sensors[sensor]["components"]
            whole = [Trace(load_label(view, sensor), _signals(frames[-1]))]
            traces += _one_plot_each(frames[-1], (units.get(str(name), "") for name in frames[-1])) if unlike else whole
        except InputError as error:
            card.say("error", str(failure := error))
    extra = [keys[key] for key in view.run_channels if key in keys]
    if lacking := [key for key in view.run_channels if key not in keys]:
        card.say("warning", f"This run has no channel {', '.join(lacking)}.")
    if extra:
        frames.append(project.series(run, channels=[channel["nr"] for channel in extra]))
        frames[-1].columns = pd.Index([channel["channel"] for channel in extra])
        traces += _one_plot_each(frames[-1], (channel["unit"] for channel in extra))
    if failure and not frames:
        raise failure
    card.frame = pd.concat([frame.reset_index(drop=number > 0) for number, frame in enumerate(frames)], axis=1)
    _legend(view, card, traces)
    shown = [str(name) for frame in frames for name in frame if name in names]
    card.controls.insert(0, button("Workbench", open_files((RUN + run,), page="workbench", traces=tuple(shown))))
    return Traces((run, view.run_sensors, view.run_time), _marked(traces), view.run_time, INK[view.theme])


def _legend(view: View, card: Card, traces: list[Trace]) -> None:
    several = [signal for trace in traces if len(trace.signals) > 1 for signal in trace.signals]
    card.legend = list(dict.fromkeys(Key(signal.name, signal.colour, mark="line") for signal in several))
    labels = ("Max", "Min") if len(traces) == 1 else ("Max of the top plot", "Min")
    for label, mark, value in zip(labels, ("up", "down"), extremes(traces[0].signals).data["y"], strict=False):
        card.legend.append(Key(label, ACCENT, figure(value), mark))  # type: ignore[arg-type]
    if view.run_time is not None:
        card.legend.append(Key(f"At {exact(view.run_time)} s", INK[view.theme], mark="dashed"))


@card("Both designs")
def overlay(view: View, card: Card) -> Traces | None:
    """The same run of two designs, channel by channel."""
    card.hidden, card.controls = not view.other_run, [_CLOSE]
    if card.hidden:
        return None
    sensor, other = _sensors(view)[0], other_design(view)
    card.title, card.note = view.run or view.other_run, f"{sensor} · without PSF"
    theirs = other.sensors().set_index("sensor")["unit"].rename(str.casefold).get(sensor.casefold(), "")
    unit = view.design.sensors[sensor]["unit"]
    if theirs != unit:
        card.say("warning", f"{sensor} is in '{unit}' in {view.workbook}, and in '{theirs}' in {view.other}.")
    if not view.run:
        card.say("muted", f"Only {view.other} has this run.")
    sides = [(view.workbook, view.windless, view.run), (view.other, other, view.other_run)]
    channels: dict[int, list[SampledLine]] = {}
    for side, (name, project, run) in enumerate(sides):
        for number, signal in enumerate(_signals(project.series(run, sensor))) if run else ():
            channels.setdefault(number, []).append(signal._replace(colour=distinct(side)))
        if run:
            card.legend.append(Key(name, distinct(side), mark="line"))
    traces = [Trace(with_unit(signals[0].name, unit), signals) for signals in channels.values()]
    return Traces((view.other_run, sensor), _marked(traces), None, INK[view.theme])


@card("This run's Markov matrix")
def run_markov(view: View, card: Card) -> Plot | None:
    sensor = _sensors(view)[0]
    card.hidden = bool(view.other_run) or not (
        view.run in view.design.runs.index and view.design.sensors[sensor]["fatigue"]
    )
    if card.hidden:
        return None
    card.note = f"{sensor} · cycles, with no weight or PSF"
    # Which of several channels governs depends on the wind.
    return markov_plot(
        view, card, sensor, card.take_result(view.project.markov(sensor, run=view.run, bins=view.bins)), 260
    )


CARDS = [run_list, time_series, overlay, run_markov]


def following_sensor(view: View, changes: Changes) -> Changes:
    """The further changes by which an open run, or list of runs, follows the choice of another sensor."""
    if changes.keys() & {"run", "list_sensor", "workbook"}:
        return {}
    if changes.get("detail") in view.design.details and view.list_detail:
        return {"list_detail": changes["detail"]}
    if changes.get("sensor"):
        return _showing(view, changes["sensor"])
    if "sensors" in changes and view.list_sensor and set(changes["sensors"]) <= view.design.sensors.keys():
        try:
            return _showing(view, focus(view.with_changes(**changes), "fatigue"))
        except Empty:  # None of the chosen sensors has damage to list the runs by.
            return CLOSE_LIST
    return {}


def _showing(view: View, sensor: str) -> Changes:
    changes: Changes = {"list_sensor": sensor} if view.list_sensor else {}
    if (view.run or view.other_run) and view.run_sensors != (sensor,):
        changes |= {"run_sensors": (sensor,), "run_time": None}  # The marked instant was the other sensor's.
    return changes
