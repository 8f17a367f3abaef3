"""Run a batch to its end, and collect what is saved on the way."""

import time
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from lrix import _spectral
from lrix._schemes import Scheme
from lrix._schemes.kernel import DIVERGED, FAILED, NOT_CONVERGED, OK
from lrix._schemes.registry import user_function
from lrix._solver.problem import Problem
from lrix._solver.stepper import MASS_GROWTH, Stepper

STATUS = np.array(["ok", "diverged", "not_converged", "failed"], dtype=object)
INVARIANTS = ("mass", "energy", "kinetic_energy")
_CALL_SECONDS = 0.1  # a compiled call cannot be interrupted, so it is kept this short
_BATCH_POINTS = 2**13

Observer = Callable[[slice, np.ndarray, np.ndarray], None]


@dataclass
class Outcome:
    """Arrays [member], and the invariants [member, time]."""

    status: np.ndarray
    message: np.ndarray
    t_valid: np.ndarray
    cpu_time: np.ndarray
    iterations: np.ndarray
    invariants: dict[str, np.ndarray]


def batch_size(scheme: Scheme, points: int) -> int:
    """How many members to advance together: enough to fill the FFT's vector lanes, few enough to stay in cache."""
    if user_function(scheme) or points >= _BATCH_POINTS:
        return 1
    return min(max(_BATCH_POINTS // points // 4 * 4, 4), 64)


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
    pulse: Callable[[], None] = lambda: None,
) -> Outcome:
    """Take `steps` steps from the coefficients `c[member, ...]`.

    `observe(times, c, u)` receives a slice of the saved times with the coefficients and the values there, both
    [member, time, ...] and NaN for a lost member. Times after the loss of the last member are never observed.
    `pulse()` is called about ten times a second, and may raise to stop the run.
    """
    grid, members = problem.grid, len(c)
    stepper = Stepper(scheme, problem, tau, mu, c, threads)
    stops = problem.saved.stops(steps)
    invariants = {name: np.full((members, len(stops)), np.nan) for name in INVARIANTS}

    def record(first: int, saved: np.ndarray) -> None:
        times = slice(first, first + saved.shape[1])
        saved[stops[times] > stepper.valid[:, None]] = complex(np.nan, np.nan)
        u = _spectral.to_nodes(saved, grid)
        with np.errstate(over="ignore", invalid="ignore"):
            for name, values in _spectral.invariants(saved, u, grid, mu[:, None], problem.power).items():
                invariants[name][:, times] = values
        observe(times, saved, u)

    record(0, stepper.coefficients()[:, None])
    clock = time.thread_time if threads == 1 else time.process_time
    cpu_time = np.zeros(members)
    stride = 1 if user_function(scheme) else max(2**19 // (members * grid.size), 1)
    saved = 1
    while stepper.n < steps and (stepper.status == OK).any():
        pulse()
        start, due = stepper.n, stops[saved : saved + stepper.room]
        last = min(start + stride, int(due[-1]))
        due = due[due <= last]
        wall, cpu = time.perf_counter(), clock()
        stepper.advance(last, due)
        cpu, wall = clock() - cpu, time.perf_counter() - wall
        taken = stepper.n - start
        cpu_time += cpu / members * np.clip(stepper.valid + 1 - start, 0, taken) / taken
        stride = max(min(int(taken * _CALL_SECONDS / max(wall, 1e-6)), 8 * stride), 1)
        if len(due):
            record(saved, stepper.kept(len(due)))
            saved += len(due)

    reasons = {
        OK: "",
        DIVERGED: f"the solution stopped being finite or its mass grew {MASS_GROWTH}-fold",
        NOT_CONVERGED: f"the iteration did not reach tol = {problem.tol:g} within max_iter = {problem.max_iter}",
        FAILED: stepper.message,
    }
    return Outcome(
        status=STATUS[stepper.status],
        message=np.array([reasons[code] for code in stepper.status.tolist()], dtype=object),
        t_valid=problem.saved.at(stepper.valid, steps),
        cpu_time=cpu_time,
        iterations=np.where(stepper.valid > 0, stepper.iterations / np.maximum(stepper.valid, 1), np.nan),
        invariants=invariants,
    )
