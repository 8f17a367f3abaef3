"""The schemes for i u_t = P(k)u + V(x, t)u + μ(t)|u|²ᵖu."""

import itertools
import math
from functools import cache

import numpy as np

from literal.common import General, apply, fixed_point, march, moment, phi1, psi, resampled, wavenumbers

GAUSS = 0.5 - 3**0.5 / 6, 0.5 + 3**0.5 / 6
WEIGHTS = {
    "whole": phi1,
    "start": lambda z: phi1(z) - psi(z),
    "end": lambda z: psi(z) * np.exp(-z),
    "W0": lambda z: moment(z, 0) - 3 * moment(z, 1) + 2 * moment(z, 2),
    "W1": lambda z: 4 * (moment(z, 1) - moment(z, 2)) * np.exp(-z / 2),
    "W2": lambda z: (2 * moment(z, 2) - moment(z, 1)) * np.exp(-z),
    "early": lambda z: (psi(z) - GAUSS[1] * phi1(z)) / (GAUSS[0] - GAUSS[1]) * np.exp(-GAUSS[0] * z),
    "late": lambda z: (psi(z) - GAUSS[0] * phi1(z)) / (GAUSS[1] - GAUSS[0]) * np.exp(-GAUSS[1] * z),
    "half": lambda z: phi1(z / 2),
    "half back": lambda z: phi1(-z / 2),
}


def _mirrored(symbol):
    return np.roll(np.flip(symbol), 1, range(symbol.ndim))


class NLS(General):
    """`mu` and `potential` are functions of the time, and the latter may be None."""

    def __init__(self, frequency, lengths, tau, mu, power, potential, kept):
        super().__init__(frequency, tau, kept)
        self.lengths, self.mu, self.p, self.potential = lengths, mu, power, potential
        self.z = 1j * tau * (frequency + _mirrored(frequency))
        self.W = cache(lambda name: WEIGHTS[name](self.z))
        self.W_of_V = cache(lambda name: WEIGHTS[name](1j * tau * frequency))
        self.part = cache(lambda s: NLS(frequency, lengths, s * tau, mu, power, potential, kept))

    def V(self, t, weight=None):
        if self.potential is None:
            return 0.0
        return apply(self.W_of_V(weight), self.potential(t)) if weight else self.potential(t)

    def N(self, v, t):
        return -1j * (self.V(t) + self.mu(t) * abs(v) ** (2 * self.p)) * v

    def _rotate(self, v, h, mu, potential):
        growth = phi1(2 * self.p * h * potential.imag) if np.iscomplexobj(potential) else 1
        return v * np.exp(-1j * h * (potential + mu * abs(v) ** (2 * self.p) * growth))

    def flow(self, v, h, t):
        return self._rotate(v, h, self.mu(t), self.V(t))

    def _R(self, v, weight):
        c = np.fft.fftn(v) / v.size
        d = weight * abs(c) ** 2
        return np.fft.ifftn((2 * d.sum() - d) * c) * v.size

    def _Q(self, v, t, weight, corrected=False):
        q = self.mu(t) * v ** (self.p + 1) * apply(self.W(weight), v.conj() ** self.p) + self.V(t, weight) * v
        if corrected:
            q = q + self.mu(t) * self._R(v, self.W(weight).flat[0] - self.W(weight))
        return self.project(q)

    def lri1(self, v, t):
        return apply(self.E, v - 1j * self.tau * self._Q(v, t, "whole"))

    def nrlri1(self, v, t):
        return apply(self.E, v - 1j * self.tau * self._Q(v, t, "whole", corrected=True))

    def _second_order_terms(self, v, z, t):
        first = apply(self.E, v - 1j * self.tau * self._Q(z, t, "start"))
        return first - 1j * self.tau * self._Q(apply(self.E, z), t + self.tau, "end")

    def lri2(self, v, t):
        own = self.mu(t) * abs(v) ** 2
        taylor = self.project(((self.V(t, "whole") + own) ** 2 + 2j * np.imag(self.V(t)) * own) * v)
        return self._second_order_terms(v, v, t) - self.tau**2 / 2 * apply(self.E, taylor)

    def nrlri2(self, v, t):
        resonance = self._R(v, 1 - self.W("start") - self.W("end"))
        return self.lri2(v, t) - 1j * self.mu(t) * self.tau * apply(self.E, resonance)

    def _third_order(self, v, middle, end, t, corrected):
        q0, q1, q2 = (self._Q(u, t + j * self.tau / 2, f"W{j}", corrected) for j, u in enumerate((v, middle, end)))
        return apply(self.E, v - 1j * self.tau * q0) - 1j * self.tau * (apply(self.half, q1) + q2)

    def lri3(self, v, t):
        return self._third_order(v, self.part(0.5).lri2(v, t), self.lri2(v, t), t, corrected=False)

    def nrlri3(self, v, t):
        return self._third_order(v, self.part(0.5).nrlri2(v, t), self.nrlri2(v, t), t, corrected=True)

    def fstrang(self, v, t):
        tau, t = self.tau, t + self.tau / 2
        d = 1 - np.sinc(self.z.imag / 2 / np.pi)
        before = apply(self.half, v)
        v = before + 1j * tau * self.mu(t) * before**2 * apply(d, before).conj()
        filtered = 0.0 if self.potential is None else apply(np.sinc(tau * self.P / 2 / np.pi), self.V(t))
        v = self.project(self._rotate(v, tau, self.mu(t), filtered))
        return apply(self.half, v - 1j * tau * self.mu(t) * self._R(before, d))

    def glri3(self, v, t):
        terms = (
            apply(self.linear(1 - s), self._Q(self.part(s).fstrang(v, t), t + s * self.tau, weight, corrected=True))
            for s, weight in zip(GAUSS, ("early", "late"), strict=True)
        )
        return apply(self.E, v) - 1j * self.tau * sum(terms)

    def imslri1(self, v, t):
        known = apply(self.E, v - 0.5j * self.tau * self._Q(v, t, "half"))
        return fixed_point(lambda w: known - 0.5j * self.tau * self._Q(w, t + self.tau, "half back"), v)

    def imslri2(self, v, t):
        return fixed_point(lambda w: self._second_order_terms(v, (v + apply(1 / self.E, w)) / 2, t), v)

    @property
    def _stretched(self):
        """τ times the factor of k² in P."""
        return self.tau * self.P[1] / (2 * np.pi / self.lengths[0]) ** 2

    def Q(self, v, t):
        """Maierhofer and Schratz's. With P = dk², it is that of P = k² over the time dτ, divided by d."""
        (k,), tau, E = wavenumbers(v.shape, self.lengths), self._stretched, self.E
        J, mean, bar = np.where(k == 0, 0, 1 / np.where(k == 0, 1, 1j * k)), v.mean(), v.conj()
        first = 0.5j * apply(J, apply(1 / E, apply(E, v**2) * apply(J / E, bar)) - v**2 * apply(J, bar))
        first += tau * (v**2 * bar).mean() + tau * mean.conj() * (v**2 - (v**2).mean())
        second = 0.5j * bar * (apply(1 / E, apply(E * J, v) ** 2) - apply(J, v) ** 2)
        second += 2 * tau * mean * abs(v) ** 2 - tau * mean**2 * bar
        return -1j * self.mu(t + self.tau / 2) * self.tau / tau * self.project(first + second - tau * v**2 * bar)

    def ulri(self, v, t):
        """The triple sum that defines the scheme. It takes no transform but those of the datum and the result."""
        (m1, m2, m3), weight = _triples(self.kept[0], self.lengths[0], self._stretched)
        c, h = np.fft.fft(v, norm="forward"), self.tau * self.mu(t + self.tau / 2)

        def total(terms):
            out = np.zeros_like(c)
            np.add.at(out, m1 + m2 + m3, terms)
            return out

        cubic = total(weight * c[-m1].conj() * c[m2] * c[m3])
        quintic = total(2 * c[-m1].conj() * c[m2] * cubic[m3] - cubic[-m1].conj() * c[m2] * c[m3])
        return np.fft.ifft(self.E * (c - 1j * h * cubic - h**2 / 2 * quintic), norm="forward")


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


def run(name, u0, lengths, tau, mu, steps, power=1, potential=None, *, dispersion=None, dealias=1, **options):
    """The field after `steps` steps, from the time `t`.

    `mu` may be a function of t, and `dispersion` is one of the wavenumbers. `potential` is an array, or a function of
    the distances from the box's corner and of t.
    """
    kept = u0.shape if dealias > 1 or name.endswith("ulri") else None
    points = [dealias * n for n in u0.shape]
    k = wavenumbers(points, lengths)
    x = np.meshgrid(*(np.arange(n) * size / n for n, size in zip(points, lengths, strict=True)), indexing="ij")

    def maps(tau):
        return NLS(
            dispersion(*k) if dispersion else sum(each**2 for each in k),
            lengths,
            tau,
            mu if callable(mu) else lambda t: mu,
            power,
            None if potential is None else lambda t: potential(*x, t) if callable(potential) else potential,
            kept,
        )

    if not kept:
        return march(name, maps, u0, tau, steps, **options)
    return resampled(march(name, maps, resampled(u0, points, kept), tau, steps, **options), kept, kept)
