"""The parts of the Python API that need no workbook."""

import math
import os
from collections import Counter
from collections.abc import Iterable
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd

from loadlens.core.analysis.rainflow import equivalent_loads
from loadlens.core.analysis.statistics import DIVERGED, moments
from loadlens.core.campaign.arguments import numbers
from loadlens.core.formats import check_target, open_result, write_result
from loadlens.core.model.arrays import Floats
from loadlens.core.model.errors import InputError
from loadlens.core.model.series import Channel
from loadlens.core.results.first_runs import first_runs
from loadlens.core.store.listing import Listing, list_results
from loadlens.core.store.reduce import BLOCK_SAMPLES
from loadlens.core.workbook import draft_workbook, wind_channel, write_draft
from loadlens.core.workbook.draft.guess_names import infer_naming

PathLike = str | os.PathLike[str]

INSPECT_SLOPES = (4.0, 10.0)
#: Runs that `init_workbook` opens to learn the channels.
SAMPLED_RUNS = 5


def inspect(file: PathLike, *, m: float | Iterable[float] = INSPECT_SLOPES, case: str | None = None) -> pd.DataFrame:
    """The statistics and 1 Hz damage-equivalent loads of every channel of a result file.

    Parameters
    ----------
    file : path
        A result file in any format that loadlens reads.
    m : float or list of float, default (4, 10)
        Wöhler slopes.
    case : str, optional
        The case, for a file that holds several.

    Returns
    -------
    pandas.DataFrame
        A row for each channel: its number `nr`, its name `channel`, its `unit` and `description`, its `samples` from
        `t0` to `t_end` in s, its `min`, `mean`, `max` and `std`, and a DEL for each slope as `del_m4` and so on. A
        channel that is not finite throughout has no numbers. `attrs["warnings"]` tells of that, of a channel that has
        diverged, and of other defects.

    Notes
    -----
    DEL = (Σ n·S^m / (t_end − t0))^(1/m), for n cycles of each range S, counted by ASTM E1049.
    """
    series, exponents = open_result(Path(file), case), np.array(numbers("m", m) or INSPECT_SLOPES)
    time, count = series.time, len(series.channels)
    statistics, dels = np.empty((count, 4)), np.full((count, len(exponents)), np.nan)
    warnings = list(series.warnings)
    block = max(1, BLOCK_SAMPLES // len(time))
    for positions in np.split(np.arange(count), range(block, count, block)):
        rows = series.read(positions.tolist())
        statistics[positions] = moments(rows, time)[:, :4]
        finite = np.isfinite(statistics[positions, 0])
        if time[-1] > time[0] and finite.any():
            dels[positions[finite]] = equivalent_loads(rows[finite], exponents, time[-1] - time[0])
        sound = np.abs(statistics[positions, :2]).max(axis=1) <= DIVERGED
        for position, row in zip(positions[~sound], rows[~sound], strict=True):
            warnings.append(_unsound(file, series.channels[position], time, row))
    frame = pd.DataFrame(
        {
            "nr": [channel.nr for channel in series.channels],
            "channel": [channel.name for channel in series.channels],
            "unit": [channel.unit for channel in series.channels],
            "samples": len(time),
            "t0": time[0],
            "t_end": time[-1],
            **dict(zip(("min", "mean", "max", "std"), statistics.T[[0, 2, 1, 3]], strict=True)),
            **{f"del_m{slope:g}": column for slope, column in zip(exponents, dels.T, strict=True)},
            "description": [channel.description for channel in series.channels],
        }
    )
    frame.attrs["warnings"] = list(dict.fromkeys([*warnings, *series.late_warnings]))
    return frame


def _unsound(file: PathLike, channel: Channel, time: Floats, values: Floats) -> str:
    """The warning for a channel that has missing values or has diverged."""
    place, finite = f"{file}: channel {channel.nr}, {channel.name},", np.isfinite(values)
    if not finite.all():
        fault = f"has NaN or overflow from {time[finite.argmin()]:g} s, so it gets no statistics"
    else:
        start, peak = time[np.argmax(np.abs(values) > DIVERGED)], values[np.abs(values).argmax()]
        fault = f"has diverged from {start:g} s and reaches {peak:.3g}, so its statistics and DELs are not real loads"
    return f"{place} {fault}. Look for the cause in the simulation's log."


def convert(
    source: PathLike,
    target: PathLike,
    *,
    to: str | None = None,
    case: str | None = None,
    overwrite: bool = False,
) -> list[str]:
    """Write a result file's series in another format.

    Parameters
    ----------
    source : path
        The file to read. It is never overwritten.
    target : path
        The file to write.
    to : str, optional
        'csv', 'hawc2-binary', 'hawc2-ascii' or 'flex'. By default the target's extension tells.
    case : str, optional
        The case, for a file that holds several.
    overwrite : bool, default False
        Whether an existing target may be replaced.

    Returns
    -------
    list of str
        The warnings that reading the source gave.
    """
    source, target = Path(source), Path(target)
    series = open_result(source, case)
    check_target(target, [source], overwrite, "--overwrite")
    write_result(target, series, to)
    return [*series.warnings, *series.late_warnings]


def _usual_channels(listing: Listing, files: list[str]) -> tuple[Channel, ...]:
    """The commonest list of channels among a few readable runs from all over the folder."""
    step, errors = math.ceil(len(files) / SAMPLED_RUNS), []
    seen: Counter[tuple[Channel, ...]] = Counter()
    for file in (file for start in range(step) for file in files[start::step]):
        try:
            seen[listing.open(file).channels] += 1
        except InputError as error:
            errors.append(error)
        if seen.total() == SAMPLED_RUNS:
            break
    if not seen:
        raise InputError(f"None of the result files in {listing.root} can be read. {errors[0]}")
    return seen.most_common(1)[0][0]


def init_workbook(folder: PathLike, workbook: PathLike) -> list[str]:
    """Write a first workbook for the runs in a folder.

    Parameters
    ----------
    folder : path
        The folder that holds the result files, in any subfolders.
    workbook : path
        The `.xlsx` file to write. It must not exist.

    Returns
    -------
    list of str
        What was guessed and what was left out, a sentence each.
    """
    folder, workbook = Path(folder), Path(workbook)
    if workbook.exists():
        raise InputError(f"{workbook} exists, and loadlens never overwrites a workbook. Choose another name.")
    if workbook.suffix.lower() != ".xlsx":
        raise InputError(f"{workbook}: a new workbook is written as .xlsx. Give its name that ending.")
    listing = list_results(folder)
    files, res_ext, left_out = first_runs(listing)
    if not files:
        state = "holds no result files" if folder.is_dir() else "is not a folder"
        raise InputError(f"{folder} {state}. Give the folder that holds the simulations' results.")

    @cache
    def mean_wind(file: str) -> float | None:
        try:
            series = listing.open(file)
            wind = wind_channel(series.channels)
            mean = float(series.read([series.channels.index(wind)]).mean()) if wind else np.nan
        except InputError:  # The build names it as unreadable.
            return None
        return mean if np.isfinite(mean) else None

    try:
        res_path = Path(os.path.relpath(folder.resolve(), workbook.resolve().parent)).as_posix()
    except ValueError:  # Another drive.
        res_path = folder.resolve().as_posix()
    claimed = [run.file for run in infer_naming(files, mean_wind).runs]
    draft = draft_workbook(files, _usual_channels(listing, claimed or files), res_path, mean_wind, res_ext, left_out)
    write_draft(draft, workbook)
    return [*(finding.message for finding in listing.findings), *draft.guesses]
