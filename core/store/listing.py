"""The result files on disk."""

import os
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path

from loadlens.core import formats
from loadlens.core.formats.names import BLADED, NETCDF, group_files
from loadlens.core.model.errors import Finding
from loadlens.core.model.pace import paced
from loadlens.core.model.series import TimeSeries

#: The sums of the sizes and of the modification times (ns) of a run's files. A change of either is a new state.
Stamp = tuple[int, int]

SEGMENT_SUFFIX, MOVES_SUFFIX = ".segment.h5", ".moves"

#: The steps in which disks and archives keep times, in ns: NTFS, some network disks, exFAT, tar, and FAT or zip.
_TIME_STEPS = (100, 10**3, 10**7, 10**9, 2 * 10**9)


def is_of_store(name: str) -> bool:
    """Whether a file's name is that of a segment, in any state, or of a record of moves."""
    return SEGMENT_SUFFIX in name or name.endswith(MOVES_SUFFIX)


def same_but_for_rounding(stored: Stamp, now: Stamp, files: int) -> bool:
    """Whether a run of so many files has the stamp that was stored, or what a disk with coarser times makes of it."""
    difference = abs(now[1] - stored[1])
    rounded = any(now[1] % step == 0 and difference < files * step for step in _TIME_STEPS)
    return now[0] == stored[0] and (difference == 0 or rounded)


def _summed(states: list[os.stat_result]) -> Stamp:
    return sum(state.st_size for state in states), sum(state.st_mtime_ns for state in states)


@dataclass(eq=False)
class Listing:
    """Every run below `root`, by its path from there with forward slashes.

    A case of a file that holds several is `file#case`. `members` has the names of all of a run's files.
    `stamps` are those at the time of listing, if they were asked for. `guard` raises for a file that may not be read.
    """

    root: Path
    members: dict[str, tuple[str, ...]] = field(default_factory=dict)
    cases: dict[str, str] = field(default_factory=dict)
    findings: list[Finding] = field(default_factory=list)
    stamps: dict[str, Stamp] = field(default_factory=dict)
    guard: Callable[[Path], object] | None = None

    def stamp(self, file: str) -> Stamp | None:
        """The run's stamp now; None if its files have gone."""
        prefix = f"{self.root}/{self.path(file).rpartition('/')[0]}/"
        try:
            stats = [os.stat(prefix + name) for name in self.members[file]]  # noqa: PTH116 - much faster
        except (OSError, KeyError):
            return None
        return _summed(stats)

    def digest(self) -> int:
        """Within one process, a number that changes when a run's files do. It needs the `stamps`."""
        by_file = {self.path(file): stamp for file, stamp in self.stamps.items()} if self.cases else self.stamps
        return sum(map(hash, by_file.items()))

    def only_headers(self) -> list[str]:
        """The HAWC2 and Bladed runs that have none of their data files, which would come last among their members."""
        text = "\0".join(self.members).lower()
        lasts = (
            [(file, members[-1]) for file, members in self.members.items()] if ".sel" in text or BLADED in text else []
        )
        return [file for file, name in lasts if name[name.rfind(".") :].lower().startswith((".sel", BLADED))]

    def path(self, file: str) -> str:
        """A run's file, without its case."""
        return file[: -len(self.cases[file]) - 1] if file in self.cases else file

    def readable(self, file: str) -> Path:
        """The path to open, once the guard has seen all of the run's files."""
        path = self.root / self.path(file)
        if self.guard:
            for name in self.members.get(file, (path.name,)):
                self.guard(path.with_name(name))
        return path

    def open(self, file: str) -> TimeSeries:
        return formats.open_result(self.readable(file), self.cases.get(file), self.members.get(file))


def _stamp(stamps: dict[str, Stamp], folder: Path, runs: Mapping[str, tuple[str, ...]]) -> None:
    """Where the system can, names are looked up from the open folder, which spares it the rest of the path."""
    base, stat = os.open(folder, os.O_RDONLY) if os.stat in os.supports_dir_fd else None, os.stat
    prefix = f"{folder}/" if base is None else ""
    for file, members in paced(runs.items()):
        try:
            if len(members) == 1:
                state = stat(prefix + members[0], dir_fd=base)
                stamps[file] = state.st_size, state.st_mtime_ns
            else:
                stamps[file] = _summed([stat(prefix + name, dir_fd=base) for name in members])
        except OSError:  # It has just gone, or is a link to nothing.
            continue
    if base is not None:
        os.close(base)


def _runs_of_folder(listing: Listing, prefix: str, names: list[str], by_case: bool) -> dict[str, tuple[str, ...]]:
    """One search of all the names spares most folders the passes for rare kinds of file."""
    text = "\0".join(names).lower()
    names = [name for name in names if not is_of_store(name)] if SEGMENT_SUFFIX in text else names
    runs = {prefix + name: members for name, members in group_files(sorted(names)).items()}
    has_cases = by_case and any(map(text.count, NETCDF))
    for file in [file for file in runs if file.lower().endswith(NETCDF)] if has_cases else ():
        if cases := {f"{file}#{case}": case for case in formats.list_cases(listing.root / file)}:
            listing.cases |= cases
            runs |= dict.fromkeys(cases, runs.pop(file))
    return runs


def list_results(
    root: Path, *, stamped: bool = False, by_case: bool = True, check_link: Callable[[Path], object] | None = None
) -> Listing:
    """Walk a results folder, which need not exist. Hidden entries and stores' files are passed over.

    Without `by_case` no file is opened, and one of several cases counts as one run. `check_link` is given each link
    before it is followed, and may raise.
    """
    listing = Listing(root)
    pending: list[tuple[str, tuple[Path, ...]]] = [("", ())] if root.is_dir() else []
    while pending:
        prefix, above = pending.pop()
        folder = (root / prefix).resolve()
        if folder in above:  # A link back to a folder that holds it.
            continue
        names, folders = list[str](), list[str]()
        try:
            with os.scandir(folder) as scan:
                for entry in paced(scan):
                    if check_link and entry.is_symlink() and entry.name[0] != ".":
                        check_link(root / prefix / entry.name)
                    (folders if entry.is_dir() else names).append(entry.name)
            runs = _runs_of_folder(listing, prefix, names, by_case)
            if stamped:
                _stamp(listing.stamps, folder, runs)
        except OSError as error:
            message = f"{root / prefix} cannot be listed ({error.strerror}), so its runs are not seen."
            listing.findings.append(Finding("error", "unreadable", f"{message} Check its permissions."))
            continue
        listing.members |= runs
        pending += [(f"{prefix}{name}/", (*above, folder)) for name in sorted(folders)[::-1] if name[0] != "."]
    return listing
