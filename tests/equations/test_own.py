"""Users' equations, through `solve`."""

import pickle

import cloudpickle
import numpy as np
import pytest
import scipy.signal
from support import final

import lrix

LINE = lrix.Grid(32)
KS = lrix.Equation(
    "ks",
    linear=lambda k, nu=1: k**2 - nu * k**4,
    nonlinear=lambda u, grid: -lrix.derivative(u**2, grid) / 2,
    real=True,
    dealias=1.5,
    invariants={"mean": lambda u: u.mean()},
)
ALLEN_CAHN = lrix.Equation("allen_cahn", linear=lambda k2: 1 - 0.05 * k2, nonlinear=lambda u: -(u**3), real=True)


def test_kuramoto_sivashinsky_stays_real_and_bounded():
    """An imaginary part of the size of round-off would grow as e^{t/4}, and overflow."""
    grid = lrix.Grid(128, (0, 16 * np.pi))
    ds = lrix.solve(lambda x: 1e-8 * np.cos(x / 8) * (1 + np.sin(x / 8)), equation=KS, grid=grid, tau=0.25, t_end=2000)
    assert (ds.status, ds.u.dtype, ds.invariants) == ("ok", float, "mean")
    assert 1 < abs(ds.u[50:]).max("x").min() < abs(ds.u).max() < 4
    assert abs(ds["mean"]).max() < 1e-12


def test_allen_cahn_grows_from_a_small_datum_to_its_kinks():
    grid = lrix.Grid(128)
    ds = lrix.solve(lambda x: 1e-9 * np.sin(x), equation=ALLEN_CAHN, grid=grid, tau=0.1, t_end=500)
    middle = abs(ds.x.values) < 1
    np.testing.assert_allclose(ds.u[-1, middle], np.tanh(ds.x[middle] / 0.1**0.5), atol=1e-4)
    assert abs(ds.u).max() <= 1


def test_forcing_in_x_and_t_from_a_zero_datum():
    def exact(x, t):
        return np.sin(t) * np.exp(1j * x)

    forced = lrix.Equation(
        "forced",
        linear=lambda k2: -1j * k2,
        nonlinear=lambda u, x, t: u**2 - exact(x, t) ** 2 + (np.cos(t) + 1j * np.sin(t)) * np.exp(1j * x),
        exact=exact,
    )
    ds = lrix.solve(forced.solution(LINE), equation=forced, tau=0.01, t_end=2)
    np.testing.assert_allclose(ds.u[-1], forced.solution(LINE, time=2), atol=1e-8)
    np.testing.assert_allclose(ds.l2, (2 * np.pi) ** 0.5 * abs(np.sin(ds.time)), atol=1e-8)
    assert ds.invariants == ""


def test_zero_stays_zero_without_a_warning():
    for equation in (KS, "kdv", "nls"):
        assert not final(np.zeros(32), "etdrk4", equation=equation, tau=0.1, t_end=1).any()


@pytest.mark.parametrize(
    ("points", "degree", "real"),
    [((9,), 2, True), ((10,), 2, False), ((8,), 3, True), ((6, 5), 2, True), ((5, 4), 3, False), ((4, 5, 6), 2, False)],
)
def test_dealiasing_gives_the_galerkin_product(points, degree, real):
    """With L = 0, a step of ewi of length 1 adds N."""
    power = lrix.Equation("power", linear=0, nonlinear=lambda u: u**degree, real=real, dealias=(degree + 1) / 2)
    re, im = np.random.default_rng(0).normal(size=(2, *points))
    u = re if real else re + 1j * im
    kept = np.ix_(*(np.arange(-((n - 1) // 2), (n - 1) // 2 + 1) for n in points))
    product = c = np.fft.fftn(u, norm="forward")[kept]
    for _ in range(degree - 1):
        product = scipy.signal.convolve(product, c, method="direct")
    middle = tuple(slice((m - n) // 2, (m + n) // 2) for m, n in zip(product.shape, c.shape, strict=True))
    expected = np.zeros(points, complex)
    expected[kept] = c + product[middle]
    found = final(u, "ewi", equation=power, grid=lrix.Grid(points), tau=1, t_end=1)
    np.testing.assert_allclose(np.fft.fftn(found, norm="forward"), expected, atol=1e-14)


def test_the_runs_dealias_overrides_the_equations():
    square = lrix.Equation("square", linear=0, nonlinear=lambda u: u**2, dealias=1.5)
    u = np.random.default_rng(0).normal(size=10)
    np.testing.assert_allclose(final(u, "ewi", equation=square, dealias=1, tau=1, t_end=1), u + u**2)


def test_parameters_are_shared_and_may_be_called_c():
    transport = lrix.Equation(
        "transport",
        linear=lambda k, c=1: -1j * c * k,
        nonlinear=0,
        real=True,
        observables={"flux": lambda u, c: c * (u**2).mean()},
    )
    ds = lrix.solve(np.sin, "ewi", equation=transport, grid=LINE, tau=0.5, t_end=1, parameters={"c": 3})
    np.testing.assert_allclose(ds.u[-1], np.sin(ds.x - 3), atol=1e-14)
    np.testing.assert_allclose(ds.flux, 1.5)


def schroedinger():
    return lrix.Equation(
        "schroedinger",
        linear=lambda k2: -1j * k2,
        nonlinear=lambda u, mu=1, potential=0: -1j * (potential + mu * abs(u) ** 2) * u,
        observables={
            "interaction": lambda u, mu, potential: (mu / 2 * abs(u) ** 4 + potential * abs(u) ** 2).real.mean()
        },
        invariants={
            "number": lambda u: (abs(u) ** 2).mean(),
            "hamiltonian": lambda u, grid, interaction: (abs(lrix.derivative(u, grid)) ** 2).mean() + interaction,
        },
    )


@pytest.mark.parametrize(
    ("options", "conserved"),
    [
        ({"potential": np.cos}, 2),
        ({"potential": lambda x, t: np.cos(x - 3 * t)}, 1),
        ({"mu": lambda t: 1 / t}, 1),  # which has no value at t = 0
        ({"potential": lambda x: -1j * np.cos(x) ** 2}, 0),
    ],
)
def test_what_counts_as_conserved_is_what_is_conserved(options, conserved):
    options = {"grid": LINE, "tau": 0.005, "t_start": 1, "t_end": 2, **options}
    own = lrix.solve(lambda x: 1 + np.exp(1j * x) / 2, "etdrk4", equation=schroedinger(), **options)
    nls = lrix.solve(lambda x: 1 + np.exp(1j * x) / 2, "etdrk4", **options)
    for ds, names in ((own, ["number", "hamiltonian"]), (nls, ["mass", "energy"])):
        assert ds.invariants == ",".join(names[:conserved])
        assert [name for name in names if np.ptp(ds[name].values) < 1e-6] == names[:conserved]
    np.testing.assert_allclose(own.u, nls.u, atol=1e-12)
    np.testing.assert_allclose(2 * np.pi * own.hamiltonian, nls.energy)
    np.testing.assert_allclose(own.l2**2, nls.mass)


def test_an_invariant_that_starts_at_zero_has_a_scale():
    ds = lrix.solve(lambda x: 3 * np.sin(x), equation=KS, grid=LINE, tau=0.01, t_end=0.01)
    assert ds.mean_scale == pytest.approx(6 / np.pi, rel=0.01)  # the mean of |u|


def test_a_false_invariant_is_warned_of():
    heat = lrix.Equation("heat", linear=lambda k2: -k2, nonlinear=0, invariants={"top": lambda u: abs(u).max()})
    with pytest.warns(lrix.LrixWarning, match="the top is off"):
        lrix.solve(np.sin, "ewi", equation=heat, grid=LINE, tau=0.5, t_end=1)


def test_invariants_may_transform_many_fields_at_once():
    both = {"one": lambda u: abs(lrix.modes(u)[1]), "many": lambda u, axes: abs(lrix.modes(u)[..., 1])}
    heat = lrix.Equation("heat", linear=lambda k2: -k2, nonlinear=0, observables=both)
    ds = lrix.solve(np.sin, "ewi", equation=heat, grid=LINE, tau=0.25, t_end=1)
    np.testing.assert_allclose([ds.one, ds.many], [np.exp(-ds.time) / 2] * 2)


def test_loss_in_n_is_warned_of_for_two_step_schemes():
    damped = lrix.Equation("damped", linear=lambda k2: -1j * k2, nonlinear=lambda u, g: -(g + 1j * abs(u) ** 2) * u)
    options = {"equation": damped, "grid": LINE, "tau": 0.01, "t_end": 0.1}
    lrix.solve(np.cos, "sewi", parameters={"g": 0}, **options)
    with pytest.warns(lrix.LrixWarning, match="has loss"):
        lrix.solve(np.cos, "sewi", parameters={"g": 0.01}, **options)


def test_an_equation_shows_itself_and_travels():
    assert repr(KS) == "<equation ks: u_t = L u + N(u); parameters nu=1; invariants mean>"
    assert "i u_t = -Laplacian(u) + mu |u|^2 u; parameters dispersion=1.0, mu=1.0" in repr(lrix.equations()["nls"])
    assert pickle.loads(pickle.dumps(kdv := lrix.equations()["kdv"])) is kdv
    decay = pickle.loads(cloudpickle.dumps(lrix.Equation("decay", linear=-1, nonlinear=0)))
    np.testing.assert_allclose(final(np.ones(32), "ewi", equation=decay, tau=1, t_end=1), np.exp(-1))
