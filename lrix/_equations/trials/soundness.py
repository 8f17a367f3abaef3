"""What is asked of a model before any work: that its user's functions can be trusted."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from lrix._base.errors import LrixError
from lrix._equations.definition.equation import is_built_in
from lrix._equations.evaluation.coefficients import is_varying
from lrix._equations.evaluation.model import Model
from lrix._equations.evaluation.quantities import Quantities
from lrix._equations.rough import trial_field
from lrix._fields.evaluating import require_pointwise
from lrix._functions import MEMORY, WAVENUMBERS, UserFunction, blamed, hidden_input, place
from lrix._functions.hidden import on_trial
from lrix._grid import Grid, spectral

_NUDGE = 1e-6  # of a field, relatively
_FLOW_AGREES = 1e-3


def require_sound(model: Model, t: float = 0.0, *, judge_flow: bool = True) -> None:
    """Refuse functions that raise, leave the real numbers, have hidden inputs or contradict each other."""
    if is_built_in(model.equation) and not any(_functions_among(model)):
        return
    fine = model.for_products()
    for name, function in _functions_among(fine):
        _require_compilable(function, fine.grid, partial(fine.call, values=fine.arguments[name].parameters, t=t))
    if is_built_in(model.equation):
        _ = fine.symbol
        return
    c = trial_field(model, 0.7)
    with on_trial(), _told_of_dealiasing(model, fine):
        with fine.frame():
            _require_sound_terms(fine, spectral.to_nodes(fine.admitted(c), fine.grid), t, judge_flow)
        _require_sound_quantities(model, c, t)
    if fine is not model:
        _require_no_sum_over_nodes(model, t)


def _functions_among(model: Model) -> list[tuple[str, UserFunction]]:
    """A steady potential is evaluated just once, and so may be anything."""
    varying = {name: value for name, value in model.arguments.items() if is_varying(value)}
    return [(name, x.function) for name, x in varying.items() if x.function and (name != "potential" or not x.steady)]


@contextmanager
def _told_of_dealiasing(model: Model, fine: Model) -> Iterator[None]:
    """An array that the user has made for the run's own grid does not fit that of its products."""
    try:
        yield
    except LrixError as error:
        if fine is model or "shape" not in str(error):
            raise
        raise LrixError(
            f"{error} With dealias = {model.dealias:g} an equation's functions work on {fine.grid}, so they must take "
            "x, k and grid as arguments, not from outside."
        ) from error


def _require_compilable(function: UserFunction, grid: Grid, call: Callable[[UserFunction], Any]) -> None:
    with blamed(function.title):
        hidden = hidden_input(function, call, strict=True)
        with on_trial():
            require_pointwise(function, grid, lambda: call(function.fresh()))
    if hidden:
        code = getattr(function.function, "__code__", None)
        where = f" ({Path(code.co_filename).name}, line {code.co_firstlineno})" if code else ""
        advice = "For the time, give it an argument t" if hidden is MEMORY else "Noise cannot be a part of an equation"
        raise LrixError(
            f"{function.title} {hidden.value}{where}. It is called once, to be compiled, so it must depend on its "
            f"arguments alone. {advice}."
        )


def _require_sound_terms(model: Model, u: np.ndarray, t: float, judge_flow: bool) -> None:
    linear, values = model.function("linear"), model.values(t)
    with blamed(linear.title):
        _ = model.symbol
    _require_compilable(linear, model.grid, lambda copy: model.joined(model.parts(copy, model.call(copy, values))))

    def nonlinear(copy: UserFunction, field: np.ndarray = u, **supply: Any) -> np.ndarray:
        return model.at_nodes(copy, field.copy(), values, t=t, **supply)

    def flow(copy: UserFunction, tau: float = 0.0123) -> np.ndarray:
        return model.at_nodes(copy, u.copy(), values, t=t, tau=tau)

    function = model.function("nonlinear")
    _require_compilable(function, model.grid, nonlinear)
    rate = nonlinear(function.fresh())
    _require_no_pole(model, function, rate, nonlinear(function.fresh(), 1.3 * np.roll(u, 1, -1)))
    _require_no_product_with_k(model, function.fresh(), nonlinear, rate)
    if model.offers("flow"):
        _require_compilable(model.function("flow"), model.grid, flow)
        if judge_flow:
            _require_flow_of(rate, u, model.function("flow").fresh(), flow)


def _require_no_pole(model: Model, function: UserFunction, *rates: np.ndarray) -> None:
    """One like that of u / x stays at its few nodes, whatever the field is."""
    grid = model.grid
    first, second = (~np.isfinite(rate).reshape(-1, *grid.points).all(0) for rate in rates)
    if 0 < first.sum() <= grid.size / min(grid.points) and np.array_equal(first, second):
        at = tuple(np.argwhere(first)[0])
        node = ", ".join(f"{dim} = {place(grid)[dim][at]:g}" for dim in grid.dims)
        raise LrixError(f"{function.title} is not finite at {node}. Choose its value there with np.where.")


def _require_no_product_with_k(model: Model, function: UserFunction, call: Callable[..., Any], rate: Any) -> None:
    """One wavenumber acts at every node. In 1j * k * u it acts just at the node that shares its index."""
    grid, at = model.grid, (1,) * model.grid.ndim
    for name in [name for name in function.takes if name in WAVENUMBERS and name in place(grid)]:
        k, changed = place(grid)[name], np.zeros(grid.points, bool)
        k[at] *= 1.5
        with suppress(LrixError):  # a real field need not stay real
            changed = (call(function, **{name: k}) != rate).reshape(-1, *grid.points).any(0)
        if changed[at] and changed.sum() == 1:
            raise LrixError(
                f"{function.title} combines the wavenumber {name} with values at the nodes. For a derivative, use "
                f"lrix.derivative(u, grid) or lrix.nodes(1j * k * lrix.modes(u)). If {name} is a parameter, rename it."
            )


def _require_flow_of(rate: np.ndarray, u: np.ndarray, function: UserFunction, flow: Callable[..., Any]) -> None:
    """Splittings never call N, and would solve another equation without a word."""
    if not 0 < (size := np.linalg.norm(rate)) < np.inf:
        return
    tau = _NUDGE * float(np.linalg.norm(u) / size)
    with blamed(function.title):
        gaps = [np.linalg.norm((flow(function, h) - flow(function, 0.0)) / h - rate) / size for h in (tau, tau / 1e3)]
    if min(gaps) > _FLOW_AGREES:
        raise LrixError(
            f"{function.title} does not solve u_t = N(u): its rate at tau = 0 differs from the nonlinear part by "
            f"{min(gaps):.1%}. Mend one of them."
        )


def _require_no_sum_over_nodes(model: Model, t: float) -> None:
    """On ever more points, N of a smooth field settles. With an outside dx in an integral, it keeps growing."""
    small = Grid([8] * model.grid.ndim, model.grid.bounds)
    c, rates = trial_field(replace(model, grid=small), 0.7), []
    with on_trial(), suppress(Exception):  # it may hold an array of its own, which has been judged
        for factor in (2, 4, 8):
            fine = replace(model, grid=small, dealias=factor).for_products()
            with fine.frame():
                rates.append(spectral.resize(fine.forcing(fine.admitted(c), t), small.points))
    first, second = np.linalg.norm(np.diff(rates, axis=0).reshape(2, -1), axis=1) if len(rates) == 3 else (0, 0)
    if second > 1.9 * first > 1e-6 * np.linalg.norm(rates[:1]):
        raise LrixError(
            f"{model.function('nonlinear').title} grows with the number of nodes, of which dealias = "
            f"{model.dealias:g} gives it more. Write an integral as grid.volume * mean."
        )


def _require_sound_quantities(model: Model, c: np.ndarray, t: float) -> None:
    """A bare sum over the nodes would count those of the products' grid."""
    found = Quantities(model).of_field(c, t)
    if (more := model.for_products().grid.size / model.grid.size) > 1:
        coarse = Quantities(replace(model, dealias=1.0)).of_field(c, t)
        for name, value in found.items():
            if coarse[name] and abs(value / coarse[name] - more) < 0.05 * (more - 1):
                raise LrixError(
                    f"The quantity {name} of the equation {model.equation.name} grows with the number of nodes, of "
                    f"which dealias = {model.dealias:g} gives it more. Write an integral as grid.volume * mean."
                )
