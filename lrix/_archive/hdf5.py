"""Opening a netCDF-4 file, and telling a damaged one from one that cannot be read just now.

netCDF reports every failure of HDF5 as "HDF error", be it a lock, the network or a wrong checksum.
"""

import ctypes
import errno
import os
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

import netCDF4

from lrix._archive.files import DamagedError, UnreadableError

# HDF5 crashes when two threads call it at once, so lrix holds the lock that xarray holds. That has no public name.
try:
    from xarray.backends.netCDF4_ import NETCDF4_PYTHON_LOCK as LOCK
except ImportError:
    LOCK = threading.Lock()

_SWITCH = "HDF5_USE_FILE_LOCKING"
_HELD = (errno.EAGAIN, errno.EACCES)


def open_dataset(path: Path, mode: Any) -> netCDF4.Dataset:
    """The caller holds `LOCK`. lrix never changes a file in place, so it can do without HDF5's file locks."""
    try:
        return netCDF4.Dataset(path, mode)
    except OSError:
        if (code := _lock_error(path)) in _HELD:
            raise UnreadableError(f"Another program has {path} open for writing. Close it there.") from None
        if code and not _stop_locking():
            raise UnreadableError(
                f"HDF5 cannot lock {path} ({os.strerror(code)}). Set {_SWITCH}=FALSE in the environment, and try again."
            ) from None
    return netCDF4.Dataset(path, mode)  # also if another program has let go of it meanwhile


def unreadable(path: Path, error: Exception) -> UnreadableError | DamagedError:
    """The error to raise when netCDF has failed on `path`. It is damage only if the system can read every byte."""
    try:
        if isinstance(error, OSError) and (error.errno or 0) > 0:  # netCDF's own codes are negative
            raise error
        with path.open("rb") as file:
            while file.read(2**24):
                pass
    except OSError as cause:
        return UnreadableError(f"Cannot read {path} ({cause.strerror}). The file itself may be sound.")
    return DamagedError(f"{path} is not an lrix archive, or is damaged ({getattr(error, 'strerror', None) or error}).")


def _lock_error(path: Path) -> int | None:
    """The errno, if any, of the lock that HDF5 takes for reading. It goes on by itself after ENOSYS."""
    if sys.platform == "win32" or os.environ.get(_SWITCH) in ("FALSE", "0"):
        return None
    import fcntl

    with suppress(OSError), path.open("rb") as file:
        try:
            fcntl.flock(file, fcntl.LOCK_SH | fcntl.LOCK_NB)
        except OSError as error:
            return error.errno
    return None


def switch_reader() -> Callable[[], int] | None:
    """HDF5 reads its switch as it starts, and netCDF passes none on. Only a hook for HDF5's tests reads it again."""
    with suppress(OSError, AttributeError):
        return ctypes.CDLL(netCDF4._netCDF4.__file__)["H5F__reparse_file_lock_variable_test"]  # type: ignore[attr-defined]
    return None


def _stop_locking() -> bool:
    """Switch HDF5's file locks off in this process, unless the user has asked for them. False if they stay on."""
    if os.environ.get(_SWITCH) in ("TRUE", "1") or not (read_again := switch_reader()):
        return False
    before, os.environ[_SWITCH] = os.environ.get(_SWITCH), "FALSE"
    try:
        return read_again() >= 0
    finally:
        del os.environ[_SWITCH]
        os.environ.update({} if before is None else {_SWITCH: before})
