"""Real fields, systems and complex potentials."""

import numpy as np
import pytest
import xarray as xr
from matplotlib.figure import Figure
from synthetic import of_equation, system

from lrix import plot

X = np.linspace(-np.pi, np.pi, 16, endpoint=False)


@pytest.fixture
def figure():
    return Figure()


def test_each_component_has_a_panel_and_a_real_one_its_sign(figure):
    a, b = plot.snapshot(system(), fig=figure).axes
    np.testing.assert_allclose(a.lines[0].get_ydata(), 4)
    np.testing.assert_allclose(b.lines[0].get_ydata(), np.sin(X - 1))
    assert (a.get_ylabel(), b.get_ylabel()) == ("$|$a$|$$^{2}$", "b")
    assert len(plot.spectrum(system().u, fig=Figure()).axes) == 2


@pytest.mark.parametrize(
    ("values", "name", "limits"),
    [(np.sin(X) + 0.5, "vlag", (-1.5, 1.5)), (2 + np.sin(X), "rocket", (1, 3)), (np.sin(X) - 0.99, "rocket_r", None)],
)
def test_the_colours_diverge_where_a_real_field_changes_sign(values, name, limits, figure):
    u = (("time", "x"), np.array([values, values], complex))
    ds = xr.Dataset({"u": u}, {"time": [0, 1], "x": X}, {"equation_name": "mine", "real": "u"})
    mesh = plot.density(ds, fig=figure).axes[0].collections[0]
    np.testing.assert_array_equal(mesh.get_array()[0], values)
    assert mesh.cmap.name == name and mesh.get_clim() == pytest.approx(limits or (values.min(), values.max()))


@pytest.mark.parametrize("draw", [plot.convergence, plot.work_precision])
def test_one_components_errors(draw, figure):
    ds = system().isel(tau=slice(3))
    ax = draw(ds, component="b", ax=figure.add_subplot())
    np.testing.assert_allclose(ax.lines[0].get_ydata(), 1e-3 * np.sort(ds.tau) ** 3)
    assert ax.get_ylabel().endswith("error of b")


def test_a_change_in_what_is_not_conserved_is_no_drift(figure):
    ax = plot.drift(of_equation("nls", mass=lambda d: 1 + d), "mass", ax=figure.add_subplot())
    assert ax.get_ylabel() == "largest mass change so far"


def test_a_complex_potential_shows_both_parts(figure):
    panels = plot.potential(xr.Dataset({"potential": ("x", X - 1j * X**2)}, {"x": X}), fig=figure).axes
    np.testing.assert_array_equal([ax.lines[0].get_ydata() for ax in panels], [X, -(X**2)])
