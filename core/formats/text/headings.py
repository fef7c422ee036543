"""Names and units, in the lines above a CSV file's numbers."""

import re
from itertools import zip_longest
from pathlib import Path
from typing import NamedTuple

from loadlens.core.formats.assemble import Label, bare_unit, is_time, is_time_unit
from loadlens.core.formats.text import cells
from loadlens.core.model.errors import InputError

#: A spreadsheet takes a cell that starts like this for a formula, unless an apostrophe precedes it.
FORMULA = re.compile(r"'*[-+=@]")

_SIMPLE_UNIT = (
    r"([kMGmµ]?(N|Nm|W|Wh|VA|VAr|var|V|A|Pa|Hz|g|m|s|J|rad)|deg|degC|°C?|rpm|RPM|sec|min|h|t|K|pu|%|-)"
    r"(\^?[23²³])?"
)
_UNIT = re.compile(rf"{_SIMPLE_UNIT}([-·*/. ]{_SIMPLE_UNIT})*")
_LAST_BRACKETS = re.compile(r"(?:\[([^\[\]]*)\]|\(([^()]*)\))$")
_BRACKETED_OR_WORD = r"\([^)]*\)|\[[^]]*\]|\S+"
_DATE_NAME = re.compile(r"(?i)(date|datum|dato|stamp)\b")
#: What stands in a row of units under a column of dates. Campbell's loggers write `TS`.
_DATE_UNIT = re.compile(r"(?i)ts|utc|.*(yy|hh:mm).*")


class _Line(NamedTuple):
    cells: list[str]
    is_comment: bool
    text: str


def plain_index(text: str) -> str:
    """Fortran pads an index: `Swap(  1)` is `Swap(1)`."""
    return re.sub(r"\( +(?=\d+\))", "(", text)


def plain_name(cell: str) -> str:
    """QBlade writes a tilde for a blank: `Tower~My` is `Tower My`."""
    return re.sub(r"(?<=\S)~", " ", plain_index(cell)).strip()


def under_names(names: str, units: str) -> list[str] | None:
    """Each name's unit, from two lines of fixed-width fields in which some units are blank.

    None unless every unit starts or ends in the same column as a name does.
    """
    fields = list(re.finditer(r"\S+", names))
    found = [""] * len(fields)
    for unit in re.finditer(_BRACKETED_OR_WORD, units):
        above = [i for i, name in enumerate(fields) if name.start() == unit.start() or name.end() == unit.end()]
        if len(above) != 1:
            return None
        found[above[0]] = unit[0]
    return found


def split_unit(cell: str) -> tuple[str, str]:
    """`Load [kN]` and `Load_(kN)` are a name and a unit. Brackets hold much else: `Mx (root)`, `Mx[2]`."""
    cell = plain_name(cell)
    match = _LAST_BRACKETS.search(cell)
    name = cell[: match.start()].rstrip(" _") if match else ""
    if match and name and match[1] is not None and not (match[1].isdigit() and cell[len(name)] == "["):
        return name, match[1].strip()
    if match and name and match[2] and (_UNIT.fullmatch(match[2].strip()) or is_time(name)):
        return name, match[2].strip()
    return cell, ""


def names_time(row: list[str]) -> bool:
    """Whether a row of names has the time. In a row of units, `t` is a tonne."""
    names = (split_unit(cell)[0] for cell in row)
    return any(
        (is_time(name) and (i == 0 or len(name) > 1)) or _DATE_NAME.fullmatch(name) for i, name in enumerate(names)
    )


def are_units(row: list[str]) -> bool:
    filled = [cell for cell in row if cell]
    if not filled or (names_time(row) and "seconds" not in row):
        return False
    if {"s", "sec", "seconds", "ms"}.intersection(filled) or all(c != bare_unit(c) for c in filled):
        return True
    return 2 * sum(bool(_UNIT.fullmatch(bare_unit(cell))) for cell in filled) > len(filled)


def find_labels(path: Path, preamble: list[str], separator: str, rows: list[list[str]]) -> list[Label]:
    """A label for each name above the sample `rows`; none if no line could hold the names."""
    used = [i for i, column in enumerate(zip(*rows, strict=True)) if any(column)]
    width = used[-1] + 1
    lines = [_split(text, separator, width) for text in preamble]
    if separator == "\t":
        lines = _without_aligning_tabs(path, lines, used, len(rows[0]))
    lines = [line for line in lines if _could_head(line, width)]
    if not lines:
        return []
    unit_rows = [i for i in range(1, len(lines)) if are_units(lines[i].cells) or _times_unit(lines[i], lines[:i])]

    def merit(i: int) -> tuple[bool, bool, bool, int]:
        row, is_comment, _ = lines[i]
        return i not in unit_rows, len(row) >= width and not is_comment, names_time(row), i

    best = max(range(len(lines)), key=merit)
    names = lines[best].cells
    units, _, unit_text = next((lines[i] for i in unit_rows if i > best), _Line([], False, ""))
    if separator == cells.BLANKS and 0 < len(units) < len(names):
        # Blanks do not show which channels have no unit, and a unit under the wrong name is worse than none.
        units = under_names(lines[best].text, unit_text) or units[:1]
    return [_label(name, bare_unit(unit)) for name, unit in zip_longest(names, units[: len(names)], fillvalue="")]


def _without_aligning_tabs(path: Path, lines: list[_Line], used: list[int], row_length: int) -> list[_Line]:
    """Put names over the columns that have values, where extra tabs between them only align them on a screen."""
    places = [[i for i, cell in enumerate(line.cells) if cell] for line in lines]
    shifted = [
        line.cells
        for line, filled in zip(lines, places, strict=True)
        if len(filled) == len(used) > 1
        and filled != used
        and ((line.is_comment and filled[0] > 0) or filled[-1] - filled[0] >= len(filled))
        and not are_units(line.cells)
    ]
    if not shifted:
        return lines
    if len(shifted[-1]) == row_length:
        raise InputError(
            f"{path} has doubled tabs, which leave a name without values and values without a name. "
            "Put one tab between any two columns, in the heading and in the rows."
        )
    aligned = []
    for line, filled in zip(lines, places, strict=True):
        if len(filled) == len(used):
            by_column = {column: line.cells[i] for column, i in zip(used, filled, strict=True)}
            line = line._replace(cells=[by_column.get(column, "") for column in range(used[-1] + 1)])
        aligned.append(line)
    return aligned


def _times_unit(line: _Line, above: list[_Line]) -> bool:
    """Whether a line has a unit of time under the time's name, however strange its other units are."""
    pairs = (pair for other in above for pair in zip(other.cells, line.cells, strict=False))
    return any(
        names_time([name]) and (is_time_unit(bare_unit(cell)) or _DATE_UNIT.fullmatch(cell)) for name, cell in pairs
    )


def _label(cell: str, unit: str) -> Label:
    if cell.startswith("'") and FORMULA.match(cell):
        cell = cell[1:]
    name, stated_unit = split_unit(cell)
    return (name, stated_unit or unit, "") if unit in ("", "-", stated_unit) else (plain_name(cell), unit, "")


def _could_head(line: _Line, width: int) -> bool:
    """Not a title, a rule, or a comment of another width. One name may be empty: that of an index."""
    row = line.cells
    if line.is_comment and len(row) != width and not (len(row) > width and names_time(row[:1])):
        return False
    enough = len(row) >= min(2, width) and sum(map(bool, row)) >= min(2, width - 1)
    return enough and re.search(r"\w", "".join(row)) is not None


def _split(text: str, separator: str, width: int) -> _Line:
    """Where blanks separate the columns, names and units may hold some as well."""
    is_comment = cells.is_comment(text)
    text = text.lstrip("#!%/ ") if is_comment else text
    row = cells.split(text, separator)
    if separator == cells.BLANKS and len(row) > width:
        ways = (
            re.findall(_BRACKETED_OR_WORD, text),
            re.findall(r"\S+(?: [(\[][^)\]]*[)\]])?", text),
            re.split(r"\s{2,}|\t", text.strip()),
            re.findall(r"[^\s(]*\([^)]*\)|\S+", text),
            re.split(r"(?<=\])\s+", text.strip()),
            re.split(r"(?<=\))\s+", text.strip()),
        )
        row = next((way for way in ways if len(way) == width), row)
    return _Line(row, is_comment, text)
