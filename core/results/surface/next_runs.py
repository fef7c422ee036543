"""The further runs that would narrow the intervals most."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from loadlens.core.analysis.wind import normal_turbulence
from loadlens.core.campaign.evaluation import Evaluation
from loadlens.core.model.arrays import Floats
from loadlens.core.model.basis import Sensor
from loadlens.core.model.errors import InputError
from loadlens.core.results.fatigue.damage import stack
from loadlens.core.results.fatigue.dels import ratio, requests_for
from loadlens.core.results.surface.air import Air, air_of
from loadlens.core.results.surface.inputs import Surface
from loadlens.core.results.surface.tables import all_surfaces

#: The places that are tried all over the simulated ranges, and the most runs that are chosen.
_CANDIDATES, MOST_RUNS = 200, 500


def _candidates(surface: Surface, wanted: Floats) -> Floats:
    """The points at which the surface is read come first. They may lie beyond the runs."""
    from scipy.stats import qmc

    low, high = surface.values.min(axis=0), surface.values.max(axis=0)
    spread = low + (high - low) * qmc.Halton(len(low), seed=1).random(_CANDIDATES)
    return np.vstack([wanted, spread])


def _as_tags(evaluation: Evaluation, surface: Surface, values: Floats) -> dict[str, float]:
    """In the runs' own tags and units."""
    tags = dict(zip(("wsp", *evaluation.basis.cases[surface.row].surface), values.tolist(), strict=True))
    for tag in (tag for tag, name in zip(list(tags), surface.names, strict=True) if name == "iref"):
        unit, sigma = evaluation.basis.design_class.turbulence_unit or tag, normal_turbulence(tags[tag], values[0])
        largest = max((v for v in evaluation.runs.tag(tag)[surface.runs] if not isinstance(v, str)), default=0)
        tags[tag] = (
            sigma
            if unit == "sigma"
            else (sigma / values[0] if unit == "ti" else tags[tag]) * (100 if largest > 1 else 1)
        )
    return {tag: float(f"{value:.4g}") for tag, value in tags.items()}


def next_runs(evaluation: Evaluation, sensors: Sequence[Sensor], count: int) -> pd.DataFrame:
    """One at a time, the run that takes most from the sum of the sensors' variances, given those before it.

    Under another wind or air the variance is that of the load index, and else that of the DEL. What a run would
    show is not needed for that: only where it lies.
    """
    all_surfaces(evaluation)
    if count > MOST_RUNS or not sensors:
        raise InputError(f"Ask for at most {MOST_RUNS} runs, and for at least one fatigue sensor.")
    sums = stack(evaluation, requests_for(sensors, None))
    if problem := next(filter(None, sums.problems), None):
        raise InputError(problem)
    assert sums.following
    now, rows = sums.governing(evaluation.factor, False)
    designed = (
        sums.at_design.damage[rows] * evaluation.reference_factor * bool(evaluation.wind or evaluation.conditions)
    )
    signed = [sign * ratio(part, part.sum(axis=1, keepdims=True)) for sign, part in ((1, now), (-1, designed))]
    slopes, slope_of = np.unique([sensor.m for sensor in sensors], return_inverse=True)
    places, covariances, noises, shares = [], [], [], []
    for fitted in sums.following.fitted:
        surface, bank = fitted.surface, fitted.bank.of_rows(rows)
        read = np.concatenate(
            [air_of(evaluation).values(evaluation, surface, slopes), Air().values(evaluation, surface, slopes[:1])]
        )
        values = _candidates(surface, read.reshape(-1, read.shape[2]))
        points = np.repeat(surface.coordinates(values)[None], len(rows), axis=0)
        own = np.zeros((len(rows), len(values) // read.shape[1] + 1, read.shape[1]))
        own[np.arange(len(rows)), slope_of], own[:, len(slopes)] = (part[:, surface.bins] for part in signed)
        places.append((surface, values))
        covariances.append(bank.covariance(points))
        noises.append(bank.seed_variance(points[None])[0])
        shares.append(own.reshape(len(rows), -1)[:, : len(values)])

    def with_results() -> list[Floats]:
        """The covariance of each sensor's result with each candidate."""
        return [(matrix @ share[..., None])[..., 0] for matrix, share in zip(covariances, shares, strict=True)]

    def variance() -> float:
        return float(sum((link * share).sum() for link, share in zip(with_results(), shares, strict=True)))

    first, chosen = variance(), []
    if not first > 1e-20:
        raise InputError("This wind and air are the design's own, so the index is 1 exactly. Leave them out.")
    for _ in range(count):
        totals = [matrix.diagonal(axis1=1, axis2=2) + noise for matrix, noise in zip(covariances, noises, strict=True)]
        gains = [(link**2 / total).sum(axis=0) for link, total in zip(with_results(), totals, strict=True)]
        which = int(np.argmax([gain.max() for gain in gains]))
        best, (surface, values) = int(gains[which].argmax()), places[which]
        column = covariances[which][:, best].copy()
        covariances[which] -= column[:, :, None] * (column / totals[which][:, [best]])[:, None]
        narrowing = 1 - np.sqrt(max(variance(), 0) / first)
        chosen.append({"dlc": surface.dlc, **_as_tags(evaluation, surface, values[best]), "narrowing": narrowing})
    return pd.DataFrame(chosen)
