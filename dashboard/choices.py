"""All that one user has chosen, and its form in a URL."""

import json
import math
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, fields
from types import NoneType, UnionType
from typing import Any, Literal, Union, get_args, get_origin, get_type_hints
from urllib.parse import parse_qs, urlencode

from loadlens.core import InputError
from loadlens.core.campaign.arguments import number
from loadlens.core.model.site import Sector, Turbine

#: New values for some fields of `Choices`.
Changes = dict[str, Any]
#: Changes that depend on the choices as they are at the moment, which may be later than what the page shows.
Update = Callable[["Choices"], Changes]
#: The arguments of `Project.edit`.
Edits = Mapping[str, Mapping[str, Any]]

_EDITS: dict[str, tuple[type, ...]] = {
    "dlcs": (bool,),
    "runs": (bool,),
    "share": (int, float),
    "psf": (int, float),
    "m": (int, float),
    "neq": (int, float),
    "lult": (int, float, NoneType),
}


@dataclass(frozen=True, eq=False)
class Upload:
    """A file from the user's own machine. It stays in their memory on the server, and goes when they leave."""

    name: str
    data: bytes
    #: The same for files that were chosen together.
    batch: str = ""


@dataclass(frozen=True)
class Choices:
    """Each field but `uploads`, `deleting`, `builds` and `earlier` is a parameter of the URL, so its name stays.

    None and "" leave the choice to the workbook.
    """

    workbook: str = ""
    page: str = "overview"
    theme: Literal["light", "dark"] = "light"
    sensors: tuple[str, ...] = ()
    sensor: str = ""

    # The what-if
    a: float | None = None
    k: float | None = None
    site: Turbine | None = None
    scale: Literal["a", "mean"] = "a"
    years: float | None = None
    fold_tails: bool | None = None
    renormalise: bool | None = None
    psf_fatigue: float | None = None
    rainflow: Literal["astm", "windap"] | None = None
    channels: Literal["worst", "mean"] | None = None
    edits: Edits = field(default_factory=dict)

    # Options of pages
    psf: bool = True
    weights: Literal["run", "bin"] = "run"
    pie: Literal["dlc", "wsp"] = "dlc"
    bins: int | None = None
    absolute: bool = False
    x: str = "wsp"
    y: str = "max"
    x_sensor: str = ""
    kind: Literal["max", "min"] = "max"
    table: str = ""
    group: tuple[str, ...] = ()
    first: str = ""
    second: str = ""
    component: str = ""

    site_files: tuple[str, ...] = ()
    index: Literal["load_index", "turbulence_index", "life"] = "load_index"
    scenarios: tuple[str, ...] = ()
    deleting: str = ""
    quantity: Literal["del", "max", "min"] = "del"
    other: str = ""
    align: bool = False
    uploads: tuple[Upload, ...] = ()

    # The report: the sections left out, and the element shown. `builds` counts the presses of its buttons.
    omit: tuple[str, ...] = ()
    element: str = ""
    #: Sensors that it extrapolates, beside those that the workbook marks.
    extrapolated: tuple[str, ...] = ()
    builds: int = 0

    # The workbench. `steps` is a recording's history, and `draft` the next step's fields, both as JSON.
    files: tuple[str, ...] = ()
    browse: bool = False
    traces: tuple[str, ...] = ()
    right: tuple[str, ...] = ()
    mode: Literal["time", "spectrum", "scatter", "histogram", "rainflow", "values"] = "time"
    layout: Literal["stacked", "overlaid", "grid"] = "stacked"
    across: str = ""
    against: str = ""
    start: float | None = None
    end: float | None = None
    slope: float = 4.0
    cycles: bool = False
    segments: int = 8
    logs: Literal["both", "y", "none"] = "both"
    kaimal: Literal["", "iec", "ds472"] = ""
    length: float | None = None
    classes: int = 40
    counting: Literal["astm", "windap"] = "astm"
    steps: str = ""
    #: The steps of the files that were open before.
    earlier: str = ""
    tool: str = ""
    draft: str = ""
    picture: Literal["png", "svg", "pdf", "latex"] = "png"
    part: int = 0
    width: float = 16.0
    height: float = 12.0
    font: float = 9.0
    data: Literal["csv", "hawc2-binary", "hawc2-ascii", "flex"] = "csv"
    subset: bool = True

    # Extrapolation and Response. `azimuth` holds for the sensor `azimuth_of`, and `stopped` cancels the fitting.
    tail_dlc: str = ""
    peak_window: float | None = None
    azimuth: str = ""
    azimuth_of: str = ""
    sector_from: float | None = None
    sector_to: float | None = None
    max_shape: float | None = None
    max_width: float | None = None
    resamples: float | None = None
    seed: float | None = None
    exceedance: float | None = None
    force: bool | None = None
    stopped: bool = False
    period: float | None = None
    percentile: float | None = None
    response_file: str = ""
    case: str = ""
    response: str = ""

    # The panel beside the page
    run: str = ""
    other_run: str = ""
    run_sensors: tuple[str, ...] = ()
    run_channels: tuple[str, ...] = ()
    run_time: float | None = None
    list_sensor: str | None = None
    list_dlc: str = ""
    list_wsp: float | None = None

    def values(self) -> Changes:
        return {item.name: getattr(self, item.name) for item in fields(Choices)}

    @property
    def beside(self) -> bool:
        return bool(self.run or self.other_run) or self.list_sensor is not None


DEFAULTS = Choices()
_UNLINKED = ("uploads", "deleting", "builds", "earlier")
_TYPES = {name: kind for name, kind in get_type_hints(Choices).items() if name not in _UNLINKED}


def defaults(*names: str) -> Changes:
    return {name: getattr(DEFAULTS, name) for name in names}


CLOSE_RUN = defaults("run", "other_run", "run_sensors", "run_time")
CLOSE_LIST = defaults("list_sensor", "list_dlc", "list_wsp")
RESET_WIND = defaults("a", "k", "site", "years", "fold_tails", "renormalise")
#: The choices that name things of one workbook.
LEAVE_WORKBOOK = {
    **defaults("sensors", "sensor", "edits", "x", "y", "x_sensor", "table", "group", "first", "second"),
    **defaults("element", "extrapolated"),
    **defaults("component", "scenarios", "deleting", "other", "run_channels"),
    **defaults("tail_dlc", "azimuth", "azimuth_of"),
    **CLOSE_RUN,
    **CLOSE_LIST,
}


def typed_number(text: str) -> float:
    """A number as a person types it. One comma is a decimal mark, unless it could as well mark thousands."""
    whole, comma, rest = text.strip().replace("−", "-").partition(",")
    if comma and len(rest) == 3 and rest.isdigit() and whole.lstrip("+-") not in ("", "0"):
        raise InputError(f"'{text}' could mean {whole}.{rest} or {whole}{rest}. Type {whole}.{rest}0 or {whole}{rest}.")
    if thousands := re.fullmatch(r"([1-9]\d{0,2})\.000", whole):
        raise InputError(f"'{text}' could mean {thousands[1]} or {thousands[1]}000. Type one of those.")
    try:
        value = float(f"{whole}.{rest}" if comma else whole)
    except ValueError:
        value = math.nan
    if not math.isfinite(value) or "_" in text:
        raise InputError(f"'{text}' is not a number. Type one such as 8.5 or 1e7.")
    return value


def in_url(value: object) -> object:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, Mapping | Turbine):
        return json.dumps(
            site_record(value) if isinstance(value, Turbine) else value, separators=(",", ":"), ensure_ascii=False
        )
    return repr(float(value)).removesuffix(".0") if isinstance(value, float) else value


def to_query(choices: Choices) -> str:
    values = {name: getattr(choices, name) for name in _TYPES}
    return urlencode({k: in_url(v) for k, v in values.items() if v != getattr(DEFAULTS, k)}, doseq=True)


def _edits(text: str) -> Edits:
    edits = json.loads(text)
    for name, values in edits.items():
        if not values or any(type(value) not in _EDITS[name] for value in values.values()):
            raise ValueError(name)
    return edits


def site_record(site: Turbine) -> dict[str, object]:
    """All that a what-if takes from a turbine. So a link or a scenario holds without the site's file."""
    return {"name": site.name, "sectors": [list(sector) for sector in site.sectors]}


def _site(text: str) -> Turbine:
    record, sectors = json.loads(text), []
    for direction, frequency, a, k in record["sectors"]:
        weibull = number("Weibull A", a), number("Weibull k", k)
        sectors.append(Sector(None if direction is None else float(direction), number("share", frequency), *weibull))
    if not math.isclose(sum(sector.frequency for sector in sectors), 1) or not isinstance(record["name"], str):
        raise ValueError(text)
    return Turbine(record["name"], "", tuple(sectors))


def climate_of(turbine: Turbine) -> Changes:
    return {"a": None, "k": None, "site": Turbine(turbine.name, "", turbine.sectors)}


def weibull_climate(a: float, k: float) -> Changes:
    return {"a": a, "k": k, "site": None}


def _decoded(kind: Any, texts: list[str]) -> object:
    if get_origin(kind) in (Union, UnionType):
        kind = get_args(kind)[0]
    if get_origin(kind) is tuple:
        return tuple(dict.fromkeys(texts))
    [text] = texts
    if get_origin(kind) is Literal:
        return {option: option for option in get_args(kind)}[text]
    if kind is bool:
        return {"yes": True, "no": False}[text]
    return {Edits: _edits, Turbine: _site, float: typed_number}.get(kind, kind)(text)


def from_query(query: str) -> tuple[Choices, list[str]]:
    """The choices in a URL's query, and a message for each part of it that means nothing."""
    values: Changes = {}
    problems = []
    for name, texts in parse_qs(query.removeprefix("?"), keep_blank_values=True).items():
        try:
            values[name] = _decoded(_TYPES[name], texts)
        except (InputError, ValueError, LookupError, AttributeError, TypeError, OverflowError, RecursionError):
            problems.append(f"The link's {name}={', '.join(texts)[:80]} is not understood, and is left out.")
    return Choices(**values), problems


def edit_to(name: str, key: str, value: object, original: object) -> Update:
    """One more edit. Going back to the workbook's value takes the edit away."""

    def update(choices: Choices) -> Changes:
        own = {**choices.edits.get(name, {}), key: value}
        if value == original:
            del own[key]
        return {"edits": {kind: values for kind, values in {**choices.edits, name: own}.items() if values}}

    return update


def with_upload(choices: Choices, upload: Upload) -> Changes:
    return {"uploads": (*(own for own in choices.uploads if own.name != upload.name), upload)}
