"""Running a formula on the engine alone."""

from contextlib import contextmanager
from unittest import mock

import numpy as np

from lrix._engine import Form
from lrix._engine.batch import Batch
from lrix._engine.machine import Fields, Machine, most_threads


def noise(shape, seed=0):
    return np.random.default_rng(seed).normal(size=(*shape, 2)).view(complex)[..., 0]


def run(formula, levels, steps=1, form=None, width=None, threads=1, seed=0):
    """One member's levels after so many compiled steps, and its batch."""
    form = form or Form()
    fields = Fields(levels[0].shape[form.stacked :], 1, len(levels), width, form)
    for i, c in enumerate(levels):
        fields[i] = c[None]
    threads = min(threads, most_threads(fields.layout))
    machine = Machine(formula, len(levels), fields.layout, threads, form)
    batch = Batch.new(fields.places, np.zeros(1), threads)
    batch.seed[:] = seed
    machine.advance(batch, np.zeros(1, np.int64), steps, np.zeros(0, np.int64), fields.snapshots(0))
    return [fields[i][0] for i in range(len(levels))], batch


def one_step(function, c, width=None, threads=1, form=None):
    """`function(c)`, compiled."""
    return run(lambda c: [function(c)], [c], 1, form, width, threads)[0][0]


@contextmanager
def nothing_compiles():
    with mock.patch("lrix._engine.machine.Library", side_effect=AssertionError("this needs new code")):
        yield
