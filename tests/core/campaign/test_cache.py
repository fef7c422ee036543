"""Results that many users ask for exist once, and none can spoil another's."""

import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from pandas.testing import assert_frame_equal

from loadlens.core import InputError
from loadlens.core.campaign import cache
from support.campaigns import LOAD, STEADY, project_of, swing


def test_those_who_ask_at_once_share_one_computation():
    kept, calls, asked = cache.ResultCache(), [], threading.Barrier(4, timeout=60)

    def compute():
        calls.append(threading.Event().wait(0.05))
        return np.zeros(3)

    with ThreadPoolExecutor(4) as pool:
        results = list(pool.map(lambda _: (asked.wait(), kept("key", compute))[1], range(4)))
    assert len(calls) == 1 and all(result is results[0] for result in results)


def test_a_failure_is_not_kept():
    kept = cache.ResultCache()
    with pytest.raises(ZeroDivisionError):
        kept("key", lambda: 1 / 0)
    assert kept("key", lambda: 2) == 2


def test_large_results_push_out_the_least_recently_used(monkeypatch):
    monkeypatch.setattr(cache, "MOST_BYTES", 20_000)
    kept, made = cache.ResultCache(), []
    for key in "abacab":
        kept(key, lambda key=key: (made.append(key), np.zeros(1000)))
    assert made == list("abcb")


@pytest.mark.parametrize(
    "result",
    [
        lambda project: project.weights(),
        lambda project: project.run_statistics("My"),
        lambda project: project.extremes("My", by="run"),
        lambda project: project.fatigue("My", by="run"),
        lambda project: project.fatigue("My", by="bin"),
        lambda project: project.wind_bins(),
        lambda project: project.fatigue(),
        lambda project: project.fatigue(by="channel"),
        lambda project: project.fatigue("My", by="run", top=99),
    ],
)
def test_writing_to_a_frame_changes_no_later_one(mixed, result):
    frame = result(mixed.project)
    before = frame.copy(deep=True)
    for name in frame:
        frame.loc[0, name] = "spoilt" if frame[name].dtype.kind == "O" else -1
    assert_frame_equal(result(mixed.project), before)


@pytest.mark.parametrize("weibull", [(5, 2), (14, 3)])
def test_the_top_runs_follow_the_climate(mixed, weibull):
    damage = mixed.damage("My", 4, weibull=weibull)
    worst = sorted(damage, key=damage.get, reverse=True)[:2]
    project = mixed.project.what_if(weibull=weibull)
    top = project.fatigue(["Mx", "My"], by="run", top=2)
    assert top["run"].tolist()[2:] == worst
    assert top["share"].tolist()[2:] == pytest.approx([damage[run] / sum(damage.values()) for run in worst], rel=1e-3)
    assert_frame_equal(top, project.fatigue(["Mx", "My"], by="run").loc[top.index])


def test_top_takes_all_that_there_are_and_only_runs(tmp_path):
    runs = {"dlc12_wsp08_s1": [0, np.nan, 0], "dlc12_wsp08_s2": swing(1), "dlc12_wsp08_s3": swing(3)}
    project = project_of(tmp_path, runs, [STEADY], [LOAD | {"M": 1}])
    top = project.fatigue(by="run", top=9)
    assert top.index.tolist() == [2, 1, 0]
    assert top["share"].tolist() == pytest.approx([0.75, 0.25, np.nan], nan_ok=True)
    with pytest.raises(InputError, match="must be one of: run"):
        project.fatigue(top=2)
