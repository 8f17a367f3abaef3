"""`Scheme`: what an integrator declares, and how its formula advances a state."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np

from lrix._base.errors import LrixError
from lrix._engine import Formula, UntraceableError, count_transforms, fixed_point, modes, nodes, own_number
from lrix._grid import Grid
from lrix._schemes.step import Modes, Step


class Equation(NamedTuple):
    """What an implicit formula returns: uⁿ⁺¹ is the fixed point of `update`, and lies near `estimate`."""

    update: Callable[[Modes], Modes]
    estimate: Modes


@dataclass(frozen=True, kw_only=True)
class Scheme:
    """A time integrator. Get one from `schemes`, `register_scheme` or `symmetrise`.

    Attributes:
        name: What `solve`, studies and archives call it.
        order: Its order on smooth data, where declared.
        symmetric: Whether a step with −τ undoes a step with τ.
        ffts: Transforms in one step of the cubic equation: counted, or as declared for a scheme that runs in Python.
        ffts_per_iteration: Further transforms in each iteration of an implicit scheme.
        source: Where it comes from.
        dimensions: The space dimensions that it supports.
        any_power: Whether it supports `power` ≥ 2 as well as the cubic equation.
        takes_potential: Whether it supports a potential.
        compiled: False for a scheme of your own that runs in Python.
        base: For a two-step scheme, the one-step scheme that it symmetrises, which also takes the first step.
        detune: For a two-step scheme, the angle ω by which its parasitic mode is detuned, or 0.
    """

    name: str
    order: int | None = None
    symmetric: bool = False
    ffts: int | None = None
    ffts_per_iteration: int = 0
    source: str = "user"
    dimensions: tuple[int, ...] = (1, 2, 3)
    any_power: bool = False
    takes_potential: bool = False
    compiled: bool = True
    base: "Scheme | None" = field(default=None, repr=False)
    detune: float = 0.0
    # formula(c, step), or formula(c, old, step) with a base. Without one, the base runs forward and backward.
    _formula: Callable[..., Any] | None = field(default=None, repr=False, compare=False)
    _function: Callable[..., Any] | None = field(default=None, repr=False)  # a user's step
    _parameters: tuple[str, ...] = field(default=(), repr=False)  # its further arguments
    _galerkin: bool = field(default=False, repr=False)  # it keeps the modes |m| < N/2, and runs on 2N points

    @property
    def implicit(self) -> bool:
        """Whether a step solves an equation, by fixed-point iteration."""
        return self.ffts_per_iteration > 0

    def step(self, u: Any, tau: float, mu: float, grid: Grid, power: int = 1, potential: Any = None) -> Any:
        """One step of an explicit one-step scheme, from and to the values at the nodes, in plain NumPy.

        A scheme of your own may call it, compiled or not. `potential` is V at the nodes.
        """
        if self.base or self.implicit or self._galerkin or self._formula is None:
            raise LrixError(f"{self.name} has no single step: take an explicit one-step scheme other than ulri.")
        if (power > 1 and not self.any_power) or (potential is not None and not self.takes_potential):
            raise LrixError(f"{self.name} does not support {'a potential' if power == 1 else f'power = {power}'}.")
        return nodes(self._formula(modes(u), Step(grid, tau, mu, power, potential)))


def levels(scheme: Scheme) -> int:
    """The fields in a scheme's state: uⁿ, then uⁿ⁻¹ or what improves an implicit scheme's first guess."""
    return 2 if scheme.base else 3 if scheme.implicit else 1


def first_step(scheme: Scheme, step: Step) -> Formula:
    """From the datum to the state after one step."""
    if base := scheme.base:
        return lambda c: [*first_step(base, step)(c), c]
    return later_step(scheme, step)


def later_step(scheme: Scheme, step: Step) -> Formula:
    """From one state to the next."""
    formula: Any = scheme._formula

    def advance(c: Modes, *past: Modes) -> list[Modes]:
        own = replace(step, mu=own_number(c)) if step.traced else step
        if scheme.base:
            return [formula(c, *past, own) if formula else _symmetrised(scheme, c, past[0], own), c]
        new = formula(c, own)
        return _solved(new, c, own, *past) if isinstance(new, Equation) else [new]

    return advance


def _symmetrised(scheme: Scheme, c: Modes, old: Modes, step: Step) -> Modes:
    """uⁿ⁺¹ = Φ_τ(uⁿ) + K(uⁿ⁻¹ − Φ_{−τ}(uⁿ)), where K = E·exp(−i sign(τ) √((τ|k|²)² + ω²)). For ω = 0, K = E²."""
    phi: Any = scheme.base and scheme.base._formula
    k = step.e * np.exp(-1j * math.copysign(1, step.tau) * np.hypot(step.tau * step.k2, scheme.detune))
    return phi(c, step) + k * (old - phi(c, -step))


def _solved(equation: Equation, c: Modes, step: Step, *past: Modes) -> list[Modes]:
    """The first guess is the estimate plus its miss, extrapolated from the last two steps along the linear flow."""
    guess = equation.estimate
    if past:
        old_miss, trend = (step.e * x for x in past)
        guess = guess + old_miss + trend
    w = fixed_point(equation.update, guess, c, step.tol, step.max_iter)
    miss = w - equation.estimate
    return [w, miss, miss - old_miss if past else np.zeros_like(c)]


def counted(scheme: Scheme) -> Scheme:
    """The scheme, with the transforms that its formula takes once equal terms are shared."""
    grid = Grid((8,) * scheme.dimensions[0])
    step = Step(grid, 0.0123, 0.77, parameters=dict.fromkeys(scheme._parameters, 0.37), traced=not scheme._function)
    try:
        ffts, per_iteration = count_transforms(later_step(scheme, step), 2 if scheme.base else 1, grid.points)
    except (Exception, UntraceableError):
        if scheme._function is None:
            raise
        return scheme  # a user's step may need a grid of its own. Its first use shows any fault
    return replace(scheme, ffts=ffts, ffts_per_iteration=per_iteration)
