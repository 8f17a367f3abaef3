"""Every scheme as its formula reads, in plain NumPy. It shares no code with lrix, and is the oracle for its tests."""

import itertools
import math
from functools import cache

import numpy as np


def _moment(z, order):
    """∫₀¹ s^order e^{sz} ds, by Gauss–Legendre quadrature near zero and in closed form elsewhere."""
    z = np.asarray(z, dtype=complex)
    nodes, weights = np.polynomial.legendre.leggauss(12)
    near = sum(w / 2 * s**order * np.exp(s * z) for s, w in zip((nodes + 1) / 2, weights, strict=True))
    safe = np.where(abs(z) < 1, 1, z)
    far = (np.exp(safe) - 1) / safe
    return np.where(abs(z) < 1, near, (np.exp(safe) - far) / safe if order else far)


def phi1(z):
    return _moment(z, 0)


def psi(z):
    return _moment(z, 1)


def wavenumbers(points, lengths):
    axes = [2 * np.pi * np.fft.fftfreq(n, length / n) for n, length in zip(points, lengths, strict=True)]
    return np.meshgrid(*axes, indexing="ij")


def apply(multiplier, v):
    return np.fft.ifftn(multiplier * np.fft.fftn(v))


class OneStep:
    """The one-step maps Φ_τ, with their multipliers computed once."""

    def __init__(self, points, lengths, tau, mu, power=1):
        self.points, self.lengths, self.tau, self.p = points, lengths, tau, power
        lam = sum(k**2 for k in wavenumbers(points, lengths))
        self.h = mu * tau
        self.E, self.half = np.exp(-1j * tau * lam), np.exp(-0.5j * tau * lam)
        self.P1, self.P2, self.F = phi1(2j * tau * lam), psi(2j * tau * lam), phi1(-1j * tau * lam)

    def lri1(self, v):
        return apply(self.E, v - 1j * self.h * v ** (self.p + 1) * apply(self.P1, v.conj() ** self.p))

    def _second_order_terms(self, v, z):
        first = apply(self.E, v - 1j * self.h * z**2 * apply(self.P1 - self.P2, z.conj()))
        return first - 1j * self.h * apply(self.E, z) ** 2 * apply(self.E * self.P2, z.conj())

    def lri2(self, v):
        return self._second_order_terms(v, v) - self.h**2 / 2 * apply(self.E, abs(v) ** 4 * v)

    def _correction(self, v, weight):
        c = np.fft.fftn(v) / v.size
        d = weight * abs(c) ** 2
        return -1j * self.h * np.fft.ifftn(self.E * (2 * d.sum() - d) * c) * v.size

    def nrlri1(self, v):
        return self.lri1(v) + self._correction(v, 1 - self.P1)

    def nrlri2(self, v):
        return self.lri2(v) + self._correction(v, 1 - self.P1 + self.P2 - self.P2 * self.E**2)

    def ewi(self, v):
        return apply(self.E, v) - 1j * self.h * apply(self.F, abs(v) ** (2 * self.p) * v)

    def _rotate(self, v):
        return np.exp(-1j * self.h * abs(v) ** (2 * self.p)) * v

    def lie(self, v):
        return apply(self.E, self._rotate(v))

    def strang(self, v):
        return apply(self.half, self._rotate(apply(self.half, v)))

    def imslri1(self, v):
        known = apply(self.E, v - 0.5j * self.h * v**2 * apply(self.F.conj(), v.conj()))
        return _fixed_point(lambda w: known - 0.5j * self.h * w**2 * apply(self.F, w.conj()), v)

    def imslri2(self, v):
        return _fixed_point(lambda w: self._second_order_terms(v, (v + apply(1 / self.E, w)) / 2), v)

    def ulri(self, v):
        """The triple sum that defines the scheme. It takes no transform but those of the datum and the result."""
        n = len(v)
        (m1, m2, m3), weight = _triples(n, self.lengths[0], self.tau)
        c = np.fft.fft(v) / n * (2 * abs(np.fft.fftfreq(n, 1 / n)).round() < n)

        def total(terms):
            out = np.zeros(n, complex)
            np.add.at(out, m1 + m2 + m3, terms)
            return out

        t = total(weight * c[-m1].conj() * c[m2] * c[m3])
        quintic = total(2 * c[-m1].conj() * c[m2] * t[m3] - t[-m1].conj() * c[m2] * c[m3])
        return np.fft.ifft(self.E * (c - 1j * self.h * t - self.h**2 / 2 * quintic)) * n


@cache
def _triples(n, length, tau):
    top = (n - 1) // 2
    modes = np.array([m for m in itertools.product(range(-top, top + 1), repeat=3) if abs(sum(m)) <= top]).T
    k1, k2, k3 = 2 * math.pi / length * modes
    zero = modes.sum(axis=0) == 0
    k = np.where(zero, 1, k1 + k2 + k3)

    def w(x):
        return phi1(1j * tau * x)

    weight = (k + k1) / k * w(2 * (k1 + k2) * (k1 + k3)) - k1 / k * w(2 * k * k1) * w(2 * k2 * k3)
    return modes, np.where(zero, w(2 * k2 * k3), weight)


def _fixed_point(function, w):
    for _ in range(200):
        w, old = function(w), w
        if abs(w - old).max() < 1e-14:
            return w
    raise AssertionError("the oracle's iteration did not converge")


def run(name, u0, lengths, tau, mu, steps, power=1):
    """The field after `steps` steps. A name s<base> is the general symmetrisation of <base>."""
    forward, backward = (OneStep(u0.shape, lengths, t, mu, power) for t in (tau, -tau))
    if hasattr(forward, name):
        for _ in range(steps):
            u0 = getattr(forward, name)(u0)
        return u0
    ahead, behind = getattr(forward, name[1:]), getattr(backward, name[1:])
    if name == "sulri":  # a Galerkin scheme starts from the projection of the datum
        u0 = apply(2 * abs(np.fft.fftfreq(len(u0), 1 / len(u0))).round() < len(u0), u0)
    old, u = u0, ahead(u0)
    for _ in range(steps - 1):
        old, u = u, ahead(u) + apply(forward.E**2, old - behind(u))
    return u
