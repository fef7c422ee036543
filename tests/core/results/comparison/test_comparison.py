"""Two designs side by side."""

import math

import pytest
from pytest import approx

from loadlens.core import InputError, Project
from support.campaigns import LOAD, column, project_of, swing, wind_probability, write_campaign
from support.sites import SECTORS, farm, wtg

PRODUCTION = {"DLC": "12", "Load": "U/F", "PSF": 1.35, "DLC_dist": 100, "WSP": "8/12", "WSP_dist": "Weibull"}
STOP = {"DLC": "41", "Load": "U/F", "PSF": 1.35, "WSP": 12, "WSP_dist": "#100"}
BEFORE = {"dlc12_wsp08": [0, 100, -20, 0], "dlc12_wsp12": swing(200), "dlc41_wsp12": swing(150)}
AFTER = {"dlc12_wsp08": [0, 100, -40, 0], "dlc12_wsp12": swing(160), "dlc41_wsp12": swing(1200)}


def by_bin(runs, probability=wind_probability):
    """A year's damage at m = 4."""
    low = -runs["dlc12_wsp08"][2]
    return {
        ("12", 8): 52560 * probability(6, 10) * (100**4 + (100 + low) ** 4 + low**4) / 2,
        ("12", 12): 52560 * probability(10, 14) * runs["dlc12_wsp12"][1] ** 4,
        ("41", 12): 100 * runs["dlc41_wsp12"][1] ** 4,
    }


def del_ratio(*climate):
    return (sum(by_bin(AFTER, *climate).values()) / sum(by_bin(BEFORE, *climate).values())) ** 0.25


@pytest.fixture(scope="module")
def base(tmp_path_factory):
    return project_of(tmp_path_factory.mktemp("base"), BEFORE, [PRODUCTION, STOP])


@pytest.fixture
def other(tmp_path):
    def make(runs=AFTER, dlc=(PRODUCTION, STOP), **more):
        return project_of(tmp_path, runs, dlc, **more)

    return make


def test_ratios_largest_change_first(base, other):
    found = base.compare(other())
    assert found["quantity"].tolist() == ["max", "min", "del"]
    assert found["ratio"].tolist() == approx([6, 2, del_ratio()])
    assert found["change"].tolist() == approx([5, 1, del_ratio() - 1])
    assert found[["base", "other"]].to_numpy()[:2].ravel() == approx([270, 1620, -27, -54])
    assert found["base"][2] == approx((20 * sum(by_bin(BEFORE).values()) / 1e7) ** 0.25)
    assert found["governing_changed"].tolist() == [True, False, True]
    assert found.loc[0, ["run_base", "run_other"]].tolist() == ["dlc12_wsp12", "dlc41_wsp12"]
    assert found.loc[2, ["dlc_base", "dlc_other"]].tolist() == ["12", "41"]
    assert found["problem"].isna().all() and found["note"].isna().all() and base.differences(other()).empty


def test_a_large_fall_comes_before_a_small_rise(base, other):
    found = base.compare(other(BEFORE | {"dlc12_wsp08": [0, 100, -2, 0], "dlc41_wsp12": swing(210)}))
    assert found[["quantity", "change"]].to_numpy().tolist()[:2] == [["min", approx(-0.9)], ["max", approx(0.05)]]


def test_a_base_of_zero_has_no_ratio_and_comes_first(base, other):
    row = other(BEFORE | {"dlc12_wsp08": swing(100)}).compare(base).iloc[0]
    assert row["quantity"] == "min" and math.isnan(row["ratio"]) and "is 0" in row["note"]


def test_what_explains_a_dels_change(base, other):
    before, after, second = by_bin(BEFORE), by_bin(AFTER), other()
    whole, growth = sum(before.values()), sum(after.values()) - sum(before.values())
    found = base.compare(second, by="bin")
    keys = sorted(before, key=lambda key: -abs(after[key] - before[key]))
    assert list(zip(found["dlc"], found["wsp"], strict=True)) == keys
    assert found["base"].tolist() == approx([before[key] / whole for key in keys])
    assert found["other"].tolist() == approx([after[key] / whole for key in keys])
    parts = {key: (after[key] - before[key]) / growth * (del_ratio() - 1) for key in keys}
    assert found["change"].tolist() == approx(list(parts.values()))
    assert column(base.compare(second, by="dlc"), "dlc", "change")["12"] == approx(parts["12", 8] + parts["12", 12])
    assert column(base.compare(second, by="wsp"), "wsp", "change")[12] == approx(parts["41", 12] + parts["12", 12])
    assert base.compare(base, by="dlc")["change"].tolist() == [0, 0]


def test_both_take_the_bases_climate_and_lifetime(base, other):
    second = other(variables={"Vref": 37.5, "lifetime": 30, "fold_tails": "yes"})
    assert column(base.compare(second), "quantity", "ratio")["del"] == approx(del_ratio())
    assert base.differences(second)["kind"].tolist() == ["climate", "lifetime", "fold_tails"]

    def site(low, high):
        return sum(percent / 100 * wind_probability(low, high, a, k) for _, percent, a, k in SECTORS)

    found = base.what_if(site=farm(wtg())["T1"]).compare(second.what_if(weibull=(5, 2)))
    assert column(found, "quantity", "ratio")["del"] == approx(del_ratio(site))


def test_a_base_with_several_distributions(tmp_path):
    rows = [PRODUCTION, PRODUCTION | {"DLC": "64", "WSP_dist": "Rayleigh"}]
    runs = [f"dlc{dlc}_wsp{wsp}" for dlc in (12, 64) for wsp in (8, 12)]
    first = project_of(tmp_path / "a", runs, rows, variables={"weibull_k": 3})
    assert first.compare(project_of(tmp_path / "b", runs, rows, variables={"Vref": 30}))["ratio"].tolist() == [1, 1, 1]
    with pytest.raises(InputError, match="Give one climate for both"):
        first.compare(project_of(tmp_path / "c", runs, [PRODUCTION, PRODUCTION | {"DLC": "64"}]))


@pytest.mark.parametrize(
    ("more", "kind", "words"),
    [
        ({"sensors": [LOAD | {"M": 10}]}, "m", "M (4 and 10)"),
        ({"sensors": [LOAD | {"NeqL": 1e6}]}, "neq", "NeqL (1e+07 and 1e+06)"),
        ({"sensors": [LOAD | {"Lult": 5000}]}, "lult", "Lult (none and 5000)"),
        ({"variables": {"rainflow": "windap"}}, "rainflow", "rainflow (astm and windap)"),
        ({"variables": {"psf_fatigue": 1.2}}, "psf_fatigue", "psf_fatigue (1 and 1.2)"),
    ],
)
def test_unlike_conventions_give_no_ratio_until_aligned(base, other, more, kind, words):
    second = other(**more)
    found = base.compare(second)
    assert found["quantity"].tolist() == ["max", "min", "del"] and found["ratio"].isna().tolist() == [
        False,
        False,
        True,
    ]
    assert words in found["problem"][2]
    explained = base.compare(second, by="dlc")
    assert explained["change"].isna().all() and explained["problem"].notna().all()
    assert column(base.differences(second), "kind", "severity") == {kind: "error"}
    assert base.compare(second, align=True)["ratio"][2] == approx(del_ratio())
    assert column(base.differences(second, align=True), "kind", "severity") == {kind: "warning"}


@pytest.mark.parametrize(
    "more",
    [
        {"units": {"M": "N"}},
        {"sensors": [LOAD | {"Unit": "MN"}]},
        {"units": {"M": "N"}, "sensors": [LOAD | {"Unit": "kN"}]},
    ],
)
def test_unlike_units_never_give_a_ratio(base, other, more):
    second = other(**more)
    found = base.compare(second, align=True)
    assert found["ratio"].isna().all() and found["problem"].str.contains("Load is in kN").all()
    assert column(base.differences(second), "kind", "severity") == {"unit": "error"}


def test_a_unit_spelt_otherwise_or_scaled_to_match(base, other):
    runs = {run: [1000 * value for value in load] for run, load in BEFORE.items()}
    second = other(
        runs, units={"M": "N"}, sensors=[LOAD | {"Name": "LOAD", "Nr": None, "Expression": "0.001*M", "Unit": "[kN]"}]
    )
    assert base.compare(second)["ratio"].tolist() == approx([1, 1, 1])


def test_what_only_one_side_has(base, other):
    runs = {"v2_dlc12_wsp8": AFTER["dlc12_wsp08"], "dlc61_wsp50": swing(10), "dlc41_wsp12": swing(150)}
    rows = [PRODUCTION, STOP | {"PSF": 1.1}, {"DLC": "61", "Load": "U", "WSP": 50}]
    second = other(runs, rows, sensors=[LOAD, LOAD | {"Name": "New"}])
    found = base.differences(second)
    assert list(zip(found["kind"], found["name"], strict=True)) == [
        ("sensor", "New"),
        ("hours", "12"),
        ("psf", "41"),
        ("dlc", "61"),
        ("run", "dlc12_wsp12"),
        ("run", "dlc61_wsp50"),
    ]
    assert base.paired_runs(second)[["run_base", "run_other", "side"]].fillna("").to_numpy().tolist() == [
        ["dlc12_wsp08", "v2_dlc12_wsp8", "both"],
        ["dlc12_wsp12", "", "base"],
        ["dlc41_wsp12", "dlc41_wsp12", "both"],
        ["", "dlc61_wsp50", "other"],
    ]
    loads = base.compare(second).set_index("quantity")
    assert set(loads["sensor"]) == {"Load"} and not loads.loc["min", "governing_changed"]
    assert loads.loc["max", "note"] == "The PSFs are 1.35 and 1.1." and "The runs cover" in loads.loc["del", "note"]
    assert loads.loc["del", "coverage_other"] == approx(wind_probability(6, 10) + 100 / 52560)
    with pytest.raises(InputError, match="has no sensor 'New'"):
        second.compare(base, "New")


def test_an_edit_against_its_original(base):
    edited = base.edit(dlcs={"41": False}, runs={"dlc12_wsp12": False})
    damage = by_bin(BEFORE)
    assert column(base.compare(edited), "quantity", "ratio")["del"] == approx(
        (damage["12", 8] / sum(damage.values())) ** 0.25
    )
    assert column(base.compare(edited, by="dlc"), "dlc", "other")["41"] == 0
    assert base.paired_runs(edited)["side"].tolist() == ["both", "base", "both"]


def test_another_workbook_shares_the_store_only_with_the_same_results(tmp_path):
    first = Project(write_campaign(tmp_path / "a", BEFORE, [PRODUCTION, STOP]), store=tmp_path / "store")
    second = write_campaign(tmp_path / "b", AFTER, [PRODUCTION, STOP])
    same = write_campaign(tmp_path / "c", {}, [PRODUCTION, STOP], variables={"res_path": "../a/res"})
    opened = first.open_other(same), first.open_other(second), first.open_other(second, store=tmp_path / "own")
    assert [project.store_summary()["store"][0] for project in opened] == [
        str(tmp_path / place) for place in ("store", "b/res/stat", "own")
    ]
