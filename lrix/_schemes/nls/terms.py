"""The terms that the low-regularity integrators for i u_t = Pu + Vu + μ|u|²ᵖu share.

Each takes V and μ at the time at which its step begins.
"""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from lrix._engine import unfold
from lrix._equations.operators import modes, nodes
from lrix._schemes.step import Modes, Nodes, Step
from lrix._schemes.writing import scheme

Weight = Callable[[np.ndarray], np.ndarray]  # a Fourier multiplier, as a function of the phase z that a mode gains

cubic_scheme: Any = partial(scheme, equation="nls", any_power=False)


def phase(step: Step) -> np.ndarray:
    """z = iτ(P(k) + P(−k)), which ū gains on u in a step. That is 2iτ|k|² for the Laplacian."""
    return -2 * step.tau * step.even


def _filtered(multiplier: np.ndarray, values: Nodes) -> Nodes:
    return np.fft.ifftn(multiplier * np.fft.fftn(values))


def filtered_potential(weight: Weight, step: Step) -> Nodes | None:
    """W(iτP) V. The potential stands still, so it gains only half the phase of ū."""
    if (potential := step.parameters["potential"]) is None:
        return None
    multiplier = weight(-step.tau * step.linear)
    found = _filtered(unfold(multiplier, step.grid.points), potential)
    is_real = np.isrealobj(potential) and np.isrealobj(multiplier) and np.array_equal(step.linear, step.even)
    return found.real if is_real else found


def interaction(c: Modes, weight: Weight, step: Step) -> Modes:
    """Q(v) = μ v^{p+1} · W(z) v̄ᵖ + (W(iτP) V) · v: nonlinearity and potential, their leading phase integrated."""
    v, mu, p = nodes(c), step.parameters["mu"], step.parameters["power"]
    rate = mu * v**p * _filtered(weight(phase(step)), np.conj(v**p))
    potential = filtered_potential(weight, step)
    return modes((rate if potential is None else rate + potential) * v)


def resonance(c: Modes, weight: Weight, step: Step) -> Modes:
    """μR, with Rₖ = (2 Σⱼ dⱼ − dₖ) cₖ and d = (W(0) − W(z))|c|².

    Added to Q, it makes a mode's meeting with its own conjugate exact, and costs no transform.
    """
    d = (weight(np.zeros(())) - weight(phase(step))) * abs(c) ** 2
    return step.parameters["mu"] * (2 * d.sum() - d) * c


def corrected(c: Modes, weight: Weight, step: Step) -> Modes:
    return interaction(c, weight, step) + resonance(c, weight, step)


def even(weight: Weight) -> Weight:
    """W(z) + W(−z), which is real: what is left of a weight when the steps with τ and −τ merge."""
    return lambda z: 2 * weight(z).real
