"""A formula, compiled and bound to its buffers and constants."""

from typing import Any

import numpy as np

from lrix._engine import loop, moves
from lrix._engine.algebra.graph import MODES, NODES, REDUCTIONS
from lrix._engine.algebra.symmetry import unfold
from lrix._engine.batch import Batch
from lrix._engine.fields import Fields, arrange
from lrix._engine.fusing.passes import Pass
from lrix._engine.fusing.program import build
from lrix._engine.layout import Layout, aligned, row, share, table
from lrix._engine.native import Library, once
from lrix._engine.tracing.formula import SINGLE, Form, Formula
from lrix._engine.writing import kernels

__all__ = ["Fields", "Machine", "most_threads"]

_THREAD_POINTS = 2**12  # with fewer for each, threads would spend more time on meeting than they save


@once
def _library(passes: tuple[Pass, ...], style: kernels.Style, offsets: tuple[int, int]) -> Library:
    return Library(kernels.source(passes, style, offsets))


class Machine:
    """`print(machine.program)` lists the passes, and `machine.source` is their code."""

    def __init__(self, formula: Formula, inputs: int, layout: Layout, threads: int = 1, form: Form = SINGLE) -> None:
        self.program = program = build(formula, inputs, layout.shape, form)
        self._whole, resources = layout, program.resources
        self._layout = layout = layout.for_real_fields if program.real else layout
        self._passes = tuple(one for block in program.blocks for one in block)
        self._offsets = program.variables, program.variables + resources.work
        library = _library(self._passes, layout.style, self._offsets)

        buffers = list(aligned(self._offsets[1] - program.fields, 2 * layout.points, turn=program.fields))
        for index, space in resources.constants:
            array = program.arrays[index]
            buffers.append(aligned(1, layout.points * array.itemsize // 8, turn=program.fields + len(buffers))[0])
            layout.pack(unfold(array, layout.shape), space, buffers[-1])
        program.arrays.clear()
        self._keep: list[object] = [buffers]
        addresses = [0] * program.fields + [buffer.ctypes.data for buffer in buffers]
        workers = max(min(threads, layout.points // _THREAD_POINTS), 1)
        self._loop = loop.Loop(addresses, resources.numbers, threads, workers)

        self._pairs: dict[Any, np.ndarray] = {}
        shares = []
        real = [i for i in range(program.fields) if form.real[i % len(form.real)]]
        for thread in range(threads):
            functions = (library.address(f"pass{i}") for i in range(len(self._passes)))
            blocks = [[self._calls(one, next(functions), thread) for one in block] for block in program.blocks]
            blocks[2].append(table([row(loop.SWAP, *pair) for pair in program.swaps]))
            mirrors = [self._move(i, i, MODES, None, thread) for i in real]
            blocks.append([table(mirrors + [row(loop.WAIT)] * (bool(real) and threads > 1))])
            shares.append([np.concatenate([table([]), *block]) for block in blocks])
        self._loop.load(shares, program.rounds, program.tests)

    @property
    def source(self) -> str:
        return kernels.source(self._passes, self._layout.style, self._offsets)

    def _move(self, source: int, target: int, space: int, shift: Any, thread: int) -> list[int]:
        """A thread's row for a roll from one buffer to another, or without a shift for making a field real."""
        layout = self._layout
        if (key := (space, shift)) not in self._pairs:
            self._pairs[key] = moves.rolled_pairs(layout, *key) if shift else moves.mirrored_pairs(layout)
        function = moves.library(layout.style.width).address("roll" if shift else "mirror")
        start, stop = share(len(pairs := self._pairs[key]), thread, len(self._loop.numbers))
        return row(function, start, stop, self._loop.table.ctypes.data, pairs.ctypes.data, source, target)

    def _calls(self, one: Pass, function: int, thread: int) -> np.ndarray:
        """A thread's rows for one pass, and for the rolls and transforms that it starts."""
        layout, addresses, numbers, work = self._layout, self._loop.table, self._loop.numbers, self._offsets[0]
        threads = len(numbers)
        finished, started = (
            [int(addresses[work + line.data[1]]) for line in one.lines[::-1] if line.op == op]
            for op in ("finish", "start")
        )
        call = [function, addresses.ctypes.data, numbers[thread].ctypes.data]
        sweep = layout.sweep(call, one.space, finished, started, thread, threads)
        orders = [
            row(loop.ADD if line.op == "total" else loop.MAXIMISE, line.data + part)
            for line in one.lines
            if line.op in REDUCTIONS
            for part in range(2 - line.real)
        ]
        rolls = [
            self._move(work + source, work + target, one.space, shift, thread)
            for (_, source), (_, target), shift in (line.data for line in one.lines if line.op == "roll")
        ]
        wait = [row(loop.WAIT)]
        between = rolls if threads == 1 else (orders or wait) + rolls + wait * bool(rolls)
        transforms = layout.transforms(started, one.space == NODES, thread, threads, self._keep, self._loop.alarm)
        return np.concatenate([sweep, table(between), transforms])

    def advance(self, batch: Batch, members: np.ndarray, last: int, stops: np.ndarray, snapshots: np.ndarray) -> None:
        """Take `members` to step `last`. At each step in `stops`, the solution goes to `snapshots[member, stop]`."""
        arrange(batch.places[members], self._whole, self._layout)
        if not self._loop.advance(batch, members, last, stops, snapshots):  # a transform can fail for one cause
            raise MemoryError(f"rocket-fft could not allocate what a transform of shape {self._layout.shape} needs")


def most_threads(layout: Layout) -> int:
    """Further ones would have no round of some pass."""
    return min(layout.loop(space)[0] for space in (MODES, NODES))
