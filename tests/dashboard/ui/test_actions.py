"""The order of a user's actions, the ranges of their numbers, and the script of what they chose."""

import pytest

from loadlens.assets import DEMO
from loadlens.core import InputError, NotStoredError, Project
from loadlens.dashboard.cards.content import Card
from loadlens.dashboard.pages import slopes
from loadlens.dashboard.runtime.catalogue import Catalogue
from loadlens.dashboard.state.options import OPTIONS, check_ranges
from loadlens.dashboard.state.selection import Selection
from loadlens.dashboard.state.url import within_ranges
from loadlens.dashboard.state.view import Viewer
from loadlens.dashboard.ui.actions import Action, ActionQueue
from loadlens.dashboard.ui.script import page_script


def view_of(project, **chosen):
    return Viewer(project, Catalogue(None)).view(Selection(**chosen))[0]


def test_a_download_waits_for_the_page_and_what_follows_waits_for_the_download():
    done, behind = [], [True]
    queue = ActionQueue(lambda action: done.append(action.do()), lambda: behind[0])
    for name, waits in (("type", False), ("download", True), ("turn the page", False)):
        queue.add(Action(name.upper, waits=waits))
    assert done == ["TYPE"]
    behind[0] = False
    queue.resume()
    assert done == ["TYPE", "DOWNLOAD", "TURN THE PAGE"]


@pytest.mark.parametrize("name", [name for name, option in OPTIONS.items() if getattr(option, "bounds", None)])
def test_a_number_outside_its_range_is_refused_and_left_out_of_a_link(name):
    with pytest.raises(InputError, match="is -2, but must be"):
        check_ranges({name: -2.0})
    kept, [message] = within_ranges(Selection(page="fatigue").with_changes(**{name: -2.0}))
    assert kept == Selection(page="fatigue") and "is -2" in message


def test_a_count_must_be_whole():
    check_ranges({"resamples": 30.0, "peak_window": None})
    with pytest.raises(InputError, match="must be a whole number"):
        check_ranges({"resamples": 30.5})


@pytest.mark.parametrize(
    ("chosen", "call"),
    [
        ({"page": "spectra", "sensor": "BladeFlap", "sensors": ("YawTilt",)}, "markov('YawTilt')"),
        ({"page": "scenarios", "quantity": "max", "sensors": ("YawTilt",)}, "extremes(['YawTilt'])"),
        ({"page": "overview", "sensors": ("YawTilt",)}, "fatigue(['YawTilt'])"),
        ({"page": "overview", "weights": "bin"}, "wind_bins()"),
    ],
)
def test_the_script_prints_what_the_page_shows(demo, chosen, call):
    assert f"print(project.{call}.to_string())" in page_script(view_of(demo, **chosen))


def test_the_slopes_fields_stay_while_their_dels_are_not_stored(demo):
    card, stored = Card(""), Project(DEMO / "campaign.xlsx", on_demand=False)
    with pytest.raises(NotStoredError):
        slopes.all_slopes.fill(view_of(stored, edits={"lult": {"BladeFlap": 54321}}), card)
    assert [column.label for column in card.fallback.columns if column.edit] == ["Neq", "Lult"]
