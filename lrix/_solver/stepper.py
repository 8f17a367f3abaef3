"""The state of a batch of members, and the machines that advance it."""

import math
import time
from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from lrix._engine.batch import FAILED, OK, Batch
from lrix._functions import UserFunction, describe, has_changed
from lrix._grid import spectral
from lrix._schemes.definition import Scheme, users_code, with_code
from lrix._schemes.stepping import Stepping
from lrix._solver.compiling import CheckedMachine, StepFailedError
from lrix._solver.interpreter import Interpreter, PlainFields
from lrix._solver.problem import Members, Problem
from lrix._solver.state import State

GROWTH = 100  # of ∫|u|², beyond which a solution that should keep it has diverged
_SNAPSHOT_POINTS = 2**16
_NO_STOPS = np.zeros(0, np.int64)
_COUNTERS = ("valid", "status", "rounds")
_AUDIT_SHARE = 0.02  # of a run's time


class Stepper:
    """Members that share a scheme and τ. They take turns to reach a common step `n`.

    Attributes:
        room: The most steps that one `advance` can keep.
    """

    def __init__(
        self,
        scheme: Scheme,
        problem: Problem,
        tau: float,
        members: Members,
        parameters: Mapping[str, Any] | None = None,
        threads: int = 1,
        stops: int = 1,
    ) -> None:
        if not scheme.compiled:  # in a study, nothing that it keeps may reach another member
            scheme = with_code(scheme, lambda function: function.fresh() if function.snapshot else function)
        self._scheme, self._problem, self._members = scheme, problem, members
        self._model = model = problem.model.for_products(scheme.dealias)
        t_start, self.n = problem.origin or (problem.saved.t_start, 0)
        self._stepping = Stepping(scheme, model, float(tau), t_start, problem.tol, problem.max_iter, parameters or {})
        self._fields: Any
        if scheme.compiled:
            from lrix._engine.machine import Fields, most_threads  # the compiler loads when it is first needed

            self._fields = Fields(model.grid.points, len(members), scheme.levels, form=model.form)
            self._threads = min(threads, most_threads(self._fields.layout))
        else:
            self._fields, self._threads = PlainFields(model.grid.points, len(members), scheme.levels), 1
        self.batch = self._new_batch()
        self.messages: list[str] = getattr(self._fields, "messages", [""] * len(members))
        self._machines: dict[int, Any] = {}
        self._next_audit = 0.0
        # Kept steps go to snapshots, but for the last of a call, which is read where it is.
        self.room = min(max(_SNAPSHOT_POINTS // (len(members) * math.prod(model.shape)), 1), stops)
        self._snapshots = self._fields.snapshots(self.room - 1)
        self.restore(State(self.n, problem.model.exactly_real(members.data)[None]))

    def _new_batch(self) -> Batch:
        members, shared = self._members, self._stepping
        number = np.zeros(len(members))
        if name := shared.own_number:
            number += members.own[name] if name in members.own else shared.model.values()[name]
        batch = Batch.new(self._fields.places, number, self._threads)
        batch.seed[:] = 0 if members.seeds is None else members.seeds
        batch.ceiling[:] = np.finfo(float).max
        if self._problem.quantities.conserved_norm:
            with np.errstate(over="ignore"):
                squares = members.first_squares
                if squares is None:
                    squares = spectral.squared(self._model.admitted(members.data)).reshape(len(members), -1).sum(1)
                np.minimum(GROWTH * squares, batch.ceiling, out=batch.ceiling)
        return batch

    @cached_property
    def _groups(self) -> list[tuple[Stepping, np.ndarray]]:
        """The members that can share a machine, since all else that they differ in is data."""
        problem, members, shared = self._problem, self._members, self._stepping
        columns = {name: column for name, column in members.own.items() if name != shared.own_number}
        if names := self._model.datum_invariants:
            found = problem.quantities.of(members.data[:, None], None, problem.saved.times[:1], members.own)
            columns |= {name: found[name][:, 0] for name in names}
        if not columns:
            return [(shared, np.arange(len(members)))]
        rows, which = np.unique(np.array(list(columns.values())).T, axis=0, return_inverse=True)
        models = (self._model.given(**dict(zip(columns, row, strict=True))) for row in rows.tolist())
        return [(replace(shared, model=x), np.flatnonzero(which == i)) for i, x in enumerate(models)]

    def state(self) -> State:
        counters = {name: getattr(self.batch, name).copy() for name in _COUNTERS}
        counters |= {"seconds": self.cpu_time, "messages": np.array(self.messages)}
        return State(self.n, np.array([self._fields[level] for level in range(self._levels)]), counters)

    def restore(self, state: State) -> None:
        """What a scheme keeps besides the solution may use all the modes of its own grid."""
        for level, c in enumerate(state.levels):
            is_own = level and c.shape[1:] == self._model.shape
            self._fields[level] = c if is_own else self._model.admitted(c)
        self._levels, self.n, self.batch.valid[:] = len(state.levels), state.n, state.n
        for name in state.counters.keys() & _COUNTERS:
            getattr(self.batch, name)[:] = state.counters[name]
        self.batch.seconds[:, 0] = state.counters.get("seconds", 0)
        if "messages" in state.counters:
            self.messages[:] = state.counters["messages"].tolist()

    @property
    def is_resumable(self) -> bool:
        """Whether `state` holds all. A step in Python may have kept something of its own."""
        frozen: list[UserFunction] = [code for code in users_code(self._scheme) if code.snapshot]
        return self._scheme.compiled or not any(map(has_changed, frozen))

    @property
    def cpu_time(self) -> np.ndarray:
        return self.batch.seconds.sum(axis=1)

    def solution(self) -> np.ndarray:
        """The coefficients [member, ...] at the step `n`, on the problem's grid."""
        return spectral.resize(self._fields[0], self._problem.grid.points)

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
        while self.n < last and self._levels < self._scheme.levels:
            self._run(self.n + 1, stops)
            self._levels = self._groups[0][0].levels_after(self._levels)
            self.release()
        if self.n < last:
            self._run(last, stops)

    def _run(self, last: int, stops: np.ndarray) -> None:
        for number, (stepping, members) in enumerate(self._groups):
            if len(members := members[self.batch.status[members] == OK]):
                machine = self._machines.get(number) or self._machine(stepping, members)
                if machine:
                    self._machines[number] = machine
                    machine.advance(self.batch, members, last, stops, self._snapshots)
        self.n = last

    def _machine(self, stepping: Stepping, members: np.ndarray) -> Any:
        if not self._scheme.compiled:
            return Interpreter(stepping.formula(), self._levels, self._fields)
        if stepping.is_built_in:
            from lrix._engine.machine import Machine

            return Machine(stepping.formula(), self._levels, self._fields.layout, self._threads, self._model.form)
        try:
            return CheckedMachine(stepping, *self._largest(members), self._fields, self._threads)
        except StepFailedError as error:
            self.batch.status[members] = FAILED
            for b in members:
                self.messages[b] = describe(error.__cause__ or error)
            return None

    def _largest(self, members: np.ndarray) -> tuple[np.ndarray, int, int]:
        """The levels, step and seed of the member among these with the largest values, where faults show first."""
        u = spectral.to_nodes(self._fields[0][members], self._model.grid)
        b = members[np.argmax(np.abs(u).reshape(len(members), -1).max(axis=1))]
        return np.array([self._fields[level][b] for level in range(self._levels)]), self.n, int(self.batch.seed[b])

    def audit(self, *, surely: bool = False) -> None:
        """Hold the user's compiled code to Python at the present state, as often as costs little."""
        if not surely and time.thread_time() < self._next_audit:
            return
        began = time.thread_time()
        for number, machine in self._machines.items():
            members = self._groups[number][1]
            if isinstance(machine, CheckedMachine) and len(members := members[self.batch.status[members] == OK]):
                levels, n, seed = self._largest(members)
                machine.audit(levels, n - 1, seed)  # at the time of the last step: a V(x, t) may end where the run does
        self._next_audit = began + (time.thread_time() - began) / _AUDIT_SHARE
