"""Classical exponential integrators. They take N as it is, without filters."""

from lrix._equations.phi import moment, phi1
from lrix._schemes.step import Modes, Step
from lrix._schemes.writing import scheme


@scheme(order=1, source="classical (exponential Euler)")
def ewi(c: Modes, step: Step) -> Modes:
    return step.flow() * c + phi1(step.tau * step.linear) * (step.tau * step.nonlinear(c))


@scheme(base=ewi, source="Bao and Wang (2024)")
def sewi(c: Modes, old: Modes, step: Step) -> Modes:
    e, sinc = step.flow(), phi1(step.tau * step.linear).real
    return e * (e * old + 2 * sinc * (step.tau * step.nonlinear(c)))


@scheme(order=4, source="Lawson (1967); RK4IP in optics")
def lawson4(c: Modes, step: Step) -> Modes:
    tau, half = step.tau, step.flow(0.5)
    middle, k1 = half * c, half * (tau * step.nonlinear(c))
    k2 = tau * step.nonlinear(middle + k1 / 2, at=0.5)
    k3 = tau * step.nonlinear(middle + k2 / 2, at=0.5)
    k4 = tau * step.nonlinear(half * (middle + k3), at=1)
    return half * (middle + k1 / 6 + k2 / 3 + k3 / 3) + k4 / 6


@scheme(order=4, source="Cox and Matthews (2002)")
def etdrk4(c: Modes, step: Step) -> Modes:
    tau, y = step.tau, step.tau * step.linear
    m0, m1, m2 = (moment(j, y) for j in range(3))
    p1, p2, p3 = m0, m0 - m1, (m0 - 2 * m1 + m2) / 2  # the usual φ₁, φ₂ and φ₃
    half, h = step.flow(0.5), phi1(y / 2) / 2
    k1 = tau * step.nonlinear(c)
    b = half * c + h * k1
    k2 = tau * step.nonlinear(b, at=0.5)
    k3 = tau * step.nonlinear(half * c + h * k2, at=0.5)
    k4 = tau * step.nonlinear(half * b + h * (2 * k3 - k1), at=1)
    return step.flow() * c + (p1 - 3 * p2 + 4 * p3) * k1 + 2 * (p2 - 2 * p3) * (k2 + k3) + (4 * p3 - p2) * k4
