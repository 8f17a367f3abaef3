"""Every scheme as its formula reads, in plain NumPy. It shares no code with lrix, and is the oracle for its tests."""

import itertools
import math
from functools import cache, cached_property

import numpy as np


def _moment(z, order):
    """∫₀¹ s^order e^{sz} ds, by Gauss–Legendre quadrature near zero and in closed form elsewhere."""
    z = np.asarray(z, dtype=complex)
    nodes, weights = np.polynomial.legendre.leggauss(12)
    near = sum(w / 2 * s**order * np.exp(s * z) for s, w in zip((nodes + 1) / 2, weights, strict=True))
    safe = np.where(abs(z) < 1, 1, z)
    e = np.exp(safe)
    far = [(e - 1) / safe, (e * (safe - 1) + 1) / safe**2, (e * (safe**2 - 2 * safe + 2) - 2) / safe**3][order]
    return np.where(abs(z) < 1, near, far)


def phi1(z):
    return _moment(z, 0)


def psi(z):
    return _moment(z, 1)


def _simpson_weights(z):
    m0, m1, m2 = (_moment(z, j) for j in range(3))
    return m0 - 3 * m1 + 2 * m2, 4 * (m1 - m2) * np.exp(-z / 2), (2 * m2 - m1) * np.exp(-z)


def wavenumbers(points, lengths):
    axes = [2 * np.pi * np.fft.fftfreq(n, length / n) for n, length in zip(points, lengths, strict=True)]
    return np.meshgrid(*axes, indexing="ij")


def apply(multiplier, v):
    return np.fft.ifftn(multiplier * np.fft.fftn(v))


class OneStep:
    """The one-step maps Φ_τ, with their multipliers computed once."""

    def __init__(self, points, lengths, tau, mu, power=1, potential=None):
        self.points, self.lengths, self.tau, self.mu, self.p = points, lengths, tau, mu, power
        self.V = np.zeros(points) if potential is None else potential
        self.lam = lam = sum(k**2 for k in wavenumbers(points, lengths))
        self.h = mu * tau
        self.E, self.half = np.exp(-1j * tau * lam), np.exp(-0.5j * tau * lam)
        self.P1, self.P2, self.F = phi1(2j * tau * lam), psi(2j * tau * lam), phi1(-1j * tau * lam)
        self.V1, self.V2 = apply(phi1(1j * tau * lam), self.V), apply(psi(1j * tau * lam), self.V)

    @cached_property
    def _halved(self):
        return OneStep(self.points, self.lengths, self.tau / 2, self.mu, self.p, self.V)

    @cached_property
    def _weights(self):
        filtered = [apply(w, self.V) for w in _simpson_weights(1j * self.tau * self.lam)]
        return list(zip(_simpson_weights(2j * self.tau * self.lam), filtered, (1 / 6, 2 / 3, 1 / 6), strict=True))

    def lri1(self, v):
        nonlinear = self.mu * v ** (self.p + 1) * apply(self.P1, v.conj() ** self.p)
        return apply(self.E, v - 1j * self.tau * (nonlinear + self.V1 * v))

    def _second_order_terms(self, v, z):
        first = apply(self.E, v - 1j * self.h * z**2 * apply(self.P1 - self.P2, z.conj()))
        return first - 1j * self.h * apply(self.E, z) ** 2 * apply(self.E * self.P2, z.conj())

    def lri2(self, v):
        linear = apply(self.E, (self.V1 - self.V2) * v) + apply(self.E, self.V2) * apply(self.E, v)
        taylor = apply(self.E, (self.V1 + self.mu * abs(v) ** 2) ** 2 * v)
        return self._second_order_terms(v, v) - 1j * self.tau * linear - self.tau**2 / 2 * taylor

    def _resonance(self, v, weight):
        c = np.fft.fftn(v) / v.size
        d = weight * abs(c) ** 2
        return np.fft.ifftn((2 * d.sum() - d) * c) * v.size

    def nrlri1(self, v):
        return self.lri1(v) - 1j * self.h * apply(self.E, self._resonance(v, 1 - self.P1))

    def nrlri2(self, v):
        weight = 1 - self.P1 + self.P2 - self.P2 * self.E**2
        return self.lri2(v) - 1j * self.h * apply(self.E, self._resonance(v, weight))

    def _third_order(self, v, middle, end, corrected):
        q0, q1, q2 = (
            self.mu * (u**2 * apply(w, u.conj()) + corrected * self._resonance(u, at_zero - w)) + filtered * u
            for u, (w, filtered, at_zero) in zip((v, middle, end), self._weights, strict=True)
        )
        return apply(self.E, v - 1j * self.tau * q0) - 1j * self.tau * (apply(self.half, q1) + q2)

    def lri3(self, v):
        return self._third_order(v, self._halved.lri2(v), self.lri2(v), corrected=False)

    def nrlri3(self, v):
        return self._third_order(v, self._halved.nrlri2(v), self.nrlri2(v), corrected=True)

    def _f(self, v):
        return -1j * self.tau * (self.V + self.mu * abs(v) ** (2 * self.p)) * v

    def ewi(self, v):
        return apply(self.E, v) + apply(self.F, self._f(v))

    def lawson4(self, v):
        k1 = self._f(v)
        k2 = self._f(apply(self.half, v + k1 / 2))
        k3 = self._f(apply(self.half, v) + k2 / 2)
        k4 = self._f(apply(self.E, v) + apply(self.half, k3))
        return apply(self.E, v + k1 / 6) + apply(self.half, k2 + k3) / 3 + k4 / 6

    @cached_property
    def _usual_phis(self):
        m0, m1, m2 = (_moment(-1j * self.tau * self.lam, j) for j in range(3))
        return m0, m0 - m1, (m0 - 2 * m1 + m2) / 2

    def etdrk4(self, v):
        (p1, p2, p3), h = self._usual_phis, self._halved.F / 2
        k1 = self._f(v)
        b = apply(self.half, v) + apply(h, k1)
        k2 = self._f(b)
        k3 = self._f(apply(self.half, v) + apply(h, k2))
        k4 = self._f(apply(self.half, b) + apply(h, 2 * k3 - k1))
        inner = apply(2 * (p2 - 2 * p3), k2 + k3)
        return apply(self.E, v) + apply(p1 - 3 * p2 + 4 * p3, k1) + inner + apply(4 * p3 - p2, k4)

    def _rotate(self, v, part=1):
        return np.exp(-1j * part * self.tau * (self.V + self.mu * abs(v) ** (2 * self.p))) * v

    def lie(self, v):
        return apply(self.E, self._rotate(v))

    def strang(self, v):
        return apply(self.half, self._rotate(apply(self.half, v)))

    def yoshida4(self, v):
        """Three steps of Strang's."""
        g = 1 / (2 - 2 ** (1 / 3))
        for part in (g, 1 - 2 * g, g):
            half = np.exp(-0.5j * part * self.tau * self.lam)
            v = apply(half, self._rotate(apply(half, v), part))
        return v

    def bm4(self, v):
        a1, a2, a3, b1, b2 = (
            0.0792036964311957,
            0.353172906049774,
            -0.0420650803577195,
            0.209515106613362,
            -0.143851773179818,
        )
        a4, b3 = 1 - 2 * (a1 + a2 + a3), 0.5 - b1 - b2
        for a, b in [(a1, b1), (a2, b2), (a3, b3), (a4, b3), (a3, b2), (a2, b1), (a1, 0)]:
            v = self._rotate(apply(np.exp(-1j * a * self.tau * self.lam), v), b)
        return v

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


def run(name, u0, lengths, tau, mu, steps, power=1, potential=None, omega=math.pi / 4):
    """The field after `steps` steps. The name s<base> is the symmetrisation of <base>, and ds<base> the detuned."""
    forward, backward = (OneStep(u0.shape, lengths, t, mu, power, potential) for t in (tau, -tau))
    if hasattr(forward, name):
        for _ in range(steps):
            u0 = getattr(forward, name)(u0)
        return u0
    factor = forward.E**2
    if name.startswith("ds"):
        name, factor = name[1:], forward.E * np.exp(-1j * np.sign(tau) * np.sqrt((tau * forward.lam) ** 2 + omega**2))
    ahead, behind = getattr(forward, name[1:]), getattr(backward, name[1:])
    if name == "sulri":  # a Galerkin scheme starts from the projection of the datum
        u0 = apply(2 * abs(np.fft.fftfreq(len(u0), 1 / len(u0))).round() < len(u0), u0)
    old, u = u0, ahead(u0)
    for _ in range(steps - 1):
        old, u = u, ahead(u) + apply(factor, old - behind(u))
    return u
