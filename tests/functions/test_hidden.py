# ruff: noqa: NPY002
import functools
import itertools
import random
import threading

import numpy as np
import pytest

from lrix._functions import MEMORY, RANDOM, UserFunction, hidden_input

U = np.linspace(0.5, 1.5, 8) + 0.3j
RARE = 1e-9  # no comparison of results would see such a coin


def verdict(function, strict=False):
    step = UserFunction(function, "The scheme", leading=("u", "tau"))
    return hidden_input(step, lambda f: f({"u": U.copy(), "tau": 2e-5}), strict=strict)


def drawing():
    numpys, pythons, lock, draw = np.random.default_rng(1), random.Random(1), threading.Lock(), np.random.rand
    yield lambda u: u * (np.random.rand() > RARE)
    yield lambda u: u * (draw() > RARE)
    yield lambda u: u * (random.random() > RARE)
    yield lambda u: u * (numpys.random() > RARE)
    yield lambda u: u * (pythons.random() > RARE)
    yield lambda u: lock and u * (numpys.random() > RARE)
    yield lambda u: u * (np.random.default_rng().random() > RARE)
    yield lambda u: u * (random.Random().random() > RARE)
    yield lambda u: u * (np.random.RandomState().rand() > 0.5)


def pure():
    table, log, work = {}, [], np.zeros(8, complex)
    multiplier = functools.cache(lambda tau: np.exp(1j * tau))
    yield lambda u: u * np.random.default_rng(3).random()
    yield lambda u: u * np.random.RandomState(3).rand()
    yield lambda u: u * random.Random(3).random()
    yield lambda u: np.random.seed(3) or u * np.random.rand()
    yield lambda u: random.seed(3) or u * random.random()
    yield lambda u, tau: u * table.setdefault(tau, np.exp(1j * tau))
    yield lambda u, tau: u * multiplier(tau)
    yield lambda u: log.append(abs(u).max()) or u
    yield lambda u: np.multiply(u, 2, out=work)
    yield lambda u: print("step") or u * np.nan


def remembering():
    kept, count = {}, itertools.count()

    def extrapolated(u):
        old, kept["old"] = kept.get("old", u), u
        return 1.5 * u - 0.5 * old

    yield extrapolated
    yield lambda u, tau: u * np.exp(-1j * tau * np.cos(next(count) * tau) * abs(u) ** 2)


@pytest.mark.parametrize("strict", [False, True])
@pytest.mark.parametrize(
    ("function", "expected"),
    [(f, expected) for made, expected in ((drawing, RANDOM), (pure, None), (remembering, MEMORY)) for f in made()],
)
def test_hidden_inputs_are_found_and_nothing_is_left_behind(function, expected, strict, capsys):
    before = np.random.get_state()[1:3], random.getstate()
    assert verdict(function, strict) is expected
    np.testing.assert_equal((np.random.get_state()[1:3], random.getstate()), before)
    assert not capsys.readouterr().out


def test_the_strict_form_refuses_a_counter_that_acts_late():
    calls, count = [], [0]

    def listing(u):
        calls.append(1)
        return u * (len(calls) < 10_000)

    def counting(u):
        count[0] += 1
        return u * (count[0] < 10_000)

    assert [verdict(f, strict) for f in (listing, counting) for strict in (False, True)] == [None, MEMORY] * 2
    assert (calls, count) == ([], [0])
