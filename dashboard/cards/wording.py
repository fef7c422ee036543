"""Messages as a page gives them. Its user has no shell, and no business with the server's folders."""

import os
import re
import tempfile
from collections.abc import Iterable
from dataclasses import replace
from functools import lru_cache
from pathlib import Path
from typing import TypeVar

import pandas as pd

from loadlens.core.model.advice import for_pages
from loadlens.dashboard.cards.content import Card, Table
from loadlens.dashboard.runtime.catalogue import Catalogue

T = TypeVar("T")

#: The columns in which the core's frames hold messages.
_MESSAGE_COLUMNS = frozenset({"message", "problem", "caution", "detail"})


def _private_folders() -> list[Path]:
    """Where the server keeps stores, scenarios and uploads that have no place under the served folder."""
    chosen = [Path(folder) for name in ("LOADLENS_CACHE", "LOADLENS_DATA") if (folder := os.environ.get(name))]
    return [*chosen, Path(tempfile.gettempdir()), Path(os.path.expanduser("~"))]  # noqa: PTH111 - it never raises


class Wording:
    """Rewrites messages for pages: paths go by their place below the served `root`, and advice needs no shell.

    A path in one of the `others`, which are folders that are served too, goes by that folder's name. A
    relative `root` is the command line's, whose user has a shell and gave the paths: then nothing is rewritten.
    """

    def __init__(self, root: Path, others: Iterable[Path] = ()) -> None:
        self._served = root.is_absolute()
        shown: dict[Path, str] = dict.fromkeys(_private_folders(), "…")
        for served in (root, root.resolve()):
            shown |= {above: os.path.relpath(above, served) for above in served.parents}
        shown |= {folder: folder.name for folder in others if not folder.is_relative_to(root.resolve())}
        shown |= {root: "", root.resolve(): ""}
        self._shown = {str(folder): name for folder, name in shown.items() if folder.is_absolute() and folder.name}
        longest_first = "|".join(map(re.escape, sorted(self._shown, key=len, reverse=True)))
        self._folder = re.compile(rf"(?<![\w./\\-])({longest_first})(?:([/\\])|(?![\w-]|\.\w))")

    def _short(self, match: re.Match[str]) -> str:
        name, separator = self._shown[match[1]], match[2] or ""
        if name:
            return name + separator
        return "" if separator else "the served folder"

    def text(self, message: str) -> str:
        return self._folder.sub(self._short, for_pages(message)) if self._served else message

    def frame(self, frame: pd.DataFrame) -> pd.DataFrame:
        """The frame with its messages rewritten. Most frames have none, and are given back as they are."""
        changed = {}
        for column in _MESSAGE_COLUMNS.intersection(frame.columns.tolist()):
            cells = frame[column].tolist()
            messages = {cell for cell in cells if isinstance(cell, str)}
            if rewritten := {message: text for message in messages if (text := self.text(message)) != message}:
                changed[column] = [rewritten.get(cell, cell) for cell in cells]
        return frame.assign(**changed) if changed else frame

    def card(self, card: Card, body: T) -> T:
        """Rewrite a card's messages and its download in place, and give its body with a table's messages rewritten."""
        card.messages = [(tone, self.text(message)) for tone, message in card.messages]
        if card.frame is not None:
            card.frame = self.frame(card.frame)
        if isinstance(body, Table) and any(column.key in _MESSAGE_COLUMNS for column in body.columns):
            return replace(body, frame=self.frame(body.frame))
        return body


@lru_cache(4)
def wording_of(catalogue: Catalogue) -> Wording:
    """How the users of this library are told things."""
    return Wording(catalogue.root, [*catalogue.allowed.folders, *filter(None, [catalogue.store])])
