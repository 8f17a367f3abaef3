"""Running a formula on the engine alone."""

from contextlib import contextmanager
from unittest import mock

import numpy as np

from lrix._engine.batch import Batch
from lrix._engine.machine import Fields, Machine, most_threads


def noise(shape, seed=0):
    return np.random.default_rng(seed).normal(size=(*shape, 2)).view(complex)[..., 0]


def one_step(function, c, width=None, threads=1):
    """`function(c)`, compiled."""
    fields = Fields(c.shape, 1, 1, width)
    fields[0], threads = c[None], min(threads, most_threads(fields.layout))
    machine = Machine(lambda c: [function(c)], 1, fields.layout, threads)
    batch = Batch.new(fields.places, np.zeros(1), threads)
    machine.advance(batch, np.zeros(1, np.int64), 1, np.zeros(0, np.int64), fields.snapshots(0))
    return fields[0][0]


@contextmanager
def nothing_compiles():
    with mock.patch("lrix._engine.machine.Library", side_effect=AssertionError("this needs new code")):
        yield
