"""Traced NumPy expressions against NumPy itself."""

import random

import numpy as np
import pytest
from compiled import noise, nothing_compiles, one_step

import lrix
from lrix._engine import count_transforms, modes, nodes
from lrix._engine.fusing.program import build

fft, ifft = np.fft.fftn, np.fft.ifftn


def tame(z):
    return z / (1 + abs(z))


def in_place(a, b, w):
    x = a.copy()
    alias = x
    x *= w
    x[(0,) * x.ndim] = 2j
    x[abs(b) > 1] = 0.5
    total = np.zeros(a.shape, complex)
    total += alias
    return total


def masks(a, b, w):
    hot = abs(a) > 0.777
    count = hot.astype(int) + np.roll(hot, 1, axis=0) + np.roll(w.real > 0, -1, axis=-1)
    wider = hot | np.roll(hot, 1, axis=-1)
    return np.where(wider, b, a) + (np.roll(count, 2, axis=-1) == 1) + (49 * count / 49 == 1) + wider.sum() % 3


# Each takes two fields and an ordinary array, and is well conditioned.
OPERATIONS = {
    "add": lambda a, b, w: a + b - 0.3,
    "weigh": lambda a, b, w: w * a - 2j * b / 3,
    "real weight": lambda a, b, w: w.real * a + 1j * w.imag - b * w.conj(),
    "multiply": lambda a, b, w: tame(a * np.conj(b)),
    "density": lambda a, b, w: tame(a * a.conj() + abs(b) ** 4),
    "powers": lambda a, b, w: tame(a**3) + (2 + tame(b)) ** -2 + (1 + abs(a)) ** 0.3 + np.square(tame(b)),
    "complex power": lambda a, b, w: (2 + tame(a)) ** (0.5 + 1j) - 2 ** tame(b),
    "parts": lambda a, b, w: a.real - 1j * np.imag(b) + (1j * abs(a)).imag + abs(b).imag,
    "divide": lambda a, b, w: a / (2 + tame(b)) + np.reciprocal(2 + abs(a)),
    "turn": lambda a, b, w: np.exp(-1j * (w.real + 0.1 * abs(a) ** 2)) * b,
    "small turn": lambda a, b, w: np.exp(0.2j * tame(a).real) * b,
    "exp": lambda a, b, w: np.exp(tame(a)) - np.expm1(tame(b)) + np.exp(-abs(a)),
    "circular": lambda a, b, w: np.sin(a.real) + np.cos(tame(b)) * np.sin(tame(a)) - np.tan(tame(b)) + np.sinc(b.imag),
    "hyperbolic": lambda a, b, w: np.tanh(a.real) + np.cosh(tame(b)) * np.sinh(tame(a)) - np.tanh(tame(b)),
    "log": lambda a, b, w: np.log(2 + tame(a)) + np.log1p(abs(b)) * np.sqrt(2 + tame(b)) + np.arctan(a.imag),
    "angle": lambda a, b, w: np.angle(2 + tame(a)) * np.sqrt(1 + abs(b)) * np.sign(2 + tame(b)),
    "sums": lambda a, b, w: a * np.mean(abs(b)) + tame(b.sum()) * w + np.vdot(a, b) / a.size,
    "extremes": lambda a, b, w: a / (1 + abs(a).max()) + np.min(b.real) + tame(np.linalg.norm(b)),
    "where": lambda a, b, w: np.where((a.real > w.real) & ~(abs(b) <= 0.777) | (w.imag > 1), a, 2.0 * b),
    "clip": lambda a, b, w: np.maximum(a.real, b.imag) + np.minimum(abs(a), 1) * np.clip(b.real, -0.5, w.real**2),
    "multiplier": lambda a, b, w: ifft(w * fft(a)) + ifft(fft(b) * w.real),
    "mirrored": lambda a, b, w: ifft(w * fft(np.conj(a))) - fft(w.conj() * ifft(b.conj())),
    "norms": lambda a, b, w: ifft(tame(fft(a, norm="ortho")) + fft(b, norm="forward"), norm="ortho"),
    "twice": lambda a, b, w: fft(fft(a)) / a.size + b,
    "shift": lambda a, b, w: ifft(np.fft.ifftshift(w * np.fft.fftshift(fft(a)))),
    "roll": lambda a, b, w: np.roll(a, 1, axis=-1) - w * np.roll(abs(b), -2, axis=0),
    "index": lambda a, b, w: a - b[(1,) * b.ndim] + fft(a)[(-1,) * b.ndim] / a.size,
    "in place": in_place,
    "masks": masks,
    "rolled density": lambda a, b, w: np.sqrt(np.roll(np.exp(-40 * abs(a) ** 2), 1, axis=0)) ** 0.1 * b,
    "rolled modes": lambda a, b, w: ifft(np.where(np.fft.fftshift(fft(a).real > 0.1) ^ (fft(b).imag > 0.1), fft(b), 0)),
    "peak": lambda a, b, w: np.where(abs(a + w) ** 2 == np.max(abs(a + w) ** 2), b, a),
    "weights": lambda a, b, w: lrix.phi1(1j * a.real) + lrix.psi(2 * tame(b)),
}
SHAPES = [(64,), (15,), (4, 16), (3, 5, 4)]


def assert_compiles_right(step, shape, width=None, threads=1):
    def on_modes(c):
        return modes(step(nodes(c)) + 0j)

    c = modes(noise(shape))
    expected = on_modes(c)
    assert abs(one_step(on_modes, c, width, threads) - expected).max() < 1e-12 * max(abs(expected).max(), 1)


@pytest.mark.parametrize("name", OPERATIONS)
@pytest.mark.parametrize("shape", SHAPES[1:3], ids=str)
def test_each_operation_equals_numpy(name, shape):
    assert_compiles_right(lambda u: OPERATIONS[name](u, u * noise(shape, 2), noise(shape, 1)), shape)


@pytest.mark.parametrize("seed", range(30))
def test_random_expressions_equal_numpy(seed):
    def step(u):
        draw, values = random.Random(seed), [u, u * noise(shape, 2)]
        for i in range(5):
            operation = draw.choice(list(OPERATIONS.values()))
            values.append(operation(values[-1], draw.choice(values), noise(shape, 3 + i % 2)) + 0j)
        return values[-1] + draw.choice(values)

    shape = SHAPES[seed % 4]
    assert_compiles_right(step, shape, width=(2, 4, 8)[seed % 3], threads=1 + seed % 5 // 3)


@pytest.mark.parametrize("largest", [0.2, 1.6, 1e3, 2**20, 1e15])
@pytest.mark.parametrize("width", [2, 4, 8])
def test_turns_by_any_angle_to_rounding(largest, width):
    angles = np.linspace(-largest, largest, 1024)
    assert abs(one_step(lambda c: np.exp(1j * c.real), angles + 0j, width) - np.exp(1j * angles)).max() < 5e-16


E_, F_ = noise((8,), 1), noise((8,), 2)


@pytest.mark.parametrize(
    ("step", "count"),
    [
        (lambda u: ifft(E_ * fft(u)), 0),
        (lambda u: ifft(E_ * fft(u**2)) + ifft(F_ * fft(u**2)), 2),
        (lambda u: ifft(fft(u**2) - 2 * fft(u**3)), 2),
        (lambda u: ifft(E_ * fft(u)) + abs(u), 2),
        (lambda u: u * ifft(E_ * fft(np.conj(u))), 3),
        (lambda u: ifft(np.fft.ifftshift(E_ * np.fft.fftshift(fft(u)))), 0),
    ],
)
def test_transforms_are_shared_cancelled_and_merged(step, count):
    assert count_transforms(lambda c: [modes(step(nodes(c)))], 1, (8,)) == (count, 0)
    assert_compiles_right(step, (8,))


def test_formulas_that_differ_in_one_constant_share_code_but_no_result():
    def formula(rate, weight):
        return lambda c: modes(np.exp(1j * rate * abs(nodes(weight * c))))

    c, weight = noise((64,)) / 8, noise((64,), 1)
    one_step(formula(1, weight), c)
    for rate in (1 + 1e-9, -1, 2):
        weight[-1] += 1e-9
        with nothing_compiles():
            assert abs(one_step(formula(rate, weight), c) - formula(rate, weight)(c)).max() < 1e-14
    for power in (2, 3):  # this constant is in the code
        assert abs(one_step(lambda c, power=power: c**power, c) - c**power).max() < 1e-15


def test_a_program_can_be_printed_and_reuses_its_buffers():
    def chain(c):
        for _ in range(5):
            c = E_ * modes(abs(nodes(c)))
        return [c]

    program = build(chain, 1, (8,))
    assert str(program).count("over the nodes") == 5
    assert (program.resources.work, len(program.resources.constants)) == (1, 1)
