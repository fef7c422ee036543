"""Which run is which: DLC ids and tags, as workbooks and file names spell them."""

import re
from collections.abc import Callable, Collection, Sequence
from functools import lru_cache, partial
from typing import NamedTuple

from loadlens.core.model.basis import TagValue
from loadlens.core.model.pace import pause
from loadlens.core.workbook.pattern import search_paths

_ID = r"\d[_-]\d(?!\d)[a-z]*|\d+(?:[.p]\d+)*(?:[a-z]+\d*)?"
_DEFAULT_NAME = re.compile(rf"(?:^|_)dlc[_-]?({_ID})(?=_|$)")
_NUMBER = re.compile(r"[-+]?\d{1,15}(?:[.p,]\d*)?")
_DIRECTION = re.compile(r"dir(ection)?$|^(yaw|azi|heading|misalign)")

#: One tag of many runs, with None for a run that lacks it.
Values = list[TagValue | None]


class _Place(NamedTuple):
    """Where a tag's value stands in a name."""

    span: slice
    is_text: bool = False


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
    found = {
        name: tag_value
        for name, [tag_value] in parse_runs([rel_path], file_pattern, tags).items()
        if tag_value is not None
    }
    return (str(found.pop("dlc")), found) if "dlc" in found else None


def parse_runs(rel_paths: Sequence[str], file_pattern: str, tags: Collection[str] = ()) -> dict[str, Values]:
    """`parse_run` for many paths: a column for `dlc` and for each tag. A path that names no DLC has only None."""
    paths = [path.replace("\\", "/") for path in rel_paths] if "\\" in "".join(rel_paths) else rel_paths
    return _by_pattern(paths, file_pattern) if file_pattern else _by_default(paths, tuple(tags))


def _read(texts: Sequence[str | None], read: Callable[[str], TagValue]) -> Values:
    values = {text: read(text) if text else None for text in set(texts)}
    return list(map(values.__getitem__, texts))


def _add(columns: dict[str, Values], name: str, values: Values) -> None:
    before = columns.get(name)
    columns[name] = [a if b is None else b for a, b in zip(before, values, strict=True)] if before else values


def _by_pattern(paths: Sequence[str], pattern: str) -> dict[str, Values]:
    columns: dict[str, Values] = {"dlc": [None] * len(paths)}
    for group, texts in search_paths(pattern, paths).items():
        name = tag_name(group)
        _add(columns, name, _read(texts, dlc_id if name == "dlc" else partial(tag_value, name)))
    speeds = columns.get("wsp") or [None] * len(paths)
    for run, (dlc, wsp) in enumerate(zip(columns["dlc"], speeds, strict=True)):
        if dlc is None or isinstance(wsp, str):
            for column in columns.values():
                column[run] = None
    return columns


@lru_cache(maxsize=32)
def _numbered_tags(tags: tuple[str, ...]) -> re.Pattern[str]:
    names = "|".join(re.escape(name) for name in sorted({*tags, "wdir", "yaw"}, key=len, reverse=True))
    value = r"(?:[-+]|(?<=dir|yaw)[mn])?\d{1,15}(?:[.p,]\d+)?"
    return re.compile(rf"_({names}|[a-z]+)[_=]?({value})(?:mps|ms|deg)?(?![a-z\d]|[-.,]\d)")


def _by_default(paths: Sequence[str], tags: tuple[str, ...]) -> dict[str, Values]:
    """Names that differ only in their digits have their tags in the same places, and so are searched once."""
    text = "\0".join([path.rpartition("/")[2] for path in paths]).casefold().replace("#", "_")
    digits = "".join(set("0123456789").difference(*tags))
    plain = text.translate(str.maketrans(digits, digits[:1] * len(digits)))
    names, shapes = (spelling.split("\0")[: len(paths)] for spelling in (text, plain))
    places = {shape: _places(shape, tags) for shape in dict.fromkeys(shapes)}
    columns: dict[str, Values] = {"dlc": [None] * len(names)} if not any(places.values()) else {}
    for tag, is_text in dict.fromkeys(
        (tag, tag_value.is_text) for found in places.values() for tag, tag_value in found.items()
    ):
        spans = dict.fromkeys(places, slice(0))
        spans |= {
            shape: shape_places[tag].span
            for shape, shape_places in places.items()
            if tag in shape_places and shape_places[tag].is_text == is_text
        }
        pause()
        texts = [name[spans[shape]] for name, shape in zip(names, shapes, strict=True)]
        _add(columns, tag, _read(texts, dlc_id if tag == "dlc" else str if is_text else partial(tag_value, tag)))
    return columns


def _places(name: str, tags: tuple[str, ...]) -> dict[str, _Place]:
    match = _DEFAULT_NAME.search(name)
    if not match:
        return {}
    found = {"dlc": _Place(slice(*match.span(1)))}
    for numbered in _numbered_tags(tags).finditer(name, match.end()):
        found.setdefault(tag_name(numbered[1]), _Place(slice(*numbered.span(2))))
    for tag in tags:
        if tag not in found and tag not in ("wsp", "s") and not is_direction(tag):
            _take_text(tag, name, match.end(), found, tags)
    return found


def _take_text(tag: str, name: str, start: int, found: dict[str, _Place], tags: tuple[str, ...]) -> None:
    """Read `_faultpitch2` as fault = pitch2, in place of faultpitch = 2."""
    for match in re.compile(rf"_(?=({re.escape(tag)}[a-z]*)).{{{len(tag)}}}[=-]*([^_]*)(?=_?([^_]*))").finditer(
        name, start
    ):
        if (match[1] == tag or match[1] not in (*tags, "dlc", "wsp", "wdir", "seed")) and (match[2] or match[3]):
            found.pop(match[1], None)
            found[tag] = _Place(slice(*match.span(2 if match[2] else 3)), is_text=True)
            return
