"""Whether a scheme suits an equation, and what one step of it takes there."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

from lrix._base.errors import LrixError
from lrix._engine import UntraceableError, count_transforms
from lrix._equations.equation import Equation, frozen_equation, is_built_in
from lrix._equations.model import Model, sample
from lrix._functions.hidden import on_trial
from lrix._schemes.definition import Scheme, frozen_scheme, users_code
from lrix._schemes.step import LACKS
from lrix._schemes.stepping import Stepping

_COUNTS: dict[tuple[Scheme, str], Scheme] = {}  # of built-in schemes on built-in equations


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
    if isinstance(start := scheme._start, Scheme) and (reason := lack(start, model)):
        return f"starts with {start.name}, which {reason}"
    return None


def takes_nodes(scheme: Scheme) -> bool:
    return (scheme.base or scheme)._on_nodes


def _unmet(scheme: Scheme, model: Model) -> Iterator[str]:
    for role in ("flow", "duhamel"):
        if role in scheme.needs and not model.offers(role):
            yield LACKS[role] + f" in {model.grid.ndim}D" * model.has(role)
    if "duhamel" in scheme.needs and max(model.dealias, scheme.dealias) < model.equation.dealias:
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


def samples(equation: Equation, scheme: Scheme | None = None) -> Iterator[Model]:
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
    if not scheme.compiled:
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
    stepping = Stepping(frozen_scheme(scheme), model, 0.0123, parameters=dict.fromkeys(required_by(scheme), 0.37))
    ffts, per_iteration = count_transforms(stepping.formula(used=used), scheme.levels, model.grid.points, model.form)
    return replace(scheme, ffts=ffts, ffts_per_iteration=per_iteration, random="random" in used)


def required_by(scheme: Scheme) -> list[str]:
    """The scheme's parameters that have no default."""
    return [name for function in users_code(scheme) for name in function.parameters if name in function.required]
