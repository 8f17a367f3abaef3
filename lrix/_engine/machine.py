"""A formula, compiled and bound to its buffers and constants, and the fields that it advances."""

from concurrent.futures import ThreadPoolExecutor
from functools import lru_cache

import numpy as np

from lrix._engine import kernels, loop
from lrix._engine.batch import Batch
from lrix._engine.graph import MODES, NODES, REDUCTIONS
from lrix._engine.layout import Layout, VectorLayout, aligned, row, share
from lrix._engine.native import Library, host_width, once
from lrix._engine.primitives import unfold
from lrix._engine.program import Formula, build
from lrix._engine.schedule import Pass
from lrix._engine.vectors import ROW


@lru_cache(maxsize=8)
def layout_for(shape: tuple[int, ...], width: int) -> Layout:
    if all(n & (n - 1) == 0 for n in shape):
        return VectorLayout(shape, width)
    from lrix._engine.library import LibraryLayout  # loading rocket-fft takes a while

    return LibraryLayout(shape, width)


@once
def _library(passes: tuple[Pass, ...], style: kernels.Style, offsets: tuple[int, int]) -> Library:
    return Library(kernels.source(passes, style, offsets))


class Fields:
    """The states of a batch, each `levels` fields of Fourier coefficients, in the order that machines work in."""

    def __init__(self, shape: tuple[int, ...], members: int, levels: int, width: int | None = None) -> None:
        self.layout = layout_for(shape, width or host_width())
        self._rows = aligned(members * levels, 2 * self.layout.points)
        self.places = self._rows.ctypes.data + self._rows.strides[0] * np.arange(members * levels).reshape(
            members, levels
        )

    def _index(self, level: int) -> np.ndarray | slice:
        index = (self.places[:, level] - self._rows.ctypes.data) // self._rows.strides[0]
        return slice(index[0], index[0] + 1) if len(index) == 1 else index  # a large field is not copied

    def __getitem__(self, level: int) -> np.ndarray:
        return self.layout.unpack(self._rows[self._index(level)])

    def __setitem__(self, level: int, c: np.ndarray) -> None:
        rows = self._rows[index := self._index(level)]
        self.layout.pack(c, MODES, rows)
        self._rows[index] = rows

    def snapshots(self, count: int) -> np.ndarray:
        """Room for so many copies of each member's solution."""
        return np.zeros((len(self.places), count, 2 * self.layout.points))

    def read(self, snapshots: np.ndarray) -> np.ndarray:
        return self.layout.unpack(snapshots)


class Machine:
    """`print(machine.program)` lists the passes, and `machine.source` is their code."""

    def __init__(self, formula: Formula, fields: int, layout: Layout, threads: int = 1) -> None:
        self.program = program = build(formula, fields, layout.shape)
        self._layout, resources = layout, program.resources
        self._passes = tuple(one for block in program.blocks for one in block)
        self._offsets = program.variables, program.variables + resources.work
        library = _library(self._passes, layout.style, self._offsets)

        buffers = list(aligned(self._offsets[1] - program.levels, 2 * layout.points, turn=program.levels))
        for index, space in resources.constants:
            array = program.arrays[index]
            buffers.append(aligned(1, layout.points * array.itemsize // 8, turn=program.levels + len(buffers))[0])
            layout.pack(unfold(array, layout.shape), space, buffers[-1])
        program.arrays.clear()
        self._keep: list[object] = [buffers]
        addresses = [0] * program.levels + [buffer.ctypes.data for buffer in buffers]
        tables, numbers = (np.tile([*values, *[0] * 8], (threads, 1)) for values in (addresses, resources.numbers))
        self._crew = loop.Crew(tables, numbers, np.zeros((threads, 16), np.int64), loop.system())

        self._tables = []
        for thread in range(threads):
            functions = (library.address(f"pass{i}") for i in range(len(self._passes)))
            blocks = [[self._calls(one, next(functions), thread) for one in block] for block in program.blocks]
            blocks[2].append(
                np.array([row(loop.SWAP, *pair) for pair in program.swaps], np.int64).reshape(-1, len(ROW))
            )
            ends = np.cumsum([sum(map(len, block)) for block in blocks])
            plan = np.array([ends[0], ends[1], *program.tests, program.rounds], np.int64)
            self._tables.append((np.concatenate([calls for block in blocks for calls in block]), plan))

    @property
    def source(self) -> str:
        return kernels.source(self._passes, self._layout.style, self._offsets)

    def _calls(self, one: Pass, function: int, thread: int) -> np.ndarray:
        """A thread's rows for one pass, and for the transforms that it starts."""
        crew, layout = self._crew, self._layout
        threads, table = len(crew.tables), crew.tables[thread]
        rounds, *geometry = layout.loop(one.space)
        rows = [
            row(
                function,
                *share(rounds, thread, threads),
                table.ctypes.data,
                crew.numbers[thread].ctypes.data,
                *geometry,
            )
        ]
        wait = [row(loop.WAIT)] * (threads > 1)
        for line in one.lines if threads > 1 else ():
            if line.op in REDUCTIONS:
                rows += [
                    row(loop.ADD if line.op == "total" else loop.MAXIMISE, line.data + part)
                    for part in range(2 - line.real)
                ]
        started = [int(table[self._offsets[0] + line.data[1]]) for line in one.lines if line.op == "start"]
        transforms = layout.transforms(started[::-1], one.space == NODES, thread, threads, self._keep)
        parts = [rows + wait, transforms, wait * bool(started)]
        return np.concatenate([np.array(part, np.int64).reshape(-1, len(ROW)) for part in parts])

    def advance(self, batch: Batch, members: np.ndarray, last: int, stops: np.ndarray, snapshots: np.ndarray) -> None:
        """Take `members` to step `last`. At each step in `stops`, the solution goes to `snapshots[member, stop]`."""
        advance, signals = loop.compiled(), self._crew.signals

        def run(thread: int) -> None:
            advance(*self._tables[thread], self._crew, thread, batch, members, last, stops, snapshots)

        if len(signals) == 1:
            return run(0)
        signals[:] = 0
        with ThreadPoolExecutor(len(signals) - 1) as pool:
            try:
                for thread in range(1, len(signals)):
                    pool.submit(run, thread)
                run(0)
            finally:
                signals[0, 1] = 1  # after Ctrl-C, no thread may wait for one that never began


def most_threads(layout: Layout) -> int:
    """Each thread needs a round of every pass."""
    return min(layout.loop(space)[0] for space in (MODES, NODES))
