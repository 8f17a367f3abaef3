"""The implicit symmetric low-regularity integrators."""

from collections.abc import Callable

import numpy as np

from lrix._equations.operators import fixed_point, modes, nodes
from lrix._equations.phi import phi1
from lrix._schemes.general.duhamel import MIDPOINT, implicit_midpoint
from lrix._schemes.nls.second_order import at_end, at_start
from lrix._schemes.nls.terms import cubic_scheme, interaction
from lrix._schemes.step import Modes, Step

State = tuple[Modes, Modes, Modes]  # the solution, by how much its estimate missed it, and the change in that
_FREE = {"order": 2, "symmetric": True, "takes_potential": False}


def _solved(update: Callable[[Modes], Modes], estimate: Modes, miss: Modes, trend: Modes, step: Step) -> State:
    """The first guess is the estimate plus its miss, extrapolated from the last two steps along the linear flow."""
    if miss is None:
        w = fixed_point(update, estimate)
        return w, w - estimate, np.zeros_like(w)
    old_miss = step.flow() * miss
    w = fixed_point(update, estimate + old_miss + step.flow() * trend)
    miss = w - estimate
    return w, miss, miss - old_miss


@cubic_scheme(**_FREE, start=lambda c, step: imslri1(c, None, None, step), source="Alama Bronsard (2024)")
def imslri1(c: Modes, miss: Modes, trend: Modes, step: Step) -> State:
    """Half a step of lri1, and then its adjoint."""
    e, a, back = step.flow(), 0.5j * step.tau, -step.at(1) / 2
    kick = -a * (e * interaction(c, phi1, step / 2))
    known = e * c + kick
    return _solved(lambda w: known - a * interaction(w, phi1, back), known + kick, miss, trend, step)


@cubic_scheme(**_FREE, start=lambda c, step: imslri2(c, None, None, step), source="(4.18) of arXiv:2305.16737")
def imslri2(c: Modes, miss: Modes, trend: Modes, step: Step) -> State:
    """The terms of lri2, at the midpoint of the twisted solution."""
    e, a = step.flow(), 1j * step.tau
    free = e * c

    def update(w: Modes) -> Modes:
        middle = (free + w) / 2
        return free - a * (e * interaction(e.conj() * middle, at_start, step) + interaction(middle, at_end, step.at(1)))

    return _solved(update, free, miss, trend, step)


def _symplectic_integral(c: Modes, step: Step) -> Modes:
    """Q ≈ −iμ(I₁ + I₂ − τ v²v̄). I₁ integrates the phase that ū brings, and I₂ that between the two v."""
    (k,), e, tau = step.grid.wavenumbers, step.flow(), step.tau
    j, d, origin = -1j / np.where(k == 0, np.inf, k), -step.linear[1].imag / k[1] ** 2, k == 0
    v, mean = nodes(c), c[0]
    square, bar, cube = np.fft.fft(v**2, norm="forward"), modes(v.conj()), modes(v**2 * v.conj())

    def change(end: Modes, start: Modes) -> Modes:
        return 0.5j / d * (e.conj() * np.fft.fft(end, norm="forward") - np.fft.fft(start, norm="forward"))

    first = j * change(nodes(e * square) * nodes(j * e.conj() * bar), v**2 * nodes(j * bar))
    first += tau * np.where(origin, cube, np.conj(mean) * square)
    pair = change(nodes(e * j * c) ** 2, nodes(j * c) ** 2) + tau * mean * (2 * c - mean * origin)
    return -1j * step.at(0.5).parameters["mu"] * (modes(nodes(first) + v.conj() * nodes(pair)) - tau * cube)


@cubic_scheme(order=2, takes_potential=False, dimensions=(1,), needs="laplacian", source=MIDPOINT)
def imlri2(c: Modes, step: Step) -> Modes:
    """Symplectic, but not symmetric: its approximation of Q favours the start of the step."""
    return implicit_midpoint(c, step, lambda middle: _symplectic_integral(middle, step))
