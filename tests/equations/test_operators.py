"""`derivative`, `nodes`, `modes` and `fixed_point`, outside a step."""

import numpy as np
import pytest
import xarray as xr

import lrix

PLANE = lrix.Grid((16, 16), [(0, 2 * np.pi), (0, np.pi)])
X, Y = PLANE.nodes
WAVE = np.sin(2 * X + 6 * Y)


@pytest.mark.parametrize("order", range(5))
@pytest.mark.parametrize(("axis", "k"), [(0, 2), ("x", 2), (1, 6), ("y", 6), (-1, 6)])
def test_derivatives(order, axis, k):
    found = lrix.derivative(WAVE, PLANE, order, axis)
    assert found.dtype == float
    np.testing.assert_allclose(found / k**order, np.sin(2 * X + 6 * Y + order * np.pi / 2), atol=1e-11)


def test_the_nyquist_mode_is_a_cosine():
    grid, u = lrix.Grid(8), (-1.0 + 0j) ** np.arange(8)
    np.testing.assert_allclose(lrix.derivative(u, grid), 0, atol=1e-13)
    np.testing.assert_allclose(lrix.derivative(u, grid, 2), -16 * u)


def test_labelled_fields_go_by_their_names():
    u = xr.DataArray(WAVE, PLANE.coords, PLANE.dims).expand_dims(time=2).transpose("y", "time", "x")
    found = lrix.derivative(u, PLANE, axis="y")
    assert found.dims == u.dims
    np.testing.assert_allclose(found.isel(time=1).T, 6 * np.cos(2 * X + 6 * Y), atol=1e-12)
    np.testing.assert_allclose(lrix.modes(u), lrix.modes((WAVE, WAVE)), atol=1e-15)
    with pytest.raises(lrix.LrixError, match="coordinate x is not that of the grid"):
        lrix.derivative(u, lrix.Grid((16, 16)))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [((WAVE, PLANE, 1, "z"), "axis"), ((WAVE, PLANE, -1), "order"), ((WAVE[1:], PLANE), "shape"), ((WAVE, 16), "Grid")],
)
def test_refusals(arguments, message):
    with pytest.raises(lrix.LrixError, match=message):
        lrix.derivative(*arguments)


def test_modes_are_the_coefficients():
    expected = np.zeros((16, 16), complex)
    expected[2, 3], expected[-2, -3] = -0.5j, 0.5j
    np.testing.assert_allclose(lrix.modes(WAVE), expected, atol=1e-14)
    np.testing.assert_allclose(lrix.nodes(expected), WAVE, atol=1e-13)


def test_fixed_points():
    np.testing.assert_allclose(lrix.fixed_point(lambda w: (w + np.array([2, 9]) / w) / 2, np.ones(2)), [2**0.5, 3])
    with pytest.raises(lrix.LrixError, match="does not settle"):
        lrix.fixed_point(lambda w: 1 - 2 * w, np.ones(2))
