"""How fields lie in memory for the kernels: flattened to whole packs, with zeros in the gaps."""

import math
from typing import Any

import numpy as np

from lrix._schemes.packs import WIDTH


class Storage:
    """Arrays [..., k] for fields with so many points along each axis.

    The FFT gathers along the outer axes. Where their strides are powers of two, all that it gathers competes for the
    same few cache sets, so such a grid gets one idle point at the end of each line.
    """

    def __init__(self, points: tuple[int, ...]) -> None:
        self.points = points
        gap = len(points) > 1 and points[-1] % 64 == 0
        self._extent = (*points[:-1], points[-1] + gap)
        self.length = math.ceil(math.prod(self._extent) / WIDTH) * WIDTH

    @property
    def shape(self) -> tuple[int, int, int]:
        """The points, as three axes."""
        nx, ny, nz = (1, 1, *self.points)[-3:]
        return nx, ny, nz

    @property
    def strides(self) -> tuple[int, int, int]:
        """The bytes from one point to the next along those axes."""
        _, ny, nz = (1, 1, *self._extent)[-3:]
        return 16 * ny * nz, 16 * nz, 16

    def zeros(self, *batch: int) -> np.ndarray:
        """Rows that each start on a cache line."""
        size = 16 * math.prod(batch) * self.length
        raw = np.zeros(size + 64, np.uint8)
        start = -raw.ctypes.data % 64
        return raw[start : start + size].view(complex).reshape(*batch, self.length)

    def view(self, rows: np.ndarray) -> np.ndarray:
        """The same memory as [..., *points]."""
        block = rows[..., : math.prod(self._extent)].reshape(*rows.shape[:-1], *self._extent)
        inside: tuple[Any, ...] = (..., *map(slice, self.points))
        return block[inside]
