"""The design basis: what a workbook says, checked and typed."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal

from loadlens.core.model.climate import Weibull, WindTable
from loadlens.core.model.components import Bearing, Detail, Part
from loadlens.core.model.errors import Cell, Finding
from loadlens.core.model.extrapolation import Extrapolation
from loadlens.core.model.scatter import ScatterTable
from loadlens.core.model.signal import Signal
from loadlens.core.model.site import DesignClass

TagValue = float | str
Axis = Literal["x", "y", "z"]
Kind = Literal["share", "weibull", "rayleigh", "table", "scatter", "events", "hours", "lifetime_events"]

#: Distributions that come from a wind climate, and those that stop the product of probabilities.
WIND_KINDS: tuple[Kind, ...] = ("weibull", "rayleigh", "table")
COUNT_KINDS: tuple[Kind, ...] = ("events", "hours", "lifetime_events")

#: The signals of a six-component sensor, in their order.
SIX_COMPONENTS = ("Fx", "Fy", "Fz", "Mx", "My", "Mz")

#: In place of a pattern of a measured DLC's files: those that name it, and those that name no DLC.
ANY_RECORD = "x"


@dataclass(frozen=True)
class Distribution:
    """A `_dist` cell. `amounts` has one number per value of the tag, and none for the wind kinds or `scatter`.

    A `share` is a fraction (97.5 % is 0.975), `events` and `hours` are per year.
    """

    kind: Kind
    amounts: tuple[float, ...] = ()


@dataclass(frozen=True)
class Tag:
    """One tag of a DLC, such as `wsp` or `wdir`. Names and text values are in lower case.

    `values` is empty where the cell is blank. `edges` is each wind speed's bin, under a wind kind only.
    The DLC's own share is the tag `dlc`, whose one value is the id.
    """

    name: str
    values: tuple[TagValue, ...]
    dist: Distribution | None = None
    edges: tuple[tuple[float, float], ...] = ()


@dataclass(frozen=True)
class LoadCase:
    """A row of the DLC sheet. `id` is bare and in lower case: `12`, `22b`.

    `tags` always has `dlc` and `wsp`, and runs from left to right as the `_dist` columns do. In a fatigue
    DLC a tag without a distribution has at most one value, unless it stands left of a count or the Runs
    sheet gives the DLC's probabilities. `wind_bins` has each wind speed's bin under any distribution, or is
    empty where they are not known. `cells` has the row's cells by lower-case column name.
    A DLC of measured records has the pattern of their paths as `measured`, or `ANY_RECORD`.
    With a `surface`, its runs lie anywhere in wind speed and in those tags, and a fit through them gives its damage.
    """

    id: str
    tags: tuple[Tag, ...]
    description: str = ""
    ultimate: bool = False
    fatigue: bool = False
    psf: float = 1.0
    settling: float = 0.0
    duration: float | None = None
    characteristic: Literal["max", "mean", "upper_half"] = "max"
    group: Literal["case", "wsp", "dlc"] = "case"
    wind_bins: tuple[tuple[float, float], ...] = ()
    cells: Mapping[str, Cell] = field(default_factory=dict, compare=False)
    measured: str = ""
    surface: tuple[str, ...] = ()

    def tag(self, name: str) -> Tag:
        return next(tag for tag in self.tags if tag.name == name)

    @property
    def scatter_tags(self) -> tuple[str, ...]:
        """The tags whose joint frequencies the scatter table gives."""
        return tuple(tag.name for tag in self.tags if tag.dist and tag.dist.kind == "scatter")


@dataclass(frozen=True)
class Sensor:
    """A row of the Sensors sheet. With `extreme_load`, the signals are Fx, Fy, Fz, Mx, My and Mz.

    `circular` is None where the unit decides. `pair` is another sensor's exact name. `azimuth` has one
    signal for each blade, one for the first, or none. `cells` has the row's cells by lower-case column name.
    `unloaded` is the value under no load, or None where the workbook does not say, which counts as 0.
    `axis` is the one along which the part lies. `nested` is the column, such as MinDistance, that says what its
    lists of channels mean.

    Where the channels are unlike quantities, `components` has a sensor for each, once the runs' units are known.
    One that has no row of its own names its source in `whole`.
    """

    name: str
    signals: tuple[Signal, ...]
    description: str = ""
    unit: str = ""
    statistic: bool = False
    ultimate: bool = False
    fatigue: bool = False
    extreme_load: bool = False
    m: float = 4.0
    neq: float = 1e7
    circular: bool | None = None
    no_psf: bool = False
    ldd: bool = False
    lult: float | None = None
    pair: str | None = None
    component: str = ""
    station: float | None = None
    allowed_del: float | None = None
    allowed_min: float | None = None
    allowed_max: float | None = None
    extrapolate: bool = False
    azimuth: tuple[Signal, ...] = ()
    unloaded: float | None = None
    axis: Axis = "z"
    nested: str | None = None
    components: tuple["Sensor", ...] = ()
    whole: str | None = None
    cells: Mapping[str, Cell] = field(default_factory=dict, compare=False)

    def unit_of(self, channel: int) -> str | None:
        """Where `unit` lists one for each channel, or one for the forces and one for the moments: this channel's."""
        stated = [unit.strip() for unit in self.unit.replace(";", ",").split(",")]
        if len(stated) == len(self.signals):
            return stated[channel]
        return stated[channel // 3] if len(stated) == 2 and self.extreme_load else None

    @property
    def shear_forces(self) -> tuple[str, ...]:
        """The two of `SIX_COMPONENTS` that make up Fres: the forces across the part's axis."""
        return tuple(f"F{axis}" for axis in "xyz" if axis != self.axis)

    @property
    def bending_moments(self) -> tuple[str, ...]:
        """The two of `SIX_COMPONENTS` that make up Mres: the moments that are not the part's torsion."""
        return tuple(f"M{axis}" for axis in "xyz" if axis != self.axis)


@dataclass(frozen=True)
class ListedRun:
    """A row of the Runs sheet. `file` is below the results folder, with forward slashes.

    `dlc` and `tags` are what the row gives; the file's name supplies the rest, so a row may do no more
    than exclude a run. `probability` is the run's share of its wind bin, as a fraction. `settling`, in s,
    takes the place of its DLC's.
    """

    file: str
    cell: Cell
    dlc: str | None = None
    tags: Mapping[str, TagValue] = field(default_factory=dict)
    exclude: bool = False
    probability: float | None = None
    settling: float | None = None


@dataclass(frozen=True)
class DesignBasis:
    """A whole workbook.

    `weibull` is None only where no cell needs it and no variable gives it. `res_ext` is in lower case with
    its dot. `findings` are the remarks made while reading, and `cells` the variables' value cells by
    lower-case name. `operands` are those of these names that stand in another cell's arithmetic.
    """

    path: Path
    results: Path
    cases: tuple[LoadCase, ...]
    sensors: tuple[Sensor, ...]
    weibull: Weibull | None = None
    wind_table: WindTable | None = None
    years: float = 20.0
    psf_fatigue: float = 1.0
    fold_tails: bool = False
    renormalise: bool = False
    res_folder: str = ""
    res_ext: str = ""
    file_pattern: str = ""
    listed_runs: tuple[ListedRun, ...] = ()
    m_list: tuple[float, ...] = (3.0, 4.0, 6.0, 8.0, 10.0, 12.0)
    no_bins: int = 46
    rainflow: Literal["astm", "windap"] = "astm"
    power_sensor: str | None = None
    extrapolation: Extrapolation = field(default_factory=Extrapolation)
    design_class: DesignClass = field(default_factory=DesignClass)
    operands: frozenset[str] = field(default=frozenset(), compare=False)
    findings: tuple[Finding, ...] = ()
    cells: Mapping[str, Cell] = field(default_factory=dict, compare=False)
    #: Whether a sensor of several channels takes its worst channel's damage or their mean.
    channel_damage: Literal["worst", "mean"] = "worst"
    #: Whether an expression has a sensor's name, which stands for a channel if the runs have one so named.
    needs_channels: bool = False
    #: The sensor by whose mean a measured record is binned, and the records that a bin needs.
    wind_sensor: str | None = None
    min_records: int = 6
    #: A message for each assumption of a drafted workbook that nobody has confirmed.
    questions: tuple[str, ...] = ()
    #: Whether runs' files were taken away on purpose, so that the store stands in for them with no warning.
    res_archived: bool = False
    #: The design's own value of each condition that a surface follows. The turbulence is `iref`.
    conditions: Mapping[str, float] = field(default_factory=dict)
    details: tuple[Detail, ...] = ()
    bearings: tuple[Bearing, ...] = ()
    #: The table that weights the runs; and by sheet, each that could, or why it cannot be read.
    scatter: ScatterTable | None = None
    scatter_sheets: Mapping[str, ScatterTable | str] = field(default_factory=dict)

    @property
    def parts(self) -> list[Part]:
        return [*self.details, *self.bearings]


@dataclass(frozen=True)
class Edits:
    """Changes to a design basis: by DLC id, run id, or the name of a sensor or a detail.

    `share` is a fraction. `runs` says of each run named whether it is included. A `lult` of None clears it.
    `sensors` has the expression of each sensor that is added, and `units` the unit of any of those.
    `details` has a detail's new values by their fields, and `scatter` takes the place of the workbook's table.
    """

    excluded_dlcs: frozenset[str] = frozenset()
    runs: Mapping[str, bool] = field(default_factory=dict)
    share: Mapping[str, float] = field(default_factory=dict)
    psf: Mapping[str, float] = field(default_factory=dict)
    m: Mapping[str, float] = field(default_factory=dict)
    neq: Mapping[str, float] = field(default_factory=dict)
    lult: Mapping[str, float | None] = field(default_factory=dict)
    sensors: Mapping[str, str] = field(default_factory=dict)
    units: Mapping[str, str] = field(default_factory=dict)
    details: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)
    scatter: ScatterTable | None = None
