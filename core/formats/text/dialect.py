"""How a CSV file is written: its separator, its decimal mark, and where its numbers start."""

import re
from collections import Counter
from dataclasses import dataclass
from itertools import islice
from statistics import median_high

from loadlens.core.formats.assemble import Label
from loadlens.core.formats.limits import MAX_HEADER_BYTES, check_shape
from loadlens.core.formats.source import Source
from loadlens.core.formats.text import cells
from loadlens.core.formats.text.decoding import decode
from loadlens.core.formats.text.headings import are_units, find_labels, names_time
from loadlens.core.formats.text.stamps import is_stamp, stamp_columns
from loadlens.core.model.errors import InputError

_SEPARATORS = (";", "\t", "|", ",", cells.BLANKS)
#: The numbers must start within this many lines. The last few of them show the dialect.
_FIRST_LINES, _SAMPLE_LINES = 1000, 8
#: A row is told from a heading by this many of its cells.
_FIRST_CELLS = 24
_HAS_NUMBER = re.compile(r"""(^|[;,|\t])[\s"']*[-+−]?[.,]?\d|^\S+\s+[-+]?\.?\d""")
_OPEN_QUOTE = re.compile(rb'(^|[;,|\t])"[^"]*$')

Row = list[str]


@dataclass(frozen=True)
class Dialect:
    """The numbers start at byte `start`, and the columns in `words` hold text.

    `labels` has an entry for each column, with an empty name where the file gives none. `stamps` are the
    columns of text that hold a row's date and time.
    """

    start: int
    separator: str
    decimal: str
    labels: tuple[Label, ...]
    words: tuple[int, ...]
    warnings: tuple[str, ...]
    stamps: tuple[int, ...]


def sniff(source: Source) -> Dialect | None:
    """The file's dialect, or None if it starts with no table of numbers."""
    raw = _first_lines(source)
    candidates = (line for line in map(_text, reversed(raw)) if _HAS_NUMBER.search(line))
    sample = list(islice((line for line in candidates if not cells.is_comment(line)), _SAMPLE_LINES))[::-1]
    if not sample:
        return None
    separator = max(_SEPARATORS, key=lambda separator: _fit(sample, separator))
    rows = [row for line in sample if any(map(cells.is_number, row := cells.split(line, separator)))]
    if not rows:
        return None
    width = Counter(map(len, rows)).most_common(1)[0][0]
    check_shape(source.path, width)
    rows = [row for row in rows if len(row) == width]
    dated = [] if any(cells.is_number(row[0]) for row in rows) else [row for row in rows if is_stamp(row[0])]
    words = _text_columns(dated or [row for row in rows if _is_data(row, ())] or rows[-1:])
    rows = [row for row in rows if _is_data(row, words)]
    filled = max((i + 1 for row in rows for i, cell in enumerate(row) if cell), default=0)
    stamps = next(filter(None, (stamp_columns(row, words) for row in rows)), ())
    first = _first_row(raw, separator, words, filled, stamps)
    if not rows or first is None:
        return None
    labels = _labels(source, [_text(line) for line in raw[:first]], separator, rows, stamps)
    fitted, warnings = _fit_labels(source, labels, separator, filled, width)
    decimal = _decimal(source, raw[first:], separator, rows)
    start = sum(len(line) + 1 for line in raw[:first])
    return Dialect(start, separator, decimal, fitted, tuple(i for i in words if i < len(fitted)), warnings, stamps)


def _labels(
    source: Source, preamble: list[str], separator: str, rows: list[Row], stamps: tuple[int, ...]
) -> list[Label]:
    """Where blanks separate the columns, a date and its time are two of them, and may have one name."""
    if separator == cells.BLANKS and len(stamps) == 2 and stamps[1] == stamps[0] + 1:
        at = stamps[1]
        joined = find_labels(source.path, preamble, separator, [[*row[:at], *row[at + 1 :]] for row in rows])
        if len(joined) == len(rows[0]) - 1 and not names_time([name for name, _, _ in joined[at : at + 1]]):
            return [*joined[:at], joined[at - 1], *joined[at:]]
    return find_labels(source.path, preamble, separator, rows)


def _text(line: bytes) -> str:
    return decode(line).replace("\r\n", " ").replace("\n", " ").strip("\r\0\x1a")


def _first_lines(source: Source) -> list[bytes]:
    """Whole lines, enough to reach the numbers. A quoted heading may hold a line break."""
    text = source.head
    while text.count(b"\n") < _FIRST_LINES // 5 and len(text) < min(source.size, MAX_HEADER_BYTES):
        text = source.take(0, min(4 * len(text), source.size))
    lines = text.split(b"\n", _FIRST_LINES)
    if len(text) < source.size or len(lines) > _FIRST_LINES:
        lines.pop()
    joined: list[bytes] = []
    for line in lines:
        if joined and joined[-1].count(b'"') % 2 and b'"' in line and _OPEN_QUOTE.search(joined[-1]):
            joined[-1] += b"\n" + line
        else:
            joined.append(line)
    return joined


def _fit(sample: list[str], separator: str) -> float:
    """The share of numbers among the first cells that a separator makes."""
    if separator != cells.BLANKS and not any(separator in line for line in sample):
        return -1.0
    rows = (cells.split(line[:400], separator)[:12] for line in sample)
    share = median_high(
        (len(row) > 1) * sum(map(cells.is_number, row)) / max(1, sum(not cells.is_missing(c) for c in row))
        for row in rows
    )
    # Commas and blanks occur inside cells too, so the other separators win even with columns of text.
    return share if separator in ", " else 2 * share


def _text_columns(rows: list[Row]) -> tuple[int, ...]:
    return tuple(
        i
        for i, column in enumerate(zip(*rows, strict=True))
        if not any(map(cells.is_number, column)) and not all(map(cells.is_missing, column))
    )


def _is_data(row: Row, words: tuple[int, ...]) -> bool:
    """Whether a row starts with a number and is mostly numbers, or is all NaN."""
    leading = [cell for i, cell in enumerate(row[:_FIRST_CELLS]) if i not in words]
    kinds = [cells.is_number(cell) for cell in leading if not cells.is_missing(cell)]
    if not kinds:
        return any(cell.lower() == "nan" for cell in leading) or any(map(cells.is_number, row[_FIRST_CELLS:]))
    return kinds[0] and 2 * sum(kinds) >= len(kinds)


def _first_row(
    lines: list[bytes], separator: str, words: tuple[int, ...], width: int, stamps: tuple[int, ...]
) -> int | None:
    """Where the table starts. Under names that include the time, a line with any number belongs to it.

    So a faulty first row is reported rather than passed over, and a number in the preamble starts nothing.
    """
    named, first = False, None
    for i, line in enumerate(map(_text, lines)):
        row = [] if cells.is_comment(line) else cells.split(line, separator)
        numbers = sum(map(cells.is_number, row[:_FIRST_CELLS]))
        stamp = "".join(row[stamps[0] : stamps[0] + 1]) if stamps else ""
        is_data = len(row) >= min(2, width) and _is_data(row, words)
        if not cells.is_missing(stamp) and not re.search(r"\d[-/.: ]\w", stamp):
            is_data, numbers = False, 0  # A logger's headings may hold numbers, such as the channels' gains.
        if len(row) >= width and not is_data and names_time(row):
            named, first = True, None
        elif first is None and (is_data or (named and numbers and not are_units(row))):
            first = i
        if is_data and len(row) >= width and numbers >= min(2, width - len(words)):
            break
    return first


def _fit_labels(
    source: Source, labels: list[Label], separator: str, filled: int, width: int
) -> tuple[tuple[Label, ...], tuple[str, ...]]:
    """A label for each column that has a name or values, and a warning if names are left over."""
    if not labels:
        return (("", "", ""),) * filled, ()
    named = max(i + 1 for i, label in enumerate(labels) if label[0] or i == 0)
    if len(labels) < filled or (separator == cells.BLANKS and named > filled):
        raise InputError(
            f"{source.path} has {named} names above {filled} columns. Give each column one name, and do not "
            "double the separators. With decimal commas or blanks in names, separate the columns by semicolons."
        )
    surplus = ", ".join(name for name, _, _ in labels[width:named])
    warning = f"{source.path.name} has more names than columns. These are left out: {surplus}."
    return tuple(labels[: max(filled, min(named, width))]), (warning,) if surplus else ()


def _decimal(source: Source, lines: list[bytes], separator: str, rows: list[Row]) -> str:
    if separator == "," and not any(b'"' in line for line in lines):
        return "."
    texts = (text for text in map(_text, lines) if not cells.is_comment(text))
    marked = (cell for text in texts for cell in cells.split(text, separator) if "," in cell or "." in cell)
    if mark := cells.decimal_mark(marked, ""):
        return mark
    seen = [cell for row in rows for cell in row if cells.is_number(cell)]
    doubtful = next((cell for cell in seen if "," in cell), None)
    if doubtful and separator != ";":
        raise InputError(
            f"{source.path}: the comma in '{doubtful}' could mark decimals or thousands. "
            "Save the file with a decimal point and no thousands separator."
        )
    return "," if separator == ";" and not any("." in cell for cell in seen) else "."
