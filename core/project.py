"""The Python API. A method imports what only it needs, if that would slow the start of every command."""

import copy
import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import wraps
from pathlib import Path
from typing import TYPE_CHECKING, Any, BinaryIO, Literal, TypeVar, cast

import numpy as np
import pandas as pd

from loadlens.core.analysis.rainflow import COUNTERS
from loadlens.core.campaign import arguments
from loadlens.core.campaign.arguments import choice, instance, number, numbers, whole
from loadlens.core.campaign.campaign import Access, Campaign, open_campaign
from loadlens.core.campaign.evaluation import Evaluation, Names
from loadlens.core.campaign.part_edits import named_parts, scatter_table, with_detail_edits
from loadlens.core.model.basis import Sensor
from loadlens.core.model.climate import Weibull
from loadlens.core.model.components import Bearing, Detail, Part
from loadlens.core.model.errors import Finding, InputError
from loadlens.core.model.notebook import or_bar, summary
from loadlens.core.model.signal import Ref, Signal
from loadlens.core.model.site import Turbine
from loadlens.core.results import (
    design_basis,
    directions,
    margins,
    measured,
    production,
    series,
    statistics,
    tags,
)
from loadlens.core.results import scatter as scatter_cells
from loadlens.core.results.checks import completeness, defects, outliers, sensor_checks
from loadlens.core.results.checks.part_checks import part_findings
from loadlens.core.results.checks.surface_checks import fit_findings, input_findings
from loadlens.core.results.comparison import by_wind, differences, gate, pairing
from loadlens.core.results.comparison.lives import life_table
from loadlens.core.results.comparison.loads import damage_table, load_table
from loadlens.core.results.components import bearings as bearing_tables
from loadlens.core.results.components import collective as stress_cycles
from loadlens.core.results.components import lives, shares
from loadlens.core.results.components.sites import site_lives
from loadlens.core.results.components.sums import rated_parts
from loadlens.core.results.dataset import run_dataset
from loadlens.core.results.fatigue import dels, spectra, uncertainty
from loadlens.core.results.fatigue.tag_shares import tag_shares
from loadlens.core.results.suitability import climate_map, site_checks
from loadlens.core.results.suitability.causes import cause_table, wake_table
from loadlens.core.results.suitability.site_remarks import warning_table
from loadlens.core.results.suitability.sites import index_table, turbine_table
from loadlens.core.results.summary import project_facts
from loadlens.core.results.surface import tables as surface_tables
from loadlens.core.results.surface.next_runs import next_runs
from loadlens.core.results.surface.unfollowed import unfollowed
from loadlens.core.results.ultimate import extremes, simultaneous
from loadlens.core.results.ultimate.by_tag import tag_extremes
from loadlens.core.sites import Sites
from loadlens.core.store.build import Progress
from loadlens.core.store.prune import gone_runs, prune, undo_prune
from loadlens.core.workbook import read_workbook

if TYPE_CHECKING:
    import xarray as xr

    from loadlens.core.sites.measured import WindRecords
    from loadlens.core.workbench import Recording

_BY_BIN = ("dlc", "wsp", "bin")
_SEVERITIES = ("error", "warning", "info")


def _farm(sites: object) -> Sites:
    return instance("sites", sites, Sites, "what read_sites gives")


_Result = TypeVar("_Result", bound=Callable[..., pd.DataFrame])


def _rests_on(analysis: completeness.Analysis | None, *, follows: bool = False) -> Callable[[_Result], _Result]:
    """Mark a method whose frame gets a column `caution` while the runs of this analysis are incomplete.

    Unless its result `follows` the conditions, it also gets one where a surface would have others follow them.
    """

    def decorate(method: _Result) -> _Result:
        @wraps(method)
        def cautioned(project: "Project", *positional: Any, **keywords: Any) -> pd.DataFrame:
            fixed = [] if follows else unfollowed(project._evaluation, analysis)
            frame = method(project, *positional, **keywords)
            return completeness.with_caution(frame, [*project.cautions(analysis), *fixed])

        return cast(_Result, cautioned)

    return decorate


class Project:
    """A workbook, its runs and their store, under one climate.

    A project never changes: `what_if` and `edit` return new ones, which share its store and are cheap. Bad input
    raises `InputError`.

    Parameters
    ----------
    workbook : path
        The DLC workbook: an xlsx, xls, ods or YAML file.
    store : path, optional
        The store's folder. By default it is `stat` under the results, or in the user's cache where that is read-only.
    build : bool, default True
        Whether new and changed runs are read into the store now. If false, no run ever is.
    on_demand : bool, default True
        Whether a later request, such as for a new slope, may read the runs again. If not, it raises `NotStoredError`.
    jobs : int, optional
        How many runs are read at once. By default it is one for each core.
    progress : callable, optional
        Is called with the number of runs read and the number to read. In a notebook, a bar is the default.
    scheduler : str, optional
        The address of a Dask cluster that reads the runs.

    Notes
    -----
    Results are pandas frames, with loads in each sensor's own `unit`. Four columns qualify them. `coverage` is the
    share of the lifetime that a fatigue result stands for. `left_out` counts the runs that should count but have no
    value. `problem` says why a row has no number or no verdict. `caution` is added while the runs are incomplete.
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
        progress = or_bar(progress, "Reading runs")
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

    def __repr__(self) -> str:
        facts = project_facts(self._evaluation)
        return (
            f"<Project {self._evaluation.basis.path.name}: {facts['Runs']} runs, {facts['Wind']}, {facts['Lifetime']}>"
        )

    def _repr_html_(self) -> str:
        facts = project_facts(self._evaluation)
        facts["Lifetime"] += f", {100 * self.coverage:.4g} % covered"
        dlcs = self.dlcs().query("included")[["dlc", "description", "load", "psf", "runs", "hours"]]
        return summary(
            self._evaluation.basis.path.name,
            facts,
            dlcs.round({"hours": 0}).astype({"hours": "Int64"}),
            self.cautions(),
        )

    # Settings

    @property
    def settings(self) -> dict[str, object]:
        """The current value of every argument of `what_if`, by name.

        `weibull` is None under a `site`, and for a workbook that has no Weibull distribution.
        """
        evaluation = self._evaluation
        wind = evaluation.wind or evaluation.basis.weibull
        variables = {name: getattr(evaluation.basis, name) for name in arguments.VARIABLES}
        return {
            "weibull": (wind.a, wind.k) if isinstance(wind, Weibull) else None,
            "site": wind if isinstance(wind, Turbine) else None,
            **variables,
            "channels": evaluation.channels,
            **({"conditions": dict(evaluation.conditions)} if evaluation.basis.conditions else {}),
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
        iref: float | None = None,
        shear: float | None = None,
        density: float | None = None,
        conditions: Mapping[str, float | None] | None = None,
    ) -> "Project":
        """The project under another climate, lifetime or convention. What is not given stays as it is.

        Parameters
        ----------
        weibull : (float, float), optional
            The scale A in m/s and the shape k. It replaces every wind distribution of the workbook, and any `site`.
        site : Turbine, optional
            A turbine, such as `sites["T4"]`. The sum of its sectors replaces every wind distribution, and any
            `weibull`.
        years : float, optional
            The lifetime in years of 8760 hours. Neq stays as it is.
        fold_tails : bool, optional
            Whether wind below and above the simulated bins counts in the outermost of them.
        renormalise : bool, optional
            Whether the wind bins' probabilities are scaled to sum to 1.
        psf_fatigue : float, optional
            The partial safety factor on lifetime DELs and load spectra.
        rainflow : {'astm', 'windap'}, optional
            The counting method: ASTM E1049, or Windap's on 255 levels.
        channels : {'worst', 'mean'}, optional
            Whether a sensor of several channels takes its worst channel's damage or their mean.
        iref, shear, density : float, optional
            For a workbook with a Surface: the turbulence intensity at 15 m/s as a fraction, the shear exponent, and
            the air density in kg/m³. Each takes the place of the design's, and of a `site`'s.
        conditions : dict of float, optional
            The same by name, for any condition that `conditions()` lists. None gives the design's or the site's back.

        Returns
        -------
        Project
            A new project. This one is unchanged.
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
        named = {name: v for name, v in {"iref": iref, "shear": shear, "density": density}.items() if v is not None}
        if named or conditions:
            asked = {**instance("conditions", conditions or {}, Mapping, "a dict by name"), **named}  # type: ignore[type-abstract]
            evaluation = replace(evaluation, conditions=arguments.conditions(evaluation, asked))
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
        sensors: Mapping[str, str] | None = None,
        units: Mapping[str, str] | None = None,
        curve: Mapping[str, str] | None = None,
        scf: Mapping[str, float] | None = None,
        gamma: Mapping[str, float] | None = None,
        dff: Mapping[str, float] | None = None,
        thickness: Mapping[str, float] | None = None,
        size_exponent: Mapping[str, float] | None = None,
        scatter: str | os.PathLike[str] | Mapping[str, str] | None = None,
    ) -> "Project":
        """The project with cells of its workbook changed, in memory only.

        Parameters
        ----------
        dlcs : dict of bool, optional
            By DLC, whether it is included.
        runs : dict of bool, optional
            By run, whether it is included. An excluded run's hours go to the other seeds of its case, if there are any.
        share : dict of float, optional
            By DLC, its share of the lifetime, from 0 to 1.
        psf : dict of float, optional
            By DLC, its partial safety factor.
        m : dict of float, optional
            By sensor, its Wöhler slope.
        neq : dict of float, optional
            By sensor, the number of equivalent cycles in the lifetime.
        lult : dict of float or None, optional
            By sensor, the ultimate load of Goodman's correction, in the sensor's unit. None leaves the correction out.
        sensors : dict of str, optional
            By a new sensor's name, its channel or expression, as the column Expression takes it. It is in the
            statistics, the extremes and the DELs, and the runs are read for it when a result first needs it.
        units : dict of str, optional
            By new sensor, its unit. By default it is its channels', where the expression keeps that.
        curve : dict of str, optional
            By detail, a standard's S-N curve, such as `DNV-F` or `EN-80`.
        scf, gamma, dff, size_exponent : dict of float, optional
            By detail, its stress concentration factor, partial safety factor, design fatigue factor and size exponent.
        thickness : dict of float, optional
            By detail, its wall in m. For a tube with Fz, the runs are read again when a result first needs it.
        scatter : str, path or dict, optional
            Another scatter table: the name of one of the workbook's sheets, the path of a CSV or spreadsheet, or
            `{name: text}` with the table as it is pasted.

        Returns
        -------
        Project
            A new project, with these edits added to the earlier ones.
        """
        by_dlc = {"share": share or {}, "psf": psf or {}}
        by_sensor = {"m": m or {}, "neq": neq or {}, "lult": lult or {}}
        evaluation = self._evaluation
        if sensors or units:  # First, so that the other edits can name them.
            evaluation = evaluation.with_edits(
                arguments.with_added_sensors(evaluation.edits, sensors or {}, units or {})
            )
        edits = arguments.merged_edits(evaluation, dlcs or {}, runs or {}, by_dlc, by_sensor)
        factors = {"scf": scf, "gamma": gamma, "dff": dff, "size_exponent": size_exponent}
        edits = with_detail_edits(evaluation.campaign.basis, edits, {"curve": curve, "thickness": thickness, **factors})
        if scatter is not None:
            edits = replace(edits, scatter=scatter_table(evaluation.campaign.basis, scatter))
        return self._with(evaluation.with_edits(edits))

    def save_workbook(
        self, target: str | os.PathLike[str] | BinaryIO, *, extrapolation: Mapping[str, Any] | None = None
    ) -> None:
        """Write a new workbook with the edits and settings in it. The project's own workbook is never written.

        Parameters
        ----------
        target : path or binary file
            Where to write: a path ending in `.xlsx` or `.yaml`, or a file for the bytes of an `.xlsx`.
        extrapolation : dict, optional
            Settings of the 50-year load, as `extrapolate` takes them. Under `azimuth` it has new channels by sensor.
        """
        target = Path(target) if isinstance(target, str | os.PathLike) else target
        from loadlens.core.results import edited_workbook

        edited_workbook.save_workbook(self._evaluation, target, extrapolation or {})

    # The design basis

    def sensors(self) -> pd.DataFrame:
        """The workbook's sensors, with any edits.

        Returns
        -------
        pandas.DataFrame
            A row for each `sensor`, with its `unit`, `channels` and `description`. `statistic`, `ultimate`, `fatigue`,
            `extreme_load`, `ldd` and `extrapolate` say which analyses it is in, and `allowed` whether it has a limit.
            `m`, `neq`, `lult`, `pair`, `no_psf`, `unloaded` and `axis` are its settings. A sensor of unlike channels
            names its `components`, and each of those names it as its `whole`. `clearance` marks a distance that must
            be kept.
        """
        return design_basis.sensor_table(self._evaluation)

    @property
    def m_list(self) -> tuple[float, ...]:
        """The slopes that the workbook wants side by side, to give to `fatigue` as `m`."""
        return self._evaluation.basis.m_list

    @property
    def tags(self) -> list[str]:
        """The runs' tags beside the DLC and the wind speed, such as `wdir`. Damage and extremes split `by` any."""
        return tags.tag_names(self._evaluation)

    def dlcs(self) -> pd.DataFrame:
        """The workbook's design load cases, with any edits.

        Returns
        -------
        pandas.DataFrame
            A row for each `dlc`: its `description`, its `load` (U for ultimate, F for fatigue), whether it is
            `included`, its `share` of the lifetime, its `psf`, its `characteristic` method, its included `runs`,
            its `hours` in the lifetime, and whether its runs are `measured` records.
        """
        return design_basis.dlc_table(self._evaluation)

    def wind_bins(self) -> pd.DataFrame:
        """How the lifetime is shared among the wind speeds of each DLC.

        Returns
        -------
        pandas.DataFrame
            A row for each `dlc` and wind speed `wsp`, with the bin's `lower` and `upper` edge, all in m/s.
            `probability` is that of the bin's wind, and `reference` the same in the workbook's climate. `hours` are
            those of the lifetime. It counts the bin's `runs`, its planned `cases`, and those that are `missing` a
            usable run.

        Notes
        -----
        Under a Weibull distribution, a bin's probability is exp(−(lower/A)^k) − exp(−(upper/A)^k).
        """
        return design_basis.bin_table(self._evaluation)

    def weights(self) -> pd.DataFrame:
        """How much of the lifetime each run stands for.

        Returns
        -------
        pandas.DataFrame
            A row for each `run`, with its `dlc`, its wind speed `wsp` in m/s and its analysed `duration` in s. `hours`
            are its hours in the lifetime, `weight` how often it occurs, and `probability` its share of the lifetime.
            `status` is ok, excluded, unreadable or file gone.

        Notes
        -----
        weight = hours × 3600 / duration. The usable runs of a case share its hours equally, and a case with none
        loses them.
        """
        return design_basis.weights_table(self._evaluation)

    @property
    def coverage(self) -> float:
        """The share of the lifetime that the fatigue runs cover, events included."""
        return float(self._evaluation.coverage(self._evaluation.included_runs.hours))

    def check(self, *, quick: bool = False, verify: bool = True) -> pd.DataFrame:
        """Look for all that is wrong with the runs, the workbook or the store.

        Parameters
        ----------
        quick : bool, default False
            Whether to leave out `verify`, and the findings that compare the runs with each other.
        verify : bool, default True
            Whether to read the whole store for its checksums, and to sample each result file for its fingerprint.

        Returns
        -------
        pandas.DataFrame
            A row for each finding, errors first: its `severity` (error, warning or info), its `kind`, the `run` that it
            is about if any, and its `message`.
        """
        if verify and not quick:
            self._evaluation.campaign.verify()
        found: list[Finding] = defects.defects(self._evaluation) + (
            [] if quick else outliers.unusual_runs(self._evaluation)
        )
        found += [*sensor_checks.sensor_findings(self._evaluation), *part_findings(self._evaluation)]
        found += [*input_findings(self._evaluation), *([] if quick else fit_findings(self._evaluation))]
        found.sort(key=lambda finding: _SEVERITIES.index(finding.severity))
        rows = [(finding.severity, finding.kind, finding.run, finding.message) for finding in found]
        return pd.DataFrame(rows, columns=["severity", "kind", "run", "message"])

    def cautions(self, analysis: Literal["fatigue", "ultimate"] | None = None) -> list[str]:
        """What makes the runs incomplete: missing cases, runs with errors, and files that have gone.

        Parameters
        ----------
        analysis : {'fatigue', 'ultimate'}, optional
            Only the runs of this analysis. By default it takes all.

        Returns
        -------
        list of str
            A message for each. While there is any, each result that rests on those runs has them in a column `caution`.
        """
        return completeness.cautions(self._evaluation, choice("analysis", analysis, (None, "fatigue", "ultimate")))

    # Statistics

    @_rests_on(None, follows=True)
    def statistics(self, sensors: Names = None) -> pd.DataFrame:
        """Each sensor's statistics over all included runs, with no PSF and no weights.

        Parameters
        ----------
        sensors : str or list of str, optional
            By default, those that the workbook marks for this analysis.

        Returns
        -------
        pandas.DataFrame
            A row for each `sensor`: its `unit`, its `min` and `max`, the runs `run_min` and `run_max` that have them,
            the `mean` of the runs' means, and the number of `runs`.
        """
        return statistics.statistics_table(self._evaluation, self._evaluation.sensors(sensors, lambda s: s.statistic))

    def run_statistics(self, sensor: str) -> pd.DataFrame:
        """A sensor's statistics in each included run, with no PSF.

        Parameters
        ----------
        sensor : str
            Its name in the Sensors sheet.

        Returns
        -------
        pandas.DataFrame
            A row for each `run`, with its `dlc` and its wind speed `wsp` in m/s: the sensor's `min`, `mean`, `max` and
            `std`, its 1 Hz DEL `del`, the times `t_min` and `t_max` and the `duration` in s, and then the run's tags. A
            sensor of unlike channels has these rows for each component, which a column `sensor` names.

        Notes
        -----
        The 1 Hz DEL is (Σ n·S^m / duration)^(1/m), for n cycles of each range S.
        """
        evaluation, named = self._evaluation, self._evaluation.sensor(sensor)
        if not named.components:
            return statistics.run_statistics(evaluation, named)
        frames = [statistics.run_statistics(evaluation, part).assign(sensor=part.name) for part in named.components]
        return pd.concat(frames, ignore_index=True)

    def to_xarray(self, sensors: Names = None, *, m: float | Sequence[float] | None = None) -> "xr.Dataset":
        """The statistics and short-term DELs of every included run, with no PSF. `to_netcdf` can save it.

        Parameters
        ----------
        sensors : str or list of str, optional
            By default, those that the workbook marks for statistics, fatigue or ultimate loads.
        m : float or list of float, optional
            The Wöhler slopes. By default they are those of `m_list` and of the sensors.

        Returns
        -------
        xarray.Dataset
            `min`, `mean`, `max`, `std`, `t_min` and `t_max` by `run` and `sensor`, and the 1 Hz `del` by `m` too. A
            run's coordinates are its `dlc`, its tags and the columns of `weights`, in this project's wind. A sensor's
            are its `unit` and its own `slope`. The attribute `caution` is there while the runs are incomplete.
        """
        chosen = self._evaluation.sensors(sensors, lambda sensor: sensor.statistic or sensor.fatigue or sensor.ultimate)
        own = {*self.m_list, *(sensor.m for sensor in chosen)}
        slopes = sorted(own if m is None else {number("m", slope) for slope in np.atleast_1d(m).tolist()})
        return run_dataset(self._evaluation, chosen, slopes, self.cautions())

    @_rests_on("fatigue", follows=True)
    def production(self) -> pd.DataFrame:
        """The power curve and the annual energy, from the fatigue runs and the workbook's `power_sensor`.

        Returns
        -------
        pandas.DataFrame
            A row for each `dlc` and wind speed `wsp` in m/s: the mean `power` of the `sensor` in its `unit`, the
            `hours` in a year, the `energy` in MWh a year, and as `reference` the energy in the workbook's climate.

        Notes
        -----
        Events are left out, and no losses are applied.
        """
        return production.production(self._evaluation)

    # Measured records

    def capture_matrix(self) -> pd.DataFrame:
        """How many records a measured DLC has, by wind speed and turbulence intensity, as in IEC 61400-13.

        Returns
        -------
        pandas.DataFrame
            A row for each `dlc`, wind bin `wsp` in m/s, and bin of intensity from `ti_lower` to `ti_upper`: its
            `records`. `thin` marks a wind bin that has fewer in all than the workbook's `min_records`.

        Notes
        -----
        A record's turbulence intensity is its wind's standard deviation over its mean, as a fraction.
        """
        return measured.capture_matrix(self._evaluation)

    @_rests_on(None, follows=True)
    def binned(self, sensors: Names = None, *, by: Literal["run"] | None = None) -> pd.DataFrame:
        """The measured records' loads by wind bin, with their scatter. No PSF is applied.

        Parameters
        ----------
        sensors : str or list of str, optional
            By default, those that the workbook marks for fatigue.
        by : {'run'}, optional
            Give each record instead, as a `run` with its own numbers.

        Returns
        -------
        pandas.DataFrame
            A row for each `sensor`, `dlc` and wind bin `wsp`: its `records`, their mean `wind` in m/s and turbulence
            intensity `ti`, and whether the bin is `thin`. In the sensor's `unit`, it has the `mean` of their means, the
            mean of their `std`, their 1 Hz DEL `del` for the slope `m`, and their `min` and `max`. `mean_scatter`,
            `std_scatter` and `del_scatter` are the standard deviations between the records.

        Notes
        -----
        A bin's DEL does its records' mean damage: it is the m-th root of the mean of their DELs to the power m.
        """
        table = measured.record_loads if choice("by", by, (None, "run")) else measured.binned_loads
        return table(self._evaluation, self._fatigue_sensors(sensors))

    # Fatigue

    def _fatigue_sensors(self, sensors: Names) -> list[Sensor]:
        return self._evaluation.sensors(sensors, lambda sensor: sensor.fatigue)

    @_rests_on("fatigue", follows=True)
    def fatigue(
        self,
        sensors: Names = None,
        *,
        m: float | Iterable[float] | None = None,
        by: str | None = None,
        top: int | None = None,
    ) -> pd.DataFrame:
        """Lifetime damage-equivalent loads (DELs), or where their damage comes from.

        Parameters
        ----------
        sensors : str or list of str, optional
            By default, those that the workbook marks for this analysis.
        m : float or list of float, optional
            Wöhler slopes. By default each sensor has its own.
        by : {'dlc', 'wsp', 'bin', 'run', 'channel'} or str, optional
            Give shares of the damage instead, by DLC, by wind speed, by both (`bin`), by run or by any of the `tags`;
            or each channel's own DEL.
        top : int, optional
            With `by="run"`, keep only so many of the worst runs. They come worst first, with the index that they have
            among all.

        Returns
        -------
        pandas.DataFrame
            A row for each `sensor` and slope `m`: the `del` as a range in the sensor's `unit`, for `neq` cycles, and
            the `channel` that governs. `reference` is the DEL under the workbook's own climate and lifetime, with the
            same edits, and `change` is del / reference − 1. With a Surface, `lower` and `upper` are the ends of its
            90 % interval, and `outside` is the share of the damage from beyond the simulated conditions.

            With `by`, a row for each `dlc`, `wsp`, `run` or tag's value, with its `share` of the damage from 0 to 1.

        Notes
        -----
        DEL = psf_fatigue × (Σ weight · Σ n·S^m / Neq)^(1/m), over the runs and their n cycles of each range S.
        Cycles are counted by the rainflow method of ASTM E1049, without binning.
        """
        requests = dels.requests_for(self._fatigue_sensors(sensors), numbers("m", m))
        if top is not None:
            choice("by, with top,", by, ("run",))
            return dels.top_runs(self._evaluation, requests, whole("top", top))
        tables = {None: dels.lifetime_dels, "run": dels.run_shares, "channel": dels.channel_dels}
        if by in tables:
            return tables[by](self._evaluation, requests)
        if by in _BY_BIN:
            return dels.bin_shares(self._evaluation, requests, str(by))
        return tag_shares(
            self._evaluation, requests, tags.known_tag(self._evaluation, by, (*_BY_BIN, "run", "channel"))
        )

    @_rests_on("fatigue", follows=True)
    def uncertainty(self, sensors: Names = None, *, by: Literal["bin"] | None = None, seed: int = 0) -> pd.DataFrame:
        """How far the scatter between seeds leaves each lifetime DEL uncertain.

        Parameters
        ----------
        sensors : str or list of str, optional
            By default, those that the workbook marks for this analysis.
        by : {'bin'}, optional
            Give each wind bin's part in the scatter instead.
        seed : int, default 0
            Of the resampling. The same seed gives the same interval.

        Returns
        -------
        pandas.DataFrame
            A row for each `sensor`, with `unit`, `m`, `neq`, `del` and `channel` as in `fatigue`. `lower` and `upper`
            bound the 90 % interval. `unknown` is the share of the damage from bins with one run, whose scatter the
            interval lacks.

            By bin, a row for each `dlc` and `wsp`: its `runs`, its `share` of the damage and of the `variance`, and the
            `narrowing` of the interval that twice its runs would give.

        Notes
        -----
        The interval is from 1000 bootstrap replicates, each of which draws n − 1 of a wind bin's n runs.
        """
        table = uncertainty.bin_scatter if choice("by", by, (None, "bin")) else uncertainty.intervals
        return table(self._evaluation, self._fatigue_sensors(sensors), whole("seed", seed))

    def _bins(self, bins: int | Literal["stored"] | None) -> int | None:
        return None if bins == "stored" else whole("bins", self._evaluation.basis.no_bins if bins is None else bins)

    def markov(
        self, sensor: str, *, run: str | None = None, bins: int | Literal["stored"] | None = None
    ) -> pd.DataFrame:
        """The Markov matrix: rainflow cycles by range and mean, without Goodman's correction.

        Parameters
        ----------
        sensor : str
            Its name in the Sensors sheet.
        run : str, optional
            Give this run's cycles, with no weight and no factor. By default they are the lifetime's.
        bins : int or 'stored', optional
            The number of equal bins. By default it is the workbook's `no_bins`, and 'stored' is the finest that the
            store has.

        Returns
        -------
        pandas.DataFrame
            A row for each filled cell: `range_lower`, `range_upper`, `mean_lower` and `mean_upper` in the sensor's
            unit, and its `cycles`.
        """
        evaluation = self._evaluation
        if run is None:
            lifetime = spectra.markov(evaluation, evaluation.quantity(sensor), self._bins(bins))
            return completeness.with_caution(lifetime, [*self.cautions("fatigue"), *unfollowed(evaluation, "fatigue")])
        return spectra.run_markov(evaluation, evaluation.quantity(sensor), evaluation.position(run), self._bins(bins))

    @_rests_on("fatigue")
    def collective(
        self, sensor: str, *, by: Literal["dlc"] | None = None, bins: int | Literal["stored"] | None = None
    ) -> pd.DataFrame:
        """The load collective: the lifetime's rainflow cycles by range.

        Parameters
        ----------
        sensor : str
            Its name in the Sensors sheet.
        by : {'dlc'}, optional
            Give each DLC's part, which a column `dlc` names.
        bins : int or 'stored', optional
            The number of equal bins. By default it is the workbook's `no_bins`, and 'stored' is the finest that the
            store has.

        Returns
        -------
        pandas.DataFrame
            A row for each bin of ranges from `lower` to `upper`, in the sensor's unit: its `cycles`, their `cumulative`
            sum from the largest range down, and as `reference` that sum in the workbook's climate.
        """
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
        """The load duration distribution: the lifetime's hours at each level of load.

        Parameters
        ----------
        sensor : str
            Its name in the Sensors sheet.
        by : {'wsp'}, optional
            Give the hours and the load at each wind speed instead.
        absolute : bool, default False
            Whether to take each sample's magnitude first.
        bins : int or 'stored', optional
            The number of equal bins. By default it is the workbook's `no_bins`, and 'stored' is the finest that the
            store has.

        Returns
        -------
        pandas.DataFrame
            A row for each bin of loads from `lower` to `upper`, in the sensor's unit: its `hours`, and as `reference`
            those in the workbook's climate. By wind speed, a row for each `wsp` with its `hours` and the load's `min`,
            `mean` and `max`.
        """
        if choice("by", by, (None, "wsp")):
            return spectra.ldd_by_wind(self._evaluation, self._evaluation.quantity(sensor), absolute)
        return spectra.ldd(self._evaluation, self._evaluation.quantity(sensor), self._bins(bins), absolute)

    @_rests_on("fatigue", follows=True)
    def scatter(self, sensor: str | None = None, *, detail: str | None = None) -> pd.DataFrame:
        """The cells of the scatter table that weights the runs, and the damage that each does.

        Parameters
        ----------
        sensor, detail : str, optional
            The one whose damage is shared out. Give at most one of the two.

        Returns
        -------
        pandas.DataFrame
            A row for each cell that has a `frequency`, from 0 to 1, with a column for each tag. It counts the cell's
            usable `runs`, and the planned cases that are `missing` one. `hours` are those that its runs stand for in
            the lifetime, and `share` is its part of the damage.
        """
        if sensor and detail:
            raise InputError("Give a sensor or a detail, and not both.")
        subject = self._details(detail)[0] if detail else self._evaluation.quantity(sensor) if sensor else None
        return scatter_cells.cell_table(self._evaluation, subject)

    # Other conditions

    def conditions(self) -> pd.DataFrame:
        """The conditions that the workbook's surfaces follow, and that `what_if` can set.

        Returns
        -------
        pandas.DataFrame
            A row for each `condition`, of which the turbulence is `iref`: its current `value`, whose `source` is the
            design, the site or the what-if; the `design`'s own; and the `least` and `greatest` that were simulated. A
            site's turbulence varies with the wind speed, and is given here at 15 m/s. With no Surface there is no row.
        """
        return surface_tables.condition_table(self._evaluation)

    @_rests_on("fatigue", follows=True)
    def surface(self, sensors: Names = None, *, by: Literal["run", "condition"] | None = None) -> pd.DataFrame:
        """How well each sensor's surface fits its runs, and which condition matters most.

        Parameters
        ----------
        sensors : str or list of str, optional
            By default, those that the workbook marks for fatigue.
        by : {'run', 'condition'}, optional
            Give each run against the fit instead, or each condition's effect.

        Returns
        -------
        pandas.DataFrame
            A row for each `sensor` and `dlc`, for its governing `channel`: the `runs` in its fit, and the `wild` ones
            that are left out. `error` is the cross-validated error of a single run's DEL, and `scatter` the part of it
            that seeds cause. Over its simulated range, the `condition` has the largest `effect` on the lifetime DEL.

            By run: its conditions, its 1 Hz `del`, what the other runs give for it as `fitted`, and the `error`. By
            condition: the lifetime DEL at its `least` and `greatest` value, and its `effect`. All errors are fractions.
        """
        tables = {
            None: surface_tables.fit_table,
            "run": surface_tables.run_table,
            "condition": surface_tables.effect_table,
        }
        return tables[choice("by", by, tables)](self._evaluation, self._fatigue_sensors(sensors))

    @_rests_on("fatigue", follows=True)
    def surface_slice(self, sensor: str, along: str = "wsp") -> pd.DataFrame:
        """A sensor's DEL along the wind speed or one condition, while the others stay as they are.

        Parameters
        ----------
        sensor : str
            Its name.
        along : str, default 'wsp'
            The wind speed, for the 1 Hz DEL of many seeds together; or a condition, for the lifetime DEL.

        Returns
        -------
        pandas.DataFrame
            A row for each value of `along`: the `del`, its 90 % interval from `lower` to `upper`, and the share of its
            damage from `outside` the simulated conditions.
        """
        return surface_tables.slice_table(self._evaluation, self._evaluation.quantity(sensor), along)

    @_rests_on("fatigue", follows=True)
    def next_runs(self, sensors: Names = None, *, runs: int = 10) -> pd.DataFrame:
        """The further runs that would narrow the intervals most: of the load indices under a what-if, else of the DELs.

        Parameters
        ----------
        sensors : str or list of str, optional
            By default, those that the workbook marks for fatigue.
        runs : int, default 10
            How many to choose, up to 500.

        Returns
        -------
        pandas.DataFrame
            A row for each run, the most useful first: its `dlc`, `wsp` and the surface's tags. `narrowing` is the share
            by which the intervals shrink with all the runs so far. A repeated row asks for another seed.
        """
        return next_runs(self._evaluation, self._fatigue_sensors(sensors), whole("runs", runs))

    # Details and bearings

    def _details(self, names: Names) -> list[Detail]:
        return named_parts(self._evaluation.basis, self._evaluation.basis.details, names, "detail")

    def _bearings(self, names: Names) -> list[Bearing]:
        return named_parts(self._evaluation.basis, self._evaluation.basis.bearings, names, "bearing")

    def _parts(self, sensors: Names) -> list[Part]:
        """Those that join a verdict on the sensors. None do where the caller has named the sensors to judge."""
        return rated_parts(self._evaluation) if sensors is None else []

    def details(self) -> pd.DataFrame:
        """The rows of the sheet Details, with any edits.

        Returns
        -------
        pandas.DataFrame
            A row for each `detail`: its `kind` (metal or laminate), its `curve` with the `standard` and edition, and
            the `sensors` that load it. A tube has a `diameter` and a `frame`, and any other a `factor` in MPa for each
            unit of load. Then come its `thickness` in m, `scf`, `gamma`, `size_exponent`, `dff`, the `cutoff` in
            cycles, and its `description`.
        """
        return lives.detail_table(self._evaluation)

    @_rests_on("fatigue", follows=True)
    def damage(self, details: Names = None, *, by: str | None = None, top: int | None = None) -> pd.DataFrame:
        """Whether each detail lasts: its Miner sum under its S-N curve, and its life.

        Parameters
        ----------
        details : str or list of str, optional
            By default, all of the sheet Details.
        by : {'angle', 'dlc', 'wsp', 'bin', 'run'} or str, optional
            Give the damage round each tube instead, or its shares by DLC, by wind speed, by both (`bin`), by run or
            by any of the `tags`.
        top : int, optional
            With `by="run"`, keep only so many of the worst runs, worst first.

        Returns
        -------
        pandas.DataFrame
            A row for each `detail`, worst first: its `curve`, its lifetime's `damage`, its `utilisation`, and its
            `life` in years. They are those of the worst `channel` and `angle` in degrees, which under a site may be a
            `compass` bearing. `one_direction` is the damage with all wind from one direction, `dlc` does most of it,
            and `reference` is the life under the workbook's own climate. The `verdict` is ok, exceeded or no verdict,
            and `exceeded` is True, False or None. With no verdict there is no life, and `problem` says why.

            With `by`, a row for each angle with its `damage`, or for each group of runs with its `damage` and `share`.

        Notes
        -----
        damage = Σ weight · Σ n / N(S), utilisation = damage × DFF, and life = lifetime / utilisation.
        """
        evaluation, chosen = self._evaluation, self._details(details)
        if top is not None:
            choice("by, with top,", by, ("run",))
        if by is None or by == "angle":
            return (lives.angle_table if by else lives.damage_table)(evaluation, chosen)
        if by == "run":
            return shares.run_shares(evaluation, chosen, None if top is None else whole("top", top))
        if by in _BY_BIN:
            return shares.bin_shares(evaluation, chosen, by)
        return shares.tag_shares(evaluation, chosen, tags.known_tag(evaluation, by, ("angle", *_BY_BIN, "run")))

    @_rests_on("fatigue", follows=True)
    def stress_collective(self, detail: str) -> pd.DataFrame:
        """The lifetime's cycles at a detail's worst place, beside its S-N curve.

        Parameters
        ----------
        detail : str
            Its name in the sheet Details.

        Returns
        -------
        pandas.DataFrame
            A row for each stress `range` in MPa with all factors, from the largest down in steps of 2 %: its `cycles`,
            their `cumulative` sum, the `endurance` in cycles that the curve allows, and its `share` of the damage. A
            laminate's ranges are those of equal damage at zero mean.
        """
        return stress_cycles.collective_table(self._evaluation, self._details(detail)[0])

    @_rests_on("fatigue", follows=True)
    def wall(self, details: Names = None, *, years: float | None = None) -> pd.DataFrame:
        """The thinnest wall with which each tube lasts, at its own diameter and under the same loads.

        Parameters
        ----------
        details : str or list of str, optional
            By default, all of the sheet Details.
        years : float, optional
            The life that is wanted. By default it is the lifetime.

        Returns
        -------
        pandas.DataFrame
            A row for each `detail`: the `thickness` in m that lasts the `years`, rounded up to 0.1 mm, beside the
            `current` one. `stress_factor` is the factor on today's stress that gives that life, and a `note` says
            why a detail has no wall.
        """
        wanted = self._evaluation.basis.years if years is None else number("years", years)
        return stress_cycles.wall_table(self._evaluation, self._details(details), wanted)

    @_rests_on("fatigue", follows=True)
    def bearings(self, bearings: Names = None) -> pd.DataFrame:
        """Each bearing's or gear's revolutions, equivalent load and rating life.

        Parameters
        ----------
        bearings : str or list of str, optional
            By default, all of the sheet Bearings, and the sensors that are marked BearingDamage.

        Returns
        -------
        pandas.DataFrame
            A row for each `bearing`: its `revolutions` in the lifetime, and its `equivalent` load in the `unit` for the
            `exponent`, in its worst `channel`. Its `motion` is turns or swings, and `sensors` are its load and motion.
            With a `capacity` it has a `life` in years, the same as a `rating` in revolutions, and a `utilisation`.
            Only one that turns has a `verdict` and `exceeded`, which a `note` says. `bearing_damage` is Pdap's sum.

        Notes
        -----
        equivalent = (Σ weight · Σ δ·|load|^p / revolutions)^(1/p), over the steps' revolutions δ. ISO 281's rating is
        10⁶ × (capacity / equivalent)^p. Neither has the fatigue PSF.
        """
        return bearing_tables.bearing_table(self._evaluation, self._bearings(bearings))

    @_rests_on("fatigue")
    def lrd(
        self, bearing: str, *, by: Literal["speed"] | None = None, bins: int | Literal["stored"] | None = None
    ) -> pd.DataFrame:
        """The load revolution distribution: the lifetime's revolutions and hours at each level of a bearing's load.

        Parameters
        ----------
        bearing : str
            Its name, as `bearings` gives it.
        by : {'speed'}, optional
            Split each level by speed, from `speed_lower` to `speed_upper`.
        bins : int or 'stored', optional
            The most equal bins of load. By default it is the workbook's `no_bins`, and 'stored' is the finest that
            the store has.

        Returns
        -------
        pandas.DataFrame
            A row for each bin of loads from `lower` to `upper`, with the fatigue PSF: its `revolutions` and `hours`,
            and their mean `speed`, in rpm or for a swinging part in degrees a second. `reference` has the revolutions
            in the workbook's climate.
        """
        [chosen], by_speed = self._bearings(bearing), choice("by", by, (None, "speed")) is not None
        return bearing_tables.revolution_distribution(self._evaluation, chosen, self._bins(bins), by_speed)

    @_rests_on("fatigue")
    def pitch_duty(self, bearing: str | None = None, *, by: Literal["amplitude", "rate"] | None = None) -> pd.DataFrame:
        """How far, how often and how fast a swinging part moves in its lifetime, such as a blade's pitch.

        Parameters
        ----------
        bearing : str, optional
            One whose row has an Angle. By default it is all of those, or with `by` the first.
        by : {'amplitude', 'rate'}, optional
            Give the swings by their amplitude instead, or the time by the rate.

        Returns
        -------
        pandas.DataFrame
            A row for each `bearing`: its `travel` in degrees, its `reversals`, the mean `amplitude` of its swings in
            degrees, the hours in which it is `moving` by at least 0.01° a second, and its mean `rate` in those.

            With `by`, a row for each class from `lower` to `upper`: its rainflow `cycles` and their `travel`, or its
            `hours`. An amplitude is half a swing's range.
        """
        chosen = self._bearings(bearing) if bearing else [each for each in self._bearings(None) if each.swings]
        if not choice("by", by, (None, "amplitude", "rate")):
            return bearing_tables.swing_table(self._evaluation, chosen)
        if not chosen:
            raise InputError(f"{self._evaluation.basis.path} has no swinging part. Give a row of Bearings an Angle.")
        return bearing_tables.swing_classes(self._evaluation, chosen[0], by or "rate")

    # Extremes

    @_rests_on("ultimate")
    def extremes(self, sensors: Names = None, *, psf: bool = True, by: str | None = None) -> pd.DataFrame:
        """Design extremes over the ultimate DLCs, and the runs behind them.

        Parameters
        ----------
        sensors : str or list of str, optional
            By default, those that the workbook marks for this analysis.
        psf : bool, default True
            Whether each load is factored by its DLC's partial safety factor.
        by : {'dlc', 'run', 'wsp', 'bin'} or str, optional
            Give each DLC's extremes instead, or each ultimate run's; or those at each wind speed, in each DLC at each
            wind speed (`bin`), or at each value of any of the `tags`.

        Returns
        -------
        pandas.DataFrame
            A row for each `sensor`: its `min` and `max` in its `unit`, their runs `run_min` and `run_max`, and likewise
            `dlc_min`, `dlc_max`, the times `t_min` and `t_max` in s, `psf_min`, `psf_max`, `channel_min` and
            `channel_max`.

            By DLC, a row for each sensor, `kind` and `dlc`: the `value`, its `share` of the governing one, its `rank`,
            `run`, `time` and `psf`. By run, a row for each sensor and run, with `wsp`, `min`, `mean`, `max` and the
            run's tags. Otherwise, a row for each sensor, `kind` and group of runs, as by DLC but with no share or rank.

        Notes
        -----
        The design value is Unloaded + PSF × (characteristic value − Unloaded). The worst DLC governs, so another may
        govern without PSF.
        """
        tables = {None: extremes.extremes_table, "dlc": extremes.dlc_extremes, "run": extremes.run_extremes}
        chosen = self._evaluation.sensors(sensors, lambda sensor: sensor.ultimate)
        if by in tables:
            frame = tables[by](self._evaluation, chosen, psf)
        else:
            tag = by if by in ("wsp", "bin") else tags.known_tag(self._evaluation, by, (*_BY_BIN, "run"))
            frame = tag_extremes(self._evaluation, chosen, psf, str(tag))
        return sensor_checks.with_psf_cautions(frame, self._evaluation, chosen, psf)

    @_rests_on("ultimate")
    def extreme_table(self, sensor: str, *, psf: bool = True) -> pd.DataFrame:
        """The extreme load table of a section: all its load components at the instant of each one's extreme.

        Parameters
        ----------
        sensor : str
            A sensor of six channels, Fx to Mz, that is marked `ExtremeLoad`.
        psf : bool, default True
            Whether each load is factored by its DLC's partial safety factor.

        Returns
        -------
        pandas.DataFrame
            16 rows, for each leading `component` and `kind`: its `run`, `time` in s and `psf`, and the loads `Fx`,
            `Fy`, `Fz`, `Fres`, `Mx`, `My`, `Mz` and `Mres`. Where a DLC's extremes are averaged, the row is the nearest
            run's times its `scale`.

        Notes
        -----
        The resultants are taken at each sample, across the sensor's `Axis`.
        """
        return simultaneous.extreme_table(self._evaluation, self._evaluation.sensor(sensor), psf)

    @_rests_on("ultimate")
    def contingency(self, sensors: Sequence[str], *, psf: bool = True) -> pd.DataFrame:
        """Each sensor's extremes, with the other sensors' loads at that instant. It reads the governing runs' files.

        Parameters
        ----------
        sensors : list of str
            The sensors that lead in turn.
        psf : bool, default True
            Whether each load is factored by its DLC's partial safety factor.

        Returns
        -------
        pandas.DataFrame
            A row for each leading `sensor` and `kind`: its `run`, `time` in s, `psf` and `scale` as in `extreme_table`,
            and a column for each sensor.
        """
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
        """The 50-year load, without PSF, from the peaks of one DLC's runs.

        Parameters
        ----------
        sensors : str or list of str, optional
            By default, those that the workbook marks for this analysis.
        kind : {'max', 'min'}, optional
            Only maxima, or only minima. By default it gives both.
        by : {'bin', 'peak', 'tail', 'curve'}, optional
            Give the evidence instead: each wind bin's fit, the peaks, the fitted tails, or the long-term curve.
        progress : callable, optional
            Is called with the steps done and to do while the fits are made, and stops that if it raises.
        **settings
            In place of the workbook's. `extrapolation_settings` lists them.

        Returns
        -------
        pandas.DataFrame
            A row for each `sensor` and `kind`: the `value` in its `unit`, with its 90 % band from `lower` to `upper`,
            for the `dlc`, azimuth `sector` and `exceedance` in ten minutes. `converged` is the verdict, and `marked`
            counts the wind bins that fail. `unbounded` is the value with exponential tails, and `one_year` the 1-year
            load. `ratio` is to the `largest` simulated load, which has a `run` and a `time`, and `ratio_dlc13` is to
            the extreme `dlc13` of DLC 1.3.

        Notes
        -----
        A generalised Pareto distribution is fitted to the largest peaks of each wind bin, and the bins are weighted
        by their wind's probability. The fits are kept, and serve every climate.
        """
        from loadlens.core.results.ultimate import extrapolation

        kind, by = choice("kind", kind, (None, "max", "min")), choice("by", by, extrapolation.TABLES)
        chosen = self._evaluation.sensors(sensors, lambda sensor: sensor.extrapolate)
        return extrapolation.extrapolate(
            self._evaluation, chosen, kind, by, settings, or_bar(progress, "Fitting tails")
        )

    def extrapolation_settings(self, sensor: str, **settings: Any) -> dict[str, Any]:
        """Every setting that `extrapolate` takes, as it would apply to a sensor.

        Parameters
        ----------
        sensor : str
            Its name in the Sensors sheet.
        **settings
            Any of the settings below, in place of the workbook's.

        Returns
        -------
        dict
            `dlc`; the `peak_window` in s; the `azimuth` channel and its `sector` in degrees; a tail's limits
            `max_shape` and `max_width`; the bootstrap's `resamples` and `seed`; the `exceedance` in ten minutes; and
            whether to `force` a result by leaving out the bins that fail.
        """
        from loadlens.core.results.ultimate import extrapolation

        return extrapolation.settings_of(self._evaluation, self._evaluation.sensor(sensor), settings)

    def _plane(self, x: str, y: str | None) -> directions.Plane:
        return directions.plane_of(
            self._evaluation, self._evaluation.sensor(x), self._evaluation.sensor(y) if y else None
        )

    @_rests_on(None)
    def rose(self, x: str, y: str | None = None, *, psf: bool = True) -> pd.DataFrame:
        """The DEL and the extreme of x·cos θ + y·sin θ, for every 15°. θ is in the turbine's own axes, and is no
        compass bearing.

        Parameters
        ----------
        x : str
            The sensor along x. A six-component sensor alone gives its two bending moments.
        y : str, optional
            The sensor along y. By default it is the `Pair` of `x`.
        psf : bool, default True
            Whether each load is factored by its DLC's partial safety factor.

        Returns
        -------
        pandas.DataFrame
            A row for each `angle` in degrees: the `del` in the `unit`, with the first sensor's `m` and `neq`, and its
            `reference` in the workbook's climate; and the design extreme `max`, with its `run` and its `time` in s.
        """
        return directions.rose(self._evaluation, self._plane(x, y), psf)

    @_rests_on("fatigue")
    def compass_rose(self, x: str | None = None, y: str | None = None) -> pd.DataFrame:
        """A tower's rose of DELs by compass bearing, under the sectors of the `site` of a what-if.

        Parameters
        ----------
        x, y : str, optional
            As in `rose`. By default they are the first pair, or six-component sensor, that does not turn.

        Returns
        -------
        pandas.DataFrame
            A row for each bearing `angle`, in degrees clockwise from north: the `del` of the two `loads` along it, with
            `unit`, `m` and `neq`. `one_direction` is the highest DEL with all wind from one direction.

        Notes
        -----
        A run's x axis points downwind, so wind from φ puts its angle φ + 180° − β at the bearing β.
        """
        plane = self._plane(x, y) if x else directions.tower_plane(self._evaluation)
        return directions.compass_rose(self._evaluation, plane)

    @_rests_on("ultimate")
    def envelope(self, x: str, y: str | None = None, *, psf: bool = True) -> pd.DataFrame:
        """The convex hull round two sensors' simultaneous loads, in all ultimate runs. It is never averaged.

        Parameters
        ----------
        x : str
            The sensor along x. A six-component sensor alone gives its two bending moments.
        y : str, optional
            The sensor along y. By default it is the `Pair` of `x`.
        psf : bool, default True
            Whether each load is factored by its DLC's partial safety factor.

        Returns
        -------
        pandas.DataFrame
            A row for each corner: `x` and `y` in the sensors' units, and its `run`, `dlc`, `time` in s and `psf`.
        """
        return directions.envelope(self._evaluation, self._plane(x, y), psf)

    @_rests_on(None, follows=True)
    def margins(self) -> pd.DataFrame:
        """Design loads against the workbook's `Allowed_DEL`, `Allowed_min` and `Allowed_max`, and parts' lives.

        Returns
        -------
        pandas.DataFrame
            A row for each limit, worst first: the `sensor`, the `quantity` (del, min or max), the design `value` and
            the `allowed` one in its `unit`, the `utilisation`, and the governing `dlc`, `run` and `time`. `exceeded` is
            True, False, or None where there is no verdict: incomplete runs can show an excess, but give no pass.

            Each detail has a row of the quantity damage, and each turning bearing with a capacity one of the quantity
            bearing. Their value is the Miner sum, 1 / DFF is allowed, and they have a `life` in years.

        Notes
        -----
        utilisation = 1 + excess / |allowed|, which is value / allowed for an ordinary load.
        """
        return margins.margins(self._evaluation)

    @_rests_on(None, follows=True)
    def stations(self) -> pd.DataFrame:
        """DELs and design extremes along each blade or tower, for the sensors that have a `Station`.

        Returns
        -------
        pandas.DataFrame
            A row for each `component`, `quantity` (del, min or max) and `station`: the `sensor`, its `value` and
            `unit`, a DEL's `m` and `neq`, and the governing `dlc`, `run` and `time`.
        """
        return margins.stations(self._evaluation)

    # Sites

    @_rests_on("fatigue", follows=True)
    def sites(
        self, sites: Sites, sensors: Names = None, *, by: Literal["turbine", "detail", "cause"] | None = None
    ) -> pd.DataFrame:
        """Whether the design lasts at each turbine of a site. The design is this project under its workbook's own wind.

        Parameters
        ----------
        sites : Sites
            What `read_sites` gives.
        sensors : str or list of str, optional
            By default, those that the workbook marks for this analysis.
        by : {'turbine', 'detail', 'cause'}, optional
            Give one row for each turbine instead; or one for each turbine and detail or rated bearing; or one for each
            turbine, sensor and condition that its index follows.

        Returns
        -------
        pandas.DataFrame
            A row for each `turbine` and `sensor`: the site's `del` and the `design` one, with `unit`, `m` and `neq`,
            and their ratio `load_index`. Where the runs have turbulence levels, `turbulence_index` also follows the
            site's turbulence; `extrapolated`, `extrapolated_share` and `unadjusted_share` say how far that rests on the
            runs. The `life` in years, the `utilisation`, `exceeded` and the `verdict` come from the index that
            `follows` names, and `reason` says why a pass is withheld. `not_followed` has the other conditions.

            With a Surface, `load_index` and `del` follow all that the campaign can. `wind_index` is by the wind alone,
            `lower` and `upper` bound the index, and `outside` is the share of the damage from beyond the runs.

            By turbine: its highest indices and shortest life with their sensors, its `failed` and `unchecked` checks,
            its `energy` and the `design_energy` in MWh a year, and the shares of its wind `outside` and `above` the
            simulated bins. Unless `sensors` are named, its verdict and life cover the details and rated bearings too,
            of which the `detail` has the shortest `detail_life`.

            By detail: the columns of `damage` for each `turbine`, and the `reason`.

            By `cause`: its `factor` on the index, and the `index` so far. The factors' product is the whole index.

        Notes
        -----
        life = the workbook's lifetime / index^m.
        """
        evaluation, farm = self._evaluation, _farm(sites)
        if choice("by", by, (None, "turbine", "detail", "cause")) == "cause":
            return cause_table(evaluation, farm, self._fatigue_sensors(sensors))
        if by == "detail":
            return site_lives(evaluation, farm, rated_parts(evaluation))
        if by:
            return turbine_table(evaluation, farm, self._fatigue_sensors(sensors), self._parts(sensors))
        return index_table(evaluation, farm, self._fatigue_sensors(sensors))

    @_rests_on("fatigue", follows=True)
    def consumed(
        self, records: "WindRecords", sensors: Names = None, *, by: Literal["time"] | None = None
    ) -> pd.DataFrame:
        """How much of each sensor's and part's life a measured wind has used, and the years that remain.

        Parameters
        ----------
        records : WindRecords
            What `read_wind_records` gives.
        sensors : str or list of str, optional
            By default, those that the workbook marks for fatigue, and its details and rated bearings.
        by : {'time'}, optional
            Give the share's course over the measured time instead.

        Returns
        -------
        pandas.DataFrame
            A row for each `turbine` and `sensor`, with its slope `m`: the years `elapsed`, the share `consumed`, the
            years `remaining`, and the `valid` share of the time. `design` is the share that the design allows for that
            time. `detail` marks a part, whose share is of its own strength. With no verdict, nothing is `remaining`,
            and `problem` says why. With a Surface, `lower`, `upper` and `outside` qualify the share.

            By time: the share `consumed` up to each `time`, beside the `design`'s.

        Notes
        -----
        consumed = the damage so far / the design's in its lifetime. remaining = elapsed × (1 / consumed − 1).
        """
        from loadlens.core.results.consumed import consumed_table
        from loadlens.core.sites.measured import WindRecords

        given = instance("records", records, WindRecords, "what read_wind_records gives")
        judged = self._fatigue_sensors(sensors), self._parts(sensors)
        return consumed_table(self._evaluation, given, *judged, choice("by", by, (None, "time")) is not None)

    def wakes(self, sites: Sites) -> pd.DataFrame:
        """The neighbours whose wakes are added to each turbine's ambient turbulence, the costliest first.

        Parameters
        ----------
        sites : Sites
            What `read_sites` gives.

        Returns
        -------
        pandas.DataFrame
            A row for each `turbine` and `neighbour` within ten rotor diameters: its `bearing` in degrees, its
            `distance` in diameters, and the `frequency` of its wake while the turbine runs. `share` is the part
            of the damage that this wake adds, for a load that goes with σ and has a Wöhler slope of 10.
        """
        return wake_table(self._evaluation, _farm(sites))

    def site_checks(self, sites: Sites) -> pd.DataFrame:
        """Each turbine's turbulence, 50-year wind, shear, inflow angle and air density against the design class.

        Parameters
        ----------
        sites : Sites
            What `read_sites` gives.

        Returns
        -------
        pandas.DataFrame
            A row for each `turbine` and `check`: the site's `value` in its `unit`, the `lower_limit` and `upper_limit`,
            the `limit` that counts, the `status` (passed, failed, incomplete or not checked) and a `note`. The
            turbulence's row is that of its worst wind speed `wsp` in m/s.

        Notes
        -----
        The checks are those of IEC 61400-1 edition 3 with amendment 1, clause 11.9.
        """
        return site_checks.check_table(self._evaluation.basis, _farm(sites))

    def site_turbulence(self, sites: Sites) -> pd.DataFrame:
        """Each turbine's turbulence beside the design class's.

        Parameters
        ----------
        sites : Sites
            What `read_sites` gives.

        Returns
        -------
        pandas.DataFrame
            A row for each `turbine` and wind speed `wsp`: the standard deviation `sigma` and its `limit`, all in m/s,
            the same as intensities `ti` and `ti_limit`, whether that speed is `checked`, and whether the limit is
            `exceeded`.

        Notes
        -----
        The limit is Iref × (0.75 × wsp + 5.6 m/s), the normal turbulence model of IEC 61400-1.
        """
        return site_checks.turbulence_table(self._evaluation.basis, _farm(sites))

    def site_warnings(self, sites: Sites, sensors: Names = None) -> pd.DataFrame:
        """What a reader of the load indices should know, such as doubts about the site file or wind beyond the runs.

        Parameters
        ----------
        sites : Sites
            What `read_sites` gives.
        sensors : str or list of str, optional
            By default, those that the workbook marks for this analysis.

        Returns
        -------
        pandas.DataFrame
            A row for each: its `severity`, its `kind`, the `turbine` that it is about if any, and its `message`.
        """
        return warning_table(self._evaluation, _farm(sites), self._fatigue_sensors(sensors), self._parts(sensors))

    @_rests_on("fatigue", follows=True)
    def climate_map(
        self, sensors: Names = None, means: Iterable[float] | None = None, ks: Iterable[float] | None = None
    ) -> pd.DataFrame:
        """The load index over a grid of Weibull climates, at the design's own turbulence, shear and air density.

        Parameters
        ----------
        sensors : str or list of str, optional
            By default, those that the workbook marks for this analysis.
        means : list of float, optional
            Mean wind speeds in m/s. By default there are 60, from 4 to 12.85.
        ks : list of float, optional
            Weibull shapes. By default there are 40, from 1.25 to 3.2.

        Returns
        -------
        pandas.DataFrame
            A row for each `k`, `mean` and `sensor`: the Weibull scale `a` in m/s, the slope `m`, and `load_index`,
            `utilisation`, `verdict` and `reason` as in `sites`. The sensor with the highest utilisation `governs`.
            `outside` is the share of the time that no simulated bin covers, and `life` is in years.

            Unless `sensors` are named, each detail and rated bearing has such rows too, marked `detail`. Its index and
            utilisation are m-th roots, as a sensor's are, and all its wind comes from one direction.
        """
        grid = numbers("mean wind", means) or climate_map.MEANS, numbers("Weibull k", ks) or climate_map.SHAPES
        return climate_map.map_table(self._evaluation, self._fatigue_sensors(sensors), self._parts(sensors), *grid)

    @_rests_on("fatigue", follows=True)
    def allowed_wind(self, sensors: Names = None, k: float | Iterable[float] | None = None) -> pd.DataFrame:
        """The mean wind speeds at which each sensor lasts the lifetime, searched from 2 to 20 m/s.

        Parameters
        ----------
        sensors : str or list of str, optional
            By default, those that the workbook marks for this analysis.
        k : float or list of float, optional
            Weibull shapes. By default it is the current one.

        Returns
        -------
        pandas.DataFrame
            A row for each `k` and `sensor`, with its slope `m`: the `lowest` and `highest` allowed mean in m/s, a
            `status` and a `note`, and whether the sensor `governs`. The Weibull scale `a` and the share of the time
            `outside` the simulated bins are those at the highest. Unless `sensors` are named, each detail and rated
            bearing has a row too, marked `detail`.
        """
        ks = numbers("Weibull k", k) or [climate_map.current_shape(self._evaluation)]
        return climate_map.allowed_table(self._evaluation, self._fatigue_sensors(sensors), self._parts(sensors), ks)

    # Two designs

    def open_other(self, workbook: str | os.PathLike[str], *, store: str | os.PathLike[str] | None = None) -> "Project":
        """Open another workbook with this project's `build`, `on_demand`, `jobs`, `progress` and `scheduler`.

        Parameters
        ----------
        workbook : path
            The other design's workbook.
        store : path, optional
            Its store's folder. By default it shares this project's only if it has the same results folder.

        Returns
        -------
        Project
            The other design, for `compare`.
        """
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
        by: Literal["dlc", "wsp", "bin", "detail"] | None = None,
        align: bool = False,
    ) -> pd.DataFrame:
        """Two designs' DELs and design extremes side by side, under this one's climate.

        Parameters
        ----------
        other : Project
            The other design. It takes this one's climate and lifetime, and keeps its own edits.
        sensors : str or list of str, optional
            By default, all that both designs analyse.
        by : {'dlc', 'wsp', 'bin', 'detail'}, optional
            Give what explains each DEL's change instead: by DLC, by wind speed, or by both (`bin`). Or give the lives
            of the details and rated bearings.
        align : bool, default False
            Whether the other design takes this one's m, Neq, Lult, counting method and `psf_fatigue`.

        Returns
        -------
        pandas.DataFrame
            A row for each `sensor` and `quantity`, largest change first: the `base` and `other` load in their `unit`,
            their `ratio`, the `change`, which is positive for a more severe load, a DEL's `m` and `neq`, and a `note`.
            `dlc_base`, `dlc_other`, `run_base` and `run_other` govern, and `governing_changed` says if they differ.
            `coverage_base` and `coverage_other` are each side's coverage. Unlike units or fatigue conventions give a
            `problem` and no ratio.

            With `by`, `base` and `other` are damage as shares of the base's whole, and `change` is that row's part of
            the DEL's change. By `detail`, they are lives in years, each side has its `utilisation_` and `verdict_`, and
            `change` is the m-th root of the utilisations' ratio, less 1.
        """
        pair, names = self._pair(other, align), sensors if sensors is None or isinstance(sensors, str) else [*sensors]
        if choice("by", by, (None, *_BY_BIN, "detail")) == "detail":
            frame = life_table(pair)
        elif by:
            frame = damage_table(pair, names, str(by))
        else:
            frame = load_table(pair, names)
        return self._with_both_cautions(frame, other)

    def _with_both_cautions(self, frame: pd.DataFrame, other: "Project") -> pd.DataFrame:
        cautions = [f"{side._evaluation.basis.path.name}: {text}" for side in (self, other) for text in side.cautions()]
        return completeness.with_caution(frame, cautions)

    def compare_bins(
        self,
        other: "Project",
        sensors: Names = None,
        *,
        dlc: str | None = None,
        other_dlc: str | None = None,
        align: bool = False,
    ) -> pd.DataFrame:
        """Two campaigns' loads side by side in each wind bin, such as a prototype's records and its simulations.

        Parameters
        ----------
        other : Project
            The other campaign. It may be this one, if that has both measured and simulated DLCs.
        sensors : str or list of str, optional
            By default, all that both mark for fatigue.
        dlc, other_dlc : str, optional
            Each side's DLC. By default one side takes its measured DLC, and the other its fatigue DLC with most hours.
        align : bool, default False
            Whether the other campaign takes this one's m, Neq, Lult, counting method and `psf_fatigue`.

        Returns
        -------
        pandas.DataFrame
            A row for each `sensor`, `quantity` (mean, std or del, as in `binned`) and wind bin `wsp` in m/s: the `base`
            and `other` value in the `unit`, and their `ratio`, other over base. Each side has its `scatter`, its
            `runs`, their mean `wind` and `ti`, and its `dlc`, as `scatter_base`, `scatter_other` and so on. `thin`
            marks a bin with too few records, or no run.

        Notes
        -----
        The bins are the simulated side's, and the records are sorted into them by their mean wind.
        """
        names = sensors if sensors is None or isinstance(sensors, str) else [*sensors]
        return self._with_both_cautions(by_wind.wind_table(self._pair(other, align), names, (dlc, other_dlc)), other)

    def gate(self, other: "Project", fail_above: float, sensors: Names = None, *, align: bool = False) -> pd.DataFrame:
        """All that keeps a changed design from passing against this one. It passes if there is no row.

        Parameters
        ----------
        other : Project
            The changed design. It takes this one's climate and lifetime, and keeps its own edits.
        fail_above : float
            The percentage by which a DEL or a design extreme may be more severe.
        sensors : str or list of str, optional
            By default, all that this design analyses, and its details and rated bearings.
        align : bool, default False
            Whether the other design takes this one's m, Neq, Lult, counting method and `psf_fatigue`.

        Returns
        -------
        pandas.DataFrame
            A row for each objection: its `verdict`, its `kind`, the `sensor` if it is about one, and its `message`. The
            verdict is `failed` for a load above the limit and for runs that the other design has lost. It is `no
            verdict` where a load cannot be compared, or either design's runs are incomplete.
        """
        names = sensors if sensors is None or isinstance(sensors, str) else [*sensors]
        return gate.objections(self._pair(other, align), names, number("fail_above", fail_above) / 100)

    def differences(self, other: "Project", *, align: bool = False) -> pd.DataFrame:
        """Each sensor, DLC and run that only one of two designs has, and each setting in which they differ.

        Parameters
        ----------
        other : Project
            The other design. It takes this one's climate and lifetime, and keeps its own edits.
        align : bool, default False
            Whether the other design takes this one's m, Neq, Lult, counting method and `psf_fatigue`.

        Returns
        -------
        pandas.DataFrame
            A row for each: its `severity`, `kind` and `name`, its value in the `base` and the `other`, and a `message`.
            An error is one that leaves a ratio out.
        """
        return differences.difference_table(self._pair(other, align))

    def paired_runs(self, other: "Project") -> pd.DataFrame:
        """The included runs of two designs, paired by name, or else by their DLC and tags.

        Parameters
        ----------
        other : Project
            The other design. It takes this one's climate and lifetime, and keeps its own edits.

        Returns
        -------
        pandas.DataFrame
            A row for each run: its names `run_base` and `run_other`, its `dlc` and `wsp`, and the `side` that has it:
            both, base or other.
        """
        return pairing.run_table(self._pair(other, False))

    # Single runs

    def channels(self, run: str) -> pd.DataFrame:
        """The channels of a run's file.

        Parameters
        ----------
        run : str
            Its name, as `weights` gives it.

        Returns
        -------
        pandas.DataFrame
            A row for each: its number `nr`, its name `channel`, its `unit` and its `description`.
        """
        return series.channel_table(self._evaluation.campaign, self._evaluation.position(run))

    def series(self, run: str, sensor: str | None = None, *, channels: Sequence[int | str] = ()) -> pd.DataFrame:
        """The analysed stretch of a run, read from its file, without PSF.

        Parameters
        ----------
        run : str
            Its name, as `weights` gives it.
        sensor : str, optional
            A sensor whose channels are wanted.
        channels : list of int or str, optional
            Further channels of the file, by number or name.

        Returns
        -------
        pandas.DataFrame
            Indexed by the time in s, with a column for each of the sensor's channels and then for each of `channels`.
        """
        evaluation = self._evaluation
        named = evaluation.sensor(sensor) if sensor is not None else None
        channels = [channels] if isinstance(channels, str) else channels
        signals = [*(named.signals if named else ()), *(Signal(Ref(key)) for key in channels)]
        if not signals:
            raise InputError("Name a sensor or some channels.")
        time, rows = series.read_signals(evaluation.campaign, evaluation.position(run), signals)
        names = [*(evaluation.campaign.labels(named) if named else ()), *channels]
        return pd.DataFrame(rows.T, index=pd.Index(time, name="time"), columns=names)

    def recording(self, run: str) -> "Recording":
        """A run's whole file, its settling time included.

        Parameters
        ----------
        run : str
            Its name, as `weights` gives it.

        Returns
        -------
        Recording
            To look at and to edit.
        """
        from loadlens.core.workbench import Recording

        campaign = self._evaluation.campaign
        file, listing = campaign.snapshot.entries[self._evaluation.position(run)].file, campaign.listing
        return Recording(listing.readable(file), listing.cases.get(file), name=run)

    def seeds(self, run: str) -> list[str]:
        """The runs of the same case, which differ only in their seed.

        Parameters
        ----------
        run : str
            Its name, as `weights` gives it.

        Returns
        -------
        list of str
            Their names, this run's included.
        """
        runs = self._evaluation.runs
        return runs.ids[runs.siblings == runs.siblings[self._evaluation.position(run)]].tolist()

    # The store

    def store_summary(self) -> pd.DataFrame:
        """The state of the store.

        Returns
        -------
        pandas.DataFrame
            One row: the folder `store`, its size in `bytes`, the workbook's `runs`, and how many of those were `read`
            on opening, are `unreadable`, and have `vanished` from the disk.
        """
        return design_basis.store_summary(self._evaluation.campaign)

    def gone_files(self) -> list[str]:
        """The stored runs whose files have gone: what `prune` would take out.

        Returns
        -------
        list of str
            Their paths in the results folder.
        """
        return list(gone_runs(self._evaluation.campaign.store))

    def prune(self, *, force: bool = False) -> "Project":
        """Take runs whose files have gone, and outdated numbers, out of the store. `undo_prune` puts the runs back.

        Parameters
        ----------
        force : bool, default False
            Whether to prune even where a whole folder has gone. That is refused otherwise, since its disk may only be
            away.

        Returns
        -------
        Project
            The workbook opened afresh, without what-ifs or edits.
        """
        campaign = self._evaluation.without_added or self._evaluation.campaign
        prune(campaign.store, force=force)
        return self._with(Evaluation.of(open_campaign(campaign.basis, campaign.access)))

    def undo_prune(self) -> "Project":
        """Put the runs of the latest prune back into the store.

        Returns
        -------
        Project
            The workbook opened afresh, without what-ifs or edits.
        """
        campaign = self._evaluation.without_added or self._evaluation.campaign
        undo_prune(campaign.store)
        return self._with(Evaluation.of(open_campaign(campaign.basis, campaign.access)))
