"""Running jobs, cohort by cohort, and measuring the members that had no reference when they ran."""

import math
import time
from collections import deque

import numpy as np

from lrix._archive.variables import PREFIX
from lrix._base.errors import LrixError
from lrix._base.variables import Columns
from lrix._functions import describe
from lrix._members.cohort import Cohort, ExactCohort, MemberCohort, Pulse, ReferenceCohort
from lrix._members.job import Job, Result, failure, rows_of
from lrix._members.setup import Setup
from lrix._schemes import users_code
from lrix._solver.costs import batch_size
from lrix._study.axes import row_of
from lrix._study.measures.norms import distances

_COHORT_WORK = 2**24  # points × steps. Only a member that runs alone can pause, so a cohort stays well under a second.


def run_jobs(setup: Setup, jobs: list[Job], pulse: Pulse, deadline: float) -> list[Result]:
    """All but the last of the results are complete. `pulse` gets the number of jobs done, with its fraction."""
    results: list[Result] = []
    for job in jobs:
        results.append(result := run_job(setup, job, lambda done: pulse(len(results) + done), deadline))
        if result.count < job.count or time.monotonic() > deadline:
            break
    return results


def run_job(setup: Setup, job: Job, pulse: Pulse = lambda done: None, deadline: float = math.inf) -> Result:
    """Run a job's members in order, until `time.monotonic()` passes `deadline`, but always make some progress.

    `pulse(fraction done)` is called about ten times a second, and may raise to stop the job.
    """
    rows, waiting = _blank(setup, job), deque(_cohorts(setup, job))
    before = job.start.done if job.start else 0
    while waiting:
        part = waiting.popleft()
        own, views = job[part], rows_of(rows, part)

        def overall(done: float, first: int = part.start, count: int = own.count) -> None:
            pulse((first + count * (done - before) / (1 - before)) / job.count)

        _put(views, own.start.rows if own.start else {})
        try:
            paused = cohort_of(setup, own, views).run(overall, deadline if own.count == 1 else math.inf)
        except (LrixError, MemoryError) as error:
            _put(views, {name: setup.variables[name].blank(1) for name in views})
            if own.count > 1:  # alone, only the member to blame fails
                waiting.extendleft(slice(i, i + 1) for i in reversed(range(part.start, part.stop)))
                continue
            _put(views, failure(job.kind, describe(error) if isinstance(error, MemoryError) else str(error)))
            paused = None
        if paused or (waiting and time.monotonic() > deadline):
            count = part.start if paused else part.stop
            return Result(rows_of(rows, np.arange(count)), count, paused)
    return Result(rows, job.count)


def cohort_of(setup: Setup, job: Job, rows: Columns) -> Cohort:
    return (MemberCohort if job.kind == "member" else ExactCohort if setup.exact else ReferenceCohort)(setup, job, rows)


def _blank(setup: Setup, job: Job) -> Columns:
    own, waits = bool(users_code(job.scheme)), job.reference is None and setup.grids.reference
    used = {"modes": waits, "previous": job.scheme.base and not own, "reference_levels": not own}
    used[f"{PREFIX[job.kind]}restart"] = own
    wanted = [name for name, variable in setup.variables.items() if variable.kind == job.kind and used.get(name, True)]
    return {name: setup.variables[name].blank(job.count) for name in wanted}


def _put(rows: Columns, found: Columns) -> None:
    for name in rows.keys() & found.keys():
        rows[name][...] = found[name]


def _cohorts(setup: Setup, job: Job) -> list[slice]:
    found = []
    for part in _stretches(job.labels, setup.shared_by_a_cohort(job.scheme), job.count):
        points = setup.grid_for(job.kind, row_of(job.labels, part.start)).size * len(setup.physics.equation.real)
        size = max(min(batch_size(job.scheme, points), _COHORT_WORK // (points * job.steps)), 1)
        found += [slice(i, min(i + size, part.stop)) for i in range(part.start, part.stop, size)]
    return found


def _stretches(labels: Columns, names: tuple[str, ...], count: int) -> list[slice]:
    """Of members that agree in their labels along `names`."""
    changes = np.zeros(max(count - 1, 0), bool)
    for name in labels.keys() & names:
        changes |= labels[name][1:] != labels[name][:-1]
    edges = [0, *(np.flatnonzero(changes) + 1).tolist(), count]
    return list(map(slice, edges[:-1], edges[1:]))


def measured(setup: Setup, labels: Columns, rows: Columns, reference: np.ndarray) -> Columns:
    """Members' rows with errors in place of their `modes`. Errors at times without modes stay as they are."""
    modes, grid = rows["modes"], setup.grid_for("reference", {})
    known = ~np.isnan(modes.reshape(*modes.shape[:2], -1)[..., 0])
    found = []
    for part in _stretches(labels, ("resolution",), len(modes)):
        points = setup.grid_for("member", row_of(labels, part.start)).points
        found.append(distances(modes[part], reference[part], grid, setup.errors, points))
    rows = dict(rows)
    for name in found[0].keys() & setup.variables.keys():
        errors, variable = np.concatenate([each[name] for each in found]), setup.variables[name]
        rows[name] = rows[name].copy() if name in rows else variable.blank(len(modes))
        rows[name][:, : modes.shape[1]][known] = errors[known]
    del rows["modes"]
    return rows
