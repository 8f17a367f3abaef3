"""`check`: from what a user gives to the findings."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
import xarray as xr

from lrix._base.checks import real
from lrix._base.errors import LrixError, suggest, warn
from lrix._base.version import __version__
from lrix._checking import declarations, findings, order, rough, running, structure
from lrix._checking.findings import Finding
from lrix._checking.running import Runner
from lrix._checking.trial import Trial, smooth_trial
from lrix._equations.definition.equation import Equation, is_built_in
from lrix._equations.evaluation.arguments import first_untaken, make_model, parameters_taken
from lrix._equations.evaluation.attributes import text_of
from lrix._equations.evaluation.model import Model
from lrix._equations.evaluation.solutions import solution_function
from lrix._equations.registry import equations, resolve_equation
from lrix._equations.trials.soundness import require_sound
from lrix._functions.hidden import MEMORY, on_trial
from lrix._grid import Grid, checked_grid
from lrix._schemes import Scheme, frozen_scheme, registry, resolve, suited
from lrix._schemes.suitability import samples
from lrix._solver.preflight import own_parameters

_MU = 0.8  # not 1, which would hide a missing μ
# The points along each axis, in 1D, 2D and 3D.
_POINTS = (64, 32, 16)
_ROUGH_POINTS = (512, 64, 16)
_SOLUTION_POINTS = (2048, 256, 48)
_SOLUTION_BOXES = (np.pi, 12, 50, 200)  # half their sides


def check(
    subject: str | Scheme | Equation | Callable[..., Any],
    /,
    *,
    equation: str | Equation | None = None,
    mu: float | Callable[..., Any] | None = None,
    power: int | None = None,
    potential: Any = None,
    dispersion: float | Callable[..., Any] | None = None,
    parameters: Mapping[str, Any] | None = None,
    dealias: float | None = None,
    grid: Grid | None = None,
    alpha: float | Sequence[float] = (1, 2, 3),
    quiet: bool = False,
) -> xr.Dataset:
    """Measure what a scheme or an equation does, print it, and warn where that contradicts what is declared.

    Args:
        subject: A scheme, as `solve` takes it. Or an `Equation`, or the name of one.
        equation: The one to try a scheme on. The default is the one that it is written for, or else the NLS.
        mu: As in `solve`, but by default 0.8 for a built-in equation, since 1 would hide a missing μ.
        power, potential, dispersion, parameters, dealias: As in `solve`.
        grid: The default is a small one on (−π, π), in the fewest dimensions that will do. A large one takes longer.
        alpha: The regularities of the rough data. With `()` they are left out.
        quiet: Print nothing. A contradiction still gives its warning.

    Returns:
        `passed`, and the printed text in the attributes `summary` and `contradictions`. For a scheme: `order`,
        `order_with_time`, `error(tau)`, `rough_order(alpha)`, `symmetric`, `keeps(invariant)`, `symplectic`, `ffts` and
        `compiled_difference`. For an equation: `invariant_rate(invariant)`, `residual(solution)` and the defects of its
        flow and its Duhamel integral. What is not measured is NaN, or "unknown" in the place of "yes" or "no".
    """
    scheme, equation = _read_subject(subject, equation)
    parameters, alphas = dict(parameters or {}), _read_alphas(alpha)
    mu = _MU if mu is None and is_built_in(equation) else mu
    keywords = {"mu": mu, "power": power, "potential": potential, "dispersion": dispersion}
    on = _default_grid(equation, scheme) if grid is None else checked_grid(grid)
    if min(on.points) < 8:
        raise LrixError(f"A grid of {on} is too coarse for a check: give at least 8 points along each axis.")
    model = make_model(equation, on, keywords, parameters, dealias)
    require_sound(model, judge_flow=scheme is not None)  # an equation's check reports a wrong flow with the rest
    scheme = scheme and suited(subject, model)
    _require_taken(parameters, scheme, equation, parameters_taken(equation, model.arguments, on.ndim))

    with on_trial():
        if scheme:
            runner = Runner(frozen_scheme(scheme), own_parameters(scheme, parameters), _trial(model, scheme.dealias))
            found = _of_scheme(runner, model if grid else _finer(model), alphas)
        else:
            found = list(_of_equation(model, [model] if grid else _on_boxes(model), parameters))

    name = f"scheme {scheme.name} on the equation {equation.name}" if scheme else f"equation {equation.name}"
    attrs = {"equation_name": equation.name, "lrix_version": __version__} | ({"scheme": scheme.name} if scheme else {})
    result = findings.dataset(f"The {name}, with {_setting(model, parameters)}", found, attrs)
    if not quiet:
        findings.show(result.summary)
    if wrong := findings.contradictions(found):
        warn(f"The {name} fails its check. {' '.join(wrong)}")
    return result


def _of_scheme(runner: Runner, for_rough: Model, alphas: list[float]) -> list[Finding]:
    smooth, compiled, steps = order.smooth_order(runner), running.compiled(runner), structure.Steps.of(runner)
    if not alphas:
        on_rough = rough.unmeasured(alphas, "no alpha is given")
    elif smooth.contradicts or compiled.contradicts:
        on_rough = rough.unmeasured(alphas, "mend what is marked first")
    elif runner.hidden is MEMORY:
        on_rough = rough.unmeasured(alphas, f"it {MEMORY.value}. Write it with @lrix.scheme, which has earlier levels")
    else:
        on_rough = rough.rough_orders(runner, for_rough, alphas)
    return [
        smooth,
        order.order_with_time(runner, smooth),
        on_rough,
        structure.symmetry(steps),
        *structure.kept_invariants(steps),
        structure.symplecticity(steps),
        running.transforms(runner.scheme),
        compiled,
    ]


def _of_equation(model: Model, for_solutions: list[Model], parameters: Mapping[str, Any]) -> Iterator[Finding]:
    equation, trial, tried = model.equation, _trial(model), declarations.trials(model)
    yield from declarations.invariants(tried) if equation.invariants else [Finding("Invariants", "none is declared")]
    for role, title, test in (
        ("flow", "Flow", declarations.flow),
        ("duhamel", "Duhamel integral", declarations.duhamel),
    ):
        absent = f"not measured: it is not written for {model.grid.ndim}D" if model.has(role) else "none is declared"
        yield test(tried) if model.offers(role) else Finding(title, absent)
    for name in equation.solutions:
        yield declarations.solution(name, for_solutions, parameters)
    if not equation.solutions:
        yield Finding("Exact solution", "none is declared")
    yield running.compiled(Runner(resolve("ewi", equation, built_in=True), {}, trial))


def _trial(model: Model, dealias: float = 1.0) -> Trial:
    trial = smooth_trial(model, dealias)
    if not np.isfinite(trial.span):
        raise LrixError(f"{model.function('nonlinear').title} is not finite for a smooth field with 0.1 < |u| < 1.5.")
    return trial


def _read_subject(subject: Any, equation: Any) -> tuple[Scheme | None, Equation]:
    """A name that both a scheme and an equation bear is the scheme's."""
    if isinstance(subject, str) and not registry.variants(subject):
        subject = {name.lower(): each for name, each in equations().items()}.get(subject.strip().lower(), subject)
    if isinstance(subject, Equation):
        if equation is not None:
            raise LrixError(f"{subject.name} is an equation itself, so leave equation= out, or give a scheme first.")
        return None, subject
    chosen = resolve_equation(equation)
    try:
        scheme = resolve(subject, chosen)
    except LrixError:
        if not isinstance(subject, str) or subject.lower().startswith(("symmetrised_", "detuned_")):
            raise
        names = [*registry.names(), *equations()]
        raise LrixError(f"There is no scheme or equation {subject!r}. {suggest(subject, names)}") from None
    return scheme, resolve_equation(scheme.equation) if equation is None else chosen


def _read_alphas(given: Any) -> list[float]:
    alphas = sorted({real("alpha", each) for each in np.ravel(np.array(given, dtype=object))})
    if alphas and alphas[0] < 0:
        raise LrixError(f"alpha = {given!r} will not do: give regularities of at least 0.")
    return alphas


def _require_taken(given: Mapping[str, Any], scheme: Scheme | None, equation: Equation, taken: Sequence[str]) -> None:
    of_solutions = [key for name in equation.solutions for key in solution_function(equation, name).parameters]
    valid = [*taken, *(scheme.parameters if scheme else (x for x in of_solutions if x not in equation.parameters))]
    if (name := first_untaken(equation, given, valid)) is not None:
        raise LrixError(f"Nothing in this check takes a parameter {name!r}. {suggest(name, valid) * bool(valid)}")


def _default_grid(equation: Equation, scheme: Scheme | None) -> Grid:
    ndim = next((model.grid.ndim for model in samples(equation, scheme)), min(equation.dimensions))
    return Grid((_POINTS[ndim - 1],) * ndim)


def _finer(model: Model) -> Model:
    ndim = model.grid.ndim
    return _moved(model, Grid((_ROUGH_POINTS[ndim - 1],) * ndim)) or model


def _on_boxes(model: Model) -> list[Model]:
    """A potential belongs to its box."""
    ndim, sides = model.grid.ndim, (np.pi,) if "potential" in model.arguments else _SOLUTION_BOXES
    grids = [Grid((_SOLUTION_POINTS[ndim - 1],) * ndim, (-side, side)) for side in sides]
    return [model, *filter(None, (_moved(model, grid) for grid in grids if model.equation.solutions))]


def _moved(model: Model, grid: Grid) -> Model | None:
    """None if its functions hold arrays of the first grid."""
    with suppress(LrixError):
        require_sound(moved := replace(model, grid=grid), judge_flow=False)
        return moved
    return None


def _setting(model: Model, parameters: Mapping[str, Any]) -> str:
    given = {**model.arguments, **parameters}
    listed = [f"{name} = {text_of(value)}" for name, value in given.items()]
    listed += [f"dealias = {model.dealias:g}"] if model.dealias > 1 else []
    return ", ".join([*listed, str(model.grid)])
