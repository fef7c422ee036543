"""What a card can show, as plain data. Pages make these in a worker thread, and widgets draw them."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Literal, NamedTuple, TypeVar

import numpy as np
import pandas as pd

from loadlens.core import InputError
from loadlens.core.results.surface.unfollowed import unfollowed_in
from loadlens.dashboard.runtime.jobs import Job
from loadlens.dashboard.state.options import Changes
from loadlens.dashboard.state.selection import Update

T = TypeVar("T")
V = TypeVar("V")

Row = Mapping[Any, Any]
Tone = Literal["", "muted", "strong", "gap", "up", "down", "warning", "error", "guess"]


class Empty(Exception):
    """A card has nothing to show, and nothing is wrong. The message says how to get something."""


class Waiting(Exception):
    """A card waits for a job in the background."""

    def __init__(self, message: str, job: Job[Any]) -> None:
        super().__init__(message)
        self.job = job


class Download(NamedTuple):
    name: str
    data: bytes


@dataclass(frozen=True)
class Column:
    """A column of a table. `show` makes a value text; all but `str` stand on the right.

    The callables are given the row. `shade` tints the cell, from −1 (red) to 1 (blue). `bar` draws a bar in it.
    `pick` is a click on it. `edit` is also given the typed text, or for a column of booleans the new state.
    `letters` is how many fit its fields, if they are for more than a number.
    """

    key: Any
    label: str
    show: Callable[[Any], str] = str
    colour: Callable[[Row], str | None] | None = None
    tone: Callable[[Row], Tone] | None = None
    shade: Callable[[Row], float] | None = None
    bar: Callable[[Row], float] | None = None
    suffix: Callable[[Row], str] | None = None
    tip: Callable[[Row], str] | None = None
    pick: Callable[[Row], Changes | Update | None] | None = None
    edit: Callable[[Row, Any], Update] | None = None
    editable: Callable[[Row], object] | None = None
    wrap: bool = False
    blank: str = ""
    letters: int = 0

    @cached_property
    def looks(self) -> list[tuple[str, Callable[[Row], Any]]]:
        return [(name, look) for name in ("colour", "tone", "tip", "shade", "bar") if (look := getattr(self, name))]


@dataclass(frozen=True)
class Table:
    frame: pd.DataFrame
    columns: Sequence[Column]
    pick: Callable[[Row], Changes | Update | None] | None = None
    current: Callable[[Row], bool] | None = None
    rows: int = 12
    #: When this changes, it is another table, which starts at its first rows.
    key: object = None
    #: Whether its filter stands above it, always.
    searched: bool = False
    #: False where the card has a filter of its own.
    filtered: bool = True
    #: The positions of the rows, as they are shown until the user sorts them.
    order: np.ndarray | None = None


class Tile(NamedTuple):
    label: str
    value: str
    note: str = ""
    tone: Tone = ""
    #: The page that a click on its value opens.
    page: str = ""


class Key(NamedTuple):
    """An entry of a legend."""

    label: str
    colour: str
    value: str = ""
    mark: Literal["box", "line", "dashed", "ring", "up", "down", "dot"] = "box"
    pick: Changes | None = None


@dataclass(frozen=True)
class Control:
    """A control in a card's heading.

    `apply` is given the chosen key, the typed text, the `Upload` or None. An upload's `value` is its limit in MB.
    A `text` is sent on leaving its field, and a `save` only by Enter or its button. A `formula` is a long
    `text`. A `task` is a page's main button, and its `apply` may take time. `hint` stands in an empty field.
    """

    kind: Literal[
        "segments",
        "select",
        "chips",
        "number",
        "text",
        "formula",
        "save",
        "button",
        "task",
        "download",
        "upload",
        "copy",
    ]
    label: str
    apply: Callable[[Any], Changes | Update | Download | str]
    value: Any = None
    choices: Mapping[Any, str] = field(default_factory=dict)
    hint: str = ""


def choose(
    kind: Literal["segments", "select", "chips"], label: str, name: str, value: Any, choices: Mapping[Any, str]
) -> Control:
    """A control that sets one option."""
    return Control(kind, label, lambda chosen: {name: chosen}, value, choices)


def button(label: str, changes: Changes | Update) -> Control:
    return Control("button", label, lambda _: changes)


@dataclass
class Card:
    """All of a card but its body. What a page has filled in before an error is still shown."""

    title: str
    note: str = ""
    controls: list[Control] = field(default_factory=list)
    legend: list[Key] = field(default_factory=list)
    tiles: list[Tile] = field(default_factory=list)
    messages: list[tuple[Tone, str]] = field(default_factory=list)
    progress: tuple[int, int] | None = None
    #: What `progress` counts.
    counted: str = "runs read"
    #: A file that the browser saves as the card is shown.
    download: Download | None = None
    frame: pd.DataFrame | None = None
    #: In place of a large `frame`: makes it when it is downloaded.
    make_frame: Callable[[], pd.DataFrame] | None = None
    hidden: bool = False
    #: Whether it is on a page, which fills it again for as long as it has a `progress`.
    live: bool = False
    #: The pages of its group, for a card that heads a page.
    pages: Sequence[str] = ()
    #: Shown if the card fails.
    fallback: Table | None = None

    def say(self, tone: Tone, message: str) -> None:
        if (tone, message) not in self.messages:
            self.messages.append((tone, message))

    def needs(self, get: Callable[[V], T], view: V) -> T:
        """What the whole page rests on. If that fails, the page's heading says why, and this card stays away."""
        self.hidden = True
        result = get(view)
        self.hidden = False
        return result

    def warn(self, frame: pd.DataFrame) -> pd.DataFrame:
        """Say what is missing from a result, and why."""
        for problem in _problems(frame):
            self.say("error", problem)
        for message in unfollowed_in(frame):
            self.say("warning", message)
        left_out = frame["left_out"].to_numpy() if "left_out" in frame else np.zeros(0)
        if count := int(left_out.max(initial=0)):
            several = count > left_out.min()
            runs = f"{'For some sensors, up to ' if several else ''}{count} run{'s are' if count > 1 else ' is'}"
            self.say("warning", f"{runs} left out for lack of a usable value. The Quality page says why.")
        return frame

    def take_result(self, frame: pd.DataFrame) -> pd.DataFrame:
        """Take a result as the card's own, and its download. One that is nothing but problems is refused."""
        self.frame = self.warn(frame)
        if self.messages and (problems := _problems(frame)) and frame["problem"].notna().all():
            raise InputError(problems[0])
        return frame


def _problems(frame: pd.DataFrame) -> list[str]:
    return [
        problem
        for problem in dict.fromkeys(frame["problem"].tolist() if "problem" in frame else ())
        if isinstance(problem, str)
    ]


def shown_cell(column: Column, row: Row) -> dict[str, Any] | str:
    value = row[column.key]
    missing = value is None or value != value
    cell: dict[str, Any] = {"text": column.blank if missing else column.show(value)}
    if column.suffix and not missing:
        cell["text"] += column.suffix(row)
    for name, look in column.looks:
        value_of_look = look(row)
        if value_of_look and value_of_look == value_of_look:
            cell[name] = (
                value_of_look if isinstance(value_of_look, str) else round(min(max(float(value_of_look), -1), 1), 3)
            )
    if column.pick and column.pick(row):
        cell["pick"] = True
    if column.edit and (column.editable is None or column.editable(row)):
        cell["edit"] = bool(value) if isinstance(value, bool | np.bool_) else "text"
    return cell if len(cell) > 1 else cell["text"]
