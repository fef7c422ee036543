"""Taking runs whose files have gone out of the store, and putting them back."""

import contextlib
import time
from collections import defaultdict
from dataclasses import replace
from pathlib import Path

from loadlens.core.model import advice
from loadlens.core.model.errors import InputError
from loadlens.core.store.folder import Store, name_beside, store_files
from loadlens.core.store.listing import Listing
from loadlens.core.store.moves import FileState, MoveRecord
from loadlens.core.store.rewrite import Rows, rewrite
from loadlens.core.store.segment import DamagedSegmentError, Segment

#: A half-written file that is younger than this may be a running build's.
LEFTOVER_SECONDS = 3600
#: A refusal names this many places.
_NAMED = 5


def gone_runs(store: Store) -> dict[str, str | None]:
    """The stored runs whose files have gone. Each has the reason to think that it may only be away, or None."""
    listing = store.listing
    gone = sorted(file for file in store.stamps() if listing.stamp(file) is None)
    in_use = {file.rpartition("/")[0] for file in listing.members.keys() - set(gone)}
    doubts = {folder: _doubt(listing, folder) for folder in {file.rpartition("/")[0] for file in gone} - in_use}
    return {
        file: f"{file} is a link that leads nowhere"
        if _is_broken_link(listing.root / listing.path(file))
        else doubts.get(file.rpartition("/")[0])
        for file in gone
    }


def _is_broken_link(path: Path) -> bool:
    return path.is_symlink() and not path.exists()


def _doubt(listing: Listing, folder: str) -> str:
    """Of a folder that has lost all its runs. A disk that is not mounted leaves its folder empty, or leaves none."""
    for above in (Path(folder), *Path(folder).parents):
        if _is_broken_link(listing.root / above):
            return f"{above.as_posix()} is a link that leads nowhere"
    state = "has no runs left" if (listing.root / folder).is_dir() else "is not there"
    return f"the folder {folder or listing.root} {state}"


def _refuse_doubtful(store: Store, gone: dict[str, str | None]) -> None:
    by_doubt: dict[str, list[str]] = defaultdict(list)
    for file, doubt in gone.items():
        if doubt:
            by_doubt[doubt].append(file)
    if not by_doubt:
        return
    places = [f"{doubt} ({len(files)} run(s))" for doubt, files in by_doubt.items()]
    more = f"; and {len(places) - _NAMED} more places" if len(places) > _NAMED else ""
    raise InputError(
        f"Nothing is pruned. {len(gone)} of the store's {len(store.stamps())} runs would go, but in "
        f"{store.listing.root}, files may only be away: {'; '.join(places[:_NAMED])}{more}. "
        f"Connect the disk that holds them. {advice.FORCE_PRUNE}"
    )


def prune(store: Store, *, force: bool = False) -> None:
    """Set aside the runs whose files have gone, and drop earlier states of the others.

    Unless `force` is given, it is refused where files may only be away.
    """
    listing = store.listing
    if not listing.members or listing.findings:
        raise InputError(
            f"{listing.root} has no runs or cannot be listed in full, so pruning could empty the "
            f"store {store.folder}. Check res_path, or delete the store if that is what you want."
        )
    store.scan()
    gone = gone_runs(store)
    if not force:
        _refuse_doubtful(store, gone)
    kept: set[FileState] = set()
    set_aside: set[FileState] = set()
    for file, stamp in store.stamps().items():
        state = (file, *(listing.stamp(file) or stamp))
        (set_aside if file in gone else kept).update(store.aliases.get(state, (state,)))
    _refuse_read_only(store, kept)
    bin_folder = store.new_bin()
    try:
        for segment in [segment for segment in store.segments if segment.path.parent == store.folder]:
            _prune_segment(store, segment, kept, set_aside, bin_folder)
        for record in [record for record in store.records if record.path.parent == store.folder]:
            _prune_record(record, kept, set_aside, bin_folder)
    except OSError as error:
        raise InputError(f"The store {store.folder} cannot be pruned: {error.strerror}. Allow writing there.") from None
    for leftover in store.folder.glob(".*.part"):
        with contextlib.suppress(FileNotFoundError):
            if leftover.stat().st_mtime < time.time() - LEFTOVER_SECONDS:
                leftover.unlink()
    store.scan()


def _refuse_read_only(store: Store, kept: set[FileState]) -> None:
    for segment in store.segments:
        if segment.path.parent != store.folder and any(
            state not in kept and store.listing.stamp(state[0]) is None for state in segment.entries.states()
        ):
            raise InputError(
                f"The store {segment.path.parent} cannot be pruned, as it is read-only. Allow writing there, "
                "or exclude the vanished runs in the workbook's Runs sheet."
            )


def _prune_segment(
    store: Store, segment: Segment, kept: set[FileState], set_aside: set[FileState], bin_folder: Path
) -> None:
    """What is set aside is written first, so a kill loses nothing."""
    states = list(segment.entries.states())
    staying = [row for row, state in enumerate(states) if state in kept]
    leaving = [row for row, state in enumerate(states) if state in set_aside and state not in kept]
    if len(staying) == len(states):
        return
    try:
        if leaving:
            rewrite(bin_folder / name_beside(segment.path), [Rows(segment, leaving)])
        store.replace([segment], [Rows(segment, staying)] if staying else [])
    except DamagedSegmentError:
        store.set_aside(segment.path)


def _prune_record(record: MoveRecord, kept: set[FileState], set_aside: set[FileState], bin_folder: Path) -> None:
    staying = [move for move in record.moves if move.new in kept]
    leaving = [move for move in record.moves if move.new in set_aside and move.new not in kept]
    if len(staying) == len(record.moves):
        return
    for folder, moves in ((bin_folder, leaving), (record.path.parent, staying)):
        if moves:
            replace(record, path=folder / name_beside(record.path), moves=moves).write()
    record.path.unlink(missing_ok=True)


def undo_prune(store: Store) -> None:
    """Put back the runs of the latest prune that has not been undone. Each takes its old place in the order."""
    bins = store.bins()
    if not bins:
        raise InputError(f"The store {store.folder} holds no pruned runs of {store.listing.root}: nothing to undo.")
    try:
        for path in store_files(bins[-1]):
            path.rename(store.folder / path.name)
        for leftover in bins[-1].glob(".*.part"):
            leftover.unlink()
        bins[-1].rmdir()
    except OSError as error:
        raise InputError(f"{bins[-1]} cannot be put back: {error.strerror}. Allow writing there.") from None
    store.scan()
