import contextlib
import json
import runpy
import shutil
import threading
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest
from cachetools import LRUCache
from hypothesis import HealthCheck, given, settings, strategies
from pandas.testing import assert_frame_equal

from loadlens.core import InputError, Recording, UnevenStepsError
from loadlens.core.formats import list_cases, open_result
from loadlens.core.workbench import history, lazy
from support import formats

AWKWARD = "it's \"x\" \\ '''); raise SystemExit #"


def step(method, **args):
    return {"method": method, "args": args}


def every_edit(recording, other):
    return (
        recording.join(other.calculate(12, "*", np.float32(-1)).join(other))
        .derive(AWKWARD, "hypot(TwrBsMxt, TwrBsMyt)")
        .copy(AWKWARD, "raw")
        .despike(AWKWARD, 3)
        .low_pass([AWKWARD, np.int64(12)], 1)
        .high_pass(13, 0.1)
        .remove_band("raw", 0.5, 0.6)
        .moving_average(2, np.int64(3))
        .calculate(14, "-", statistic="mean")
        .normalise(15, "range")
        .rename(16, "Nod", unit="kNm")
        .group(["raw", "Nod"], "Mine")
        .delete(key for key in (4, 5))
        .keep("Time", 150)
        .drop(2, high=6)
        .resample(0.25)
    )


def assert_same(ours, theirs):
    assert_frame_equal(ours.series(), theirs.series(), check_exact=True)
    assert_frame_equal(ours.channels(), theirs.channels())
    assert ours.history == theirs.history


def test_a_step_is_a_method_and_its_arguments(turbine):
    edited = turbine.low_pass(12, 0.5).keep("time", high=200).join(turbine)
    edited.history[0]["args"]["channels"].clear()
    assert edited.history == (
        step("low_pass", channels=["RootMyb1"], frequency=0.5),
        step("keep", channel="Time", high=200),
        step("join", other="dlc12_wsp10_wdir000_s1001.outb"),
    )


def test_every_edit_survives_json_a_script_and_a_reload(turbine, tmp_path):
    other = Recording(shutil.copy(turbine.info()["path"], tmp_path / "o'ther.outb"), name="second seed")
    edited = every_edit(turbine, other)
    assert {each["method"] for each in edited.history} == {*history.EDITS, "join"}
    steps = json.loads(json.dumps(edited.history, allow_nan=False))
    assert_same(turbine.reload().replay(steps, {"second seed": other}.get), edited)
    assert_same(edited.reload(), edited)
    (tmp_path / "script.py").write_text(edited.as_python(), encoding="utf-8")
    scripted = runpy.run_path(str(tmp_path / "script.py"))["recording"]
    assert_frame_equal(scripted.series(), edited.series(), check_exact=True)
    assert str(tmp_path) not in edited.as_python(lambda path: path.name)


def test_a_script_names_the_case(tmp_path):
    path = formats.netcdf_cases(tmp_path / "a.nc")
    case = list_cases(path)[-1]
    (tmp_path / "script.py").write_text(Recording(path, case).as_python(), encoding="utf-8")
    assert_same(runpy.run_path(str(tmp_path / "script.py"))["recording"], Recording(path, case))


def test_reload_sees_a_changed_file(record, tmp_path):
    edited = record([1, 2]).calculate("x", "-", statistic="max")
    assert edited.values("x").tolist() == [-1, 0]
    (tmp_path / "run1.csv").write_text("Time,x\n0,1\n1,2\n2,9\n")
    assert edited.reload().values("x").tolist() == [-8, -7, 0]
    assert edited.values("x").tolist() == [-1, 0]


def nested_joins(depth):
    return [step("join", other="a", history=nested_joins(depth - 1))] if depth else []


@pytest.mark.parametrize(
    ("steps", "message"),
    [
        ("delete", "a list of steps"),
        ([["delete"]], "step 1: it is"),
        ([step("save", path="a.csv")], "the method is 'save'"),
        ([step("__init__", path="a.csv")], "the method is '__init__'"),
        ([step("resample", sheet=1)], "an argument of resample is 'sheet'"),
        ([step("resample"), step("low_pass", channels=["x"])], "step 2: low_pass lacks its argument 'frequency'"),
        ([step("resample", step=1e-12)], "limit"),
        ([step("resample", step=10**5000)], "too large"),
        ([step("low_pass", channels=["x"], frequency=float("nan"))], "frequency is nan"),
        ([step("keep", channel="x", low=True)], "low is True"),
        ([step("despike", channels=["x"], iterations=10**9)], "iterations"),
        ([step("copy", channel="x", name="y" * 201)], "200 characters"),
        ([step("resample")] * 201, "more than 200 steps"),
        (nested_joins(201), "more than 200 steps"),
        ([step("join", other=["a"])], "the name of a recording"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_bad_histories_are_refused(record, steps, message):
    recording = record([1, 2, 3])
    with pytest.raises(InputError, match=message):
        recording.replay(steps, lambda name: recording)


def test_the_samples_of_a_whole_replay_are_limited(record, monkeypatch):
    monkeypatch.setattr(history, "MAX_NEW_SAMPLES", 250)
    recording, steps = record([1, 2]), [step("resample", step=0.01)] * 3
    assert len(recording.replay(steps[:2]).time()) == 101
    with pytest.raises(InputError, match=r"step 3: .* more than 250 samples"):
        recording.replay(steps)


def test_a_history_opens_no_file_by_itself(record, tmp_path):
    with pytest.raises(InputError, match="Give `resolve`"):
        record([1, 2]).replay([step("join", other=str(tmp_path / "run1.csv"))])


def test_a_replay_keeps_the_class_of_an_error(record):
    with pytest.raises(UnevenStepsError, match="step 1"):
        record([1, 2, 3], time=[0, 1, 5]).replay([step("despike", channels=["x"])])


ATOMS = strategies.sampled_from(
    [None, True, 0, -1, 2, 0.3, 1e308, 1e-300, float("inf"), 10**400, "", "Time", "/", "max"]
)
JSON = ATOMS | strategies.lists(ATOMS, max_size=2) | strategies.dictionaries(strategies.just("x"), ATOMS)
GOOD = [
    step("derive", name="z", expression="x/y", unit="m"),
    step("calculate", channels=["x"], operator="**", number=2, statistic=None, channel=None, unit=None),
    step("normalise", channels=["x"], by="mean"),
    step("rename", channel="y", name="w", unit="m", description="d"),
    step("copy", channel="Time", name="c"),
    step("delete", channels=["y"]),
    step("group", channels=["x"], name="g"),
    step("low_pass", channels=["x"], frequency=0.1),
    step("remove_band", channels=["x"], low=0, high=0.2),
    step("moving_average", channels=["x"], n=2),
    step("despike", channels=["x"], sigma=1, tolerance=0, iterations=2),
    step("keep", channel="x", low=2, high=4),
    step("drop", channel="Time", low=2, high=4),
    step("resample", step=0.5),
    step("join", other="a", history=[]),
]


@strategies.composite
def spoilt_steps(draw):
    good = draw(strategies.sampled_from(GOOD))
    spoilt = draw(strategies.dictionaries(strategies.sampled_from(list(good["args"])), JSON, max_size=1))
    return step(good["method"], **good["args"] | spoilt)


@settings(max_examples=400, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(strategies.lists(spoilt_steps(), min_size=1, max_size=3))
def test_any_json_gives_a_message_or_a_recording_that_replays(record, steps):
    recording, edited = record({"x": [1, 5, 2, 4, 3, 9], "y": [0, 1, 0, 1, 2, 3]}), None
    with contextlib.suppress(InputError):
        edited = recording.replay(steps, lambda name: recording)
    if edited:
        again = json.loads(json.dumps(edited.history, allow_nan=False))
        assert_frame_equal(recording.reload().replay(again, lambda name: recording).statistics(), edited.statistics())


def spy_on_reads(monkeypatch, spy):
    def opened(path, case):
        series = open_result(path, case)
        return replace(series, read=lambda positions: spy(positions) or series.read(positions))

    monkeypatch.setattr("loadlens.core.workbench.recording.open_result", opened)


def test_only_the_channels_asked_for_are_decoded_and_only_once(turbine, monkeypatch):
    reads = []
    spy_on_reads(monkeypatch, lambda positions: reads.append(sorted(positions)))
    recording = turbine.reload()
    reads.clear()  # The time axis.
    edited = recording.derive("r", "hypot(ch(21), ch(22))").low_pass(12, 1).keep("Time", 200).resample(0.2)
    edited = edited.join(edited)
    edited.info(), edited.channels()
    assert reads == [[11]]
    first = edited.values("r")
    assert np.shares_memory(recording.replay(edited.history, lambda name: recording).values("r"), first)
    assert reads == [[11], [20, 21]]


def test_a_cache_too_small_for_a_channel_changes_no_number(record, monkeypatch):
    monkeypatch.setattr(lazy, "_cache", LRUCache(1, lazy._cache.getsizeof))
    recording = record([1, 2])
    for _ in range(1000):  # Deeper than Python's stack, and each step uses the last twice.
        recording = recording.calculate("x", "+", channel="x")
    assert recording.values("x").tolist() == [2.0**1000, 2.0**1001]


def test_threads_share_a_small_cache(turbine, monkeypatch):
    expected = open_result(turbine.info()["path"]).read(range(25))
    monkeypatch.setattr(lazy, "_cache", LRUCache(150_000, lazy._cache.getsizeof))
    numbers = list(range(2, 26)) * 4
    with ThreadPoolExecutor(6) as pool:
        found = list(pool.map(lambda nr: turbine.calculate(nr, "*", 2).values(nr), numbers))
    assert np.array_equal(found, 2 * expected[np.array(numbers) - 1])
    assert len(lazy._cache) == 3


def test_a_slow_file_holds_up_no_other(turbine, monkeypatch):
    reading, done = threading.Event(), threading.Event()

    def stall(positions):
        if list(positions) != [0]:
            reading.set()
            assert done.wait(60)

    spy_on_reads(monkeypatch, stall)
    with ThreadPoolExecutor(1) as pool:
        slow = pool.submit(turbine.reload().values, 2)
        assert reading.wait(60)
        quick = turbine.values(2)
        done.set()
        assert np.array_equal(slow.result(), quick)
