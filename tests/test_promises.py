"""A program or a link that was written for a release works with every later one.

tests/data/releases has each release's surface, which is never written again. More may be added to a surface, but
nothing may be taken from it. Stored formats have tests of their own.
"""

import json
from urllib.parse import parse_qs, urlencode

import pytest

from loadlens.dashboard.pages import PAGES
from loadlens.dashboard.state.url import from_query, to_query
from support import DATA, surface

_COLLECTING = ("VAR_POSITIONAL", "VAR_KEYWORD")


@pytest.fixture(params=["07b9ba8"])
def release(request):
    return json.loads((DATA / "releases" / f"{request.param}.json").read_text())


def test_every_call_that_worked_still_does(release):
    today = surface.python_api()
    for name, promised in release["python"].items():
        assert name in today
        assert (promised is None) == (today[name] is None), name
        parameters = today[name] or []
        for place, parameter in enumerate(promised or []):
            by_place = parameter[1].startswith("POSITIONAL")
            assert parameter in (parameters[place : place + 1] if by_place else parameters), name
        added = [parameter for parameter in parameters if parameter not in promised]
        assert all(default != "required" or kind in _COLLECTING for _, kind, default in added), name


def test_every_command_line_that_worked_still_does(release):
    today = surface.commands()
    for command, promised in release["commands"].items():
        for name, then in promised.items():
            now = today[command][name]
            assert now["values"] == then["values"] and now["repeats"] >= then["repeats"], (command, name)
            assert not now["choices"] or set(now["choices"]) >= set(then["choices"]), (command, name)
        required = {name for name, now in today[command].items() if now["required"]}
        assert required <= {name for name, then in promised.items() if then["required"]}, command


def test_every_result_has_the_columns_that_it_had(release, demo):
    today = surface.result_columns(demo)
    for result, promised in release["columns"].items():
        assert [column for column in today[result] if column in promised] == promised, result


def test_a_store_is_asked_for_the_keys_that_it_has(release):
    assert surface.recipe_widths().items() >= release["recipes"].items()


def test_every_page_keeps_its_slug(release):
    assert {slug for [slug] in release["links"]["page"]["examples"]} <= set(PAGES)


def test_every_link_that_worked_still_does(release):
    for name, promised in release["links"].items():
        for values in promised["examples"]:
            selection, problems = from_query(urlencode({name: values}, doseq=True))
            assert not problems
            written = parse_qs(to_query(selection), keep_blank_values=True)
            assert written == {name: values} or (not written and values == [promised["default"]])
        if promised["default"] is not None and name != "channels":  # That one now follows the workbook.
            assert from_query(urlencode({name: promised["default"]})) == from_query("")
