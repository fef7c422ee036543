"""The store: a folder of segments, to which builds only add."""

import contextlib
import hashlib
import os
from collections.abc import Sequence
from itertools import filterfalse
from pathlib import Path
from threading import RLock

from platformdirs import user_cache_path

from loadlens.assets import DEMO
from loadlens.core.model import advice
from loadlens.core.model.errors import Finding, InputError
from loadlens.core.model.pace import paced
from loadlens.core.model.writable import can_write
from loadlens.core.store.listing import MOVES_SUFFIX, SEGMENT_SUFFIX, Listing, Stamp, same_but_for_rounding
from loadlens.core.store.moves import FileState, Move, MoveRecord, same_content
from loadlens.core.store.rewrite import Rows, mergeable, rewrite
from loadlens.core.store.segment import Contents, DamagedSegmentError, Segment, new_name, open_segment, write_segment

DAMAGED_SUFFIX = ".damaged"
#: The folder in the store that keeps pruned runs, in a folder for each prune: its bin.
PRUNED = ".pruned"


def store_files(folder: Path) -> list[Path]:
    """The segments and the records of moves in a folder."""
    paths = [path for path in folder.glob("*-*") if path.name.endswith((SEGMENT_SUFFIX, MOVES_SUFFIX))]
    return [path for path in paths if path.name.partition("-")[0].isdecimal()]


def _place(path: Path) -> int:
    return int(path.name.partition("-")[0])


def name_beside(path: Path) -> str:
    """A new name for a file of the same kind, with the same place in the store's order."""
    suffix = MOVES_SUFFIX if path.suffix == MOVES_SUFFIX else SEGMENT_SUFFIX
    return f"{path.name.partition('-')[0]}-{new_name(suffix=suffix).partition('-')[2]}"


def cache_folder() -> Path:
    return Path(os.environ.get("LOADLENS_CACHE") or user_cache_path("loadlens", appauthor=False))


def default_folders(results: Path) -> tuple[Path, Path | None]:
    """Where a results folder's store is written, and a store that is only read beside it, if there is one.

    That is `stat/` under the results. Where that cannot be written, and for the demo, it is the user's cache.
    """
    beside = results / "stat"
    is_demo = results.resolve().is_relative_to(DEMO.resolve())
    if not is_demo and (not results.is_dir() or can_write(beside if beside.is_dir() else results)):
        return beside, None
    digest = hashlib.sha256(os.fsencode(results.resolve())).hexdigest()[:16]
    return cache_folder() / "stores" / digest, beside if store_files(beside) else None


def _label(results: Path, folder: Path) -> str:
    """How a store names a results folder: by the way from itself, so that both can move together."""
    try:
        return Path(os.path.relpath(results.resolve(), folder.resolve())).as_posix()
    except ValueError:  # Another drive.
        return results.resolve().as_posix()


class Store:
    """The segments and the records of moves that belong to one results folder, oldest first.

    `aliases` gives, for a file's state that has moved, all the states that have its content.

    A folder may hold the segments of several results folders, whose runs often share their names.
    """

    def __init__(self, listing: Listing, folder: Path | None = None, unwritten: Sequence[MoveRecord] = ()) -> None:
        """`unwritten` are moves that another instance has found, and holds in memory only."""
        self.listing = listing
        self.folder, self._read_only = (folder, None) if folder else default_folders(listing.root)
        if self.folder.exists() and not self.folder.is_dir():
            raise InputError(f"The store {self.folder} is a file, and must be a folder. {advice.OTHER_STORE}")
        self.label = _label(listing.root, self.folder)
        self.segments: list[Segment] = []
        self.records: list[MoveRecord] = []
        self.aliases: dict[FileState, tuple[FileState, ...]] = {}
        self.unwritten = list(unwritten)
        self._all: dict[Path, Segment | MoveRecord] = {}
        self._damaged: set[Path] = set()
        self._adopted: list[Finding] = []
        self._lock = RLock()
        self.scan()
        if not self.segments:
            self._adopt()
        self._bins_at_first = self.bins()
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
        paths = [path for folder in folders for path in store_files(folder)]
        found: dict[Path, Segment | MoveRecord] = {}
        for path in paced(sorted(set(paths) - self._damaged, key=lambda path: path.name), 1):
            try:
                read = MoveRecord.read if path.suffix == MOVES_SUFFIX else open_segment
                found[path] = self._all.get(path) or read(path)
            except DamagedSegmentError:
                self.set_aside(path)
            except FileNotFoundError:
                if not path.is_symlink():  # Another process is pruning, and has written what replaces it.
                    return self._scan()
                self.set_aside(path)
        self._all = found
        labels = {folder: _label(self.listing.root, folder) for folder in folders} | {self.folder: self.label}
        files = [file for path, file in found.items() if file.results == labels[path.parent]]
        self.segments = [file for file in files if isinstance(file, Segment)]
        records = [file for file in files if isinstance(file, MoveRecord)] + self.unwritten
        if records != self.records:
            self.records, self.aliases = records, same_content(records)

    def _adopt(self) -> None:
        """Take the store's only results folder for this one, if that has moved here or was left behind."""
        labels = {segment.results for segment in self._all.values()}
        if len(labels) != 1:
            return
        label, self.label = self.label, labels.pop()
        self.scan()
        if not self.listing.members:
            message = f"{self.listing.root} has no runs, so those of the store {self.folder} are used."
            self._adopted = [Finding("warning", "store", f"{message} It was built from {self.label}.")]
        elif not any(self._is_listed(file, stamp) for file, stamp in self.stamps().items()) or any(
            (self.folder / self.label / self.listing.path(file)).exists() for file in self.stamps()
        ):
            self.label = label
            self.scan()

    def _is_listed(self, file: str, stamp: Stamp) -> bool:
        now = self.listing.stamp(file)
        return now is not None and same_but_for_rounding(stamp, now, len(self.listing.members[file]))

    def stamps(self) -> dict[str, Stamp]:
        """Each stored file's state when it was last read or followed. A name that a run has left is not among them."""
        stamps: dict[str, Stamp] = {}
        files: list[Segment | MoveRecord] = [*self.segments, *self.records]
        for file in sorted(files, key=lambda file: file.path.name):
            if isinstance(file, Segment):
                stamps.update(zip(file.entries.files, file.entries.stamps(), strict=True))
                continue
            for old, _, _ in file.moves:
                if stamps.get(old[0]) == old[1:]:
                    del stamps[old[0]]
            stamps.update((new[0], new[1:]) for _, new, _ in file.moves)
        return stamps

    def vanished(self) -> set[str]:
        """The stored files that are not listed."""
        listed = self.listing.members.__contains__
        files = {file for segment in self.segments for file in filterfalse(listed, segment.entries.files)}
        files.update(new[0] for record in self.records for _, new, _ in record.moves if not listed(new[0]))
        return files.intersection(self.stamps()) if files and self.records else files

    def unreadable(self) -> set[str]:
        """The stored files that could not be read when last tried."""
        files: set[str] = set()
        for segment in self.segments:
            if files or not segment.layout:
                (files.difference_update if segment.layout else files.update)(segment.entries.files)
        return files

    def _new_path(self, suffix: str) -> Path:
        paths = [*self._all, *(record.path for record in self.unwritten)]
        return self.folder / new_name(max(map(_place, paths), default=0), suffix)

    def add_moves(self, moves: list[Move], *, remember: bool) -> None:
        """Moves that are not remembered, or cannot be written, are found again by the next to open the store."""
        with self._lock:
            record = MoveRecord(self._new_path(MOVES_SUFFIX), self.label, moves)
            if remember:
                with contextlib.suppress(InputError):
                    record.write()
                    self._all[record.path] = record
            if record.path not in self._all:
                self.unwritten.append(record)
            self._scan()

    def add(self, contents: Contents) -> None:
        with self._lock:
            path = self._new_path(SEGMENT_SUFFIX)
            write_segment(path, contents)
            self._all[path] = segment = Segment(path)
            self.segments = [*self.segments, segment]
        # A merged segment takes the newest one's place. Were that past a move, the name that was left would be back.
        last_move = max((record.path.name for record in self.records), default="")
        if small := mergeable([segment for segment in self.segments if segment.path.name > last_move]):
            # Merging only makes reading quicker. Whatever stops it, such as a full disk, leaves the parts in use.
            with contextlib.suppress(InputError, OSError, DamagedSegmentError):
                self.replace(small, [Rows(segment) for segment in small])
            self.scan()

    def replace(self, old: list[Segment], kept: list[Rows]) -> None:
        """The new segment takes the last one's place in the order. A kill in between leaves runs stored twice."""
        if kept:
            rewrite(self.folder / name_beside(old[-1].path), kept)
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

    def verify(self) -> bool:
        """Check every checksum of every file in the store, and set the damaged aside. Returns whether all are sound."""
        sound = True
        for path, file in paced(list(self._all.items()), 1):
            try:
                if isinstance(file, Segment):
                    file.verify()
                else:
                    MoveRecord.read(path)
            except DamagedSegmentError:
                self.set_aside(path)
                sound = False
            except FileNotFoundError:  # It has been merged or pruned meanwhile, which checks all that is copied.
                continue
        return sound

    def _bin_suffix(self) -> str:
        """Tells this results folder's bins from those of others that share the store."""
        return "." + hashlib.sha256(os.fsencode(self.label)).hexdigest()[:8]

    def bins(self) -> list[Path]:
        """A folder for each prune that can be undone, oldest first."""
        return sorted((self.folder / PRUNED).glob(f"[0-9]*-*{self._bin_suffix()}"))

    def new_bin(self) -> Path:
        """Where the next prune puts its runs. The folder is not made yet."""
        return self.folder / PRUNED / new_name(max(map(_place, self.bins()), default=0), self._bin_suffix())

    def was_pruned(self) -> bool:
        """Whether runs have been pruned or put back, by any process, since this was opened."""
        return self.bins() != self._bins_at_first
