"""The folders that a server may read, and noticing changes in them."""

import hashlib
import os
from collections.abc import Iterable
from pathlib import Path

from loadlens.core import InputError
from loadlens.core.formats import group_files


class Bounds:
    def __init__(self, folders: Iterable[Path]) -> None:
        self.folders = [folder.resolve() for folder in folders]

    def check(self, path: Path, what: str = "") -> Path:
        """Refuse a path that leads outside, by `..` or through a link."""
        if not any(Path(os.path.realpath(path)).is_relative_to(folder) for folder in self.folders):
            raise InputError(
                f"{what or path} leads outside the served folders. If it should be read, start the server with "
                "--allow and the folder that it leads to."
            )
        return path

    def survey(self, results: Path) -> str:
        """Check every link under a results folder. Gives a digest that changes when any run's files do."""
        digest, seen, pending = hashlib.blake2b(), set(), [results]
        while pending:
            folder = pending.pop()
            if (real := os.path.realpath(folder)) in seen:
                continue
            seen.add(real)
            try:
                with os.scandir(folder) as scan:
                    entries = {entry.name: entry for entry in scan if not entry.name.startswith(".")}
            except OSError:  # The project reports that.
                continue
            for entry in (entry for entry in entries.values() if entry.is_symlink()):
                self.check(Path(entry.path), f"The link {entry.path}")
            pending += sorted(Path(entry.path) for entry in entries.values() if os.path.isdir(entry))  # noqa: PTH112
            for name in sorted({name for members in group_files(entries).values() for name in members}):
                try:
                    state = entries[name].stat()
                except OSError:
                    continue
                digest.update(repr((folder, name, state.st_size, state.st_mtime_ns)).encode())
        return digest.hexdigest()
