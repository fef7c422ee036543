"""What-ifs, edits, saved workbooks, single runs and the life of a store, through the public API."""

import io
import json
import re
import runpy
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from loadlens.core import InputError, NotStoredError, Project
from support import DATA
from support.campaigns import LIFE, LOAD, STEADY, Mixed, column, project_of, swing, write_campaign, write_run

ONE, TWO = "dlc12_wsp08_s1", "dlc12_wsp08_s2"
SEED = "dlc12_wsp14_wdir000_s1"

#: Every result that the store alone gives.
RESULTS = [
    *((name, {}) for name in ("sensors", "wind_bins", "weights", "statistics", "margins", "stations")),
    *(("fatigue", {"by": by}) for by in (None, "dlc", "wsp", "bin", "run", "channel")),
    *(("extremes", {"by": by}) for by in (None, "dlc", "run")),
    *(("uncertainty", {"by": by}) for by in (None, "bin")),
    *((name, {"sensor": "Blade"}) for name in ("run_statistics", "markov", "collective", "ldd")),
    ("ldd", {"sensor": "Blade", "by": "wsp"}),
    ("extreme_table", {"sensor": "Base"}),
    ("rose", {"x": "Mx"}),
    ("envelope", {"x": "Mx"}),
]


@pytest.fixture(scope="module")
def mixed(tmp_path_factory):
    return Mixed(tmp_path_factory.mktemp("mixed"))


def results(project, without=()):
    frames = (getattr(project, name)(**options) for name, options in RESULTS)
    return [frame.drop(columns=list(without), errors="ignore") for frame in frames]


def assert_same(first, second):
    for one, other in zip(first, second, strict=True):
        pd.testing.assert_frame_equal(one, other, rtol=1e-9)


def test_edits_give_the_numbers_worked_by_hand(mixed):
    project = mixed.project.edit(share={"1.2": 0.45}, m={"my": 3}, runs={SEED: False}).what_if(years=10)
    project = project.edit(dlcs={"DLC41": False}, psf={"61": 2}, neq={"My": 100})
    damage = {run: value / 2 for run, value in mixed.damage("My", 3, years=10).items() if run.startswith("dlc12")}
    damage[SEED], damage["dlc12_wsp14_wdir000_s2"] = 0, 2 * damage["dlc12_wsp14_wdir000_s2"]
    row = project.fatigue("My").iloc[0]
    assert row[["del", "change"]].tolist() == approx([(sum(damage.values()) / 100) ** (1 / 3), 0.5 ** (1 / 3) - 1])
    storms = [own["My"].max() for run, own in mixed.runs.items() if run.startswith("dlc61")]
    assert project.extremes("My")["max"][0] == approx(2 * max(storms))
    assert column(project.dlcs(), "dlc", "included") == {"12": True, "41": False, "61": True}


@pytest.mark.parametrize(
    ("settings", "edits"),
    [
        ({"weibull": (7.5, 1.7), "years": 1000, "psf_fatigue": 1.2, "fold_tails": True}, {}),
        ({"renormalise": True, "rainflow": "windap"}, {"runs": {SEED: False, "dlc61_wsp50_wdir010_s1": False}}),
        ({}, {"share": {"12": 0.333}, "psf": {"41": 1, "61": 1.7}, "m": {"Blade": 3.5, "My": 30}, "neq": {"Mx": 1234}}),
        ({}, {"dlcs": {"41": False}, "lult": {"Blade": 5000}}),
        ({}, {"share": {"12": 0}}),
    ],
)
def test_a_saved_workbook_gives_the_same_numbers_and_the_original_stays(mixed, tmp_path, settings, edits):
    before, original = results(mixed.project), mixed.path.read_bytes()
    changed = mixed.project.what_if(**settings).edit(**edits)
    changed.save_workbook(tmp_path / "copy.xlsx")
    saved = Project(tmp_path / "copy.xlsx")
    assert_same(*(results(project, ["reference", "change"]) for project in (changed, saved)))
    assert saved.settings == changed.settings
    assert saved.check()["kind"].tolist() == changed.check()["kind"].tolist()
    assert_same(before, results(mixed.project))
    assert mixed.path.read_bytes() == original


def test_edits_can_be_taken_back(mixed):
    edited = mixed.project.edit(dlcs={"41": False}, runs={SEED: False}, share={"12": 0.1})
    assert edited.fatigue()["coverage"][0] < 0.1
    assert_same(results(edited.edit(dlcs={"41": True}, runs={SEED: True}, share={"12": 0.9})), results(mixed.project))


@pytest.mark.parametrize("spelt", ["{}", "a/{}", "A\\{}.outb", "{}.out"])
@pytest.mark.parametrize("name", ["dlc12_wsp08_s{}", "dlc12_wsp08.seed{}"])
def test_a_saved_copy_finds_a_runs_row_however_it_is_spelt(tmp_path, name, spelt):
    one, two, three = (name.format(seed) for seed in (1, 2, 3))
    rows = [{"file": spelt.format(one), "exclude": "x"}, {"file": spelt.format(two), "dlc": 12}]
    project, copy = project_of(tmp_path, [f"a/{run}" for run in (one, two, three)], Runs=rows), io.BytesIO()
    project.edit(runs={one: True, two: False, three: False}).save_workbook(copy)
    (tmp_path / "copy.xlsx").write_bytes(copy.getvalue())
    assert Project(tmp_path / "copy.xlsx").weights()["hours"].tolist() == approx([LIFE, 0, 0])


def test_a_saved_copy_keeps_the_share_of_a_dlc_whose_count_gives_way_to_probabilities(tmp_path):
    row = {"DLC": "12", "Load": "F", "WSP": 8, "WSP_dist": 100, "Wdir": 0, "Wdir_dist": "#5"}
    project = project_of(tmp_path, ["dlc12_wsp08_wdir0"], [row], Runs=[{"file": "dlc12_wsp08_wdir0", "probability": 1}])
    project.edit(share={"12": 0.1}).save_workbook(tmp_path / "copy.xlsx")
    assert Project(tmp_path / "copy.xlsx").weights()["hours"].tolist() == approx([0.1 * LIFE])


def test_a_what_if_is_not_saved_where_other_cells_would_change_with_it(tmp_path):
    project = project_of(tmp_path, [ONE], sensors=[LOAD | {"NeqL": "Lifetime*1e6"}], variables={"lifetime": 20})
    with pytest.raises(InputError, match="other cells compute with lifetime"):
        project.what_if(years=40).save_workbook(tmp_path / "copy.xlsx")
    project.what_if(psf_fatigue=1.1).save_workbook(tmp_path / "copy.xlsx")
    assert Project(tmp_path / "copy.xlsx").sensors()["neq"].tolist() == [2e7]


def test_what_cannot_be_saved_is_refused(tmp_path):
    project = project_of(tmp_path, [ONE], [STEADY | {"WSP_dist": "Rayleigh", "WSP_edges": "7..9"}])
    with pytest.raises(InputError, match="never changes your workbook"):
        project.save_workbook(tmp_path / "book.xlsx")
    with pytest.raises(InputError, match="Rayleigh or Table cells"):
        project.what_if(weibull=(9, 3)).save_workbook(tmp_path / "copy.xlsx")
    assert not (tmp_path / "copy.xlsx").exists()


@pytest.mark.parametrize(
    ("method", "arguments", "message"),
    [
        ("what_if", {"weibull": (0, 2)}, "Weibull A is 0, but must be a number from 0.1 to 200"),
        ("what_if", {"weibull": (9, np.nan)}, "Weibull k is nan"),
        ("what_if", {"weibull": 9}, "must be two numbers"),
        ("what_if", {"years": "20"}, "years is '20'"),
        ("what_if", {"years": 1001}, "years is 1001"),
        ("what_if", {"fold_tails": "no"}, "fold_tails is 'no'"),
        ("what_if", {"rainflow": "exact"}, "one of: astm, windap"),
        ("edit", {"share": {"12": 90}}, "share is 90"),
        ("edit", {"share": {"41": 0.5}}, "DLC 41 has no share"),
        ("edit", {"psf": {"99": 1}}, "no DLC '99'. It has 12, 41, 61"),
        ("edit", {"m": {"Blad": 4}}, "Did you mean 'Blade'"),
        ("edit", {"m": {"Blade": 31}}, "m is 31"),
        ("edit", {"runs": {SEED + "x": False}}, f"Did you mean '{SEED}'"),
        ("edit", {"runs": {SEED: "no"}}, f"{SEED} is 'no', but must be one of: True, False"),
        ("edit", {"dlcs": {"12": "no"}}, "DLC 12 is 'no', but must be one of: True, False"),
        ("fatigue", {"m": [4, -1]}, "m is -1"),
        ("fatigue", {"by": "wave"}, "by is 'wave', but must be one of: dlc, wsp, bin, run, channel, wdir, s"),
        ("ldd", {"sensor": "My", "bins": 2.5}, "whole number"),
        ("series", {"run": SEED}, "Name a sensor or some channels"),
        ("series", {"run": SEED, "channels": ["Nope"]}, "no channel is named 'Nope'"),
    ],
)
def test_a_wrong_argument_gets_one_clear_message(mixed, method, arguments, message):
    with pytest.raises(InputError, match=message):
        getattr(mixed.project, method)(**arguments)


@pytest.mark.parametrize(
    ("name", "options"), [own for own in RESULTS if own[0] in ("fatigue", "extremes", "uncertainty")]
)
def test_no_sensors_give_an_empty_table(mixed, name, options):
    none, some = (getattr(mixed.project, name)(sensors, **options) for sensors in ([], ["My"]))
    assert none.empty
    assert list(none) == [name for name in some if name not in ("wdir", "s")]


def test_changing_a_frame_changes_no_later_result(mixed):
    before = [frame.copy() for frame in results(mixed.project)]
    for frame in results(mixed.project):
        for name in frame.select_dtypes(float):
            frame.loc[:, name] = -1.0
    assert_same(before, results(mixed.project))


def test_a_runs_series_and_channels(mixed):
    series = mixed.project.series(SEED, "Blade", channels=["fx", 9])
    assert list(series) == ["B1", "B2", "B3", "fx", 9]
    assert series.index.tolist() == approx(np.linspace(0, 600, 201))
    assert series.to_numpy().T.tolist() == [mixed.runs[SEED][name].tolist() for name in ("B1", "B2", "B3", "Fx", "My")]
    assert list(mixed.project.series(SEED, channels="My")) == ["My"]
    assert column(mixed.project.channels(SEED), "nr", "channel").items() >= {2: "B1", 9: "My", 10: "Mz"}.items()


def test_a_changed_file_is_not_shown_as_the_source_of_old_numbers(tmp_path):
    project = project_of(tmp_path, [ONE])
    write_run(tmp_path, ONE, [0, 7, 0, 0])
    with pytest.raises(InputError, match="has changed since it was read"):
        project.series(ONE, "Load")
    assert Project(tmp_path / "book.xlsx").extremes()["max"][0] == 7


def test_a_vanished_run_counts_until_it_is_pruned(tmp_path):
    project_of(tmp_path, {ONE: swing(1), TWO: swing(2)})
    (tmp_path / "res" / f"{TWO}.outb").unlink()
    project = Project(tmp_path / "book.xlsx")
    assert project.weights()["status"].tolist() == ["ok", "file gone"]
    assert project.fatigue(m=1)["del"][0] == approx(1.5 * LIFE * 6 / 1e7)
    assert project.fatigue(m=1.5)["left_out"][0] == 1
    with pytest.raises(InputError, match="Its statistics stay"):
        project.series(TWO, "Load")
    for pruned in (project.prune(), Project(tmp_path / "book.xlsx")):
        assert column(pruned.weights(), "run", "hours") == approx({ONE: LIFE})


@pytest.mark.parametrize("build", [True, False])
@pytest.mark.parametrize("store", ["res/stat", "elsewhere"])
def test_a_workbook_and_its_store_are_enough(mixed, tmp_path, store, build):
    shutil.copy(mixed.path, tmp_path)
    shutil.copytree(mixed.path.parent / "res/stat", tmp_path / store)
    alone = Project(tmp_path / "book.xlsx", store=tmp_path / store, build=build)
    assert_same(results(alone, ["status"]), results(mixed.project, ["status"]))
    row = alone.fatigue("My", m=4.25).iloc[0]
    assert np.isnan(row["del"])
    assert "the result files have gone" in row["problem"]


def test_only_a_new_recipe_reads_the_runs_again(tmp_path):
    path, calls = write_campaign(tmp_path, {ONE: swing(1), TWO: swing(2)}), []
    Project(path, progress=lambda *counts: calls.append(counts))
    write_campaign(tmp_path, {}, [STEADY | {"PSF": 2, "DLC_dist": 50}], [LOAD | {"M": 7, "NeqL": 5}], {"lifetime": 9})
    project = Project(path, progress=lambda *counts: calls.append(counts))
    assert project.fatigue()["del"][0] == approx((0.5 * 9 * 8760 * 6 * (1 + 2**7) / 2 / 5) ** (1 / 7))
    assert calls == [(1, 2), (2, 2)]
    project.fatigue(m=2.5)
    assert calls == [(1, 2), (2, 2)] * 2


def test_a_project_told_not_to_read_offers_the_build(tmp_path):
    path = write_campaign(tmp_path, {ONE: swing(3)})
    with pytest.raises(NotStoredError):
        Project(path, build=False)
    project = Project(path, on_demand=False)
    with pytest.raises(NotStoredError) as refusal:
        project.fatigue(m=2.5)
    refusal.value.build()
    assert project.fatigue(m=2.5)["del"][0] == approx(3 * (LIFE * 6 / 1e7) ** 0.4)


def test_two_workbooks_share_a_store_but_not_their_numbers(tmp_path):
    variants = [({}, {}, 9), ({"Settling": 300}, {}, 4), ({}, {"Prepare": "zero"}, 0), ({}, {"Nr": "N"}, 2)]
    write_run(tmp_path, ONE, {"M": [9, 4, 0], "N": swing(2)})
    for build in (True, False):
        for row, sensor, largest in variants:
            path = write_campaign(tmp_path, {}, [STEADY | row], [LOAD | sensor])
            assert Project(path, build=build).extremes()["max"][0] == largest


def test_a_pdap_workbook_has_the_weights_that_wetb_gives(corpus, tmp_path):
    weights = Project(corpus / "workbooks/DLC_test.xlsx", store=tmp_path).weights().set_index("run")
    assert weights.loc["dlc31_wsp25_wdir000_s0000", ["weight", "hours"]].tolist() == approx([1000, 69.444], rel=1e-4)


def test_the_example_in_the_docs(tmp_path, monkeypatch):
    page = (Path(__file__).parents[2] / "docs/api.md").read_text(encoding="utf-8")
    (tmp_path / "example.py").write_text(re.search(r"```python\n(.*?)```", page, re.DOTALL)[1], encoding="utf-8")
    monkeypatch.chdir(tmp_path)
    names = runpy.run_path("example.py")
    expected = json.loads((DATA / "demo_expected.json").read_text())["what_if"]["fatigue"]
    assert column(names["dels"], "sensor", "del") == approx({row["sensor"]: row["del"] for row in expected}, rel=1e-5)
    assert column(Project(tmp_path / "site.xlsx").dlcs(), "dlc", "psf")["13"] == 1.5


def test_the_sites_example_in_the_docs(tmp_path, capsys):
    page = (Path(__file__).parents[2] / "docs/api.md").read_text(encoding="utf-8")
    (tmp_path / "example.py").write_text(re.findall(r"```python\n(.*?)```", page, re.DOTALL)[1], encoding="utf-8")
    runpy.run_path(str(tmp_path / "example.py"))
    assert re.search(r"T4 +1\.00799\d+ +exceeded", capsys.readouterr().out)


def test_numbers_lost_from_the_store_while_it_is_open_are_read_again(tmp_path):
    project = project_of(tmp_path, {ONE: swing(3)})
    shutil.rmtree(tmp_path / "res/stat")
    assert project.fatigue(m=1)["del"][0] == approx(3 * LIFE * 6 / 1e7)


@pytest.mark.parametrize(("included", "cause"), [(True, "No run gives Load a value"), (False, "Every run of")])
def test_with_no_usable_run_every_result_says_why(tmp_path, included, cause):
    project = project_of(tmp_path, {ONE: swing(np.nan)}).edit(runs={ONE: included})
    for frame in (project.statistics(), project.fatigue(), project.extremes(), project.rose("Load", "Load")):
        assert cause in frame["problem"][0]
    for request in (lambda: project.contingency(["Load"]), lambda: project.envelope("Load", "Load")):
        with pytest.raises(InputError, match=cause):
            request()
    with pytest.raises(InputError, match=f"Load has no value in {ONE}"):
        project.markov("Load", run=ONE)


def test_what_the_workbook_gives_no_weight_cannot_be_included(tmp_path):
    listed = [{"file": ONE, "probability": 1}, {"file": TWO, "exclude": "x"}]
    project = project_of(tmp_path, [ONE, TWO], [STEADY, {"DLC": "14", "WSP": 8}], Runs=listed)
    with pytest.raises(InputError, match="has no probability"):
        project.edit(runs={TWO: True})
    with pytest.raises(InputError, match="has a blank Load"):
        project.edit(dlcs={"14": True})
