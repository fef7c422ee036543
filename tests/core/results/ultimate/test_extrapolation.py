"""The 50-year load of small campaigns, against the formulas worked out with scipy."""

import shutil

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import ndimage, optimize, stats

from loadlens.core import InputError, NotStoredError, Project
from loadlens.core.results.ultimate import tails
from support.campaigns import LOAD, project_of, wind_probability, write_campaign

MARKED = LOAD | {"Extrapolate": "x"}
DLC11 = {"DLC": "1.1", "Load": "U", "PSF": 1.25, "WSP": "8:4:16"}
DLC13 = {"DLC": "1.3", "Load": "U", "PSF": 1.35, "WSP": 12}


def noise(seed, size=100.0):
    """Ten minutes at 1 Hz, between one and two times the size."""
    return size * (1 + np.random.default_rng(seed).beta(4, 4, 601))


def seeds(dlc="11", speeds=(8, 12, 16), count=6):
    return {f"dlc{dlc}_wsp{v:02}_s{s}": noise(100 * v + s, 100 + v) for v in speeds for s in range(count)}


def solved(bins, probabilities, sign=1, exceedance=3.8e-7):
    def excess(load):
        beyond = stats.genpareto.sf(load - sign * bins["threshold"], bins["shape"], scale=bins["scale"])
        each = 1 - (1 - bins["tail"] / bins["peaks"] * beyond) ** (bins["peaks"] / bins["runs"])
        return np.dot(probabilities, each) - exceedance

    return sign * optimize.brentq(excess, -1e3, 1e3)


def winds(*weibull):
    return [wind_probability(v - 2, v + 2, *weibull) for v in (8, 12, 16)]


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    runs = seeds() | seeds("12", [8], 1) | {"dlc13_wsp12_s1": noise(1, 130)}
    dlc = [{"DLC": "1.2", "Load": "U", "WSP": 8}, DLC11, DLC13]
    sensors = [MARKED, LOAD | {"Name": "Minus", "Nr": None, "Expression": "-M"}]
    return project_of(tmp_path_factory.mktemp("tails"), runs, dlc, sensors, {"fold_tails": "yes"})


@pytest.mark.parametrize(("kind", "sign"), [("max", 1), ("min", -1)])
def test_the_value_solves_the_sum_over_the_bins_under_any_climate(project, kind, sign):
    bins = project.extrapolate(kind=kind, by="bin")
    assert bins["probability"].tolist() == approx(winds()) and bins["share"].sum() == approx(1)
    row = project.extrapolate(kind=kind).iloc[0]
    assert (row["dlc"], row["converged"]) == ("11", True)
    assert row["value"] == approx(solved(bins, winds(), sign), rel=1e-7)
    assert row["one_year"] == approx(solved(bins, winds(), sign, 1.9e-5), rel=1e-7)
    assert row["lower"] < row["value"] < row["upper"]
    calm = project.what_if(weibull=(4, 2.5)).extrapolate(kind=kind, progress=lambda *_: pytest.fail("fitted again"))
    assert calm["value"].item() == approx(solved(bins, winds(4, 2.5), sign), rel=1e-7)


def test_peaks_are_those_of_a_moving_window_and_name_their_instants(project):
    run = "dlc11_wsp12_s3"
    series = project.series(run, "Load").iloc[:, 0]
    for window in (10, 30):
        peaks = project.extrapolate(kind="max", by="peak", peak_window=window).query("run == @run").sort_values("time")
        expected = series[series == ndimage.maximum_filter1d(series, window + 1, mode="nearest")]
        assert dict(zip(peaks["time"], peaks["load"], strict=True)) == expected.to_dict()


def test_wind_above_the_bins_is_said(project):
    assert "above the DLC's bins for 7.8 % of the time" in project.extrapolate(kind="max")["caution"].item()
    assert "above the DLC" not in project.what_if(weibull=(8, 2)).extrapolate(kind="max")["caution"].item()


def test_minima_are_the_maxima_of_the_negated_load(project):
    low, high = project.extrapolate("Load", kind="min").iloc[0], project.extrapolate("Minus", kind="max").iloc[0]
    assert [low["value"], low["lower"], low["upper"]] == approx([-high["value"], -high["upper"], -high["lower"]])


def test_ratios_are_to_loads_without_psf(project):
    row = project.extrapolate(kind="max").iloc[0]
    largest = max(run.max() for run in seeds().values())
    expected = [row["value"] / largest, row["value"] / noise(1, 130).max()]
    assert [row["ratio"], row["ratio_dlc13"]] == approx(expected, rel=1e-4)
    assert project.series(row["run"], "Load").loc[row["time"]].item() == row["largest"]


def test_the_curve_and_its_band_pass_through_the_result(project):
    row, curve = project.extrapolate(kind="max").iloc[0], project.extrapolate(kind="max", by="curve")
    assert curve.loc[curve["load"] == row["value"], "exceedance"].item() == approx(3.8e-7, rel=1e-4)
    assert (curve.loc[curve["load"] > 1.001 * row["lower"], "lower"] < 3.8e-7).all()
    assert (curve.loc[curve["load"] < 0.999 * row["lower"], "lower"] > 3.8e-7).all()


def test_results_repeat_for_a_seed(project):
    again = Project(project._evaluation.basis.path)
    pd.testing.assert_frame_equal(again.extrapolate(seed=5), project.extrapolate(seed=5), check_exact=True)
    assert (project.extrapolate(seed=6)["lower"] != project.extrapolate(seed=5)["lower"]).any()


def test_force_leaves_marked_bins_out_and_spreads_their_probability(tmp_path):
    heavy = {
        name: 100 + np.random.default_rng(len(run) + i).pareto(1, 601)
        for i, (name, run) in enumerate(seeds(speeds=[16]).items())
    }
    project = project_of(tmp_path, seeds(speeds=(8, 12)) | heavy, [DLC11], [MARKED])
    bins, row = project.extrapolate(kind="max", by="bin"), project.extrapolate(kind="max").iloc[0]
    assert bins["verdict"].tolist() == ["passed", "passed", "shape"] and bins["shape"].iloc[2] == -0.1
    assert not row["converged"] and "The fit fails at 16 m/s" in row["caution"]
    spread = np.array(winds()[:2]) * sum(winds()) / sum(winds()[:2])
    forced = project.extrapolate(kind="max", force=True).iloc[0]
    assert forced["value"] == approx(solved(bins[:2], spread), rel=1e-7) and "falls short" in forced["caution"]
    assert "force leaves nothing" in project.extrapolate(kind="max", force=True, max_shape=-1)["problem"].item()


@pytest.mark.parametrize(("kind", "sign"), [("max", 1), ("min", -1)])
def test_a_tail_that_may_have_no_end_is_said_with_the_load_that_it_would_give(tmp_path, kind, sign):
    runs = {f"dlc11_wsp12_s{s}": sign * (100 + np.random.default_rng(s).exponential(8, 601)) for s in range(6)}
    project = project_of(tmp_path, runs, [DLC11 | {"WSP_edges": "10..14", "WSP": 12}], [MARKED])
    row, peaks = project.extrapolate(kind=kind).iloc[0], project.extrapolate(kind=kind, by="peak")
    loads, count = sign * peaks["load"].to_numpy(), peaks["in_tail"].sum()
    one_peak = 1 - (1 - 3.8e-7 / wind_probability(10, 14)) ** (6 / len(loads))
    expected = loads[count] + (loads[:count] - loads[count]).mean() * np.log(count / len(loads) / one_peak)
    assert row["unbounded"] == approx(sign * expected, rel=1e-6) and expected > 1.05 * sign * row["value"]
    assert f"too mild: exponential tails give {sign * expected:.4g} kN." in row["caution"]


def test_peaks_that_clearly_end_have_no_such_caution(tmp_path):
    runs = {f"dlc11_wsp12_s{s}": np.random.default_rng(s).uniform(100, 200, 601) for s in range(15)}
    project = project_of(tmp_path, runs, [DLC11 | {"WSP_edges": "10..14", "WSP": 12}], [MARKED])
    row = project.extrapolate(kind="max").iloc[0]
    assert row["unbounded"] == row["value"] == approx(200, rel=1e-3) and "bound" not in str(row["caution"])


def test_every_setting_is_read_from_the_workbook(tmp_path):
    own = {"peak_window": 20, "max_shape": -0.2, "max_width": 0.3, "resamples": 50, "exceedance": 1e-6}
    variables = own | {"extrapolation_dlc": "1.3", "extrapolation_seed": 3, "force": "yes", "azimuth_sector": "350..10"}
    project = project_of(tmp_path, seeds("13", [12], 1), [DLC11, DLC13], [MARKED | {"Azimuth": "M"}], variables)
    expected = own | {"dlc": "13", "seed": 3, "force": True, "sector": (350, 10), "azimuth": "M"}
    assert project.extrapolation_settings("Load") == expected


@pytest.mark.parametrize(("name", "value"), [("azimuth_sector", 170), ("peak_window", 0), ("resamples", 20.5)])
def test_a_wrong_variable_is_refused_at_its_cell(tmp_path, name, value):
    with pytest.raises(InputError, match="Variables!B4"):
        project_of(tmp_path, seeds(count=1), [DLC11], [MARKED], {name: value})


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"dlc": "99"}, "has no DLC '99'"),
        ({"dlc": "1.2"}, "WSP_edges"),
        ({"peak_windw": 5}, "Did you mean 'peak_window'"),
        ({"exceedance": 0}, "exceedance is 0"),
        ({"sector": (10, 10)}, "is empty"),
        ({"azimuth": "Rotor"}, "no channel is named 'Rotor'"),
        ({"azimuth": "(M, M)"}, "2 azimuths for 1"),
    ],
)
def test_wrong_settings_are_refused(project, settings, message):
    with pytest.raises(InputError, match=message):
        project.extrapolate(**settings)


def test_dlc_12_stands_in_and_little_data_is_said(tmp_path):
    dlc = DLC11 | {"DLC": "1.2", "WSP": "8/12/16", "WSP_edges": "3..10/10..14/14..25"}
    project = project_of(tmp_path, seeds("12", (8, 12), 2), [dlc], [MARKED])
    row = project.extrapolate(kind="max").iloc[0]
    assert row["dlc"] == "12" and not row["converged"]
    assert "Too little data" in row["caution"] and "no usable run at 16 m/s" in row["caution"]
    expected = [wind_probability(3, 10), wind_probability(10, 14), 0]
    assert project.extrapolate(kind="max", by="bin")["probability"].tolist() == approx(expected)
    assert "too few peaks at 8, 12 m/s" in project.extrapolate(kind="max", peak_window=600)["problem"].item()
    assert "have no level" in project.what_if(weibull=(0.5, 3)).extrapolate(kind="max")["problem"].item()


def test_uneven_steps_are_refused_and_a_run_with_a_gap_is_counted(tmp_path):
    gap = {"dlc11_wsp08_s8": np.append(noise(8)[1:], np.nan)}
    book = write_campaign(tmp_path, seeds(count=2) | gap, [DLC11], [MARKED])
    table = pd.DataFrame({"time": np.delete(np.arange(602.0), 300), "M": noise(9)})
    table.to_csv(tmp_path / "res" / "dlc11_wsp08_s9.csv", index=False)
    with pytest.raises(InputError, match=r"dlc11_wsp08_s9 .* uneven"):
        Project(book).extrapolate()
    assert Project(book).edit(runs={"dlc11_wsp08_s9": False}).extrapolate()["left_out"].tolist() == [1, 1]


def test_peaks_come_from_the_store_and_only_marked_sensors_have_them(tmp_path):
    book = write_campaign(
        tmp_path, seeds(count=2), [DLC11], [MARKED, LOAD | {"Name": "Twice", "Nr": None, "Expression": "2*M"}]
    )
    Project(book, store=tmp_path / "store")
    with pytest.raises(NotStoredError):
        Project(book, store=tmp_path / "store", build=False).extrapolate("Twice")
    expected = Project(book).extrapolate()
    shutil.rmtree(tmp_path / "res")
    pd.testing.assert_frame_equal(Project(book, store=tmp_path / "store").extrapolate(), expected)


def test_fitting_reports_its_progress_and_can_be_stopped(project):
    with pytest.raises(ZeroDivisionError):
        project.extrapolate(seed=9, progress=lambda done, total: 1 / (done < 30))
    told = []
    assert project.extrapolate(seed=9, progress=lambda *both: told.append(both))["value"].notna().all()
    assert told == sorted(told) and told[-1] == (100, 100)


@pytest.mark.parametrize(("azimuth", "unit"), [("A1", "deg"), ("A1", "rad"), ("(A1, A2, A3)", "deg")])
def test_tip_deflection_counts_only_at_the_tower(tmp_path, azimuth, unit):
    turn = 36.0 * np.arange(601)  # Blade 1 is at 180° every 10 s, and blades 2 and 3 then pass 168° and 192°.
    angles = {f"A{i + 1}": (turn + 120 * i) % 360 for i in range(3)}
    blades = {f"B{i + 1}": noise(i) for i in range(3)}
    channels = blades | {name: np.radians(own) if unit == "rad" else own for name, own in angles.items()}
    sensor = MARKED | {"Nr": "(B1, B2, B3)", "Azimuth": azimuth}
    variables, units = {"azimuth_sector": "160..200"}, dict.fromkeys(angles, unit)
    project = project_of(tmp_path, {"dlc11_wsp08_s1": channels}, [DLC11], [sensor], variables, units)
    near = np.abs(np.array(list(angles.values())) - 180) <= 20
    for kind, sign in (("max", 1), ("min", -1)):
        envelope = np.where(near, sign * np.array(list(blades.values())), -1e9).max(axis=0)
        times = np.flatnonzero(envelope == ndimage.maximum_filter1d(envelope, 11, mode="nearest"))
        peaks = project.extrapolate(kind=kind, by="peak").sort_values("time")
        assert peaks["time"].tolist() == approx(times) and peaks["load"].tolist() == approx(
            sign * envelope[times], rel=1e-4
        )


def test_the_demo_says_that_it_has_too_little_data(demo):
    rows = demo.extrapolate(kind="max").set_index("sensor")
    assert rows["caution"].str.startswith("Too little data").all()
    assert rows["sector"].dropna().to_dict() == {"TipDeflection": "170..190"}
    assert (
        rows.loc["TipDeflection", "largest"]
        < demo.extrapolate("TipDeflection", kind="max", azimuth="")["largest"].item()
    )


def test_a_bin_of_very_many_peaks_lists_some_with_their_true_exceedance(tmp_path, monkeypatch):
    book = write_campaign(tmp_path, seeds(speeds=[8]), [DLC11], [MARKED])
    whole = Project(book)
    every = whole.extrapolate(kind="max", by="peak")
    monkeypatch.setattr(tails, "MOST_PEAKS", 50)
    monkeypatch.setattr(tails, "SPREAD_PEAKS", 20)
    thinned = Project(book)
    some = thinned.extrapolate(kind="max", by="peak")
    assert len(some) <= 20 < len(every) and len(some.merge(every)) == len(some)
    assert some["load"].iloc[[0, -1]].tolist() == [every["load"].max(), every["load"].min()]
    assert thinned.extrapolate(kind="max", by="bin").equals(whole.extrapolate(kind="max", by="bin"))
