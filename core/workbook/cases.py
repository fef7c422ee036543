"""The DLC sheet."""

import re
from collections.abc import Collection, Iterator
from typing import Literal

from loadlens.core.model.basis import ANY_RECORD, LoadCase
from loadlens.core.model.errors import Cell, InputError, suggestion
from loadlens.core.workbook.naming import dlc_id
from loadlens.core.workbook.sheet_table import Problems, Row, SheetTable
from loadlens.core.workbook.spreadsheet.grid import Grid
from loadlens.core.workbook.surface import check_surface, surface_tags
from loadlens.core.workbook.tags import check_weights, read_tags, tag_columns, wind_bins
from loadlens.core.workbook.unread import remark_default, remark_distributions
from loadlens.core.workbook.values import FACTOR, NO, NOT_NEGATIVE, POSITIVE, YES, choice
from loadlens.core.workbook.variables import Variables

Characteristic = Literal["max", "mean", "upper_half"]

COLUMNS = (
    "DLC",
    "Load",
    "PSF",
    "DLC_dist",
    "WSP",
    "WSP_dist",
    "WSP_edges",
    "Settling",
    "Duration",
    "Characteristic",
    "Group",
    "Measured",
    "Surface",
)
#: A factor beyond these is used, with a warning.
USUAL_PSF = (0.5, 5.0)
_AVERAGED: dict[str, Characteristic] = {"u_mw": "mean", "u_umw": "upper_half"}
_LOAD = r"u_umw|u_mw|ultimate|fatigue|u|f"


def case_table(grid: Grid, report: Problems) -> SheetTable:
    return SheetTable.find(grid, (*COLUMNS, "Name"), report)


def id_column(table: SheetTable) -> str:
    return "name" if "name" in table.columns and "dlc" not in table.columns else "dlc"


def used_columns(table: SheetTable) -> list[str]:
    """The keys of the columns that bear on a result."""
    tags = [key for tag in tag_columns(table) for key in (tag, f"{tag}_dist")]
    return [*(name.casefold() for name in COLUMNS), id_column(table), *tags]


def check_header(table: SheetTable) -> bool:
    others = [key for key in table.columns if key not in map(str.casefold, COLUMNS)]
    values = [table.heading(key).text for key in others if not key.endswith("_dist")]
    for key in others:
        tag = key.removesuffix("_dist")
        if tag not in table.columns:
            hint = suggestion(key, [f"{name}_dist" for name in ("DLC", "WSP", *values)])
            message = f"there is no column '{tag}' with the values to distribute.{hint or ' Add it.'}"
            table.report.problem(table.heading(key), message)
    known = [name for name in COLUMNS if name != "DLC" or "name" not in table.columns]
    known += [key for key in others if key in used_columns(table) or key.endswith("_dist")]
    known += [f"{name}_dist" for name in values]
    # Waves alone may load a device, and then a scatter table weights its runs.
    has_scatter = any(text.casefold() == "scatter" for cells in table.grid.rows.values() for text in cells.values())
    required = [("DLC", "Name"), ("Load",)] if has_scatter else [("DLC", "Name"), ("Load",), ("WSP",)]
    return table.check_header([*known, id_column(table)], required)


def case_rows(table: SheetTable) -> Iterator[Row]:
    """The rows that are DLCs, without descriptions, totals, headings and notes."""
    key = id_column(table)
    used = [other for other in used_columns(table) if other not in (key, "dlc")]
    for row in table.rows([key, *used]):
        name = row.text(key)
        if re.fullmatch(r"(?i)dlc\s*x+|(totals?|sum):?", name):
            continue
        if not row.has(key):
            if any(row.has(other) and not re.match("(?i)total|sum", row.text(other)) for other in ("load", "wsp")):
                row.problem(key, "the row has no DLC id. Give one, or clear the row.")
        elif any(map(row.has, used)) or re.fullmatch(r"\d\w*", dlc_id(name)):
            yield row
        else:
            row.remark("skipped_row", key, "the row is taken for a heading or a note.", "info")


def read_cases(table: SheetTable, variables: Variables, listed: Collection[str]) -> tuple[LoadCase, ...]:
    """`listed` are the DLCs whose probabilities the Runs sheet gives."""
    cases: dict[str, LoadCase] = {}
    rows = list(case_rows(table))
    factored = any(row.has("psf") for row in rows)
    read = [(row, _case(row, variables)) for row in rows]
    remark_default([row for row, case in read if case.ultimate], used_columns(table), "PSF", "1")
    remark_distributions([row for row, case in read if case.fatigue], used_columns(table))
    for row, case in read:
        if case.fatigue:
            check_weights(row, case.tags, case.id in listed, case.surface)
        if case.surface:
            check_surface(row, case, case.id in listed)
        if case.measured and not case.wind_bins and not table.report.has_problems(table.grid):
            row.problem("wsp", "measured records are sorted into wind bins. Give their centres, such as 4:1:20.")
        if case.measured and case.scatter_tags:
            row.problem("measured", "a bin's records weigh alike, and take no scatter table. Clear one of the two.")
        if case.measured and case.id in listed:
            row.problem("measured", "a bin's records weigh alike. Clear their probabilities in the Runs sheet.")
        if case.ultimate and factored and not row.has("psf"):
            row.remark("psf", "psf", f"DLC {case.id} has no PSF, unlike others, so its loads take 1. Write its PSF.")
        if case.ultimate and not USUAL_PSF[0] <= case.psf <= USUAL_PSF[1]:
            row.remark("psf", "psf", f"a PSF of {case.psf:g} is far from the usual ones. Check its decimal mark.")
        if case.id and case.id in cases:
            first = cases[case.id].cells["dlc"].address
            row.problem(id_column(table), f"{first} is DLC {case.id} too. Give each row its own id.")
        cases.setdefault(case.id, case)
    if not rows and not table.report.has_problems(table.grid):
        table.report.problem(Cell(table.grid.name, ""), "there is no DLC below the header. Add a row for each.")
    return tuple(cases.values())


def _id(text: str) -> str:
    bare = dlc_id(text)
    if not re.fullmatch(r"\w[\w-]{0,49}", bare):
        raise InputError("this is no DLC id. Write it as 12, 1.2 or DLC22b, and other words under Description.")
    return bare


def _load(text: str) -> frozenset[str]:
    """`u` and `f`, and the words that ask for an averaged extreme."""
    bare = re.sub(r"[\s/,;+&]|\band\b", "", text.casefold())
    words = re.findall(_LOAD, bare)
    if "".join(words) != bare or not words or len(set(words) & set(_AVERAGED)) > 1:
        raise InputError("write U for ultimate, F for fatigue or U/F for both. U_mw and U_umw also mean U.")
    return frozenset(words) | {word[0] for word in words}


def _characteristic(row: Row, load: Collection[str]) -> Characteristic:
    implied: Characteristic | None = next((_AVERAGED[word] for word in load if word in _AVERAGED), None)
    options: tuple[Characteristic, ...] = ("max", "mean", "upper_half")
    given = row.read("characteristic", choice(options), None)
    if given and implied and given != implied:
        row.problem("characteristic", f"{row.cell('load')} means {implied}. Make the two agree.")
    return given or implied or "max"


def _measured(text: str) -> str:
    if text.casefold() in YES | NO:
        return ANY_RECORD if text.casefold() in YES else ""
    return text.replace("\\", "/").removeprefix("./").rstrip("/")


def _case(row: Row, variables: Variables) -> LoadCase:
    key, number = id_column(row.table), variables.number
    dlc = row.read(key, _id, "")
    load: frozenset[str] = row.read("load", _load, frozenset())
    return LoadCase(
        id=dlc,
        description=row.label("description") or row.label("type"),
        ultimate="u" in load,
        fatigue="f" in load,
        psf=row.read("psf", FACTOR.parser(number), 1.0),
        tags=read_tags(row, dlc, variables),
        settling=row.read("settling", NOT_NEGATIVE.parser(number), 0.0),
        duration=row.read("duration", POSITIVE.parser(number), None),
        characteristic=_characteristic(row, load),
        group=row.read("group", choice(("case", "wsp", "dlc")), "case"),
        wind_bins=wind_bins(row, variables),
        cells=row.cells() | {"dlc": row.cell(key)},
        measured=row.read("measured", _measured, ""),
        surface=row.read("surface", surface_tags, ()),
    )
