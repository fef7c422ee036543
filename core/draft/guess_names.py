"""What the runs' names tell: by the default naming, or by the spellings that other tools use."""

import re
from collections.abc import Callable, Sequence

from loadlens.core.draft.guess_cases import IEC_CASES
from loadlens.core.draft.told import Told, situation_of
from loadlens.core.model.basis import TagValue
from loadlens.core.workbook.naming import dlc_id, parse_runs, tag_value
from loadlens.core.workbook.runs import without_extension

MeanWind = Callable[[str], float | None]
Tags = dict[str, TagValue]

_NUMBER = r"\d+(?:[p.]\d+)?"
_START = "(?<![a-z])"

#: The ways in which a path may spell each tag, the surest first.
_SPELLINGS = {
    "dlc": (
        r"dlc[_ =-]?(?P<dlc>(?:\d[.p]\d+|\d[_-]\d(?!\d)|\d+)(?:[a-z](?![a-z\d]))?)",
        rf"{_START}(?:lc|load_?case|iec)[_ =-]?(?P<dlc>[1-8][.p]?\d)(?!\d)",
        r"(?<![^/])(?P<dlc>[1-8][.p]\d[a-z]?)(?=[/_-])",
    ),
    "wsp": (
        rf"{_START}(?:wsp|wind(?:[_ ]?speed)?|vhub|uref)[_ =-]?(?P<wsp>{_NUMBER})",
        rf"(?<![\d.])(?<!\dp)(?P<wsp>{_NUMBER})[_ ]?(?:mps|m_s|ms)(?![a-z])",
        rf"{_START}(?:ws|vw)[_=-]?(?P<wsp>{_NUMBER})",
        rf"{_START}u[_=-]?(?P<wsp>{_NUMBER})",
        rf"{_START}v[_=-]?(?P<wsp>{_NUMBER})",
    ),
    "wdir": (rf"{_START}(?:wdir|wd|dir|yaw(?:[_ ]?err(?:or)?)?|ye|y)[_ =]?(?P<wdir>[-+mn]?{_NUMBER})",),
    "s": (rf"{_START}(?:seed|sd|rs|s)[_ =-]?(?P<s>\d+)",),
}
#: Spellings that may mean something else: a `v` may be a version, and a bare number anything.
_LETTER_V = _SPELLINGS["wsp"][-1]
_BARE_DLCS = (
    r"(?<![^/_ -])(?P<dlc>[1-8][.p][1-6])(?!\d)",
    r"(?<![^/])(?P<dlc>1[1-6]|2[1-5]|3[1-3]|4[12]|51|6[1-4]|7[12]|8[12])",
)
_BARE_WINDS = tuple(
    rf"(?<![^/])(?:[^\d/]*+(?>{_NUMBER})){{{before}}}[^\d/]*+(?<![a-z])(?P<wsp>(?>{_NUMBER}))(?![a-z])[^/]*$"
    for before in range(6)
)
HIGHEST_WIND = 120
#: The runs whose data are held against their names, and the names from which the spellings are chosen.
_SAMPLES, _NAME_SAMPLES = 5, 400


def read_names(files: Sequence[str], folder: str, mean_wind: MeanWind) -> tuple[dict[str, Told], str]:
    """What each run's path tells, and a `file_pattern` that reads most of them if the default naming does not.

    The name of the runs' `folder` tells the DLC of those that do not.
    """
    default = named_tags(files, "")
    others = [file for file in files if "wsp" not in default[file]]
    spellings, doubts = _spellings(_spread(others, _NAME_SAMPLES), mean_wind)
    tags = default | {file: _read(file, spellings, default[file]) for file in others}
    pattern = _pattern(tags, spellings) if 2 * len(others) > len(files) else ""
    of_folder = next(filter(None, (_last(spelling, f"{folder}/") for spelling in _SPELLINGS["dlc"][:2])), None)
    told = {}
    for file, found in tags.items():
        doubted = frozenset() if "wsp" in default[file] else doubts
        if "dlc" not in found and of_folder:
            found = {"dlc": dlc_id(of_folder["dlc"]), **found}
        told[file] = Told(file, found, None, "" if "dlc" in found else situation_of(file), doubted)
    return told, pattern


def named_tags(files: Sequence[str], pattern: str) -> dict[str, Tags]:
    """Each run's DLC and tags, as a workbook with this `file_pattern` reads them."""
    columns = parse_runs(files if pattern else list(map(without_extension, files)), pattern)
    rows = zip(files, zip(*columns.values(), strict=True), strict=True)
    return {file: {tag: v for tag, v in zip(columns, values, strict=True) if v is not None} for file, values in rows}


def _spread(items: Sequence[str], count: int) -> list[str]:
    """So many, from all over the list. The steps are uneven, so as not to fall in with a period of the names."""
    if len(items) <= count:
        return list(items)
    return [items[at] for at in sorted({int(len(items) * (number * 0.6180339887 % 1)) for number in range(count)})]


def _last(spelling: str, file: str) -> re.Match[str] | None:
    return re.match(f".*{spelling}", file, re.IGNORECASE)


def _found(spelling: str, tag: str, files: Sequence[str]) -> dict[str, str]:
    return {file: match[tag] for file in files if (match := _last(spelling, file))}


def _spellings(files: Sequence[str], mean_wind: MeanWind) -> tuple[dict[str, str], frozenset[str]]:
    """For each tag, the spelling that most files have; and the tags whose spelling may mean something else."""
    chosen, doubts = {}, set()
    for tag, spellings in _SPELLINGS.items():
        best = 0
        for spelling in spellings:
            found = _found(spelling, tag, files)
            if len(found) > best and (tag != "wsp" or _may_be_winds(found, mean_wind, spelling == _LETTER_V)):
                chosen[tag], best = spelling, len(found)
    if "dlc" not in chosen and (
        bare := [s for s in _BARE_DLCS if _are_dlcs(_found(s, "dlc", files), files, mean_wind)]
    ):
        chosen["dlc"] = bare[0]
        doubts.add("dlc")
    if "wsp" not in chosen:
        fields = {spelling: _found(spelling, "wsp", files) for spelling in _BARE_WINDS}
        dlcs = _found(chosen["dlc"], "dlc", files) if "dlc" in chosen else {}
        bare = [
            spelling
            for spelling, found in fields.items()
            if len(found) >= 0.9 * len(files) > 0
            and not all(dlc_id(text) == dlc_id(dlcs.get(file, "")) for file, text in found.items())
            and _may_be_winds(found, mean_wind, True)
        ]
        # Of several such numbers, a seed has no decimals.
        bare = [s for s in bare if not "".join(fields[s].values()).isdecimal()] or bare
        if len(bare) == 1 and chosen.get("dlc") != _BARE_DLCS[1]:
            chosen["wsp"] = bare[0]
    if chosen.get("wsp") in (_LETTER_V, *_BARE_WINDS) and not agree_with_data(
        _found(chosen["wsp"], "wsp", files), mean_wind
    ):
        doubts.add("wsp")
    return chosen, frozenset(doubts)


def _are_dlcs(found: dict[str, str], files: Sequence[str], mean_wind: MeanWind) -> bool:
    """Whether nearly all names have one of several ids of IEC 61400-1, which are neither counters nor wind speeds."""
    ids = set(map(dlc_id, found.values()))
    if len(found) < 0.9 * len(files) or not 1 < len(ids) < len(found) or not ids <= IEC_CASES.keys():
        return False
    if all(text.isdecimal() for text in found.values()):
        return len(ids) <= len(found) / 2 and not _may_be_winds(found, mean_wind, False)
    return not agree_with_data(found, mean_wind)


def agree_with_data(found: dict[str, str], mean_wind: MeanWind) -> bool | None:
    """Whether the mean winds of most of a few runs are these numbers from their names. None with no wind channel."""
    sample = [(float(tag_value("wsp", found[file])), mean_wind(file)) for file in _spread(list(found), _SAMPLES)]
    near = [abs(mean - speed) <= max(1, 0.15 * speed) for speed, mean in sample if mean is not None]
    return 2 * sum(near) > len(near) if near else None


def _may_be_winds(found: dict[str, str], mean_wind: MeanWind, weak: bool) -> bool:
    """Whether numbers in names are wind speeds, and not versions, counters or tenths of m/s.

    Those of a `weak` spelling must vary as wind speeds do: from 2 m/s or more, to at least 8, in few steps.
    """
    speeds = {float(tag_value("wsp", text)) for text in found.values()}
    if not speeds or max(speeds) > HIGHEST_WIND:
        return False
    plausible = len(speeds) > 1 and min(speeds) >= 2 and 8 <= max(speeds) <= 70
    if weak and not plausible and len(speeds) > 1:
        return False
    agreed = agree_with_data(found, mean_wind)
    return (plausible or not weak) if agreed is None else agreed and (len(speeds) > 1 or not weak)


def _read(file: str, spellings: dict[str, str], default: Tags) -> Tags:
    texts = {tag: match[tag] for tag, spelling in spellings.items() if (match := _last(spelling, file))}
    dlc = dlc_id(texts.pop("dlc")) if "dlc" in texts else default.get("dlc")
    return ({"dlc": dlc} if dlc else {}) | {tag: tag_value(tag, text) for tag, text in texts.items()}


def _pattern(tags: dict[str, Tags], spellings: dict[str, str]) -> str:
    """The spellings in the order of the fullest name, if that reads most files right."""
    fullest = max(tags, key=lambda file: ("dlc" in tags[file], len(tags[file])))
    starts = {tag: match.start(tag) for tag, text in spellings.items() if (match := _last(text, fullest))}
    if "dlc" not in starts or "wsp" not in starts or spellings["wsp"] in _BARE_WINDS:
        return ""
    order = sorted(starts, key=starts.__getitem__)
    pattern = "^" + "".join(f".*{spellings[t]}" if t in ("dlc", "wsp") else f"(?:.*{spellings[t]})?" for t in order)
    sample = _spread(list(tags), _NAME_SAMPLES)
    right = sum(found == tags[file] for file, found in named_tags(sample, pattern).items())
    return pattern if 2 * right > len(sample) else ""
