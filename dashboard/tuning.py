"""Settings of the server's process that keep it quick and small with many users."""

import ctypes
import gc
import sys
from typing import Any

import pandas as pd
from panel.io.server import WSHandler
from panel.io.state import state

#: glibc's number for that setting.
_ARENA_MAX = -8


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


def tune() -> None:
    _send_at_once()
    _count_no_callbacks()
    _give_memory_back()
    pd.set_option("mode.string_storage", "python")  # Arrow, if it is installed, is slower for small tables.
    gc.freeze()  # Panel collects garbage whenever a user leaves. This spares it the libraries.
