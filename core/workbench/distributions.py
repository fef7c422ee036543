"""Statistics, histograms and rainflow cycles of a window of a recording."""

from collections.abc import Iterator
from typing import cast

import numpy as np
import pandas as pd

from loadlens.core.analysis.instants import locate_cycles
from loadlens.core.analysis.rainflow import COUNTERS
from loadlens.core.analysis.statistics import DIVERGED, MOMENTS, moments
from loadlens.core.model.arrays import Floats, Ints
from loadlens.core.model.errors import InputError
from loadlens.core.workbench import arguments
from loadlens.core.workbench.sheet import Sheet, SheetColumn, missing, refuse_missing
from loadlens.core.workbench.timeline import Window

MAX_BINS = 10_000
#: Samples whose cycles are in memory at a time, for a DEL.
BLOCK = 2**19
_STATISTICS = ("min", "mean", "max", "std", "t_min", "t_max")


def _slope(m: object) -> float:
    return arguments.number("m", m, 0.1, 100)


def _count(values: Floats, window: Window, method: str) -> tuple[Floats, Floats]:
    """Ranges and their counts. No cycle spans a gap, where nobody knows what the signal did."""
    if method == "astm" and len(window.edges) > 2:  # One call, however many stretches.
        first, second, counts = locate_cycles(values, window.edges)
        return np.abs(values[second] - values[first]), counts
    stretches = [COUNTERS[method](part) for part in np.split(values, window.edges[1:-1])]
    return np.concatenate([each.ranges for each in stretches]), np.concatenate([each.counts for each in stretches])


def _in_pieces(values: Floats, window: Window, method: str) -> Iterator[tuple[Floats, Floats]]:
    """What `_count` gives, a block at a time. Closed cycles are final, and open ones go on into the next block."""
    if method != "astm" or len(window.edges) > 2:
        yield _count(values, window, method)
        return
    carried = np.empty(0)
    for start in range(0, len(values), BLOCK):
        part = np.concatenate([carried, values[start : start + BLOCK]])
        first, second, counts = locate_cycles(part, np.array([0, len(part)]))
        final = (counts == 1) | (start + BLOCK >= len(values))
        yield np.abs(part[second[final]] - part[first[final]]), counts[final]
        carried = part[np.unique([0, *first[~final], *second[~final]])]


def _damage(ranges: Floats, counts: Floats, m: float) -> Floats:
    """Each cycle's n·Sᵐ with the largest range as the unit, so that no slope overflows."""
    return counts * (ranges / (ranges.max(initial=0) or 1)) ** m


def _equivalent(ranges: Floats, counts: Floats, m: float, neq: float) -> float:
    return float(ranges.max(initial=0) * (_damage(ranges, counts, m).sum() / neq) ** (1 / m)) if neq else np.nan


def _shares(ranges: Floats, counts: Floats, m: float) -> Floats:
    damage = _damage(ranges, counts, m)
    return damage / (damage.sum() or 1)


def statistics(sheet: Sheet, channels: object, window: Window, m: object, neq: object, method: object) -> pd.DataFrame:
    slopes = {f"del_m{slope:g}": slope for slope in map(_slope, arguments.several(m))}
    cycles = window.duration if neq is None else arguments.positive("neq", neq)
    counter, columns, rows = arguments.choice("rainflow", method, COUNTERS), sheet.chosen(channels), []
    for column, whole in zip(columns, sheet.each(columns), strict=True):
        values = whole[window.rows]
        row = {"key": column.key, "unit": column.channel.unit, "samples": len(values), "problem": ""}
        row |= zip(MOMENTS, moments(values[None], window.time)[0], strict=True)
        if problem := missing(column, window.time, values):
            row["problem"] = problem
        elif slopes and not cycles:
            row["problem"] = "The samples span no time, so there is no 1 Hz DEL."
        elif slopes:
            pieces = _in_pieces(values, window, counter)
            loads = np.array([[_equivalent(*piece, slope, cycles) for slope in slopes.values()] for piece in pieces])
            for (name, slope), piece_loads in zip(slopes.items(), loads.T, strict=True):
                row[name] = _equivalent(piece_loads, np.ones(len(piece_loads)), slope, 1)  # The pieces' damages add up.
        if (size := max(-cast(float, row["min"]), cast(float, row["max"]))) > DIVERGED:
            row["problem"] = f"{column.key} has diverged: it reaches {size:.3g}. Its numbers are not real loads."
        rows.append(row)
    frame = pd.DataFrame(rows, columns=["key", "unit", "samples", *_STATISTICS, *slopes, "problem"])
    frame.attrs.update(duration=window.duration, neq=cycles)
    return frame


def _present(sheet: Sheet, window: Window, *columns: SheetColumn) -> tuple[list[Floats], list[str]]:
    """The samples at which each column has a value, and a warning for each that lacks some."""
    rows = [values[window.rows] for values in sheet.each(columns)]
    faults = [fault for pair in zip(columns, rows, strict=True) if (fault := missing(pair[0], window.time, pair[1]))]
    if not faults:
        return rows, []
    kept = ~np.isnan(rows).any(axis=0)
    if not kept.any():
        raise InputError(f"{' '.join(faults)} No sample is left: choose another channel or time.")
    return [values[kept] for values in rows], [f"{fault} Those samples are left out." for fault in faults]


def _included(values: object) -> list[float]:
    return [arguments.number("include", value) for value in arguments.several(values)]


def _bin(values: Floats, bins: object, include: object = ()) -> tuple[Floats, Ints]:
    """Equal bins from the least value to the greatest, and each value's bin. The last includes its right edge."""
    count, ends = arguments.whole("bins", bins, 1, MAX_BINS), [values.min(), values.max(), *_included(include)]
    low, high = min(ends), max(ends)
    if high - low <= 1e-11 * abs(high):
        room = max(0.5, 1e-3 * abs(high))
        low, high = low - room, high + room
    edges = np.linspace(low, high, count + 1)
    return edges, np.minimum(edges.searchsorted(values, "right"), count) - 1


def histogram(sheet: Sheet, channel: object, window: Window, bins: object, include: object) -> pd.DataFrame:
    [values], warnings = _present(sheet, window, sheet.column(channel))
    edges, index = _bin(values, bins, include)
    count = np.bincount(index, minlength=len(edges) - 1)
    share = count / len(values)
    frame = pd.DataFrame(
        {"left": edges[:-1], "right": edges[1:], "count": count, "share": share, "density": share / np.diff(edges)}
    )
    frame.attrs["warnings"] = warnings
    return frame


def binned_mean(sheet: Sheet, x: object, y: object, window: Window, bins: object) -> pd.DataFrame:
    (across, values), warnings = _present(sheet, window, sheet.column(x), sheet.column(y))
    edges, index = _bin(across, bins)
    groups = pd.DataFrame({"x": across, "y": values}, copy=False).groupby(index)
    binned = groups["y"]
    frame = pd.DataFrame(
        {"count": binned.size(), "x": groups["x"].mean(), "mean": binned.mean(), "std": binned.std(ddof=0)}
    )
    frame = frame.assign(min=binned.min(), max=binned.max())
    frame.insert(0, "left", edges[frame.index])
    frame.insert(1, "right", edges[frame.index + 1])
    frame = frame.reset_index(drop=True)
    frame.attrs["warnings"] = warnings
    return frame


def complete(sheet: Sheet, channel: object, window: Window) -> Floats:
    """A channel's values in a window, which are refused if one is missing."""
    column = sheet.column(channel)
    values = sheet.values(column)[window.rows]
    refuse_missing(column, window.time, values)
    return values


def rainflow(
    sheet: Sheet, channel: object, window: Window, method: object, bins: object, m: object, include: object
) -> pd.DataFrame:
    count, slope = arguments.whole("bins", bins, 1, MAX_BINS), _slope(m)
    ranges, counts = _count(complete(sheet, channel, window), window, arguments.choice("rainflow", method, COUNTERS))
    edges = np.linspace(0, max([ranges.max(initial=0), *_included(include)]) or 1, count + 1)
    # Windap's ranges fall on the edges, and rounding must not scatter them to either side.
    index = np.clip(np.ceil(ranges / edges[1] - 1e-9).astype(np.int64) - 1, 0, count - 1)
    cycles = np.bincount(index, counts, count).astype(float)
    frame = pd.DataFrame({"left": edges[:-1], "right": edges[1:], "cycles": cycles})
    frame["cumulative"] = cycles[::-1].cumsum()[::-1]
    frame["share"] = np.bincount(index, _shares(ranges, counts, slope), count).astype(float)
    frame.attrs.update({"del": _equivalent(ranges, counts, slope, window.duration), "duration": window.duration})
    return frame


def worst_cycles(sheet: Sheet, channel: object, window: Window, m: object, count: object) -> pd.DataFrame:
    values = complete(sheet, channel, window)
    first, second, counts = locate_cycles(values, window.edges)
    ranges = np.abs(values[second] - values[first])
    shares = _shares(ranges, counts, _slope(m))
    worst = pd.Series(shares).nlargest(arguments.whole("count", count, 1, 10**9)).index.to_numpy()
    first, second = first[worst], second[worst]
    return pd.DataFrame(
        {
            "range": ranges[worst],
            "mean": (values[first] + values[second]) / 2,
            "cycles": counts[worst],
            "share": shares[worst],
            "t_from": window.time[first],
            "t_to": window.time[second],
            "value_from": values[first],
            "value_to": values[second],
        }
    )
