"""What one source says of one run."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field

from loadlens.core.model.basis import TagValue

#: Where a tag can come from, the best first. The last two stand for no source.
MATRIX, INPUTS, NAME, DATA = SOURCES = ("case matrix", "input files", "names", "data")
TYPED, ASSUMED = "your corrections", "assumed"

_START = "(?<![a-z])"
#: Words that tell a situation, by the DLC that is then assumed. The first that fits counts.
_SITUATIONS = {
    "51": "emergency|e_?stop",
    "63": "ewm0?1(?!\\d)",
    "61": "park|ewm|storm|standstill",
    "14": "ecd",
    "15": "ews",
    "23": "eog|gust",
    "33": "edc",
    "21": "fault|grid_?loss",
    "13": "etm|extreme|ultimate",
    "41": "shut_?down|stop",
    "31": "start",
    "64": "idl",
    "12": "production|ntm|normal",
}


@dataclass(frozen=True)
class Told:
    """`place` is the file that tells it. `tags` may have `dlc`, `wsp`, `wdir`, `s` and others.

    `start` is the time in s at which the transient ends. `situation` is a DLC that fits the kind of wind, which is no
    more than a hint. `doubts` are the tags whose values may mean something else.
    """

    place: str
    tags: Mapping[str, TagValue] = field(default_factory=dict)
    start: float | None = None
    situation: str = ""
    doubts: frozenset[str] = frozenset()


def situation_of(text: str) -> str:
    """The DLC that the words of a name suggest, as `parked` or `1ETM` do. Empty if none does."""
    return next((dlc for dlc, words in _SITUATIONS.items() if re.search(f"(?i){_START}({words})", text)), "")


def wind_in_name(wind_file: str) -> float | None:
    """The speed in m/s in a wind file's name as WEIS writes it, such as `NTM_U14.000000_Seed1.bts`."""
    match = re.search(r"_U(\d{1,3}\.\d+)(?=[_.]|$)", wind_file)
    return float(match[1]) if match else None
