"""The Production page's clicks, and what it says of incomplete runs."""

import pytest

from loadlens.core import InputError, Project
from loadlens.dashboard.cards.content import Card
from loadlens.dashboard.pages import production
from loadlens.dashboard.runtime.catalogue import Catalogue
from loadlens.dashboard.state.selection import Selection
from loadlens.dashboard.state.view import Viewer
from loadlens.dashboard.ui import run_panel
from support.campaigns import LOAD, STEADY, swing, write_campaign

SENSORS = [LOAD, {"Name": "Power", "Nr": "P", "Unit": "kW", "Statistic": "x"}]


def view_of(folder, power, dlc=STEADY):
    runs = {"dlc12_wsp08_s1": {"M": swing(2), "P": power}}
    project = Project(write_campaign(folder, runs, [dlc], SENSORS, {"power_sensor": "Power"}))
    return Viewer(project, Catalogue(folder)).view(Selection(workbook="book.xlsx", page="production"))[0]


def test_a_row_a_point_and_a_bar_each_lead_to_the_power(tmp_path):
    view = view_of(tmp_path, [900.0, 1000.0, 1100.0])
    table = production.production_table.fill(view, Card(""))
    clicks = [
        table.pick(table.frame.iloc[0]),
        production.power_curve.fill(view, Card("")).layers[1].pick(0),
        production.energy.fill(view, Card("")).layers[0].pick(0),
    ]
    for click in clicks:
        listed = view.with_changes(**click)
        runs = run_panel.run_list.fill(listed, Card(""))
        [trace] = run_panel.time_series.fill(listed.with_changes(**runs.pick(runs.frame.iloc[0])), Card("")).traces
        assert trace.signals[0].values.tolist() == [900, 1000, 1100]


def test_the_energy_of_incomplete_runs_says_so(tmp_path):
    view = view_of(tmp_path, [900.0, 1000.0, 1100.0], STEADY | {"WSP": "8/10", "WSP_dist": "Weibull"})
    production.production_bar.fill(view, card := Card(""))
    assert "DLC 12 at 10 m/s" in card.messages[0][1] and card.tiles[0].tone == "warning"


def test_a_diverged_run_gives_no_energy(tmp_path):
    with pytest.raises(InputError, match="DLC 12 at 8 m/s: a run has diverged"):
        view_of(tmp_path, [900.0, 1000.0, 1e34]).project.production()
