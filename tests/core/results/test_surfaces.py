"""Results that follow turbulence, shear and density."""

import itertools
import json
import math

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from loadlens.assets import DEMO
from loadlens.core import InputError, Project, plan_runs, read_sites
from support.campaigns import LIFE, swing, wind_probability, write_campaign, write_run
from support.conditions import DLC, LOAD, SPEEDS, ranges_of, true_damage, true_del, true_range, write_scattered

PLATEAU = {"iref": 0.11, "shear": 0.08, "density": 1.05}


@pytest.fixture(scope="module")
def known(tmp_path_factory):
    sensors = [LOAD, LOAD | {"Name": "Steep", "M": 10}, {"Name": "Power", "Nr": "P"}]
    plate = {"Name": "Plate", "Sensor": "Load", "Factor": 0.02, "M": 3, "Strength": 71, "Cycles": 2e6}
    folder = tmp_path_factory.mktemp("known")
    return Project(write_scattered(folder, sensors=sensors, variables={"power_sensor": "Power"}, Details=[plate]))


@pytest.mark.parametrize("air", [{}, PLATEAU, {"iref": 0.2}, {"density": 1.28, "shear": 0.35}])
def test_dels_shares_damage_and_energy_follow_the_conditions(known, air):
    there = known.what_if(**air)
    found = there.fatigue()
    assert found["del"].tolist() == approx([true_del(4, **air), true_del(10, **air)], rel=2e-3)
    assert found["outside"].tolist() == [0, 0]
    by_speed = [true_damage(speeds=np.array([speed]), **air) / true_damage(**air) for speed in SPEEDS]
    assert there.fatigue("Load", by="wsp")["share"].tolist() == approx(by_speed, rel=0.01)
    assert there.damage()["damage"].item() == approx(true_damage(3, **air) * (0.02 / 71) ** 3 / 2e6, rel=0.01)
    mean_power = sum(wind_probability(v - 1, v + 1) * 100 * v * air.get("density", 1.225) for v in SPEEDS)
    assert there.production()["energy"].sum() == approx(mean_power * 8.76, rel=0.01)


def test_a_condition_is_taken_back_and_a_wrong_one_is_named(known):
    assert known.what_if(iref=0.2).what_if(conditions={"iref": None}).fatigue()["del"][0] == approx(true_del(), 2e-3)
    assert known.what_if(shear=0.1).conditions()["source"].tolist() == ["design", "what-if", "design"]
    for wrong, words in (
        ({"iref": 14}, "iref"),
        ({"conditions": {"sheer": 0.1}}, "shear"),
        ({"density": -1}, "density"),
    ):
        with pytest.raises(InputError, match=words):
            known.what_if(**wrong)


def test_a_campaign_with_no_surface_refuses_a_condition(demo):
    with pytest.raises(InputError, match="Surface"):
        demo.what_if(iref=0.1)


def test_what_cannot_follow_says_so(known):
    assert "does not follow" in known.what_if(iref=0.1).collective("Load")["caution"][0]


def test_the_slice_and_what_matters_most(known):
    along = known.surface_slice("Load", "shear")
    assert along["del"].tolist() == approx([true_del(shear=shear) for shear in along["shear"]], rel=3e-3)
    by_wind = known.surface_slice("Load")
    assert by_wind["del"].tolist() == approx(true_range(by_wind["wsp"], 0.14, 0.2, 1.225) / 600**0.25, rel=3e-3)
    assert known.surface("Load", by="condition")["condition"].tolist() == ["iref", "shear", "density"]


def test_a_grid_of_levels_is_a_surface_too(tmp_path):
    levels = itertools.product((4, 10, 16, 24), (0.1, 0.14, 0.18), (0.1, 0.3), (1.1, 1.25))
    rows = [(f"run{n}", "12", v, i * (0.75 * v + 5.6), s, d) for n, (v, i, s, d) in enumerate(levels)]
    plan = pd.DataFrame(rows, columns=["file", "dlc", "wsp", "sigma", "shear", "density"])
    found = Project(write_scattered(tmp_path, plan)).what_if(iref=0.12).fatigue()
    assert found["del"].item() == approx(true_del(iref=0.12), rel=3e-3)


def test_the_interval_holds_the_truth_and_the_seeds_leave_no_bias(tmp_path):
    plan, names, scatter, m = plan_runs(runs=80), [f"L{number}" for number in range(60)], 0.15, 10
    random = np.random.default_rng(1)
    runs = {
        file: {name: swing(size * random.lognormal(0, scatter)) for name in names}
        for file, size in zip(plan["file"], ranges_of(plan), strict=True)
    }
    sensors = [{"Name": name, "Nr": name, "Fatigue": "x", "M": m} for name in names]
    book = write_campaign(tmp_path, runs, [DLC], sensors, {"iec_wt_class": "1B"}, Runs=plan.to_dict("records"))
    found, true = Project(book).fatigue(), true_del(m) * math.exp(m * scatter**2 / 2)  # 12 % above the surface.
    assert 0.8 <= ((found["lower"] < true) & (true < found["upper"])).mean() < 1
    assert found["del"].mean() == approx(true, rel=0.02)


def test_direct_simulations_that_the_fit_never_saw(corpus):
    direct = pd.DataFrame(json.loads((corpus.parent / "conditions" / "direct.json").read_text()))
    project = Project(DEMO / "conditions.xlsx")
    for (iref, shear, density), site in direct.groupby(["iref", "shear", "density"]):
        found = project.what_if(iref=iref, shear=shear, density=density, channels="mean").fatigue(list(site["sensor"]))
        error = found["del"].to_numpy() / site["del"].to_numpy() - 1
        assert np.sqrt(np.mean(error**2)) <= 0.06 and (abs(error) <= 0.05 + 2 * site["error"]).all()


@pytest.mark.parametrize(
    ("listed", "words"),
    [
        (lambda plan: plan.assign(exclude=["x"] * 25 + [None] * 35), "needs 40 runs.* 35 usable. Simulate 5 more"),
        (lambda plan: plan.assign(density=1.225), "density is 1.225 in every run"),
        (lambda plan: plan.assign(density=1 + plan["shear"] / 2), "shear and density vary together"),
        (lambda plan: plan.assign(sigma=100 * plan["sigma"] / plan["wsp"]), "percent.*name (it|the tag) ti"),
        (lambda plan: plan.drop(columns="shear"), "no run has the tag shear"),
        (lambda plan: plan.assign(density=1000 * plan["density"]), "density is about .* kg/m"),
    ],
)
def test_runs_that_give_no_surface_are_named(tmp_path, listed, words):
    project = Project(write_scattered(tmp_path, listed=listed))
    found = project.fatigue()
    assert found["del"].isna().all() and found["problem"].str.contains(words.replace("(it", "(?:it")).all()
    assert "error" in project.check().query("kind == 'surface'")["severity"].tolist()


def farm(*rows, turbulence="TI90"):
    """Each turbine has a name, a mean wind, an Iref and whatever else."""
    table = [
        {"turbine": name, "mean": mean, "k": 2, "shear": 0.2, "density": 1.225, "V50": 40, "inflow": 0, **more}
        | {f"{turbulence}_{v}": iref * (0.75 + 5.6 / v) for v in range(2, 27)}
        for name, mean, iref, more in rows
    ]
    return read_sites(("farm.csv", pd.DataFrame(table).to_csv(index=False).encode()))


CALM = ("Calm", 8, 0.11, {})


def test_a_run_without_its_tag_is_named_and_nothing_passes(tmp_path):
    project = Project(
        write_scattered(tmp_path, listed=lambda plan: plan.assign(shear=plan["shear"].mask(plan.index == 3)))
    )
    assert project.check()["message"].str.contains("run0004 has no shear").any()
    assert project.sites(farm(CALM, turbulence="TIeff"))["verdict"].item() != "ok"


def test_a_diverged_run_is_shown_and_does_not_bend_the_surface(tmp_path):
    project = Project(write_scattered(tmp_path, factors=np.where(np.arange(60) == 9, 30, 1)))
    assert project.fatigue()["del"].item() == approx(true_del(), rel=3e-3)
    assert project.surface(by="run").query("wild")["run"].tolist() == ["run0010"]
    assert project.check().query("kind == 'outlier' and severity == 'error'")["run"].tolist() == ["run0010"]
    sites = farm(CALM, turbulence="TIeff")
    assert project.sites(sites)["verdict"].item() != "ok"
    assert project.edit(runs={"run0010": False}).sites(sites)["verdict"].item() == "ok"


def test_a_changed_run_changes_the_kept_fit(tmp_path):
    book = write_scattered(tmp_path, factors=np.random.default_rng(0).lognormal(0, 0.1, 60))
    before = Project(book).fatigue()["del"].item()
    factors = 2 * np.random.default_rng(0).lognormal(0, 0.1, 60)
    for file, size in zip((plan := plan_runs(runs=60))["file"], ranges_of(plan) * factors, strict=True):
        write_run(tmp_path, file, [*swing(size), 0.0])
    assert Project(book).fatigue()["del"].item() == approx(2 * before, rel=1e-3)


def test_one_index_takes_the_wind_and_the_air_and_splits_among_them(known):
    sites = farm(CALM, ("Rough", 9, 0.17, {"shear": 0.3}), ("Thin", 6, 0.1, {"density": 0.7}), turbulence="TIeff")
    found = known.sites(sites, "Load").set_index("turbine")
    probability = np.array([wind_probability(v - 1, v + 1, 9 / math.gamma(1.5)) for v in SPEEDS])
    of_wind = (true_damage(probability=probability) / true_damage()) ** 0.25
    index = of_wind * 0.17 / 0.14 * math.exp(0.1)
    assert of_wind < 1 < index and found.loc["Rough", "load_index"] == approx(index, rel=3e-3)
    assert found.loc["Rough", "life"] == approx(LIFE / 8760 / index**4, rel=0.01)
    assert found["verdict"].tolist()[:2] == ["ok", "exceeded"]
    assert found.loc["Rough", "follows"] == "wind, turbulence, shear, density"
    causes = known.sites(sites, "Load", by="cause").set_index("turbine").loc["Rough"].set_index("cause")["factor"]
    assert causes[["wind", "turbulence", "shear", "density"]].tolist() == approx(
        [of_wind, 0.17 / 0.14, math.exp(0.1), 1], rel=3e-3
    )
    thin = found.loc["Thin"]
    assert thin["load_index"] < 1 and thin["outside"] == 1 and pd.isna(thin["exceeded"]) and "beyond" in thin["reason"]


def test_wakes_are_added_to_ambient_turbulence_alone(known):
    places = [{"x": x, "y": 0, "Rotor diameter [m]": 100} for x in (500_000, 500_500, 502_000)]
    rows = [(name, 10, 0.11, place) for name, place in zip(("A", "B", "Far"), places, strict=True)]
    sigma = 0.11 * (0.75 * SPEEDS + 5.6)
    in_wake = np.hypot(sigma, SPEEDS / (1.5 + 0.8 * 5 / np.sqrt(7 / SPEEDS)))
    found = known.sites(farm(*rows)).set_index(["turbine", "sensor"])["load_index"]
    for sensor, m in (("Load", 4), ("Steep", 10)):
        iref = (0.94 * sigma**m + 0.06 * in_wake**m) ** (1 / m) / (0.75 * SPEEDS + 5.6)
        assert found["A", sensor] == approx(true_del(m, iref=iref) / true_del(m), rel=3e-3)
        assert found["Far", sensor] == approx(0.11 / 0.14, rel=3e-3)
    wakes = known.wakes(farm(*rows))
    assert wakes[["turbine", "neighbour", "bearing", "distance"]].to_numpy().tolist() == [
        ["A", "B", approx(90), approx(5)],
        ["B", "A", approx(270), approx(5)],
    ]
    assert known.sites(farm(*rows, turbulence="TIeff"))["load_index"].tolist() == approx([0.11 / 0.14] * 6, rel=3e-3)


def test_the_worked_example_of_a_wake(demo):
    rows = [{"turbine": name, "x": 500_000, "y": y, "diameter": 100} for name, y in (("A", 0), ("B", 500))]
    table = pd.DataFrame(rows).assign(mean=8, k=2, sigma90_8=1.6, sigma90_10=1.6, sigma90_12=1.6)
    found = demo.site_turbulence(read_sites(("farm.csv", table.to_csv(index=False).encode())))
    assert found.query("turbine == 'A' and wsp == 10")["sigma"].item() == approx(1.7744, abs=1e-4)


def test_a_plan_covers_its_ranges_and_its_workbook_takes_the_runs(tmp_path):
    ranges = {"wsp": (3, 25), "iref": (0.08, 0.2), "shear": (0, 0.4), "density": (1, 1.3)}
    like = write_scattered(tmp_path / "old")
    plan = plan_runs(ranges, 50, workbook=tmp_path / "plan.xlsx", like=like)
    iref = plan["sigma"] / (0.75 * plan["wsp"] + 5.6)
    assert 0.08 <= iref.min() < 0.09 and 0.19 < iref.max() <= 0.2 and plan["seed"].is_unique
    assert plan_runs(ranges, 70)[:50].equals(plan)
    for file, size in zip(plan["file"], ranges_of(plan), strict=True):
        write_run(tmp_path, file, swing(size))
    assert Project(tmp_path / "plan.xlsx").fatigue()["del"].item() == approx(true_del(), rel=3e-3)
    for arguments, words in (((ranges, 39), "needs 40 runs"), (({"iref": (0.2, 0.1)},), "lower end first")):
        with pytest.raises(InputError, match=words):
            plan_runs(*arguments)
    with pytest.raises(InputError, match="there already"):
        plan_runs(workbook=tmp_path / "plan.xlsx")


def test_the_next_runs_narrow_the_interval_more_than_any_others(tmp_path):
    factors, first = np.random.default_rng(2).lognormal(0, 0.1, 80), plan_runs(runs=60)

    def width(name, plan):
        there = Project(write_scattered(tmp_path / name, plan, factors[: len(plan)])).what_if(**PLATEAU)
        found = there.fatigue()
        return (found["upper"] / found["del"]).item() - 1, there

    before, there = width("first", first)
    chosen = there.next_runs(runs=20)
    further = chosen.drop(columns="narrowing").assign(file=[f"next{number}" for number in range(20)])
    assert chosen["narrowing"].is_monotonic_increasing
    assert width("chosen", pd.concat([first, further]))[0] < min(width("any", plan_runs(runs=80))[0], before)
