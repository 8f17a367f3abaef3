"""What lrix is measured against. Each builder returns `run(steps)`, which gives the final fields [member, ...]."""

import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager, redirect_stdout
from copy import deepcopy
from functools import partial
from pathlib import Path
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
import pyfftw
import scipy.fft
from exponax.stepper import KuramotoSivashinskyConservative
from rkstiff.etd4 import ETD4

import lrix

jax.config.update("jax_enable_x64", True)
Run = Callable[[int], Any]


def _multipliers(grid: lrix.Grid, tau: float) -> dict[str, np.ndarray]:
    e, p1, p2 = np.exp(-1j * tau * grid.k2), lrix.phi1(2j * tau * grid.k2), lrix.psi(2j * tau * grid.k2)
    half = np.exp(-0.5j * tau * grid.k2)
    return {"e": e, "e2": e * e, "half": half, "s": p1.real, "d": 1 - p1.real, "q": 2 * (p1 - p2).real, "ep2": e * p2}


def literal_numpy(scheme: str, grid: lrix.Grid, u0: np.ndarray, u1: np.ndarray, tau: float) -> Run:
    """The formula as printed, on the values at the nodes, with μ = 1: a pair of transforms for each multiplier."""
    m = _multipliers(grid, tau)
    m |= {"back": m["e"].conj(), "back_p2": m["ep2"].conj()}
    fft, ifft = (np.fft.fft, np.fft.ifft) if grid.ndim == 1 else (np.fft.fftn, np.fft.ifftn)

    def by(name: str, v: np.ndarray) -> np.ndarray:
        return ifft(m[name] * fft(v))

    def slri1(old: np.ndarray, u: np.ndarray) -> np.ndarray:
        return by("e2", old) - 2j * tau * by("e", u**2 * by("s", u.conj()))

    def snrlri1(old: np.ndarray, u: np.ndarray) -> np.ndarray:
        c = fft(u)
        d = m["d"] * abs(c / grid.size) ** 2
        return by("e2", old) - 2j * tau * by("e", u**2 * by("s", u.conj()) + ifft((2 * d.sum() - d) * c))

    def slri2(old: np.ndarray, u: np.ndarray) -> np.ndarray:
        now, ahead = u**2 * by("q", u.conj()), by("e", u) ** 2 * by("ep2", u.conj())
        behind = by("back", u) ** 2 * by("back_p2", u.conj())
        return by("e2", old - 1j * tau * behind) - 1j * tau * (by("e", now) + ahead)

    def strang(old: np.ndarray, u: np.ndarray) -> np.ndarray:
        v = by("half", u)
        return by("half", np.exp(-1j * tau * abs(v) ** 2) * v)

    step = {"slri1": slri1, "snrlri1": snrlri1, "slri2": slri2, "strang": strang}[scheme]

    def run(steps: int) -> np.ndarray:
        old, u = u0[0], u1[0]
        for _ in range(steps - 1):
            old, u = u, step(old, u)
        return u[None]

    return run


def jitted_jax(scheme: str, grid: lrix.Grid, u0: np.ndarray, u1: np.ndarray, tau: float) -> Run:
    """One jitted loop over the whole batch, in Fourier space, with as few transforms as lrix takes."""
    axes = tuple(range(-grid.ndim, 0))
    fft, ifft = partial(jnp.fft.fftn, axes=axes), partial(jnp.fft.ifftn, axes=axes)

    def abs2(z: Any) -> Any:
        return z.real**2 + z.imag**2

    def cubic(a: Any, b: Any) -> Any:
        v = ifft(a)
        return fft(v * v * ifft(b).conj())

    def step(m: dict[str, Any], old: Any, c: Any) -> Any:
        e = m["e"]
        if scheme == "strang":
            v = ifft(m["half"] * c)
            angle = -tau * abs2(v)
            return m["half"] * fft(jax.lax.complex(jnp.cos(angle), jnp.sin(angle)) * v)
        if scheme == "slri2":
            ahead, behind = cubic(e * c, m["ep2"].conj() * c), cubic(e.conj() * c, m["ep2"] * c)
            return m["e2"] * (old - 1j * tau * behind) - 1j * tau * (e * cubic(c, m["q"] * c) + ahead)
        g = cubic(c, m["s"] * c)
        if scheme == "snrlri1":
            d = m["d"] * abs2(c) / grid.size**2
            g += (2 * d.sum(axes, keepdims=True) - d) * c
        return e * (e * old - 2j * tau * g)

    @jax.jit
    def loop(m: dict[str, Any], u0: Any, u1: Any, steps: Any) -> Any:
        if scheme == "strang":
            return ifft(jax.lax.fori_loop(1, steps, lambda _, c: step(m, None, c), fft(u1)))
        return ifft(jax.lax.fori_loop(1, steps, lambda _, c: (c[1], step(m, *c)), (fft(u0), fft(u1)))[1])

    arrays = jax.device_put((_multipliers(grid, tau), u0, u1))
    return lambda steps: np.asarray(loop(*arrays, steps))


def exponax_ks(grid: lrix.Grid, u0: np.ndarray, tau: float, dealias: bool) -> Run:
    """Its ETDRK4 on Kuramoto–Sivashinsky, as one jitted loop over the batch that stays in Fourier space.

    With `dealias`, it keeps two thirds of the grid's modes in products.
    """
    options = {"single_channel": True, "dealiasing_fraction": 2 / 3 if dealias else 1.0, "order": 4}
    with redirect_stdout(None):  # in 2D it prints that another form of the equation is more usual
        stepper = KuramotoSivashinskyConservative(grid.ndim, grid.lengths[0], grid.points[0], tau, **options)
    axes = tuple(range(-grid.ndim, 0))

    @jax.jit
    def loop(u0: Any, steps: Any) -> Any:
        c = jax.lax.fori_loop(0, steps, lambda _, c: jax.vmap(stepper.step_fourier)(c), jnp.fft.rfftn(u0, axes=axes))
        return jnp.fft.irfftn(c, axes=axes)

    start = jax.device_put(u0[:, None])
    return lambda steps: np.asarray(loop(start, steps))[:, 0]


def rkstiff_ks(grid: lrix.Grid, u0: np.ndarray, tau: float, dealias: bool) -> Run:
    """Its ETD4 on the same equation. That is Krogstad's scheme, so it agrees with the others only up to τ⁴."""
    half = (..., slice(grid.points[-1] // 2 + 1))
    linear = sum(k**2 - k**4 for k in grid.wavenumbers)[half]
    slope = sum(-0.5j * k for k in grid.wavenumbers)[half]
    for m, n in zip(grid.modes, grid.points, strict=True):
        slope = slope * ((3 if dealias else 2) * abs(m) < n)[half]
    fft, ifft = (scipy.fft.rfft, scipy.fft.irfft) if grid.ndim == 1 else (scipy.fft.rfftn, scipy.fft.irfftn)
    solver = ETD4(linear.ravel(), lambda c: (slope * fft(ifft(c.reshape(slope.shape)) ** 2)).ravel())
    first = solver.step(fft(u0[0]).ravel(), tau)  # which computes its weights

    def run(steps: int) -> np.ndarray:
        c, going_on = first, deepcopy(solver)
        for _ in range(steps - 1):
            c = going_on.step(c, tau)
        return ifft(c.reshape(slope.shape))[None]

    return run


def fftw(grid: lrix.Grid, fields: int) -> Run:
    """A loop of one planned call that transforms so many fields, out of place."""
    a, b = (pyfftw.zeros_aligned((fields, *grid.points), complex, n=64) for _ in range(2))
    plan = pyfftw.FFTW(a, b, axes=range(1, grid.ndim + 1), flags=["FFTW_MEASURE"], planning_timelimit=3)
    a[:] = 0

    def run(count: int) -> None:
        for _ in range(count):
            plan.execute()

    return run


_SERVER = """
import sys, lrix
for line in sys.stdin:
    scheme, points, tau, steps = eval(line)
    u0 = lrix.initial.rough(lrix.Grid(points), 2, 0)
    ds = lrix.solve(u0, scheme, tau=tau, t_end=steps * tau, saves=1, threads=1)
    print(float(ds.cpu_time), ds.u.values.flat[-1], flush=True)
"""


@contextmanager
def release(commit: str) -> Iterator[Callable[..., tuple[float, complex]]]:
    """`solve(scheme, points, tau, steps)` by a commit of this clone's history: its cpu_time, and one final value."""
    root = Path(__file__).parent.parent
    with tempfile.TemporaryDirectory() as folder:
        tar = subprocess.run(["git", "archive", commit, "lrix"], cwd=root, check=True, stdout=subprocess.PIPE).stdout
        subprocess.run(["tar", "-x"], input=tar, cwd=folder, check=True)
        pipes: dict[str, Any] = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
        with subprocess.Popen([sys.executable, "-c", _SERVER], cwd=folder, **pipes) as server:

            def solve(*request: Any) -> tuple[float, complex]:
                print(request, file=server.stdin, flush=True)
                seconds, value = server.stdout.readline().split()
                return float(seconds), complex(value)

            yield solve
