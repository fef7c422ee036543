"""Lifetime DELs and their shares against the `rainflow` package."""

from collections import Counter

import numpy as np
import pytest
from pytest import approx

from loadlens.core import Project
from support.campaigns import LIFE, LOAD, STEADY, column, cycles, project_of, swing

#: The weight of a lone 600 s run that takes the whole lifetime, over the usual Neq.
ALONE = LIFE * 6 / 1e7


def worst_blade(mixed, m, **climate):
    return max(mixed.BLADES, key=lambda blade: mixed.lifetime_del(blade, m, **climate))


def test_each_sensor_has_its_own_slope_and_cycle_count(mixed, climate):
    found = mixed.project.what_if(**climate).fatigue()
    assert found[["sensor", "unit", "m", "neq"]].to_numpy().tolist() == [
        ["Blade", "kN", 10, 1e7],
        ["Mx", "kN", 4, 1e6],
        ["My", "kN", 4, 1e7],
    ]
    own = [(worst_blade(mixed, 10, **climate), 10, 1e7), ("Mx", 4, 1e6), ("My", 4, 1e7)]
    assert found["del"].tolist() == approx([mixed.lifetime_del(*each, **climate) for each in own], rel=1e-10)


def test_any_slope_is_exact(mixed):
    slopes = [*range(1, 13), 3.5, 14]
    found = mixed.project.fatigue("My", m=slopes)
    assert column(found, "m", "del") == approx({m: mixed.lifetime_del("My", m) for m in slopes}, rel=1e-10)


def test_the_worst_channel_is_chosen_after_weighting(mixed):
    light = {"weibull": (4.0, 2.5)}
    assert [worst_blade(mixed, 4), worst_blade(mixed, 4, **light)] == ["B3", "B1"]
    assert mixed.project.fatigue("Blade", m=4)["channel"][0] == "B3"
    row = mixed.project.what_if(**light).fatigue("Blade", m=4).iloc[0]
    before, after = mixed.lifetime_del("B3", 4), mixed.lifetime_del("B1", 4, **light)
    assert row[["channel", "del", "reference", "change"]].tolist() == approx(["B1", after, before, after / before - 1])


def test_the_worst_channel_is_chosen_for_each_slope(tmp_path):
    run = {"Many": [0, 2, 0, 2, 0, 2, 0], "Large": [0, 3, 0, 0, 0, 0, 0]}
    found = project_of(tmp_path, {"dlc12_wsp08": run}, sensors=[LOAD | {"Nr": "(Many, Large)"}]).fatigue(m=[1, 4])
    assert column(found, "channel", "del") == approx({"Many": ALONE * 6, "Large": 3 * ALONE**0.25})


def test_each_channels_del_and_their_mean_damage(mixed, climate):
    project = mixed.project.what_if(**climate)
    dels = {blade: mixed.lifetime_del(blade, 10, **climate) for blade in mixed.BLADES}
    assert column(project.fatigue("Blade", by="channel"), "channel", "del") == approx(dels)
    pooled = project.what_if(channels="mean").fatigue("Blade")
    assert column(pooled, "channel", "del") == approx({"mean": np.mean([x**10 for x in dels.values()]) ** 0.1})


@pytest.mark.parametrize("channels", ["worst", "mean"])
@pytest.mark.parametrize("by", ["dlc", "wsp", "run"])
def test_shares_are_those_of_the_governing_channel(mixed, climate, by, channels):
    expected = Counter()
    for blade in mixed.BLADES if channels == "mean" else [worst_blade(mixed, 4, **climate)]:
        for run, damage in mixed.damage(blade, 4, **climate).items():
            expected[{"run": run, "dlc": mixed.tags[run][0], "wsp": mixed.tags[run][1]}[by]] += damage
    found = mixed.project.what_if(channels=channels, **climate).fatigue(["Mx", "Blade"], m=4, by=by)
    shares = {key: damage / expected.total() for key, damage in expected.items()}
    assert column(found[found["sensor"] == "Blade"], by, "share") == approx(shares)


def test_psf_fatigue_scales_the_load_and_neq_ignores_the_lifetime(tmp_path):
    project = project_of(tmp_path, {"dlc12_wsp08": swing(10)}, variables={"psf_fatigue": 1.2})
    assert project.fatigue()["del"][0] == approx(12 * ALONE**0.25)
    row = project.what_if(psf_fatigue=1.5, years=320).fatigue().iloc[0]
    assert row[["neq", "del", "change"]].tolist() == approx([1e7, 30 * ALONE**0.25, 1])
    assert project.extremes()["max"][0] == 10


def test_a_constant_load_does_no_damage(tmp_path):
    project = project_of(tmp_path, {"dlc12_wsp08": [7, 7, 7]})
    assert project.fatigue()[["del", "change", "problem"]].iloc[0].tolist() == [0, 0, None]
    assert project.fatigue(by="run")["share"].tolist() == [0]
    assert project.collective("Load")["cycles"].sum() == 0
    assert project.markov("Load").empty


@pytest.mark.parametrize(("counting", "halves"), [("astm", [0.3, 0.3, 20, 9]), ("windap", [20, 9.2])])
def test_counting_methods(tmp_path, counting, halves):
    runs = {"dlc12_wsp08": [-10, 0, 10, 9.7, 10, 1]}
    expected = approx([(ALONE * sum(size**m for size in halves) / 2) ** (1 / m) for m in (1, 4)])
    assert project_of(tmp_path, runs).what_if(rainflow=counting).fatigue(m=[1, 4])["del"].tolist() == expected
    assert project_of(tmp_path, {}, variables={"rainflow": counting}).fatigue(m=[1, 4])["del"].tolist() == expected


def test_goodman(mixed):
    total = 0
    for run, weight in mixed.weights().items():
        ranges, means, counts = cycles(mixed.runs[run]["My"])
        total += weight * counts @ (ranges * 900 / (900 - abs(means))) ** 4
    corrected = mixed.project.edit(lult={"My": 900})
    assert corrected.fatigue("My")["del"][0] == approx((total / 1e7) ** 0.25)
    assert corrected.edit(lult={"My": None}).fatigue("My")["del"][0] == approx(mixed.lifetime_del("My", 4))


def test_a_mean_at_lult_names_its_run_and_leaves_the_rest_standing(tmp_path):
    runs = {"dlc12_wsp08_s1": swing(-10), "dlc12_wsp08_s2": swing(-20), "dlc13_wsp08": swing(500)}
    sensors = [LOAD | {"Lult": 10}, LOAD | {"Name": "Plain"}]
    project = project_of(tmp_path, runs, [STEADY, STEADY | {"DLC": "13", "Load": "U"}], sensors)
    for by in (None, "dlc", "run", "channel"):
        found = project.fatigue(by=by)
        own, values = found["sensor"] == "Load", found["del" if "del" in found else "share"]
        assert values.isna().equals(own)
        assert all("mean of 10 in dlc12_wsp08_s2" in problem for problem in found["problem"][own])
    assert project.collective("Load")["cycles"].sum() == approx(LIFE * 6)
    assert project.run_statistics("Load")["del"].isna().tolist() == [False, True, True]
    assert project.edit(runs={"dlc12_wsp08_s2": False}).fatigue("Load")["del"][0] == approx(20 * ALONE**0.25)


def test_a_run_with_nan_is_left_out_of_that_sensor_only(tmp_path):
    runs = {
        "dlc12_wsp06_s1": {"M": swing(10), "N": swing(10)},
        "dlc12_wsp06_s2": {"M": swing(np.nan), "N": swing(20)},
        "dlc12_wsp10_s1": {"M": swing(np.inf), "N": swing(30)},
    }
    sensors = [LOAD, LOAD | {"Name": "Whole", "Nr": "N"}, LOAD | {"Name": "Both", "Nr": "(N, M)"}]
    project = project_of(tmp_path, runs, [STEADY | {"WSP": "6/10", "WSP_dist": "60/40"}], sensors)
    found = project.fatigue(m=1)
    assert found["del"].tolist() == approx([ALONE * 6, ALONE * (3 + 6 + 12), ALONE * 6])
    assert found["coverage"].tolist() == approx([0.6, 1, 0.6])
    assert found["left_out"].tolist() == [2, 0, 2]
    assert project.fatigue("Load", by="run")["share"].tolist() == approx([1, np.nan, np.nan], nan_ok=True)
    for frame in (
        project.ldd("Both"),
        project.collective("Both"),
        project.markov("Both"),
        project.ldd("Load", by="wsp"),
    ):
        assert frame[["coverage", "left_out"]].iloc[0].tolist() == approx([0.6, 2])
    assert project.extremes()["left_out"].tolist() == project.statistics()["left_out"].tolist() == [2, 0, 2]


def test_a_diverged_run_is_an_error_and_no_infinite_del(tmp_path):
    project = project_of(tmp_path, {"dlc12_wsp08_s1": swing(1), "dlc12_wsp08_s2": swing(1e100)})
    row = project.fatigue().iloc[0]
    assert np.isnan(row["del"])
    assert "dlc12_wsp08_s2 are too large" in row["problem"]


def test_without_a_fatigue_dlc_there_is_no_del(tmp_path):
    row = project_of(tmp_path, ["dlc12_wsp08"], [STEADY | {"Load": "U"}]).fatigue().iloc[0]
    assert np.isnan(row["del"])
    assert "DLC with F under Load" in row["problem"]


def test_the_interval_of_two_seeds_runs_from_one_to_the_other(tmp_path):
    runs = {"dlc12_wsp06_s1": swing(10), "dlc12_wsp06_s2": swing(20), "dlc12_wsp10_s1": swing(10)}
    project = project_of(tmp_path, runs, [STEADY | {"WSP": "6/10", "WSP_dist": "60/40"}], variables={"psf_fatigue": 2})
    row = project.uncertainty().iloc[0]
    sums = [1, 0.3 + 0.3 * 16 + 0.4, 0.6 * 16 + 0.4]
    assert row[["lower", "del", "upper"]].tolist() == approx([20 * (ALONE * total) ** 0.25 for total in sums])
    assert row["unknown"] == approx(0.4 / sums[1])
    bins = project.uncertainty(by="bin")
    assert bins[["wsp", "runs", "coverage"]].to_numpy().tolist() == [[6, 2, approx(1)], [10, 1, approx(1)]]
    assert bins["narrowing"].tolist() == approx([1 - 0.5**0.5, np.nan], nan_ok=True)


def test_the_interval_agrees_with_the_standard_error_of_the_mean(tmp_path):
    sizes = {6: np.linspace(90, 110, 20), 10: np.linspace(70, 130, 20)}
    runs = {f"dlc12_wsp{wsp}_s{i}": swing(size) for wsp, own in sizes.items() for i, size in enumerate(own)}
    project = project_of(tmp_path, runs, [STEADY | {"WSP": "6/10", "WSP_dist": "60/40"}], [LOAD | {"M": 1}])
    variances = {10: 0.4**2 * sizes[10].var(ddof=1) / 20, 6: 0.6**2 * sizes[6].var(ddof=1) / 20}
    row, total = project.uncertainty().iloc[0], sum(variances.values())
    assert (row["upper"] - row["lower"]) / ALONE == approx(2 * 1.645 * total**0.5, rel=0.08)
    bins = project.uncertainty(by="bin")
    assert bins["wsp"].tolist() == [10, 6]
    assert bins["variance"].tolist() == approx([part / total for part in variances.values()], abs=0.04)
    assert Project(tmp_path / "book.xlsx").uncertainty()["lower"][0] == row["lower"]
    assert project.uncertainty(seed=1)["lower"][0] != row["lower"]


def test_single_runs_have_no_interval(tmp_path):
    row = project_of(tmp_path, ["dlc12_wsp08"]).uncertainty().iloc[0]
    assert row[["lower", "upper", "unknown"]].tolist() == approx([np.nan, np.nan, 1], nan_ok=True)
