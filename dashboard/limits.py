"""The numbers that a user may choose. One outside its range is never kept, whether typed or from a link."""

from dataclasses import replace
from typing import NamedTuple

from loadlens.core import InputError
from loadlens.core.campaign.arguments import LIMITS
from loadlens.dashboard.choices import Changes, Choices, defaults


class Range(NamedTuple):
    label: str
    low: float
    high: float
    whole: bool = False


#: By field of `Choices`.
RANGES = {
    "a": Range("Weibull A", *LIMITS["Weibull A"]),
    "k": Range("Weibull k", *LIMITS["Weibull k"]),
    "years": Range("The lifetime in years", *LIMITS["years"]),
    "psf_fatigue": Range("The fatigue PSF", *LIMITS["psf_fatigue"]),
    "bins": Range("The number of bins", *LIMITS["bins"]),
    "peak_window": Range("The peak window", *LIMITS["peak_window"]),
    "sector_from": Range("The sector's start", *LIMITS["sector"]),
    "sector_to": Range("The sector's end", *LIMITS["sector"]),
    "max_shape": Range("The limit of the shape", *LIMITS["max_shape"]),
    "max_width": Range("The limit of the width", *LIMITS["max_width"]),
    "resamples": Range("The number of resamples", *LIMITS["resamples"], whole=True),
    "seed": Range("The seed", *LIMITS["seed"], whole=True),
    "exceedance": Range("The exceedance", *LIMITS["exceedance"]),
    "period": Range("The period", *LIMITS["period"]),
    "percentile": Range("The percentile", *LIMITS["percentile"]),
    "slope": Range("m", 0.1, 100),
    "length": Range("The length scale", 1e-3, 1e6),
    "segments": Range("The number of segments", 1, 1e6),
    "classes": Range("The number of bins", *LIMITS["bins"]),
    "width": Range("The width in cm", 2, 200),
    "height": Range("The height in cm", 2, 200),
    "font": Range("The font size", 4, 48),
}


def _problem(name: str, value: float | None) -> str:
    """Why a field cannot have this value, or nothing if it can."""
    if name not in RANGES or value is None:
        return ""
    label, low, high, whole = RANGES[name]
    if low <= value <= high and (not whole or value % 1 == 0):
        return ""
    kind = "a whole number" if whole else "a number"
    return f"{label} is {value:.10g}, but must be {kind} from {low:.10g} to {high:.10g}."


def check_ranges(changes: Changes) -> None:
    """Raises `InputError` for the first number that is outside its range."""
    for name, value in changes.items():
        if problem := _problem(name, value):
            raise InputError(problem)


def within_ranges(linked: Choices) -> tuple[Choices, list[str]]:
    """A link's choices without the numbers that are outside their ranges, and a message for each of those."""
    problems = {name: problem for name in RANGES if (problem := _problem(name, getattr(linked, name)))}
    messages = [f"{problem} That part of the link is left out." for problem in problems.values()]
    return replace(linked, **defaults(*problems)), messages
