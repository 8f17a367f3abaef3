"""The schemes known by name, and the ways to make more."""

import math
import re
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any, TypeVar, overload

import numpy as np

from lrix._base.checks import real
from lrix._base.errors import LrixError, suggest
from lrix._schemes.scheme import Scheme, counted
from lrix._schemes.user import from_function

PAPER = "Feng, Maierhofer and Wang, arXiv:2411.07720"
OWN = "lrix's own"
DETUNING = math.pi / 4
_PREFIXES = {"symmetrised_": 0.0, "detuned_": DETUNING}
# No user's scheme may take these names. It may take that of a scheme which came after the first release, and then
# stands in its place, so that a program which had its own etdrk4 still runs.
_FIRST = "lri1 slri1 nrlri1 snrlri1 lri2 slri2 nrlri2 snrlri2 ulri sulri imslri1 imslri2 ewi sewi lie strang".split()
BUILT_IN: dict[str, Scheme] = {}
_REGISTRY: dict[str, Scheme] = {}
_F = TypeVar("_F", bound=Callable[..., Any])


def add(scheme: Scheme) -> Scheme:
    _REGISTRY[scheme.name] = scheme
    return scheme


def _add_built_in(scheme: Scheme) -> None:
    BUILT_IN[scheme.name] = add(counted(scheme))


def scheme(*, takes_potential: bool = True, **declared: Any) -> Callable[[_F], _F]:
    """Register a built-in formula `name(c, step)`, which stays a plain function."""

    def register(formula: _F) -> _F:
        _add_built_in(Scheme(name=formula.__name__, takes_potential=takes_potential, _formula=formula, **declared))
        return formula

    return register


def two_step(name: str, base: Callable[..., Any], source: str, detune: bool = False, merged: Any = None) -> None:
    """Register a symmetrisation. `merged(c, old, step)` is the same scheme, with terms merged to save transforms."""
    general = _symmetrisation(BUILT_IN[base.__name__], detune * DETUNING)
    _add_built_in(replace(general, name=name, source=source, _formula=merged))


def user_function(scheme: Scheme) -> Callable[..., Any] | None:
    """The Python function behind a user's scheme or its symmetrisation."""
    return scheme._function


def schemes() -> dict[str, Scheme]:
    """Every scheme known by name: the built-in ones, and those from `register_scheme`."""
    return dict(_REGISTRY)


def resolve(scheme: Any) -> Scheme:
    """The scheme that a name in any case, a function, a Scheme or a table from `spelling` stands for."""
    if isinstance(scheme, Scheme):
        return scheme
    if callable(scheme):
        return _from_function(scheme)
    if isinstance(scheme, Mapping):
        if "base" not in scheme or not scheme.keys() <= {"base", "detune", "name"}:
            raise LrixError(
                f'scheme = {scheme!r} will not do: give a name, or a table like {{base = "lri2", detune = 0.5}}.'
            )
        return symmetrise(scheme["base"], scheme.get("detune", False), name=scheme.get("name"))
    if isinstance(scheme, str):
        name = scheme.strip().lower()
        for known in reversed(_REGISTRY.values()):
            if known.name.lower() == name:
                return known
        for prefix, detune in _PREFIXES.items():
            if name.startswith(prefix):
                return symmetrise(name.removeprefix(prefix), detune)
    raise LrixError(f"There is no scheme {scheme!r}. {suggest(scheme, _REGISTRY)}")


def spelling(scheme: Scheme) -> str | dict[str, Any]:
    """How a study file asks for the scheme: by its name, unless that would leave out its base or its ω."""
    if scheme.base is None or scheme.name in _REGISTRY:
        return scheme.name
    if _PREFIXES.get(scheme.name.removesuffix(scheme.base.name)) == scheme.detune:
        return scheme.name
    return {"base": scheme.base.name, "detune": scheme.detune, "name": scheme.name}


def supports(scheme: Scheme, ndim: int, power: int, potential: bool = False) -> bool:
    return ndim in scheme.dimensions and (power == 1 or scheme.any_power) and (scheme.takes_potential or not potential)


def require_support(scheme: Scheme, ndim: int, power: int, potential: bool = False) -> None:
    if supports(scheme, ndim, power, potential):
        return
    lack, argument = ("a potential", "potential") if supports(scheme, ndim, power) else (f"power = {power}", "power")
    hint = f" A scheme of your own needs a `{argument}` argument." if user_function(scheme) else ""
    if ndim not in scheme.dimensions:
        lack, hint = f"{ndim} dimensions", ""
    others = ", ".join(name for name, other in _REGISTRY.items() if supports(other, ndim, power, potential))
    raise LrixError(f"The scheme {scheme.name} does not support {lack}. These would do: {others}.{hint}")


def symmetrise(
    scheme: str | Scheme | Callable[..., Any], detune: bool | float = False, *, name: str | None = None
) -> Scheme:
    """The explicit, time-symmetric two-step scheme that Feng, Maierhofer and Wang build from a one-step scheme Φ:

        u¹ = Φ_τ(u⁰),        uⁿ⁺¹ = Φ_τ(uⁿ) + K(uⁿ⁻¹ − Φ_{−τ}(uⁿ)),        K = e^{2iτΔ}

    The result is named symmetrised_<name>, and an odd order rises by one.

    Args:
        scheme: Φ.
        detune: True, for ω = π/4, or an angle 0 < ω < π. Then K = e^{iτΔ} exp(−i sign(τ) √((τΔ)² + ω²)), so that the
            parasitic mode turns at another rate than the solution, and long runs survive a strong nonlinearity. The
            result is named detuned_<name>, and has the order of Φ. This is lrix's own construction, and has no proof.
        name: Another name, as when one study compares several ω.
    """
    base = resolve(scheme)
    if base.base or base.implicit:
        kind = "implicit" if base.implicit else "a two-step scheme"
        explicit = ", ".join(name for name, other in _REGISTRY.items() if not (other.base or other.implicit))
        raise LrixError(f"{base.name} is {kind}. Symmetrise an explicit one-step scheme: {explicit}, or your own.")
    omega = DETUNING * bool(detune) if isinstance(detune, bool | np.bool_) else real("detune", detune)
    if not 0 <= omega < math.pi:
        raise LrixError(
            f"detune = {detune!r} will not do: give True, or an angle between 0 and π. Others are unstable."
        )
    result = _symmetrisation(base, omega)
    if name not in (None, result.name):
        result = replace(result, name=_checked_name(name, taken=_REGISTRY))
    return counted(result) if base.compiled else result


def _symmetrisation(base: Scheme, detune: float) -> Scheme:
    how = f"symmetrised after {PAPER}" + (", with lrix's own detuning" if detune else "")
    return replace(
        base,
        name=("detuned_" if detune else "symmetrised_") + base.name,
        order=base.order and base.order + (0 if detune else base.order % 2),
        symmetric=True,
        ffts=base.ffts and 2 * base.ffts,
        source=f"{base.name}, {how}",
        base=base,
        detune=detune,
        _formula=None,
    )


@overload
def register_scheme(function: Callable[..., Any], /, **declared: Any) -> Scheme: ...
@overload
def register_scheme(**declared: Any) -> Callable[[Callable[..., Any]], Scheme]: ...
def register_scheme(function: Callable[..., Any] | None = None, /, **declared: Any) -> Any:
    """Make your own explicit one-step scheme known by name. Use it as a decorator, bare or with keywords.

    The function is `step(u, tau, mu, grid)`: it takes the values at the nodes and returns them one step later. With a
    further argument `power` it supports any power, and with `potential` it gets V at the nodes. Other arguments are
    filled from `parameters`. To be symmetrised it must accept a negative `tau`.

    Keywords: `name` (by default the function's), `order`, `symmetric`, `ffts`, `source`, `dimensions`, and
    `compiled=True`, which makes a plain NumPy step run as fast as a built-in scheme.
    """
    if function is None:
        return lambda function: add(_from_function(function, **declared))
    return add(_from_function(function, **declared))


def _from_function(function: Callable[..., Any], *, name: str | None = None, **declared: Any) -> Scheme:
    keywords = ["name", *(from_function.__kwdefaults__ or ())]
    if unknown := [key for key in declared if key not in keywords]:
        raise LrixError(f"register_scheme has no keyword {unknown[0]!r}. {suggest(unknown[0], keywords)}")
    return from_function(function, _checked_name(name or str(getattr(function, "__name__", "")), _FIRST), **declared)


def _checked_name(name: Any, taken: Any) -> str:
    if not isinstance(name, str) or not re.fullmatch(r"\w[\w.+-]*", name):
        raise LrixError(
            f"{name!r} will not do as a scheme's name: use letters, digits and _ . + -, "
            'as in lrix.register_scheme(function, name="mine").'
        )
    if name.lower() in taken or name.lower().startswith("symmetrised_"):
        raise LrixError(f"The name {name!r} belongs to a built-in scheme. Choose another, such as 'my_{name}'.")
    return name
