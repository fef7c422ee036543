"""What the Sites and Compare pages say, without a browser."""

import numpy as np
import pytest

from loadlens.core import Project
from loadlens.dashboard.cards.content import Card
from loadlens.dashboard.cards.other_design import other_opening
from loadlens.dashboard.cards.site_files import NO_VERDICT_COLOUR
from loadlens.dashboard.cli import main
from loadlens.dashboard.pages import climate, compare, directions
from loadlens.dashboard.pages.sites import cards as sites
from loadlens.dashboard.runtime.catalogue import Catalogue
from loadlens.dashboard.state.selection import Selection, climate_of
from loadlens.dashboard.state.tracking import cached
from loadlens.dashboard.state.view import Viewer
from loadlens.dashboard.style.colours import INDEX_COLOURS
from support.campaigns import CLASS_1, LOAD, STEADY, swing, write_campaign
from support.sites import class_sigma, farm, windpro, wtg

WINDY = STEADY | {"WSP": "8/20", "WSP_dist": "Weibull", "WSP_edges": "3..14/14..25"}
RUNS = {"dlc12_wsp08_s1": swing(1), "dlc12_wsp20_s1": swing(9)}


def filled(spec, view):
    card = Card(spec.title)
    return spec.fill(view, card), card


def test_a_large_farm_has_its_worst_first_and_no_pass_for_what_was_not_checked(tmp_path):
    book = write_campaign(tmp_path, RUNS, [WINDY], [LOAD | {"Name": f"Load{n}"} for n in range(9)])
    rows = "".join(f"T{n},{5 + n / 2},2,{1000 * n},{10 * n}\n" for n in range(12))
    (tmp_path / "farm.csv").write_text(f"turbine,A,k,x,y\n{rows}")
    view = Viewer(Project(book), Catalogue(tmp_path)).view(Selection(workbook="book.xlsx"))[0]
    table, _ = filled(sites.indices, view)
    assert table.order.tolist() == list(range(11, -1, -1))
    assert set(table.frame["outside_class"]) == {"not fully checked"}
    assert [column.label for column in table.columns[2:5]] == ["Verdict", "Worst index", "Outside the class"]
    assert filled(sites.sites_bar, view)[1].tiles[2][1:3] == ("Not known", "12 not fully checked")
    plot, _ = filled(sites.layout, view)
    assert plot.square and np.isclose(np.ptp(plot.x.bounds), np.ptp(plot.y.bounds))


def test_a_comparison_opens_on_the_largest_change_and_names_what_else_differs(tmp_path):
    sensors = [LOAD | {"Name": "Same", "Nr": "N"}, LOAD | {"M": 10}]
    runs = {name: {"M": own, "N": own} for name, own in RUNS.items()}
    base = write_campaign(tmp_path / "a", runs, [WINDY], sensors)
    runs["dlc12_wsp20_s1"]["M"] = swing(18)
    write_campaign(tmp_path / "b", runs | {"dlc12_wsp20_s2": runs["dlc12_wsp20_s1"]}, [WINDY], sensors)
    view = Viewer(Project(base), Catalogue(tmp_path)).view(Selection(workbook="a/book.xlsx", psf=False))[0]
    assert cached(view, other_opening).finished.wait(60)
    bar = filled(compare.compare_bar, view)[1]
    assert "extremes with PSF" in bar.note and "more than their loads (run)" in bar.messages[-1][1]
    explained = filled(compare.explained, view)[1]
    assert explained.controls[0].value == "Load" and explained.note.endswith("100.0 %")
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
    view = Viewer(Project(book), Catalogue(tmp_path)).view(Selection(workbook="book.xlsx"))[0]
    tile = filled(sites.sites_bar, view)[1].tiles[2]
    assert tile[:3] == ("Worst with turbulence", "2.500", "T1, Load; 1 above 1; extrapolated")


def test_colours_follow_the_verdict_at_the_lifetime_that_is_asked_for(tmp_path):
    """The first turbine has the design's own wind, and so lasts 20 years."""
    book = write_campaign(tmp_path, RUNS, [WINDY], variables={"iec_wt_class": "1B"})
    calm = [(0, 100, 7, 2)]
    turbines = wtg("Same", [(0, 100, CLASS_1 - 0.01, 2)]), wtg("Calm", calm), wtg("Rough", calm, class_sigma(0.2))
    (tmp_path / "farm.xml").write_text(windpro(*turbines))
    viewer = Viewer(Project(book), Catalogue(tmp_path))
    for years, first in ((20, 1), (25, -1)):
        for kind in ("life", "load_index"):
            view = viewer.view(Selection(workbook="book.xlsx", years=years, index=kind))[0]
            table, _ = filled(sites.indices, view)
            [load] = [column for column in table.columns if column.label == "Load"]
            assert [np.sign(load.shade(row)) for row in table.frame.to_dict("records")] == [first, 1, 0]
        for spec, layer in ((sites.layout, 1), (climate.climate_map, -1)):
            same, calm, rough = filled(spec, view)[0].layers[layer].data["fill_color"]
            assert (same in INDEX_COLOURS[4:], calm in INDEX_COLOURS[:4]) == (years == 25, True)
            assert rough == NO_VERDICT_COLOUR
    tile = filled(sites.sites_bar, view)[1].tiles[0]
    assert tile[:3] == ("Would last under 25 years", "1 of 3", "1 with no verdict; 1 ok")


def test_a_rose_under_a_site_says_that_its_angles_are_no_bearings(tmp_path):
    book = write_campaign(tmp_path, RUNS, [WINDY], [LOAD | {"Pair": "Other"}, LOAD | {"Name": "Other"}])
    viewer = Viewer(Project(book), Catalogue(tmp_path))
    for changes, said in (({}, False), (climate_of(farm(wtg())["T1"]), True)):
        card = filled(directions.fatigue_rose, viewer.view(Selection(workbook="book.xlsx", **changes))[0])[1]
        assert any("not compass bearings" in message for _, message in card.messages) == said


def test_the_rose_command_says_that_its_angles_are_no_bearings(tmp_path, capsys):
    book = write_campaign(tmp_path, RUNS, [WINDY], [LOAD | {"Pair": "Other"}, LOAD | {"Name": "Other"}])
    (tmp_path / "farm.xml").write_text(windpro(wtg()))
    with pytest.raises(SystemExit, match="0"):
        main(["rose", str(book), "--sensor", "Load", "--site", str(tmp_path / "farm.xml"), "T1"])
    assert "not compass bearings" in capsys.readouterr().err
