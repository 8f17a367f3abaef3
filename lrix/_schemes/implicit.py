"""The implicit symmetric low-regularity integrators. Each gives the equation that w = uⁿ⁺¹ solves."""

from lrix._schemes.phi import phi1
from lrix._schemes.registry import scheme
from lrix._schemes.scheme import Equation
from lrix._schemes.second_order import at_end, at_start
from lrix._schemes.step import Modes, Step, interaction


@scheme(order=2, symmetric=True, takes_potential=False, source="Alama Bronsard (2024)")
def imslri1(c: Modes, step: Step) -> Equation:
    """Half a step of lri1, and then its adjoint."""
    a = 0.5j * step.tau
    kick = -a * (step.e * interaction(c, phi1, step / 2))
    known = step.e * c + kick
    return Equation(lambda w: known - a * interaction(w, phi1, -step / 2), estimate=known + kick)


@scheme(order=2, symmetric=True, takes_potential=False, source="(4.18) of arXiv:2305.16737")
def imslri2(c: Modes, step: Step) -> Equation:
    """The terms of lri2, at the midpoint of the twisted solution."""
    e, a, free = step.e, 1j * step.tau, step.e * c

    def update(w: Modes) -> Modes:
        middle = (free + w) / 2
        return free - a * (e * interaction(e.conj() * middle, at_start, step) + interaction(middle, at_end, step))

    return Equation(update, estimate=free)
