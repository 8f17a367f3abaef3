"""Fixed-point iteration, on ordinary arrays and on traced ones, by one rule."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from lrix._engine.algebra.graph import (
    EITHER,
    MODES,
    NODES,
    UNIT,
    Graph,
    Loop,
    Node,
    Term,
    UntraceableError,
    common_space,
)
from lrix._engine.tracing.primitives import space_of
from lrix._engine.tracing.stack import Stack, lift, nodes_of, parts
from lrix._engine.tracing.traced import Traced


class NotConvergedError(Exception):
    """A fixed-point iteration on ordinary arrays has not settled."""


def _squares(x: Any) -> Any:
    return np.sum(abs(x) ** 2)


def fixed_point(update: Callable[[Any], Any], guess: Any, scale: Any, tol: float, rounds: int) -> Any:
    """Repeat w ← update(w), at most `rounds` times, until ‖change‖ ≤ tol·max(‖scale‖, ‖w‖/2)."""
    w = guess
    for _ in range(rounds):
        if traced := [x for x in (w, scale) if isinstance(x, Traced)]:
            return _traced(traced[0].graph, update, guess, scale, tol, rounds)
        old, w = w, update(np.copy(w))
        if isinstance(w, Traced):
            return _traced(w.graph, update, guess, scale, tol, rounds)
        w = np.copy(w)  # `update` may return an array that it writes to again
        with np.errstate(all="ignore"):
            change, allowed = _squares(w - old), tol * tol * max(_squares(scale), _squares(w) / 4)
            if not change + allowed < np.inf:
                break
        if change <= allowed:
            return w
    raise NotConvergedError


class _Kind(NamedTuple):
    """What holds for one component of every iterate."""

    space: int
    real: bool
    symmetry: int

    def widened(self, node: Node) -> "_Kind":
        space = common_space([self.space, node.space])
        return _Kind(space, self.real and node.real, self.symmetry if self.symmetry == node.symmetry else 0)


def _traced(graph: Graph, update: Callable[[Any], Any], guess: Any, scale: Any, tol: float, rounds: int) -> Traced:
    """The unknown is taken to be of the guess's kind, and the update is traced again until it keeps that kind."""
    guess = lift(graph, guess)
    if parts(guess)[0].shape != graph.shape:
        raise UntraceableError(f"it iterates on an array of shape {guess.shape}, where only whole fields compile")
    starts, dtype = nodes_of(guess), guess.dtype
    kinds = [_Kind(min(node.space, EITHER), node.real, node.symmetry) for node in starts]
    size = graph.plain(lift(graph, _squares(scale)).term)
    usual = NODES if NODES in (space_of(scale), space_of(guess)) else MODES

    def variables(name: str) -> Traced:
        terms = [Term(UNIT, graph.variable((name, i), *kind)) for i, kind in enumerate(kinds)]
        fields = [Traced(graph, term, graph.shape, dtype) for term in terms]
        return Stack(fields) if isinstance(guess, Stack) else fields[0]

    while True:
        new = np.broadcast_to(lift(graph, update(variables("unknown"))), guess.shape)
        wider = [kind.widened(node) for kind, node in zip(kinds, nodes_of(new), strict=True)]
        if wider == kinds:  # nothing tells where the others lie
            space = common_space(kind.space for kind in kinds)
            wider = [kind._replace(space=space if space < EITHER else usual) for kind in kinds]
        if wider == kinds and np.can_cast(new.dtype, dtype):
            break
        kinds, dtype = wider, np.result_type(dtype, new.dtype)
    if graph.loop:
        raise UntraceableError("a step can hold one fixed-point iteration")
    solution = variables("solution")
    graph.loop = Loop(starts, nodes_of(variables("unknown")), nodes_of(new), nodes_of(solution), size, tol, rounds)
    return solution
