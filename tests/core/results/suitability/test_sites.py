"""Load indices, class checks and the climate map, against sums written out run by run."""

import io
import math

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import brentq

from loadlens.core import InputError, Project
from support.campaigns import LOAD, STEADY, column, project_of, swing, wind_probability
from support.sites import SECTORS, class_sigma, farm, iec_document, read, wtg

WINDY = {"DLC": "12", "Load": "F", "DLC_dist": 100, "WSP": "8/12", "WSP_dist": "Weibull"}
TWO_RUNS = {"dlc12_wsp08": swing(100), "dlc12_wsp12": swing(200)}


def site_probability(low, high):
    return sum(percent / 100 * wind_probability(low, high, a, k) for _, percent, a, k in SECTORS)


def site_damage(mixed, channel, m):
    return sum(f / 100 * sum(mixed.damage(channel, m, weibull=(a, k)).values()) for _, f, a, k in SECTORS)


def test_the_index_sums_the_sectors_and_takes_each_climates_worst_channel(mixed):
    sites = farm(wtg("T1"), wtg("Storm", [(0, 100, 12.5, 9.0)]))
    found = mixed.project.what_if(psf_fatigue=1.2).sites(sites, ["Blade", "Mx"]).set_index(["turbine", "sensor"])
    design = max(mixed.lifetime_del(blade, 10) for blade in mixed.BLADES)
    windy = max(site_damage(mixed, blade, 10) / 1e7 for blade in mixed.BLADES) ** 0.1
    storm = mixed.lifetime_del("B3", 10, weibull=(12.5, 9.0))
    assert storm > mixed.lifetime_del("B1", 10, weibull=(12.5, 9.0)) and design > mixed.lifetime_del("B3", 10)
    for name, load in (("T1", windy), ("Storm", storm)):
        row = found.loc[name, "Blade"]
        assert [row["del"], row["design"], row["load_index"]] == approx([1.2 * load, 1.2 * design, load / design])
        assert (row["life"], row["exceeded"]) == (approx(20 / (load / design) ** 10), load > design)
    assert found.loc[("T1", "Mx"), "del"] == approx(1.2 * (site_damage(mixed, "Mx", 4) / 1e6) ** 0.25)
    assert found["turbulence_index"].isna().all() and not found["extrapolated"].any()


def test_the_mean_of_the_channels(mixed):
    [index] = mixed.project.what_if(channels="mean").sites(farm(wtg()), "Blade")["load_index"]
    design = sum(sum(mixed.damage(blade, 10).values()) for blade in mixed.BLADES)
    assert index == approx((sum(site_damage(mixed, blade, 10) for blade in mixed.BLADES) / design) ** 0.1)


@pytest.fixture(scope="module")
def small(tmp_path_factory):
    """Bins of 6 to 10 and 10 to 14 m/s, with 1 and 3 MW, in class IB."""
    runs = {run: {"M": load, "P": [power] * 3} for (run, load), power in zip(TWO_RUNS.items(), (1e3, 3e3), strict=True)}
    sensors = [LOAD, LOAD | {"Name": "Steep", "M": 10}, {"Name": "Power", "Nr": "P", "Statistic": "x"}]
    variables = {"iec_wt_class": "1B", "power_sensor": "Power", "shear": 0.25}
    return project_of(tmp_path_factory.mktemp("small"), runs, [WINDY], sensors, variables, units={"P": "kW"})


def small_damage(probability, m=4):
    return probability(6, 10) + 2**m * probability(10, 14)


def test_a_what_ifs_wind_and_lifetime_leave_the_index_and_the_life(small):
    growth = small_damage(site_probability) / small_damage(wind_probability)
    assert 15 < 20 / growth < 25
    for years in (15, 25):
        [row] = small.what_if(weibull=(5, 3), years=years).sites(farm(wtg()), "Load").to_dict("records")
        assert [row["load_index"], row["life"], row["exceeded"]] == [
            approx(growth**0.25),
            approx(20 / growth),
            years > 20,
        ]


@pytest.mark.parametrize("option", ["fold_tails", "renormalise"])
def test_the_tails_are_treated_alike_at_the_site_and_in_the_design(small, option):
    def damage(p):
        return p(0, 10) + 16 * p(10, math.inf) if option == "fold_tails" else small_damage(p) / p(6, 14)

    sites, project = farm(wtg(), wtg("Same", [(0, 100, 10 / math.gamma(1.5), 2)])), small.what_if(**{option: True})
    found = project.sites(sites, "Load")
    assert found["load_index"].tolist() == approx([(damage(site_probability) / damage(wind_probability)) ** 0.25, 1])
    assert found["coverage"].tolist() == approx([1, 1]) and not found["exceeded"][1]
    assert project.sites(sites, by="turbine")["outside"][0] == approx(1 - site_probability(6, 14))


def test_a_turbines_summary(small):
    sites = farm(wtg(sigma=class_sigma(0.15), AirDensity=1.3, without=["ExtremeWind"]))
    [row] = small.sites(sites, by="turbine").to_dict("records")
    growth = {m: small_damage(site_probability, m) / small_damage(wind_probability, m) for m in (4, 10)}
    name = {4: "Load", 10: "Steep"}
    highest, shortest = max(growth, key=lambda m: growth[m] ** (1 / m)), max(growth, key=growth.get)
    assert (row["sensor"], row["load_index"]) == (name[highest], approx(growth[highest] ** (1 / highest)))
    assert (row["life_sensor"], row["life"]) == (name[shortest], approx(20 / growth[shortest]))
    for key, p in (("energy", site_probability), ("design_energy", wind_probability)):
        assert row[key] == approx(8760 * (p(6, 10) + 3 * p(10, 14)))
    assert [row["outside"], row["above"]] == approx([1 - site_probability(6, 14), site_probability(14, math.inf)])
    assert (row["turbulence"], row["failed"], row["unchecked"]) == ("failed", "turbulence, density", "v50")


def test_a_bin_with_no_run_is_outside_the_simulated_ones(small):
    [row] = small.edit(runs={"dlc12_wsp12": False}).sites(farm(wtg()), by="turbine").to_dict("records")
    assert [row["outside"], row["coverage"]] == approx([1 - site_probability(6, 10), site_probability(6, 10)])


def test_a_site_as_the_climate_of_every_result(small):
    turbine = farm(wtg())["T1"]
    there = small.what_if(weibull=(5, 2)).what_if(site=turbine).what_if(years=10)
    assert there.weights()["hours"].tolist() == approx([87600 * site_probability(v - 2, v + 2) for v in (8, 12)])
    assert there.wind_bins()["probability"][0] == approx(site_probability(6, 10))
    assert there.fatigue("Load")["del"][0] == approx(100 * (525600 * small_damage(site_probability) / 1e7) ** 0.25)
    assert (there.settings["site"], there.settings["weibull"]) == (turbine, None)
    assert small.what_if(**there.settings).coverage == approx(site_probability(6, 14))
    back = there.what_if(weibull=(9, 2))
    assert (back.settings["site"], back.coverage) == (None, approx(wind_probability(6, 14, 9, 2)))
    for arguments, message in (
        ({"site": "T1"}, "must be a turbine"),
        ({"site": turbine, "weibull": (9, 2)}, "Give one"),
    ):
        with pytest.raises(InputError, match=message):
            small.what_if(**arguments)


def test_only_a_site_of_one_weibull_can_be_saved(small, tmp_path):
    with pytest.raises(InputError, match="cannot hold the 2 wind sectors of turbine T1"):
        small.what_if(site=farm(wtg())["T1"]).save_workbook(io.BytesIO())
    small.what_if(site=read("turbine,A,k\nT1,8.5,2.4")["T1"]).save_workbook(tmp_path / "copy.xlsx")
    assert Project(tmp_path / "copy.xlsx").settings["weibull"] == (8.5, 2.4)


def test_a_design_that_no_wind_changes_has_no_index(tmp_path):
    project = project_of(tmp_path, ["dlc12_wsp08"], [STEADY])
    for ask in (lambda: project.sites(farm(wtg())), project.climate_map, project.allowed_wind):
        with pytest.raises(InputError, match="no load follows the wind"):
            ask()


def test_sensors_without_an_index_leave_the_others_standing(tmp_path):
    runs = {run: {"M": load, "Z": [1.0] * 3} for run, load in TWO_RUNS.items()}
    sensors = [LOAD | {"Name": "Weak", "Lult": 10}, LOAD | {"Name": "Still", "Nr": "Z"}, LOAD]
    project, sites = project_of(tmp_path, runs, [WINDY], sensors), farm(wtg())
    found = project.sites(sites)
    assert found["load_index"].notna().tolist() == [False, False, True] and found["del"][1] == 0
    assert found["problem"].notna().tolist() == [True, False, False]
    [row] = project.sites(sites, by="turbine").to_dict("records")
    assert row["sensor"] == "Load" and "Lult" in row["problem"] and math.isnan(row["energy"])
    messages = column(project.site_warnings(sites), "kind", "message")
    assert "Still has no damage" in messages["no_damage"] and "power_sensor" in messages["energy"]
    assert project.allowed_wind()["status"].tolist() == ["no index", "no index", "limited"]
    assert project.climate_map(means=[9], ks=[2])["governs"].tolist() == [False, False, True]
    assert project.sites(sites, []).empty and project.sites(sites, [], by="turbine")["sensor"].isna().all()
    assert project.climate_map([]).empty and project.allowed_wind([]).empty


def test_a_run_without_power_is_said_to_be_missing_from_the_energy(tmp_path):
    runs = {"dlc12_wsp08": {"M": swing(1), "P": [1e3] * 3}, "dlc12_wsp12": {"M": swing(2), "P": [math.nan] * 3}}
    sensors = [LOAD, {"Name": "Power", "Nr": "P", "Statistic": "x"}]
    project = project_of(tmp_path, runs, [WINDY], sensors, {"power_sensor": "Power"}, units={"P": "kW"})
    assert project.sites(farm(wtg()), by="turbine")["energy"][0] == approx(8760 * site_probability(6, 10))
    assert "1 run(s) have no power" in column(project.site_warnings(farm(wtg())), "kind", "message")["energy"]


def checks(project, sites):
    return project.site_checks(sites).set_index("check").to_dict("index")


def test_turbulence_is_checked_from_six_tenths_of_rated_to_cut_out(small):
    sigma = class_sigma(0.14) | {5: 3.0, 26: 6.0}
    assert checks(small, farm(wtg(sigma=sigma)))["turbulence"]["status"] == "passed"
    sites = farm(wtg(sigma=sigma | {6: 1.5, 25: 3.5}))
    row = checks(small, sites)["turbulence"]
    assert (row["status"], row["wsp"], row["value"], row["limit"]) == ("failed", 6, 1.5, approx(1.414))
    curve = small.site_turbulence(sites).set_index("wsp")
    assert curve.index[curve["checked"]].tolist() == list(range(6, 26))
    assert curve.index[curve["exceeded"]].tolist() == [6, 25]
    assert curve.loc[25, ["sigma", "limit", "ti", "ti_limit"]].tolist() == approx([3.5, 3.409, 0.14, 0.13636])


def test_a_turbulent_turbine_is_flagged_though_its_index_is_low(small):
    sites = farm(wtg(sectors=[(0, 100, 6, 2)], sigma=class_sigma(0.16)))
    [row] = small.sites(sites, by="turbine").to_dict("records")
    assert row["load_index"] < 1 and row["exceeded"] is None and row["turbulence"] == "failed"
    messages = column(small.site_warnings(sites), "kind", "message")
    assert "T1's turbulence exceeds" in messages["turbulence"] and "wind distribution only" in messages["scope"]


@pytest.mark.parametrize(
    ("values", "status", "note"),
    [
        ({"Quantile": 50}, "incomplete", "90 % quantile"),
        ({"sigma": class_sigma(0.1, range(3, 25))}, "incomplete", "lacks some wind speeds between 6 and 25"),
        ({"sigma": class_sigma(0.1, [*range(3, 12), *range(13, 26)])}, "incomplete", "lacks some wind speeds"),
        ({"sigma": {3: 0.5}}, "not checked", "no turbulence from 6 to 25"),
        ({"sigma": {}}, "not checked", "gives no turbulence"),
        ({"Urated": None}, "not checked", "Add the variables Vr and Vout"),
    ],
)
def test_turbulence_never_passes_on_too_little(small, values, status, note):
    row = checks(small, farm(wtg(**values)))["turbulence"]
    assert row["status"] == status and note in row["note"]


def test_the_other_limits(small):
    def statuses(**values):
        return [row["status"] for row in checks(small, farm(wtg(**values))).values()][1:]

    assert statuses(U50year10min=50, AverageShear=0.25, InflowAngle=-8, AirDensity=1.225) == ["passed"] * 4
    assert statuses(U50year10min=50.1, AverageShear=0.26, InflowAngle=-8.1, AirDensity=1.226) == ["failed"] * 4
    assert {row["status"] for row in checks(small, read("turbine,A,k\nT1,8,2")).values()} == {"not checked"}
    assert small.site_turbulence(read("turbine,A,k\nT1,8,2")).empty


def test_turbines_that_fail_one_check_share_a_remark(small):
    sites = farm(wtg("A", InflowAngle=8.5, AirDensity=1.3), wtg("B", InflowAngle=-9), wtg("C", InflowAngle=9))
    messages = small.site_warnings(sites).query("kind in ('inflow', 'density')")["message"].tolist()
    assert messages == [
        "The inflow angle of A, C is up to 9, beyond 8 deg.",
        "The air density of A is 1.3, beyond 1.225 kg/m³.",
        "The inflow angle of B is -9, below -8 deg.",
    ]


def test_a_wind_that_no_site_has_gets_a_warning(small):
    messages = small.site_warnings(read("turbine,A,k\nT1,8.5,2\nT2,2,8.5"))["message"]
    assert ["T2: A 2 m/s with k 8.5" in text for text in messages if "no usual wind" in text] == [True]


def test_limits_that_the_workbook_gives_or_lacks(tmp_path):
    variables = {"Vref": None, "weibull_a": 9, "Vr": 10, "Vout": 20, "density": "thin"}
    found = checks(project_of(tmp_path / "a", TWO_RUNS, [WINDY], variables=variables), farm(wtg()))
    assert [name for name, row in found.items() if row["status"] == "not checked"] == ["turbulence", "v50", "density"]
    project = project_of(tmp_path / "b", TWO_RUNS, [WINDY], variables=variables | {"Iref": 18})
    row = checks(project, read(iec_document()))["turbulence"]
    assert (row["status"], row["wsp"], row["limit"]) == ("incomplete", 20, approx(0.18 * 20.6))
    assert "without wakes" in row["note"]


def test_warnings_on_the_quantile_and_the_exponent(small):
    sites = farm(wtg("A"), wtg("B", Quantile=50, WohlerExponent=10), wtg("C"))
    found = small.site_warnings(sites).query("kind in ('quantile', 'wohler')")["message"].tolist()
    assert found == [
        "The turbulence of A, C is for the Wöhler exponent 4, so it may not hold for Steep (m = 10).",
        "The turbulence of B is the 50 % quantile, but the class's is the 90 % quantile.",
        "The turbulence of B is for the Wöhler exponent 10, so it may not hold for Load (m = 4).",
    ]
    assert "wohler" not in small.site_warnings(farm(wtg()), "Load")["kind"].tolist()


def test_at_the_designs_own_k_all_sensors_allow_its_mean_wind_and_so_govern_alike(demo):
    found = demo.allowed_wind().query("not detail")
    assert found["highest"].tolist() == approx([10] * 7) and found["governs"].all()


def small_index(mean, k, m=4):
    a = mean / math.gamma(1 + 1 / k)
    return (small_damage(lambda *ends: wind_probability(*ends, a, k), m) / small_damage(wind_probability, m)) ** (1 / m)


def test_the_climate_map(small):
    found = small.what_if(weibull=(5, 3)).climate_map(means=[7, 10, 11], ks=[1.5, 2, 3])
    assert len(found) == 18
    for row in found.to_dict("records"):
        assert row["load_index"] == approx(small_index(row["mean"], row["k"], row["m"]))
        assert row["outside"] == approx(1 - wind_probability(6, 14, row["a"], row["k"]))
    assert found[found["governs"]]["load_index"].tolist() == found.groupby(["k", "mean"])["load_index"].max().tolist()
    assert small.climate_map("Load")[["mean", "k"]].nunique().tolist() == [60, 40]
    with pytest.raises(InputError, match="mean wind is 0"):
        small.climate_map(means=[0])
    with pytest.raises(InputError, match="coarser"):
        small.climate_map(means=np.linspace(4, 12, 1000), ks=np.linspace(1, 3, 1000))


def test_the_allowed_wind_ignores_the_low_index_where_the_wind_leaves_the_bins(small):
    found = small.what_if(weibull=(8, 3)).allowed_wind()
    for row in found.to_dict("records"):
        first = brentq(lambda v, m=row["m"]: small_index(v, 3, m) - 1, 4, 11)
        assert (row["k"], row["status"], row["highest"]) == (3, "limited", approx(first, abs=1e-4))
        assert small_index(18, 3, row["m"]) < 1 and row["note"] is None and math.isnan(row["lowest"])
    assert found["governs"].tolist() == (found["highest"] == found["highest"].min()).tolist()
    assert small.allowed_wind("Load")["highest"][0] == approx(10, abs=1e-4)


def test_an_index_that_never_reaches_one_allows_only_the_winds_that_the_runs_cover(small):
    [row] = small.allowed_wind("Load", k=1.2).to_dict("records")
    assert max(small_index(mean, 1.2) for mean in np.linspace(2, 20, 50)) < 1
    a = 14 / (-math.log(wind_probability(14, math.inf) + 0.02)) ** (1 / 1.2)
    assert (row["status"], row["highest"]) == ("runs end", approx(a * math.gamma(1 + 1 / 1.2), abs=0.02))


def test_a_sensor_that_light_winds_harm(tmp_path):
    runs = {"dlc12_wsp08": swing(200), "dlc12_wsp12": swing(100)}
    project = project_of(tmp_path, runs, [WINDY], variables={"fold_tails": "yes"})
    [row] = project.allowed_wind().to_dict("records")
    assert (row["status"], row["lowest"]) == ("unlimited", approx(10, abs=1e-4)) and "lighter winds" in row["note"]
    stormy = project_of(tmp_path, runs, [WINDY], variables={"fold_tails": "yes", "weibull_a": 60})
    assert stormy.allowed_wind()[["status", "governs"]].to_numpy().tolist() == [["none allowed", True]]
