"""The variables of an archive, which follow from its settings alone."""

import math
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np

from lrix._base.variables import Columns
from lrix._grid import AXES

Kind = Literal["member", "reference"]
KINDS: tuple[Kind, ...] = ("member", "reference")
PREFIX: dict[Kind, str] = {"member": "", "reference": "reference_"}  # of the names of its variables
STATUS_OF = {kind: f"{prefix}status" for kind, prefix in PREFIX.items()}
NAN = complex(np.nan, np.nan)


@dataclass(frozen=True)
class Variable:
    """One value or array for each member, or for each reference.

    Attributes:
        tail: The dimensions of that array, with their sizes.
        dtype: float, complex, or object for text.
        fill: What a pending member holds.
        private: Whether it is kept only so that a study can go on.
    """

    kind: Kind
    tail: dict[str, int] = field(default_factory=dict)
    dtype: type = float
    fill: Any = np.nan
    private: bool = False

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
        return self.private and self.dtype is complex and bool(np.isnan(values).all())


def field_dims(points: list[int], prefix: str = "") -> dict[str, int]:
    """The dimensions of one field, with their sizes."""
    return {prefix + axis: n for axis, n in zip(AXES, points, strict=False)}


def error_names(settings: dict[str, Any]) -> list[str]:
    """That in L² comes first."""
    return [f"error_{norm}" for norm in sorted(settings["errors"], key=lambda norm: norm != "l2")]


def of_members(settings: dict[str, Any], *, iterating: bool) -> dict[str, Variable]:
    time, space = {"time": settings["intervals"] + 1}, field_dims(settings["points"])
    series = Variable("member", time)
    found = {
        "status": Variable("member", dtype=object, fill="pending"),
        "message": Variable("member", dtype=object, fill=""),
        "t_valid": Variable("member"),
        "cpu_time": Variable("member"),
    }
    found |= dict.fromkeys([*settings["series"], *settings["observables"]], series)
    if iterating:
        found["iterations"] = Variable("member")
    if settings["keep"] == "final":
        found["u_final"] = Variable("member", space, complex, NAN)
    if settings["keep"] == "all":
        found["u"] = Variable("member", time | space, complex, NAN)
    if settings["keeps_levels"]:
        found["previous"] = Variable("member", space, complex, NAN, private=True)
    if settings.get("draft"):
        found["modes"] = Variable("member", time | space, complex, NAN, private=True)
    found |= dict.fromkeys(error_names(settings), series)
    return found | {f"low_{name}": series for name in error_names(settings) if settings["low_errors"]}


def of_references(settings: dict[str, Any]) -> dict[str, Variable]:
    time, modes = {"time": settings["intervals"] + 1}, field_dims(settings["reference"]["points"], "k")
    found = {
        "status": Variable("reference", dtype=object, fill="pending"),
        "message": Variable("reference", dtype=object, fill=""),
    }
    found |= dict.fromkeys(error_names(settings), Variable("reference", time))
    if settings["reference"]["steps"] is None:
        found["steps"] = Variable("reference")
    found["kept"] = Variable("reference", fill=0.0, private=True)
    found["modes"] = Variable("reference", time | modes, complex, NAN, private=True)
    if settings["keeps_levels"]:
        found["levels"] = Variable("reference", {"level": 4} | modes, complex, NAN, private=True)
    if settings.get("draft"):
        found["order"] = Variable("reference", private=True)
    return {PREFIX["reference"] + name: variable for name, variable in found.items()}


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
