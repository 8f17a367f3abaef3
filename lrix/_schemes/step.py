"""`Step`: all that a formula knows besides its fields."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from lrix._base.errors import LrixError, suggest
from lrix._engine import Folded, is_traced
from lrix._equations.evaluation.model import Model
from lrix._grid import Grid, spectral

Modes = Any  # Fourier coefficients, in FFT order: a NumPy array, or a traced one
Nodes = Any  # values at the nodes


class UnsuitedError(LrixError):
    """A formula asks for what its equation does not have."""


@dataclass(eq=False)
class Setting:
    """What all steps of a run share.

    Attributes:
        parameters: The scheme's own.
        may_fold: Whether multipliers may hold just their values for k ≥ 0, if they are even. That saves work in 3D.
        used: The parameters that a formula has read or passed on, the equation's functions that it has called, such
            as "linear", and "random" if it has drawn.
    """

    model: Model
    parameters: Mapping[str, Any] = field(default_factory=dict)
    may_fold: bool = False
    used: set[str] = field(default_factory=set)
    _multipliers: dict[Any, np.ndarray] = field(default_factory=dict)

    @cached_property
    def symbols(self) -> tuple[np.ndarray, np.ndarray]:
        """L, and its even part."""
        symbol, grid = self.model.symbol, self.model.grid
        if self.may_fold and grid.ndim > 1 and spectral.is_even(symbol, grid):
            return (symbol[tuple(slice(n // 2 + 1) for n in grid.points)].view(Folded),) * 2
        return symbol, self.multiplier("even", lambda: (symbol + spectral.mirrored(symbol, grid)) / 2)

    def multiplier(self, key: Any, make: Callable[[], np.ndarray]) -> np.ndarray:
        if key not in self._multipliers:
            self._multipliers[key] = make()
            self._multipliers[key].flags.writeable = False
        return self._multipliers[key]


@dataclass(frozen=True, eq=False)
class Step:
    """One step of u_t = Lu + N(u, x, t), from the time `t` to `t + tau`.

    `-step`, `step / 2` and `0.3 * step` are steps of another length from the same time.

    Attributes:
        tau: Its length τ, which is negative if it goes backward.
        t: The time at which it begins.
    """

    _setting: Setting
    tau: Any
    t: Any = 0.0
    _own: Mapping[str, Any] = field(default_factory=dict)  # a parameter in which members differ
    _random: Any = 0.5

    @property
    def grid(self) -> Grid:
        """Where products are taken. In a run that dealiases, that is the finer grid."""
        return self._setting.model.grid

    @property
    def linear(self) -> np.ndarray:
        """The symbol of L."""
        return self._symbols[0]

    @property
    def even(self) -> np.ndarray:
        """The even part of that symbol, (L(k) + L(−k))/2."""
        return self._symbols[1]

    @property
    def _symbols(self) -> tuple[np.ndarray, np.ndarray]:
        self._use("linear")
        return self._setting.symbols

    @cached_property
    def parameters(self) -> Mapping[str, Any]:
        """The values of the equation's parameters at the time `t`, such as "mu" and "potential", and the scheme's."""
        return _Noted({**self._setting.parameters, **self._values}, self._setting.used)

    @cached_property
    def _values(self) -> dict[str, Any]:
        return {**self._setting.model.values(self.t), **self._own}

    def flow(self, fraction: Any = 1) -> Any:
        """e^{fraction·τL}, the linear flow, as a multiplier."""
        if np.shape(fraction) == self._setting.model.shape:
            raise LrixError("step.flow takes a fraction of the step, and gives a multiplier: write step.flow() * c.")
        time, symbol = fraction * self.tau, self.linear
        if is_traced(time) or np.ndim(time):
            return np.exp(time * symbol)
        return self._setting.multiplier(time, lambda: np.exp(time * symbol))

    def nonlinear(self, c: Modes, at: Any = 0) -> Modes:
        """The coefficients of N at the time t + at·τ."""
        now = self.at(at)
        return self._use("nonlinear").nonlinear(c, now.t, now._values)

    def nonlinear_flow(self, c: Modes, fraction: Any = 1, at: Any = 0) -> Modes:
        """The exact flow of u_t = N(u) over fraction·τ, with the time held at t + at·τ."""
        now = self.at(at)
        return self._use("flow").flow(c, fraction * self.tau, now.t, now._values)

    def duhamel(self, c: Modes) -> Modes:
        """Q = ∫₀^τ e^{−sL} N(e^{sL}u) ds. A parameter that depends on the time is taken at the middle of the step."""
        return self._use("duhamel").duhamel(c.copy(), self, self.at(0.5)._values)

    def random(self) -> Any:
        """A number in [0, 1) that depends on the seed and the count of the step alone."""
        self._setting.used.add("random")
        return self._random

    def at(self, fraction: Any) -> "Step":
        """The step of this length that begins at t + fraction·τ."""
        if not is_traced(fraction) and fraction == 0:
            return self
        return replace(self, t=self.t + fraction * self.tau)

    def __neg__(self) -> "Step":
        return replace(self, tau=-self.tau)

    def __mul__(self, factor: Any) -> "Step":
        return replace(self, tau=factor * self.tau)

    def __truediv__(self, parts: Any) -> "Step":
        return replace(self, tau=self.tau / parts)

    __rmul__ = __mul__
    __array_ufunc__ = None  # so that NumPy's numbers leave `0.3 * step` to the step

    def __getattr__(self, name: str) -> Any:
        known = ", ".join(sorted(each for each in dir(self) if not each.startswith("_")))
        raise AttributeError(f"a step has no {name}. It has {known}")

    def _use(self, role: str) -> Model:
        model = self._setting.model
        if not model.offers(role):
            raise UnsuitedError(LACKS[role])
        self._setting.used.update([role, *model.function(role).parameters])
        return model


LACKS = {
    "flow": "it needs the exact flow of N (flow=)",
    "duhamel": "it needs the Duhamel integral (duhamel=)",
    "linear": "its linear part is not made for a grid like this one",
    "nonlinear": "its nonlinear part is not made for a grid like this one",
}


class _Noted(Mapping[str, Any]):
    def __init__(self, values: dict[str, Any], used: set[str]) -> None:
        self._values, self._used = values, used

    def __getitem__(self, name: str) -> Any:
        if name not in self._values:
            raise _MissingError(f"it reads the parameter {name!r}, which the run lacks. {suggest(name, self._values)}")
        self._used.add(name)
        value = self._values[name]
        return value.copy() if isinstance(value, np.ndarray) else value  # a formula may work on it in place

    def __contains__(self, name: object) -> bool:
        return name in self._values

    def __iter__(self) -> Iterator[str]:
        return iter(self._values)

    def __len__(self) -> int:
        return len(self._values)


class _MissingError(UnsuitedError, KeyError):
    __str__ = UnsuitedError.__str__
