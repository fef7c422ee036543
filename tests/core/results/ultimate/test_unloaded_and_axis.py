"""What a PSF and an average may scale, and which loads make a resultant."""

import shutil

import numpy as np
import pytest
from pytest import approx

from loadlens.assets import DEMO
from loadlens.core import Project, init_workbook
from loadlens.core.draft.guess_sensors import propose_sensors
from loadlens.core.model.series import Channel
from support.campaigns import LOAD, column, project_of

STORM = {"DLC": "61", "Load": "U", "PSF": 1.35, "WSP": 50}
AVERAGED = STORM | {"Load": "U_mw", "PSF": 1.5}
SIX = ("Fx", "Fy", "Fz", "Mx", "My", "Mz")
GAP = {"Name": "Gap", "Expression": "13.2 - M", "Unit": "m", "Ultimate": "x", "Statistic": "x", "Allowed_min": 3}
BENT = {"dlc61_wsp50": [0, 8.151, 0], "dlc62_wsp50": [0, 6, 0]}
TWO_STORMS = [STORM, STORM | {"DLC": "62", "PSF": 1.1}]


def test_a_psf_acts_on_the_change_from_the_unloaded_value(tmp_path):
    project = project_of(tmp_path, BENT, TWO_STORMS, [GAP | {"Unloaded": 13.2}, LOAD])
    least = 13.2 - 1.35 * 8.151
    assert project.extremes("Gap")[["min", "max"]].iloc[0].tolist() == approx([least, 13.2])
    assert project.extremes("Gap", psf=False)["min"][0] == project.statistics("Gap")["min"][0] == approx(5.049)
    assert project.extremes("Gap", by="run")["min"].tolist() == approx([least, 6.6])
    assert project.extremes("Gap", by="run")["mean"][1] == approx(13.2 - 1.1 * 2)
    assert project.extremes("Gap", by="dlc")["share"][:2].tolist() == approx([1, 6.6 / (1.35 * 8.151)])
    assert project.contingency(["Load", "Gap"])["Gap"][0] == approx(least)
    assert project.margins()[["value", "exceeded"]].iloc[0].tolist() == [approx(least), True]
    assert "psf" not in set(project.check()["kind"])


def test_a_psf_that_eases_an_extreme_is_pointed_out(tmp_path):
    weight = LOAD | {"Name": "Weight", "Expression": "M - 900", "Nr": None, "Unit": "kN"}
    sensors = [GAP, GAP | {"Name": "Free", "NoPSF": "x"}, weight, weight | {"Name": "Held", "Allowed_max": -900}]
    project = project_of(tmp_path, BENT, TWO_STORMS, sensors)
    for by in (None, "dlc", "run"):
        cautions = column(project.extremes(by=by).dropna(subset="caution"), "sensor", "caution")
        assert list(cautions) == ["Gap", "Held"]
        assert "raises the minimum of Gap" in cautions["Gap"] and "lowers the maximum" in cautions["Held"]
    assert project.check(quick=True).query("kind == 'psf'")["message"].tolist() == list(cautions.values())
    assert "caution" not in project.extremes(psf=False)


def test_an_average_scales_the_change_from_the_unloaded_value(tmp_path):
    runs = {f"dlc61_wsp50_s{size}": [0, size, 0] for size in (1, 2, 6)}
    project = project_of(tmp_path, runs, [AVERAGED], [GAP | {"Unloaded": 13.2}, LOAD])
    rows = project.contingency(["Gap", "Load"]).iloc[[1, 2]]
    assert rows[["Gap", "Load", "scale"]].to_numpy() == approx(np.array([[13.2 - 4.5, 4.5, 1.5]] * 2))


def test_the_least_resultant_is_the_runs_own():
    """The run has Fz = -6847 kN at that instant."""
    table = Project(DEMO / "characteristic.xlsx").extreme_table("TowerBase").set_index(["component", "kind"])
    assert table.loc[("Fres", "min"), ["Fz", "scale"]].tolist() == approx([-6847 * 1.35, 1], rel=1e-4)
    assert table["Fres"].to_numpy() == approx(np.hypot(table["Fx"], table["Fy"]))


def test_only_a_load_away_from_zero_scales_its_row(tmp_path):
    """In each sensor, the mean of the runs' extremes is 1.5 times that of the nearest run."""
    runs = {
        f"dlc61_wsp50_s{size}": {"A": [-size, 100 * size], "B": [20 * size, 25 * size], "W": [-700, -700]}
        for size in (1, 2, 6)
    }
    sensors = [
        {"Name": "Base", "Nr": "(A, B, W, W, W, W)", "ExtremeLoad": "x"},
        {"Name": "Weight", "Nr": "W"},
        {"Name": "Thrust", "Nr": "A"},
        {"Name": "Shear", "Nr": "A:B"},
        {"Name": "Pitch", "Nr": "B", "NoPSF": "x"},
    ]
    project = project_of(tmp_path, runs, [AVERAGED], sensors)
    table = project.extreme_table("Base")
    assert table[["Fx", "Fz", "scale"]][:2].to_numpy() == approx(np.array([[450, -1575, 1.5], [-4.5, -1050, 1]]))
    table = project.contingency(["Thrust", "Shear", "Pitch", "Weight"])[:6]
    assert table["Weight"].tolist() == approx([-1575, -1050, -1575, -1050, -1050, -1050])
    assert table["scale"].tolist() == approx([1.5, 1, 1.5, 1, 1, 1])


@pytest.mark.parametrize(("axis", "squares"), [("x", 4**2 + 12**2), ("Y", 3**2 + 12**2), (None, 3**2 + 4**2)])
def test_resultants_are_across_the_axis(tmp_path, axis, squares):
    run = {name: [0, size] for name, size in zip(SIX, (3, 4, 12, 30, 40, 120), strict=True)}
    sensor = {"Name": "Part", "Nr": f"({', '.join(SIX)})", "ExtremeLoad": "x", "Axis": axis}
    table = project_of(tmp_path, {"dlc61_wsp50": run}, [STORM], [sensor]).extreme_table("Part", psf=False)
    rows = table.query("kind == 'max'")[[*SIX, "Fres", "Mres"]].to_numpy()
    assert rows == approx(np.array([[3, 4, 12, 30, 40, 120, squares**0.5, 10 * squares**0.5]] * 8))


def test_a_torque_in_a_resultant_is_pointed_out(tmp_path):
    run = {f"Hub_{name}": [0, 1] for name in SIX}
    hub = {"Nr": f"({', '.join(run)})", "ExtremeLoad": "x"}
    turned = {"Name": "Turned", "Nr": "(Hub_Fy, Hub_Fz, Hub_Fx, Hub_My, Hub_Mz, Hub_Mx)"}
    sensors = [hub | {"Name": "Blank"}, hub | {"Name": "Stated", "Axis": "z"}, hub | turned]
    project = project_of(tmp_path, {"dlc61_wsp50": run}, [STORM], sensors)
    [message] = project.check().query("kind == 'axis'")["message"]
    assert "Hub_Mx is a torque, yet it is part of Blank's Mres" in message and "write x under Axis" in message
    assert project.extreme_table("Blank")["caution"][0] == message


@pytest.mark.parametrize(
    ("name", "description", "axis"),
    [
        ("LSShft{}a", "", "x"),
        ("TwrBs{}t", "", "z"),
        ("Root{}b1", "", "z"),
        ("Rotating hub {}", "", "x"),
        ("Blade 1 {} (Root axes)", "", "z"),
        ("Tower {} @ Mbr 3 End 1", "", "x"),
        ("{} coo: shaft", "Moment{} Mbdy:shaft nodenr: 4 coo: shaft main bearing", "z"),
        ("{} coo: global", "Moment{} Mbdy:shaft nodenr: 4 coo: global main bearing", "y"),
        ("{} coo: hub1", "Moment{} Mbdy:hub1 nodenr: 1 coo: hub1", "z"),
    ],
)
def test_init_proposes_the_solvers_axis(name, description, axis):
    channels = [
        Channel(nr=nr, name=name.format(own), unit="kN", description=description.format(own))
        for nr, own in enumerate(SIX, 2)
    ]
    assert [sensor.axis for sensor in propose_sensors(channels)[0] if sensor.analyses == "T"] == [axis]


def test_a_bladed_hubs_resultant_is_bladeds_own(corpus, tmp_path):
    shutil.copytree(corpus / "bladed/project", tmp_path / "res", copy_function=shutil.copyfile)
    book = tmp_path / "book.xlsx"
    init_workbook(tmp_path / "res", book)
    project = Project(book, store=tmp_path / "store")
    row = project.extreme_table("StationaryHub", psf=False).iloc[14]
    bladeds = project.series(row["run"], channels="Stationary hub Myz").to_numpy().max()
    assert row["Mres"] == approx(bladeds, rel=1e-5) == approx(748e3, rel=1e-3)


def test_a_comparison_names_an_unlike_unloaded_value_or_axis(tmp_path):
    part = {"Name": "Part", "Nr": "(M, M, M, M, M, M)", "ExtremeLoad": "x"}
    base = project_of(tmp_path / "a", BENT, TWO_STORMS, [GAP, part])
    other = project_of(tmp_path / "b", BENT, TWO_STORMS, [GAP | {"Unloaded": 13.2}, part | {"Axis": "x"}])
    assert base.differences(other)[["name", "base", "other"]].to_numpy().tolist() == [
        ["Gap", "0", "13.2"],
        ["Part", "z", "x"],
    ]
    assert "Unloaded is 0 and 13.2" in column(base.compare(other), "quantity", "note")["min"]
