import re
import runpy
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import rainflow
from pytest import approx
from weio.flex_out_file import FLEXOutFile
from weio.hawc2_dat_file import HAWC2DatFile

from loadlens.core import InputError, Recording, convert
from support import formats

READERS = {
    "csv": (".csv", pd.read_csv),
    "hawc2-ascii": (".sel", lambda path: HAWC2DatFile(str(path)).toDataFrame()),
    "hawc2-binary": (".sel", lambda path: HAWC2DatFile(str(path)).toDataFrame()),
    "flex": (".int", lambda path: FLEXOutFile(str(path)).toDataFrame()),
}


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("format", READERS)
def test_other_programs_read_a_saved_subset(record, tmp_path, format):
    suffix, read = READERS[format]
    edited = record({"a [m]": np.arange(10), "b [kN]": np.arange(10) ** 2}, step=0.5).derive("c", "b - a")
    files = edited.save(tmp_path / f"out/part{suffix}", format, channels=["c", "Time", "a"], start=1, end=2.5)
    frame = read(files[0])
    assert approx(np.array([[2, 6, 12, 20], [2, 3, 4, 5]]), abs=1e-3) == frame.values[:, -2:].T
    assert Recording(files[0]).series().to_dict("list") == {
        "Time": approx([1, 1.5, 2, 2.5]),
        "c": approx([2, 6, 12, 20], abs=1e-3),
        "a": approx([2, 3, 4, 5], abs=1e-3),
    }


def test_no_source_is_ever_overwritten(record, tmp_path):
    source = formats.hawc2_binary(tmp_path / "a.sel")
    joined = record([1, 2]).join(record([3, 4]))
    (tmp_path / "link.csv").symlink_to(tmp_path / "run1.csv")
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    targets = [(Recording(source), "a.dat"), (joined, "run1.csv"), (joined, "run2.csv"), (joined, "link.csv")]
    for recording, name in targets:
        with pytest.raises(InputError, match="source's own file"):
            recording.save(tmp_path / name, overwrite=True)
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_a_sources_partner_in_capitals_is_safe_too(tmp_path):
    source = formats.hawc2_binary(tmp_path / "a.sel").rename(tmp_path / "a.SEL")
    (tmp_path / "a.dat").rename(tmp_path / "a.DAT")
    with pytest.raises(InputError, match="source's own file"):
        Recording(source).save(tmp_path / "a.sel", overwrite=True)
    with pytest.raises(InputError, match="source's own file"):
        convert(source, tmp_path / "a.sel", overwrite=True)


def test_another_file_is_overwritten_on_request(record, tmp_path):
    recording, target = record([1, 2]), tmp_path / "b.csv"
    target.write_text("mine")
    with pytest.raises(InputError, match="overwrite=True"):
        recording.save(target)
    recording.save(target, overwrite=True)
    assert target.read_text() == "Time [s],x [kN]\n0.0,1.0\n1.0,2.0\n"


def test_a_format_with_one_time_step_refuses_gaps(record, tmp_path):
    with pytest.raises(InputError, match="uneven time steps"):
        record([1, 2, 3, 4]).drop("x", 2, 2).save(tmp_path / "b.int")


def test_the_example_in_the_docs(tmp_path, monkeypatch):
    page = (Path(__file__).parents[3] / "docs/recordings.md").read_text(encoding="utf-8")
    (tmp_path / "example.py").write_text("".join(re.findall(r"```python\n(.*?)```", page, re.DOTALL)), encoding="utf-8")
    monkeypatch.chdir(tmp_path)
    names = runpy.run_path("example.py")
    saved = pd.read_csv("tower.csv")
    damage = sum(n * size**4 for size, n in rainflow.count_cycles(saved["Smooth [kN-m]"]))
    assert names["dels"].set_index("key")["del_m4"]["Smooth"] == approx((damage / 500) ** 0.25)
    assert names["again"].history == names["edited"].history
