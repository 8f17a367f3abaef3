"""These tests walk the registry, so a new scheme is held to what it declares as soon as it is registered."""

import literal
import mpmath
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import BUILT_IN, final

import lrix
from lrix._engine import count_transforms
from lrix._equations.evaluation.model import Model
from lrix._equations.phi import moment
from lrix._equations.registry import NLS
from lrix._schemes import resolve, spelling
from lrix._schemes.nls import third_order
from lrix._schemes.stepping import Stepping
from lrix._solver.clock import SavedTimes
from lrix._solver.integrate import integrate
from lrix._solver.problem import Members, Problem

GRIDS = [
    lrix.Grid(64, (-9, 9)),
    lrix.Grid(15, (-2, 3)),
    lrix.Grid((9, 12), [(0, 5), (-3, 4)]),
    lrix.Grid((6, 5, 7), [(-3, 3), (0, 4), (1, 6)]),
    lrix.Grid((2, 3, 64), [(0, 2), (0, 3), (0, 20)]),  # stored with a gap after each line
    lrix.Grid((32, 4, 8), [(0, 20), (0, 3), (0, 5)]),
]
SPLITTINGS = ("lie", "strang", "yoshida4", "bm4")
every_scheme = pytest.mark.parametrize("name", BUILT_IN)


def steps_for(scheme):
    """Small enough for the order to show, and large enough that the error stays above round-off."""
    return (0.0125, 0.00625) if scheme.name == "bm4" else (0.005, 0.0025) if scheme.order > 3 else (0.002, 0.001)


def noise(grid, seed=0):
    """Every mode is present, the Nyquist mode too."""
    return 0.3 * np.random.default_rng(seed).normal(size=(*grid.points, 2)).view(complex)[..., 0]


def cases():
    """Every scheme in 1D to 3D, and a few on the grids that have vector code of their own."""
    for name, scheme in BUILT_IN.items():
        yield from ((name, grid, 1) for grid in GRIDS[1:4] if grid.ndim in scheme.dimensions)
        yield from [(name, GRIDS[1], 2)] * scheme.any_power
    yield from ((name, GRIDS[0], 1) for name in ("slri1", "nrlri3", "fstrang", "sulri", "imslri1", "etdrk4"))
    yield from ((name, grid, 1) for name in ("snrlri1", "fstrang") for grid in GRIDS[4:])
    yield from ((name, GRIDS[2], 3) for name in ("slri1", "strang"))


@pytest.mark.parametrize(("name", "grid", "power"), list(cases()), ids=str)
def test_equals_its_literal_formula_after_30_steps(name, grid, power):
    u0 = noise(grid)
    u = final(u0, name, grid=grid, mu=-1.3, tau=0.01, t_end=0.3, power=power, tol=1e-14)
    assert abs(u - literal.run(name, u0, grid.lengths, 0.01, -1.3, 30, power)).max() < 1e-12


@pytest.mark.parametrize("name", ["snrlri2", "imslri1"])
@pytest.mark.parametrize("points", [(192, 180), (128, 256), 4096, 100, 16], ids=str)
def test_equals_its_literal_formula_on_any_number_of_threads(name, points):
    grid = lrix.Grid(points, (-100, 100))
    u0 = noise(grid)
    expected = [literal.run(name, u0, grid.lengths, 0.01, 1, steps) for steps in (1, 3)]
    for threads in (1, 2, 3):
        ds = lrix.solve(u0, name, grid=grid, tau=0.01, t_end=0.03, threads=threads, tol=1e-15)
        assert abs(ds.u[[1, 3]] - expected).max() < 1e-13


@pytest.mark.parametrize("name", ["lri1", "nrlri3", "lawson4"])
def test_one_step_in_plain_numpy_is_the_literal_formula(name):
    grid, u0, potential = GRIDS[2], noise(GRIDS[2]), noise(GRIDS[2], 1).real
    expected = literal.run(name, u0, grid.lengths, -0.02, 2, 1, potential=potential)
    assert abs(BUILT_IN[name].step(u0, -0.02, 2, grid, potential=potential) - expected).max() < 1e-14


def test_transforms_are_counted_as_the_formulas_need_them():
    expected = {"lri1": 3, "slri1": 3, "snrlri1": 3, "lri2": 6, "slri2": 9, "dsnrlri2": 11, "nrlri3": 19, "slri3": 37}
    expected |= {"ulri": 16, "sewi": 2, "strang": 2, "lawson4": 8, "etdrk4": 8, "yoshida4": 6, "bm4": 12}
    expected |= {"fstrang": 3, "dfstrang": 6, "glri3": 12}
    assert {name: BUILT_IN[name].ffts for name in expected} == expected
    assert [(BUILT_IN[name].ffts, BUILT_IN[name].ffts_per_iteration) for name in ("imslri1", "imslri2")] == [
        (3, 3),
        (0, 6),
    ]


@pytest.mark.parametrize("name", ["fstrang", "dfstrang", "glri3"])
@pytest.mark.parametrize("grid", GRIDS[1:4], ids=str)
def test_a_potential_costs_no_transform(name, grid):
    formula = Stepping(BUILT_IN[name], Model(NLS, grid, {"potential": noise(grid).real}), 0.01).formula()
    assert count_transforms(formula, BUILT_IN[name].levels, grid.points) == (BUILT_IN[name].ffts, 0)


@pytest.mark.parametrize("tau", [1e-3, 0.05, 0.1, 0.6, 40])
def test_splitting_turns_by_small_and_large_angles_to_rounding(tau):
    grid = lrix.Grid(101)
    u0 = 3 * noise(grid)
    u = final(u0, "lie", tau=tau, t_end=tau)
    assert abs(u - literal.run("lie", u0, grid.lengths, tau, 1, 1)).max() < 5e-15 * (1 + 100 * tau)


@pytest.mark.parametrize("name", [name for name, scheme in BUILT_IN.items() if scheme.base and scheme._function])
def test_merged_form_equals_the_general_symmetrisation(name):
    u0, options = noise(GRIDS[1]), {"mu": 0.7, "tau": 0.01, "t_end": 1}
    assert abs(final(u0, name, **options) - final(u0, lrix.symmetrise(BUILT_IN[name].base), **options)).max() < 1e-12


@pytest.mark.parametrize(("detune", "omega"), [(True, np.pi / 4), (2.5, 2.5)])
def test_any_one_step_scheme_can_be_detuned(detune, omega):
    scheme, u0 = lrix.symmetrise("lri1", detune=detune), noise(GRIDS[1])
    assert (scheme.name, scheme.order, scheme.symmetric) == ("detuned_lri1", 1, True)
    assert resolve(spelling(scheme)) == scheme
    expected = literal.run("dslri1", u0, GRIDS[1].lengths, 0.01, 1, 50, omega=omega)
    assert abs(final(u0, scheme, grid=GRIDS[1], tau=0.01, t_end=0.5) - expected).max() < 1e-13


@pytest.mark.parametrize("detune", [np.pi, -0.1, "yes"])
def test_an_unstable_detuning_is_refused(detune):
    with pytest.raises(lrix.LrixError, match="detune"):
        lrix.symmetrise("lri2", detune=detune)


def test_detuning_survives_where_the_paper_s_recipe_diverges():
    u0, options = lrix.initial.rough(lrix.Grid(256), 2, 0), {"mu": 6, "tau": 0.02, "t_end": 1000}
    with pytest.warns(lrix.LrixWarning, match="try dsnrlri2"):
        lrix.solve(u0, "slri2", **options)
    assert abs(lrix.solve(u0, "dsnrlri2", **options).mass - 1).max(skipna=False) < 0.01


@every_scheme
def test_shows_its_declared_order_on_a_moving_soliton(name):
    grid = lrix.Grid(720, (-32, 32))
    u0, exact = (lrix.initial.soliton(grid, 1.5, velocity=1, time=t) for t in (0, 0.5))
    taus = steps_for(BUILT_IN[name])
    errors = [lrix.norm(final(u0, name, mu=-1, tau=tau, t_end=0.5, tol=1e-13) - exact) for tau in taus]
    assert np.log2(errors[0] / errors[1]) == pytest.approx(BUILT_IN[name].order, rel=0.025)


@pytest.mark.parametrize("name", [name for name, scheme in BUILT_IN.items() if scheme.any_power])
def test_follows_a_quintic_plane_wave_in_2d(name):
    u0, exact = (lrix.initial.plane_wave(GRIDS[2], (1, -2), 0.9, mu=2, power=2, time=t) for t in (0, 0.2))
    taus = (2e-3, 1e-3) if BUILT_IN[name].order > 2 else (2e-4, 1e-4)
    coarse, fine = (abs(final(u0, name, mu=2, power=2, tau=tau, t_end=0.2) - exact).max() for tau in taus)
    if name in SPLITTINGS:  # both parts of a splitting only turn a plane wave's phase
        assert fine < 1e-11
    else:
        assert np.log2(coarse / fine) == pytest.approx(BUILT_IN[name].order, abs=0.05)


@every_scheme
@pytest.mark.filterwarnings("ignore:.* the mass is off")
def test_returns_to_its_start_exactly_if_declared_symmetric(name):
    scheme, u0 = BUILT_IN[name], noise(GRIDS[1])
    there = lrix.solve(u0, name, grid=GRIDS[1], tau=0.02, t_end=1, tol=1e-15)
    gap = abs(lrix.solve(there, t_end=0).u[-1] - there.u[0]).max()
    assert gap < 1e-12 if scheme.symmetric else gap > 1e-8


@every_scheme
@settings(max_examples=2)
@given(seed=st.integers(0, 1000), angle=st.floats(0, 7), shift=st.integers(1, 14), mu=st.floats(-2, 2))
def test_commutes_with_phase_and_translation(name, seed, angle, shift, mu):
    u0, options = noise(GRIDS[1], seed), {"mu": mu, "tau": 0.01, "t_end": 0.1, "tol": 1e-14}

    def moved(u):
        return np.exp(1j * angle) * np.roll(u, shift)

    assert abs(final(moved(u0), name, **options) - moved(final(u0, name, **options).values)).max() < 1e-12


@every_scheme
def test_a_lost_member_leaves_its_batch_alone(name):
    grid = GRIDS[1]
    data = np.array([noise(grid, seed) * size for seed, size in enumerate([1, 1e160, 1.5, 1, 0.1])])
    mu, last = np.array([1, 1, -1, 1, -1.0]), {}
    problem = Problem(Model(NLS, grid, {}), SavedTimes.spread(0.2, 1, [20]))
    c = np.fft.fft(data, norm="forward")
    outcome = integrate(BUILT_IN[name], problem, 20, 0.01, Members(c, {"mu": mu}), lambda x: last.update(c=x.c[:, -1]))
    assert outcome.status[1] == ("not_converged" if BUILT_IN[name].implicit else "diverged")
    assert np.isnan(last["c"][1]).all()
    for b in (0, 2, 3, 4):
        alone = integrate(
            BUILT_IN[name], problem, 20, 0.01, Members(c[[b]], {"mu": mu[[b]]}), lambda x: last.update(alone=x.c[0, -1])
        )
        np.testing.assert_array_equal(last["c"][b], last["alone"])
        assert alone.status == "ok"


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


@pytest.mark.parametrize("direction", [1j, -1j, -1])
def test_third_order_weights_against_high_precision(direction):
    z = direction * np.concatenate([np.geomspace(1e-12, 1e6, 200), [0.999999, 1.000001]])
    with mpmath.workdps(80):  # ∫₀¹ sʲ e^{sz} ds is Kummer's function
        m0, m1, m2 = (np.array([mpmath.hyp1f1(j + 1, j + 2, mpmath.mpc(x)) / (j + 1) for x in z]) for j in range(3))
        start, middle, end = (x.astype(complex) for x in (m0 - 3 * m1 + 2 * m2, 4 * (m1 - m2), 2 * m2 - m1))
    np.testing.assert_allclose(moment(2, z), m2.astype(complex), rtol=1e-14)
    if direction.imag:  # the weights are sums of moments of the size 1/|z|, and have their absolute error
        weights = [third_order.at_start(z), third_order.at_middle(z) * np.exp(z / 2), third_order.at_end(z) * np.exp(z)]
        assert (abs(weights - np.array([start, middle, end])) * (1 + abs(z))).max() < 2e-14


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
