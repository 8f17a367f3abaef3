"""KdV and the quadratic NLS."""

import numpy as np
import pytest
from support import final

import lrix

KDV = lrix.equations()["kdv"]


def test_rough_data_are_real_with_mean_zero():
    u = lrix.initial.rough(lrix.Grid(64, (0, 5)), 1, seed=3, norm=2, equation="kdv")
    assert u.dtype == float
    assert (u.mean(), lrix.norm(u)) == (pytest.approx(0, abs=1e-15), pytest.approx(2))
    with pytest.raises(lrix.LrixError, match="equation kdv is real, but the datum is complex"):
        lrix.solve(lrix.initial.rough(lrix.Grid(64), 1), equation="kdv", tau=0.1, t_end=1)


@pytest.mark.parametrize(("scheme", "error"), [("etdrk4", 1e-8), ("slri1", 1e-4), ("elri2", 1e-4)])
@pytest.mark.parametrize("level", [0, -0.7])
def test_a_soliton_on_any_level(scheme, error, level):
    """A level m carries it along at the speed −μm."""
    grid, mu, speed = lrix.Grid(256, (-13, 37)), -2, 1.5
    ds = lrix.solve(KDV.solution(grid, mu=mu, speed=speed) + level, scheme, equation="kdv", mu=mu, tau=0.002, t_end=1)
    offset = (ds.x - (speed - mu * level) + 25) % 50 - 25
    np.testing.assert_allclose(ds.u[-1], level - 3 * speed / mu / np.cosh(speed**0.5 * offset / 2) ** 2, atol=error)


def test_the_invariants_of_a_soliton():
    grid, mu, c = lrix.Grid(256, (-25, 25)), 3, 2
    ds = lrix.solve(KDV.solution(grid, mu=mu, speed=c), "etdrk4", equation="kdv", mu=mu, tau=0.002, t_end=1)
    assert ds.invariants == "mass,energy,mean"
    np.testing.assert_allclose(ds["mean"], -12 * c**0.5 / mu / 50, rtol=1e-8)
    np.testing.assert_allclose(ds.mass, 24 * c**1.5 / mu**2, rtol=1e-8)
    np.testing.assert_allclose(ds.energy, -72 / 5 * c**2.5 / mu**2, rtol=1e-8)
    np.testing.assert_allclose(ds.u[-1], KDV.solution(grid, mu=mu, speed=c, time=1), atol=1e-7)


@pytest.mark.parametrize(("scheme", "error"), [("etdrk4", 1e-6), ("selri2", 1e-3)])
def test_two_solitons_pass_through_each_other(scheme, error):
    def pair(x, t):
        """It solves u_t + u_xxx = 6 u u_x, and is −6 sech² x at t = 0."""
        above = 3 + 4 * np.cosh(2 * x - 8 * t) + np.cosh(4 * x - 64 * t)
        return -12 * above / (3 * np.cosh(x - 28 * t) + np.cosh(3 * x - 36 * t)) ** 2

    grid = lrix.Grid(256, (-14, 14))
    u = final(lambda x: pair(x, -0.3), scheme, equation="kdv", mu=6, grid=grid, tau=2e-5, t_start=-0.3, t_end=0.3)
    np.testing.assert_allclose(u, pair(u.x, 0.3), atol=error)


@pytest.mark.parametrize("points", [11, 12])
@pytest.mark.parametrize("name", ["kdv", "quadratic_nls"])
def test_duhamel_integrals_against_quadrature(name, points):
    """A step of lri1 is E(v + Q). KdV's mean belongs to its linear part."""
    grid, mu, tau = lrix.Grid(points, (1, 6)), -1.3, 0.07
    u = lrix.initial.rough(grid, 0.5, equation=name).values + 0.4
    m = np.arange(-5, 6)
    k, c = 2 * np.pi / 5 * m, np.fft.fft(u, norm="forward")[m]
    if name == "kdv":
        symbol, factor, v = 1j * (k**3 + mu * 0.4 * k), 0.5j * mu * k, c * (m != 0)
    else:
        symbol, factor, v = -1j * k**2, -1j * mu, c
    q = 0
    for node, weight in zip(*np.polynomial.legendre.leggauss(60), strict=True):
        e = np.exp(tau * (node + 1) / 2 * symbol)
        q += tau * weight / 2 * factor * np.convolve(e * v, e * v, "same") / e
    found = np.fft.fft(final(u, "lri1", equation=name, mu=mu, grid=grid, tau=tau, t_end=tau), norm="forward")[m]
    np.testing.assert_allclose(found / np.exp(tau * symbol) - c, q, atol=1e-14)


@pytest.mark.parametrize("scheme", ["mlri2", "etdrk4"])
def test_a_blow_up_is_a_status(scheme):
    """The constant i becomes i/(1 − t)."""
    with pytest.warns(lrix.LrixWarning, match="diverged.*itself blows up"):
        ds = lrix.solve(np.full(12, 1j), scheme, equation="quadratic_nls", tau=0.001, t_end=2)
    assert (ds.status, ds.invariants) == ("diverged", "")
    assert 0.99 < ds.t_valid < 1.02
    np.testing.assert_allclose(ds.u.sel(time=0.5), 2j, rtol=1e-5)
