"""The scatter table that weights the runs, the damage over it, and another table in its place."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import param

from loadlens.core import InputError
from loadlens.core.model.scatter import ScatterTable, in_rising_order, show_level
from loadlens.core.workbook.scatter.table import MAX_BYTES, as_pasted
from loadlens.dashboard.cards.columns import SHARE, change_column, numbers
from loadlens.dashboard.cards.content import Card, Column, Control, Empty, Key, Row, Table, Tile, choose
from loadlens.dashboard.cards.conventions import state_cautions, state_edits
from loadlens.dashboard.cards.links import list_runs
from loadlens.dashboard.cards.page import LONG, Page, Part, Section, call
from loadlens.dashboard.cards.parts import rated_lives
from loadlens.dashboard.cards.plots import Axis, Plot, blocks, points
from loadlens.dashboard.cards.sensors import focus, marked
from loadlens.dashboard.cards.spec import card
from loadlens.dashboard.cards.tiles import covered_tile
from loadlens.dashboard.state.options import OF_WORKBOOK, Changes, Options
from loadlens.dashboard.state.selection import Selection, Update, Upload
from loadlens.dashboard.state.tracking import cached
from loadlens.dashboard.state.view import View
from loadlens.dashboard.style.colours import ACCENT, INK, MAIN
from loadlens.dashboard.style.text import exact, percent, small_percent

#: An uploaded table stays in the page's link, and so has at most so many characters.
MOST_CHARACTERS = 16_000


class ScatterOptions(Options):
    layer = param.String(metadata=OF_WORKBOOK, doc="The value of a table's third tag that is drawn. By default, all.")


def _table(view: View) -> ScatterTable:
    if view.design.basis.scatter is None:
        raise Empty(
            "No scatter table weights these runs. Paste one into a sheet Scatter, such as Hs by Tp, and write Scatter "
            "in the _dist cells of its tags in the DLC sheet."
        )
    return view.design.basis.scatter


def _swap(table: dict[str, str] | None) -> Update:
    def update(selection: Selection) -> Changes:
        others = {kind: edits for kind, edits in selection.edits.items() if kind != "scatter"}
        return {"edits": others | ({"scatter": table} if table else {}), "layer": ""}

    return update


def _offer_tables(view: View, card: Card) -> None:
    stated, current = view.design.original.basis, view.edits.get("scatter", {})
    assert stated.scatter
    tables: dict[str, Any] = {name: {name: ""} for name in stated.scatter_sheets} | {stated.scatter.name: None}
    tables |= dict.fromkeys(current, current)

    def take(upload: Upload) -> Update:
        if len(text := as_pasted(upload.name, upload.data, stated.cases)) > MOST_CHARACTERS:
            raise InputError(
                f"{upload.name} has {len(text):,} characters, and a link holds {MOST_CHARACTERS:,}. Add it to the "
                "workbook as a sheet whose name starts with Scatter, and choose it here."
            )
        return _swap({upload.name: text})

    chosen, names = next(iter(current), stated.scatter.name), {name: name for name in tables}
    card.controls.append(Control("select", "Table", lambda name: _swap(tables[name]), chosen, names))
    card.controls.append(Control("upload", "Upload another", take, MAX_BYTES // 10**6))


def _subject(view: View) -> dict[str, Any]:
    """The detail or else the sensor whose damage is shared out, as an argument of `Project.scatter`."""
    sensors, details = marked(view, "fatigue"), view.design.details
    if view.detail in details or (details and not sensors):
        return {"detail": view.detail if view.detail in details else next(iter(details))}
    return {"sensor": focus(view, "fatigue")} if sensors else {}


def _cells(view: View) -> pd.DataFrame:
    return view.project.scatter(**_subject(view))


def _tag_columns(view: View, cells: pd.DataFrame) -> dict[str, str]:
    return dict(zip(_table(view).tags, cells.columns, strict=False))


@card("Scatter", look="bar")
def scatter_bar(view: View, card: Card) -> None:
    table = _table(view)
    state_edits(view, card)
    state_cautions(view, card, "fatigue")
    card.messages += [("warning", remark.message) for remark in table.remarks if remark.severity == "warning"]
    card.note = f"{table.name}: the joint frequencies of {', '.join(table.tags)}"
    subjects = {f"sensor {name}": {"sensor": name, "detail": ""} for name in marked(view, "fatigue")}
    subjects |= {f"detail {name}": {"detail": name} for name in view.design.details}
    for kind, name in _subject(view).items():
        names = {key: key.removeprefix("sensor ") for key in subjects}
        card.controls = [Control("select", "Damage of", subjects.__getitem__, f"{kind} {name}", names)]
    _offer_tables(view, card)
    cells = view.project.scatter()
    empty = cells["missing"].to_numpy() > 0
    share = f"{small_percent(cells['frequency'].to_numpy()[empty].sum())} of the time" if empty.any() else ""
    card.tiles = [Tile("Cells that lack a run", f"{empty.sum()} of {len(cells)}", share, "error")]
    card.tiles.append(covered_tile(view.project.coverage))


def _places(levels: pd.Series, order: pd.Series, label: str) -> tuple[np.ndarray, Axis]:
    """Each level's place on an axis that has all of them in their order."""
    names = list(dict.fromkeys(order.tolist()))
    ticks = {float(at): show_level(names[at]) for at in range(0, len(names), 1 + len(names) // 20)}
    return pd.Index(names).get_indexer(pd.Index(levels)), Axis(label, bounds=(-0.5, len(names) - 0.5), ticks=ticks)


def _in_order(view: View, cells: pd.DataFrame, tag: str) -> pd.Series:
    table, column = _table(view), cells[_tag_columns(view, cells)[tag]]
    levels = in_rising_order(cell[table.tags.index(tag)] for cell in table.cells)
    return pd.Series(levels if column.dtype.kind == "f" else list(map(show_level, levels)))


@card("Frequency and damage", 560)
def scatter_map(view: View, card: Card) -> Plot:
    tags, ink = sorted(card.needs(_table, view).tags, key="wsp".__eq__), INK[view.theme]
    cells, subject = card.take_result(cached(view, _cells)), _subject(view)
    columns, drawn, only = _tag_columns(view, cells), tags[:2], dict[str, Any]()
    card.note = f"{''.join(subject.values())}{'. ' * bool(subject)}A click lists a cell's runs"
    shown = cells.assign(share=cells.get("share", 0.0))
    if tags[2:]:
        layers = {"": "All"} | {(name := show_level(level)): name for level in _in_order(view, cells, tags[2])}
        card.controls = [choose("select", tags[2], "layer", view.layer if view.layer in layers else "", layers)]
        if view.layer and view.layer in layers:
            shown, only = shown[shown[columns[tags[2]]].map(show_level) == view.layer], {tags[2]: view.layer}
    shown = shown.groupby([columns[tag] for tag in drawn], as_index=False)[["frequency", "share", "missing"]].sum()
    (y, rows), (x, across) = (
        _places(shown[columns[tag]], _in_order(view, cells, tag), tag) for tag in (drawn[0], drawn[-1])
    )
    if len(drawn) == 1:
        y, rows = 0 * y, Axis(bounds=(-0.5, 0.5))
    frequency, share, lacking = (
        shown["frequency"].to_numpy(),
        shown["share"].to_numpy(),
        shown["missing"].to_numpy() > 0,
    )
    levels = {tag: shown[columns[tag]].tolist() for tag in drawn}
    tips = {**levels, "Frequency [%]": 100 * frequency, "Share of damage [%]": 100 * share}

    def pick(cell: int) -> Changes:
        return list_runs(**subject, tags={tag: values[cell] for tag, values in levels.items()} | only)

    edges = {"left": x - 0.48, "right": x + 0.48, "bottom": y - 0.48, "top": y + 0.48}
    largest = min(44, 340 / (y.max() + 1), 520 / (x.max() + 1))
    marks = [
        blocks(tips, pick, **edges, fill_color=MAIN, fill_alpha=0.06 + 0.8 * np.sqrt(frequency / frequency.max())),
        points(x=x, y=y, size=largest * np.sqrt(share / (share.max() or 1)), fill_color=ACCENT, fill_alpha=0.9),
        points(x=x[lacking], y=y[lacking], marker="x", size=0.6 * largest, line_color=ink, line_width=2),
    ]
    card.legend = [Key("Frequency, up to", MAIN, percent(frequency.max(), 3))]
    card.legend += [Key("Share of the damage, up to", ACCENT, percent(share.max(), 3), "dot")] if subject else []
    card.legend += [Key("× lacks a run", "transparent")] if lacking.any() else []
    return Plot(marks, across, rows, height=420)


@card("Cells", 420)
def scatter_cells(view: View, card: Card) -> Table:
    card.needs(_table, view)
    cells, subject = card.take_result(cached(view, _cells)), _subject(view)
    card.note, tags = "Those that lack a run first, then by damage", _tag_columns(view, cells)

    def pick(row: Row) -> Changes:
        return list_runs(**subject, tags={tag: row[column] for tag, column in tags.items()})

    columns = [Column(column, tag, show_level) for tag, column in tags.items()]
    columns += [Column("frequency", "Frequency", small_percent), Column("runs", "Runs", exact)]
    if cells["missing"].any():
        columns.append(Column("missing", "Missing", exact, tone=lambda row: "error" if row["missing"] else "muted"))
    size = np.nan_to_num(cells["share" if subject else "frequency"].to_numpy())
    columns += [replace(SHARE, bar=lambda row: row["share"] / (size.max() or 1))] if subject else []
    order = np.lexsort((-cells["frequency"].to_numpy(), -size, cells["missing"].to_numpy() == 0))
    return Table(cells, columns, pick, rows=13, order=order)


@card("Against the workbook's table")
def swap_effect(view: View, card: Card) -> Table | None:
    card.hidden = "scatter" not in view.edits
    if card.hidden:
        return None
    card.note, table = "With the same wind, lifetime and other edits", view.design.original.basis.scatter
    assert table
    sides, parts = (view.project.edit(scatter={table.name: ""}), view.project), []
    if sensors := marked(view, "fatigue"):
        before, now = sides[0].fatigue(sensors), card.warn(sides[1].fatigue(sensors))
        parts.append({"name": sensors, "what": "DEL [" + now["unit"] + "]", "before": before["del"], "now": now["del"]})
    if view.design.rated:
        before, now = rated_lives(view, sides[0]), card.warn(rated_lives(view, sides[1]))
        parts.append({"name": now["detail"], "what": "Life [years]", "before": before["life"], "now": now["life"]})
    card.messages += [("warning", f"With {table.name}: {caution}") for caution in sides[0].cautions("fatigue")]
    if not parts:
        raise Empty("The workbook has no fatigue sensor and no detail.")
    frame = pd.concat(map(pd.DataFrame, parts), ignore_index=True)
    card.frame = frame = frame.assign(change=frame["now"] / frame["before"] - 1)
    head = [Column("name", "Name"), Column("what", "Quantity")]
    trend = change_column("change", lambda row: row["what"].startswith("Life"))
    return Table(frame, [*head, *numbers(before=table.name, now=_table(view).name), trend])


def _parts(view: View) -> Iterator[Part]:
    yield from (
        Part(scatter_bar),
        Part(scatter_map, in_sheets=False),
        Part(scatter_cells, most=LONG),
        Part(swap_effect),
    )


def _lacks(view: View) -> str:
    return "" if view.design.basis.scatter else "no scatter table weights the runs"


def _script(view: View) -> list[str]:
    return [call("scatter", **_subject(view))] if _table(view) else []


PAGE = Page(
    "scatter",
    "Fatigue",
    [scatter_bar, scatter_map, scatter_cells, swap_effect],
    options=ScatterOptions,
    sections=[Section(81, "scatter", "Scatter table", _parts, _lacks, optional=True)],
    script=_script,
)
