"""One call's worth of members or references: from their data, or from stored levels, into their rows."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from lrix._base.errors import LrixError
from lrix._ensemble.job import Job, State
from lrix._ensemble.rows import NAN, Rows, shortened
from lrix._ensemble.setup import Kind, Setup
from lrix._grid import Grid, spectral
from lrix._solver.clock import SavedTimes
from lrix._solver.integrate import INVARIANTS, Outcome, integrate
from lrix._solver.problem import Problem
from lrix._solver.state import State as SolverState
from lrix._solver.stepper import describe
from lrix._study.axes import row_of
from lrix._study.measures.norms import distances
from lrix._study.measures.observables import Observable

Pulse = Callable[[float], None]


class UserCodeError(Exception):
    """A user's family or observable has raised, for some member of a batch."""


@dataclass(frozen=True)
class Pause:
    """Which of a member's runs was under way, the solver's state in it, and the fraction done of all its runs."""

    run: int
    solver: State
    done: float


@dataclass
class Batch:
    """Members that share a grid, a potential and a scheme's parameters.

    Attributes:
        rows: Views of their rows, which it fills.
        first: The saved time that they start from. After 0, the rows hold what came before.
    """

    kind: Kind
    setup: Setup
    job: Job
    rows: Rows
    first: int

    @cached_property
    def problem(self) -> Problem:
        return self.setup.problem_for(row_of(self.job.labels, 0), self.kind)

    @property
    def parameters(self) -> dict[str, Any]:
        return self.setup.scheme_parameters(self.job.scheme, row_of(self.job.labels, 0))

    def data(self) -> np.ndarray:
        """The coefficients at t = 0."""
        try:
            return self.setup.data.modes(self.job.labels, self.problem.grid)
        except Exception as error:
            raise UserCodeError(str(error) if isinstance(error, LrixError) else describe(error)) from error

    def run(self, pulse: Pulse, deadline: float = math.inf, pause: Pause | None = None) -> Pause | None:
        """Fill the rows, or as much of them as there is time for.

        A reference runs twice: its error is estimated as its distance from a run at about twice the step. That is not
        divided by 2^order − 1, since the order on rough data is not known beforehand.
        """
        if self.kind == "reference" and self.setup.exact:
            self._from_formula(pulse)
            return None
        steps, base = [self.job.steps], self.problem.saved.base
        if self.kind == "reference":
            steps.append(steps[0] // (2 * base) * base or 2 * steps[0])  # a finer run, where no coarser one will fit
        shares = np.cumsum([0, *steps]) / sum(steps)
        for run in range(pause.run if pause else 0, len(steps)):

            def overall(done: float, run: int = run) -> float:
                return float(shares[run] + done * (shares[run + 1] - shares[run]))

            resume = pause.solver if pause and pause.run == run else None
            outcome = self._integrate(run, steps[run], lambda done: pulse(overall(done)), deadline, resume)
            if outcome.state is not None:
                self._record_invariants(outcome)
                return Pause(run, outcome.state.arrays(), overall(outcome.done))
            self._finish(run, steps[run], outcome)
        return None

    def _integrate(self, run: int, steps: int, pulse: Pulse, deadline: float, resume: State | None) -> Outcome:
        job, problem, saved = self.job, self.problem, self.problem.saved
        tau, c = job.tau if run == 0 else saved.t_end / steps, self.data()
        further: dict[str, Any] = {"parameters": self.parameters, "deadline": deadline}
        further["resume"] = resume and SolverState.from_arrays(resume)
        if self.first:
            assert job.earlier is not None
            levels = spectral.resize(job.earlier["levels"][:, 2 * run : 2 * run + 2], problem.grid.points)
            further["first_mass"] = spectral.sobolev_norm(c, problem.grid, 0) ** 2
            further["previous"] = levels[:, 1] if job.scheme.base else None
            c, mark = levels[:, 0], saved.marks[self.first]
            marks = tuple(each - mark for each in saved.marks[self.first :])
            span = SavedTimes(float(saved.at([marks[-1]], saved.base)[0]), marks, marks[-1])
            problem, steps = replace(problem, saved=span), steps // saved.base * marks[-1]

        def observe(when: slice, c: np.ndarray, u: np.ndarray) -> None:
            self._observe(run, slice(when.start + self.first, when.stop + self.first), c, u)

        return integrate(job.scheme, problem, steps, tau, job.labels["mu"], c, observe, pulse=pulse, **further)

    def _observe(self, run: int, when: slice, c: np.ndarray, u: np.ndarray) -> None:
        rows, grid, setup = self.rows, self.problem.grid, self.setup
        is_last = when.stop == len(self.problem.saved.marks)
        if is_last and "levels" in rows:
            rows["levels"][:, 2 * run] = self._as_stored(c[:, -1])
        if run == 1:
            self._record(when, distances(c, rows["modes"][:, when], grid, setup.errors))
        elif "modes" in rows:
            rows["modes"][:, when] = self._as_stored(c)
        if self.kind == "reference":
            return
        if self.job.reference is not None and setup.reference_grid:
            reference = self.job.reference[:, when]
            self._record(when, distances(c, reference, setup.reference_grid, setup.errors, grid.points))
        self._record(when, {each.name: self._observed(each, when, c, u) for each in setup.observables})
        if "u" in rows:
            rows["u"][:, when] = self._field(c, u)
        if is_last and "u_final" in rows:
            rows["u_final"][:] = self._field(c[:, -1], u[:, -1])

    def _record(self, when: slice, found: Rows) -> None:
        for name, values in found.items():
            self.rows[name][:, when] = values

    def _record_invariants(self, outcome: Outcome) -> None:
        for name in INVARIANTS if self.kind == "member" else ():
            np.copyto(self.rows[name][:, self.first :], found := outcome.invariants[name], where=~np.isnan(found))

    def _as_stored(self, c: np.ndarray) -> np.ndarray:
        return spectral.resize(c, self.setup.grids.field.points) if self.kind == "member" else c

    def _field(self, c: np.ndarray, u: np.ndarray) -> np.ndarray:
        field = self.setup.grids.field
        return u if field == self.problem.grid else spectral.to_nodes(self._as_stored(c), field)

    def _observed(self, observable: Observable, when: slice, c: np.ndarray, u: np.ndarray) -> np.ndarray:
        grid = self.problem.grid
        if observable.function is None:
            return observable.of_fields(c, u, grid)
        found, times = np.full(u.shape[:2], np.nan), self.problem.saved.times[when]
        try:
            for at in np.ndindex(found.shape):
                if not np.isnan(u[at].flat[0]):  # a lost member has no field to observe
                    found[at] = observable.of_field(u[at], grid, float(times[at[1]]), row_of(self.job.labels, at[0]))
        except Exception as error:
            raise UserCodeError(f"the observable {observable.name} raised {describe(error)}") from error
        return found

    def _finish(self, run: int, steps: int, outcome: Outcome) -> None:
        rows, saved = self.rows, self.problem.saved
        rows["cpu_time"][:] = np.nan_to_num(rows["cpu_time"]) + outcome.cpu_time
        if "levels" in rows and outcome.previous is not None:
            rows["levels"][:, 2 * run + 1] = self._as_stored(outcome.previous)
        if "levels" in rows:
            rows["levels"][outcome.status != "ok", 2 * run : 2 * run + 2] = NAN
        if run == 0:
            rows["status"][:], rows["message"][:] = outcome.status, list(map(shortened, outcome.message))
        if self.kind == "reference":
            rows["kept"][:] = 1
            return
        self._record_invariants(outcome)
        if not self.first:
            rows["t_valid"][:], rows["iterations"][:] = outcome.t_valid, outcome.iterations
            return
        before, added = saved.stops(steps)[self.first], np.rint(outcome.t_valid / saved.t_end * steps).astype(int)
        total = before * np.nan_to_num(rows["iterations"]) + added * np.nan_to_num(outcome.iterations)
        rows["t_valid"][:], rows["iterations"][:] = saved.at(before + added, steps), total / (before + added)

    def _from_formula(self, pulse: Pulse) -> None:
        """An exact solution, with its distance from the same on twice the points as its estimated error."""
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
        rows["status"][:], rows["kept"][:], rows["cpu_time"][:] = "ok", 1, 0
