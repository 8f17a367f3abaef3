"""What a solve loads, and how many cores it takes."""

import os

import pytest
from support import python

from lrix._base.cores import usable_cores

SMALL_SOLVE = """
import sys
from lrix._engine.fusing import program

traced, new_state = [], program.new_state
program.new_state = lambda *arguments: traced.append(1) or new_state(*arguments)

import lrix

solve = lrix.solve
print(len(traced))
for points in (256, 22):
    solve(lrix.initial.rough(lrix.Grid(points), 2, 0), "strang", tau=0.01, t_end=0.1)
print(len(traced), {"dask", "h5py", "netCDF4", "numba", "scipy.fft", "scipy.special"} & set(sys.modules))
"""


def test_a_small_solve_loads_no_slow_library_and_traces_no_other_scheme():
    at_first, traced, loaded = python("-c", SMALL_SOLVE).stdout.split(maxsplit=2)
    assert (at_first, loaded) == ("0", "set()\n")
    assert 2 <= int(traced) <= 6


def first_version(folder, quota):
    return {f"{folder}/cpu.cfs_quota_us": f"{quota}\n", f"{folder}/cpu.cfs_period_us": "100000\n"}


@pytest.mark.parametrize(
    ("groups", "files", "cores"),
    [
        (None, {}, 16),
        ("0::/", {"cpu.max": "max 100000\n"}, 16),
        ("0::/", {"cpu.max": "250000 100000\n"}, 2),
        ("0::/", {"cpu.max": "10000 100000\n"}, 1),
        ("0::/", {"cpu.max": "6400000 100000\n"}, 16),
        ("0::/job:7/step", {"job:7/cpu.max": "150000 50000\n", "job:7/step/cpu.max": "max 100000\n"}, 3),
        ("0::/mine", {"other/cpu.max": "100000 100000\n"}, 16),
        ("4:cpu,cpuacct:/docker/a1\n0::/", first_version("cpu,cpuacct", 400000), 4),
        ("4:cpuacct,cpu:/a", first_version("cpu/a", 400000), 4),
        ("3:cpuset:/b\n1:cpu:/a", first_version("cpu/a", 500000) | first_version("cpu/b", 100000), 5),
        ("1:cpu:/", first_version("cpu", -1), 16),
    ],
)
def test_a_quota_of_either_version_limits_the_cores(tmp_path, monkeypatch, groups, files, cores):
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(16), raising=False)
    files = {f"sys/fs/cgroup/{name}": text for name, text in files.items()}
    for name, text in (files | ({"proc/self/cgroup": f"{groups}\n"} if groups else {})).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    assert usable_cores(tmp_path) == cores
