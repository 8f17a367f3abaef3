"""The first-order low-regularity integrator, with and without the resonance correction, and their symmetrisations."""

from lrix._schemes.phi import phi1
from lrix._schemes.registry import OWN, PAPER, scheme, two_step
from lrix._schemes.step import Modes, Step, even, interaction, resonance


@scheme(order=1, any_power=True, source="Ostermann and Schratz (2018)")
def lri1(c: Modes, step: Step) -> Modes:
    return step.e * (c - 1j * step.tau * interaction(c, phi1, step))


def slri1(c: Modes, old: Modes, step: Step) -> Modes:
    return step.e * (step.e * old - 1j * step.tau * interaction(c, even(phi1), step))


two_step("slri1", lri1, PAPER, merged=slri1)


@scheme(order=1, source="Feng, Maierhofer and Schratz, arXiv:2302.00383")
def nrlri1(c: Modes, step: Step) -> Modes:
    return step.e * (c - 1j * step.tau * (interaction(c, phi1, step) + resonance(c, phi1, step)))


def snrlri1(c: Modes, old: Modes, step: Step) -> Modes:
    q = interaction(c, even(phi1), step) + resonance(c, even(phi1), step)
    return step.e * (step.e * old - 1j * step.tau * q)


two_step("snrlri1", nrlri1, OWN, merged=snrlri1)
