"""Splittings: the linear flow and the nonlinear one, each exact, in turn."""

from collections.abc import Sequence

import numpy as np

from lrix._engine import modes, nodes
from lrix._schemes.registry import scheme
from lrix._schemes.step import Modes, Step


def _nonlinear(c: Modes, fraction: float, step: Step) -> Modes:
    v, a = nodes(c), -1j * fraction * step.tau
    v = np.exp(a * step.mu * abs(v) ** (2 * step.power)) * v
    return modes(v if step.potential is None else np.exp(a * step.potential) * v)


def _alternate(c: Modes, linear: Sequence[float], nonlinear: Sequence[float], step: Step) -> Modes:
    """The linear flow comes first and last."""
    for a, b in zip(linear, nonlinear, strict=False):
        c = _nonlinear(step.flow(a) * c, b, step)
    return step.flow(linear[-1]) * c


@scheme(order=1, any_power=True, source="classical")
def lie(c: Modes, step: Step) -> Modes:
    return step.e * _nonlinear(c, 1, step)


@scheme(order=2, symmetric=True, any_power=True, source="classical")
def strang(c: Modes, step: Step) -> Modes:
    return _alternate(c, [0.5, 0.5], [1], step)


@scheme(order=4, symmetric=True, any_power=True, source="Yoshida (1990)")
def yoshida4(c: Modes, step: Step) -> Modes:
    g = 1 / (2 - 2 ** (1 / 3))
    return _alternate(c, [g / 2, (1 - g) / 2, (1 - g) / 2, g / 2], [g, 1 - 2 * g, g], step)


@scheme(order=4, symmetric=True, any_power=True, source="Blanes and Moan (2002), S6")
def bm4(c: Modes, step: Step) -> Modes:
    a = [0.0792036964311957, 0.353172906049774, -0.0420650803577195]
    b = [0.209515106613362, -0.143851773179818]
    b.append(0.5 - sum(b))
    return _alternate(c, [*a, 1 - 2 * sum(a), *a[::-1]], b + b[::-1], step)
