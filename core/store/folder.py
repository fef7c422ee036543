"""The store: a folder of segments, to which builds only add."""

import contextlib
import hashlib
import os
import time
from itertools import filterfalse
from pathlib import Path
from threading import RLock

from platformdirs import user_cache_path

from loadlens.assets import DEMO
from loadlens.core.model import advice
from loadlens.core.model.errors import Finding, InputError
from loadlens.core.model.pace import paced
from loadlens.core.store.listing import SEGMENT_SUFFIX, Listing, Stamp
from loadlens.core.store.rewrite import Rows, mergeable, rewrite
from loadlens.core.store.segment import Contents, DamagedSegmentError, Segment, new_name, write_segment
from loadlens.core.store.writable import can_write

DAMAGED_SUFFIX = ".damaged"


def _segment_paths(folder: Path) -> list[Path]:
    return [path for path in folder.glob(f"*-*{SEGMENT_SUFFIX}") if path.name.partition("-")[0].isdecimal()]


def default_folders(results: Path) -> tuple[Path, Path | None]:
    """Where a results folder's store is written, and a store that is only read beside it, if there is one.

    That is `stat/` under the results. Where that cannot be written, and for the demo, it is the user's cache.
    """
    beside = results / "stat"
    is_demo = results.resolve().is_relative_to(DEMO.resolve())
    if not is_demo and (not results.is_dir() or can_write(beside if beside.is_dir() else results)):
        return beside, None
    cache = Path(os.environ.get("LOADLENS_CACHE") or user_cache_path("loadlens", appauthor=False))
    digest = hashlib.sha256(os.fsencode(results.resolve())).hexdigest()[:16]
    return cache / "stores" / digest, beside if _segment_paths(beside) else None


def _label(results: Path, folder: Path) -> str:
    """How a store names a results folder: by the way from itself, so that both can move together."""
    try:
        return Path(os.path.relpath(results.resolve(), folder.resolve())).as_posix()
    except ValueError:  # Another drive.
        return results.resolve().as_posix()


class Store:
    """The segments that belong to one results folder, oldest first.

    A folder may hold the segments of several results folders, whose runs often share their names.
    """

    def __init__(self, listing: Listing, folder: Path | None = None) -> None:
        self.listing = listing
        self.folder, self._read_only = (folder, None) if folder else default_folders(listing.root)
        if self.folder.exists() and not self.folder.is_dir():
            raise InputError(f"The store {self.folder} is a file, and must be a folder. {advice.OTHER_STORE}")
        self.label = _label(listing.root, self.folder)
        self.segments: list[Segment] = []
        self._all: dict[Path, Segment] = {}
        self._damaged: set[Path] = set()
        self._adopted: list[Finding] = []
        self._lock = RLock()
        self.scan()
        if not self.segments:
            self._adopt()
        # Headers that stay behind when a stored run's data are archived are no new state of that run.
        if bare := set(listing.only_headers()):
            for file in bare.intersection(self.stamps()) - self.unreadable():
                del listing.members[file]
                listing.stamps.pop(file, None)

    def scan(self) -> None:
        """Look at the folder again."""
        with self._lock:
            self._scan()

    def _scan(self) -> None:
        folders = [self.folder, self._read_only] if self._read_only else [self.folder]
        paths = [path for folder in folders for path in _segment_paths(folder)]
        found = {}
        for path in paced(sorted(set(paths) - self._damaged, key=lambda path: path.name), 1):
            try:
                found[path] = self._all.get(path) or Segment(path)
            except DamagedSegmentError:
                self.set_aside(path)
            except FileNotFoundError:
                if not path.is_symlink():  # Another process is pruning, and has written what replaces it.
                    return self._scan()
                self.set_aside(path)
        self._all = found
        labels = {folder: _label(self.listing.root, folder) for folder in folders} | {self.folder: self.label}
        self.segments = [segment for path, segment in found.items() if segment.results == labels[path.parent]]

    def _adopt(self) -> None:
        """Take the store's only results folder for this one, if that has moved here or was left behind."""
        labels = {segment.results for segment in self._all.values()}
        if len(labels) != 1:
            return
        own, self.label = self.label, labels.pop()
        self.scan()
        if not self.listing.members:
            message = f"{self.listing.root} has no runs, so those of the store {self.folder} are used."
            self._adopted = [Finding("warning", "store", f"{message} It was built from {self.label}.")]
        elif not any(self.listing.stamp(file) == stamp for file, stamp in self.stamps().items()) or any(
            (self.folder / self.label / self.listing.path(file)).exists() for file in self.stamps()
        ):
            self.label = own
            self.scan()

    def stamps(self) -> dict[str, Stamp]:
        """Each stored file's state when it was last read."""
        stamps: dict[str, Stamp] = {}
        for segment in self.segments:
            stamps.update(zip(segment.entries.files, segment.entries.stamps(), strict=True))
        return stamps

    def vanished(self) -> set[str]:
        """The stored files that are not listed."""
        listed = self.listing.members.__contains__
        return {file for segment in self.segments for file in filterfalse(listed, segment.entries.files)}

    def unreadable(self) -> set[str]:
        """The stored files that could not be read when last tried."""
        files: set[str] = set()
        for segment in self.segments:
            if files or not segment.layout:
                (files.difference_update if segment.layout else files.update)(segment.entries.files)
        return files

    def add(self, contents: Contents) -> None:
        with self._lock:
            newest = max((int(path.name.partition("-")[0]) for path in self._all), default=0)
            path = self.folder / new_name(newest)
            write_segment(path, contents)
            self._all[path] = Segment(path)
            self.segments = [*self.segments, self._all[path]]
        if small := mergeable(self.segments):
            # Merging only makes reading quicker. Whatever stops it, such as a full disk, leaves the parts in use.
            with contextlib.suppress(InputError, OSError, DamagedSegmentError):
                self._replace(small, [Rows(segment) for segment in small])
            self.scan()

    def _replace(self, old: list[Segment], kept: list[Rows]) -> None:
        """The new segment takes the last one's place in the order. A kill in between leaves runs stored twice."""
        if kept:
            rewrite(self.folder / f"{old[-1].path.name.partition('-')[0]}-{new_name().partition('-')[2]}", kept)
        for segment in old:
            segment.path.unlink(missing_ok=True)

    def set_aside(self, path: Path) -> None:
        """Stop using a damaged segment. It is renamed, never deleted: its runs' files may have gone."""
        with self._lock:
            self._damaged.add(path)
            self.segments = [segment for segment in self.segments if segment.path != path]
        with contextlib.suppress(OSError):  # In a read-only store it stays, and is found damaged each time.
            path.rename(path.with_name(path.name + DAMAGED_SUFFIX))

    def findings(self) -> list[Finding]:
        damaged = {*self.folder.glob(f"*{DAMAGED_SUFFIX}"), *filter(Path.exists, self._damaged)}
        fault = (
            "is damaged and no longer used. Its runs are read again, but any whose files have gone are lost "
            "with it. Restore it from a backup, or delete it to end this message."
        )
        return self._adopted + [Finding("warning", "store", f"{path} {fault}") for path in sorted(damaged)]

    def prune(self) -> None:
        """Drop the runs whose files have gone, and earlier states of the others."""
        if not self.listing.members or self.listing.findings:
            raise InputError(
                f"{self.listing.root} has no runs or cannot be listed in full, so pruning could empty the "
                f"store {self.folder}. Check res_path, or delete the store if that is what you want."
            )
        live = {file: self.listing.stamp(file) for file in self.stamps()}
        for segment in self.segments:
            rows = [row for row, entry in enumerate(segment.entries) if live.get(entry.file) == entry[1:3]]
            if len(rows) < len(segment.entries) and segment.path.parent == self.folder:
                self._keep(segment, rows)
            elif any(live.get(entry.file) is None for entry in segment.entries):
                raise InputError(
                    f"The store {segment.path.parent} cannot be pruned, as it is read-only. Allow writing there, "
                    "or exclude the vanished runs in the workbook's Runs sheet."
                )
        for leftover in self.folder.glob(f".*{SEGMENT_SUFFIX}.part"):
            with contextlib.suppress(FileNotFoundError):  # A young one may be a running build's.
                if leftover.stat().st_mtime < time.time() - 3600:
                    leftover.unlink()
        self.scan()

    def _keep(self, segment: Segment, rows: list[int]) -> None:
        try:
            self._replace([segment], [Rows(segment, rows)] if rows else [])
        except DamagedSegmentError:
            self.set_aside(segment.path)
        except OSError as error:
            raise InputError(f"{segment.path} cannot be pruned: {error.strerror}. Allow writing there.") from None
