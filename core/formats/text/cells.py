"""The cells of one line of text, and the numbers in them, as solvers and spreadsheets spell them."""

import csv
import math
import re
from collections.abc import Iterable, Sequence

#: The separator that stands for any run of white space.
BLANKS = " "

_PLAIN = re.compile(r"([-+]?(?:\d+\.?\d*|\.\d+))(?:[ed]([-+]?\d+))?|([-+]?\d*\.\d+)([-+][1-9]\d\d)", re.I | re.A)
_MISSING = re.compile(
    r"|[-+]?(nan[qs]?(\(\w*\))?|inf(inity)?|∞|1[.,]#(inf|ind|qnan|snan)\w*(e[-+]\d+)?)"
    r"|\*+|#+|-+|n/?a|nat|null|none|#(n/a|nv|[\w/]+[!?])",
    re.I,
)
#: A spreadsheet's error, such as #N/A, starts a row and not a comment.
_COMMENT = re.compile(r"""[\s"]*(?!#(N/A|NV|[A-Z/0]+[!?]|#+)"?[;,|\t][\s"]*[-+]?[\d#])([#!%]|//)""")
#: Digits in threes. One group after a comma or a point, and nothing more, could as well be decimals.
_GROUPED = {
    decimal: re.compile(
        rf"[-+]?[1-9]\d{{0,2}}(([ '’]\d{{3}})+([{decimal}]\d+)?"
        rf"|([{other}]\d{{3}})+([{decimal}]\d+|[{other}]\d{{3}}))"
    )
    for decimal, other in (".,", ",.")
}
_EITHER = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")
_SPELLING = str.maketrans({"−": "-", "\u202f": " ", "\u2009": " "})
#: Where fixed-width fields touch: at a sign that starts a number with decimals, and around stars.
_TOUCHING = re.compile(r"(?<=\d)(?=[-+]\d*\.\d)|(?<=\d)(?=\*)|(?<=\*)(?=[-+\d])")


def split(line: str, separator: str) -> list[str]:
    line = line.replace("\0", "\ufffd").replace("\r", " ")
    if separator == BLANKS:
        return [quoted or bare for quoted, bare in re.findall(r'"([^"]*)"|(\S+)', line)]
    if '"' not in line or len(line) > csv.field_size_limit():
        return [cell.strip().strip('"') for cell in line.split(separator)]
    return [cell.strip() for cell in next(csv.reader([line], delimiter=separator, skipinitialspace=True))]


def split_fixed(line: str, above: str) -> list[str]:
    """The fields of a Fortran line in which some touch. Fields of stars are parted as the line `above` is."""
    ends = [field.end() for field in re.finditer(r"\S+", above)]
    if "*" in line and len(line.rstrip()) == len(above.rstrip()):
        return [line[start:end].strip() for start, end in zip([0, *ends], ends, strict=False)]
    return _TOUCHING.sub(" ", line).split()


def is_comment(line: str) -> bool:
    return _COMMENT.match(line) is not None


def is_missing(cell: str) -> bool:
    return _MISSING.fullmatch(cell) is not None


def to_number(cell: str, decimal: str = ".") -> float | None:
    """A cell's value, NaN if it is marked as missing or overflowed, and None if it is no number."""
    if is_missing(cell):
        return math.nan
    cell = cell.translate(_SPELLING)
    if _GROUPED[decimal].fullmatch(cell):
        cell = re.sub(rf"[^-\d{decimal}]", "", cell)
    if decimal == "," and "." in cell:
        return None
    if not (match := _PLAIN.fullmatch(cell.replace(decimal, "."))):
        return None
    value = float(f"{match[1] or match[3]}e{match[2] or match[4] or 0}")
    return value if math.isfinite(value) else math.nan


def is_number(cell: str) -> bool:
    """Whether a cell has a value under either decimal mark."""
    if _PLAIN.fullmatch(cell):
        return True
    marks = "" if is_missing(cell) or cell.endswith(",") else ".,"
    return any(to_number(cell, mark) is not None for mark in marks)


def decimal_mark(cells: Iterable[str], otherwise: str) -> str:
    """The decimal mark of the first cell that can be read in only one way."""
    for cell in cells:
        marks = [mark for mark in ".," if to_number(cell, mark) is not None]
        if len(marks) == 1 and not _EITHER.fullmatch(cell):
            return marks[0]
    return otherwise


def is_cut(cell: str, above: Sequence[str]) -> bool:
    """Whether a file's very last cell is a shorter form than those above it allow."""
    above = [other for other in above if not is_missing(other)]
    if not above or (cell.strip("-") and is_missing(cell)):
        return False
    if not cell.strip("-"):
        return True
    if all("e" in other.lower() for other in above):
        return _length_after(cell, "eE") < min(3, *(_length_after(other, "eE") for other in above))
    decimals = {_length_after(other, ".,") for other in above}
    if decimals == {-1}:
        return len(cell) + 2 <= min(map(len, above))
    return _length_after(cell, ".,") < (min(decimals) if len(decimals) == 1 else min(1, *decimals))


def _length_after(cell: str, marks: str) -> int:
    at = max(map(cell.rfind, marks))
    return len(cell) - at - 1 if at >= 0 else -1
