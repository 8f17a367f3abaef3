"""How a field lies in memory, and which calls transform it. This is the layout of the vector FFT, for powers of two."""

import math
from abc import ABC, abstractmethod
from functools import cached_property
from typing import NamedTuple

import numpy as np

from lrix._engine import butterflies
from lrix._engine.graph import MODES, NODES
from lrix._engine.kernels import Style
from lrix._engine.loop import WAIT
from lrix._engine.native import Library, once
from lrix._engine.vectors import ROW

_BLOCK_POINTS = 1024  # 16 KB, which stay in the first-level cache through all their passes
_STAGGER = 72  # doubles between the ends and starts of buffers, so that equal indices fall into different cache sets


def aligned(count: int, length: int, turn: int = 0) -> np.ndarray:
    """Zeros [count, length], whose rows start on cache lines, each at another place in its page from `turn` on."""
    step = -(-length // 512) * 512 + _STAGGER if length > 256 else -(-length // 8) * 8
    raw = np.zeros(count * step + 512)
    start = (turn * _STAGGER - raw.ctypes.data // 8) % 512
    return raw[start : start + count * step].reshape(count, step)[:, :length]


def share(count: int, thread: int, threads: int) -> tuple[int, int]:
    return count * thread // threads, count * (thread + 1) // threads


def row(*values: int) -> list[int]:
    return [*values, *[0] * (len(ROW) - len(values))]


class Layout(ABC):
    """A field is `points` complex numbers in packs, some of which may be gaps."""

    shape: tuple[int, ...]
    style: Style
    points: int

    @abstractmethod
    def order(self, space: int) -> np.ndarray:
        """For each point of the field, flattened, its position in memory."""

    @abstractmethod
    def loop(self, space: int) -> tuple[int, int, int, int]:
        """The rounds of a pass, and its row's stride, shift and twiddles."""

    @abstractmethod
    def transforms(
        self, fields: list[int], forward: bool, thread: int, threads: int, keep: list[object], alarm: int
    ) -> np.ndarray:
        """The rows that do what passes leave of the transforms at these addresses.

        `keep` takes what they point at. One that fails sets the whole number at the address `alarm`.
        """

    def pack(self, values: np.ndarray, space: int, out: np.ndarray) -> None:
        """Fields [..., *shape] into `out[..., doubles]`, which is half as long for a real constant."""
        lead, width = out.shape[:-1], self.style.width
        planes = out.reshape(*lead, self.points // width, -1, width)
        flat = np.zeros((*lead, self.points))
        for part in range(planes.shape[-2]):
            flat[..., self.order(space)] = (values.imag if part else values.real).reshape(*lead, -1)
            planes[..., part, :] = flat.reshape(*lead, -1, width)

    def unpack(self, doubles: np.ndarray) -> np.ndarray:
        """The Fourier coefficients [..., *shape] that `doubles[..., :]` hold."""
        lead, width = doubles.shape[:-1], self.style.width
        planes = doubles.reshape(*lead, -1, 2, width)
        result = np.empty((*lead, math.prod(self.shape)), complex)
        for part, target in enumerate((result.real, result.imag)):
            target[...] = planes[..., part, :].reshape(*lead, -1)[..., self.order(MODES)]
        return result.reshape(*lead, *self.shape)


class _Stage(NamedTuple):
    radix: int
    stride: int  # in packs, between the arms of a butterfly
    shift: int  # 2^shift neighbouring butterflies belong to other lines, and share their twiddles
    twiddles: np.ndarray


def _roots(products: np.ndarray, n: int) -> np.ndarray:
    """e^{−2πi·products/n}, rounded from extended precision where there is one: a bias would add up in long runs."""
    angle = (products % n) * (-8 * np.arctan(np.longdouble(1)) / n)
    return np.cos(angle).astype(float) + 1j * np.sin(angle).astype(float)


def _radices(n: int, width: int, first: bool) -> list[int]:
    """Factors of n. Eight packs fill AVX2's registers, and the first butterfly shares them with pointwise work."""
    if n == 1:
        return []
    eights = n == 8 or (width == 8 and n > 16)
    radix = 8 if eights and not first else min(n, 4)
    return [radix, *_radices(n // radix, width, first=False)]


@once
def _inner_passes(width: int) -> Library:
    return Library(butterflies.inner_passes(width))


class VectorLayout(Layout):
    """The longest axis comes last, with its neighbouring points in the lanes. The modes lie in digit-reversed order."""

    def __init__(self, shape: tuple[int, ...], width: int) -> None:
        self.shape, self.points = shape, math.prod(shape)
        self._axes = sorted(range(len(shape)), key=shape.__getitem__)
        while width * width > max(shape):
            width //= 2
        self._stages: list[_Stage] = []
        self._plans: dict[tuple[bool, int, int], np.ndarray] = {}
        self._frequencies = []  # for each axis, the mode at each position
        inner = self._packs = self.points // width
        for axis in self._axes:
            last = axis == self._axes[-1]
            n = shape[axis] // (width if last else 1)
            inner //= n
            radices = _radices(n // (width if last else 1), width, first=not self._stages)
            modes, weight = np.zeros(1, int), 1
            for radix in radices + [width] * last:
                modes, weight = (modes[:, None] + weight * np.arange(radix)).ravel(), weight * radix
            for radix in radices:
                twiddles = _roots(np.outer(np.arange(n // radix), np.arange(1, radix)), n)
                n //= radix
                self._stages.append(_Stage(radix, n * inner, inner.bit_length() - 1, twiddles))
            self._frequencies.append(modes)
        factors = _roots(modes.reshape(-1, 1, width) * np.arange(1, width)[:, None], max(shape))
        self._lanes = aligned(1, 2 * factors.size, turn=-1)[0]
        self._lanes[:] = np.stack([factors.real, factors.imag], axis=2).ravel()
        self._frequencies[-1] = (modes.reshape(-1, 1, width) + len(modes) * np.arange(width)[:, None]).ravel()
        self._stages = self._stages or [_Stage(1, self._packs, 0, np.zeros(0))]
        self.style = Style(width, self._stages[0].radix)

    def _positions(self, along: list[np.ndarray]) -> np.ndarray:
        positions = np.arange(self.points, dtype=np.int32 if self.points < 2**31 else int)
        stored = positions.reshape([self.shape[axis] for axis in self._axes])
        return stored[np.ix_(*along)].transpose(np.argsort(self._axes)).ravel()

    @cached_property
    def _mode_order(self) -> np.ndarray:
        return self._positions([np.argsort(modes) for modes in self._frequencies])

    def order(self, space: int) -> np.ndarray:
        return self._mode_order if space == MODES else self._positions([np.arange(n) for n in sorted(self.shape)])

    def loop(self, space: int) -> tuple[int, int, int, int]:
        if space == NODES:
            _, stride, shift, twiddles = self._stages[0]
            return stride, stride, shift, twiddles.ctypes.data
        width = self.style.width
        return self._packs // width, max(self.shape) // width**2 - 1, 0, self._lanes.ctypes.data

    def _rows(self, forward: bool, thread: int, threads: int) -> np.ndarray:
        """Passes that span more than a thread's share are split between the threads. The others go depth first."""
        library, rows = _inner_passes(self.style.width), []

        def call(stage: _Stage, start: int, stop: int) -> None:
            name = butterflies.pass_name(stage.radix, forward, turns=len(stage.twiddles) > 1)
            if start < stop:
                rows.append(
                    [library.address(name), start, stop, 0, 0, stage.stride, stage.shift, stage.twiddles.ctypes.data]
                )

        pieces = threads if threads & (threads - 1) == 0 else 4 << threads.bit_length()
        piece = max(self._packs // pieces, 1)
        block = min(piece, _BLOCK_POINTS // self.style.width)
        wide = [stage for stage in self._stages[1:] if stage.radix * stage.stride > piece]
        for stage in wide:
            call(stage, *share(self._packs // stage.radix, thread, threads))
            rows.append(row(WAIT))
        first, last = share(self._packs // piece, thread, threads)
        for start in range(first * piece, last * piece, block):
            for stage in self._stages[1 + len(wide) :]:
                if start % (span := max(stage.radix * stage.stride, block)) == 0:
                    call(stage, start // stage.radix, (start + span) // stage.radix)
        return np.array(rows if forward else rows[::-1], np.int64).reshape(-1, len(ROW))

    def transforms(
        self, fields: list[int], forward: bool, thread: int, threads: int, keep: list[object], alarm: int
    ) -> np.ndarray:
        if (key := (forward, thread, threads)) not in self._plans:
            self._plans[key] = self._rows(*key)
        one = self._plans[key]
        rows = np.tile(one, (len(fields), 1))
        rows[:, ROW.index("data")] = np.repeat(fields, len(one))
        return rows
