"""What a user has changed in a draft."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

import msgspec

#: A column of the Runs table that can be set for many runs at once.
RunColumn = Literal["dlc", "wsp", "wdir", "exclude"]
#: Cells by the row's name, and then by column. An empty text clears a cell.
Cells = Mapping[str, Mapping[str, str]]


@dataclass(frozen=True)
class RunRule:
    """Gives a `value` to the run with this `path`, to those of this `dlc`, or to those with all these `words`."""

    column: RunColumn
    value: str
    path: str = ""
    words: str = ""
    dlc: str = ""

    def fits(self, path: str, dlc: object) -> bool:
        if self.path or self.dlc:
            return path == self.path if self.path else dlc == self.dlc
        return all(word in path.casefold() for word in self.words.casefold().split())


@dataclass(frozen=True)
class Corrections:
    """`sources` has the source that a tag is to take first. `runs` apply in their order.

    A sensor that the draft does not propose is added by its cells, and one that it does is `dropped` by its name.
    `confirmed` are the keys of the questions that have been answered with yes.
    """

    sources: Mapping[str, str] = field(default_factory=dict)
    runs: tuple[RunRule, ...] = ()
    dlcs: Cells = field(default_factory=dict)
    sensors: Cells = field(default_factory=dict)
    dropped: tuple[str, ...] = ()
    variables: Mapping[str, str] = field(default_factory=dict)
    confirmed: tuple[str, ...] = ()

    @classmethod
    def of(cls, plain: object) -> "Corrections":
        """From the lists and mappings of JSON. Raises `ValueError` for any others."""
        try:
            return msgspec.convert(plain, cls)
        except msgspec.ValidationError as error:
            raise ValueError(error) from error
