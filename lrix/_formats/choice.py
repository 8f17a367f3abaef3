"""Which of several variables or columns make up the field, or the potential."""

import re
from collections.abc import Mapping
from enum import Enum
from typing import Any

import numpy as np

from lrix._base.errors import LrixError, suggest, warn
from lrix._formats.names import in_degrees, part_of_potential, role_of


class Sought(Enum):
    POTENTIAL = "V"


POTENTIAL = Sought.POTENTIAL
Variable = str | Sought | None  # what a reader looks for: a name, the potential, or else the field
POTENTIAL_HELP = "Call it V, or its parts Re V and Im V. Or say which one it is, with variable = ..."


def asked_for(name: str, variable: Variable) -> bool:
    return part_of_potential(name) is not None if variable is POTENTIAL else name == variable


def choose(found: Mapping[str, Any], variable: Variable) -> Any:
    """The field among arrays or DataArrays by name, none of them a coordinate.

    It is `variable`; else u0, u or psi; else made of two parts; else the only one.
    """
    if isinstance(variable, Sought):
        return _potential(found)
    if variable is not None:
        if variable not in found:
            raise LrixError(f"There is no variable {variable!r}. {suggest(variable, found)}")
        return found[variable]
    listed = ", ".join(found) or "nothing"
    found = {name: u for name, u in found.items() if part_of_potential(name) not in ("re", "im")} or found
    named = _by_role(found)
    one = {role: names[0] for role, names in named.items() if len(names) == 1}
    if whole := next((name for name in ("u0", "u") if name in found), one.get("u")):
        if not np.iscomplexobj(found[whole]) and ("im" in named or "phase" in named):
            warn(f"Of {listed}, only the real {whole} is read. Name two parts re and im, or amplitude and phase.")
        return found[whole]
    if "re" in one and "im" in one:
        return _real(found, one["re"]) + 1j * _real(found, _like(found, one["im"], one["re"]))
    size = one.get("amplitude") or one.get("intensity")
    if size and np.iscomplexobj(found[size]):  # the complex amplitude A of optics
        return found[size]
    if size and "phase" in one:
        return _modulus(found, size) * np.exp(1j * _radians(found, _like(found, one["phase"], size)))
    if len(found) != 1 or named.keys() & {"im", "phase", "intensity"}:
        raise LrixError(
            f"Cannot tell the field from {listed}. Give u; re and im; or amplitude and phase. "
            "Or say which one it is, with variable = ..."
        )
    return next(iter(found.values()))


def _potential(found: Mapping[str, Any]) -> Any:
    """What is named as V or as its parts; else the only one, unless that is named as a wave function is."""
    whole, real, imaginary = ([n for n in found if part_of_potential(n) == part] for part in ("whole", "re", "im"))
    names = [name for name in ("V", "potential", "v") if name in whole][:1] or whole or real
    if not names and not imaginary:
        names = [name for name in found if re.match("value", name, re.IGNORECASE)] or list(found)
        names = [] if any(_is_no_potential(name, found[name]) for name in names) else names
    if len(names) != 1 or len(imaginary) > 1:
        raise LrixError(f"Cannot tell the potential from {', '.join(found) or 'nothing'}. {POTENTIAL_HELP}")
    if imaginary and not np.iscomplexobj(found[names[0]]):
        return _real(found, names[0]) + 1j * _real(found, _like(found, imaginary[0], names[0]))
    return found[names[0]]


def _is_no_potential(name: str, values: Any) -> bool:
    role = role_of(name)
    if role == "u" and not re.match("value", name, re.IGNORECASE):  # a real U or φ often is one
        return bool(re.match("psi|ψ|wave", name, re.IGNORECASE)) or not np.allclose(np.imag(values), 0)
    return role in ("x", "re", "im", "phase")


def _by_role(found: Mapping[str, Any]) -> dict[str | None, list[str]]:
    roles = {name: role_of(name) for name in found}
    if len(found) > 1:  # a real φ may be the field, or its phase
        polar = "phase" not in roles.values() and {"amplitude", "intensity"} & set(roles.values())
        phi = [name for name in found if name.lower().startswith(("phi", "φ")) and not np.iscomplexobj(found[name])]
        roles |= {name: "phase" if polar else None for name in phi if roles[name] == "u"}
    return {role: [name for name in found if roles[name] == role] for role in roles.values()}


def _like(found: Mapping[str, Any], name: str, other: str) -> str:
    if found[name].shape != found[other].shape:
        raise LrixError(f"{other} has the shape {found[other].shape}, but {name} has {found[name].shape}.")
    return name


def _real(found: Mapping[str, Any], name: str) -> Any:
    if np.iscomplexobj(found[name]):
        raise LrixError(f"{name} holds complex numbers, but its name is that of a real part or an angle.")
    return found[name].astype(float)


def _modulus(found: Mapping[str, Any], name: str) -> Any:
    values = _real(found, name)
    if "db" in name.lower() or (role_of(name) == "intensity" and (values < 0).any()):
        raise LrixError(f"{name} is negative or in decibels. Give the amplitude |u| on a linear scale.")
    return np.sqrt(values) if role_of(name) == "intensity" else values


def _radians(found: Mapping[str, Any], name: str) -> Any:
    phase = _real(found, name)
    unit = f"{name} {getattr(phase, 'attrs', {}).get('units', '')}"
    if in_degrees(unit):
        return np.radians(phase)
    angles = np.asarray(phase)
    if "rad" not in unit.lower() and np.abs(angles).max() <= 360 and np.abs(np.diff(angles)).max() > 2.1 * np.pi:
        raise LrixError(f"{name} jumps by more than 2π, as if in degrees. Call it 'phase [deg]' or 'phase [rad]'.")
    return phase
