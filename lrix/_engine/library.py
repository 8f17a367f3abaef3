"""The layout for sizes that are not powers of two: natural order, and rocket-fft. No other module calls it."""

import math
from typing import Any

import numba
import numpy as np
from numba import types
from numba.extending import intrinsic
from numba.np.arrayobj import populate_array
from rocket_fft import c2c

from lrix._engine.kernels import Style
from lrix._engine.layout import Layout, aligned, row, share
from lrix._engine.loop import WAIT
from lrix._engine.native import NUMBA_OPTIONS, by_numba, once
from lrix._engine.vectors import ROW

# Small fields go in one call, which shares its overhead and fills the vector lanes. From this many points each goes
# alone, so that it stays in cache from one axis to the next.
_ALONE = 2**15


@intrinsic
def _array_at(_: Any, address: Any, shape: Any, strides: Any, element: Any) -> Any:
    """An array of `element`, with strides in bytes."""
    kind = types.Array(element.instance_type, len(shape), "A" if len(shape) > 1 else "C")
    indices = types.UniTuple(types.intp, len(shape))

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        array = context.make_array(kind)(context, builder)
        size = element.instance_type.bitwidth // 8
        populate_array(array, builder.inttoptr(args[0], array.data.type), args[1], args[2], size, meminfo=None)
        return array._getvalue()

    return kind(types.int64, indices, indices, element), emit


@numba.njit(no_cpython_wrapper=True, no_cfunc_wrapper=True, **NUMBA_OPTIONS)
def _in_place(stack: np.ndarray, axes: np.ndarray, forward: bool) -> None:
    c2c(stack, stack, axes, forward, 1.0, 1)


def _transform(values: Any) -> None:
    """A row holds the direction, the data, where to find four lengths, four strides and so many axes, and the alarm."""
    forward, data, address, count = values[1], values[2], values[3], values[4]
    g = _array_at(address, (8 + count,), (8,), np.int64)
    stack = _array_at(data, (g[0], g[1], g[2], g[3]), (g[4], g[5], g[6], g[7]), np.complex128)
    try:
        _in_place(stack, g[8:], forward != 0)
    except Exception:  # a C function cannot raise: Numba would print the exception, and go on
        alarm = _array_at(values[5], (2,), (8,), np.int64)
        alarm[1] = alarm[0] = 1


@once
def _compiled() -> Any:
    return by_numba(numba.cfunc, types.void(types.CPointer(types.int64)), _transform)


class LibraryLayout(Layout):
    """The library gathers along the outer axes. Where their strides are multiples of 1 KB, all that it gathers competes
    for the same few cache sets, so such a grid gets a gap of one point after each line."""

    def __init__(self, shape: tuple[int, ...], width: int) -> None:
        self.shape, self.style = shape, Style(width, 0)
        extent = (*shape[:-1], shape[-1] + (len(shape) > 1 and shape[-1] % 64 == 0))
        self.points = -(-math.prod(extent) // width) * width
        natural = np.arange(math.prod(extent)).reshape(extent)[..., : shape[-1]].ravel()
        # The two halves of a pack take turns in its lanes: that is the order which the cheapest shuffle gives.
        half, lane = np.divmod(natural % width, width // 2)
        self._order = natural - natural % width + 2 * lane + half
        self._strides = [16 * math.prod(extent[axis + 1 :]) for axis in range(len(shape))]
        self._used = aligned(1, self.points)[0]
        self._used[self._order] = 1

    def order(self, space: int) -> np.ndarray:
        return self._order

    def loop(self, space: int) -> tuple[int, int, int, int]:
        return self.points // self.style.width, 0, 0, self._used.ctypes.data

    def transforms(
        self, fields: list[int], forward: bool, thread: int, threads: int, keep: list[object], alarm: int
    ) -> np.ndarray:
        ndim, rows = len(self.shape), []

        def call(stack: list[int], axes: range, cut: int, start: int, stop: int) -> None:
            shape = [stop - start if axis == cut else n for axis, n in enumerate(self.shape)]
            gap = stack[1] - stack[0] if len(stack) > 1 else 16 * self.points
            sizes = [len(stack), *shape, 1, 1][:4] + [gap, *self._strides, 16, 16][:4]
            keep.append(geometry := np.array([*sizes, *(axis + 1 for axis in axes)], np.int64))
            data = stack[0] + start * self._strides[cut]
            if start < stop:
                rows.append(row(_compiled().address, forward, data, geometry.ctypes.data, len(axes), alarm))

        stacks: list[list[int]] = []  # of evenly spaced fields
        for field in sorted(fields):
            stack = stacks[-1] if stacks and self.points < _ALONE else []
            if len(stack) == 1 or (stack and field - stack[-1] == stack[1] - stack[0]):
                stack.append(field)
            else:
                stacks.append([field])
        for i, stack in enumerate(stacks):
            if threads > 1 and ndim > 1:
                call(stack, range(1, ndim), 0, *share(self.shape[0], thread, threads))
                rows.append(row(WAIT))
                call(stack, range(1), 1, *share(self.shape[1], thread, threads))
            elif i % threads == thread:
                call(stack, range(ndim), 0, 0, self.shape[0])
        return np.array(rows, np.int64).reshape(-1, len(ROW))
