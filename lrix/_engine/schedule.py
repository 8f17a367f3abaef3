"""Fuse all that lies between transforms into passes over the data, and give each stored value a buffer."""

import heapq
from collections import defaultdict
from dataclasses import replace
from fractions import Fraction
from typing import Any, NamedTuple

from lrix._engine.graph import EITHER, MODES, NODES, REDUCTIONS, SCALAR, TOLERANCE, Node, Scale, is_imaginary, ordered
from lrix._engine.grouping import Job, separate

_BETWEEN = ("transform", "roll", *REDUCTIONS)  # one pass feeds these, and a later one gets the result
_CHEAP = 3  # so many operations on variables and constants are done again in a later pass, rather than stored


class Line(NamedTuple):
    """One operation of a pass. Its arguments are the positions of earlier lines."""

    op: str
    args: tuple[int, ...]
    data: Any
    real: bool
    scalar: bool = False


class Pass(NamedTuple):
    """A loop over the modes or over the nodes. Transforms "finish" on their way in, and "start" on their way out."""

    space: int
    lines: tuple[Line, ...]


class Resources:
    """What the passes of a step refer to by number. A buffer is (kind, number): a variable, work or a constant."""

    def __init__(self, components: int) -> None:
        self.components = components
        self.numbers = [0.0] * (TOLERANCE + 1)
        self.sums: dict[Node, int] = {}  # where among the numbers a reduction leaves its real and imaginary part
        self.constants: dict[tuple[int, int], int] = {}  # by the array's index and the space whose order it takes
        self.work = 0

    def scale(self, scale: Scale) -> tuple[str, int]:
        """How to multiply by a number, and where to find it."""
        if isinstance(scale, Fraction) and abs(scale) == 1:
            return "+" if scale > 0 else "-", 0
        self.numbers += [float(scale.real), float(scale.imag)]
        kind = "imaginary" if is_imaginary(scale) else "complex" if isinstance(scale, complex) else "real"
        return kind, len(self.numbers) - 2

    def sum(self, node: Node) -> int:
        if node not in self.sums:
            self.sums[node] = len(self.numbers)
            self.numbers += [0.0, 0.0]
        return self.sums[node]


def schedule(
    inputs: dict[Node, int], outputs: dict[int, Node], sums: list[Node], resources: Resources, nodal: Any = ()
) -> list[Pass]:
    """Passes that read the variables `inputs`, assign the variables `outputs`, and compute the reductions `sums`.

    The variables in `nodal` hold values at the nodes, and the others coefficients.
    """
    # Passes over the modes have even times. Every transform and reduction is fed as early as it can be.
    ready: dict[Node, int] = {}
    cost: dict[Node, int] = {}
    jobs: dict[int, list[Job]] = defaultdict(list)
    for node in ordered([*outputs.values(), *sums], inputs):
        args = () if node in inputs else node.args
        time = max((ready[arg] for arg in args), default=0)
        cost[node] = bool(args) + sum(cost[arg] for arg in args if arg.space < EITHER)
        if args and node.op in _BETWEEN:
            space = 1 - node.space if node.op == "transform" else NODES if args[0].space == NODES else MODES
            time += (time + space) % 2
            jobs[time].append((args[0], node))
            time, cost[node] = time + 1, _CHEAP + 1
        ready[node] = time
    for space in (MODES, NODES):  # variables are assigned in the last pass that could read them
        assigned = [(node, slot) for slot, node in outputs.items() if (slot in nodal) == (space == NODES)]
        end = max([0, *(time for time in jobs if time % 2 == space), *(ready[node] for node, _ in assigned)])
        jobs[end + (end + space) % 2] += assigned
    passes = separate(jobs, inputs) if resources.components > 1 else [x for x in sorted(jobs.items()) if x[1]]

    # A value is computed by the first pass that needs it, and stored if a later one does too.
    stored = {node for node in ready if node.op in _BETWEEN} | set(inputs)
    needs: list[list[Node]] = []
    last: dict[Node, int] = {}
    for turn, (_, found) in enumerate(passes):
        needs.append(ordered([value for value, _ in found], stored))
        last |= dict.fromkeys(needs[turn], turn)
        stored |= {node for node in needs[turn] if node.space < EITHER and cost[node] > _CHEAP}

    buffers = _Buffers(inputs, resources)
    return [
        _Writer(turn, time % 2, last, stored, buffers).write(found, needs[turn])
        for turn, (time, found) in enumerate(passes)
    ]


class _Buffers:
    """Where each stored value is. The lowest free work buffer is taken first, which keeps transforms side by side."""

    def __init__(self, inputs: dict[Node, int], resources: Resources) -> None:
        self.resources = resources
        self.holding: dict[Node, tuple[str, int]] = {node: ("variable", slot) for node, slot in inputs.items()}
        self.unfinished: set[Node] = set()
        self._free: list[int] = []
        self._used = 0

    def take(self, node: Node) -> tuple[str, int]:
        if not self._free:
            self._free, self._used = [self._used], self._used + 1
            self.resources.work = max(self.resources.work, self._used)
        self.holding[node] = "work", heapq.heappop(self._free)
        return self.holding[node]

    def release(self, node: Node) -> None:
        if self.holding[node][0] == "work":
            heapq.heappush(self._free, self.holding.pop(node)[1])


class _Writer:
    """Writes the lines of one pass."""

    def __init__(self, turn: int, space: int, last: dict[Node, int], stored: set[Node], buffers: _Buffers) -> None:
        self._turn, self._space, self._last, self._stored, self._buffers = turn, space, last, stored, buffers
        self._lines: list[Line] = []
        self._at: dict[Node, int] = {}

    def write(self, jobs: list[Job], needs: list[Node]) -> Pass:
        buffers, lines = self._buffers, self._lines
        unrolled = []
        for value, target in jobs:
            self._compute(value)
            if isinstance(target, int):
                for node in needs:  # what the variable held must be read before it is overwritten
                    if buffers.holding.get(node) == ("variable", target):
                        self._compute(node)
                lines.append(Line("store", (self._at[value],), ("variable", target), False))
            elif target.op == "transform":
                lines.append(Line("start", (self._at[value],), buffers.take(target), False))
                buffers.unfinished.add(target)
            elif target.op == "roll":  # after the pass, the machine moves the points from one buffer to another
                unrolled.append(before := replace(target, op="unrolled"))
                lines.append(Line("store", (self._at[value],), buffers.take(before), False))
                lines.append(Line("roll", (), (buffers.holding[before], buffers.take(target), target.data), False))
            else:
                lines.append(Line(target.op, (self._at[value],), buffers.resources.sum(target), target.real))
        for node in unrolled:
            buffers.release(node)
        return Pass(self._space, tuple(lines))

    def _compute(self, value: Node) -> None:
        buffers, resources = self._buffers, self._buffers.resources
        for node in ordered([value], self._at.keys() | buffers.holding.keys() | resources.sums.keys()):
            if node in self._at:
                continue
            later = self._last[node] > self._turn and node in self._stored and node.space != SCALAR
            op, args, data = node.op, node.args, node.data
            if node in buffers.holding:
                op, args, data = "finish" if node in buffers.unfinished else "load", (), buffers.holding[node]
                buffers.unfinished.discard(node)
                if op == "finish" or not later:
                    buffers.release(node)
            elif op in REDUCTIONS:
                op, args, data = "number", (), resources.sum(node)
            elif op == "constant":
                key = (data, self._space)
                op, data = "load", ("constant", resources.constants.setdefault(key, len(resources.constants)))
            elif op == "sum":
                data = tuple(map(resources.scale, data))
            self._at[node] = len(self._lines)
            self._lines.append(Line(op, tuple(self._at[arg] for arg in args), data, node.real, node.space == SCALAR))
            if later and node not in buffers.holding:
                self._lines.append(Line("store", (self._at[node],), buffers.take(node), node.real))
