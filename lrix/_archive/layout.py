"""The shape of an archive: its axes, its variables and the settings that all its members share."""

import hashlib
import itertools
import json
import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal

import numpy as np

from lrix._grid import Grid

FORMAT = 1
SWEEP = ("scheme", "alpha", "mu", "tau", "seed")
Kind = Literal["member", "reference"]
KINDS: tuple[Kind, ...] = ("member", "reference")
STATUS_OF: dict[Kind, str] = {"member": "status", "reference": "reference_status"}
_BLOCK_BYTES = 2**23


@dataclass(frozen=True)
class Variable:
    """One value or array for each member, or for each reference."""

    kind: Kind
    tail: tuple[str, ...] = ()
    dtype: type = float  # float, complex, or object for text
    fill: Any = np.nan  # what a pending member holds
    private: bool = False  # kept only so that a study can be extended


@dataclass(frozen=True, eq=False)
class Layout:
    """Everything in an archive but its results.

    Attributes:
        axes: The labels along those dimensions of `SWEEP` that the study has.
        times: The saved times.
        settings: What no extension may change, as JSON data.
        definitions: For each scheme whose name does not say it all, its tolerances or its source as text.
        attrs: The attributes that the user sees.
        datum: The initial datum, unless it is random.
    """

    axes: dict[str, np.ndarray]
    times: np.ndarray
    settings: dict[str, Any]
    definitions: dict[str, dict[str, Any]]
    attrs: dict[str, Any]
    datum: np.ndarray | None

    @cached_property
    def grid(self) -> Grid:
        return Grid(self.settings["points"], self.settings["bounds"])

    @cached_property
    def fingerprint(self) -> str:
        """Equal for two layouts whose members with equal labels are the same computation."""
        digest = hashlib.sha256(json.dumps(self.settings, sort_keys=True).encode())
        digest.update(self.times.astype("<f8").tobytes())
        digest.update(b"" if self.datum is None else self.datum.astype("<c16").tobytes())
        return digest.hexdigest()

    @cached_property
    def variables(self) -> dict[str, Variable]:
        series, nothing = Variable("member", ("time",)), complex(np.nan, np.nan)
        found = {
            "status": Variable("member", dtype=object, fill="pending"),
            "message": Variable("member", dtype=object, fill=""),
            "t_valid": Variable("member"),
            "cpu_time": Variable("member"),
            "mass": series,
            "energy": series,
            "kinetic_energy": series,
        }
        if any("tol" in self.definitions.get(name, {}) for name in self.axes["scheme"]):
            found["iterations"] = Variable("member")
        if self.settings["keep"] == "final":
            found["u_final"] = Variable("member", self.grid.dims, complex, nothing)
        if self.settings["keep"] == "all":
            found["u"] = Variable("member", ("time", *self.grid.dims), complex, nothing)
        if self.settings["reference"]:
            modes = ("time", *(f"k{dim}" for dim in self.grid.dims))
            found |= {
                "error_l2": series,
                "error_h1": series,
                "reference_status": Variable("reference", dtype=object, fill="pending"),
                "reference_message": Variable("reference", dtype=object, fill=""),
                "reference_error_l2": Variable("reference", ("time",)),
                "reference_error_h1": Variable("reference", ("time",)),
                "reference_kept": Variable("reference", fill=0.0, private=True),
                "reference_modes": Variable("reference", modes, complex, nothing, private=True),
            }
        return found

    @cached_property
    def sizes(self) -> dict[str, int]:
        sizes = {dim: len(labels) for dim, labels in self.axes.items()} | {"time": len(self.times)}
        sizes |= dict(zip(self.grid.dims, self.grid.points, strict=True))
        if reference := self.settings["reference"]:
            sizes |= {f"k{dim}": n for dim, n in zip(self.grid.dims, reference["points"], strict=True)}
        return sizes

    @property
    def kinds(self) -> tuple[Kind, ...]:
        return KINDS if self.settings["reference"] else KINDS[:1]

    @property
    def coords(self) -> dict[str, Any]:
        """The coordinates that public variables use."""
        return {**self.axes, "time": self.times, **(self.grid.coords if self.settings["keep"] != "none" else {})}

    def dims(self, kind: Kind) -> tuple[str, ...]:
        """The sweep's dimensions. A reference serves every scheme and τ."""
        return tuple(dim for dim in self.axes if kind == "member" or dim not in ("scheme", "tau"))

    def shape(self, kind: Kind) -> tuple[int, ...]:
        return tuple(self.sizes[dim] for dim in self.dims(kind))

    def tail(self, name: str) -> tuple[int, ...]:
        return tuple(self.sizes[dim] for dim in self.variables[name].tail)

    def row_bytes(self, name: str) -> int:
        return np.dtype(self.variables[name].dtype).itemsize * math.prod(self.tail(name))

    def bytes_each(self, kind: Kind) -> int:
        """The size of one member's or one reference's results."""
        return sum(self.row_bytes(name) for name, variable in self.variables.items() if variable.kind == kind)

    @property
    def nbytes(self) -> int:
        """The size of all results, before compression."""
        return sum(self.bytes_each(kind) * math.prod(self.shape(kind)) for kind in self.kinds)

    def blank(self, name: str, shape: tuple[int, ...]) -> np.ndarray:
        """A variable's values for pending members."""
        variable = self.variables[name]
        values = np.empty((*shape, *self.tail(name)), variable.dtype)  # type: ignore[var-annotated]
        values[...] = variable.fill
        return values

    def block(self, name: str) -> tuple[int, ...]:
        """The shape over the sweep of the pieces in which a variable is written and lazily read."""
        return fitting(self.shape(self.variables[name].kind), self.row_bytes(name))

    def blocks(self, name: str) -> Iterator[tuple[slice, ...]]:
        shape = self.shape(self.variables[name].kind)
        cuts = [[slice(i, min(i + m, n)) for i in range(0, n, m)] for n, m in zip(shape, self.block(name), strict=True)]
        return itertools.product(*cuts)

    def positions(self, dim: str, labels: np.ndarray) -> np.ndarray:
        """Where each of `labels` stands along an axis, or −1."""
        order, ordered = self._sorted_axes[dim]
        found = np.minimum(np.searchsorted(ordered, labels), len(order) - 1)
        return np.where(ordered[found] == labels, order[found], -1)

    @cached_property
    def _sorted_axes(self) -> dict[str, tuple[np.ndarray, np.ndarray]]:
        return {dim: (np.argsort(labels), np.sort(labels)) for dim, labels in self.axes.items()}


def fitting(shape: tuple[int, ...], item_bytes: int) -> tuple[int, ...]:
    """A block of about 8 MB that fills the last axes first, and divides each axis about evenly."""
    room, block = max(_BLOCK_BYTES // item_bytes, 1), []
    for n in reversed(shape):
        block.append(math.ceil(n / math.ceil(n / room)))
        room = max(room // n, 1)
    return tuple(reversed(block))
