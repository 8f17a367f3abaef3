"""The state of a batch of members, and the machines that advance it."""

import time
from collections.abc import Mapping
from typing import Any

import numpy as np

from lrix._engine.batch import FAILED, OK, Batch
from lrix._grid import Grid, spectral
from lrix._schemes.scheme import Scheme, first_step, later_step, levels
from lrix._schemes.step import Step
from lrix._solver.interpreter import Arrays, Interpreter, describe
from lrix._solver.problem import Problem
from lrix._solver.state import State

__all__ = ["MASS_GROWTH", "Stepper", "describe", "fields_needed", "step_seconds"]

MASS_GROWTH = 100  # a member whose mass grows by more than this factor has diverged
_SNAPSHOT_POINTS = 2**16
_NO_STOPS = np.zeros(0, np.int64)
_COUNTERS = ("valid", "status", "rounds")


def fields_needed(scheme: Scheme) -> int:
    """About how many fields of the grid's size one member occupies while it runs."""
    if not scheme.compiled or scheme.ffts is None:
        return 24
    return (10 + scheme.ffts + 2 * scheme.ffts_per_iteration) * (2 if scheme._galerkin else 1)


class Stepper:
    """Members that share a scheme and τ. After `start` or `restore`, they take turns to reach a common step `n`."""

    def __init__(
        self,
        scheme: Scheme,
        problem: Problem,
        tau: float,
        mu: np.ndarray,
        threads: int = 1,
        parameters: Mapping[str, Any] | None = None,
    ) -> None:
        self._scheme, self._problem, self._tau = scheme, problem, float(tau)
        self._parameters = parameters or {}
        self._grid = grid = Grid(2 * problem.grid.size, problem.grid.bounds) if scheme._galerkin else problem.grid
        self._fields: Any
        if scheme.compiled:
            from lrix._engine.machine import Fields, most_threads  # the compiler loads when it is first needed

            self._fields = Fields(grid.points, len(mu), levels(scheme))
            self._threads = min(threads, most_threads(self._fields.layout))
        else:
            self._fields, self._threads = Arrays(grid.points, len(mu), levels(scheme)), 1
        self.batch = Batch.new(self._fields.places, mu, self._threads)
        self.messages: list[str] = getattr(self._fields, "messages", [""] * len(mu))
        self.n = 0
        self._fresh = False  # whether the state is the datum alone
        self._machines: dict[float, Any] = {}
        # Saved steps go to snapshots, but for the last of a call, which is read where it is.
        self.room = min(max(_SNAPSHOT_POINTS // (len(mu) * grid.size), 1), len(problem.saved.marks) - 1)
        self._snapshots = self._fields.snapshots(self.room - 1)

    def start(self, c: np.ndarray, previous: np.ndarray | None = None, mass: np.ndarray | None = None) -> None:
        """Begin with the coefficients `c[member, ...]`, and for a two-step scheme perhaps those one step before."""
        given = [c, previous] if self._scheme.base and previous is not None else [c]
        if self._scheme._galerkin:
            kept = 2 * np.abs(self._problem.grid.modes[0]) < self._problem.grid.size
            given = [spectral.resize(x * kept, self._grid.points) for x in given]
        for level, x in enumerate(given):
            self._fields[level] = x
        self._fresh = len(given) < levels(self._scheme)
        with np.errstate(over="ignore"):
            squares = (
                spectral.squared(given[0]).reshape(len(c), -1).sum(1) if mass is None else mass / self._grid.volume
            )
            self.batch.ceiling[:] = np.minimum(MASS_GROWTH * squares, np.finfo(float).max)

    def state(self) -> State:
        fields = np.array([self._fields[level] for level in range(levels(self._scheme))])
        counters = {"seconds": self.cpu_time, "messages": np.array(self.messages)}
        return State(self.n, fields, counters | {name: getattr(self.batch, name).copy() for name in _COUNTERS})

    def restore(self, state: State) -> None:
        """After `start`, move on to a later state."""
        for level, x in enumerate(state.levels):
            self._fields[level] = spectral.resize(x, self._grid.points)
        self._fresh, self.n, self.batch.valid[:] = len(state.levels) < levels(self._scheme), state.n, state.n
        for name in state.counters.keys() & _COUNTERS:
            getattr(self.batch, name)[:] = state.counters[name]
        self.batch.seconds[:, 0] = state.counters.get("seconds", 0)
        if "messages" in state.counters:
            self.messages[:] = state.counters["messages"].tolist()

    @property
    def cpu_time(self) -> np.ndarray:
        return self.batch.seconds.sum(axis=1)

    def coefficients(self, level: int = 0) -> np.ndarray:
        """uⁿ [member, ...], or with `level` 1 a two-step scheme's uⁿ⁻¹."""
        return spectral.resize(self._fields[level], self._problem.grid.points)

    def kept(self, stops: np.ndarray) -> np.ndarray:
        """The coefficients [member, stop, ...] at the `stops` of the last `advance`."""
        parts = [self._fields.read(self._snapshots[:, :early])] if (early := np.sum(stops < self.n)) else []
        parts += [self._fields[0][:, None]] if early < len(stops) else []
        return spectral.resize(np.concatenate(parts, axis=1) if parts[1:] else parts[0], self._problem.grid.points)

    def release(self) -> None:
        """Free the machines' buffers."""
        self._machines.clear()

    def advance(self, last: int, stops: np.ndarray = _NO_STOPS) -> None:
        """Go on to step `last`, keeping the steps in `stops`: fewer than `room` of them, and perhaps `last` itself."""
        stops = stops[stops < last]
        if self._fresh:
            self._run(self.n + 1, stops)
            self._fresh = False
            self.release()
        if last > self.n:
            self._run(last, stops)

    def _run(self, last: int, stops: np.ndarray) -> None:
        alive = self.batch.status == OK
        # A user's function is given μ as a plain number, so it needs a machine for each.
        keys = self.batch.number if self._scheme._function else np.zeros(len(alive))
        for mu in np.unique(keys[alive]).tolist():
            members = np.flatnonzero(alive & (keys == mu))
            if machine := self._machines.get(mu) or self._machine(mu, members):
                self._machines[mu] = machine
                machine.advance(self.batch, members, last, stops, self._snapshots)
        self.n = last

    def _machine(self, mu: float, members: np.ndarray) -> Any:
        scheme, problem = self._scheme, self._problem
        traced = scheme._function is None
        settings = problem.power, problem.potential, problem.tol, problem.max_iter, self._parameters, traced
        formula = (first_step if self._fresh else later_step)(scheme, Step(self._grid, self._tau, mu, *settings))
        inputs = 1 if self._fresh else levels(scheme)
        if not scheme.compiled:
            return Interpreter(formula, inputs, self._fields)
        from lrix._engine.machine import Machine
        from lrix._solver.compiling import StepFailedError, checked_machine

        if traced:
            return Machine(formula, inputs, self._fields.layout, self._threads)
        try:
            phase = abs(self._tau) * float(self._grid.k2.max())
            return checked_machine(scheme.name, formula, inputs, self._fields, self._threads, phase)
        except StepFailedError as error:
            self.batch.status[members] = FAILED
            for b in members:
                self.messages[b] = describe(error.__cause__ or error)
            return None


def step_seconds(
    scheme: Scheme, problem: Problem, tau: float, mu: Any, c: np.ndarray, parameters: Mapping[str, Any] | None = None
) -> float:
    """The CPU time of one member's step from the coefficients `c`, measured over about 30 ms once it is compiled."""
    stepper = Stepper(scheme, problem, tau, np.ravel(mu)[:1], parameters=parameters)
    stepper.start(c.reshape(-1, *problem.grid.points)[:1])
    stepper.advance(2)
    before, began = stepper.cpu_time[0], time.thread_time()
    while stepper.batch.status[0] == OK and time.thread_time() - began < 0.03:
        stepper.advance(stepper.n + stepper.n // 2)
    taken = stepper.batch.valid[0] - 2
    return float((stepper.cpu_time[0] - before) / taken if taken > 0 else before / 2)


def require_compiles(
    scheme: Scheme, problem: Problem, tau: float, mu: float, parameters: Mapping[str, Any] | None = None
) -> None:
    """Refuse now a user's compiled scheme that would be refused at its first step."""
    if scheme.compiled and scheme._function:
        stepper = Stepper(scheme, problem, tau, np.array([mu]), parameters=parameters)
        stepper._machine(mu, np.zeros(1, int))
