"""What a build said, kept with the state of all that it rested on. While that state holds, it need not be repeated.

A receipt has no loads. It lies in the user's cache, and losing it only costs the next build its usual time.
"""

import hashlib
import json
import os
from array import array
from collections.abc import Iterator, Sequence
from contextlib import suppress
from importlib.metadata import entry_points
from pathlib import Path
from typing import Any

from loadlens.core.formats import plugins
from loadlens.core.store.folder import cache_folder, default_folders
from loadlens.core.store.listing import is_of_store


class Receipt:
    """Make it before the build, so that a file which changes meanwhile counts as changed."""

    def __init__(self, workbook: Path, results: Path, store: Path | None) -> None:
        self._stores = [store] if store else list(filter(None, default_folders(results)))
        places = [str(place) for path in (workbook, results, *self._stores) for place in (path, path.resolve())]
        self._path = cache_folder() / "receipts" / hashlib.sha256(json.dumps(places).encode()).hexdigest()[:32]
        self._inputs = ""
        with suppress(OSError):  # The build says what cannot be read.
            digest = hashlib.sha256(workbook.read_bytes())
            formats = [(entry.value, entry.dist and entry.dist.version) for entry in entry_points(group=plugins.GROUP)]
            digest.update(json.dumps(formats).encode())
            for root in (results, Path(__file__).parents[1]):  # Another loadlens may ask more of the store.
                for folder, names in _folders(root):
                    digest.update(_state(folder, [name for name in names if not is_of_store(name)]))
            self._inputs = digest.hexdigest()

    def _whole_state(self) -> str:
        states = [_state(store, sorted(path.name for path in store.iterdir())) for store in self._stores]
        return self._inputs + hashlib.sha256(b"".join(states)).hexdigest()

    def find(self) -> Any:
        """What was kept, if nothing has changed since. Otherwise None."""
        with suppress(OSError, ValueError):
            state, _, kept = self._path.read_text(encoding="ascii").partition("\n")
            return json.loads(kept) if self._inputs and state == self._whole_state() else None
        return None

    def keep(self, said: object) -> None:
        with suppress(OSError):
            self._path.parent.mkdir(parents=True, exist_ok=True)
            self._path.write_text(f"{self._whole_state()}\n{json.dumps(said)}", encoding="ascii")


def _folders(folder: Path, above: tuple[Path, ...] = ()) -> Iterator[tuple[Path, list[str]]]:
    """Each folder that a listing of runs goes through, with the names of its files."""
    if (real := folder.resolve()) not in above:
        names, folders = list[str](), list[str]()
        with os.scandir(real) as scan:
            for entry in scan:
                (folders if entry.is_dir() else names).append(entry.name)
        yield folder, names
        for name in (name for name in folders if name[0] != "." and name != "__pycache__"):
            yield from _folders(folder / name, (*above, real))


def _state(folder: Path, names: Sequence[str]) -> bytes:
    """The files' paths, sizes and times. The time of the last change of status also shows new permissions."""
    if not names:
        return b""
    base = os.open(folder, os.O_RDONLY) if os.stat in os.supports_dir_fd else None
    prefix, numbers, stat = f"{folder}/" if base is None else "", array("q"), os.stat
    try:
        for name in names:
            state = stat(prefix + name, dir_fd=base)
            numbers.extend((state.st_size, state.st_mtime_ns, state.st_ctime_ns))
    finally:
        if base is not None:
            os.close(base)
    return os.fsencode("\0".join([str(folder), *names])) + numbers.tobytes()
