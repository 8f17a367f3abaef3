"""From a formula to its program: the passes before, within and after its fixed-point iteration, if it has one."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from lrix._engine.graph import MODES, NODES, UNIT, Graph, Node, Term, UntraceableError, ordered
from lrix._engine.schedule import Line, Pass, Resources, schedule
from lrix._engine.simplify import simplify
from lrix._engine.trace import field, term_of

# A formula maps the fields of a state, as Fourier coefficients, to those one step later. The first is the solution.
Formula = Callable[..., Sequence[Any]]


@dataclass
class Program:
    blocks: list[list[Pass]]  # before, within and after the iteration
    swaps: list[tuple[int, int]]  # of variables, at the end: a field that is only handed on is not copied
    levels: int  # the variables that hold the state
    variables: int
    tests: tuple[int, int, int]  # among the numbers: Σ|solution|², and Σ|change|² and its limit in an iteration
    rounds: int
    resources: Resources
    arrays: list[np.ndarray]

    def __str__(self) -> str:
        """The passes, one operation to a line."""
        text = []
        for block, note in zip(self.blocks, ("", ", until it settles", ""), strict=True):
            for space, lines in block:
                text.append(f"over the {'nodes' if space == NODES else 'modes'}{note}:")
                text += [f"    t{i} = {_spelled(line)}" for i, line in enumerate(lines)]
        return "\n".join(text)


def _spelled(line: Line) -> str:
    args = [f"t{arg}" for arg in line.args]
    if line.op == "sum":
        signs = [f"{kind} " if kind in "+-" else f"+ numbers[{at}] * " for kind, at in line.data]
        return " ".join(sign + arg for sign, arg in zip(signs, args, strict=True)).removeprefix("+ ")
    data = "{}[{}]".format(*line.data) if isinstance(line.data, tuple) else line.data
    return (
        f"{line.op}({', '.join(args + [f'numbers[{data}]' if isinstance(data, int) else data] * (data is not None))})"
    )


def _traced(formula: Formula, fields: int, shape: tuple[int, ...]) -> tuple[Graph, list[Node], list[Node]]:
    """The graph, the new state, and the guess, update and limit of the iteration."""
    graph = Graph(shape)
    state = [graph.plain(term_of(graph, x)) for x in formula(*(field(graph, i) for i in range(fields)))]
    if any(node.space == NODES for node in state):
        raise UntraceableError("it returns Fourier coefficients, where the values at the nodes are expected")
    roots = simplify(graph, state + ([graph.loop[0], graph.loop[2], graph.loop[3]] if graph.loop else []))
    return graph, roots[: len(state)], roots[len(state) :]


def _squares(graph: Graph, *terms: Term) -> Node:
    return graph.apply("total", graph.abs2(graph.add(terms))).node


def build(formula: Formula, fields: int, shape: tuple[int, ...]) -> Program:
    """The program of a formula that takes so many fields of this shape."""
    graph, state, loop = _traced(formula, fields, shape)
    resources, inputs = Resources(), {graph.variable(i).node: i for i in range(fields)}
    levels = variables = max(fields, len(state))
    mass = _squares(graph, Term(UNIT, state[0]))
    tests = [mass] * 3
    blocks: list[list[Pass]] = [[], []]
    handed_on = {i: inputs[node] for i, node in enumerate(state) if node in inputs and node not in state[:i]}
    if graph.loop:
        guess, update, limit = loop
        unknown, solution = graph.loop[1], graph.variable("solution").node
        carried = [node for node in _invariants([update, *state], {unknown, solution}) if node not in inputs]
        slots = {node: levels + 1 + i for i, node in enumerate(carried)}
        variables += 1 + len(slots)
        tests[1:] = _squares(graph, Term(UNIT, update), Term(-UNIT, unknown)), limit
        blocks[0] = schedule(inputs, {levels: guess} | {slot: node for node, slot in slots.items()}, [limit], resources)
        blocks[1] = schedule(inputs | slots | {unknown: levels}, {levels: update}, tests[1:2], resources)
        inputs |= slots | {solution: levels}
    free = (slot for slot in range(levels) if slot not in handed_on.values())
    place = [handed_on[i] if i in handed_on else next(free) for i in range(len(state))]
    blocks.append(schedule(inputs, {place[i]: x for i, x in enumerate(state) if i not in handed_on}, [mass], resources))
    swaps = []
    for i in range(len(place)):
        if (j := place[i]) != i:
            swaps.append((i, j))
            place = [{i: j, j: i}.get(slot, slot) for slot in place]
    total, change, most = map(resources.sum, tests)
    rounds = graph.loop[4] if graph.loop else 0
    return Program(blocks, swaps, levels, variables, (total, change, most), rounds, resources, graph.arrays)


def _invariants(roots: list[Node], changing: set[Node]) -> list[Node]:
    """The outermost fields of modes under `roots` that do not depend on what is `changing`."""
    fixed = set()
    for node in ordered(roots):
        if node in changing or not changing.isdisjoint(node.args):
            changing.add(node)
        elif node.space == MODES:
            fixed.add(node)
    return [node for node in ordered(roots, fixed) if node in fixed]


def count_transforms(formula: Formula, fields: int, shape: tuple[int, ...]) -> tuple[int, int]:
    """The transforms in a step, and the further ones in each round of its iteration."""
    counts = [
        sum(line.op == "start" for _, lines in block for line in lines)
        for block in build(formula, fields, shape).blocks
    ]
    return counts[0] + counts[2], counts[1]
