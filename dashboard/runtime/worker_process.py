"""Long work in a process of its own, which gives way to the server. Threads would share the users' interpreter."""

import contextlib
import io
import multiprocessing
import os
import signal
import time
from collections.abc import Callable, Sequence
from multiprocessing.connection import Connection
from multiprocessing.reduction import ForkingPickler
from threading import Semaphore
from typing import Any, TypeVar

from loadlens.core import InputError
from loadlens.core.model.pace import pause

T = TypeVar("T")

#: So many processes work at once, and further work waits.
PROCESSES = 3
_TURNS = Semaphore(PROCESSES)
#: Added to the server's niceness. On Linux the work then keeps a quarter of a core that it shares with a busy process.
#: At 19 it would keep 1.4 %, and under SCHED_IDLE 0.3 %: a report would never end on a busy machine.
NICENESS = 5
#: Seconds between reports of progress.
_PAUSE = 0.2


class _Pausing(io.BytesIO):
    """Packing a large project for the journey is long work too."""

    def write(self, data: Any) -> int:
        pause()
        return super().write(data)


def _child(pipe: Connection, files: int) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # The server stops it.
    if hasattr(os, "nice"):  # Windows has none.
        os.nice(NICENESS)
    last = 0.0

    def progress(done: int, total: int) -> None:
        nonlocal last
        if done == total or time.monotonic() > last + _PAUSE:
            last = time.monotonic()
            pipe.send(("progress", (done, total)))

    with contextlib.suppress(EOFError, ConnectionError):  # The server has gone.
        data = [pipe.recv_bytes() for _ in range(files)]
        try:
            pipe.send(("result", pipe.recv()(progress, *data)))
        except InputError as error:
            pipe.send(("error", str(error)))


def in_worker_process(
    work: Callable[..., T], progress: Callable[[int, int], None] | None, files: Sequence[bytes] = ()
) -> T:
    """What `work(progress, *files)` gives. If `progress` raises, the work is stopped.

    Users' files go to the process as plain bytes.
    """
    context = multiprocessing.get_context("spawn")
    ours, theirs = context.Pipe()
    process = context.Process(target=_child, args=(theirs, len(files)), daemon=True)
    with _TURNS, ours:
        with theirs:
            process.start()
        try:
            for data in files:
                ours.send_bytes(data)
            ForkingPickler(message := _Pausing()).dump(work)
            ours.send_bytes(message.getvalue())
            return _outcome(ours, progress)
        except (EOFError, ConnectionError):
            raise InputError(
                "The process that did this work has ended. The server's log says why, unless it ran out of memory."
            ) from None
        finally:
            process.kill()
            process.join()


def _outcome(pipe: Any, progress: Callable[[int, int], None] | None) -> Any:
    while (message := pipe.recv())[0] == "progress":
        if progress:
            progress(*message[1])
    if message[0] == "error":
        raise InputError(message[1])
    return message[1]
