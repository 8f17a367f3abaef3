"""The manual's SLURM recipe, through dask-jobqueue, with stand-ins that start real workers on 127.0.0.1."""

import os
import re
import sys
import time
from pathlib import Path

import dask.config
import numpy as np
import psutil
import pytest
from support import ROOT, run, wait_until

import lrix

pytest.importorskip("dask_jobqueue")
pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="the stand-ins need setsid")

STEPS, STEP_SECONDS = 200, 0.02
# The wall time counts from the job's first step, so that a slow start on a busy machine does not use it up.
SBATCH = """#!/bin/bash
cd "$(dirname "$0")"
if [ "$1" != --start ]; then
    cp "$1" script.$$
    setsid "$0" --start $$ </dev/null >output.$$ 2>&1 &
    echo $! >group.$$
    echo "Submitted batch job $$"
    exit
fi
STEP_LOG=$PWD/steps.$2 bash script.$2 &
until [ -e steps.$2 ]; do kill -0 $! || exit; sleep 0.1; done
sleep "$(awk -F '[ :]' '/^#SBATCH -t/ { print 3600 * $3 + 60 * $4 + $5 }' script.$2)"
touch timeout.$2
kill -TERM $!
sleep 0.2
kill -KILL 0
"""
SCANCEL = """#!/bin/bash
cd "$(dirname "$0")"
[ -e timeout.$1 ] || kill -KILL -- -"$(cat group.$1)"
"""
SETTINGS = {
    "jobqueue.slurm.scheduler-options": {"host": "127.0.0.1", "dashboard": False, "dashboard_address": "127.0.0.1:0"},
    "jobqueue.slurm.worker-extra-args": ["--host", "127.0.0.1", "--dashboard-address", "127.0.0.1:0", "--no-nanny"],
    "distributed.deploy.lost-worker-timeout": "200ms",
    "distributed.adaptive.interval": "200ms",
    "distributed.adaptive.wait-count": 100,
    "distributed.adaptive.target-duration": "500ms",
}


def slow(u, tau, mu, grid):
    if log := os.environ.get("STEP_LOG"):
        with Path(log).open("a") as file:
            print(time.time(), file=file)
        time.sleep(STEP_SECONDS)
    return np.fft.ifft(np.exp(-1j * tau * grid.k2) * np.fft.fft(np.exp(-1j * mu * tau * abs(u) ** 2) * u))


def test_the_recipe_grows_and_finishes_members_that_outlast_the_wall_time(tmp_path, monkeypatch):
    for name, script in (("sbatch", SBATCH), ("scancel", SCANCEL)):
        (tmp_path / name).write_text(script)
        (tmp_path / name).chmod(0o755)
    monkeypatch.setenv("PATH", f"{tmp_path}{os.pathsep}{os.environ['PATH']}")
    monkeypatch.setenv("DASK_TEMPORARY_DIRECTORY", str(tmp_path))
    monkeypatch.chdir(tmp_path)
    [recipe] = re.findall(r"needs SLURM -->\n```python\n(.*?)```", (ROOT / "docs/clusters.md").read_text("utf-8"), re.S)
    smaller = {"cores=32": "cores=1", "04:00:00": "00:00:03", "jobs=4": "jobs=2", '"paper-convergence"': "study"}
    for old, new in smaller.items():
        assert old in recipe
        recipe = recipe.replace(old, new)
    study = lrix.Study(
        scheme=slow, alpha=2, tau=1 / STEPS, seed=[0, 1], grid=16, t_end=1, saves=4, keep="all", checkpoint=0.3
    )
    with dask.config.set(SETTINGS):
        exec(recipe, {"study": study})

    jobs = [np.loadtxt(file, ndmin=1) for file in tmp_path.glob("steps.*")]
    assert len(list(tmp_path.glob("timeout.*"))) >= 2
    assert max(map(len, jobs)) < STEPS  # no job can have run a member whole
    assert 2 * STEPS <= sum(map(len, jobs)) <= 2 * STEPS + len(jobs) * 2 * study.checkpoint / STEP_SECONDS
    submitted = sorted(file.stat().st_mtime for file in tmp_path.glob("script.*"))
    assert submitted[1] < min(file.stat().st_mtime for file in tmp_path.glob("timeout.*"))  # it grew to two jobs
    np.testing.assert_array_equal(lrix.open_archive("convergence.nc").u, run(study.replace(checkpoint=60)).u)
    assert not (tmp_path / "convergence.nc.parts").exists()

    def is_gone(file):
        try:
            return psutil.Process(int(file.read_text())).status() == psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return True

    wait_until(lambda: all(map(is_gone, tmp_path.glob("group.*"))), seconds=10)
