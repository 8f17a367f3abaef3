"""solve, Study, mass, energy, norm and resample read a field alike."""

import warnings

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import lrix
from lrix._study.study import design_of

GRID = lrix.Grid(64, (-10, 10))
X = GRID.nodes[0]
U = np.exp(-((X - 1) ** 2) + 2j * X)
MASS = np.sqrt(np.pi / 2)
FFT = np.fft.ifftshift(np.arange(64))
BOTH_ENDS = np.linspace(-10, 10, 64)


def study(u, grid):
    return lrix.Study(scheme="slri1", tau=0.1, t_end=0.1, initial=u, grid=grid)


WAYS = {
    "solve": lambda u, grid: lrix.solve(u, tau=0.01, t_end=0.01, grid=grid),
    "Study": study,
    "mass": lambda u, grid: lrix.mass(u, grid=grid),
    "energy": lambda u, grid: lrix.energy(u, 1, grid=grid),
    "norm": lambda u, grid: lrix.norm(u, grid=grid),
    "resample": lambda u, grid: lrix.resample(u, grid or GRID),
}
WITH_COORDINATES = {
    "descending": xr.DataArray(U[::-1], {"x": X[::-1]}),
    "fft order": xr.DataArray(U[FFT], {"x": X[FFT]}),
    "not an index": xr.DataArray(U, {"x": ("i", X)}, "i"),
    "beside an index": xr.DataArray(U, {"x": ("i", X), "i": np.arange(64)}, "i"),
    "called t": xr.DataArray(U, {"t": ("i", X)}, "i"),
    "rounded": xr.DataArray(U, {"x": X.round(3)}),
    "leftover dimensions": xr.DataArray(U[None, :, None], {"y": [0.0], "x": X, "z": [1.0]}),
    "two parts": xr.DataArray([U.imag, U.real], {"part": ["im", "re"], "x": X}),
    "dataset": xr.Dataset({"psi": ("n", U), "x": ("n", X)}),
    "series": pd.Series(U, X),
    "frame": pd.DataFrame({"x": X, "re": U.real, "im": U.imag}),
    "frame with an index": pd.DataFrame({"A": U}, pd.Index(X, name="t")),
}
WITHOUT = {"column": U[:, None], "list": [U.tolist()], "series": pd.Series(U), "frame": pd.DataFrame(U)}


@pytest.mark.parametrize(
    ("u", "grid"),
    [pytest.param(u, None, id=name) for name, u in WITH_COORDINATES.items()]
    + [pytest.param(u, GRID, id=f"bare {name}") for name, u in WITHOUT.items()],
)
def test_all_see_the_same_field(u, grid):
    first = WAYS["solve"](u, grid).u.isel(time=0)
    np.testing.assert_allclose(first, U, atol=1e-14)
    np.testing.assert_array_equal(first.x, X)
    assert study(u, grid) == study(U, GRID)
    np.testing.assert_array_equal(lrix.resample(u, GRID), U)
    assert [lrix.mass(u, grid=grid), lrix.norm(u, grid=grid) ** 2] == pytest.approx([MASS, MASS])
    assert lrix.energy(u, 0, grid=grid) == pytest.approx(5 * MASS)


@pytest.mark.parametrize("way", WAYS)
def test_all_refuse_another_box(way):
    for u in WITH_COORDINATES.values():
        with pytest.raises(lrix.LrixError, match=r"\(-10, 10\)"):
            WAYS[way](u, lrix.Grid(64))


@pytest.mark.parametrize("way", WAYS)
def test_none_takes_a_transposed_array_in_silence(way):
    u = np.random.default_rng(0).random((24, 16))
    for points in [(16, 24), (32, 48)]:
        with pytest.raises(lrix.LrixWarning if way == "resample" else lrix.LrixError, match="transposed"):
            WAYS[way](u, lrix.Grid(points))


def test_files_and_results_are_fields_too(tmp_path):
    ds = lrix.solve(U, grid=GRID, tau=0.01, t_end=0.1, saves=2)
    ds.to_netcdf(tmp_path / "run.nc", auto_complex=True)
    last = ds.u.isel(time=-1)
    for u in (ds, tmp_path / "run.nc", str(tmp_path / "run.nc"), ds.u.isel(time=[-1])):
        np.testing.assert_array_equal(lrix.resample(u, GRID), last)
        np.testing.assert_array_equal(design_of(study(u, None)).datum.values, last)
        assert lrix.energy(u, 1) == pytest.approx(ds.energy.values[-1])


def test_many_fields_are_read_as_each_one_is():
    many = xr.DataArray([U[::-1], 2 * U[::-1]], {"time": [0, 1], "x": ("i", X[::-1])}, ["time", "i"])
    np.testing.assert_allclose(lrix.mass(many), [MASS, 4 * MASS])
    np.testing.assert_allclose(lrix.mass(many.chunk(time=1), grid=GRID), [MASS, 4 * MASS])
    for grid in (lrix.Grid(64), lrix.Grid(32, (-10, 10)), lrix.Grid((64, 2), (-10, 10))):
        with pytest.raises(lrix.LrixError, match="but the grid has"):
            lrix.mass(many, grid=grid)
    with pytest.raises(lrix.LrixError, match="dimension t"):
        WAYS["solve"](many.rename(time="t"), None)


def test_two_dimensions_by_their_coordinates():
    u = lrix.initial.rough(lrix.Grid((6, 6), [(0, 3), (-1, 1)]), 1)
    x, y = np.meshgrid(u.x, u.y)
    matrices = xr.DataArray(u.values.T, {"X": (("j", "i"), x), "Y": (("j", "i"), y)}, ["j", "i"])
    for form in (u.T.rename(x="X", y="Y"), matrices, u.T.to_pandas(), u.T.to_series(), u.to_dataframe().reset_index()):
        xr.testing.assert_equal(lrix.resample(form, lrix.Grid((6, 6), [(0, 3), (-1, 1)])), u)


@pytest.mark.parametrize("spoil", [lambda x: x.round(6), lambda x: x.astype("f4").astype(float), np.float32])
def test_inexact_coordinates_give_the_exact_box(spoil):
    for grid in (lrix.Grid(1024), lrix.Grid(300, (-12.3, 12.3))):
        u = lrix.initial.rough(grid, 1)
        assert study(u.assign_coords(x=spoil(u.x.values)), None).grid == grid
    grid = lrix.Grid(100, (-(50**0.5), 50**0.5))
    assert study(xr.DataArray(np.ones(100), {"x": spoil(grid.nodes[0])}), grid).grid == grid


@pytest.mark.parametrize("way", WAYS)
def test_all_warn_of_both_ends(way):
    with pytest.warns(lrix.LrixWarning, match="repeat its first point"):
        WAYS[way](np.exp(-(BOTH_ENDS**2) + 2j * BOTH_ENDS), GRID)


@pytest.mark.parametrize(
    "x", [BOTH_ENDS, np.linspace(-10, 10, 201), np.linspace(0, 2 * np.pi, 100), np.linspace(-8, 12, 50).round(4)]
)
def test_coordinates_show_both_ends_whatever_the_values(x):
    u = xr.DataArray(np.exp(-((x - 1) ** 2)), {"x": x})
    for form in (u, xr.concat([u, u], "time")):
        with pytest.warns(lrix.LrixWarning, match="its box is then"):
            lrix.mass(form)


def test_both_ends_of_one_axis_in_2d():
    u = np.exp(-np.add.outer(X**2, 9 * BOTH_ENDS**2))
    with pytest.warns(lrix.LrixWarning, match="end of y"):
        lrix.mass(u)


@pytest.mark.parametrize("n", [16, 64, 100, 101, 256, 1000])
def test_periodic_grids_raise_no_doubt(n):
    j = np.arange(n)
    grids = [j, j + 1, 0.2 * j, 0.04 * (j - n // 2)] if n != 101 else []
    for a, length in [(-10, 20), (0, 2 * np.pi), (-np.pi, 2 * np.pi), (-3, 7), (-(50**0.5), 200**0.5)]:
        grids += [a + (j + shift) * length / n for shift in ((0, 1) if a < -7 and a > -8 else (0, 0.5, 1))]
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        for x in grids:
            lrix.mass(xr.DataArray(np.exp(-(((x - 0.003) / x.max()) ** 2)) + np.cos(x), {"x": x}))
        x = lrix.Grid(n, (-10, 10)).nodes[0]
        for u in (np.exp(-(x**2)), np.exp(-9 * x**2), np.exp(1j * np.pi * x / 10), (x >= -2) & (x < 2), 0 * x):
            lrix.mass(u)
        lrix.mass(xr.DataArray(np.cos(np.pi * (x + 10 / n) / 10), {"x": x + 10 / n}))


def test_a_table_is_not_taken_for_a_strip_in_silence():
    with pytest.warns(lrix.LrixWarning, match=r"shape \(64, 3\)"):
        lrix.mass(np.c_[X, U.real, U.imag])
