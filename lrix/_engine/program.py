"""From a formula to its program: the passes before, within and after its fixed-point iteration, if it has one."""

from dataclasses import dataclass

import numpy as np

from lrix._engine.formula import SINGLE, Form, Formula, new_state, variables
from lrix._engine.graph import EITHER, NODES, REDUCTIONS, TOLERANCE, UNIT, Graph, Node, Term, ordered
from lrix._engine.schedule import Line, Pass, Resources, schedule
from lrix._engine.simplify import simplify


@dataclass
class Program:
    blocks: list[list[Pass]]  # before, within and after the iteration
    swaps: list[tuple[int, int]]  # of variables, at the end: a field that is only handed on is not copied
    fields: int  # the variables that hold the state, level by level
    variables: int
    tests: list[
        list[int]
    ]  # the numbers that add up to Σ|solution|², and an iteration's Σ|change|², Σ|scale|² and Σ|iterate|²
    rounds: int
    resources: Resources
    arrays: list[np.ndarray]
    real: bool  # whether half the modes of every field tell the others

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
    if line.op == "roll":
        return "roll({}[{}], {}[{}], {})".format(*line.data[0], *line.data[1], line.data[2])
    data = "{}[{}]".format(*line.data) if isinstance(line.data, tuple) else line.data
    return (
        f"{line.op}({', '.join(args + [f'numbers[{data}]' if isinstance(data, int) else data] * (data is not None))})"
    )


def _squares(graph: Graph, *terms: Term) -> Node:
    return graph.apply("total", graph.abs2(graph.add(terms))).node


def build(formula: Formula, inputs: int, shape: tuple[int, ...], form: Form = SINGLE) -> Program:
    """The program of a formula that takes so many levels."""
    graph, resources = Graph(shape, len(form.real)), Resources(len(form.real))
    state, loop = new_state(graph, formula, inputs, form), graph.loop
    simplified = simplify(graph, state + ([*loop.guesses, *loop.updates, loop.size] if loop else []))
    roots = iter(simplified)
    state = [next(roots) for _ in state]
    known = {node: i for i, node in enumerate(variables(graph, inputs, form))}
    fields = count = max(len(known), len(state))
    masses = [_squares(graph, Term(UNIT, node)) for node in state[: len(form.real)]]
    tests = [masses, [], [], []]
    blocks: list[list[Pass]] = [[], []]
    handed_on = {i: known[node] for i, node in enumerate(state) if node in known and node not in state[:i]}
    if loop:
        guesses, updates = ([next(roots) for _ in loop.unknowns] for _ in range(2))
        size = next(roots)
        size = size if size.op in REDUCTIONS else graph.apply("largest", Term(UNIT, size)).node
        carried = [x for x in _invariants(updates + state, {*loop.unknowns, *loop.solutions}) if x not in known]
        slots = {node: fields + i for i, node in enumerate(loop.unknowns + carried)}
        nodal = {slot for node, slot in slots.items() if node.space == NODES}
        changes = [_squares(graph, Term(UNIT, a), Term(-UNIT, b)) for a, b in zip(updates, loop.unknowns, strict=True)]
        iterates = [_squares(graph, Term(UNIT, new)) for new in updates]
        tests[1:] = changes, [size], iterates
        blocks[0] = schedule(known, dict(enumerate(guesses + carried, fields)), [size], resources, nodal)
        blocks[1] = schedule(known | slots, dict(enumerate(updates, fields)), changes + iterates, resources, nodal)
        known |= slots | {node: fields + i for i, node in enumerate(loop.solutions)}
        count += len(slots)
        resources.numbers[TOLERANCE] = loop.tol * loop.tol
    free = (slot for slot in range(fields) if slot not in handed_on.values())
    place = [handed_on[i] if i in handed_on else next(free) for i in range(len(state))]
    blocks.append(schedule(known, {place[i]: x for i, x in enumerate(state) if i not in handed_on}, masses, resources))
    swaps = []
    for i in range(len(place)):
        if (j := place[i]) != i:
            swaps.append((i, j))
            place = [{i: j, j: i}.get(slot, slot) for slot in place]
    rounds = loop.rounds if loop else 0
    places = [list(map(resources.sum, test)) for test in tests]
    real = all(form.real) and all(node.symmetry == 1 for node in state)
    real = real and all(map(_needs_half, ordered([*simplified, *resources.sums])))
    return Program(blocks, swaps, fields, count, places, rounds, resources, graph.arrays, real)


def _needs_half(node: Node) -> bool:
    """Whether an operation can do without the modes that a real field's layout drops. Any pointwise one can."""
    if node.op == "transform":
        return node.real if node.space == NODES else node.args[0].real
    if node.op in REDUCTIONS:
        return node.args[0].space == NODES or node.args[0].symmetry == 1
    return node.op != "roll" or node.space == NODES


def _invariants(roots: list[Node], changing: set[Node]) -> list[Node]:
    """The outermost fields under `roots` that do not depend on what is `changing`."""
    fixed = set()
    for node in ordered(roots):
        if node in changing or not changing.isdisjoint(node.args):
            changing.add(node)
        elif node.space < EITHER:
            fixed.add(node)
    return [node for node in ordered(roots, fixed) if node in fixed]


def count_transforms(formula: Formula, inputs: int, shape: tuple[int, ...], form: Form = SINGLE) -> tuple[int, int]:
    """The transforms in a step, and the further ones in each round of its iteration."""
    counts = [
        sum(line.op == "start" for _, lines in block for line in lines)
        for block in build(formula, inputs, shape, form).blocks
    ]
    return counts[0] + counts[2], counts[1]
