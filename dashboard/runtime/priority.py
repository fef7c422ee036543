"""Who goes first: long work in the server's threads stands aside for users' short steps."""

import math
import time
from threading import Condition, get_ident

from loadlens.core.model.pace import ON_PAUSE

#: Seconds after which a step counts as long work. Nothing waits for longer at a time.
SHORT = 0.15
#: After a wait, long work goes on for this part of the time that it waited. So it has a quarter of the time at least,
#: however closely the steps follow each other.
TURN = 1 / 3


class Priority:
    def __init__(self) -> None:
        self._changed = Condition()
        self._steps: dict[object, float] = {}

    def begin(self, step: object) -> None:
        with self._changed:
            now = time.monotonic()
            self._steps = {other: at for other, at in self._steps.items() if at > now - SHORT} | {step: now}

    def end(self, step: object) -> None:
        with self._changed:
            self._steps.pop(step, None)
            self._changed.notify_all()

    def _clear(self) -> bool:
        return max(self._steps.values(), default=-math.inf) < time.monotonic() - SHORT

    def give_way(self, after: float = 0.0) -> None:
        """From so many seconds on, this thread waits at each `pause` while a short step is under way."""
        free, thread = time.monotonic() + after, get_ident()

        def wait() -> None:
            nonlocal free
            # The event loop inherits a thread's context with each of its callbacks, and must never wait.
            if self._steps and get_ident() == thread and (now := time.monotonic()) > free:
                with self._changed:
                    self._changed.wait_for(self._clear, SHORT)
                resumed = time.monotonic()
                free = resumed + TURN * (resumed - now)

        ON_PAUSE.set(wait)


PRIORITY = Priority()
