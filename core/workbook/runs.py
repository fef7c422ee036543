"""The Runs sheet."""

import posixpath
import re
from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from functools import partial

from loadlens.core.model.basis import ListedRun, TagValue
from loadlens.core.model.errors import InputError
from loadlens.core.workbook.naming import dlc_id, is_direction, parse_runs, tag_key, tag_name
from loadlens.core.workbook.pattern import PatternError
from loadlens.core.workbook.sheet_table import Problems, Row, SheetTable
from loadlens.core.workbook.spreadsheet.grid import Fault, Grid
from loadlens.core.workbook.unread import remark_run_columns
from loadlens.core.workbook.values import NOT_NEGATIVE, SPEED, Lookup, number, plain_number, switch

COLUMNS = ("file", "dlc", "wsp", "exclude", "probability", "run_settling")
_NOTES = ("comment", "comments", "description", "note", "notes", "reason", "remark", "remarks")


def run_table(grid: Grid, report: Problems) -> SheetTable:
    return SheetTable.find(grid, COLUMNS, report)


def run_rows(table: SheetTable) -> Iterator[Row]:
    return table.rows(("wsp", "exclude", "probability"))


def file_path(text: str) -> str:
    """A path below the results folder with forward slashes, and any `#case` as it is."""
    file, mark, case = text.partition("#")
    path = posixpath.normpath(file.replace("\\", "/"))
    if re.match(r"/|\w:|\.\.(/|$)", path):
        raise InputError("give the file's path below res_path, such as DLC12/run_001.outb.")
    return path + mark + case


def without_extension(file: str) -> str:
    """`a/run.nc#3` gives `a/run#3`. The decimals of `wsp11.4` are no extension."""
    return re.sub(r"\.[A-Za-z$%][\w$%]{0,9}(?=#|$)", "", file, count=1)


def read_runs(
    table: SheetTable, tags: Collection[str], file_pattern: str, variable: Lookup
) -> tuple[tuple[ListedRun, ...], set[str]]:
    """The rows, and the DLCs for which they give probabilities. `tags` are those of the DLC sheet."""
    known = [*COLUMNS, *(tag for tag in tags if tag != "s")]
    if not table.grid.rows or not table.check_header(known, [("file",)]):
        return (), set()
    remark_run_columns(table)
    columns = [key for key in table.columns if key == "wsp" or key not in (*COLUMNS, *_NOTES)]
    found: dict[str, tuple[Row, ListedRun]] = {}
    for row in run_rows(table):
        run = _run(row, columns, tags, variable)
        if not row.has("file"):
            if row.has("dlc") or row.has("wsp") or row.has("exclude"):
                row.problem("file", "the row names no file. Give one, or clear the row.")
        elif run.file and (first := found.setdefault(run.file.casefold(), (row, run))[0]) is not row:
            row.problem("file", f"{first.cell('file').address} lists the same file. Remove one row.")
    listed = list(found.values())
    weighted = _check_probabilities(listed, tags, file_pattern) if "probability" in table.columns else set()
    return tuple(run for _, run in listed), weighted


def _value(name: str, variable: Lookup, text: str) -> TagValue:
    if name == "wsp":
        return SPEED.check(number(text, variable))
    value = plain_number(text)
    return text.casefold() if value is None else value


def _probability(variable: Lookup, percent: bool, text: str) -> float:
    value = number(f"{text}%" if percent and not text.endswith("%") else text, variable)
    if not 0 <= value <= 1:
        raise InputError("a probability is from 0 to 1. Write 25 % as 0.25 or 25%.")
    return value


def _run(row: Row, columns: Sequence[str], tags: Collection[str], variable: Lookup) -> ListedRun:
    values = {}
    for key in columns:
        name = tag_name(key)
        if name in tags or not isinstance(row.text(key), Fault):
            angle = name in tags and is_direction(name)
            parse = partial(number, variable=variable) if angle else partial(_value, name, variable)
            if (value := row.read(key, parse, None)) is not None:
                values[name] = value
    percent = row.has("probability") and "%" in row.table.heading("probability").text
    return ListedRun(
        file=row.read("file", file_path, ""),
        cell=row.cell("file"),
        dlc=row.read("dlc", dlc_id, None),
        tags=values,
        exclude=row.read("exclude", switch, False),
        probability=row.read("probability", partial(_probability, variable, percent), None),
        settling=row.read("run_settling", NOT_NEGATIVE.parser(variable), None),
    )


def _check_probabilities(listed: Sequence[tuple[Row, ListedRun]], tags: Collection[str], file_pattern: str) -> set[str]:
    bins: dict[tuple[str, TagValue], list[tuple[Row, ListedRun]]] = defaultdict(list)
    untold = [run.file for _, run in listed if run.dlc is None or "wsp" not in run.tags]
    try:
        named = parse_runs(untold if file_pattern else list(map(without_extension, untold)), file_pattern, tags)
    except PatternError as error:
        listed[0][0].problem("file", f"the variable file_pattern cannot be used: {error}")
        return set()
    by_name = dict(zip(untold, zip(named["dlc"], named.get("wsp") or [None] * len(untold), strict=True), strict=True))
    for row, run in listed:
        named_dlc, named_wsp = by_name.get(run.file, (None, None))
        dlc = run.dlc or (None if named_dlc is None else str(named_dlc))
        wsp = run.tags.get("wsp", "" if named_wsp is None else named_wsp)
        if dlc is not None:
            bins[dlc, tag_key("wsp", wsp)].append((row, run))
        elif row.has("probability"):
            row.problem("dlc", "the file's name does not tell which DLC this probability is for. Give its dlc.")
    weighted = {dlc for (dlc, _), members in bins.items() if any(row.has("probability") for row, _ in members)}
    for (dlc, wsp), members in bins.items():
        if dlc in weighted:
            _check_bin(f"DLC {dlc}" if isinstance(wsp, str) else f"DLC {dlc} at {wsp:g} m/s", members)
    return weighted


def _check_bin(name: str, members: Sequence[tuple[Row, ListedRun]]) -> None:
    for row, run in members:
        if not row.has("probability") and not run.exclude:
            row.problem("probability", "other runs of this DLC have a probability. Give one here too.")
    given = [run.probability for _, run in members if run.probability is not None]
    kept = sum(run.probability or 0 for _, run in members if not run.exclude)  # An excluded run may have been replaced.
    if given and min(abs(sum(given) - 1), abs(kept - 1)) > 1e-3:
        members[0][0].remark("percentages", "probability", f"those of {name} sum to {sum(given):.6g}, not 1.")
