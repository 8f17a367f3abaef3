"""The two ways to write a scheme: a formula on Fourier coefficients, and a step on the values at the nodes."""

import inspect
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, overload

from lrix._base.checks import whole
from lrix._base.errors import LrixError, suggest
from lrix._equations.definition.equation import Equation, is_lrix_code
from lrix._equations.definition.options import read_dealias, read_dimensions
from lrix._equations.definition.signatures import KEYWORDS
from lrix._equations.registry import NLS, resolve_equation
from lrix._functions import COORDINATES, WAVENUMBERS, UserFunction, name_of
from lrix._schemes import registry
from lrix._schemes.definition import BY_POSITION, NEEDS, ON_NODES, Scheme, has_earlier_levels, users_code
from lrix._schemes.suitability import counted
from lrix._schemes.symmetrising import symmetrisation

Function = Callable[..., Any]
_OFFERED = ("t", "tau", "grid", *COORDINATES, *WAVENUMBERS)


@overload
def scheme(function: Function, /, **declared: Any) -> Scheme: ...
@overload
def scheme(**declared: Any) -> Callable[[Function], Scheme]: ...
def scheme(function: Function | None = None, /, **declared: Any) -> Any:
    """Make a formula on Fourier coefficients a scheme, known by its name. Use it as a decorator, bare or with keywords.

    The function is `formula(c, step)`, and returns the coefficients one step later. Arguments between `c` and `step`
    get earlier levels, the latest first. To keep other fields there, return the whole state as a tuple. Arguments after
    `step` go by name: `mu` and the equation's other parameters, `t`, `tau`, `grid`, `x` and `k`, and any other from
    `parameters`. It is compiled, so it is plain NumPy on whole arrays.

    Keywords:
        name: By default the function's.
        order, symmetric, source: What it claims. `lrix.check` tests the first two.
        start: For a scheme with several fields, the scheme that takes the first steps. Or a function `start(c, step)`
            that takes the first, and returns the whole state.
        base: The one-step scheme whose symmetrisation this is, with terms merged by hand. It stands for `start`.
        equation: The one equation that it is for. By default it is for any.
        needs, dimensions, dealias, any_power, takes_potential: Its limits, as `Scheme` describes them.
    """
    if function is None:
        return lambda function: scheme(function, **declared)
    return _registered(_of_modes(function, **_known("scheme", _of_modes, declared)))


@overload
def register_scheme(function: Function, /, **declared: Any) -> Scheme: ...
@overload
def register_scheme(**declared: Any) -> Callable[[Function], Scheme]: ...
def register_scheme(function: Function | None = None, /, **declared: Any) -> Any:
    """Make an explicit step on the values at the nodes known by name. Use it as a decorator, bare or with keywords.

    The function is `step(u, tau, mu, grid)`: it takes the values at the nodes and returns them one step later. With a
    further argument `power` it supports any power, and with `potential` it gets V at the nodes. Other arguments are
    filled from `parameters`. To be symmetrised it must accept a negative `tau`. `lrix.scheme` covers more kinds.

    Keywords: `name` (by default the function's), `order`, `symmetric`, `ffts`, `source`, `dimensions`, `equation` (the
    one that it solves, by default the NLS), and `compiled=True`, which makes a plain NumPy step run as fast as a
    built-in scheme.
    """
    if function is None:
        return lambda function: register_scheme(function, **declared)
    return _registered(_of_nodes(function, **_known("register_scheme", _of_nodes, declared)))


def from_function(function: Function) -> Scheme:
    """A function that is given as a scheme without a decorator."""
    names = _names(function)
    return _of_modes(function) if "step" in names and len(names) < 4 else _of_nodes(function)


def _registered(made: Scheme) -> Scheme:
    return registry.add(made if made.built_in else counted(made, _home(made)))


def _home(made: Scheme) -> Equation:
    try:
        return resolve_equation(made.equation)
    except LrixError:
        return NLS


def _known(decorator: str, maker: Function, declared: dict[str, Any]) -> dict[str, Any]:
    keywords = list(maker.__kwdefaults__ or ())
    if unknown := [key for key in declared if key not in keywords]:
        raise LrixError(f"{decorator} has no keyword {unknown[0]!r}. {suggest(unknown[0], keywords)}")
    return declared


def _names(function: Any) -> list[str]:
    if isinstance(function, Scheme) or not callable(function):
        raise LrixError(f"{function!r} will not do as a scheme's function. Keywords go by name, as in order=2.")
    return list(inspect.signature(function).parameters)


def _of_modes(
    function: Function,
    *,
    name: str | None = None,
    order: int | None = None,
    symmetric: bool = False,
    source: str = "user",
    start: Any = None,
    base: Any = None,
    equation: str | Equation | None = None,
    needs: str | Sequence[str] = (),
    dimensions: Sequence[int] = (1, 2, 3),
    dealias: float = 1,
    any_power: bool = True,
    takes_potential: bool = True,
) -> Scheme:
    built_in = is_lrix_code(function)
    name = registry.checked_name(name or name_of(function), () if built_in else registry.FIRST)
    formula = _formula(function, f"The scheme {name}")
    made = Scheme(
        name=name,
        order=order and whole("order", order, least=1),
        symmetric=bool(symmetric),
        dimensions=read_dimensions(dimensions),
        any_power=any_power,
        takes_potential=takes_potential,
        equation=resolve_equation(equation).name if equation else None,
        needs=_read_needs(needs),
        dealias=read_dealias(dealias),
        levels=formula.takes.index("step"),
        source=source,
        built_in=built_in,
        _function=formula,
        _start=_read_start(name, start),
    )
    if base is not None:
        made = _as_symmetrisation(made, _a_scheme(base))
    elif made.levels > 1 and start is None:
        raise LrixError(
            f'The scheme {name} takes earlier levels, so say how its first steps are taken, as in start="etdrk4".'
        )
    elif made.levels == 1 and start is not None:
        raise LrixError(f"The scheme {name} has a start, so it must take earlier levels, as in {name}(c, old, step).")
    taken = (key for code in users_code(made) for key in code.parameters if key not in KEYWORDS)
    dealias = made._start.dealias if isinstance(made._start, Scheme) else 1
    return replace(made, dealias=max(made.dealias, dealias), parameters=tuple(dict.fromkeys(taken)))


def _as_symmetrisation(made: Scheme, base: Scheme) -> Scheme:
    """It has the limits of its base, besides those that it declares."""
    if made.levels != 2 or made._start or base.levels > 1 or base.implicit:
        raise LrixError(
            f"The scheme {made.name} has a base. So it is {made.name}(c, old, step), has no start, and its base is an "
            "explicit one-step scheme."
        )
    general = symmetrisation(base, 0)
    return replace(
        made,
        base=base,
        order=made.order or general.order,
        symmetric=True,
        equation=base.equation if made.built_in else made.equation,
        needs=tuple(dict.fromkeys((*made.needs, *general.needs))),
        dimensions=tuple(ndim for ndim in made.dimensions if ndim in base.dimensions),
        dealias=max(made.dealias, base.dealias),
        any_power=made.any_power and base.any_power,
        takes_potential=made.takes_potential and base.takes_potential,
    )


def _formula(function: Function, title: str) -> UserFunction:
    names = _names(function)
    if "step" not in names[1:]:
        older = " For a function of (u, tau, mu, grid), use lrix.register_scheme." if len(names) > 3 else ""
        raise LrixError(
            f"{title} will not do: it takes ({', '.join(names)}). Give it the arguments (c, step), with any "
            f"earlier levels between the two.{older}"
        )
    return UserFunction(function, title, leading=names[: names.index("step") + 1]).offering(_OFFERED)


def _read_start(name: str, start: Any) -> Scheme | UserFunction | None:
    if start is None or isinstance(start, Scheme) or not callable(start):
        return start and _a_scheme(start)
    function = _formula(start, f"The start of the scheme {name}")
    if function.takes.index("step") != 1:
        raise LrixError(f"{function.title} will not do: write it as start(c, step).")
    return function


def _a_scheme(given: Any) -> Scheme:
    found = [given] if isinstance(given, Scheme) else registry.variants(given) if isinstance(given, str) else []
    if not found:
        raise LrixError(f"There is no scheme {given!r} to start with. {suggest(given, registry.names())}")
    if not found[0].compiled:
        raise LrixError(f"The scheme {found[0].name} runs in Python, so it cannot start a compiled one.")
    if has_earlier_levels(found[0]):
        raise LrixError(f"The scheme {found[0].name} needs earlier levels itself. Start with a one-step scheme.")
    return found[0]


def _read_needs(given: str | Sequence[str]) -> tuple[str, ...]:
    needs = (given,) if isinstance(given, str) else tuple(given)
    if unknown := [word for word in needs if word not in NEEDS]:
        raise LrixError(f"needs = {given!r} will not do. {suggest(unknown[0], NEEDS)}")
    return needs


def _of_nodes(
    function: Function,
    *,
    name: str | None = None,
    order: int | None = None,
    symmetric: bool = False,
    ffts: int | None = None,
    source: str = "user",
    dimensions: tuple[int, ...] = (1, 2, 3),
    compiled: bool = False,
    equation: str | Equation | None = None,
) -> Scheme:
    name = registry.checked_name(name or str(getattr(function, "__name__", "")), registry.FIRST)
    step = _step_on_nodes(function, name)
    return Scheme(
        name=name,
        order=order and whole("order", order, least=1),
        symmetric=symmetric,
        ffts=ffts,
        source=source,
        dimensions=tuple(dimensions),
        any_power="power" in step.takes,
        takes_potential="potential" in step.takes,
        compiled=bool(compiled),
        equation=resolve_equation(equation).name,
        needs=("steady",),
        parameters=tuple(step.parameters),
        _function=step,
        _on_nodes=True,
    )


def _step_on_nodes(function: Function, name: str) -> UserFunction:
    """Its first four arguments go by name where they bear those of `ON_NODES`, and else by position."""
    names = _names(function)
    written = f"{name}({', '.join(names)})"
    for leading in [ON_NODES, BY_POSITION] if set(ON_NODES).isdisjoint(names[4:]) else [BY_POSITION]:
        step = UserFunction(function, f"The scheme {name}", leading=leading, offered=("power", "potential"))
        if "grid" in names[4:] and "grid" in step.required:
            raise LrixError(
                f"{written} takes more than the one field u. A scheme with earlier levels is written with "
                f'@lrix.scheme(start="lri1"), as {name}(c, old, step) on Fourier coefficients.'
            )
        if set(leading) <= set(step.takes):
            return step
    newer = " For a formula (c, step), use lrix.scheme." if "step" in names else ""
    raise LrixError(f"{written} will not do as a scheme: write {name}(u, tau, mu, grid).{newer}")
