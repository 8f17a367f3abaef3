"""Which of several variables or columns make up the field."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from lrix._errors import LrixError, suggest, warn
from lrix._formats.names import in_degrees, role_of


def choose(found: Mapping[str, Any], variable: str | None) -> Any:
    """The field among arrays or DataArrays by name, none of them a coordinate.

    It is `variable`; else u0 or u; else made of two parts; else the only one that could be a field.
    """
    if variable is not None:
        if variable not in found:
            raise LrixError(f"There is no variable {variable!r}. {suggest(variable, found)}")
        return found[variable]
    named: dict[str | None, list[str]] = {}
    for name in found:
        named.setdefault(role_of(name), []).append(name)
    if "phase" not in named and ("amplitude" in named or "intensity" in named):  # beside these, φ is the phase
        phases = [name for name in named.get("u", []) if name.lower().startswith(("phi", "φ"))]
        if phases and not np.iscomplexobj(found[phases[0]]):
            named["phase"] = phases
            named["u"] = [name for name in named["u"] if name not in phases]
    one = {role: names[0] for role, names in named.items() if len(names) == 1}
    whole = next((name for name in ("u0", "u") if name in found), one.get("u"))
    if whole and np.iscomplexobj(found[whole]):
        return found[whole]
    if "re" in one and "im" in one:
        return _real(found, one["re"]) + 1j * _real(found, _like(found, one["im"], one["re"]))
    if "phase" in one and (size := one.get("amplitude") or one.get("intensity") or whole or one.get(None)):
        if np.iscomplexobj(found[size]):
            return found[size]
        return _modulus(found, size) * np.exp(1j * _radians(found, _like(found, one["phase"], size)))
    whole = whole or one.get("re") or (next(iter(found)) if len(found) == 1 else None)
    if whole is None or "im" in named or "phase" in named or role_of(whole) == "intensity":
        raise LrixError(
            f"Cannot tell the field from {', '.join(found) or 'nothing'}. Give u; re and im; or amplitude and phase. "
            "Or say which one it is, with variable = ..."
        )
    if role_of(whole) == "re" and len(found) > 1:
        warn(f"Of {', '.join(found)}, only {whole} is read. Call the imaginary part im, or pass variable = ...")
    return found[whole]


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
