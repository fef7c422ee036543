"""The parts of the Python API that need no workbook."""

import os
from collections.abc import Iterable
from pathlib import Path

import numpy as np
import pandas as pd

from loadlens.core.analysis.rainflow import equivalent_loads
from loadlens.core.analysis.statistics import DIVERGED, moments
from loadlens.core.campaign.arguments import numbers
from loadlens.core.draft.drafting import draft_workbook
from loadlens.core.draft.survey import survey_folder
from loadlens.core.formats import check_target, open_result, write_result
from loadlens.core.model.arrays import Floats
from loadlens.core.model.errors import InputError
from loadlens.core.model.notebook import or_bar
from loadlens.core.model.series import Channel
from loadlens.core.store.build import Progress
from loadlens.core.store.reduce import BLOCK_SAMPLES
from loadlens.core.workbook import SUFFIXES, is_workbook, read_workbook
from loadlens.core.workbook.converted import as_new_sheets, moved_results
from loadlens.core.workbook.edited import check_copy_target
from loadlens.core.workbook.new_file import check_suffix, workbook_bytes, write_new
from loadlens.core.workbook.spreadsheet.files import read_grids

PathLike = str | os.PathLike[str]

INSPECT_SLOPES = (4.0, 10.0)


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
    """Write a result file's series in another format, or a workbook as YAML or as a spreadsheet.

    Parameters
    ----------
    source : path
        The file to read. It is never overwritten.
    target : path
        The file to write. A workbook's ends in `.yaml` or `.xlsx`.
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
    if source.suffix.lower() in SUFFIXES and (target.suffix.lower() in SUFFIXES or is_workbook(source)):
        return _convert_workbook(source, target, overwrite, has_options=to is not None or case is not None)
    series = open_result(source, case)
    check_target(target, [source], overwrite, "--overwrite")
    write_result(target, series, to)
    return [*series.warnings, *series.late_warnings]


def _convert_workbook(source: Path, target: Path, overwrite: bool, has_options: bool) -> list[str]:
    if has_options:
        raise InputError(f"{source} is a workbook, and --to and --case are for result files. Leave them out.")
    check_copy_target(source, target)
    basis = read_workbook(source)
    if target.exists() and not overwrite:
        raise InputError(f"{target} exists. Choose another name, or add --overwrite.")
    grids = read_grids(source, lambda _: True)
    write_new(workbook_bytes(as_new_sheets(grids, moved_results(basis, target)), target.name), target, overwrite)
    formulas = [f"{source} has formulas. {target.name} has their results."] * any(grid.formulas for grid in grids)
    return [*formulas, *(f"{source}: {finding.message}" for finding in basis.findings if finding.severity != "info")]


def init_workbook(folder: PathLike, workbook: PathLike, *, progress: Progress | None = None) -> list[str]:
    """Write a first workbook for the runs in a folder.

    Parameters
    ----------
    folder : path
        The folder that holds the result files, in any subfolders.
    workbook : path
        The `.xlsx` or `.yaml` file to write. It must not exist.
    progress : callable, optional
        Is called with the number of runs read and the number to read, where only their data tell their wind speeds.

    Returns
    -------
    list of str
        Where each tag came from, what was left out and what was guessed, a sentence each. Last come the questions,
        which start with "Question: ". The workbook gives no verdict until its sheet Questions confirms them.
    """
    folder, workbook = Path(folder), Path(workbook)
    if workbook.exists():
        raise InputError(f"{workbook} exists, and loadlens never overwrites a workbook. Choose another name.")
    check_suffix(workbook)
    try:
        res_path = Path(os.path.relpath(folder.resolve(), workbook.resolve().parent)).as_posix()
    except ValueError:  # Another drive.
        res_path = folder.resolve().as_posix()
    draft = draft_workbook(survey_folder(folder, progress=or_bar(progress, "Looking into runs")), res_path)
    write_new(draft.as_bytes(workbook.name), workbook)
    return [*draft.notes, *(f"Question: {question.text}" for question in draft.questions)]
