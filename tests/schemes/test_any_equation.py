"""The built-in schemes on equations of a user's."""

import numpy as np
import pytest
from compiled import noise, nothing_compiles
from support import final

import lrix
from lrix import modes, nodes

U0 = 0.3 * noise((16,))
OPTIONS = {"tau": 0.01, "t_end": 0.05}
ALWAYS = ["ewi", "lawson4", "etdrk4"]
GENERAL = [*ALWAYS, "sewi", "lie", "strang", "yoshida4", "bm4", "lri1", "slri1", "mlri2", "dmlri2", "imlri2"]


def wave(x, t):
    """It solves u_t = i u_xx − iu² + f, for f = −2i wave + i wave²."""
    return 0.7 * np.exp(1j * (x - 3 * t))


def riccati(u, tau, x, t):
    root = np.sqrt(wave(x, t) ** 2 - 2 * wave(x, t))
    turn = np.tanh(1j * tau * root)
    return (u + root * turn) / (1 + u * turn / root)


def duhamel(c, step, x, t, k):
    e, tau, w = step.flow(), step.tau, c / np.where(k == 0, np.inf, k) * -1j
    square = 1j * tau * c[0] * (c[0] * (k == 0) - 2 * c) + (modes(nodes(e * w) ** 2) / e - modes(nodes(w) ** 2)) / 2
    first, second = (tau * lrix.phi1(1j * tau * (k**2 - 3 * n)) * modes(wave(x, t) ** n) for n in (1, 2))
    return square - 2j * first + 1j * second


@pytest.mark.parametrize("name", GENERAL)
def test_shows_its_declared_order_with_forcing_in_x_and_t(name):
    forced = lrix.Equation(
        "forced",
        linear=lambda k: -1j * k**2,
        nonlinear=lambda u, x, t: -1j * u**2 - 2j * wave(x, t) + 1j * wave(x, t) ** 2,
        flow=riccati,
        duhamel=duhamel,
    )
    (x,), scheme = lrix.Grid(16).nodes, lrix.schemes(forced)[name]
    options = {"equation": forced, "t_start": 0.25, "t_end": 0.75, "tol": 1e-14}
    taus = (0.025, 0.0125) if scheme.order == 4 else (0.005, 0.0025)
    coarse, fine = (abs(final(wave(x, 0.25), name, tau=tau, **options) - wave(x, 0.75)).max() for tau in taus)
    assert np.log2(coarse / fine) == pytest.approx(scheme.order, rel=0.03)


def schrodinger(damping=0.0):
    return lrix.Equation("mine", linear=lambda k2: -1j * k2, nonlinear=lambda u: -1j * abs(u) ** 2 * u - damping * u)


def leapfrog(c, old, step):
    return step.flow(2) * old + 2 * step.tau * step.flow() * step.nonlinear(c)


def adams(c, old, step):
    return step.flow() * (c + step.tau * (1.5 * step.nonlinear(c) - 0.5 * step.flow() * step.nonlinear(old, at=-1)))


@pytest.mark.parametrize("cause", ["potential", "damping"])
def test_under_loss_a_scheme_with_a_parasitic_mode_is_warned_of(cause):
    lossy = {"potential": np.full(16, -1j)} if cause == "potential" else {"equation": schrodinger(0.1)}
    lossless = {"potential": np.ones(16)} if cause == "potential" else {"equation": schrodinger()}
    for scheme in ("sewi", lrix.scheme(leapfrog, start="ewi")):
        with pytest.warns(lrix.LrixWarning, match="has loss, which the two-step scheme (sewi|leapfrog) cannot"):
            lrix.solve(U0, scheme, **lossy, **OPTIONS)
        lrix.solve(U0, scheme, **lossless, **OPTIONS)  # here and below, a warning would raise
    for scheme in ("ewi", lrix.scheme(adams, start="ewi")):
        lrix.solve(U0, scheme, **lossy, **OPTIONS)


def heat():
    return lrix.Equation("heat", linear=lambda k2: -k2, nonlinear=lambda u: -u, flow=lambda u, tau: np.exp(-tau) * u)


@pytest.mark.parametrize(
    ("name", "equation", "reason", "others"),
    [
        ("strang", schrodinger, "needs the exact flow", "ewi, sewi, lawson4, etdrk4"),
        ("slri1", schrodinger, "needs the Duhamel integral", "ewi, sewi, lawson4, etdrk4"),
        ("nrlri2", schrodinger, "written for nls", "ewi, sewi, lawson4, etdrk4"),
        ("sewi", heat, "runs L backward", "ewi, lawson4, etdrk4, lie, strang"),
        ("bm4", heat, "runs L backward", "ewi, lawson4, etdrk4, lie, strang"),
    ],
)
def test_one_that_does_not_suit_is_refused_with_those_that_do(name, equation, reason, others):
    with nothing_compiles(), pytest.raises(lrix.LrixError, match=f"{name} does not suit.*{reason}.*do: {others}.$"):
        lrix.solve(U0, name, equation=equation(), **OPTIONS)


@pytest.mark.parametrize("name", ["ulri", "sulri", "imlri2"])
def test_those_that_rest_on_the_laplacian_take_no_other_dispersion(name):
    with nothing_compiles(), pytest.raises(lrix.LrixError, match=r"multiple of k².*would do: lri1, slri1"):
        lrix.solve(U0, name, dispersion=lambda k: k**2 + k**3 / 20, **OPTIONS)
