"""Members or references that the solver advances together. All calls into the solver are made here."""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cached_property, partial

import numpy as np

from lrix._archive.variables import PREFIX
from lrix._base.errors import LrixError
from lrix._base.variables import Columns
from lrix._functions import describe
from lrix._grid import spectral
from lrix._members.going_on import keep_levels
from lrix._members.job import Job, Midway, shortened
from lrix._members.setup import Setup
from lrix._solver.costs import step_seconds
from lrix._solver.integrate import Outcome, Saved, integrate
from lrix._solver.problem import Members
from lrix._study.axes import row_of
from lrix._study.grids import doubled
from lrix._study.measures.norms import distances, norm
from lrix._study.measures.observables import Observable
from lrix._study.schemes import parameters_for

Pulse = Callable[[float], None]


@contextmanager
def _users_code(opening: str = "") -> Iterator[None]:
    """An `LrixError` fails the member that meets it, and no other."""
    try:
        yield
    except Exception as error:
        if isinstance(error, LrixError) and not opening:
            raise
        raise LrixError(opening + describe(error)) from error


class Cohort:
    """A job whose members share a grid, a model and a scheme's parameters. It fills the `rows` that it is given."""

    def __init__(self, setup: Setup, job: Job, rows: Columns) -> None:
        self.setup, self.job = setup, job
        self.rows = {name.removeprefix(PREFIX[job.kind]): values for name, values in rows.items()}
        self.problem = setup.problem_for(job.kind, row_of(job.labels, 0))
        self._parameters = parameters_for(job.scheme, row_of(job.labels, 0))

    def run(self, pulse: Pulse, deadline: float = math.inf) -> Midway | None:
        """Fill the rows, or as much of them as there is time for, and then say where it stands."""
        job, problem = self.job, self.problem
        runs, states = job.runs(problem.saved.base), dict(job.start.states if job.start else {})

        def overall(run: int, done: float) -> float:
            later = sum(state.n for other, state in states.items() if other > run)
            return (sum(runs[:run]) + done * runs[run] + later) / sum(runs)

        def report(run: int, done: float) -> None:
            pulse(overall(run, done))

        for run in range(min(states, default=0), len(runs)):
            outcome = integrate(
                job.scheme,
                problem,
                runs[run],
                problem.saved.t_end / runs[run] if run else job.tau,
                self._members,
                partial(self._observe, run),
                pulse=partial(report, run),
                parameters=self._parameters,
                resume=states.pop(run, None),
                deadline=deadline,
            )
            if outcome.done < 1 and (state := outcome.state()):
                rows = {PREFIX[job.kind] + name: values for name, values in self.rows.items()}
                return Midway(rows, states | {run: state}, overall(run, outcome.done))
            self._finish(run, outcome)
            keep_levels(self.setup, job, self.rows, run, outcome)
            del outcome  # it holds the run's fields
        return None

    def step_seconds(self) -> float:
        """The time of the first member's step. That of one which fails counts as zero."""
        try:
            return step_seconds(self.job.scheme, self.problem, self.job.tau, self._members, self._parameters)
        except LrixError:
            return 0.0

    @cached_property
    def _members(self) -> Members:
        labels, setup = self.job.labels, self.setup
        with _users_code():
            c = setup.data.modes(labels, self.problem.grid)
        own = {name: labels[name] for name in setup.physics.columns}
        return Members(np.broadcast_to(c, (self.job.count, *c.shape[1:])), own, labels.get("seed"))

    def _observe(self, run: int, saved: Saved) -> None:
        raise NotImplementedError

    def _finish(self, run: int, outcome: Outcome) -> None:
        raise NotImplementedError

    def _record(self, when: slice, found: Columns) -> None:
        """What the archive has no variable for is passed over."""
        for name in found.keys() & self.rows.keys():
            self.rows[name][:, when] = found[name]

    def _record_end(self, outcome: Outcome, **found: np.ndarray | int) -> None:
        self.rows["status"][:], self.rows["message"][:] = outcome.status, list(map(shortened, outcome.message))
        for name in found.keys() & self.rows.keys():
            self.rows[name][:] = found[name]


class MemberCohort(Cohort):
    def _observe(self, run: int, saved: Saved) -> None:
        (when, c, u), rows, setup, problem = saved, self.rows, self.setup, self.problem
        found = problem.quantities.of(c, u, problem.saved.times[when], self._members.own)
        if "l2" in rows and "l2" not in found:  # other members need it
            found["l2"] = norm(c, u, problem.grid, "l2")
        self._record(when, found | {each.name: self._observed(each, saved) for each in setup.observables})
        if setup.grids.reference:
            self._measure(when, c)
        if "u" in rows:
            rows["u"][:, when] = self._field(c, u)
        if "u_final" in rows and when.stop == len(problem.saved.marks):
            rows["u_final"][:] = self._field(c[:, -1], u[:, -1])

    def _measure(self, when: slice, c: np.ndarray) -> None:
        """As far as the reference goes. Without it, keep the coefficients for later."""
        setup, reference = self.setup, self.job.reference
        when = slice(when.start, min(when.stop, len(setup.saved["reference"].marks)))
        if when.start >= when.stop:
            return
        c = c[:, : when.stop - when.start]
        if reference is None:
            self.rows["modes"][:, when] = spectral.resize(c, setup.grids.field.points)
        else:
            grid, points = setup.grid_for("reference", {}), self.problem.grid.points
            self._record(when, distances(c, reference[:, when], grid, setup.errors, points))

    def _finish(self, run: int, outcome: Outcome) -> None:
        scales = self.problem.quantities.scales_of(self._members.data, 0.0, self._members.own)
        found = {"t_valid": outcome.t_valid, "cpu_time": outcome.cpu_time, "iterations": outcome.iterations}
        self._record_end(outcome, **found | scales)

    def _field(self, c: np.ndarray, u: np.ndarray) -> np.ndarray:
        field = self.setup.grids.field
        if field == self.problem.grid:
            return u
        return self.setup.physics.model(field, row_of(self.job.labels, 0)).to_nodes(spectral.resize(c, field.points))

    def _observed(self, observable: Observable, saved: Saved) -> np.ndarray:
        (when, c, u), grid = saved, self.problem.grid
        if observable.function is None:
            return observable.of_fields(c, u, grid)
        found, times = np.full(u.shape[:2], np.nan), self.problem.saved.times[when].tolist()
        with _users_code(f"the observable {observable.name} raised "):
            for at in np.ndindex(found.shape):
                if not np.isnan(u[at].flat[0]):  # a lost member has no field to observe
                    found[at] = observable.of_field(u[at], grid, times[at[1]], row_of(self.job.labels, at[0]))
        return found


class ReferenceCohort(Cohort):
    def _observe(self, run: int, saved: Saved) -> None:
        when, c, _ = saved
        if run == 0:
            self.rows["modes"][:, when] = c
        else:
            self._record(when, distances(c, self.rows["modes"][:, when], self.problem.grid, self.setup.errors))

    def _finish(self, run: int, outcome: Outcome) -> None:
        if run == 0:
            self._record_end(outcome, kept=1, steps=self.job.steps)


class ExactCohort(Cohort):
    def run(self, pulse: Pulse, deadline: float = math.inf) -> None:
        """Each one's estimated error is its distance from something closer on twice the points."""
        exact, grid, rows = self.setup.exact, self.problem.grid, self.rows
        assert exact is not None
        finer, times = doubled(grid), self.problem.saved.times.tolist()
        for i in range(self.job.count):
            solution, closer = exact.solution(grid, row := row_of(self.job.labels, i)), exact.closer(finer, row)
            for j, time in enumerate(times):
                pulse((i + j / len(times)) / self.job.count)
                rows["modes"][i, j] = c = spectral.to_modes(solution(time), grid)
                gaps = distances(c[None, None], spectral.to_modes(closer(time), finer), finer, self.setup.errors)
                for name in gaps.keys() & rows.keys():
                    rows[name][i, j] = gaps[name][0, 0]
        rows["status"][:], rows["kept"][:] = "ok", 1
