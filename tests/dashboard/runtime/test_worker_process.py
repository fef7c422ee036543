"""Work in another process."""

import os
import pickle

import pytest

from loadlens.core import InputError, Project
from loadlens.dashboard.runtime.worker_process import in_worker_process
from support import work
from support.campaigns import swing, write_campaign, write_run


def test_the_result_progress_and_files_travel():
    seen = []
    process, joined = in_worker_process(work.join, lambda *step: seen.append(step), [b"\xff", b"b"])
    assert process != os.getpid() and joined == b"\xffb" and seen[-1] == (2, 2)


def test_bad_input_keeps_its_message():
    with pytest.raises(InputError, match=r"^Mend A1\.$"):
        in_worker_process(work.refuse, None)


def test_a_process_that_dies_is_reported():
    with pytest.raises(InputError, match="has ended"):
        in_worker_process(work.die, None)


def test_progress_stops_the_work():
    def stop(process, _):
        raise InputError(process)

    with pytest.raises(InputError) as stopped:
        in_worker_process(work.linger, stop)
    with pytest.raises(ProcessLookupError):
        os.kill(stopped.value.args[0], 0)


def test_a_project_that_is_handed_over_keeps_its_runs_while_more_arrive(tmp_path):
    book = write_campaign(tmp_path, {"dlc12_wsp08_s1": swing(100)})
    message = pickle.dumps(Project(book))
    write_run(tmp_path, "dlc12_wsp08_s1", [0, 300, 0, 0])
    write_run(tmp_path, "dlc12_wsp08_s2", swing(200))
    assert Project(book).extremes()["max"].item() == pytest.approx(300)
    handed = pickle.loads(message)  # noqa: S301 - as multiprocessing does
    assert handed.run_statistics("Load")["max"].tolist() == pytest.approx([100])


@pytest.mark.skipif(not hasattr(os, "sched_getscheduler"), reason="Linux's scheduler")
def test_the_work_keeps_a_fair_part_of_a_busy_core():
    """Linux weighs a process by 1.25 to the power of minus its niceness: 5 steps leave 1 / (1 + 1.25^5) = 25 %."""
    policy, niceness = in_worker_process(work.priority, None)
    assert policy == os.sched_getscheduler(0)
    assert niceness == min(os.nice(0) + 5, 19)
