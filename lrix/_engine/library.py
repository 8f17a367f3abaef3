"""The layout for sizes that the vector FFT does not take: natural order, and rocket-fft."""

import math

import numpy as np

from lrix._engine.layout import Layout, aligned, row, share, table
from lrix._engine.loop import WAIT
from lrix._engine.rocket import transform_row
from lrix._engine.writing.kernels import Style

# Small fields go in one call, which shares its overhead and fills the vector lanes. From this many points each goes
# alone, so that it stays in cache from one axis to the next.
_ALONE = 2**15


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
            data, over = stack[0] + start * self._strides[cut], [axis + 1 for axis in axes]
            if start < stop:
                words = transform_row(data, [len(stack), *shape], [gap, *self._strides], over, forward, keep, alarm)
                rows.append(row(*words))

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
        return table(rows + [row(WAIT)] * (bool(fields) and threads > 1))
