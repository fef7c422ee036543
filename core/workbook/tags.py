"""A DLC's tags: each column of values with its `_dist` column."""

import math
import re
from collections.abc import Sequence
from itertools import pairwise

from loadlens.core.model.basis import COUNT_KINDS, WIND_KINDS, Distribution, Tag
from loadlens.core.model.errors import InputError
from loadlens.core.workbook.lists import (
    Edges,
    Values,
    default_edges,
    parse_distribution,
    parse_edges,
    parse_values,
)
from loadlens.core.workbook.naming import is_direction, tag_key, tag_name
from loadlens.core.workbook.sheet_table import Row, SheetTable
from loadlens.core.workbook.values import SPEED, plain_number
from loadlens.core.workbook.variables import Variables

#: The most combinations of tag values in one DLC.
MAX_CASES = 1_000_000


def tag_columns(table: SheetTable) -> list[str]:
    """The tags' column keys, in the order of their `_dist` columns. `dlc` and `wsp` are always tags."""
    keys = [key.removesuffix("_dist") for key in table.columns if key.endswith("_dist")]
    keys = [key for key in keys if key == "dlc" or key in table.columns]
    if "dlc" not in keys:
        keys.insert(0, "dlc")
    if "wsp" not in keys:
        keys.insert(keys.index("dlc") + 1, "wsp")
    return keys


def read_tags(row: Row, dlc: str, variables: Variables) -> tuple[Tag, ...]:
    tags = tuple(_tag(row, key, dlc, variables) for key in tag_columns(row.table))
    count = math.prod(len(tag.values) or 1 for tag in tags)
    if count > MAX_CASES:
        row.problem("wsp", f"the row plans {count:,} cases, and the limit is {MAX_CASES:,}. Shorten its lists.")
    return tags


def _tag(row: Row, key: str, dlc: str, variables: Variables) -> Tag:
    name, dist_key = tag_name(key), f"{key}_dist"
    values = Values((dlc,)) if key == "dlc" else row.read(key, lambda t: _values(t, name, variables), Values())
    for remark in values.remarks:
        row.remark("range", key, remark)
    single = key == "dlc"
    dist = row.read(dist_key, lambda text: parse_distribution(text, variables.number, single), None)
    if dist is None or (not values.items and (row.has(key) or dist == Distribution("share", (1.0,)))):
        return Tag(name, values.items)
    if mismatch := _mismatch(row, key, values, dist):
        row.problem(dist_key, mismatch)
        return Tag(name, values.items)
    total = 100 * sum(dist.amounts)
    if dist.kind == "share" and not single and abs(total - 100) > 0.011:
        row.remark("percentages", dist_key, f"the percentages sum to {total:.6g}, not 100.")
    return Tag(name, values.items, dist, _edges(row, values, variables) if dist.kind in WIND_KINDS else ())


def _values(text: str, name: str, variables: Variables) -> Values:
    def is_word(item: str) -> bool:
        words = re.findall(r"[^\W\d]\w*", item)
        if name == "wsp" or is_direction(name) or not words or plain_number(item) is not None:
            return False
        return bool(re.fullmatch(r"[\w .-]+", item)) and not any(map(variables.has, words))

    values = parse_values(text, variables.number, is_word)
    if name == "wsp":
        for speed in values.numbers:
            SPEED.check(speed)
    seen = set()
    for value in values.items:
        key = tag_key(name, value)
        if key in seen:
            turn = " (directions count modulo 360)" if is_direction(name) else ""
            raise InputError(f"{value if isinstance(value, str) else f'{value:g}'} occurs twice{turn}. Remove one.")
        seen.add(key)
    return values


def _mismatch(row: Row, key: str, values: Values, dist: Distribution) -> str | None:
    if dist.kind in WIND_KINDS and key != "wsp":
        return "a wind climate can stand only under WSP_dist. Give percentages, #events or hours."
    if dist.kind == "scatter":
        return "a DLC's share cannot come from the scatter table. Give a percentage." if key == "dlc" else None
    if not values.items:
        return f"there are no values to distribute. Fill in {row.cell(key).address}, or clear this cell."
    if dist.kind in WIND_KINDS or len(dist.amounts) == len(values.items):
        return None
    has_comma = "," in row.text(key) + row.text(f"{key}_dist")
    return (
        f"this has {len(dist.amounts)} items, but {row.cell(key).address} has {len(values.items)}. "
        f"Give one for each value.{' In a list without /, a comma separates.' if has_comma else ''}"
    )


def _edges(row: Row, speeds: Values, variables: Variables) -> Edges:
    edges = row.read("wsp_edges", lambda text: parse_edges(text, speeds.numbers, variables.number), ())
    if not row.has("wsp_edges"):
        return row.read("wsp", lambda _: default_edges(speeds.numbers, speeds.step), ())
    for (low, high), (next_low, next_high) in pairwise(sorted(edges)):
        if next_low < high:
            bins = f"{low:g}..{high:g} and {next_low:g}..{next_high:g}"
            row.remark("overlap", "wsp_edges", f"the bins {bins} overlap, so those winds count twice.")
    return edges


def wind_bins(row: Row, variables: Variables) -> Edges:
    """Each speed's bin, whatever the distribution. A fault here matters only to a result that needs the bins."""
    try:
        speeds = _values(row.text("wsp"), "wsp", variables) if row.has("wsp") else Values()
        if row.has("wsp_edges"):
            return parse_edges(row.text("wsp_edges"), speeds.numbers, variables.number)
        return default_edges(speeds.numbers, speeds.step)
    except InputError:
        return ()


def check_weights(row: Row, tags: Sequence[Tag], listed: bool, surface: Sequence[str] = ()) -> None:
    """See that a fatigue DLC says how often each case occurs. `listed`: the Runs sheet gives probabilities."""
    keys = tag_columns(row.table)
    scatter = [key for key, tag in zip(keys, tags, strict=True) if tag.dist and tag.dist.kind == "scatter"]
    if scatter and listed:
        row.problem(f"{scatter[0]}_dist", "the Runs sheet has this DLC's probabilities too. Keep one of the two.")
    for key, tag in reversed(list(zip(keys, tags, strict=True))):
        if tag.dist and tag.dist.kind in COUNT_KINDS and scatter and keys.index(scatter[0]) < keys.index(key):
            row.problem(f"{scatter[0]}_dist", "what stands left of a count is ignored. Move this column to its right.")
        if listed and key not in ("dlc", "wsp"):
            continue
        if tag.dist is not None and tag.dist.kind in COUNT_KINDS:
            return
        if row.has(f"{key}_dist"):
            continue
        place = f"{key}_dist" if f"{key}_dist" in row.table.columns else key
        if key == "dlc":
            row.remark("share", place, f"DLC {tag.values[0]} has no DLC_dist, so it counts as 100 %.")
        elif len(tag.values) > 1 and tag.name not in surface:
            column = row.table.heading(key).text
            need = f"fatigue needs a distribution for the {len(tag.values)} values of {column}."
            row.problem(place, f"{need} Give one under {column}_dist.")
