import shutil
import subprocess

import literal
import netCDF4
import numpy as np
import pytest
import xarray as xr
from support import ROOT, assert_not_computed_again, assert_same_results, python, run, small_study

import lrix
from lrix._archive import schema
from lrix._study.study import design_of

FIXTURES = ROOT / "tests" / "fixtures" / "format1"


@pytest.fixture(scope="module")
def archive(tmp_path_factory):
    path = tmp_path_factory.mktemp("archive") / "study.nc"
    run(small_study(title="größe <α>"), path)
    return path


def test_opens_with_only_xarray_and_netcdf4(archive):
    script = """
import sys
sys.modules.update(dict.fromkeys(["lrix", "dask", "distributed", "scipy", "numba", "h5py", "h5netcdf"]))
import xarray
member = dict(scheme="slri1", alpha=2, mu=-1, tau=0.01, seed=1, time=0.1)
ds = xarray.open_dataset(sys.argv[1]).sel(member)
joined = xarray.open_dataset(sys.argv[1], auto_complex=True).sel(member)
print(ds.status.item(), ds.attrs["lrix_format"], complex(*ds.u.values[3]), joined.u.values[3])
"""
    status, version, pair, joined = python("-c", script, archive).stdout.split()
    expected = literal.run("slri1", lrix.initial.rough(lrix.Grid(32), 2, 1).values, [2 * np.pi], 0.01, -1, 10)[3]
    assert (status, version) == ("ok", "3")
    np.testing.assert_allclose([complex(pair), complex(joined)], expected, atol=1e-13)


def test_is_lazy_and_carries_its_study(archive):
    ds = lrix.open_archive(archive)
    assert (ds.u.chunks is not None, ds.u.dtype, ds.attrs["title"]) == (True, complex, "größe <α>")
    assert lrix.Study.from_archive(archive) == small_study(title="größe <α>")


def test_many_small_blocks_give_the_same_archive(archive, tmp_path, monkeypatch):
    monkeypatch.setattr(schema, "_BLOCK_BYTES", 4000)
    monkeypatch.setattr("lrix._archive.netcdf.SMALL_BYTES", 1000)
    monkeypatch.setattr("lrix._archive.contents._ROWS_AT_ONCE", 7)
    run(small_study(seed=[2, 0], alpha=2), tmp_path / "a.nc")
    ds = run(small_study(), tmp_path / "a.nc")
    assert ds.u.data.npartitions > 20
    assert_same_results(ds, lrix.open_archive(archive))


def test_a_copy_without_fields_is_small_and_can_be_extended(archive, tmp_path):
    lrix.copy_without_fields(archive, tmp_path / "slim.nc")
    slim = lrix.open_archive(tmp_path / "slim.nc")
    xr.testing.assert_equal(slim, lrix.open_archive(archive).drop_vars(["u", "x"]))
    with netCDF4.Dataset(tmp_path / "slim.nc") as file:
        assert file["restart/reference_modes"][:].mask.all()
    study = lrix.Study.from_archive(tmp_path / "slim.nc").replace(scheme=["lri1", "slri1", "lie"])
    assert_same_results(run(study, tmp_path / "slim.nc"), run(study))
    with pytest.raises(lrix.LrixError, match="exists already"):
        lrix.copy_without_fields(archive, tmp_path / "slim.nc")


def test_a_selection_saved_by_xarray_opens(archive, tmp_path):
    with xr.open_dataset(archive) as raw:
        raw.sel(seed=[1]).to_netcdf(tmp_path / "cut.nc")
    with lrix.open_archive(tmp_path / "cut.nc") as cut:
        np.testing.assert_array_equal(cut.u, lrix.open_archive(archive).u.sel(seed=[1]))


@pytest.mark.skipif(not shutil.which("ncks"), reason="NCO is not installed")
@pytest.mark.parametrize(("dim", "index"), [("seed", 1), ("time", 2), ("x", 3)])
def test_a_selection_by_nco_opens(archive, tmp_path, dim, index):
    subprocess.run(["ncks", "-d", f"{dim},{index}", archive, tmp_path / "cut.nc"], check=True)
    with lrix.open_archive(tmp_path / "cut.nc") as cut:
        np.testing.assert_array_equal(cut.u, lrix.open_archive(archive).u.isel({dim: [index]}))


def test_a_later_format_is_refused_by_name(archive, tmp_path):
    with netCDF4.Dataset(shutil.copy(archive, tmp_path), "a") as file:
        file.lrix_format = 4
    with pytest.raises(lrix.LrixError, match=r"format 4.*Upgrade"):
        lrix.open_archive(tmp_path / "study.nc")


@pytest.mark.parametrize("name", ["finished.nc", "unfinished.nc"])
def test_format_1_opens_and_extends_in_every_release(tmp_path, name):
    """These files stand for what users have stored. They are never written again."""
    archive = shutil.copytree(FIXTURES, tmp_path / "copy") / name
    study, stored = lrix.Study.from_file(FIXTURES / "study.toml"), lrix.open_archive(archive).load()
    assert lrix.Study.from_archive(archive) == study
    assert (stored.status == "pending").any() == (name == "unfinished.nc")
    wider = study.replace(seed=range(3))
    extended = run(wider, archive)
    assert_not_computed_again(stored, extended)
    assert_same_results(extended, run(wider).drop_vars(["low_error_l2", "low_error_h1"]))
    assert (stored.attrs["lrix_format"], extended.attrs["lrix_format"]) == (1, 3)


def test_format_1_with_a_stored_datum():
    ds = lrix.open_archive(FIXTURES / "datum.nc")
    u0 = design_of(lrix.Study.from_archive(FIXTURES / "datum.nc")).datum.values
    np.testing.assert_allclose(u0, np.add.outer(np.arange(3), 1j * np.arange(4)) / 5)
    np.testing.assert_allclose(ds.u_final.squeeze(), literal.run("strang", u0, [2 * np.pi] * 2, 0.1, 1, 10), atol=1e-13)
