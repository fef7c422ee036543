"""An evaluation: a campaign under one climate and one set of edits. Every result is a function of one."""

from collections.abc import Callable, Hashable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Literal

import numpy as np

from loadlens.core.analysis.wind import HOURS_A_YEAR
from loadlens.core.campaign.added_sensors import added_sensors
from loadlens.core.campaign.cache import ResultCache
from loadlens.core.campaign.campaign import Campaign
from loadlens.core.campaign.cases import Runs
from loadlens.core.campaign.weights import Bins, IncludedRuns
from loadlens.core.model.advice import SEE_RUNS
from loadlens.core.model.arrays import Bools, Floats
from loadlens.core.model.basis import DesignBasis, Distribution, Edits, LoadCase, Sensor
from loadlens.core.model.climate import Climate, Mixture, Weibull, WindTable
from loadlens.core.model.errors import InputError, suggestion
from loadlens.core.model.site import Turbine

Names = str | Iterable[str] | None


@dataclass(frozen=True, eq=False)
class Evaluation:
    """`basis` has the edits and settings applied. `wind` is None under the workbook's own climate."""

    campaign: Campaign
    basis: DesignBasis
    bins: Bins
    included_runs: IncludedRuns
    edits: Edits = field(default_factory=Edits)
    wind: Weibull | WindTable | Turbine | None = None
    channels: Literal["worst", "mean"] = "worst"
    #: Results that depend on the edits but not on the wind, shared by the what-ifs of one set of edits.
    cache: ResultCache = field(default_factory=ResultCache)
    #: The workbook's own campaign, where edits have added sensors to it or swapped its scatter table.
    without_added: Campaign | None = None
    #: The conditions that a what-if sets, in place of the design's and of a site's.
    conditions: Mapping[str, float] = field(default_factory=dict)

    @classmethod
    def of(cls, campaign: Campaign) -> "Evaluation":
        bins = Bins(campaign.basis, campaign.runs)
        included_runs = IncludedRuns(campaign, bins, ~campaign.runs.excluded)
        return cls(campaign, campaign.basis, bins, included_runs, channels=campaign.basis.channel_damage)

    def with_edits(self, edits: Edits) -> "Evaluation":
        if (edits.sensors, edits.units, edits.scatter) != (self.edits.sensors, self.edits.units, self.edits.scatter):
            return self._with_own_campaign(edits).with_edits(edits)
        original = self.campaign.basis
        basis = replace(
            self.basis,
            cases=tuple(_edited_case(case, edits) for case in original.cases),
            sensors=tuple(_edited_sensor(sensor, edits) for sensor in original.sensors),
            scatter=edits.scatter or original.scatter,
            details=tuple(replace(detail, **edits.details.get(detail.name, {})) for detail in original.details),
        )
        bins = Bins(basis, self.runs)
        included = ~self.runs.excluded
        for run, include in edits.runs.items():
            included[self.runs.position[run]] = include
        same = np.array_equal(included, self.included) and np.array_equal(bins.fatigue, self.bins.fatigue)
        included_runs = self.included_runs if same else IncludedRuns(self.campaign, bins, included)
        return replace(self, basis=basis, bins=bins, included_runs=included_runs, edits=edits, cache=ResultCache())

    def _with_own_campaign(self, edits: Edits) -> "Evaluation":
        """With the added sensors and the scatter table of these edits.

        Sums are kept by a sensor's name, and two users may give one name to two sensors. So none are shared.
        """
        own = self.without_added or self.campaign
        campaign = own.with_sensors(added_sensors(own, edits)) if edits.sensors else own
        campaign = campaign.with_scatter(edits.scatter) if edits.scatter else campaign
        return replace(
            self,
            campaign=campaign,
            included_runs=IncludedRuns(campaign, self.bins, self.included),
            edits=replace(self.edits, sensors=edits.sensors, units=edits.units, scatter=edits.scatter),
            without_added=own,
        )

    @property
    def runs(self) -> Runs:
        return self.campaign.runs

    @property
    def included(self) -> Bools:
        return self.included_runs.included

    @property
    def climate(self) -> Climate | None:
        """What replaces the workbook's wind distributions."""
        if isinstance(self.wind, Turbine):
            return self.wind.table or Mixture(*np.array([sector[1:] for sector in self.wind.sectors]).T)
        return self.wind

    @cached_property
    def factor(self) -> Floats:
        return self.bins.factor(self.basis, self.climate)

    @cached_property
    def in_this_air(self) -> dict[Hashable, Any]:
        """What the surfaces give under this wind and these conditions, for the results that share it."""
        return {}

    @cached_property
    def reference_factor(self) -> Floats:
        """The factors under the workbook's own climate and lifetime, with the same edits."""
        return self.cache("reference", lambda: self.bins.factor(self.campaign.basis, None))

    def coverage(self, hours: Floats) -> Floats:
        """The share of the lifetime that bins with these hours (the last axis) cover."""
        return hours @ self.factor / (self.basis.years * HOURS_A_YEAR)

    @cached_property
    def _by_name(self) -> dict[str, Sensor]:
        every = (member for sensor in self.basis.sensors for member in (sensor, *sensor.components))
        return self.cache("sensors", lambda: {sensor.name: sensor for sensor in every})

    def sensor(self, name: str) -> Sensor:
        by_name = self._by_name
        alike = [by_name[name]] if name in by_name else [s for n, s in by_name.items() if n.lower() == name.lower()]
        if len(alike) != 1:
            known = suggestion(name, by_name) or f" It has {', '.join(list(by_name)[:20])}."
            raise InputError(f"{self.basis.path} has no sensor '{name}' in its Sensors sheet.{known}")
        return alike[0]

    def quantity(self, name: str) -> Sensor:
        """The sensor of this name, which must not mix unlike channels."""
        sensor = self.sensor(name)
        if sensor.components:
            names = ", ".join(component.name for component in sensor.components)
            raise InputError(f"The channels of {sensor.name} are unlike quantities. Choose one of: {names}.")
        return sensor

    def named(self, names: str | Iterable[str]) -> list[Sensor]:
        return _each_once(map(self.sensor, [names] if isinstance(names, str) else names))

    def sensors(self, names: Names, default: Callable[[Sensor], object]) -> list[Sensor]:
        """The sensors named, or else those for which `default` holds. One of unlike channels gives its components."""
        if names is None:
            return [sensor for sensor in self.basis.sensors if default(sensor)]
        return _each_once(member for sensor in self.named(names) for member in sensor.components or [sensor])

    def position(self, run: str) -> int:
        if run not in self.runs.position:
            close = suggestion(run, self.runs.ids[:2000])
            raise InputError(f"{self.basis.path} claims no run '{run}'.{close or f' {SEE_RUNS}'}")
        return self.runs.position[run]


def _each_once(sensors: Iterable[Sensor]) -> list[Sensor]:
    return list({sensor.name: sensor for sensor in sensors}.values())


def _edited_case(case: LoadCase, edits: Edits) -> LoadCase:
    if case.id in edits.share:
        share = Distribution("share", (edits.share[case.id],))
        case = replace(case, tags=tuple(replace(t, dist=share) if t.name == "dlc" else t for t in case.tags))
    if case.id in edits.excluded_dlcs:
        case = replace(case, fatigue=False, ultimate=False)
    return replace(case, psf=edits.psf.get(case.id, case.psf))


def _edited_sensor(sensor: Sensor, edits: Edits) -> Sensor:
    """A component takes the edits of the sensor that it comes from, and then its own."""
    for name in filter(None, (sensor.whole, sensor.name)):
        m, neq = edits.m.get(name, sensor.m), edits.neq.get(name, sensor.neq)
        sensor = replace(sensor, m=m, neq=neq, lult=edits.lult.get(name, sensor.lult))
    if not sensor.components:
        return sensor
    return replace(sensor, components=tuple(_edited_sensor(component, edits) for component in sensor.components))
