"""The second-order low-regularity integrator, with and without the resonance correction, and their symmetrisations.

It interpolates the twisted solution between v, at the start of the step, and Ev, at its end.
"""

import numpy as np

from lrix._engine import modes, nodes
from lrix._schemes.phi import phi1, psi
from lrix._schemes.registry import OWN, PAPER, scheme, two_step
from lrix._schemes.step import Modes, Step, even, interaction, resonance


def at_start(z: np.ndarray) -> np.ndarray:
    return phi1(z) - psi(z)


def at_end(z: np.ndarray) -> np.ndarray:
    return psi(z) * np.exp(-z)


def _at_both(z: np.ndarray) -> np.ndarray:
    return at_start(z) + at_end(z)


def _taylor(c: Modes, step: Step) -> Modes:
    """−τ²/2 (Ṽ + μ|v|²)² v, where Ṽ = φ₁(z/2) V."""
    v = nodes(c)
    return -(step.tau**2) / 2 * modes(step.rate(v, phi1) ** 2 * v)


def _forward(c: Modes, now: Modes, step: Step) -> Modes:
    a = 1j * step.tau
    return step.e * (c - a * now + _taylor(c, step)) - a * interaction(step.e * c, at_end, step)


def _both_ways(c: Modes, old: Modes, now: Modes, step: Step) -> Modes:
    e, a = step.e, 1j * step.tau
    ahead, behind = interaction(e * c, at_end, step), interaction(e.conj() * c, at_end, -step)
    inner = e * (old - a * behind) - a * now
    if step.potential is not None:  # without one, the Taylor terms cancel
        inner = inner + _taylor(c, step) - _taylor(c, -step)
    return e * inner - a * ahead


@scheme(order=2, source="Bruned and Schratz (2022); Ostermann, Wu and Yao (2022)")
def lri2(c: Modes, step: Step) -> Modes:
    return _forward(c, interaction(c, at_start, step), step)


def slri2(c: Modes, old: Modes, step: Step) -> Modes:
    return _both_ways(c, old, interaction(c, even(at_start), step), step)


two_step("slri2", lri2, PAPER, merged=slri2)
two_step("dslri2", lri2, OWN, detune=True)


@scheme(order=2, source=OWN)
def nrlri2(c: Modes, step: Step) -> Modes:
    return _forward(c, interaction(c, at_start, step) + resonance(c, _at_both, step), step)


def snrlri2(c: Modes, old: Modes, step: Step) -> Modes:
    return _both_ways(c, old, interaction(c, even(at_start), step) + resonance(c, even(_at_both), step), step)


two_step("snrlri2", nrlri2, OWN, merged=snrlri2)
two_step("dsnrlri2", nrlri2, OWN, detune=True)
