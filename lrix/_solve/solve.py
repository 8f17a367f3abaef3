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
from lrix._base.cores import usable_cores
from lrix._base.errors import LrixError, suggest, warn
from lrix._equations.definition.equation import Equation
from lrix._equations.evaluation.arguments import first_untaken, make_model, parameters_taken
from lrix._equations.evaluation.model import Model
from lrix._equations.operators import MAX_ITER, TOL
from lrix._equations.registry import resolve_equation
from lrix._equations.states import read_state
from lrix._equations.trials.loss import has_loss
from lrix._equations.trials.soundness import require_sound
from lrix._grid import Grid, spectral
from lrix._schemes import Scheme, resolve, suited, suits
from lrix._solve.earlier import Earlier
from lrix._solve.going_on import going_on
from lrix._solve.inheriting import inherits_settings
from lrix._solve.notices import warn_of_trouble
from lrix._solve.result import Recording
from lrix._solve.run import Run
from lrix._solver.clock import SavedTimes, duration, fit_steps
from lrix._solver.integrate import integrate
from lrix._solver.preflight import own_parameters, require_runs, warn_of_loss
from lrix._solver.problem import Members, Problem

_THREADED_POINTS = 2**16


@inherits_settings
def solve(
    u0: Any,
    scheme: str | Scheme | Callable[..., Any] | None = None,
    *,
    equation: str | Equation | None = None,
    mu: float | Callable[..., Any] | None = None,
    tau: float | None = None,
    t_end: float,
    t_start: float = 0.0,
    saves: int = 100,
    power: int | None = None,
    potential: Any = None,
    dispersion: float | Callable[..., Any] | None = None,
    parameters: Mapping[str, Any] | None = None,
    grid: Grid | None = None,
    dealias: float | None = None,
    seed: int | None = None,
    tol: float = TOL,
    max_iter: int = MAX_ITER,
    threads: int | None = None,
) -> xr.Dataset:
    """Integrate an equation on a periodic box, by default i u_t = −Δu + Vu + μ|u|^{2p}u.

    Args:
        u0: The datum: a DataArray (its coordinates give the grid), an array, a function of x (y, z) or a file. For a
            system, a mapping from each component to one of those. Or an earlier result, to go on from its last time
            with its settings, which then stand in for the defaults here.
        scheme: A name from `lrix.schemes()`, a `Scheme`, or your own step function. The default is "slri1", or
            "etdrk4" for an equation that it does not suit, or that has loss.
        equation: A name from `lrix.equations()`, or an `Equation`.
        mu: μ, by default 1, or a function of t. Positive defocuses the NLS.
        tau: The step, which is positive. One that does not divide the time span shrinks until it does, with a warning.
        t_end: The final time. If it lies before `t_start`, time runs backward.
        t_start: The time of the datum.
        saves: The most intervals to save, spread evenly. Both ends are always saved.
        power: p, where 1, the default, is cubic and 2 quintic.
        potential: V, real or complex: a name, a table with a name and parameters, a function of x (y, z) and perhaps
            t, an array or a file.
        dispersion: What takes the place of −Δ: a factor of k², such as 0.5, or a function P of k, kx, ky, kz or k2.
        parameters: Values for the further arguments of the equation, of your own scheme, or of any of those functions.
        grid: The grid of an array or a function. An array alone lies on the box (−π, π).
        dealias: The factor by which products get more points, in the place of the equation's own.
        seed: That of a random scheme. The default is a rough datum's, or else 0.
        tol: An implicit step ends once an iteration changes the field by at most this, relative to its L² norm.
        max_iter: The most iterations in one implicit step.
        threads: By default a large 2D or 3D solve uses every core, or OMP_NUM_THREADS of them, unless it is called
            from a worker thread.

    Returns:
        `u(time, x, ...)`, the equation's invariants over time (for the NLS `mass`, `energy` and `kinetic_energy`),
        `status`, `message`, `t_valid` and `cpu_time`; `potential` if there is one, `iterations` for an implicit scheme,
        and `u_previous` for a two-step scheme. Values after `t_valid` are NaN. A status other than `ok`, a mass that is
        off by more than 10%, or a solution that outgrows its grid comes with a warning.
    """
    if not isinstance(parameters, Mapping | None):
        raise LrixError(f'parameters = {parameters!r} will not do: give a table, such as {{"nu": 0.5}}.')
    equation, parameters = resolve_equation(equation), dict(parameters or {})
    before = u0 if isinstance(u0, Earlier) else None
    values, grid, origin = read_state(equation, before.field if before else u0, grid)
    origin = before.origin if before else origin
    if tau is None:
        raise LrixError("solve needs a step, such as tau=0.01.")
    tau, t_start, t_end = label(real("tau", tau, positive=True)), real("t_start", t_start), real("t_end", t_end)
    saves, tol = whole("saves", saves, least=1), real("tol", tol, positive=True)
    max_iter = whole("max_iter", max_iter, least=1)
    seed = whole("seed", origin.get("seed", 0) if seed is None else seed, least=0)
    threads = _default_threads(grid) if threads is None else whole("threads", threads, least=1)
    if t_end == t_start:
        raise LrixError(f"t_end = {t_end:g} will not do: the run starts at that time.")

    keywords = {"mu": mu, "power": power, "potential": potential, "dispersion": dispersion}
    inherited = before.equation_parameters if before else {}
    model = make_model(equation, grid, keywords, inherited | parameters, dealias, (t_start, t_end))
    require_sound(model, t_start)
    if not t_start:
        _warn_of_a_later_field(u0, model)
    scheme = suited(_default_scheme(model, (t_start, t_end)) if scheme is None else scheme, model)
    taken = parameters_taken(equation, model.arguments, grid.ndim)
    _require_taken(parameters, scheme, model, taken)
    if t_end < t_start and not model.is_dispersive:
        raise LrixError(f"The equation {equation.name} cannot run backward in time, since its L is not imaginary.")

    [(steps, tau)] = fit_steps(duration(t_start, t_end), [tau], "|t_end − t_start|" if t_start else "t_end").items()
    if (needed := 16 * values.size * (min(saves, steps) + 1)) > psutil.virtual_memory().total:
        raise LrixError(f"saves = {saves} would keep {needed / 1e9:.3g} GB of fields, more than the memory. Save less.")
    saved = replace(SavedTimes.spread(t_end, saves, [steps]), t_start=t_start)
    smooth = "rough" not in (origin["initial"], origin.get("first_initial")) and not model.has_rough_potential
    run = Run(
        scheme=scheme,
        problem=Problem(model, saved, tol, max_iter, smooth),
        steps=steps,
        tau=tau if t_end > t_start else -tau,
        members=Members(spectral.to_modes(values, grid)[None], seeds=np.array([seed])),
        scheme_parameters=own_parameters(scheme, parameters),
        equation_parameters=inherited | {name: x for name, x in parameters.items() if name in taken},
        origin=origin,
    )
    if scheme.base and not scheme.compiled:
        require_runs(scheme, run.problem, run.tau, run.members, run.scheme_parameters, "be symmetrised")
    warn_of_loss([scheme], [model], (t_start, t_end))
    if before:
        run = going_on(run, before, values)
    del values

    recording = Recording(run)
    options: dict[str, Any] = {"parameters": run.scheme_parameters, "threads": threads, "resume": run.state}
    ds = recording.result(integrate(scheme, run.problem, steps, run.tau, run.members, recording.add, **options))
    warn_of_trouble(ds, run)
    return ds


def _default_scheme(model: Model, span: tuple[float, float]) -> str:
    return "slri1" if suits(resolve("slri1", model.equation), model) and not has_loss(model, span) else "etdrk4"


def _warn_of_a_later_field(u0: Any, model: Model) -> None:
    """A field that is taken from a result notes its time, which matters only if the equation knows the time."""
    time = u0.coords.get("time") if isinstance(u0, xr.DataArray) else None
    knows_time = not model.steady or "t" in model.function("nonlinear").takes
    if knows_time and time is not None and time.size == 1 and time.dtype.kind in "if" and (t := time.item()):
        warn(f"The datum belongs to t = {t:g}, but the run starts at t = 0. Give t_start={t:g}, or drop its time.")


def _require_taken(parameters: Mapping[str, Any], scheme: Scheme, model: Model, taken: tuple[str, ...]) -> None:
    valid = [*scheme.parameters, *taken]
    if (name := first_untaken(model.equation, parameters, valid)) is not None:
        known = f" {suggest(name, valid)}" if valid else ""
        raise LrixError(
            f"The scheme {scheme.name} takes no parameter {name!r}, and nor does the equation "
            f"{model.equation.name}.{known}"
        )


def _default_threads(grid: Grid) -> int:
    """One, unless the grid is large and nothing else shares out the cores: dask runs tasks off the main thread."""
    if grid.ndim == 1 or grid.size < _THREADED_POINTS or threading.current_thread() is not threading.main_thread():
        return 1
    cores, limit = usable_cores(), os.environ.get("OMP_NUM_THREADS", "")
    return max(min(cores, int(limit)), 1) if limit.isdigit() else cores
