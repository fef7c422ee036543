"""The short-term extreme response of each case and response of a file."""

import os
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from loadlens.core.analysis.peaks import crossing_peaks
from loadlens.core.analysis.short_term import BLOCK_METHODS, LEAST_PEAKS, PEAK_METHODS, Fit, NoFit, block_maxima
from loadlens.core.analysis.statistics import DIVERGED
from loadlens.core.campaign.arguments import number
from loadlens.core.formats.limits import MAX_TEXT_BYTES, check_size
from loadlens.core.formats.source import open_source, reading
from loadlens.core.model.arrays import Floats
from loadlens.core.model.errors import InputError, suggestion
from loadlens.core.model.notebook import or_bar
from loadlens.core.results.ultimate.response_file import Record, records
from loadlens.core.store.build import Progress

PERIOD = 3 * 3600.0
FACTORS = {"design_1_1": 1.1, "design_1_35": 1.35, "design_1_5": 1.5}
_UNLIKELY = 0.001
#: A time step of so many usual ones is a gap.
_GAP = 10
#: A response that keeps one value for this share of its record gets a caution.
_STANDSTILL = 0.05
METHODS = (*PEAK_METHODS, *BLOCK_METHODS)
_NEGATIVE = "The largest value is negative, so the factors lower it. For minima, negate the response."

_COLUMNS = (
    *("case", "response", "unit", "method", "expected", "p90", "p95", "p50", "p99", "characteristic", *FACTORS),
    *("name", "min", "max", "range", "mean", "std", "duration", "peaks", "fitted", "shape", "scale", "location"),
    *("caution", "problem"),
)


@dataclass(frozen=True)
class _Analysis:
    """Peaks, maxima and fits are about the mean. A method that cannot be applied has the reason."""

    facts: dict[str, Any]
    peaks: Floats
    maxima: Floats
    in_period: float
    fits: dict[str, Fit | str]


def _misfit(fit: Fit, peaks: Floats, in_period: float) -> str:
    """A caution, if by the fit the record's own largest peak is all but impossible."""
    low, high = fit.level(-np.log(-np.log([_UNLIKELY, 1 - _UNLIKELY])) + np.log(len(peaks) / in_period))
    if low <= peaks.max() <= high or fit.shape < -0.999:
        return ""
    side, result = ("below", "low") if peaks.max() > high else ("above", "high")
    return f"The fit lies far {side} the largest peak, so the result may be too {result}."


def _standstill(record: Record) -> str:
    """A caution, if the response keeps one value for long, as that of a simulation that has stopped."""
    changes = np.flatnonzero(np.diff(record.values))
    starts, ends = record.time[np.append(0, changes + 1)], record.time[np.append(changes, -1)]
    longest = int((ends - starts).argmax())
    if ends[longest] - starts[longest] < _STANDSTILL * (record.time[-1] - record.time[0]):
        return ""
    return (
        f"The response stands still from {starts[longest]:g} to {ends[longest]:g} s. If the simulation stopped, the "
        "result is wrong: cut that time off."
    )


def _analyse(path: Path, record: Record, period: float) -> _Analysis:
    values, duration = record.values, float(record.time[-1] - record.time[0])
    facts: dict[str, Any] = {name: getattr(record, name) for name in ("case", "response", "unit", "name")}
    facts |= {"min": values.min(), "max": values.max(), "range": np.ptp(values), "mean": values.mean()}
    signal = values - facts["mean"]
    peaks = signal[crossing_peaks(signal)]
    facts |= {"std": signal.std(), "duration": duration, "peaks": len(peaks), "problem": None}
    place = f"{path}: '{record.response}' of case '{record.case}'"
    in_period = len(peaks) * period / (duration or np.inf)
    if (size := np.abs(values).max()) > DIVERGED:
        facts["problem"] = f"{place} has diverged: it reaches {size:.3g}. Simulate it again, or remove that response."
    elif len(peaks) < LEAST_PEAKS:
        mend = "Simulate for longer, or remove that response."
        facts["problem"] = f"{place} has too few peaks: {len(peaks)} in {duration:g} s, of {LEAST_PEAKS} needed. {mend}"
    elif in_period < 1:
        facts["problem"] = f"{place} has less than one peak in the period of {period:g} s. Choose a longer period."
    if facts["problem"]:
        return _Analysis(facts, peaks, np.empty(0), in_period, {})
    maxima, fits = block_maxima(signal, record.time, period), dict[str, Fit | str]()
    for name in METHODS:
        try:
            fits[name] = PEAK_METHODS[name](peaks, in_period) if name in PEAK_METHODS else BLOCK_METHODS[name](maxima)
        except NoFit as reason:
            fits[name] = str(reason)
    for name, fit in fits.items():
        if name in PEAK_METHODS and isinstance(fit, Fit) and (misfit := _misfit(fit, peaks, in_period)):
            fits[name] = replace(fit, caution=f"{fit.caution} {misfit}".strip())
    if standstill := _standstill(record):
        for name, fit in fits.items():
            if isinstance(fit, Fit):
                fits[name] = replace(fit, caution=f"{standstill} {fit.caution}".strip())
    return _Analysis(facts, peaks, maxima, in_period, fits)


def _gaps(path: Path, time: Floats) -> list[str]:
    steps = np.diff(time)
    usual = np.median(steps[steps > 0]) if steps.any() else np.inf
    if not (gaps := steps > _GAP * usual).any():
        return []
    return [
        f"{path.name} has no samples for {steps[gaps].sum():g} of its {time[-1] - time[0]:g} s, first after "
        f"{time[gaps.argmax()]:g} s. That time counts as calm, so the extremes are too low. Close the gaps."
    ]


class Responses:
    """The short-term extreme of each case and response of a file: the largest value to expect in one period.

    Only peaks and fits are kept, in this object alone. Its `warnings` tell of the file's defects.

    Parameters
    ----------
    source : path or (str, bytes)
        A NetCDF file over `case` and `time`, or a CSV file with a time column: its path, or a name with its bytes.
    period : float, default 10800
        In s.
    progress : callable, optional
        Is called with the number of series done and to do, and stops the work if it raises.

    Notes
    -----
    Five methods are fitted, for IEC TS 62600-2: a Weibull to all peaks and to their tail, peaks over a threshold,
    and a GEV and a Gumbel to block maxima.
    """

    def __init__(
        self,
        source: str | os.PathLike[str] | tuple[str, bytes],
        *,
        period: float = PERIOD,
        progress: Progress | None = None,
    ) -> None:
        self.period, progress = number("period", period), or_bar(progress, "Fitting responses")
        self.warnings: list[str] = []
        self._found: dict[tuple[str, str], _Analysis] = {}
        self._path = path = Path(source[0] if isinstance(source, tuple) else source)
        with reading(path):
            if not isinstance(source, tuple):
                check_size(path, open_source(path).size, MAX_TEXT_BYTES)
            data = source[1] if isinstance(source, tuple) else path.read_bytes()
        each = records(path, data, self.warnings)
        while True:
            with reading(path):
                record = next(each, None)
            if record is None:
                break
            if not self._found:
                self.warnings += _gaps(path, record.time)
            self._found[record.case, record.response] = _analyse(path, record, self.period)
            if progress:
                progress(len(self._found), record.total)
        if all(problems := [series.facts["problem"] for series in self._found.values()]):
            raise InputError(problems[0])

    def table(self, percentile: float | None = None) -> pd.DataFrame:
        """Each method's estimate of the extreme, with the mean included.

        Parameters
        ----------
        percentile : float, optional
            Of the extreme's distribution, in percent, to take as the characteristic value. By default that is the
            expected extreme.

        Returns
        -------
        pandas.DataFrame
            A row for each `case`, `response` and `method`, in the response's `unit`: the `expected` extreme, its
            percentiles `p50`, `p90`, `p95` and `p99`, the `characteristic` value, and that times 1.1, 1.35 and 1.5 as
            `design_1_1`, `design_1_35` and `design_1_5`. The series has a `name`, `min`, `max`, `range`, `mean`, `std`,
            `duration` in s and number of `peaks`. The fit has the number of values `fitted`, a `shape`, `scale` and
            `location`, and any `caution` or `problem`.
        """
        chosen = None if percentile is None else number("percentile", percentile) / 100
        order = {case: at for at, case in enumerate(dict.fromkeys(case for case, _ in self._found))}
        rows = []
        for series in sorted(self._found.values(), key=lambda series: order[series.facts["case"]]):
            mean = series.facts["mean"]
            for method in METHODS:
                fit = series.fits.get(method)
                row = {
                    **series.facts,
                    "method": method,
                    "caution": fit.caution or None if isinstance(fit, Fit) else fit,
                }
                if isinstance(fit, Fit):
                    row |= {f"p{percent}": mean + fit.quantile(percent / 100) for percent in (50, 90, 95, 99)}
                    row |= {"expected": mean + fit.expected, "fitted": fit.count}
                    row |= {"shape": fit.shape, "scale": fit.scale, "location": mean + fit.location}
                    row["characteristic"] = row["expected"] if chosen is None else mean + fit.quantile(chosen)
                    row |= {name: factor * row["characteristic"] for name, factor in FACTORS.items()}
                    if row["characteristic"] < 0:
                        row["caution"] = f"{fit.caution} {_NEGATIVE}".strip()
                rows.append(row)
        return pd.DataFrame(rows, columns=list(_COLUMNS))

    def curves(self, case: str, response: str) -> pd.DataFrame:
        """Each method's fit and the data behind it, for plots.

        Parameters
        ----------
        case : str
            As `table` names it.
        response : str
            As `table` names it.

        Returns
        -------
        pandas.DataFrame
            Rows of `method`, `source`, `value` and `exceedance`. The sources data and fit give the exceedance by one
            peak under the first three methods, and by the period's extreme under the other two. The source extreme
            gives the latter for all five.
        """
        if (case, response) not in self._found:
            close = suggestion(f"{response} of {case}", (f"{r} of {c}" for c, r in self._found))
            raise InputError(f"{self._path} has no response '{response}' of a case '{case}'.{close}")
        series, parts = self._found[case, response], []
        for method, fit in series.fits.items():
            data, power = (series.peaks, series.in_period) if method in PEAK_METHODS else (series.maxima, 1.0)
            found = {"data": (np.sort(data)[::-1], np.arange(1, len(data) + 1) / (len(data) + 1))}
            if isinstance(fit, Fit):
                share = fit.count / len(data) if method == "peaks_over_threshold" else 0.99
                for source, exponent, chances in (
                    ("fit", power, np.geomspace(share, 0.1 / max(len(data), power), 80)),
                    ("extreme", 1.0, 1 / (1 + np.exp(np.linspace(-5, 6.9, 80)))),
                ):
                    found[source] = fit.level(-np.log(-exponent * np.log1p(-chances))), chances
            for source, (values, chances) in found.items():
                columns = {"value": series.facts["mean"] + values, "exceedance": chances}
                parts.append(pd.DataFrame({"method": method, "source": source, **columns}))
        empty = ["method", "source", "value", "exceedance"]
        return pd.concat(parts, ignore_index=True) if parts else pd.DataFrame(columns=empty)
