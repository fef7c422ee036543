"""A workbook's runs joined to their stored numbers. Every what-if and edit of the workbook shares one."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from operator import itemgetter
from pathlib import Path
from threading import RLock
from typing import Any, TypeVar, cast
from weakref import WeakKeyDictionary

import numpy as np
import pandas as pd

from loadlens.core.analysis.statistics import MOMENTS
from loadlens.core.campaign.cases import Runs
from loadlens.core.campaign.matching import Matching, match_runs, with_binned_records
from loadlens.core.campaign.mixed_sensors import split_sensors
from loadlens.core.model import advice
from loadlens.core.model.arrays import Bools, Bytes, Floats, Ints
from loadlens.core.model.basis import DesignBasis, Sensor
from loadlens.core.model.errors import Cell, Finding, InputError, WorkbookError
from loadlens.core.model.pace import paced, pause
from loadlens.core.model.scatter import ScatterTable
from loadlens.core.model.signal import Ref, Signal
from loadlens.core.store.build import Progress, build
from loadlens.core.store.channels import Layout, any_has, fault_in_all
from loadlens.core.store.entries import Entries
from loadlens.core.store.fingerprint import fingerprint
from loadlens.core.store.folder import Store
from loadlens.core.store.follow import follow_runs, keep_without_modules
from loadlens.core.store.listing import Listing, Stamp, list_results
from loadlens.core.store.moves import MoveRecord
from loadlens.core.store.recipes import Recipe
from loadlens.core.store.segment import Note
from loadlens.core.store.sensor_recipes import moments, standard
from loadlens.core.store.snapshot import Snapshot, StoreChangedError
from loadlens.core.workbook import read_workbook, show_formula

T = TypeVar("T")


@dataclass(frozen=True)
class Build:
    """The step that reads a campaign's runs into the store, for what they lack of some recipes."""

    campaign: "Campaign"
    recipes: Sequence[Recipe]

    @property
    def runs(self) -> int:
        """How many runs it has to read."""
        return self.campaign.runs_lacking(self.recipes)

    def run(self, progress: Progress | None = None) -> int:
        """Gives the number of runs that were read."""
        return self.campaign.read_runs(self.recipes, progress)


class NotStoredError(InputError):
    """A result needs numbers that the store lacks, and the project was told not to read runs by itself.

    A `Project` raises it if it was opened with `build=False` or `on_demand=False`.
    """

    def __init__(self, campaign: "Campaign", recipes: Sequence[Recipe]) -> None:
        super().__init__(
            f"The store {campaign.store.folder} lacks numbers that this needs, such as those for a new "
            f"sensor, slope or counting method. {advice.LEAVE_OUT_NO_BUILD}"
        )
        self._lacking = Build(campaign, recipes)

    def build(self, progress: Progress | None = None) -> None:
        """Read the runs for what is lacking. The same request then succeeds.

        Parameters
        ----------
        progress : callable, optional
            Is called with the number of runs read and the number to read.
        """
        self._lacking.run(progress)


def lacking_build(error: NotStoredError) -> Build:
    """The step that stores what a refused request needs."""
    return error._lacking


@dataclass(frozen=True)
class Access:
    """Where the store is, and when and how runs may be read into it.

    `guard` raises for a result file that may not be read. With `fit_later`, a result that needs many surfaces
    fitted raises `NotFittedError` in place of waiting for them.
    """

    store: Path | None = None
    build: bool = True
    on_demand: bool = True
    jobs: int | None = None
    progress: Progress | None = None
    scheduler: str | None = None
    guard: Callable[[Path], object] | None = None
    fit_later: bool = False


class Campaign:
    """Making one matches the files to the workbook, and reads no run. `first_build` and `take_channels` follow.

    `gone` marks runs whose files have vanished, and `stale` those that changed after they were stored.
    """

    def __init__(self, basis: DesignBasis, access: Access, listing: Listing | None = None) -> None:
        self.basis, self.access = basis, access
        self.listing = listing or list_results(basis.results, stamped=True)
        self.listing.guard = access.guard
        self.store = Store(self.listing, access.store)
        if not access.build:
            keep_without_modules(self.store)
        follow_runs(self.store, remember=access.build)
        matching = match_runs(basis, self.listing.members, self.store.vanished())
        self.findings = [*self.listing.findings, *matching.findings]
        if not len(matching.ids):
            raise InputError(_why_no_runs(basis, self.findings, self.store.folder))
        if basis.needs_channels:
            self.basis = basis = read_workbook(basis.path, self._channel_test(matching.files.tolist()))
        pause()
        self.runs, files = Runs(basis, matching), matching.files.tolist()
        now = list(map(self.listing.stamps.get, files))
        used = cast(list[Stamp], now)
        self.gone, self.stale = np.zeros((2, len(files)), dtype=bool)
        if not (access.build and all(now)):
            stored = map(self.store.stamps().get, files)
            used = [(a or b if access.build else b or a) or (0, 0) for a, b in zip(now, stored, strict=True)]
            self.gone = np.array([stamp is None for stamp in now])
            self.stale = ~self.gone & np.array([a != b for a, b in zip(now, used, strict=True)])
        sizes, mtimes = (list(map(itemgetter(part), used)) for part in (0, 1))
        windows = np.array([(case.settling, case.duration) for case in basis.cases], dtype=float)[matching.row]
        windows[:, 0] = np.where(np.isnan(matching.settling), windows[:, 0], matching.settling)
        self._unbinned = matching if any(case.measured for case in basis.cases) else None
        #: What to store with any other numbers that are found lacking: those of sensors that were added by an edit.
        self._added: Sequence[Recipe] = ()
        self._attach(Entries(files, sizes, mtimes, *windows.T))
        self._tried: set[str] = set()
        self._signal_facts: dict[Signal, tuple[str, str]] = {}
        self.runs_read = 0

    def _channel_test(self, files: list[str]) -> Callable[[str], bool]:
        """Tells whether the runs have a channel of some name: by the store, and by the first run that can be read."""
        found = {channels for segment in self.store.segments for channels in segment.layouts}
        for file in files if self.access.build else ():
            with suppress(InputError):  # The build names it as unreadable.
                found.add(self.listing.open(file).channels)
                break
        return partial(any_has, list(map(Layout, found)))

    @property
    def first_build(self) -> Build:
        """The step that brings the store up to date for the workbook."""
        return Build(self, standard(self.basis))

    def take_channels(self) -> None:
        """Hold the sensors against the stored runs' channels, split those of unlike quantities, and bin records."""
        if not self.access.build and not self.readable.any() and not self.snapshot.notes:
            raise NotStoredError(self, standard(self.basis))
        self._check_channels()
        self.basis = split_sensors(self.basis, self.labels, self.file_units)
        if self._unbinned:
            self._bin_records(self._unbinned)

    def _bin_records(self, matching: Matching) -> None:
        [wind] = (sensor for sensor in self.basis.sensors if sensor.name == self.basis.wind_sensor)
        [means] = self.values(moments(wind)[0], MOMENTS.index("mean"), MOMENTS.index("mean") + 1)
        self.runs, self._unbinned = Runs(self.basis, with_binned_records(self.basis, matching, means)), None

    def with_sensors(self, sensors: Sequence[Sensor]) -> "Campaign":
        """The same runs and store with more sensors. No run is read until a result needs them."""
        other = object.__new__(Campaign)
        vars(other).update(vars(self), _described={}, _signal_facts=dict(self._signal_facts))
        other.basis = replace(self.basis, sensors=(*self.basis.sensors, *sensors))
        other._check_channels()
        other.basis = split_sensors(other.basis, other.labels, other.file_units)
        other._added = standard(replace(self.basis, sensors=tuple(sensors), details=(), bearings=()))
        return other

    def with_scatter(self, table: ScatterTable) -> "Campaign":
        """The same runs and store, weighted by another scatter table."""
        other = object.__new__(Campaign)
        vars(other).update(vars(self), runs=self.runs.with_scatter(table))
        return other

    def _attach(self, entries: Entries) -> None:
        self.snapshot, self.lock = Snapshot(self.store, entries), RLock()
        self._described: dict[str, tuple[list[str], list[str], str]] = {}
        #: For each campaign that this was compared with, the position there of each run's twin.
        self.twins: WeakKeyDictionary[Campaign, Ints] = WeakKeyDictionary()

    def __getstate__(self) -> tuple[dict[str, Any], Entries, list[MoveRecord]]:
        """Another process gets the same runs in the same state, and takes their numbers from the store."""
        attributes = {
            name: value for name, value in vars(self).items() if name not in ("store", "snapshot", "lock", "twins")
        }
        attributes["access"] = replace(self.access, progress=None)
        return attributes, self.snapshot.entries, self.store.unwritten

    def __setstate__(self, state: tuple[dict[str, Any], Entries, list[MoveRecord]]) -> None:
        vars(self).update(state[0])
        self.store = Store(self.listing, self.access.store, state[2])
        self._attach(state[1])
        self._tried = {""} if self._tried else set()  # So that what the store has lost meanwhile is noticed.

    @property
    def readable(self) -> Bools:
        return self.snapshot.layout >= 0

    @property
    def duration(self) -> Floats:
        return self.snapshot.facts["t_end"] - self.snapshot.facts["t0"]

    def note(self, run: int) -> Note:
        return self.snapshot.notes.get(run, Note())

    def _to_read(self) -> Bools:
        """A run that could not be read is tried by the first build only."""
        return ~self.gone & ~self.stale & (self.readable if self._tried else True)

    def runs_lacking(self, recipes: Sequence[Recipe]) -> int:
        with self.lock:
            return sum(len(runs) for _, runs in self.snapshot.lacking(recipes, self._to_read()))

    def read_runs(self, recipes: Sequence[Recipe], progress: Progress | None) -> int:
        with self.lock:
            access = self.access
            count = build(self.snapshot, recipes, self._to_read(), access.jobs, progress, access.scheduler)
            self._tried.update(recipe.key for recipe in recipes)
            return count

    def rescan(self) -> None:
        """Take in what another process has stored."""
        with self.lock:
            self.store.scan()
            self.snapshot.refresh()

    def require(self, recipes: Sequence[Recipe]) -> None:
        """See that the store has been through these recipes, for every run that can still be read."""
        untried = [recipe for recipe in recipes if recipe.key not in self._tried]
        if untried and self.snapshot.lacking(untried, self.readable & ~self.gone & ~self.stale):
            untried = list(dict.fromkeys([*untried, *self._added]))
            if not (self.access.build and self.access.on_demand):
                raise NotStoredError(self, untried)
            self.read_runs(untried, self.access.progress)
        self._tried.update(recipe.key for recipe in untried)

    def verify(self) -> None:
        """Check every checksum of the store, and hold each run's files against their stored fingerprint.

        What was damaged is read again, if runs may be read. A file that was rewritten with its old size and time
        is marked in `snapshot.rewritten`, and in the store too, so that every later result names it.
        """
        with self.lock:
            snapshot = self.snapshot
            if not self.store.verify():
                self.rescan()
                self._tried = {""}
                if self.access.build:
                    self.require(standard(self.basis))
            rewritten = np.zeros(len(self.gone), dtype=bool)
            known = ~(self.gone | self.stale | snapshot.rewritten | np.isnan(snapshot.fingerprints))
            for run in paced(np.flatnonzero(known).tolist(), 20):
                entry = snapshot.entries[run]
                rewritten[run] = fingerprint(self.listing, entry.file, entry.size) != snapshot.fingerprints[run]
            if rewritten.any():
                snapshot.rewritten |= rewritten
                if self.access.build:
                    build(snapshot, [], rewritten, self.access.jobs, None, again=True)
                snapshot.refresh()

    def _from_store(self, recipe: Recipe, read: Callable[[], T]) -> T:
        """Read from the store. What a damaged segment held is computed again, and what was pruned is not."""
        while True:
            self.require([recipe])
            try:
                return read()
            except StoreChangedError:
                self._tried = {""}
                self.require([*standard(self.basis), recipe] if self.access.build else [recipe])

    def values(self, recipe: Recipe, first: int = 0, stop: int | None = None) -> Floats:
        """A row for each field from `first` to `stop`, and a column for each run."""
        return self._from_store(recipe, lambda: self.snapshot.values(recipe, first, stop))

    def of_runs(self, recipe: Recipe, first: int, stop: int, wanted: Bools) -> Floats:
        """As `values`, but only the columns of the `wanted` runs hold."""
        return self._from_store(recipe, lambda: self.snapshot.of_runs(recipe, first, stop, wanted))

    def of_run(self, recipe: Recipe, run: int) -> Floats:
        return self._from_store(recipe, lambda: self.snapshot.of_run(recipe, run))

    def packed(self, recipe: Recipe, wanted: Bools | None = None) -> tuple[Bytes, Ints]:
        """A recipe's bytes and each run's stretch. Ask for its `values` afterwards: this may find some lost."""
        return self._from_store(recipe, lambda: self.snapshot.packed(recipe, wanted))

    def layouts(self) -> list[tuple[int, Layout]]:
        """The lists of channels that the runs have, by number, the commonest first."""
        codes, numbers = pd.factorize(self.snapshot.layout[self.readable])
        order = np.argsort(-np.bincount(codes), kind="stable")
        return [(number, self.snapshot.layouts[number]) for number in numbers[order].tolist()]

    def _check_channels(self) -> None:
        """Refuse a sensor that no run can give, and take the others' names and units from the runs.

        Many workbooks keep the nested sensors of a template that their runs do not have. Those only warn.
        """
        layouts = [layout for _, layout in self.layouts()]
        problems = []
        for sensor in self.basis.sensors:
            if sensor.nested and self._left_out(sensor, layouts):
                continue
            layout = next((layout for layout in layouts if not layout.fault(sensor.signals)), None)
            if layout:
                self._signal_facts.update({s: (_label(s, layout), layout.unit(s)) for s in sensor.signals})
            elif fault := fault_in_all(layouts, sensor.signals):
                problems.append((channel_cell(sensor), fault))
        if problems:
            raise WorkbookError(self.basis.path, problems)

    def _left_out(self, sensor: Sensor, layouts: list[Layout]) -> bool:
        """Take a nested sensor and its bearing out of the basis, with a warning, if no run has its channels."""
        basis = self.basis
        own = [bearing for bearing in basis.bearings if bearing.by_stretches and bearing.sources[1].name == sensor.name]
        fault = fault_in_all(layouts, [*sensor.signals, *(s for bearing in own for s in bearing.sources[0].signals)])
        if fault:
            message = f"{channel_cell(sensor)}: {fault} The sensor {sensor.name} is left out."
            self.findings = [*self.findings, Finding("warning", "channel", message)]
            sensors = tuple(other for other in basis.sensors if other is not sensor)
            self.basis = replace(basis, sensors=sensors, bearings=tuple(b for b in basis.bearings if b not in own))
        return bool(fault)

    def _describe(self, sensor: Sensor) -> tuple[list[str], list[str], str]:
        """No edit changes what this rests on, so it is kept by name."""
        if sensor.name not in self._described:
            plain = [show_formula(signal.formula) for signal in sensor.signals]
            facts = [
                self._signal_facts.get(signal, (formula, ""))
                for signal, formula in zip(sensor.signals, plain, strict=True)
            ]
            names, units = [name for name, _ in facts], [unit for _, unit in facts]
            if len(set(names)) < len(names):
                names = [
                    name if name == formula else f"{name} {formula}" for name, formula in zip(names, plain, strict=True)
                ]
            self._described[sensor.name] = names, units, sensor.unit or ", ".join(dict.fromkeys(filter(None, units)))
        return self._described[sensor.name]

    def labels(self, sensor: Sensor) -> list[str]:
        """A name for each of a sensor's channels. Where they are all alike, their numbers are added."""
        return self._describe(sensor)[0]

    def file_units(self, sensor: Sensor) -> list[str]:
        return self._describe(sensor)[1]

    def unit(self, sensor: Sensor) -> str:
        return self._describe(sensor)[2]


def open_campaign(basis: DesignBasis, access: Access) -> Campaign:
    """Match the runs, build the store if `access` allows it, and take the channels."""
    campaign = Campaign(basis, access)
    if access.build:
        campaign.runs_read = campaign.first_build.run(access.progress)
    campaign.take_channels()
    return campaign


def channel_cell(sensor: Sensor) -> Cell:
    cells = [sensor.cells[name] for name in ("expression", "nr") if name in sensor.cells]
    return next((cell for cell in cells if cell.text), Cell("Sensors", "", sensor.name))


def _label(signal: Signal, layout: Layout) -> str:
    return layout.used(signal)[0].name if isinstance(signal.formula, Ref) else show_formula(signal.formula)


def _why_no_runs(basis: DesignBasis, findings: list[Finding], store: Path) -> str:
    place = f"{basis.path}, {basis.cells['res_path']}" if "res_path" in basis.cells else str(basis.path)
    if findings and basis.results.is_dir():
        return f"{place}: no row of the DLC sheet claims a run in {basis.results}. {findings[0].message}"
    kind = f"{basis.res_ext} files" if basis.res_ext else "result files"
    state = f"has no {kind}" if basis.results.is_dir() else "does not exist"
    return (
        f"{place}: the results folder {basis.results} {state}, and the store {store} has no runs. "
        f"Set the variable res_path, relative to the workbook. {advice.OTHER_STORE}"
    )
