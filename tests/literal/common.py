"""Multipliers, and the schemes for any equation. A one-step map takes the values at the nodes and the time."""

import math

import numpy as np


def moment(z, order):
    """∫₀¹ s^order e^{sz} ds, by Gauss–Legendre quadrature near zero and in closed form elsewhere."""
    z = np.asarray(z, dtype=complex)
    near = sum(w / 2 * s**order * np.exp(s * z) for s, w in zip((_NODES + 1) / 2, _WEIGHTS, strict=True))
    safe = np.where(abs(z) < 1, 1, z)
    e = np.exp(safe)
    far = [(e - 1) / safe, (e * (safe - 1) + 1) / safe**2, (e * (safe**2 - 2 * safe + 2) - 2) / safe**3][order]
    return np.where(abs(z) < 1, near, far)


_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(12)


def phi1(z):
    return moment(z, 0)


def psi(z):
    return moment(z, 1)


def wavenumbers(points, lengths):
    axes = [2 * np.pi * np.fft.fftfreq(n, length / n) for n, length in zip(points, lengths, strict=True)]
    return np.meshgrid(*axes, indexing="ij")


def apply(multiplier, v):
    return np.fft.ifftn(multiplier * np.fft.fftn(v))


def resampled(v, points, kept):
    """The modes |m| < kept/2 of a field, on other points."""
    where = np.ix_(*(np.arange(-((n - 1) // 2), (n + 1) // 2) for n in kept))
    c = np.zeros(points, complex)
    c[where] = np.fft.fftn(v, norm="forward")[where]
    return np.fft.ifftn(c, norm="forward")


def fixed_point(function, w):
    for _ in range(200):
        w, old = function(w), w
        if abs(w - old).max() < 1e-14:
            return w
    raise AssertionError("the oracle's iteration did not converge")


class General:
    """The one-step maps for u_t = −iPu + N. An equation adds `N(v, t)`, and perhaps `flow(v, h, t)` and `Q(v, t)`."""

    real = False

    def __init__(self, frequency, tau, kept=None):
        self.P, self.tau, self.kept = frequency, tau, kept
        self.E, self.half = self.linear(1), self.linear(0.5)
        m0, m1, m2 = (moment(-1j * tau * frequency, j) for j in range(3))
        self.usual_phis = m0, m0 - m1, (m0 - 2 * m1 + m2) / 2
        self.h = phi1(-0.5j * tau * frequency) / 2

    def linear(self, part):
        return np.exp(-1j * part * self.tau * self.P)

    def project(self, v):
        return resampled(v, v.shape, self.kept) if self.kept else v

    def f(self, v, t):
        return self.tau * self.project(self.N(v, t))

    def ewi(self, v, t):
        return apply(self.E, v) + apply(self.usual_phis[0], self.f(v, t))

    def lawson4(self, v, t):
        k1 = self.f(v, t)
        k2 = self.f(apply(self.half, v + k1 / 2), t + self.tau / 2)
        k3 = self.f(apply(self.half, v) + k2 / 2, t + self.tau / 2)
        k4 = self.f(apply(self.E, v) + apply(self.half, k3), t + self.tau)
        return apply(self.E, v + k1 / 6) + apply(self.half, k2 + k3) / 3 + k4 / 6

    def etdrk4(self, v, t):
        (p1, p2, p3), h = self.usual_phis, self.h
        k1 = self.f(v, t)
        b = apply(self.half, v) + apply(h, k1)
        k2 = self.f(b, t + self.tau / 2)
        k3 = self.f(apply(self.half, v) + apply(h, k2), t + self.tau / 2)
        k4 = self.f(apply(self.half, b) + apply(h, 2 * k3 - k1), t + self.tau)
        inner = apply(2 * (p2 - 2 * p3), k2 + k3)
        return apply(self.E, v) + apply(p1 - 3 * p2 + 4 * p3, k1) + inner + apply(4 * p3 - p2, k4)

    def lie(self, v, t):
        return apply(self.E, self.project(self.flow(v, self.tau, t)))

    def strang(self, v, t):
        return apply(self.half, self.project(self.flow(apply(self.half, v), self.tau, t + self.tau / 2)))

    def _alternate(self, v, t, parts):
        for a, b in parts:
            t += a * self.tau
            v = self.project(self.flow(apply(self.linear(a), v), b * self.tau, t))
        return v

    def yoshida4(self, v, t):
        """Three steps of Strang's."""
        g = 1 / (2 - 2 ** (1 / 3))
        return self._alternate(v, t, [pair for part in (g, 1 - 2 * g, g) for pair in [(part / 2, part), (part / 2, 0)]])

    def bm4(self, v, t):
        a1, a2, a3 = 0.0792036964311957, 0.353172906049774, -0.0420650803577195
        b1, b2 = 0.209515106613362, -0.143851773179818
        a4, b3 = 1 - 2 * (a1 + a2 + a3), 0.5 - b1 - b2
        return self._alternate(v, t, [(a1, b1), (a2, b2), (a3, b3), (a4, b3), (a3, b2), (a2, b1), (a1, 0)])

    def lri1(self, v, t):
        return apply(self.E, v + self.Q(v, t))

    def mlri2(self, v, t):
        return apply(self.E, v + self.Q(v + self.Q(v, t) / 2, t))

    def imlri2(self, v, t):
        return apply(self.E, fixed_point(lambda w: v + self.Q((v + w) / 2, t), v))


def march(name, maps, u, tau, steps, t=0.0, omega=math.pi / 4):
    """`maps(tau)` has the one-step maps. s<base> names a symmetrisation, and ds<base> or d<base> a detuned one."""
    forward = maps(tau)
    if hasattr(forward, name):
        for n in range(steps):
            u = getattr(forward, name)(u, t + n * tau)
        return u
    factor = forward.E**2
    if name.startswith("d"):
        sign = np.where(forward.P == 0, 0 if forward.real else 1, np.sign(forward.P))
        factor = forward.E * np.exp(-1j * np.sign(tau) * sign * np.sqrt((tau * forward.P) ** 2 + omega**2))
    base = name.removeprefix("d").removeprefix("s")
    ahead, behind = getattr(forward, base), getattr(maps(-tau), base)
    old, u = u, ahead(u, t)
    for n in range(1, steps):
        old, u = u, ahead(u, t + n * tau) + apply(factor, old - behind(u, t + n * tau))
    return u
