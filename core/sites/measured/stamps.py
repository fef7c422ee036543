"""Dates and times as loggers, SCADA systems and spreadsheets write them."""

import re
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numpy as np
import pyarrow as pa

from loadlens.core.model.arrays import Floats
from loadlens.core.model.errors import InputError

_DATE = re.compile(r"\d{1,4}([-/. ])(\d{1,2}|[A-Za-z]{3,9})\1\d{1,4}(?![\d.,])|(19|20)\d{6}(T?\d{4,6}|\b)|1\d{9}$")
_CLOCK = re.compile(r"\d{1,2}:\d\d")
_TIMES = (" %H:%M", " %H:%M:%S", " %I:%M %p", " %I:%M:%S %p", " %H:%M%z", " %H:%M:%S%z", " %H.%M", " %H.%M.%S", "")


def starts_with_date(cell: str) -> bool:
    return bool(_DATE.match(cell))


def is_clock(cell: str) -> bool:
    return bool(_CLOCK.match(cell))


def _orders(sample: str) -> dict[str, list[str]]:
    """The formats that dates like this one may have, by the order of their parts."""
    match = _DATE.match(sample)
    assert match
    if not (mark := match[1]):
        compact = [f"%Y%m%d{between}{time}" for between in ("", " ") for time in ("%H%M", "%H%M%S")]
        return {"year first": [*compact, *(f"%Y%m%d{time}" for time in _TIMES)]}
    first, month, last = match[0].split(mark)
    m, year = "%m" if month.isdigit() else "%b", "%Y" if 4 in (len(first), len(last)) else "%y"
    orders = {"day first": ("%d", m, year), "month first": (m, "%d", year), "year first": (year, m, "%d")}
    if len(first) == 4 or len(last) == 4 or m == "%b":
        orders.pop("day first" if len(first) == 4 else "year first")
    if len(first) == 4 or m == "%b" or mark == ".":
        orders.pop("month first")
    return {order: [mark.join(parts) + time for time in _TIMES] for order, parts in orders.items()}


def _seconds(texts: Any, formats: list[str]) -> Floats:
    """Since 1970, or NaN. The format that fits most of the first rows goes first."""
    import pyarrow.compute as pc

    def parsed(some: Any, format: str) -> Floats:
        stamps = pc.strptime(some, format=format, unit="s", error_is_null=True)
        return np.array(pc.cast(stamps, pa.int64()).to_numpy(zero_copy_only=False), dtype=float)

    formats = sorted(formats, key=lambda format: np.isnan(parsed(texts[:50], format)).sum())
    seconds = parsed(texts, formats[0])
    for format in formats[1:]:
        if len(rest := np.flatnonzero(np.isnan(seconds))):
            some = texts.take(rest)
            if not np.isnan(parsed(some[:: 1 + len(rest) // 200], format)).all():
                seconds[rest] = parsed(some, format)
    return seconds


def _plain(texts: Any, sample: str) -> tuple[Any, Floats | float]:
    """Without what `strptime` does not take, and the seconds to add for a day that ends at 24:00."""
    import pyarrow.compute as pc

    tidying = {
        r"(\d)(T|,? +|_)(\d+[:.]|\d{4})": r"\1 \3",
        r"(:\d\d)[.,]\d+": r"\1",
        r" ?(Z|UTC|GMT)$": "",
        r" ([-+]\d\d)": r"\1",
    }
    for pattern, instead in tidying.items():
        if re.sub(pattern, instead, sample) != sample:
            texts = pc.replace_substring_regex(texts, pattern, instead)
    late = pc.match_substring(texts, " 24:00")
    if not pc.any(late).as_py():
        return texts, 0.0
    return pc.replace_substring(texts, " 24:00", " 23:00"), 3600.0 * late.to_numpy(zero_copy_only=False)


def read_stamps(file: str, texts: Any, sample: str, note: Callable[[str], None]) -> Floats:
    """Seconds since 1970, with NaN for a row that has no date. `sample` is one of the texts that has."""
    import pyarrow.compute as pc

    if re.fullmatch(r"1\d{9}", sample):
        stamps = pc.if_else(pc.match_substring_regex(texts, r"^\d{9,10}$"), texts, None)
        return np.array(pc.cast(stamps, pa.float64()).to_numpy(zero_copy_only=False))
    if re.fullmatch(r"\d{4}-\d\d-\d\d[ T]\d\d:\d\d(:\d\d)?", sample):
        with suppress(pa.ArrowInvalid):  # The quick way, which needs every row to be ISO 8601.
            return np.array(texts.cast(pa.timestamp("s")).cast(pa.int64()).to_numpy(zero_copy_only=False), dtype=float)
    (texts, late), orders = _plain(texts, sample), _orders(sample)
    some = texts.take(np.arange(0, len(texts), 1 + len(texts) // 2000))
    failures = {order: np.isnan(_seconds(some, formats)).sum() for order, formats in orders.items()}
    readings = {
        order: _seconds(texts, orders[order]) + late for order in orders if failures[order] == min(failures.values())
    }
    fewest = min(np.isnan(seconds).sum() for seconds in readings.values())
    readings = {order: seconds for order, seconds in readings.items() if np.isnan(seconds).sum() == fewest}
    if len(readings) == 1 or fewest == len(texts):
        return next(iter(readings.values()))
    spans = {order: np.nanmax(seconds) - np.nanmin(seconds) for order, seconds in readings.items()}
    best, second = sorted(spans, key=spans.__getitem__)[:2]
    days = len(np.unique(readings[best][np.isfinite(readings[best])] // 86400))
    if spans[best] < spans[second] and spans[best] > 2 * 86400 * days:
        raise InputError(
            f"{file}: dates such as '{sample}' could have the {best} or the {second}. Write them as 2024-01-31."
        )
    why = "which alone makes them follow each other" if spans[best] < spans[second] else "which changes no result"
    note(f"Dates such as '{sample}' could have the {best} or the {second}. They are read with the {best}, {why}.")
    return readings[best]
