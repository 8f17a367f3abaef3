"""From what a user gives as `scheme=` to the scheme that runs."""

import math
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np

from lrix._base.checks import real
from lrix._base.errors import LrixError, suggest
from lrix._equations.definition.equation import Equation, is_built_in
from lrix._equations.evaluation.model import Model
from lrix._equations.registry import NLS, equations, resolve_equation
from lrix._schemes import registry
from lrix._schemes.definition import Scheme, takes_nodes, users_code
from lrix._schemes.suitability import counted, is_written_for, lack, samples
from lrix._schemes.symmetrising import DETUNING, PREFIXES, symmetrisation
from lrix._schemes.writing import from_function


def schemes(equation: str | Equation | None = None) -> dict[str, Scheme]:
    """The schemes known by name that suit an equation, by default the NLS: the built-in ones, and your own."""
    equation = resolve_equation(equation)
    if not is_built_in(equation):
        return _suiting(_all_for(equation), equation)
    own = [_for_equation(_named(name, equation), equation) for name, _ in registry.USERS]
    return _built_in_for(equation) | _suiting(own, equation)


@cache  # a step in Python may ask for the schemes each time that it is called
def _built_in_for(equation: Equation) -> dict[str, Scheme]:
    return _suiting([_named(name, equation, built_in=True) for name, _ in registry.BUILT_IN], equation)


def _suiting(found: list[Scheme], equation: Equation) -> dict[str, Scheme]:
    """A user's scheme has been counted for its own equation, or for the NLS, when it was registered."""
    suiting = {}
    for scheme in found:
        if any(suits(scheme, model) for model in samples(equation, scheme)):
            is_counted = users_code(scheme) and (scheme.equation or equation == NLS)
            suiting[scheme.name] = scheme if is_counted else counted(scheme, equation)
    return suiting


def _all_for(equation: Equation) -> list[Scheme]:
    return [_for_equation(_named(name, equation), equation) for name in registry.names()]


def suits(scheme: Scheme, model: Model) -> bool:
    return lack(scheme, model) is None


def suited(given: Any, model: Model) -> Scheme:
    """The scheme that runs a model, with its transforms counted. One that does not suit it is refused."""
    scheme = _for_equation(_read(given, model.equation), model.equation)
    if reason := lack(scheme, model):
        raise refusal(scheme, reason, model)
    return counted(scheme, model.equation, model)


def refusal(scheme: Scheme, reason: str, model: Model) -> LrixError:
    others = [other.name for other in _all_for(model.equation) if suits(other, model) and other.name != scheme.name]
    argument = "potential" if "a potential" in reason else "power" if "power =" in reason else None
    hint = f" A scheme of your own needs a `{argument}` argument." if argument and takes_nodes(scheme) else ""
    return LrixError(f"The scheme {scheme.name} {reason.removesuffix('.')}. These would do: {', '.join(others)}.{hint}")


def unsuited(scheme: Scheme, reason: object, model: Model) -> LrixError:
    """The refusal of what shows only once its formula runs."""
    return refusal(scheme, f"does not suit the equation {model.equation.name}: {reason}", model)


def resolve(given: Any, equation: Equation = NLS, *, built_in: bool = False) -> Scheme:
    """The scheme that a name in any case, a function, a Scheme or a table from `spelling` stands for.

    With `built_in`, a name is never that of a user's scheme.
    """
    scheme = _named(given, equation, built_in) if built_in else _read(given, equation)
    if scheme.ffts is not None:
        return scheme
    known = [equation, *equations().values()]
    home = next((each for each in known if any(suits(scheme, model) for model in samples(each, scheme))), None)
    return counted(scheme, home) if home else scheme


def _read(given: Any, equation: Equation) -> Scheme:
    if isinstance(given, Scheme):
        return given
    if callable(given):
        return from_function(given)
    if isinstance(given, Mapping):
        if "base" not in given or not given.keys() <= {"base", "detune", "name"}:
            raise LrixError(
                f'scheme = {given!r} will not do: give a name, or a table like {{base = "lri2", detune = 0.5}}.'
            )
        return symmetrise(_read(given["base"], equation), given.get("detune", False), name=given.get("name"))
    return _named(given, equation)


def _named(name: Any, equation: Equation, built_in: bool = False) -> Scheme:
    """The variant for this equation. Failing that, any, which `lack` will refuse."""
    if isinstance(name, str):
        if found := registry.variants(name, built_in=built_in):
            return next((scheme for scheme in found if is_written_for(scheme, equation)), found[0])
        for prefix, detune in PREFIXES.items():
            if (text := name.strip().lower()).startswith(prefix):
                return symmetrise(_named(text.removeprefix(prefix), equation), detune)
    raise LrixError(f"There is no scheme {name!r}. {suggest(name, registry.names())}")


def _for_equation(scheme: Scheme, equation: Equation) -> Scheme:
    """A built-in scheme, also as the base or the start of another, stands for its variant for any equation."""
    if scheme.built_in:
        known = registry.variants(scheme.name, built_in=True)
        return _named(scheme.name, equation, built_in=True) if scheme in known else scheme
    if scheme.base and (base := _for_equation(scheme.base, equation)) != scheme.base:
        if scheme._function:
            return replace(scheme, base=base)
        return replace(symmetrisation(base, scheme.detune), name=scheme.name)
    if isinstance(scheme._start, Scheme):
        return replace(scheme, _start=_for_equation(scheme._start, equation))
    return scheme


def spelling(scheme: Scheme) -> str | dict[str, Any]:
    """How a study file asks for the scheme: by its name, unless that would leave out its base or its ω."""
    if scheme.base is None or scheme.name in registry.names():
        return scheme.name
    if PREFIXES.get(scheme.name.removesuffix(scheme.base.name)) == scheme.detune:
        return scheme.name
    return {"base": scheme.base.name, "detune": scheme.detune, "name": scheme.name}


def symmetrise(
    scheme: str | Scheme | Callable[..., Any], detune: bool | float = False, *, name: str | None = None
) -> Scheme:
    """The explicit, time-symmetric two-step scheme that Feng, Maierhofer and Wang build from a one-step scheme Φ:

        u¹ = Φ_τ(u⁰),        uⁿ⁺¹ = Φ_τ(uⁿ) + K(uⁿ⁻¹ − Φ_{−τ}(uⁿ)),        K = e^{2τL}

    The result is named symmetrised_<name>, and an odd order rises by one. It needs a dispersive equation, L = −iP.

    Args:
        scheme: Φ.
        detune: True, for ω = π/4, or an angle 0 < ω < π. Then K = e^{τL} exp(−i sign(τP) √((τP)² + ω²)), so that the
            parasitic mode turns at another rate than the solution, and long runs survive a strong nonlinearity. The
            result is named detuned_<name>, and has the order of Φ. This is lrix's own construction, and has no proof.
        name: Another name, as when one study compares several ω.
    """
    base = resolve(scheme)
    if base.levels > 1 or base.implicit:
        kind = (
            "implicit" if base.implicit else "a scheme with several fields" if base.levels > 2 else "a two-step scheme"
        )
        explicit = ", ".join(name for name, other in schemes().items() if not (other.levels > 1 or other.implicit))
        raise LrixError(f"{base.name} is {kind}. Symmetrise an explicit one-step scheme: {explicit}, or your own.")
    omega = DETUNING * bool(detune) if isinstance(detune, bool | np.bool_) else real("detune", detune)
    if not 0 <= omega < math.pi:
        raise LrixError(
            f"detune = {detune!r} will not do: give True, or an angle between 0 and π. Others are unstable."
        )
    result = symmetrisation(base, omega)
    if name not in (None, result.name):
        result = replace(result, name=registry.checked_name(name, taken=_taken()))
    return resolve(replace(result, ffts=None)) if base.compiled else result


def _taken() -> list[str]:
    """Released programs may have given a symmetrisation the name of a scheme that came later."""
    return [name for name in registry.names() if name not in _SINCE_0_3]


_SINCE_0_3 = ("fstrang", "dfstrang", "glri3", "mlri2", "dmlri2", "imlri2", "elri2", "selri2")
