"""Calling rocket-fft's C library from a row of the time loop. Its Python package, which would load Numba, stays unread.

The structures below are version 1 of the library's binary interface, which it is asked for before any call.
"""

import ctypes
import struct
from collections.abc import Sequence
from importlib.machinery import PathFinder
from importlib.util import find_spec

import numpy as np

from lrix._base.errors import LrixError
from lrix._engine.native import Library, once
from lrix._engine.routines import Routine, module, record

_INTERFACE = 1
_FORWARD, _UNIQUE_AXES, _LENGTHS_FROM_OUTPUT = 1, 2, 4
_INT64, _COMPLEX128, _COMPLEX_TO_COMPLEX, _GIVEN_FACTOR = 4, 12, 0, 3
_ONE = struct.unpack("q", struct.pack("d", 1.0))[0]
_Options = record("kind flags in_dtype out_dtype norm factor r2r_type ortho workers workers_given")
_Sequence = record("count data stride dtype")
_Row = record("function execute options array ndim lengths axes alarm")


def _load(name: str) -> ctypes.CDLL | None:
    package = find_spec("rocket_fft")
    found = package and PathFinder.find_spec(name, package.submodule_search_locations)
    return ctypes.CDLL(found.origin) if found else None


def _execute() -> int:
    library = _load("_rocket_fft_numba")
    if not library or not hasattr(library, "rf_abi_version") or library.rf_abi_version() != _INTERFACE:
        raise LrixError("A grid of this size needs rocket-fft 0.4. Install it with: pip install 'rocket-fft==0.4.*'")
    if library.rf_cpu_supports_avx2():
        library = _load("_rocket_fft_numba_avx2") or library
    return ctypes.cast(library.rf_execute, ctypes.c_void_p).value or 0


def source() -> str:
    f = Routine("transform", 1)
    row = f.arguments[0].fields(_Row)
    status = f.call(row.execute, row.options, row.array, row.array, row.ndim, row.lengths, row.axes)
    with f.when(~status.equals(0)):
        row.alarm[0].release(1)
    return module([f])


@once
def _functions() -> tuple[int, int, Library]:
    library = Library(source())
    return library.address("transform"), _execute(), library


def transform_row(
    data: int,
    shape: Sequence[int],
    strides: Sequence[int],
    axes: Sequence[int],
    forward: bool,
    keep: list[object],
    alarm: int,
) -> list[int]:
    """The row that transforms an array of complex numbers in place, unscaled. `keep` takes what it points at."""
    flags = _UNIQUE_AXES | _LENGTHS_FROM_OUTPUT | _FORWARD * forward
    options = _Options(_COMPLEX_TO_COMPLEX, flags, _COMPLEX128, _COMPLEX128, _GIVEN_FACTOR, _ONE, 0, 0, 1, 1)
    # As Numba lays out an array: two owners, the count and size of its elements, and so on.
    array = np.array([0, 0, np.prod(shape), 16, data, *shape, *strides], np.int64)
    listed = np.array(axes, np.int64)
    no_lengths, over = _Sequence(-1), _Sequence(len(listed), listed.ctypes.data, 8, _INT64)
    keep += [options, array, listed, no_lengths, over]
    place = ctypes.addressof
    return [*_functions()[:2], place(options), array.ctypes.data, len(shape), place(no_lengths), place(over), alarm]
