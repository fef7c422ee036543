"""Finding the stored runs that have been moved or renamed, or have only got another modification time."""

from collections import Counter, defaultdict

from loadlens.core.formats.module_names import takes_modules
from loadlens.core.model.pace import paced
from loadlens.core.store.fingerprint import FINGERPRINT, WHOLE_BYTES, fingerprint
from loadlens.core.store.folder import Store
from loadlens.core.store.listing import Stamp, same_but_for_rounding
from loadlens.core.store.moves import FileState, Move
from loadlens.core.store.segment import DamagedSegmentError

SECOND = 10**9


def follow_runs(store: Store, *, remember: bool) -> bool:
    """Give stored runs the names and times that their files have now. Returns whether any has changed.

    With `remember`, that is written to the store, so that no file need be looked at next time.
    """
    listing, stored = store.listing, store.stamps()
    if stored == listing.stamps:
        return False
    left = [(file, *stamp) for file, stamp in stored.items() if listing.stamps.get(file) != stamp]
    if not (left or store.records):
        return False
    new = [(file, *stamp) for file, stamp in listing.stamps.items() if stored.get(file) != stamp]
    # A file that is back under a name from which it had moved is a run again, whatever became of its copy.
    moved_away = {move.old for record in store.records for move in record.moves} if new else set()
    moves = {state: Move(state, state, True) for state in new if state in moved_away and state[0] not in stored}
    sizes = {size for _, size, _ in new}
    if left := [state for state in left if state[1] in sizes]:
        prints = _stored_fingerprints(store, left)
        moves |= _by_stamp(store, [state for state in left if state not in prints], new, stored)
        moves |= _by_fingerprint(store, prints, new)
    if moves:
        store.add_moves(list(moves.values()), remember=remember)
    return bool(moves)


def keep_without_modules(store: Store) -> None:
    """Where no run may be read, one that was stored without its modules' files stays as it was stored."""
    listing = store.listing
    if max(map(len, listing.members.values()), default=1) == 1:
        return
    stored = store.stamps()
    for file, members in listing.members.items() if stored != listing.stamps else ():
        if len(members) > 1 and takes_modules(file) and stored.get(file) not in (None, listing.stamps.get(file)):
            listing.members[file] = members[:1]
            if (alone := listing.stamp(file)) == stored[file]:
                listing.stamps[file] = alone
            else:
                listing.members[file] = members


def _stored_fingerprints(store: Store, states: list[FileState]) -> dict[FileState, set[int]]:
    """A state has none if version 1 stored it, and several if its file was rewritten with the same size and time."""
    asked = {alias: state for state in states for alias in store.aliases.get(state, (state,))}
    files = {file for file, _, _ in asked}
    found: dict[FileState, set[int]] = defaultdict(set)
    for segment in paced(store.segments, 1):
        if FINGERPRINT not in segment.columns or files.isdisjoint(segment.entries.files):
            continue
        try:
            values = segment.fingerprints().tolist()
        except (DamagedSegmentError, FileNotFoundError):  # The snapshot deals with it.
            continue
        for state, value in zip(segment.entries.states(), values, strict=True):
            if state in asked:
                found[asked[state]].add(int(value))
    return dict(found)


def _name(state: FileState) -> str:
    return state[0].rpartition("/")[2]


def _by_fingerprint(store: Store, prints: dict[FileState, set[int]], new: list[FileState]) -> dict[FileState, Move]:
    """A large run's fingerprint is of a sample, so its numbers are kept only if its time agrees as well."""
    listing, sizes = store.listing, {size for _, size, _ in prints}
    old: dict[int | None, list[FileState]] = defaultdict(list)
    for state, values in prints.items():
        if len(values) == 1:
            old[min(values)].append(state)
    now: dict[int | None, list[FileState]] = defaultdict(list)
    for state in paced([state for state in new if state[1] in sizes], 20):
        now[fingerprint(listing, state[0], state[1])].append(state)
    moves = {}
    for value in old.keys() & now.keys():
        for before, after in _pairs(old[value], now[value]):
            files = len(listing.members[after[0]])
            same = after[1] <= WHOLE_BYTES or same_but_for_rounding(before[1:], after[1:], files)
            if same or before[0] != after[0]:
                moves[after] = Move(before, after, same)
    return moves


def _pairs(old: list[FileState], new: list[FileState]) -> list[tuple[FileState, FileState]]:
    """Of runs with one content, those of one path belong together first, and then those of one name."""
    if len(old) == len(new) == 1:
        return [(old[0], new[0])]
    pairs = []
    for key in (lambda state: state[0], _name, lambda state: ""):
        waiting: dict[str, list[FileState]] = defaultdict(list)
        for state in reversed(old):
            waiting[key(state)].append(state)
        unpaired = []
        for state in new:
            if waiting[key(state)]:
                pairs.append((waiting[key(state)].pop(), state))
            else:
                unpaired.append(state)
        old, new = [state for states in waiting.values() for state in states], unpaired
    return pairs


def _by_stamp(
    store: Store, old: list[FileState], new: list[FileState], stored: dict[str, Stamp]
) -> dict[FileState, Move]:
    """Runs without a fingerprint are known by their size and time, where those leave no doubt."""
    if not old:
        return {}
    listing, moves = store.listing, {}
    arrived = {state[1:]: state for state in new}
    times_stored, times_listed = Counter(stored.values()), Counter(listing.stamps.values())
    for before in old:
        file, stamp = before[0], before[1:]
        now = listing.stamps.get(file)
        if now and same_but_for_rounding(stamp, now, len(listing.members[file])):
            moves[(file, *now)] = Move(before, (file, *now), True)
        elif stamp in arrived and times_stored[stamp] == times_listed[stamp] == 1:
            after = arrived[stamp]
            if stamp[1] % SECOND or _name(before) == _name(after):  # Many runs end in the same whole second.
                moves[after] = Move(before, after, True)
    return moves
