"""Numbers and tables as text, the same on a page, in a terminal and in a download."""

from __future__ import annotations

import csv
import io
import json
import math
import re
from typing import TYPE_CHECKING

from loadlens.core import InputError

if TYPE_CHECKING:
    import pandas as pd


def figure(value: float, digits: int = 4) -> str:
    """A number to four significant digits, with an exponent only where it is very large or small."""
    if not math.isfinite(value):
        return "–"
    rounded = float(f"{value:.{digits}g}")
    if rounded == 0:
        return "0"
    if not 1e-3 <= abs(rounded) < 1e7:
        mantissa, exponent = f"{rounded:.{digits - 1}e}".split("e")
        return f"{mantissa.rstrip('0').rstrip('.')}e{int(exponent)}"
    return f"{rounded:.{max(0, digits - 1 - math.floor(math.log10(abs(rounded))))}f}"


def beside(value: float, limit: float, digits: int = 4) -> str:
    """As `figure`, with the further digits that it takes to tell the value from a limit that it only just misses."""
    telling = (more for more in range(digits, 8) if float(f"{value:.{more}g}") != limit)
    return figure(value, next(telling, digits))


def utilised(share: float) -> str:
    """A utilisation in percent. One that is just past 100 % does not read as 100 %."""
    return f"{beside(100 * share, 100)} %" if math.isfinite(share) else "–"


def exact(value: float, digits: int = 6) -> str:
    """A setting, such as a slope or a wind speed, as it was typed."""
    return f"{value:.{digits}g}".replace("e+0", "e").replace("e+", "e") if math.isfinite(value) else "–"


def percent(share: float, digits: int = 4) -> str:
    return f"{figure(100 * share, digits)} %" if math.isfinite(share) else "–"


def change(share: float) -> str:
    if not math.isfinite(share):
        return "–"
    return f"{100 * share:+.2f} %" if abs(share) >= 5e-5 else "0 %"


def records(frame: pd.DataFrame) -> list[list[object]]:
    """The rows as plain Python values, with None for a missing one."""
    rows = frame.astype(object).where(frame.notna(), None).to_numpy().tolist()
    return [[None if isinstance(cell, float) and math.isinf(cell) else cell for cell in row] for row in rows]


def as_json(frame: pd.DataFrame) -> str:
    rows = (json.dumps(dict(zip(frame.columns, row, strict=True))) for row in records(frame))
    return "[" + ",\n ".join(rows) + "]\n"


def _inert(cell: object) -> object:
    """Text that a spreadsheet would run as a formula gets an apostrophe before it."""
    risky = isinstance(cell, str) and len(cell) > 1 and cell.lstrip(" ")[:1] in ("=", "+", "-", "@", "\t", "\r")
    return f"'{cell}" if risky else cell


def as_csv(frame: pd.DataFrame) -> str:
    """At full precision."""
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(map(_inert, row) for row in (list(frame), *records(frame)))
    return text.getvalue()


def with_unit(label: str, unit: str) -> str:
    return f"{label} [{unit}]" if unit else label


def plural(count: int, word: str) -> str:
    return f"{count:,} {word}{'' if count == 1 else 's'}"


def small_percent(share: float) -> str:
    """Four digits would only clutter a share that is next to nothing."""
    return percent(share, 4 if share >= 1e-5 else 2)


def rough_percent(share: float) -> str:
    return percent(share, 2) if share >= 1e-4 else "< 0.01 %"


def page_title(slug: str) -> str:
    return slug.replace("-", " ").capitalize()


def sentence(text: str) -> str:
    return text[:1].upper() + text[1:]


def typed_number(text: str) -> float:
    """A number as a person types it. One comma is a decimal mark, unless it could as well mark thousands."""
    whole, comma, rest = text.strip().replace("−", "-").partition(",")
    if comma and len(rest) == 3 and rest.isdigit() and whole.lstrip("+-") not in ("", "0"):
        raise InputError(f"'{text}' could mean {whole}.{rest} or {whole}{rest}. Type {whole}.{rest}0 or {whole}{rest}.")
    if thousands := re.fullmatch(r"([1-9]\d{0,2})\.000", whole):
        raise InputError(f"'{text}' could mean {thousands[1]} or {thousands[1]}000. Type one of those.")
    try:
        value = float(f"{whole}.{rest}" if comma else whole)
    except ValueError:
        value = math.nan
    if not math.isfinite(value) or "_" in text:
        raise InputError(f"'{text}' is not a number. Type one such as 8.5 or 1e7.")
    return value
