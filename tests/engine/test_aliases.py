"""Views and updates in place: a step does what NumPy does, or is refused."""

import copy
import random

import numpy as np
import pytest
from compiled import noise, one_step

from lrix._engine import UntraceableError, build

SHAPE = (8,)
C = noise(SHAPE)

ALIASES = [
    lambda a: a,
    lambda a: a[...],
    lambda a: a[:],
    lambda a: a.real,
    lambda a: np.imag(a),
    lambda a: a.conj(),
    lambda a: np.conj(a),
    lambda a: +a,
    lambda a: a.astype(a.dtype, copy=False),
    lambda a: a.astype(complex, copy=False),
    lambda a: a.astype(a.dtype),
    lambda a: np.broadcast_to(a, SHAPE),
    lambda a: a[None][0],
    lambda a: np.roll(a, 3),
    lambda a: abs(a),
    copy.copy,
    copy.deepcopy,
]
UPDATES = [
    lambda a, b: a.__iadd__(b.real),
    lambda a, b: a.__imul__(0.5),
    lambda a, b: np.subtract(b.imag, 1, out=a),
    lambda a, b: np.multiply(b.real, 3, a),
    lambda a, b: a.__setitem__(..., abs(b)),
    lambda a, b: a.__setitem__(b.real > 0.3, 2),
    lambda a, b: a.__setitem__(2, b[5].real),
]


def random_step(seed):
    def step(c):
        draw = random.Random(seed)
        arrays = [c.copy(), abs(c), *[noise(SHAPE, 1)] * (seed % 3 == 0)]
        for _ in range(3):
            arrays += [draw.choice(ALIASES)(draw.choice(arrays)) for _ in range(2)]
            draw.choice(UPDATES)(draw.choice(arrays), draw.choice(arrays))
        return sum((i + 1) * x for i, x in enumerate(arrays))

    return step


def test_random_programs_equal_numpy_or_are_refused():
    compiled = 0
    for step in map(random_step, range(80)):
        try:
            expected = step(C)
        except ValueError:  # it writes into a read-only view
            continue
        try:
            found = one_step(step, C)
        except UntraceableError:
            continue
        assert abs(found - expected).max() < 1e-13
        compiled += 1
    assert compiled > 30


def add(v, c):
    v += np.maximum(abs(c) ** 2 - 1, 0)
    return v


def local(c):
    total = np.zeros(SHAPE, complex)
    total += abs(c)
    total += c
    return total


def handed_back(c):
    v = np.ones(SHAPE)
    return c * add(v, c)


def scratch(c, kept=np.ones(SHAPE)):  # noqa: B008
    kept[:] = 0
    return c * add(kept, c)


@pytest.mark.parametrize("step", [local, handed_back, scratch])
def test_an_ordinary_array_may_be_updated_if_only_the_result_is_used(step):
    assert abs(one_step(step, C) - step(C)).max() < 1e-14


@pytest.mark.parametrize(
    "read",
    [
        lambda v: v,
        lambda v: v > 2,
        lambda v: v < 0,
        lambda v: (v > 0.5) & (v < 3),
        lambda v: np.nan_to_num(v),
        lambda v: 2 if v.max() > 100 else 1,
    ],
)
@pytest.mark.parametrize("through", [lambda v: v, lambda v: v[::-1]], ids=["itself", "view"])
def test_an_update_that_would_be_dropped_is_refused_at_its_line(read, through):
    def step(c):
        v = np.zeros(SHAPE)
        add(through(v), c)
        return [c * read(v)]

    with pytest.raises(UntraceableError, match="ordinary array") as caught:
        build(step, 1, SHAPE)
    assert "add" in [entry.name for entry in caught.traceback]


@pytest.mark.parametrize("dtype", [bool, int, float, complex])
def test_an_array_that_outlives_the_step_is_refused_and_left_as_it_was(dtype):
    def step(c):
        seen = kept
        seen += abs(c) > 1
        return [c * seen]

    kept = np.zeros(SHAPE, dtype)
    with pytest.raises(UntraceableError, match="next call"):
        build(step, 1, SHAPE)
    assert not kept.any()


def test_a_field_from_an_earlier_call_is_refused():
    def step(c):
        earlier.append(c)
        return [c + earlier[0]]

    earlier = []
    build(step, 1, SHAPE)
    with pytest.raises(UntraceableError, match="earlier call"):
        build(step, 1, SHAPE)
