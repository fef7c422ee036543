"""The folders that a server may read, and noticing changes in them."""

import os
from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path

from loadlens.core import InputError
from loadlens.core.formats.names import may_hold_results
from loadlens.core.model.pace import paced


class AllowedPaths:
    def __init__(self, folders: Iterable[Path]) -> None:
        self.folders = [folder.resolve() for folder in folders]

    def check(self, path: Path, what: str = "") -> Path:
        """Refuse a path that leads outside, by `..` or through a link."""
        if not any(Path(os.path.realpath(path)).is_relative_to(folder) for folder in self.folders):
            raise InputError(
                f"{what or path} leads outside the served folders. If it should be read, ask whoever runs the server "
                "to add the folder that it leads to, with --allow."
            )
        return path

    def survey(self, results: Path, stamped: bool = True) -> int:
        """Check every link under a results folder. If `stamped`, gives a number that changes when a run's files do."""
        digest, seen, pending = 0, set(), [os.fspath(results)]
        while pending:
            folder = pending.pop()
            if (real := os.path.realpath(folder)) in seen:
                continue
            seen.add(real)
            for entry in paced(_entries(folder), 200):
                if entry.is_symlink():
                    self.check(Path(entry.path), f"The link {entry.path}")
                with suppress(OSError):
                    if entry.is_dir():
                        pending.append(entry.path)
                    elif stamped and may_hold_results(entry.name):
                        state = entry.stat()
                        digest += hash((real, entry.name, state.st_size, state.st_mtime_ns))
        return digest


def _entries(folder: str) -> Iterator[os.DirEntry[str]]:
    with suppress(OSError), os.scandir(folder) as scan:  # The project reports a folder that cannot be listed.
        yield from (entry for entry in scan if not entry.name.startswith("."))
