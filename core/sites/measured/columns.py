"""Which of a record's columns hold the time, the turbine, the wind speeds and their deviations."""

import re
from typing import NamedTuple

from loadlens.core.model.errors import InputError
from loadlens.core.sites.measured.stamps import is_clock, starts_with_date
from loadlens.core.sites.measured.table import Layout

_UNITS = {r"km ?/? ?h|kph": 1 / 3.6, r"\b(knots?|kts?|kn)\b": 1852 / 3600, r"\bmph\b": 0.44704, r"m ?/ ?s|\bmps\b": 1.0}
_WIND = r"wind ?speed|windgeschw\w*|vitesse|velocity|speed|spd|wsp|wspd|ws|anem\w*|wind|vhub|uhub|v|u"
_DEVIATION, _INTENSITY = r"std ?dev|stdev|std|sd|standard dev\w*|dev\w*|sigma|σ", r"ti|turbulence( intensity)?|turb"
_FILLING = r"avg|ave|average|mean|mittel\w*|of|the|nacelle|ambient|hub|10 ?min\w*|meters? per second|meters?/second"
_OTHER = (
    r"dir\w*|richtung|rotor|gen\w*|rpm|min\w*|max\w*|gust\w*|temp\w*|count\w*|adjusted|corrected|long term|vertical"
    r"|power|voltage|shear|deg\w*|status|flag|quality|turbine name|farm|yaw|pitch"
)
_TURBINE = r"(wind )?(turbine|wtg|wec|asset|unit|device|station|mast|anlage)s?( (name|id|no|nr|number))?|name|id"
_PARTS = ("year", "month", "day", "hour", "min")


class Wind(NamedTuple):
    """`name` tells it from the file's other winds. Each column has the size of its unit in m/s.

    With `is_intensity`, the column of the `deviation` is that over the speed.
    """

    name: str
    speed: tuple[int, float]
    deviation: tuple[int, float] | None = None
    is_intensity: bool = False


class Columns(NamedTuple):
    """`time` is one column, or the date's and the clock's, or five from the year to the minute."""

    time: list[int]
    turbine: int | None
    winds: list[Wind]
    unused: list[str]


def _words(heading: str) -> str:
    """`Spd80mNStd` as `Spd 80m N Std`, and `T1_WindSpeed` as `T1 Wind Speed`."""
    parted = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])|(?<=\d)(?=[A-Z][A-Za-z])", " ", heading)
    parted = re.sub(r"(?i)\b(ws|spd|wsp|speed|sd|std|ti)(?=\d)", r"\1 ", parted.replace("_", " "))
    return " ".join(re.sub(r"[^\w./%-]+|\s-\s", " ", parted).split())


def _has(pattern: str, words: str) -> bool:
    return bool(re.search(rf"(?i)(?<![\w/-])(?:{pattern})(?![\w/])", words))


def _rest(words: str) -> str:
    """What is left of a heading that tells one turbine or height from another."""
    without_units = re.sub("(?i)" + "|".join([*_UNITS, "%"]), " ", words)
    known = "|".join((_FILLING, _DEVIATION, _INTENSITY, _WIND))
    return " ".join(re.sub(rf"(?i)(?<![\w-])(?:{known})(?!\w)", " ", without_units).split()).strip("-. ")


def _size(words: str) -> float:
    return next((size for pattern, size in _UNITS.items() if re.search(pattern, words, re.IGNORECASE)), 1.0)


def _time_columns(file: str, layout: Layout, words: list[str]) -> list[int]:
    first = layout.sample[0]
    if (date := next((column for column, cell in enumerate(first) if starts_with_date(cell)), None)) is not None:
        has_clock = any(re.search(r"\d:\d\d|\d{10}", cells[date]) for cells in layout.sample)
        clocks = [column for column in range(date + 1, len(first)) if is_clock(first[column]) and not has_clock][:1]
        return [date, *clocks, *(c + 1 for c in clocks if first[c + 1 :][:1] in (["AM"], ["PM"]))]
    parts = [next((c for c, word in enumerate(words) if word.casefold().startswith(part)), -1) for part in _PARTS]
    if min(parts) < 0:
        raise InputError(f"{file} has no column of dates. Give one, or the columns Year, Month, Day, Hour and Minute.")
    return parts


def find_columns(file: str, layout: Layout) -> Columns:
    words = [_words(heading) for heading in layout.headings]
    time = _time_columns(file, layout, words)
    free = [column for column in range(len(words)) if column not in time]
    turbine = next((column for column in free if re.fullmatch(_TURBINE, words[column], re.IGNORECASE)), None)
    filled = [c for c in free if c != turbine and any(re.match(r"[-+−]?[\d.]", cells[c]) for cells in layout.sample)]
    free = [c for c in free if c != turbine and not _has(_OTHER, re.sub(r"(?i)10 ?min\w*", "", words[c]))]
    spreads = {_rest(words[c]).casefold(): c for c in free[::-1] if _has(_INTENSITY, words[c])}
    for column in (c for c in free[::-1] if _has(_DEVIATION, words[c]) and not _has(_INTENSITY, words[c])):
        if _has(_WIND, words[column]) or not _rest(words[column]) or re.search(r"m ?/ ?s", words[column]):
            spreads[_rest(words[column]).casefold()] = column
    means = [c for c in free if not _has(f"{_DEVIATION}|{_INTENSITY}", words[c])]
    speeds = [c for c in means if _has(_WIND, words[c])] or [c for c in means if re.search(r"m ?/ ?s", words[c])]
    if not speeds and len(filled) == 1 and filled[0] in means:
        speeds = filled
    if not speeds:
        known = ", ".join(f"'{heading}'" for heading in layout.headings[:12] if heading)
        raise InputError(
            f"{file} has no column that is headed as a wind speed{f', among {known}' if known else ''}. Head it "
            "'Wind speed (m/s)', or for several turbines 'T1 wind speed' and so on."
        )
    main = [column for column in speeds if not _rest(words[column])]
    used, winds = main[:1] or speeds, []
    for column in used:
        rest = _rest(words[column])
        spread = spreads.get(rest.casefold(), spreads.get("") if len(used) == 1 else None)
        deviation = (
            None
            if spread is None
            else (spread, _size(words[spread]) if _has("|".join(_UNITS), words[spread]) else _size(words[column]))
        )
        is_intensity = spread is not None and _has(_INTENSITY, words[spread])
        winds.append(Wind(rest if len(used) > 1 else "", (column, _size(words[column])), deviation, is_intensity))
    if len(main) > 1 or len({wind.name for wind in winds}) < len(winds):
        alike = " and ".join(f"'{layout.headings[column]}'" for column in (main or speeds)[:2])
        raise InputError(
            f"{file}: the wind speeds {alike} cannot be told apart. Put each one's turbine in its heading."
        )
    return Columns(time, turbine, winds, [layout.headings[column] for column in speeds if column not in used])
