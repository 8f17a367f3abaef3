"""What is recorded of every solution: its equation's invariants and observables."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache, cached_property
from typing import Any

import numpy as np

from lrix._base.errors import LrixError
from lrix._equations.definition.equation import Equation, is_built_in
from lrix._equations.evaluation.model import Model, sample
from lrix._equations.operators import Frame, within
from lrix._equations.rough import trial_field
from lrix._functions import UserFunction, blamed
from lrix._grid import spectral

Series = dict[str, np.ndarray]


@dataclass(frozen=True, eq=False)
class Quantities:
    """A model's quantities, for Fourier coefficients [member, time, *shape] on its grid."""

    model: Model

    @cached_property
    def names(self) -> tuple[str, ...]:
        """Of the series over time. The size of a solution is `l2`, unless `mass` is its square."""
        equation = self.model.equation
        has_size = np.isclose(self.squared_norms.get("mass", 0), 1, 1e-9, 0)
        return (*equation.invariants, *equation.observables, *(() if has_size else ("l2",)))

    @cached_property
    def conserved(self) -> tuple[str, ...]:
        """The invariants that hold in this run."""
        model = self.model
        if model.is_absorbing:
            return ()
        moving = list(model.unsteady)
        for name, function in self._functions.items():
            if any(map(function.accepts, moving)):
                moving.append(name)
        return tuple(name for name in model.equation.invariants if name not in moving)

    @cached_property
    def _functions(self) -> dict[str, UserFunction]:
        """In the order in which they are computed: each may take the values of those before it."""
        model, equation = self.model, self.model.equation
        found = {name: model.function(f"observable {name}") for name in equation.observables}
        return found | {name: model.function(f"invariant {name}") for name in equation.invariants}

    @cached_property
    def squared_norms(self) -> dict[str, float]:
        """The invariants that are multiples of ∫|u|², each with its factor."""
        equation = self.model.equation
        return _built_in_norms(equation) if is_built_in(equation) else self._squared_norms()

    def _squared_norms(self) -> dict[str, float]:
        c = np.array([[trial_field(self.model, size, seed)] for seed, size in enumerate((0.3, 0.8, 1.9))])
        found = self._declared(c, None, np.array([self.model.t_start]), {})
        ratios = {name: found[name][:, 0] / self._norm(c)[:, 0] ** 2 for name in self.model.equation.invariants}
        return {name: x[0] for name, x in ratios.items() if x[0] and np.allclose(x, x[0], 1e-9, 0)}

    @property
    def conserved_norm(self) -> str | None:
        """The invariant, if there is one, which says that the solution keeps its size."""
        return next((name for name in self.conserved if name in self.squared_norms), None)

    @cached_property
    def scales(self) -> tuple[str, ...]:
        """The variables that give a size to invariants whose values do not show one, since they may start at zero."""
        observables = self.model.equation.observables
        plain = [name for name in self.conserved if name not in self.squared_norms]
        return tuple(f"{name}_scale" for name in plain if f"kinetic_{name}" not in observables)

    def of(self, c: np.ndarray, u: np.ndarray | None, times: np.ndarray, own: Mapping[str, np.ndarray]) -> Series:
        """Each series [member, time]. `own` holds the parameters in which members differ."""
        found = self._declared(c, u, times, own)
        return {name: found[name] if name in found else self._norm(c) for name in self.names}

    def of_field(self, c: np.ndarray, t: float) -> dict[str, float]:
        """The same for the coefficients of one field."""
        return {name: x.item() for name, x in self.of(c[None, None], None, np.array([t]), {}).items()}

    def model_from(self, c: np.ndarray, t: float) -> Model:
        """The model with the values at this datum for the invariants that its terms take."""
        found = self.of_field(c, t) if self.model.datum_invariants else {}
        return self.model.given(**{name: found[name] for name in self.model.datum_invariants})

    def scales_of(self, c: np.ndarray, t: float, own: Mapping[str, np.ndarray]) -> Series:
        """For data [member, ...]: the largest that an invariant is for u, for |u| at rest or moving, and as u grows."""
        if not self.scales:
            return {}
        grid = self.model.grid
        modulus = np.abs(spectral.to_nodes(c, grid))
        wave = np.exp(2j * np.pi * sum(x / side for x, side in zip(grid.nodes, grid.lengths, strict=True)))
        fields = np.stack([c, 1.01 * c, *(spectral.to_modes(u, grid) for u in (modulus, modulus * wave))], axis=1)
        found = self._declared(fields, None, np.full(4, t), own)
        sizes = {}
        for scale in self.scales:
            values = found[scale.removesuffix("_scale")]
            values[:, 1] = (values[:, 1] - values[:, 0]) / (1.01**2 - 1)
            sizes[scale] = np.fmax.reduce(np.abs(values), axis=1)
        return sizes

    def _norm(self, c: np.ndarray) -> np.ndarray:
        return np.sqrt(self.model.grid.volume * spectral.squared(c).reshape(*c.shape[:2], -1).sum(-1))

    @cached_property
    def _fine(self) -> Model:
        return self.model.for_products()

    def _declared(self, c: np.ndarray, u: np.ndarray | None, times: np.ndarray, own: Mapping[str, Any]) -> Series:
        """A run that dealiases conserves the exact integrals, so they are taken where its products are."""
        model = self._fine
        if model is not self.model or u is None:
            c = model.admitted(c)
            u = model.to_nodes(c)
        found: Series = {}
        for name, function in self._functions.items():
            known = {key: column[:, None] for key, column in own.items()} | found
            at_once = "axes" in function.takes and model.steady and "t" not in function.takes
            measure = _at_once if at_once and (model.is_built_in or not own) else _one_by_one
            with blamed(function.title), within(Frame(model.grid)):
                found[name] = measure(model, function, c, u, times, known)
        return found


def _at_once(model: Model, function: UserFunction, c: np.ndarray, u: np.ndarray, _: Any, known: Series) -> np.ndarray:
    found = model.call(function, model.values() | known, c=c, axes=spectral.space_axes(model.grid), **model.fields(u))
    return _real_numbers(function, found, c.shape[:2], u)


def _one_by_one(
    model: Model, function: UserFunction, c: np.ndarray, u: np.ndarray, times: np.ndarray, known: Series
) -> np.ndarray:
    found, axes = np.full(c.shape[:2], np.nan), spectral.space_axes(model.grid)
    known = {name: np.broadcast_to(values, found.shape) for name, values in known.items()}
    for j, t in enumerate(times.tolist()):
        now = model.values(t)
        for i in range(len(c)):
            if not np.isnan(c[i, j].flat[0]):  # a lost member has no field
                values = now | {name: known[name][i, j] for name in known}
                fields = model.fields(u[i, j].copy())
                number = model.call(function, values, c=c[i, j].copy(), t=t, axes=axes, **fields)
                found[i, j] = _real_numbers(function, number, (), u[i, j])
    return found


def _real_numbers(function: UserFunction, found: Any, shape: tuple[int, ...], u: np.ndarray) -> np.ndarray:
    numbers = np.asarray(found)
    if numbers.shape != shape or numbers.dtype.kind not in "biufc":
        got = f"the shape {numbers.shape}" if numbers.dtype.kind in "biufc" else repr(found)
        wanted = "one real number for each field, by a sum over `axes`" if shape else "one real number"
        raise LrixError(f"{function.title} returns {got}. Return {wanted}.")
    if np.iscomplexobj(numbers) and (np.abs(numbers.imag) > 1e-9 * (np.abs(numbers) + spectral.squared(u).max())).any():
        raise LrixError(f"{function.title} returns a complex number. Return its real or its imaginary part.")
    return numbers.real.astype(float)


@cache
def _built_in_norms(equation: Equation) -> dict[str, float]:
    return Quantities(sample(equation, 1))._squared_norms()
