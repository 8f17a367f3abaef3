"""The fields that machines advance.

A machine whose step keeps everything real wants the layout for real fields, and any other the whole one. Machines of
both kinds may take turns on one state. So a stored field ends in a mark of its layout, which its snapshots copy.
"""

import ctypes
from functools import lru_cache

import numpy as np

from lrix._engine.algebra.graph import MODES
from lrix._engine.digits import VectorLayout, has_vector_fft
from lrix._engine.layout import Layout, aligned
from lrix._engine.library import LibraryLayout
from lrix._engine.native import host_width
from lrix._engine.tracing.formula import SINGLE, Form


@lru_cache(maxsize=8)
def layout_for(shape: tuple[int, ...], width: int) -> Layout:
    return (VectorLayout if has_vector_fft(shape) else LibraryLayout)(shape, width)


def _write(c: np.ndarray, layout: Layout, stored: np.ndarray) -> None:
    layout.pack(c, MODES, stored[..., :-1])
    stored[..., -1] = layout.style.real


def _read(stored: np.ndarray, whole: Layout) -> np.ndarray:
    doubles, is_real = stored[..., :-1], stored[..., -1] != 0
    if not is_real.any():
        return whole.unpack(doubles)
    c = whole.for_real_fields.unpack(doubles)
    if not is_real.all():
        c[~is_real] = whole.unpack(doubles[~is_real])
    return c


def arrange(places: np.ndarray, whole: Layout, wanted: Layout) -> None:
    """Bring the fields at these addresses into the layout that is wanted."""
    length = 2 * whole.points + 1
    for place in places.ravel().tolist():
        doubles = (ctypes.c_double * length).from_address(place)
        if doubles[-1] != wanted.style.real:
            stored = np.frombuffer(memoryview(doubles))
            _write(_read(stored, whole), wanted, stored)


class Fields:
    """The states of a batch, each `levels` levels of Fourier coefficients, in the order that machines work in."""

    def __init__(
        self, shape: tuple[int, ...], members: int, levels: int, width: int | None = None, form: Form = SINGLE
    ) -> None:
        self.layout = layout_for(shape, width or host_width())
        self._shape, self._components = form.shape(shape), len(form.real)
        self._rows = aligned(members * levels * self._components, 2 * self.layout.points + 1)
        self.places = self._rows.ctypes.data + self._rows.strides[0] * np.arange(len(self._rows)).reshape(members, -1)

    def _index(self, level: int) -> np.ndarray | slice:
        places = self.places.reshape(len(self.places), -1, self._components)[:, level].ravel()
        index = (places - self._rows.ctypes.data) // self._rows.strides[0]
        return slice(index[0], index[0] + 1) if len(index) == 1 else index  # a large field is not copied

    def __getitem__(self, level: int) -> np.ndarray:
        return _read(self._rows[self._index(level)], self.layout).reshape(-1, *self._shape)

    def __setitem__(self, level: int, c: np.ndarray) -> None:
        rows = self._rows[index := self._index(level)]
        _write(c, self.layout, rows)
        self._rows[index] = rows

    def snapshots(self, count: int) -> np.ndarray:
        """Room for so many copies of each member's solution."""
        return np.zeros((len(self.places), count, self._components, self._rows.shape[1]))

    def read(self, snapshots: np.ndarray) -> np.ndarray:
        return _read(snapshots, self.layout).reshape(*snapshots.shape[:-2], *self._shape)
