"""The shape of an archive: its axes, its variables and the settings that all its members share."""

import hashlib
import itertools
import json
import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Literal

import numpy as np
import xarray as xr

from lrix._grid import Grid

FORMAT = 2
FORMAT_1_AXES = ("scheme", "alpha", "mu", "tau", "seed")
FORMAT_1_SETTINGS = ("points", "bounds", "t_end", "intervals", "base", "power", "norm", "keep", "reference")
Kind = Literal["member", "reference"]
KINDS: tuple[Kind, ...] = ("member", "reference")
STATUS_OF: dict[Kind, str] = {"member": "status", "reference": "reference_status"}
Columns = dict[str, np.ndarray]  # with one row for each member, or for each reference
_BLOCK_BYTES = 2**23


@dataclass(frozen=True)
class Variable:
    """One value or array for each member, or for each reference."""

    kind: Kind
    tail: tuple[str, ...] = ()
    dtype: type = float  # float, complex, or object for text
    fill: Any = np.nan  # what a pending member holds
    private: bool = False  # kept only so that a study can be extended


@dataclass(frozen=True)
class Lineage:
    """What an archive was before, by fingerprint.

    Attributes:
        absorbed: Layouts whose results it holds unchanged, each with its labels along the axes that it lacked.
        replaced: Layouts whose results it has continued, or measured against another reference.
        saves: The values of `saves` that led to its saved times.
    """

    absorbed: dict[str, dict[str, Any]] = field(default_factory=dict)
    replaced: list[str] = field(default_factory=list)
    saves: list[int] = field(default_factory=list)


@dataclass(frozen=True, eq=False)
class Layout:
    """Everything in an archive but its results.

    Attributes:
        axes: The labels along each axis, in the order of the dimensions.
        times: The saved times.
        settings: What all results share, as JSON data, exactly as stored. `terms` reads them alike in every format.
        definitions: What the names of schemes, data and observables do not say.
        attrs: The attributes that the user sees.
        datum: The initial datum, if one serves all members.
        potentials: V over its parameters and a grid. `potential` is public, and any others lie on further grids.
    """

    axes: dict[str, np.ndarray]
    times: np.ndarray
    settings: dict[str, Any]
    definitions: dict[str, dict[str, Any]]
    attrs: dict[str, Any]
    datum: np.ndarray | None
    potentials: dict[str, xr.Variable] = field(default_factory=dict)
    lineage: Lineage = field(default_factory=Lineage)

    @cached_property
    def terms(self) -> dict[str, Any]:
        """The settings, with those that format 1 took for granted."""
        if "format" in self.settings:
            return self.settings
        points, norm = self.settings["points"], self.settings["norm"]
        return self.settings | {
            "format": 1,
            "reference_axes": [dim for dim in self.axes if dim not in ("scheme", "tau")],
            "implied": implied_labels(points, norm),
            "base_points": points,
            "data_points": points,
            "errors": ["h1", "l2"] if self.settings["reference"] else [],
            "low_errors": False,
            "observables": [],
            "potential": None,
        }

    @cached_property
    def grid(self) -> Grid:
        """Where kept fields lie."""
        return self.grid_of(self.terms["points"])

    def grid_of(self, points: Any) -> Grid:
        return Grid(points, self.terms["bounds"])

    @property
    def is_auto(self) -> bool:
        """Whether each reference finds its own number of steps."""
        return bool(self.terms["reference"]) and self.terms["reference"]["steps"] is None

    @cached_property
    def fingerprint(self) -> str:
        """Equal for two layouts whose members with equal labels are the same computation."""
        digest = hashlib.sha256(json.dumps(self.settings, sort_keys=True).encode())
        digest.update(self.times.astype("<f8").tobytes())
        digest.update(b"" if self.datum is None else self.datum.astype("<c16").tobytes())
        return digest.hexdigest()

    @cached_property
    def variables(self) -> dict[str, Variable]:
        terms, space, nothing = self.terms, self.grid.dims, complex(np.nan, np.nan)
        series, can_go_on = Variable("member", ("time",)), terms["format"] > 1 and terms["keep"] != "none"
        found = {
            "status": Variable("member", dtype=object, fill="pending"),
            "message": Variable("member", dtype=object, fill=""),
            "t_valid": Variable("member"),
            "cpu_time": Variable("member"),
        }
        found |= dict.fromkeys(["mass", "energy", "kinetic_energy", *terms["observables"]], series)
        if any("tol" in self.definitions.get(name, {}) for name in self.axes["scheme"]):
            found["iterations"] = Variable("member")
        if terms["keep"] == "final":
            found["u_final"] = Variable("member", space, complex, nothing)
        if terms["keep"] == "all":
            found["u"] = Variable("member", ("time", *space), complex, nothing)
        if can_go_on:
            found["previous"] = Variable("member", space, complex, nothing, private=True)
        if not terms["reference"]:
            return found
        modes = tuple(f"k{dim}" for dim in space)
        if terms.get("draft"):
            found["modes"] = Variable("member", ("time", *space), complex, nothing, private=True)
            found["reference_order"] = Variable("reference", private=True)
        else:
            found |= dict.fromkeys(self.errors, series)
            found |= {f"low_{name}": series for name in self.errors if terms["low_errors"]}
        found["reference_status"] = Variable("reference", dtype=object, fill="pending")
        found["reference_message"] = Variable("reference", dtype=object, fill="")
        found |= {f"reference_{name}": Variable("reference", ("time",)) for name in self.errors}
        if self.is_auto:
            found["reference_steps"] = Variable("reference")
        found["reference_kept"] = Variable("reference", fill=0.0, private=True)
        found["reference_modes"] = Variable("reference", ("time", *modes), complex, nothing, private=True)
        if can_go_on:
            found["reference_levels"] = Variable("reference", ("level", *modes), complex, nothing, private=True)
        return found

    @property
    def errors(self) -> list[str]:
        """The names of the errors' variables, that in L² first."""
        return [f"error_{norm}" for norm in sorted(self.terms["errors"], key=lambda norm: norm != "l2")]

    def names(self, kind: Kind) -> list[str]:
        return [name for name, variable in self.variables.items() if variable.kind == kind]

    @cached_property
    def sizes(self) -> dict[str, int]:
        sizes = {dim: len(labels) for dim, labels in self.axes.items()} | {"time": len(self.times)}
        sizes |= dict(zip(self.grid.dims, self.grid.points, strict=True))
        if reference := self.terms["reference"]:
            sizes |= {f"k{dim}": n for dim, n in zip(self.grid.dims, reference["points"], strict=True)}
        return sizes | ({"level": 4} if "reference_levels" in self.variables else {})

    @property
    def kinds(self) -> tuple[Kind, ...]:
        return KINDS if self.terms["reference"] else KINDS[:1]

    @property
    def coords(self) -> dict[str, Any]:
        """The coordinates that public variables use."""
        spatial = self.terms["keep"] != "none" or self.potentials
        return {**self.axes, "time": self.times, **(self.grid.coords if spatial else {})}

    def dims(self, kind: Kind) -> tuple[str, ...]:
        """The axes along which members differ, or references."""
        return tuple(dim for dim in self.axes if kind == "member" or dim in self.terms["reference_axes"])

    def labels(self, kind: Kind, flat: np.ndarray) -> Columns:
        """The labels at flat positions."""
        index = np.unravel_index(flat, self.shape(kind))
        return {dim: self.axes[dim][at] for dim, at in zip(self.dims(kind), index, strict=True)}

    def find(self, kind: Kind, labels: dict[str, Any], implied: dict[str, Any] | None = None) -> np.ndarray:
        """The flat positions of columns of labels, or −1. `implied`: this layout's labels along axes that it lacks."""
        flat, found = np.zeros((), np.int64), np.ones((), bool)
        for dim in self.dims(kind):
            at = self.positions(dim, labels[dim])
            flat, found = flat * self.sizes[dim] + at, found & (at >= 0)
        for dim in (implied or {}).keys() & labels.keys() - self.axes.keys():
            found = found & (labels[dim] == (implied or {})[dim])
        return np.where(found, flat, -1)

    def references_of(self, members: np.ndarray) -> np.ndarray:
        """The flat position of each member's reference."""
        index = dict(zip(self.axes, np.unravel_index(members, self.shape("member")), strict=True))
        return np.asarray(np.ravel_multi_index([index[dim] for dim in self.dims("reference")], self.shape("reference")))

    def members_of(self, references: np.ndarray) -> np.ndarray:
        """The flat positions [reference, member] of the members that each reference serves."""
        own, shape = self.dims("reference"), self.shape("member")
        strides = {dim: math.prod(shape[i + 1 :]) for i, dim in enumerate(self.axes)}
        index = np.unravel_index(references, self.shape("reference"))
        flat = np.sum([strides[dim] * at for dim, at in zip(own, index, strict=True)], axis=0)
        for dim in self.axes.keys() - own:
            flat = np.add.outer(flat, strides[dim] * np.arange(self.sizes[dim]))
        return np.sort(flat.reshape(len(references), math.prod(flat.shape[1:])))

    def shape(self, kind: Kind) -> tuple[int, ...]:
        return tuple(self.sizes[dim] for dim in self.dims(kind))

    def count(self, kind: Kind) -> int:
        return math.prod(self.shape(kind))

    def tail(self, name: str) -> tuple[int, ...]:
        return tuple(self.sizes[dim] for dim in self.variables[name].tail)

    def row_bytes(self, name: str) -> int:
        return np.dtype(self.variables[name].dtype).itemsize * math.prod(self.tail(name))

    def bytes_each(self, kind: Kind) -> int:
        """The size of one member's or one reference's results."""
        return sum(self.row_bytes(name) for name in self.names(kind))

    @property
    def nbytes(self) -> int:
        """The size of all results, before compression."""
        results = sum(self.bytes_each(kind) * self.count(kind) for kind in self.kinds)
        return results + sum(values.nbytes for values in self.potentials.values())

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

    def runs(self, kind: Kind, flat: np.ndarray, row_bytes: int | None = None) -> list[np.ndarray]:
        """Flat positions, cut into runs whose rows take about 8 MB."""
        size = max(_BLOCK_BYTES // (row_bytes or self.bytes_each(kind)), 1)
        return [flat[start : start + size] for start in range(0, len(flat), size)]

    @cached_property
    def _sorted_axes(self) -> dict[str, tuple[np.ndarray, np.ndarray]]:
        return {dim: (np.argsort(labels), np.sort(labels)) for dim, labels in self.axes.items()}


def implied_labels(points: Any, norm: Any) -> dict[str, Any]:
    """The one label that a study has along each axis that it lacks, and that an extension may add."""
    implied = {"norm": norm} if isinstance(norm, float) else {}
    return implied | ({"resolution": points[0]} if len(set(points)) == 1 else {})


def fitting(shape: tuple[int, ...], item_bytes: int) -> tuple[int, ...]:
    """A block of about 8 MB that fills the last axes first, and divides each axis about evenly."""
    room, block = max(_BLOCK_BYTES // item_bytes, 1), []
    for n in reversed(shape):
        block.append(math.ceil(n / math.ceil(n / room)))
        room = max(room // n, 1)
    return tuple(reversed(block))
