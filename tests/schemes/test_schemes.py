"""These tests walk the registry, so a new scheme is held to what it declares as soon as it is registered."""

import literal
import mpmath
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import BUILT_IN, final

import lrix
from lrix._solver.clock import SavedTimes
from lrix._solver.integrate import integrate
from lrix._solver.problem import Problem
from lrix._solver.stepper import Stepper

GRIDS = [
    lrix.Grid(16),
    lrix.Grid(15, (-2, 3)),
    lrix.Grid((9, 12), [(0, 5), (-3, 4)]),
    lrix.Grid((6, 5, 7), [(-3, 3), (0, 4), (1, 6)]),
    lrix.Grid((3, 64), [(0, 2), (0, 20)]),  # these two are stored with a gap after each line
    lrix.Grid((2, 3, 64), [(0, 2), (0, 3), (0, 20)]),
]
every_scheme = pytest.mark.parametrize("name", BUILT_IN)


def noise(grid, seed=0):
    """Every mode is present, the Nyquist mode too."""
    return 0.3 * np.random.default_rng(seed).normal(size=(*grid.points, 2)).view(complex)[..., 0]


@pytest.mark.parametrize(
    ("name", "grid", "power"),
    [
        (name, grid, power)
        for name, scheme in BUILT_IN.items()
        for grid in GRIDS
        for power in ((1, 2, 3) if scheme.any_power else (1,))
        if grid.ndim in scheme.dimensions
    ],
    ids=str,
)
def test_equals_its_literal_formula_after_100_steps(name, grid, power):
    u0 = noise(grid)
    u = final(u0, name, grid=grid, mu=-1.3, tau=0.005, t_end=0.5, power=power, tol=1e-14)
    assert abs(u - literal.run(name, u0, grid.lengths, 0.005, -1.3, 100, power)).max() < 1e-11


def test_large_fields_equal_the_literal_formula_on_any_number_of_threads():
    grid = lrix.Grid((192, 180))
    u0 = noise(grid)
    expected = literal.run("slri2", u0, grid.lengths, 0.01, 1, 3)
    for threads in (1, 2):
        assert abs(final(u0, "slri2", tau=0.01, t_end=0.03, threads=threads) - expected).max() < 1e-13


@pytest.mark.parametrize("tau", [1e-3, 0.05, 0.6, 40])
def test_splitting_turns_by_small_and_large_angles_to_rounding(tau):
    grid = lrix.Grid(101)
    u0 = 3 * noise(grid)
    u = final(u0, "lie", tau=tau, t_end=tau)
    assert abs(u - literal.run("lie", u0, grid.lengths, tau, 1, 1)).max() < 5e-15 * (1 + 100 * tau)


@pytest.mark.parametrize("name", [name for name, scheme in BUILT_IN.items() if scheme.base])
def test_merged_form_equals_the_general_symmetrisation(name):
    u0, options = noise(GRIDS[1]), {"mu": 0.7, "tau": 0.01, "t_end": 1}
    assert abs(final(u0, name, **options) - final(u0, lrix.symmetrise(BUILT_IN[name].base), **options)).max() < 1e-12


@every_scheme
def test_shows_its_declared_order_on_a_moving_soliton(name):
    grid = lrix.Grid(384, (-24, 24))
    u0, exact = (lrix.initial.soliton(grid, 1.5, velocity=1, time=t) for t in (0, 0.5))
    errors = [lrix.norm(final(u0, name, mu=-1, tau=tau, t_end=0.5, tol=1e-13) - exact) for tau in (2e-3, 1e-3)]
    assert np.log2(errors[0] / errors[1]) == pytest.approx(BUILT_IN[name].order, abs=0.05)


@pytest.mark.parametrize("name", [name for name, scheme in BUILT_IN.items() if scheme.any_power])
def test_follows_a_quintic_plane_wave_in_2d(name):
    u0, exact = (lrix.initial.plane_wave(GRIDS[2], (1, -2), 0.9, mu=2, power=2, time=t) for t in (0, 0.2))
    coarse, fine = (abs(final(u0, name, mu=2, power=2, tau=tau, t_end=0.2) - exact).max() for tau in (2e-4, 1e-4))
    if name in ("lie", "strang"):  # both parts of a splitting only turn a plane wave's phase
        assert fine < 1e-11
    else:
        assert np.log2(coarse / fine) == pytest.approx(BUILT_IN[name].order, abs=0.05)


@every_scheme
def test_returns_to_its_start_exactly_if_declared_symmetric(name):
    scheme, grid, steps = BUILT_IN[name], GRIDS[1], 50
    problem = Problem(grid, SavedTimes.spread(1.0, 1, [steps]), tol=1e-15)
    c, mu, no_stops = np.fft.fft(noise(grid), norm="forward")[None], np.ones(1), np.zeros(0, np.int64)
    forward = Stepper(scheme, problem, 0.02, mu, c)
    forward.advance(steps, no_stops)
    backward = Stepper(scheme, problem, -0.02, mu, forward.coefficients())
    if scheme.base:  # a two-step scheme turns round on its last two levels
        backward._state.levels[1], backward.n, backward.valid[:] = forward._state.levels[1], 1, 1
    backward.advance(steps, no_stops)
    assert backward.n == steps
    gap = abs(backward.coefficients() - c).max()
    assert gap < 1e-13 if scheme.symmetric else gap > 1e-8


@every_scheme
@given(seed=st.integers(0, 1000), angle=st.floats(0, 7), shift=st.integers(1, 15), mu=st.floats(-2, 2))
def test_commutes_with_phase_and_translation(name, seed, angle, shift, mu):
    u0, options = noise(GRIDS[0], seed), {"mu": mu, "tau": 0.01, "t_end": 0.1, "tol": 1e-14}

    def moved(u):
        return np.exp(1j * angle) * np.roll(u, shift)

    assert abs(final(moved(u0), name, **options) - moved(final(u0, name, **options).values)).max() < 1e-12


@every_scheme
def test_a_lost_member_leaves_its_batch_alone(name):
    grid = GRIDS[1]
    data = np.array([noise(grid, seed) * size for seed, size in enumerate([1, 1e160, 2, 1, 0.1])])
    mu, last = np.array([1, 1, -1, 0.5, 2.0]), {}
    problem = Problem(grid, SavedTimes.spread(0.2, 1, [20]))
    c = np.fft.fft(data, norm="forward")
    outcome = integrate(BUILT_IN[name], problem, 20, 0.01, mu, c, lambda when, c, u: last.update(u=u[:, -1]))
    assert outcome.status[1] == ("not_converged" if BUILT_IN[name].implicit else "diverged")
    assert np.isnan(last["u"][1]).all()
    for b in (0, 2, 3, 4):
        assert abs(last["u"][b] - final(data[b], name, grid=grid, mu=mu[b], tau=0.01, t_end=0.2)).max() < 1e-13


@pytest.mark.parametrize("direction", [1j, -1j, -1, np.exp(2j)])
def test_phi1_and_psi_against_high_precision(direction):
    z = direction * np.concatenate([np.geomspace(1e-20, 1e8, 300), [1e-300, 0.999999, 1.000001, 2 * np.pi]])
    with mpmath.workdps(700):
        exact = [(mpmath.mpc(x), mpmath.exp(mpmath.mpc(x))) for x in z]
        phi1 = np.array([complex((e - 1) / x) for x, e in exact])
        psi = np.array([complex((e - (e - 1) / x) / x) for x, e in exact])
    np.testing.assert_allclose(lrix.phi1(z), phi1, rtol=1e-14)
    np.testing.assert_allclose(lrix.psi(z), psi, rtol=1e-14)
    assert (lrix.phi1(0), lrix.psi(0)) == (1, 0.5)


@pytest.mark.parametrize(
    ("name", "u0", "power", "message"),
    [("lri2", np.ones(8), 2, "power = 2. These would do: lri1, slri1, ewi"), ("sulri", np.ones((4, 4)), 1, "2 dim")],
)
def test_refuses_what_it_does_not_support(name, u0, power, message):
    with pytest.raises(lrix.LrixError, match=message):
        lrix.solve(u0, name, tau=0.1, t_end=1, power=power)


@pytest.mark.parametrize("name", ["slri1", "imslri1"])
def test_only_explicit_one_step_schemes_are_symmetrised(name):
    with pytest.raises(lrix.LrixError, match="explicit one-step"):
        lrix.symmetrise(name)
