"""The cards that show the chosen channels and their statistics."""

import pandas as pd

from loadlens.core import InputError
from loadlens.dashboard.cards.columns import UNIT, numbers
from loadlens.dashboard.cards.content import Card, Column, Control, Table, button, choose
from loadlens.dashboard.cards.plots import Plot, Traces
from loadlens.dashboard.cards.spec import Body, card
from loadlens.dashboard.pages.workbench import files, plots
from loadlens.dashboard.pages.workbench.files import edited, offer_resampling, plotted_keys
from loadlens.dashboard.pages.workbench.tools import preview_is_drawn
from loadlens.dashboard.state.options import Changes
from loadlens.dashboard.state.view import BaseView
from loadlens.dashboard.style.text import exact, typed_number, with_unit

_MODES = {name: name.capitalize() for name in ("time", "spectrum", "scatter", "histogram", "rainflow", "values")}
#: The card's title in each mode, which also names its CSV file.
TITLES = {
    "time": "Time series",
    "spectrum": "Spectrum",
    "scatter": "Scatter and binned means",
    "histogram": "Histogram",
    "rainflow": "Rainflow cycles",
    "values": "Values",
}
_LAYOUTS = {name: name.capitalize() for name in ("stacked", "overlaid", "grid")}


def typed(label: str, name: str, value: float | None, optional: bool = False) -> Control:
    def apply(text: str) -> Changes:
        return {name: None if optional and not text.strip() else typed_number(text)}

    return Control("number", label, apply, "" if value is None else exact(value))


def _counts(label: str, name: str, value: int, usual: tuple[int, ...]) -> Control:
    return choose("select", label, name, value, {count: str(count) for count in sorted({*usual, value})})


def _mode_options(view: BaseView) -> list[Control]:
    keys = {key: key for key in edited(view).first.channels()["key"]}
    time, *others = keys
    if view.mode == "time":
        options = [choose("select", "x", "across", view.across, {"": time, **{key: key for key in others}})]
        if not view.across:
            options.append(choose("segments", "Cycles", "cycles", view.cycles, {False: "Plain", True: "Worst cycles"}))
        if view.layout == "overlaid" and not view.across:
            plotted_channels = {key: key for key in plotted_keys(view)}
            options.append(
                choose(
                    "chips",
                    "Right axis",
                    "right",
                    [key for key in view.right if key in plotted_channels],
                    plotted_channels,
                )
            )
        return options
    if view.mode == "spectrum":
        return [
            _counts("Segments", "segments", view.segments, (1, 2, 4, 8, 16, 32, 64)),
            choose("select", "Log", "logs", view.logs, {"both": "Both axes", "y": "y only", "none": "Neither"}),
            choose("select", "Kaimal", "kaimal", view.kaimal, {"": "Off", "iec": "IEC", "ds472": "DS472"}),
            *([typed("L [m]", "length", view.length, optional=True)] if view.kaimal else []),
        ]
    if view.mode == "scatter":
        return [choose("select", "x", "against", view.against or next(iter(others), ""), keys)]
    counting = [choose("segments", "Counting", "counting", view.counting, {"astm": "ASTM", "windap": "Windap"})]
    bins = [_counts("Bins", "classes", view.classes, (10, 20, 40, 80, 160))]
    return {"histogram": bins, "rainflow": bins + counting}.get(view.mode, [])


def draw(view: BaseView, card: Card) -> Traces | list[Plot]:
    if view.mode in ("time", "values") and not (view.across and view.mode == "time"):
        return plots.over_time(view, card)
    make = {"spectrum": plots.spectrum, "histogram": plots.histogram, "rainflow": plots.rainflow}
    return plots.each_plot(view, card, make.get(view.mode, plots.against))


def _values(view: BaseView, card: Card) -> Table:
    recording = edited(view).first
    keys = [channel.key for channel in files.plotted(view)[0] if channel.recording is recording]
    frame, units = recording.series(keys, **plots.window(view)), recording.channels().set_index("key")["unit"]
    card.title = f"Values of {recording.name}"
    card.frame = frame if len(frame) <= 200_000 else None  # Download takes more.
    columns = [Column(key, with_unit(str(key), units[str(key)]), lambda value: exact(value, 9)) for key in frame]
    return Table(frame, columns, rows=15)


def _span(view: BaseView) -> str:
    if (view.start, view.end) == (None, None):
        return "the whole time"
    start = "the start" if view.start is None else f"{exact(view.start, 5)} s"
    return f"{start} to the end" if view.end is None else f"{start} to {exact(view.end, 5)} s"


@card("")
def plotted(view: BaseView, card: Card) -> Body:
    card.needs(edited, view)
    card.title = TITLES[view.mode]
    card.controls = [choose("segments", "Show", "mode", view.mode, _MODES)]
    if view.mode != "values":
        card.controls.append(choose("segments", "Layout", "layout", view.layout, _LAYOUTS))
    card.controls += _mode_options(view)
    if (view.start, view.end) != (None, None):
        card.note = f"From {_span(view)}" if view.mode != "time" or view.across else ""
        card.controls.append(button("Whole time", {"start": None, "end": None}))
    for message in files.plotted(view)[1]:
        card.say("warning", message)
    if view.mode == "spectrum" and view.kaimal and not any(map(plots.is_wind, files.plotted(view)[0])):
        card.say("muted", "The Kaimal spectrum is drawn for a channel in m/s. Tick one.")
    try:
        return _values(view, card) if view.mode == "values" else draw(view, card)
    except InputError as error:
        offer_resampling(view, card, error)
        raise


@card("Statistics")
def window_statistics(view: BaseView, card: Card) -> Table:
    recordings = card.needs(edited, view).recordings
    card.note, card.controls = (
        f"Over {_span(view)}. The DEL is a range, at 1 Hz, by ASTM",
        [typed("m", "slope", view.slope)],
    )
    if preview_is_drawn(view):
        card.say("warning", "These are without the previewed edit. Press Apply to take it in.")
    shown = files.plotted(view)[0]
    card.hidden = not shown
    parts = [
        channel.recording.statistics(channel.key, m=view.slope, **plots.window(view)).assign(file=channel.file)
        for channel in shown
    ]
    frame = pd.concat(parts or [edited(view).first.statistics([], m=view.slope)], ignore_index=True)
    card.frame = card.warn(frame.assign(problem=frame["problem"].replace("", None)))
    columns = ([Column("file", "File")] if len(recordings) > 1 else []) + [Column("key", "Channel"), UNIT]
    columns += numbers(min="Min", mean="Mean", max="Max", std="Std", **{f"del_m{view.slope:g}": "DEL"})
    columns += [Column(f"t_{kind}", f"Time of {kind} [s]", exact) for kind in ("min", "max")]
    return Table(frame, [*columns, Column("samples", "Samples", "{:,}".format)], rows=8)
