import numpy as np
import pytest
import scipy.io
import xarray as xr

import lrix
from lrix.initial import from_file

GRID = lrix.Grid(12, (-4, 4))
U = lrix.initial.rough(GRID, 1, 0)
X = U.x.values


def columns(*arrays, separator=",", form="{:.17g}"):
    return "".join(separator.join(form.format(value) for value in row) + "\n" for row in zip(*arrays, strict=True))


CLEAN = columns(X, U.values.real, U.values.imag)


@pytest.mark.parametrize(
    "content",
    [
        CLEAN.encode(),
        ("x,re,im\n" + CLEAN).replace("\n", "\r\n").encode("utf-8-sig"),
        ("My datum, run 3\n\nx,Re u,Im u\n" + CLEAN + "\n,,\n").encode("utf-16"),
        ("# x re im\n" + CLEAN.replace(",", "   ")).encode(),
        ("% größe\n" + CLEAN.replace(",", "\t")).encode("cp1252"),
        ("x;real;imag\n" + CLEAN.replace(",", ";").replace(".", ",")).encode(),
        CLEAN.replace(",", " ").replace(".", ",").encode(),
        CLEAN.replace("\n", ",\n\n").encode(),
        ("im,x,re\n" + columns(U.values.imag, X, U.values.real)).encode(),
        columns(X, U.values.real, U.values.imag, form='"{:.17e}"').replace("e", "D").encode(),
        columns(X, U.values).replace("j", "i").encode(),
    ],
)
def test_column_files_as_people_save_them(tmp_path, content):
    (tmp_path / "u.csv").write_bytes(content)
    xr.testing.assert_equal(from_file(tmp_path / "u.csv"), U)


@pytest.mark.parametrize("form", ["{:.6g}", "{:.4f}", "{:.7e}"])
def test_rounded_coordinates_give_the_exact_box(tmp_path, form):
    u = lrix.initial.rough(lrix.Grid(256), 1, 0)
    (tmp_path / "u.txt").write_text(columns(u.x.values, u.values.real, separator=" ", form=form))
    np.testing.assert_array_equal(from_file(tmp_path / "u.txt").x, u.x)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (columns(U.values.real), U.values.real),
        (columns(U.values.real, U.values.imag), U.values),
        ("re,im\n1,5\n2,4\n3,7\n", [1 + 5j, 2 + 4j, 3 + 7j]),
        ("0.5 0.25 2\n", [0.5, 0.25, 2]),
    ],
)
def test_columns_without_coordinates(tmp_path, text, expected):
    (tmp_path / "u.dat").write_text(text)
    u = from_file(tmp_path / "u.dat")
    np.testing.assert_array_equal(u, expected)
    assert not u.coords


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "no numbers"),
        ("0 1.5\n1 oops\n2 3.5\n", "line 2: 'oops'"),
        ("0 1.5x\n1 2\n2 3.5\n", "line 1: '1.5x'"),
        ("0 1.5\n1 nan\n", "line 2: 'nan'"),
        ("0 1.5\n1\n2 3.5\n", "line 2: 1 columns"),
        ("0 1.5\n1 2\n3 3.5\n", "not evenly spaced"),
        ("1,5\n2,25\n0,5\n", "one number or two"),
        ("x,left,right\n0,1.0,2\n1,1.0,3\n", "left, right"),
        ("x,u\n#DIV/0!,1.5\n1,2.5\n2,3.5\n", "line 2: '#DIV/0!'"),
        ("1.5\n#N/A\n2.5\n", "line 2: '#N/A'"),
        ("1.5\n(0.5)\n2.5\n", "line 2"),
        ("1.5\n50%\n2.5\n", "line 2"),
        ("x,re,im\n0,1.5,\n1,2.5,\n", "only 2"),
        ("0 0 1 2\n0 1 2 3\n", "4 columns"),
    ],
)
def test_doubtful_column_files_are_refused(tmp_path, text, message):
    (tmp_path / "u.txt").write_text(text)
    with pytest.raises(lrix.LrixError, match=message):
        from_file(tmp_path / "u.txt")


def test_binary_files(tmp_path):
    np.save(tmp_path / "u.npy", U.values)
    np.testing.assert_array_equal(from_file(tmp_path / "u.npy"), U)
    scipy.io.savemat(tmp_path / "u.mat", {"psi": U.values[:, None], "x": X, "N": 12})
    U.to_netcdf(tmp_path / "compound.nc", auto_complex=True)
    xr.concat([U.real, U.imag], "complex").transpose().to_netcdf(tmp_path / "pairs.nc")
    for name in ("u.mat", "compound.nc", "pairs.nc"):
        xr.testing.assert_equal(from_file(tmp_path / name), U)


def test_matlab_meshgrid_and_choice_of_variable(tmp_path):
    u = lrix.initial.rough(lrix.Grid((6, 6), [(0, 3), (-1, 1)]), 1, 0)
    x, y = np.meshgrid(u.x, u.y)
    scipy.io.savemat(tmp_path / "u.mat", {"a": u.values.T, "b": x * y, "X": x, "Y": y})
    xr.testing.assert_equal(from_file(tmp_path / "u.mat", "a"), u)
    with pytest.raises(lrix.LrixError, match="a, b"):
        from_file(tmp_path / "u.mat")


def test_pickles_and_damaged_files_are_refused(tmp_path):
    np.save(tmp_path / "u.npy", np.array([1, {}], dtype=object))
    for name in ("u.mat", "u.nc"):
        (tmp_path / name).write_text("not what its name says")
    for name in ("u.npy", "u.mat", "u.nc", "absent.txt"):
        with pytest.raises(lrix.LrixError, match=name):
            from_file(tmp_path / name)
