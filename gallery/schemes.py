"""Schemes from the literature, each written with @lrix.scheme. Run this file to measure their orders."""

import numpy as np

import lrix


@lrix.scheme(order=2, symmetric=True, start="ewi", needs="dispersive")
def gautschi(c, old, step):
    """Two steps, with N held at its value between them."""
    return step.flow(2) * old + 2 * step.tau * lrix.phi1(2 * step.tau * step.linear) * step.nonlinear(c)


@lrix.scheme(order=3, start="etdrk4")
def adams3(c, old, older, step):
    """Exponential Adams: N is extrapolated from three levels."""
    m0, m1, m2 = (lrix.moment(j, step.tau * step.linear) for j in range(3))
    n0, n1, n2 = step.nonlinear(c), step.nonlinear(old, at=-1), step.nonlinear(older, at=-2)
    return step.flow() * c + step.tau * (
        m0 * n0 + (m0 - m1) * (n0 - n1) + (m0 - 1.5 * m1 + m2 / 2) * (n0 - 2 * n1 + n2)
    )


@lrix.scheme(order=2, symmetric=True)
def crank_nicolson(c, step):
    """The trapezoidal rule. L is solved for, and N is iterated."""
    h = step.tau / 2
    known = (1 + h * step.linear) * c + h * step.nonlinear(c)
    return lrix.fixed_point(lambda w: (known + h * step.nonlinear(w, at=1)) / (1 - h * step.linear), c)


def relax(c, density, step):
    """`density` stands for |u|² half a step earlier, at the nodes."""
    h, mu = step.tau / 2, step.at(0.5).parameters["mu"]
    density = 2 * abs(lrix.nodes(c)) ** 2 - density

    def middle(w):
        return (c - 1j * h * mu * lrix.modes(density * lrix.nodes(w))) / (1 - h * step.linear)

    return 2 * lrix.fixed_point(middle, c) - c, density


@lrix.scheme(order=2, equation="nls", start=lambda c, step: relax(c, abs(lrix.nodes(c)) ** 2, step))
def besse(c, density, step):
    """Besse's relaxation (2004), which is linear in the new field."""
    return relax(c, density, step)


@lrix.scheme(order=1)
def random_lawson(c, step):
    """Lawson's Euler step, with N sampled at a random time."""
    s = step.random()
    return step.flow() * c + step.tau * step.flow(1 - s) * step.nonlinear(step.flow(s) * c, at=s)


@lrix.scheme(order=2, needs="flow", dealias=2)
def padded_strang(c, step):
    """Strang's splitting, with the nonlinear flow on twice the points."""
    return step.flow(0.5) * step.nonlinear_flow(step.flow(0.5) * c, at=0.5)


@lrix.scheme(order=2, symmetric=True, equation="nls", start="lri1")
def as_printed(c, old, step, mu):
    """The first scheme of Feng, Maierhofer and Wang (arXiv:2411.07720), which is slri1."""
    tau, k2, u = step.tau, step.grid.k2, lrix.nodes(c)
    filtered = lrix.nodes((lrix.phi1(2j * tau * k2) + lrix.phi1(-2j * tau * k2)) * lrix.modes(u.conj()))
    return np.exp(-2j * tau * k2) * old - 1j * mu * tau * np.exp(-1j * tau * k2) * lrix.modes(u**2 * filtered)


if __name__ == "__main__":
    grid = lrix.Grid(512, (-32, 32))
    u0, exact = (lrix.initial.soliton(grid, 1, velocity=1, time=t) for t in (0, 1))
    for scheme in (gautschi, adams3, crank_nicolson, besse, random_lawson, padded_strang, as_printed):
        ends = (lrix.solve(u0, scheme, mu=-1, tau=tau, t_end=1, tol=1e-12).u[-1] for tau in (0.01, 0.005))
        coarse, fine = (float(lrix.norm(u - exact)) for u in ends)
        print(f"{scheme.name:15} error {fine:.1e}, order {np.log2(coarse / fine):.2f}")
