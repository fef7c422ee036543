"""Extremes, simultaneous loads, margins and stations."""

import numpy as np
import pytest
from pytest import approx

from loadlens.core import InputError
from support.campaigns import LIFE, LOAD, STEADY, column, project_of, swing

STORM = {"DLC": "61", "Load": "U", "PSF": 1.5, "WSP": 50}
EIGHT = ["Fx", "Fy", "Fz", "Fres", "Mx", "My", "Mz", "Mres"]


def test_extremes_are_the_envelope_of_the_channels_in_the_ultimate_runs(mixed):
    loads = [
        (psf * value, run, blade, sample * mixed.seconds[run] / 200, psf)
        for run, psf in mixed.psf.items()
        for blade in mixed.BLADES
        for sample, value in enumerate(mixed.runs[run][blade])
    ]
    row = mixed.project.extremes("Blade").iloc[0]
    for kind, expected in (("min", min(loads)), ("max", max(loads))):
        assert [row[f"{name}{kind}"] for name in ("", "run_", "channel_", "t_", "psf_")] == approx(expected)


def test_without_psf_the_governing_run_is_chosen_again(tmp_path):
    runs = {"dlc61_wsp50": swing(10), "dlc62_wsp50": swing(12), "dlc12_wsp08": swing(99)}
    rows = [STORM, STORM | {"DLC": "62", "PSF": 1.1}, STEADY | {"Load": "F"}]
    project = project_of(tmp_path, runs, rows, [LOAD, LOAD | {"Name": "Speed", "NoPSF": "x"}])
    factored, plain = [15, "dlc61_wsp50", 1.5], [12, "dlc62_wsp50", 1]
    assert project.extremes()[["max", "run_max", "psf_max"]].to_numpy().tolist() == [factored, plain]
    assert project.extremes(psf=False)[["max", "run_max", "psf_max"]].to_numpy().tolist() == [plain, plain]
    assert column(project.extremes("Load", by="run"), "dlc", "max") == approx({"61": 15, "62": 13.2})
    by_dlc = project.extremes("Load", by="dlc").query("kind == 'max'")
    assert by_dlc[["dlc", "share", "rank"]].to_numpy().tolist() == [["61", 1, 1], ["62", approx(0.88), 2]]


def test_of_equal_values_the_first_counts(tmp_path):
    runs = dict.fromkeys(["dlc13_wsp50", "dlc61_wsp50_s2", "dlc61_wsp50_s1"], (0, 5, 0, 5))
    row = project_of(tmp_path, runs, [STORM, STORM | {"DLC": "13"}]).extremes().iloc[0]
    assert row[["run_min", "t_min", "run_max", "t_max"]].tolist() == ["dlc61_wsp50_s1", 0, "dlc61_wsp50_s1", 200]


@pytest.mark.parametrize(
    ("cells", "level"),
    [
        ({}, 9),
        ({"Characteristic": "mean"}, 6),
        ({"Load": "U_mw"}, 6),
        ({"Characteristic": "mean", "Group": "wsp"}, 14 / 3),
        ({"Characteristic": "mean", "Group": "dlc"}, 36 / 9),
        ({"Characteristic": "upper_half"}, 9),
        ({"Load": "U_umw", "Group": "wsp"}, 6.5),
        ({"Characteristic": "upper_half", "Group": "dlc"}, 29 / 5),
    ],
)
def test_characteristic_values(tmp_path, cells, level):
    """The directions are cases of their own, although the row lists none and gives them no distribution."""
    cases = {"wsp10_wdir0": [1, 2, 3, 4], "wsp10_wdir8": [6, 6], "wsp20_wdir0": [9, 1], "wsp20_wdir8": [4]}
    runs = {f"dlc61_{case}_s{i}": [-x, x, 0] for case, sizes in cases.items() for i, x in enumerate(sizes)}
    row = STORM | {"WSP": "10/20", "Wdir": None, "Wdir_dist": None} | cells
    assert project_of(tmp_path, runs, [row]).extremes()[["min", "max"]].iloc[0].tolist() == approx(
        [-1.5 * level, 1.5 * level]
    )


def test_the_upper_half_of_minima(tmp_path):
    runs = {f"dlc61_wsp50_s{size}": swing(-size) for size in (1, 2, 3, 4)}
    assert project_of(tmp_path, runs, [STORM | {"Load": "U_umw"}]).extremes(psf=False)["min"][0] == -3.5


@pytest.mark.parametrize("psf", [True, False])
def test_the_extreme_load_table(mixed, psf):
    instants = []
    for run, factor in mixed.psf.items():
        own, factor = mixed.runs[run], factor if psf else 1
        own = own | {"Fres": np.hypot(own["Fx"], own["Fy"]), "Mres": np.hypot(own["Mx"], own["My"])}
        instants += [[run, factor, *(factor * own[name][i] for name in EIGHT)] for i in range(201)]
    table = mixed.project.extreme_table("Base", psf=psf).set_index(["component", "kind"])
    assert table.index.tolist() == [(name, kind) for name in EIGHT for kind in ("max", "min")]
    for (name, kind), row in table.iterrows():
        expected = {"max": max, "min": min}[kind](instants, key=lambda own, name=name: own[2 + EIGHT.index(name)])
        assert row[["run", "psf", *EIGHT]].tolist() == approx(expected)


@pytest.fixture
def averaged(tmp_path):
    """The mean of the maxima of M is 30, and the second run's 20 is nearest to it."""
    runs = {
        f"dlc61_wsp50_s{seed}": {"M": swing(size), "N": [9, seed, 9], "Pitch": [0, 10 * seed, 0]}
        for seed, size in ((1, 10), (2, 20), (3, 60))
    }
    sensors = [
        LOAD,
        LOAD | {"Name": "Other", "Nr": "N"},
        {"Name": "Pitch", "Nr": "Pitch", "NoPSF": "x"},
        {"Name": "Base", "Nr": "(M, N, N, N, N, N)", "ExtremeLoad": "x"},
    ]
    return project_of(tmp_path, runs, [STORM | {"Load": "U_mw"}], sensors)


def test_an_averaged_row_is_the_nearest_runs_scaled(averaged):
    row = averaged.extreme_table("Base").iloc[0]
    assert row[["run", "psf", "Fx", "Fy", "time"]].tolist() == approx(["dlc61_wsp50_s2", 1.5, 45, 4.5, 300])
    row = averaged.contingency(["Load", "Other"]).iloc[0]
    assert row[["run", "psf", "Load", "Other", "time"]].tolist() == approx(["dlc61_wsp50_s2", 1.5, 45, 4.5, 300])


def test_an_angle_beside_a_load_takes_no_factor_at_all(averaged):
    rows = averaged.contingency(["Load", "Pitch"]).query("kind == 'max'")
    assert rows[["psf", "Load", "Pitch"]].to_numpy() == approx(np.array([[1.5, 45, 20], [1.5, 30, 20]]))
    assert averaged.contingency(["Pitch"])["psf"].tolist() == [1, 1]
    assert set(averaged.envelope("Pitch", "Load")["psf"]) == {1.5}


def test_a_contingency_table_follows_the_same_blade(tmp_path):
    run = {"A1": [0, 1, 0], "A2": [0, 5, -1], "B1": [0, 70, 0], "B2": [0, 20, 3], "C": [0, -90, 0]}
    channels = {"Flap": "(A1, A2)", "Edge": "(B1, B2)", "Three": "(A1, B1, C)"}
    project = project_of(tmp_path, {"dlc61_wsp50": run}, [STORM], [{"Name": k, "Nr": v} for k, v in channels.items()])
    table = project.contingency(list(channels), psf=False)
    assert table[list(channels)].to_numpy().tolist()[:3] == [[5, 20, -90], [-1, 3, 0], [1, 70, -90]]


def test_a_contingency_table_says_when_its_run_has_gone(averaged, tmp_path):
    (tmp_path / "res/dlc61_wsp50_s2.outb").unlink()
    row = averaged.contingency(["Load", "Other"]).iloc[0]
    assert row[["Load", "Other"]].tolist() == approx([45, np.nan], nan_ok=True)
    assert "dlc61_wsp50_s2.outb has gone" in row["problem"]


def test_what_cannot_be_given_says_why(mixed):
    with pytest.raises(InputError, match="Sensors so marked: Base"):
        mixed.project.extreme_table("Mx")
    calm = mixed.project.edit(dlcs={"41": False, "61": False})
    for by in (None, "dlc"):
        assert "DLC with U under Load" in calm.extremes(by=by)["problem"][0]
    with pytest.raises(InputError, match="DLC with U under Load"):
        calm.extreme_table("Base")


def test_margins_are_live_and_worst_first(tmp_path):
    load = 40 * (0.5 * LIFE * 6 / 1e7) ** 0.25
    sensors = [
        LOAD | {"Allowed_DEL": load / 0.9, "Allowed_min": -30, "Allowed_max": 40},
        {"Name": "Gap", "Expression": "M + 14", "NoPSF": "x", "Allowed_min": 5},
        LOAD | {"Name": "Free"},
    ]
    project = project_of(tmp_path, {"dlc12_wsp08": [-10, 30, -10]}, [STEADY | {"PSF": 1.5, "DLC_dist": 50}], sensors)
    found = project.margins()
    assert found[["sensor", "quantity", "exceeded"]].to_numpy().tolist() == [
        ["Gap", "min", True],
        ["Load", "max", True],
        ["Load", "del", False],
        ["Load", "min", False],
    ]
    assert found["value"].tolist() == approx([4, 45, load, -15])
    assert found["utilisation"].tolist() == approx([1.2, 1.125, 0.9, 0.5])
    assert found["coverage"].tolist() == approx([np.nan, np.nan, 0.5, np.nan], nan_ok=True)
    later = project.what_if(years=320).edit(psf={"12": 1}).margins()
    assert later["utilisation"].tolist() == approx([1.8, 1.2, 0.75, 1 / 3])


def test_a_limit_of_zero_is_exceeded_without_a_utilisation(tmp_path):
    sensors = [LOAD | {"Allowed_min": 0, "Allowed_max": 5}]
    found = project_of(tmp_path, {"dlc12_wsp08": [-1, 5, 0]}, sensors=sensors).margins()
    assert found["exceeded"].tolist() == [True, False]
    assert found["utilisation"].tolist() == approx([np.nan, 1], nan_ok=True)


def test_stations_run_along_the_component_with_their_governing_dlc(tmp_path):
    runs = {"dlc12_wsp08": {"M": swing(10), "N": swing(2)}, "dlc41_wsp08": {"M": swing(9), "N": swing(40)}}
    tower = LOAD | {"Component": "Tower", "M": 1}
    sensors = [tower | {"Name": "Top", "Nr": "N", "Station": 90}, tower | {"Name": "Foot", "Station": 0}, LOAD]
    project = project_of(tmp_path, runs, [STEADY, STEADY | {"DLC": "41", "WSP_dist": "#5000"}], sensors)
    found = project.stations().query("quantity != 'min'")
    assert found[["quantity", "station", "dlc"]].to_numpy().tolist() == [
        ["del", 0, "12"],
        ["del", 90, "41"],
        ["max", 0, "12"],
        ["max", 90, "41"],
    ]
    assert found["value"].tolist() == approx([(LIFE * 60 + 9e5) / 1e7, (LIFE * 12 + 40e5) / 1e7, 10, 40])
    assert found["coverage"].iloc[0] == approx(1 + 1e5 / 6 / LIFE)
