"""Real fields, and folded arrays."""

import random

import numpy as np
import pytest
from compiled import noise, one_step, run

from lrix._engine import (
    Folded,
    Form,
    UntraceableError,
    count_transforms,
    fixed_point,
    modes,
    nodes,
    step_count,
    trace,
    unfold,
)

REAL = Form((True,))
NYQUIST = np.fft.fftfreq(16, 1 / 16)
K = NYQUIST * (abs(NYQUIST) < 8)


def real(c):
    return nodes(c).real


@pytest.mark.parametrize(
    ("step", "count"),
    [
        (lambda c: modes(-real(1j * K * modes(real(c) ** 2)) / 2), 2),
        (lambda c: modes(real(c) * real(1j * K * modes(real(c)))), 3),
        (lambda c: modes(real(np.exp(0.01 * (1j * K**3 - K**2)) * c + 1j * K * (1j * K * c))), 0),
        (lambda c: modes(nodes(K * c).imag), 0),
        (lambda c: modes(real(1j * NYQUIST * c)), 0),
        (lambda c: modes(real((1 + 1e-12j) * c)), 0),
        (lambda c: modes(real(np.exp(-1j * K**2) * c)), 0),
        (lambda c: modes(real(np.exp(1j * abs(c)) * c)), 2),
    ],
)
def test_a_real_part_is_free_where_the_field_is_known_to_be_real(step, count):
    assert count_transforms(lambda c: [step(c)], 1, (16,), REAL) == (count, 0)
    c = modes(noise((16,)).real)
    assert abs(one_step(step, c, form=REAL) - step(c)).max() < 1e-13


def test_a_flow_over_a_traced_time_keeps_a_field_real():
    assert (
        count_transforms(lambda c: [modes(real(np.exp(step_count(c) * (1j * K - K**2)) * c))], 1, (16,), REAL)[0] == 0
    )


def test_an_iteration_keeps_a_field_real():
    def step(c):
        return fixed_point(lambda w: c + 1e-3j * K * modes(real(c + w) ** 2), c, c, 1e-14, 50)

    assert count_transforms(lambda c: [step(c)], 1, (16,), REAL) == (0, 2)
    c = modes(noise((16,)).real)
    assert abs(one_step(lambda c: modes(real(step(c))), c, form=REAL) - step(c)).max() < 1e-14


OPERATIONS = [
    lambda a, b: a + 2 * b,
    lambda a, b: a - 1j * b,
    lambda a, b: 1j * a * b,
    lambda a, b: K * a / 8,
    lambda a, b: a * NYQUIST / 8,
    lambda a, b: a.conj(),
    lambda a, b: a.real * b,
    lambda a, b: a.imag,
    lambda a, b: abs(a) * b,
    lambda a, b: np.exp(1j * a.imag),
    lambda a, b: np.exp(1j * a.real),
    lambda a, b: a / (2 + np.tanh(b.imag)),
    lambda a, b: np.where(K > 0, a, b),
    lambda a, b: np.where(abs(K) > 2, a, b),
    lambda a, b: np.roll(a, 1),
    lambda a, b: a * b[1],
    lambda a, b: modes(real(a) * nodes(b).imag) / 4,
]


@pytest.mark.parametrize("seed", range(12))
def test_no_field_is_taken_for_real_that_is_not(seed):
    def step(c):
        draw, values = random.Random(seed), [c[0], c[0], c[1]]
        for _ in range(16):
            values.append(draw.choice(OPERATIONS)(draw.choice(values[:1] + values[-2:]), draw.choice(values[:4])))
        return np.stack([c[0], modes(sum(nodes(x).real ** 2 + np.sin(nodes(x).imag) for x in values))])

    c = modes(np.stack([noise((16,), seed).real, noise((16,), 99)]), 1)
    found = one_step(step, c, form=Form((True, False), True))
    assert abs(found - step(c)).max() < 1e-12 * abs(found).max()


@pytest.mark.parametrize(
    ("shape", "threads"), [((64,), 1), ((15,), 1), ((1200,), 1), ((14, 64), 2), ((6, 64), 2), ((8, 4, 16), 3)], ids=str
)
def test_rounding_grows_no_imaginary_part_under_an_unstable_flow(shape, threads):
    def logistic(c):
        return [1.5 * c - 0.5 * modes(real(c) ** 2)]

    (c,), _ = run(logistic, [modes(0.5 + 0.1 * noise(shape).real + 0j)], 203, REAL, threads=threads)
    assert abs(nodes(c) - 1).max() < 1e-13


@pytest.mark.parametrize("shape", [(8, 16), (5, 6)], ids=str)
def test_only_an_array_that_is_marked_as_folded_is_unfolded(shape):
    def step(c, w):
        return np.fft.ifftshift(np.fft.fftshift(c) * w) + np.where(w.real > 0, w, 1) * c

    c, short = noise(shape), noise([n // 2 + 1 for n in shape], 1)
    whole = short[np.ix_(*(abs(np.fft.fftfreq(n, 1 / n)).round().astype(int) for n in shape))]
    assert np.array_equal(unfold(short, shape), whole)
    assert abs(one_step(lambda c: step(c, short.view(Folded)), c) - step(c, whole)).max() < 1e-14
    with pytest.raises(UntraceableError, match="with an array of shape"):
        trace(lambda c: c * short, 1, shape)
