"""How `init` tells a folder's runs apart: by the default naming, by a pattern, or by listing them."""

import math
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from loadlens.core.model.basis import TagValue
from loadlens.core.workbook.naming import dlc_id, parse_run, tag_value
from loadlens.core.workbook.runs import without_extension

MeanWind = Callable[[str], float | None]
Named = tuple[str, dict[str, TagValue]]

_NUMBER = r"\d+(?:[p.]\d+)?"
_START = "(?<![a-z])"

#: The ways in which a path may spell each tag, the surest first.
_SPELLINGS = {
    "dlc": (
        r"dlc[_ =-]?(?P<dlc>(?:\d[.p]\d+|\d[_-]\d(?!\d)|\d+)(?:[a-z](?![a-z\d]))?)",
        rf"{_START}lc[_ =-]?(?P<dlc>[1-8][.p]?\d)(?!\d)",
        r"(?<![^/])(?P<dlc>[1-8][.p]\d[a-z]?)(?=[/_-])",
    ),
    "wsp": (
        rf"{_START}(?:wsp|wind(?:[_ ]?speed)?|vhub|uref)[_ =-]?(?P<wsp>{_NUMBER})",
        rf"(?<![\d.])(?<!\dp)(?P<wsp>{_NUMBER})[_ ]?(?:mps|m_s|ms)(?![a-z])",
        rf"{_START}(?:ws|vw|v|u)[_=-]?(?P<wsp>{_NUMBER})",
    ),
    "wdir": (rf"{_START}(?:wdir|wd|dir|yaw(?:[_ ]?err(?:or)?)?|ye|y)[_ =]?(?P<wdir>[-+mn]?{_NUMBER})",),
    "s": (rf"{_START}(?:seed|sd|rs|s)[_ =-]?(?P<s>\d+)",),
}
#: A name or folder that starts with an id of IEC 61400-1, as in `12_08_a` or `1208a`.
_BARE_DLC = r"(?<![^/])(?P<dlc>1[1-6]|2[1-5]|3[1-3]|4[12]|51|6[1-4]|7[12]|8[12])"
_SITUATIONS = {
    "51": "emergency|e_?stop",
    "41": "shut_?down|stop",
    "31": "start",
    "64": "idl",
    "61": "park|ewm",
    "14": "ecd",
    "15": "ews",
    "13": "etm",
    "12": "production|ntm|normal",
}
#: With no wind channel to ask, a `v2` that every name has is a version.
_VERSION = re.compile(rf"{_START}v\d(?!\d)", re.IGNORECASE)
_HIGHEST_WIND = 120
_SAMPLES = 5


@dataclass(frozen=True)
class FoundRun:
    """`listed` is whether the run needs a row in the Runs sheet, its name not telling all."""

    file: str
    dlc: str
    tags: dict[str, TagValue]
    listed: bool


@dataclass(frozen=True)
class Naming:
    runs: tuple[FoundRun, ...]
    pattern: str
    notes: tuple[str, ...]


def infer_naming(files: Sequence[str], mean_wind: MeanWind) -> Naming:
    default = {file: parse_run(without_extension(file), "") for file in files}
    usual = {file: named for file, named in default.items() if named and "wsp" in named[1]}
    others = [file for file in files if file not in usual]
    spellings = _spellings(others, mean_wind)
    told = {file: usual.get(file) or default[file] or ("", {}) for file in files}
    told |= {file: _read(file, spellings, told[file]) for file in others}
    pattern = _pattern(told, spellings) if len(others) > len(usual) else ""
    known, notes = _with_dlcs(told)
    if spellings.get("dlc") == _BARE_DLC:
        notes.append("The two digits that start a name are taken for its DLC.")
    known = _with_winds(known, mean_wind, notes)
    runs = tuple(
        FoundRun(file, *named, named != (parse_run(file, pattern) if pattern else default[file]))
        for file, named in known.items()
    )
    if left := [file for file in files if file not in known]:
        more = f" and {len(left) - 3} more" if len(left) > 3 else ""
        notes.append(f"No DLC or wind speed was found for {', '.join(left[:3])}{more}. List them in a sheet Runs.")
    return Naming(runs, pattern, tuple(notes))


def _last(spelling: str, file: str) -> re.Match[str] | None:
    return re.match(f".*{spelling}", file, re.IGNORECASE)


def _spellings(files: Sequence[str], mean_wind: MeanWind) -> dict[str, str]:
    """For each tag, the spelling that most files have."""
    chosen = {}
    for tag, spellings in _SPELLINGS.items():
        best = 0
        for spelling in spellings:
            found = {file: match[tag] for file in files if (match := _last(spelling, file))}
            if len(found) > best and (tag != "wsp" or _are_winds(found, mean_wind)):
                chosen[tag], best = spelling, len(found)
    if "dlc" not in chosen and _start_with_dlcs(files, mean_wind):
        chosen["dlc"] = _BARE_DLC
    return chosen


def _start_with_dlcs(files: Sequence[str], mean_wind: MeanWind) -> bool:
    """Whether nearly all names start with one of several ids, which are neither counters nor wind speeds."""
    found = {file: match["dlc"] for file in files if (match := _last(_BARE_DLC, file))}
    ids = set(found.values())
    return len(found) >= 0.9 * len(files) and 1 < len(ids) <= len(found) / 2 and not _are_winds(found, mean_wind)


def _are_winds(found: dict[str, str], mean_wind: MeanWind) -> bool:
    """Whether numbers in names are wind speeds, and not versions, counters or tenths of m/s."""
    speeds = [(file, float(tag_value("wsp", text))) for file, text in found.items()]
    if any(speed > _HIGHEST_WIND for _, speed in speeds):
        return False
    sample = [(speed, mean_wind(file)) for file, speed in speeds[:: math.ceil(len(speeds) / _SAMPLES)]]
    near = [abs(abs(mean) - speed) <= max(1, 0.15 * speed) for speed, mean in sample if mean is not None]
    if not near:
        return len({speed for _, speed in speeds}) > 1 or not _VERSION.search(speeds[0][0])
    return 2 * sum(near) > len(near)


def _read(file: str, spellings: dict[str, str], default: Named) -> Named:
    texts = {tag: match[tag] for tag, spelling in spellings.items() if (match := _last(spelling, file))}
    dlc = dlc_id(texts.pop("dlc", default[0]))
    return dlc, {tag: tag_value(tag, text) for tag, text in texts.items()}


def _pattern(told: dict[str, Named], spellings: dict[str, str]) -> str:
    """The spellings in the order of the fullest name, if that reads most files right."""
    fullest = max(told, key=lambda file: (bool(told[file][0]), len(told[file][1])))
    starts = {tag: match.start(tag) for tag, text in spellings.items() if (match := _last(text, fullest))}
    if "dlc" not in starts or "wsp" not in starts:
        return ""
    order = sorted(starts, key=starts.__getitem__)
    pattern = "^" + "".join(f".*{spellings[t]}" if t in ("dlc", "wsp") else f"(?:.*{spellings[t]})?" for t in order)
    right = sum(parse_run(file, pattern) == named for file, named in told.items())
    return pattern if 2 * right > len(told) else ""


def _situation(file: str) -> str:
    return next((dlc for dlc, words in _SITUATIONS.items() if re.search(f"(?i){_START}({words})", file)), "")


def _with_dlcs(told: dict[str, Named]) -> tuple[dict[str, Named], list[str]]:
    """The runs that have a DLC. Only where no name has one is it taken from other words."""
    if any(dlc for dlc, _ in told.values()):
        return {file: named for file, named in told.items() if named[0]}, []
    known = {file: (_situation(file) or "12", tags) for file, (_, tags) in told.items()}
    return known, ["No name tells its DLC. Words such as 'parked' decide it, and other runs count as DLC 12."]


def _with_winds(known: dict[str, Named], mean_wind: MeanWind, notes: list[str]) -> dict[str, Named]:
    """The runs with their wind speeds. One without is kept only if its whole DLC has none."""
    means = {file: mean_wind(file) for file, (_, tags) in known.items() if "wsp" not in tags}
    measured = {
        file: (known[file][0], {"wsp": float(round(abs(mean))), **known[file][1]})
        for file, mean in means.items()
        if mean is not None and abs(mean) <= _HIGHEST_WIND
    }
    if measured:
        notes.append(f"Where a name has no wind speed ({len(measured)} runs), it is the mean wind, rounded to 1 m/s.")
    known = known | measured
    with_wind = {dlc for dlc, tags in known.values() if "wsp" in tags}
    return {file: (dlc, tags) for file, (dlc, tags) in known.items() if "wsp" in tags or dlc not in with_wind}
