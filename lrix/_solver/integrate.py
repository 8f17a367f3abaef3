"""Run a batch to its end or to a deadline, and hand over what is saved on the way."""

import math
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from lrix._base.variables import NAN
from lrix._engine.batch import DIVERGED, NOT_CONVERGED, OK
from lrix._schemes import Scheme
from lrix._solver.advice import remedy
from lrix._solver.outgrowing import Watch, looks
from lrix._solver.problem import Members, Problem
from lrix._solver.state import State
from lrix._solver.stepper import GROWTH, Stepper

STATUS = np.array(["ok", "diverged", "not_converged", "failed"], dtype=object)
_CALL_SECONDS = 0.1  # a compiled call cannot be interrupted, so it is kept this short


class Saved(NamedTuple):
    """The solutions [member, time, ...] at some of the saved times. Those of a lost member are NaN."""

    when: slice
    c: np.ndarray
    u: np.ndarray


@dataclass
class Outcome:
    """Arrays [member].

    Attributes:
        done: The fraction of the steps. It is below 1 if the run has paused.
        state: Where it stands, if that is asked for. None if the scheme keeps something that no state holds.
    """

    status: np.ndarray
    message: np.ndarray
    t_valid: np.ndarray
    cpu_time: np.ndarray
    iterations: np.ndarray
    done: float
    state: Callable[[], State | None]


def integrate(
    scheme: Scheme,
    problem: Problem,
    steps: int,
    tau: float,
    members: Members,
    observe: Callable[[Saved], None],
    *,
    parameters: Mapping[str, Any] | None = None,
    threads: int = 1,
    pulse: Callable[[float], None] = lambda done: None,
    resume: State | None = None,
    deadline: float = math.inf,
) -> Outcome:
    """Take `steps` steps from the members' data. Times after the loss of the last member are never observed.

    `pulse(done)` is called about ten times a second, and may raise to stop the run. Once `time.monotonic()` passes
    `deadline` the run pauses. The same call, with the outcome's state as `resume`, then goes on bit for bit. So it does
    from the end of a shorter run. Either way, only later times are observed.
    """
    first = problem.origin[1] if problem.origin else 0
    saves = first + problem.saved.stops(steps)
    stops = np.union1d(saves, first + looks(steps, len(saves) - 1)) if problem.smooth else saves
    stepper = Stepper(scheme, problem, tau, members, parameters, threads, len(stops) - 1)
    batch, end = stepper.batch, first + steps
    watch = Watch(members.data, problem.grid) if problem.smooth else None

    def record(due: np.ndarray, c: np.ndarray) -> None:
        c[due > batch.valid[:, None]] = NAN
        if watch:
            watch.note(c, problem.saved.at(due - first, steps), stepper.messages)
        when = slice(*np.searchsorted(saves, [due[0], due[-1] + 1]).tolist())
        if len(saves[when]):
            c = c if len(saves[when]) == len(due) else c[:, np.isin(due, saves[when])]
            observe(Saved(when, c, problem.model.to_nodes(c)))

    if resume:
        stepper.restore(resume)
    if stepper.n == first:
        record(stops[:1], stepper.solution()[:, None])
    stride = max(2**22 // (members.data.size * (scheme.ffts or 20)), 1) if scheme.compiled else 1
    kept, paused = int(np.searchsorted(stops, stepper.n, "right")), False
    while not paused and stepper.n < end and (batch.status == OK).any():
        pulse((stepper.n - first) / steps)
        start, due = stepper.n, stops[kept : kept + stepper.room]
        last = min(start + stride, int(due[-1]))
        due = due[due <= last]
        wall = time.perf_counter()
        stepper.advance(last, due)
        stride = max(min(int((last - start) * _CALL_SECONDS / max(time.perf_counter() - wall, 1e-6)), 8 * stride), 1)
        stepper.audit(surely=last == end)
        if last == end:
            stepper.release()
        if len(due):
            record(due, stepper.kept(due))
            kept += len(due)
        if last < end and (batch.status == OK).any() and time.monotonic() > deadline:
            paused, deadline = stepper.is_resumable, math.inf

    taken = batch.valid - first
    return Outcome(
        status=STATUS[batch.status],
        message=_messages(scheme, problem, stepper),
        t_valid=problem.saved.at(taken, steps),
        cpu_time=stepper.cpu_time,
        iterations=np.where(taken > 0, batch.rounds / np.maximum(taken, 1), np.nan),
        done=(stepper.n - first) / steps if paused else 1.0,
        state=lambda: stepper.state() if stepper.is_resumable else None,
    )


def _messages(scheme: Scheme, problem: Problem, stepper: Stepper) -> np.ndarray:
    reasons = {NOT_CONVERGED: f"the iteration did not reach tol = {problem.tol:g} within max_iter = {problem.max_iter}"}
    if DIVERGED in stepper.batch.status:
        norm, advice = problem.quantities.conserved_norm, remedy(scheme, problem.model)
        grew = f" or its {norm} grew {GROWTH}-fold" if norm else ""
        reasons[DIVERGED] = f"the solution stopped being finite{grew}" + (f"; {advice}" if advice else "")
    return np.array(list(map(reasons.get, stepper.batch.status.tolist(), stepper.messages)), dtype=object)
