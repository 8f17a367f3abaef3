"""`Scheme`: an integrator's formula, and what it declares."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import Any

import numpy as np

from lrix._base.errors import LrixError
from lrix._engine import MODES, is_traced, space_of
from lrix._equations.definition.equation import real_components
from lrix._equations.definition.signatures import KEYWORDS
from lrix._equations.evaluation.model import Model
from lrix._equations.operators import Frame, modes, nodes, within
from lrix._equations.registry import NLS
from lrix._functions import UserFunction, place
from lrix._grid import Grid
from lrix._schemes.step import Modes, Setting, Step, UnsuitedError

# What a scheme may need of its equation.
NEEDS = ("flow", "duhamel", "dispersive", "laplacian", "steady")
ON_NODES = ("u", "tau", "mu", "grid")  # the arguments of a step on the values at the nodes
BY_POSITION = tuple(f"({name})" for name in ON_NODES)  # the same, under names that no argument can have


@dataclass(frozen=True, kw_only=True)
class Scheme:
    """A time integrator. Get one from `schemes`, `scheme`, `register_scheme` or `symmetrise`.

    Called as `scheme(c, step)`, it is its formula, and so can be a stage of another.

    Attributes:
        name: What `solve`, studies and archives call it.
        order: Its order on smooth data, where declared.
        symmetric: Whether a step with −τ undoes a step with τ.
        ffts: Transforms in one step: counted, or as declared for a scheme that runs in Python.
        ffts_per_iteration: Further transforms in each iteration of an implicit scheme.
        source: Where it comes from.
        dimensions: The space dimensions that it supports.
        any_power: Whether it supports `power` ≥ 2 as well as the cubic equation.
        takes_potential: Whether it supports a potential.
        compiled: False for a scheme of your own that runs in Python.
        base: For a symmetrisation, the one-step scheme that it is made of, which also takes the first step.
        detune: For a symmetrisation, the angle ω by which its parasitic mode is detuned, or 0.
        equation: The name of the equation that it is written for, or None for any.
        needs: What it needs of an equation: "flow", "duhamel", a "dispersive" L, a "laplacian" one, which is a multiple
            of −ik², or "steady" parameters.
        dealias: The least factor by which its products need more points.
        levels: The fields in its state: the solution, and earlier levels or others.
        parameters: The names of its further arguments.
        random: Whether it draws from `step.random()`.
        built_in: Whether it comes with lrix.
    """

    name: str
    order: int | None = None
    symmetric: bool = False
    ffts: int | None = field(default=None, compare=False)
    ffts_per_iteration: int = field(default=0, compare=False)
    source: str = "user"
    dimensions: tuple[int, ...] = (1, 2, 3)
    any_power: bool = False
    takes_potential: bool = False
    compiled: bool = True
    base: "Scheme | None" = field(default=None, repr=False)
    detune: float = 0.0
    equation: str | None = None
    needs: tuple[str, ...] = ()
    dealias: float = 1.0
    levels: int = 1
    parameters: tuple[str, ...] = ()
    random: bool = field(default=False, compare=False)
    built_in: bool = field(default=False, repr=False)
    # Without a function, the base runs forward and backward. One `_on_nodes` is f(u, tau, mu, grid).
    _function: UserFunction | None = field(default=None, repr=False)
    _on_nodes: bool = field(default=False, repr=False)
    _start: "Scheme | UserFunction | None" = field(default=None, repr=False)

    @property
    def implicit(self) -> bool:
        """Whether a step solves an equation, by fixed-point iteration."""
        return self.ffts_per_iteration > 0

    def __call__(self, *arguments: Any, **parameters: Any) -> Any:
        from lrix._schemes.suitability import lack_as_stage

        *fields, step = arguments
        if not isinstance(step, Step) or len(fields) != self.levels:
            raise LrixError(
                f"The formula of {self.name} takes {self.levels} field{'s' * (self.levels > 1)} and a step. To run the "
                "scheme, give it to lrix.solve."
            )
        if reason := lack_as_stage(self, step._setting.model):
            raise UnsuitedError(f"it calls {self.name}, which {reason}")
        return apply(self, fields, step, **parameters)

    def step(self, u: Any, tau: float, mu: float, grid: Grid, power: int = 1, potential: Any = None) -> Any:
        """One step of an explicit one-step scheme for the NLS, from and to the values at the nodes, in plain NumPy.

        A scheme of your own may call it, compiled or not. `potential` is V at the nodes.
        """
        if self.levels > 1 or self.implicit or self.dealias > 1 or self.equation not in (None, NLS.name):
            raise LrixError(f"{self.name} has no single step: take an explicit one-step scheme other than ulri.")
        if (power > 1 and not self.any_power) or (potential is not None and not self.takes_potential):
            raise LrixError(f"{self.name} does not support {'a potential' if power == 1 else f'power = {power}'}.")
        step = Step(Setting(_nls_on(grid)), tau, 0.0, {"mu": mu, "power": power, "potential": potential})
        with within(Frame(grid)):
            return nodes(apply(self, [modes(u)], step))

    def __reduce_ex__(self, protocol: Any) -> Any:
        from lrix._schemes.registry import registered

        if self.built_in and self._function:  # its name is the scheme's, so pickle cannot find the function
            declared = {key: value for key, value in vars(self).items() if not key.startswith("_")}
            return registered, (self._function.name, self.equation, declared)
        return super().__reduce_ex__(protocol)


@lru_cache(maxsize=1)  # a step in Python asks again and again
def _nls_on(grid: Grid) -> Model:
    return Model(NLS, grid, {})


def apply(scheme: Scheme, fields: list[Modes], step: Step, **parameters: Any) -> Any:
    """What the scheme's formula returns."""
    if scheme._function is None:
        return _symmetrised(scheme, fields[0], fields[1], step)
    if scheme._on_nodes:
        return _by_the_nodes(scheme, scheme._function, fields[0], step)
    return call(scheme._function, fields, step, **parameters)


def call(function: UserFunction, fields: list[Modes], step: Step, **parameters: Any) -> Any:
    """A formula or a start, which takes its fields in order, then the step, and whatever else by name."""
    fields = [x.copy() if np.ndim(x) else x for x in fields]  # it may work in place, and the levels are needed again
    supply = {"t": step.t, "tau": step.tau} | dict(zip(function.takes, [*fields, step], strict=False))
    for name in function.parameters.keys() - parameters.keys():
        if (name in KEYWORDS and name in function.required) or name in step.parameters:
            parameters[name] = step.parameters[name]
    return function(place(step.grid, **supply), parameters)


def _symmetrised(scheme: Scheme, c: Modes, old: Modes, step: Step) -> Modes:
    """uⁿ⁺¹ = Φ_τ(uⁿ) + K(uⁿ⁻¹ − Φ_{−τ}(uⁿ))."""
    assert scheme.base
    k = step._setting.multiplier((step.tau, scheme.detune), lambda: _parasitic_turn(step, scheme.detune))
    return apply(scheme.base, [c], step) + k * (old - apply(scheme.base, [c], -step))


def _parasitic_turn(step: Step, omega: float) -> np.ndarray:
    """K = E·exp(−i sign(τP) √((τP)² + ω²)) for L = −iP. That is E² for ω = 0.

    Where P = 0 the sign is that of τ, but a real field must stay real, and has K = 1 there.
    """
    phase, model = -step.tau * step.linear.imag, step._setting.model
    real = real_components(model.equation, model.grid.ndim)
    sign = np.sign(phase) + (phase == 0) * np.where(real, 0, np.sign(step.tau))
    return step.flow() * np.exp(-1j * sign * np.hypot(phase, omega))


def _by_the_nodes(scheme: Scheme, function: UserFunction, c: Modes, step: Step) -> Modes:
    model, given = step._setting.model, step.parameters
    grid, u = model.grid, nodes(c)
    first = [u.real if model.equation.real[0] else u, step.tau, given.get("mu"), grid]
    supply: dict[str, Any] = dict(zip((*ON_NODES, *BY_POSITION), 2 * first, strict=True))
    if "power" in function.takes and "power" in given:
        supply["power"] = given["power"]
    if "potential" in function.takes and (potential := given.get("potential")) is not None:
        supply["potential"] = potential
    elif "potential" in function.required:  # otherwise the function's own default holds
        supply["potential"] = np.zeros(grid.points)
    own = {name: x for name, x in step._setting.parameters.items() if name in function.parameters}
    step._setting.used.update(own)
    u = function(supply, own)
    if np.shape(u) != grid.points:
        got = "None" if u is None else f"the shape {np.shape(u)}"
        raise ValueError(f"{scheme.name} returned {got}, not values of shape {grid.points}")
    if is_traced(u) and space_of(u) == MODES:
        raise LrixError(f"The scheme {scheme.name} returns Fourier coefficients, not the values at the nodes.")
    return modes(u if is_traced(u) else np.asarray(u, dtype=complex))


def users_code(scheme: Scheme) -> list[UserFunction]:
    """The user's functions that a scheme runs, its formula first."""
    if scheme.built_in:
        return []
    found = [scheme._function] if scheme._function else []
    if isinstance(start := scheme.base or scheme._start, Scheme):
        return found + users_code(start)
    return [*found, start] if start else found


def with_code(scheme: Scheme, change: Callable[[UserFunction], UserFunction]) -> Scheme:
    """The scheme with `change(function)` in the place of each of the user's functions."""

    def changed(part: Any) -> Any:
        return part and (with_code(part, change) if isinstance(part, Scheme) else change(part))

    if not users_code(scheme):
        return scheme
    return replace(scheme, **{name: changed(getattr(scheme, name)) for name in ("_function", "_start", "base")})


def frozen_scheme(scheme: Scheme) -> Scheme:
    """The scheme with the user's functions as they are now."""
    return with_code(scheme, UserFunction.frozen)


def has_earlier_levels(scheme: Scheme) -> bool:
    """Whether what it keeps besides the solution is surely that at earlier steps."""
    return isinstance(scheme.base or scheme._start, Scheme)


def takes_nodes(scheme: Scheme) -> bool:
    """Whether it is a step f(u, tau, mu, grid), or the symmetrisation of one."""
    return (scheme.base or scheme)._on_nodes
