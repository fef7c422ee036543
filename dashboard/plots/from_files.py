"""Plots that show a file's own samples: time series, the workbench's and short-term responses."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from loadlens.core import InputError, Project, Recording, Responses
from loadlens.core.campaign.arguments import instance
from loadlens.dashboard.cards.content import Card, Key
from loadlens.dashboard.cards.plots import Axis, Plot, lines
from loadlens.dashboard.pages.response import plots as response_plots
from loadlens.dashboard.pages.workbench.files import Shown
from loadlens.dashboard.pages.workbench.plots import Curve, is_wind
from loadlens.dashboard.plots.from_cards import Drawing, doubts_of
from loadlens.dashboard.report.detached import FixedCatalogue
from loadlens.dashboard.runtime.allowed_paths import AllowedPaths
from loadlens.dashboard.state.selection import Selection
from loadlens.dashboard.state.view import BaseView
from loadlens.dashboard.style.colours import distinct
from loadlens.dashboard.style.text import with_unit


def of_series(source: Project | Recording, names: str | Sequence[str], run: str | None) -> Drawing:
    names, plots = [names] if isinstance(names, str) else list(names), []
    if isinstance(source, Recording) == (run is not None) or not names:
        raise InputError("Give a project with a sensor and a run, or a recording with a channel.")
    for name in names:
        if isinstance(source, Recording):
            frame = source.series(name)
            frame, unit = (
                frame.set_index(frame.columns[0]),
                source.channels().set_index("key")["unit"][frame.columns[-1]],
            )
        else:
            evaluation = instance("source", source, Project, "a Project or a Recording")._evaluation
            frame, unit = source.series(str(run), name), evaluation.campaign.unit(evaluation.quantity(name))
        keys = [Key(str(channel), distinct(number), mark="line") for number, channel in enumerate(frame)]
        signals = lines(
            [frame.index] * len(keys), frame.to_numpy().T, line_color=[key.colour for key in keys], line_width=1
        )
        plots.append(
            Plot(
                [signals],
                Axis("Time [s]"),
                Axis(with_unit(str(name), unit)),
                legend=keys[: len(keys) * (len(keys) > 1)],
            )
        )
    warnings = source.info()["warnings"] if isinstance(source, Recording) else []
    return Drawing(plots, run or source.name, (), warnings)  # type: ignore[union-attr]


def _curves(recording: Recording, channels: str | Sequence[str]) -> list[Curve]:
    keys = recording.series(channels, limit=0).columns[1:]
    units = recording.channels().set_index("key")["unit"]
    if keys.empty:
        raise InputError("Give at least one channel besides the time.")
    return [Curve(Shown(recording.name, recording, key, units[key]), key, distinct(n)) for n, key in enumerate(keys)]


def of_channels(
    make: Callable[[BaseView, Card, list[Curve]], Plot],
    recording: Recording,
    channels: str | Sequence[str],
    **options: Any,
) -> Drawing:
    """One plot of all the channels, as the workbench overlays them. `options` are that page's."""
    curves, card = _curves(instance("recording", recording, Recording, "a Recording"), channels), Card("")
    if options.get("kaimal") and not any(is_wind(curve.shown) for curve in curves):
        raise InputError("A Kaimal spectrum needs a channel in m/s.")
    catalogue = FixedCatalogue(Path(), AllowedPaths([]), [], {}, False)
    plot = make(BaseView(catalogue=catalogue, selection=Selection().with_changes(**options)), card, curves)
    mark: Any = "box" if plot.layers[0].glyph == "quad" else "line"
    keys = [Key(curve.name, curve.colour, mark=mark) for curve in curves if len(curves) > 1 or plot.legend]
    doubts = [*recording.info()["warnings"], *doubts_of(card)]
    return Drawing([replace(plot, legend=[*keys, *plot.legend])], recording.name, (), doubts)


def of_response(responses: Responses, case: str | None, name: str, fits: bool) -> Drawing:
    """`case` may be left out where the file has only one."""
    table = instance("responses", responses, Responses, "a Responses").table()
    if case is None and table["case"].nunique() > 1:
        raise InputError(f"Give a case, such as '{table['case'].iloc[0]}'. The file has {table['case'].nunique()}.")
    case = table["case"].iloc[0] if case is None else str(case)
    curves = responses.curves(case, name)
    rows = response_plots.titled(table[(table["case"] == case) & (table["response"] == name)])
    first = rows.iloc[0]
    if not (curves["source"] == "extreme").any():
        raise InputError(first["problem"] if isinstance(first["problem"], str) else "No method has a fit.")
    doubts = [*responses.warnings, response_plots.short_record(first["duration"], responses.period)]
    doubts += [f"{row.title}: {row.caution}" for row in rows.dropna(subset="caution").itertuples()]
    label = with_unit(first["name"], first["unit"])
    plots = response_plots.evidence(curves, label) if fits else [response_plots.comparison(curves, label)]
    return Drawing(plots, f"The extreme in case {case}", (), list(filter(None, doubts)))
