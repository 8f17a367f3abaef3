"""The layout of the vector FFT, for sizes whose prime factors are 2, 3 and 5. The modes lie in digit-reversed order.

The last axis has its neighbouring points in the lanes. With 8 lanes, 192 × 192 points are 192 × 24 packs, and:

    4      is the radix of the first butterfly, within the pass over the nodes
    8, 6   are those of two inner passes, which finish the first axis
    3      is that of an inner pass along the last axis
    8, 8   are those across packs and across lanes, within the pass over the modes

After a first butterfly of radix R, block r of the field holds the modes k ≡ r (mod R). In a real field, block R − r is
the mirror image of block r. So the layout for real fields takes a large R, and keeps only the blocks up to R/2.
"""

import math
from functools import cached_property

import numpy as np

from lrix._engine.algebra.graph import MODES, NODES
from lrix._engine.layout import DROPPED, Layout, aligned
from lrix._engine.stages import InnerStages, Stage
from lrix._engine.writing import butterflies
from lrix._engine.writing.kernels import Style

_LARGEST_RADIX = 10  # of an inner pass
_FIRST_RADICES = (4, 6, 5, 3, 2, 1)  # by preference. This butterfly shares the registers with pointwise work
_REAL_RADICES = (16, 12, 10, 8, 6, 5, 4, 3)


def has_vector_fft(shape: tuple[int, ...]) -> bool:
    """Whether the size has no other prime factors, and an axis that fills the lanes."""
    size = math.prod(shape)
    return size % 2 == 0 and math.prod(butterflies.PRIMES) ** size.bit_length() % size == 0


def _radices(n: int, width: int) -> list[int]:
    """Factors of n for the inner passes. Eight packs fill AVX2's registers, so there they only finish an axis."""
    if n <= _LARGEST_RADIX:
        return [n] * (n > 1)
    radix = next(r for r in (8 if width == 8 and n != 16 else 4, 4, 9, 6, 10, 5, 3) if n % r == 0)
    return [radix, *_radices(n // radix, width)]


def _axes(shape: tuple[int, ...], width: int) -> list[int]:
    """The last fills the lanes best, and the first offers the most radices."""
    last = max(range(len(shape)), key=lambda axis: (math.gcd(shape[axis], width * width), shape[axis], axis))
    others = [axis for axis in range(len(shape)) if axis != last]
    return [*sorted(others, key=lambda axis: (-math.gcd(shape[axis], 48), shape[axis])), last]


def _style(lengths: list[int], width: int, real_radix: int) -> Style:
    """The first and the last radix across packs. With one axis, the two share its length."""
    shared = len(lengths) == 1
    final = math.gcd(lengths[-1] // (real_radix if real_radix and shared else 1), width)
    first = real_radix or next(r for r in _FIRST_RADICES if lengths[0] // (final if shared else 1) % r == 0)
    return Style(width, first, final, real=bool(real_radix))


class VectorLayout(Layout):
    """A round over the modes takes W packs. If the last one lacks some, they are gaps."""

    def __init__(self, shape: tuple[int, ...], width: int, real_radix: int = 0) -> None:
        size = math.prod(shape)
        while width * width > size or all(n % width for n in shape):
            width //= 2
        self.shape, self.points, self._width = shape, -(-size // width**2) * width**2, width
        self._axes = _axes(shape, width)
        self._lengths = [shape[axis] for axis in self._axes]  # in packs
        self._lengths[-1] //= width
        self.style = _style(self._lengths, width, real_radix)

        self._stages: list[Stage] = []
        self._modes = [self._add_stages(axis) for axis in range(len(shape))]
        self._packs = math.prod(map(len, self._modes))
        self._rounds = -(-self._packs // width)
        self._inner = InnerStages(self._stages[1:], self._packs, width)

    def _add_stages(self, axis: int) -> np.ndarray:
        """Add those along one axis. The result is the mode at each position that is stored."""
        n, *later = self._lengths[axis:]
        first, final, lines = [] if axis else [self.style.radix], 1 if later else self.style.final, math.prod(later)
        modes, weight = np.zeros(1, int), 1
        for radix in first + _radices(n // math.prod(first) // final, self._width):
            arms = np.arange(butterflies.arms(radix, self.style.real and not self._stages))
            twiddles = butterflies.roots(np.outer(np.arange(n // radix), arms[1:]), n)
            n //= radix
            self._stages.append(Stage(radix, n * lines, lines, twiddles))
            modes, weight = np.add.outer(modes, weight * arms).ravel(), weight * radix
        return np.add.outer(modes, weight * np.arange(final)).ravel()

    @cached_property
    def for_real_fields(self) -> Layout:
        """With the radix that leaves the fewest rounds over the modes."""
        width, n, packs = self._width, self._lengths[0], math.prod(self._lengths)
        rounds = {r: -(-packs // r * (r // 2 + 1) // width) for r in _REAL_RADICES if n % r == 0}
        return VectorLayout(self.shape, width, min(reversed(rounds), key=rounds.__getitem__)) if rounds else self

    @cached_property
    def _mode_order(self) -> np.ndarray:
        width, kind = self._width, np.int32 if self.points < 2**31 else int
        packs = np.arange(self._packs, dtype=kind).reshape([len(modes) for modes in self._modes])
        transposed = packs // width * width**2 + packs % width
        order = np.full([*self._lengths[:-1], width, self._lengths[-1]], DROPPED, kind)
        np.moveaxis(order, -2, -1)[np.ix_(*self._modes)] = transposed[..., None] + width * np.arange(width, dtype=kind)
        return self._as_given(order)

    def _as_given(self, order: np.ndarray) -> np.ndarray:
        """From this layout's order of the axes to the field's."""
        return order.reshape([self.shape[axis] for axis in self._axes]).transpose(np.argsort(self._axes)).ravel()

    def order(self, space: int) -> np.ndarray:
        return self._mode_order if space == MODES else self._as_given(np.arange(math.prod(self.shape)))

    @cached_property
    def _lanes(self) -> np.ndarray:
        """The twiddles across the lanes [round, factor], for as many rounds as it takes them to repeat."""
        width, modes = self._width, self._modes[-1]
        period = min(math.lcm(len(modes), width) // width, self._rounds)
        powers = np.resize(modes, (period, 1, width)) * np.arange(1, width)[:, None]
        factors = butterflies.roots(powers, self._lengths[-1] * width)
        lanes = aligned(1, 2 * factors.size, turn=-1).reshape(period, -1)
        lanes[:] = np.stack([factors.real, factors.imag], axis=2).reshape(period, -1)
        return lanes

    @cached_property
    def _weights(self) -> np.ndarray:
        """For each pack, how often its modes count in a sum: twice if their mirror images are dropped."""
        radix, stride, *_ = self._stages[0]
        block = np.arange(self._packs) // stride
        weights = aligned(1, self._rounds * self._width)[0]
        weights[: self._packs] = 1 + self.style.real * (2 * block % radix != 0)
        return weights

    def loop(self, space: int) -> tuple[int, ...]:
        if space == NODES:
            return self._stages[0].stride, *self._stages[0].geometry
        return self._rounds, len(self._lanes), 1, self._weights.ctypes.data, self._lanes.ctypes.data

    def transforms(
        self, fields: list[int], forward: bool, thread: int, threads: int, keep: list[object], alarm: int
    ) -> np.ndarray:
        return self._inner.shared(fields, forward, thread, threads)

    def sweep(
        self, call: list[int], space: int, finished: list[int], started: list[int], thread: int, threads: int
    ) -> np.ndarray:
        alone = super().sweep(call, space, finished, started, thread, threads)
        return alone if space == NODES else self._inner.about(alone, finished, started, thread, threads)
