"""What a worker does. A job carries all that it needs and returns plain arrays, so workers share no files."""

import math
import time
from collections import deque
from collections.abc import Callable
from typing import Any

import numpy as np

from lrix._ensemble.batch import Batch, Pulse, UserCodeError
from lrix._ensemble.job import Job, Result
from lrix._ensemble.paused import restore, state_of
from lrix._ensemble.rows import Rows, blank, failure, runs, scored
from lrix._ensemble.setup import Kind, Setup, setup_of
from lrix._schemes.registry import user_function
from lrix._solver.integrate import batch_size
from lrix._solver.problem import Problem
from lrix._solver.stepper import describe
from lrix._study.axes import row_of

__all__ = [
    "Job",
    "Result",
    "Rows",
    "Setup",
    "failure",
    "first_member",
    "run_job",
    "scored",
    "setup_of",
    "user_functions",
]

_BATCH_WORK = 2**24  # points × steps. Only a member that runs alone can pause, so a batch stays well under a second.
_LOST = -1


def run_job(kind: Kind, setup: Setup, job: Job, pulse: Pulse, deadline: float = math.inf) -> Result:
    """Run a job's members in order, until `time.monotonic()` passes `deadline`, but always make some progress.

    `pulse(fraction done)` is called about ten times a second, and may raise to stop the job. Members whose reference
    is not ready get `modes`, from which `scored` makes their errors.
    """
    with_modes = setup.reference_grid is not None and job.reference is None
    rows, starts = blank(kind, setup, job.count, with_modes=with_modes), _starts(kind, setup, job)
    waiting = deque(_batches(kind, setup, job, starts))
    while waiting:
        part = waiting.popleft()
        count, first = part.stop - part.start, int(starts[part.start])
        batch = Batch(kind, setup, job.part(part), {name: found[part] for name, found in rows.items()}, first)

        def overall(done: float, start: int = part.start, count: int = count) -> None:
            pulse((start + done * count) / job.count)

        if first:
            _carry_over(batch)
        pause = None
        try:
            if first != _LOST:
                pause = batch.run(overall, deadline if count == 1 else math.inf, restore(batch, batch.job.state))
        except (UserCodeError, MemoryError) as error:
            for name, nothing in blank(kind, setup, count, with_modes=with_modes).items():
                batch.rows[name][...] = nothing
            if count > 1:  # alone, only the member to blame fails
                waiting.extendleft(slice(i, i + 1) for i in reversed(range(part.start, part.stop)))
                continue
            message = describe(error) if isinstance(error, MemoryError) else str(error)
            batch.rows["message"][:] = failure(1, message)["message"]
        if pause:
            return Result(_first(rows, part.start), part.start, state_of(batch, pause), pause.done)
        if waiting and time.monotonic() > deadline:
            return Result(_first(rows, part.stop), part.stop)
    return Result(rows, job.count)


def _first(rows: Rows, count: int) -> Rows:
    return {name: found[:count].copy() for name, found in rows.items()}


def _starts(kind: Kind, setup: Setup, job: Job) -> np.ndarray:
    """The saved time from which each member runs: 0 unless it has levels to go on from, or was `_LOST` before."""
    starts = np.zeros(job.count, int)
    earlier = job.earlier
    if not earlier or (kind == "reference" and setup.exact):
        return starts
    if "levels" in earlier:
        needed = earlier["levels"][:, :: 1 if job.scheme.base else 2]
        whole = np.isfinite(needed.reshape(job.count, -1)).all(axis=1) & (earlier["status"] == "ok")
        starts[whole] = earlier["mass" if kind == "member" else "modes"].shape[1] - 1
    starts[np.isin(earlier["status"], ["diverged", "not_converged"])] = _LOST
    return starts


def _carry_over(batch: Batch) -> None:
    """Begin the rows with what was stored up to the earlier end."""
    assert batch.job.earlier is not None
    for name in batch.rows.keys() & batch.job.earlier.keys() - {"levels", "u_final"}:
        before = batch.job.earlier[name]
        batch.rows[name][tuple(map(slice, before.shape))] = before


def _batches(kind: Kind, setup: Setup, job: Job, starts: np.ndarray) -> list[slice]:
    is_paused = (np.arange(job.count) == 0) & (job.state is not None)
    found = []
    for part in runs(job.labels, setup.shared_by_a_batch(job.scheme), starts, is_paused):
        points = setup.grid_for(row_of(job.labels, part.start), kind).size
        size = max(min(batch_size(job.scheme, points), _BATCH_WORK // (points * job.steps)), 1)
        found += [slice(i, min(i + size, part.stop)) for i in range(part.start, part.stop, size)]
    return found


def first_member(kind: Kind, setup: Setup, job: Job) -> tuple[Problem, np.ndarray, np.ndarray, dict[str, Any]]:
    """The problem, μ, coefficients and scheme's parameters with which a job begins. A failed datum is zero."""
    batch = Batch(kind, setup, job.part(slice(0, 1)), {}, 0)
    try:
        c = batch.data()
    except UserCodeError:
        c = np.zeros((1, *batch.problem.grid.points), complex)
    return batch.problem, batch.job.labels["mu"], c, batch.parameters


def user_functions(setup: Setup, job: Job) -> list[Callable[..., Any]]:
    """The user's functions that a job needs."""
    return list(filter(None, [*setup.functions, user_function(job.scheme)]))
