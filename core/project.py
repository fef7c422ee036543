"""The Python API."""

import copy
import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import wraps
from pathlib import Path
from typing import Any, BinaryIO, Literal, TypeVar, cast

import pandas as pd

from loadlens.core.analysis.rainflow import COUNTERS
from loadlens.core.campaign import arguments
from loadlens.core.campaign.arguments import choice, instance, number, numbers, whole
from loadlens.core.campaign.campaign import Access, Campaign, open_campaign
from loadlens.core.campaign.evaluation import Evaluation, Names
from loadlens.core.model.basis import Sensor
from loadlens.core.model.climate import Weibull
from loadlens.core.model.errors import Finding, InputError
from loadlens.core.model.signal import Ref, Signal
from loadlens.core.model.site import Turbine
from loadlens.core.results import design_basis, directions, edited_workbook, margins, production, series, statistics
from loadlens.core.results.checks import completeness, defects, outliers, sensor_checks
from loadlens.core.results.comparison import differences, pairing
from loadlens.core.results.comparison.loads import damage_table, load_table
from loadlens.core.results.fatigue import dels, spectra, uncertainty
from loadlens.core.results.suitability import climate_map, site_checks
from loadlens.core.results.suitability.sites import index_table, turbine_table, warning_table
from loadlens.core.results.ultimate import extrapolation, extremes, simultaneous
from loadlens.core.sites import Sites
from loadlens.core.store.build import Progress
from loadlens.core.store.prune import gone_runs, prune, undo_prune
from loadlens.core.workbench import Recording
from loadlens.core.workbook import read_workbook

_SEVERITIES = ("error", "warning", "info")


def _farm(sites: object) -> Sites:
    return instance("sites", sites, Sites, "what read_sites gives")


_Result = TypeVar("_Result", bound=Callable[..., pd.DataFrame])


def _rests_on(analysis: completeness.Analysis | None) -> Callable[[_Result], _Result]:
    """Mark a method whose frame gets a column `caution` while the runs of this analysis are incomplete."""

    def decorate(method: _Result) -> _Result:
        @wraps(method)
        def cautioned(project: "Project", *positional: Any, **keywords: Any) -> pd.DataFrame:
            return completeness.with_caution(method(project, *positional, **keywords), project.cautions(analysis))

        return cast(_Result, cautioned)

    return decorate


class Project:
    """A workbook, its runs and their store, under one climate. Results are pandas frames.

    A project never changes: `what_if` and `edit` return new ones, which share its store and are cheap.

    Opening brings the store up to date, unless `build` is false. A later request that needs the runs read
    again, such as for a new slope, reads them, or raises `NotStoredError` if `build` or `on_demand` is false.
    `progress` is called with the number of runs read and the number to read. Bad input raises `InputError`.
    """

    def __init__(
        self,
        workbook: str | os.PathLike[str],
        *,
        store: str | os.PathLike[str] | None = None,
        build: bool = True,
        on_demand: bool = True,
        jobs: int | None = None,
        progress: Progress | None = None,
        scheduler: str | None = None,
    ) -> None:
        jobs = None if jobs is None else whole("jobs", jobs)
        access = Access(None if store is None else Path(store), build, on_demand, jobs, progress, scheduler)
        self._evaluation = Evaluation.of(open_campaign(read_workbook(Path(workbook)), access))

    @classmethod
    def _of(cls, campaign: Campaign) -> "Project":
        project = cls.__new__(cls)
        project._evaluation = Evaluation.of(campaign)
        return project

    def _with(self, evaluation: Evaluation) -> "Project":
        other = copy.copy(self)
        other._evaluation = evaluation
        return other

    # Settings

    @property
    def settings(self) -> dict[str, object]:
        """The current value of every argument of `what_if`. `weibull` is None under a `site`, or if there is none."""
        evaluation = self._evaluation
        wind = evaluation.wind or evaluation.basis.weibull
        variables = {name: getattr(evaluation.basis, name) for name in arguments.VARIABLES}
        return {
            "weibull": (wind.a, wind.k) if isinstance(wind, Weibull) else None,
            "site": wind if isinstance(wind, Turbine) else None,
            **variables,
            "channels": evaluation.channels,
        }

    def what_if(
        self,
        *,
        weibull: tuple[float, float] | None = None,
        site: Turbine | None = None,
        years: float | None = None,
        fold_tails: bool | None = None,
        renormalise: bool | None = None,
        psf_fatigue: float | None = None,
        rainflow: Literal["astm", "windap"] | None = None,
        channels: Literal["worst", "mean"] | None = None,
    ) -> "Project":
        """The project under other settings. What is not given stays as it is.

        `weibull` is (A in m/s, k), and replaces every wind distribution of the workbook. So does `site`, a
        turbine such as `sites["T4"]`, with the sum of its sectors. Either replaces the other. `channels` says
        whether a sensor of several channels takes its worst channel's damage or their mean.
        """
        given = {
            "years": None if years is None else number("years", years),
            "psf_fatigue": None if psf_fatigue is None else number("psf_fatigue", psf_fatigue),
            "rainflow": choice("rainflow", rainflow, (None, *COUNTERS)),
            "fold_tails": choice("fold_tails", fold_tails, (None, True, False)),
            "renormalise": choice("renormalise", renormalise, (None, True, False)),
        }
        evaluation = self._evaluation
        if changes := {name: value for name, value in given.items() if value is not None}:
            evaluation = replace(evaluation, basis=replace(evaluation.basis, **changes))  # type: ignore[arg-type]
        if weibull is not None and site is not None:
            raise InputError("weibull and site are two climates. Give one of them.")
        if weibull is not None:
            evaluation = replace(evaluation, wind=arguments.weibull(weibull))
        if site is not None:
            evaluation = replace(
                evaluation, wind=instance("site", site, Turbine, "a turbine, such as read_sites(path)['T1']")
            )
        return self._with(
            replace(evaluation, channels=choice("channels", channels or evaluation.channels, ("worst", "mean")))
        )

    def edit(
        self,
        *,
        dlcs: Mapping[str, bool] | None = None,
        runs: Mapping[str, bool] | None = None,
        share: Mapping[str, float] | None = None,
        psf: Mapping[str, float] | None = None,
        m: Mapping[str, float] | None = None,
        neq: Mapping[str, float] | None = None,
        lult: Mapping[str, float | None] | None = None,
    ) -> "Project":
        """The project with cells of its workbook changed, in memory only.

        `dlcs` and `runs` say whether each is included. `share` (from 0 to 1) and `psf` go by DLC, and `m`,
        `neq` and `lult` by sensor. A `lult` of None leaves out Goodman's correction.
        """
        by_dlc = {"share": share or {}, "psf": psf or {}}
        by_sensor = {"m": m or {}, "neq": neq or {}, "lult": lult or {}}
        edits = arguments.merged_edits(self._evaluation, dlcs or {}, runs or {}, by_dlc, by_sensor)
        return self._with(self._evaluation.with_edits(edits))

    def save_workbook(
        self, target: str | os.PathLike[str] | BinaryIO, *, extrapolation: Mapping[str, Any] | None = None
    ) -> None:
        """Write a new `.xlsx` with the edits and settings in it. The project's own workbook is never written.

        `extrapolation` has settings of the 50-year load, and under `azimuth` new channels by sensor.
        """
        target = Path(target) if isinstance(target, str | os.PathLike) else target
        edited_workbook.save_workbook(self._evaluation, target, extrapolation or {})

    # The design basis

    def sensors(self) -> pd.DataFrame:
        """A row for each sensor: its unit, channels, analyses and fatigue conventions."""
        return design_basis.sensor_table(self._evaluation)

    @property
    def m_list(self) -> tuple[float, ...]:
        """The slopes that the workbook wants side by side, to give to `fatigue` as `m`."""
        return self._evaluation.basis.m_list

    def dlcs(self) -> pd.DataFrame:
        """A row for each DLC: its use, share, PSF, number of runs and lifetime hours."""
        return design_basis.dlc_table(self._evaluation)

    def wind_bins(self) -> pd.DataFrame:
        """A row for each DLC and wind speed: its bin, probability, hours, runs and missing cases."""
        return design_basis.bin_table(self._evaluation)

    def weights(self) -> pd.DataFrame:
        """A row for each run: its hours in the lifetime, and how many times it occurs."""
        return design_basis.weights_table(self._evaluation)

    @property
    def coverage(self) -> float:
        """The share of the lifetime that the fatigue runs cover, events included."""
        return float(self._evaluation.coverage(self._evaluation.included_runs.of_readable.hours))

    def check(self, *, quick: bool = False, verify: bool = True) -> pd.DataFrame:
        """A row for each finding, errors first.

        With `verify`, it reads the whole store for its checksums, and samples each result file for its fingerprint.
        `quick` leaves that out, and the findings that compare the runs too.
        """
        if verify and not quick:
            self._evaluation.campaign.verify()
        found: list[Finding] = defects.defects(self._evaluation) + (
            [] if quick else outliers.unusual_runs(self._evaluation)
        )
        found += sensor_checks.sensor_findings(self._evaluation)
        found.sort(key=lambda finding: _SEVERITIES.index(finding.severity))
        rows = [(finding.severity, finding.kind, finding.run, finding.message) for finding in found]
        return pd.DataFrame(rows, columns=["severity", "kind", "run", "message"])

    def cautions(self, analysis: Literal["fatigue", "ultimate"] | None = None) -> list[str]:
        """What makes the runs of this analysis, or of all, incomplete: missing cases, errors, files that have gone.

        While there is any, each result that rests on those runs has them in a column `caution`.
        """
        return completeness.cautions(self._evaluation, choice("analysis", analysis, (None, "fatigue", "ultimate")))

    # Statistics

    @_rests_on(None)
    def statistics(self, sensors: Names = None) -> pd.DataFrame:
        """A row for each sensor, over all included runs, with no PSF and no weights."""
        return statistics.statistics_table(self._evaluation, self._evaluation.sensors(sensors, lambda s: s.statistic))

    def run_statistics(self, sensor: str) -> pd.DataFrame:
        """A row for each included run: its tags, and the sensor's statistics and 1 Hz DEL in it.

        A sensor of unlike channels has those rows for each component, which a column `sensor` names.
        """
        evaluation, named = self._evaluation, self._evaluation.sensor(sensor)
        if not named.components:
            return statistics.run_statistics(evaluation, named)
        frames = [statistics.run_statistics(evaluation, part).assign(sensor=part.name) for part in named.components]
        return pd.concat(frames, ignore_index=True)

    @_rests_on("fatigue")
    def production(self) -> pd.DataFrame:
        """The power curve, a row for each DLC and wind speed. `energy` sums to the annual production in MWh."""
        return production.production(self._evaluation)

    # Fatigue

    def _fatigue_sensors(self, sensors: Names) -> list[Sensor]:
        return self._evaluation.sensors(sensors, lambda sensor: sensor.fatigue)

    @_rests_on("fatigue")
    def fatigue(
        self,
        sensors: Names = None,
        *,
        m: float | Iterable[float] | None = None,
        by: Literal["dlc", "wsp", "bin", "run", "channel"] | None = None,
        top: int | None = None,
    ) -> pd.DataFrame:
        """Lifetime DELs, a row for each sensor and slope. Without `m`, each sensor has its own.

        `by` gives shares of the damage instead (`bin` is DLC and wind speed), or each `channel`'s own DEL.
        By `run`, `top` keeps that many of the worst, worst first, with the index that they have among all.
        """
        requests = dels.requests_for(self._fatigue_sensors(sensors), numbers("m", m))
        if top is not None:
            choice("by, with top,", by, ("run",))
            return dels.top_runs(self._evaluation, requests, whole("top", top))
        tables = {None: dels.lifetime_dels, "run": dels.run_shares, "channel": dels.channel_dels}
        if choice("by", by, (*tables, "dlc", "wsp", "bin")) in tables:
            return tables[by](self._evaluation, requests)
        return dels.bin_shares(self._evaluation, requests, str(by))

    @_rests_on("fatigue")
    def uncertainty(self, sensors: Names = None, *, by: Literal["bin"] | None = None, seed: int = 0) -> pd.DataFrame:
        """Each DEL's 90 % bootstrap interval; by `bin`, where more seeds would narrow it most."""
        table = uncertainty.bin_scatter if choice("by", by, (None, "bin")) else uncertainty.intervals
        return table(self._evaluation, self._fatigue_sensors(sensors), whole("seed", seed))

    def _bins(self, bins: int | Literal["stored"] | None) -> int | None:
        return None if bins == "stored" else whole("bins", self._evaluation.basis.no_bins if bins is None else bins)

    def markov(
        self, sensor: str, *, run: str | None = None, bins: int | Literal["stored"] | None = None
    ) -> pd.DataFrame:
        """Cycles by range and mean, a row for each filled cell: the lifetime's, or one run's."""
        evaluation = self._evaluation
        if run is None:
            lifetime = spectra.markov(evaluation, evaluation.quantity(sensor), self._bins(bins))
            return completeness.with_caution(lifetime, self.cautions("fatigue"))
        return spectra.run_markov(evaluation, evaluation.quantity(sensor), evaluation.position(run), self._bins(bins))

    @_rests_on("fatigue")
    def collective(
        self, sensor: str, *, by: Literal["dlc"] | None = None, bins: int | Literal["stored"] | None = None
    ) -> pd.DataFrame:
        """Lifetime cycles by range, and their sum from the largest range down."""
        by_dlc = choice("by", by, (None, "dlc")) is not None
        return spectra.collective(self._evaluation, self._evaluation.quantity(sensor), self._bins(bins), by_dlc)

    @_rests_on("fatigue")
    def ldd(
        self,
        sensor: str,
        *,
        by: Literal["wsp"] | None = None,
        absolute: bool = False,
        bins: int | Literal["stored"] | None = None,
    ) -> pd.DataFrame:
        """The load duration distribution: lifetime hours by load level, or hours and load by wind speed."""
        if choice("by", by, (None, "wsp")):
            return spectra.ldd_by_wind(self._evaluation, self._evaluation.quantity(sensor), absolute)
        return spectra.ldd(self._evaluation, self._evaluation.quantity(sensor), self._bins(bins), absolute)

    # Extremes

    @_rests_on("ultimate")
    def extremes(
        self, sensors: Names = None, *, psf: bool = True, by: Literal["dlc", "run"] | None = None
    ) -> pd.DataFrame:
        """Each sensor's design extremes and their runs; or each `dlc`'s, or each ultimate `run`'s."""
        tables = {None: extremes.extremes_table, "dlc": extremes.dlc_extremes, "run": extremes.run_extremes}
        chosen = self._evaluation.sensors(sensors, lambda sensor: sensor.ultimate)
        frame = tables[choice("by", by, tables)](self._evaluation, chosen, psf)
        return sensor_checks.with_psf_cautions(frame, self._evaluation, chosen, psf)

    @_rests_on("ultimate")
    def extreme_table(self, sensor: str, *, psf: bool = True) -> pd.DataFrame:
        """The 16 rows of simultaneous loads of a six-component sensor."""
        return simultaneous.extreme_table(self._evaluation, self._evaluation.sensor(sensor), psf)

    @_rests_on("ultimate")
    def contingency(self, sensors: Sequence[str], *, psf: bool = True) -> pd.DataFrame:
        """Each sensor's extremes with the others at that instant. It reads the governing runs' files."""
        return simultaneous.contingency_table(self._evaluation, self._evaluation.sensors(sensors, bool), psf)

    def extrapolate(
        self,
        sensors: Names = None,
        *,
        kind: Literal["max", "min"] | None = None,
        by: Literal["bin", "peak", "tail", "curve"] | None = None,
        progress: Progress | None = None,
        **settings: Any,
    ) -> pd.DataFrame:
        """The 50-year load without PSF, a row for each sensor and kind. `by` gives the evidence instead.

        `settings` replace the workbook's: see `extrapolation_settings`. The fits are kept, and serve every climate.
        `progress` is called while they are made, and stops that if it raises.
        """
        kind, by = choice("kind", kind, (None, "max", "min")), choice("by", by, extrapolation.TABLES)
        chosen = self._evaluation.sensors(sensors, lambda sensor: sensor.extrapolate)
        return extrapolation.extrapolate(self._evaluation, chosen, kind, by, settings, progress)

    def extrapolation_settings(self, sensor: str, **settings: Any) -> dict[str, Any]:
        """Every setting that `extrapolate` takes, as it would apply to this sensor."""
        return extrapolation.settings_of(self._evaluation, self._evaluation.sensor(sensor), settings)

    def _plane(self, x: str, y: str | None) -> directions.Plane:
        return directions.plane_of(
            self._evaluation, self._evaluation.sensor(x), self._evaluation.sensor(y) if y else None
        )

    @_rests_on(None)
    def rose(self, x: str, y: str | None = None, *, psf: bool = True) -> pd.DataFrame:
        """The DEL and the extreme of x·cos θ + y·sin θ, a row for every 15°.

        Without `y` it is the `Pair` of `x`. A six-component sensor gives its two bending moments.
        """
        return directions.rose(self._evaluation, self._plane(x, y), psf)

    @_rests_on("ultimate")
    def envelope(self, x: str, y: str | None = None, *, psf: bool = True) -> pd.DataFrame:
        """The corners of the hull round two sensors' simultaneous loads in all ultimate runs. See `rose`."""
        return directions.envelope(self._evaluation, self._plane(x, y), psf)

    @_rests_on(None)
    def margins(self) -> pd.DataFrame:
        """Design loads against the workbook's `Allowed_` columns, worst first."""
        return margins.margins(self._evaluation)

    @_rests_on(None)
    def stations(self) -> pd.DataFrame:
        """DELs and extremes along each `Component`, with the governing DLC."""
        return margins.stations(self._evaluation)

    # Sites. The design is this project under its workbook's own wind, whatever wind a what-if has.

    @_rests_on("fatigue")
    def sites(self, sites: Sites, sensors: Names = None, *, by: Literal["turbine"] | None = None) -> pd.DataFrame:
        """The DEL, load index and life at equal damage, a row for each turbine and sensor.

        By `turbine`: its worst index, its shortest life, its failed checks, and its energy a year in MWh.
        """
        table = turbine_table if choice("by", by, (None, "turbine")) else index_table
        return table(self._evaluation, _farm(sites), self._fatigue_sensors(sensors))

    def site_checks(self, sites: Sites) -> pd.DataFrame:
        """Turbulence, 50-year wind, shear, inflow and density against the design class: five rows a turbine."""
        return site_checks.check_table(self._evaluation.basis, _farm(sites))

    def site_turbulence(self, sites: Sites) -> pd.DataFrame:
        """Each turbine's turbulence beside the design class's, a row for each wind speed."""
        return site_checks.turbulence_table(self._evaluation.basis, _farm(sites))

    def site_warnings(self, sites: Sites, sensors: Names = None) -> pd.DataFrame:
        """A row for each thing that a reader of the load indices should know."""
        return warning_table(self._evaluation, _farm(sites), self._fatigue_sensors(sensors))

    @_rests_on("fatigue")
    def climate_map(
        self, sensors: Names = None, means: Iterable[float] | None = None, ks: Iterable[float] | None = None
    ) -> pd.DataFrame:
        """The load index, a row for each k, mean wind speed and sensor. By default the grid is 60 means by 40 k."""
        grid = numbers("mean wind", means) or climate_map.MEANS, numbers("Weibull k", ks) or climate_map.SHAPES
        return climate_map.map_table(self._evaluation, self._fatigue_sensors(sensors), *grid)

    @_rests_on("fatigue")
    def allowed_wind(self, sensors: Names = None, k: float | Iterable[float] | None = None) -> pd.DataFrame:
        """The highest mean wind speed with a load index within 1, for each k and sensor. By default, the current k."""
        ks = numbers("Weibull k", k) or [climate_map.current_shape(self._evaluation)]
        return climate_map.allowed_table(self._evaluation, self._fatigue_sensors(sensors), ks)

    # Two designs. The other one takes this one's climate and lifetime, and keeps its own edits.

    def open_other(self, workbook: str | os.PathLike[str], *, store: str | os.PathLike[str] | None = None) -> "Project":
        """Another workbook, opened as this one was. It shares this one's store only if it has the same results."""
        campaign, basis = self._evaluation.campaign, read_workbook(Path(workbook))
        shared = campaign.access.store if basis.results == campaign.basis.results else None
        access = replace(campaign.access, store=shared if store is None else Path(store))
        return self._with(Evaluation.of(open_campaign(basis, access)))

    def _pair(self, other: "Project", align: bool) -> pairing.Pair:
        return pairing.Pair.of(self._evaluation, instance("other", other, Project, "a Project")._evaluation, align)

    def compare(
        self,
        other: "Project",
        sensors: Names = None,
        *,
        by: Literal["dlc", "wsp", "bin"] | None = None,
        align: bool = False,
    ) -> pd.DataFrame:
        """Both designs' DELs and extremes with their ratio, largest change first; or what explains a DEL's change.

        Unlike units or fatigue conventions give a `problem` and no ratio. With `align`, the other design takes
        this one's m, Neq, Lult, counting method and `psf_fatigue`.
        """
        pair, names = self._pair(other, align), sensors if sensors is None or isinstance(sensors, str) else [*sensors]
        if choice("by", by, (None, "dlc", "wsp", "bin")):
            frame = damage_table(pair, names, str(by))
        else:
            frame = load_table(pair, names)
        cautions = [f"{side._evaluation.basis.path.name}: {text}" for side in (self, other) for text in side.cautions()]
        return completeness.with_caution(frame, cautions)

    def differences(self, other: "Project", *, align: bool = False) -> pd.DataFrame:
        """A row for each sensor, DLC and run that only one design has, and for each setting in which they differ."""
        return differences.difference_table(self._pair(other, align))

    def paired_runs(self, other: "Project") -> pd.DataFrame:
        """A row for each included run, with its id in each design that has it."""
        return pairing.run_table(self._pair(other, False))

    # Single runs

    def channels(self, run: str) -> pd.DataFrame:
        """A row for each channel of a run."""
        return series.channel_table(self._evaluation.campaign, self._evaluation.position(run))

    def series(self, run: str, sensor: str | None = None, *, channels: Sequence[int | str] = ()) -> pd.DataFrame:
        """The analysed stretch of a run, indexed by time: a column for each of a sensor's channels, then for
        each of `channels`, given by number or name."""
        evaluation = self._evaluation
        named = evaluation.sensor(sensor) if sensor is not None else None
        channels = [channels] if isinstance(channels, str) else channels
        signals = [*(named.signals if named else ()), *(Signal(Ref(key)) for key in channels)]
        if not signals:
            raise InputError("Name a sensor or some channels.")
        time, rows = series.read_signals(evaluation.campaign, evaluation.position(run), signals)
        names = [*(evaluation.campaign.labels(named) if named else ()), *channels]
        return pd.DataFrame(rows.T, index=pd.Index(time, name="time"), columns=names)

    def recording(self, run: str) -> Recording:
        """A run's whole file, its settling time included, to look at and to edit."""
        campaign = self._evaluation.campaign
        file, listing = campaign.snapshot.entries[self._evaluation.position(run)].file, campaign.listing
        return Recording(listing.readable(file), listing.cases.get(file), name=run)

    def seeds(self, run: str) -> list[str]:
        """The runs of the same case, this one included."""
        runs = self._evaluation.runs
        return runs.ids[runs.siblings == runs.siblings[self._evaluation.position(run)]].tolist()

    # The store

    def store_summary(self) -> pd.DataFrame:
        """One row: where the store is, its size in bytes, and how many runs it has, were read, and failed."""
        return design_basis.store_summary(self._evaluation.campaign)

    def gone_files(self) -> list[str]:
        """The stored runs whose files have gone, by their paths in the results folder: what `prune` would take out."""
        return list(gone_runs(self._evaluation.campaign.store))

    def prune(self, *, force: bool = False) -> "Project":
        """Take vanished runs and outdated numbers out of the store, and open the workbook afresh without them.

        It is refused where a whole folder has gone, which may only be away, unless `force` is given.
        """
        campaign = self._evaluation.campaign
        prune(campaign.store, force=force)
        return self._with(Evaluation.of(open_campaign(campaign.basis, campaign.access)))

    def undo_prune(self) -> "Project":
        """Put the runs of the latest prune back into the store, and open the workbook afresh with them."""
        campaign = self._evaluation.campaign
        undo_prune(campaign.store)
        return self._with(Evaluation.of(open_campaign(campaign.basis, campaign.access)))
