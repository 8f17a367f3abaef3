"""Potentials from files and tables, as their owners mean them."""

import pickle

import numpy as np
import pandas as pd
import pytest
import scipy.io
import xarray as xr

import lrix
from lrix._equations.potential import make_potential
from lrix._equations.potential.data import read_data

GRID = lrix.Grid(32, (-4, 4))
X = GRID.nodes[0]
V, W, PSI = 1 + np.cos(np.pi * X / 4 + 1), -(np.sin(np.pi * X / 8) ** 2), np.exp(-(X**2) + 1j * X)
NAMES = ["V", "V(x)", "V [eV]", "V (eV)", "V(x) [eV]", "V/Er", "Potential", "pot", "Vext", "V_trap", "potential energy"]


def nodal(given, grid=GRID):
    return read_data(given, grid)[0].resampled_to(grid)


def containers(folder, columns):
    """The same columns beside x, in every kind of file and container."""
    frame = pd.DataFrame({"x": X} | columns)
    frame.to_csv(folder / "v.csv", index=False)
    frame.to_csv(folder / "v.tsv", sep="\t")
    np.savez(folder / "v.npz", x=X, **columns)
    found = [frame, frame.set_index("x").to_xarray(), folder / "v.csv", folder / "v.tsv"]
    if not any("/" in name for name in columns):
        found.append(folder / "v.npz")
    if all(name.isidentifier() for name in columns):
        scipy.io.savemat(folder / "v.mat", {"x": X} | columns)
        found[1].to_netcdf(folder / "v.nc", auto_complex=True)
        found += [folder / "v.mat", folder / "v.nc"]
    return found


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize("beside", [{"re": PSI.real, "im": PSI.imag}, {"psi": PSI}], ids=["parts", "psi"])
def test_v_and_the_wave_function_are_told_apart(tmp_path, name, beside):
    for given in containers(tmp_path, {name: V} | beside):
        np.testing.assert_allclose(nodal(given), V, atol=1e-14, err_msg=str(given))
        assert lrix.mass(given) == pytest.approx(np.sqrt(np.pi / 2))


@pytest.mark.parametrize("names", [("Re V", "Im V"), ("V_re", "V_im"), ("V", "Im(V)"), ("Re(V) [eV]", "Im(V) [eV]")])
def test_the_parts_of_a_complex_v(tmp_path, names):
    for given in containers(tmp_path, {"re": PSI.real, "im": PSI.imag, names[1]: W, names[0]: V}):
        np.testing.assert_allclose(nodal(given), V + 1j * W, atol=1e-14, err_msg=str(given))
        assert lrix.mass(given) == pytest.approx(np.sqrt(np.pi / 2))


@pytest.mark.parametrize("name", ["barrier", "U", "u", "value", "y"])
def test_the_only_column_is_v(tmp_path, name):
    for given in containers(tmp_path, {name: V}):
        np.testing.assert_allclose(nodal(given), V, atol=1e-14, err_msg=str(given))


@pytest.mark.parametrize(
    "columns",
    [
        {"re": PSI.real, "im": PSI.imag},
        {"re": PSI.real, "im": 0 * X},
        {"amplitude": abs(PSI), "phase": X / 2},
        {"psi": PSI.real},
        {"u": PSI},
        {"psi": PSI, "barrier": V},
        {"Vext": V, "Vtrap": V},
        {"Im V": W},
    ],
    ids=" ".join,
)
def test_what_is_not_named_as_v_is_refused(tmp_path, columns):
    for given in containers(tmp_path, columns):
        with pytest.raises(lrix.LrixError, match=r"Cannot tell the potential.*variable ="):
            nodal(given)


def test_a_variable_is_taken_as_asked(tmp_path):
    for file in containers(tmp_path, {"psi": PSI, "barrier": V, "V": W})[2:]:
        np.testing.assert_allclose(nodal({"file": file, "variable": "barrier"}), V, atol=1e-14)


@pytest.mark.parametrize(
    ("header", "row", "message"),
    [
        ("x,V", "{x},", "columns x, V, but has only 1"),
        ("x barrier", "{x}", "only the first holds numbers"),
        ("x,V,psi", "{x},,{u}", "column V is empty"),
        ("x,other,Vext", "{x},{u},", "column Vext is empty"),
        ("x,V,other", "{x},high,{u}", "'high' is not a finite number"),
        ("", "{x},{u},{u}", "3 columns without known names"),
    ],
)
def test_no_other_column_stands_in_for_v(tmp_path, header, row, message):
    (tmp_path / "v.csv").write_text("\n".join([header, *(row.format(x=x, u=u) for x, u in zip(X, V, strict=True))]))
    with pytest.raises(lrix.LrixError, match=message):
        nodal(tmp_path / "v.csv")


def test_no_other_array_stands_in_for_v(tmp_path):
    np.savez(tmp_path / "empty.npz", x=X, V=[], other=V)
    np.savez(tmp_path / "nodes.npz", x=X)
    result = lrix.solve(np.ones(32), "strang", tau=0.1, t_end=0.1, grid=GRID)
    for given, message in [
        (tmp_path / "empty.npz", "V is empty"),
        (tmp_path / "nodes.npz", "Cannot tell the potential from x"),
        (pd.DataFrame({"x": X, "V": None, "other": V}), "V holds text"),
        (result, "hold no potential"),
    ]:
        with pytest.raises(lrix.LrixError, match=message):
            nodal(given)


@pytest.mark.parametrize(
    "x",
    [
        np.linspace(-4, 4, 33),
        np.linspace(4, -4, 28),
        np.linspace(-10, 6, 75, endpoint=False),
        4 * np.sin(np.linspace(-np.pi / 2, np.pi / 2, 20)),
    ],
    ids=["both ends", "descending", "wider", "uneven"],
)
def test_a_table_that_covers_the_box_gives_a_tilted_trap_on_every_grid(tmp_path, x):
    np.savetxt(tmp_path / "v.csv", np.c_[x, x**2 + x], delimiter=",", header="x,V", comments="")
    potential = pickle.loads(pickle.dumps(make_potential(tmp_path / "v.csv", GRID)))
    for grid in (GRID, lrix.Grid(100, GRID.bounds)):
        np.testing.assert_allclose(potential.values(grid), grid.nodes[0] ** 2 + grid.nodes[0], atol=1e-12)


def test_rounded_ends_and_centres_of_cells():
    x, grid = np.linspace(-np.pi, np.pi, 65), lrix.Grid(64)
    np.testing.assert_allclose(nodal(pd.Series(np.exp(x), x.round(4)), grid), np.exp(x[:-1]), atol=1e-13)
    centres = (x[1:] + x[:-1]) / 2
    np.testing.assert_allclose(nodal(pd.Series(np.sin(centres), centres), grid), np.sin(x[:-1]), atol=1e-5)


def test_a_table_in_2d(tmp_path):
    grid = lrix.Grid((12, 10), [(-2, 2), (0, 3)])
    x, y = (each.ravel() for each in np.meshgrid(np.linspace(-3, 3, 14), np.linspace(0, 3, 9)))
    np.savetxt(tmp_path / "v.csv", np.c_[x, y, x**2 + x * y], delimiter=",", header="x,y,V(x,y)", comments="")
    x, y = grid.nodes
    np.testing.assert_allclose(nodal(tmp_path / "v.csv", grid), x**2 + x * y, atol=1e-12)


def walls(x):
    return xr.DataArray(np.where(abs(x) > 3, 1000.0, 0), {"x": x})


@pytest.mark.parametrize("rows", [51, 400])
def test_walls_stay_flat(rows):
    grid = lrix.Grid(128, GRID.bounds)
    x, values = grid.nodes[0], nodal(walls(np.linspace(-4, 4, rows)), grid).real
    away = abs(abs(x) - 3) > 8 / (rows - 1)
    np.testing.assert_array_equal(values[away], walls(x)[away])
    assert (values.min(), values.max()) == (0, 1000)


@pytest.mark.parametrize("rows", [50, 400])
def test_ripples_of_a_fourier_series_are_warned_of(rows):
    with pytest.warns(lrix.LrixWarning, match="ripples.*from 0 to 1000, and there from -") as caught:
        make_potential(walls(np.linspace(-4, 4, rows, endpoint=False)), lrix.Grid(128, GRID.bounds))
    assert len(caught) == 1


def test_ripples_on_a_studys_other_grids_are_warned_of():
    with pytest.warns(lrix.LrixWarning, match="ripples.*64 points"):
        lrix.Study(
            scheme="strang", alpha=2, tau=0.1, t_end=1, grid=GRID, potential=walls(X), resolution=[32], reference="auto"
        )


@pytest.mark.parametrize(
    ("x", "message"),
    [
        (np.linspace(-3, 4, 20), r"from x = -3 to 4, which does not cover the box \(-4, 4\)"),
        (np.linspace(0, 8, 32, endpoint=False), "does not cover the box"),
        (np.array([-4, 0, 0, 4]), "two values at x = 0"),
    ],
)
def test_tables_that_leave_v_open_are_refused(x, message):
    with pytest.raises(lrix.LrixError, match=message):
        nodal(xr.DataArray(x**2, {"x": x}))
