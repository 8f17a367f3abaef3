"""Views of one block of memory as packs, complex numbers or floats. Numba's own `view` knows nothing of packs."""

from typing import Any

import numpy as np
from numba import types
from numba.extending import intrinsic, overload
from numba.np.arrayobj import populate_array

from lrix._schemes.packs import COMPLEX, WIDTH


def _reinterpret(context: Any, builder: Any, kind: Any, old: Any, shape: Any, strides: Any, size: int) -> Any:
    new = context.make_array(kind)(context, builder)
    populate_array(new, builder.bitcast(old.data, new.data.type), shape, strides, size, meminfo=None)
    return new._getvalue()


def _view_as(element: Any, size: int) -> Any:
    """An intrinsic that views the last axis of a contiguous array as elements of `size` bytes."""

    def typer(_: Any, array: Any) -> Any:
        result = types.Array(element, array.ndim, "C")

        def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            old = context.make_array(array)(context, builder, values[0])
            shape = [builder.extract_value(old.shape, axis) for axis in range(array.ndim)]
            strides = [builder.extract_value(old.strides, axis) for axis in range(array.ndim)]
            strides[-1] = context.get_constant(types.intp, size)
            shape[-1] = builder.udiv(builder.mul(shape[-1], old.itemsize), strides[-1])
            return _reinterpret(context, builder, result, old, shape, strides, size)

        return (result(array), emit) if array.layout == "C" else None

    return intrinsic(typer)


as_numbers = _view_as(types.complex128, 16)
as_floats = _view_as(types.float64, 8)
_as_packs = _view_as(COMPLEX, 16 * WIDTH)


def as_packs(array: np.ndarray) -> np.ndarray:
    """View rows that start on 64 bytes and hold a multiple of four numbers as packs. Python sees the array as it is."""
    return array


overload(as_packs, jit_options={"_nrt": True}, strict=False)(lambda array: lambda array: _as_packs(array))


@intrinsic
def as_strided(_: Any, array: Any, shape: Any, strides: Any) -> Any:
    """Complex numbers with any shape and strides in bytes."""
    result = types.Array(types.complex128, len(shape), "A")
    indices = types.UniTuple(types.intp, len(shape))

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        old = context.make_array(array)(context, builder, values[0])
        return _reinterpret(context, builder, result, old, values[1], values[2], 16)

    return result(array, indices, indices), emit
