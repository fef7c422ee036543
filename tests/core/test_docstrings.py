"""What a user sees on Shift+Tab names every parameter, and every column that comes back."""

import inspect
import re

import pytest

from loadlens import core
from support import surface

#: Explained once, by `Project` itself; and the tags of the demo's runs.
_EVERYWHERE = {"coverage", "left_out", "problem", "caution", "wdir", "s"}


def public():
    for name in core.__all__:
        yield name, (thing := getattr(core, name))
        if inspect.isclass(thing):
            for member in vars(thing):
                if not member.startswith("_") and member != "warnings":
                    yield f"{name}.{member}", getattr(thing, member)


@pytest.mark.parametrize("name", dict(public()))
def test_every_parameter_and_result_is_described(name):
    thing = dict(public())[name]
    text = inspect.getdoc(thing)
    assert text
    if inspect.isfunction(thing) or thing in (core.Project, core.Recording, core.Responses):
        signature = inspect.signature(thing)
        heads = re.findall(r"^\**([\w, ]+?)(?: : .*)?$", text.partition("Parameters\n")[2], re.MULTILINE)
        assert set(signature.parameters) - {"self"} <= {word for head in heads for word in head.split(", ")}
        assert inspect.isclass(thing) or signature.return_annotation is None or "Returns\n" in text


def test_every_column_of_a_result_is_named(demo):
    for result, columns in surface.result_columns(demo).items():
        if " by " not in result:
            text = inspect.getdoc(getattr(core.Sites if result == "turbines" else core.Project, result))
            assert [name for name in columns if name not in _EVERYWHERE and f"`{name}`" not in text] == [], result
