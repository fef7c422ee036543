"""Pdap's statistic table."""

import h5py
import numpy as np
import pytest
from pytest import approx

from loadlens.core import InputError, export_stat, inspect, stat_table
from loadlens.dashboard.cli import main
from support.campaigns import LIFE, LOAD, STEADY, Mixed, damage, project_of, swing

RUN = "dlc12_wsp08_s1"


def read(path):
    """The columns by the layout of gtsdf, and the texts."""
    with h5py.File(path) as file:
        assert file.attrs["type"] == "General time series data format" and file.attrs["no_blocks"] == 1
        names = [name.decode("latin-1") for name in file["attribute_names"]]
        texts = {key: [text.decode() for text in file[key]] for key in ("filename", "name", "dlc")}
        return dict(zip(names, file["block0000/data"][:].T, strict=True)), texts


def test_the_columns_are_each_runs_statistics_and_give_the_lifetime_del(tmp_path, capsys):
    mixed = Mixed(tmp_path)
    with pytest.raises(SystemExit, match="0"):
        main(["export-stat", str(mixed.path), "-o", str(tmp_path / "out"), "--years", "25"])
    assert sorted(file.name for file in (tmp_path / "out").iterdir()) == ["Base.h5", "Blade.h5", "Mx.h5", "My.h5"]
    assert "My.h5" in capsys.readouterr().out
    columns, texts = read(tmp_path / "out" / "My.h5")
    slopes = [f"eqload m={m}" for m in (3, 4, 6, 8, 10, 12)]
    assert " ".join(columns) == f"filename name dlc wsp wdir min mean max std weight {' '.join(slopes)} Neq"
    assert sorted(texts["name"]) == sorted(mixed.runs)
    for row, run in enumerate(texts["name"]):
        own, signal, (dlc, wsp, wdir, _) = (
            {k: v[row] for k, v in columns.items()},
            mixed.runs[run]["My"],
            mixed.tags[run],
        )
        assert texts["filename"][int(own["filename"])] == f"{run}.outb"
        assert (own["dlc"], own["wsp"], own["wdir"], own["Neq"]) == approx((int(dlc), wsp, wdir, mixed.seconds[run]))
        statistics = [own[key] for key in ("min", "mean", "max", "std")]
        assert statistics == approx([signal.min(), signal.mean(), signal.max(), signal.std()], abs=0.02)
        assert own["weight"] == approx(mixed.weights(years=25).get(run, 0))
        assert own["eqload m=10"] == approx((damage(signal, 10) / mixed.seconds[run]) ** 0.1, rel=1e-4)
    total = columns["weight"] @ (columns["Neq"] * columns["eqload m=4"] ** 4)
    assert (total / 1e7) ** 0.25 == approx(mixed.lifetime_del("My", 4, years=25), rel=1e-4)
    assert inspect(tmp_path / "out" / "My.h5").set_index("channel")["unit"]["max"] == "kN"


def test_a_run_with_no_value_has_no_weight_and_an_excluded_one_no_row(tmp_path):
    runs = {f"dlc22b_wsp08_s{seed}": load for seed, load in enumerate([swing(5), [0, np.nan, 0], swing(7)], 1)}
    project = project_of(tmp_path, runs, [STEADY | {"DLC": "22b"}], [LOAD | {"M": 3.5}])
    export_stat(project.edit(runs={"dlc22b_wsp08_s3": False}), tmp_path / "out")
    columns, texts = read(tmp_path / "out" / "Load.h5")
    assert columns["weight"] == approx([6 * LIFE, 0]) and texts["dlc"] == ["22b", "22b"]
    assert columns["eqload m=3.5"] == approx([5 / 600 ** (1 / 3.5), np.nan], rel=1e-4, nan_ok=True)
    assert np.isnan([columns["dlc"], columns["wdir"]]).all()


def test_no_name_leads_outside_the_folder_or_onto_another(tmp_path):
    names = ["../up", "..", "a/b", "a%2Fb", r"C:\x", "NUL", "Bøj é", "é" * 150, "é" * 151]
    project = project_of(tmp_path, [RUN], sensors=[LOAD | {"Name": name} for name in names])
    before = set(tmp_path.rglob("*"))
    export_stat(project, tmp_path / "out")
    files = set(tmp_path.rglob("*")) - before - {tmp_path / "out"}
    assert {file.parent for file in files} == {tmp_path / "out"}
    assert {"%2E.%2Fup.h5", "C%3A%5Cx.h5", "%4EUL.h5", "Bøj é.h5"} < {file.name for file in files}
    assert sorted(h5py.File(file).attrs["name"] for file in files) == sorted(names)
    assert len({name.casefold() for name in stat_table.file_names(["Mx", "MX"])}) == 2


def test_only_its_own_files_are_replaced_and_a_failure_writes_none(tmp_path, monkeypatch):
    project, out = project_of(tmp_path, [RUN], sensors=[LOAD, LOAD | {"Name": "Twin"}]), tmp_path / "out"
    export_stat(project, out, "Load")
    export_stat(project.what_if(years=10), out, "Load")
    assert read(out / "Load.h5")[0]["weight"] == approx([3 * LIFE])
    (out / "Twin.h5").write_bytes(b"a result")
    with pytest.raises(InputError, match="export-stat did not write it"):
        export_stat(project, out)

    def table(_, sensor):
        if sensor.name == "Twin":
            raise OSError(28, "No space left on device")
        return b"whole"

    monkeypatch.setattr(stat_table, "_table", table)
    with pytest.raises(InputError, match="No space"):
        export_stat(project, tmp_path / "full")
    assert not list((tmp_path / "full").iterdir()) and (out / "Twin.h5").read_bytes() == b"a result"


@pytest.mark.parametrize(
    ("sensor", "loads", "message"),
    [
        (LOAD | {"Lult": 100}, [110.0, 120.0, 110.0], "a mean of 115 in dlc12_wsp08_s2"),
        (LOAD | {"Nr": None, "Expression": "M*1e30"}, swing(10), "dlc12_wsp08_s2 are too large"),
    ],
)
def test_the_worst_run_is_never_dropped_for_having_no_damage_sum(tmp_path, sensor, loads, message):
    project = project_of(tmp_path, {RUN: swing(1e-9), "dlc12_wsp08_s2": loads}, sensors=[sensor])
    with pytest.raises(InputError, match=message):
        export_stat(project, tmp_path / "out")
    assert not list(tmp_path.glob("out/*"))
