"""The sheets of a workbook that is written as YAML. Each is a key, with a list of rows or a mapping of variables."""

import re
from collections.abc import Callable
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise

from loadlens.core.formats.text.decoding import document_text
from loadlens.core.model.errors import InputError
from loadlens.core.workbook.formula import quote
from loadlens.core.workbook.spelling import name_key
from loadlens.core.workbook.spreadsheet.grid import MAX_CELLS, Grid, as_text
from loadlens.core.workbook.values import NO
from loadlens.core.workbook.yaml_tree import Collection, Node, Scalar, parse_yaml

SUFFIXES = (".yaml", ".yml")
#: In a spreadsheet any entry in these columns includes a sensor. In YAML, `no` and `false` leave it out.
MARKS = ("statistic", "ultimate", "fatigue")

_SHEET = r"""(?im)(?:^|[{{,])[ \t]*["']?{}["']?[ \t]*:"""
_COMMENT = re.compile(r"[ \t]*#[ \t]*([^\n]*)")


def names_sheets(data: bytes) -> bool:
    """Whether a YAML file is meant as a workbook, however malformed. A case matrix has a key DLC too."""
    text = document_text(data)
    return all(re.search(_SHEET.format(name), text) for name in ("dlc", "(?:sensors|variables)"))


def yaml_grids(file: str, data: bytes, wanted: Callable[[str], bool]) -> list[Grid]:
    text = document_text(data).replace("\r\n", "\n").replace("\xa0", " ")
    top = parse_yaml(file, text)
    if not isinstance(top, Collection) or not top.is_mapping:
        raise InputError(
            f"{file} is not a workbook. It needs the keys DLC, Sensors and Variables, each starting a line."
        )
    reader = _Reader(file, text)
    return [reader.grid(name, node) for name, node in reader.entries(top, str) if wanted(name.text)]


class _Reader:
    def __init__(self, file: str, text: str) -> None:
        self._file, self._text = file, text

    def error(self, node: Node, message: str) -> InputError:
        return InputError(f"{self._file}, line {node.line}: {message}")

    def entries(self, mapping: Collection, key_of: Callable[[str], str], depth: int = 0) -> list[tuple[Scalar, Node]]:
        """A mapping's keys and values. `<<: *other` brings in those of another mapping that it does not give itself."""
        found: dict[str, tuple[Scalar, Node]] = {}
        own: dict[str, Scalar] = {}
        for key, value in mapping.pairs():
            if not isinstance(key, Scalar) or not key.text.strip():
                raise self.error(key, "a key must be a name, as in `WSP: 4:2:24`.")
            if key.text == "<<":
                if not (isinstance(value, Collection) and value.is_mapping) or depth > 20:
                    raise self.error(key, "<< takes one other entry, as in `<<: *production`.")
                found = {
                    key_of(name.text): (name, node) for name, node in self.entries(value, key_of, depth + 1)
                } | found
            elif (first := own.setdefault(key_of(key.text), key)) is not key:
                raise self.error(
                    key, f"{key.text} is given on line {first.line} too. Remove one, or start a row with -."
                )
            else:
                found[key_of(key.text)] = key, value
        return list(found.values())

    def grid(self, name: Scalar, node: Node) -> Grid:
        grid = Grid(name.text, lines={})
        if isinstance(node, Scalar):
            if self.cell(node, ""):
                raise self.error(node, f"{name.text} takes a list of rows, each starting with -.")
        elif node.is_mapping and name_key(name.text) in ("variables", "wind"):
            self._named_values(grid, node)
        elif node.is_mapping:
            raise self.error(node, f"{name.text} takes a list of rows. Start each row's first line with -.")
        elif all(isinstance(row, Collection) and row.is_mapping for row in node.items):
            self._records(grid, [row for row in node.items if isinstance(row, Collection)])
        else:
            self._lists(grid, node)
        return grid

    def _put(self, grid: Grid, row: int, column: int, text: str, node: Node) -> None:
        assert grid.lines is not None
        if len(grid.lines) > MAX_CELLS // 10:
            raise self.error(node, f"{grid.name} has over {MAX_CELLS // 10:,} values, which is the limit.")
        grid.put(row, column, text)
        grid.lines[row, column] = node.line
        grid.lines.setdefault((row, -1), node.line)

    def _named_values(self, grid: Grid, mapping: Collection) -> None:
        """A variable's comment is its description."""
        headings = ("WSP", "Frequency") if name_key(grid.name) == "wind" else ("Name", "Value", "Description")
        for column, heading in enumerate(headings):
            self._put(grid, 0, column, heading, mapping)
        for row, (name, value) in enumerate(self.entries(mapping, str), 1):
            self._put(grid, row, 0, as_text(name.text), name)
            self._put(grid, row, 1, self.cell(value, ""), value)
            if len(headings) > 2 and isinstance(value, Scalar) and (comment := _COMMENT.match(self._text, value.end)):
                self._put(grid, row, 2, comment[1].strip(), value)

    def _records(self, grid: Grid, records: list[Collection]) -> None:
        rows = [self.entries(record, name_key) for record in records]
        headings = {name_key(key.text): key for row in reversed(rows) for key, _ in row}
        order = list(dict.fromkeys(name_key(key.text) for row in rows for key, _ in row))
        columns = {key: column for column, key in enumerate(self._with_distributions_in_order(order, rows))}
        for key, column in columns.items():
            self._put(grid, 0, column, headings[key].text.strip(), headings[key])
        for index, row in enumerate(rows, 1):
            for name, value in row:
                self._put(grid, index, columns[key := name_key(name.text)], self.cell(value, key), value)

    def _with_distributions_in_order(self, keys: list[str], rows: list[list[tuple[Scalar, Node]]]) -> list[str]:
        """The order of the `_dist` columns bears on the weights, and a row need not have them all."""
        before: dict[str, set[str]] = {key: set() for key in keys if key.endswith("_dist")}
        order = list(before)
        for row in rows if len(before) > 1 else ():
            for left, right in pairwise(key for name, _ in row if (key := name_key(name.text)) in before):
                before[right].add(left)
            try:
                order = list(TopologicalSorter(before).static_order())
            except CycleError:
                raise self.error(row[0][0], "this row has its _dist keys in another order than a row above.") from None
        distributions = iter(order)
        return [next(distributions) if key in before else key for key in keys]

    def _lists(self, grid: Grid, rows: Collection) -> None:
        """Rows as a spreadsheet has them, the first with the headings."""
        for index, row in enumerate(rows.items):
            if isinstance(row, Collection) and row.is_mapping:
                odd = next(other for other in rows.items if not (isinstance(other, Collection) and other.is_mapping))
                raise self.error(odd, "this row has no keys, unlike others. Put a blank after each colon.")
            for column, node in enumerate(row.items if isinstance(row, Collection) else [row]):
                self._put(grid, index, column, self.cell(node, ""), node)

    def cell(self, node: Node, key: str) -> str:
        """A value as a cell would hold it. A list becomes `4/6/8`, or for channels `(a, b, c)`."""
        if isinstance(node, Collection):
            texts = [self.cell(item, "") for item in node.items if isinstance(item, Scalar)]
            if node.is_mapping or len(texts) < len(node.items):
                raise self.error(node, "a value is text, a number or one list. Check the indentation and the brackets.")
            if key in ("nr", "azimuth"):
                texts = [text if re.fullmatch(r"[\w:]+", text) else quote(text) for text in texts]
            return f"({', '.join(texts)})" if key in ("nr", "azimuth", "expression") and texts else "/".join(texts)
        if (
            node.plain
            and (not node.text or node.text.endswith("/"))
            and re.match(r"[ \t]+#\d", self._text[node.end : node.end + 50])
        ):
            raise self.error(node, 'YAML takes # for the start of a comment. Put counts in quotes, as in "#1000/#50".')
        if node.plain and node.text in ("~", "null", "Null", "NULL"):
            return ""
        return "" if key in MARKS and node.text.casefold() in NO else as_text(node.text)
