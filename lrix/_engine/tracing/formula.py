"""Calling a formula on stand-ins for its state."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from lrix._engine.algebra.graph import MODES, NODES, UNIT, Graph, Node, Term, UntraceableError
from lrix._engine.tracing.stack import Stack, lift, nodes_of
from lrix._engine.tracing.traced import Traced

# A formula maps the levels of a state, as Fourier coefficients, to those one step later. The first is the solution.
Formula = Callable[..., Sequence[Any]]


class Form(NamedTuple):
    """One level of a state."""

    real: tuple[bool, ...] = (False,)  # for each component, whether it is real at the nodes, in every level
    stacked: bool = False  # whether it has a leading axis of components

    def shape(self, points: tuple[int, ...]) -> tuple[int, ...]:
        if not self.stacked and len(self.real) != 1:
            raise ValueError("several components must be stacked")
        return (len(self.real), *points) if self.stacked else points


SINGLE = Form()


def variables(graph: Graph, inputs: int, form: Form) -> list[Node]:
    """The fields of a state, level by level."""
    return [graph.variable(i, MODES, False, int(real)) for i, real in enumerate(form.real * inputs)]


def _call(graph: Graph, formula: Formula, inputs: int, form: Form) -> Any:
    fields = [Traced(graph, Term(UNIT, node), graph.shape, complex) for node in variables(graph, inputs, form)]
    count = len(form.real)
    graph.loop = None
    return formula(*([Stack(fields[i : i + count]) for i in range(0, len(fields), count)] if form.stacked else fields))


def trace(formula: Callable[..., Any], inputs: int, shape: tuple[int, ...], form: Form = SINGLE) -> Any:
    """What a formula returns, given so many traced levels."""
    graph = Graph(shape, len(form.real))
    with graph.overwritten:
        return _call(graph, formula, inputs, form)


def new_state(graph: Graph, formula: Formula, inputs: int, form: Form) -> list[Node]:
    """The fields one step later, level by level."""
    shape = form.shape(graph.shape)

    def outcome() -> Any:
        levels = [lift(graph, x) for x in _call(graph, formula, inputs, form)]
        if any(x.graph is not graph for x in levels):
            raise UntraceableError("it returns a field that it has kept from an earlier call")
        return [node for x in levels for node in nodes_of(np.broadcast_to(x, shape))], graph.loop

    state, graph.loop = graph.overwritten.checked(outcome)
    if any(node.space == NODES for node in state):
        raise UntraceableError("it returns Fourier coefficients, where the values at the nodes are expected")
    return state
