"""The variables of an archive, which follow from its settings alone."""

import math
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np

from lrix._base.variables import NAN, Columns
from lrix._grid import AXES

Kind = Literal["member", "reference"]
KINDS: tuple[Kind, ...] = ("member", "reference")
PREFIX: dict[Kind, str] = {"member": "", "reference": "reference_"}  # of the names of its variables
STATUS_OF = {kind: f"{prefix}status" for kind, prefix in PREFIX.items()}


@dataclass(frozen=True)
class Variable:
    """One value or array for each member, or for each reference.

    Attributes:
        tail: The dimensions of that array, with their sizes.
        dtype: float, complex, or object for text.
        fill: What a pending member holds.
        private: Whether it is kept only so that a study can go on.
        is_field: Whether it holds fields, at the nodes or, if it is private, as Fourier coefficients.
    """

    kind: Kind
    tail: dict[str, int] = field(default_factory=dict)
    dtype: type = float
    fill: Any = np.nan
    private: bool = False
    is_field: bool = False

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(self.tail.values())

    @property
    def row_bytes(self) -> int:
        return np.dtype(self.dtype).itemsize * math.prod(self.shape)

    def blank(self, *count: int) -> np.ndarray:
        """The rows of pending members."""
        values: np.ndarray = np.empty((*count, *self.shape), self.dtype)
        values[...] = self.fill
        return values

    def needs_no_room(self, values: np.ndarray) -> bool:
        """A private field that is blank is not written, and reads as blank again."""
        return self.private and self.is_field and bool(np.isnan(values).all())


def _field(kind: Kind, tail: dict[str, int], *, real: bool = False, private: bool = False) -> Variable:
    return Variable(kind, tail, float if real else complex, np.nan if real else NAN, private, is_field=True)


def _components(settings: dict[str, Any]) -> dict[str, int]:
    return {"component": len(names)} if (names := settings["equation"]["components"]) else {}


def field_dims(settings: dict[str, Any], points: list[int], prefix: str = "") -> dict[str, int]:
    """The dimensions of one field, with their sizes."""
    return _components(settings) | {prefix + axis: n for axis, n in zip(AXES, points, strict=False)}


def error_names(settings: dict[str, Any]) -> list[str]:
    """Those of the whole state. That in L² comes first."""
    return [f"error_{norm}" for norm in sorted(settings["errors"], key=lambda norm: norm != "l2")]


def errors_of(kind: Kind, settings: dict[str, Any]) -> dict[str, Variable]:
    """All that is measured against a reference, without the prefix of the kind."""
    time, names = {"time": settings["intervals"] + 1}, error_names(settings)
    found = dict.fromkeys(names, Variable(kind, time))
    if kind == "member" and settings["low_errors"]:
        found |= {f"low_{name}": Variable(kind, time) for name in names}
    if components := _components(settings):
        found |= {f"component_{name}": Variable(kind, time | components) for name in names}
    return found


def _measured_times(settings: dict[str, Any]) -> dict[str, int]:
    until = (settings["reference"] or {}).get("intervals")
    return {"reference_time": until + 1} if until else {"time": settings["intervals"] + 1}


def _keeps_levels(settings: dict[str, Any]) -> bool:
    return settings["keep"] != "none" and not settings.get("no_levels")


def of_members(settings: dict[str, Any], *, iterating: bool, state: int) -> dict[str, Variable]:
    """`state` is the most numbers that a user's scheme keeps."""
    time, space = {"time": settings["intervals"] + 1}, field_dims(settings, settings["points"])
    found = {
        "status": Variable("member", dtype=object, fill="pending"),
        "message": Variable("member", dtype=object, fill=""),
        "t_valid": Variable("member"),
        "cpu_time": Variable("member"),
    }
    found |= dict.fromkeys([*settings["series"], *settings["observables"]], Variable("member", time))
    found |= dict.fromkeys(settings["scales"] + (["iterations"] if iterating else []), Variable("member"))
    if settings["keep"] != "none":
        name, tail = ("u", time | space) if settings["keep"] == "all" else ("u_final", space)
        found[name] = _field("member", tail, real=all(settings["equation"]["real"]))
    if _keeps_levels(settings):
        found["previous"] = _field("member", space, private=True)
        found |= {"restart": _field("member", {"restart_length": state}, private=True)} if state else {}
    if settings.get("draft"):
        found["modes"] = _field("member", _measured_times(settings) | space, private=True)
    return found | errors_of("member", settings)


def of_references(settings: dict[str, Any], *, state: int) -> dict[str, Variable]:
    modes = field_dims(settings, settings["reference"]["points"], "k")
    found = {
        "status": Variable("reference", dtype=object, fill="pending"),
        "message": Variable("reference", dtype=object, fill=""),
    }
    found |= errors_of("reference", settings)
    if settings["reference"]["steps"] is None:
        found["steps"] = Variable("reference")
    found["kept"] = Variable("reference", fill=0.0, private=True)
    found["modes"] = _field("reference", _measured_times(settings) | modes, private=True)
    if _keeps_levels(settings):
        found["levels"] = _field("reference", {"level": 4} | modes, private=True)
        if state:
            found["restart"] = _field("reference", {"reference_restart_length": 2 * state}, private=True)
    if settings.get("draft"):
        found["order"] = Variable("reference", private=True)
    return {PREFIX["reference"] + name: variable for name, variable in found.items()}


def padded(variable: Variable, values: np.ndarray) -> np.ndarray:
    """Rows that were stored when the variable had another size, such as fewer times. What they lack is blank."""
    if values.shape[1:] == variable.shape:
        return values
    rows = variable.blank(len(values))
    shared = tuple(map(slice, np.minimum(rows.shape, values.shape)))
    rows[shared] = values[shared]
    return rows


def joined(variables: dict[str, Variable], tables: list[Columns]) -> Columns:
    """The rows of several tables in one. Where a table lacks a variable that another has, it is blank."""
    if len(tables) == 1:
        return tables[0]
    counts = [len(next(iter(table.values()))) for table in tables]
    return {
        name: np.concatenate(
            [table[name] if name in table else variable.blank(n) for table, n in zip(tables, counts, strict=True)]
        )
        for name, variable in variables.items()
        if any(name in table for table in tables)
    }
