"""A page's card, filled for a project that no server has."""

import warnings
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

import holoviews as hv

from loadlens.core import InputError, Project, Sites, WindRecords
from loadlens.core.campaign.arguments import instance
from loadlens.core.model.errors import suggestion
from loadlens.dashboard.cards.content import Card, Empty, Key, Waiting
from loadlens.dashboard.cards.page import Part
from loadlens.dashboard.cards.plots import Plot
from loadlens.dashboard.cards.spec import Body, CardSpec
from loadlens.dashboard.plots.elements import overlay
from loadlens.dashboard.report.describe import fill
from loadlens.dashboard.report.detached import FixedCatalogue
from loadlens.dashboard.runtime.allowed_paths import AllowedPaths
from loadlens.dashboard.state.from_project import as_choices
from loadlens.dashboard.state.options import check_ranges
from loadlens.dashboard.state.view import Design, View, Viewer


class _AnySensor(Design):
    """As in the API, a sensor that is named need not be marked in the workbook."""

    @cached_property
    def marked(self) -> Callable[[tuple[str, ...], tuple[str, ...]], list[str]]:
        marked = super().marked
        return lambda names, marks: list(names) or marked(names, marks)


def _known(kind: str, name: object, names: Sequence[str]) -> str:
    """A page takes its first in place of one that it does not know. A plot must not."""
    for known in (known for known in names if known.casefold() == str(name).casefold()):
        return known
    close = suggestion(str(name), names) or f" It has {', '.join(names[:20]) or 'none'}."
    raise InputError(f"This project has no {kind} '{name}'.{close}")


def _view(project: Project, options: dict[str, Any]) -> View:
    own, selection = as_choices(project)
    basis, other = project._evaluation.basis, options.pop("other", None)
    others = {"the other design": instance("other", other, Project, "a Project")} if other else {}
    catalogue = FixedCatalogue(Path(), AllowedPaths([]), [], others, True)
    if "sites" in options:
        catalogue.given, catalogue.site_files = (
            instance("sites", options.pop("sites"), Sites, "what read_sites gives"),
            [""],
        )
    if "records" in options:
        catalogue.given = instance("records", options.pop("records"), WindRecords, "what read_wind_records gives")
    names = {
        **dict.fromkeys(("sensor", "x_sensor", "first", "second"), ("sensor", list(project.sensors()["sensor"]))),
        "detail": ("detail", [detail.name for detail in basis.details]),
        "bearing": ("bearing", [bearing.name for bearing in basis.bearings]),
        "pie": ("tag", ["dlc", "wsp", *project.tags]),
        "tag": ("tag", list(project.tags)),
    }
    options |= {key: _known(kind, options[key], known) for key, (kind, known) in names.items() if key in options}
    check_ranges(options)
    view, _, problems = Viewer(own, catalogue).view(selection.with_changes(**options))
    if problems:
        raise InputError(problems[0])
    view = replace(view, design=_AnySensor(view.design.project, view.design.edits, view.design.original))
    return view.with_changes(sensors=(view.sensor,)) if view.sensor else view


def _filled(part: Part, view: View) -> tuple[Card, Body]:
    while True:
        try:
            return (card := Card("")), fill(part, view, card)
        except Waiting as waiting:
            waiting.job.finished.wait()
        except Empty as empty:
            raise InputError(str(empty)) from None


class Drawing(NamedTuple):
    """A plot with a title or a legend of its own keeps that. `doubts` say what makes the numbers doubtful."""

    plots: Sequence[Plot]
    title: str
    legend: Sequence[Key]
    doubts: Sequence[str]


def doubts_of(card: Card) -> list[str]:
    return [text for tone, text in card.messages if tone in ("warning", "error")]


def drawn(drawing: Drawing, columns: int = 2, depth: int = 1) -> Any:
    """Each doubt is a warning, and the title points to it. `depth` calls lie between this and the user's line."""
    plots, title, legend, doubts = drawing
    for doubt in dict.fromkeys(doubts):
        warnings.warn(doubt, stacklevel=depth + 2)
    titles = [f"{plot.title or title}{' (see the warning)' * bool(doubts)}" for plot in plots]
    parts = [overlay(plot, own, plot.legend or legend) for plot, own in zip(plots, titles, strict=True)]
    return (
        parts[0]
        if len(parts) == 1
        else hv.Layout(parts).cols(columns).opts(backend="matplotlib", hspace=0.7, sublabel_format="")
    )


def chart(spec: CardSpec, project: Project, analysis: Any, **options: Any) -> Any:
    """`analysis` is the runs that it rests on, as for `Project.cautions`. An option that is None is not given."""
    view = _view(project, {name: value for name, value in options.items() if value is not None})
    about = view.sensor or view.detail or view.bearing or " and ".join(filter(None, (view.first, view.second)))
    card, body = _filled(Part(spec, variant=about), view)
    doubts = [*project.cautions(analysis), *doubts_of(card)]
    if not isinstance(body, Plot | list):
        raise InputError(doubts[-1] if doubts else f"This project has nothing to draw for: {card.title}.")
    return drawn(Drawing(body if isinstance(body, list) else [body], card.title, card.legend, doubts), depth=2)
