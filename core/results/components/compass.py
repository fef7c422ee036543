"""Damage round a tower by compass bearing. A run's x axis points downwind, and a tower does not turn with the wind."""

from dataclasses import replace

import numpy as np

from loadlens.core.analysis.tubes import TUBE_ANGLES
from loadlens.core.campaign.evaluation import Evaluation
from loadlens.core.campaign.matching import by_value
from loadlens.core.model.arrays import Floats
from loadlens.core.model.climate import Mixture
from loadlens.core.model.site import Turbine
from loadlens.core.results.fatigue.dels import ratio

#: A run's `wdir` beyond this, in degrees, is no yaw error. Runs with more of their time there have their own rose.
_YAW_ERROR, _TURNED_SHARE = 45.0, 0.05


def has_own_directions(evaluation: Evaluation) -> bool:
    """Whether the fatigue runs already come from all round. To spread them again would flatter the tower."""

    def compute() -> bool:
        runs, base = evaluation.runs, evaluation.included_runs.of_readable.base
        turned = by_value(
            runs.tag("wdir"), lambda v: not isinstance(v, str) and abs((v + 180) % 360 - 180) > _YAW_ERROR
        )
        time = np.nan_to_num(base * evaluation.reference_factor[runs.bin] * evaluation.campaign.duration)
        return bool(time[turned.astype(bool)].sum() > _TURNED_SHARE * time.sum())

    return evaluation.cache("own directions", compute)


def why_not_by_compass(evaluation: Evaluation, turbine: object) -> str | None:
    """Why no load spreads round the compass under this wind. None where it does."""
    if not isinstance(turbine, Turbine):
        return "The climate has no wind directions."
    if any(sector.direction is None for sector in turbine.sectors) or not turbine.sectors:
        return f"The site file gives turbine {turbine.name} no wind directions."
    if has_own_directions(evaluation):
        return f"The runs have wind directions of their own, beyond ±{_YAW_ERROR:g}°, so the site's are not used."
    return None


def spreading(evaluation: Evaluation, turbine: Turbine) -> Floats:
    """By wind bin, bearing β and angle θ: the share of the bin's time in which θ lies at β.

    Wind from φ puts θ = φ + 180° − β there. Between two stored angles, each gets its part. A sector's share of a
    bin is by its own Weibull, and its share of an event is its frequency.
    """
    direction, frequency, a, k = np.array(turbine.sectors, dtype=float).T
    unscaled = replace(evaluation.basis, renormalise=False)  # That would scale each sector by a factor of its own.
    times = frequency[:, None] * evaluation.bins.probability(
        unscaled, Mixture(np.ones((len(a), 1)), a[:, None], k[:, None])
    )
    shares = np.where(times.sum(axis=0) > 0, ratio(times, times.sum(axis=0)), frequency[:, None])
    away = (direction[:, None, None] + 180 - TUBE_ANGLES[:, None] - TUBE_ANGLES + 180) % 360 - 180
    return np.tensordot(shares.T, np.maximum(1 - np.abs(away) / TUBE_ANGLES[1], 0), 1)


def by_compass(damage: Floats, spread: Floats) -> Floats:
    """Damage by bearing from that by angle. Both have a row for each section's angle, and a column for each bin."""
    by_bin = damage.reshape(-1, len(TUBE_ANGLES), damage.shape[1]).transpose(2, 1, 0)
    return (spread @ by_bin).transpose(2, 1, 0).reshape(damage.shape)
