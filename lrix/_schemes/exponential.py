"""Classical exponential integrators. They take the nonlinearity and the potential as they are, without filters."""

from lrix._engine import modes, nodes
from lrix._schemes.phi import moment, phi1
from lrix._schemes.registry import scheme, two_step
from lrix._schemes.step import Modes, Step


def _forcing(c: Modes, step: Step) -> Modes:
    """−iτ (V + μ|v|²ᵖ) v."""
    v = nodes(c)
    return -1j * step.tau * modes(step.rate(v) * v)


@scheme(order=1, any_power=True, source="classical (exponential Euler)")
def ewi(c: Modes, step: Step) -> Modes:
    return step.e * c + phi1(-step.z / 2) * _forcing(c, step)


def sewi(c: Modes, old: Modes, step: Step) -> Modes:
    return step.e * (step.e * old + 2 * phi1(step.z / 2).real * _forcing(c, step))


two_step("sewi", ewi, "Bao and Wang (2024)", merged=sewi)


@scheme(order=4, any_power=True, source="Lawson (1967); RK4IP in optics")
def lawson4(c: Modes, step: Step) -> Modes:
    h = step.flow(0.5)
    middle, k1 = h * c, h * _forcing(c, step)
    k2 = _forcing(middle + k1 / 2, step)
    k3 = _forcing(middle + k2 / 2, step)
    k4 = _forcing(h * (middle + k3), step)
    return h * (middle + k1 / 6 + k2 / 3 + k3 / 3) + k4 / 6


@scheme(order=4, any_power=True, source="Cox and Matthews (2002)")
def etdrk4(c: Modes, step: Step) -> Modes:
    y = -step.z / 2
    m0, m1, m2 = (moment(j, y) for j in range(3))
    p1, p2, p3 = m0, m0 - m1, (m0 - 2 * m1 + m2) / 2  # the usual φ₁, φ₂ and φ₃
    half, h = step.flow(0.5), phi1(y / 2) / 2
    k1 = _forcing(c, step)
    b = half * c + h * k1
    k2 = _forcing(b, step)
    k3 = _forcing(half * c + h * k2, step)
    k4 = _forcing(half * b + h * (2 * k3 - k1), step)
    return step.e * c + (p1 - 3 * p2 + 4 * p3) * k1 + 2 * (p2 - 2 * p3) * (k2 + k3) + (4 * p3 - p2) * k4
