"""The header of one output group of a Bladed run."""

import math
import re
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

from loadlens.core.formats.assemble import Label
from loadlens.core.formats.limits import check_shape
from loadlens.core.formats.source import as_text, open_source
from loadlens.core.formats.text import cells
from loadlens.core.formats.text.decoding import decode
from loadlens.core.model.errors import InputError

_KEYWORDS = (
    "FILE|ACCESS|FORMAT|FORM|RECL|VERSION|CONTENT|CONFIG|NDIMENS|DIMENS|GENLAB|VARIAB|VARUNIT|AXISLAB|AXIUNIT|"
    "AXIMETH|AXITICK|AXIVAL|MIN|STEP|NVARS|HEADREC|VAROFFSET|VARSCALE|MAXTIME|MINTIME|MEAN"
)
_KEYWORD = re.compile(rf"^[ \t]*({_KEYWORDS})(?=\s)", re.M)
_OF_AN_AXIS = ("AXIUNIT", "AXITICK", "AXIVAL", "MIN", "STEP")
_WORD = re.compile(r"'(.*?)'(?=\s|$)|(\S+)")
#: What differs between runs of one layout: the file's name, and Bladed's own statistics.
_OF_ONE_RUN = re.compile(rb"\AFILE[^\n]*|\nULOADS\s.*", re.S)
_TYPES = {"R*4": "<f4", "R*8": "<f8", "I*4": "<i4"}
_DIMENSIONS = {
    "L": "m",
    "T": "s",
    "M": "kg",
    "F": "N",
    "A": "rad",
    "P": "W",
    "Q": "VAr",
    "V": "V",
    "I": "A",
    "N": "",
}

Fields = dict[str, list[str]]


@dataclass(frozen=True)
class Group:
    """A time series. It has a label for each variable at each station; `dtype` is None for text.

    Its times are `listed`, or else run from `first` by `step`.
    """

    labels: tuple[Label, ...]
    variables: int
    dtype: str | None
    samples: int
    first: float
    step: float
    listed: tuple[float, ...]


def read_group(path: Path) -> Group | None:
    """The group, or None if its last axis is not time."""
    text = _OF_ONE_RUN.sub(b"", as_text(open_source(path)).header())
    try:
        _, axes, sizes = _parse(text)
        if len(sizes) > 1:
            check_shape(path, math.prod(sizes[:-1]), sizes[-1])
        return _group(text) if axes and " ".join(axes[-1]["AXISLAB"]).lower() == "time" else None
    except (KeyError, ValueError) as error:
        fault = f"it has no {error.args[0]}" if isinstance(error, KeyError) else error
        raise InputError(f"{path}: the header is truncated or damaged ({fault}). Copy it again.") from error


@lru_cache(maxsize=1024)
def _parse(text: bytes) -> tuple[Fields, list[Fields], list[int]]:
    """The group's own keywords, those of each axis after the first, and the length of each axis."""
    fields: Fields = {}
    axes: list[Fields] = []
    parts = _KEYWORD.split("\n".join(map(decode, text.splitlines())) + "\n")
    for keyword, values in zip(parts[1::2], parts[2::2], strict=True):
        if keyword == "AXISLAB":
            axes.append({})
        owner = axes[-1] if axes and keyword in ("AXISLAB", *_OF_AN_AXIS) else fields
        owner[keyword] = [quoted.strip() or bare for quoted, bare in _WORD.findall(values)]
    sizes = [int(_number(word)) for word in fields["DIMENS"][: int(_first(fields, "NDIMENS"))]]
    if len(sizes) != len(axes) + 1 or min(sizes) < 0:
        raise ValueError("DIMENS does not match the axes")
    if b"NVARS" not in text and not text[-1:].isspace():
        raise ValueError("its last line is cut")
    return fields, axes, sizes


@lru_cache(maxsize=1024)
def _group(text: bytes) -> Group:
    fields, (*stations, clock), (variables, *counts, samples) = _parse(text)
    names, codes = fields["VARIAB"], fields["VARUNIT"]
    if not len(names) == len(codes) == variables:
        raise ValueError(f"VARIAB and VARUNIT must each list {variables} variables")
    if any(
        _number(word) != value for key, value in (("VARSCALE", 1), ("VAROFFSET", 0)) for word in fields.get(key, ())
    ):
        raise ValueError("scaled variables are not read")
    places = [("", " ".join(fields.get("GENLAB", ())))]
    for axis, count in zip(stations, counts, strict=True):
        places = [
            (
                f"{suffix} @ {tick}" if count > 1 else suffix,
                f"{title}, {' '.join(axis['AXISLAB'])} {tick}{unit}",
            )
            for tick, unit in _ticks(axis, count)
            for suffix, title in places
        ]
    labels = tuple(
        (name + suffix, unit_of(code), title)
        for suffix, title in places
        for name, code in zip(names, codes, strict=True)
    )
    access, kind = "".join(fields["ACCESS"][:1]), _number_format(fields)
    if access not in ("S", "D") or kind not in _TYPES:
        raise ValueError(f"ACCESS {access} with FORMAT {kind} is not known")
    listed = tuple(map(_number, clock.get("AXIVAL", ())))
    if listed and len(listed) != samples:
        raise ValueError(f"AXIVAL must list {samples} times")
    first, step = (0.0, 0.0) if listed else (_first(clock, "MIN"), _first(clock, "STEP"))
    return Group(labels, variables, _TYPES[kind] if access == "D" else None, samples, first, step, listed)


def _number_format(fields: Fields) -> str:
    """Without a FORMAT the numbers are single precision, unless the record's length says double.

    Were that wrong, the data's size would not fit DIMENS, which the run's reader reports.
    """
    return "".join(fields.get("FORMAT", ["R*8" if fields.get("RECL") == ["8"] else "R*4"])[:1])


def _ticks(axis: Fields, count: int) -> list[tuple[str, str]]:
    """Each station's label, and its unit with a blank before it."""
    unit = unit_of("".join(axis.get("AXIUNIT", "N")))
    if "AXITICK" in axis:
        ticks, unit = axis["AXITICK"], "-"
    elif "AXIVAL" in axis:
        ticks = [f"{_number(word):g}" for word in axis["AXIVAL"]]
    else:
        ticks = [f"{_first(axis, 'MIN') + i * _first(axis, 'STEP'):g}" for i in range(count)]
    if len(ticks) != count:
        raise ValueError(f"an axis lists {len(ticks)} of its {count} stations")
    return [(tick, "" if unit == "-" else f" {unit}") for tick in ticks]


def unit_of(code: str) -> str:
    """The SI unit of a dimension code: `FL` is Nm, and `L/TT` is m/s^2. An unknown code stays as it is."""
    if not set(code) <= {*_DIMENSIONS, "/"}:
        return code
    above, *below = (
        "".join(
            _DIMENSIONS[letter] + (f"^{part.count(letter)}" if part.count(letter) > 1 else "")
            for letter in dict.fromkeys(part.replace("N", ""))
        )
        for part in code.split("/")
    )
    return "/".join([above or "1", *below]) if below else above or "-"


def _first(fields: Fields, keyword: str) -> float:
    return _number("".join(fields[keyword][:1]))


def _number(word: str) -> float:
    number = cells.to_number(word)
    if number is None or math.isnan(number):
        raise ValueError(f"'{word[:40]}' is not a number")
    return number
