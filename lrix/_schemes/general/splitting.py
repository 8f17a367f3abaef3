"""Splittings: the linear flow and the nonlinear one, each exact, in turn."""

from collections.abc import Sequence
from itertools import accumulate

from lrix._schemes.step import Modes, Step
from lrix._schemes.writing import scheme


def _alternate(c: Modes, linear: Sequence[float], nonlinear: Sequence[float], step: Step) -> Modes:
    """The linear flow comes first and last, and carries the time with it."""
    for a, b, reached in zip(linear, nonlinear, accumulate(linear), strict=False):
        c = step.nonlinear_flow(step.flow(a) * c, b, at=reached)
    return step.flow(linear[-1]) * c


@scheme(order=1, needs="flow", source="classical")
def lie(c: Modes, step: Step) -> Modes:
    return step.flow() * step.nonlinear_flow(c)


@scheme(order=2, symmetric=True, needs="flow", source="classical")
def strang(c: Modes, step: Step) -> Modes:
    return _alternate(c, [0.5, 0.5], [1], step)


@scheme(order=4, symmetric=True, needs=("flow", "dispersive"), source="Yoshida (1990)")
def yoshida4(c: Modes, step: Step) -> Modes:
    g = 1 / (2 - 2 ** (1 / 3))
    return _alternate(c, [g / 2, (1 - g) / 2, (1 - g) / 2, g / 2], [g, 1 - 2 * g, g], step)


@scheme(order=4, symmetric=True, needs=("flow", "dispersive"), source="Blanes and Moan (2002), S6")
def bm4(c: Modes, step: Step) -> Modes:
    a = [0.0792036964311957, 0.353172906049774, -0.0420650803577195]
    b = [0.209515106613362, -0.143851773179818]
    b.append(0.5 - sum(b))
    return _alternate(c, [*a, 1 - 2 * sum(a), *a[::-1]], b + b[::-1], step)
