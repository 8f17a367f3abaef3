"""Third-order low-regularity integrators, and their symmetrisations of order four.

They interpolate the twisted solution at the times 0, τ/2 and τ, where a second-order scheme predicts it, and integrate
the leading oscillation exactly.
"""

from collections.abc import Callable

import numpy as np

from lrix._equations.phi import moment
from lrix._schemes.nls.second_order import lri2, nrlri2
from lrix._schemes.nls.terms import corrected, cubic_scheme, interaction
from lrix._schemes.registry import OWN
from lrix._schemes.step import Modes, Step
from lrix._schemes.symmetrising import two_step

_SOURCE = f"{OWN}, in the spirit of Bruned and Schratz (2022)"


def at_start(z: np.ndarray) -> np.ndarray:
    return moment(0, z) - 3 * moment(1, z) + 2 * moment(2, z)


def at_middle(z: np.ndarray) -> np.ndarray:
    return 4 * (moment(1, z) - moment(2, z)) * np.exp(-z / 2)


def at_end(z: np.ndarray) -> np.ndarray:
    return (2 * moment(2, z) - moment(1, z)) * np.exp(-z)


def _simpson(c: Modes, step: Step, predict: Callable[..., Modes], q: Callable[..., Modes]) -> Modes:
    a = 1j * step.tau
    middle, end = q(predict(c, step / 2), at_middle, step.at(0.5)), q(predict(c, step), at_end, step.at(1))
    return step.flow() * (c - a * q(c, at_start, step)) - a * (step.flow(0.5) * middle) - a * end


@cubic_scheme(order=3, source=_SOURCE)
def lri3(c: Modes, step: Step) -> Modes:
    return _simpson(c, step, lri2, interaction)


two_step("slri3", lri3, OWN)


@cubic_scheme(order=3, source=_SOURCE)
def nrlri3(c: Modes, step: Step) -> Modes:
    return _simpson(c, step, nrlri2, corrected)


two_step("snrlri3", nrlri3, OWN)
two_step("dsnrlri3", nrlri3, OWN, detune=True)
