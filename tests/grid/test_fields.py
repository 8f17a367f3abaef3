import numpy as np
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st

import lrix


def test_grid_nodes_and_wavenumbers():
    grid = lrix.Grid((5, 4), [(0, 10), (-1, 1)])
    assert grid.coords["x"].values.tolist() == [0, 2, 4, 6, 8]
    np.testing.assert_allclose(grid.wavenumbers[1].ravel(), np.pi * np.array([0, 1, -2, -1]))
    assert (grid.volume, grid.k2.shape) == (20, (5, 4))
    assert lrix.Grid(8) == lrix.Grid([np.int64(8)], (-np.pi, np.pi))


@pytest.mark.parametrize("arguments", [(0,), (8.5,), ((2, 2, 2, 2),), ("8",), (8, (1, 1)), (8, (0, np.nan)), (8, 3)])
def test_bad_grids(arguments):
    with pytest.raises(lrix.LrixError, match=r"(points|bounds) = "):
        lrix.Grid(*arguments)


@pytest.mark.parametrize("power", [1, 2])
def test_integrals_of_a_plane_wave(power):
    u = lrix.initial.plane_wave(lrix.Grid((8, 9), [(0, 2), (0, 3)]), (1, -2), amplitude=0.5)
    k2 = np.pi**2 + (4 * np.pi / 3) ** 2
    assert lrix.mass(u) == pytest.approx(6 * 0.25)
    assert lrix.norm(u, 1.5) == pytest.approx(0.5 * 6**0.5 * (1 + k2) ** 0.75)
    assert lrix.energy(u, -2, power) == pytest.approx(6 * (0.25 * k2 - 2 / (power + 1) * 0.25 ** (power + 1)))


def test_energy_counts_the_nyquist_mode():
    assert lrix.energy((-1.0) ** np.arange(8), mu=0) == pytest.approx(2 * np.pi * 16)


def test_integrals_of_a_soliton():
    u = lrix.initial.soliton(lrix.Grid(512, (-30, 30)), amplitude=2, velocity=3, position=29, mu=-0.5)
    assert lrix.mass(u) == pytest.approx(8)
    assert lrix.energy(u, mu=-0.5) == pytest.approx(8 * 9 / 4 - 8 / 3)


@given(old=st.integers(7, 20), new=st.integers(7, 20))
def test_resampling_is_exact_for_a_trigonometric_polynomial(old, new):
    def values(grid):
        x, y = grid.nodes
        return np.exp(3j * x) * np.sin(np.pi * y) + np.cos(2 * x)

    source, target = (lrix.Grid(points, [(1, 1 + 2 * np.pi), (0, 4)]) for points in ((old, new), (new, old)))
    u = xr.DataArray(values(source), source.coords)
    np.testing.assert_allclose(lrix.resample(u, target), values(target), atol=1e-13)


def test_refining_keeps_real_data_real_and_can_be_undone():
    u = np.random.default_rng(0).random(8)
    fine = lrix.resample(u, lrix.Grid(24))
    np.testing.assert_allclose(fine[::3], u, atol=1e-14)
    assert abs(fine.imag).max() < 1e-14
    np.testing.assert_allclose(lrix.resample(fine, lrix.Grid(8)), u, atol=1e-14)
    with pytest.raises(lrix.LrixError, match="box must be the same"):
        lrix.resample(fine, lrix.Grid(8, (0, 1)))
