"""Ordinary slips and rare combinations, each of which must be right, refused or warned of."""

import numpy as np
import pytest
from support import run

import lrix
from lrix._schemes import registry

GRID = lrix.Grid(32)
(X,) = GRID.nodes
WAVE = np.cos(X) + 0.3 * np.sin(2 * X)
BUMP = 0.5 * np.exp(np.cos(X)) + 0j
SHORT = {"tau": 0.01, "t_end": 0.1, "saves": 1}


@pytest.fixture(autouse=True)
def _own_registry(monkeypatch):
    monkeypatch.setattr(registry, "USERS", {})


def capped(rates):
    """The rate hides in a list, where only its effect can show it."""
    return lrix.Equation(
        "cap", linear=lambda k: -(k**2), nonlinear=lambda u: -rates[0] * np.maximum(u - 15, 0), real=True
    )


def test_an_equation_that_has_changed_only_at_large_values_is_refused(tmp_path):
    run(lrix.Study(equation=capped([1]), scheme="ewi", initial=20 + WAVE, **SHORT), tmp_path / "a.nc")
    first = lrix.solve(20 + WAVE, "ewi", equation="cap", **SHORT)
    with pytest.raises(lrix.LrixError, match=r"nonlinear part.*has changed"):
        run(lrix.Study(equation=capped([5]), scheme="ewi", initial=20 + WAVE, **SHORT), tmp_path / "a.nc")
    with pytest.raises(lrix.LrixError, match="cap has changed"):
        lrix.solve(first, t_end=0.2)


def test_so_is_one_that_has_changed_only_on_the_finest_resolution(tmp_path):
    def study(rates):
        equation = lrix.Equation("edge", linear=lambda k: -rates[0] * (abs(k) > 20), nonlinear=0, real=True)
        options = {"grid": 16, "resolution": [16, 64], "initial": lambda x: np.cos(25 * x)}
        return lrix.Study(equation=equation, scheme="ewi", **options, **SHORT)

    ds = run(study([1]), tmp_path / "a.nc")  # the coarse grid holds only the datum's round-off
    np.testing.assert_allclose(ds.l2.isel(time=-1).squeeze(), [0, np.pi**0.5 * np.exp(-0.1)], atol=1e-12)
    with pytest.raises(lrix.LrixError, match=r"linear part.*has changed"):
        run(study([5]), tmp_path / "a.nc")


def randomised():
    @lrix.scheme(order=1)
    def lawson(c, step):
        r = step.random()
        return step.flow() * c + step.tau * step.flow(1 - r) * step.nonlinear(step.flow(r) * c, at=r)

    return lawson


def test_a_random_scheme_with_time_in_its_equation_goes_on(tmp_path):
    keys = {"scheme": randomised(), "mu": lambda t: 1 + t, "tau": 0.01, "grid": GRID, "alpha": 2, "keep": "all"}
    first = run(lrix.Study(t_end=0.1, saves=1, **keys), tmp_path / "a.nc").load()
    longer = run(lrix.Study(t_end=0.2, saves=2, **keys), tmp_path / "a.nc").u.isel(time=-1).squeeze()
    np.testing.assert_allclose(lrix.solve(first, t_end=0.2, mu=keys["mu"]).u[-1], longer, atol=1e-14)


def radius(first, second):
    return np.linalg.norm([first, second])


@pytest.mark.parametrize(
    "options",
    [
        lambda: {"dispersion": lambda kx, ky: radius(kx, ky) ** 2},
        lambda: {"potential": lambda x, y, t: t * radius(x, y)},
        lambda: {"equation": lrix.Equation("a", linear=lambda kx, ky: -radius(kx, ky), nonlinear=0)},
        lambda: {"equation": lrix.Equation("a", linear=0, nonlinear=lambda u, x, y: -radius(x, y) * u)},
    ],
)
def test_a_norm_over_all_points_is_refused_where_one_for_each_is_meant(options):
    with pytest.raises(lrix.LrixError, match="norm without an axis"):
        lrix.solve(np.ones((8, 8)), "ewi", **options(), **SHORT)


def test_an_integral_with_an_outside_spacing_is_refused_under_dealiasing():
    def damped(integral):
        return lrix.Equation("a", linear=0, nonlinear=lambda u, grid: -u * integral(u**2, grid), real=True, dealias=2)

    with pytest.raises(lrix.LrixError, match="grows with the number of nodes"):
        lrix.solve(WAVE, equation=damped(lambda f, grid: f.sum() * (X[1] - X[0])), **SHORT)
    ds = lrix.solve(WAVE, equation=damped(lambda f, grid: grid.volume * f.mean()), **SHORT)
    assert ds.l2[-1] ** -2 == pytest.approx(float(ds.l2[0] ** -2) + 0.2, rel=1e-6)


def test_a_splitting_does_not_step_through_a_blow_up():
    with pytest.warns(lrix.LrixWarning, match="diverged"):
        ds = lrix.solve(np.full(16, 1j), "strang", equation="quadratic_nls", tau=0.03, t_end=1.5)
    assert ds.t_valid == 0.99  # the solution is i/(1 − t)


def test_a_real_field_may_decay_to_round_off_in_one_step():
    heat = lrix.Equation("heat", linear=lambda k: -(k**2), nonlinear=0, real=True)
    assert abs(lrix.solve(np.cos(12 * X), equation=heat, tau=1, t_end=1).u[-1]).max() < 1e-14


def test_a_default_potential_of_zero_is_no_change():
    own = lrix.Equation("a", linear=lambda k2: -1j * k2, nonlinear=lambda u, potential=0: -1j * (potential + 1) * u)
    whole, first = (lrix.solve(BUMP, "sewi", equation=own, tau=0.01, t_end=t) for t in (0.2, 0.07))
    assert abs(lrix.solve(first, t_end=0.2).u[-1] - whole.u[-1]).max() < 1e-14


def test_a_ramp_from_a_table_and_a_field_that_belongs_to_a_later_time():
    def ramp(t):
        return np.interp(t, [0.02, 0.04, 0.08], [1, 3, 2])

    ds = lrix.solve(np.ones(16), "strang", mu=ramp, **SHORT)
    np.testing.assert_allclose(ds.u[-1], np.exp(-1j * (0.02 + 0.04 + 0.1 + 0.04)), atol=1e-14)
    with pytest.warns(lrix.LrixWarning, match="Give t_start=0.1"):
        lrix.solve(ds.u[-1], "strang", mu=ramp, **SHORT)


def test_the_default_scheme_suits_a_loss():
    ds = lrix.solve(BUMP, potential=-1j, tau=0.01, t_end=5)
    assert ds.mass[-1] / ds.mass[0] == pytest.approx(np.exp(-10), rel=1e-6)


def test_an_observable_keeps_a_mu_of_its_own_unless_the_study_sets_one():
    keys = {"scheme": "strang", "initial": np.ones(8), "observe": {"it": lambda u, grid, mu=5: mu}, **SHORT}
    with pytest.warns(lrix.LrixWarning, match="keeps its default mu = 5"):
        assert (run(lrix.Study(**keys)).it == 5).all()
    assert (run(lrix.Study(mu=-2, **keys)).it == -2).all()


@pytest.mark.parametrize("function", [lambda grid: np.cos(2 * grid), lambda x, grid=2: np.cos(grid * x)])
def test_an_argument_called_grid_may_mean_something_else(function):
    ds = lrix.solve(function, "strang", potential=function, grid=GRID, **SHORT)
    np.testing.assert_allclose([ds.u[0], ds.potential], [np.cos(2 * X)] * 2, atol=1e-15)
