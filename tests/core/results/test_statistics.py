"""Statistics, prepared signals and the energy production."""

import numpy as np
import pytest
from pytest import approx

from loadlens.core import InputError
from support.campaigns import LOAD, STEADY, damage, project_of, swing, wind_probability


def test_each_run_pools_its_channels(mixed):
    found = mixed.project.what_if(psf_fatigue=2).run_statistics("Blade").set_index("run")
    assert set(found.index) == set(mixed.runs)
    for run, row in found.iterrows():
        own = np.array([mixed.runs[run][blade] for blade in mixed.BLADES])
        one_hertz = (max(damage(blade, 10) for blade in own) / mixed.seconds[run]) ** 0.1
        expected = [own.min(), own.mean(), own.max(), own.std(), one_hertz, *mixed.tags[run]]
        assert row[["min", "mean", "max", "std", "del", "dlc", "wsp", "wdir", "s"]].tolist() == approx(expected)


def test_the_table_covers_all_runs_without_factors_or_weights(tmp_path):
    runs = {"dlc12_wsp08": [0, 3, 0], "dlc13_wsp08": [-2, 8, 3, 3, 3], "dlc14_wsp08": [5, 5, 5]}
    rows = [STEADY, STEADY | {"DLC": "13", "Load": "U", "PSF": 2}, STEADY | {"DLC": "14", "Load": None}]
    project = project_of(tmp_path, runs, rows, [LOAD, {"Name": "Unmarked", "Nr": "M"}])
    assert project.statistics()[["sensor", "min", "mean", "max"]].to_numpy().tolist() == [["Load", -2, 3, 8]]
    assert project.edit(runs={"dlc13_wsp08": False}).statistics("unmarked")["max"].tolist() == [5]


@pytest.mark.parametrize(
    ("unit", "cells", "is_angle"),
    [
        ("deg", {}, True),
        ("rad", {}, True),
        ("deg", {"Circular": "no"}, False),
        ("-", {}, False),
        ("-", {"Circular": "yes"}, True),
        ("-", {"Unit": "deg"}, True),
        ("rad", {"Circular": "yes"}, True),
    ],
)
def test_angles_have_a_circular_mean_and_spread(tmp_path, unit, cells, is_angle):
    scale = np.pi / 180 if unit == "rad" else 1
    runs = {"dlc12_wsp08": scale * np.array([340, 40, 340, 40])}
    row = project_of(tmp_path, runs, sensors=[LOAD | cells], units={"M": unit}).run_statistics("Load").iloc[0]
    mean, std = (10, np.degrees(0.5)) if is_angle else (190, 150)  # The spread is sin 30°.
    assert row[["min", "max", "mean", "std"]].tolist() == approx(scale * np.array([40, 340, mean, std]))


def test_means_on_either_side_of_half_a_turn_do_not_cancel(tmp_path):
    runs = {"dlc12_wsp08_s1": [170] * 3, "dlc12_wsp08_s2": [-174] * 3}
    assert project_of(tmp_path, runs, units={"M": "deg"}).statistics()["mean"][0] == approx(178)


@pytest.mark.parametrize(
    ("cells", "signal", "unit"),
    [
        ({"Nr": 3}, [4, 0, -8, 0], "kN"),
        ({"Nr": "M:N"}, [5, 6, 8, 3], "kN"),
        ({"Expression": "hypot(M, ch(3))"}, [5, 6, 8, 3], "kN"),
        ({"Expression": "0.5 * m - N", "Unit": "MN"}, [-2.5, 3, 8, 1.5], "MN"),
        ({"Nr": "M", "Prepare": "average(1)"}, [3, 3, 3, 3], "kN"),
        ({"Expression": "abs(N)", "Prepare": "average(1)"}, [4, 4, 8 / 3, 0], "kN"),
        ({"Nr": "M", "Prepare": "average(1), zero"}, [0, 0, 0, 0], "kN"),
    ],
)
def test_expressions_and_preparation_reach_every_result(tmp_path, cells, signal, unit):
    run = {"M": [3, 6, 0, 3], "N": [4, 0, -8, 0]}
    project = project_of(tmp_path, {"dlc12_wsp08": run}, sensors=[LOAD | {"Nr": None, "M": 1} | cells])
    assert project.series("dlc12_wsp08", "Load").iloc[:, 0].tolist() == approx(signal)
    assert project.extremes()[["unit", "min", "max"]].iloc[0].tolist() == approx([unit, min(signal), max(signal)])
    assert project.run_statistics("Load")["del"][0] == approx(abs(np.diff(signal)).sum() / 2 / 600)


def test_despiking_leaves_the_raw_sensor_alone(tmp_path):
    signal = np.sin(np.arange(1001) * np.pi / 50)
    signal[500] = 50
    sensors = [LOAD, LOAD | {"Name": "Clean", "Prepare": "despike"}]
    assert project_of(tmp_path, {"dlc12_wsp08": signal}, sensors=sensors).extremes()["max"].tolist() == approx([50, 1])


@pytest.mark.parametrize(("unit", "megawatts"), [("kW", 1e-3), ("W", 1e-6)])
def test_annual_energy_follows_the_wind_and_omits_events(tmp_path, unit, megawatts):
    powers = {"dlc12_wsp06_s1": 900, "dlc12_wsp06_s2": 1100, "dlc12_wsp10": 4000, "dlc41_wsp08": 3000}
    runs = {run: [power - 9, power, power + 9] for run, power in powers.items()}
    rows = [STEADY | {"DLC_dist": 95, "WSP": "6/10", "WSP_dist": "Weibull"}, STEADY | {"DLC": "41", "WSP_dist": "#900"}]
    project = project_of(tmp_path, runs, rows, variables={"power_sensor": "Load", "psf_fatigue": 2}, units={"M": unit})
    found = project.what_if(weibull=(7, 2), years=31).production()
    assert found[["wsp", "power"]].to_numpy() == approx(np.array([[6, 1000], [10, 4000]]))
    for name, climate in (("energy", (7, 2)), ("reference", ())):
        hours = 0.95 * 8760 * np.array([wind_probability(4, 8, *climate), wind_probability(8, 12, *climate)])
        assert found[name].tolist() == approx(hours * [1000, 4000] * megawatts)


def test_production_needs_a_power(tmp_path):
    with pytest.raises(InputError, match="has no power_sensor"):
        project_of(tmp_path, {"dlc12_wsp08": swing(1)}).production()
    with pytest.raises(InputError, match="has the unit 'kN'"):
        project_of(tmp_path, {}, variables={"power_sensor": "Load"}).production()
