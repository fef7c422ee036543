"""Why a turbine has its index: the part of each condition, and of each neighbour's wake."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from loadlens.core.analysis.wakes import ambient_sigma, wake_sigma, wake_times
from loadlens.core.analysis.wind import bin_probability
from loadlens.core.campaign.evaluation import Evaluation
from loadlens.core.model.arrays import objects
from loadlens.core.model.basis import Sensor
from loadlens.core.model.climate import Mixture
from loadlens.core.results.fatigue.dels import ratio
from loadlens.core.results.suitability.site_checks import CHECKED_SLOPE
from loadlens.core.results.suitability.sites import FarmLoads
from loadlens.core.results.surface.air import OF_SITES
from loadlens.core.results.surface.inputs import followed_conditions
from loadlens.core.sites import Sites


def cause_table(evaluation: Evaluation, sites: Sites, sensors: Sequence[Sensor]) -> pd.DataFrame:
    """The site's conditions take the place of the design's one after another. Each step's factor is a cause's."""
    farm, names = FarmLoads(evaluation, sites, sensors), followed_conditions(evaluation)
    steps = {"wind": farm.wind_index}
    for place, name in enumerate(names := sorted(names, key=lambda name: name != "iref"), 1):
        if name == "iref" and any(turbine.neighbours for turbine in sites):
            steps |= {"turbulence": farm.index_with(["iref"], wakes=False), "wakes": farm.index_with(["iref"])}
        else:
            steps[OF_SITES.get(name, name)] = farm.index if place == len(names) else farm.index_with(names[:place])
    if not names and np.isfinite(farm.turbulence_index).any():
        steps["turbulence"] = np.where(np.isnan(farm.turbulence_index), farm.wind_index, farm.turbulence_index)
    reached = np.stack(list(steps.values()), axis=2)
    turbine, sensor, cause = np.indices(reached.shape).reshape(3, -1)
    before = np.concatenate([np.ones((*reached.shape[:2], 1)), reached[..., :-1]], axis=2)
    columns = {
        "turbine": objects(sites.names)[turbine],
        "sensor": farm.indices.sums.sensors[sensor],
        "cause": objects(list(steps))[cause],
        "factor": ratio(reached, before, np.nan).ravel(),
        "index": reached.ravel(),
        "left_out": farm.indices.sums.left_out[sensor],
        "problem": pd.Series(farm.indices.sums.problems[sensor], dtype=object),
    }
    return pd.DataFrame(columns)


def wake_table(evaluation: Evaluation, sites: Sites) -> pd.DataFrame:
    """A turbine's damage is taken to go with σᵐ, over the winds in which it runs. So no campaign is needed."""
    design, rows = evaluation.basis.design_class, []
    for turbine in (turbine for turbine in sites if turbine.neighbours and turbine.turbulence):
        assert turbine.neighbours and turbine.turbulence
        speeds = np.arange(4, (turbine.cut_out or design.cut_out or 25) + 0.5)
        climate = turbine.table or Mixture(*np.array([sector[1:] for sector in turbine.sectors]).T)
        time = bin_probability(climate, np.column_stack([speeds - 0.5, speeds + 0.5]))
        ambient, times = ambient_sigma(turbine.turbulence, speeds), wake_times(turbine, speeds)
        added = wake_sigma(turbine.neighbours, speeds, ambient, design.thrust) ** CHECKED_SLOPE - ambient**CHECKED_SLOPE
        added = (times * added) @ time
        shares = ratio(added, added.sum() + ambient**CHECKED_SLOPE @ time)
        each = zip(turbine.neighbours, ratio(times @ time, time.sum()), shares, strict=True)
        rows += [(turbine.name, *neighbour, *rest) for neighbour, *rest in sorted(each, key=lambda row: -row[2])]
    numbers = ["bearing", "distance", "frequency", "share"]
    return pd.DataFrame(rows, columns=["turbine", "neighbour", *numbers]).astype(dict.fromkeys(numbers, float))
