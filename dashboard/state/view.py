"""A user's choices joined to the project that they describe."""

from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from typing import Any, Self, TypeVar, cast
from weakref import WeakValueDictionary

import numpy as np
import pandas as pd

from loadlens.core import InputError, Project
from loadlens.core.analysis.wind import matching_weibull
from loadlens.core.model.basis import DesignBasis
from loadlens.core.model.components import Detail, Part
from loadlens.core.results.components.sums import rated_parts
from loadlens.core.results.tags import runs_with
from loadlens.core.store.listing import Listing
from loadlens.core.workbook.scatter.headings import numeric_level
from loadlens.dashboard.runtime.catalogue import Catalogue, WorkbookState
from loadlens.dashboard.state.options import NAMES_SENSORS, OPTIONS, Changes, has_trait
from loadlens.dashboard.state.scenarios import Scenarios
from loadlens.dashboard.state.selection import Edits, Selection, without_sensors
from loadlens.dashboard.state.tracking import UserCache
from loadlens.dashboard.style.colours import fatigue_first_colours

T = TypeVar("T")

_SHARED: WeakValueDictionary[Hashable, Any] = WeakValueDictionary()


@dataclass(frozen=True, eq=False)
class Design:
    """What a workbook says under one set of edits. `original` is the same with none."""

    project: Project
    edits: Edits
    unedited: "Design | None" = None

    @property
    def original(self) -> "Design":
        return self.unedited or self

    def with_edits(self, edits: Edits) -> "Design":
        if edits == self.edits:
            return self
        return Design(self.original.project.edit(**edits), edits, self.original) if edits else self.original

    @property
    def basis(self) -> DesignBasis:
        return self.project._evaluation.basis

    @cached_property
    def details(self) -> dict[str, Detail]:
        return {detail.name: detail for detail in self.basis.details}

    @cached_property
    def rated(self) -> list[Part]:
        """The details and the bearings that get a verdict."""
        return rated_parts(self.project._evaluation)

    @cached_property
    def conditions(self) -> dict[str, dict[Any, Any]]:
        """Those that its surfaces follow."""
        return {row["condition"]: row for row in self.project.conditions().to_dict("records")}

    def runs_with(self, tags: Iterable[str]) -> pd.Index:
        """The names of the runs that have all these tags, each written as `hs=2`, `hs=1..2` or, for none, `hs=`."""
        names, kept = self.runs.index, np.ones(len(self.runs), dtype=bool)
        for tag, _, text in (written.partition("=") for written in tags):
            level = numeric_level(text)
            kept &= runs_with(self.project._evaluation, tag, (text or None) if level is None else level)
        return names[kept]

    @cached_property
    def sensors(self) -> dict[str, dict[Any, Any]]:
        return {row["sensor"]: row for row in self.project.sensors().to_dict("records")}

    @cached_property
    def marked(self) -> Callable[[tuple[str, ...], tuple[str, ...]], list[str]]:
        """Gives those of some sensors, or else of all, that have any of some marks."""
        sensors = self.sensors
        return lru_cache(32)(lambda names, marks: [n for n in names or sensors if any(map(sensors[n].get, marks))])

    def with_components(self, chosen: tuple[str, ...]) -> tuple[str, ...]:
        """A chosen sensor of unlike channels brings its components along, unless some of those are chosen too."""
        names = []
        for name in chosen:
            components = [component for component, sensor in self.sensors.items() if sensor["whole"] == name]
            names += [name] if set(components) & set(chosen) else [name, *components]
        return tuple(names)

    @cached_property
    def dlcs(self) -> dict[str, dict[Any, Any]]:
        return {row["dlc"]: row for row in self.project.dlcs().drop(columns="hours").to_dict("records")}

    @cached_property
    def runs(self) -> pd.DataFrame:
        """By name: each run's DLC, wind speed, duration and status."""
        return self.project.weights().set_index("run")[["dlc", "wsp", "duration", "status"]]

    @cached_property
    def statuses(self) -> dict[Any, int]:
        return self.runs["status"].value_counts().to_dict()

    @cached_property
    def colours(self) -> dict[str, str]:
        return fatigue_first_colours({name: dlc["load"] for name, dlc in self.dlcs.items()})


def shared(make: Callable[..., T], *arguments: Hashable) -> T:
    """What `make` gives, the same for all users for as long as one of them holds it. None may change it."""
    found = _SHARED.get((make, *arguments))
    return _SHARED.setdefault((make, *arguments), make(*arguments)) if found is None else found


def _unedited(project: Project) -> Design:
    return Design(project, {})


@dataclass(frozen=True, kw_only=True)
class BaseView:
    """All that a page without a workbook has. The selection's options are its attributes too.

    `opened` is the workbook's design, if one is open.
    """

    catalogue: Catalogue
    selection: Selection = field(default_factory=Selection)
    cache: UserCache = field(default_factory=UserCache)
    opened: Design | None = None

    def __getattr__(self, name: str) -> Any:
        return getattr(self.selection, name)

    def with_changes(self, **changes: Any) -> Self:
        """The view under other options, which must leave the project as it is."""
        return replace(self, selection=self.selection.with_changes(**changes))

    @property
    def results(self) -> Listing:
        """The served result files. A reload gives a new listing, and so all that came from it is read again."""
        return self.catalogue.results()

    @property
    def states(self) -> list[WorkbookState]:
        return [self.catalogue.state(name) for name in self.catalogue.names]

    @property
    def full_view(self) -> Self:
        """The view itself, in place of the `Reads` that a card is given. The card then follows every change."""
        return self


@dataclass(frozen=True, kw_only=True)
class View(BaseView):
    """`project` has every choice applied. `design_wind` keeps the workbook's wind, and `windless` all its climate.

    What is taken from those two is not computed again while a slider moves.
    """

    design: Design
    windless: Project
    design_wind: Project
    project: Project

    @property
    def shape(self) -> float:
        """The sliders' k."""
        return weibull_of(self, self.design.original.project)[1]

    @property
    def lifetime(self) -> float:
        """The years that are asked for."""
        return cast(float, self.design_wind.settings["years"])

    @property
    def saved(self) -> tuple[str, ...]:
        """Changes whenever anyone saves or deletes a scenario of this workbook."""
        return scenarios_of(self).ids()


def scenarios_of(view: View) -> Scenarios:
    return Scenarios(view.catalogue.root / view.workbook, view.catalogue.allowed.check)


def weibull_of(selection: Selection | BaseView, project: Project) -> tuple[float, float]:
    """The sliders' A and k. A site shows those nearest to its wind, and a workbook with no Weibull class I."""
    if selection.site:
        like = matching_weibull(selection.site.sectors)
        return like.a, like.k
    stated = cast(tuple[float, float] | None, project.settings["weibull"]) or (11.2838, 2.0)
    return stated[0] if selection.a is None else selection.a, stated[1] if selection.k is None else selection.k


class Viewer:
    """Makes one user's views of one project. A choice that the project refuses keeps its last value."""

    def __init__(self, project: Project, catalogue: Catalogue) -> None:
        self.base = project
        same: Changes = dict.fromkeys(("windless", "design_wind", "project"), project)
        self.last = View(design=shared(_unedited, project), **same, catalogue=catalogue)

    def _view(self, selection: Selection) -> View:
        last, design = self.last, self.last.design.with_edits(selection.edits)
        for name, value in selection.chosen.items():
            if not has_trait(name, NAMES_SENSORS):
                continue
            for sensor in value if isinstance(value, tuple) else filter(None, [value]):
                if sensor not in design.sensors:
                    raise InputError(f"The workbook has no sensor '{sensor}'.")

        def given(*names: str) -> tuple[Changes, bool]:
            values = {name: getattr(selection, name) for name in names}
            return values, all(value == getattr(last, name) for name, value in values.items())

        methods, same = given("psf_fatigue", "rainflow", "channels")
        windless = last.windless if same and design is last.design else design.project.what_if(**methods)
        life, same = given("years", "fold_tails", "renormalise", "conditions")
        design_wind = last.design_wind if same and windless is last.windless else windless.what_if(**life)
        _, same = given("a", "k", "site")
        weibull = None if (selection.a, selection.k) == (None, None) else weibull_of(selection, self.base)
        same = same and design_wind is last.design_wind
        project = last.project if same else design_wind.what_if(weibull=weibull, site=selection.site)
        selection = selection.with_changes(sensors=design.with_components(selection.sensors))
        return replace(
            last, selection=selection, design=design, windless=windless, design_wind=design_wind, project=project
        )

    def view(self, selection: Selection) -> tuple[View, Changes, list[str]]:
        """The view, the choices that had to be taken back for it, and why."""
        undone = self._without_removed_sensors(selection)
        selection, problems = selection.with_changes(**undone), []
        if selection.page != self.last.page:
            self.last.cache.leave_page()
        try:
            self.last = self._view(selection)
        except InputError:
            for name in ("edits", *(name for name in OPTIONS if name != "edits")):  # Others may name an added sensor.
                if getattr(selection, name) == getattr(self.last, name):
                    continue
                try:
                    self.last = self._view(self.last.selection.with_changes(**{name: getattr(selection, name)}))
                except InputError as error:
                    refused = self._edit_by_edit(selection.edits) if name == "edits" else [error]
                    undone[name] = getattr(self.last, name)
                    problems += [f"{refusal} That choice is not applied." for refusal in refused]
        return self.last, undone, problems

    def _without_removed_sensors(self, selection: Selection) -> Changes:
        """An added sensor that has just been removed leaves every choice too, with its components."""
        removed = self.last.edits.get("sensors", {}).keys() - selection.edits.get("sensors", {}).keys()
        if not removed:
            return {}
        known = self.last.design.sensors.items()
        return without_sensors(selection, [name for name, row in known if {name, row["whole"]} & removed])

    def _edit_by_edit(self, edits: Edits) -> list[InputError]:
        """Make all the edits that hold, so that one stale edit does not take the others with it."""
        before, made, refused = self.last.edits, dict[str, Any](), []
        kinds = sorted(edits, key=lambda kind: kind != "sensors")
        for kind, key, value in ((name, *pair) for name in kinds for pair in edits[name].items()):
            tried = {"sensors": dict(made.get("sensors", {}))}  # Any edit may name a sensor that is added.
            tried.setdefault(kind, {})[key] = value
            try:
                self.base.edit(**tried)
            except InputError as error:
                refused.append(error)
                if key not in before.get(kind, {}):
                    continue
                value = before[kind][key]
            made.setdefault(kind, {})[key] = value
        self.last = self._view(self.last.selection.with_changes(edits=made))
        return refused
