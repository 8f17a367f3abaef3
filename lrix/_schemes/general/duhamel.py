"""Low-regularity integrators for any equation that gives Q(v) = ∫₀^τ e^{−sL} N(e^{sL}v) ds."""

from collections.abc import Callable

from lrix._equations.operators import fixed_point
from lrix._schemes.registry import OWN, PAPER
from lrix._schemes.step import Modes, Step
from lrix._schemes.symmetrising import two_step
from lrix._schemes.writing import scheme

MIDPOINT = "Maierhofer and Schratz, arXiv:2205.05024"


@scheme(order=1, needs="duhamel", source="Hofmanová and Schratz (2017); Ostermann and Schratz (2018)")
def lri1(c: Modes, step: Step) -> Modes:
    return step.flow() * (c + step.duhamel(c))


two_step("slri1", lri1, f"{OWN}, by the recipe of {PAPER}")


@scheme(order=2, needs="duhamel", source=f"{OWN}, the explicit form of imlri2")
def mlri2(c: Modes, step: Step) -> Modes:
    return step.flow() * (c + step.duhamel(c + step.duhamel(c) / 2))


two_step("dmlri2", mlri2, OWN, detune=True)


def implicit_midpoint(c: Modes, step: Step, q: Callable[[Modes], Modes]) -> Modes:
    """Ew, where w = v + Q((v + w)/2)."""
    return step.flow() * fixed_point(lambda w: c + q((c + w) / 2), c)


@scheme(order=2, symmetric=True, needs="duhamel", source=MIDPOINT)
def imlri2(c: Modes, step: Step) -> Modes:
    return implicit_midpoint(c, step, step.duhamel)
