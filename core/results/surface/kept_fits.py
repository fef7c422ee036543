"""Fits are kept in the user's cache, each under a hash of all that it is made from. Any may be deleted."""

import hashlib
import os
import uuid
from collections.abc import Sequence
from contextlib import suppress
from functools import cache
from pathlib import Path
from threading import Lock
from typing import NamedTuple
from zipfile import BadZipFile

import numpy as np

from loadlens.core.analysis import gaussian_process
from loadlens.core.analysis.gaussian_process import Fit, fit_runs
from loadlens.core.campaign.campaign import Access, NotStoredError
from loadlens.core.model.arrays import Floats
from loadlens.core.model.cache import cache_folder
from loadlens.core.model.errors import InputError
from loadlens.core.model.notebook import or_bar
from loadlens.core.model.pace import pause
from loadlens.core.store.build import Progress

#: The fits that nobody has used for longest go once all take more than this.
MOST_BYTES = 10**9
#: So many fits are made at once even where the others wait for the background.
_FEW = 3
_FITTING = Lock()


@cache
def _method() -> bytes:
    return hashlib.sha256(Path(gaussian_process.__file__).read_bytes()).digest()


class Task(NamedTuple):
    """The arguments of `fit_runs`."""

    x: Floats
    y: Floats
    weights: Floats
    allowed_error: float

    def file(self, folder: Path) -> Path:
        digest = hashlib.sha256(_method())
        for part in self:
            digest.update(np.ascontiguousarray(part, dtype=float).data)
        return folder / f"{digest.hexdigest()[:32]}.npz"


class NotFittedError(NotStoredError):
    """A result needs surfaces that are not fitted yet. After `build`, the same request succeeds."""

    def __init__(self, tasks: dict[Path, Task]) -> None:
        InputError.__init__(self, "The surfaces for this are not fitted yet.")
        self._tasks = tasks

    def build(self, progress: Progress | None = None) -> None:
        _fit_all(self._tasks, progress)


def _load(file: Path) -> Fit | None:
    """None for one that is absent or damaged, and so is made anew."""
    with (
        suppress(OSError, ValueError, KeyError, EOFError, BadZipFile),
        file.open("rb") as data,
        np.load(data) as arrays,
    ):
        fit = Fit(*(arrays[name] for name in Fit._fields))
        with suppress(OSError):
            os.utime(file)
        return fit
    return None


def _save(file: Path, fit: Fit) -> None:
    part = file.with_name(f"{uuid.uuid4().hex}.npz")
    try:
        file.parent.mkdir(exist_ok=True)
        np.savez(part, **fit._asdict())
        part.replace(file)
    except OSError as error:
        raise InputError(f"A fit cannot be kept in {file.parent}: {error.strerror}. Free some space there.") from error


def _make_room(folder: Path) -> None:
    with suppress(OSError):  # Another process may be doing the same.
        files, total = sorted(((file.stat(), file) for file in folder.iterdir()), key=lambda f: -f[0].st_mtime), 0
        for state, file in files:
            if (total := total + state.st_size) > MOST_BYTES:
                file.unlink()


def _fit_all(tasks: dict[Path, Task], progress: Progress | None) -> dict[Path, Fit]:
    from threadpoolctl import threadpool_limits

    fits = {}
    for done, (file, task) in enumerate(tasks.items(), 1):
        pause()
        with _FITTING, threadpool_limits(1):  # Users who ask for the same wait for the first.
            if (fit := _load(file)) is None:
                _save(file, fit := fit_runs(*task))
        fits[file] = fit
        if progress:
            progress(done, len(tasks))
    _make_room(next(iter(tasks)).parent)
    return fits


def kept_fits(tasks: Sequence[Task], access: Access) -> list[Fit]:
    folder = cache_folder() / "fits"
    files = [task.file(folder) for task in tasks]
    fits = {file: fit for file in dict.fromkeys(files) if (fit := _load(file))}
    if lacking := {file: task for file, task in zip(files, tasks, strict=True) if file not in fits}:
        if access.fit_later and len(lacking) > _FEW:
            raise NotFittedError(lacking)
        fits |= _fit_all(lacking, or_bar(None, "Fitting surfaces"))
    return [fits[file] for file in files]
