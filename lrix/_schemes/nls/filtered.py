"""Filtered Strang splitting, and the third-order scheme that predicts with it. They have no proof.

Strang samples the oscillation of ū at one time, which ruins it on rough data. `fstrang` corrects that one term, and
keeps the exact nonlinear flow.
"""

import numpy as np

from lrix._equations.built_in.nls.equation import flow
from lrix._equations.operators import modes, nodes
from lrix._equations.phi import moment
from lrix._schemes.nls.terms import Weight, corrected, cubic_scheme, filtered_potential, phase, resonance
from lrix._schemes.registry import OWN
from lrix._schemes.step import Modes, Step
from lrix._schemes.symmetrising import two_step

_GAUSS = (0.5 - 3**0.5 / 6, 0.5 + 3**0.5 / 6)


def centred(z: np.ndarray) -> np.ndarray:
    """The mean of e^{sz} for |s| ≤ ½."""
    return np.sinc(z.imag / (2 * np.pi))


@cubic_scheme(order=2, source=OWN)
def fstrang(c: Modes, step: Step) -> Modes:
    tau, half, middle = step.tau, step.flow(0.5), step.at(0.5)
    c, mu = half * c, middle.parameters["mu"]
    v = nodes(c)
    v = v + 1j * tau * mu * v**2 * np.conj(nodes((1 - centred(phase(step))) * c))
    v = flow(v, tau, mu, 1, filtered_potential(centred, middle))
    return half * (modes(v) - 1j * tau * resonance(c, centred, middle))


two_step("dfstrang", fstrang, OWN, detune=True)


def _at_gauss(s: float) -> Weight:
    """The weight of the time s, where the other Gauss time is 1 − s."""
    return lambda z: (moment(1, z) - (1 - s) * moment(0, z)) / (2 * s - 1) * np.exp(-s * z)


@cubic_scheme(order=3, source=OWN)
def glri3(c: Modes, step: Step) -> Modes:
    new = step.flow() * c
    for s in _GAUSS:
        new = new - 1j * step.tau * (step.flow(1 - s) * corrected(fstrang(c, s * step), _at_gauss(s), step.at(s)))
    return new
