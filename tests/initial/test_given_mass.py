"""Ground states of a given mass."""

import numpy as np
import pytest

import lrix
from lrix.initial import ground_state

TRAP = {"name": "harmonic", "strength": 0.5}
LINE, PLANE = lrix.Grid(256, (-16, 16)), lrix.Grid((48, 40), (-6, 6))


@pytest.mark.parametrize("points", [64, (48, 45), (32, 32, 32)])
def test_without_interaction_it_is_the_gaussian(points):
    grid = lrix.Grid(points, (-7, 7))
    phi = ground_state(grid, TRAP, mass=2, mu=0, dispersion=0.5)
    gaussian = 2**0.5 * np.pi ** (-grid.ndim / 4) * np.exp(-sum(x**2 for x in grid.nodes) / 2)
    np.testing.assert_allclose(phi, gaussian, atol=1e-9)
    assert phi.chemical_potential == pytest.approx(grid.ndim / 2, abs=1e-10)
    assert (phi.mass, phi.mu, phi.residual < 1e-10) == (2, 0, True)


@pytest.mark.parametrize(
    ("grid", "level"),
    [(lrix.Grid(512, (-24, 24)), (1.5 * 5000) ** (2 / 3) / 2), (lrix.Grid((96, 96), (-12, 12)), (5000 / np.pi) ** 0.5)],
    ids=str,
)
def test_the_thomas_fermi_limit(grid, level):
    phi, trap = ground_state(grid, TRAP, mass=1, mu=5000, dispersion=0.5), sum(x**2 for x in grid.nodes) / 2
    assert level < phi.chemical_potential < 1.001 * level
    inside = trap < level / 2
    np.testing.assert_allclose(phi.values[inside], np.sqrt((level - trap[inside]) / 5000), rtol=1e-3)


def test_the_soliton():
    phi = ground_state(LINE, mass=2, mu=-1.5, dispersion=0.5)
    np.testing.assert_allclose(phi, 1.5**0.5 / np.cosh(1.5 * phi.x), atol=1e-7)
    assert phi.chemical_potential == pytest.approx(-1.125, abs=1e-10)


def test_a_shifted_dispersion_gives_a_moving_soliton():
    phi = ground_state(LINE, mass=2, mu=-1.5, dispersion=lambda k: (k - np.pi / 4) ** 2 / 2)
    np.testing.assert_allclose(phi, 1.5**0.5 / np.cosh(1.5 * phi.x) * np.exp(0.25j * np.pi * phi.x), atol=1e-7)


def test_an_anisotropic_dispersion():
    grid = lrix.Grid((48, 40), [(-7, 7), (-10, 10)])
    phi = ground_state(grid, TRAP, mass=1, mu=0, dispersion=lambda ky, kx: kx**2 / 2 + 2 * ky**2)
    x, y = grid.nodes
    np.testing.assert_allclose(phi, np.exp(-(x**2) / 2 - y**2 / 4) / (2 * np.pi**2) ** 0.25, atol=1e-7)


@pytest.mark.parametrize(("mu", "power"), [(30, 1), (30, 3), (-2, 2)])
def test_it_only_turns_its_phase(mu, power):
    phi = ground_state(LINE, TRAP, mass=1.5, mu=mu, power=power)
    ds = lrix.solve(phi, "bm4", mu=mu, power=power, potential=TRAP, tau=1e-3, t_end=0.2, saves=1)
    np.testing.assert_allclose(ds.u[-1], phi * np.exp(-0.2j * phi.chemical_potential), atol=1e-8)
    assert ds.mass[0] == pytest.approx(1.5, rel=1e-13)


@pytest.mark.parametrize(("grid", "potential", "omega"), [(LINE, "delta", 4), (PLANE, TRAP, 0)])
def test_its_mass_and_its_frequency_give_one_state(grid, potential, omega):
    known = ground_state(grid, potential, omega)
    phi = ground_state(grid, potential, mass=lrix.mass(known), mu=-1)
    np.testing.assert_allclose(phi, known, atol=1e-8)
    assert phi.chemical_potential == pytest.approx(-omega, abs=1e-8)


@pytest.mark.parametrize(("mu", "share"), [(0.5, 0.5), (-0.5, 1)])
def test_attraction_chooses_one_of_two_wells(mu, share):
    phi = ground_state(lrix.Grid(128, (-6, 6)), lambda x: (x**2 - 4) ** 2, mass=1, mu=mu)
    left = lrix.mass(phi.where(phi.x < 0, 0))
    assert max(left, 1 - left) == pytest.approx(share, abs=1e-3)
    assert phi.real.min() > -1e-9


@pytest.mark.parametrize(
    ("grid", "keys", "message"),
    [
        (PLANE, {"mu": -6, "dispersion": 0.5}, "collapses from the critical mass 0.975075 on"),
        (PLANE, {"mu": -7, "dispersion": lambda k2: k2 / 2}, "collapses to the spacing of the grid"),
        (LINE, {"mu": -9, "power": 2}, "critical mass 0.9069"),
        (LINE, {"mu": -1, "power": 3}, "supercritical.*collapses"),
        (LINE, {"mu": -1, "power": 2, "dispersion": lambda k: abs(k)}, "supercritical"),
        (lrix.Grid((8, 8, 8)), {"mu": -1}, "supercritical"),
        (LINE, {"dispersion": -1}, "must rise"),
        (LINE, {"dispersion": lambda k: k**2 + k**3}, "must rise"),
        (LINE, {"dispersion": lambda k: 1j * k**2}, "dispersion must be real"),
        (PLANE, {"dispersion": lambda k: k**2}, "no k on a grid in 2D"),
        (LINE, {"potential": lambda x: x**2 - 1j}, "complex"),
        (LINE, {"potential": lambda x, t: x**2 + t}, "depends on the time"),
        (LINE, {"omega": 1}, "not both"),
        (LINE, {"mu": None}, "needs mu"),
        (LINE, {"mass": 0}, "positive"),
    ],
)
def test_what_has_no_ground_state(grid, keys, message):
    with pytest.raises(lrix.LrixError, match=message):
        ground_state(grid, **{"potential": TRAP, "mass": 1, "mu": 1} | keys)
