"""The Extremes page's plot by a tag, which nobody has chosen yet."""

import pytest

from loadlens.dashboard.cards.content import Card, Empty
from loadlens.dashboard.pages.extremes import by_tag
from loadlens.dashboard.state.selection import Selection
from loadlens.dashboard.state.view import Viewer
from support.campaigns import project_of


def drawn(folder, name):
    project = project_of(folder, [name.format(seed) for seed in (1, 2, 3)])
    return by_tag.fill(Viewer(project, None).view(Selection())[0], Card(""))


def test_any_other_tag_goes_before_the_seed(tmp_path):
    assert drawn(tmp_path, "dlc12_wsp08_s{}_yaw8").x.label == "yaw"


def test_many_seeds_are_no_error(tmp_path, monkeypatch):
    monkeypatch.setattr("loadlens.core.results.ultimate.by_tag.MAX_VALUES", 2)
    with pytest.raises(Empty, match="too many to draw"):
        drawn(tmp_path, "dlc12_wsp08_s{}")
