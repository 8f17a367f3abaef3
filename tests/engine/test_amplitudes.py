"""Traced expressions against NumPy, point by point, over three hundred decades."""

import random

import numpy as np
import pytest
from compiled import noise, one_step

SHAPE = (2, 600)
DECADES = 10 ** np.random.default_rng(0).uniform(-150, 150, SHAPE)

# None of these cancels, so each is accurate at every point.
OPERATIONS = {
    "abs": lambda a, b: abs(a * b),
    "abs of a real": lambda a, b: abs(a.real * b.imag),
    "odd power of abs": lambda a, b: abs(a) ** 3,
    "root of abs": lambda a, b: abs(a * b) ** 0.25,
    "divide": lambda a, b: a * a / (b * a),
    "divide a real": lambda a, b: abs(a) / b**2,
    "negative powers": lambda a, b: a**-2 * b.real**-1,
    "sign": lambda a, b: np.sign(a * b),
    "sqrt": lambda a, b: np.sqrt(a * b),
    "log": lambda a, b: np.log(a * b),
    "angle": lambda a, b: np.angle(a * b),
    "complex power": lambda a, b: (a * b) ** (0.5 + 0.1j),
    "hypot": lambda a, b: np.hypot(a.real**2, b.imag**2),
    "finite": lambda a, b: np.where(np.isfinite(a * b), a, b),
    "small": lambda a, b: np.expm1(z := a / (1 + abs(a))) * np.sin(z) / np.tanh(z),
    "small factor": lambda a, b: (1e-120 * a) ** 4,
    "large factor": lambda a, b: abs(1e140j * a) ** 4 / 1e100,
    "factors that pile up": lambda a, b: 1e200 * (1e200 * a) * 1e-250 * (b / 1e200 / 1e200),
    "zero factor": lambda a, b: (0 * a) ** 4 + abs(0j * b * b) ** 2 * a + b,
    "tiny divisor": lambda a, b: a / 1e-305,
}


def assert_equals_numpy(expression, least):
    """Wherever NumPy's own steps neither overflow nor underflow."""
    c = noise(SHAPE) * DECADES
    b = noise(SHAPE, 1) * DECADES[::-1]
    found, compared = one_step(lambda c: expression(c, b + 0 * c), c), 0
    for index in np.ndindex(SHAPE):
        try:
            with np.errstate(all="raise"):
                (expected,) = expression(c[index][None], b[index][None])
        except FloatingPointError:
            continue
        assert abs(found[index] - expected) <= 1e-11 * abs(expected), (c[index], b[index])
        compared += 1
    assert compared >= least


@pytest.mark.parametrize("name", OPERATIONS)
def test_each_operation_equals_numpy(name):
    assert_equals_numpy(OPERATIONS[name], least=30)


@pytest.mark.parametrize("seed", range(10))
def test_random_expressions_equal_numpy(seed):
    def expression(a, b):
        inner, outer = random.Random(seed).sample(list(OPERATIONS.values()), 2)
        return outer(inner(a, b) * (0.6 + 0.8j), b)

    assert_equals_numpy(expression, least=5)


def test_roots_on_the_axes_are_exact():
    c = np.array([4, -4, complex(-4, -0.0), 0, 2j, -2j, 2.0**1000, -(2.0**-1000)])
    assert np.array_equal(one_step(np.sqrt, c), np.sqrt(c))
