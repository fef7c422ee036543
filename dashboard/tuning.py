"""Settings of the server's process that keep it quick and small with many users."""

import ctypes
import gc
import sys
import time
from typing import Any

import pandas as pd
from panel.io.server import WSHandler
from tornado.ioloop import PeriodicCallback

from loadlens.dashboard.runtime.priority import PRIORITY
from loadlens.dashboard.shortcuts import take_shortcuts

#: glibc's number for that setting.
_ARENA_MAX = -8
#: The least number of seconds between full collections of garbage, and those without work that count as a pause.
_OFTEN, _PAUSE = 10, 2
#: If the users never pause, it is collected once Python holds so many more objects: some dozens of pages.
_GROWTH = 400_000


def _send_at_once() -> None:
    """A message is three small frames. Under Nagle's algorithm, the second can wait 40 ms for the first's receipt."""
    opened = WSHandler.open

    def open_undelayed(self: Any, *arguments: Any, **options: Any) -> Any:
        self.set_nodelay(True)
        return opened(self, *arguments, **options)

    WSHandler.open = open_undelayed  # type: ignore[method-assign]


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
    last, blocks = time.monotonic(), sys.getallocatedblocks()

    def look() -> None:
        nonlocal last, blocks
        due = gc.get_count()[2] and time.monotonic() > last + _OFTEN
        if due and (PRIORITY.idle_seconds() > _PAUSE or sys.getallocatedblocks() > blocks + _GROWTH):
            gc.collect()
            last, blocks = time.monotonic(), sys.getallocatedblocks()

    PeriodicCallback(look, 2000).start()


def tune() -> None:
    _send_at_once()
    take_shortcuts()
    sys.setswitchinterval(0.001)  # After each write to a socket, the event loop waits this long for a busy thread.
    _give_memory_back()
    pd.set_option("mode.string_storage", "python")  # Arrow, if it is installed, is slower for small tables.
    _collect_in_pauses()
