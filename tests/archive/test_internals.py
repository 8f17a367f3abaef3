"""What lrix uses of xarray and HDF5 without a public name. Each test fails if an upgrade removes that one."""

import errno
import sys

import pytest
import xarray as xr
from support import ROOT, python

import lrix
from lrix._archive import hdf5

ARCHIVE = ROOT / "tests" / "fixtures" / "format2" / "finished.nc"


def test_xarray_still_has_netcdf4_python_lock():
    with xr.backends.NetCDF4DataStore.open(ARCHIVE) as store:
        assert store.lock is hdf5.LOCK


def test_an_archive_opens_without_xarrays_lock():
    script = "import sys, xarray, lrix\ndel xarray.backends.netCDF4_.NETCDF4_PYTHON_LOCK\n"
    assert python("-c", script + "print(lrix.open_archive(sys.argv[1]).status.size)", ARCHIVE).stdout == "8\n"


@pytest.mark.skipif(sys.platform != "linux", reason="it is needed only for Lustre and NFS")
def test_hdf5_still_has_h5f_reparse_file_lock_variable_test():
    assert hdf5.switch_reader()


def test_without_hdf5s_hook_the_user_is_told_which_variable_to_set(monkeypatch):
    def refuse(*_):
        raise OSError(-101, "NetCDF: HDF error")

    monkeypatch.setattr("netCDF4.Dataset", refuse)
    monkeypatch.setattr(hdf5, "_lock_error", lambda path: errno.ENOLCK)
    monkeypatch.setattr("ctypes.CDLL", lambda path: refuse())
    with pytest.raises(lrix.LrixError, match="Set HDF5_USE_FILE_LOCKING=FALSE"):
        lrix.open_archive(ARCHIVE)
