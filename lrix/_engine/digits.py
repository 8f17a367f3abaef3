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
from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np

from lrix._engine import butterflies
from lrix._engine.graph import MODES, NODES
from lrix._engine.kernels import Style
from lrix._engine.layout import DROPPED, Layout, aligned, row, share, table
from lrix._engine.loop import WAIT
from lrix._engine.native import Library, once
from lrix._engine.vectors import ROW, reciprocal

_BLOCK_POINTS = 1024  # 16 KB, which stay in the first-level cache through all their passes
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


@once
def _inner_passes(width: int, radix: int) -> Library:
    return Library(butterflies.inner_passes(width, radix))


@once
def _inner_pass(width: int, radix: int, name: str) -> int:
    return _inner_passes(width, radix).address(name)


class _Stage(NamedTuple):
    radix: int
    stride: int  # in packs, between the arms of a butterfly
    lines: int  # so many neighbouring butterflies belong to other lines, and share their twiddles
    twiddles: np.ndarray

    @property
    def span(self) -> int:
        """The packs that this stage and the later ones mix with each other."""
        return self.radix * self.stride

    @property
    def geometry(self) -> tuple[int, ...]:
        return self.stride, reciprocal(self.stride), 0, self.twiddles.ctypes.data, reciprocal(self.lines)


class _Plan(NamedTuple):
    """A thread's calls about the pass over the modes."""

    bounds: np.ndarray  # of the blocks, in rounds of that pass
    forward: np.ndarray
    before: np.ndarray  # the block that each of those rows comes before
    backward: np.ndarray
    after: np.ndarray


class VectorLayout(Layout):
    def __init__(self, shape: tuple[int, ...], width: int, real_radix: int = 0) -> None:
        self.shape = shape
        size = math.prod(shape)
        while width * width > size or all(n % width for n in shape):
            width //= 2
        last = max(range(len(shape)), key=lambda axis: (math.gcd(shape[axis], width * width), shape[axis], axis))
        others = sorted(set(range(len(shape))) - {last}, key=lambda axis: (-math.gcd(shape[axis], 48), shape[axis]))
        self._axes = [*others, last]
        self._lengths = lengths = [shape[axis] for axis in others] + [shape[last] // width]  # in packs
        self._width = width
        self.points = -(-size // width**2) * width**2

        # The first and the last radix go into the passes, and the inner ones take what those leave.
        if real_radix or others:
            first = real_radix or next(r for r in _FIRST_RADICES if lengths[0] % r == 0)
            final = math.gcd(lengths[-1] // (1 if others else first), width)
        else:
            final = math.gcd(lengths[0], width)
            first = next(r for r in _FIRST_RADICES if lengths[0] // final % r == 0)
        self.style = Style(width, first, final, real=bool(real_radix))

        self._stages: list[_Stage] = []
        self._modes: list[np.ndarray] = []  # for each axis, the mode at each position
        for i, n in enumerate(lengths):
            self._plan_axis(n, math.prod(lengths[i + 1 :]), final if i == len(others) else 1)
        self._packs = math.prod(map(len, self._modes))
        self._rounds = -(-self._packs // width)
        self._plans: dict[tuple[int, int], _Plan] = {}

    def _plan_axis(self, n: int, lines: int, final: int) -> None:
        first = [] if self._stages else [self.style.radix]
        modes, weight = np.zeros(1, int), 1
        for radix in first + _radices(n // math.prod(first) // final, self._width):
            arms = np.arange(butterflies.arms(radix, self.style.real and not self._stages))
            twiddles = butterflies.roots(np.outer(np.arange(n // radix), arms[1:]), n)
            n //= radix
            self._stages.append(_Stage(radix, n * lines, lines, twiddles))
            modes, weight = np.add.outer(modes, weight * arms).ravel(), weight * radix
        self._modes.append(np.add.outer(modes, weight * np.arange(final)).ravel())

    @cached_property
    def for_real_fields(self) -> Layout:
        """With the radix that leaves the fewest rounds over the modes."""
        width, (n, *_) = self._width, self._lengths
        packs = math.prod(self._lengths)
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
        period = len(self._lanes)
        return self._rounds, period, reciprocal(period), self._weights.ctypes.data, self._lanes.ctypes.data

    def _call(self, stage: _Stage, forward: bool, start: int, stop: int) -> list[int]:
        """The row for these butterflies of a stage, but for the address of the field."""
        name = butterflies.pass_name(forward, turns=len(stage.twiddles) > 1)
        return row(_inner_pass(self._width, stage.radix, name), start, stop, 0, 0, *stage.geometry)

    def _unit(self, stages: list[_Stage]) -> int:
        """The fewest packs that can go through these stages and the pass over the modes on their own."""
        return math.lcm(stages[0].span if stages else 1, self._width)

    def _split(self, threads: int) -> tuple[list[_Stage], list[_Stage]]:
        """The inner stages after each of which threads meet, and those in which each has its own part of the field."""
        stages = self._stages[1:]
        for i in range(len(stages)):
            units = -(-self._packs // self._unit(stages[i:]))
            if units % threads == 0 or units >= 8 * threads:
                return stages[:i], stages[i:]
        return stages, []

    def transforms(
        self, fields: list[int], forward: bool, thread: int, threads: int, keep: list[object], alarm: int
    ) -> np.ndarray:
        rows = [table([])]
        for stage in self._split(threads)[0][:: 1 if forward else -1] if fields else []:
            call = self._call(stage, forward, *share(self._packs // stage.radix, thread, threads))
            rows += [_for_each(fields, table(call)), table(row(WAIT))]
        return np.concatenate(rows)

    def _depth_first(self, stages: list[_Stage], start: int, stop: int) -> Iterator[tuple[_Stage, int, int]]:
        """Stages and their ranges of packs, so that a block is finished before the next begins."""
        if stages:
            unit = self._unit(stages)
            length = max(_BLOCK_POINTS // self._width // unit, 1) * unit
            for first in range(start, stop, length):
                last = min(first + length, stop)
                yield stages[0], first, last
                yield from self._depth_first(stages[1:], first, last)

    def _plan(self, thread: int, threads: int) -> _Plan:
        stages = self._split(threads)[1]
        unit = self._unit(stages)
        first, last = (min(n * unit, self._packs) for n in share(-(-self._packs // unit), thread, threads))
        calls = list(self._depth_first(stages, first, last))
        ends = [stop for stage, _, stop in calls if stage is stages[-1]] or [last]
        forward, backward = (
            table([self._call(stage, way, start // stage.radix, stop // stage.radix) for stage, start, stop in calls])
            for way in (True, False)
        )
        return _Plan(
            -(-np.array([first, *ends]) // self._width),
            forward,
            np.searchsorted(ends, [start for _, start, _ in calls], "right"),
            backward[::-1],
            np.searchsorted(ends, [stop for _, _, stop in calls[::-1]]),
        )

    def sweep(
        self, call: list[int], space: int, finished: list[int], started: list[int], thread: int, threads: int
    ) -> np.ndarray:
        """A block goes through its forward stages, the pass and its backward stages while it is in the cache."""
        if space == NODES:
            return super().sweep(call, space, finished, started, thread, threads)
        if (thread, threads) not in self._plans:
            self._plans[thread, threads] = self._plan(thread, threads)
        plan = self._plans[thread, threads]
        blocks = np.arange(len(plan.bounds) - 1)
        calls = np.tile(super().sweep(call, space, [], [], 0, 1), (len(blocks), 1))
        for name, column in (("start", plan.bounds[:-1]), ("stop", plan.bounds[1:]), ("goes_on", blocks > 0)):
            calls[:, ROW.index(name)] = column
        rows = np.concatenate([_for_each(finished, plan.forward), calls, _for_each(started, plan.backward)])
        turns = np.concatenate([*[plan.before] * len(finished), blocks, *[plan.after] * len(started)])
        return rows[np.argsort(turns, kind="stable")]


def _for_each(fields: list[int], calls: np.ndarray) -> np.ndarray:
    rows = np.tile(calls, (len(fields), 1))
    rows[:, ROW.index("data")] = np.repeat(fields, len(calls))
    return rows
