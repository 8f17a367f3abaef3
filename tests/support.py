"""What several test files use."""

import errno
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pytest
import xarray as xr

import lrix
from lrix._archive import store
from lrix._archive.files import part_files
from lrix._planning import tasks
from lrix._run.dispatch import Dispatcher

ROOT = Path(__file__).parent.parent
BUILT_IN = {name: scheme for name, scheme in lrix.schemes().items() if scheme.source != "user"}


def final(u0, scheme, **options):
    """The complex field at the end of a solve."""
    return lrix.solve(u0, scheme, saves=1, **options).u.isel(time=-1, drop=True)


def small_study(**changes):
    keys = {
        "scheme": ["lri1", "slri1"],
        "alpha": [1, 2],
        "mu": [-1, 1],
        "tau": [0.02, 0.01],
        "seed": range(3),
        "grid": lrix.Grid(32),
        "t_end": 0.2,
        "saves": 2,
        "keep": "all",
        "reference": {"scheme": "slri2", "tau": 1e-3},
    }
    return lrix.Study(**keys | changes)


def run(study, archive=None, client=None, **options):
    return lrix.run(study, client, archive, progress=False, **options)


def interrupt(study, archive, after, task_bytes=15_000):
    """Run in many small tasks until the disk fills up, after so many parts."""
    write_part, budget = store.write_part, iter(range(after))

    def write_until_full(*arguments):
        if next(budget, None) is None:
            raise OSError(errno.ENOSPC, "No space left on device")
        return write_part(*arguments)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(tasks, "_TASK_BYTES", task_bytes)
        patch.setattr(store, "write_part", write_until_full)
        with pytest.raises(lrix.LrixError, match=r"No space left.*safe"):
            run(study, archive, workers=1)
    return lrix.open_archive(archive)


@contextmanager
def computed():
    """Yields a list that gains the pieces of work which go to the cluster."""
    pieces = []

    def spy(dispatcher, tasks, run=Dispatcher.run):
        pieces.extend(piece for task in tasks for piece in task.pieces)
        run(dispatcher, tasks)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Dispatcher, "run", spy)
        yield pieces


def count(pieces, kind):
    return sum(len(piece) for piece in pieces if piece.kind == kind)


def assert_opens_whole(folder, name):
    """A stored archive has exactly the variables and values that were recorded beside it."""
    ds = lrix.open_archive(folder / f"{name}.nc")
    with np.load(folder / "opened.npz") as file:
        expected = {key.removeprefix(f"{name}/"): file[key] for key in file if key.startswith(f"{name}/")}
    assert set(ds.variables) == set(expected)
    for key, values in expected.items():
        np.testing.assert_array_equal(np.array(ds[key].values.tolist()), values, err_msg=key)


def assert_same_results(first, second):
    """Equal to round-off in everything but the timings."""
    assert set(first.variables) == set(second.variables)
    xr.testing.assert_allclose(first.drop_vars("cpu_time"), second.drop_vars("cpu_time"), rtol=1e-10, atol=1e-11)


def assert_not_computed_again(before, after):
    """A member that runs twice never takes the same CPU time to the nanosecond."""
    done = before.status.values == "ok"
    assert done.any()
    np.testing.assert_array_equal(after.cpu_time.sel(before.cpu_time.coords).values[done], before.cpu_time.values[done])


def parts(archive):
    return part_files(archive)


def wait_until(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "gave up waiting"
        time.sleep(0.02)


def python(*arguments, **options):
    command = [sys.executable, *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, timeout=300, check=False, **options)
