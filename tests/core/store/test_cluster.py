import os
import pickle
import signal

import pytest
from distributed import Client, LocalCluster
from pandas.testing import assert_frame_equal

from loadlens.core import InputError, Project
from loadlens.core.store import cluster
from loadlens.core.store.sensor_recipes import standard
from support.campaigns import Mixed


def test_a_cluster_that_loses_a_worker_builds_the_same_store(tmp_path, monkeypatch):
    mixed = Mixed(tmp_path)
    (tmp_path / "res" / "dlc12_wsp06_wdir000_s9.outb").write_bytes(b"crashed")
    monkeypatch.setattr(cluster, "BATCH", 1)
    options = {"n_workers": 2, "threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None}
    with LocalCluster(**options) as workers, Client(workers) as client:
        victim, _ = client.run(os.getpid).values()

        def kill(done, total):
            if done == 3:
                os.kill(victim, signal.SIGKILL)

        built = Project(mixed.path, store=tmp_path / "apart", scheduler=workers.scheduler_address, progress=kill)
    assert built.fatigue("My")["del"][0] == pytest.approx(mixed.lifetime_del("My", 4), rel=1e-4)
    local = Project(mixed.path)
    for result in (Project.weights, Project.fatigue, Project.extremes, Project.check, lambda own: own.markov("Blade")):
        assert_frame_equal(result(built), result(local), check_exact=True)


def test_a_scheduler_that_is_no_address_is_named(site):
    with pytest.raises(InputError, match="No Dask scheduler answers at nowhere://"):
        site.open(scheduler="nowhere://127.0.0.1:1")


def test_workers_are_sent_no_path_object(site):
    """Linux cannot unpickle the paths of Windows."""
    campaign = site.open()._evaluation.campaign
    entries = list(campaign.snapshot.entries)
    sent = pickle.dumps((cluster._part(campaign.listing, entries), entries, standard(campaign.basis)))
    assert b"pathlib" not in sent
