"""Settings of the server's process that keep it quick and small with many users."""

import ctypes
import gc
import sys
from typing import Any

from panel.io.server import WSHandler

#: glibc's number for that setting.
_ARENA_MAX = -8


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


def tune() -> None:
    _send_at_once()
    _give_memory_back()
    gc.freeze()  # Panel collects garbage whenever a user leaves. This spares it the libraries.
