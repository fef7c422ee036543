"""Details at sites, in other climates and in another design."""

import numpy as np
import pytest
from pytest import approx

from loadlens.core import InputError, read_sites
from support.campaigns import column, damage
from support.components import DLC, GEARBOX, RUNS, SENSORS, SPAR, UNITS, WELD, eurocode, round_the_tube, tower, weights
from support.sites import class_sigma, windpro, wtg

#: Direction, percent, A and k. The first lies between two stored angles.
SECTORS = ((20, 30, 7.0, 1.8), (90, 20, 9.0, 2.0), (240, 50, 11.0, 2.6))


def farm_of(*turbines):
    return read_sites(("farm.xml", windpro(*turbines).encode()))


@pytest.fixture(scope="module")
def farm():
    return farm_of(wtg("Calm", SECTORS), wtg("Rough", SECTORS, sigma=class_sigma(0.3)))


def by_bearing(by_angle):
    """`by_angle` gives the damage at every 15° under a Weibull."""
    angles = np.arange(0, 360, 15)
    return sum(
        percent / 100 * np.interp(direction + 180 - angles, angles, by_angle(weibull), period=360)
        for direction, percent, *weibull in SECTORS
    )


def weld(weibull, factor=1.0):
    return round_the_tube(eurocode(71), factor, climate={"weibull": weibull})


def test_damage_spreads_round_a_tower_and_not_round_what_turns(tmp_path, farm):
    project = tower(tmp_path, [WELD, WELD | {"Name": "Shaft", "Frame": "Rotor"}]).what_if(site=farm["Calm"])
    spread = by_bearing(weld)
    one_way = sum(percent / 100 * weld(weibull) for _, percent, *weibull in SECTORS)
    assert project.damage("Weld", by="angle")["damage"].tolist() == approx(spread, rel=2e-3)
    assert project.damage("Shaft", by="angle")["damage"].tolist() == approx(one_way, rel=2e-3)
    row = project.damage("Weld").iloc[0]
    assert row[["damage", "one_direction"]].tolist() == approx([spread.max(), one_way.max()], rel=2e-3)
    assert row["compass"] and row["angle"] == 15 * spread.argmax()
    for by in ("dlc", "wdir", "run"):
        assert project.damage("Weld", by=by)["damage"].sum() == approx(row["damage"])
    collective = project.stress_collective("Weld")
    assert (collective["cycles"] / collective["endurance"]).sum() == approx(spread.max(), rel=3e-3)
    factor = project.wall("Weld")["stress_factor"].item()
    assert by_bearing(lambda weibull: weld(weibull, factor)).max() == approx(1, rel=3e-3)


def test_the_rose_of_dels_by_compass(tmp_path, farm):
    def by_angle(weibull):
        along = [(np.cos(angle), np.sin(angle)) for angle in np.radians(np.arange(0, 360, 15))]
        times = weights(weibull).items()
        return [sum(n * damage(RUNS[run]["My"] * x + RUNS[run]["Mx"] * y, 4) for run, n in times) for x, y in along]

    project = tower(tmp_path)
    assert project.what_if(site=farm["Calm"]).compass_rose()["del"].tolist() == approx(
        (by_bearing(by_angle) / 1e7) ** 0.25
    )
    with pytest.raises(InputError, match="The climate has no wind directions"):
        project.compass_rose()


def test_a_blade_root_with_no_frame_is_not_spread(tmp_path, farm):
    runs = {name: {"RootMxb1": run["Mx"], "RootMyb1": run["My"]} for name, run in RUNS.items()}
    sensors = [{"Name": "Mx", "Nr": "RootMxb1", "Pair": "My"}, {"Name": "My", "Nr": "RootMyb1"}]
    units = dict.fromkeys(("RootMxb1", "RootMyb1"), "kN-m")
    project = tower(tmp_path, [WELD | {"Fz": None}], runs=runs, sensors=sensors, units=units).what_if(site=farm["Calm"])
    row = project.damage().iloc[0]
    assert not row["compass"] and row["damage"] == row["one_direction"]
    assert "RootMxb1 turns with the rotor" in project.check().query("kind == 'frame'")["message"].item()
    with pytest.raises(InputError, match="RootMxb1 turns with the rotor"):
        project.compass_rose("Mx")


def test_runs_that_come_from_all_round_are_not_spread_again(tmp_path, farm):
    runs = {name.replace("wdir350", "wdir180"): run for name, run in RUNS.items()}
    project = tower(tmp_path, [WELD], runs=runs, dlc=[DLC[0] | {"Wdir": "180/10"}, DLC[1]], units=UNITS)
    assert not project.what_if(site=farm["Calm"]).damage()["compass"].item()


def test_one_verdict_covers_sensors_details_and_bearings(tmp_path, farm):
    utilisation = by_bearing(weld).max()
    project = tower(tmp_path, [WELD | {"DFF": 1.1 / utilisation}, SPAR], [GEARBOX | {"Capacity": 1e6}])
    lives = project.sites(farm, by="detail").set_index(["turbine", "detail"])
    assert lives["verdict"].tolist() == ["exceeded", "ok", "ok", "exceeded", "no verdict", "no verdict"]
    assert lives.loc[("Calm", "Weld"), "life"] == approx(20 / 1.1, rel=2e-3) and np.isnan(lives["life"].iloc[-1])
    calm = project.sites(farm, by="turbine").iloc[0]
    assert calm[["verdict", "life_sensor", "detail"]].tolist() == ["exceeded", "Weld", "Weld"]
    assert calm[["life", "detail_life", "utilisation"]].tolist() == approx([20 / 1.1] * 2 + [1.1 ** (1 / 3)], rel=2e-3)
    assert project.sites(farm, "My", by="turbine")["verdict"][0] == "ok"
    assert project.edit(dff={"Weld": 0.9 / utilisation}).sites(farm, by="turbine")["verdict"][0] == "ok"


def test_a_wrong_row_withholds_a_turbines_verdict(tmp_path, farm):
    project = tower(tmp_path, [WELD | {"Curve": "EN-1"}])
    assert project.sites(farm, by="turbine")["verdict"].tolist() == ["no verdict"] * 2
    assert project.site_warnings(farm)["message"].str.contains("No verdict on Calm.*no such curve").any()


def test_details_alone_give_a_verdict(tmp_path, farm):
    project = tower(tmp_path, [SPAR], sensors=[row for row in SENSORS if row["Name"] != "My"])
    assert project.sites(farm, by="turbine")["verdict"].tolist() == ["ok", "no verdict"]
    assert project.climate_map(means=[8], ks=[2])["verdict"].item() == "ok"


def test_the_climate_map_and_the_allowed_wind(tmp_path):
    at_8 = weld((8 / np.sqrt(np.pi / 4), 2)).max()
    project = tower(tmp_path, [WELD | {"DFF": 1 / at_8}])
    rows = project.climate_map(means=[7, 9], ks=[2]).query("detail")
    lives = [20 * at_8 / weld((mean / np.sqrt(np.pi / 4), 2)).max() for mean in (7, 9)]
    assert rows["life"].tolist() == approx(lives, rel=2e-3) and rows["verdict"].tolist() == ["ok", "exceeded"]
    allowed = project.allowed_wind().query("governs").iloc[0]
    assert allowed["sensor"] == "Weld" and allowed["highest"] == approx(8, abs=0.01)


def test_two_designs_lives_and_the_gate(tmp_path):
    plain = {"Curve": "DNV-D-FC"}
    base = tower(tmp_path / "a", [WELD | plain, SPAR])
    other = tower(tmp_path / "b", [WELD | plain | {"SCF": 1.1}, SPAR | {"Name": "Cap"}])
    rows = base.compare(other, by="detail").set_index("detail")
    assert rows.loc["Weld", ["ratio", "change"]].tolist() == approx([1.1**-3, 0.1])
    assert rows["note"].notna().to_dict() == {"Weld": False, "Spar": True, "Cap": True}
    assert column(base.gate(other, 5), "sensor", "verdict") == {"Weld": "failed", "Spar": "no verdict"}
    assert base.gate(other, 5, "My").empty and base.gate(base.edit(scf={"Weld": 1.04}), 5).empty


def test_a_detail_that_no_longer_lasts_fails_the_gate_within_the_limit(tmp_path):
    base = tower(tmp_path, [WELD | {"DFF": 0.99 / weld(()).max()}])
    assert "it no longer lasts" in base.gate(base.edit(scf={"Weld": 1.01}), 5)["message"].item()
