"""A surface laid open: its conditions, its errors run by run, what matters most, and a slice through it."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from loadlens.core.analysis.rainflow import equivalent_load
from loadlens.core.campaign.evaluation import Evaluation
from loadlens.core.model.arrays import Floats
from loadlens.core.model.basis import Sensor
from loadlens.core.model.errors import InputError, suggestion
from loadlens.core.results.fatigue.assessed import Assessed
from loadlens.core.results.fatigue.damage import Stack, stack
from loadlens.core.results.fatigue.dels import ratio, requests_for
from loadlens.core.results.surface.air import air_of
from loadlens.core.results.surface.following import Fitted
from loadlens.core.results.surface.inputs import Surface, followed_conditions, surfaces

#: The points of a slice.
_STEPS = 41


def all_surfaces(evaluation: Evaluation) -> list[Surface]:
    if not (found := surfaces(evaluation)):
        raise InputError(
            f"No included fatigue DLC of {evaluation.basis.path} has a Surface. Name the tags that its runs vary in, "
            "such as sigma, shear and density, in that column of the DLC sheet."
        )
    return found


def simulated_ranges(evaluation: Evaluation) -> dict[str, tuple[float, float]]:
    """By condition, its least and greatest value in the runs. NaN where no surface can be fitted."""
    ranges = dict.fromkeys(followed_conditions(evaluation), (np.nan, np.nan))
    for surface in (surface for surface in surfaces(evaluation) if not surface.problem):
        for name, values in zip(surface.names[1:], surface.values.T[1:], strict=True):
            ranges[name] = float(np.fmin(ranges[name][0], values.min())), float(np.fmax(ranges[name][1], values.max()))
    return ranges


def condition_table(evaluation: Evaluation) -> pd.DataFrame:
    air, rows = air_of(evaluation), []
    for name, (low, high) in evaluation.included_runs.cache("ranges", lambda: simulated_ranges(evaluation)).items():
        design, source = evaluation.basis.conditions[name], "what-if" if name in air.given else "design"
        value = air.given.get(name, design)
        if air.turbine and air.of_turbine(name):
            source, value = "site", air.at_15(evaluation) if name == "iref" else getattr(air.turbine, name)
        rows.append((name, value, source, design, low, high))
    return pd.DataFrame(rows, columns=["condition", "value", "source", "design", "least", "greatest"])


def _fits(evaluation: Evaluation, sensors: Sequence[Sensor]) -> tuple[Stack, list[int]]:
    """With the row of each sensor's governing channel in the design, so that no slider changes what is shown."""
    all_surfaces(evaluation)
    sums = stack(evaluation, requests_for(sensors, None))
    return sums, sums.at_design.governing(evaluation.reference_factor, False)[1].tolist()


def _each_fit(sums: Stack) -> Iterator[Fitted]:
    yield from sums.following.fitted if sums.following else ()


def _short_term(evaluation: Evaluation, surface: Surface, logs: Floats, m: float) -> Floats:
    """1 Hz DELs from the fitted logarithms, which are of an hour's damage or of one event's."""
    timed = evaluation.bins.timed[surface.bins[0]]
    return np.exp(logs) / (3600 if timed else evaluation.campaign.duration[surface.runs].mean()) ** (1 / m)


def _varied(evaluation: Evaluation, sums: Stack, name: str, values: Floats) -> Assessed:
    air = air_of(evaluation)
    airs = [air._replace(given={**air.given, name: value}) for value in values.tolist()]
    factor = np.broadcast_to(evaluation.factor, (len(airs), len(evaluation.factor)))
    return Assessed(evaluation, sums, factor, evaluation.channels == "mean", airs)


def _dels(evaluation: Evaluation, sensors: Sequence[Sensor], damage: Floats) -> Floats:
    m, neq = np.array([(sensor.m, sensor.neq) for sensor in sensors]).reshape(-1, 2).T
    return evaluation.basis.psf_fatigue * equivalent_load(damage, m, neq)


def effect_table(evaluation: Evaluation, sensors: Sequence[Sensor]) -> pd.DataFrame:
    """Each condition goes over its simulated range, while the others and the wind stay as they are."""
    (sums, _), parts = _fits(evaluation, sensors), []
    for name, (low, high) in simulated_ranges(evaluation).items():
        loads = _dels(
            evaluation, sensors, _varied(evaluation, sums, name, np.nan_to_num(np.linspace(low, high, 5))).damage
        )
        ends = {"least": low, "greatest": high, "del_least": loads[0], "del_greatest": loads[-1]}
        effect = ratio(loads.max(axis=0), loads.min(axis=0), 1.0) - 1
        tail = {"effect": effect, "left_out": sums.left_out, "problem": pd.Series(sums.problems, dtype=object)}
        parts.append(pd.DataFrame({"sensor": sums.sensors, "condition": name, **ends, **tail}))
    frame = pd.concat(parts).reset_index(names="order").sort_values(["order", "effect"], ascending=[True, False])
    return frame.drop(columns="order").reset_index(drop=True)


def fit_table(evaluation: Evaluation, sensors: Sequence[Sensor]) -> pd.DataFrame:
    """`error` is the root mean square of the logarithm's errors, each run being predicted by the others."""
    (sums, rows), fits, found = _fits(evaluation, sensors), dict[int, Fitted](), []
    fits |= {fitted.surface.row: fitted for fitted in _each_fit(sums)}
    effects = effect_table(evaluation, sensors).drop_duplicates("sensor")
    for surface in surfaces(evaluation):
        fitted = fits.get(surface.row)
        for request, (sensor, row) in enumerate(zip(sensors, rows, strict=True)):
            record = {"sensor": sensor.name, "dlc": surface.dlc, "m": sensor.m, "channel": sums.labels[row]}
            if fitted and len(fitted.runs[row]):
                kept, seeds = ~fitted.wild[row], fitted.bank.seed_variance(surface.x[None])[row].mean()
                record |= {"runs": kept.sum(), "wild": (~kept).sum(), "scatter": np.sqrt(seeds)}
                record |= {"error": np.sqrt(np.mean(fitted.errors[row][kept] ** 2))}
                record |= {name: effects[name].iloc[request] for name in ("condition", "effect")}
            found.append(
                {"runs": 0, "wild": 0}
                | record
                | {"left_out": sums.left_out[request], "problem": sums.problems[request]}
            )
    columns = ["sensor", "dlc", "m", "channel", "runs", "wild", "error", "scatter", "condition", "effect"]
    return pd.DataFrame(found, columns=[*columns, "left_out", "problem"])


def run_table(evaluation: Evaluation, sensors: Sequence[Sensor]) -> pd.DataFrame:
    (sums, rows), parts = _fits(evaluation, sensors), []
    if problem := next(filter(None, sums.problems), None):
        raise InputError(problem)
    for sensor, row in zip(sensors, rows, strict=True):
        for fitted in _each_fit(sums):
            surface, runs, errors = fitted.surface, fitted.runs[row], fitted.errors[row]
            loads = _short_term(evaluation, surface, fitted.logs[row], sensor.m)
            head = {"sensor": sensor.name, "run": evaluation.runs.ids[surface.runs[runs]], "dlc": surface.dlc}
            tail = {
                "del": loads,
                "fitted": loads * np.exp(-errors),
                "error": np.expm1(errors),
                "wild": fitted.wild[row],
            }
            parts.append(pd.DataFrame(head | dict(zip(surface.names, surface.values[runs].T, strict=True)) | tail))
    return (
        pd.concat(parts, ignore_index=True) if parts else pd.DataFrame(columns=["sensor", "run", "dlc", "wsp", "del"])
    )


def _along_wind(evaluation: Evaluation, sensor: Sensor) -> pd.DataFrame:
    (sums, [row]), parts = _fits(evaluation, [sensor]), []
    for fitted in _each_fit(sums):
        surface, speeds = fitted.surface, fitted.surface.values[:, 0]
        fine = replace(surface, speeds=np.linspace(speeds.min(), speeds.max(), 2 * _STEPS))
        points = np.repeat(
            surface.coordinates(air_of(evaluation).values(evaluation, fine, np.array([sensor.m]))),
            len(sums.damage),
            axis=0,
        )
        logs, variance = fitted.bank.values(points[None])[0, row], fitted.bank.covariance(points)[row].diagonal()
        margin = np.exp(fitted.bank.reach[row] * np.sqrt(np.maximum(variance, 0)))
        loads = _short_term(evaluation, surface, logs, sensor.m) * (fitted.scale[row] > 0)
        outside = surface.outside(points[row], abs(fine.speeds[:, None] - surface.speeds).argmin(axis=1))
        bounds = {"lower": loads / margin, "upper": loads * margin, "outside": 1.0 * outside}
        parts.append(pd.DataFrame({"dlc": surface.dlc, "wsp": fine.speeds, "del": loads, **bounds}))
    return pd.concat(parts, ignore_index=True)


def slice_table(evaluation: Evaluation, sensor: Sensor, along: str) -> pd.DataFrame:
    """Along the wind speed it is the short-term DEL. Along a condition it is the lifetime's, a little past the runs."""
    (sums, _), ranges = _fits(evaluation, [sensor]), simulated_ranges(evaluation)
    if along not in (known := ["wsp", *ranges]):
        raise InputError(f"along is {along!r}, but must be one of: {', '.join(known)}.{suggestion(str(along), known)}")
    if sums.problems[0]:
        raise InputError(sums.problems[0])
    if along == "wsp":
        return _along_wind(evaluation, sensor).assign(left_out=sums.left_out[0])
    low, high = ranges[along]
    values = np.linspace(
        max(low - 0.1 * (high - low), 0.8 * low if along == "iref" else -np.inf), high + 0.1 * (high - low), _STEPS
    )
    assessed = _varied(evaluation, sums, along, values)
    loads, margin = _dels(evaluation, [sensor], assessed.damage)[:, 0], assessed.margin()[:, 0]
    bounds = {"lower": loads / margin, "upper": loads * margin, "outside": assessed.outside[:, 0]}
    return pd.DataFrame({along: values, "del": loads, **bounds, "left_out": sums.left_out[0]})
