"""Threads that share a step, whether they come on time, late or never."""

import ctypes
import threading
import time
from unittest import mock

import numpy as np
import pytest
from compiled import noise, run

from lrix._engine import fixed_point, loop, machine, modes, nodes
from lrix._engine.batch import Batch
from lrix._engine.layout import row


def with_sums(c):
    u = nodes(c)
    w = fixed_point(lambda w: u + 0.1j * w / (1 + np.mean(abs(w) ** 2)), u, u, 1e-6, 50)
    return [modes(w / abs(w).max())]


@pytest.mark.parametrize("shape", [(128, 128), (110, 154)], ids=str)
def test_the_numbers_do_not_depend_on_who_takes_the_shares(shape):
    c = noise(shape) / 100
    with mock.patch.object(machine, "_THREAD_POINTS", 2**40):
        (alone,), batch = run(with_sums, [c], 20, threads=3)
    assert not batch.seconds[0, 1:].any()
    for _ in range(3):
        np.testing.assert_array_equal(run(with_sums, [c], 20, threads=3)[0][0], alone)
    for _ in range(20):
        [c] = with_sums(c)
    np.testing.assert_allclose(alone, c, rtol=0, atol=1e-14)


def take_steps(work, steps, threads=2):
    """Each step is two phases, in which every share calls `work(phase, share)`."""
    function = ctypes.CFUNCTYPE(None, ctypes.POINTER(ctypes.c_int64))(lambda row: work(row[1], row[2]))
    address, nothing = ctypes.cast(function, ctypes.c_void_p).value, np.zeros((0, len(row())), np.int64)
    rows = [np.array([row(address, 0, i), row(loop.WAIT), row(address, 1, i)]) for i in range(threads)]
    steps_of = loop.Loop([0], [0.0] * 8, threads, threads)
    steps_of.load([[each, nothing, nothing, nothing] for each in rows], 0, [[]] * 4)
    batch = Batch.new(np.zeros((1, 1), np.int64), np.zeros(1), threads)
    assert steps_of.advance(batch, np.zeros(1, np.int64), steps, np.zeros(0, np.int64), np.zeros((1, 0, 1, 0)))
    assert batch.valid == steps


def test_every_share_runs_once_and_after_all_of_the_phase_before():
    seen = []
    take_steps(lambda *call: seen.append(call), 300, threads=4)
    assert [phase for phase, _ in seen] == ([0] * 4 + [1] * 4) * 300
    assert all(sorted(share for _, share in seen[i : i + 4]) == [0, 1, 2, 3] for i in range(0, len(seen), 4))


def test_shares_run_at_the_same_time():
    both, met = threading.Barrier(2, timeout=20), []
    take_steps(lambda phase, _: phase or met.append(both.wait()), 1)
    assert sorted(met) == [0, 1]


def test_a_helper_that_never_comes_is_not_waited_for():
    seen = []
    with mock.patch.object(loop, "ThreadPoolExecutor"):
        take_steps(lambda *call: seen.append(call), 2)
    assert seen == [(0, 0), (0, 1), (1, 0), (1, 1)] * 2


def test_a_helper_that_stalls_is_left_out():
    leader, helping, stalls = threading.current_thread(), threading.Event(), []

    def work(phase, share):
        if threading.current_thread() is leader:
            helping.wait(20)
            time.sleep(1e-4)  # which leaves the helper time to claim its share
        else:
            helping.set()
            stalls.append(time.sleep(0.3))

    take_steps(work, 20)
    assert len(stalls) == 1
