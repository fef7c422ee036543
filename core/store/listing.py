"""The result files on disk."""

import os
from dataclasses import dataclass, field
from pathlib import Path

from loadlens.core.formats import group_files, list_cases, open_result
from loadlens.core.formats.names import BLADED, NETCDF
from loadlens.core.model.errors import Finding
from loadlens.core.model.series import TimeSeries

#: The sums of the sizes and of the modification times (ns) of a run's files. A change of either is a new run.
Stamp = tuple[int, int]

SEGMENT_SUFFIX = ".segment.h5"


@dataclass(eq=False)
class Listing:
    """Every run below `root`, by its path from there with forward slashes.

    A case of a file that holds several is `file#case`. `members` has the names of all of a run's files.
    """

    root: Path
    members: dict[str, tuple[str, ...]] = field(default_factory=dict)
    cases: dict[str, str] = field(default_factory=dict)
    findings: list[Finding] = field(default_factory=list)

    def stamp(self, file: str) -> Stamp | None:
        """The run's stamp now; None if its files have gone."""
        prefix = f"{self.root}/{self.path(file).rpartition('/')[0]}/"
        try:
            stats = [os.stat(prefix + name) for name in self.members[file]]  # noqa: PTH116 - much faster
        except (OSError, KeyError):
            return None
        return sum(stat.st_size for stat in stats), sum(stat.st_mtime_ns for stat in stats)

    def only_headers(self, file: str) -> bool:
        """Whether this is a HAWC2 or Bladed run that has none of its data files."""
        extensions = [name[name.rfind(".") :].lower() for name in self.members[file]]
        return all(extension == ".sel" or extension.startswith(BLADED) for extension in extensions)

    def path(self, file: str) -> str:
        """A run's file, without its case."""
        return file[: -len(self.cases[file]) - 1] if file in self.cases else file

    def open(self, file: str) -> TimeSeries:
        return open_result(self.root / self.path(file), self.cases.get(file))


def _add_folder(listing: Listing, prefix: str, names: list[str]) -> None:
    for name, members in group_files(names).items():
        cases = list_cases(listing.root / prefix / name) if name.lower().endswith(NETCDF) else ()
        for case in cases:
            listing.cases[f"{prefix}{name}#{case}"] = case
            listing.members[f"{prefix}{name}#{case}"] = members
        if not cases:
            listing.members[prefix + name] = members


def list_results(root: Path) -> Listing:
    """Walk a results folder, which need not exist. Hidden entries and stores' files are passed over."""
    listing = Listing(root)
    pending: list[tuple[str, tuple[Path, ...]]] = [("", ())] if root.is_dir() else []
    while pending:
        prefix, above = pending.pop()
        folder = (root / prefix).resolve()
        if folder in above:  # A link back to a folder that holds it.
            continue
        try:
            with os.scandir(folder) as scan:
                entries = [(entry.name, entry.is_dir()) for entry in scan if not entry.name.startswith(".")]
        except OSError as error:
            message = f"{root / prefix} cannot be listed ({error.strerror}), so its runs are not seen."
            listing.findings.append(Finding("error", "unreadable", f"{message} Check its permissions."))
            continue
        pending += [(f"{prefix}{name}/", (*above, folder)) for name, is_dir in entries if is_dir]
        names = [name for name, is_dir in entries if not is_dir and SEGMENT_SUFFIX not in name]
        _add_folder(listing, prefix, names)
    return listing
