"""A table that is filtered, sorted and paged on the server, so that only the visible rows travel."""

import asyncio
from typing import Any, ClassVar

import numpy as np
import pandas as pd
import panel as pn

from loadlens.core import InputError
from loadlens.dashboard.cards.content import Column, Row, Table, shown_cell
from loadlens.dashboard.state.options import Changes
from loadlens.dashboard.state.selection import Update
from loadlens.dashboard.ui.widgets.component import Component, script_of, web

#: So many are sorted and filtered in no time.
_FEW_ROWS = 2000
#: A column's key, and whether it rises. Columns come and go, so a place would not do.
Sort = tuple[Any, bool]


def _holds(column: pd.Series, word: str) -> np.ndarray:
    codes, values = pd.factorize(column)
    return np.array([*(word in str(value).casefold() for value in values.tolist()), False])[codes]


def _order(table: Table, words: str, sort: Sort | None) -> np.ndarray:
    frame, columns = table.frame, table.columns
    order = np.arange(len(frame)) if table.order is None else table.order
    for word in words.casefold().split():
        found = [_holds(frame[column.key].iloc[order], word) for column in columns if column.show is str]
        order = order[np.any(found, axis=0)] if found else order[:0]
    if sort and any(column.key == sort[0] for column in columns):
        values = pd.Series(frame[sort[0]].array[order], index=order)
        order = values.sort_values(ascending=sort[1], kind="stable").index.to_numpy()
    return order


class TableView(Component):
    _esm = script_of("TableView")
    _stylesheets: ClassVar = [web("base.css", "table.css")]

    _table = Table(pd.DataFrame(), ())
    _sort: Sort | None = None
    _filter = ""
    _page = 0
    _ordered: tuple[Table, object, np.ndarray] | None = None

    def draw(self, table: Table) -> None:
        self._table = table
        self._redraw()

    def prepare(self, table: Table) -> np.ndarray:
        """The positions of the rows as they are shown. A thread may ask first, to spare the event loop."""
        wanted, known = (self._filter, self._sort), self._ordered
        if known is None or known[0] is not table or known[1] != wanted:
            known = self._ordered = table, wanted, _order(table, *wanted)
        return known[2]

    def _reorder(self) -> None:
        async def in_a_thread() -> None:
            await asyncio.to_thread(self.prepare, self._table)
            if self._ordered and self._ordered[1] == (self._filter, self._sort):  # Else another is on its way.
                self._redraw()

        self._page = 0
        pn.state.execute(in_a_thread) if len(self._table.frame) > _FEW_ROWS else self._redraw()

    def _rows(self, positions: np.ndarray) -> list[Row]:
        frame = self._table.frame
        names = frame.columns.tolist()
        together = len(positions) and (np.diff(positions) == 1).all()
        part = frame.iloc[positions[0] : positions[-1] + 1] if together else frame.take(positions)
        return [dict(zip(names, row, strict=True)) for row in part.to_numpy(object).tolist()]

    def _redraw(self) -> None:
        table, order = self._table, self.prepare(self._table)
        self._page = max(min(self._page, (len(order) - 1) // table.rows), 0)
        first = self._page * table.rows
        self._visible = self._rows(order[first : first + table.rows])
        self.display(
            {
                "columns": [
                    [c.label, "wrap" if c.wrap else "" if c.show is str else "number", c.letters] for c in table.columns
                ],
                "rows": [
                    {
                        "name": self._name(row),
                        "cells": [shown_cell(column, row) for column in table.columns],
                        "current": bool(table.current and table.current(row)),
                        "pick": bool(table.pick and table.pick(row)),
                    }
                    for row in self._visible
                ],
                "sort": self._shown_sort(),
                "paged": len(table.frame) > table.rows or bool(self._filter) or table.searched,
                "searched": table.searched,
                "filtered": table.filtered,
                "span": [first, len(order)],
            }
        )

    def _shown_sort(self) -> tuple[int, bool] | None:
        """The place of the sorted column, and whether it rises."""
        keys = [column.key for column in self._table.columns]
        return (keys.index(self._sort[0]), self._sort[1]) if self._sort and self._sort[0] in keys else None

    def on_sort(self, column: int) -> None:
        """Falling for numbers and rising for text, then the other way, then as given."""
        if column >= len(self._table.columns):
            return
        key, rising = self._table.columns[column].key, self._table.columns[column].show is str
        if self._sort == (key, rising):
            self._sort = key, not rising
        elif self._sort == (key, not rising):
            self._sort = None
        else:
            self._sort = key, rising
        self._reorder()

    def on_filter(self, text: str) -> None:
        self._filter = text
        self._reorder()

    def on_page(self, step: int) -> None:
        self._page += step
        self._redraw()

    def waits(self, name: str, arguments: dict[str, Any]) -> bool:
        """A tick may build on the other ticks that the table shows."""
        return name == "edit" and isinstance(arguments["value"], bool)

    def _at(self, row: int, column: int, name: str) -> tuple[Row, Column]:
        """The cell that the user saw. If its row has moved meanwhile, it is found by its `name`."""
        columns = self._table.columns
        named = [place for place, visible in enumerate(self._visible) if self._name(visible) == name]
        if column >= len(columns) or (row not in named and len(named) != 1):
            raise InputError("The table changed just then. Please try again.")
        return self._visible[row if row in named else named[0]], columns[column]

    def _name(self, row: Row) -> str:
        """What tells a row from the others. No tick is part of it, or ticking would make it another row."""
        leading = self._table.columns[:2]
        return "|".join(str(row[column.key]) for column in leading if column.show is str and not column.edit)

    def on_pick(self, row: int, column: int, name: str) -> Changes | Update | None:
        clicked_row, clicked = self._at(row, column, name)
        return (clicked.pick(clicked_row) if clicked.pick else None) or (
            self._table.pick(clicked_row) if self._table.pick else None
        )

    def on_edit(self, row: int, column: int, name: str, value: str | bool) -> Update | None:
        clicked_row, changed = self._at(row, column, name)
        return changed.edit(clicked_row, value) if changed.edit else None
