"""Turbulence by wind speed in a site's CSV table: a column for each speed, or a row for each."""

import re
from collections.abc import Sequence
from statistics import median
from typing import NamedTuple

from loadlens.core.model.errors import InputError
from loadlens.core.model.site import Turbulence
from loadlens.core.sites import values

#: The words of a heading, by what each says. `90` is the quantile, since no table has so high a wind speed.
_WORDS = re.compile(
    r"(?P<ti>turbulenceintensity|turbulence|turb|intensity|ti|i)|(?P<sigma>sigma|σ)|(?P<effective>effective|eff)"
    r"|(?P<deviation>stdev|std|sd)|(?P<high>representative|rep|characteristic|char|[pq]?90(?!\d))"
    r"|(?P<speed>\d+(?:\.\d+)?)(?:mps|ms)?|(?P<plain>ambient|amb|average|avg|mean|at|percent|pct|of)"
)


class Heading(NamedTuple):
    """What a column of turbulence holds: an intensity, or else σ in m/s; or the `deviation` of that."""

    intensity: bool
    deviation: bool
    effective: bool
    quantile_90: bool
    percent: bool
    speed: float | None


class Point(NamedTuple):
    """One cell of such a column. `place` names it."""

    place: str
    heading: Heading
    speed: float
    text: str


def parse_heading(text: str) -> Heading | None:
    """Reads `TI_8`, `Ieff 8 m/s [%]`, `sigma90_8` or `TI_SD`. None for a heading that is not of turbulence."""
    bare = re.sub(r"[\[(][^\])\d]*[\])]", "", text[:200].casefold()).replace("m/s", "")
    words = [re.sub(r"(?<=\d)[,p](?=\d)", ".", word) for word in re.findall(r"[^\W_]+(?:[.,]\d+)?", bare)]
    matches = [match for word in words for match in _WORDS.finditer(word)]
    kinds = [match.lastgroup for match in matches]
    if sum(len(match[0]) for match in matches) < sum(map(len, words)) or not {"ti", "sigma"} & set(kinds):
        return None
    speeds = [float(match["speed"]) for match in matches if match["speed"]]
    if len(speeds) > 1:
        return None
    deviation = "deviation" in kinds or kinds.count("sigma") + ("ti" in kinds) > 1  # As in `sigma_I`.
    effective, percent = "effective" in kinds, bool(re.search("%|percent|pct", text.casefold()))
    return Heading("ti" in kinds, deviation, effective, effective or "high" in kinds, percent, next(iter(speeds), None))


def check_headings(place: str, headings: dict[str, Heading]) -> None:
    """Refuse columns of several kinds of turbulence, of which none is plainly the one to use."""
    kinds = {(h.intensity, h.effective, h.quantile_90): text for text, h in headings.items() if not h.deviation}
    if len(kinds) > 1:
        first, second = map(values.quoted, list(kinds.values())[:2])
        raise InputError(f"{place}: {first} and {second} are two kinds of turbulence. Keep the columns of one.")
    for text, heading in headings.items():
        if heading.deviation and (heading.intensity, False, False) not in kinds:
            raise InputError(f"{place}: {values.quoted(text)} is a deviation, but no column has its mean. Add one.")


def turbulence(place: str, points: Sequence[Point], quantile: float | None, m: float | None) -> Turbulence | None:
    """One turbine's. With deviations it is the 90 % quantile, 1.28 of them above the mean."""
    found: dict[bool, dict[float, float]] = {False: {}, True: {}}
    for point in points:
        value = values.number(point.place, "turbulence", point.text.removesuffix("%").strip())
        if found[point.heading.deviation].setdefault(point.speed, value) != value:
            raise InputError(f"{point.place} differs from an earlier value at {point.speed:g} m/s. Give one.")
    levels, deviations = found[False], found[True]
    if not levels:
        return None
    if deviations and (lacking := levels.keys() - deviations.keys()):
        raise InputError(
            f"{place} has no deviation of its turbulence at {min(lacking):g} m/s. Give one for each speed."
        )
    heading = next(point.heading for point in points if not point.heading.deviation)
    percent = heading.percent or any("%" in point.text for point in points) or median(levels.values()) > 1
    per_unit = (lambda speed: speed / (100 if percent else 1)) if heading.intensity else lambda _: 1.0
    sigma = [
        (speed, per_unit(speed) * (level + values.QUANTILE_90 * deviations.get(speed, 0.0)))
        for speed, level in levels.items()
    ]
    if deviations or (heading.quantile_90 and quantile is None):
        quantile = 90.0
    return values.turbulence(f"{place}: its turbulence", sigma, quantile, m, heading.effective)
