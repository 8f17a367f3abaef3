"""`solve`: one datum, one scheme, one labelled result."""

import os
import threading
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import psutil
import xarray as xr

from lrix._base.checks import label, real, whole
from lrix._base.errors import LrixError, warn
from lrix._base.variables import MASS_LIMIT, described
from lrix._equations.potential import make_potential, parameters_of
from lrix._fields import read_field
from lrix._grid import Grid, spectral
from lrix._schemes.registry import require_support, resolve
from lrix._schemes.scheme import Scheme
from lrix._schemes.user import require_parameters
from lrix._solver import earlier
from lrix._solver.clock import SavedTimes, duration, fit_steps
from lrix._solver.integrate import Outcome, integrate, remedy
from lrix._solver.problem import MAX_ITER, TOL, Problem
from lrix._solver.stepper import Stepper

_THREADED_POINTS = 2**16


@earlier.inherits_settings
def solve(
    u0: Any,
    scheme: str | Scheme | Callable[..., Any] = "slri1",
    *,
    mu: float = 1.0,
    tau: float | None = None,
    t_end: float,
    t_start: float = 0.0,
    saves: int = 100,
    power: int = 1,
    potential: Any = None,
    parameters: Mapping[str, Any] | None = None,
    grid: Grid | None = None,
    tol: float = TOL,
    max_iter: int = MAX_ITER,
    threads: int | None = None,
) -> xr.Dataset:
    """Integrate i u_t = −Δu + Vu + μ|u|^{2p}u on a periodic box.

    Args:
        u0: The datum: a DataArray (its coordinates give the grid), an array, a function of x (y, z) or a file. Or an
            earlier result, to go on from its last time with its settings, which then stand in for the defaults here.
        scheme: A name from `lrix.schemes()`, a `Scheme`, or your own step function.
        mu: μ. Positive defocuses.
        tau: The step, which is positive. One that does not divide the time span shrinks until it does, with a warning.
        t_end: The final time. If it lies before `t_start`, time runs backward.
        t_start: The time of the datum.
        saves: The most intervals to save, spread evenly. Both ends are always saved.
        power: p, where 1 is cubic and 2 quintic.
        potential: V: a name, a table with a name and parameters, a function of x (y, z), an array or a file.
        parameters: Values for the further arguments of your own scheme, or of the potential.
        grid: The grid of an array or a function. An array alone lies on the box (−π, π).
        tol: An implicit step ends once an iteration changes the field by at most this, relative to its L² norm.
        max_iter: The most iterations in one implicit step.
        threads: By default a large 2D or 3D solve uses every core, or OMP_NUM_THREADS of them, unless it is called
            from a worker thread.

    Returns:
        `u(time, x, ...)`, `mass(time)`, `energy(time)`, `kinetic_energy(time)`, `status`, `message`, `t_valid` and
        `cpu_time`; `potential` if there is one, `iterations` for an implicit scheme, and `u_previous` for a two-step
        scheme. Values after `t_valid` are NaN. A status other than `ok`, or a mass that is off by more than 10%, comes
        with a warning.
    """
    scheme, parameters = resolve(scheme), dict(parameters or {})
    values, grid, origin = _datum(u0, grid)
    if tau is None:
        raise LrixError("solve needs a step, such as tau=0.01.")
    mu, tau = real("mu", mu), label(real("tau", tau, positive=True))
    t_start, t_end = real("t_start", t_start), real("t_end", t_end)
    saves, power = whole("saves", saves, least=1), whole("power", power, least=1)
    tol, max_iter = real("tol", tol, positive=True), whole("max_iter", max_iter, least=1)
    threads = _default_threads(grid) if threads is None else whole("threads", threads, least=1)
    require_support(scheme, grid.ndim, power, potential is not None)
    if t_end == t_start:
        raise LrixError(f"t_end = {t_end:g} will not do: the run starts at that time.")
    [(steps, tau)] = fit_steps(duration(t_start, t_end), [tau], "|t_end − t_start|" if t_start else "t_end").items()
    if (needed := 16 * grid.size * (min(saves, steps) + 1)) > psutil.virtual_memory().total:
        raise LrixError(f"saves = {saves} would keep {needed / 1e9:.3g} GB of fields, more than the memory. Save less.")
    if potential is not None and not isinstance(potential, earlier.Kept):
        its_own = {key: parameters[key] for key in parameters_of(potential, grid.ndim) if key in parameters}
        made = make_potential(potential, grid, **its_own)
        potential = earlier.Kept(made.values(grid), made.text)
        parameters = {key: x for key, x in parameters.items() if key in scheme._parameters or key not in its_own}
    require_parameters(scheme, parameters)

    saved = replace(SavedTimes.spread(t_end, saves, [steps]), t_start=t_start)
    problem = Problem(grid, saved, power, tol, max_iter, potential and potential.values)
    attrs = {**earlier.scheme_attrs(scheme, parameters), "mu": mu, "tau": tau, "steps": steps, **problem.attrs}
    attrs |= {"t_start": t_start} if t_start else {}
    attrs |= {"tol": tol, "max_iter": max_iter} if scheme.implicit else {}
    attrs |= {"potential": potential.text} if potential else {}
    tau = tau if t_end > t_start else -tau
    options: dict[str, Any] = {"threads": threads, "parameters": parameters}
    if earlier.is_result(u0):
        options["previous"] = _previous(u0, values, attrs, scheme, problem, tau, options)
        if (first_mass := earlier.first_mass(u0, values, grid)) is not None:
            attrs["first_mass"], options["first_mass"] = first_mass, np.array([first_mass])

    u = np.empty((len(saved.marks), *grid.points), complex)
    observed = 0

    def keep(times: slice, _: np.ndarray, fields: np.ndarray) -> None:
        nonlocal observed
        u[times], observed = fields[0], times.stop

    values = spectral.to_modes(values, grid)
    outcome = integrate(scheme, problem, steps, tau, np.array([mu]), values[None], keep, **options)
    u[observed:] = complex(np.nan, np.nan)

    scalars = ["status", "message", "t_valid", "cpu_time"] + ["iterations"] * scheme.implicit
    variables = {"u": described("u", ("time", *grid.dims), u)}
    variables |= {name: described(name, ("time",), series[0]) for name, series in outcome.invariants.items()}
    variables |= {name: described(name, (), getattr(outcome, name)[0]) for name in scalars}
    if potential:
        variables["potential"] = described("potential", grid.dims, potential.values)
    if outcome.previous is not None:
        previous = spectral.to_nodes(outcome.previous[0], grid)
        variables["u_previous"] = earlier.level_variable(previous, u[-1], grid.dims, t_end, tau)
    _warn_of(outcome, scheme, problem, attrs.get("first_mass"))
    # A datum's own parameters keep their names, unless the run has one of the same name.
    attrs |= {f"initial_{key}" if key in attrs else key: value for key, value in origin.items()}
    return xr.Dataset(variables, {"time": saved.times, **grid.coords}, attrs)


def _datum(u0: Any, grid: Grid | None) -> tuple[np.ndarray, Grid, dict[str, Any]]:
    field = read_field(u0, grid)
    return *field.exactly_on(grid), {"initial": "an earlier result"} if earlier.is_result(u0) else field.origin


def _previous(
    ds: xr.Dataset, last: np.ndarray, attrs: dict[str, Any], scheme: Scheme, problem: Problem, tau: float, options: Any
) -> np.ndarray | None:
    """The second level with which a two-step scheme goes on from `ds`."""
    if not scheme.base:
        return None
    found = earlier.previous_level(ds, last, attrs, problem.potential)
    if isinstance(found, str):
        warn(f"{scheme.name} starts anew from the last field, with one step of {scheme.base.name}, since {found}.")
        return None
    previous = spectral.to_modes(found[0], problem.grid)[None]
    if found[1] * tau > 0:
        return previous
    stepper = Stepper(scheme, problem, -tau, np.array([attrs["mu"]]), **options)  # to turn round, look one step on
    stepper.start(spectral.to_modes(last, problem.grid)[None], previous)
    stepper.advance(1)
    return stepper.coefficients()


def _warn_of(outcome: Outcome, scheme: Scheme, problem: Problem, first_mass: float | None) -> None:
    mass = outcome.invariants["mass"][0]
    start = mass[0] if first_mass is None else first_mass
    if (status := outcome.status[0]) != "ok":
        advice = "" if status == "failed" or scheme.base else " A smaller tau may help."
        warn(f"{scheme.name}: status {status} after t = {outcome.t_valid[0]:g}: {outcome.message[0]}.{advice}")
    elif abs(mass[worst := np.argmax(abs(mass - start))] - start) > MASS_LIMIT * start:
        advice = remedy(scheme, problem.power).replace("a strong", "Perhaps a strong") or "A smaller tau may help"
        warn(
            f"{scheme.name}: the mass is off by more than {MASS_LIMIT:.0%}, though the equation conserves it: at "
            f"t = {problem.saved.times[worst]:g} it is {mass[worst] / start:.3g} times its start. {advice}."
        )


def _default_threads(grid: Grid) -> int:
    """One, unless the grid is large and nothing else shares out the cores: dask runs tasks off the main thread."""
    if grid.ndim == 1 or grid.size < _THREADED_POINTS or threading.current_thread() is not threading.main_thread():
        return 1
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    limit = os.environ.get("OMP_NUM_THREADS", "")
    return max(min(cores, int(limit)), 1) if limit.isdigit() else cores
