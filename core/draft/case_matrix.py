"""The case matrices of WEIS and pCrunch, as YAML and as text.

One layout has a list for each input, and the other, the combined one, has each input by the case's name.
"""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path, PurePosixPath

from loadlens.core.draft.told import Told, situation_of, wind_in_name
from loadlens.core.formats.limits import check_size
from loadlens.core.formats.names import CASE_MATRIX
from loadlens.core.formats.source import reading
from loadlens.core.formats.text.decoding import document_text
from loadlens.core.model.basis import TagValue
from loadlens.core.model.errors import InputError
from loadlens.core.workbook.naming import dlc_id
from loadlens.core.workbook.values import is_blank, plain_number
from loadlens.core.workbook.yaml_tree import Collection, Node, Scalar, parse_yaml

MAX_BYTES = 500 * 10**6

#: The inputs that are read, by what they tell, the best first. A module's name does not matter.
_INPUTS = {
    "name": ("case_name",),
    "index": ("case_id",),
    "dlc": ("dlc", "label"),
    "wsp": ("uref", "hwindspeed", "wind_speed", "wind_speeds"),
    "heading": ("propagationdir", "wind_heading"),
    "yaw": ("nacyaw", "yaw_misalign"),
    "s": ("randseed1", "wind_seed", "seed"),
    "start": ("tstart", "transient_time"),
    "wind_file": ("filename_bts", "filename", "filename_uni"),
    "wind_type": ("iec_windtype",),
}
_READ = {name for names in _INPUTS.values() for name in names}
#: A cell of text is a word, or what stands in brackets.
_CELL = re.compile(r"\([^()]*\)|\[[^\[\]]*\]|\S+")
_DLC = re.compile(r"(?i)dlc[_ -]?(\d+(?:[.p]\d+)?[a-z]?)(?![a-z])")

#: An input's cells, each with its line.
Columns = dict[str, list[tuple[str, int]]]


@dataclass(frozen=True)
class Case:
    """One row. A matrix of text in the first layout has an `index` and no `name`."""

    name: str
    index: int | None
    told: Told


@dataclass(frozen=True)
class Matrix:
    """`label` is the rest of its file's name, such as `DLC1.1_0`. WEIS puts that before each run's name."""

    file: str
    label: str
    cases: list[Case]


def is_matrix(file: str) -> bool:
    return CASE_MATRIX.fullmatch(file.rpartition("/")[2]) is not None


def read_matrix(path: Path, file: str) -> Matrix:
    """`file` is its path below the folder of runs."""
    with reading(path):
        check_size(path, path.stat().st_size, MAX_BYTES)
        text = document_text(path.read_bytes())
    columns = _from_text(file, text) if file.lower().endswith(".txt") else _from_yaml(file, text)
    found = {
        meaning: columns[name] for meaning, names in _INPUTS.items() for name in reversed(names) if name in columns
    }
    if not found.keys() & {"name", "index"}:
        raise InputError(f"{file} has neither case_name nor Case_ID, so its rows fit no run. Write it again with WEIS.")
    if len(lengths := {name: len(cells) for name, cells in columns.items()}) > 1 and len(set(lengths.values())) > 1:
        short, long = min(lengths, key=lengths.__getitem__), max(lengths, key=lengths.__getitem__)
        raise InputError(
            f"{file} has {lengths[long]} values of {long}, but {lengths[short]} of {short}. Write it again."
        )
    match = CASE_MATRIX.fullmatch(path.name)
    label = match[1] if match and match[1].lower() != "combined" else ""
    return Matrix(file, label, _cases(file, label, found, columns))


def _input_name(heading: str) -> str:
    """`(Fst, TStart)` and `('Fst', 'TStart')` are both `tstart`."""
    return "".join(re.findall(r"\w+", heading)[-1:]).lower()


def _from_text(file: str, text: str) -> Columns:
    lines = [(number, line) for number, line in enumerate(text.expandtabs().splitlines(), 1) if line.strip()]
    at = next((at for at, (_, line) in enumerate(lines[:20]) if re.search(r"(?i)\bcase_(id|name)\b", line)), None)
    if at is None:
        return {}
    heading, rows = lines[at][1], lines[at + 1 :]
    headings = _CELL.findall(heading)
    # The first layout has the modules in one line and their inputs in the next. Some inputs have no module.
    if rows and "(" not in heading and not any(plain_number(word) is not None for word in rows[0][1].split()):
        headings, rows = _with_second_line(heading, rows[0][1]), rows[1:]
    names = list(map(_input_name, headings))
    cells = [line.split() if "[" not in line and "(" not in line else _CELL.findall(line) for _, line in rows]
    for (number, _), row in zip(rows, cells, strict=True):
        if len(row) != len(names):
            raise InputError(
                f"{file}, line {number} has {len(row)} values under {len(names)} headings. If it is cut short, or a "
                "value holds a blank, keep the matrix as YAML instead."
            )
    numbers = [number for number, _ in rows]
    return {
        name: list(zip((row[place] for row in cells), numbers, strict=True))
        for place, name in enumerate(names)
        if name in _READ
    }


def _with_second_line(first: str, second: str) -> list[str]:
    """Each heading of the first line, or the one that stands under it."""
    above, below = list(re.finditer(r"\S+", first)), list(re.finditer(r"\S+", second))
    headings = [word[0] for word in above]
    if len(below) == len(above) - 1:  # Only Case_ID has none, so the lines need not be aligned.
        return [headings[0], *(word[0] for word in below)]
    for word in below:
        headings[min(range(len(above)), key=lambda at: abs(sum(above[at].span()) - sum(word.span())))] = word[0]
    return headings


def _from_yaml(file: str, text: str) -> Columns:
    top = parse_yaml(file, _without_other_inputs(text))
    if not (isinstance(top, Collection) and top.is_mapping):
        return {}
    columns: Columns = {}
    names: list[Node] = []
    for key, values in top.pairs():
        name = _input_name(_text(key.items[-1] if isinstance(key, Collection) and key.items else key))
        if name not in _READ or not isinstance(values, Collection):
            continue
        cells = values.items
        if values.is_mapping:  # By the case's name, in whatever order.
            names = names or cells[::2]
            by_name = dict(zip(map(_text, cells[::2]), cells[1::2], strict=True))
            cells = [by_name[case] for case in map(_text, names) if case in by_name]
        columns[name] = [(_text(cell), cell.line) for cell in cells]
    if names and not all(text.isdecimal() for text in map(_text, names)):
        columns.setdefault("case_name", [(_text(name), name.line) for name in names])
    return columns


def _without_other_inputs(text: str) -> str:
    """Blank the unread inputs that have a line of their own. Parsing them would be most of the time."""

    def keep(line: str) -> bool:
        key = re.match(r"\[[\w ,]+\](?=: [\[{])", line)
        whole = key and line.rstrip().endswith(("]", "}")) and line.count("[") == line.count("]") and "&" not in line
        return not (key and whole and line.count("{") == line.count("}")) or _input_name(key[0]) in _READ

    return "\n".join(line if keep(line) else "" for line in text.split("\n"))


def _text(node: Node) -> str:
    while isinstance(node, Collection) and len(node.items) == 1:
        node = node.items[0]
    return node.text if isinstance(node, Scalar) else "[…]"


def _numbers(file: str, name: str, cells: Sequence[tuple[str, int]], highest: float) -> list[float | None]:
    """None where a case lacks the input, as in a matrix of several DLCs."""

    @cache
    def number(text: str) -> float | None:
        if is_blank(text) or text.lower() in ("nan", ".nan", "null", "~", "default"):
            return None
        value = plain_number(re.sub(r"^np\.\w+\((.*)\)$", r"\1", text))
        return math.nan if value is None or abs(value) > highest else round(value, 6)

    values = [number(text) for text, _ in cells]
    for value, (text, line) in zip(values, cells, strict=True):
        if value != value:
            raise InputError(f"{file}, line {line}: the {name} '{text[:40]}' is no number up to {highest:g}. Mend it.")
    return values


def _cases(file: str, label: str, found: Columns, columns: Columns) -> list[Case]:
    count = len(next(iter(found.values())))
    blank = [("", 0)] * count

    def texts(meaning: str) -> list[str]:
        return [text if text.lower() not in ("nan", ".nan") else "" for text, _ in found.get(meaning, blank)]

    def first_given(meaning: str, what: str, highest: float) -> list[float | None]:
        each = [_numbers(file, what, columns[name], highest) for name in _INPUTS[meaning] if name in columns]
        return (
            each[0] if len(each) == 1 else [next((v[i] for v in each if v[i] is not None), None) for i in range(count)]
        )

    speeds, wind_files = first_given("wsp", "wind speed", 200), [PurePosixPath(f).name for f in texts("wind_file")]
    in_files = list(map(wind_in_name, wind_files))
    # Under a wind file, InflowWind ignores HWindSpeed, which may then be the same in every case.
    placeholder = len(set(speeds)) == 1 and len(set(in_files) - {None}) > 1
    of_label = _DLC.search(label)
    situation = cache(situation_of)
    cases = []
    for name, index, dlc, speed, in_file, heading, yaw, seed, start, wind_file, wind_type in zip(
        *(texts("name"), texts("index"), texts("dlc"), speeds, in_files),
        *(first_given("heading", "direction", 720), first_given("yaw", "yaw angle", 720)),
        *(first_given("s", "seed", 1e19), first_given("start", "transient", 1e7), wind_files, texts("wind_type")),
        strict=True,
    ):
        given: dict[str, TagValue | None] = {
            "dlc": dlc_id(dlc) if re.fullmatch(r"(?i)(dlc[_ -]?)?\d[\w.]*", dlc) else of_label and dlc_id(of_label[1]),
            "wsp": in_file if in_file is not None and (placeholder or speed is None) else speed,
            "wdir": None if heading is None and yaw is None else (heading or 0.0) + (yaw or 0.0),
            "s": seed,
        }
        tags = {tag: value for tag, value in given.items() if value is not None}
        hint = "" if "dlc" in tags else situation(f"{wind_type} {wind_file.partition('_U')[0]}")
        cases.append(Case(name, int(index) if index.isdecimal() else None, Told(file, tags, start, hint)))
    return cases
