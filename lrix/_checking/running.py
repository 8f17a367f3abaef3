"""Taking steps with the scheme under test: in plain NumPy, and as `solve` does."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from lrix._base.errors import LrixError
from lrix._checking.findings import ROUND_OFF, Finding
from lrix._checking.trial import Trial, relative
from lrix._engine.batch import OK
from lrix._equations.evaluation.model import Model
from lrix._functions import RANDOM, Hidden, UserFunction, blamed
from lrix._schemes.choosing import unsuited
from lrix._schemes.definition import Scheme, users_code, with_code
from lrix._schemes.step import UnsuitedError
from lrix._schemes.stepping import Stepping
from lrix._solver.clock import SavedTimes
from lrix._solver.compiling import hidden_in
from lrix._solver.problem import Members, Problem
from lrix._solver.stepper import Stepper

State = list[np.ndarray]  # the solution, and the other fields that a scheme keeps
_TOL, _MAX_ITER = 1e-14, 200  # so that an implicit step is solved to round-off


@dataclass(frozen=True, eq=False)
class Runner:
    """A scheme, with its own parameters, on a trial."""

    scheme: Scheme
    parameters: Mapping[str, Any]
    trial: Trial

    @cached_property
    def hidden(self) -> Hidden | None:
        """What a step depends on besides its arguments."""
        found = users_code(self.scheme) and hidden_in(self._stepping(self.trial.span / 8, 0.0), self.trial.c[None])
        return found[1] if found else None

    @property
    def is_random(self) -> bool:
        return self.scheme.random or self.hidden is RANDOM

    def _stepping(self, tau: float, t: float, scheme: Scheme | None = None) -> Stepping:
        return Stepping(scheme or self.scheme, self.trial.model, tau, t, _TOL, _MAX_ITER, self.parameters)

    def states(self, state: State, tau: float, steps: int, t: float = 0.0, seed: int = 0) -> list[State]:
        """The state after each step, in plain NumPy. It is NaN once the run is lost."""
        forgetful = self.hidden in (None, RANDOM)
        stepping = self._stepping(tau, t, None if forgetful else with_code(self.scheme, UserFunction.fresh))
        found = []
        for n in range(steps):
            if np.isfinite(state[0]).all():
                state = self._step(stepping, state, n, seed)
            found.append(state)
        return found

    def _step(self, stepping: Stepping, state: State, n: int, seed: int) -> State:
        try:
            with blamed(f"The scheme {self.scheme.name}"):
                found = stepping.plain_step(state, n, seed)
        except UnsuitedError as error:
            raise unsuited(self.scheme, error, self.trial.given) from None
        return [np.full_like(self.trial.c, np.nan)] * self.scheme.levels if found is None else list(found)

    def step(self, c: np.ndarray, tau: float, t: float = 0.0) -> np.ndarray:
        """The solution after a first step."""
        return self.states([c], tau, 1, t)[0][0]

    def solved(self, model: Model, data: np.ndarray, tau: float, steps: int, tol: float = _TOL) -> np.ndarray:
        """Where `solve` would take the coefficients [member, ...]. Those of a lost member are NaN."""
        problem = Problem(model, SavedTimes.spread(tau * steps, 1, [steps]), tol, _MAX_ITER)
        stepper = Stepper(self.scheme, problem, tau, Members(data, seeds=np.arange(len(data))), self.parameters)
        stepper.advance(steps)
        c = np.array(stepper.solution())
        c[stepper.batch.status != OK] = np.nan
        return c


def compiled(runner: Runner) -> Finding:
    """Whether compiled code and plain NumPy agree, through the scheme's start and some steps beyond."""
    title, trial, steps = "Compiled", runner.trial, runner.scheme.levels + 2
    if not runner.scheme.compiled:
        return Finding(title, "no: it runs in Python", {"compiled_difference": np.nan})
    tau = min(trial.span / 16, 16 / (trial.fastest_rate or 1.0))  # so that no step magnifies round-off by much
    expected = trial.coarse(runner.states([trial.c], tau, steps)[-1][0])
    try:
        found = runner.solved(trial.given, trial.coarse(trial.c)[None], tau, steps)[0]
    except LrixError as error:
        return Finding(title, " ".join(str(error).split()), {"compiled_difference": np.nan}, contradicts=True)
    difference = relative(found - expected, expected)
    variables = {"compiled_difference": difference}
    if difference <= ROUND_OFF:
        return Finding(title, "agrees with plain NumPy to round-off", variables)
    if np.isnan(difference):
        return Finding(
            title, "not compared with plain NumPy: the solution is lost within a few steps", variables, untested=True
        )
    return Finding(title, f"differs from plain NumPy by {difference:.0e} after {steps} steps", variables, True)


def transforms(scheme: Scheme) -> Finding:
    counts = {"ffts": np.nan if scheme.ffts is None else scheme.ffts, "ffts_per_iteration": scheme.ffts_per_iteration}
    if scheme.ffts is None or not scheme.compiled:
        declared = "" if scheme.ffts is None else f"; it declares {scheme.ffts}"
        return Finding("Transforms", f"not counted, since it is not compiled{declared}", counts | {"ffts": np.nan})
    further = f", and {scheme.ffts_per_iteration} more in each iteration" * scheme.implicit
    return Finding("Transforms", f"{scheme.ffts} FFTs in a step{further}", counts)
