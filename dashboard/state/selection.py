"""All that one user has chosen, and the options that hold on every page."""

import json
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from types import NoneType
from typing import Any

import param

from loadlens.core.campaign.arguments import LIMITS, condition
from loadlens.core.model.site import Turbine
from loadlens.dashboard.state.options import (
    KEEPS_ZOOM,
    NAMES_SENSORS,
    NOT_IN_URL,
    OF_WORKBOOK,
    OPTIONS,
    Changes,
    Json,
    Names,
    OneOf,
    Options,
    with_trait,
)
from loadlens.dashboard.state.site_record import read_site_record, without_place

#: Changes that depend on the selection as it is at the moment, which may be later than what the page shows.
Update = Callable[["Selection"], Changes]
#: The arguments of `Project.edit`.
Edits = Mapping[str, Mapping[str, Any]]

DETAIL_EDITS = ("curve", "scf", "gamma", "dff", "thickness", "size_exponent")
_EDITS: dict[str, tuple[type, ...]] = {
    "dlcs": (bool,),
    "runs": (bool,),
    "share": (int, float),
    "psf": (int, float),
    "m": (int, float),
    "neq": (int, float),
    "lult": (int, float, NoneType),
    "sensors": (str,),
    "units": (str,),
    "curve": (str,),
    **dict.fromkeys(DETAIL_EDITS[1:], (int, float)),
    "scatter": (str,),
}


class Selection:
    """A value for every option, as an attribute of its name. It never changes.

    `chosen` has those that are not the option's default. None and "" leave a choice to the workbook.
    """

    def __init__(self, **values: Any) -> None:
        self.chosen: Changes = {name: value for name, value in values.items() if value != OPTIONS[name].default}

    def __getattr__(self, name: str) -> Any:
        if name not in OPTIONS:
            raise AttributeError(f"There is no option '{name}'.")
        return self.chosen.get(name, OPTIONS[name].default)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Selection) and self.chosen == other.chosen

    def __repr__(self) -> str:
        return f"Selection({self.chosen})"

    def with_changes(self, **changes: Any) -> "Selection":
        return Selection(**self.chosen | changes)

    @property
    def shows_runs(self) -> bool:
        """Whether the run panel has a run or a list of runs to show."""
        return bool(self.run or self.other_run) or self.list_sensor is not None

    @property
    def edit_count(self) -> int:
        return sum(len(of_kind) for kind, of_kind in self.edits.items() if kind != "units")


@dataclass(frozen=True, eq=False)
class Upload:
    """A file from the user's own machine. It stays in their memory on the server, and goes when they leave."""

    name: str
    data: bytes
    #: The same for files that were chosen together.
    batch: str = ""


def _edits(text: str) -> Edits:
    edits = json.loads(text)
    for name, values in edits.items():
        if not values or any(type(value) not in _EDITS[name] for value in values.values()):
            raise ValueError(name)
    return edits


def _conditions(text: str) -> dict[str, float]:
    return {name: condition(name, value) for name, value in json.loads(text).items()}


class Place(Options):
    """Where the user is"""

    workbook = param.String(doc="The workbook's path below the served folder.")
    page = param.String("overview", doc="The page's slug.")
    alone = param.Boolean(False, doc="Whether the page stands alone, with no tabs for the others.")
    theme = OneOf("light", "dark", metadata=KEEPS_ZOOM, doc="The colours.")
    sensors = Names(metadata=NAMES_SENSORS, doc="The sensors chosen in the sidebar. Without any, all are.")
    sensor = param.String(metadata=NAMES_SENSORS, doc="The sensor that a page's charts are about.")
    detail = param.String(metadata=OF_WORKBOOK, doc="The detail that a page's charts are about.")
    scale = OneOf("a", "mean", doc="Whether the first slider sets Weibull A or the mean speed.")
    uploads = param.Parameter((), metadata=NOT_IN_URL, doc="The user's files, each an `Upload`.")


class Wind(Options):
    """The wind, the air and the lifetime"""

    a = param.Number(None, bounds=LIMITS["Weibull A"], label="Weibull A", metadata=KEEPS_ZOOM, doc="Weibull A in m/s.")
    k = param.Number(None, bounds=LIMITS["Weibull k"], label="Weibull k", metadata=KEEPS_ZOOM, doc="Weibull k.")
    site = Json(
        None, read_site_record, metadata=KEEPS_ZOOM, doc="A turbine's `name`, `sectors` and conditions, for a Weibull."
    )
    conditions = Json(
        {}, _conditions, metadata=OF_WORKBOOK | KEEPS_ZOOM, doc="Conditions by name, such as `iref`, for a Surface."
    )
    years = param.Number(None, bounds=LIMITS["years"], label="The lifetime in years", doc="The lifetime in years.")
    fold_tails = param.Boolean(None, doc="Whether wind beyond the bins is folded into the outermost.")
    renormalise = param.Boolean(None, doc="Whether the bins' probabilities are scaled to sum to 1.")


class Methods(Options):
    """Fatigue conventions and edits"""

    psf_fatigue = param.Number(None, bounds=LIMITS["psf_fatigue"], label="The fatigue PSF", doc="The fatigue PSF.")
    rainflow = OneOf(None, "astm", "windap", doc="The counting method.")
    channels = OneOf(None, "worst", "mean", doc="The damage of a sensor of several channels.")
    edits = Json({}, _edits, metadata=OF_WORKBOOK, doc="The arguments of `Project.edit`.")


class Display(Options):
    """What several pages show"""

    pie = param.String("dlc", metadata=OF_WORKBOOK, doc="What damage is shared out by: `dlc`, `wsp` or a tag.")
    psf = param.Boolean(True, doc="Whether extremes have their PSF.")
    kind = OneOf("max", "min", doc="Maxima or minima, on Drivers and Extrapolation.")
    bins = param.Integer(None, bounds=LIMITS["bins"], label="The number of bins", doc="The bins of a load spectrum.")
    run_channels = Names(metadata=OF_WORKBOOK, doc="Channels that every opened run shows too.")
    stopped = param.Boolean(False, doc="Whether the work of Extrapolation, Response or Set up is cancelled.")


class OpenRun(Options):
    """The run beside the page"""

    run = param.String(metadata=OF_WORKBOOK | KEEPS_ZOOM, doc="Its name.")
    other_run = param.String(metadata=OF_WORKBOOK, doc="Its twin in the other design.")
    run_sensors = Names(metadata=NAMES_SENSORS, doc="The sensors that are drawn.")
    run_time = param.Number(None, metadata=OF_WORKBOOK, doc="The marked instant in s.")


class RunList(Options):
    """The list of runs beside the page"""

    list_sensor = param.String(None, metadata=NAMES_SENSORS, doc="The sensor whose damage ranks it. Empty for none.")
    list_detail = param.String(metadata=OF_WORKBOOK, doc="The detail whose damage ranks it instead.")
    list_tags = Names(metadata=OF_WORKBOOK, doc="Only runs with these tags, each as `hs=2` or `hs=1..2`.")
    list_dlc = param.String(metadata=OF_WORKBOOK, doc="Only runs of this DLC.")
    list_wsp = param.Number(None, metadata=OF_WORKBOOK, doc="Only runs at this wind speed in m/s.")


CLOSE_RUN, CLOSE_LIST, RESET_WIND = OpenRun.defaults(), RunList.defaults(), Wind.defaults()
#: The options that make a what-if, and that a scenario keeps.
WHAT_IF = (*Wind.declared(), *Methods.declared())


def climate_of(turbine: Turbine) -> Changes:
    return {"a": None, "k": None, "site": without_place(turbine), "conditions": {}}


def weibull_climate(a: float, k: float) -> Changes:
    return {"a": a, "k": k, "site": None}


def edit_to(name: str, key: str, value: object, original: object) -> Update:
    """One more edit. Going back to the workbook's value takes the edit away."""

    def update(selection: Selection) -> Changes:
        of_kind = {**selection.edits.get(name, {}), key: value}
        if value == original:
            del of_kind[key]
        return {"edits": {kind: values for kind, values in {**selection.edits, name: of_kind}.items() if values}}

    return update


def without_sensors(selection: Selection, names: Collection[str]) -> Changes:
    """The changes that take these sensors out of every choice."""
    changes: Changes = {}
    for option in with_trait(NAMES_SENSORS):
        value = getattr(selection, option)
        if isinstance(value, tuple) and set(value) & set(names):
            changes[option] = tuple(name for name in value if name not in names)
        elif value in names:
            changes[option] = OPTIONS[option].default
    return changes


def with_upload(selection: Selection, upload: Upload) -> Changes:
    return {"uploads": (*(held for held in selection.uploads if held.name != upload.name), upload)}
