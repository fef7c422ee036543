"""Each kind of finding, on either side of its threshold."""

import numpy as np
import pytest

from loadlens.core import Project
from support.campaigns import LOAD, STEADY, project_of, swing, write_campaign, write_run
from support.results import write_out

ONE, TWO, THREE = SEEDS = [f"dlc12_wsp08_s{seed}" for seed in (1, 2, 3)]
WINDY = STEADY | {"WSP": "6/10", "WSP_dist": "Weibull"}


def found(project, *kinds):
    """The severity, kind and run of each finding, or of those of some kinds."""
    rows = project.check()[["severity", "kind", "run"]].fillna("").itertuples(index=False, name=None)
    return [row for row in rows if not kinds or row[1] in kinds]


def messages(project, kind):
    return project.check().query("kind == @kind")["message"].tolist()


def test_a_sound_campaign_has_no_findings(tmp_path):
    assert found(project_of(tmp_path, SEEDS)) == []


def test_missing_cases(tmp_path):
    rows = [
        STEADY | {"Wdir": "0/10", "Wdir_dist": "50/50"},
        {"DLC": "13", "Load": "U", "WSP": 8},
        {"DLC": "14", "WSP": 8},
    ]
    project = project_of(tmp_path, ["dlc12_wsp08_wdir0"], rows)
    assert found(project) == [("error", "missing", ""), ("error", "missing", ""), ("warning", "coverage", "")]
    first, second = messages(project, "missing")
    assert "DLC 12, wsp 8, wdir 10 has no usable run, so its hours are lost" in first
    assert "DLC 13, wsp 8 has no usable run, so its extremes are unknown" in second
    assert len(found(project.edit(dlcs={"13": False}), "missing")) == 1
    assert len(found(project.edit(runs={"dlc12_wsp08_wdir0": False}), "missing")) == 3


@pytest.mark.parametrize(
    ("seeds", "said"),
    [
        ((3, 2, 3), "wsp 8 wdir 0 (2 of 3)"),
        ((1, 3, 4), "wsp 6 wdir 0 (1 of 3)"),
        ((2, 3, 2), None),
        ((2, 2, 2), None),
    ],
)
def test_a_seed_that_left_no_file(tmp_path, seeds, said):
    counts = dict(zip((6, 8, 10), seeds, strict=True))
    runs = [f"dlc13_wsp{wsp}_wdir0_s{seed}" for wsp, count in counts.items() for seed in range(count)]
    runs += [f"dlc13_wsp{wsp}_wdir10_s0" for wsp in counts]  # Fewer at every wind speed, and so by design.
    project = project_of(
        tmp_path, runs, [{"DLC": "13", "Load": "U", "WSP": "6/8/10", "Wdir": "0/10", "Wdir_dist": None}]
    )
    assert found(project, "seeds") == [("info", "seeds", "")] * bool(said)
    assert all(f"DLC 13 has fewer seeds at {said} than" in message for message in messages(project, "seeds"))
    assert found(project.edit(dlcs={"13": False}), "seeds") == []


def test_an_excluded_seed_is_not_lost(tmp_path):
    runs = [f"dlc13_wsp{wsp}_s{seed}" for wsp in (6, 8, 10) for seed in (1, 2)]
    project = project_of(tmp_path, runs, [{"DLC": "13", "Load": "U", "WSP": "6/8/10"}])
    assert found(project.edit(runs={runs[0]: False}), "seeds") == []
    replaced = project_of(
        tmp_path, {f"dlc13_wsp{wsp}_s3": swing(wsp) for wsp in (6, 8)}, [{"DLC": "13", "Load": "U", "WSP": "6/8/10"}]
    )
    assert len(found(replaced, "seeds")) == 1
    assert found(replaced.edit(runs={runs[0]: False, runs[2]: False}), "seeds") == []


def test_very_many_missing_cases_are_counted(tmp_path):
    row = {"DLC": "13", "Load": "U", "WSP": "1:1:40", "Wdir": "0:10:350", "Wdir_dist": None}
    listed = messages(project_of(tmp_path, ["dlc13_wsp08_wdir0"], [row]), "missing")
    assert len(listed) == 1001
    assert "has 439 more" in listed[-1]


@pytest.mark.parametrize(("exclude", "severity"), [(None, "error"), ("x", "warning")])
def test_a_listed_run_that_is_not_there(tmp_path, exclude, severity):
    assert found(project_of(tmp_path, [ONE], Runs=[{"file": TWO, "exclude": exclude}])) == [(severity, "missing", TWO)]


@pytest.mark.parametrize(
    ("run", "cause"),
    [
        ("dlc13_wsp08", "has no DLC 13"),
        ("dlc12_wsp09_wdir0", "has no wsp 9"),
        ("dlc12_wsp08_wdir5", "has no wdir 5"),
        ("dlc12_wsp08", "nothing gives its wdir"),
        ("trial", "its name does not fit"),
    ],
)
def test_an_unclaimed_run_is_reported_and_in_no_result(tmp_path, run, cause):
    runs = {"dlc12_wsp08_wdir0": swing(1), "dlc12_wsp08_wdir10": swing(2), run: swing(99)}
    rows = [STEADY | {"Wdir": "0/10", "Wdir_dist": "50/50"}]
    project = project_of(tmp_path, runs, rows)
    assert found(project) == [("warning", "unclaimed", run)]
    assert cause in messages(project, "unclaimed")[0]
    assert project.statistics()["max"][0] == 2
    assert found(project_of(tmp_path, {}, rows, Runs=[{"file": run, "exclude": "x"}])) == []


def test_duplicates_by_name(tmp_path):
    project = project_of(tmp_path, [f"a/{ONE}", f"b/{ONE}"])
    assert found(project) == [("error", "duplicate", f"b/{ONE}")]
    assert found(project.edit(runs={f"a/{ONE}": False})) == []


def test_duplicates_by_content(tmp_path):
    runs = {ONE: swing(10), TWO: swing(10), THREE: swing(10.0001), "dlc13_wsp08": swing(10)}
    project = project_of(tmp_path, runs, [STEADY, {"DLC": "13", "Load": "U", "WSP": 8}])
    assert found(project) == [("error", "duplicate", TWO), ("warning", "duplicate", "dlc13_wsp08")]
    assert project.check(quick=True).empty


def test_runs_at_a_standstill_are_no_duplicates(tmp_path):
    assert found(project_of(tmp_path, dict.fromkeys(SEEDS, (5, 5, 5)))) == []


@pytest.mark.parametrize(
    ("seconds", "cells", "short"),
    [(571, {}, False), (569, {}, True), (599, {"Duration": 600}, False), (598, {"Duration": 600}, True)],
)
def test_a_short_run(tmp_path, seconds, cells, short):
    write_run(tmp_path, THREE, np.linspace(0, 100, seconds + 1), seconds)
    assert found(project_of(tmp_path, [ONE, TWO], [STEADY | cells])) == [("error", "short", THREE)] * short


def test_a_truncated_file_is_reported_once(tmp_path):
    file = write_out(tmp_path / "res" / f"{TWO}.out", [0, 100, 200, 300], {"M": [0, 90, 0, 9]}, {"M": "kN"})
    file.write_bytes(file.read_bytes()[:-30])
    project = project_of(tmp_path, [ONE])
    assert found(project) == [("error", "short", TWO)]
    assert project.weights()["duration"].tolist() == [600, 200]


def test_unreadable_runs(tmp_path):
    write_run(tmp_path, THREE, swing(1), seconds=50)
    (tmp_path / "res" / f"{TWO}.outb").write_bytes(b"")
    project = project_of(tmp_path, [ONE], [STEADY | {"Settling": 100}])
    assert found(project) == [("error", "unreadable", TWO), ("error", "unreadable", THREE)]
    assert "Shorten its Settling" in messages(project, "unreadable")[1]
    assert found(project.edit(runs={TWO: False, THREE: False})) == []


def test_nan_matters_only_where_a_sensor_meets_it(tmp_path):
    runs = {ONE: {"M": [np.nan, 1, 2, 1], "N": [np.nan] * 4}, TWO: {"M": [0, 1, np.nan, 1], "N": [0] * 4}}
    project = project_of(tmp_path, runs, [STEADY | {"Settling": 200}])
    assert found(project) == [("error", "nan", TWO)]
    assert "in M, from 400 s. It is left out of the results of Load" in messages(project, "nan")[0]


@pytest.mark.parametrize(
    ("nr", "channels", "units", "kinds"),
    [
        (2, ["N", "M"], {}, ["channel"]),
        ("M", ["N", "M"], {}, []),
        ("M", ["N"], {}, ["channel"]),
        ("M", ["M"], {"M": "N"}, ["unit"]),
        (2, ["m"], {"M": "KN"}, []),
    ],
)
def test_a_channel_that_differs_between_runs(tmp_path, nr, channels, units, kinds):
    write_run(tmp_path, ONE, dict.fromkeys(channels, swing(99)), units=units)
    project = project_of(tmp_path, [TWO, THREE], sensors=[LOAD | {"Nr": nr}])
    assert found(project) == [("error", kind, ONE) for kind in kinds]


@pytest.mark.parametrize(
    ("cells", "severities"),
    [({"Nr": "(M, N)"}, ["warning"]), ({"Nr": "N", "Unit": "MNm"}, ["warning"]), ({"Nr": "N", "Unit": "kNm"}, [])],
)
def test_units_within_a_sensor(tmp_path, cells, severities):
    project = project_of(tmp_path, {ONE: {"M": swing(1), "N": swing(2)}}, sensors=[LOAD | cells], units={"N": "kN-m"})
    assert found(project) == [(severity, "unit", "") for severity in severities]


@pytest.mark.parametrize(("cell", "count"), [("50/49", 1), ("50/50", 0)])
def test_percentages_of_a_cell(tmp_path, cell, count):
    project = project_of(tmp_path, ["dlc12_wsp06", "dlc12_wsp10"], [WINDY | {"WSP_dist": cell}])
    assert found(project) == [("warning", "percentages", "")] * count


@pytest.mark.parametrize(
    ("probability", "exclude", "said"),
    [(0.3, None, []), (0.2, None, ["sum to 0.9"]), (0.3, "x", ["have 30 % of its time"]), (0, "x", ["sum to 0.7"])],
)
def test_listed_probabilities_are_reported_once(tmp_path, probability, exclude, said):
    rows = [{"file": ONE, "probability": 0.7}, {"file": TWO, "probability": probability, "exclude": exclude}]
    listed = messages(project_of(tmp_path, [ONE, TWO], Runs=rows), "percentages")
    assert all(words in message for words, message in zip(said, listed, strict=True))


def test_an_edit_that_drops_a_listed_probability_is_reported(tmp_path):
    project = project_of(tmp_path, [ONE, TWO], Runs=[{"file": run, "probability": 0.5} for run in (ONE, TWO)])
    assert found(project.edit(runs={ONE: False}), "percentages") == [("warning", "percentages", "")]


@pytest.mark.parametrize(
    ("first", "second", "count"),
    [
        ({}, {"WSP_edges": "11..15"}, 1),
        ({}, {"WSP_edges": "12..15"}, 0),
        ({"DLC_dist": 97.5}, {"WSP_edges": "4..15", "DLC_dist": 2.5}, 0),
        ({"WSP_edges": "4..9/8..12"}, {"WSP_edges": "12..15"}, 1),
    ],
)
def test_overlapping_wind_bins(tmp_path, first, second, count):
    rows = [WINDY | first, WINDY | {"DLC": "64", "WSP": 14} | second]
    project = project_of(tmp_path, ["dlc12_wsp06", "dlc12_wsp10", "dlc64_wsp14"], rows)
    assert found(project, "overlap") == [("warning", "overlap", "")] * count


@pytest.mark.parametrize(("share", "count"), [(0.439, 1), (0.441, 0), (0.499, 0), (0.501, 1)])
def test_coverage(tmp_path, share, count):
    project = project_of(tmp_path, [ONE, "dlc64_wsp08"], [STEADY, STEADY | {"DLC": "64", "DLC_dist": 51}])
    assert found(project.edit(share={"12": share}), "coverage") == [("warning", "coverage", "")] * count


@pytest.mark.parametrize(
    ("sizes", "far"),
    [
        ([100, 101, 102, 160], True),
        ([100, 101, 102, 145], False),
        ([80, 100, 120, 200], False),
        ([80, 100, 120, 5], True),
        ([100, 900], False),
    ],
)
def test_an_outlier_among_seeds(tmp_path, sizes, far):
    runs = {f"dlc12_wsp08_s{seed}": swing(size) for seed, size in enumerate(sizes)}
    assert found(project_of(tmp_path, runs)) == [("warning", "outlier", "dlc12_wsp08_s3")] * far


def test_a_lone_seed_is_held_against_its_wind_bin(tmp_path):
    runs = {f"dlc12_wsp08_wdir{wdir}": swing(size) for wdir, size in ((0, 100), (5, 101), (10, 900))}
    project = project_of(tmp_path, runs, [STEADY | {"Wdir": "0/5/10", "Wdir_dist": "50/25/25"}])
    assert found(project) == [("warning", "outlier", "dlc12_wsp08_wdir10")]


@pytest.mark.parametrize(
    ("tags", "wind", "seconds", "wrong"),
    [
        ("wsp08", [8.9] * 3, 600, False),
        ("wsp08", [9.1] * 3, 600, True),
        ("wsp08", [6.9] * 3, 600, True),
        ("wsp50", [52.9] * 3, 600, False),
        ("wsp50", [53.1] * 3, 600, True),
        ("wsp50_wdir060", [25] * 3, 600, False),
        ("wsp50_wdir180", [-50] * 3, 600, False),
        ("wsp08", [8, 20, 20], 60, False),
        ("wsp08", [12, 20, 20], 60, True),
    ],
)
def test_a_wind_that_contradicts_its_tag(tmp_path, tags, wind, seconds, wrong):
    write_run(tmp_path, f"dlc13_{tags}", {"M": swing(1), "Wind1VelX": wind}, seconds, {"Wind1VelX": "m/s"})
    project = project_of(tmp_path, {}, [{"DLC": "13", "Load": "U", "WSP": int(tags[3:5])}])
    assert found(project) == [("warning", "wind", f"dlc13_{tags}")] * wrong


def test_without_a_build_changed_and_new_runs_are_errors(tmp_path):
    path = write_campaign(tmp_path, [ONE])
    Project(path)
    write_run(tmp_path, ONE, [0, 500, 0, 0])
    write_run(tmp_path, TWO, swing(1))
    project = Project(path, build=False)
    assert found(project) == [("error", "unreadable", TWO), ("error", "stale", ONE)]
    assert project.extremes()[["max", "left_out"]].iloc[0].tolist() == [100, 1]
    assert found(Project(path)) == []


def test_vanished_runs(tmp_path):
    path = write_campaign(tmp_path, [ONE, TWO])
    Project(path)
    (tmp_path / "res" / f"{TWO}.outb").unlink()
    assert found(Project(path)) == [("warning", "vanished", TWO)]
    assert ("error", "vanished", TWO) in found(project_of(tmp_path, {}, sensors=[LOAD | {"M": 3.5}]))
    (tmp_path / "res" / f"{ONE}.outb").unlink()
    assert found(project_of(tmp_path, {})) == [("info", "vanished", "")]


def test_a_truncated_run_is_named_with_its_folder_and_said_to_count(tmp_path):
    path = write_campaign(tmp_path, {f"a/{ONE}": list(range(100))})
    file = tmp_path / "res" / "a" / f"{ONE}.outb"
    file.write_bytes(file.read_bytes()[:-20])
    [message] = messages(Project(path), "short")
    assert message.startswith(f"In a, {ONE}.outb is truncated") and "It counts as it is" in message
