"""The DLC sheet that `init` proposes, after the design load cases of IEC 61400-1."""

import math
import re
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import pairwise

from loadlens.core.model.basis import TagValue
from loadlens.core.workbook import cases
from loadlens.core.workbook.lists import Edges, default_edges
from loadlens.core.workbook.naming import is_direction, tag_key
from loadlens.core.workbook.new_file import Guess, Record

#: Each one's situation, its analysis and its PSF.
IEC_CASES = {
    "11": ("Power production, for extrapolation", "U", 1.25),
    "12": ("Power production, normal turbulence", "F", 1.0),
    "13": ("Power production, extreme turbulence", "U", 1.35),
    "14": ("Coherent gust with direction change", "U", 1.35),
    "15": ("Extreme wind shear", "U", 1.35),
    "16": ("Power production, severe sea state", "U", 1.35),
    "21": ("Control fault or grid loss", "U", 1.35),
    "22": ("Protection system or electrical fault", "U", 1.1),
    "23": ("Operating gust with electrical fault", "U", 1.1),
    "24": ("Production with a fault", "F", 1.0),
    "25": ("Low-voltage ride through", "U", 1.2),
    "31": ("Start-up", "F", 1.0),
    "32": ("Start-up in an operating gust", "U", 1.35),
    "33": ("Start-up with direction change", "U", 1.35),
    "41": ("Normal shutdown", "F", 1.0),
    "42": ("Normal shutdown in an operating gust", "U", 1.35),
    "51": ("Emergency stop", "U", 1.35),
    "61": ("Parked, 50-year wind", "U", 1.35),
    "62": ("Parked, 50-year wind, grid loss", "U", 1.1),
    "63": ("Parked, 1-year wind, yaw misalignment", "U", 1.35),
    "64": ("Idling", "F", 1.0),
    "71": ("Parked with a fault, 1-year wind", "U", 1.1),
    "72": ("Parked with a fault, normal turbulence", "F", 1.0),
    "81": ("Transport and maintenance", "U", 1.5),
    "82": ("Long maintenance, 1-year wind", "U", 1.1),
}
_UNKNOWN = ("", "U", 1.35)
_FAULT_HOURS = {"24": 50, "72": 24}
_NO_TAGS = (
    "s",
    "name",
    "description",
    "type",
    "file",
    "exclude",
    "probability",
    "run_settling",
    *map(str.lower, cases.COLUMNS),
)
_MOST_VALUES = 100
#: The share of all combinations that must have a run, for a tag to be taken as planned.
_COMPLETE = 0.8


@dataclass(eq=False)
class FoundRun:
    """A run with its tags, and the source of each. One that is `missing` is only named by a case matrix.

    `start` is the time in s at which its transient ends, and `mean_wind` is from its data, in m/s.
    """

    file: str
    dlc: str = ""
    tags: dict[str, TagValue] = field(default_factory=dict)
    sources: dict[str, str] = field(default_factory=dict)
    start: float | None = None
    mean_wind: float | None = None
    excluded: bool = False
    missing: bool = False
    #: It is taken for no run, unless the user gives it a DLC.
    aside: bool = False

    def value(self, tag: str) -> TagValue | None:
        return self.dlc if tag == "dlc" else self.tags.get(tag)

    def set(self, tag: str, value: TagValue, source: str) -> None:
        self.sources[tag] = source
        if tag == "dlc":
            self.dlc = str(value)
        else:
            self.tags[tag] = value


@dataclass
class _Case:
    id: str
    runs: list[FoundRun]
    load: str
    measured: bool
    #: The tags whose values it has as a grid.
    planned: list[str] = field(default_factory=list)
    _values: dict[str, list[float]] = field(default_factory=dict)

    @property
    def kind(self) -> str:
        """The id without the letters of a variant."""
        return re.sub(r"\D.*", "", self.id)

    def values(self, tag: str) -> list[float]:
        if tag not in self._values:
            self._values[tag] = self._record_bins() if self.measured and tag == "wsp" else self._distinct(tag)
        return self._values[tag]

    def _record_bins(self) -> list[float]:
        """Bins of 1 m/s, as IEC 61400-13 has them, or of 2 m/s if some of those would be empty."""
        winds = [run.mean_wind if run.mean_wind is not None else run.tags.get("wsp") for run in self.runs]
        for width in (1, 2):
            filled = {math.floor(wind / width + 0.5) for wind in winds if isinstance(wind, float)}
            if not filled or len(filled) > max(filled) - min(filled):
                break
        return [float(width * number) for number in range(min(filled), max(filled) + 1)] if filled else []

    def _distinct(self, tag: str) -> list[float]:
        values = {
            float(tag_key(tag, value)) for value in {run.tags.get(tag) for run in self.runs} if isinstance(value, float)
        }
        if is_direction(tag) and all(value <= 90 or value >= 270 for value in values):
            values = {round(value - 360, 6) if value > 180 else value for value in values}
        return sorted(values)


def propose_cases(
    runs: Sequence[FoundRun], measured: Collection[str], loads: Mapping[str, str]
) -> tuple[list[Record], list[str], list[str]]:
    """The sheet's rows, the tags that have columns there, and sentences on what was guessed.

    `measured` are the DLCs of measured records, and `loads` has the Load of those for which the user has chosen one.
    """
    by_id = defaultdict(list)
    for run in runs:
        by_id[run.dlc].append(run)
    found = [_Case(dlc, by_id[dlc], "", dlc in measured) for dlc in sorted(by_id)]
    notes = _assign_loads(found)
    for case in found:
        case.load = loads.get(case.id, case.load).upper()
    if not any("F" in case.load for case in found):
        notes.append("No DLC is a fatigue one. For lifetime DELs, give a DLC the Load F and its distributions.")
    tags = _planned_tags(found, notes)
    variants = Counter(case.kind for case in found if "F" in case.load)
    rows = []
    for case in found:
        description, usual, psf = IEC_CASES.get(case.kind, _UNKNOWN)
        row: Record = {"DLC": case.id, "Description": description, "WSP": _list(case.values("wsp"))}
        row["Load"] = Guess(case.load, "Usual for this DLC." if description else "This DLC is not a known one.")
        row["PSF"] = Guess(1.35 if usual == "F" and "U" in case.load else psf, "Check it against your standard.")
        if holes := _join(_holes(case.values("wsp"))):
            why = f"DLC {case.id} has no run at {holes} m/s, a gap in its steps. If one was planned, add it to WSP."
            row["WSP"] = Guess(_list(case.values("wsp")), why)
            notes.append(why)
        row |= {tag.title(): _list(case.values(tag)) for tag in case.planned}
        if "F" in case.load:
            row |= _frequencies(case, found, 1 / variants[case.kind])
            row |= {f"{t.title()}_dist": _shares(t, case.values(t)) for t in case.planned if case.values(t)}
            notes.append(_summary(case, row))
        elif case.measured and len(case.values("wsp")) == 1:
            row["WSP_edges"] = _edges(_bins(case.values("wsp")), "A lone wind speed has no step, so 2 m/s is taken.")
        rows.append(row)
    return rows, tags, notes


def _assign_loads(found: Sequence[_Case]) -> list[str]:
    notes = ["Load and PSF are those usual for each DLC in IEC 61400-1."]
    kinds = {case.kind for case in found}
    for case in found:
        case.load = IEC_CASES.get(case.kind, _UNKNOWN)[1]
        if case.kind not in IEC_CASES:
            notes.append(f"DLC {case.id} is not a known one. It counts as ultimate, with PSF 1.35.")
        elif case.kind == "11" and "12" not in kinds:
            case.load = "U/F"
            notes.append(f"There is no DLC 12, so DLC {case.id} also stands for production in fatigue.")
    if not any("U" in case.load for case in found):
        notes.append("No DLC is an ultimate one, so the fatigue DLCs also give the extremes, with PSF 1.35.")
        for case in found:
            case.load = "U/F"
    simulates_production = any(case.kind in ("11", "12") and not case.measured for case in found)
    for case in (case for case in found if case.measured and simulates_production):
        case.load = ""
        notes.append(f"DLC {case.id} has no Load, so that its records do not mix with the simulations' design loads.")
    return notes


def _planned_tags(found: Sequence[_Case], notes: list[str]) -> list[str]:
    """The tags whose values were planned as a grid. Any other would lose hours to cases without runs."""
    names = dict.fromkeys(name for case in found for run in case.runs for name in run.tags)
    tags: list[str] = []
    for name in names:
        varies = any(len(case.values(name)) > 1 for case in found)
        if name in _NO_TAGS or "seed" in name or not varies:
            continue
        grids = [case for case in found if _is_grid(case, [*case.planned, name])]
        if any(len(case.values(name)) > 1 for case in grids):
            tags.append(name)
            for case in grids:
                case.planned.append(name)
        if others := [case.id for case in found if name not in case.planned and len(case.values(name)) > 1]:
            notes.append(
                f"In DLC {', '.join(others)}, the values of '{name}' form no full grid, so runs that differ in it "
                "count as seeds."
            )
    return tags


def _is_grid(case: _Case, tags: Sequence[str]) -> bool:
    present = [tag for tag in ("wsp", *tags) if case.values(tag)]
    if case.measured and case.values(tags[-1]):
        return False
    if len(case.values(tags[-1])) > _MOST_VALUES or any(t not in run.tags for run in case.runs for t in present):
        return False
    combinations = {tuple(tag_key(tag, run.tags[tag]) for tag in present) for run in case.runs}
    planned = math.prod(len(case.values(tag)) for tag in present)
    return "F" not in case.load or len(combinations) >= _COMPLETE * planned


def _join(values: Iterable[TagValue]) -> str:
    return "/".join(value if isinstance(value, str) else f"{value:.15g}" for value in values)


def _list(values: Sequence[float]) -> str:
    steps = {round(high - low, 6) for low, high in pairwise(values)}
    if len(values) > 3 and len(steps) == 1:
        return _join((values[0], *steps, values[-1])).replace("/", ":")
    return _join(values)


def _holes(speeds: Sequence[float]) -> list[float]:
    """The few speeds that are missing from otherwise even steps, as when all of a bin's runs crashed."""
    steps = [round(high - low, 6) for low, high in pairwise(speeds)]
    if len(steps) < 3 or any(round(step / min(steps), 6) % 1 for step in steps):
        return []
    count = round((speeds[-1] - speeds[0]) / min(steps)) + 1
    planned = [round(speeds[0] + i * min(steps), 6) for i in range(count)] if len(speeds) >= 0.75 * count else []
    return [speed for speed in planned if speed not in speeds]


def _shares(tag: str, values: Sequence[float]) -> Guess:
    if is_direction(tag) and len(values) == 3 and values[0] == -values[2] and values[1] == 0:
        return Guess("25/50/25", "Half of the time aligned, and a quarter to either side.")
    return Guess(_join([round(100 / len(values), 6)] * len(values)), "Equal shares.")


def _bins(speeds: Sequence[float]) -> Edges:
    return default_edges(speeds, 2.0 if len(speeds) == 1 else None)


def _frequencies(case: _Case, found: Sequence[_Case], part: float) -> Record:
    """`part` is this row's share among the variants of its DLC, such as 12a and 12b."""
    speeds = case.values("wsp")
    if case.kind in ("31", "41"):
        why = "Events a year: 1000 near cut-in and 50 at each other speed, shared among variants."
        if not speeds:
            return {"DLC_dist": Guess(f"#{1100 * part:g}", why)}
        counts = [1000 if speed == speeds[0] and speed < 8 else 50 for speed in speeds]
        return {"WSP_dist": Guess(_join(f"#{count * part:g}" for count in counts), why)}
    producing = [c.values("wsp") for c in found if c.kind in ("11", "12") and "F" in c.load]
    bins = [edges for values in producing if values for edges in _bins(values)]
    low, high = (min(bins)[0], max(edge for _, edge in bins)) if bins else (0.0, math.inf)
    idle = [c.values("wsp") for c in found if c.kind == "64"]
    shared = bool(producing) and any(not values or any(low <= v <= high for v in values) for values in idle)
    row: Record = {"DLC_dist": _share(case.kind, shared, part)}
    if speeds:
        row["WSP_dist"] = Guess("Weibull", "The climate of the Variables sheet.")
    if case.kind == "64" and bins and not shared:
        row["WSP_edges"] = _edges(_outer_bins(speeds, low, high), "The winds below and above production.")
    elif len(speeds) == 1:
        row["WSP_edges"] = _edges(_bins(speeds), "A lone wind speed has no step, so 2 m/s is taken.")
    return row


def _share(kind: str, shared: bool, part: float) -> Guess:
    if kind in _FAULT_HOURS:
        return Guess(f"{_FAULT_HOURS[kind] * part:g}h", "Hours a year with the fault.")
    if not shared:
        return Guess(round(100 * part, 6), "All the time in these winds, shared among variants.")
    why = "Production takes 97.5 % and idling 2.5 %. Above cut-out, idling really takes all."
    return Guess(round((2.5 if kind == "64" else 97.5) * part, 6), why)


def _outer_bins(speeds: Sequence[float], low: float, high: float) -> Edges:
    """Bins that reach from 0 to `low`, and from `high` upwards."""
    below, above = [s for s in speeds if s < low], [s for s in speeds if s > high]
    bins: list[tuple[float, float]] = []
    if below:
        bins += pairwise([0.0, *((a + b) / 2 for a, b in pairwise(below)), low])
    if above:
        borders = [high, *((a + b) / 2 for a, b in pairwise(above))]
        bins += pairwise([*borders, 2 * above[-1] - borders[-1]])
    return tuple(bins)


def _edges(bins: Edges, why: str) -> Guess:
    return Guess(_join(f"{low:.10g}..{high:.10g}" for low, high in bins), why)


def _summary(case: _Case, row: Mapping[str, object]) -> str:
    cells = [f"{key} {_join([cell.value])}" for key, cell in row.items() if isinstance(cell, Guess) and "_" in key]
    return f"DLC {case.id} counts in fatigue with {', '.join(cells)}."
