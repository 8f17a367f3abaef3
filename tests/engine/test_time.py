"""The count of steps, random numbers, and what is made of them and constants alone."""

import numpy as np
import pytest
import scipy.stats
from compiled import noise, run

from lrix._engine import modes, nodes, random_number, step_count, uniform

SHAPE = (6, 8)
X, Y = np.meshgrid(np.linspace(-2, 2, 6), np.linspace(-1, 1, 8), indexing="ij", sparse=True)
L = noise(SHAPE, 1)

STEPS = {
    "sparse potential": lambda c, t: modes(np.exp(-1j * np.exp(-((X - np.cos(t)) ** 2))) * nodes(c)),
    "forcing": lambda c, t: c + modes(np.exp(-((X - np.cos(t)) ** 2) - Y**2)),
    "both spaces": lambda c, t: np.exp(t * L) * modes(np.exp(t * L) * nodes(c)),
    "switch": lambda c, t: modes(np.where(t < 1, nodes(c), X * Y)) + np.heaviside(t - 0.5, 0) * (t % 0.4 // 0.3),
    "uniform forcing": lambda c, t: c + modes(np.broadcast_to(np.sin(t), SHAPE)),
    "no field": lambda c, t: L * np.sqrt(t) + np.sum(np.cos(t * X)) + np.roll(np.cos(t * Y), 3, axis=1),
    "constant": lambda c, t: L,
}


@pytest.mark.parametrize("name", STEPS)
def test_functions_of_time_equal_numpy(name):
    expected = c = noise(SHAPE)
    for n in range(6):
        expected = STEPS[name](expected, 0.25 * n)
    (found,), _ = run(lambda c: [STEPS[name](c, 0.25 * step_count(c))], [c], 6)
    assert abs(found - expected).max() < 1e-13 * abs(expected).max()


def test_time_is_rounded_as_in_python_and_its_cosine_stays_accurate():
    def record(c, n):
        t = 0.7 + n * 0.1 + 0.1 / 3
        return np.where(np.arange(64) == n, t + 1j * np.cos(7.3**t * 1e4), c)

    (found,), _ = run(lambda c: [record(c, step_count(c))], [np.zeros(64, complex)], 64)
    times = [0.7 + n * 0.1 + 0.1 / 3 for n in range(64)]
    assert found.real.tolist() == times
    assert abs(found.imag - np.cos([7.3**t * 1e4 for t in times])).max() < 5e-16


@pytest.mark.parametrize("seed", [0, 7, -3, 2**63 - 1])
def test_random_numbers_are_those_of_the_plain_twin(seed):
    def record(c):
        return [np.where(np.arange(16) == step_count(c), random_number(c), c)]

    (found,), _ = run(record, [np.zeros(16, complex)], 16, threads=2, seed=seed)
    assert found.tolist() == [uniform(seed, n) for n in range(16)]


def test_random_numbers_are_uniform_and_unrelated():
    draws = np.array([[uniform(seed, n) for n in range(64)] for seed in range(64)])
    assert len(np.unique(draws)) == draws.size
    assert scipy.stats.kstest(draws.ravel(), "uniform").pvalue > 0.001
    for other in (np.roll(draws, 1, 0), np.roll(draws, 1, 1)):
        assert abs(np.corrcoef(draws.ravel(), other.ravel())[0, 1]) < 4 / 64
