"""Hours and weights against values worked by hand."""

import math

import pytest
from pytest import approx

from loadlens.core import InputError, Project
from support.campaigns import LIFE, STEADY, column, project_of, wind_probability, write_campaign, write_run

WINDY = {"DLC": "12", "Load": "F", "DLC_dist": 100, "WSP": "6/10", "WSP_dist": "Weibull"}
TWO_WINDS = ["dlc12_wsp06", "dlc12_wsp10"]
TABLE = [{"WSP": 7, "Frequency": 0.12}, {"WSP": 8, "Frequency": 0.10}, {"WSP": 9, "Frequency": 0.08}]


def hours(project):
    return project.weights()["hours"].tolist()


def shares(project):
    return project.weights()["probability"].tolist()


@pytest.mark.parametrize(("speeds", "probability"), [("4:4:8", 0.215359), ("4:2:8", 0.110030)])
def test_a_bins_probability(tmp_path, speeds, probability):
    project = project_of(tmp_path, ["dlc12_wsp04"], [WINDY | {"WSP": speeds}])
    assert project.wind_bins()["probability"][0] == approx(probability, abs=5e-7)
    assert project.coverage == approx(probability, abs=5e-7)


def test_seeds_share_their_case_and_directions_match_modulo_360(tmp_path):
    row = WINDY | {"DLC_dist": 97.5, "WSP": "4:4:8", "Wdir": "-10/0/10", "Wdir_dist": "20/50/30"}
    runs = ["dlc12_wsp04_wdir000_s1", "dlc12_wsp04_wdir360_s2", "dlc12_wsp04_wdir350_s1"]
    weights = project_of(tmp_path, runs, [row]).weights().set_index("run")
    assert weights["hours"][runs[:2]].sum() == approx(18393.83, abs=0.005)
    assert weights["weight"][runs].tolist() == approx([55181.49, 55181.49, 55181.49 * 2 * 20 / 50], abs=0.005)


@pytest.mark.parametrize(("edges", "probability"), [("7..9", 0.2), ("7.25..8.75", 0.15)])
def test_wind_table(tmp_path, edges, probability):
    row = WINDY | {"DLC_dist": 30, "WSP": 8, "WSP_dist": "Table", "WSP_edges": edges}
    project = project_of(tmp_path, ["dlc12_wsp08"], [row], Wind=TABLE)
    assert project.weights()["weight"][0] == approx(63072 * probability / 0.2)


@pytest.mark.parametrize(("k", "a"), [(1.5, 11.0773), (2, 11.2838), (3, 11.1985)])
def test_the_scale_follows_from_the_mean_wind(tmp_path, k, a):
    project = project_of(tmp_path, TWO_WINDS, [WINDY], variables={"weibull_k": k})
    assert project.settings["weibull"] == approx((a, k), abs=5e-5)
    assert shares(project) == approx([wind_probability(4, 8, a, k), wind_probability(8, 12, a, k)], rel=1e-4)


def test_a_what_if_replaces_every_kind_of_wind_distribution(tmp_path):
    kinds = {"12": "Weibull", "24": "Rayleigh", "64": "Table"}
    rows = [WINDY | {"DLC": dlc, "WSP": 8, "WSP_dist": kind, "WSP_edges": "7..9"} for dlc, kind in kinds.items()]
    project = project_of(tmp_path, [f"dlc{dlc}_wsp08" for dlc in kinds], rows, variables={"weibull_k": 3}, Wind=TABLE)
    own = [wind_probability(7, 9, 10 / math.gamma(4 / 3), 3), wind_probability(7, 9), 0.2]
    assert shares(project) == approx(own)
    other = project.what_if(weibull=(7, 1.5))
    assert shares(other) == approx([wind_probability(7, 9, 7, 1.5)] * 3)
    assert other.wind_bins()["reference"].tolist() == approx(own)


@pytest.mark.parametrize(
    ("cell", "weights", "in_30_years"),
    [
        ("#1000/#50", [20_000 * 0.4, 1000 * 0.4], 1.5),
        ("120h/6h", [120 * 20 * 6 * 0.4, 6 * 20 * 6 * 0.4], 1.5),
        ("#5000L/#10L", [5000 * 0.4, 10 * 0.4], 1),
    ],
)
def test_a_count_takes_what_is_right_of_it_and_ignores_the_left(tmp_path, cell, weights, in_30_years):
    row = WINDY | {"DLC_dist": 7, "WSP_dist": cell, "Wdir": "0/10", "Wdir_dist": "40/60"}
    project = project_of(tmp_path, ["dlc12_wsp06_wdir0", "dlc12_wsp10_wdir0"], [row])
    assert project.weights()["weight"].tolist() == approx(weights)
    assert project.coverage == approx(sum(weights) / 6 / LIFE)
    later = project.what_if(years=30, weibull=(5, 2))
    assert later.weights()["weight"].tolist() == approx([weight * in_30_years for weight in weights])


def test_a_count_of_the_dlc_is_spread_over_the_winds(tmp_path):
    project = project_of(tmp_path, TWO_WINDS, [WINDY | {"DLC_dist": "#100"}]).what_if(weibull=(9, 2))
    expected = [2000 * wind_probability(4, 8, 9), 2000 * wind_probability(8, 12, 9)]
    assert project.weights()["weight"].tolist() == approx(expected)


def test_a_count_in_the_last_tag_ignores_the_wind(tmp_path):
    row = WINDY | {"Fault": "grid/pitch", "Fault_dist": "#10/#2"}
    runs = ["dlc12_wsp06_faultgrid_s1", "dlc12_wsp06_faultgrid_s2", "dlc12_wsp10_faultpitch"]
    assert project_of(tmp_path, runs, [row]).weights()["weight"].tolist() == approx([100, 100, 40])


def test_runs_of_unequal_length_take_equal_hours_but_equal_numbers_of_events(tmp_path):
    for dlc in ("12", "41"):
        write_run(tmp_path, f"dlc{dlc}_wsp08_s2", [0, 1, 0], seconds=300)
    rows = [STEADY, STEADY | {"DLC": "41", "WSP_dist": "#9"}]
    project = project_of(tmp_path, ["dlc12_wsp08_s1", "dlc41_wsp08_s1"], rows)
    assert project.weights()["weight"].tolist() == approx([LIFE / 2 * 6, LIFE / 2 * 12, 90, 90])
    assert hours(project) == approx([LIFE / 2, LIFE / 2, 15, 7.5])
    assert column(project.dlcs(), "dlc", "hours") == approx({"12": LIFE, "41": 22.5})


def test_a_run_in_no_fatigue_dlc_weighs_nothing(tmp_path):
    rows = [STEADY, STEADY | {"DLC": "13", "Load": "U"}, STEADY | {"DLC": "14", "Load": None}]
    assert hours(project_of(tmp_path, ["dlc12_wsp08", "dlc13_wsp08", "dlc14_wsp08"], rows)) == approx([LIFE, 0, 0])


def test_a_tag_that_the_row_leaves_blank_does_not_multiply_the_hours(tmp_path):
    rows = [STEADY | {"Wdir": None, "Wdir_dist": None}]
    assert hours(project_of(tmp_path, ["dlc12_wsp08_wdir0", "dlc12_wsp08_wdir10"], rows)) == approx([LIFE / 2] * 2)


@pytest.mark.parametrize("in_workbook", [True, False])
@pytest.mark.parametrize(
    ("options", "edges", "total"),
    [
        ({}, [(4, 8), (8, 12), (8, 12), (14, 18)], 1),
        ({"fold_tails": True}, [(0, 8), (8, 12), (8, 12), (14, 999)], 1),
        (
            {"renormalise": True},
            [(4, 8), (8, 12), (8, 12), (14, 18)],
            wind_probability(4, 12) + wind_probability(14, 18),
        ),
        (
            {"fold_tails": True, "renormalise": True},
            [(0, 8), (8, 12), (8, 12), (14, 999)],
            1 - wind_probability(12, 14),
        ),
    ],
)
def test_tails_and_renormalising_act_on_the_union_of_the_fatigue_bins(tmp_path, options, edges, total, in_workbook):
    rows = [
        WINDY | {"DLC_dist": 90},
        WINDY | {"DLC": "64", "DLC_dist": 10, "WSP": "10/16", "WSP_edges": "8..12/14..18"},
        WINDY | {"DLC": "13", "Load": "U", "WSP": "2:2:30"},
    ]
    variables = dict.fromkeys(options, "yes") if in_workbook else {}
    project = project_of(tmp_path, [*TWO_WINDS, "dlc64_wsp10", "dlc64_wsp16"], rows, variables=variables)
    expected = [share * wind_probability(*own) / total for share, own in zip((0.9, 0.9, 0.1, 0.1), edges, strict=True)]
    assert shares(project if in_workbook else project.what_if(**options)) == approx(expected)


def test_a_missing_case_loses_its_hours_even_when_renormalised(tmp_path):
    project = project_of(tmp_path, TWO_WINDS[:1], [WINDY]).what_if(renormalise=True)
    assert project.coverage == approx(wind_probability(4, 8) / wind_probability(4, 12))
    assert project.fatigue()["coverage"][0] == approx(project.coverage)
    assert project.wind_bins()[["runs", "cases", "missing"]].to_numpy().tolist() == [[1, 1, 0], [0, 1, 1]]


def test_an_unreadable_or_excluded_seed_leaves_its_hours_to_its_siblings(tmp_path):
    path = write_campaign(
        tmp_path, [f"dlc12_wsp08_s{seed}" for seed in range(4)], Runs=[{"file": "dlc12_wsp08_s1", "exclude": "x"}]
    )
    (tmp_path / "res/dlc12_wsp08_s0.outb").write_bytes(b"")
    project = Project(path)
    assert hours(project) == approx([0, 0, LIFE / 2, LIFE / 2])
    assert project.weights()["status"].tolist() == ["unreadable", "excluded", "ok", "ok"]
    assert project.fatigue()["left_out"][0] == 1
    assert hours(project.edit(runs={"dlc12_wsp08_s1": True})) == approx([0, LIFE / 3, LIFE / 3, LIFE / 3])


SEAS = [
    {"file": "calm", "dlc": "1.2", "wsp": 6, "hs": 1, "probability": 0.7},
    {"file": "rough", "dlc": "1.2", "wsp": 6, "hs": 3, "probability": 0.3},
    {"file": "storm", "dlc": "1.2", "wsp": 10, "hs": 5, "probability": 1},
]


def test_listed_probabilities_replace_the_other_tags(tmp_path):
    row = WINDY | {"DLC_dist": 80, "Wdir": "0/10", "Wdir_dist": "50/50"}
    project = project_of(tmp_path, ["calm", "rough", "storm"], [row], Runs=SEAS)
    light, strong = 0.8 * wind_probability(4, 8), 0.8 * wind_probability(8, 12)
    assert shares(project) == approx([0.7 * light, 0.3 * light, strong])
    assert shares(project.edit(runs={"rough": False})) == approx([0.7 * light, 0, strong])
    assert project.run_statistics("Load")["hs"].tolist() == [1, 3, 5]


def test_an_unlisted_run_among_listed_probabilities_is_refused(tmp_path):
    with pytest.raises(InputError, match=r"dlc12_wsp06\.outb has no probability"):
        project_of(tmp_path, ["calm", "rough", "storm", "dlc12_wsp06"], [WINDY], Runs=SEAS)


def test_settling_and_duration_cut_the_run(tmp_path):
    samples = [900, -900, 1, 5, 2, 900, 0]  # One every 100 s.
    project = project_of(tmp_path, {"dlc12_wsp08": samples}, [STEADY | {"Settling": 200, "Duration": 200}])
    assert project.weights()[["duration", "weight"]].iloc[0].tolist() == approx([200, LIFE * 18])
    assert project.extremes()[["min", "t_min", "max", "t_max"]].iloc[0].tolist() == [1, 200, 5, 300]
    assert project.fatigue()["del"][0] == approx((LIFE * 18 * (4**4 + 3**4) / 2 / 1e7) ** 0.25)
    assert project.series("dlc12_wsp08", "Load")["M"].to_dict() == {200: 1, 300: 5, 400: 2}


def test_weights_of_a_mixed_campaign(mixed, climate):
    expected = dict.fromkeys(mixed.runs, 0) | mixed.weights(**climate)
    assert column(mixed.project.what_if(**climate).weights(), "run", "weight") == approx(expected)
