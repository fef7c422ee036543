"""Reading runs on a Dask cluster. Workers only read and reduce: the store is written by the caller, as ever."""

from collections import deque
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import CancelledError
from importlib.metadata import version
from pathlib import Path
from typing import NamedTuple, TypeVar

from loadlens.core.model.errors import InputError
from loadlens.core.store.entries import Entry
from loadlens.core.store.listing import Listing

T = TypeVar("T")

#: Runs in a task. A worker that dies loses this many, which another then reads.
BATCH = 16
CONNECT_SECONDS = 10


def _seen_by_worker(root: str) -> tuple[str, bool]:
    return version("loadlens"), Path(root).is_dir()


class _Files(NamedTuple):
    """What a worker needs of a listing. The root is text, since Linux cannot unpickle a path made on Windows."""

    root: str
    members: dict[str, tuple[str, ...]]
    cases: dict[str, str]


def _read(reader: Callable[[Listing], Callable[[Entry], T]], files: _Files, entries: Sequence[Entry]) -> list[T]:
    return list(map(reader(Listing(Path(files.root), files.members, files.cases)), entries))


def _part(listing: Listing, entries: Sequence[Entry]) -> _Files:
    files = [entry.file for entry in entries]
    cases = {file: listing.cases[file] for file in files if file in listing.cases}
    return _Files(listing.root.absolute().as_posix(), {file: listing.members[file] for file in files}, cases)


def on_cluster(
    url: str, reader: Callable[[Listing], Callable[[Entry], T]], listing: Listing, entries: Sequence[Entry]
) -> Generator[T | str, None, None]:
    """Each entry's outcome in order, with few in flight. It waits for as long as the cluster has no worker."""
    if not entries:
        return
    try:
        from distributed import Client, KilledWorker
    except ImportError:
        raise InputError("--scheduler needs Dask. Install it with: pip install 'loadlens[cluster]'") from None
    try:
        client = Client(url, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"No Dask scheduler answers at {url}: {error}. Check that it runs there.") from None
    with client:
        client.wait_for_workers(1)
        root = listing.root.absolute().as_posix()
        for worker, seen in client.run(_seen_by_worker, root, on_error="return").items():
            if seen != (version("loadlens"), True):
                raise InputError(f"The worker {worker} needs loadlens {version('loadlens')}, and must see {root}.")
        batches = deque(entries[first : first + BATCH] for first in range(0, len(entries), BATCH))
        pending: deque = deque()
        while batches or pending:
            room = 3 * max(sum(client.nthreads().values()), 1) - len(pending)
            for batch in [batches.popleft() for _ in range(min(room, len(batches)))]:
                pending.append((batch, client.submit(_read, reader, _part(listing, batch), batch, pure=False)))
            batch, future = pending.popleft()
            try:
                yield from future.result()
            except KilledWorker:
                yield from (
                    f"Workers kept dying on the batch of {entry.file}. Give them more memory." for entry in batch
                )
            except (OSError, CancelledError) as error:
                raise InputError(f"The cluster at {url} was lost ({error}). Build again to go on.") from None
