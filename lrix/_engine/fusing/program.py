"""From a formula to its program: the passes before, within and after its fixed-point iteration, if it has one."""

from dataclasses import dataclass

import numpy as np

from lrix._engine.algebra.graph import EITHER, NODES, REDUCTIONS, TOLERANCE, UNIT, Graph, Loop, Node, Term, ordered
from lrix._engine.algebra.simplify import simplify
from lrix._engine.fusing.passes import Pass, Resources
from lrix._engine.fusing.schedule import schedule
from lrix._engine.tracing.formula import SINGLE, Form, Formula, new_state, variables


@dataclass
class Program:
    """A step, ready to be written as code.

    Attributes:
        blocks: The passes before, within and after the iteration.
        swaps: Of variables, at the end. A field that is only handed on is not copied.
        fields: The count of the first variables, which hold the state, level by level.
        tests: The numbers that add up to Σ|solution|², and to an iteration's Σ|change|², Σ|scale|² and Σ|iterate|².
        rounds: The most that the iteration may take.
        real: Whether every field stays real, so that half its modes tell the others.
    """

    blocks: list[list[Pass]]
    swaps: list[tuple[int, int]]
    fields: int
    variables: int
    tests: list[list[int]]
    rounds: int
    resources: Resources
    arrays: list[np.ndarray]
    real: bool

    def __str__(self) -> str:
        """The passes, one operation to a line."""
        notes = zip(self.blocks, ("", ", until it settles", ""), strict=True)
        return "\n".join(one.spelled(note) for block, note in notes for one in block)


def build(formula: Formula, inputs: int, shape: tuple[int, ...], form: Form = SINGLE) -> Program:
    """The program of a formula that takes so many levels."""
    graph, resources = Graph(shape, len(form.real)), Resources(len(form.real))
    state, loop = _simplified(graph, new_state(graph, formula, inputs, form))
    known = {node: i for i, node in enumerate(variables(graph, inputs, form))}
    fields = max(len(known), len(state))
    handed_on = {i: known[node] for i, node in enumerate(state) if node in known and node not in state[:i]}
    masses = [_squares(graph, Term(UNIT, node)) for node in state[: len(form.real)]]
    blocks, tests = _iteration(graph, loop, state, known, fields, resources) if loop else ([[], []], [[], [], []])

    free = (slot for slot in range(fields) if slot not in handed_on.values())
    places = [handed_on[i] if i in handed_on else next(free) for i in range(len(state))]
    assigned = {places[i]: node for i, node in enumerate(state) if i not in handed_on}
    blocks.append(schedule(known, assigned, masses, resources))

    used = ordered([*state, *(loop.guesses + loop.updates if loop else []), *resources.sums])
    return Program(
        blocks,
        _swaps(places),
        fields,
        max(fields, *(slot + 1 for slot in known.values())),
        [list(map(resources.sum, test)) for test in (masses, *tests)],
        loop.rounds if loop else 0,
        resources,
        graph.arrays,
        all(form.real) and all(node.symmetry == 1 for node in state) and all(map(_needs_half, used)),
    )


def _simplified(graph: Graph, state: list[Node]) -> tuple[list[Node], Loop | None]:
    if not (loop := graph.loop):
        return simplify(graph, state), None
    roots = iter(simplify(graph, [*state, *loop.guesses, *loop.updates, loop.size]))
    state, guesses, updates = ([next(roots) for _ in old] for old in (state, loop.guesses, loop.updates))
    return state, loop._replace(guesses=guesses, updates=updates, size=next(roots))


def _squares(graph: Graph, *terms: Term) -> Node:
    return graph.apply("total", graph.abs2(graph.add(terms))).node


def _iteration(
    graph: Graph, loop: Loop, state: list[Node], known: dict[Node, int], first: int, resources: Resources
) -> tuple[list[list[Pass]], list[list[Node]]]:
    """The passes before and within it, and its tests. `known` gains the variables that it takes, from `first` on."""
    size = loop.size if loop.size.op in REDUCTIONS else graph.apply("largest", Term(UNIT, loop.size)).node
    carried = [x for x in _invariants(loop.updates + state, {*loop.unknowns, *loop.solutions}) if x not in known]
    slots = {node: slot for slot, node in enumerate(loop.unknowns + carried, first)}
    nodal = {slot for node, slot in slots.items() if node.space == NODES}
    pairs = zip(loop.updates, loop.unknowns, strict=True)
    changes = [_squares(graph, Term(UNIT, new), Term(-UNIT, old)) for new, old in pairs]
    iterates = [_squares(graph, Term(UNIT, new)) for new in loop.updates]
    before = schedule(known, dict(enumerate(loop.guesses + carried, first)), [size], resources, nodal)
    within = schedule(known | slots, dict(enumerate(loop.updates, first)), changes + iterates, resources, nodal)
    known |= slots | {node: slot for slot, node in enumerate(loop.solutions, first)}
    resources.numbers[TOLERANCE] = loop.tol * loop.tol
    return [before, within], [changes, [size], iterates]


def _swaps(places: list[int]) -> list[tuple[int, int]]:
    """Those that bring field i from the variable `places[i]` to the variable i."""
    swaps = []
    for i in range(len(places)):
        if (j := places[i]) != i:
            swaps.append((i, j))
            places = [{i: j, j: i}.get(slot, slot) for slot in places]
    return swaps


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
