"""How a CSV file is written: its separator, decimal mark, names and units, and where its numbers start."""

import re
from collections import Counter
from dataclasses import dataclass
from itertools import accumulate, zip_longest

from loadlens.core.formats import cells
from loadlens.core.formats.assemble import Label, bare_unit, is_time
from loadlens.core.formats.limits import MAX_HEADER_BYTES, check_shape
from loadlens.core.formats.source import Source, decode
from loadlens.core.model.errors import InputError

_SEPARATORS = (";", "\t", "|", ",", cells.BLANKS)
_SAMPLE_LINES = 12
_ENOUGH_LINES = 200
_STARTS_A_ROW = re.compile(r"""(^|[;,|\t])[\s"']*[-+−]?[.,]?\d|^\S+\s+[-+]?\.?\d""")
_ATOM = r"([kMGmµ]?(N|Nm|W|Wh|VA|VAr|var|V|A|Pa|Hz|g|m|s|J|rad)|deg|degC|°C?|rpm|RPM|sec|min|h|t|K|pu|%|-)(\^?[23²³])?"
_UNIT = re.compile(rf"{_ATOM}([-·*/. ]{_ATOM})*")
_WITH_UNIT = re.compile(r"(.*?[^ _])[ _]*(?:\[([^\[\]]*)\]|\(([^()]*)\))")
#: A spreadsheet takes a cell that starts like this for a formula, unless an apostrophe precedes it.
FORMULA = re.compile(r"'*[-+=@]")

Row = list[str]


@dataclass(frozen=True)
class Dialect:
    """`labels` has one entry for each column, with an empty name where the file gives none."""

    start: int
    separator: str
    decimal: str
    labels: tuple[Label, ...]
    words: tuple[int, ...]
    warnings: tuple[str, ...]


def sniff(source: Source) -> Dialect | None:
    """The file's dialect, or None if it starts with no table of numbers."""
    raw = _first_lines(source)
    lines = [decode(line).strip("\r\n\0\x1a") for line in raw]
    sample = _sample(lines)
    if not sample:
        return None
    separator = max(
        (s for s in _SEPARATORS if s == cells.BLANKS or s in "".join(sample)), key=lambda s: _fit(sample, s)
    )
    rows = [cells.split(line, separator) for line in sample]
    rows = [row for row in rows if any(map(cells.is_number, row))]
    if not rows:
        return None
    width = Counter(map(len, rows)).most_common(1)[0][0]
    check_shape(source.path, width)
    words = _text_columns([row for row in rows if len(row) == width and _is_data(row, ())] or rows[-1:])
    first = _first_row(lines, separator, words, width)
    if first is None:
        return None
    rows = [row for row in rows if _is_data(row, words)] or [cells.split(lines[first], separator)]
    filled = max(i + 1 for row in rows for i, cell in enumerate(row[:width]) if cell)
    labels = _labels(lines[:first], separator, filled)
    labels, warnings = _match(source, labels, separator, filled, width)
    decimal = _decimal(source, lines[first:], separator, rows)
    start = [0, *accumulate(len(line) + 1 for line in raw)][first]
    return Dialect(start, separator, decimal, labels, tuple(i for i in words if i < len(labels)), warnings)


def split_unit(cell: str) -> tuple[str, str]:
    """`Load [kN]` and `Load_(kN)` are a name and a unit. Round brackets hold much else, as in `Mx (root)`."""
    match = _WITH_UNIT.fullmatch(cell)
    if match and match[2] is not None and not match[2].isdigit():
        return match[1], match[2].strip()
    if match and match[3] and (_UNIT.fullmatch(match[3].strip()) or is_time(match[1])):
        return match[1], match[3].strip()
    return cell, ""


def _first_lines(source: Source) -> list[bytes]:
    text = source.head
    while True:
        lines = text.split(b"\n", 5 * _ENOUGH_LINES)
        if len(text) == source.size and len(lines) <= 5 * _ENOUGH_LINES:
            return lines
        if len(lines) > _ENOUGH_LINES or len(text) > MAX_HEADER_BYTES:
            return lines[:-1]
        text = source.take(0, min(4 * len(text), source.size))


def _is_comment(line: str) -> bool:
    return line.lstrip(' \t"').startswith(cells.COMMENT_MARKS)


def _sample(lines: list[str]) -> list[str]:
    """The last lines that could be rows, which lie past any preamble."""
    found = []
    for line in reversed(lines):
        if _STARTS_A_ROW.search(line) and not _is_comment(line):
            found.append(line)
            if len(found) == _SAMPLE_LINES:
                break
    return found[::-1]


def _fit(sample: list[str], separator: str) -> tuple[bool, float]:
    """Whether a separator makes columns with numbers, and the share of numbers among the first cells."""
    rows = [cells.split(line, separator)[:12] for line in sample]
    shares = sorted(
        sum(map(cells.is_number, row))
        / max(1, sum(not cells.is_missing(cell) for cell in row))
        * (len(row) > 1)
        for row in rows
    )
    share = shares[len(shares) // 2]
    # Commas and blanks occur inside cells too, so the other separators win even with a column of text.
    return share > 0, share * (1.0 if separator in ", " else 2.0)


def _text_columns(rows: list[Row]) -> tuple[int, ...]:
    return tuple(
        i
        for i, column in enumerate(zip(*rows, strict=False))
        if not any(map(cells.is_number, column)) and not all(map(cells.is_missing, column))
    )


def _is_data(row: Row, words: tuple[int, ...]) -> bool:
    kinds = [
        cells.is_number(cell)
        for i, cell in enumerate(row[:40])
        if i not in words and not cells.is_missing(cell)
    ]
    return bool(kinds) and kinds[0] and 2 * sum(kinds) >= len(kinds)


def _first_row(lines: list[str], separator: str, words: tuple[int, ...], width: int) -> int | None:
    """The first line of numbers. Under names that include the time, any line with a number must be one."""
    named = False
    for i, line in enumerate(lines):
        row = cells.split(line, separator)
        if _is_comment(line):
            continue
        numbers = sum(map(cells.is_number, row[:40]))
        if len(row) >= min(width, 2) and (
            _is_data(row, words) or (named and numbers and not _are_units(row))
        ):
            if named or numbers > 1 or not _names_follow(lines[i + 1 : i + 20], separator):
                return i
        elif not numbers or len(row) >= width:
            named = named or (
                len(row) >= width and _has_time(row) and not _names_follow(lines[i + 1 : i + 20], separator)
            )
    return None


def _names_follow(lines: list[str], separator: str) -> bool:
    """Whether names with a time come before the next row of numbers, so that the line above is preamble."""
    for row in (cells.split(line, separator) for line in lines if not _is_comment(line)):
        if _has_time(row) and not _are_units(row):
            return True
        if _is_data(row, ()) and sum(map(cells.is_number, row)) > 1:
            break
    return False


def _has_time(row: Row) -> bool:
    return any(is_time(split_unit(cell)[0]) for cell in row)


def _are_units(row: Row) -> bool:
    filled = [cell for cell in row if cell]
    if filled and (
        filled[0].lower() in ("s", "sec", "seconds", "ms") or all(c != bare_unit(c) for c in filled)
    ):
        return True
    return 2 * sum(bool(_UNIT.fullmatch(bare_unit(cell))) for cell in filled) > len(filled)


def _heading_cells(line: str, separator: str, width: int) -> Row:
    line = line.strip(" ").lstrip("#!%/ ") if _is_comment(line) else line
    row = cells.split(line, separator)
    if separator != cells.BLANKS or len(row) <= width:
        return row
    ways = (
        re.findall(r"\([^)]*\)|\[[^]]*\]|\S+", line),
        re.findall(r"\S+(?: [(\[][^)\]]*[)\]])?", line),
        re.split(r"\s{2,}|\t", line.strip()),
    )
    return next((way for way in ways if len(way) == width), row)


def _labels(preamble: list[str], separator: str, width: int) -> list[Label]:
    """The names are on the last line that has the time, or else on the last that could hold them."""
    rows = [(_heading_cells(line, separator, width), _is_comment(line)) for line in preamble]
    rows = [
        (row, comment)
        for row, comment in rows
        if re.search(r"\w", "".join(row)) and (len(row) == width or not comment or _has_time(row[:1]))
        if sum(map(bool, row)) >= min(2, width - 1) and len(row) >= min(2, width)
    ]
    if not rows:
        return []
    is_unit_row = [
        i > 0 and _are_units(row) and len(row) >= len(rows[i - 1][0]) - 1 for i, (row, _) in enumerate(rows)
    ]
    best = max(
        range(len(rows)),
        key=lambda i: (
            not is_unit_row[i] or _has_time(rows[i][0]) > _has_time(rows[i - 1][0]),
            not rows[i][1] and len(rows[i][0]) >= width,
            _has_time(rows[i][0]),
            i,
        ),
    )
    names = [cell[1:] if cell.startswith("'") and FORMULA.match(cell) else cell for cell in rows[best][0]]
    units = next((row for i, (row, _) in enumerate(rows) if i > best and is_unit_row[i]), [])
    return [
        (name, bare_unit(unit), "") if unit else (*split_unit(name), "")
        for name, unit in zip_longest(names, units[: len(names)], fillvalue="")
    ]


def _match(
    source: Source, labels: list[Label], separator: str, filled: int, width: int
) -> tuple[tuple[Label, ...], tuple[str, ...]]:
    """A label for each column that has a name or values, and a warning if names are left over."""
    if not labels:
        return (("", "", ""),) * filled, ()
    named = max(i + 1 for i, label in enumerate(labels) if label[0] or i == 0)
    if len(labels) < filled or (separator == cells.BLANKS and named > filled):
        raise InputError(
            f"{source.path} has {named} names above {filled} columns. Give each column one name; "
            "with decimal commas or blanks in names, separate the columns by semicolons."
        )
    surplus = ", ".join(name for name, _, _ in labels[width:named])
    warnings = (
        (f"{source.path.name} has more names than columns. These are left out: {surplus}.",)
        if surplus
        else ()
    )
    return tuple(labels[: max(filled, min(named, width))]), warnings


def _decimal(source: Source, lines: list[str], separator: str, rows: list[Row]) -> str:
    if separator == "," and not any('"' in line for line in lines):
        return "."
    marked = (cell for line in lines for cell in cells.split(line, separator) if not _is_comment(line))
    if mark := cells.decimal_mark((cell for cell in marked if "," in cell or "." in cell), ""):
        return mark
    seen = [cell for row in rows for cell in row if cells.is_number(cell)]
    doubtful = next((cell for cell in seen if "," in cell), None)
    if doubtful and separator != ";":
        raise InputError(
            f"{source.path}: the comma in '{doubtful}' could mark decimals or thousands. "
            "Save the file with a decimal point and no thousands separator."
        )
    return "," if separator == ";" and not any("." in cell for cell in seen) else "."
