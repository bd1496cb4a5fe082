"""The same search on one core, on two, and on a Dask cluster, while a worker dies."""

import os
import sys
from contextlib import contextmanager

import pytest
from joblib import cpu_count

from hartool import compare, search
from hartool.host.search.journal import Journal
from hartool.modelfile import model_hash
from support.motion import motion
from support.needs import missing

pytestmark = pytest.mark.slow

OPTIONS = {
    "models": ("linear", "tree"),
    "features": "basic",
    "flash": "4k",
    "trials": 4,
    "folds": 2,
    "seed": 5,
}


@pytest.fixture(scope="module")
def on_one_core():
    return search(motion(), jobs=1, **OPTIONS)


@contextmanager
def killing(find_worker):
    """Kill one of this test's workers when the first result arrives, and check that none is computed twice."""
    added, add = [], Journal.add

    def add_and_kill(journal, job, result):
        add(journal, job, result)
        added.append(job)
        if len(added) == 1:
            os.kill(find_worker(), 9)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Journal, "add", add_and_kill)
        yield
    assert len(added) == len(set(added)) > 6


def assert_same(found, expected):
    assert found.trials == expected.trials
    assert model_hash(found.model) == model_hash(expected.model)


def test_two_cores_choose_as_one_does(on_one_core, caplog):
    if cpu_count() < 2:
        missing("two cores")

    def a_worker():
        return next(iter(sys.modules["joblib.externals.loky.reusable_executor"]._executor._processes))

    with killing(a_worker):
        assert_same(search(motion(), jobs=2, **OPTIONS), on_one_core)
    assert "A worker died" in caplog.text


def test_a_cluster_chooses_as_one_core_does(on_one_core):
    try:
        from distributed import LocalCluster
    except ImportError:
        missing("the cluster extra")
    loopback = {"host": "127.0.0.1", "scheduler_port": 0, "worker_dashboard_address": "127.0.0.1:0"}
    quiet = {
        "dashboard_address": None,
        "scheduler_kwargs": {"dashboard_address": "127.0.0.1:0", "dashboard": False},
    }
    with LocalCluster(n_workers=2, threads_per_worker=1, **loopback, **quiet) as cluster:
        address, victim = cluster.scheduler_address, cluster.workers[0].pid
        with killing(lambda: victim):
            assert_same(search(motion(), cluster=address, **OPTIONS), on_one_core)
        assert cluster.workers[0].pid != victim
        there, here = (
            compare(motion(), "knn", folds=2, **where) for where in ({"cluster": address}, {"jobs": 1})
        )
        assert there == here
