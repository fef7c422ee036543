"""A store of each format version opens in every later release. Never write tests/data/store_v* again.

They have no result files. Their runs were these, 1 s apart, and each occurs as often as `TIMES` says.
"""

import shutil

import numpy as np
import pytest
import rainflow
from pytest import approx
from scipy.spatial import ConvexHull

from loadlens.core import Project
from support import DATA

ASTM = [-2, 1, -3, 5, -1, 3, -4, 4, -2]
LOADS = ("Fx", "Fy", "Fz", "Mx", "My", "Mz")
TIMES = {1: 10, 2: 1}


def channels(seed):
    """`Mx` is the example of ASTM E1049. The workbook's Settling drops the 1000 that comes before each."""
    steps = np.arange(9)
    return {
        "Fx": seed * (steps**2 % 7),
        "Fy": seed * (3 * steps % 5 - 2),
        "Fz": seed * steps,
        "Mx": seed * np.array(ASTM),
        "My": seed * np.array([0, 4, 1, -2, 6, 2, -5, 3, 1]),
        "Mz": seed * -steps,
        "Yaw": np.array([350, 10, 30] * 3),
        "Gap": np.where(steps == 3, np.nan, steps) if seed == 2 else steps,
    }


def load(signal, m, lult=np.inf):
    """The lifetime DEL for Neq = 1, counted by the rainflow package."""
    return sum(
        times * count * (size / (1 - abs(mean) / lult)) ** m
        for seed, times in TIMES.items()
        for size, mean, count, *_ in rainflow.extract_cycles(signal(channels(seed)))
    ) ** (1 / m)


@pytest.fixture(scope="module", params=["store_v1", "store_v2", "store_v3"])
def project(tmp_path_factory, request):
    folder = shutil.copytree(DATA / request.param, tmp_path_factory.mktemp("stored") / "copy")
    return Project(folder / "book.xlsx", build=False)


def test_runs_and_notes(project):
    assert project.store_summary().loc[0, ["runs", "unreadable", "vanished"]].tolist() == [3, 1, 3]
    messages = " ".join(project.check(quick=True)["message"])
    assert "dlc13_wsp03.outb is empty" in messages
    assert project.run_statistics("Gap")["max"].isna().tolist() == [False, True, True]
    assert "lacks numbers" not in messages
    assert "damaged" not in messages


def test_the_pruned_run_of_version_2_comes_back_with_its_freeze(tmp_path):
    folder = shutil.copytree(DATA / "store_v2", tmp_path / "copy")
    found = Project(folder / "book.xlsx", build=False).undo_prune().check(quick=True)
    assert "from 60 to 99 s" in found.query("kind == 'frozen'")["message"].item()


def test_statistics(project):
    row = project.run_statistics("Mx").iloc[1]
    expected = [-8, 10, 2 / 9, 2 * np.std(ASTM), 7, 4, 8]
    assert row[["min", "max", "mean", "std", "t_min", "t_max", "duration"]].tolist() == approx(expected)
    assert project.run_statistics("Yaw")["mean"][:2].tolist() == approx([10, 10])
    assert project.sensors().set_index("sensor").loc["Mx", "unit"] == "kN-m"


@pytest.mark.parametrize("m", [*range(1, 13), 3.5])
def test_damage(project, m):
    by_the_standard = 0.5 * 3**m + 1.5 * 4**m + 0.5 * 6**m + 8**m + 0.5 * 9**m
    assert project.fatigue("Mx", m=m)["del"].item() == approx(((10 + 2**m) * by_the_standard) ** (1 / m))


def test_damage_by_other_recipes(project):
    dels = project.fatigue().set_index("sensor")["del"]
    assert dels["Goodman"] == approx(load(lambda run: run["Mx"], 4, lult=20))
    assert dels["Formula"] == approx(load(lambda run: 0.5 * np.hypot(run["Mx"], run["My"]), 4))
    smooth = np.array([0, 5 / 3, 1, 5 / 3, 2, 1, 0, -1 / 3, 1])
    assert dels["Smooth"] == approx(load(lambda run: smooth * run["Fz"][1], 4))
    # On Windap's 255 levels the ranges are 85, 113 or 114, 170, 227 and 255. It rounds them to steps of 5.1 levels.
    windap = 12 * 0.18 * (0.5 * 17 + 1.5 * 22 + 0.5 * 33 + 45 + 0.5 * 50)
    assert project.what_if(rainflow="windap").fatigue("Mx", m=1)["del"].item() == approx(windap)


def test_cycles(project):
    cells = project.markov("Mx", run="dlc12_wsp01", bins="stored")
    found = {(row.range_lower, row.mean_lower): row.cycles for row in cells.itertuples()}
    assert found == {(3, -0.5): 0.5, (4, -1): 0.5, (4, 1): 1, (8, 1): 0.5, (9, 0.5): 0.5, (8, 0): 0.5, (6, 1): 0.5}
    assert project.collective("Mx")["cycles"].sum() == approx(11 * 4)


def test_levels(project):
    seconds = dict.fromkeys(ASTM + [2 * level for level in ASTM], 0.0)
    for seed, times in TIMES.items():
        for level, lasting in zip(ASTM, [0.5, *[1] * 7, 0.5], strict=True):
            seconds[seed * level] += times * lasting
    levels = project.ldd("Mx", bins="stored").query("hours > 0")
    assert dict(zip(levels["lower"], 3600 * levels["hours"], strict=True)) == approx(seconds)


def test_simultaneous_loads(project):
    table, run = project.extreme_table("Base").set_index(["component", "kind"]), channels(2)
    for key, sample in {("Mx", "max"): 3, ("My", "min"): 6, ("Mres", "max"): 6, ("Fz", "max"): 8}.items():
        expected = [*(run[name][sample] for name in LOADS), sample + 1]
        assert table.loc[key, [*LOADS, "time"]].tolist() == approx(expected)


def test_rose_and_envelope(project):
    rose = project.rose("Mx")
    assert len(rose) == 24
    for angle, found in zip(np.radians(rose["angle"]), rose["del"], strict=True):
        assert found == approx(load(lambda run, a=angle: run["Mx"] * np.cos(a) + run["My"] * np.sin(a), 3.5))
    points = np.vstack([np.column_stack([channels(seed)["Mx"], channels(seed)["My"]]) for seed in TIMES])
    corners = project.envelope("Mx")[["x", "y"]].to_numpy()
    assert sorted(corners.tolist()) == sorted(points[ConvexHull(points).vertices].tolist())


def test_the_details_and_bearings_of_version_3(tmp_path):
    project = Project(shutil.copytree(DATA / "store_v3", tmp_path / "copy") / "book.xlsx", build=False)
    area, modulus = np.pi * (0.2**2 - 0.18**2) / 4, np.pi * (0.2**4 - 0.18**4) / (32 * 0.2)
    tube = max(
        load(lambda run, a=angle: run["Fz"] / area + (run["Mx"] * np.sin(a) - run["My"] * np.cos(a)) / modulus, 3)
        for angle in np.radians(range(0, 360, 15))
    )
    spar = sum(
        times * count * (size / (1200 - abs(2 * mean - 200))) ** 10
        for seed, times in TIMES.items()
        for size, mean, count, *_ in rainflow.extract_cycles(10 * channels(seed)["Mx"])
    )
    cubes = {"Tube": (tube / 1000) ** 3, "Plate": load(lambda run: 10 * run["Mx"], 3) ** 3}
    expected = {name: cube / 10**11.687 for name, cube in cubes.items()} | {"Spar": spar}
    assert project.damage().set_index("detail")["damage"].to_dict() == approx(expected, rel=1e-3, abs=0)
    turns = project.bearings().set_index("bearing")["revolutions"]
    assert turns[["Turns", "Swings"]].tolist() == approx([11 * 8, 11 * 200 / 360]) and turns["Pdap"] > 0
    assert project.lrd("Turns")["hours"].sum() == approx(11 * 8 / 3600)
    assert project.pitch_duty("Swings")["reversals"].item() == approx(11 * 4)
