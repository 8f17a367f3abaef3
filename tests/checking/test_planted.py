"""A dozen formulas, each right for one value of `a` and wrong by a sign or a factor for another."""

import numpy as np
import pytest

import lrix
from lrix import modes, nodes


def leapfrog(a):
    @lrix.scheme(order=2, symmetric=True, start="ewi")
    def mine(c, old, step):
        return step.flow(2) * old + a * step.tau * step.flow() * step.nonlinear(c)

    return mine


def strang(a):
    @lrix.register_scheme(order=2, symmetric=True)
    def mine(u, tau, mu, grid):
        half = np.exp(-0.5j * tau * grid.k2)
        u = np.fft.ifft(half * np.fft.fft(u))
        return np.fft.ifft(half * np.fft.fft(np.exp(a * 1j * tau * mu * abs(u) ** 2) * u))

    return mine


def lawson(a):
    @lrix.scheme(order=4)
    def mine(c, step):
        tau, half = step.tau, step.flow(0.5)
        k1 = half * tau * step.nonlinear(c)
        k2 = tau * step.nonlinear(half * c + k1 / 2, at=0.5)
        k3 = tau * step.nonlinear(half * c + a * k2, at=0.5)
        k4 = tau * step.nonlinear(half * (half * c + k3), at=1)
        return half * (half * c + k1 / 6 + k2 / 3 + k3 / 3) + k4 / 6

    return mine


def explicit_midpoint(a):
    @lrix.scheme(order=2)
    def mine(c, step):
        middle = step.flow(0.5) * (c + step.tau / 2 * step.nonlinear(c))
        return step.flow() * c + step.tau * step.flow(0.5) * step.nonlinear(middle, at=a)

    return mine


def low_regularity(a):
    @lrix.scheme(order=2, equation="nls", needs="steady")
    def mine(c, step):
        e, h, z = step.flow(), step.tau * step.parameters["mu"], -2 * step.tau * step.linear
        v, bar = nodes(c), modes(np.conj(nodes(c)))
        start = modes(-1j * h * v**2 * nodes((lrix.phi1(z) - lrix.psi(z)) * bar) + a * h**2 * abs(v) ** 4 * v)
        return e * (c + start) - 1j * h * modes(nodes(e * c) ** 2 * nodes(e * lrix.psi(z) * bar))

    return mine


def adams(a):
    @lrix.scheme(order=3, start="etdrk4")
    def mine(c, old, older, step):
        now, before, first = (step.flow(1 + j) * step.nonlinear(x, at=-j) for j, x in enumerate((c, old, older)))
        return step.flow() * c + step.tau * (23 * now - 16 * before + a * first) / 12

    return mine


def crank_nicolson(a):
    @lrix.scheme(order=2, symmetric=True)
    def mine(c, step):
        z = step.tau * step.linear / 2

        def update(w):
            return ((1 + z) * c + step.tau * step.nonlinear(a * c + (1 - a) * w, at=0.5)) / (1 - z)

        return lrix.fixed_point(update, c)

    return mine


def energy(a):
    return lrix.Equation(
        "mine",
        linear=lambda k2: -1j * k2,
        nonlinear=lambda u: -1j * abs(u) ** 2 * u,
        invariants={"energy": lambda u, grid: np.mean(abs(lrix.derivative(u, grid)) ** 2 + a * abs(u) ** 4)},
    )


def allen_cahn_flow(a):
    return lrix.Equation(
        "mine",
        linear=lambda k2: -0.01 * k2,
        nonlinear=lambda u: u - u**3,
        real=True,
        flow=lambda u, tau: u / np.sqrt(u**2 + (1 - u**2) * np.exp(-a * tau)),
    )


def kdv(sign=1, factor=1 / 6):
    def duhamel(c, step, k):
        e, w, moving = step.flow(), -1j * c / np.where(k, k, np.inf), k != 0
        waves = factor * (e.conj() * modes(nodes(e * w) ** 2) - modes(nodes(w) ** 2))
        return moving * (waves + step.tau * c[0] * 1j * k * c)

    return lrix.Equation(
        "mine",
        linear=lambda k: sign * 1j * k**3,
        nonlinear=lambda u, grid: lrix.derivative(u**2, grid) / 2,
        real=True,
        dealias=1.5,
        duhamel=duhamel if sign == 1 else None,
        invariants={"energy": lambda u, grid: np.mean(lrix.derivative(u, grid) ** 2 + u**3 / 3)},
    )


def kdv_duhamel(a):
    return kdv(factor=a)


def kdv_dispersion(a):
    return kdv(sign=a)


def manakov_soliton(a):
    return lrix.Equation(
        "mine",
        components=("p", "q"),
        linear=lambda k2: (-1j * k2, -1j * k2),
        nonlinear=lambda p, q: tuple(1j * (abs(p) ** 2 + abs(q) ** 2) * w for w in (p, q)),
        exact=lambda x, t: tuple(share * 2**0.5 / np.cosh(x) * np.exp(a * 1j * t) for share in (0.6, 0.8)),
    )


@pytest.mark.parametrize(
    ("make", "right", "wrong", "said"),
    [
        (leapfrog, 2, 1, "solves another equation"),
        (strang, -1, 1, "solves another equation"),
        (lawson, 1 / 2, 1 / 3, "Order, smooth data: 1.0, but it declares 4"),
        (explicit_midpoint, 0.5, -0.5, "Order, time in N: 1.0, but it declares 2"),
        (low_regularity, -1 / 2, 1 / 2, "Order, smooth data: 1.0, but it declares 2"),
        (adams, 5, -5, "solves another equation"),
        (crank_nicolson, 1 / 2, 1 / 4, "Symmetric: no, but it declares so"),
        (energy, 1 / 2, 1 / 4, "Invariant energy: not conserved"),
        (allen_cahn_flow, 2, 1, "Flow: wrong"),
        (kdv_duhamel, 1 / 6, 1 / 3, "Duhamel integral: wrong"),
        (kdv_dispersion, 1, -1, "Invariant energy: not conserved"),
        (manakov_soliton, 1, -1, "Exact solution: wrong"),
    ],
)
def test_the_right_formula_passes_and_the_wrong_one_is_caught(make, right, wrong, said):
    assert lrix.check(make(right), alpha=()).passed
    with pytest.warns(lrix.LrixWarning, match=said):
        found = lrix.check(make(wrong), alpha=())
    assert not found.passed
    assert said in found.contradictions
