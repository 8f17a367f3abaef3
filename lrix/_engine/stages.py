"""The inner stages of the vector FFT, between its first butterflies and its last, and the order of their calls."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from lrix._engine.layout import row, share, table
from lrix._engine.loop import WAIT
from lrix._engine.native import Library, once
from lrix._engine.writing import butterflies
from lrix._engine.writing.vectors import ROW

_BLOCK_POINTS = 1024  # 16 KB, which stay in the first-level cache through all their stages


class Stage(NamedTuple):
    radix: int
    stride: int  # in packs, between the arms of a butterfly
    lines: int  # so many neighbouring butterflies belong to other lines, and share their twiddles
    twiddles: np.ndarray

    @property
    def geometry(self) -> tuple[int, ...]:
        """Its row, from the stride on."""
        return self.stride, self.lines, 0, self.twiddles.ctypes.data


class _Plan(NamedTuple):
    """A thread's calls about the pass over the modes."""

    bounds: np.ndarray  # of its blocks, in rounds of that pass
    forward: np.ndarray
    before: np.ndarray  # the block that each of those rows comes before
    backward: np.ndarray
    after: np.ndarray


@once
def _library(width: int, radix: int) -> Library:
    return Library(butterflies.inner_passes(width, radix))


@once
def _function(width: int, radix: int, forward: bool, turns: bool) -> int:
    return _library(width, radix).address(butterflies.pass_name(forward, turns))


def _for_each(fields: list[int], calls: np.ndarray) -> np.ndarray:
    rows = np.tile(calls, (len(fields), 1))
    rows[:, ROW.index("data")] = np.repeat(fields, len(calls))
    return rows


class InnerStages:
    """Each stage leaves the field in smaller parts, which no later stage mixes.

    Threads split the first stages and meet after each, until they can share the parts evenly. From there on each goes
    depth first: a block takes its forward stages, the pass over the modes and its backward stages while it is in the
    cache.
    """

    def __init__(self, stages: list[Stage], packs: int, width: int) -> None:
        self._stages, self._packs, self._width = stages, packs, width
        self._plans: dict[tuple[int, int], _Plan] = {}

    def shared(self, fields: list[int], forward: bool, thread: int, threads: int) -> np.ndarray:
        """A thread's rows for the stages that are split."""
        rows = [table([])]
        for stage in self._split(threads)[0][:: 1 if forward else -1] if fields else []:
            call = self._call(stage, forward, *share(self._packs // stage.radix, thread, threads))
            rows += [_for_each(fields, table(call)), table(row(WAIT))]
        return np.concatenate(rows)

    def about(self, call: np.ndarray, finished: list[int], started: list[int], thread: int, threads: int) -> np.ndarray:
        """A thread's rows for the other stages, and between them for the pass that has the row `call`."""
        if (thread, threads) not in self._plans:
            self._plans[thread, threads] = self._plan(thread, threads)
        plan = self._plans[thread, threads]
        blocks = np.arange(len(plan.bounds) - 1)
        calls = np.tile(call, (len(blocks), 1))
        for name, column in (("start", plan.bounds[:-1]), ("stop", plan.bounds[1:]), ("goes_on", blocks > 0)):
            calls[:, ROW.index(name)] = column
        rows = np.concatenate([_for_each(finished, plan.forward), calls, _for_each(started, plan.backward)])
        turns = np.concatenate([*[plan.before] * len(finished), blocks, *[plan.after] * len(started)])
        return rows[np.argsort(turns, kind="stable")]

    def _call(self, stage: Stage, forward: bool, start: int, stop: int) -> list[int]:
        """The row for these butterflies of a stage, but for the address of the field."""
        function = _function(self._width, stage.radix, forward, len(stage.twiddles) > 1)
        return row(function, start, stop, 0, 0, *stage.geometry)

    def _part(self, stages: list[Stage]) -> int:
        """The fewest packs that can go through these stages and the pass over the modes on their own."""
        return math.lcm(stages[0].radix * stages[0].stride if stages else 1, self._width)

    def _split(self, threads: int) -> tuple[list[Stage], list[Stage]]:
        """The stages that threads split, and the others."""
        for i in range(len(self._stages)):
            parts = -(-self._packs // self._part(self._stages[i:]))
            if parts % threads == 0 or parts >= 8 * threads:
                return self._stages[:i], self._stages[i:]
        return self._stages, []

    def _depth_first(self, stages: list[Stage], start: int, stop: int) -> Iterator[tuple[Stage, int, int]]:
        """Stages and their ranges of packs, so that a block is finished before the next begins."""
        if stages:
            part = self._part(stages)
            length = max(_BLOCK_POINTS // self._width // part, 1) * part
            for first in range(start, stop, length):
                last = min(first + length, stop)
                yield stages[0], first, last
                yield from self._depth_first(stages[1:], first, last)

    def _plan(self, thread: int, threads: int) -> _Plan:
        stages = self._split(threads)[1]
        part = self._part(stages)
        first, last = (min(n * part, self._packs) for n in share(-(-self._packs // part), thread, threads))
        calls = list(self._depth_first(stages, first, last))
        ends = [stop for stage, _, stop in calls if stage is stages[-1]] or [last]
        forward, backward = (
            table([self._call(stage, way, start // stage.radix, stop // stage.radix) for stage, start, stop in calls])
            for way in (True, False)
        )
        before = np.searchsorted(ends, [start for _, start, _ in calls], "right")
        after = np.searchsorted(ends, [stop for _, _, stop in calls])
        return _Plan(-(-np.array([first, *ends]) // self._width), forward, before, backward[::-1], after[::-1])
