"""Two loads in one plane: the load rose and the load envelope."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from loadlens.core.analysis.extremes import ROSE_ANGLES, convex_hull, project
from loadlens.core.analysis.rainflow import equivalent_load
from loadlens.core.analysis.units import unit_key
from loadlens.core.campaign.evaluation import Evaluation
from loadlens.core.campaign.weights import complete
from loadlens.core.model.arrays import Bools, Floats, Ints
from loadlens.core.model.basis import SIX_COMPONENTS, Sensor
from loadlens.core.model.errors import InputError
from loadlens.core.model.signal import Signal
from loadlens.core.model.site import Turbine
from loadlens.core.results.components.compass import by_compass, spreading, why_not_by_compass
from loadlens.core.results.components.sources import turning_channel
from loadlens.core.results.fatigue.damage import nothing_usable
from loadlens.core.results.ultimate.extremes import (
    design_value,
    governing,
    no_extreme,
    run_factors,
    shown_factors,
    ultimate_runs,
)
from loadlens.core.store import sensor_recipes
from loadlens.core.store.recipes import Hull
from loadlens.core.store.segment import gather

#: The directions of a rose, once round.
DIRECTIONS = np.concatenate([ROSE_ANGLES, ROSE_ANGLES + 180])
#: What a rose under a site's wind must say, lest it be read like the site's wind rose.
OWN_ANGLES = (
    "The angles are the turbine's own, and not compass bearings. The site's sectors weigh the wind speeds, "
    "but their directions are not used."
)


@dataclass(frozen=True)
class Plane:
    """Two sensors, channel by channel, or the bending moments of a six-component one, which is then both."""

    x: Sensor
    y: Sensor
    signals: list[tuple[Signal, ...]]
    names: tuple[str, str]
    units: tuple[str, str]


def plane_of(evaluation: Evaluation, x: Sensor, y: Sensor | None) -> Plane:
    y = y or (evaluation.sensor(x.pair) if x.pair else None)
    signals, campaign = sensor_recipes.planes(x, y), evaluation.campaign
    if y is None and not signals:
        raise InputError(f"{x.name} has no Pair in {evaluation.basis.path.name}. Name a second sensor to go with it.")
    if y is None:
        units, (first, second) = dict(zip(SIX_COMPONENTS, campaign.file_units(x), strict=True)), x.bending_moments
        return Plane(x, x, signals, (f"{x.name} {first}", f"{x.name} {second}"), (units[first], units[second]))
    if not signals:
        raise InputError(
            f"{x.name} has {len(x.signals)} channel(s) and {y.name} has {len(y.signals)}, so they cannot be "
            "paired channel by channel. Choose sensors with as many channels each."
        )
    return Plane(x, y, signals, (x.name, y.name), (campaign.unit(x), campaign.unit(y)))


def _corners(evaluation: Evaluation, plane: Plane) -> tuple[Floats, Ints, Bools]:
    """The (x, y, time) of every ultimate run's hull, each corner's run, and the runs left out."""
    hulls = [Hull(signals) for signals in plane.signals]
    evaluation.campaign.require(hulls)
    packed = [evaluation.campaign.packed(recipe, ultimate_runs(evaluation)) for recipe in hulls]
    usable = complete([evaluation.campaign.values(recipe)[0] for recipe in hulls])
    used = np.flatnonzero(ultimate_runs(evaluation) & usable)
    points, runs = [], []
    for data, spans in packed:
        points.append(gather(data, spans[used]).view("<f8").reshape(-1, 3))
        runs.append(np.repeat(used, np.diff(spans[used]).ravel() // 24))
    order = np.argsort(np.concatenate(runs), kind="stable")
    return np.concatenate(points)[order], np.concatenate(runs)[order], ultimate_runs(evaluation) & ~usable


def _design_loads(evaluation: Evaluation, plane: Plane, points: Floats, runs: Ints, psf: bool) -> tuple[Floats, Floats]:
    """The corners' x and y, each under its own sensor's PSF and `Unloaded`."""
    x = design_value(plane.x, points[:, 0], run_factors(evaluation, plane.x, psf)[runs])
    y = design_value(plane.y, points[:, 1], run_factors(evaluation, plane.y, psf)[runs])
    return x, y


def envelope(evaluation: Evaluation, plane: Plane, psf: bool) -> pd.DataFrame:
    """The corners, anticlockwise, of the hull of all ultimate runs' design loads. None is averaged."""
    points, runs, left_out = _corners(evaluation, plane)
    if not len(runs):
        raise InputError(no_extreme(evaluation, plane.x))
    x, y = _design_loads(evaluation, plane, points, runs, psf)
    hull = convex_hull(x, y)
    where = {"run": evaluation.runs.ids[runs[hull]], "dlc": evaluation.runs.dlc[runs[hull]], "time": points[hull, 2]}
    shown = shown_factors(evaluation, (plane.x, plane.y), psf)[runs[hull]]
    return pd.DataFrame({"x": x[hull], "y": y[hull], **where, "psf": shown, "left_out": left_out.sum()})


def _extremes_by_direction(evaluation: Evaluation, plane: Plane, psf: bool) -> tuple[dict[str, list], Bools]:
    points, runs, left_out = _corners(evaluation, plane)
    columns: dict[str, list] = {"max": [], "run": [], "time": []}
    for along in project(*_design_loads(evaluation, plane, points, runs, psf), DIRECTIONS):
        values = np.full(len(evaluation.runs), np.nan)
        np.fmax.at(values, runs, along)
        found = governing(evaluation, plane.x, values, "max", psf=False)  # The values have their PSF already.
        of_run = np.flatnonzero(runs == (found.run if found else -1))
        columns["max"].append(found.value if found else np.nan)
        columns["run"].append(evaluation.runs.ids[found.run] if found else None)
        columns["time"].append(points[of_run[along[of_run].argmax()], 2] if found else np.nan)
    return columns, left_out


def _damage_by_direction(evaluation: Evaluation, plane: Plane) -> tuple[Floats, Floats, Bools]:
    """Damage by channel, angle and wind bin; the bins' hours; and the runs left out."""
    m = plane.x.m
    roses = [sensor_recipes.rose(signals, m, evaluation.basis.rainflow) for signals in plane.signals]
    evaluation.campaign.require(roses)
    first = roses[0].slopes.index(m) * len(ROSE_ANGLES)
    damage = np.array([evaluation.campaign.values(recipe, first, first + len(ROSE_ANGLES)) for recipe in roses])
    weighting = evaluation.included_runs.weighting(complete(damage))
    by_bin = np.apply_along_axis(evaluation.runs.per_bin, 2, np.nan_to_num(damage) * weighting.base)
    return by_bin if weighting.base.any() else by_bin * np.nan, weighting.hours, weighting.left_out


def _kept_damage(evaluation: Evaluation, plane: Plane) -> tuple[Floats, Floats, Bools]:
    if len({unit_key(unit) for unit in plane.units}) > 1:
        x, y = (f"{name} is in {unit or 'no unit'}" for name, unit in zip(plane.names, plane.units, strict=True))
        raise InputError(f"A rose adds its two loads, but {x} and {y}. Pair sensors that have the same unit.")
    key = ("rose", plane.names, plane.x.m, evaluation.basis.rainflow)
    return evaluation.included_runs.cache(key, lambda: _damage_by_direction(evaluation, plane))


def _dels(evaluation: Evaluation, sensor: Sensor, damage: Floats, factor: Floats) -> Floats:
    """By angle, from the damage by channel, angle and wind bin."""
    totals = (damage @ factor).mean(axis=0) if evaluation.channels == "mean" else (damage @ factor).max(axis=0)
    return evaluation.basis.psf_fatigue * equivalent_load(totals, sensor.m, sensor.neq)


def turning_load(evaluation: Evaluation, plane: Plane) -> str | None:
    """Why a plane has no rose by compass, whatever the wind."""
    channel = turning_channel(evaluation.campaign, (signal for pair in plane.signals for signal in pair))
    return channel and f"{channel} turns with the rotor or the nacelle, and has no compass bearing."


def tower_plane(evaluation: Evaluation) -> Plane:
    """That of the first sensor with a Pair or six components that does not turn."""
    for sensor in evaluation.basis.sensors:
        if sensor.pair or sensor.extreme_load:
            plane = plane_of(evaluation, sensor, None)
            if not turning_load(evaluation, plane):
                return plane
    raise InputError(f"No sensor of a tower in {evaluation.basis.path.name} has a Pair or six components. Name two.")


def compass_rose(evaluation: Evaluation, plane: Plane) -> pd.DataFrame:
    """The DEL by compass bearing under a site's sectors, beside the worst with all wind from one direction."""
    if reason := why_not_by_compass(evaluation, evaluation.wind) or turning_load(evaluation, plane):
        raise InputError(f"A rose by compass needs a tower under a site's sectors. {reason}")
    assert isinstance(evaluation.wind, Turbine)
    sensor, (damage, hours, missing) = plane.x, _kept_damage(evaluation, plane)
    once_round = np.concatenate([damage, damage], axis=1)
    spread = by_compass(once_round.reshape(-1, damage.shape[2]), spreading(evaluation, evaluation.wind))
    unusable = nothing_usable(evaluation, sensor, evaluation.included_runs.fatigue, "F")
    columns = {
        "angle": DIRECTIONS,
        "del": _dels(evaluation, sensor, spread.reshape(once_round.shape), evaluation.factor),
        "unit": plane.units[0],
        "m": sensor.m,
        "neq": sensor.neq,
        "one_direction": _dels(evaluation, sensor, damage, evaluation.factor).max(),
        "loads": " and ".join(plane.names),
        "coverage": float(evaluation.coverage(hours)),
        "left_out": missing.sum(),
        "problem": unusable if np.isnan(damage).all() else None,
    }
    return pd.DataFrame(columns)


def rose(evaluation: Evaluation, plane: Plane, psf: bool) -> pd.DataFrame:
    """The DEL and the largest value of x·cos θ + y·sin θ, with the first sensor's m and Neq and no Goodman.

    θ is in the sensors' own axes, and never a compass bearing: a site's sectors only weigh the wind speeds.
    A workbook with only fatigue or only ultimate DLCs has half a rose, which is no problem.
    """
    sensor, (damage, hours, missing) = plane.x, _kept_damage(evaluation, plane)
    extremes, also = evaluation.cache(
        ("rose", plane.names, psf), lambda: _extremes_by_direction(evaluation, plane, psf)
    )

    def loads(factor: Floats) -> Floats:
        return np.tile(_dels(evaluation, sensor, damage, factor), 2)

    head = {"angle": DIRECTIONS, "unit": plane.units[0], "m": sensor.m, "neq": sensor.neq}
    dels = {"del": loads(evaluation.factor), "reference": loads(evaluation.reference_factor)}
    state = {"coverage": float(evaluation.coverage(hours)), "left_out": (missing | also).sum()}
    problem = None
    if np.isnan(damage).all() and (missing.any() or not ultimate_runs(evaluation).any()):
        problem = nothing_usable(evaluation, sensor, evaluation.included_runs.fatigue, "F")
    elif also.any() and np.isnan(extremes["max"]).all():
        problem = no_extreme(evaluation, sensor)
    return pd.DataFrame({**head, **dels, **extremes, **state, "problem": problem})
