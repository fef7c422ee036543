"""Details' damage and lives, against cycle-by-cycle counting with the rainflow package."""

import numpy as np
import pytest
from pytest import approx

from loadlens.core import InputError, NotStoredError, Project, convert
from loadlens.core.store.segment import Segment
from support.campaigns import column, cycles
from support.components import (
    PLATE,
    RUNS,
    SENSORS,
    SPAR,
    UNITS,
    WELD,
    by_run,
    eurocode,
    goodman,
    lifetime,
    round_the_tube,
    tower,
    tube_stress,
    two_lines,
    weights,
    write_tower,
)

DNV_D = two_lines(3, 12.164, 1e7, 5, 15.606)


def close(expected):
    return approx(expected, rel=2e-3)


def worst_blade(factor, endurance, **climate):
    return max(lifetime(lambda run, b=blade: factor * run[b], endurance, **climate) for blade in ("B1", "B2"))


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    """It reads no run after it has opened."""
    return Project(write_tower(tmp_path_factory.mktemp("tower"), [WELD, PLATE, SPAR]), on_demand=False)


def test_each_kind_of_detail(project, climate):
    frame = project.what_if(**climate).damage().set_index("detail")
    round_it = round_the_tube(eurocode(71), climate=climate)
    expected = {"Weld": round_it.max(), "Plate": worst_blade(0.01, DNV_D, **climate)}
    expected["Spar"] = worst_blade(0.02, goodman(10, 700, 500), **climate)
    assert frame["damage"].to_dict() == close(expected)
    assert frame["life"].to_dict() == close({name: climate.get("years", 20) / own for name, own in expected.items()})
    assert frame.loc["Weld", "angle"] == 15 * round_it.argmax() and frame.loc["Spar", "channel"] == "B2"
    assert frame["utilisation"].is_monotonic_decreasing
    assert project.what_if(**climate).damage("weld", by="angle")["damage"].tolist() == close(round_it)


@pytest.mark.parametrize(
    ("cells", "endurance", "factor"),
    [
        ({"Curve": "DNV-D-CP"}, two_lines(3, 11.764, 1e6, 5, 15.606), 1),
        ({"Curve": "DNV-F-FC"}, two_lines(3, 11.378), 1),
        ({"Curve": "DNV-B1", "SCF": 3}, two_lines(4, 15.117, 1e7, 5, 17.146), 3),
        ({"Cutoff": "yes"}, eurocode(71, cutoff=True), 1),
        ({"SCF": 1.2, "Gamma": 1.15, "Thickness": 0.02, "Size_exponent": 0.2}, eurocode(71), 1.38),
        ({"Curve": None, "Strength": 100, "Cycles": 1e6, "M": 4.5}, two_lines(4.5, 15), 1),
        ({"Curve": None, "Strength": 100, "Cycles": 1e6, "M": 2}, two_lines(2, 10), 1),
        ({"Curve": None, "Strength": 10, "Cycles": 1e9, "M": 3, "Knee": 1e9, "M2": 9}, two_lines(3, 12, 1e9, 9, 18), 1),
        ({"Curve": None, "M": 9, "Tension": 300, "Compression": 200}, goodman(9, 300, 200), 1),
    ],
)
@pytest.mark.parametrize("axial", [True, False])
def test_every_kind_of_curve_round_a_tube(tmp_path, cells, endurance, factor, axial):
    found = tower(tmp_path, [WELD | cells | {"Fz": "Fz" if axial else None}]).damage(by="angle")
    assert found["damage"].tolist() == close(round_the_tube(endurance, factor, axial=axial))


def test_the_size_effect_the_fatigue_psf_and_the_dff(tmp_path):
    project = tower(tmp_path, [WELD | {"Thickness": 0.05, "Size_exponent": 0.25, "DFF": 3}], psf_fatigue=1.1)
    damage = round_the_tube(eurocode(71), 1.1 * 2**0.25, wall=0.05).max()
    assert project.damage().loc[0, ["damage", "utilisation", "life"]].tolist() == close(
        [damage, 3 * damage, 20 / 3 / damage]
    )


def test_a_negative_factor_turns_a_laminates_tension_into_compression(tmp_path):
    found = tower(tmp_path, [SPAR | {"Factor": -0.02}]).damage()["damage"].item()
    assert found == close(worst_blade(-0.02, goodman(10, 700, 500)))


def test_units_are_converted_whether_the_runs_or_the_workbook_state_them(tmp_path):
    runs = {name: run | {"Mx": 1000 * run["Mx"], "Fz": run["Fz"] / 1000} for name, run in RUNS.items()}
    sensors = [
        {"Name": "Mx", "Nr": "Mx"},
        {"Name": "Fz", "Nr": "Fz"},
        {"Name": "My", "Expression": "My/1000", "Unit": "MNm"},
    ]
    project = tower(tmp_path, [WELD], runs=runs, sensors=sensors, units=UNITS | {"Mx": "N·m", "Fz": "MN"})
    assert project.damage(by="angle")["damage"].tolist() == close(round_the_tube(eurocode(71)))


def test_the_components_of_a_six_component_sensor(tmp_path):
    sensors = [{"Name": "Base", "Nr": "(B1, B2, Fz, Mx, My, Pitch)", "ExtremeLoad": "x"}]
    project = tower(tmp_path, [WELD | {"Mx": "Base Mx", "My": "base my", "Fz": "Base Fz"}], sensors=sensors)
    assert project.damage()["damage"].item() == close(round_the_tube(eurocode(71)).max())


def test_a_curve_or_a_factor_is_edited_with_no_run_read(project):
    edited = project.edit(curve={"weld": "dnv d"}, scf={"Weld": 1.3, "Spar": 1.5}).edit(dff={"Weld": 2})
    found = column(edited.damage(), "detail", "utilisation")
    assert found["Weld"] == close(2 * round_the_tube(DNV_D, 1.3).max())
    assert found["Spar"] == close(worst_blade(0.03, goodman(10, 700, 500)))
    assert column(project.damage(), "detail", "damage")["Weld"] == close(round_the_tube(eurocode(71)).max())


def test_another_wall_reads_the_runs_only_for_a_tube_with_an_axial_force(tmp_path):
    project = Project(write_tower(tmp_path, [WELD, WELD | {"Name": "Bare", "Fz": None}]), on_demand=False)
    thicker = project.edit(thickness={"Weld": 0.024, "Bare": 0.024})
    assert thicker.damage("Bare")["damage"].item() == close(round_the_tube(eurocode(71), wall=0.024, axial=False).max())
    with pytest.raises(NotStoredError) as lacking:
        thicker.damage("Weld")
    lacking.value.build()
    assert thicker.damage("Weld")["damage"].item() == close(round_the_tube(eurocode(71), wall=0.024).max())


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        ({"curve": {"Weld": "EN-1"}}, "Weld cannot have the curve 'EN-1': .* EN-160"),
        ({"curve": {"Spar": "EN-71"}}, "Spar is a laminate"),
        ({"scf": {"Wled": 2}}, "no detail 'Wled'. Did you mean 'Weld'"),
        ({"dff": {"Weld": 0}}, "dff is 0"),
        ({"thickness": {"Weld": 35}}, r"thicker than the radius of 2 m.*write 0\.035"),
    ],
)
def test_a_wrong_edit(project, edit, message):
    with pytest.raises(InputError, match=message):
        project.edit(**edit)


@pytest.mark.parametrize("name", ["copy.xlsx", "copy.yaml"])
def test_a_saved_workbook_has_the_edits(tmp_path, name):
    own = PLATE | {"Curve": None, "Strength": 90, "Cycles": 2e6, "M": 4}
    tower(tmp_path, [WELD, own]).edit(curve={"Plate": "DNV-D"}, scf={"Weld": 1.3}).save_workbook(tmp_path / name)
    convert(tmp_path / name, tmp_path / "back.xlsx")
    expected = {"Weld": round_the_tube(eurocode(71), 1.3).max(), "Plate": worst_blade(0.01, DNV_D)}
    for saved in (name, "back.xlsx"):
        assert column(Project(tmp_path / saved).damage(), "detail", "damage") == close(expected)


def test_shares(project, climate):
    project = project.what_if(**climate)
    angle = project.damage("Weld")["angle"].item()
    runs = by_run(lambda run: tube_stress(run, angle), eurocode(71), **climate)

    def share(part):
        return sum(damage for run, damage in runs.items() if part in run) / sum(runs.values())

    def found(by, **more):
        return column(project.damage("Weld", by=by, **more), by, "share")

    assert found("dlc") == close({"12": share("dlc12"), "41": share("dlc41")})
    assert found("wsp") == close({6: share("wsp06"), 18: share("wsp18")})
    assert found("wdir") == close({-10: share("wdir350"), 10: share("wdir010")})
    assert found("run") == close({run: share(run) for run in runs})
    assert list(found("run", top=2)) == sorted(runs, key=runs.get, reverse=True)[:2]


def test_the_stress_collective_has_all_cycles_and_the_damage(project):
    frame, angle = project.stress_collective("Weld"), project.damage("Weld")["angle"].item()
    counted = {name: cycles(tube_stress(RUNS[name], angle)) for name in RUNS}
    assert frame["cumulative"].iloc[-1] == approx(
        sum(times * counted[run][2].sum() for run, times in weights().items())
    )
    assert frame["range"].iloc[0] == approx(max(ranges.max() for ranges, _, _ in counted.values()), rel=0.025)
    assert frame["endurance"].tolist() == approx(eurocode(71)(frame["range"].to_numpy(), 0))
    assert (frame["cycles"] / frame["endurance"]).sum() == approx(round_the_tube(eurocode(71)).max(), rel=3e-3)
    laminate = project.stress_collective("Spar")
    expected = worst_blade(0.02, goodman(10, 700, 500))
    assert (laminate["cycles"] * (laminate["range"] / 1000) ** 10).sum() == approx(expected, rel=0.01)


@pytest.mark.parametrize("years", [2, 25])
def test_the_wall_lasts_and_one_a_little_thinner_does_not(tmp_path, years):
    wall = tower(tmp_path, [WELD | {"Size_exponent": 0.2, "DFF": 2}]).wall(years=years)["thickness"].item()

    def life(wall):
        return 20 / 2 / round_the_tube(eurocode(71), max(wall / 0.025, 1) ** 0.2, wall=wall).max()

    assert life(wall - 2e-4) < years <= life(wall)


def test_what_has_no_wall_says_why(project):
    rows = project.edit(scf={"Weld": 100}).wall().set_index("detail")
    assert rows["thickness"].isna().all() and "No wall is thick enough" in rows.loc["Weld", "note"]
    assert worst_blade(0.01 * rows.loc["Plate", "stress_factor"], DNV_D) == approx(1, rel=3e-3)


def test_no_life_passes_while_a_run_is_missing_but_an_excess_stands(tmp_path):
    runs = {name: run for name, run in RUNS.items() if name != "dlc12_wsp18_wdir350"}
    project = tower(tmp_path, [WELD | {"SCF": 0.1}, PLATE | {"SCF": 5}], runs=runs)
    frame = project.damage()
    assert frame["verdict"].tolist() == ["exceeded", "no verdict"] and frame["exceeded"].tolist() == [True, None]
    assert frame[["life", "reference"]].isna().all(axis=1).tolist() == [False, True]
    assert "1 planned case has no usable run: DLC 12 at 18 m/s" in frame["problem"][1]
    assert "No wall is sized" in project.wall("Weld")["problem"].item()


def test_a_gap_in_one_load_withholds_every_verdict_and_is_left_out_only_where_it_is_used(tmp_path):
    spoilt = RUNS["dlc12_wsp06_wdir010"] | {"Fz": np.full(301, np.nan)}
    frame = tower(
        tmp_path,
        [WELD | {"SCF": 0.1}, SPAR],
        runs=RUNS
        | {"dlc12_wsp06_wdir010_s2": spoilt | {"B1": -spoilt["B2"], "B2": spoilt["B2"] * 0.9, "My": spoilt["Mx"]}},
    ).damage()
    assert column(frame, "detail", "verdict") == {"Weld": "no verdict", "Spar": "no verdict"}
    assert column(frame, "detail", "left_out") == {"Weld": 1, "Spar": 0}


def test_a_wind_beyond_the_runs_gives_no_pass(project):
    row = project.what_if(weibull=(30, 1.5)).damage("Spar").iloc[0]
    assert row["verdict"] == "no verdict" and "above the simulated bins" in row["problem"]


def test_a_diverged_run_gives_no_number(tmp_path):
    runs = RUNS | {
        "dlc12_wsp06_wdir010": RUNS["dlc12_wsp06_wdir010"] | {"My": 1e200 * RUNS["dlc12_wsp06_wdir010"]["Mx"]}
    }
    frame = tower(tmp_path, [WELD, SPAR], runs=runs).damage().set_index("detail")
    assert "dlc12_wsp06_wdir010 are too large to be real" in frame.loc["Weld", "problem"]
    assert frame["damage"].isna().to_dict() == {"Weld": True, "Spar": False}


@pytest.mark.parametrize(
    ("row", "message"),
    [
        (WELD | {"Curve": "DNV-Z"}, r"Details!B2 'DNV-Z': there is no such curve. The known ones are EN-160"),
        (WELD | {"Thickness": 2.5}, r"G2 '2.5': a wall of 2.5 m is thicker than the radius of 2 m"),
        (WELD | {"Thickness": 20}, r"G2 '20': .* if it is in mm, write 0.02"),
        (WELD | {"Diameter": 4000}, r"F2 '4000': 4000 m can only be millimetres. Lengths are in m: write 4\."),
        (WELD | {"Mx": "Speed"}, r"C2 'Speed': Speed is in rpm, but this takes a moment, in Nm, kNm or MNm"),
        (WELD | {"Fz": "My"}, r"E2 'My': My is in kN-m, but this takes a force"),
        (WELD | {"Mx": "Scaled"}, r"C2 'Scaled': Scaled has no unit"),
        (WELD | {"Mx": "Misnamed"}, r"C2 'Misnamed': Misnamed is in Nm in the Sensors sheet, but in kN-m in the runs"),
        (WELD | {"Mx": "My"}, r"D2 'My': this is the same load as Mx"),
        (WELD | {"My": "Blad"}, r"D2 'Blad': the Sensors sheet has no such sensor. Did you mean 'Blade'"),
        (WELD | {"My": None}, r"D2: a tube needs Mx, My, Diameter and Thickness, and My is blank"),
        (WELD | {"Curve": None}, r"B2: the row has no S-N curve"),
        (WELD | {"Frame": "tower"}, r"write ground, nacelle or rotor"),
        (WELD | {"Sensor": "Blade", "Factor": 1}, r"this is for a tube, but the row has a Sensor"),
        (PLATE | {"Factor": None}, r"give the stress in MPa for each unit of the sensor"),
        (PLATE | {"Size_exponent": 0.2}, r"the size effect needs the thickness"),
        (PLATE | {"M": 10}, r"DNV-D has its own slopes"),
        (PLATE | {"Curve": None, "Strength": 90, "M": 3}, r"give the cycles .* Add the column Cycles"),
        (SPAR | {"Compression": -500}, r"F2 '-500': a strength is above 0, in compression too"),
        (SPAR | {"Tension": 7e8}, r"Give it in MPa"),
        (SPAR | {"Tension": 60}, r"E2 '60': a cycle of Spar in dlc\w+ has a mean stress of [\d.]+ MPa, beyond"),
        (SPAR | {"Compression": 50}, r"F2 '50': a cycle of Spar in dlc\w+ has a mean stress of -[\d.]+ MPa, beyond"),
    ],
)
def test_a_wrong_row_gets_its_cell_and_leaves_the_others_standing(tmp_path, row, message):
    more = [{"Name": "Scaled", "Expression": "2 * Mx"}, {"Name": "Misnamed", "Nr": "B1", "Unit": "Nm"}]
    project = tower(tmp_path, [row, PLATE | {"Name": "Sound", "Factor": 0.001}], sensors=[*SENSORS, *more])
    wrong, sound = project.damage().to_dict("records")
    assert project.damage()["problem"].str.contains(f"^book.xlsx, .*{message}").tolist()[0]
    assert wrong["verdict"] == "no verdict" and np.isnan(wrong["damage"])
    assert sound["verdict"] == "ok" and sound["damage"] == close(worst_blade(0.001, DNV_D))
    assert project.check().query("severity == 'error'")["message"].str.contains(message).any()
    assert project.margins()["exceeded"].tolist() == [None, False]


def test_a_misspelt_column_gives_no_detail_a_life(tmp_path):
    frame = tower(tmp_path, [WELD | {"SFC": 2}, PLATE]).damage()
    assert frame["problem"].str.contains("H1 'SFC': no such column is read. Did you mean 'SCF'").all()


def test_two_rows_of_one_name(tmp_path):
    frame = tower(tmp_path, [PLATE, PLATE]).damage().set_index("detail")
    assert "another row has this name" in frame.loc["Plate (A3)", "problem"] and frame.loc["Plate", "damage"] > 0


def test_a_thick_wall_without_a_size_exponent_warns(tmp_path):
    rows = [
        WELD | {"Curve": "DNV-D", "Thickness": 0.04},
        WELD | {"Name": "Told", "Thickness": 0.04, "Size_exponent": 0},
    ]
    message = tower(tmp_path, rows).check().query("kind == 'size_effect'")["message"].item()
    assert "Weld is 40 mm thick" in message and "write 0.2, as the standard has" in message


def test_a_sheet_of_notes_under_that_name_changes_no_verdict(tmp_path):
    sensors = [{"Name": "My", "Nr": "My", "Fatigue": "x", "Allowed_DEL": 1e9}]
    project = tower(tmp_path, [{"Name": "Issued", "Date": "in May"}], sensors=sensors)
    assert project.margins()["exceeded"].tolist() == [False] and "error" not in set(project.check()["severity"])


def test_new_sheets_read_the_runs_only_for_themselves(tmp_path):
    Project(write_tower(tmp_path))
    [before] = (tmp_path / "res" / "stat").glob("*.h5")
    project = Project(write_tower(tmp_path, [WELD], runs={}))
    [added] = set((tmp_path / "res" / "stat").glob("*.h5")) - {before}
    assert {key.split()[0] for key in Segment(added).columns} == {"fingerprint", "tube"}
    assert project.damage()["damage"].item() == close(round_the_tube(eurocode(71)).max())
