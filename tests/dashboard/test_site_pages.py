"""What the Sites and Compare pages say, without a browser."""

import numpy as np

from loadlens.core import Project
from loadlens.dashboard.choices import Choices
from loadlens.dashboard.content import Card
from loadlens.dashboard.library import Library
from loadlens.dashboard.pages import compare, sites
from loadlens.dashboard.view import Viewer, steady
from support.campaigns import LOAD, STEADY, swing, write_campaign
from support.sites import windpro, wtg

WINDY = STEADY | {"WSP": "8/20", "WSP_dist": "Weibull", "WSP_edges": "3..14/14..25"}
RUNS = {"dlc12_wsp08_s1": swing(1), "dlc12_wsp20_s1": swing(9)}


def filled(spec, view):
    card = Card(spec.title)
    return spec.fill(view, card), card


def test_a_large_farm_has_its_worst_first_and_no_pass_for_what_was_not_checked(tmp_path):
    book = write_campaign(tmp_path, RUNS, [WINDY], [LOAD | {"Name": f"Load{n}"} for n in range(9)])
    rows = "".join(f"T{n},{5 + n / 2},2,{1000 * n},{10 * n}\n" for n in range(12))
    (tmp_path / "farm.csv").write_text(f"turbine,A,k,x,y\n{rows}")
    view = Viewer(Project(book), Library(tmp_path)).view(Choices("book.xlsx"))[0]
    table, _ = filled(sites.indices, view)
    assert table.order.tolist() == list(range(11, -1, -1)) and set(table.frame["verdict"]) == {"not fully checked"}
    assert [column.label for column in table.columns[2:4]] == ["Worst index", "Outside the class"]
    assert filled(sites.sites_bar, view)[1].tiles[2][1:3] == ("Not known", "12 not fully checked")
    plot, _ = filled(sites.layout, view)
    assert plot.square and np.isclose(np.ptp(plot.x.bounds), np.ptp(plot.y.bounds))


def test_a_comparison_opens_on_the_largest_change_and_names_what_else_differs(tmp_path):
    sensors = [LOAD | {"Name": "Same", "Nr": "N"}, LOAD | {"M": 10}]
    runs = {name: {"M": own, "N": own} for name, own in RUNS.items()}
    base = write_campaign(tmp_path / "a", runs, [WINDY], sensors)
    runs["dlc12_wsp20_s1"]["M"] = swing(18)
    write_campaign(tmp_path / "b", runs | {"dlc12_wsp20_s2": runs["dlc12_wsp20_s1"]}, [WINDY], sensors)
    view = Viewer(Project(base), Library(tmp_path)).view(Choices("a/book.xlsx", psf=False))[0]
    assert steady(view, compare._opening).finished.wait(60)
    bar = filled(compare.compare_bar, view)[1]
    assert "extremes with PSF" in bar.note and "more than their loads (run)" in bar.messages[-1][1]
    explained = filled(compare.explained, view)[1]
    assert explained.options[0].value == "Load" and explained.note.endswith("100.0 %")
    table, card = filled(compare.ratios, view)
    assert "m" in [column.key for column in table.columns] and card.note.endswith("Neq 1e7")
    twins, _ = filled(compare.twin_runs, view)
    assert twins.frame["run"].iloc[twins.order[0]] == "dlc12_wsp20_s2"


def test_the_index_with_turbulence_heads_the_page_where_there_is_one(tmp_path):
    runs = {f"dlc12_wsp08_ti{ti}_s1": swing(ti) for ti in (10, 20)}
    dlc = STEADY | {"WSP_dist": "Weibull", "WSP_edges": "3..25", "TI": "10/20", "TI_dist": "100/0"}
    book = write_campaign(tmp_path, runs, [dlc])
    sigma = {speed: 0.25 * speed for speed in range(3, 26)}
    (tmp_path / "farm.xml").write_text(windpro(wtg("T1", sectors=[(0, 100, 11.2838, 2)], sigma=sigma)))
    view = Viewer(Project(book), Library(tmp_path)).view(Choices("book.xlsx"))[0]
    tile = filled(sites.sites_bar, view)[1].tiles[2]
    assert tile[:3] == ("Worst with turbulence", "2.500", "T1, Load; 1 above 1; extrapolated")
