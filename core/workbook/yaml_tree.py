"""A YAML document as lists, mappings and text.

Every scalar stays text, as a cell is: YAML 1.1 would read `4:2:24` as a number of seconds, and `no` as false. The tree
is built from the parser's events, since its own composer recurses without a limit, and loses repeated keys.
"""

from typing import TYPE_CHECKING, NamedTuple, TypeAlias

from loadlens.core.model.errors import InputError

if TYPE_CHECKING:
    import yaml

MAX_DEPTH = 20


class Scalar(NamedTuple):
    """`line` counts from 1. `end` is the position after it in the document, and `plain` says that it has no quotes."""

    text: str
    line: int
    end: int
    plain: bool


class Collection(NamedTuple):
    """A list or a mapping. A mapping's `items` are its keys and values in turn."""

    is_mapping: bool
    items: list["Node"]
    line: int

    def pairs(self) -> list[tuple["Node", "Node"]]:
        return list(zip(self.items[::2], self.items[1::2], strict=True))


Node: TypeAlias = Scalar | Collection


def parse_yaml(file: str, text: str) -> Node | None:
    """The one document in a text. None if it is empty. `file` names it in a message."""
    import yaml

    documents: list[Node] = []
    lists, anchors = [documents], dict[str, Node]()
    try:
        for event in yaml.parse(text, yaml.CBaseLoader if yaml.__with_libyaml__ else yaml.BaseLoader):
            node: Node
            if isinstance(event, yaml.ScalarEvent):
                node = Scalar(event.value, event.start_mark.line + 1, event.end_mark.index, not event.style)  # type: ignore[union-attr]
                lists[-1].append(node)
            elif isinstance(event, yaml.CollectionStartEvent):
                node = Collection(isinstance(event, yaml.MappingStartEvent), [], event.start_mark.line + 1)  # type: ignore[union-attr]
                lists[-1].append(node)
                lists.append(node.items)
                if len(lists) > MAX_DEPTH:
                    raise InputError(f"{file}, line {node.line} is nested over {MAX_DEPTH} deep. Mend its brackets.")
            else:
                if isinstance(event, yaml.CollectionEndEvent):
                    lists.pop()
                elif isinstance(event, yaml.AliasEvent):
                    lists[-1].append(_anchored(file, event, anchors, lists))
                continue
            if event.anchor:
                anchors[event.anchor] = node
    except yaml.YAMLError as error:
        raise InputError(_malformed(file, text, error)) from error
    if len(documents) > 1:
        raise InputError(f"{file}, line {documents[1].line}: a second document starts. Remove the --- above it.")
    return next(iter(documents), None)


def _anchored(file: str, event: "yaml.AliasEvent", anchors: dict[str, Node], unfinished: list[list[Node]]) -> Node:
    node = anchors.get(event.anchor or "")
    if node is None or (isinstance(node, Collection) and any(node.items is items for items in unfinished)):
        line = event.start_mark.line + 1  # type: ignore[union-attr]
        raise InputError(
            f"{file}, line {line}: no &{event.anchor} has ended above. Put text that starts with * in quotes."
        )
    return node


def _malformed(file: str, text: str, error: "yaml.YAMLError") -> str:
    mark, context = getattr(error, "problem_mark", None), getattr(error, "context_mark", None)
    if mark is None:
        line = text.encode()[: getattr(error, "position", 0)].count(b"\n") + 1
        return f"{file}, line {line} has a character that YAML does not allow. Remove it."
    begun = f", in what starts on line {context.line + 1}" if context and context.line != mark.line else ""
    return (
        f"{file}, line {mark.line + 1}: the YAML is malformed ({getattr(error, 'problem', '')}{begun}). Indent with "
        "blanks, alike in each entry, and put quotes round text that has a colon and a blank, or starts with a sign."
    )
