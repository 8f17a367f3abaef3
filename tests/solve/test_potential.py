import literal
import numpy as np
import pytest
import scipy.linalg
from compiled import noise
from support import BUILT_IN, final

import lrix

TAKING = [name for name, scheme in BUILT_IN.items() if scheme.takes_potential]
every_scheme = pytest.mark.parametrize("name", TAKING)


def order_of(name, u0, exact, t_end, **options):
    """From two steps that are small enough for the order to show, and leave the error above round-off."""
    order = BUILT_IN[name].order
    tau = 0.0125 if name == "bm4" else 0.005 if order > 3 else 0.001
    coarse, fine = (abs(final(u0, name, tau=t, t_end=t_end, **options).values - exact).max() for t in (tau, tau / 2))
    return np.log2(coarse / fine)


def test_all_but_the_implicit_and_galerkin_schemes_take_a_potential():
    assert BUILT_IN.keys() - TAKING == {"imslri1", "imslri2", "imlri2", "ulri", "sulri"}
    for scheme, hint in [("sulri", "would do: lri1, slri1"), (lambda u, tau, mu, grid: u, "`potential` argument")]:
        if callable(scheme):
            scheme.__name__ = "mine"
        with pytest.raises(lrix.LrixError, match=f"does not support a potential.*{hint}"):
            lrix.solve(np.ones(8), scheme, tau=0.1, t_end=1, potential="well")


@every_scheme
def test_equals_its_literal_formula(name):
    in_every_dimension = name in ("slri1", "snrlri2", "nrlri3", "fstrang", "dfstrang", "glri3", "etdrk4", "strang")
    for shape in [(15,), (6, 5), (4, 3, 5)] if in_every_dimension else [(15,)]:
        grid, u0, potential = lrix.Grid(shape), 0.3 * noise(shape), 2 * noise(shape, 1).real
        for power in (1, 2) if BUILT_IN[name].any_power and shape == (15,) else (1,):
            u = final(u0, name, mu=-1.3, tau=0.01, t_end=0.1, power=power, potential=potential)
            assert abs(u - literal.run(name, u0, grid.lengths, 0.01, -1.3, 10, power, potential)).max() < 1e-13


@every_scheme
def test_shows_its_declared_order_on_the_sech_solution(name):
    grid, mu, amplitude = lrix.Grid(480, (-32, 32)), 1.5, 1.2
    u0 = amplitude / np.cosh(grid.nodes[0])
    options = {"grid": grid, "mu": mu, "potential": lambda x: -(2 + mu * amplitude**2) / np.cosh(x) ** 2}
    assert order_of(name, u0, u0 * np.exp(0.5j), 0.5, **options) == pytest.approx(BUILT_IN[name].order, rel=0.03)


@every_scheme
def test_without_nonlinearity_it_converges_to_the_matrix_exponential(name):
    grid = lrix.Grid(15)
    x = grid.nodes[0]
    u0, potential = np.exp(np.sin(x) + 1j * np.cos(x)) / 3, 3 * np.cos(x) + np.sin(2 * x)
    hamiltonian = np.array([literal.apply(grid.k2, unit) for unit in np.eye(15)]).T + np.diag(potential)
    exact = scipy.linalg.expm(-0.5j * hamiltonian) @ u0
    assert order_of(name, u0, exact, 0.5, mu=0, potential=potential) > 0.97 * BUILT_IN[name].order


@pytest.mark.parametrize("name", ["lri1", "slri1", "dsnrlri2", "nrlri3", "etdrk4"])
def test_a_constant_potential_turns_the_phase(name):
    grid = lrix.Grid(15)
    u0 = np.exp(1j * np.cos(grid.nodes[0])) / 2
    exact = np.exp(-3j * 0.5) * final(u0, "bm4", tau=1e-3, t_end=0.5).values
    assert order_of(name, u0, exact, 0.5, potential=np.full(15, 3.0)) == pytest.approx(BUILT_IN[name].order, rel=0.03)


@pytest.mark.parametrize("potential", ["delta", "inverse_sqrt", "well"])
def test_a_ground_state_stands_in_its_own_potential(potential):
    """The state is found without aliasing and evolves with it, so it stands up to an error that falls with the mesh."""
    errors = []
    for points in (256, 1024):
        phi = lrix.initial.ground_state(lrix.Grid(points, (-16, 16)), potential)
        ds = lrix.solve(phi, "bm4", mu=-1, tau=1e-4, t_end=0.2, saves=4, potential=potential)
        errors.append(lrix.norm(ds.u - phi * np.exp(1j * phi.attrs["omega"] * ds.time)).max(skipna=False))
        np.testing.assert_allclose(ds.energy, lrix.energy(phi, -1, potential=potential), rtol=1e-7)
    assert errors[0] < 2e-3
    assert errors[1] < max(errors[0] / 8, 1e-6)
    assert "V u" in ds.attrs["equation"]


@pytest.mark.parametrize("mu", [-2, 0, 5])
def test_the_centre_of_mass_swings_at_the_trap_s_frequency(mu):
    """For V = s|x|², the centre obeys x″ = −4s x."""
    trap = {"name": "harmonic", "strength": 2}
    ds = lrix.solve(
        lambda x: np.exp(-((x - 1) ** 2)),
        "bm4",
        grid=lrix.Grid(240, (-10, 10)),
        mu=mu,
        tau=2e-3,
        t_end=2,
        potential=trap,
    )
    centre = (ds.x * abs(ds.u) ** 2).sum("x") / (abs(ds.u) ** 2).sum("x")
    np.testing.assert_allclose(centre, np.cos(np.sqrt(8) * ds.time), atol=1e-7)


def test_parameters_reach_the_potential():
    ds = lrix.solve(np.ones(8) / 3, "lie", tau=1e-3, t_end=1e-3, potential=lambda x, a: a * x**2, parameters={"a": 3})
    np.testing.assert_allclose(ds.potential, 3 * ds.x**2)
