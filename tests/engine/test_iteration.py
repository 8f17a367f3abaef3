"""Fixed-point iterations, compiled and plain."""

import numpy as np
import pytest
from compiled import noise, run

from lrix._engine import Form, NotConvergedError, count_transforms, fixed_point, modes, nodes
from lrix._engine.batch import NOT_CONVERGED


def of_modes(solve, c):
    return solve(lambda w: c + 0.02j * modes(abs(nodes(c, 1)) ** 2 * nodes(w, 1), 1), c, c)


def of_nodes(solve, c):
    u = nodes(c, 1)
    return modes(solve(lambda w: u + 0.01j * abs(u + w) ** 2 * w / 4, u, u), 1)


def real_at_first(solve, c):
    u = nodes(c, 1)
    return modes(solve(lambda w: u + 0.2 * w.conj() + w.imag / 5, abs(u), u), 1)


def from_nothing(solve, c):
    u = nodes(c, 1)
    return modes(solve(lambda w: abs(u) + np.cos(w) / 3, np.zeros(c.shape), 0.0), 1)


def in_place(solve, c):
    def update(w):
        w *= 0.3
        w += c
        return w

    return solve(update, c, c)


@pytest.mark.parametrize("step", [of_modes, of_nodes, real_at_first, from_nothing, in_place])
@pytest.mark.parametrize(("shape", "threads"), [((12,), 1), ((2, 256), 2)], ids=str)
def test_compiled_and_plain_take_the_same_rounds(step, shape, threads):
    calls = []

    def solve(update, guess, scale):
        return fixed_point(lambda w: calls.append(w) or update(w), guess, scale, 1e-9, 50)

    c, form = modes(noise(shape), 1), Form((False,) * len(shape), len(shape) > 1)
    expected, rounds = step(solve, c), len(calls)
    (found,), batch = run(lambda c: [step(solve, c)], [c], form=form, threads=threads)
    assert batch.rounds[0] == rounds > 3
    assert abs(found - expected).max() < 1e-14


@pytest.mark.parametrize(("step", "counts"), [(of_modes, (1, 2)), (of_nodes, (2, 0))])
def test_what_does_not_change_is_transformed_once(step, counts):
    assert count_transforms(lambda c: [step(lambda *args: fixed_point(*args, 1e-9, 50), c)], 1, (8,)) == counts


@pytest.mark.parametrize("update", [lambda w: -w, lambda w: 1e200 * w, lambda w: np.nan * w])
def test_an_iteration_that_does_not_settle_says_so(update):
    def step(c):
        return [fixed_point(update, c, c, 1e-9, 20)]

    assert run(step, [noise((8,))])[1].status[0] == NOT_CONVERGED
    with pytest.raises(NotConvergedError):
        step(noise((8,)))
