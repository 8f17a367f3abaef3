"""Steps that keep fields real work on half the modes, and all others on the whole."""

import random

import numpy as np
import pytest
from compiled import noise, one_step, run

from lrix._engine import Form, build, fixed_point, modes, nodes
from lrix._engine.batch import Batch
from lrix._engine.machine import Fields, Machine

REAL = Form((True,))
N = 240  # both its layouts have gaps
K = np.fft.fftfreq(N, 1 / N) / N
X = np.linspace(0, 6, N)


def real(c):
    return nodes(c).real


def datum(shape=(N,), seed=0):
    return modes(noise(shape, seed).real + 0j)


def stored_at_the_nodes(c):
    z = np.exp(1j * X * real(c))
    return modes((z * real(abs(K) * modes(z.imag))).real)


HALVED = {
    "a derivative with its Nyquist mode": lambda c: modes(nodes(1j * K * modes(real(c) ** 2)).real),
    "a real part taken last": lambda c: modes((1 - real(c) * nodes(1j * K * c) / 2).real),
    "an imaginary part": lambda c: modes(nodes(np.exp(1j * K**2) * c).imag ** 2),
    "complex values between transforms": stored_at_the_nodes,
    "sums": lambda c: c * c[0] + np.sum(c * c) * np.mean(X * real(c)),
    "extremes": lambda c: c * np.min(1 + abs(c)) + np.max(X * real(c)),
    "a roll of the nodes": lambda c: modes(real(c) * np.roll(real(c), 7)),
    "an iteration": lambda c: fixed_point(lambda w: c + 0.01 * modes(real(c + w) ** 2), c, c, 1e-15, 50),
}
WHOLE = {
    "a complex transform": lambda c: modes(abs(nodes(K * modes(np.exp(1j * real(c)))))),
    "a one-sided filter": lambda c: modes(abs(nodes((K > 0) * c))),
    "a lopsided sum": lambda c: c * np.sum((K > 0) * abs(c)),
    "a lopsided extreme": lambda c: c * np.max(K * abs(c)),
    "one mode": lambda c: c * c[-5].imag,
    "a roll of the modes": lambda c: modes(real(np.roll(c, 3))),
    "a result that is not real": lambda c: (K > 0) * c,
}


@pytest.mark.parametrize("name", HALVED | WHOLE)
def test_a_step_takes_half_the_modes_only_where_they_tell_the_rest(name):
    step, c = (HALVED | WHOLE)[name], datum()
    assert build(lambda c: [step(c)], 1, (N,), REAL).real == (name in HALVED)
    for threads in (1, 3):
        assert abs(one_step(step, c, threads=threads, form=REAL) - step(c)).max() < 1e-14 * abs(step(c)).max()


def test_a_system_takes_half_the_modes_only_if_all_its_components_are_real():
    def step(c):
        return modes(nodes(c[::-1], 1).real ** 2, 1)

    c = np.stack([datum(), datum(seed=1)])
    for flags in [(True, True), (True, False)]:
        assert build(lambda c: [step(c)], 1, (N,), Form(flags, True)).real == all(flags)
        assert abs(one_step(step, c, form=Form(flags, True)) - step(c)).max() < 1e-15


OPERATIONS = [
    lambda a, b: a - 2 * b,
    lambda a, b: 1j * K * a,
    lambda a, b: np.exp(1j * K) * a + b,
    lambda a, b: np.exp(1j * (a.imag + K**2)) * b,
    lambda a, b: a * np.sum(abs(b) ** 2),
    lambda a, b: modes(real(a) * nodes(b).imag),
    lambda a, b: modes((real(a) * nodes(b)).real),
    lambda a, b: modes(np.sin(real(a))),
]


@pytest.mark.parametrize("seed", range(8))
def test_random_steps_equal_numpy(seed):
    def step(c):
        draw, values = random.Random(seed), [c]
        for _ in range(5):
            values.append(draw.choice(OPERATIONS)(values[-1], draw.choice(values)))
        return modes(real(c) + real(values[-1]) ** 2)

    assert abs(one_step(step, datum(), form=REAL) - step(datum())).max() < 1e-14


def halved(c):
    return [0.9 * c + 0.01 * modes(real(c) ** 2)]


def whole(c):
    return [0.9 * c + 0.01 * modes(abs(nodes(np.roll(c, 1, 0))))]


@pytest.mark.parametrize("formula", [halved, whole])
@pytest.mark.parametrize("shape", [(N,), (16, 24)], ids=str)
def test_a_run_goes_on_bit_for_bit_from_its_coefficients(formula, shape):
    (straight,), _ = run(formula, [datum(shape)], 19, REAL)
    (resumed,), _ = run(formula, run(formula, [datum(shape)], 8, REAL)[0], 11, REAL)
    assert np.array_equal(straight, resumed)


def test_machines_of_both_kinds_take_turns_on_members_and_their_snapshots():
    fields, data = Fields((N,), 2, 1, form=REAL), np.stack([datum(), datum(seed=1)])
    fields[0] = data
    batch, snapshots = Batch.new(fields.places, np.zeros(2), 1), fields.snapshots(3)
    machines = {formula: Machine(formula, 1, fields.layout, form=REAL) for formula in (halved, whole)}
    for member, formulas in enumerate([(halved, whole, halved), (whole, halved, whole)]):
        c = data[member]
        for n, formula in enumerate(formulas):
            machines[formula].advance(batch, np.array([member]), n + 1, np.arange(1, 4), snapshots)
            (c,) = formula(c)
            assert abs(fields.read(snapshots)[member, n] - c).max() < 1e-16
    assert np.array_equal(fields[0], fields.read(snapshots)[:, -1])
