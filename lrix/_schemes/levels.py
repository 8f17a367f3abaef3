"""What a formula returns, and how a field that it keeps is stored as a level of the state."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from lrix import _engine
from lrix._base.errors import LrixError
from lrix._engine import MODES, NODES
from lrix._equations.evaluation.model import Model
from lrix._equations.operators import whole_field
from lrix._schemes.step import Modes

_AT_NODES, _IN_MODES, _NUMBER = "values at the nodes", "Fourier coefficients", "a number"


def is_state(returned: Any, model: Model) -> bool:
    """A tuple holds the levels of a state, unless it holds the components of a system's solution."""
    if not isinstance(returned, tuple | list) or not returned:
        return False
    return not model.form.stacked or isinstance(returned[0], tuple | list) or np.ndim(returned[0]) > model.grid.ndim


def solution(name: str, returned: Any, model: Model) -> Modes:
    new = _joined(returned, model)
    if np.shape(new) != model.shape:
        got = "None" if new is None else f"the shape {np.shape(new)}"
        raise ValueError(f"{name} returned {got}, not Fourier coefficients of shape {model.shape}")
    if _engine.is_traced(new) and _engine.space_of(new) == NODES:
        raise LrixError(
            f"The scheme {name} returns values at the nodes, where Fourier coefficients are expected. It gets "
            "coefficients too: lrix.nodes gives their values, and lrix.modes leads back."
        )
    return new


def _joined(x: Any, model: Model) -> Any:
    return whole_field(x, model.grid) if isinstance(x, tuple | list) and x else x


@dataclass(frozen=True)
class Kind:
    """How a kept field differs from a solution's coefficients, as which it is stored."""

    holds: str = _IN_MODES
    real: bool = False
    single: bool = False  # one field, in a system

    @classmethod
    def of(cls, x: Any, model: Model) -> "Kind":
        x = _joined(x, model)
        holds = _NUMBER if np.ndim(x) == 0 else _AT_NODES if _engine.space_of(x) == NODES else _IN_MODES
        single = model.form.stacked and np.ndim(x) <= model.grid.ndim
        return cls(holds, holds != _IN_MODES and np.isrealobj(x), single)

    def stored(self, name: str, x: Any, model: Model) -> Modes:
        if fault := self._fault(x := _joined(x, model), model):
            raise LrixError(f"The scheme {name} keeps {fault}.")
        x = whole_field(x, model.grid)
        x = _engine.modes(x, model.grid.ndim) if self.holds == _AT_NODES else x
        if self.single:
            return np.stack([x if i == _home(model) else np.zeros_like(x) for i in range(len(model.form.real))])
        return np.broadcast_to(x, model.shape)

    def _fault(self, x: Any, model: Model) -> str | None:
        now = Kind.of(x, model)
        moved = {_AT_NODES: MODES, _IN_MODES: NODES}.get(self.holds) == _engine.space_of(x)
        if x is None:
            return "None. Return a field or a number in its place"
        if moved or (self.holds == _NUMBER and now.holds != _NUMBER):
            return (
                f"{now.holds if moved else 'a field'} where it began with {self.holds}. Give it a start(c, step) that "
                "returns the same kind there. For zeros, write 0 * lrix.nodes(c), or 0 * c for coefficients"
            )
        if self.single and not now.single:
            return "all components where its start gives one field"
        if self.holds != _IN_MODES and np.iscomplexobj(x):
            if self.real:
                return "complex values where its start gives real ones. Add 0j to those, or keep the .real of these"
            if all(model.form.real) if self.single else any(model.form.real):
                return "complex values for a real field. Keep their real part, with .real"
        return None

    def restored(self, c: Modes, model: Model) -> Any:
        x = c[_home(model)] if self.single else c
        if self.holds == _IN_MODES:
            return x
        x = x[(0,) * model.grid.ndim] if self.holds == _NUMBER else _engine.nodes(x, model.grid.ndim)
        return x.real if self.real else x


COEFFICIENTS = Kind()


def _home(model: Model) -> int:
    """The component in which a single field is stored: a complex one, if there is any."""
    return int(np.argmin(model.form.real))
