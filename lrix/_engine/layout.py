"""How a field lies in memory, and which calls transform it."""

import math
from abc import ABC, abstractmethod
from functools import cached_property
from typing import Any

import numpy as np

from lrix._engine.algebra.graph import MODES
from lrix._engine.algebra.symmetry import mirrored
from lrix._engine.writing.kernels import Style
from lrix._engine.writing.vectors import ROW

DROPPED = -1  # the position of a real field's mode, where only its mirror image is stored
_STAGGER = 72  # doubles between the ends and starts of buffers, so that equal indices fall into different cache sets


def aligned(count: int, length: int, turn: int = 0) -> np.ndarray:
    """Zeros [count, length], whose rows start on cache lines, each at another place in its page from `turn` on."""
    step = -((8 - length) // 512) * 512 + _STAGGER if length > 264 else -(-length // 8) * 8
    raw = np.zeros(count * step + 512)
    start = (turn * _STAGGER - raw.ctypes.data // 8) % 512
    return raw[start : start + count * step].reshape(count, step)[:, :length]


def share(count: int, thread: int, threads: int) -> tuple[int, int]:
    return count * thread // threads, count * (thread + 1) // threads


def row(*values: int) -> list[int]:
    return [*values, *[0] * (len(ROW) - len(values))]


def table(rows: Any) -> np.ndarray:
    return np.array(rows, np.int64).reshape(-1, len(ROW))


class Layout(ABC):
    """A field is `points` complex numbers in packs, some of which may be gaps."""

    shape: tuple[int, ...]
    style: Style
    points: int

    @property
    def for_real_fields(self) -> "Layout":
        """One of the same size that drops nearly half the modes, if there is one."""
        return self

    @abstractmethod
    def order(self, space: int) -> np.ndarray:
        """For each point of the field, flattened, its position in memory."""

    @abstractmethod
    def loop(self, space: int) -> tuple[int, ...]:
        """The rounds of a pass, and its row from the stride on."""

    @abstractmethod
    def transforms(
        self, fields: list[int], forward: bool, thread: int, threads: int, keep: list[object], alarm: int
    ) -> np.ndarray:
        """The rows that come between two passes for the transforms at these addresses. Threads meet after them.

        `keep` takes what they point at. One that fails sets the whole number at the address `alarm`.
        """

    def sweep(
        self, call: list[int], space: int, finished: list[int], started: list[int], thread: int, threads: int
    ) -> np.ndarray:
        """A thread's rows for a pass, which finishes and starts transforms at these addresses.

        `call` is the pass's function, table of addresses and numbers.
        """
        rounds, *geometry = self.loop(space)
        return table(row(call[0], *share(rounds, thread, threads), *call[1:], *geometry))

    def pack(self, values: np.ndarray, space: int, out: np.ndarray) -> None:
        """Fields [..., *shape] into `out[..., doubles]`, which is half as long for a real constant."""
        lead, width = out.shape[:-1], self.style.width
        planes = out.reshape(*lead, self.points // width, -1, width)
        flat = np.zeros((*lead, self.points + 1))  # the last is for what is dropped
        for part in range(planes.shape[-2]):
            flat[..., self.order(space)] = (values.imag if part else values.real).reshape(*lead, -1)
            planes[..., part, :] = flat[..., :DROPPED].reshape(*lead, -1, width)

    def unpack(self, doubles: np.ndarray) -> np.ndarray:
        """The Fourier coefficients [..., *shape] that `doubles[..., :]` hold."""
        lead, width = doubles.shape[:-1], self.style.width
        planes = doubles.reshape(*lead, -1, 2, width)
        result = np.empty((*lead, math.prod(self.shape)), complex)
        for part, target in enumerate((result.real, result.imag)):
            target[...] = planes[..., part, :].reshape(*lead, -1)[..., self._sources]
        if self.style.real:
            np.conjugate(result, out=result, where=self.order(MODES) == DROPPED)
        return result.reshape(*lead, *self.shape)

    @cached_property
    def _sources(self) -> np.ndarray:
        """The position of each mode, or else that of its mirror image."""
        order = self.order(MODES)
        if not self.style.real:
            return order
        return np.where(order == DROPPED, mirrored(order.reshape(self.shape), self.shape).ravel(), order)
