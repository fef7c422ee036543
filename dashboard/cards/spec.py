"""How a card is declared: a function that fills it, a title and a width."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal

from loadlens.dashboard.cards.content import Card, Table
from loadlens.dashboard.cards.plots import Plot, Traces

Body = Table | Plot | list[Plot] | Traces | None
#: Is given a `View`, or on a page that needs no workbook, a `BaseView`.
Fill = Callable[[Any, Card], Body]
Look = Literal["card", "beside", "bar", "plain"]


@dataclass(frozen=True)
class CardSpec:
    """A card of a page. Cards fill rows, each at least `width` pixels wide; with 0 it has a row to itself."""

    fill: Fill
    title: str
    width: int
    look: Look


def card(title: str, width: int = 0, look: Look = "card") -> Callable[[Fill], CardSpec]:
    """The look `beside` puts the legend beside the chart, `bar` heads a page, and `plain` has no frame."""
    return lambda fill: CardSpec(fill, title, width, look)
