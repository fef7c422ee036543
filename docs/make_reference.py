"""Prints the API reference from the docstrings: python docs/make_reference.py > docs/reference.md"""

import inspect
import re
from collections.abc import Iterator
from typing import Any

from loadlens import core
from loadlens.dashboard import notebook, plots

_HEAD = """# API reference

This is made from the docstrings, by `python docs/make_reference.py > docs/reference.md`.
Start with [the API](api.md)."""


def _call(name: str, thing: Any) -> str:
    """With defaults, and without types: the text gives those."""
    if isinstance(thing, property) or (inspect.isclass(thing) and "Parameters\n" not in thing.__doc__):
        return name
    given = inspect.signature(thing).parameters.values()
    return name + str(inspect.Signature([own.replace(annotation=own.empty) for own in given if own.name != "self"]))


def _markdown(docstring: str) -> Iterator[str]:
    """NumPy's style, as paragraphs and lists."""
    first, *sections = re.split(r"\n(\w+)\n-{3,}\n", docstring)
    yield first.strip()
    for title, text in zip(sections[::2], sections[1::2], strict=True):
        entries = [entry.partition("\n") for entry in re.split(r"\n(?=\S)", text.strip())]
        if title == "Parameters":
            heads = ((head.partition(" : "), " ".join(body.split())) for head, _, body in entries)
            yield "\n".join(f"- `{name}`{f' ({kind})' * bool(kind)}: {body}" for (name, _, kind), body in heads)
        elif title == "Returns":
            yield from (f"Returns `{kind}`. {inspect.cleandoc(body)}" for kind, _, body in entries)
        else:
            yield text.strip()


def _entries(name: str, thing: Any, level: str = "###") -> Iterator[str]:
    yield f"{level} `{_call(name, thing)}`"
    yield from _markdown(inspect.getdoc(thing) or "")
    for member, own in vars(thing).items() if inspect.isclass(thing) else ():
        if not member.startswith("_") and (inspect.isfunction(own) or isinstance(own, property)):
            yield from _entries(f"{name}.{member}", own, "####")


def reference() -> str:
    blocks = [_HEAD]
    for module in (core, plots, notebook):
        blocks += [f"## `{module.__name__}`", inspect.getdoc(module) or ""]
        for name in sorted(module.__all__, key=lambda name: name != "Project"):
            blocks += _entries(name, getattr(module, name))
    return "\n\n".join(blocks) + "\n"


if __name__ == "__main__":
    print(reference(), end="")
