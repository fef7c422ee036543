"""The headings of a scatter table: the tags' names, and their values or spans."""

import math
import re
from collections.abc import Collection

from loadlens.core.model.scatter import Span
from loadlens.core.workbook.values import plain_number

#: Other words for a tag, as patterns.
_SYNONYMS = {
    "hs": r"h_?m0|h_s|(significant )?wave height",
    "hm0": r"h_?s|(significant )?wave height",
    "tp": r"t_p|peak (spectral |wave )?period",
    "te": r"t_e|energy period",
    "tz": r"t_z|zero[- ](up[- ]?)?crossing period",
    "wsp": r"(mean |hub )?wind ?speed|ws|[uv]_?hub",
    "wdir": r"wind direction",
}
_NUMBER = r"[-+−]?\d+(?:[.,]\d+)?(?:e[-+]?\d+)?"
_UNIT = r"(?:\s*(?:m/s|m|s|deg|°))?"
_SPAN = re.compile(rf"[\[(]?\s*({_NUMBER})\s*(?:\.\.\.?|[-–—;]|to|,\s)\s*({_NUMBER})\s*[\])]?{_UNIT}")
_OPEN = re.compile(rf"(?:(<=?|≤)|>=?|≥)\s*({_NUMBER}){_UNIT}|({_NUMBER})\s*\+")


def _mentions(text: str, tag: str) -> re.Match[str] | None:
    words = "|".join(filter(None, (_SYNONYMS.get(tag), re.escape(tag))))
    return re.search(rf"(?<![^\W_])(?:{words})(?![^\W_])", text.casefold())


def tags_in(text: str, known: Collection[str]) -> list[str]:
    """The known tags that a heading names, in its own order. A unit in brackets names none."""
    bare = re.sub(r"[\[(](?:m|s|m/s|deg|°|-)[\])]", " ", text.casefold())
    found = {tag: match.start() for tag in known if (match := _mentions(bare, tag))}
    return sorted(found, key=found.__getitem__)


def numeric_level(text: str) -> float | Span | None:
    """`1.5`, `1.5 m`, `1-2`, `1..2`, `<1` or `>10`. None for anything else."""
    text = text.casefold()
    if (value := plain_number(re.sub(rf"(?<=\d){_UNIT}$", "", text))) is not None:
        return value
    if match := _SPAN.fullmatch(text):
        return Span(plain_number(match[1]) or 0.0, plain_number(match[2]) or 0.0)
    if match := _OPEN.fullmatch(text):
        edge = plain_number(match[2] or match[3]) or 0.0
        return Span(-math.inf, edge) if match[1] else Span(edge, math.inf)
    return None


def titled_level(title: str, tag: str) -> float | Span | None:
    """The value in a title such as `WSP = 8 m/s`."""
    match = _mentions(title, tag)
    rest = title.casefold()[match.end() :] if match else ""
    return numeric_level(re.sub(r"^\s*([\[(]\D*?[\])])?\s*[=:]?\s*", "", rest).strip())


def is_total(text: str) -> bool:
    return bool(re.match(r"(?i)(grand )?(totals?|sum\w{0,2}|all|acc(um\w*)?|cum\w*)\b|[Σ∑]", text))
