"""Runs by wind bin, as IEC 61400-13 reports a measurement: the capture matrix, and binned loads with their scatter."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from loadlens.core.campaign.evaluation import Evaluation
from loadlens.core.campaign.records import bin_of
from loadlens.core.model.arrays import Floats, Ints
from loadlens.core.model.basis import LoadCase, Sensor
from loadlens.core.model.errors import InputError
from loadlens.core.results.checks.records import measured_bins, thin_bins
from loadlens.core.results.statistics import moment, on_one_side, run_statistics

#: The bins of turbulence intensity: below 3 %, then 2 % wide, then above 29 %.
TI_EDGES = np.array([0.0, *(percent / 100 for percent in range(3, 30, 2)), np.inf])
#: What is binned, with the column of its scatter between runs.
QUANTITIES = ("mean", "std", "del")


def run_winds(evaluation: Evaluation) -> tuple[Floats, Floats]:
    """Each run's mean wind in m/s and its turbulence intensity, by the wind sensor. Without one they are NaN."""
    name, count = evaluation.basis.wind_sensor, len(evaluation.runs)
    if name is None:
        return np.full(count, np.nan), np.full(count, np.nan)
    [mean], [std] = (moment(evaluation.campaign, evaluation.sensor(name), field) for field in ("mean", "std"))
    return mean, np.divide(std, mean, out=np.full(count, np.nan), where=mean > 0)


def measured_cases(evaluation: Evaluation) -> list[LoadCase]:
    cases = [case for case in evaluation.basis.cases if case.measured]
    if not cases:
        raise InputError(
            f"{evaluation.basis.path} has no measured DLC. Write x, or a pattern of its files such as proto/*.dat, "
            "in a column Measured of the DLC sheet."
        )
    return cases


def capture_matrix(evaluation: Evaluation) -> pd.DataFrame:
    measured_cases(evaluation)
    runs, intensity = evaluation.runs, run_winds(evaluation)[1]
    bins, width = np.flatnonzero(measured_bins(evaluation)), len(TI_EDGES) - 1
    used = evaluation.included & np.isfinite(runs.wsp) & np.isfinite(intensity)
    counts = np.zeros((len(runs.bin_row), width), dtype=np.int64)
    np.add.at(counts, (runs.bin[used], np.searchsorted(TI_EDGES, intensity[used], side="right") - 1), 1)
    return pd.DataFrame(
        {
            "dlc": runs.bin_dlc[bins].repeat(width),
            "wsp": runs.bin_wsp[bins].repeat(width),
            "ti_lower": np.tile(TI_EDGES[:-1], len(bins)),
            "ti_upper": np.tile(np.append(TI_EDGES[1:-1], np.nan), len(bins)),
            "records": counts[bins].ravel(),
            "thin": thin_bins(evaluation)[bins].repeat(width),
        }
    )


def runs_by_wind(evaluation: Evaluation, sensor: Sensor, case: LoadCase) -> pd.DataFrame:
    """A DLC's included runs with their statistics, their `wind` and `ti`, and their `part` of their wind bin.

    A simulation's wind is its tag. Its part follows the DLC's distributions, as its weight does.
    """
    runs, included = evaluation.runs, evaluation.included
    frame = run_statistics(evaluation, sensor)[["run", "dlc", "wsp", "min", "max", *QUANTITIES]]
    mean_wind, intensity = (column[included] for column in run_winds(evaluation))
    usable, cases = frame[list(QUANTITIES)].notna().all(axis=1).to_numpy(), runs.case[included]
    part = usable * runs.share[included] / np.maximum(np.bincount(cases, usable), 1)[cases]
    frame = frame.assign(wind=mean_wind if case.measured else frame["wsp"], ti=intensity, part=part)
    frame = frame[frame["dlc"] == case.id].reset_index(drop=True)
    return frame.assign(mean=on_one_side(evaluation.campaign, sensor, frame["mean"].to_numpy()))


def by_bin(frame: pd.DataFrame, bins: Ints, count: int, m: float) -> dict[str, np.ndarray]:
    """The runs of `runs_by_wind` summed up in `count` bins. `bins` has each run's, or −1."""
    used = (bins >= 0) & (frame["part"].to_numpy() > 0)
    lacking = (bins >= 0) & frame["del"].isna().to_numpy()
    place, part = bins[used], frame["part"].to_numpy()[used]
    runs = np.bincount(place, minlength=count)

    def mean(values: Floats) -> Floats:
        return np.bincount(place, part * values, count) / np.bincount(place, part, count)

    with np.errstate(all="ignore"):
        found: dict[str, np.ndarray] = {"runs": runs}
        for name in ("wind", "ti", *QUANTITIES):
            values = frame[name].to_numpy()[used]
            found[name] = mean(values)
            if name in QUANTITIES:
                variance = mean((values - found[name][place]) ** 2) * runs / (runs - 1)
                found[f"{name}_scatter"] = np.where(runs > 1, np.sqrt(variance), np.nan)
        found["del"] = mean(frame["del"].to_numpy()[used] ** m) ** (1 / m)
    for name in ("min", "max"):
        found[name] = frame[name][used].groupby(place).agg(name).reindex(range(count)).to_numpy()
    return found | {"left_out": np.bincount(bins[lacking], minlength=count)}


def binned_loads(evaluation: Evaluation, sensors: Sequence[Sensor]) -> pd.DataFrame:
    tables = []
    for sensor in sensors:
        for case in measured_cases(evaluation):
            edges, frame = np.array(case.wind_bins), runs_by_wind(evaluation, sensor, case)
            columns = by_bin(frame, bin_of(edges, frame["wind"].to_numpy()), len(edges), sensor.m)
            keys = {"sensor": sensor.name, "dlc": case.id, "wsp": case.tag("wsp").values}
            more = {"unit": evaluation.campaign.unit(sensor), "m": sensor.m}
            table = pd.DataFrame({**keys, **columns, "thin": columns["runs"] < evaluation.basis.min_records, **more})
            tables.append(table.rename(columns={"runs": "records"}).sort_values("wsp"))
    return pd.concat(tables, ignore_index=True) if tables else pd.DataFrame(columns=["sensor", "dlc", "wsp"])


def record_loads(evaluation: Evaluation, sensors: Sequence[Sensor]) -> pd.DataFrame:
    tables = [
        runs_by_wind(evaluation, sensor, case).drop(columns="part").assign(sensor=sensor.name)
        for sensor in sensors
        for case in measured_cases(evaluation)
    ]
    columns = ["sensor", "run", "dlc", "wsp", "wind", "ti", "min", "max", *QUANTITIES]
    return pd.concat(tables, ignore_index=True)[columns] if tables else pd.DataFrame(columns=columns)
