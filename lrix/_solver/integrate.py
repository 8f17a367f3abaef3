"""Run a batch to its end or to a deadline, and collect what is saved on the way."""

import math
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from lrix._engine.batch import DIVERGED, NOT_CONVERGED, OK
from lrix._grid import spectral
from lrix._schemes import Scheme
from lrix._solver.problem import Problem
from lrix._solver.state import State
from lrix._solver.stepper import MASS_GROWTH, Stepper

STATUS = np.array(["ok", "diverged", "not_converged", "failed"], dtype=object)
INVARIANTS = ("mass", "energy", "kinetic_energy")
_CALL_SECONDS = 0.1  # a compiled call cannot be interrupted, so it is kept this short
_BATCH_POINTS = 2**14

Observer = Callable[[slice, np.ndarray, np.ndarray], None]


@dataclass
class Outcome:
    """Arrays [member], and the invariants [member, time], which are NaN at the times that were not observed."""

    status: np.ndarray
    message: np.ndarray
    t_valid: np.ndarray
    cpu_time: np.ndarray
    iterations: np.ndarray
    invariants: dict[str, np.ndarray]
    done: float  # the fraction of the steps
    state: State | None  # if it paused: what `resume` takes
    previous: np.ndarray | None  # if a two-step scheme ended: the coefficients one step before the last


def batch_size(scheme: Scheme, points: int) -> int:
    """The most members to hand in at once. They run one by one, and share only the work that Python does for them."""
    return min(max(_BATCH_POINTS // points, 1), 256) if scheme.compiled else 1


def remedy(scheme: Scheme, power: int) -> str:
    """What to try where a two-step scheme has diverged."""
    if scheme.base is None:
        return ""
    cause = "a strong nonlinearity or a resonant step excites the parasitic mode of a two-step scheme"
    if scheme.detune:
        return f"{cause}: try a smaller tau, or the one-step scheme {scheme.base.name}"
    if scheme._function:
        return f"{cause}: try detuned_{scheme.base.name}, which is lrix.symmetrise({scheme.base.name}, detune=True)"
    return f"{cause}: try {'bm4' if power > 1 else 'dsnrlri3' if (scheme.order or 0) > 2 else 'dsnrlri2'}"


def integrate(
    scheme: Scheme,
    problem: Problem,
    steps: int,
    tau: float,
    mu: np.ndarray,
    c: np.ndarray,
    observe: Observer,
    *,
    threads: int = 1,
    pulse: Callable[[float], None] = lambda done: None,
    parameters: Mapping[str, Any] | None = None,
    previous: np.ndarray | None = None,
    first_mass: np.ndarray | None = None,
    resume: State | None = None,
    deadline: float = math.inf,
) -> Outcome:
    """Take `steps` steps from the coefficients `c[member, ...]`.

    `observe(times, c, u)` receives a slice of the saved times with the coefficients and the values there, both
    [member, time, ...] and NaN for a lost member. Times after the loss of the last member are never observed.
    `pulse(done)` is called about ten times a second, and may raise to stop the run.

    To go on from an earlier run, give the coefficients `previous` one step before `c`, and the `first_mass` against
    which divergence is judged. Once `time.monotonic()` passes `deadline` the run pauses. The same call, with the
    outcome's `state` as `resume`, then goes on bit for bit. `resume` may be the state at any step of the whole run,
    such as the end of a shorter one. Only later times are then observed.
    """
    grid, members = problem.grid, len(mu)
    stepper = Stepper(scheme, problem, tau, mu, threads, parameters)
    batch, stops = stepper.batch, problem.saved.stops(steps)
    invariants = {name: np.full((members, len(stops)), np.nan) for name in INVARIANTS}

    def record(first: int, saved: np.ndarray) -> None:
        times = slice(first, first + saved.shape[1])
        saved[stops[times] > batch.valid[:, None]] = complex(np.nan, np.nan)
        u = spectral.to_nodes(saved, grid)
        with np.errstate(over="ignore", invalid="ignore"):
            for name, values in spectral.invariants(
                saved, u, grid, mu[:, None], problem.power, problem.potential
            ).items():
                invariants[name][:, times] = values
        observe(times, saved, u)

    stepper.start(c, previous, first_mass)
    if resume is None:
        record(0, stepper.coefficients()[:, None])
    else:
        stepper.restore(resume)
    stride = max(2**22 // (members * grid.size * (scheme.ffts or 20)), 1) if scheme.compiled else 1
    saved, paused = int(np.searchsorted(stops, stepper.n, "right")), False
    while not paused and stepper.n < steps and (batch.status == OK).any():
        pulse(stepper.n / steps)
        start, due = stepper.n, stops[saved : saved + stepper.room]
        last = min(start + stride, int(due[-1]))
        due = due[due <= last]
        wall = time.perf_counter()
        stepper.advance(last, due)
        stride = max(min(int((last - start) * _CALL_SECONDS / max(time.perf_counter() - wall, 1e-6)), 8 * stride), 1)
        if last == steps:
            stepper.release()
        if len(due):
            record(saved, stepper.kept(due))
            saved += len(due)
        paused = last < steps and (batch.status == OK).any() and time.monotonic() > deadline

    advice = remedy(scheme, problem.power)
    reasons = {
        DIVERGED: f"the solution stopped being finite or its mass grew {MASS_GROWTH}-fold{advice and '; '}{advice}",
        NOT_CONVERGED: f"the iteration did not reach tol = {problem.tol:g} within max_iter = {problem.max_iter}",
    }
    before = stepper.coefficients(1) if scheme.base and not paused else None
    if before is not None:
        before[batch.status != OK] = complex(np.nan, np.nan)
    return Outcome(
        status=STATUS[batch.status],
        message=np.array(list(map(reasons.get, batch.status.tolist(), stepper.messages)), dtype=object),
        t_valid=problem.saved.at(batch.valid, steps),
        cpu_time=stepper.cpu_time,
        iterations=np.where(batch.valid > 0, batch.rounds / np.maximum(batch.valid, 1), np.nan),
        invariants=invariants,
        done=stepper.n / steps if paused else 1.0,
        state=stepper.state() if paused else None,
        previous=before,
    )
