"""Fuse all that lies between transforms into passes over the data, and give each stored value a buffer.

Take this step, where e is an array:

    f = modes(nodes(c) ** 2)
    new = f + modes(nodes(e * f) ** 2)

1. `grouping` gives each job a time: c feeds a transform at 0, the first square at 1, e·f at 2 and the second square
   at 3. At 4 the variable is assigned. The jobs of one time make one pass.
2. `_lifetimes` finds what each pass needs. Those at 2 and 4 both need f, so the first of them stores it.
3. `_Writer` writes the lines. A buffer is free again after its last use, so f takes the one that it has come from.

    over the modes:
        t0 = load(variable[0])
        t1 = start(t0, work[0])
    over the nodes:
        t0 = finish(work[0])
        t1 = multiply(t0, t0)
        t2 = start(t1, work[0])
    over the modes:
        t0 = load(constant[0])
        t1 = finish(work[0])
        t2 = store(t1, work[0])
        t3 = multiply(t0, t1)
        t4 = start(t3, work[1])
    over the nodes:
        t0 = finish(work[1])
        t1 = multiply(t0, t0)
        t2 = start(t1, work[1])
    over the modes:
        t0 = load(work[0])
        t1 = finish(work[1])
        t2 = numbers[4] * t0 + numbers[6] * t1
        t3 = abs2(t2)
        t4 = total(t3, numbers[8])
        t5 = store(t2, variable[0])

The factors in the last sum are the transforms' normalisations. The total is for the check of divergence.
"""

import heapq
from collections.abc import Container
from dataclasses import replace
from typing import Any

from lrix._engine.algebra.graph import EITHER, REDUCTIONS, SCALAR, Node, ordered
from lrix._engine.fusing.grouping import BETWEEN, Group, by_time, separate
from lrix._engine.fusing.passes import Buffer, Line, Pass, Resources

_CHEAP = 3  # so many operations on variables and constants are done again in a later pass, rather than stored


def schedule(
    inputs: dict[Node, int],
    outputs: dict[int, Node],
    sums: list[Node],
    resources: Resources,
    nodal: Container[int] = (),
) -> list[Pass]:
    """Passes that read the variables `inputs`, assign the variables `outputs`, and compute the reductions `sums`.

    The variables in `nodal` hold values at the nodes, and the others coefficients.
    """
    groups = by_time(inputs, outputs, sums, nodal)
    if resources.components > 1:
        groups = separate(groups, inputs)
    needs, kept = _lifetimes(groups, inputs, ordered([*outputs.values(), *sums], inputs))
    buffers = _Buffers(inputs, resources)
    return [_Writer(group, needs[group], kept[group], buffers).write() for group in groups]


def _dear(nodes: list[Node], inputs: dict[Node, int]) -> set[Node]:
    """The fields that had better be stored than computed again."""
    cost: dict[Node, int] = {}
    for node in nodes:
        if node in inputs or not node.args:
            cost[node] = 0
        elif node.op in BETWEEN:
            cost[node] = _CHEAP + 1
        else:
            cost[node] = 1 + sum(cost[arg] for arg in node.args if arg.space < EITHER)
    return {node for node in nodes if node.space < EITHER and cost[node] > _CHEAP}


def _lifetimes(
    groups: list[Group], inputs: dict[Node, int], nodes: list[Node]
) -> tuple[dict[Group, list[Node]], dict[Group, set[Node]]]:
    """For each pass, the values that it needs, and those of them that it must leave in a buffer for a later one."""
    dear = _dear(nodes, inputs)
    stored = {node for node in nodes if node.op in BETWEEN} | set(inputs)
    needs: dict[Group, list[Node]] = {}
    for group in groups:  # a value is computed by the first pass that needs it
        needs[group] = ordered([job.value for job in group.jobs], stored)
        stored |= dear.intersection(needs[group])
    last = {node: group for group in groups for node in needs[group]}
    fields = {node for node in stored if node.space != SCALAR}
    return needs, {group: {x for x in fields.intersection(needs[group]) if last[x] is not group} for group in groups}


class _Buffers:
    """Where each stored value is. The lowest free work buffer is taken first, which keeps transforms side by side."""

    def __init__(self, inputs: dict[Node, int], resources: Resources) -> None:
        self.resources = resources
        self.holding: dict[Node, Buffer] = {node: ("variable", slot) for node, slot in inputs.items()}
        self.unfinished: set[Node] = set()  # transforms that lack their last butterflies
        self._free: list[int] = []
        self._used = 0

    def take(self, node: Node) -> Buffer:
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

    def __init__(self, group: Group, needs: list[Node], kept: set[Node], buffers: _Buffers) -> None:
        self._group, self._needs, self._kept, self._buffers = group, needs, kept, buffers
        self._lines: list[Line] = []
        self._at: dict[Node, int] = {}  # the line that has each value
        self._unrolled: list[Node] = []

    def write(self) -> Pass:
        for value, target in self._group.jobs:
            self._compute(value)
            if isinstance(target, int):
                self._assign(value, ("variable", target))
            else:
                self._feed(value, target)
        for node in self._unrolled:
            self._buffers.release(node)
        return Pass(self._group.space, tuple(self._lines))

    def _hand_over(self, op: str, value: Node, place: Any, real: bool = False) -> None:
        self._lines.append(Line(op, (self._at[value],), place, real))

    def _assign(self, value: Node, variable: Buffer) -> None:
        for node in self._needs:  # what the variable held must be read before it is overwritten
            if self._buffers.holding.get(node) == variable:
                self._compute(node)
        self._hand_over("store", value, variable)

    def _feed(self, value: Node, target: Node) -> None:
        buffers = self._buffers
        if target.op == "transform":
            self._hand_over("start", value, buffers.take(target))
            buffers.unfinished.add(target)
        elif target.op == "roll":  # after the pass, the machine moves the points from one buffer to another
            self._unrolled.append(before := replace(target, op="unrolled"))
            self._hand_over("store", value, buffers.take(before))
            self._lines.append(Line("roll", (), (buffers.holding[before], buffers.take(target), target.data), False))
        else:
            self._hand_over(target.op, value, buffers.resources.sum(target), target.real)

    def _compute(self, value: Node) -> None:
        """Write the lines that a value still lacks."""
        buffers = self._buffers
        for node in ordered([value], self._at.keys() | buffers.holding.keys() | buffers.resources.sums.keys()):
            if node not in self._at:
                op, args, data = self._fetching(node) if node in buffers.holding else self._making(node)
                self._at[node] = len(self._lines)
                self._lines.append(Line(op, args, data, node.real, node.space == SCALAR))
                if node in self._kept and node not in buffers.holding:
                    self._hand_over("store", node, buffers.take(node), node.real)

    def _fetching(self, node: Node) -> tuple[str, tuple[int, ...], Any]:
        buffers = self._buffers
        op, buffer = "finish" if node in buffers.unfinished else "load", buffers.holding[node]
        buffers.unfinished.discard(node)
        if op == "finish" or node not in self._kept:
            buffers.release(node)
        return op, (), buffer

    def _making(self, node: Node) -> tuple[str, tuple[int, ...], Any]:
        resources = self._buffers.resources
        if node.op in REDUCTIONS:  # an earlier pass has left it among the numbers
            return "number", (), resources.sum(node)
        if node.op == "constant":
            return "load", (), resources.constant(node.data, self._group.space)
        data = tuple(map(resources.scale, node.data)) if node.op == "sum" else node.data
        return node.op, tuple(self._at[arg] for arg in node.args), data
