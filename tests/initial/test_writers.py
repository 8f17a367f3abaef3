"""One known field, written as each language and library writes it, is read as that field."""

import h5py
import netCDF4
import numpy as np
import pandas as pd
import pytest
import scipy.io
import xarray as xr

import lrix
from lrix.initial import from_file

GRIDS = [lrix.Grid(16, (-4, 4)), lrix.Grid((6, 6), [(0, 3), (-1, 1)]), lrix.Grid((6, 8), [(0, 3), (-1, 1)])]
GRIDS += [lrix.Grid((5, 5, 5), [(0, 5), (-1, 1), (2, 4)]), lrix.Grid((4, 6, 5), [(0, 2), (-1, 2), (2, 4)])]
FIELDS = [lrix.initial.rough(grid, 1, 0).drop_attrs() for grid in GRIDS]
U = FIELDS[0].values
X = FIELDS[0].x.values
R = U.real


def assert_read(found, expected, atol=1e-14):
    np.testing.assert_allclose(found, expected, rtol=0, atol=atol)
    assert found.shape == expected.shape
    assert set(found.coords) == set(getattr(expected, "coords", ()))
    for dim in found.coords:
        np.testing.assert_array_equal(found[dim], expected[dim])


def rows(form, *columns):
    return "".join(form.format(*row) + "\n" for row in zip(*(np.asarray(c).tolist() for c in columns), strict=True))


def line(form, values):
    return form.join(map(repr, np.asarray(values).tolist())) + "\n"


XRI = (X, U.real, U.imag)
SIGNS = np.where(U.imag < 0, "-", "+")
FFT = np.fft.ifftshift(np.arange(16))
FRAME = pd.DataFrame({"x": X, "re": U.real, "im": U.imag})
NOTES = ["", "peak; see run 2", "a, b", "no. 3", "", "ok"] + [""] * 10

COMPLEX = {
    "numpy, complex": rows("({:.18e}+0.000000000000000000e+00j) ({:.18e}{:+.18e}j)", *XRI),
    "old numpy": rows(" ({}+0j)  ({}+{}j)", *XRI),
    "numpy, header with other separator": "# x, re, im\n" + rows("{} {} {}", *XRI),
    "numpy, rows": line(" ", X) + line(" ", U.real) + line(" ", U.imag),
    "rows with names": "x," + line(",", X) + "im," + line(",", U.imag) + "re," + line(",", U.real),
    "descending": rows("{},{},{}", *(c[::-1] for c in XRI)),
    "fft order": rows("{},{},{}", *(c[FFT] for c in XRI)),
    "pandas": FRAME.to_csv(),
    "pandas, twice": pd.concat([pd.Series(range(16), name="Unnamed: 0"), FRAME], axis=1).to_csv(),
    "pandas, no header": FRAME.to_csv(header=False),
    "pandas, spaces": FRAME.to_csv(sep=" "),
    "pandas, tabs": FRAME.to_csv(sep="\t"),
    "pandas, shuffled": FRAME.sample(frac=1, random_state=0).to_csv(),
    "pandas, transposed": FRAME.T.to_csv(),
    "pandas, unnamed columns": pd.DataFrame(np.transpose(XRI)).to_csv(),
    "pandas, unnamed columns, no index": pd.DataFrame(np.transpose(XRI)).to_csv(index=False),
    "pandas, complex": pd.DataFrame({"t": X, "A": U}).to_csv(),
    "pandas, series": pd.Series(U, X).to_csv(),
    "pandas, series with a named index": pd.Series(U, pd.Index(X, name="x")).to_csv(),
    "pandas, notes": FRAME.assign(notes=NOTES).to_csv(),
    "notes with spaces": "x re im notes\n" + rows("{} {} {} looks fine", *XRI),
    "matlab, table": "Var1,Var2,Var3\n" + rows("{},{},{}", *XRI),
    "notes first": FRAME.assign(notes=NOTES)[["notes", "x", "re", "im"]].to_csv(index=False),
    "further numbers": FRAME.assign(abs=abs(U), V=X**2, t=0.5).to_csv(index=False),
    "amplitude and phase": "t,amplitude,phase\n" + rows("{},{},{}", X, abs(U), np.angle(U)),
    "degrees": "Time (ps);Phase (deg);|u|\n" + rows("{};{};{}", X, np.angle(U, deg=True), abs(U)).replace(".", ","),
    "intensity": "# x [m] intensity [W] phi [rad]\n" + rows("{} {} {}", X, abs(U) ** 2, np.angle(U)),
    "a row of units": "x,Im(psi),Re(psi)\nm,V,V\n" + rows("{0},{2},{1}", *XRI),
    "a row without units": "x,im,re\n-,-,-\n" + rows("{0},{2},{1}", *XRI),
    "index last": "im,re,x,\n" + rows("{2},{1},{0},{3}", *XRI, range(16)),
    "matlab": rows("{}+0i,{}{:+}i", *XRI),
    "matlab, displayed": rows("  {}   {} {} {}i", X, U.real, SIGNS, abs(U.imag)),
    "matlab, -ascii": rows("  {: .16e}\t  {: .16e}\t  {: .16e}\t", *XRI),
    "julia": rows("{}\t{} {} {}im", X, U.real, SIGNS, abs(U.imag)),
    "julia, csv": "x,u\n" + rows("{},{} {} {}im", X, U.real, SIGNS, abs(U.imag)),
    "fortran": rows("  {:24.16E}  ({:24.16E},{:24.16E})", *XRI).replace("E", "D"),
    "fortran, counted": "   16\n" + rows("{:5d} {} {} {}", range(1, 17), *XRI),
    "c++": "// x u\n" + rows("{} ({},{})", *XRI),
    "c++, commas": "x,psi\n" + rows("{},({},{})", *XRI),
    "r": '"x" "re" "im"\n' + rows('"{}" {} {} {}', range(1, 17), *XRI),
    "spreadsheet": "sep=;\nRun 3;;\nN = 16;;\n;;\nx;Real part;Imaginary part\n" + rows("{};{};{}", *XRI),
    "spreadsheet, empty first column": ",x,re,im\n" + rows(",{},{},{}", *XRI),
}
REAL = {
    "descending": rows("{} {}", X[::-1], R[::-1]),
    "fft order": rows("{} {}", X[FFT], R[FFT]),
    "pandas index": pd.DataFrame({"t": X, "A": R}).to_csv(),
    "x and y": "x,y\n" + rows("{},{}", X, R),
    "unknown names": "distance,height\n" + rows("{},{}", X, R),
    "a remark": "# u at t\n" + rows("{} {} 0", X, R),
    "two rows": line(",", X) + line(",", R),
    "notes": pd.DataFrame({"x": X, "u": R, "notes": NOTES}).to_csv(index=False),
}
BARE = {
    "series": pd.Series(U).to_csv(),
    "series, no index": pd.Series(U).to_csv(index=False),
    "frame": FRAME[["re", "im"]].to_csv(),
    "pairs": rows("({},{})", U.real, U.imag),
    "pairs in a line": rows("({}, {})", U.real, U.imag).replace("\n", " "),
    "counted": "16\n" + rows("{}{:+}i", U.real, U.imag),
    "two rows": line(" ", U.real) + line(" ", U.imag),
}


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        pytest.param(text, expected, id=f"{kind}: {name}")
        for kind, texts, expected in [
            ("complex", COMPLEX, FIELDS[0]),
            ("real", REAL, FIELDS[0].real),
            ("bare", BARE, U),
        ]
        for name, text in texts.items()
    ],
)
def test_text_in_1d(tmp_path, text, expected):
    (tmp_path / "u.csv").write_text(text)
    assert_read(from_file(tmp_path / "u.csv"), expected)


def test_the_exponents_of_fortran_and_julia(tmp_path):
    (tmp_path / "u.txt").write_text("0.25-100\n1.5f-3\n(0.5+101,-0.5-101)\n2.0f0 - 1.0f0im\n")
    np.testing.assert_array_equal(from_file(tmp_path / "u.txt"), [0.25e-100, 1.5e-3, 0.5e101 - 0.5e-101j, 2 - 1j])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("t,left,right\n" + rows("{},{},{}", *XRI), "left, right"),
        ("a1,b1\n" + rows("{},{}", U.real, U.imag), "a1, b1"),
        ("x,density\n" + rows("{},{}", X, abs(U) ** 2), "density"),
        ("x,phase\n" + rows("{},{}", X, R), "phase"),
        ("x,rho,phi\n" + rows("{},{},{}", *XRI), "rho, phi"),
        ("x\n" + rows("{}", X), "none holds a field"),
        ("x,im\n" + rows("{},{}", X, R), "im"),
        ("k,re,im\n" + rows("{},{},{}", *XRI), "spectrum"),
        ("x,abs,phase\n" + rows("{},{},{}", X, abs(U), np.angle(U, deg=True)), "degrees"),
        ("t,x,u\n" + rows("{},{},{}", np.repeat([0, 1], 8), np.tile(X[:8], 2), R), "at one time"),
        ("x,y,u\n" + rows("{},{},{}", X // 2, X % 2, R)[:-1].rpartition("\n")[0], "15 rows"),
        (rows("{} {} {}", np.repeat(X[:4], 4), np.tile(X[:4], 4), R), "3 columns without names"),
        (rows("{} {}", R, X), "like a coordinate"),
        (rows("{:.0f} {}", X / 2, R), "too few digits"),
        (rows("{} {}", np.r_[X[:5], X[4:]], np.r_[R[:5], R[4:]]), "not evenly spaced"),
        (rows("{} {}", X[::-1] ** 3, R), "not evenly spaced"),
        (rows("{} {} {} {} {} {}", *np.outer(R[:6], R)), "matrix"),
        ("x;u\n0;1.234\n1;0,5\n2;7\n", "one decimal mark"),
        (pd.Series([np.nan, *R], name="u").to_csv(index=False), "line 2: 'NaN'"),
        ("u\nn/a\n" + rows("{}", R), "line 2: 'n/a'"),
        ("PK\x03\x04\x14\x00\x06 1", "Save a spreadsheet as CSV"),
    ],
    ids=lambda value: value[:24],
)
def test_text_that_cannot_be_told(tmp_path, text, message):
    (tmp_path / "u.csv").write_text(text)
    with pytest.raises(lrix.LrixError, match=rf"u\.csv.*{message}"):
        from_file(tmp_path / "u.csv")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("x,u,v\n" + rows("{},{},{}", *XRI), "v is left out"),
        (rows("{} {} {}", range(1, 17), U.real, U.imag), "counts from 1"),
        (rows("{} {} {}", X, abs(U), np.angle(np.exp(1j * X))), "like amplitude and phase"),
        (pd.Series(R).to_csv(index=False), "pandas' header"),
        (FRAME[["re", "im"]].where(FRAME.x != 0).to_csv(index=False), "Line 10 is empty"),
        (FRAME[["re", "im"]][4:].to_csv(), "may number the rows"),
        (rows("{},", X), "like a coordinate"),
    ],
    ids=lambda value: value[:24],
)
def test_text_that_is_read_with_a_doubt(tmp_path, text, message):
    (tmp_path / "u.csv").write_text(text)
    with pytest.warns(lrix.LrixWarning, match=message):
        from_file(tmp_path / "u.csv")


def test_variable_chooses_a_column(tmp_path):
    (tmp_path / "u.csv").write_text("x,u,v\n" + rows("{},{},{}", *XRI))
    assert_read(from_file(tmp_path / "u.csv", "v"), FIELDS[0].imag)
    with pytest.raises(lrix.LrixError, match="no variable 'w'"):
        from_file(tmp_path / "u.csv", "w")


def save_v73(path, arrays):
    """HDF5 after a 512-byte header, with at least two axes, in reverse order, and complex numbers as compounds."""
    with h5py.File(path, "w", userblock_size=512) as file:
        for name, array in arrays.items():
            array = np.ascontiguousarray(np.atleast_2d(array).T)
            stored = array.view([("real", float), ("imag", float)]) if np.iscomplexobj(array) else array
            file.create_dataset(name, data=stored).attrs["MATLAB_class"] = np.bytes_("double")
        file.create_dataset("title", data=np.uint16([[104], [105]])).attrs["MATLAB_class"] = np.bytes_("char")
    with path.open("r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\x00\x02IM")


SAVERS = {
    "u.mat": scipy.io.savemat,
    "struct.mat": lambda path, arrays: scipy.io.savemat(path, {"run": arrays}),
    "v73.mat": save_v73,
    "u.npz": lambda path, arrays: np.savez(path, **arrays),
}


@pytest.mark.parametrize("u", FIELDS, ids=lambda u: str(u.shape))
@pytest.mark.parametrize("name", SAVERS)
def test_arrays_by_name(tmp_path, name, u):
    def read(arrays):
        SAVERS[name](tmp_path / name, arrays | {"N": 6})
        return from_file(tmp_path / name)

    vectors = {dim: u[dim].values for dim in u.dims}
    for indexing, values in [("ij", u.values), ("xy", u.values.swapaxes(0, min(u.ndim - 1, 1)))]:
        matrices = dict(zip("XYZ", np.meshgrid(*vectors.values(), indexing=indexing), strict=False))
        assert_read(read({"u": values} | vectors | matrices), u)
        assert_read(read({"ur": values.real, "ui": values.imag} | matrices), u)
        if len(set(u.shape)) == u.ndim:
            assert_read(read({"psi": values} | vectors), u)
        else:
            with pytest.warns(lrix.LrixWarning, match="which index"):
                np.testing.assert_array_equal(read({"psi": values} | vectors), values)
    assert_read(read({"psi": u.values}), u.values)


def test_other_arrays_in_a_workspace_do_not_enter_the_field(tmp_path):
    scipy.io.savemat(tmp_path / "u.mat", {"u": U, "A": R, "theta": X, "z": X[:5]})
    assert_read(from_file(tmp_path / "u.mat"), U)
    for arrays, message in [({"u": R, "theta": X}, "only the real u"), ({"u": np.outer(R, X), "x": X}, "only x")]:
        scipy.io.savemat(tmp_path / "u.mat", arrays)
        with pytest.warns(lrix.LrixWarning, match=message):
            assert_read(from_file(tmp_path / "u.mat"), arrays["u"])


def test_coordinates_that_do_not_fit_are_refused(tmp_path):
    for arrays, message in [({"u": U, "x": X[1:]}, "x has"), ({"u": [U, U], "x": X, "t": [0, 1]}, "several times")]:
        scipy.io.savemat(tmp_path / "u.mat", arrays)
        with pytest.raises(lrix.LrixError, match=message):
            from_file(tmp_path / "u.mat")


@pytest.mark.parametrize("u", FIELDS, ids=lambda u: str(u.shape))
def test_netcdf_hdf5_and_long_tables(tmp_path, u):
    turned = u.transpose(*u.dims[::-1]).isel(x=slice(None, None, -1))
    turned.expand_dims(time=[0.5]).to_netcdf(tmp_path / "xarray.nc", auto_complex=True)
    xr.Dataset({"psi_re": turned.real, "psi_im": turned.imag}).to_netcdf(tmp_path / "parts.nc")
    turned.to_dataframe().to_csv(tmp_path / "long.csv")
    with netCDF4.Dataset(tmp_path / "fortran.nc", "w", format="NETCDF3_CLASSIC") as file:
        for dim in u.dims:
            file.createDimension(f"n{dim}", u.sizes[dim])
            file.createVariable(dim.upper(), "f4", f"n{dim}")[:] = u[dim].values
        file.createDimension("ri", 2)
        dims = [*(f"n{dim}" for dim in u.dims[::-1]), "ri"]
        file.createVariable("psi", "f8", dims)[:] = np.stack([u.values.T.real, u.values.T.imag], -1)
    with h5py.File(tmp_path / "julia.h5", "w") as file:
        file["run/psi"] = u.values.T
        for dim in u.dims:
            file[f"run/{dim}"] = u[dim].broadcast_like(u).transpose(*u.dims).values.T
    for name in ("xarray.nc", "parts.nc", "long.csv", "fortran.nc", "julia.h5"):
        assert_read(from_file(tmp_path / name), u)


def test_a_saved_solve_gives_its_last_field(tmp_path):
    ds = lrix.solve(lrix.initial.rough(lrix.Grid(64, (-3, 4)), 2), tau=0.01, t_end=0.1, saves=2)
    ds.to_netcdf(tmp_path / "solve.nc", auto_complex=True)
    ds.u.to_netcdf(tmp_path / "u.nc", auto_complex=True)
    for name in ("solve.nc", "u.nc"):
        assert_read(from_file(tmp_path / name), ds.u.isel(time=-1, drop=True), atol=0)
    ds.assign(status="diverged").to_netcdf(tmp_path / "diverged.nc", auto_complex=True)
    with pytest.raises(lrix.LrixError, match="status diverged"):
        from_file(tmp_path / "diverged.nc")
