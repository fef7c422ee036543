from pathlib import Path

import param
import pytest

from loadlens.core import InputError
from loadlens.dashboard.state.options import Options
from loadlens.dashboard.state.selection import Selection, edit_to
from loadlens.dashboard.state.url import from_query, to_query
from loadlens.dashboard.style.text import typed_number
from loadlens.dashboard.ui.link_reference import link_reference


def test_a_link_keeps_its_form():
    query = (
        "page=fatigue&sensors=A+%26+B&sensors=C&a=8.5&years=25&fold_tails=no&edits=%7B%22m%22%3A%7B%22C%22%3A4%7D%7D"
    )
    selection = Selection(
        page="fatigue", sensors=("A & B", "C"), a=8.5, years=25.0, fold_tails=False, edits={"m": {"C": 4}}
    )
    assert from_query(query) == (selection, [])
    assert to_query(selection) == query


def test_nothing_is_lost_in_a_link():
    selection = Selection(
        a=11.283791670955127, list_sensor="", list_wsp=0.0, bins=32, psf=False, edits={"lult": {"é": None}}
    )
    assert from_query(to_query(selection)) == (selection, [])


@pytest.mark.parametrize(
    "part",
    [
        *("a=nan", "a=1e999", "a=", "a=1&a=2", "psf=maybe", "kind=mean", "bins=1.5", "colour=red"),
        *(
            "edits=[1]",
            "edits={",
            'edits={"m":3}',
            'edits={"runs":{"r":"no"}}',
            'edits={"x":{}}',
            "edits=" + "[" * 9999,
        ),
    ],
    ids=lambda part: part[:30],
)
def test_a_part_that_means_nothing_is_named(part):
    selection, [problem] = from_query(f"k=3&{part}")
    assert selection == Selection(k=3) and part.partition("=")[0] in problem


@pytest.mark.parametrize(
    ("text", "value"), [(" 8,5 ", 8.5), ("1e7", 1e7), ("−2", -2), ("0,125", 0.125), ("1.350", 1.35)]
)
def test_typed_numbers(text, value):
    assert typed_number(text) == value


@pytest.mark.parametrize("text", ["1,000", "100.000", "1,000,000", "1.000,5", "", "inf", "1_0", "ten"])
def test_doubtful_numbers_are_refused(text):
    with pytest.raises(InputError, match=f"'{text}'"):
        typed_number(text)


def test_going_back_to_the_workbooks_value_takes_an_edit_away():
    edits = edit_to("psf", "12", 1.5, 1.35)(Selection(edits={"m": {"A": 3}}))["edits"]
    assert edits == {"m": {"A": 3}, "psf": {"12": 1.5}}
    assert edit_to("psf", "12", 1.35, 1.35)(Selection(edits=edits)) == {"edits": {"m": {"A": 3}}}


def test_the_reference_of_links_is_up_to_date():
    written = (Path(__file__).parents[3] / "docs/links.md").read_text(encoding="utf-8")
    assert written == link_reference(), "Run: python -m loadlens.dashboard.ui.link_reference > docs/links.md"
    assert "| `seed` | a whole number from 0 to" in written and "uploads`" not in written


def test_an_option_has_one_owner():
    with pytest.raises(TypeError, match="declares psf"):
        type("Clashing", (Options,), {"psf": param.Boolean()})
    with pytest.raises(KeyError, match="colour"):
        Selection(colour="red")
