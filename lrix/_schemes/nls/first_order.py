"""The first-order low-regularity integrator, with and without the resonance correction, and their symmetrisations."""

from lrix._equations.phi import phi1
from lrix._schemes.nls.terms import corrected, cubic_scheme, even, interaction
from lrix._schemes.registry import OWN, PAPER
from lrix._schemes.step import Modes, Step
from lrix._schemes.writing import scheme


@scheme(order=1, equation="nls", source="Ostermann and Schratz (2018)")
def lri1(c: Modes, step: Step) -> Modes:
    return step.flow() * (c - 1j * step.tau * interaction(c, phi1, step))


@scheme(base=lri1, source=PAPER)
def slri1(c: Modes, old: Modes, step: Step) -> Modes:
    e = step.flow()
    return e * (e * old - 1j * step.tau * interaction(c, even(phi1), step))


@cubic_scheme(order=1, source="Feng, Maierhofer and Schratz, arXiv:2302.00383")
def nrlri1(c: Modes, step: Step) -> Modes:
    return step.flow() * (c - 1j * step.tau * corrected(c, phi1, step))


@scheme(base=nrlri1, source=OWN)
def snrlri1(c: Modes, old: Modes, step: Step) -> Modes:
    e = step.flow()
    return e * (e * old - 1j * step.tau * corrected(c, even(phi1), step))
