"""Whether a scheme suits an equation, and what one step of it takes there."""

from collections.abc import Iterator
from contextlib import suppress
from contextvars import ContextVar
from dataclasses import replace

import numpy as np

from lrix._base.errors import LrixError
from lrix._engine import UntraceableError, count_transforms
from lrix._equations.definition.equation import Equation, frozen_equation, is_built_in
from lrix._equations.evaluation.model import Model, sample
from lrix._equations.registry import NLS
from lrix._equations.rough import trial_field
from lrix._functions.hidden import on_trial
from lrix._schemes.definition import Scheme, frozen_scheme, takes_nodes, users_code
from lrix._schemes.step import LACKS
from lrix._schemes.stepping import Stepping

_COUNTS: dict[tuple[Scheme, str], Scheme] = {}  # of built-in schemes on built-in equations
_COUNTING = ContextVar("counting", default=False)


def is_written_for(scheme: Scheme, equation: Equation) -> bool:
    """A user's equation may bear the name of a built-in one, whose own schemes are not for it."""
    if scheme.equation is None:
        return True
    return scheme.equation == equation.name and (is_built_in(equation) or bool(users_code(scheme)))


def lack(scheme: Scheme, model: Model) -> str | None:
    """Why a scheme cannot run a model, as the end of a sentence that begins with its name."""
    equation, given = model.equation, model.arguments
    unsuited = f"does not suit the equation {equation.name}"
    if not is_written_for(scheme, equation):
        hint = ". For any equation, write it with @lrix.scheme" if takes_nodes(scheme) else ""
        which = "the built-in " * (scheme.equation == equation.name)
        return f"{unsuited}: it is written for {which}{scheme.equation}{hint}"
    if model.grid.ndim not in scheme.dimensions:
        return f"does not support {model.grid.ndim} dimensions"
    if given.get("power", 1) != 1 and not scheme.any_power:
        return f"does not support power = {given['power']}"
    if given.get("potential") is not None and not scheme.takes_potential:
        return "does not support a potential"
    if reason := next(_unmet(scheme, model), None):
        return f"{unsuited}: {reason}"
    if isinstance(start := scheme._start or scheme.base, Scheme) and (reason := lack(start, model)):
        return f"starts with {start.name}, which {reason}"
    return None


def lack_as_stage(scheme: Scheme, model: Model) -> str | None:
    """The same inside another formula, which has already chosen the grid of its products."""
    return f"needs dealias={scheme.dealias:g}" if _dealiasing(model) < scheme.dealias else lack(scheme, model)


def _dealiasing(model: Model) -> float:
    """Its factor, also if the model already lies on the grid of its products."""
    if model.kept is None:
        return model.dealias
    kept = (2 * np.abs(model.kept * m).max() + 1 for m in model.grid.modes)
    return min(points / count for points, count in zip(model.grid.points, kept, strict=True))


def neglect(scheme: Scheme, model: Model, used: set[str]) -> str | None:
    """What of the equation a formula has left out. One that spells out another equation would run without a word."""
    equation = model.equation
    if scheme.equation is None and equation != NLS:
        for part, roles in (("L", {"linear"}), ("N", {"nonlinear", "flow", "duhamel"})):
            if used.isdisjoint(roles):
                return (
                    f"it makes no use of that equation's {part}. Take it from the step, or declare "
                    f"equation={equation.name!r} if the formula spells it out"
                )
    if reason := next(_unmet(replace(scheme, needs=tuple(used & {"duhamel"})), model), None):
        return reason
    defaults = model.function("linear").parameters | model.function("nonlinear").parameters
    for name, value in model.arguments.items():
        if name in defaults.keys() - used - set(model.datum_invariants) and not np.array_equal(value, defaults[name]):
            return f"it makes no use of the run's {name}, which step.parameters holds"
    return None


def has_parasitic_mode(scheme: Scheme, model: Model) -> bool:
    """Whether a two-step scheme hands its earlier level on undamped, as the leapfrog does and Adams's do not."""
    if scheme.base or scheme.levels != 2 or scheme.implicit or scheme.built_in:
        return scheme.base is not None
    model = model.for_products(scheme.dealias)
    c, formula = model.admitted(trial_field(model, 0.1)), _on_trial(scheme, model, 1e-9).formula()
    with on_trial(), suppress(Exception):
        change = formula(c.copy(), 2 * c)[0] - formula(c.copy(), c.copy())[0]
        return bool(np.linalg.norm(change) > 0.9 * np.linalg.norm(c))
    return False


def _unmet(scheme: Scheme, model: Model) -> Iterator[str]:
    for role in ("flow", "duhamel"):
        if role in scheme.needs and not model.offers(role):
            yield LACKS[role] + f" in {model.grid.ndim}D" * model.has(role)
    if "duhamel" in scheme.needs and max(_dealiasing(model), scheme.dealias) < model.equation.dealias:
        yield f"its Duhamel integral holds only with dealias ≥ {model.equation.dealias:g}"
    if "dispersive" in scheme.needs and not model.is_dispersive:
        yield "it runs L backward, which only an imaginary L allows. A loss can go into N, or into a complex potential"
    if "laplacian" in scheme.needs and not model.is_laplacian:
        yield "it needs a dispersion that is a multiple of k²"
    if "steady" in scheme.needs and not model.steady:
        yield f"it knows no time, on which {model.unsteady[0]} depends. Write it with @lrix.scheme, which has step.t"
    if takes_nodes(scheme) and (model.form.stacked or "dispersion" in model.arguments):
        what = "components" if model.form.stacked else "dispersion="
        yield f"a step f(u, tau, mu, grid) knows nothing of {what}. Write it with @lrix.scheme, which has step.flow"


def samples(equation: Equation, scheme: Scheme | None) -> Iterator[Model]:
    """The equation on a few points, in each number of dimensions that it and the scheme may have."""
    for ndim in equation.dimensions:
        if scheme is None or ndim in scheme.dimensions:
            with suppress(LrixError):
                if (model := sample(equation, ndim)).offers("linear") and model.offers("nonlinear"):
                    yield model


def counted(scheme: Scheme, equation: Equation, model: Model | None = None) -> Scheme:
    """The scheme, with the transforms that it takes for an equation once equal terms are shared.

    They are counted on a few points. A user's function may need its own grid, and is then tried on the `model`.
    """
    if not scheme.compiled or (users_code(scheme) and _COUNTING.get()):  # a formula may itself ask for the schemes
        return scheme
    if users_code(scheme) or not is_built_in(equation):
        with on_trial():
            for each in [*samples(frozen_equation(equation), scheme), *([model] if model else [])]:
                with suppress(Exception, UntraceableError):  # its first use shows any fault
                    return _counted(scheme, each)
        return scheme
    if (key := (scheme, equation.name)) not in _COUNTS:
        _COUNTS[key] = _counted(scheme, next(samples(equation, scheme)))
    return _COUNTS[key]


def _counted(scheme: Scheme, model: Model) -> Scheme:
    model, used = model.for_products(scheme.dealias), set[str]()
    formula = _on_trial(scheme, model, 0.0123).formula(used=used)
    token = _COUNTING.set(True)
    try:
        ffts, per_iteration = count_transforms(formula, scheme.levels, model.grid.points, model.form)
    finally:
        _COUNTING.reset(token)
    return replace(scheme, ffts=ffts, ffts_per_iteration=per_iteration, random="random" in used)


def _on_trial(scheme: Scheme, model: Model, tau: float) -> Stepping:
    """A copy of the scheme, with a made-up value for each parameter that has no default."""
    return Stepping(frozen_scheme(scheme), model, tau, parameters=dict.fromkeys(required_by(scheme), 0.37))


def required_by(scheme: Scheme) -> list[str]:
    """The scheme's parameters that have no default."""
    return [name for name in scheme.parameters if any(name in code.required for code in users_code(scheme))]
