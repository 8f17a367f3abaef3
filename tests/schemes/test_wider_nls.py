"""The schemes on i u_t = P(k)u + V(x, t)u + μ(t)|u|²ᵖu."""

import literal
import numpy as np
import pytest
import scipy.integrate
from compiled import noise
from support import BUILT_IN, final

import lrix

LINE, PLANE = lrix.Grid(15, (0, 2 * np.pi)), lrix.Grid((6, 5), (0, 2 * np.pi))
LAPLACIAN = ("ulri", "sulri", "imlri2")
every_scheme = pytest.mark.parametrize("name", BUILT_IN)
pytestmark = pytest.mark.filterwarnings("ignore:The equation has loss")


def coupling(t):
    return -1.3 + np.sin(3 * t)


def stirred(x, t):
    return np.cos(x - 2 * t) - 0.3j * (1 + t * np.sin(x))


def third_order(k):
    return k**2 / 2 + k**3 / 20


def widest(name, potential=stirred, dispersion=third_order):
    """All that the scheme takes, as arguments of solve and of the literal formula."""
    options = {"mu": coupling, "potential": potential if BUILT_IN[name].takes_potential else None}
    if name in LAPLACIAN:
        return options | {"dispersion": 0.7}, options | {"dispersion": lambda k: 0.7 * k**2}
    return (options | {"dispersion": dispersion},) * 2


def gap(name, grid, given, same, **both):
    u0 = 0.3 * noise(grid.points)
    u = final(u0, name, grid=grid, tau=0.02, t_start=0.5, t_end=0.6, tol=1e-15, **given, **both)
    return abs(u - literal.run(name, u0, grid.lengths, 0.02, steps=5, t=0.5, **same, **both)).max()


@every_scheme
@pytest.mark.parametrize("dealias", [1, 2])
def test_equals_its_literal_formula(name, dealias):
    assert gap(name, LINE, *widest(name), dealias=dealias) < 1e-13


@pytest.mark.parametrize("name", ["slri1", "snrlri2", "nrlri3", "glri3", "imslri2", "etdrk4", "strang"])
def test_equals_its_literal_formula_in_2d(name):
    options = widest(name, lambda x, y, t: stirred(x + 2 * y, t), lambda kx, ky: third_order(kx) + ky**2 + kx * ky / 3)
    assert gap(name, PLANE, *options) < 1e-13


@pytest.mark.parametrize("name", ["slri1", "strang"])
def test_equals_its_literal_formula_when_quintic(name):
    assert gap(name, LINE, *widest(name), power=2) < 1e-13


@pytest.mark.parametrize("name", ["slri2", "glri3", "bm4"])
@pytest.mark.parametrize("unit", [1, 1 - 0.5j], ids=["real", "complex"])
def test_equals_its_literal_formula_when_steady(name, unit):
    options = {"mu": 2, "potential": unit * noise(PLANE.points, 1).real}
    for dispersion in (lambda kx, ky: third_order(kx) + ky**2, lambda kx, ky: kx**2 - ky**2):
        assert gap(name, PLANE, options, options, dispersion=dispersion) < 1e-13


@every_scheme
def test_shows_its_declared_order(name):
    """Against the same equation on the same points, solved as a system of ordinary equations."""
    grid, order, (given, same) = lrix.Grid(45, (0, 2 * np.pi)), BUILT_IN[name].order, widest(name)
    (x,), frequency = grid.nodes, same["dispersion"](*grid.wavenumbers)
    u0 = 0.5 + 0.3 * np.exp(1j * x) + 0.2j * np.exp(-1j * x)

    def rate(t, u):
        potential = stirred(x, t) if given["potential"] else 0
        return -1j * (literal.apply(frequency, u) + (potential + coupling(t) * abs(u) ** 2) * u)

    exact = scipy.integrate.solve_ivp(rate, (0, 0.5), u0, "DOP853", rtol=3e-14, atol=1e-15).y[:, -1]
    taus = (0.025, 0.0125) if name == "bm4" else (0.005, 0.0025)
    coarse, fine = (abs(final(u0, name, grid=grid, tau=t, t_end=0.5, tol=1e-14, **given) - exact).max() for t in taus)
    assert np.log2(coarse / fine) == pytest.approx(order, rel=0.04)


@pytest.mark.parametrize("name", [name for name, scheme in BUILT_IN.items() if scheme.symmetric])
def test_a_symmetric_scheme_returns_to_its_start(name):
    there = lrix.solve(0.3 * noise((15,)), name, grid=LINE, tau=0.02, t_end=0.2, saves=1, tol=1e-15, **widest(name)[0])
    assert abs(lrix.solve(there, t_end=0, saves=1, **widest(name)[0]).u[-1] - there.u[0]).max() < 1e-12
