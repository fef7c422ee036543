"""A selection as the query of a URL."""

import json
from collections.abc import Mapping
from urllib.parse import parse_qs, urlencode

import param

from loadlens.core import InputError
from loadlens.core.model.site import Turbine
from loadlens.dashboard.state.options import (
    NOT_IN_URL,
    OPTIONS,
    Changes,
    Json,
    Names,
    Options,
    allowed_numbers,
    check_ranges,
    has_trait,
)
from loadlens.dashboard.state.selection import Selection
from loadlens.dashboard.state.site_record import site_record
from loadlens.dashboard.style.text import typed_number


def in_url(value: object) -> object:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, Mapping | Turbine):
        return json.dumps(
            site_record(value) if isinstance(value, Turbine) else value, separators=(",", ":"), ensure_ascii=False
        )
    return repr(float(value)).removesuffix(".0") if isinstance(value, float) else value


def to_query(selection: Selection) -> str:
    linked = [name for name in OPTIONS if name in selection.chosen and not has_trait(name, NOT_IN_URL)]
    return urlencode({name: in_url(selection.chosen[name]) for name in linked}, doseq=True)


def _parsed(name: str, texts: list[str]) -> object:
    option = OPTIONS[name]
    if has_trait(name, NOT_IN_URL):
        raise KeyError(name)
    if isinstance(option, Names):
        return tuple(dict.fromkeys(texts))
    [text] = texts
    match option:
        case param.Selector():
            return option.objects[option.objects.index(text)]
        case param.Boolean():
            return {"yes": True, "no": False}[text]
        case param.Integer():
            return int(text)
        case param.Number():
            return typed_number(text)
        case Json():
            return option.parse(text)
    return text


def from_query(query: str) -> tuple[Selection, list[str]]:
    """The selection in a URL's query, and a message for each part of it that means nothing."""
    values: Changes = {}
    problems = []
    for name, texts in parse_qs(query.removeprefix("?"), keep_blank_values=True).items():
        try:
            values[name] = _parsed(name, texts)
        except (InputError, ValueError, LookupError, AttributeError, TypeError, OverflowError, RecursionError):
            problems.append(f"The link's {name}={', '.join(texts)[:80]} is not understood, and is left out.")
    return Selection(**values), problems


def within_ranges(linked: Selection) -> tuple[Selection, list[str]]:
    """A link's selection without the numbers that are outside their bounds, and a message for each of those."""
    kept, problems = {}, []
    for name, value in linked.chosen.items():
        try:
            check_ranges({name: value})
            kept[name] = value
        except InputError as error:
            problems.append(f"{error} That part of the link is left out.")
    return Selection(**kept), problems


def reference(options: type[Options]) -> list[str]:
    """The rows of a Markdown table, one for each of a class's options that a link can have."""
    rows = []
    for name, option in options.declared().items():
        if not has_trait(name, NOT_IN_URL):
            default = "" if option.default in (None, "", (), {}) else f"`{in_url(option.default)}`"
            rows.append(f"| `{name}` | {_accepted(option)} | {default} | {option.doc} |")
    return rows


def _accepted(option: param.Parameter) -> str:
    match option:
        case param.Selector():
            return ", ".join(f"`{value}`" for value in option.objects if value)
        case param.Boolean():
            return "`yes`, `no`"
        case param.Number():
            return allowed_numbers(option) if option.bounds else "a number"
        case Json():
            return "JSON"
    return "text, repeated" if isinstance(option, Names) else "text"
