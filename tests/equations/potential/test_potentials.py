import pickle

import numpy as np
import pytest
import scipy.integrate
import xarray as xr

import lrix
from lrix._equations.potential import make_potential, parameters_of

LINE = lrix.Grid(64, (-4, 4))


def nodal(given, grid, **parameters):
    return make_potential(given, grid, parameters).values(grid)


def weighted(values, grid, centre):
    """∫Vw for a Gaussian w, which the grid resolves and the box holds."""
    w = np.exp(-sum((x - c) ** 2 for x, c in zip(grid.nodes, centre, strict=False)))
    return (values * w).mean() * grid.volume


@pytest.mark.parametrize("name", ["inverse_sqrt", "well"])
@pytest.mark.parametrize("grid", [lrix.Grid(n, (-6.5, 7)) for n in (64, 63, (64, 57), (56, 57, 58))], ids=str)
def test_singular_potentials_against_radial_quadrature(name, grid):
    centre = (0.4, -0.3, 0.2)[: grid.ndim]
    d = np.linalg.norm(centre)

    def shell(r):
        """The integral of w over the sphere of radius r."""
        around = [2 * np.cosh(2 * r * d), 2 * np.pi * r * np.i0(2 * r * d), 2 * np.pi * r * np.sinh(2 * r * d) / d]
        return np.exp(-(r**2) - d**2) * around[grid.ndim - 1]

    if name == "well":
        expected = -10 * scipy.integrate.quad(shell, 0, 2)[0]
    else:
        expected = -2 * scipy.integrate.quad(lambda s: shell(s * s), 0, 3)[0]
    assert weighted(nodal(name, grid, strength=3), grid, centre) == pytest.approx(3 * expected, rel=1e-11)


def test_delta_samples_a_function_at_zero_between_nodes():
    grid = lrix.Grid(75, (-6.4, 7))
    assert weighted(nodal("delta", grid), grid, [0.4]) == pytest.approx(-np.exp(-0.16), rel=1e-12)


def test_smooth_potentials():
    grid = lrix.Grid((12, 10), [(-1, 3), (0, 5)])
    x, y = grid.nodes
    np.testing.assert_allclose(nodal({"name": "Harmonic", "strength": 2}, grid), 2 * (x**2 + y**2))
    both = np.cos(np.pi * x) + np.cos(1.2 * np.pi * y)
    np.testing.assert_allclose(nodal("lattice", grid, periods=[2, 3]), both, atol=1e-14)


def test_a_rough_potential_refines_and_is_independent_of_the_data():
    potential = make_potential({"name": "rough", "regularity": 0.5, "realisation": 3}, LINE)
    fine = lrix.Grid(4096, LINE.bounds)
    coarse, refined = (np.fft.rfft(potential.values(grid), norm="forward") for grid in (LINE, fine))
    np.testing.assert_allclose(coarse[:32], refined[:32], atol=1e-14)
    assert 2 * (abs(refined[:16]) ** 2).sum() == pytest.approx(1)
    m = np.arange(1, 2048)
    assert np.polyfit(np.log(m), np.log(abs(refined[m])), 1)[0] == pytest.approx(-1, abs=0.05)
    datum = np.fft.rfft(lrix.initial.rough(fine, 0.5, 3).values.real)
    assert abs(np.corrcoef((m * refined[m]).real, (m * datum[m]).real)[0, 1]) < 0.1


def test_functions_arrays_and_files_are_one_potential_on_a_finer_grid(tmp_path):
    def wave(x, depth=1.0):
        return depth * np.sin(np.pi * x / 2)

    x, fine = LINE.nodes[0], lrix.Grid(96, LINE.bounds)
    np.savetxt(tmp_path / "v.csv", np.c_[x, wave(x, 2)][::-1], delimiter=",", header="x,V", comments="")
    coarse = lrix.Grid(16, LINE.bounds)
    forms = [
        lambda x: wave(x, 2),
        wave(x, 2),
        xr.DataArray(wave(coarse.nodes[0], 2), coarse.coords),
        tmp_path / "v.csv",
    ]
    potentials = [make_potential(form, LINE) for form in forms] + [make_potential(wave, LINE, {"depth": 2})]
    for potential in potentials:
        np.testing.assert_allclose(
            pickle.loads(pickle.dumps(potential)).values(fine), wave(fine.nodes[0], 2), atol=1e-13
        )
    assert [potential.table for potential in potentials[-2:]] == [{"file": "v.csv"}, {"name": "stored"}]
    assert [potential.text for potential in potentials[-2:]] == ["the file v.csv", "the function wave (depth = 2)"]


def test_v_comes_before_the_datum_in_one_file(tmp_path):
    x = LINE.nodes[0]
    both = xr.Dataset({"u": ("x", np.exp(-(x**2))), "V": ("x", x**2)}, LINE.coords)
    both.to_netcdf(tmp_path / "both.nc")
    both.to_dataframe().to_csv(tmp_path / "both.csv")
    for form in (both, both.to_dataframe(), tmp_path / "both.nc", tmp_path / "both.csv"):
        np.testing.assert_array_equal(nodal(form, LINE), x**2)


def test_parameters():
    assert parameters_of("rough") == ("strength", "regularity", "realisation")
    assert parameters_of(lambda x, y, width, *, depth=1: 0) == ("width", "depth")
    assert parameters_of(lambda a, b, c: 0, 2) == ("b", "c")
    assert parameters_of(np.cos) == parameters_of(np.ones(8)) == parameters_of("v.npy") == ()
    first = make_potential({"name": "lattice", "periods": np.int64(2), "strength": 5}, LINE)
    assert make_potential(first, LINE, {"strength": 0.5}).table == {"name": "lattice", "strength": 0.5, "periods": 2}


@pytest.mark.parametrize(
    ("given", "grid", "message"),
    [
        ("delta", lrix.Grid((8, 8)), "delta needs a 1D box"),
        ("well", lrix.Grid(8, (-1, 5)), "around ±2"),
        ("harmonik", LINE, "Did you mean 'harmonic'"),
        ({"name": "lattice", "period": 2}, LINE, "Did you mean 'periods'"),
        ({"name": "lattice", "periods": 32}, LINE, "more than 64 points"),
        ({"name": "well", "strength": 1j}, LINE, "strength = 1j"),
        (lambda x: 1 / x, LINE, "potential will not do.*inf"),
        (lambda x: x[:5], LINE, r"potential will not do.*\(5,\)"),
        (lambda x, depth: x, LINE, "potential will not do.*depth"),
        (np.ones(63), LINE, r"potential will not do.*\(63,\)"),
        (np.ones((6, 4)), lrix.Grid((4, 6)), "potential will not do.*transposed"),
        (lrix.initial.plane_wave(lrix.Grid(64)).real, LINE, "potential will not do.*box"),
        ("absent.npy", LINE, "potential will not do.*no file"),
    ],
)
def test_refusals(given, grid, message):
    with pytest.raises(lrix.LrixError, match=message):
        make_potential(given, grid)


def test_energy_of_the_oscillators_ground_state():
    grid = lrix.Grid((48, 40), (-7, 7))
    u = xr.DataArray(np.exp(-(grid.nodes[0] ** 2 + grid.nodes[1] ** 2) / 2), grid.coords)
    assert lrix.energy(u, mu=0, potential="harmonic") == pytest.approx(2 * np.pi)
    series = lrix.energy(xr.concat([u, 2 * u], "time"), mu=0, potential=lambda x, y: x**2 + y**2)
    np.testing.assert_allclose(series, [2 * np.pi, 8 * np.pi])


@pytest.mark.parametrize(
    ("potential", "grid", "omega"),
    [
        ({"name": "delta", "strength": 2}, lrix.Grid(512, (-8, 8)), None),
        ({"name": "well", "strength": 0.5}, lrix.Grid((40, 32), (-6, 6)), 6),
        ({"name": "rough", "regularity": 2}, LINE, 4),
    ],
)
def test_a_ground_state_is_stationary_in_the_same_potential(potential, grid, omega):
    phi = lrix.initial.ground_state(grid, potential, omega)
    action = lrix.energy(phi, mu=-2, potential=potential) + phi.attrs["omega"] * lrix.mass(phi)
    assert abs(action) < (1e-8 if omega else 1e-4) * lrix.mass(phi)  # the equation, tested against φ
