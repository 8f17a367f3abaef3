"""From a scheme and a model to the formula that advances a whole state."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from lrix import _engine
from lrix._engine import NODES, Formula, is_traced
from lrix._equations.model import Model
from lrix._equations.operators import MAX_ITER, TOL, Frame, whole_field, within
from lrix._functions import UserFunction
from lrix._schemes.definition import Scheme, call, users_code
from lrix._schemes.step import Modes, Setting, Step, UnsuitedError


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

        `used` gains the equation's parameters that it reads.
        """

        def advance(*levels: Modes) -> list[Modes]:
            step, frame = self._step(levels[0], n, seed)
            with within(frame):
                state = _advanced(self.scheme, self._as_kept(levels), step)
            if used is not None:
                used.update(step._setting.used)
            return self._as_stored(state)

        return advance

    def _step(self, c: Modes, n: Any, seed: int) -> tuple[Step, Frame]:
        frame = Frame(self.model.grid, self.model.kept, c, self.tol, self.max_iter)
        if not is_traced(c):
            return Step(self._plain, self.tau, self.t_start + n * self.tau, {}, _engine.uniform(seed, n)), frame
        own = {self.own_number: _engine.own_number(c)} if self.own_number else {}
        setting = Setting(self.model, self.parameters, may_fold=self.is_built_in)
        t = self.t_start + _engine.step_count(c) * self.tau
        return Step(setting, self.tau, t, own, _engine.random_number(c)), frame

    def levels_after(self, levels: int) -> int:
        """How many a state has one step later."""
        return self.scheme.levels if self._kinds or levels == self.scheme.levels else levels + 1

    @cached_property
    def _kinds(self) -> list["_Kind"]:
        """Of each level, if the scheme's start gives the whole state."""
        start = self.scheme._start
        if not isinstance(start, UserFunction):
            return []
        if self.scheme.built_in:
            return [_Kind()] * self.scheme.levels

        def first(c: Modes) -> Any:
            step, frame = self._step(c, 0, 0)
            with within(frame):
                return call(start, [c], step)

        state = _engine.trace(first, 1, self.model.grid.points, self.model.form)
        return [_Kind(), *(_Kind.of(x, self.model) for x in state[1:])] if _is_state(state, self.model) else []

    def _as_kept(self, levels: tuple[Modes, ...]) -> list[Any]:
        if not self._kinds:
            return list(levels)
        return [kind.restored(x, self.model) for kind, x in zip(self._kinds, levels, strict=False)]

    def _as_stored(self, state: list[Any]) -> list[Modes]:
        if self._kinds:
            state = [kind.stored(x, self.model) for kind, x in zip(self._kinds, state, strict=True)]
        if self.model.kept is not None and not self.is_built_in:
            state[0] = self.model.kept * state[0]
        return state


def _advanced(scheme: Scheme, levels: list[Any], step: Step) -> list[Any]:
    start, model = scheme.base or scheme._start, step._setting.model
    if len(levels) == scheme.levels:
        new = scheme(*levels, step)
    elif isinstance(start, Scheme):
        new = _advanced(start, levels[:1], step)[0]
    else:
        assert start
        new = call(start, levels[:1], step)
    if not _is_state(new, model):
        return [_solution(scheme, new, model), *levels][: scheme.levels]
    if len(new) != scheme.levels:
        raise UnsuitedError(f"it takes {scheme.levels} fields, but it or its start returns {len(new)}")
    return [_solution(scheme, new[0], model), *new[1:]]


def _is_state(returned: Any, model: Model) -> bool:
    """A tuple holds the levels of a state, unless it holds the components of a system's solution."""
    if not isinstance(returned, tuple | list):
        return False
    return not model.form.stacked or isinstance(returned[0], tuple | list) or np.ndim(returned[0]) > model.grid.ndim


def _solution(scheme: Scheme, new: Any, model: Model) -> Modes:
    if isinstance(new, tuple | list):
        new = whole_field(new, model.grid)
    if np.shape(new) != model.shape:
        got = "None" if new is None else f"the shape {np.shape(new)}"
        raise ValueError(f"{scheme.name} returned {got}, not Fourier coefficients of shape {model.shape}")
    return new


@dataclass(frozen=True)
class _Kind:
    """How a kept field differs from a solution's coefficients, as which it is stored."""

    at_nodes: bool = False
    number: bool = False
    real: bool = False
    single: bool = False  # one field, in a system

    @classmethod
    def of(cls, x: Any, model: Model) -> "_Kind":
        x = whole_field(x, model.grid) if isinstance(x, tuple | list) else x
        number, at_nodes = np.ndim(x) == 0, _engine.space_of(x) == NODES
        kind = cls(at_nodes, number, np.isrealobj(x), model.form.stacked and np.ndim(x) <= model.grid.ndim)
        if (number or at_nodes) and not kind.real and all(model.form.real):
            raise UnsuitedError("it keeps complex values for a real equation: keep their real part, with .real")
        return kind

    def stored(self, x: Any, model: Model) -> Modes:
        if np.iscomplexobj(x) and self.real and (self.number or self.at_nodes):
            raise UnsuitedError("it keeps complex values where its start gives real ones: add 0j to those")
        x = whole_field(x, model.grid)
        return np.broadcast_to(_engine.modes(x, model.grid.ndim) if self.at_nodes else x, model.shape)

    def restored(self, c: Modes, model: Model) -> Any:
        x = c[int(np.argmin(model.form.real))] if self.single else c
        if not (self.number or self.at_nodes):
            return x
        x = x[(0,) * model.grid.ndim] if self.number else _engine.nodes(x, model.grid.ndim)
        return x.real if self.real else x
