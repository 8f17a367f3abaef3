"""Traced stacks against NumPy's arrays of shape (components, *shape)."""

import random

import numpy as np
import pytest
from compiled import noise, one_step, run

from lrix._engine import (
    EITHER,
    MODES,
    NODES,
    SCALAR,
    Form,
    UntraceableError,
    count_transforms,
    is_traced,
    modes,
    nodes,
    own_number,
    space_of,
    trace,
)
from lrix._engine.batch import DIVERGED, OK, Batch
from lrix._engine.machine import Fields, Machine

THREE = Form((False,) * 3, stacked=True)


def space(s):
    return tuple(range(1, s.ndim))


def in_place(s, w):
    s = s.copy()
    a, b, _ = s
    a *= 2
    s[1] += s[2]
    s[:2] = s[1::-1]
    s += s[0]
    s[abs(s) > 6] = 1
    s[(slice(None), *[0] * a.ndim)] = s[(0,) * s.ndim]
    total = np.zeros(s.shape, complex)
    total += s * b
    return total


def numbers(s, w):
    means = s.mean(space(s))
    first, *_ = means
    means[1] += first
    means *= 2
    return s * first + means[1] + means.sum()


def filled(s, w):
    out = np.zeros_like(s)
    out[0], out[-1] = s[1].real, w[0]
    return out + np.full_like(s, 2j) * np.ones_like(s)


OPERATIONS = {
    "arrays": lambda s, w: w * s + w[0] - 2 / (1 + abs(s)) * np.arange(3).reshape(3, *[1] * (s.ndim - 1)),
    "field times arrays": lambda s, w: np.exp(1j * s[0].real.mean() * w.real) * s[1],
    "parts": lambda s, w: s.real * np.imag(s) + s.conj() ** 2 + np.angle(s),
    "where": lambda s, w: np.where(s.real > w.real, s, w[1]) + np.where(w.imag > 0, 1, s[0]) + np.clip(s.imag, 0, 1),
    "stack": lambda s, w: np.stack([s[2] * s[0], w[1], 3 * np.ones(s.shape[1:])]) + np.stack(list(s)[::-1]),
    "everything": lambda s, w: s.sum() * s + np.mean(s) + abs(s).max() + np.vdot(s, w) + np.linalg.norm(s),
    "components": lambda s, w: s * (abs(s) ** 2).sum(0) + s.mean(axis=0, keepdims=True) + s.real.min(axis=0),
    "space": lambda s, w: s / np.linalg.norm(s, axis=space(s), keepdims=True) - s.real.max(space(s), keepdims=True),
    "new axes": lambda s, w: s[0][None] * s.mean(space(s))[(..., *[None] * (s.ndim - 1))] + (s.real > 0).sum(0),
    "transforms": lambda s, w: np.fft.ifftn(w * np.fft.fftn(s**2, axes=space(s)), axes=space(s)),
    "roll": lambda s, w: np.roll(s, 1, axis=0) * np.roll(s, 2, axis=-1) + np.fft.fftshift(s) + s[::-1],
    "in place": in_place,
    "filled": filled,
    "numbers": numbers,
}


@pytest.mark.parametrize("name", OPERATIONS)
@pytest.mark.parametrize("shape", [(3,), (4, 16)], ids=str)
def test_each_operation_equals_numpy(name, shape):
    def step(c):
        return modes(OPERATIONS[name](nodes(c, len(shape)), noise((3, *shape), 1)), len(shape))

    c = modes(noise((3, *shape)), len(shape))
    assert abs(one_step(step, c, threads=len(shape), form=THREE) - step(c)).max() < 1e-13 * abs(step(c)).max()


@pytest.mark.parametrize("seed", range(12))
def test_passes_in_any_order_read_each_level_before_it_is_overwritten(seed):
    def step(*levels):
        draw, fields = random.Random(seed), [c for level in levels for c in level]
        for _ in range(8):
            a, b = draw.choices(fields, k=2)
            square, product = modes(np.sin(nodes(a).real)), modes(np.tanh(nodes(a).real * nodes(b).imag))
            fields.append(draw.choice([square, b + square, product, (a - b) / 2, a * b[1], np.roll(a, 1)]))
        return [np.stack(draw.choices(fields, k=3)) for _ in levels]

    start = list(noise((2, 3, 256)) / 16)
    found, _ = run(step, start, 2, THREE, threads=1 + seed % 2)
    assert abs(np.subtract(found, step(*step(*start)))).max() < 1e-13


@pytest.mark.parametrize(
    ("step", "message"),
    [
        (lambda s: np.fft.fftn(s), "across the components"),
        (lambda s: s * s.sum(axis=1), "keepdims"),
        (lambda s: np.stack(list(s), axis=1), "another axis"),
        (lambda s: s[[0, 2, 1]], "np.stack"),
    ],
)
def test_components_are_not_mistaken_for_points(step, message):
    with pytest.raises(UntraceableError, match=message):
        trace(step, 1, (3,), THREE)


def test_tells_where_a_value_lies():
    values = trace(lambda c: [c, nodes(c, 1), own_number(c) * np.arange(8), c.sum()], 1, (8,), THREE)
    assert list(map(space_of, values)) == [MODES, NODES, EITHER, SCALAR]
    assert all(map(is_traced, values))
    assert not is_traced(np.ones(8))


def test_each_component_takes_its_own_transforms_and_no_more():
    assert count_transforms(lambda c: [modes(nodes(c, 1) * (abs(nodes(c, 1)) ** 2).sum(0), 1)], 1, (8,), THREE)[0] == 6


@pytest.mark.parametrize("threads", [1, 2])
def test_members_levels_snapshots_and_divergence(threads):
    fields, rates = Fields((12,), 2, 2, form=THREE), np.array([[1], [1j], [2]])
    fields[0] = c = noise((2, 3, 12)) * np.array([1, 0, 1, 1, 1, 0]).reshape(2, 3, 1)
    fields[1] = old = c / 2
    machine = Machine(lambda c, old: [rates * old, c], 2, fields.layout, threads, THREE)
    batch, snapshots = Batch.new(fields.places, np.zeros(2), threads), fields.snapshots(2)
    batch.ceiling[:] = 4 * (abs(c) ** 2).sum((1, 2))
    machine.advance(batch, np.arange(2), 5, np.array([1, 2]), snapshots)
    assert (batch.status.tolist(), batch.valid.tolist()) == ([DIVERGED, OK], [3, 5])
    assert np.array_equal(fields.read(snapshots), np.stack([rates * old, rates * c], axis=1))
    assert np.array_equal([fields[0][1], fields[1][1]], [rates**3 * old[1], rates**2 * c[1]])
