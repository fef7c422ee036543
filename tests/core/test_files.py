"""`inspect`, `convert` and `init_workbook`."""

import json
import re

import numpy as np
import pytest
from pytest import approx

from loadlens.core import InputError, Project, convert, init_workbook, inspect
from support import DATA
from support.campaigns import column, damage, swing, wind_probability, write_run
from support.results import write_out, write_outb

CASES = json.loads((DATA / "cases/expected.json").read_text(encoding="utf-8"))
FIGURES = ["min", "mean", "max", "std"]


@pytest.fixture
def run(tmp_path):
    channels = {"Yaw": [350, 10, 350, 10, 350], "M": [-10, 10, 9.7, 10, 1]}
    return write_outb(tmp_path / "run.outb", [5, 6, 7, 8, 9], channels, {"Yaw": "deg", "M": "kN"})


def test_inspect_is_arithmetic_even_for_angles(run):
    frame = inspect(run, m=[1, 2.5]).set_index("channel")
    assert frame.loc["Yaw", ["nr", "unit", "samples", "t0", "t_end"]].tolist() == [2, "deg", 5, 5, 9]
    assert frame.loc["Yaw", FIGURES].tolist() == approx([10, 214, 350, 340 * 0.24**0.5])
    expected = [(sum(size**m for size in (0.3, 0.3, 20, 9)) / 2 / 4) ** (1 / m) for m in (1, 2.5)]
    assert frame.loc["M", ["del_m1", "del_m2.5"]].tolist() == approx(expected)


def test_inspect_takes_long_files_a_few_channels_at_a_time(tmp_path):
    samples = 2**20
    channels = {f"C{size}": np.linspace(0, size, samples) for size in range(1, 6)}
    frame = inspect(write_outb(tmp_path / "long.outb", np.linspace(0, 0.5, samples), channels))
    assert frame.tail(5)[["max", "del_m4"]].to_numpy() == approx(np.repeat(np.arange(1, 6), 2).reshape(5, 2))


def test_one_sample_has_no_del(tmp_path):
    row = inspect(write_out(tmp_path / "one.out", [0], {"M": [3]})).iloc[-1]
    assert row[["mean", "del_m4"]].tolist() == approx([3, np.nan], nan_ok=True)


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["file"])
def test_inspect_on_awkward_files(case):
    path, mentions = DATA / "cases" / case["file"], case["message_mentions"]
    if case["expect"] == "refused":
        with pytest.raises(InputError) as refusal:
            inspect(path)
        assert any(word in str(refusal.value).lower() for word in mentions)
        return
    frame = inspect(path)
    told = " ".join(frame.attrs["warnings"]).lower()
    assert any(word in told for word in mentions) == (case["expect"] == "reads_with_warning")
    assert frame[["samples", "t0", "t_end"]].iloc[0].tolist() == approx([case["samples"], case["t0"], case["t_end"]])
    free = frame
    for expected in case["channels"]:  # A name that holds a blank or a bracket is listed by its first word.
        row = free[free["channel"].str.match(rf"{re.escape(expected['name'])}(?:$|[ (])")].iloc[0]
        free, size = free.drop(row.name), max(-expected["min"], expected["max"])
        assert row[FIGURES[:3]].tolist() == approx([expected[name] for name in FIGURES[:3]], abs=1e-6 * size)
        assert row[["del_m4", "del_m10"]].tolist() == approx([expected["del_m4"], expected["del_m10"]], rel=1e-6)
    assert all(name.lower() in told for name in frame["channel"][frame["del_m4"].isna()])


@pytest.mark.parametrize(("name", "to"), [("a.csv", None), ("a.sel", None), ("a.sel", "hawc2-ascii"), ("a.int", None)])
def test_convert_keeps_the_series(run, name, to):
    assert convert(run, run.with_name(name), to=to) == []
    row = inspect(run.with_name(name)).set_index("channel").loc["M"]
    assert row[["unit", "samples", "t0", "t_end"]].tolist() == ["kN", 5, 5, 9]
    assert row[FIGURES[:3]].tolist() == approx([-10, 4.14, 10], rel=1e-3)


def test_convert_overwrites_only_when_told_and_never_its_source(run):
    taken = run.with_name("a.dat")
    taken.write_text("mine")
    with pytest.raises(InputError, match=r"a\.dat exists"):
        convert(run, run.with_name("a.sel"))
    assert taken.read_text() == "mine"
    convert(run, run.with_name("a.sel"), overwrite=True)
    written = taken.read_bytes()
    with pytest.raises(InputError, match="source's own file"):
        convert(run.with_name("a.sel"), taken, to="hawc2-ascii", overwrite=True)
    assert taken.read_bytes() == written


def test_convert_never_renames_the_channels_of_other_flex_files(run):
    other = write_outb(run.with_name("other.outb"), [0, 1, 2], {"Thrust": swing(1)})
    convert(run, run.with_name("a.int"))
    with pytest.raises(InputError, match="lists other channels"):
        convert(other, run.with_name("b.int"), overwrite=True)
    assert inspect(run.with_name("a.int"))["channel"].tolist()[-2:] == ["Yaw", "M"]


def test_convert_passes_on_the_sources_warnings(tmp_path):
    (warning,) = convert(DATA / "cases/killed_run.out", tmp_path / "a.csv")
    assert "truncated" in warning


@pytest.mark.parametrize(
    "name", ["DLC12/dlc12_wsp{:02}_s{}", "DLC1p2_{}mps_seed{}", "1.2/ws{:02}_seed{}", "production/case{1}{0}"]
)
def test_init_gives_a_workbook_with_the_right_del(tmp_path, name):
    total = 0
    for wsp in (6, 10):
        for seed in (1, 2):
            channels = {"Wind1VelX": [wsp] * 3, "TwrBsMyt": swing(wsp + seed)}
            write_run(tmp_path, name.format(wsp, seed), channels, units={"Wind1VelX": "m/s", "TwrBsMyt": "kN-m"})
            total += wind_probability(wsp - 2, wsp + 2) * 20 * 8760 * 6 / 2 * damage(channels["TwrBsMyt"], 4)
    assert init_workbook(tmp_path / "res", tmp_path / "books/first.xlsx")
    project = Project(tmp_path / "books/first.xlsx")
    assert project.fatigue()["del"].tolist() == approx([(total / 1e7) ** 0.25])
    assert project.check()["kind"].tolist() == ["question"] * name.startswith("production") + ["coverage"]


def test_init_is_not_misled_by_crashed_runs_and_other_files(tmp_path):
    for wsp in (6, 10):
        write_run(tmp_path, f"dlc12_wsp{wsp:02}_s2", {"TwrBsMyt": swing(wsp)}, units={"TwrBsMyt": "kN-m"})
    (tmp_path / "res/dlc12_wsp06_s1.outb").write_bytes(b"")
    write_run(tmp_path, "dlc12_wsp06_s0", {"RootMyb1": swing(1)}, units={"RootMyb1": "kN-m"})
    (tmp_path / "res/controller.csv").write_text("time,gain\n0,1\n1,2\n")
    init_workbook(tmp_path / "res", tmp_path / "first.xlsx")
    project = Project(tmp_path / "first.xlsx")
    assert project.sensors()["channels"].tolist() == ["TwrBsMyt"]
    assert column(project.weights(), "run", "status")["dlc12_wsp06_s1"] == "unreadable"


def test_init_refuses_what_it_cannot_do(tmp_path, run):
    (tmp_path / "taken.xlsx").write_text("mine")
    (tmp_path / "empty").mkdir()
    run.write_bytes(b"")
    for folder, name, message in [
        (".", "taken.xlsx", "never overwrites"),
        (".", "new.ods", "written as .xlsx"),
        ("empty", "new.xlsx", "holds no result files"),
        ("absent", "new.xlsx", "is not a folder"),
        (".", "new.xlsx", "None of the result files"),
    ]:
        with pytest.raises(InputError, match=message):
            init_workbook(tmp_path / folder, tmp_path / name)
    assert [path.read_text() for path in tmp_path.glob("*.xlsx")] == ["mine"]


@pytest.mark.parametrize(
    "folder", ["openfast/dlc1p1", "workbooks/res", "hawc2/binary", "hawc2/ascii", "flex/v0", "bladed/binary", "gtsdf"]
)
def test_init_on_real_folders_builds(corpus, tmp_path, folder):
    guesses = " ".join(init_workbook(corpus / folder, tmp_path / "first.xlsx"))
    project = Project(tmp_path / "first.xlsx", store=tmp_path / "store")
    assert all(run in guesses for run in project.check().query("kind == 'unclaimed'")["run"])
    assert project.fatigue()["del"].max() > 0


def test_a_diverged_channel_gets_its_del_and_a_warning(tmp_path):
    """Two half cycles of 1e34 in 4 s; the others are lost beside them."""
    (path := tmp_path / "run.csv").write_text("Time,Mx,My\n0,0,0\n1,1,1\n2,0,0\n3,1e34,1\n4,0,0\n")
    frame = inspect(path)
    assert frame["del_m10"].tolist()[1:] == approx([1e34 / 4**0.1, 0.5**0.1])
    [warning] = frame.attrs["warnings"]
    assert "channel 2, Mx, has diverged from 3 s and reaches 1e+34" in warning
