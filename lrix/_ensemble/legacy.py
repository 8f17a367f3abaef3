"""What a worker does. A task carries all that it needs and returns plain arrays, so workers share no files."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from lrix import _spectral
from lrix._grid import Grid
from lrix._schemes import Scheme
from lrix._solver.integrate import INVARIANTS, Observer, Outcome, batch_size, integrate
from lrix._solver.problem import Problem
from lrix._solver.stepper import describe
from lrix.initial._rough import rough_modes

Rows = dict[str, np.ndarray]
Pulse = Callable[[], None]
_NAN = complex(np.nan, np.nan)
_MESSAGE_LENGTH = 500


@dataclass(frozen=True)
class Setup:
    """What all tasks of a study share."""

    problem: Problem
    keep: str
    norm: float | None
    datum: np.ndarray | None
    reference_grid: Grid | None

    def initial_modes(self, labels: Rows) -> np.ndarray:
        grid = self.problem.grid
        if self.datum is not None:
            return np.broadcast_to(_spectral.to_modes(self.datum, grid), (len(labels["mu"]), *grid.points))
        assert self.norm is not None
        return rough_modes(grid, labels["alpha"], labels["seed"], self.norm)


@dataclass(frozen=True)
class Job:
    """Members that share a scheme and τ, or the references for some data."""

    scheme: Scheme
    steps: int
    tau: float
    labels: Rows  # mu, and alpha and seed for random data
    reference: np.ndarray | None = None  # the coefficients [member, time, ...] to measure errors against


def errors(c: np.ndarray, reference: np.ndarray, grid: Grid) -> Rows:
    """Distances on the reference's grid, so that modes which the run lacks count as its error."""
    with np.errstate(over="ignore", invalid="ignore"):
        gap = _spectral.resize(c, grid.points) - reference
        return {"error_l2": _spectral.sobolev_norm(gap, grid, 0), "error_h1": _spectral.sobolev_norm(gap, grid, 1)}


def failure(count: int, message: str) -> Rows:
    return {"status": np.full(count, "failed", object), "message": np.full(count, message[:_MESSAGE_LENGTH], object)}


def _batches(job: Job, grid: Grid) -> list[slice]:
    size = batch_size(job.scheme, grid.size)
    return [slice(start, start + size) for start in range(0, len(job.labels["mu"]), size)]


def _integrate(setup: Setup, job: Job, batch: slice, grid: Grid, observe: Observer, pulse: Pulse) -> Outcome:
    labels = {dim: column[batch] for dim, column in job.labels.items()}
    c = _spectral.resize(setup.initial_modes(labels), grid.points)
    problem = replace(setup.problem, grid=grid)
    return integrate(job.scheme, problem, job.steps, job.tau, labels["mu"], c, observe, pulse=pulse)


def run_members(setup: Setup, job: Job, pulse: Pulse) -> Rows:
    """One row of results for each member. If the reference is not ready, `modes` stands in for the errors."""
    grid, count = setup.problem.grid, len(job.labels["mu"])
    times = len(setup.problem.saved.marks)
    rows = failure(count, "") | {name: np.full(count, np.nan) for name in ("t_valid", "cpu_time", "iterations")}
    series = INVARIANTS + ("error_l2", "error_h1") * (job.reference is not None)
    rows |= {name: np.full((count, times), np.nan) for name in series}
    fields = {"modes": setup.reference_grid and job.reference is None, "u": setup.keep == "all"}
    rows |= {name: np.full((count, times, *grid.points), _NAN) for name, needed in fields.items() if needed}
    if setup.keep == "final":
        rows["u_final"] = np.full((count, *grid.points), _NAN)

    for batch in _batches(job, grid):

        def observe(when: slice, c: np.ndarray, u: np.ndarray, batch: slice = batch) -> None:
            found = {"modes": c, "u": u}
            if job.reference is not None and setup.reference_grid:
                found |= errors(c, job.reference[batch, when], setup.reference_grid)
            for name in found.keys() & rows.keys():
                rows[name][batch, when] = found[name]
            if "u_final" in rows and when.stop == times:
                rows["u_final"][batch] = u[:, -1]

        try:
            outcome = _integrate(setup, job, batch, grid, observe, pulse)
        except MemoryError as error:
            rows["message"][batch] = describe(error)
            continue
        for name in ("status", "t_valid", "cpu_time", "iterations"):
            rows[name][batch] = getattr(outcome, name)
        rows["message"][batch] = [message[:_MESSAGE_LENGTH] for message in outcome.message]
        for name in INVARIANTS:
            rows[name][batch] = outcome.invariants[name]
    return rows


def run_references(setup: Setup, job: Job, pulse: Pulse) -> Rows:
    """References, with their errors estimated as the distance from the same run at about twice the step.

    The distance is not divided by 2^order − 1, since the order on rough data is not known beforehand.
    """
    grid, saved, count = setup.reference_grid, setup.problem.saved, len(job.labels["mu"])
    assert grid is not None
    # Where no coarser run reaches the saved times, a finer one serves.
    other_steps = job.steps // (2 * saved.base) * saved.base or 2 * job.steps
    other = replace(job, steps=other_steps, tau=saved.t_end / other_steps)
    rows = failure(count, "") | {name: np.full((count, len(saved.marks)), np.nan) for name in ("error_l2", "error_h1")}
    rows |= {"modes": np.full((count, len(saved.marks), *grid.points), _NAN), "kept": np.ones(count)}

    for batch in _batches(job, grid):

        def keep(when: slice, c: np.ndarray, _: np.ndarray, batch: slice = batch) -> None:
            rows["modes"][batch, when] = c

        def compare(when: slice, c: np.ndarray, _: np.ndarray, batch: slice = batch) -> None:
            for name, distance in errors(c, rows["modes"][batch, when], grid).items():
                rows[name][batch, when] = distance

        try:
            outcome = _integrate(setup, job, batch, grid, keep, pulse)
            _integrate(setup, other, batch, grid, compare, pulse)
        except MemoryError as error:
            rows["message"][batch] = describe(error)
            continue
        rows["status"][batch], rows["message"][batch] = outcome.status, outcome.message
    return rows
