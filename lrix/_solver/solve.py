"""`solve`: one datum, one scheme, one labelled result."""

import os
import threading
from collections.abc import Callable
from typing import Any

import numpy as np
import psutil
import xarray as xr

from lrix import _spectral
from lrix._checks import real, whole
from lrix._errors import LrixError, warn
from lrix._fields import as_field, origin_of, warn_if_end_repeats
from lrix._grid import Grid
from lrix._schemes.registry import Scheme, require_support, resolve
from lrix._solver.clock import SavedTimes, fit_steps
from lrix._solver.integrate import integrate
from lrix._solver.problem import MAX_ITER, TOL, Problem
from lrix._variables import described

_THREADED_POINTS = 2**16


def solve(
    u0: Any,
    scheme: str | Scheme | Callable[..., Any] = "slri1",
    *,
    mu: float = 1.0,
    tau: float,
    t_end: float,
    saves: int = 100,
    power: int = 1,
    grid: Grid | None = None,
    tol: float = TOL,
    max_iter: int = MAX_ITER,
    threads: int | None = None,
) -> xr.Dataset:
    """Integrate i u_t = −Δu + μ|u|^{2p}u on a periodic box.

    Args:
        u0: The datum: a DataArray (its coordinates give the grid), an array, or a function of x (y, z).
        scheme: A name from `lrix.schemes()`, a `Scheme`, or your own step function.
        mu: μ. Positive defocuses.
        tau: The step. One that does not divide `t_end` shrinks to the nearest that does, with a warning.
        t_end: The final time.
        saves: The most intervals to save, spread evenly. Both ends are always saved.
        power: p, where 1 is cubic and 2 quintic.
        grid: The grid of an array or a function. An array alone lies on the box (−π, π).
        tol: An implicit step ends once an iteration changes the field by at most this, relative to its L² norm.
        max_iter: The most iterations in one implicit step.
        threads: Threads for the FFTs. By default a large 2D or 3D solve uses every core, or OMP_NUM_THREADS of
            them, unless it is called from a worker thread.

    Returns:
        `u(time, x, ...)`, `mass(time)`, `energy(time)`, `kinetic_energy(time)`, `status`, `message`, `t_valid` and
        `cpu_time`, and `iterations` for an implicit scheme. Values after `t_valid` are NaN, and a status other than
        `ok` comes with a warning.
    """
    scheme = resolve(scheme)
    values, grid = as_field(u0, grid)
    mu, tau, t_end = real("mu", mu), real("tau", tau, positive=True), real("t_end", t_end, positive=True)
    saves, power = whole("saves", saves, least=1), whole("power", power, least=1)
    tol, max_iter = real("tol", tol, positive=True), whole("max_iter", max_iter, least=1)
    threads = _default_threads(grid) if threads is None else whole("threads", threads, least=1)
    require_support(scheme, grid.ndim, power)
    origin = origin_of(u0, values)
    if origin["initial"] == "user data" and not callable(u0):
        warn_if_end_repeats(values)
    [(steps, tau)] = fit_steps(t_end, [tau]).items()
    if (needed := 16 * grid.size * (min(saves, steps) + 1)) > psutil.virtual_memory().total:
        raise LrixError(f"saves = {saves} would keep {needed / 1e9:.3g} GB of fields, more than the memory. Save less.")

    problem = Problem(grid, SavedTimes.spread(t_end, saves, [steps]), power, tol, max_iter)
    u = np.full((len(problem.saved.marks), *grid.points), complex(np.nan, np.nan))

    def keep(times: slice, _: np.ndarray, fields: np.ndarray) -> None:
        u[times] = fields[0]

    values = _spectral.to_modes(values, grid)
    outcome = integrate(scheme, problem, steps, tau, np.array([mu]), values[None], keep, threads=threads)

    scalars = ["status", "message", "t_valid", "cpu_time"] + ["iterations"] * scheme.implicit
    variables = {"u": described("u", ("time", *grid.dims), u)}
    variables |= {name: described(name, ("time",), series[0]) for name, series in outcome.invariants.items()}
    variables |= {name: described(name, (), getattr(outcome, name)[0]) for name in scalars}
    attrs = {"scheme": scheme.name, "mu": mu, "tau": tau, "steps": steps, **problem.attrs, **origin}
    if scheme.implicit:
        attrs |= {"tol": tol, "max_iter": max_iter}
    if (status := outcome.status[0]) != "ok":
        advice = "" if status == "failed" else " A smaller tau may help."
        if status == "diverged" and scheme.base:
            advice = (
                " A strong nonlinearity or a resonant step excites the parasitic mode of a two-step scheme:"
                " try a one-step scheme, such as strang or imslri1."
            )
        warn(f"{scheme.name}: status {status} after t = {outcome.t_valid[0]:g}: {outcome.message[0]}.{advice}")
    return xr.Dataset(variables, {"time": problem.saved.times, **grid.coords}, attrs)


def _default_threads(grid: Grid) -> int:
    """One, unless the grid is large and nothing else shares out the cores: dask runs tasks off the main thread."""
    if grid.ndim == 1 or grid.size < _THREADED_POINTS or threading.current_thread() is not threading.main_thread():
        return 1
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    limit = os.environ.get("OMP_NUM_THREADS", "")
    return max(min(cores, int(limit)), 1) if limit.isdigit() else cores
