"""The schemes for KdV and the quadratic NLS."""

import numpy as np

from literal.common import General, apply, march, resampled, wavenumbers


def _antiderivative(k):
    return np.where(k == 0, 0, 1 / np.where(k == 0, 1, 1j * k))


class KdV(General):
    """For v = u − m, where u_t + u_xxx = μ u u_x and m is the mean."""

    real = True

    def __init__(self, k, tau, mu, mean, kept):
        super().__init__(-(k**3 + mu * mean * k), tau, kept)
        self.k, self.J, self.mu = k, _antiderivative(k), mu

    def project(self, v):
        return super().project(v) - v.mean()

    def N(self, v, t):
        return self.mu * v * apply(1j * self.k, v)

    def Q(self, v, t):
        E, J = self.E, self.J
        return self.mu / 6 * self.project(apply(1 / E, apply(E * J, v) ** 2) - apply(J, v) ** 2)

    def elri2(self, v, t):
        E, J, tau, mu = self.E, self.J, self.tau, self.mu
        ev, eq, ejv = apply(E, v), apply(E, self.Q(v, t)), apply(E * J, v)
        cubic = (apply(E, apply(J, v) ** 3) - ejv**3) / 54 + tau / 6 * (v**2).mean() * ev
        cubic -= tau / 36 * (apply(E, v**3) + ev**3)
        return self.project(ev + eq + mu / 3 * ejv * apply(J, eq) + mu**2 * apply(J, cubic))


class QuadraticNLS(General):
    """i u_t = −u_xx + μu²."""

    def __init__(self, k, tau, mu, kept):
        super().__init__(k**2, tau, kept)
        self.J, self.mu = _antiderivative(k), mu

    def N(self, v, t):
        return -1j * self.mu * v**2

    def flow(self, v, h, t):
        return v / (1 + 1j * self.mu * h * v)

    def Q(self, v, t):
        E, J, tau, mean = self.E, self.J, self.tau, v.mean()
        waves = (apply(1 / E, apply(E * J, v) ** 2) - apply(J, v) ** 2) / 2
        return self.mu * self.project(-2j * tau * mean * v + 1j * tau * mean**2 + waves)


def run_kdv(name, u0, length, tau, mu, steps):
    """Products are taken on three times the points, where none is aliased."""
    kept, points, mean = u0.shape, [3 * len(u0)], u0.mean()
    (k,) = wavenumbers(points, [length])
    v = march(name, lambda tau: KdV(k, tau, mu, mean, kept), resampled(u0 - mean, points, kept), tau, steps)
    return mean + resampled(v, kept, kept)


def run_quadratic_nls(name, u0, length, tau, mu, steps):
    """Products are taken on 3/2 of the points, which for the flow is a part of the scheme."""
    kept, points = u0.shape, [3 * len(u0) // 2]
    (k,) = wavenumbers(points, [length])
    u = march(name, lambda tau: QuadraticNLS(k, tau, mu, kept), resampled(u0, points, kept), tau, steps)
    return resampled(u, kept, kept)
