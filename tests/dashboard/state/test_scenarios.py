import json
from concurrent.futures import ThreadPoolExecutor

import pytest

from loadlens.core import InputError
from loadlens.dashboard.state.scenarios import Scenario, Scenarios, from_json, to_json
from loadlens.dashboard.state.selection import Selection
from support import DATA

VERSION_1 = (DATA / "scenarios_v1" / "scenarios.json").read_bytes()


def test_version_1_opens_whole():
    coast, turbine = from_json("old.json", VERSION_1)
    edits = {"dlcs": {"41": False}, "runs": {"dlc12_wsp04_wdir000_s1001": False}, "share": {"12": 0.9}}
    edits |= {"psf": {"13": 1.25}, "m": {"BladeFlap": 9}, "neq": {"BladeFlap": 2e6}}
    edits |= {"lult": {"BladeEdge": 5e4, "YawTilt": None}}
    methods = {"psf_fatigue": 1.15, "rainflow": "windap", "channels": "mean"}
    selection = Selection(a=8.5, k=2.4, years=25, fold_tails=True, renormalise=False, edits=edits, **methods)
    assert coast == Scenario("Coast, 25 years", selection, "2026-12-25T00:14:00+00:00")
    assert (turbine.name, turbine.selection.site.name) == ("Ærø <T1>", "T1")
    assert turbine.selection.site.sectors == ((0, 0.25, 7, 2), (180, 0.75, 9, 2.5))
    assert json.loads(to_json([coast, turbine])) == json.loads(VERSION_1) | {"version": 3}


def test_version_2_opens_whole():
    stored = (DATA / "scenarios_v2" / "scenarios.json").read_bytes()
    [mast] = from_json("old.json", stored)
    assert mast.selection.edits == {"sensors": {"Res": "hypot(Mx, My)"}, "units": {"Res": "kNm"}}
    assert (mast.selection.site.table.edges, mast.selection.site.table.frequencies) == ((0, 5, 10), (0.25, 0.75))
    assert json.loads(to_json([mast])) == json.loads(stored) | {"version": 3}


def test_version_3_opens_whole():
    stored = (DATA / "scenarios_v3" / "scenarios.json").read_bytes()
    [ridge, row] = from_json("old.json", stored)
    assert (row.selection.site.neighbours, row.selection.conditions) == ((("Ridge", 90, 5),), {"shear": 0.1})
    site, edits = ridge.selection.site, ridge.selection.edits
    assert (site.turbulence.sigma, site.turbulence.m, site.shear, site.density) == ((1.5, 2.5), 10, 0.25, 1.1)
    assert edits == {"curve": {"Weld": "DNV-F"}, "thickness": {"Weld": 0.03}, "scatter": {"a.csv": "Hs\\Tp\t6\n1\t100"}}
    assert json.loads(to_json(from_json("old.json", stored))) == json.loads(stored)


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        (b'"version": 1', b'"version": 4', "version 4.*Upgrade"),
        (b'"loadlens scenarios"', b'"other"', "no file of loadlens scenarios"),
        (b'"a": 8.5,', b'"a": 8,5,', "not valid JSON.*line 8"),
        (b'"a": 8.5,', b'"a": 8.5, "a": 9,', "'a' is given twice"),
        (b'"a": 8.5', b'"a": NaN', "scenario 1: a cannot be NaN"),
        (b'"a": 8.5', b'"a": true', "scenario 1: a cannot be true"),
        (b'"a": 8.5', b'"A": 8.5', "scenario 1 has an entry 'A'"),
        (b'"41": false', b'"41": "no"', "scenario 1: edits cannot be"),
        (b"0.25, 7.0", b"0.5, 7.0", "scenario 2: site cannot be"),
        (b'"Coast, 25 years"', b'" "', "scenario 1 has no name"),
    ],
)
def test_a_faulty_file_is_refused_with_its_place(old, new, words):
    with pytest.raises(InputError, match=f"bad.json.*{words}"):
        from_json("bad.json", VERSION_1.replace(old, new))


def test_users_who_save_at_once_lose_nothing(tmp_path):
    def save(number):
        Scenarios(tmp_path / "book.xlsx").save([Scenario("Mine", Selection(a=5.0 + number))])

    with ThreadPoolExecutor(8) as pool:
        list(pool.map(save, range(24)))
    saved, problems = Scenarios(tmp_path / "book.xlsx").load()
    assert sorted(own.selection.a for own in saved.values()) == list(range(5, 29)) and not problems
    assert [own.name for own in saved.values()][:3] == ["Mine", "Mine (2)", "Mine (3)"]


def test_a_damaged_file_is_named_and_a_deleted_one_kept(tmp_path):
    shelf = Scenarios(tmp_path / "book.xlsx")
    first, second, third = shelf.save([Scenario(name, Selection()) for name in "ABC"])
    folder = tmp_path / "book.xlsx.scenarios"
    (folder / f"{first}.json").write_text("{")
    shelf.delete(second)
    saved, [problem] = shelf.load()
    assert list(saved) == [third] and first in problem
    assert from_json("", (folder / f"{second}.deleted").read_bytes())[0].name == "B"


def test_beside_a_read_only_workbook_nothing_is_written(tmp_path, monkeypatch):
    Scenarios(tmp_path / "book.xlsx").save([Scenario("Before", Selection())])
    monkeypatch.setattr("loadlens.dashboard.state.scenarios.can_write", lambda _: False)
    Scenarios(tmp_path / "book.xlsx").save([Scenario("After", Selection())])
    assert len(list(tmp_path.rglob("*.json"))) == 1
    assert [own.name for own in Scenarios(tmp_path / "book.xlsx").load()[0].values()] == ["Before", "After"]
