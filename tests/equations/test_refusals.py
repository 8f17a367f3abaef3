"""What a hurried newcomer types is refused with its cause."""

import math

import numpy as np
import pytest
import scipy.fft

import lrix

LINE = lrix.Grid(16)
HERE = r"(?s:.*)test_refusals.py, line \d+"
PAIR = {"components": ("a", "b"), "nonlinear": lambda a, b: (b, a)}


def run(changes, **options):
    equation = lrix.Equation("mine", **{"linear": lambda k2: -k2, "nonlinear": lambda u: -(u**3)} | changes)
    datum = dict.fromkeys(equation.components, np.cos) if equation.components else lambda x: np.cos(x)
    return lrix.solve(
        datum, **{"scheme": "ewi", "equation": equation, "grid": LINE, "tau": 0.1, "t_end": 0.2} | options
    )


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"linear": lambda x: x}, "takes x, but L is a Fourier multiplier"),
        ({"linear": lambda k, t=0: k * t}, "takes t, but L is a Fourier multiplier"),
        ({"linear": lambda q: -(q**2)}, "needs a value for q.*may take grid, k,"),
        ({"linear": lambda k: k[:3]}, r"linear part.*shape \(3,\)"),
        ({"linear": lambda k: None}, "linear part.*returns None"),
        ({"linear": lambda k: 1 / k}, "inf at the wavenumber 0"),
        ({"linear": lambda k: math.cos(k)}, "linear part.*raises TypeError" + HERE),
        ({"linear": np.cos}, "must name its wavenumber"),
        ({"linear": -LINE.k2}, "array fits just one grid"),
        ({"linear": lambda k: -1j * k**2, "real": True}, "linear part.*does not keep a field real"),
        ({"nonlinear": lambda u: 1j * u, "real": True}, "nonlinear part.*does not keep a field real"),
        ({"nonlinear": lambda u, t: np.exp(1j * t) * u, "real": True}, "does not keep a field real"),
        ({"nonlinear": None}, "or 0 for none"),
        ({"nonlinear": lambda u: u if u > 0 else -u}, HERE + ".*np.where"),
        ({"nonlinear": lambda u: u if abs(u).max() > 1 else -u}, "np.where" + HERE),
        ({"nonlinear": lambda u: scipy.fft.ifft(scipy.fft.fft(u))}, "use np.fft" + HERE),
        ({"nonlinear": lambda u: np.asarray(u) ** 2}, "np.asarray" + HERE),
        ({"nonlinear": lambda u: np.random.default_rng().normal() * u}, "random numbers" + HERE),
        ({"nonlinear": lambda u, k: 1j * k * u**2}, "combines the wavenumber k with values at the nodes"),
        ({"nonlinear": lambda u, x: u / x}, "not finite at x = 0"),
        ({"nonlinear": lambda u: LINE.nodes[0] * u, "dealias": 1.5}, "work on 24 points"),
        ({"nonlinear": lambda u: (u, u)}, "give components="),
        ({"nonlinear": lambda u, a: a * u}, "needs a value for a"),
        ({"nonlinear": lambda u, a=np.nan: a * u}, "a = nan.*finite"),
        ({"nonlinear": lambda u, k=2: k * u}, "k is a wavenumber"),
        ({"nonlinear": lambda u, t=2: t * u}, "t is the time"),
        ({"nonlinear": lambda u, a=1: a * u, "linear": lambda k, a=2: a}, "default 2 in one function and 1"),
        ({"nonlinear": lambda u, tau=2: u / tau, "flow": lambda u, tau: u}, "tau is the step"),
        ({"nonlinear": lambda u, mass=1: mass * u, "invariants": {"mass": np.mean}}, "also the name of an invariant"),
        ({"nonlinear": lambda u: -u, "flow": lambda u, t: np.exp(-t) * u}, "must take tau"),
        ({"nonlinear": lambda u: -u, "flow": lambda u, tau: np.exp(tau) * u}, "does not solve u_t = N"),
        ({"invariants": {"q": lambda u: u}}, r"invariant q.*shape \(16,\)"),
        ({"invariants": {"q": lambda u: 1j + u.sum()}}, "invariant q.*complex number"),
        ({"invariants": {"q": lambda u: u.norm()}}, "invariant q.*AttributeError" + HERE),
        ({"invariants": {"q": lambda u: (abs(u) ** 2).sum()}, "dealias": 2}, "grows with the number of nodes"),
        ({"invariants": {"q": lambda u, r: r, "r": lambda u: 1}}, "declare it earlier"),
        ({"invariants": {"time": lambda u: 1}}, "results have a variable"),
        ({"invariants": [lambda u: 1]}, "give a table"),
        ({"real": "yes"}, "give True, False"),
        ({"dealias": 2 / 3}, "1.5 is exact"),
        ({"reference": 3}, "give a name"),
        (PAIR | {"components": "ab"}, "give different names"),
        (PAIR | {"components": ("a", "t")}, "name of a component"),
        (PAIR | {"nonlinear": lambda u: u}, "takes u, but a system"),
        (PAIR | {"nonlinear": lambda a, b: a * b}, "returns 1 value. Return one for each"),
        (PAIR | {"nonlinear": lambda a, b: {"a": a, "B": b}}, "the components are a, b"),
        (PAIR | {"linear": lambda k: [[k, 1], [1, k]]}, "Couplings go into nonlinear"),
    ],
)
def test_equations(changes, message):
    with pytest.raises(lrix.LrixError, match=message):
        run(changes)


@pytest.mark.parametrize(
    ("changes", "options", "message"),
    [
        ({"linear": lambda k: -(k**2)}, {"grid": lrix.Grid((8, 8))}, "no k on a grid in 2D.*kx, ky, k2"),
        ({}, {"mu": 1}, "mine has no mu"),
        ({}, {"scheme": "strang"}, "needs the exact flow.*would do: ewi"),
        ({}, {"parameters": [1]}, "give a table"),
        ({"nonlinear": lambda u, mu: mu * u}, {"parameters": {"mu": 1}}, "give mu="),
        ({"nonlinear": lambda u, t: t * u}, {"parameters": {"t": 2}}, "t is the time"),
        ({}, {"equation": "kdw"}, "Did you mean 'kdv'"),
        ({}, {"equation": "kdv", "parameters": {"mean": 1}}, "computes mean from the field"),
        ({}, {"equation": "kdv", "grid": lrix.Grid((8, 8))}, "needs a grid in 1D"),
        ({}, {"equation": "kdv", "mu": lambda t: t}, "cannot depend on the time"),
        ({}, {"equation": "nls", "mu": lambda t: math.cos(t)}, "the time.*module math" + HERE),
        ({}, {"equation": "nls", "mu": lambda x: x}, "the time t alone"),
        ({}, {"equation": "nls", "dispersion": LINE.k2}, "a factor of k², or a function"),
    ],
)
def test_runs(changes, options, message):
    with pytest.raises(lrix.LrixError, match=message):
        run(changes, **options)


def test_a_misspelt_keyword_is_named():
    with pytest.raises(TypeError, match="'invariant'"):
        run({"invariant": {}})


def test_wavenumbers_between_transforms_are_no_fault():
    by_hand = {"nonlinear": lambda u, k: np.fft.ifft(1j * k * np.fft.fft(u**2)), "real": True}
    plain = {"nonlinear": lambda u, grid: lrix.derivative(u**2, grid), "real": True}
    np.testing.assert_allclose(run(by_hand).u, run(plain).u, atol=1e-14)
