"""Which run is which: DLC ids and tags, as workbooks and file names spell them."""

import re
from collections.abc import Collection
from functools import lru_cache

from loadlens.core.model.basis import TagValue

_ID = r"\d[_-]\d(?!\d)[a-z]*|\d+(?:[.p]\d+)*(?:[a-z]+\d*)?"
_DEFAULT_NAME = re.compile(rf"(?:^|_)dlc[_-]?({_ID})(?=_|$)")
_NUMBER = re.compile(r"[-+]?\d{1,15}(?:[.p,]\d*)?")
_DIRECTION = re.compile(r"dir(ection)?$|^(yaw|azi|heading|misalign)")


def dlc_id(value: str | float) -> str:
    """A DLC's bare id in lower case: `1.2`, `DLC12`, `1p2` and 12.0 all give `12`."""
    return _bare_id(value if isinstance(value, str) else f"{value:.15g}")


@lru_cache(maxsize=1024)
def _bare_id(text: str) -> str:
    bare = re.sub(r"^dlc[\s_-]*", "", text.strip().casefold())
    bare = re.sub(r"^(\d\d+)[.,]0+$", r"\1", bare)
    return re.sub(r"(?<=\d)(?:p(?=\d)|[.,_\- ](?=\w))", "", bare)


def tag_name(name: str) -> str:
    """A tag's one name: in lower case, and `s` for the seed."""
    name = name.casefold()
    return "s" if name == "seed" else name


@lru_cache(maxsize=1024)
def is_direction(name: str) -> bool:
    """Whether a tag is an angle in degrees, by its name."""
    return bool(_DIRECTION.search(name))


@lru_cache(maxsize=4096)
def tag_value(name: str, text: str) -> TagValue:
    """A value as a file name spells it: `7p5` is 7.5, and the direction `m10` is −10."""
    text = text.strip().casefold()
    signed = re.sub(r"^[mn]", "-", text) if is_direction(name) else text
    return float(signed.replace("p", ".").replace(",", ".")) if _NUMBER.fullmatch(signed) else text


def tag_key(name: str, value: TagValue) -> TagValue:
    """The key under which a sheet's value and a file's value match: six decimals, directions modulo 360."""
    if name == "dlc":
        return dlc_id(value)
    if isinstance(value, str):
        value = tag_value(name, value)
    if isinstance(value, str):
        return value
    return round(value % 360, 6) % 360.0 if is_direction(name) else round(value, 6) + 0.0


def parse_run(rel_path: str, file_pattern: str, tags: Collection[str] = ()) -> tuple[str, dict[str, TagValue]] | None:
    """A run's DLC id and tags, from its path below the results folder; None if the path names no DLC.

    Without a pattern, the path comes without its extension. `tags` are the workbook's tag names, which tell
    where a name ends and a text value begins. `wsp` is a number, and is absent if the name has none.
    """
    path = rel_path.replace("\\", "/")
    return _by_pattern(path, file_pattern) if file_pattern else _by_default(path, tuple(tags))


def _by_pattern(path: str, pattern: str) -> tuple[str, dict[str, TagValue]] | None:
    match = re.search(pattern, path, re.IGNORECASE)
    texts = {tag_name(name): text for name, text in match.groupdict().items() if text} if match else {}
    dlc = texts.pop("dlc", None)
    found = {name: tag_value(name, text) for name, text in texts.items()}
    if dlc is None or isinstance(found.get("wsp"), str):
        return None
    return dlc_id(dlc), found


@lru_cache(maxsize=32)
def _numbered_tags(tags: tuple[str, ...]) -> re.Pattern[str]:
    names = "|".join(re.escape(name) for name in sorted({*tags, "wdir", "yaw"}, key=len, reverse=True))
    value = r"(?:[-+]|(?<=dir|yaw)[mn])?\d{1,15}(?:[.p,]\d+)?"
    return re.compile(rf"_({names}|[a-z]+)[_=]?({value})(?:mps|ms|deg)?(?![a-z\d]|[-.,]\d)")


def _by_default(path: str, tags: tuple[str, ...]) -> tuple[str, dict[str, TagValue]] | None:
    name = path.rpartition("/")[2].casefold().replace("#", "_")
    match = _DEFAULT_NAME.search(name)
    if not match:
        return None
    rest = name[match.end() :]
    found: dict[str, TagValue] = {}
    for tag, text in _numbered_tags(tags).findall(rest):
        found.setdefault(tag_name(tag), tag_value(tag, text))
    found.pop("dlc", None)
    for tag in tags:
        if tag not in found and tag not in ("dlc", "wsp", "s") and not is_direction(tag):
            _take_text(tag, rest, found, tags)
    return dlc_id(match[1]), found


def _take_text(tag: str, rest: str, found: dict[str, TagValue], tags: tuple[str, ...]) -> None:
    """Read `_faultpitch2` as fault = pitch2, in place of faultpitch = 2."""
    for match in re.finditer(rf"_({re.escape(tag)}[a-z]*)[^_]*", rest):
        if match[1] != tag and match[1] in (*tags, "wsp", "wdir", "seed"):
            continue
        text = match[0][len(tag) + 1 :].lstrip("=-") or rest[match.end() + 1 :].partition("_")[0]
        if text:
            found.pop(match[1], None)
            found[tag] = text
            return
