"""--scheduler, on a cluster of two worker processes on loopback."""

import socket
import threading
from concurrent.futures import ThreadPoolExecutor

import pandas as pd
import psutil
import pytest
from distributed import LocalCluster

import planner
from planner import registry
from planner.core.run import Run
from planner.examples import DEMO_DAY, parcels, roads, routes
from planner.kit.parallel import spread
from tests.data import ROOT

pytestmark = pytest.mark.slow

TABLES = {"parcels": parcels.demo, "routes": lambda: roads.demo() | routes.demo()}


@pytest.fixture(scope="module")
def cluster():
    settings = {"host": "127.0.0.1", "dashboard_address": None, "env": {"PYTHONPATH": str(ROOT)}}
    with LocalCluster(n_workers=2, threads_per_worker=1, **settings) as made:
        yield made


@pytest.mark.parametrize("kind", TABLES)
def test_a_cluster_that_loses_a_worker_gives_the_local_plan(cluster, kind):
    assert registry.kind(kind).distributed
    local = planner.solve(kind, TABLES[kind](), day=DEMO_DAY)
    cluster.wait_for_workers(2)
    with ThreadPoolExecutor(1) as pool:
        remote = pool.submit(
            planner.solve, kind, TABLES[kind](), day=DEMO_DAY, scheduler=cluster.scheduler_address
        )
        busy = []
        while not busy:
            assert not remote.done(), remote.result()
            workers = list(cluster.scheduler.workers.values())
            busy = [w.pid for w in workers if any(t.dependencies for t in list(w.processing))]
            threading.Event().wait(0.001)
        psutil.Process(busy[0]).kill()
    assert remote.result().objective == local.objective
    for name, table in local.tables.items():
        pd.testing.assert_frame_equal(remote.result().tables[name], table)


def test_a_fault_on_a_worker_is_reported(cluster):
    run = Run(scheduler=cluster.scheduler_address)
    assert spread(divmod, 7, [2, 3], run, run.stop()) == [(3, 1), (2, 1)]
    with pytest.raises(planner.PlannerError, match="ZeroDivisionError"):
        spread(divmod, 7, [0], run, run.stop())


def test_no_scheduler_at_the_address():
    with socket.socket() as ours, pytest.raises(planner.PlannerError, match="No Dask scheduler answers"):
        ours.bind(("127.0.0.1", 0))
        planner.solve("parcels", parcels.starter(), scheduler=f"tcp://127.0.0.1:{ours.getsockname()[1]}")
