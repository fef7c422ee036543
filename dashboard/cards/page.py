"""How a page is declared: its cards, its options, its sections of the report and its script."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, NamedTuple

import pandas as pd

from loadlens.dashboard.cards.content import Card, Column, Table
from loadlens.dashboard.cards.plots import Plot
from loadlens.dashboard.cards.sensors import has_dlc, marked
from loadlens.dashboard.cards.spec import CardSpec
from loadlens.dashboard.state.options import Changes, Options
from loadlens.dashboard.state.view import BaseView, View

#: Rows that a document prints of a table which can have one for every run.
LONG = 200


@dataclass(frozen=True)
class Part:
    """A card under some `changes` of the options, for one `sensor` or for all.

    A spreadsheet gets a table, or the `columns` of a figure's frame. It gets no other figure, and only it gets
    a part that is not `printed`.
    """

    spec: CardSpec
    sensor: str = ""
    name: str = ""
    changes: Changes = field(default_factory=dict)
    columns: list[Column] | None = None
    in_sheets: bool = True
    printed: bool = True
    most: int | None = None
    variant: str = ""

    @property
    def subject(self) -> str:
        return "" if self.spec.look == "bar" else self.name or self.spec.title

    @property
    def about(self) -> str:
        return self.sensor + self.variant

    @property
    def title(self) -> str:
        return " – ".join(filter(None, (self.subject, self.about)))


def figure_part(
    spec: CardSpec, sensor: str = "", name: str = "", columns: list[Column] | None = None, **changes: Any
) -> Part:
    return Part(spec, sensor, name, changes, columns, in_sheets=columns is not None)


def _lacks_sensors(load: str, marks: dict[str, str], view: View) -> str:
    if not marked(view, *marks):
        return f"no {'chosen ' if view.sensors else ''}sensor is marked {' or '.join(marks.values())}"
    return "" if has_dlc(view, load) else f"no included DLC has {load or 'U or F'} under Load"


def needs_sensors(load: str, **marks: str) -> Callable[[View], str]:
    """The `lacks` of a section that needs a DLC of this load, and a sensor with one of these marks."""
    return partial(_lacks_sensors, load, marks)


class Section(NamedTuple):
    """A section of the report. They are printed in the order of their `place`, and `key` names one in a link.

    `lacks` says why it has nothing, if so. An `optional` one is not missed on the title page when it is left out.
    In a `paged` one, each sensor starts a page. The functions go to a worker process, so none can be a lambda.
    """

    place: int
    key: str
    title: str
    parts: Callable[[View], Iterator[Part]]
    lacks: Callable[[View], str] | None = None
    optional: bool = False
    paged: bool = False

    def why_empty(self, view: View) -> str:
        return self.lacks(view) if self.lacks else ""


#: By key, in the order of the report.
Sections = Mapping[str, Section]


@dataclass(frozen=True)
class Page:
    """All that the dashboard knows of a page.

    `slug` names it in a link, and never changes. `group` is its tab in the header. `script` gives the calls of
    `Project` that print what it shows. A page with a `sidebar` of its own needs no workbook. `leave` frees what
    it has put in a user's cache, when they go to another page.
    """

    slug: str
    group: str
    cards: Sequence[CardSpec]
    options: type[Options] | None = None
    sections: Sequence[Section] = ()
    script: Callable[[View], list[str]] | None = None
    sidebar: Sequence[CardSpec] | None = None
    leave: Callable[[BaseView], None] = lambda _: None


def table_of(spec: CardSpec, view: View, card: Card) -> Table:
    table = spec.fill(view, card)
    assert isinstance(table, Table)
    return table


def side_by_side_plots(view: View, card: Card, plots: dict[str, tuple[CardSpec, Changes]]) -> list[Plot]:
    """Several cards' plots as one figure, by their titles. The legend is the last one's."""
    drawn, frames = [], []
    for title, (spec, changes) in plots.items():
        plot = spec.fill(view.with_changes(**changes), card)
        assert isinstance(plot, Plot)
        drawn.append(replace(plot, title=title, legend=card.legend if plot.square else ()))
        frames.append(card.frame)
    card.frame = pd.concat(dict(zip(plots, frames, strict=True)), names=["part"]).reset_index(0)
    return drawn


def call(function: str, *arguments: object, **keywords: object) -> str:
    """A call as Python source, for a page's script. Keywords that are None are left out."""
    given = [*map(repr, arguments), *(f"{name}={value!r}" for name, value in keywords.items() if value is not None)]
    return f"{function}({', '.join(given)})"
