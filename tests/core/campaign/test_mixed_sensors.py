"""A sensor of forces and moments gives a row for each component."""

import pytest
from pytest import approx

from loadlens.core import InputError, Project, export_stat
from loadlens.core.store.sensor_recipes import standard
from loadlens.core.workbook import read_workbook
from support.campaigns import LIFE, LOAD, STEADY, column, project_of, swing

SIZES = {"Fx": 1, "Fy": 2, "Fz": 3, "Mx": 400, "My": 500, "Mz": 600}
NAMES = [f"Base {name}" for name in SIZES]
UNITS = ["kN"] * 3 + ["kNm"] * 3
TABLE = {"Name": "Base", "Nr": f"({', '.join(SIZES)})", "ExtremeLoad": "x"}
MARKED = LOAD | TABLE


def project_with(folder, *sensors):
    run = {name: swing(size) for name, size in SIZES.items()}
    units = dict(zip(SIZES, UNITS, strict=True))
    return project_of(folder, {"dlc12_wsp08": run}, [STEADY | {"PSF": 1.5}], sensors, units=units)


def lifetime_del(size, m=4):
    return size * (LIFE * 6 / 1e7) ** (1 / m)


@pytest.mark.parametrize(
    "sensor",
    [MARKED, MARKED | {"ExtremeLoad": None}, TABLE, MARKED | {"Unit": "kN, kNm"}, MARKED | {"Unit": "kNm"}],
    ids=["marked", "no table", "only a table", "two units", "one unit"],
)
def test_each_component_has_its_own_row(tmp_path, sensor):
    project = project_with(tmp_path, sensor)
    for names in ("Base", None) if "Fatigue" in sensor else ("Base",):
        for frame in (project.statistics(names), project.extremes(names), project.fatigue(names)):
            assert (frame["sensor"].tolist(), frame["unit"].tolist()) == (NAMES, UNITS)
        assert project.statistics(names)["max"].tolist() == approx(list(SIZES.values()))
        assert project.extremes(names)["max"].tolist() == approx([1.5 * size for size in SIZES.values()])
        assert project.fatigue(names)["del"].tolist() == approx(list(map(lifetime_del, SIZES.values())))
    assert column(project.run_statistics("Base"), "sensor", "max")["Base Fy"] == approx(2)
    assert project.extremes("base fy")["max"][0] == approx(3)
    assert "error" not in set(project.check()["severity"])
    with pytest.raises(InputError, match="Choose one of: Base Fx, Base Fy"):
        project.ldd("Base")


@pytest.mark.parametrize("unit", [None, "kN, kNm", "kNm"])
def test_components_need_only_what_the_whole_sensor_stored(tmp_path, unit):
    project = project_with(tmp_path, MARKED | {"Unit": unit, "M": 3.5, "Lult": 9000})
    assert set(standard(project._evaluation.basis)) == set(standard(read_workbook(tmp_path / "book.xlsx")))
    assert project.prune().sensors()["sensor"].tolist() == ["Base", *NAMES]
    assert "Base's one Lult is used for channels of unlike units" in " ".join(project.check()["message"])


def test_one_limit_gives_no_verdict_but_a_components_own_does(tmp_path):
    own = {"Name": "Base My", "Nr": "My", "Allowed_max": 700}
    found = project_with(tmp_path, MARKED | {"Allowed_max": 1000}, own).margins()
    assert column(found, "sensor", "exceeded") == dict.fromkeys(NAMES) | {"Base My": True}
    assert "one limit cannot hold" in found["problem"][1]


def test_a_components_name_never_hides_another_sensor(tmp_path):
    project = project_with(tmp_path, MARKED, LOAD | {"Name": "Base Fx", "Nr": "Mz"})
    found = column(project.statistics(), "sensor", "max")
    assert (found["Base Fx (2)"], found["Base Fx"]) == approx((1, 600))


def test_edits_of_the_whole_and_of_a_component_are_saved(tmp_path):
    edited = project_with(tmp_path, MARKED).edit(m={"Base": 5, "Base My": 3}, neq={"Base Fx": 1e7 / 2**5})
    edited.save_workbook(tmp_path / "copy.xlsx")
    expected = {f"Base {name}": lifetime_del(size, 5) for name, size in SIZES.items()}
    expected |= {"Base My": lifetime_del(500, 3), "Base Fx": lifetime_del(2, 5)}
    for project in (edited, Project(tmp_path / "copy.xlsx")):
        assert column(project.fatigue(), "sensor", "del") == approx(expected)


def test_a_stat_file_can_be_of_the_whole_or_of_a_component(tmp_path):
    names = ["Base", "Base Fy"]
    assert export_stat(project_with(tmp_path, TABLE), tmp_path / "out", names)["sensor"].tolist() == names
