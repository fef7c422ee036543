"""What a user does, and the order in which it takes effect."""

from collections import deque
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Action:
    """`do` gives changes, an `Update`, a link's query or None. It raises `InputError` to refuse."""

    do: Callable[[], Any]
    #: Names the click or key press. One click can both enter a typed value and press a button.
    gesture: object = None
    #: Whether it uses what the page shows, as a download does, and so waits until the page has caught up.
    waits: bool = False
    #: For a typed value: shows beside its field why it is refused. An empty text takes that away.
    refuse: Callable[[str], None] | None = None


Act = Callable[[Action], None]


class ActionQueue:
    """Gives actions to `perform` in the order in which they came. `is_behind` says if the page is being computed."""

    def __init__(self, perform: Act, is_behind: Callable[[], bool]) -> None:
        self._perform, self._is_behind = perform, is_behind
        self._waiting: deque[Action] = deque()

    def add(self, action: Action) -> None:
        self._waiting.append(action)
        self.resume()

    def resume(self) -> None:
        """To be called whenever the page has caught up."""
        while self._waiting and not (self._waiting[0].waits and self._is_behind()):
            self._perform(self._waiting.popleft())
