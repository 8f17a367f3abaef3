"""Equations as users write them, for the tests of studies. Stored archives hold their probes, so they never change."""

import numpy as np

import lrix


def burgers(factor=0.5):
    return lrix.Equation(
        "burgers",
        linear=lambda k, nu=0.5: -nu * k**2,
        nonlinear=lambda u, grid: -factor * lrix.derivative(u**2, grid),
        real=True,
        dealias=1.5,
        invariants={"mean": lambda u: u.mean()},
        exact=lambda x, t, nu, b=2: 2 * nu * np.sin(x) / (b * np.exp(nu * t) + np.cos(x)),  # by Cole and Hopf
    )


def rabi():
    """a = cos(gt) e^{i(x − t)} and b = −i sin(gt) e^{i(x − t)} solve it."""
    return lrix.Equation(
        "rabi",
        components=("a", "B"),
        linear=lambda k2: (-1j * k2, -1j * k2),
        nonlinear=lambda a, B, g=2: (-1j * g * B, -1j * g * a),
        invariants={"mass": lambda a, B, grid: grid.volume * (abs(a) ** 2 + abs(B) ** 2).mean()},
        exact=lambda x, t, g: (np.cos(g * t) * np.exp(1j * (x - t)), -1j * np.sin(g * t) * np.exp(1j * (x - t))),
    )


def adams():
    @lrix.scheme(order=3, start="etdrk4")
    def adams3(c, old, older, step):
        e = step.flow()
        slopes = 23 * step.nonlinear(c) - e * (16 * step.nonlinear(old, -1) - 5 * e * step.nonlinear(older, -2))
        return e * (c + step.tau / 12 * slopes)

    return adams3
