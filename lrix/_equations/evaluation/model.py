"""`Model`: an equation on a grid, with a value for each of its parameters. Other layers evaluate it through this."""

import math
from collections.abc import Mapping
from contextlib import AbstractContextManager
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from lrix._base.errors import LrixError
from lrix._engine import Form
from lrix._equations.definition.equation import Equation, real_components
from lrix._equations.definition.signatures import TERMS
from lrix._equations.evaluation.coefficients import is_varying
from lrix._equations.evaluation.returned import checked_symbol, fields_in, real_part
from lrix._equations.operators import Frame, modes, nodes, within
from lrix._equations.potential import Potential
from lrix._functions import COORDINATES, REQUIRED, WAVENUMBERS, UserFunction, place
from lrix._grid import Grid, spectral

Values = Mapping[str, Any]  # of the parameters, at one time


@dataclass(frozen=True, eq=False)
class Model:
    """A field of it has the shape (component, *points), or just the grid's for a scalar equation.

    Attributes:
        arguments: The parameters that are given: numbers and text, or potentials and functions that have yet to be
            evaluated. The others have their defaults.
        dealias: The factor by which products get more points.
        kept: On the finer grid of those products, the modes that the solution has.
        t_start: The time at which its run begins. A parameter need not exist at others.
    """

    equation: Equation
    grid: Grid
    arguments: Mapping[str, Any]
    dealias: float = 1.0
    kept: np.ndarray | None = None
    t_start: float = 0.0
    _evaluated: dict[tuple[str, Grid], tuple[Any, Any]] = field(default_factory=dict)  # shared with its variations

    def given(self, **arguments: Any) -> "Model":
        return replace(self, arguments={**self.arguments, **arguments}) if arguments else self

    def for_products(self, least: float = 1.0) -> "Model":
        """The model on the grid where products are taken, with a factor of at least `least`."""
        factor = max(self.dealias, least)
        if factor == 1:
            return self
        grid = product_grid(self.grid, factor)
        kept = spectral.below(grid, [n / 2 for n in self.grid.points])
        return replace(self, grid=grid, dealias=1.0, kept=kept)

    @property
    def form(self) -> Form:
        return Form(self.equation.real, stacked=self.equation.components is not None)

    @property
    def shape(self) -> tuple[int, ...]:
        return field_shape(self.equation, self.grid)

    @property
    def is_built_in(self) -> bool:
        """Whether a step runs no code of the user's."""
        return self.equation._built_in and self.steady

    @cached_property
    def steady(self) -> bool:
        """Whether no parameter depends on the time. N itself still may."""
        return not self.unsteady

    @cached_property
    def unsteady(self) -> tuple[str, ...]:
        return tuple(name for name, value in self.arguments.items() if is_varying(value) and not value.steady)

    @cached_property
    def _steady_values(self) -> dict[str, Any]:
        found = self.equation._defaults | dict.fromkeys(self.datum_invariants, 0.0)
        for name, value in self.arguments.items():
            found[name] = self._once(name, value) if is_varying(value) and value.steady else value
        return {name: value for name, value in found.items() if value is not REQUIRED and name not in self.unsteady}

    def _once(self, name: str, value: Any) -> np.ndarray:
        if self._evaluated.get((name, self.grid), (None,))[0] is not value:
            self._evaluated[name, self.grid] = value, value.values(self.grid)
        return self._evaluated[name, self.grid][1]

    @cached_property
    def is_absorbing(self) -> bool:
        """Whether it has a complex potential."""
        potential = self.arguments.get("potential", 0.0)
        return potential.is_complex if isinstance(potential, Potential) else np.iscomplexobj(potential)

    @property
    def has_rough_potential(self) -> bool:
        return isinstance(potential := self.arguments.get("potential"), Potential) and potential.is_rough

    def values(self, t: Any = None) -> dict[str, Any]:
        """The parameters at a time, which may be traced. The default is `t_start`."""
        t = self.t_start if t is None else t
        return self._steady_values | {name: self.arguments[name].values(self.grid, t) for name in self.unsteady}

    @cached_property
    def datum_invariants(self) -> tuple[str, ...]:
        """The invariants that L or N take as parameters. A run gives them their values at its datum."""
        terms = [self.function(role) for role in TERMS if self.has(role)]
        return tuple(name for name in self.equation.invariants if any(name in term.parameters for term in terms))

    @property
    def own_number(self) -> str | None:
        """The parameter in which members may differ although they share compiled code."""
        if not self.is_built_in or self.equation._functions["linear"].accepts("mu"):
            return None
        return "mu" if "mu" in self.equation.parameters else None

    def function(self, role: str) -> UserFunction:
        return self.equation._functions[role]

    def has(self, role: str) -> bool:
        return role in self.equation._functions

    def offers(self, role: str) -> bool:
        """Whether the equation has a "flow" or a "duhamel" integral for a grid like this one."""
        if not self.has(role):
            return False
        wanted = set(self.function(role).supplied(self.arguments)) & {*COORDINATES, *WAVENUMBERS}
        return wanted <= set(place(self.grid))

    def call(self, function: UserFunction, values: Values, **supply: Any) -> Any:
        return function(place(self.grid, **supply), values)

    def fields(self, u: Any) -> dict[str, Any]:
        """Values at the nodes as the equation's functions take them. `u` may have further axes in front."""
        equation = self.equation
        if equation.components is None:
            parts = [u]
        else:
            parts = list(u if np.ndim(u) == len(self.shape) else np.moveaxis(u, -len(self.shape), 0))
        named = zip(equation.components or ("u",), parts, equation.real, strict=True)
        return {name: part.real if real else part for name, part, real in named}

    def parts(self, function: UserFunction, returned: Any) -> list[Any]:
        """What a function returned, as one array of the grid's shape for each component."""
        return fields_in(function, returned, self.equation.components, self.grid)

    def joined(self, parts: list[Any]) -> Any:
        return np.stack(parts) if self.equation.components else parts[0]

    @cached_property
    def symbol(self) -> np.ndarray:
        """That of L, in FFT order."""
        function = self.function("linear")
        if moving := [name for name in self.unsteady if function.accepts(name)]:
            raise LrixError(f"{function.title} takes {moving[0]}, which therefore cannot depend on the time.")
        with np.errstate(all="ignore"):
            parts = self.parts(function, self.call(function, self._steady_values))
        kinds = zip(parts, self.equation.real, strict=True)
        symbol = self.joined([checked_symbol(function, part, self.grid, real) for part, real in kinds])
        symbol = symbol.astype(complex) if np.iscomplexobj(symbol) and symbol.imag.any() else symbol.real.astype(float)
        symbol.flags.writeable = False
        return symbol

    @cached_property
    def is_dispersive(self) -> bool:
        """Whether L is imaginary, so that it can run backward."""
        return bool(np.abs(self.symbol.real).max() <= 1e-15 * np.abs(self.symbol.imag).max())

    @cached_property
    def is_laplacian(self) -> bool:
        """Whether L = −i d k², for a number d ≠ 0."""
        d = self.symbol.flat[1] / self.grid.k2.flat[1]
        return bool(d and self.is_dispersive and np.allclose(self.symbol, d * self.grid.k2, 1e-12, 0))

    def at_nodes(self, function: UserFunction, u: Any, values: Values, **supply: Any) -> Any:
        """N, or its flow, from and to the values at the nodes."""
        fields = self.fields(u)
        parts = self.parts(function, self.call(function, values, **fields, **supply))
        kinds = zip(parts, fields.values(), self.equation.real, strict=True)
        return self.joined([real_part(function, new, old, self.grid) if real else new for new, old, real in kinds])

    def frame(self) -> AbstractContextManager[None]:
        """What lets the operators work on its fields outside a step."""
        return within(Frame(self.grid, self.kept))

    def forcing(self, c: np.ndarray, t: float) -> np.ndarray:
        """N outside a step, from and to Fourier coefficients."""
        with self.frame():
            return self.nonlinear(c, t, self.values(t))

    def nonlinear(self, c: Any, t: Any, values: Values) -> Any:
        """N, from and to Fourier coefficients."""
        return modes(self.at_nodes(self.function("nonlinear"), nodes(c), values, t=t))

    def flow(self, c: Any, tau: Any, t: Any, values: Values) -> Any:
        """The flow of N over `tau`, with the time held at `t`."""
        return modes(self.at_nodes(self.function("flow"), nodes(c), values, t=t, tau=tau))

    def duhamel(self, c: Any, step: Any, values: Values) -> Any:
        function = self.function("duhamel")
        return self.joined(self.parts(function, self.call(function, values, c=c, step=step, t=step.t)))

    def admitted(self, c: np.ndarray) -> np.ndarray:
        """Coefficients [..., *shape] on any grid, as a solution of this model has them."""
        if self.kept is None:
            return spectral.resize(c, self.grid.points)
        return spectral.resize(c, self.grid.points) * self.kept

    def exactly_real(self, c: np.ndarray) -> np.ndarray:
        """Coefficients [..., *shape] without the round-off by which real components differ from real fields."""
        if not any(self.equation.real):
            return c
        real = real_components(self.equation, self.grid.ndim)
        return np.where(real, (c + spectral.mirrored(c, self.grid).conj()) / 2, c)

    def to_nodes(self, c: np.ndarray) -> np.ndarray:
        """The values of many fields. They are real numbers if all components are real."""
        u = spectral.to_nodes(c, self.grid)
        if all(self.equation.real):
            return np.ascontiguousarray(u.real)
        for index in np.flatnonzero(self.equation.real):
            np.moveaxis(u, -len(self.shape), 0)[index].imag = 0
        return u


def product_grid(grid: Grid, factor: float) -> Grid:
    """Where a run that dealiases by `factor` takes its products."""
    return Grid([math.ceil(factor * n - 1e-9) for n in grid.points], grid.bounds)


def field_shape(equation: Equation, grid: Grid) -> tuple[int, ...]:
    return (len(equation.components), *grid.points) if equation.components else grid.points


def sample(equation: Equation, ndim: int) -> Model:
    """The equation on a few points, with a made-up value for each parameter that has no default."""
    needed = {name: 0.37 for name, default in equation._defaults.items() if default is REQUIRED}
    return Model(equation, Grid((8,) * ndim), needed, equation.dealias)
