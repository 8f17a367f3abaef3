"""What a scheme declares, the schemes known by name, and the general symmetrisation."""

import inspect
import re
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any, overload

from lrix._checks import whole
from lrix._errors import LrixError, suggest
from lrix._schemes.kernel import Kernel

PAPER = "Feng, Maierhofer and Wang, arXiv:2411.07720"
_SYMMETRISED = "symmetrised_"


@dataclass(frozen=True, kw_only=True)
class Scheme:
    """A time integrator. Get one from `schemes`, `register_scheme` or `symmetrise`.

    Attributes:
        name: What `solve`, studies and archives call it.
        order: Its order on smooth data, where declared.
        symmetric: Whether a step with −τ undoes a step with τ.
        ffts: Transforms in one step of the cubic equation, where declared.
        ffts_per_iteration: Further transforms in each iteration of an implicit scheme.
        source: Where it comes from.
        dimensions: The space dimensions that it supports.
        any_power: Whether it supports `power` ≥ 2 as well as the cubic equation.
        base: For a two-step scheme, the one-step scheme that it symmetrises, which also takes the first step.
    """

    name: str
    order: int | None = None
    symmetric: bool = False
    ffts: int | None = None
    ffts_per_iteration: int = 0
    source: str = "user"
    dimensions: tuple[int, ...] = (1, 2, 3)
    any_power: bool = False
    base: "Scheme | None" = field(default=None, repr=False)
    # A two-step scheme with neither of these runs its base forward and backward.
    _kernel: Kernel | None = field(default=None, repr=False)
    _function: Callable[..., Any] | None = field(default=None, repr=False)

    @property
    def implicit(self) -> bool:
        """Whether a step solves an equation, by fixed-point iteration."""
        return self.ffts_per_iteration > 0

    def __reduce_ex__(self, protocol: Any) -> Any:
        # Built-in schemes travel by name, so that a worker uses its own compiled kernels.
        return super().__reduce_ex__(protocol) if user_function(self) else (resolve, (self.name,))


_REGISTRY: dict[str, Scheme] = {}


def add(scheme: Scheme) -> Scheme:
    _REGISTRY[scheme.name] = scheme
    return scheme


def add_symmetrised(base: Scheme, source: str, ffts: int | None = None, merged: Kernel | None = None) -> Scheme:
    """Register the symmetrisation of `base` as s<name>, with a faster kernel of merged terms if there is one."""
    general = symmetrise(base)
    return add(replace(general, name=f"s{base.name}", source=source, ffts=ffts or general.ffts, _kernel=merged))


def user_function(scheme: Scheme) -> Callable[..., Any] | None:
    """The Python function behind a user's scheme or its symmetrisation."""
    return (scheme.base or scheme)._function


def schemes() -> dict[str, Scheme]:
    """Every scheme known by name: the built-in ones, and those from `register_scheme`."""
    return dict(_REGISTRY)


def resolve(scheme: Any) -> Scheme:
    """The scheme that a name in any case, a function or a Scheme stands for."""
    if isinstance(scheme, Scheme):
        return scheme
    if callable(scheme):
        return _from_function(scheme)
    if isinstance(scheme, str):
        name = scheme.strip().lower()
        for known in _REGISTRY.values():
            if known.name.lower() == name:
                return known
        if name.startswith(_SYMMETRISED):
            return symmetrise(name.removeprefix(_SYMMETRISED))
    raise LrixError(f"There is no scheme {scheme!r}. {suggest(scheme, _REGISTRY)}")


def require_support(scheme: Scheme, ndim: int, power: int) -> None:
    def supports(candidate: Scheme) -> bool:
        return ndim in candidate.dimensions and (power == 1 or candidate.any_power)

    if not supports(scheme):
        lack = f"{ndim} dimensions" if ndim not in scheme.dimensions else f"power = {power}"
        others = ", ".join(name for name, other in _REGISTRY.items() if supports(other))
        hint = " A scheme of your own needs a `power` argument." if user_function(scheme) and power > 1 else ""
        raise LrixError(f"The scheme {scheme.name} does not support {lack}. These would do: {others}.{hint}")


def symmetrise(scheme: str | Scheme | Callable[..., Any]) -> Scheme:
    """The explicit, time-symmetric two-step scheme that Feng, Maierhofer and Wang build from a one-step scheme Φ:

        u¹ = Φ_τ(u⁰),        uⁿ⁺¹ = Φ_τ(uⁿ) + e^{2iτΔ}(uⁿ⁻¹ − Φ_{−τ}(uⁿ))

    The result is named symmetrised_<name>. An odd order rises by one.
    """
    base = resolve(scheme)
    if base.base or base.implicit:
        kind = "implicit" if base.implicit else "a two-step scheme"
        explicit = ", ".join(name for name, other in _REGISTRY.items() if not (other.base or other.implicit))
        raise LrixError(f"{base.name} is {kind}. Symmetrise an explicit one-step scheme: {explicit}, or your own.")
    return Scheme(
        name=_SYMMETRISED + base.name,
        order=base.order and base.order + base.order % 2,
        symmetric=True,
        ffts=base.ffts and 2 * base.ffts,
        source=f"{base.name}, symmetrised after {PAPER}",
        dimensions=base.dimensions,
        any_power=base.any_power,
        base=base,
    )


@overload
def register_scheme(function: Callable[..., Any], /, **declared: Any) -> Scheme: ...
@overload
def register_scheme(**declared: Any) -> Callable[[Callable[..., Any]], Scheme]: ...
def register_scheme(function: Callable[..., Any] | None = None, /, **declared: Any) -> Any:
    """Make your own explicit one-step scheme known by name. Use it as a decorator, bare or with keywords.

    The function is `step(u, tau, mu, grid)`: it takes the values at the nodes and returns them one step later. With a
    further argument `power` it supports any power. To be symmetrised it must accept a negative `tau`.

    Keywords: `name` (by default the function's), `order`, `symmetric`, `ffts`, `source` and `dimensions`.
    """
    if function is None:
        return lambda function: add(_from_function(function, **declared))
    return add(_from_function(function, **declared))


def _from_function(
    function: Callable[..., Any],
    *,
    name: str | None = None,
    order: int | None = None,
    symmetric: bool = False,
    ffts: int | None = None,
    source: str = "user",
    dimensions: tuple[int, ...] = (1, 2, 3),
) -> Scheme:
    name = name or str(getattr(function, "__name__", ""))
    if not re.fullmatch(r"\w[\w.+-]*", name):
        raise LrixError(
            f"{name!r} will not do as a scheme's name: use letters, digits and _ . + -, "
            'as in lrix.register_scheme(function, name="mine").'
        )
    taken = _REGISTRY.get(name.lower())
    if (taken and not user_function(taken)) or name.lower().startswith(_SYMMETRISED):
        raise LrixError(f"The name {name!r} belongs to a built-in scheme. Choose another, such as 'my_{name}'.")
    signature = inspect.signature(function)
    any_power = "power" in signature.parameters
    try:
        signature.bind("u", "tau", "mu", "grid", **({"power": 1} if any_power else {}))
    except TypeError:
        raise LrixError(f"{name}{signature} will not do as a scheme: write {name}(u, tau, mu, grid).") from None
    return Scheme(
        name=name,
        order=order and whole("order", order, least=1),
        symmetric=symmetric,
        ffts=ffts,
        source=source,
        dimensions=tuple(dimensions),
        any_power=any_power,
        _function=function,
    )
