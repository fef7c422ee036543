"""The example in the manual, installed as a package would be."""

import re
import sys
import tomllib
from pathlib import Path

import numpy as np
import pytest

from loadlens.core.formats import extension_rank, group_files, open_result, plugins, run_stem
from support.formats import everything, labels, refusal

MANUAL = (Path(__file__).parents[3] / "docs" / "plugins.md").read_text(encoding="utf-8")
BLOCKS = dict(re.findall(r"```(\w+)\n(.*?)```", MANUAL, re.S))


@pytest.fixture
def install(tmp_path, monkeypatch):
    [(group, entries)] = tomllib.loads(BLOCKS["toml"])["project"]["entry-points"].items()
    [(name, target)] = entries.items()
    module = target.partition(":")[0]

    def install(code=BLOCKS["python"], data=BLOCKS["text"]):
        (info := tmp_path / "example-1.0.dist-info").mkdir()
        (info / "METADATA").write_text("Name: example\nVersion: 1.0\n")
        (info / "entry_points.txt").write_text(f"[{group}]\n{name} = {target}\n")
        (tmp_path / f"{module}.py").write_text(code)
        (tmp_path / "run.rig").write_text(data)
        monkeypatch.syspath_prepend(tmp_path)
        plugins.installed.cache_clear()
        return tmp_path / "run.rig"

    yield install
    plugins.installed.cache_clear()
    sys.modules.pop(module, None)


def test_the_example_reads_its_file(install):
    series = open_result(install())
    assert labels(series) == [("Time", "s"), ("Thrust", "kN"), ("Torque", "kNm")]
    assert everything(series).tolist() == [[0, 0.05, 0.1], [410, 415.5, 408], [2900, 2950, 2925]]
    assert group_files(["run.RIG", "notes.md"]) == {"run.RIG": ("run.RIG",)}
    assert run_stem("run.rig") == "run"
    assert extension_rank("run.rig") < extension_rank("run.outb")


def test_infinity_from_a_plugin_is_missing(install):
    assert np.isnan(open_result(install(data=BLOCKS["text"].replace("410.0", "inf"))).read([1])[0, 0])


@pytest.mark.parametrize(
    ("part", "old", "new", "words"),
    [
        ("text", "415.5", "x", "run.rig cannot be read"),
        ("text", "RIG1 20", "RIG1 -20", "the time falls"),
        ("python", "import numpy", "import no_such_module", "plugin 'rig' (rig_format:FORMAT) does not load"),
        ("python", '(".rig",)', '".rig"', "a tuple of extensions"),
        ("python", "table[list(positions)]", "table[:1]", "a row for each channel"),
    ],
)
def test_faults_of_a_plugin_or_its_file(install, part, old, new, words):
    assert old in BLOCKS[part]
    changed = {**BLOCKS, part: BLOCKS[part].replace(old, new)}
    assert words in refusal(install(changed["python"], changed["text"]))
