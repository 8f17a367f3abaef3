"""What a run asks of dask, and what it leaves behind there."""

import copy
import gc
import logging
import threading
import tracemalloc
from concurrent.futures import ThreadPoolExecutor

import dask.config
import pytest
from distributed import Client, LocalCluster
from support import run, small_study

import lrix
from lrix._cluster.link import Link
from lrix._cluster.local import local_client

PRIVATE = {"processes": False, "dashboard_address": "127.0.0.1:0", "protocol": "inproc://"}


@pytest.fixture(autouse=True)
def _named_after_the_loopback(monkeypatch):
    monkeypatch.setattr("distributed.comm.inproc.global_manager._ip", "127.0.0.1")


def global_state():
    handlers = [handler for name in ("distributed", "") for handler in logging.getLogger(name).handlers]
    return copy.deepcopy(dask.config.config), [(handler.level, list(handler.filters)) for handler in handlers]


def test_runs_that_overlap_in_threads_leave_settings_and_logging_alone(monkeypatch, caplog):
    first_in, second_in, first_out = (threading.Event() for _ in range(3))

    def close(link, close=Link.close):  # the first to start is the first to end, which no stack would allow
        mine, awaited = (second_in, first_out) if first_in.is_set() else (first_in, second_in)
        mine.set()
        assert awaited.wait(60)
        close(link)

    monkeypatch.setattr(Link, "close", close)
    monkeypatch.setattr(logging.getLogger("distributed"), "handlers", [caplog.handler])
    study, before = small_study(scheme="slri1", reference=None), global_state()
    with ThreadPoolExecutor(2) as pool:
        first = pool.submit(run, study)
        assert first_in.wait(60)
        second = pool.submit(run, study)
        first.result()
        first_out.set()
        second.result()
    assert global_state() == before
    assert not caplog.records


@pytest.mark.parametrize("own", [True, False])
def test_dask_keeps_no_references_that_it_has_carried(own):
    study = small_study(scheme="slri1", alpha=2, mu=1, tau=[0.01, 0.005], seed=range(40), grid=1024, t_end=0.5)
    study = study.replace(saves=50, keep="none", reference={"scheme": "slri1", "tau": 0.0025})
    run(study.replace(seed=[0]))
    with (
        local_client(1) if own else Client(n_workers=1, threads_per_worker=1, set_as_default=False, **PRIVATE) as client
    ):
        tracemalloc.start()
        try:
            run(study, client=client)
            gc.collect()
            kept = tracemalloc.get_traced_memory()[0]
        finally:
            tracemalloc.stop()
    assert kept < study.size * 51 * 1024 * 16 / 2


def test_an_adaptive_cluster_sees_the_work_that_waits(monkeypatch):
    """Tasks of a second, two for each core, would never make dask ask for a second worker."""
    study = small_study(scheme="slri1", alpha=2, mu=1, tau=1e-6, seed=range(400), grid=256, reference=None)

    def count_cores(link, count_cores=Link.count_cores):
        if (cores := count_cores(link)) == 2:
            raise KeyboardInterrupt
        return cores

    monkeypatch.setattr(Link, "count_cores", count_cores)
    with LocalCluster(n_workers=0, threads_per_worker=1, **PRIVATE) as cluster:
        cluster.adapt(minimum=0, maximum=2, interval="200ms", target_duration="20s")
        with Client(cluster, set_as_default=False) as client, pytest.raises(KeyboardInterrupt):
            run(study, client=client)


def test_a_task_whose_own_connection_breaks_is_not_taken_for_a_lost_scheduler():
    def call(pulse, deadline):
        raise ConnectionResetError("the licence server")

    with local_client(1) as client:
        link = Link(client, 60)
        with pytest.raises(lrix.LrixError, match="A worker could not run a task: ConnectionResetError: the licence"):
            link.result(link.submit(call, priority=0))


@pytest.mark.parametrize("call", ["subscribe_topic", "submit", "map"])
def test_a_client_that_closes_before_a_call_is_named(monkeypatch, call):
    original = getattr(Client, call)

    def late(client, *arguments, **keywords):
        client.close()
        return original(client, *arguments, **keywords)

    study = small_study(scheme="slri1", alpha=2, mu=1, tau=1e-6, seed=range(40), grid=256, reference=None)
    with LocalCluster(n_workers=0, **PRIVATE) as cluster, Client(cluster, set_as_default=False) as client:
        monkeypatch.setattr(Client, call, late)
        for _ in range(2):  # the second time, it is closed from the start
            with pytest.raises(lrix.LrixError, match="connection to the dask scheduler is lost"):
                run(study, client=client)
