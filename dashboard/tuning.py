"""Settings of the server's process that keep it quick and small with many users."""

import ctypes
import gc
import sys
import time
from typing import Any

import pandas as pd
from panel.io.server import WSHandler
from panel.io.state import state
from tornado.ioloop import PeriodicCallback

from loadlens.dashboard.lane import Lane

#: glibc's number for that setting.
_ARENA_MAX = -8
#: Seconds between full collections of garbage: the least, and the most if the users never pause.
_OFTEN, _SELDOM = 10, 60
#: Seconds without work that count as a pause.
_PAUSE = 2


def _send_at_once() -> None:
    """A message is three small frames. Under Nagle's algorithm, the second can wait 40 ms for the first's receipt."""
    opened = WSHandler.open

    def open_undelayed(self: Any, *arguments: Any, **options: Any) -> Any:
        self.set_nodelay(True)
        return opened(self, *arguments, **options)

    WSHandler.open = open_undelayed  # type: ignore[method-assign]


def _count_no_callbacks() -> None:
    """Panel keeps a list of running callbacks for a spinner that no page has. That is a tenth of a slider's step."""
    for name in ("_add_busy_event", "_remove_busy_event"):
        setattr(state, name, lambda _: None)


def _give_memory_back() -> None:
    """glibc would keep a heap for each thread, and what users who have left were using."""
    libc = ctypes.CDLL(None) if sys.platform == "linux" else None
    if libc and hasattr(libc, "malloc_trim"):
        libc.mallopt(_ARENA_MAX, 1)
        gc.callbacks.append(lambda phase, about: phase == "stop" and about["generation"] == 2 and libc.malloc_trim(0))


def _collect_in_pauses() -> None:
    """A full collection stops the server for 20 ms a user, so it waits until nobody would notice."""
    gc.freeze()  # The libraries are no garbage.
    gc.set_threshold(*gc.get_threshold()[:2], 2**30)
    last = time.monotonic()

    def look() -> None:
        nonlocal last
        waited = time.monotonic() - last
        if gc.get_count()[2] and waited > (_OFTEN if Lane.idle_seconds() > _PAUSE else _SELDOM):
            gc.collect()
            last = time.monotonic()

    PeriodicCallback(look, 1000).start()


def tune() -> None:
    _send_at_once()
    _count_no_callbacks()
    _give_memory_back()
    pd.set_option("mode.string_storage", "python")  # Arrow, if it is installed, is slower for small tables.
    _collect_in_pauses()
