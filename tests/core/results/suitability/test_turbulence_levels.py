"""The turbulence index, on runs whose one cycle has a range that is a known function of σ."""

import math

import pytest
from pytest import approx

from loadlens.core import InputError
from support.campaigns import CLASS_1, LOAD, column, project_of, swing, wind_probability
from support.sites import class_sigma, farm, read, wtg

SPEEDS = (8, 12)
ROW = {"DLC": "12", "Load": "F", "DLC_dist": 100, "WSP": "8/12", "WSP_dist": "Weibull"}
BY_TI = ROW | {"TI": "10/14/18", "TI_dist": "0/100/0"}
A, K = 9.0, 2.2


def size(sigma):
    return 20 + 100 * sigma


def runs_at(levels, tag="ti"):
    """`levels` maps a tag's value to σ as a function of the wind speed."""
    return {f"dlc12_wsp{v:02}_{tag}{name}": swing(size(sigma(v))) for name, sigma in levels.items() for v in SPEEDS}


def intensity(percent):
    return lambda v: percent / 100 * v


def category(iref):
    return lambda v: iref * (0.75 * v + 5.6)


def damage(sigma, a=A, k=K, speeds=SPEEDS):
    return sum(wind_probability(v - 2, v + 2, a, k) * size(sigma(v)) ** 4 for v in speeds)


def site(sigma, speeds=range(3, 26), name="T1"):
    return wtg(name, [(0, 100, A, K)], {v: sigma(v) for v in speeds})


def result(project, *arguments):
    return project.sites(farm(site(*arguments))).iloc[0]


TI_RUNS = runs_at({percent: intensity(percent) for percent in (10, 14, 18)})
DESIGN = damage(intensity(14), CLASS_1, 2)


@pytest.fixture(scope="module")
def by_ti(tmp_path_factory):
    return project_of(tmp_path_factory.mktemp("levels"), TI_RUNS, [BY_TI])


@pytest.mark.parametrize(
    ("percent", "outer"), [(10, False), (12.5, False), (17, False), (18, False), (7, True), (22, True)]
)
def test_between_and_beyond_the_levels(by_ti, percent, outer):
    row = result(by_ti, intensity(percent))
    assert row["turbulence_index"] == approx((damage(intensity(percent)) / DESIGN) ** 0.25)
    assert row["load_index"] == approx((damage(intensity(14)) / DESIGN) ** 0.25)
    assert (row["extrapolated"], row["extrapolated_share"], row["unadjusted_share"]) == (outer, approx(float(outer)), 0)


def test_one_bin_beyond_the_levels_is_marked_with_its_share(by_ti):
    def sigma(v):
        return 1.6

    sites = farm(site(sigma), site(intensity(12), name="T2"))
    found = by_ti.sites(sites)
    assert found["extrapolated_share"].tolist() == approx([damage(sigma, speeds=[8]) / damage(sigma), 0])
    summary = by_ti.sites(sites, by="turbine")
    assert summary["extrapolated"].tolist() == [True, False]
    assert summary["turbulence_index"][0] == approx((damage(sigma) / DESIGN) ** 0.25)
    assert by_ti.site_warnings(sites).query("kind == 'extrapolated'")["turbine"].tolist() == ["T1"]


def test_wind_speeds_that_the_site_lacks_are_marked(by_ti):
    row, sigma = result(by_ti, category(0.1), range(3, 11)), category(0.1)
    assert row["turbulence_index"] == approx((damage(sigma) / DESIGN) ** 0.25)
    assert row["extrapolated"] and row["extrapolated_share"] == approx(damage(sigma, speeds=[12]) / damage(sigma))


def test_a_site_without_turbulence_has_no_such_index(by_ti):
    row = by_ti.sites(read("turbine,A,k\nT1,9,2")).iloc[0]
    assert math.isnan(row["turbulence_index"]) and not row["extrapolated"]


def test_the_two_nearest_levels_count(tmp_path):
    sizes = {10: 100, 14: 120, 18: 300}
    runs = {f"dlc12_wsp{v:02}_ti{percent}": swing(own) for percent, own in sizes.items() for v in SPEEDS}
    project = project_of(tmp_path, runs, [BY_TI])
    for percent, expected in ((11, 105), (16, 210), (19, 345)):
        row = result(project, intensity(percent))
        assert row["turbulence_index"] / row["load_index"] == approx(expected / 120)


@pytest.mark.parametrize(
    ("tag", "levels", "variables"),
    [
        ("ti", {"0p1": intensity(10), "0p18": intensity(18)}, {}),
        ("iref", {"12": category(0.12), "16": category(0.16)}, {}),
        ("sigma", {"1": lambda v: 1, "2p5": lambda v: 2.5}, {}),
        ("turb", {"10": intensity(10), "18": intensity(18)}, {"turbulence_tag": "Turb", "turbulence_unit": "TI"}),
        ("turb", {"c": category(0.12), "a": category(0.16)}, {"turbulence_tag": "turb"}),
    ],
)
def test_ways_to_give_the_levels(tmp_path, tag, levels, variables):
    row = ROW | {tag: "/".join(levels).replace("p", "."), f"{tag}_dist": "25/75"}
    project = project_of(tmp_path, runs_at(levels, tag), [row], variables=variables)
    design = sum(share * damage(own, CLASS_1, 2) for share, own in zip((0.25, 0.75), levels.values(), strict=True))
    found = result(project, category(0.123))
    assert found["turbulence_index"] == approx((damage(category(0.123)) / design) ** 0.25) and not found["extrapolated"]


def test_levels_that_only_the_file_names_give(tmp_path):
    design = sum(damage(intensity(percent), CLASS_1, 2) for percent in (10, 14, 18)) / 3
    found = result(project_of(tmp_path, TI_RUNS, [ROW]), intensity(15))
    assert found["turbulence_index"] == approx((damage(intensity(15)) / design) ** 0.25)


def test_other_tags_seeds_channels_and_events_keep_their_weights(tmp_path):
    scales = {"wdir000_s1": 1.0, "wdir000_s2": 1.2, "wdir010_s1": 1.5}
    runs = {
        f"{run}_{rest}": {"M": swing(scale * load[1]), "N": swing(0.5 * scale * load[1])}
        for run, load in TI_RUNS.items()
        for rest, scale in scales.items()
    }
    runs["dlc41_wsp08"] = {"M": swing(900), "N": swing(450)}
    rows = [BY_TI | {"Wdir": "0/10", "Wdir_dist": "80/20"}, {"DLC": "41", "Load": "F", "WSP": 8, "WSP_dist": "#50"}]
    project = project_of(tmp_path, runs, rows, [LOAD | {"Nr": "(N, M)"}])
    per_year, events = 52560 * (0.4 + 0.4 * 1.2**4 + 0.2 * 1.5**4), 50 * 900**4
    whole = per_year * damage(intensity(16)) + events
    for channels in ("worst", "mean"):
        row = result(project.what_if(channels=channels), intensity(16))
        assert row["turbulence_index"] == approx((whole / (per_year * DESIGN + events)) ** 0.25)
        assert row["unadjusted_share"] == approx(events / whole)


def test_a_level_with_no_usable_run_is_passed_over(tmp_path):
    runs = TI_RUNS | {"dlc12_wsp08_ti18": [0, math.nan, 0]}
    row = result(project_of(tmp_path, runs, [BY_TI]), intensity(16))
    assert row["turbulence_index"] == approx((damage(intensity(16)) / DESIGN) ** 0.25)
    assert row["extrapolated"] and row["left_out"] == 1


def test_a_tag_of_unknown_meaning_is_never_guessed_at(tmp_path):
    runs, sites = runs_at({10: intensity(10), 18: intensity(18)}, "turb"), farm(wtg(sigma=class_sigma(0.12)))
    project = project_of(tmp_path, runs, [ROW])
    assert project.sites(sites)["turbulence_index"].isna().all()
    assert "If the tag turb holds its levels" in column(project.site_warnings(sites), "kind", "message")["scope"]
    for tag, message in (
        ("turb", "Add the variable turbulence_unit"),
        ("level", "no run has this tag. They have turb"),
    ):
        with pytest.raises(InputError, match=message):
            project_of(tmp_path, runs, [ROW], variables={"turbulence_tag": tag}).sites(sites)
