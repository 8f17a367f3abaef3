import warnings

import numpy as np
import pytest
import scipy.integrate

import lrix
from lrix.initial import ground_state

GRID = lrix.Grid(4096, (-16, 16))


def test_delta_against_its_closed_form():
    phi = ground_state(GRID, "delta", omega=4)
    assert lrix.norm(phi - 8**0.5 / np.cosh(2 * abs(phi.x) + np.arctanh(0.25))) < 4.5e-4
    assert lrix.mass(phi) == pytest.approx(6, abs=2e-3)


def test_inverse_sqrt_against_known_values():
    phi = ground_state(GRID, "inverse_sqrt", omega=6)
    assert phi.sel(x=0).item() == pytest.approx(2.8134, abs=3e-4)
    assert lrix.mass(phi) == pytest.approx(6.13335, abs=3e-5)


@pytest.mark.parametrize(("name", "omega"), [("delta", 4), ("inverse_sqrt", 6), ("well", 14)])
@pytest.mark.parametrize("grid", [lrix.Grid(512, (-16, 16)), lrix.Grid(405, (-9, 14))], ids=str)
def test_weak_residual_by_quadrature(name, omega, grid):
    """∫(−φ″ + Vφ − φ³ + ωφ)w = 0 for a smooth w, with ∫Vφw taken from V itself and not from its Fourier series."""
    phi = ground_state(grid, name).values.real
    x, k, c = grid.nodes[0], grid.wavenumbers[0], np.fft.fft(phi, norm="forward")

    def w(y):
        return np.exp(-((y - 0.3) ** 2))

    def product(y):
        return (c * np.exp(1j * k * (y - x[0]))).sum().real * w(y)

    potential = {
        "delta": lambda: -product(0),
        "inverse_sqrt": lambda: (
            -2 * scipy.integrate.quad(lambda s: product(s * s) + product(-s * s), 0, 3, limit=500)[0]
        ),
        "well": lambda: -10 * scipy.integrate.quad(product, -2, 2, limit=500)[0],
    }[name]()
    rest = ((np.fft.ifft(k**2 * c, norm="forward").real - phi**3 + omega * phi) * w(x)).mean() * grid.volume
    assert abs(rest + potential) < 1e-4 * abs(potential)
    assert phi.min() > -1e-3


def test_without_a_potential_it_is_the_soliton_and_not_the_constant():
    phi = ground_state(lrix.Grid(512, (-20, 20)), lambda x: 0 * x, omega=2)
    np.testing.assert_allclose(phi, 2 / np.cosh(2**0.5 * phi.x), atol=1e-9)


def test_a_users_potential_in_2d_as_function_or_array():
    grid = lrix.Grid((48, 40), (-7, 7))
    values = grid.nodes[0] ** 2 + 2 * grid.nodes[1] ** 2
    phi = ground_state(grid, lambda x, y: x**2 + 2 * y**2, omega=-1).values
    assert abs(np.fft.ifft2(grid.k2 * np.fft.fft2(phi)) + (values - 1) * phi - phi**3).max() < 1e-8
    assert phi.real.max() > 1
    np.testing.assert_array_equal(ground_state(grid, values, omega=-1), phi)


@pytest.mark.parametrize(
    ("potential", "omega", "message"),
    [
        ("delta", 0.2, "no ground state for omega = 0.2.* omega > 0.249"),
        ("well", 9, "omega > 9.54"),
        (lambda x: x**2, -1, "omega > -1"),
        ("wel", 1, "Did you mean 'well'"),
        (lambda x: -1 / abs(x), 1, "finite"),
        (lambda x: 1j * x, 1, "complex"),
    ],
)
def test_what_has_no_ground_state(potential, omega, message):
    with pytest.raises(lrix.LrixError, match=message):
        ground_state(GRID, potential, omega)


def test_none_is_no_potential():
    phi = ground_state(lrix.Grid(256, (-24, 24)), None, 1)
    np.testing.assert_allclose(phi, 2**0.5 / np.cosh(phi.x), atol=1e-9)


def test_another_mu_power_and_dispersion():
    phi = ground_state(lrix.Grid(512, (-16, 16)), None, 2, mu=-3, power=2, dispersion=0.5)
    np.testing.assert_allclose(phi, 2**0.25 / np.cosh(4 * phi.x) ** 0.5, atol=1e-7)


@pytest.mark.parametrize(
    ("keys", "message"),
    [({"mu": 1}, "needs mu < 0"), ({"power": 2}, "collapse"), ({"dispersion": lambda kx, k2: k2 + kx}, "even")],
)
def test_what_has_no_state_of_least_action(keys, message):
    with pytest.raises(lrix.LrixError, match=message):
        ground_state(lrix.Grid((8, 8, 8)), None, 1, **keys)


def test_a_state_that_outgrows_its_grid_is_warned_of():
    with pytest.warns(lrix.LrixWarning, match="outgrown its grid"):
        coarse = ground_state(lrix.Grid((64, 48), [(-16, 16), (-12, 12)]), None, 9)
    assert lrix.mass(coarse) < 10
    assert lrix.mass(ground_state(lrix.Grid((80, 80), (-4, 4)), None, 9)) == pytest.approx(11.7009, abs=1e-4)


@pytest.mark.parametrize(
    ("potential", "keys"),
    [
        (None, {"omega": 2}),
        (lambda x: -6 / np.cosh(x) ** 2, {"omega": 5}),
        (lambda x: x**2 / 2 + 25 * np.sin(np.pi * x / 4) ** 2, {"mass": 1, "mu": 100}),
    ],
)
def test_the_warning_follows_the_error(potential, keys):
    fine, warned = lrix.Grid(256, (-12, 12)), set()
    true = ground_state(fine, potential, **keys)
    for points in (16, 24, 32, 48, 64, 96):
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            phi = ground_state(lrix.Grid(points, fine.bounds), potential, **keys)
        error = lrix.norm(lrix.resample(phi, fine) - true) / lrix.norm(true)
        assert error > 1e-3 if caught else error < 1e-2
        warned.add(bool(caught))
    assert warned == {True, False}


@pytest.mark.parametrize(
    "potential",
    ["delta", {"name": "rough", "regularity": 0}, -8.0 * (np.arange(64) == 32), lambda x: -60.0 * (abs(x) < 0.2)],
)
def test_no_warning_where_the_potential_is_rough_on_purpose(potential):
    ground_state(lrix.Grid(64, (-8, 8)), potential, mass=1, mu=-3)
