"""Rows of numbers in text, for every format that has them."""

import math
import re
from dataclasses import dataclass

import numpy as np

from loadlens.core.formats.limits import MAX_HEADER_BYTES, MAX_SAMPLES, check_shape
from loadlens.core.formats.source import Source
from loadlens.core.formats.text import cells
from loadlens.core.formats.text.decoding import decode
from loadlens.core.formats.text.scan import scan_rows
from loadlens.core.model.arrays import Floats
from loadlens.core.model.errors import InputError

#: A last line with no line end is compared with this many above it.
_LINES_COMPARED = 50
#: People end a file without a line end, so in their files it takes this many rows to show a pattern.
_PATTERN_ROWS = 8
_DATE = re.compile(r"\d+[-/.]\w+[-/.]\d+|\d+:\d\d")


@dataclass(frozen=True)
class TextLayout:
    """How a table is written. `clock` is the column that must have a number, and `words` those of text.

    `by_solver` says that fields have a fixed width, and that a whole file ends in a line end. `stamps` are the columns
    of text that hold a date and a time. The first of them is read as the seconds since the earliest.
    """

    width: int
    separator: str = cells.BLANKS
    decimal: str = "."
    clock: int | None = None
    words: tuple[int, ...] = ()
    by_solver: bool = True
    stamps: tuple[int, ...] = ()


def read_table(source: Source, start: int, layout: TextLayout) -> tuple[Floats, list[str]]:
    """The rows from byte `start` on, and warnings. A last row that is cut short is left out."""
    check_shape(source.path, layout.width)
    table = _TableReader(source, layout, start)
    rest = b""
    for block in source.text_blocks(start):
        text = rest + block
        end = text.rfind(b"\n") + 1
        table.add_lines(text, end)
        rest = text[end:]
        if len(rest) > MAX_HEADER_BYTES:
            raise InputError(f"{source.path}, line {table.line + 1}: the line never ends. Write the file again.")
    table.add_unended(rest)
    table.values.resize((table.rows, layout.width), refcheck=False)
    if layout.stamps:
        from loadlens.core.formats.text.dates import elapsed  # It needs pandas, which is slow to import.

        table.values[:, layout.stamps[0]] = elapsed(table.stamps, table.place_of)
    return table.values, table.warnings()


def _cell_pattern(column: int, separator: str) -> re.Pattern[str]:
    """Finds one column's cell in each line, without its quotes."""
    bare, between = (r"\S", r"[^\S\n]+") if separator == cells.BLANKS else (rf"[^\{separator}\n]", rf"\{separator}")
    before = rf'(?:(?: *"[^"\n]*")?{bare}*{between}){{{column}}}'
    indent = r"[^\S\n]*+" if separator == cells.BLANKS else ""
    return re.compile(rf'^{indent}{before} *"?((?<=")[^"\n]*|{bare}*).*\n', re.MULTILINE)


class _TableReader:
    """A table being read. Only at its end may a row be short or a line be text."""

    def __init__(self, source: Source, layout: TextLayout, start: int) -> None:
        self.path, self.layout = source.path, layout
        self.line = source.take(0, start).count(b"\n")
        sample = source.take(start, 20_000)
        line_bytes = max(len(sample) / (sample.count(b"\n") + 1), layout.width)
        self.values = np.empty((min(int(1.1 * (source.size - start) / line_bytes), MAX_SAMPLES), layout.width))
        self.rows = 0
        self.words = np.zeros(layout.width, dtype=np.bool_)
        self.words[list(layout.words)] = True
        self.latest = (b"", 0)  # The latest block with rows, and where they end in it.
        self.fault: InputError | None = None  # What is wrong if another row follows.
        self.cut_line: int | None = None
        self.footer: tuple[int, str] | None = None
        self.stamps: list[str] = []
        self._stamp_lines: list[int] = []

    def place_of(self, row: int) -> str:
        return f"{self.path}, line {self._stamp_lines[row]}"

    def add_lines(self, text: bytes, end: int) -> None:
        layout, data = self.layout, np.frombuffer(text, np.uint8, end)
        clock = int(self.words.argmin()) if layout.clock is None else layout.clock
        marks = ord(layout.separator), ord(layout.decimal)
        at = 0
        while at < end:
            if self.rows == len(self.values):
                check_shape(self.path, layout.width, self.rows)
                self.values.resize((self.rows + self.rows // 4 + 1, layout.width), refcheck=False)
            start = at
            rows, at = scan_rows(data, at, *marks, self.words, clock, self.values[self.rows :])
            self.line += rows
            if rows:
                self._count(rows, text, start, at)
            if at < end and self.rows < len(self.values):
                start, at = at, text.index(b"\n", at) + 1
                self.line += 1
                if row := self._judge(decode(text[start : at - 1])):
                    self.values[self.rows] = row
                    self._count(1, text, start, at)

    def add_unended(self, text: bytes) -> None:
        """Take a last line that has no line end, unless it was cut off. A crash can leave zero bytes."""
        line = decode(text).rstrip("\0\x1a")
        row = self._split(line)
        is_row = row and (cells.is_number(row[0]) or (0 in self.layout.stamps and row[0][:1].isdigit()))
        if text.endswith(b"\0") or (is_row and self._ends_early(line, row)):
            self.cut_line = self.cut_line or self.line + 1
        elif row:
            whole = line.encode() + b"\n"
            self.add_lines(whole, len(whole))

    def warnings(self) -> list[str]:
        found = []
        if self.cut_line:
            found.append(f"{self.path.name} is truncated at line {self.cut_line}; it is read to its last whole sample.")
        if self.footer:
            found.append(f"{self.path.name}: the text from line {self.footer[0]} on is left out: '{self.footer[1]}'.")
        return found

    def _count(self, rows: int, text: bytes, start: int, end: int) -> None:
        """Note the rows that stand in the text from `start` to `end`, of which the last is the current line."""
        if self.fault:
            raise self.fault
        self.rows += rows
        self.latest = (text, end)
        if self.layout.stamps:
            lines = text[start:end].decode("latin-1")  # Dates are ASCII in any encoding.
            columns = (_cell_pattern(column, self.layout.separator).findall(lines) for column in self.layout.stamps)
            self.stamps += map(" ".join, zip(*columns, strict=True))
            self._stamp_lines += range(self.line - rows + 1, self.line + 1)

    def _above(self, count: int) -> list[str]:
        text, end = self.latest
        start = end
        for _ in range(count):
            start = text.rfind(b"\n", 0, max(0, start - 1)) + 1
        return decode(text[start:end]).split("\n")[:-1]

    def _split(self, line: str) -> list[str]:
        row = cells.split(line, self.layout.separator)
        if self.layout.separator == cells.BLANKS and len(row) < self.layout.width:
            row = cells.split_fixed(line, "".join(self._above(1)))
        while len(row) > self.layout.width and not row[-1]:
            row.pop()
        return row

    def _ends_early(self, line: str, row: list[str]) -> bool:
        width = self.layout.width
        if len(row) != width or width - 1 in self.layout.words or line.endswith("\r"):
            return len(row) < width
        rows = (cells.split(other, self.layout.separator) for other in self._above(_LINES_COMPARED))
        above = [other[width - 1] for other in rows if len(other) >= width]
        if cells.to_number(row[-1], self.layout.decimal) is None:
            return any(cells.is_number(row[-1] + rest) for rest in ("0", '0"')) or "nan".startswith(row[-1].lower())
        return (self.layout.by_solver or len(above) >= _PATTERN_ROWS) and cells.is_cut(row[-1], above)

    def _judge(self, line: str) -> list[float] | None:
        """The numbers of a line that the fast path would not take, or None if it is no row."""
        layout, row = self.layout, self._split(line)
        if not any(row) or cells.is_comment(line):
            return None
        values = [math.nan if i in layout.words else cells.to_number(c, layout.decimal) for i, c in enumerate(row)]
        if self._is_text(row, values):
            self._note_text(line)
            return None
        if len(row) < layout.width and None not in values[:-1]:
            self.fault = self.fault or self._wrong_width(row)
            if self.cut_line:
                raise self.fault
            self.cut_line = self.line
            return None
        if None in values[: layout.width]:
            raise self._not_a_number(row, values.index(None))
        if len(row) != layout.width:
            raise self._wrong_width(row)
        numbers = [value for value in values if value is not None]
        if layout.clock is not None and math.isnan(numbers[layout.clock]):
            raise self._error(f"the time is missing ('{row[layout.clock]}'). Mend or remove the line.")
        return numbers

    def _is_text(self, row: list[str], values: list[float | None]) -> bool:
        """Whether a line is a remark, a rule or a row of totals, rather than a row with a fault."""
        if not any(re.match(r"\W?\d", cell) for cell in row):
            return len(row) != self.layout.width or None in values or not any(map(str.isalpha, row))
        return self.rows > 0 and values[0] is None and not re.match(r"\W?\d", row[0])

    def _note_text(self, line: str) -> None:
        shown = line.strip()[:60]
        self.fault = self.fault or self._error(f"'{shown}' stands among the rows of numbers. Remove the line.")
        if "\0" in line:
            self.cut_line = self.cut_line or self.line
        elif not self.footer and re.search(r"\w", line) and "file was closed" not in line:
            self.footer = (self.line, shown)

    def _wrong_width(self, row: list[str]) -> InputError:
        return self._error(f"it has {len(row)} values where {self.layout.width} belong. Mend or remove the line.")

    def _not_a_number(self, row: list[str], column: int) -> InputError:
        cell = row[column][:40]
        if cells.is_number(cell):
            mend = f"Use the decimal mark '{self.layout.decimal}' throughout, and no thousands separator."
        elif _DATE.search(cell):
            mend = "Write all times alike: as seconds, or as dates and clock times."
        else:
            mend = "Write a number, or NaN for a missing one."
        return self._error(f"'{cell}' in column {column + 1} is not a number. {mend}")

    def _error(self, message: str) -> InputError:
        return InputError(f"{self.path}, line {self.line}: {message}")
