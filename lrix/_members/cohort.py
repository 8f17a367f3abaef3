"""Members or references that the solver advances together. All calls into the solver are made here."""

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from lrix._archive.variables import PREFIX
from lrix._base.errors import LrixError
from lrix._base.variables import Columns
from lrix._grid import Grid, spectral
from lrix._members.job import Job, Midway, shortened
from lrix._members.setup import Setup
from lrix._solver.integrate import Outcome, integrate
from lrix._solver.stepper import describe, step_seconds
from lrix._study.axes import row_of
from lrix._study.measures.norms import distances
from lrix._study.measures.observables import Observable
from lrix._study.schemes import own_parameters

Pulse = Callable[[float], None]


class UserCodeError(Exception):
    """A user's family or observable has raised, for some member of a cohort."""


class Cohort:
    """A job whose members share a grid, a potential and a scheme's parameters. It fills the `rows` that it is given."""

    def __init__(self, setup: Setup, job: Job, rows: Columns) -> None:
        self.setup, self.job = setup, job
        self.rows = {name.removeprefix(PREFIX[job.kind]): values for name, values in rows.items()}
        self.problem = setup.problem_for(job.kind, row_of(job.labels, 0))
        self._parameters = own_parameters(job.scheme, row_of(job.labels, 0))

    def run(self, pulse: Pulse, deadline: float = math.inf) -> Midway | None:
        """Fill the rows, or as much of them as there is time for, and then say where it stands."""
        job, problem = self.job, self.problem
        runs, states = job.runs(problem.saved.base), dict(job.start.states if job.start else {})

        def overall(run: int, done: float) -> float:
            later = sum(state.n for other, state in states.items() if other > run)
            return (sum(runs[:run]) + done * runs[run] + later) / sum(runs)

        for run in range(min(states, default=0), len(runs)):
            outcome = integrate(
                job.scheme,
                problem,
                runs[run],
                problem.saved.t_end / runs[run] if run else job.tau,
                job.labels["mu"],
                self._data(),
                partial(self._observe, run),
                pulse=lambda done, run=run: pulse(overall(run, done)),  # type: ignore[misc]
                parameters=self._parameters,
                resume=states.pop(run, None),
                deadline=deadline,
            )
            for name in outcome.invariants.keys() & self.rows.keys():
                np.copyto(self.rows[name], outcome.invariants[name], where=~np.isnan(outcome.invariants[name]))
            if outcome.state:
                rows = {PREFIX[job.kind] + name: values for name, values in self.rows.items()}
                return Midway(rows, states | {run: outcome.state}, overall(run, outcome.done))
            self._finish(run, outcome)
        return None

    def step_seconds(self) -> float:
        """The time of the first member's step. A datum that fails counts as zero."""
        try:
            c = self._data()
        except UserCodeError:
            c = np.zeros((1, *self.problem.grid.points), complex)
        job = self.job
        return step_seconds(job.scheme, self.problem, job.tau, job.labels["mu"], c, self._parameters)

    def _data(self) -> np.ndarray:
        try:
            return self.setup.data.modes(self.job.labels, self.problem.grid)
        except Exception as error:
            raise UserCodeError(str(error) if isinstance(error, LrixError) else describe(error)) from error

    def _observe(self, run: int, when: slice, c: np.ndarray, u: np.ndarray) -> None:
        raise NotImplementedError

    def _finish(self, run: int, outcome: Outcome) -> None:
        raise NotImplementedError

    def _record(self, where: slice, found: Columns) -> None:
        """What the archive has no variable for is passed over."""
        for name in found.keys() & self.rows.keys():
            self.rows[name][:, where] = found[name]

    def _record_end(self, outcome: Outcome, **found: np.ndarray | int) -> None:
        self.rows["status"][:], self.rows["message"][:] = outcome.status, list(map(shortened, outcome.message))
        for name in found.keys() & self.rows.keys():
            self.rows[name][:] = found[name]

    def _is_last(self, when: slice) -> bool:
        return when.stop == len(self.problem.saved.marks)


class Members(Cohort):
    def _observe(self, run: int, when: slice, c: np.ndarray, u: np.ndarray) -> None:
        rows, setup, reference = self.rows, self.setup, self.job.reference
        if "modes" in rows:
            rows["modes"][:, when] = self._as_stored(c)
        if reference is not None:
            grid, points = setup.grid_for("reference", {}), self.problem.grid.points
            self._record(when, distances(c, reference[:, when], grid, setup.errors, points))
        self._record(when, {each.name: self._observed(each, when, c, u) for each in setup.observables})
        if "u" in rows:
            rows["u"][:, when] = self._field(c, u)
        if "u_final" in rows and self._is_last(when):
            rows["u_final"][:] = self._field(c[:, -1], u[:, -1])

    def _finish(self, run: int, outcome: Outcome) -> None:
        self._record_end(outcome, t_valid=outcome.t_valid, cpu_time=outcome.cpu_time, iterations=outcome.iterations)
        if "previous" in self.rows and outcome.previous is not None:
            self.rows["previous"][:] = self._as_stored(outcome.previous)

    def _as_stored(self, c: np.ndarray) -> np.ndarray:
        return spectral.resize(c, self.setup.grids.field.points)

    def _field(self, c: np.ndarray, u: np.ndarray) -> np.ndarray:
        field = self.setup.grids.field
        return u if field == self.problem.grid else spectral.to_nodes(self._as_stored(c), field)

    def _observed(self, observable: Observable, when: slice, c: np.ndarray, u: np.ndarray) -> np.ndarray:
        grid = self.problem.grid
        if observable.function is None:
            return observable.of_fields(c, u, grid)
        saved, found = self.problem.saved, np.full(u.shape[:2], np.nan)
        times = saved.at(saved.marks[when], saved.base).tolist()
        try:
            for at in np.ndindex(found.shape):
                if not np.isnan(u[at].flat[0]):  # a lost member has no field to observe
                    found[at] = observable.of_field(u[at], grid, times[at[1]], row_of(self.job.labels, at[0]))
        except Exception as error:
            raise UserCodeError(f"the observable {observable.name} raised {describe(error)}") from error
        return found


class References(Cohort):
    def _observe(self, run: int, when: slice, c: np.ndarray, u: np.ndarray) -> None:
        if run == 0:
            self.rows["modes"][:, when] = c
        else:
            self._record(when, distances(c, self.rows["modes"][:, when], self.problem.grid, self.setup.errors))
        if "levels" in self.rows and self._is_last(when):
            self.rows["levels"][:, 2 * run] = c[:, -1]

    def _finish(self, run: int, outcome: Outcome) -> None:
        if run == 0:
            self._record_end(outcome, kept=1, steps=self.job.steps)
        if "levels" in self.rows and outcome.previous is not None:
            self.rows["levels"][:, 2 * run + 1] = outcome.previous


class ExactReferences(Cohort):
    def run(self, pulse: Pulse, deadline: float = math.inf) -> None:
        """Each one's estimated error is its distance from the same on twice the points."""
        exact, grid, rows = self.setup.exact, self.problem.grid, self.rows
        assert exact is not None
        finer, times = Grid([2 * n for n in grid.points], grid.bounds), self.problem.saved.times
        for i in range(self.job.count):
            solution, closer = exact.solution(grid, row := row_of(self.job.labels, i)), exact.closer(finer, row)
            for j, time in enumerate(times):
                pulse((i + j / len(times)) / self.job.count)
                rows["modes"][i, j] = c = spectral.to_modes(solution(time), grid)
                for name, gap in distances(c, spectral.to_modes(closer(time), finer), finer, self.setup.errors).items():
                    rows[name][i, j] = gap
        rows["status"][:], rows["kept"][:] = "ok", 1
