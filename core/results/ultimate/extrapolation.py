"""The 50-year load: the wind bins' tails summed under a climate."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import asdict
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from loadlens.core.analysis.statistics import DIVERGED
from loadlens.core.analysis.tails import BAND, LEAST_RUNS, PERCENTILE, Tail, long_term_level, stacked
from loadlens.core.analysis.wind import bin_probability
from loadlens.core.campaign.evaluation import Evaluation
from loadlens.core.campaign.weights import workbook_climate
from loadlens.core.model.arrays import Bools, Floats
from loadlens.core.model.basis import WIND_KINDS, Sensor
from loadlens.core.model.errors import InputError
from loadlens.core.results.checks.completeness import cautions_on, why_incomplete
from loadlens.core.results.ultimate.extremes import SIGNS, by_dlc
from loadlens.core.results.ultimate.tails import Request, Tails, fitted, request_for
from loadlens.core.store.build import Progress
from loadlens.core.workbook import show_formula

#: The probability that ten minutes hold the load of one year.
ONE_YEAR = 1.9e-5
#: The runs that IEC 61400-1 asks of DLC 1.1 at each wind speed near and above the rated one.
ASKED_RUNS = 15
#: A bin with this share of the exceedance is said to govern.
GOVERNING = 0.1
#: A load that unbounded tails would raise by more than this share has a caution.
NOTABLE = 0.01
#: The share of the time that may lie above the bins with no caution. Above a usual cut-out, class I has 0.7 %.
ABOVE = 0.03
_CURVE_POINTS = 80

_COLUMNS = {
    None: "value lower upper converged unit dlc exceedance one_year largest ratio run time dlc13 ratio_dlc13 marked "
    "unbounded sector left_out caution problem",
    "bin": "wsp runs peaks tail threshold shape scale p84 width error tried bounded verdict probability share largest",
    "peak": "wsp load run time exceedance in_tail",
    "tail": "wsp load exceedance",
    "curve": "load exceedance lower upper",
}


def _wind_probabilities(evaluation: Evaluation, request: Request, speeds: Sequence[float]) -> tuple[Floats, float]:
    """Each bin's, and that of the winds above them all."""
    basis, case = evaluation.basis, evaluation.basis.cases[request.row]
    tag = case.tag("wsp")
    edges = {round(float(speed), 6): bin_edges for speed, bin_edges in zip(tag.values, case.wind_bins, strict=False)}
    if any(round(speed, 6) not in edges for speed in speeds):
        raise InputError(
            f"{basis.path}, DLC {case.id}: the wind bins are not known, so they have no probability. List the "
            "speeds under WSP, and give a lone speed its bin under WSP_edges, as 3..25."
        )
    dlc_climate = workbook_climate(basis, tag.dist.kind) if tag.dist and tag.dist.kind in WIND_KINDS else None
    climate = evaluation.climate or dlc_climate or basis.weibull or basis.wind_table
    if climate is None:
        raise InputError(f"{basis.path} has no wind climate. Add the variable Vref, iec_wt_class or weibull_a.")
    bins = np.array([edges[round(speed, 6)] for speed in speeds])
    return bin_probability(climate, bins), float(bin_probability(climate, np.array([[bins.max(), 1e3]]))[0])


def _first(tail: Tail) -> Tail:
    """The fit without its replicates."""
    return Tail(*(field[0] for field in tail))


class LongTerm:
    """One sensor's maxima or minima under a climate. Loads are negated for minima until they go in a table."""

    def __init__(self, evaluation: Evaluation, request: Request, kind: str, tails: Tails) -> None:
        self.evaluation, self.request, self.kind, self.tails = evaluation, request, kind, tails
        self.sign, self.settings, self.bins = SIGNS[kind], request.settings, tails.bins
        self.verdicts = np.array([wind_bin.verdict for wind_bin in self.bins])
        self.used = self.verdicts == "passed" if self.settings.force else np.array([bool(b.fit) for b in self.bins])
        wind, self.above = _wind_probabilities(evaluation, request, [wind_bin.wsp for wind_bin in self.bins])
        self.probability = np.where(self.used, wind, 0.0)
        if self.settings.force and self.probability.any():
            self.probability *= wind.sum() / self.probability.sum()
        self.problem = self._problem()

    def _speeds(self, chosen: Bools) -> str:
        if len(chosen) > 1 and chosen.all():
            return "every wind speed"
        return f"{', '.join(f'{wind_bin.wsp:g}' for wind_bin, flag in zip(self.bins, chosen, strict=True) if flag)} m/s"

    def _problem(self) -> str | None:
        what = f"The {self.kind}ima of {self.request.sensor.name} in DLC {self.settings.dlc}"
        for wind_bin in self.bins:
            if len(wind_bin.peaks) and wind_bin.peaks[0] > DIVERGED:
                run = self.evaluation.runs.ids[wind_bin.run[0]]
                return f"{what} reach {self.sign * wind_bin.peaks[0]:.3g}: {run} has diverged. Mend or exclude it."
        if not self.settings.force and (few := self.verdicts == "few_peaks").any():
            return (
                f"{what} have too few peaks at {self._speeds(few)}: a bin needs over 10, and more than it has runs. "
                "Add runs, shorten peak_window, or leave such bins out with force."
            )
        if not self.used.any():
            return f"{what} pass in no wind bin, so force leaves nothing. Add runs, or switch force off."
        if self.probability.sum() <= max(self.settings.exceedance, ONE_YEAR):
            return f"{what} have no level: the wind is in their bins for {self.probability.sum():.2g} of the time."
        return None

    @cached_property
    def _stack(self) -> Tail:
        return stacked(
            [wind_bin.fit.tail for wind_bin, used in zip(self.bins, self.used, strict=True) if used and wind_bin.fit]
        )

    def _level(self, exceedance: float) -> float:
        return float(long_term_level(_first(self._stack), self.probability[self.used], exceedance))

    @cached_property
    def value(self) -> float:
        return self._level(self.settings.exceedance)

    @cached_property
    def unbounded(self) -> float:
        """The value if each tail that may have no end has none."""
        tails = [
            wind_bin.fit.without_end
            for wind_bin, used in zip(self.bins, self.used, strict=True)
            if used and wind_bin.fit
        ]
        level = long_term_level(stacked(tails), self.probability[self.used], self.settings.exceedance)
        return max(float(level), self.value)

    @cached_property
    def shares(self) -> Floats:
        """Each bin's part of the exceedance at the value."""
        if self.problem:
            return np.full(len(self.bins), np.nan)
        parts = np.zeros(len(self.bins))
        just_below = np.nextafter(self.value, -np.inf)  # A tail of equal peaks has nothing above its level.
        parts[self.used] = _first(self._stack).exceedance(just_below) * self.probability[self.used]
        return parts / parts.sum()

    @cached_property
    def _incomplete(self) -> str | None:
        """Why the DLC's runs allow no verdict of convergence, if they do not."""
        return why_incomplete(self.evaluation, self.request.sensor, [str(self.settings.dlc)], self.tails.left_out)

    def _run_cautions(self, with_dlc13: bool) -> list[str]:
        """What is missing or faulty among the runs behind the load, and behind its ratio to DLC 1.3."""
        dlc = str(self.settings.dlc)
        found = cautions_on(self.evaluation, [dlc])
        if self._incomplete and not any(self._incomplete in message for message in found):
            found.append(self._incomplete)
        if with_dlc13 and dlc != "13":
            found += [f"For the ratio to DLC 1.3: {message}" for message in cautions_on(self.evaluation, ["13"])]
        return found

    def _cautions(self, largest: float, band: float) -> Iterator[str]:
        runs, governing = (
            np.array([wind_bin.runs for wind_bin in self.bins]),
            self.shares >= min(GOVERNING, self.shares.max()),
        )
        marked, empty = (self.verdicts != "passed") & (runs > 0), runs == 0
        if (few := self.used & (runs < LEAST_RUNS)).any():
            yield f"Too little data to trust this result: there are under {LEAST_RUNS} runs at {self._speeds(few)}."
        elif (few := governing & (runs < ASKED_RUNS)).any():
            yield f"Little data: the load is set at {self._speeds(few)}, with under {ASKED_RUNS} runs."
        if marked.any():
            fate = "force leaves those bins out" if self.settings.force else "the shape is held at -0.1 there"
            yield f"The fit fails at {self._speeds(marked)}, so {fate}."
        if empty.any():
            yield f"There is no usable run at {self._speeds(empty)}, so those winds' loads are missing."
        if self.above > ABOVE:
            yield f"The wind is above the DLC's bins for {100 * self.above:.2g} % of the time. Those loads are missing."
        if (flat := governing & np.array([bool(b.fit and b.fit.tail.shape[0] == -1) for b in self.bins])).any():
            yield f"At {self._speeds(flat)} the shape is -1: the tail ends at its largest peak, and adds nothing."
        if band > abs(self.value):
            yield "The band is wider than the load."
        if self.unbounded - self.value > NOTABLE * abs(self.value):
            rounded = float(f"{self.sign * self.unbounded:.4g}")
            load = f"{rounded:.10g} {self.evaluation.campaign.unit(self.request.sensor)}"
            yield (
                "The method assumes a bounded load, and these peaks show no bound. Without one the result is too "
                f"mild: exponential tails give {load.strip()}."
            )
        if self.value < largest - 1e-3 * abs(largest):
            yield "The result falls short of a load that was simulated."

    def summary(self) -> dict[str, Any]:
        evaluation, sensor, sign = self.evaluation, self.request.sensor, self.sign
        row = {
            "unit": evaluation.campaign.unit(sensor),
            "dlc": self.settings.dlc,
            "exceedance": self.settings.exceedance,
        }
        row["sector"] = "{:g}..{:g}".format(*self.settings.sector) if sensor.azimuth else None
        marked = int((self.verdicts != "passed").sum())
        row |= {"converged": not marked and not self._incomplete, "marked": marked, "left_out": self.tails.left_out}
        if self.problem:
            return {name: [value] for name, value in (row | {"converged": False, "problem": self.problem}).items()}
        replicates = long_term_level(self._stack, self.probability[self.used], self.settings.exceedance)[1:]
        lower, upper = np.quantile(sign * replicates, BAND)
        top = max((wind_bin for wind_bin in self.bins if len(wind_bin.peaks)), key=lambda wind_bin: wind_bin.peaks[0])
        extremes = by_dlc(evaluation, sensor, self.tails.largest, self.kind, psf=False)
        dlc13 = next((top_bin.value for top_bin in extremes if evaluation.runs.dlc[top_bin.run] == "13"), np.nan)
        value, largest = sign * self.value, sign * top.peaks[0]
        row |= {"value": value, "lower": lower, "upper": upper, "one_year": sign * self._level(ONE_YEAR)}
        row |= {"largest": largest, "run": evaluation.runs.ids[top.run[0]], "time": top.time[0], "dlc13": dlc13}
        row["unbounded"] = sign * self.unbounded
        for name, other in (("ratio", largest), ("ratio_dlc13", dlc13)):
            row[name] = value / other if value * other > 0 else np.nan
        cautions = [*self._run_cautions(np.isfinite(dlc13)), *self._cautions(top.peaks[0], upper - lower)]
        row |= {"caution": " ".join(cautions) or None, "problem": None}
        return {name: [value] for name, value in row.items()}

    def by_bin(self) -> pd.DataFrame:
        rows = []
        for wind_bin, probability, share in zip(self.bins, self.probability, self.shares, strict=True):
            row = {"wsp": wind_bin.wsp, "runs": wind_bin.runs, "peaks": wind_bin.count, "verdict": wind_bin.verdict}
            row |= {"probability": probability, "share": share}
            row["largest"] = self.sign * wind_bin.peaks[0] if len(wind_bin.peaks) else np.nan
            if fit := wind_bin.fit:
                tail = _first(fit.tail)
                row |= {"tail": fit.size, "threshold": self.sign * tail.threshold, "shape": tail.shape}
                row |= {"scale": tail.scale, "p84": self.sign * float(tail.level(1 - PERCENTILE)), "width": fit.width}
                row |= {"error": fit.error, "tried": fit.tried, "bounded": fit.bounded}
            rows.append(row)
        return pd.DataFrame(rows)

    def by_peak(self) -> dict[str, Any]:
        """Each peak, with the share of its bin's peaks that are as large: rank/(n + 1)."""
        return {
            "wsp": np.repeat([wind_bin.wsp for wind_bin in self.bins], [len(wind_bin.rank) for wind_bin in self.bins]),
            "load": self.sign * np.concatenate([wind_bin.peaks for wind_bin in self.bins]),
            "run": self.evaluation.runs.ids[np.concatenate([wind_bin.run for wind_bin in self.bins])],
            "time": np.concatenate([wind_bin.time for wind_bin in self.bins]),
            "exceedance": np.concatenate([wind_bin.rank / (wind_bin.count + 1) for wind_bin in self.bins]),
            "in_tail": np.concatenate(
                [wind_bin.rank <= (wind_bin.fit.size if wind_bin.fit else 0) for wind_bin in self.bins]
            ),
        }

    def by_tail(self) -> pd.DataFrame:
        """Each fit's exceedance by one peak, from its threshold to a hundredth of the largest peak's."""
        rows = []
        for wind_bin in self.bins:
            if wind_bin.fit:
                tail, count = _first(wind_bin.fit.tail), wind_bin.count
                chances = np.geomspace(tail.share or wind_bin.fit.size / count, 0.01 / count, _CURVE_POINTS // 2)
                rows += [
                    (wind_bin.wsp, *pair) for pair in zip(self.sign * tail.peak_level(chances), chances, strict=True)
                ]
        return pd.DataFrame(rows, columns=["wsp", "load", "exceedance"])

    def curve(self) -> dict[str, Any]:
        """The long-term exceedance of loads, and its band. The loads are close together where a bounded tail ends."""
        if self.problem:
            return {}
        weights, target = self.probability[self.used], self.settings.exceedance
        chances = np.geomspace(weights.sum() / 2, min(target, ONE_YEAR) / 30, _CURVE_POINTS // 2)
        many = Tail(*(np.broadcast_to(field, (len(chances), len(field))) for field in _first(self._stack)))
        loads = long_term_level(many, weights, chances)
        farthest = np.quantile(long_term_level(self._stack, weights, chances[-1])[1:], BAND[1])
        farthest = np.clip(farthest, loads[-1], loads[-1] + 0.6 * (loads[-1] - loads[0]))
        loads = np.unique([*loads, self.value, *np.linspace(loads[0], farthest, _CURVE_POINTS // 2)])
        found = np.array([self._stack.exceedance(load) @ weights for load in loads])
        lower, upper = np.quantile(found[:, 1:], BAND, axis=1)
        return {"load": self.sign * loads, "exceedance": found[:, 0], "lower": lower, "upper": upper}


TABLES: dict[Any, Callable[[LongTerm], Any]] = {
    None: LongTerm.summary,
    "bin": LongTerm.by_bin,
    "peak": LongTerm.by_peak,
    "tail": LongTerm.by_tail,
    "curve": LongTerm.curve,
}


def extrapolate(
    evaluation: Evaluation,
    sensors: Sequence[Sensor],
    kind: str | None,
    by: str | None,
    given: Mapping[str, Any],
    progress: Progress | None,
) -> pd.DataFrame:
    """`progress` is told the percentage of the fitting that is done, as long as there is any to do."""
    requests = [request_for(evaluation, sensor, given) for sensor in sensors]
    tasks = [(request, extreme) for request in requests for extreme in ([kind] if kind else ["max", "min"])]
    frames, fitting = [], False
    for done, (request, extreme) in enumerate(tasks):

        def advance(part: float, done: int = done) -> None:
            nonlocal fitting
            fitting = True
            if progress:
                progress(int(100 * (done + part) / len(tasks)), 100)

        found = LongTerm(evaluation, request, extreme, fitted(evaluation, request, extreme, advance))
        frame = pd.DataFrame(TABLES[by](found)).assign(sensor=request.sensor.name, kind=extreme)
        frames.append(frame if by is None else frame.assign(problem=found.problem))
        if by == "curve" and found.problem:
            frames[-1] = pd.DataFrame([{"sensor": request.sensor.name, "kind": extreme, "problem": found.problem}])
    if progress and fitting:
        progress(100, 100)
    columns = list(dict.fromkeys(["sensor", "kind", *_COLUMNS[by].split(), "problem"]))
    return pd.concat(frames, ignore_index=True).reindex(columns=columns) if frames else pd.DataFrame(columns=columns)


def settings_of(evaluation: Evaluation, sensor: Sensor, given: Mapping[str, Any]) -> dict[str, Any]:
    request = request_for(evaluation, sensor, given)
    azimuth = ", ".join(show_formula(signal.formula) for signal in request.sensor.azimuth)
    return asdict(request.settings) | {"azimuth": azimuth}
