"""The runs' statistics as a labelled Dataset."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from loadlens.core.campaign.evaluation import Evaluation
from loadlens.core.model.basis import Sensor
from loadlens.core.model.labelled import variable_names
from loadlens.core.results.design_basis import weights_table
from loadlens.core.results.frames import run_keys
from loadlens.core.results.statistics import of_every_run, short_term_dels

if TYPE_CHECKING:
    import xarray as xr

#: Each with its description, and its unit if that is not the sensor's.
_STATISTICS = {
    "min": ("least value", None),
    "mean": ("mean", None),
    "max": ("greatest value", None),
    "std": ("standard deviation", None),
    "t_min": ("time of the least value", "s"),
    "t_max": ("time of the greatest value", "s"),
}
_OF_RUNS = {
    "wsp": ("wind speed", "m/s"),
    "duration": ("analysed time", "s"),
    "hours": ("hours in the lifetime", "h"),
    "weight": ("times that the run occurs in the lifetime", "1"),
    "probability": ("share of the lifetime", "1"),
}


def _plain(column: pd.Series) -> np.ndarray:
    """Numbers, or else texts, since a file cannot mix them. A run that lacks a tag has NaN, or an empty text."""
    if column.dtype.kind in "fiu" or not any(isinstance(value, str) for value in column):
        return column.to_numpy(float, na_value=np.nan)
    return np.array([v if isinstance(v, str) else "" if pd.isna(v) else f"{v:.15g}" for v in column], dtype=object)


def run_dataset(
    evaluation: Evaluation, sensors: Sequence[Sensor], slopes: Sequence[float], cautions: Sequence[str]
) -> "xr.Dataset":
    import xarray as xr

    campaign, rows = evaluation.campaign, evaluation.included
    statistics = np.empty((len(_STATISTICS), rows.sum(), len(sensors)))
    dels = np.empty((*statistics.shape[1:], len(slopes)))
    for column, sensor in enumerate(sensors):
        columns = of_every_run(evaluation, sensor)
        statistics[..., column] = [columns[name][rows] for name in _STATISTICS]
        for place, m in enumerate(slopes):
            dels[:, column, place] = short_term_dels(evaluation, sensor, m)[rows]
    units = [campaign.unit(sensor) for sensor in sensors]
    of_sensors = units[0] if len(set(units)) == 1 else "each sensor's unit"
    variables: dict[str, Any] = {
        name: (("run", "sensor"), values, {"long_name": words, "units": unit or of_sensors})
        for (name, (words, unit)), values in zip(_STATISTICS.items(), statistics, strict=True)
    }
    variables["del"] = ("run", "sensor", "m"), dels, {"long_name": "1 Hz damage-equivalent range", "units": of_sensors}
    weights, keys = weights_table(evaluation)[rows], run_keys(evaluation, rows)
    coordinates: dict[str, Any] = {
        **{name: ("run", weights[name].to_numpy(object)) for name in ("run", "dlc", "status")},
        **{name: ("run", _plain(weights[name]), {"long_name": w, "units": u}) for name, (w, u) in _OF_RUNS.items()},
        "sensor": np.array([sensor.name for sensor in sensors], dtype=object),
        "unit": ("sensor", np.array(units, dtype=object)),
        "slope": ("sensor", [float(sensor.m) for sensor in sensors], {"long_name": "the sensor's own Wöhler slope"}),
        "m": ("m", np.array(slopes, dtype=float), {"long_name": "Wöhler slope"}),
    }
    tags = [f"tag_{tag}" if tag in variables or tag in coordinates else str(tag) for tag in keys.columns[3:]]
    names = variable_names(tags, [*variables, *coordinates])
    coordinates |= {name: ("run", _plain(tag)) for name, (_, tag) in zip(names, keys.iloc[:, 3:].items(), strict=True)}
    about = {
        "workbook": evaluation.basis.path.name,
        "years": evaluation.basis.years,
        "rainflow": evaluation.basis.rainflow,
    }
    return xr.Dataset(variables, coordinates, about | ({"caution": " ".join(cautions)} if cautions else {}))
