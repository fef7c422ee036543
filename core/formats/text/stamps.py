"""Recognising a date or a clock time in a cell."""

import re
from collections.abc import Sequence

_MONTH = "[A-Za-z]{3,9}"
_DATE = rf"\d{{1,4}}[-/.](?:\d\d?|{_MONTH})[-/.]\d{{1,4}}|\d\d? {_MONTH} \d{{4}}|{_MONTH} \d\d?,? \d{{4}}"
_CLOCK = r"(?:\d+ days?,? )?\d+:\d\d(?::\d\d)?(?:[.,:]\d+)?(?: ?[AaPp][Mm])?"
_ZONE = r" ?(?:Z|UTC|GMT|(?:UTC|GMT)?[-+]\d\d(?::?\d\d)?)"
_STAMP = re.compile(rf"(?:{_DATE})(?:(?:[T_]|,? +){_CLOCK}(?:{_ZONE})?)?|{_CLOCK}(?:{_ZONE})?")
#: Takes one apart.
PARTS = rf"^(?P<date>{_DATE})?(?:[T_]|,? +)?(?P<clock>{_CLOCK})?(?P<zone>{_ZONE})?$"


def stamp_columns(row: Sequence[str], among: Sequence[int]) -> tuple[int, ...]:
    """Of the columns `among` a row's cells, the one with its date and time, or the date's and then the time's."""
    stamped = [column for column in among if is_stamp(row[column])]
    clocks = [column for column in stamped if ":" in row[column]]
    dates = [column for column in stamped if ":" not in row[column]]
    if clocks and dates and re.fullmatch(_CLOCK, row[clocks[0]]):
        return dates[0], clocks[0]
    return tuple((clocks or dates)[:1])


def is_stamp(cell: str) -> bool:
    return _STAMP.fullmatch(cell) is not None
