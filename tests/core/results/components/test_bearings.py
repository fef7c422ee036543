"""Bearings and pitch duty against hand calculations, and Pdap's nested sensors against wetb's figure."""

import math
from itertools import pairwise

import numpy as np
import pytest
import weio
from pytest import approx

from loadlens.core import InputError, Project
from support.campaigns import LIFE, STEADY, column, project_of
from support.components import GEARBOX, RUNS, SLEWING, tower, weights

RUN = "dlc12_wsp08_s1"
#: How often the one run of 600 s occurs.
TIMES = 6 * LIFE


def one_run(folder, channels, units, *bearings, **variables):
    sensors = [{"Name": name, "Nr": name} for name in channels]
    return project_of(folder, {RUN: channels}, [STEADY], sensors, variables, units, Bearings=bearings)


@pytest.mark.parametrize(("unit", "size"), [("rpm", 1), ("rad/s", math.pi / 30), ("deg/s", 6), ("Hz", 1 / 60)])
def test_a_turning_bearing_by_hand(tmp_path, unit, size):
    """Two steps of 5 minutes turn 50 and 75 times, under mean cubes of (8 + 64) / 2 and (64 + 1) / 2."""
    channels = {"Speed": size * np.array([10.0, -10.0, 20.0]), "My": [2.0, 4.0, -1.0]}
    row = one_run(tmp_path, channels, {"Speed": unit}, GEARBOX | {"Capacity": 20}).bearings().iloc[0]
    equivalent = ((50 * 36 + 75 * 32.5) / 125) ** (1 / 3)
    rating = 1e6 * (20 / equivalent) ** 3
    expected = [125 * TIMES, equivalent, rating, 20 * rating / (125 * TIMES)]
    assert row[["revolutions", "equivalent", "rating", "life"]].tolist() == approx(expected)
    assert row["verdict"] == "ok" and row["unit"] == "kN"


def test_a_swinging_bearing_goes_the_short_way_and_has_no_verdict(tmp_path):
    channels = {"Pitch": [350.0, 10.0, 0.0], "Blade": [1.0, 1.0, 3.0]}
    project = one_run(tmp_path, channels, {"Pitch": "deg"}, SLEWING | {"Exponent": "10/3", "Capacity": 0.01})
    row = project.bearings().iloc[0]
    assert row["revolutions"] == approx(30 / 360 * TIMES)
    assert row["equivalent"] == approx(((20 + 5 * (1 + 3 ** (10 / 3))) / 30) ** 0.3)
    assert row["life"] < 1 and row["exceeded"] is None and "no rating by itself" in row["note"]
    assert project.margins().empty


def test_the_worst_channel_and_the_distribution_in_any_climate(tmp_path, climate):
    project = tower(tmp_path, bearings=[SLEWING, GEARBOX]).what_if(**climate)
    times = weights(**climate)
    turns = {run: abs(np.diff(RUNS[run]["Pitch"])) / 360 for run in times}
    cubes = sum(
        n * turns[run] @ np.convolve(abs(RUNS[run]["B1"]) ** 3, [0.5, 0.5], "valid") for run, n in times.items()
    )
    revolutions = sum(n * turns[run].sum() for run, n in times.items())
    row = project.bearings("slewing").iloc[0]
    assert row[["revolutions", "equivalent", "channel"]].tolist() == [
        approx(revolutions),
        approx((cubes / revolutions) ** (1 / 3)),
        "B1",
    ]
    levels = project.lrd("Slewing", bins=12)
    edges = [*levels["lower"], levels["upper"].iloc[-1]]
    ends = [(RUNS[run]["B1"][end], n * turns[run] / 2) for run, n in times.items() for end in (np.s_[1:], np.s_[:-1])]
    expected = sum(np.histogram(load, edges, weights=amount)[0] for load, amount in ends)
    assert levels["revolutions"].tolist() == approx(expected, abs=2e-4 * revolutions)
    assert levels["hours"].sum() == approx(sum(times.values()) / 6)
    cells = project.lrd("Gearbox", by="speed")
    assert cells["revolutions"].sum() == approx(project.bearings("Gearbox")["revolutions"].item())
    busy = cells[cells["hours"] > 1e-3 * cells["hours"].sum()]
    assert busy["speed"].between(0.98 * busy["speed_lower"], 1.02 * busy["speed_upper"]).all()


def test_the_distribution_by_speed_by_hand(tmp_path):
    channels = {"Speed": [6.0, 6.0, 18.0], "My": [100.0, 100.0, 300.0]}
    cells = one_run(tmp_path, channels, {"Speed": "rpm"}, GEARBOX, psf_fatigue=2).lrd(
        "Gearbox", by="speed", bins="stored"
    )
    found = cells[["lower", "speed_lower", "revolutions", "hours", "speed"]].to_numpy()
    expected = [
        [200, 6, 30 * TIMES, LIFE / 2, 6],
        [200, 12, 30 * TIMES, LIFE / 4, 12],
        [600, 12, 30 * TIMES, LIFE / 4, 12],
    ]
    assert found == approx(np.array(expected), rel=1e-4)


def test_pitch_duty_by_hand(tmp_path):
    """Steps of 100 s. Rainflow gives a cycle of 6°, and half cycles of 40° and 30°."""
    pitch = np.radians([0.0, 0.0, 20.0, 14.0, 40.0, 40.0, 10.0])
    project = one_run(tmp_path, {"Pitch": pitch, "Blade": np.ones(7)}, {"Pitch": "rad"}, SLEWING)
    row = project.pitch_duty().iloc[0]
    expected = [82 * TIMES, 3 * TIMES, 82 / 8, LIFE * 4 / 6, 82 / 400]
    assert row[["travel", "reversals", "amplitude", "moving", "rate"]].tolist() == approx(expected)
    swings = project.pitch_duty(by="amplitude").query("cycles > 0")
    assert swings[["lower", "cycles", "travel"]].to_numpy() == approx(
        np.array([[3, TIMES, 12 * TIMES], [15, TIMES / 2, 30 * TIMES], [20, TIMES / 2, 40 * TIMES]])
    )
    rates = column(project.pitch_duty(by="rate").query("hours > 0"), "lower", "hours")
    assert rates == approx({0: LIFE / 3, 0.01: LIFE / 6, 0.1: LIFE / 6, 0.25: LIFE / 3})


def test_a_part_that_stands_still(tmp_path):
    project = one_run(tmp_path, {"Pitch": [5.0] * 3, "Blade": [1.0] * 3}, {"Pitch": "deg"}, SLEWING | {"Capacity": 5})
    assert project.bearings().loc[0, ["revolutions", "life"]].tolist() == [0, np.inf]
    assert project.pitch_duty().loc[0, ["travel", "reversals"]].tolist() == [0, 0]
    assert project.lrd("Slewing")["hours"].sum() == approx(LIFE)


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        ({"Speed": "Pitch"}, "Bearings!C2 'Pitch': Pitch is in deg, but this takes a rotational speed"),
        ({"Angle": "Pitch"}, "the row has both Speed and Angle"),
        ({"Speed": None}, "the row has neither Speed nor Angle"),
        ({"Exponent": None}, "D2: give the life exponent"),
        ({"Capacity": -1}, "E2 '-1': -1 must be above 0"),
    ],
)
def test_a_wrong_row_leaves_the_others_standing(tmp_path, cells, message):
    project = tower(tmp_path, bearings=[GEARBOX | cells, SLEWING])
    frame = project.bearings()
    assert message in frame["problem"][0] and frame["revolutions"].isna().tolist() == [True, False]
    with pytest.raises(InputError, match=message):
        project.lrd("Gearbox")


def test_no_rating_life_passes_while_a_run_is_missing(tmp_path):
    runs = {name: run for name, run in RUNS.items() if "dlc41" not in name}
    row = tower(tmp_path, bearings=[GEARBOX | {"Capacity": 1e6}], runs=runs).bearings().iloc[0]
    assert row["verdict"] == "no verdict" and np.isnan(row["life"]) and np.isnan(row["rating"])


def test_bearing_damage_by_hand(tmp_path):
    """Samples 0 to 2 turn 0.3° under (10 + 20) / 3, and samples 2 to 3 turn 1° under 30 / 2. The rest stays open."""
    channels = {"P1": [0, 0.05, 0.3, -0.7, -0.65], "M1": [10.0, 20, 30, 40, 50], "M2": [1.0] * 5}
    sensors = [{"Name": "Pitch", "Nr": "((P1, M2), (P1, M1))", "BearingDamage": "x"}]
    row = project_of(tmp_path, {RUN: channels}, [STEADY], sensors, units={"P1": "deg"}).bearings().iloc[0]
    expected = [TIMES * (0.3 * 10**3 + 15**3), TIMES * 1.3 / 360, "M1"]
    assert row[["bearing_damage", "revolutions", "channel"]].tolist() == approx(expected)


def test_distances_by_hand(tmp_path):
    points = {"x0": [0.0, 1.0], "x1": [3.0, 1.0], "y1": [4.0, 2.0], "x2": [1.0, 10.0], "o": [0.0, 0.0]}
    nr = "((x0,o,o), (x1,y1,o), (o,o,x2))"
    sensors = [{"Name": "Near", "Nr": nr, "MinDistance": 10}, {"Name": "Far", "Nr": nr, "MaxDistance": "x"}]
    frame = project_of(tmp_path, {RUN: points}, [STEADY | {"PSF": 1.35}], sensors).extremes()
    assert frame[["min", "max"]].to_numpy() == approx(np.array([[1, 2], [5, math.hypot(1, 10)]]))


@pytest.mark.parametrize("nr", ["((M, 99), (M, M))", "((M, M, M), (M, M))"], ids=["no such channel", "no pairs"])
def test_a_templates_nested_sensor_that_cannot_be_read_only_warns(tmp_path, nr):
    sensors = [{"Name": "Load", "Nr": "M", "Fatigue": "x"}, {"Name": "Old", "Nr": nr, "BearingDamage": "x"}]
    project = project_of(tmp_path, [RUN], [STEADY], sensors)
    assert project.check().query("severity == 'warning'")["message"].str.contains("The sensor Old is left out").any()
    assert project.sensors()["sensor"].tolist() == ["Load"] and project.bearings().empty


def test_the_real_workbook_has_no_row_left_out(corpus, tmp_path):
    project = Project(corpus / "workbooks" / "DLC_test.xlsx", store=tmp_path)
    [file] = (corpus / "workbooks" / "res").glob("dlc31*/*.sel")
    data = weio.read(str(file.with_suffix(".dat"))).toDataFrame().to_numpy(float)

    def stretches(angle, moment):
        closes = [0]
        for sample in range(len(angle)):
            closes += [sample] * bool(abs(angle[sample] - angle[closes[-1]]) > 0.1)
        return sum(abs(angle[b] - angle[a]) * abs(moment[a:b].sum() / (b - a + 1)) ** 3 for a, b in pairwise(closes))

    worst = max(stretches(data[:, angle - 1], data[:, moment - 1]) for angle, moment in ((4, 26), (6, 32), (8, 38)))
    assert project.bearings()["bearing_damage"].item() == approx(1000 * worst, rel=1e-4)
    nearest = min(np.linalg.norm(data[:, tip - 1 : tip + 2] - data[:, 49:52], axis=1).min() for tip in (62, 65, 68))
    assert project.extremes("TipTowerDistance")["min"].item() == approx(nearest, rel=1e-5)
    assert len(project.sensors()) == 9
