"""With a real `dask scheduler` and `dask worker` processes on 127.0.0.1, each in a folder of its own."""

import json
import os
import signal
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from distributed import Client, Future
from support import assert_not_computed_again, assert_same_results, parts, python, run, small_study, wait_until

import lrix

PRIVATE = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
# Long enough for many tasks, and for members that pause.
STUDY = small_study(
    scheme=["slri1", "strang"],
    alpha=2,
    mu=1,
    seed=range(4),
    grid=512,
    tau=[2e-5, 1e-5],
    reference={"scheme": "slri1", "tau": 1e-5},
    checkpoint=0.03,
)


class Cluster:
    def __init__(self, folder):
        self.folder, self.file, self.processes = folder, folder / "scheduler.json", []
        self.scheduler = self._start("scheduler", "--port", "0", "--scheduler-file", self.file)
        wait_until(lambda: self.file.exists() and self.file.read_text().endswith("}"))
        self.address = json.loads(self.file.read_text())["address"]
        self.client = Client(self.address, set_as_default=False)

    def _start(self, *arguments):
        home = self.folder / f"process{len(self.processes)}"
        home.mkdir()
        command = [sys.executable, "-m", "dask", *map(str, arguments), *PRIVATE]
        env = os.environ | {"DASK_DISTRIBUTED__SCHEDULER__ALLOWED_FAILURES": "1", "DASK_TEMPORARY_DIRECTORY": str(home)}
        self.processes.append(subprocess.Popen(command, cwd=home, env=env, stderr=subprocess.DEVNULL))
        return self.processes[-1]

    def add_worker(self, nanny="--no-nanny"):
        count = len(self.client.nthreads())
        worker = self._start("worker", self.address, "--nthreads", "1", nanny, "--death-timeout", "20")
        wait_until(lambda: len(self.client.nthreads()) > count)
        return worker

    def close(self):
        self.client.close(timeout=5)
        for process in reversed(self.processes):
            process.kill()
            process.wait()


@pytest.fixture
def cluster(tmp_path):
    started = Cluster(tmp_path)
    yield started
    started.close()


@pytest.fixture(scope="module")
def undisturbed():
    return run(STUDY.replace(checkpoint=60))


def has_members(archive):
    return parts(archive) and (lrix.open_archive(archive).status == "ok").any()


def test_the_only_worker_is_killed_and_another_joins(cluster, tmp_path, undisturbed):
    archive, worker = tmp_path / "study.nc", cluster.add_worker()
    with ThreadPoolExecutor(1) as pool:
        running = pool.submit(run, STUDY, archive, cluster.client)
        wait_until(lambda: running.done() or has_members(archive))
        worker.kill()
        wait_until(lambda: not cluster.client.nthreads())
        partial = lrix.open_archive(archive)
        cluster.add_worker()
        ds = running.result(timeout=120)
    assert (partial.status == "pending").any()
    assert_same_results(ds, undisturbed)
    assert_not_computed_again(partial, ds)


def test_the_client_is_killed_and_restarted(cluster, tmp_path, undisturbed):
    archive = tmp_path / "study.nc"
    (tmp_path / "study.toml").write_text(STUDY.to_toml())
    cluster.add_worker()
    command = ["-m", "lrix", "run", "study.toml", "--no-report"]
    with subprocess.Popen([sys.executable, *command, "--scheduler", cluster.address], cwd=tmp_path) as client:
        try:
            wait_until(lambda: has_members(archive))
        finally:
            client.kill()
    partial = lrix.open_archive(archive)
    assert (partial.status == "pending").any()
    assert "pending" in python("-m", "lrix", "info", archive).stdout
    assert "stored already" in python(*command, "--scheduler-file", cluster.file, cwd=tmp_path).stderr
    assert_same_results(lrix.open_archive(archive), undisturbed)
    assert_not_computed_again(partial, lrix.open_archive(archive))


def fussy(u, tau, mu, grid):
    if mu < 0:
        raise RuntimeError("μ < 0 is not for me")
    return np.fft.ifft(np.exp(-1j * tau * grid.k2) * np.fft.fft(np.exp(-1j * mu * tau * abs(u) ** 2) * u))


def test_divergence_and_exceptions_are_recorded_and_touch_nothing_else(cluster, tmp_path):
    cluster.add_worker()
    study = small_study(scheme=["lri1", "lie", fussy], mu=[-1, 1, 1e4], reference=None)
    with pytest.warns(lrix.LrixWarning, match="12 diverged, 12 failed"):
        ds = run(study, tmp_path / "study.nc", cluster.client)
    assert (ds.status.sel(scheme="lri1", mu=1e4) == "diverged").all()
    assert all("RuntimeError: μ < 0" in text for text in ds.message.sel(scheme="fussy", mu=-1).values.flat)
    np.testing.assert_allclose(ds.u.sel(scheme="fussy", mu=1), ds.u.sel(scheme="lie", mu=1), atol=1e-13)
    calm = {"scheme": ["lri1", "lie"], "mu": [-1, 1]}
    assert_same_results(ds.sel(calm), run(study.replace(**calm)))


def fatal(u, tau, mu, grid):
    if mu < 0:
        os._exit(1)
    return u


def test_a_member_that_kills_workers_fails_alone(cluster):
    cluster.add_worker("--nanny")
    with pytest.warns(lrix.LrixWarning, match="workers died"):
        ds = run(lrix.Study(scheme=fatal, alpha=1, mu=[1, -1, 2], tau=1, t_end=1, grid=8), client=cluster.client)
    assert ds.status.values.ravel().tolist() == ["ok", "failed", "ok"]


def test_a_worker_with_another_version_is_refused_first(cluster, tmp_path):
    cluster.add_worker()
    cluster.client.run(lambda: setattr(__import__("lrix"), "__version__", "0.0.1"))
    with pytest.raises(lrix.LrixError, match=r"has lrix 0\.0\.1"):
        run(small_study(), tmp_path / "study.nc", cluster.client)
    assert not list(tmp_path.glob("study*"))


@pytest.mark.parametrize(
    ("owner", "call", "moment"),
    [(Client, "run", "at once"), (Client, "nthreads", "at once"), (Future, "result", "once members are stored")],
)
def test_a_scheduler_that_dies_during_a_call_is_named(cluster, tmp_path, monkeypatch, owner, call, moment):
    archive, original = tmp_path / "study.nc", getattr(owner, call)
    at_once = moment == "at once"

    def unanswered(*arguments, **keywords):
        if at_once or has_members(archive):
            cluster.scheduler.send_signal(signal.SIGSTOP)
            threading.Timer(0.3, cluster.scheduler.kill).start()
        return original(*arguments, **keywords)

    if not at_once:
        cluster.add_worker()
    monkeypatch.setattr(owner, call, unanswered)
    named = pytest.raises(lrix.LrixError, match="connection to the dask scheduler is lost")
    with Client(cluster.address, set_as_default=False, timeout=2) as client, named:
        run(STUDY, archive, client)
    assert at_once or has_members(archive)


def test_a_lost_scheduler_ends_the_run_with_its_work_kept(cluster, tmp_path):
    archive = tmp_path / "study.nc"
    cluster.add_worker()
    with Client(cluster.address, set_as_default=False, timeout=2) as client, ThreadPoolExecutor(1) as pool:
        running = pool.submit(run, STUDY, archive, client)
        wait_until(lambda: running.done() or has_members(archive))
        cluster.scheduler.kill()
        with pytest.raises(lrix.LrixError, match="dask scheduler"):
            running.result(timeout=120)
    assert has_members(archive)
