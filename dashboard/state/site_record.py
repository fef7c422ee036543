"""A turbine's wind and conditions as JSON, so that a link or a scenario holds without the site's file."""

import json
import math
from dataclasses import asdict, replace
from itertools import pairwise
from typing import Any

from loadlens.core.campaign.arguments import number
from loadlens.core.model.climate import Histogram
from loadlens.core.model.site import Neighbour, Sector, Turbine, Turbulence

#: The numbers of a turbine that a verdict on it takes in.
_CONDITIONS = ("rated_speed", "cut_out", "v50", "shear", "inflow", "steepest_inflow", "density")


def without_place(site: Turbine) -> Turbine:
    """With all that a what-if takes from it, and no more."""
    unused = dict.fromkeys(("x", "y", "hub_height", "rotor_diameter", "rated_power", "complexity"))
    return replace(site, file="", **unused)  # type: ignore[arg-type]


def site_record(site: Turbine) -> dict[str, object]:
    record = {
        "name": site.name,
        "sectors": [list(sector) for sector in site.sectors],
        "table": site.table and [list(site.table.edges), list(site.table.frequencies)],
        "turbulence": site.turbulence and asdict(site.turbulence),
        "neighbours": site.neighbours and [list(neighbour) for neighbour in site.neighbours],
        **{name: getattr(site, name) for name in (*_CONDITIONS, "wind_doubt")},
    }
    return {name: value for name, value in record.items() if value is not None}


def _finite(value: Any) -> float:
    if isinstance(value, bool | str) or not math.isfinite(value):
        raise ValueError(value)
    return float(value)


def _optional(value: Any) -> float | None:
    return None if value is None else _finite(value)


def _histogram(edges: list[float], frequencies: list[float]) -> Histogram:
    table = Histogram(tuple(map(float, edges)), tuple(number("share", share) for share in frequencies))
    rising = all(0 <= low < high < math.inf for low, high in pairwise(table.edges))
    if not (rising and len(edges) == len(frequencies) + 1 and math.isclose(sum(frequencies), 1)):
        raise ValueError("table")
    return table


def _turbulence(speeds: list[float], sigma: list[float], quantile: Any, m: Any, effective: Any) -> Turbulence:
    given = Turbulence(
        tuple(map(_finite, speeds)), tuple(map(_finite, sigma)), _optional(quantile), _optional(m), effective is True
    )
    if not (len(speeds) == len(sigma) > 0 and min(sigma) >= 0 and all(a < b for a, b in pairwise(speeds))):
        raise ValueError("turbulence")
    return given


def _neighbour(name: object, bearing: Any, distance: Any) -> Neighbour:
    if _finite(distance) <= 0:
        raise ValueError("distance")
    return Neighbour(str(name), _finite(bearing), float(distance))


def read_site_record(text: str) -> Turbine:
    """Raises `ValueError`, `LookupError` or `TypeError` for anything that `site_record` cannot have written."""
    record, sectors = json.loads(text), []
    for direction, frequency, a, k in record["sectors"]:
        weibull = number("Weibull A", a), number("Weibull k", k)
        sectors.append(Sector(_optional(direction), number("share", frequency), *weibull))
    name, doubt = record["name"], record.get("wind_doubt")
    if not (
        math.isclose(sum(s.frequency for s in sectors), 1) and isinstance(name, str) and isinstance(doubt, str | None)
    ):
        raise ValueError(text)
    return Turbine(
        name,
        "",
        tuple(sectors),
        _turbulence(**record["turbulence"]) if "turbulence" in record else None,
        wind_doubt=doubt,
        neighbours=tuple(_neighbour(*each) for each in record["neighbours"]) if "neighbours" in record else None,
        table=_histogram(*record["table"]) if "table" in record else None,
        **{field: _optional(record.get(field)) for field in _CONDITIONS},
    )
