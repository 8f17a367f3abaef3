"""What formulas use besides NumPy. Each works on ordinary arrays and on traced ones."""

from collections.abc import Callable
from typing import Any

import numpy as np
import scipy.fft

from lrix._engine import functions  # noqa: F401 (it teaches traced arrays NumPy's functions)
from lrix._engine.graph import SCALAR, UNIT, Term, UntraceableError
from lrix._engine.trace import Traced, field, term_of


class NotConvergedError(Exception):
    """A fixed-point iteration on ordinary arrays has not settled."""


def modes(v: Any) -> Any:
    """The Fourier coefficients of the values at the nodes."""
    return (np if isinstance(v, Traced) else scipy).fft.fftn(v, norm="forward")


def nodes(c: Any) -> Any:
    """The values at the nodes, from the Fourier coefficients."""
    return (np if isinstance(c, Traced) else scipy).fft.ifftn(c, norm="forward")


def own_number(c: Traced) -> Traced:
    """The real number in which members of a batch may differ, so that one machine serves them all."""
    return Traced(c.graph, Term(UNIT, c.graph.node("number", data=0, space=SCALAR, real=True)), (), float)


def unfold(array: np.ndarray, shape: tuple[int, ...]) -> np.ndarray:
    """An array broadcast to `shape`. Along an axis where it has n // 2 + 1 of n points, it is even in FFT order.

    A traced field takes such an array as it is. In 3D that saves seven eighths of the work on multipliers.
    """
    for axis, (m, n) in enumerate(zip(array.shape, shape, strict=True)):
        if m not in (1, n):
            array = array.take(np.minimum(np.arange(n), n - np.arange(n)), axis)
    return np.broadcast_to(array, shape)


def fixed_point(update: Callable[[Any], Any], guess: Any, allowed: Any, rounds: int) -> Any:
    """Repeat w ← update(w), at most `rounds` times, until it moves w by no more than the length of `allowed`."""
    limit = np.sum(abs(allowed) ** 2)
    if isinstance(guess, Traced):
        graph = guess.graph
        if graph.loop:
            raise UntraceableError("a step can hold one fixed-point iteration")
        unknown = field(graph, "unknown")
        start, w, new, most = (graph.plain(term_of(graph, x)) for x in (guess, unknown, update(unknown), limit))
        graph.loop = start, w, new, most, rounds
        return field(graph, "solution")
    for _ in range(rounds):
        old, guess = guess, update(guess)
        if np.sum(abs(guess - old) ** 2) <= limit:
            return guess
    raise NotConvergedError
