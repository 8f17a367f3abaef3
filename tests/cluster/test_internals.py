"""What lrix uses of dask without a public name. Each test fails if an upgrade removes that one."""

import inspect
from types import SimpleNamespace

import pytest
from distributed import Client, LocalCluster, get_worker
from distributed.comm import inproc
from support import run, small_study

from lrix._cluster import internals


@pytest.fixture(scope="module")
def client():
    internals.name_after_loopback()
    options = {"processes": False, "dashboard_address": "127.0.0.1:0", "protocol": "inproc://"}
    with LocalCluster(1, 1, **options) as cluster, Client(cluster, set_as_default=False) as client:
        yield client


def test_dask_still_has_inproc_global_manager_ip():
    assert "self._ip" in inspect.getsource(type(inproc.global_manager).ip.fget)


def test_dask_still_has_worker_state_tasks(client):
    def look():
        worker = get_worker()
        return [internals.is_cancelled(worker, key) for key in (worker.get_current_task(), "forgotten")]

    assert client.submit(look).result() == [False, True]


def test_dask_still_has_recent_message_log(client):
    client.submit(bytes, 1).result()
    logs = [
        each.recent_message_log for each in (client.scheduler_comm, *client.cluster.scheduler.stream_comms.values())
    ]
    for log in logs:
        log.append("stale")
    internals.forget_messages(client)
    assert not any("stale" in log for log in logs)


def test_a_study_runs_without_any_of_them(client, monkeypatch):
    bare, called = SimpleNamespace(), set()
    monkeypatch.delattr(inproc, "global_manager")
    internals.name_after_loopback()
    monkeypatch.undo()
    for name in ("is_cancelled", "forget_messages"):

        def without(_, *arguments, name=name, hook=getattr(internals, name)):  # noqa: B008
            called.add(name)
            return hook(bare, *arguments)

        monkeypatch.setattr(internals, name, without)
    monkeypatch.setattr("lrix._cluster.link._LOGGED_BYTES", 0)
    assert (run(small_study(seed=0), client=client).status == "ok").all()
    assert len(called) == 2
