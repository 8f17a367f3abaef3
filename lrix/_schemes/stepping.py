"""From a scheme and a model to the formula that advances a whole state."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from lrix import _engine
from lrix._base.errors import LrixError
from lrix._engine import Formula, NotConvergedError, UntraceableError, is_traced
from lrix._equations.evaluation.model import Model
from lrix._equations.operators import MAX_ITER, TOL, Frame, within
from lrix._functions import UserFunction
from lrix._schemes.definition import Scheme, apply, call, users_code
from lrix._schemes.levels import COEFFICIENTS, Kind, is_state, solution
from lrix._schemes.step import Modes, Setting, Step


@dataclass(frozen=True, eq=False)
class Stepping:
    """A scheme at work on a model, which lies on the grid of its products.

    A state is a list of levels, each Fourier coefficients. It begins with the solution alone, and the scheme's start
    takes the steps until it is whole.
    """

    scheme: Scheme
    model: Model
    tau: float
    t_start: float = 0.0
    tol: float = TOL
    max_iter: int = MAX_ITER
    parameters: Mapping[str, Any] = field(default_factory=dict)

    @cached_property
    def is_built_in(self) -> bool:
        """Whether a step runs no code of the user's."""
        return self.model.is_built_in and not users_code(self.scheme)

    @property
    def own_number(self) -> str | None:
        """The parameter that the compiled formula takes from each member."""
        return self.model.own_number if self.is_built_in else None

    @cached_property
    def _plain(self) -> Setting:
        return Setting(self.model, self.parameters)

    def formula(self, n: int = 0, seed: int = 0, used: set[str] | None = None) -> Formula:
        """From a state to the next. On ordinary arrays it is step `n` of a member with this seed.

        `used` gains what it reads of the equation, as `Setting.used` does.
        """

        plain = Step(self._plain, self.tau, self.t_start + n * self.tau, {}, _engine.uniform(seed, n))

        def advance(*levels: Modes) -> list[Modes]:
            step = self._traced_step(levels[0]) if is_traced(levels[0]) else plain
            with within(self._frame(levels[0])):
                state = self._advanced(levels, step)
            if used is not None:
                used.update(step._setting.used)
            return state

        return advance

    def plain_step(self, levels: Iterable[np.ndarray], n: int = 0, seed: int = 0) -> np.ndarray | None:
        """The state after step `n`, in plain NumPy and from a copy. None if its iteration does not settle."""
        try:
            return np.array(self.formula(n, seed)(*(level.copy() for level in levels)))
        except NotConvergedError:
            return None

    def _frame(self, c: Modes) -> Frame:
        return Frame(self.model.grid, self.model.kept, c, self.tol, self.max_iter)

    def _traced_step(self, c: Modes) -> Step:
        own = {self.own_number: _engine.own_number(c)} if self.own_number else {}
        setting = Setting(self.model, self.parameters, may_fold=self.is_built_in)
        t = self.t_start + _engine.step_count(c) * self.tau
        return Step(setting, self.tau, t, own, _engine.random_number(c))

    def levels_after(self, levels: int) -> int:
        """How many a state has one step later."""
        return self.scheme.levels if self._kinds or levels == self.scheme.levels else levels + 1

    @cached_property
    def _kinds(self) -> list[Kind]:
        """Of each level, if the scheme's start gives the whole state."""
        start = self.scheme._start
        if not isinstance(start, UserFunction):
            return []
        if self.scheme.built_in:
            return [COEFFICIENTS] * self.scheme.levels

        def first(c: Modes) -> Any:
            with within(self._frame(c)):
                return call(start, [c], self._traced_step(c))

        try:
            state = _engine.trace(first, 1, self.model.grid.points, self.model.form)
        except (Exception, UntraceableError):  # the first step will raise it again
            return []
        return [COEFFICIENTS, *(Kind.of(x, self.model) for x in state[1:])] if is_state(state, self.model) else []

    def _advanced(self, levels: Sequence[Modes], step: Step) -> list[Modes]:
        scheme, model = self.scheme, self.model
        kinds = self._kinds or [COEFFICIENTS] * scheme.levels
        kept = [kind.restored(x, model) for kind, x in zip(kinds, levels, strict=False)]
        new, *others = _next_state(scheme, kept, step, may_shift=kinds.count(COEFFICIENTS) == len(kinds))
        if model.kept is not None and not self.is_built_in:
            new = model.kept * new
        return [new, *(kind.stored(scheme.name, x, model) for kind, x in zip(kinds[1:], others, strict=False))]


def _next_state(scheme: Scheme, levels: list[Any], step: Step, may_shift: bool = True) -> list[Any]:
    """Where only the solution is returned, the levels move back by one."""
    start, model, who = scheme.base or scheme._start, step._setting.model, f"The scheme {scheme.name}"
    if len(levels) == scheme.levels:
        new = apply(scheme, levels, step)
    elif isinstance(start, Scheme):
        new = _next_state(start, levels[:1], step)[0]
    else:
        assert start
        new, who = call(start, levels[:1], step), start.title
    if not is_state(new, model) and may_shift:
        return [solution(scheme.name, new, model), *levels][: scheme.levels]
    if (count := len(new) if is_state(new, model) else 1) != scheme.levels:
        raise LrixError(
            f"{who} returns {count} field{'s' * (count > 1)}, but the scheme takes {scheme.levels}. Return one for "
            f"each argument before step{', or the solution alone' * may_shift}."
        )
    return [solution(scheme.name, new[0], model), *new[1:]]
