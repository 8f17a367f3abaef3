"""The second-order low-regularity integrator, with and without the resonance correction, and their symmetrisations.

It interpolates the twisted solution between v, at the start of the step, and Ev, at its end.
"""

import numpy as np

from lrix._equations.operators import modes, nodes
from lrix._equations.phi import phi1, psi
from lrix._schemes.nls.terms import cubic_scheme, even, filtered_potential, interaction, resonance
from lrix._schemes.registry import OWN, PAPER
from lrix._schemes.step import Modes, Step
from lrix._schemes.symmetrising import two_step
from lrix._schemes.writing import scheme


def at_start(z: np.ndarray) -> np.ndarray:
    return phi1(z) - psi(z)


def at_end(z: np.ndarray) -> np.ndarray:
    return psi(z) * np.exp(-z)


def _at_both(z: np.ndarray) -> np.ndarray:
    return at_start(z) + at_end(z)


def _taylor(c: Modes, step: Step) -> Modes:
    """−τ²/2 [(Ṽ + μ|v|²)² + 2iμ Im V |v|²] v, where Ṽ = φ₁(iτP) V."""
    v, potential = nodes(c), step.parameters["potential"]
    own = step.parameters["mu"] * abs(v) ** 2
    factor = (own if potential is None else filtered_potential(phi1, step) + own) ** 2
    if np.iscomplexobj(potential):
        factor = factor + 2j * potential.imag * own
    return -(step.tau**2) / 2 * modes(factor * v)


def _forward(c: Modes, now: Modes, step: Step) -> Modes:
    e, a = step.flow(), 1j * step.tau
    return e * (c - a * now + _taylor(c, step)) - a * interaction(e * c, at_end, step.at(1))


def _both_ways(c: Modes, old: Modes, now: Modes, step: Step) -> Modes:
    e, a = step.flow(), 1j * step.tau
    ahead, behind = interaction(e * c, at_end, step.at(1)), interaction(e.conj() * c, at_end, -step.at(-1))
    inner = e * (old - a * behind) - a * now
    if step.parameters["potential"] is not None:  # without one, the Taylor terms cancel
        inner = inner + _taylor(c, step) - _taylor(c, -step)
    return e * inner - a * ahead


@cubic_scheme(order=2, source="Bruned and Schratz (2022); Ostermann, Wu and Yao (2022)")
def lri2(c: Modes, step: Step) -> Modes:
    return _forward(c, interaction(c, at_start, step), step)


@scheme(base=lri2, source=PAPER)
def slri2(c: Modes, old: Modes, step: Step) -> Modes:
    return _both_ways(c, old, interaction(c, even(at_start), step), step)


two_step("dslri2", lri2, OWN, detune=True)


@cubic_scheme(order=2, source=OWN)
def nrlri2(c: Modes, step: Step) -> Modes:
    return _forward(c, interaction(c, at_start, step) + resonance(c, _at_both, step), step)


@scheme(base=nrlri2, source=OWN)
def snrlri2(c: Modes, old: Modes, step: Step) -> Modes:
    return _both_ways(c, old, interaction(c, even(at_start), step) + resonance(c, even(_at_both), step), step)


two_step("dsnrlri2", nrlri2, OWN, detune=True)
