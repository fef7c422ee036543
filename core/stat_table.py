"""Pdap's statistic table: a file for each sensor, with a row for each run, in the layout of gtsdf."""

import hashlib
import io
import os
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import h5py
import numpy as np
import pandas as pd

from loadlens.core.campaign.evaluation import Names
from loadlens.core.formats.saving import save_whole
from loadlens.core.model.basis import Sensor
from loadlens.core.model.errors import InputError
from loadlens.core.project import Project
from loadlens.core.results.fatigue.damage import run_damage, too_severe, weighted_damage
from loadlens.core.results.statistics import run_statistics

_WRITER = "loadlens export-stat"
#: What some file system refuses or reads as a path. A device's name, such as NUL, loses its first letter.
_UNSAFE = re.compile(r'[\x00-\x1f\x7f<>:"/\\|?*%]|^[. ]|^(?=(con|prn|aux|nul|com\d|lpt\d) *(\.|$)).', re.IGNORECASE)
_MOST_BYTES = 200


def file_names(sensors: Sequence[str]) -> list[str]:
    """A plain file name for each sensor, which differs from the others even where case is ignored."""
    stems = [_UNSAFE.sub(lambda found: f"%{ord(found[0]):02X}", name) for name in sensors]
    folded = [unicodedata.normalize("NFD", stem).casefold() for stem in stems]
    counts, names = Counter(folded), []
    for stem, key in zip(stems, folded, strict=True):
        short = stem.encode()[:_MOST_BYTES].decode(errors="ignore")
        mark = f"~{hashlib.sha256(stem.encode()).hexdigest()[:8]}" if counts[key] > 1 or short != stem else ""
        names.append(f"{short}{mark}.h5")
    return names


def _is_ours(path: Path) -> bool:
    try:
        with h5py.File(path) as file:
            return bool(file.attrs.get("writer") == _WRITER)
    except OSError:
        return False


def _labels(texts: Iterable[str]) -> np.ndarray:
    """In Latin-1, as wetb reads them, or else in UTF-8."""
    return np.array([text.encode("latin-1" if max(text, default="") <= "\xff" else "utf-8") for text in texts])


def _table(project: Project, sensor: Sensor) -> bytes:
    evaluation, name = project._evaluation, sensor.name
    runs, unit, included = run_statistics(evaluation, sensor), evaluation.campaign.unit(sensor), evaluation.included
    # A run with no value of this sensor has no weight, and the other runs of its case have its hours.
    weight = weighted_damage(evaluation, sensor, sensor.m)[1].base * evaluation.factor[evaluation.runs.bin]
    files = evaluation.runs.files[included].tolist()
    texts = {"filename": files, "name": runs["run"].tolist(), "dlc": runs["dlc"].tolist()}
    columns = [
        ("filename", "", "Position in the dataset /filename", runs.index),
        ("name", "", "Position in the dataset /name", runs.index),
        ("dlc", "", "The DLC's id, if it is a number. The dataset /dlc has it as text", _numbers(runs["dlc"])),
        ("wsp", "m/s", "Wind speed", runs["wsp"]),
        ("wdir", "deg", "Wind direction", _numbers(runs["wdir"]) if "wdir" in runs else np.full(len(runs), np.nan)),
        *((key, unit, f"The run's {key}, without PSF", runs[key]) for key in ("min", "mean", "max", "std")),
        ("weight", "", "How often the run occurs in the lifetime", weight[included]),
    ]
    for m in sorted({*project.m_list, sensor.m}):
        if problem := too_severe(evaluation, sensor, m, run_damage(evaluation, sensor, m)):
            raise InputError(problem)
        loads = run_statistics(evaluation, replace(sensor, m=m))["del"]
        columns.append((f"eqload m={m:g}", unit, "The range that does the run's damage in Neq cycles", loads))
    columns.append(("Neq", "", "The run's duration in seconds, so that eqload is at 1 Hz", runs["duration"]))
    *labels, values = zip(*columns, strict=True)
    stream = io.BytesIO()
    with h5py.File(stream, "w") as file:
        file.attrs.update(type="General time series data format", name=name, writer=_WRITER)
        file.attrs.update(
            description=", ".join(evaluation.campaign.labels(sensor)), no_attributes=len(values), no_blocks=1
        )
        for kind, of_kind in zip(("names", "units", "descriptions"), labels, strict=True):
            file[f"attribute_{kind}"] = _labels(of_kind)
        file["block0000/data"] = np.column_stack(values).astype(np.float64)
        for key, text in texts.items():
            encoded = np.array([entry.encode(errors="backslashreplace") for entry in text], dtype=np.bytes_)
            file.create_dataset(key, data=encoded, compression="gzip" if len(encoded) else None)
    return stream.getvalue()


def _numbers(values: pd.Series) -> pd.Series:
    """NaN for text. An id such as 1e1 is text."""
    plain = values.astype(str).str.fullmatch(r"-?[\d.]+", na=False) | (values.dtype.kind in "fiu")
    return pd.to_numeric(values.where(plain), errors="coerce")


def export_stat(project: Project, folder: str | os.PathLike[str], sensors: Names = None) -> pd.DataFrame:
    """Write Pdap's statistic table: a gtsdf file `<sensor>.h5` for each sensor, with a row for each run.

    No file appears until all are whole. Only files that this function wrote are replaced.

    Parameters
    ----------
    project : Project
        The project, with any what-if and edits.
    folder : path
        The folder to write in.
    sensors : str or list of str, optional
        By default, all.

    Returns
    -------
    pandas.DataFrame
        A row for each `sensor`, with its `file`.
    """
    evaluation = project._evaluation
    chosen = evaluation.named(sensors) if sensors is not None else evaluation.basis.sensors
    every = list(dict.fromkeys(sensor.name for sensor in (*evaluation.basis.sensors, *chosen)))
    names = dict(zip(every, file_names(every), strict=True))
    paths = {Path(folder, names[sensor.name]): sensor for sensor in chosen}

    def pieces(sensor: Sensor) -> Iterator[bytes]:
        yield _table(project, sensor)

    try:
        for path in paths:
            if path.exists() and not _is_ours(path):
                raise InputError(f"{path} exists, and export-stat did not write it. Choose another folder.")
        save_whole({path: pieces(sensor) for path, sensor in paths.items()})
    except OSError as error:
        raise InputError(f"{folder} cannot be written ({error.strerror or error}). Choose another folder.") from error
    return pd.DataFrame({"sensor": [sensor.name for sensor in chosen], "file": list(map(str, paths))})
