"""One verdict on a site, from its wind, its turbulence, its other checks and the state of the runs."""

import math

import pytest
from pytest import approx
from scipy.optimize import brentq

from support.campaigns import CLASS_1, LOAD, project_of, swing, wind_probability
from support.sites import class_sigma, farm, iec_document, read, wtg

BINS = {8: (3, 10), 12: (10, 25)}
ROW = {"DLC": "12", "Load": "F", "DLC_dist": 100, "WSP": "8/12", "WSP_dist": "Weibull", "WSP_edges": "3..10/10..25"}
CLASS = {"iec_wt_class": "1B"}
#: A run's one cycle has a range of its wind speed times its Iref in percent.
LEVELS = {f"dlc12_wsp{v:02}_iref{iref}": swing(v * iref) for v in BINS for iref in (10, 14, 18)}


def life(a, iref=14):
    """In years, at k = 2 and m = 4."""

    def damage(a, iref):
        return sum(wind_probability(*edges, a) * (v * iref) ** 4 for v, edges in BINS.items())

    return 20 * damage(CLASS_1, 14) / damage(a, iref)


def site(a, iref=14, **values):
    return farm(wtg(sectors=[(0, 100, a, 2)], sigma=class_sigma(iref / 100), **values))


def judged(project, sites):
    """A turbine's row, after seeing that its one sensor's says the same."""
    [row], [summary] = (project.sites(sites, by=by).to_dict("records") for by in (None, "turbine"))
    assert (row["verdict"], row["exceeded"]) == (summary["verdict"], summary["exceeded"])
    assert row["life"] == approx(summary["life"], nan_ok=True)
    return row


def assert_no_verdict(row, reason):
    assert (row["verdict"], row["exceeded"]) == ("no verdict", None)
    assert math.isnan(row["life"]) and reason in row["reason"]


@pytest.fixture(scope="module")
def plain(tmp_path_factory):
    runs = {f"dlc12_wsp{v:02}": swing(v * 14) for v in BINS}
    return project_of(tmp_path_factory.mktemp("plain"), runs, [ROW], variables=CLASS)


@pytest.fixture(scope="module")
def levels(tmp_path_factory):
    row = ROW | {"Iref": "10/14/18", "Iref_dist": "0/100/0"}
    return project_of(tmp_path_factory.mktemp("levels"), LEVELS, [row], variables=CLASS)


@pytest.mark.parametrize(("a", "iref", "verdict"), [(10, 17, "exceeded"), (12, 11, "ok"), (7, 15, "ok")])
def test_the_life_and_the_verdict_follow_turbulence_where_the_runs_have_levels(levels, a, iref, verdict):
    row = judged(levels, site(a, iref))
    assert (row["verdict"], row["exceeded"]) == (verdict, verdict == "exceeded")
    assert (row["life"], row["follows"]) == (approx(life(a, iref)), "wind, turbulence")


def test_failed_turbulence_that_the_runs_cannot_follow_leaves_an_excess_but_no_pass(plain):
    assert_no_verdict(judged(plain, site(7, 15)), "The turbulence is outside the design class")
    assert judged(plain, site(12, 15))["verdict"] == "exceeded"
    assert judged(plain, site(7))["life"] == approx(life(7))


def test_levels_must_be_at_the_wind_speeds_that_are_too_turbulent(tmp_path):
    runs = {run: load for run, load in LEVELS.items() if "wsp08" in run or "iref14" in run}
    project = project_of(tmp_path, runs, [ROW], variables=CLASS)
    for speed, verdict in ((8, "ok"), (12, "no verdict")):
        sigma = class_sigma(0.14) | class_sigma(0.15, [speed])
        assert judged(project, farm(wtg(sectors=[(0, 100, 7, 2)], sigma=sigma)))["verdict"] == verdict


def test_an_understated_turbulence_earns_no_credit(levels):
    assert_no_verdict(judged(levels, site(12, 11, Quantile=50)), "90 % quantile")
    assert_no_verdict(judged(levels, site(7, 15, Quantile=50)), "90 % quantile")
    assert judged(levels, site(10, 17, Quantile=50))["verdict"] == "exceeded"


def test_turbulence_fails_at_15_m_s_without_the_rated_and_cut_out_speeds(plain):
    """The document's σ there is 1.05 × 13.2 % × 15 = 2.08 m/s, within class B's 2.36. At 16 % it is 3.02."""
    document = iec_document()
    assert plain.site_checks(read(document))["status"][0] == "not checked"
    document["Ambient Mean TI"]["7"]["Ambient mean TI all directions"][15] = 16
    assert_no_verdict(judged(plain, read(document)), "turbulence")


@pytest.mark.parametrize(
    ("values", "reason"),
    [
        ({"AverageShear": -0.3}, "wind shear is"),
        ({"InflowAngle": -9, "AirDensity": 1.3}, "inflow angle and air density are"),
        ({"U50year10min": 55}, "50-year wind is"),
    ],
)
def test_no_other_failed_check_allows_a_pass(plain, levels, values, reason):
    for project in (plain, levels):
        assert_no_verdict(judged(project, site(7, **values)), reason)


def test_shear_has_two_limits_and_their_source_is_named(plain, tmp_path):
    row = plain.site_checks(site(7, AverageShear=-0.3)).iloc[2]
    assert row[["status", "limit", "lower_limit", "upper_limit"]].tolist() == ["failed", 0, 0, 0.2]
    assert "IEC 61400-1 ed. 3" in row["note"]
    fourth = project_of(tmp_path, LEVELS, [ROW], variables={"shear_min": 0.05, "shear": 0.25})
    statuses = [fourth.site_checks(site(7, AverageShear=shear))["status"][2] for shear in (0.04, 0.05, 0.25, 0.26)]
    assert statuses == ["failed", "passed", "passed", "failed"]


def test_the_steepest_direction_decides_the_inflow_check(plain):
    document = iec_document()
    document["Inflow Angle"]["7"] |= {"Inflow angle max": 4, "Directional Inflow angle": [4, None, -11, 0]}
    by_sector = "<FlowInclinationSectorWise><Sector><InflowAngle>-11</InflowAngle></Sector></FlowInclinationSectorWise>"
    for sites in (read(document), farm(wtg().replace("<FlowInclination>", f"<FlowInclination>{by_sector}"))):
        assert plain.site_checks(sites).iloc[3][["value", "status"]].tolist() == [-11, "failed"]


def test_a_file_that_contradicts_its_sectors_gives_no_pass(plain):
    assert_no_verdict(judged(plain, read("turbine,A,k,mean\nT1,7,2,9")), "contradicts")


def test_incomplete_runs_give_no_pass_anywhere(plain):
    partial = plain.edit(runs={"dlc12_wsp08": False})
    assert_no_verdict(judged(partial, site(7)), "1 planned case has no usable run")
    assert partial.climate_map(means=[7, 11], ks=[2])["verdict"].tolist() == ["no verdict", "exceeded"]
    [row] = partial.allowed_wind().to_dict("records")
    assert row["status"] == "no verdict" and math.isnan(row["highest"])


def test_a_wind_that_passes_above_the_runs_is_not_harmless(plain):
    assert life(45) > 20
    assert_no_verdict(judged(plain, site(45)), "above the simulated bins")
    assert plain.climate_map(means=[40], ks=[2])["verdict"].tolist() == ["no verdict"]


def test_a_longer_lifetime_moves_the_map_and_the_allowed_wind_as_it_moves_a_site(plain):
    longer, a = plain.what_if(years=25), brentq(lambda a: life(a) - 25, 5, 12)
    assert longer.allowed_wind()["highest"][0] == approx(a * math.gamma(1.5), abs=1e-4)
    [cell] = longer.climate_map(means=[10], ks=[2]).to_dict("records")
    assert (cell["load_index"], cell["utilisation"], cell["verdict"]) == (approx(1), approx(1.25**0.25), "exceeded")
    assert [judged(longer, site(a + step))["verdict"] for step in (-0.01, 0.01)] == ["ok", "exceeded"]


def test_exceeded_and_its_negation_select_only_what_is_known(plain):
    turbines = {"Calm": (7, 0.1), "Rough": (7, 0.2), "Windy": (12, 0.1)}
    rows = plain.sites(farm(*(wtg(name, [(0, 100, a, 2)], class_sigma(iref)) for name, (a, iref) in turbines.items())))
    assert rows[rows["exceeded"]]["turbine"].tolist() == ["Windy"]
    assert rows[~rows["exceeded"]]["turbine"].tolist() == ["Calm"]


@pytest.mark.parametrize(("iref", "exceeded"), [(12, False), (17, None)])
def test_margins_under_a_site_pass_only_where_the_site_is_within_the_class(tmp_path, iref, exceeded):
    runs = {f"dlc12_wsp{v:02}": swing(v) for v in BINS}
    project = project_of(tmp_path, runs, [ROW], [LOAD | {"Allowed_DEL": 1000}], CLASS)
    sites = site(8, iref)
    [row] = project.what_if(site=sites[sites.names[0]]).margins().to_dict("records")
    assert row["utilisation"] < 1 and row["exceeded"] is exceeded
    assert exceeded is False or "turbulence" in row["problem"]
