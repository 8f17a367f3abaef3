"""`Schema`: an archive's axes and settings, and where each member lies in it."""

import hashlib
import itertools
import json
import math
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
import xarray as xr

from lrix._archive import variables
from lrix._archive.older import formats
from lrix._archive.variables import KINDS, Kind, Variable
from lrix._base.variables import Columns
from lrix._grid import Grid

FORMAT = 2
_BLOCK_BYTES = 2**23


@dataclass(frozen=True)
class Lineage:
    """What an archive was before, by fingerprint.

    Attributes:
        absorbed: Schemas whose results it holds unchanged, each with its labels along the axes that it lacked.
        replaced: Schemas whose results it has continued, or measured against another reference.
        saves: The values of `saves` that led to its saved times.
    """

    absorbed: dict[str, dict[str, Any]] = field(default_factory=dict)
    replaced: list[str] = field(default_factory=list)
    saves: list[int] = field(default_factory=list)


@dataclass(frozen=True, eq=False)
class Schema:
    """Everything in an archive but its results. A member or reference is known by its flat position along the axes.

    Attributes:
        axes: The labels along each axis, in the order of the dimensions.
        times: The saved times.
        written: What all results share, as JSON data, exactly as stored. `settings` reads them alike in every format.
        definitions: What the names of schemes, data and observables do not say.
        attrs: The attributes that the user sees.
        datum: The initial datum, if one serves all members.
        potentials: V over its parameters and a grid. `potential` is public, and any others lie on further grids.
    """

    axes: dict[str, np.ndarray]
    times: np.ndarray
    written: dict[str, Any]
    definitions: dict[str, dict[str, Any]]
    attrs: dict[str, Any]
    datum: np.ndarray | None
    potentials: dict[str, xr.Variable] = field(default_factory=dict)
    lineage: Lineage = field(default_factory=Lineage)

    @cached_property
    def settings(self) -> dict[str, Any]:
        return formats.todays(self.written, list(self.axes))

    @cached_property
    def grid(self) -> Grid:
        """Where kept fields lie."""
        return self.grid_of(self.settings["points"])

    def grid_of(self, points: Any) -> Grid:
        return Grid(points, self.settings["bounds"])

    @property
    def is_auto(self) -> bool:
        """Whether each reference finds its own number of steps."""
        return bool(self.settings["reference"]) and self.settings["reference"]["steps"] is None

    @cached_property
    def fingerprint(self) -> str:
        """Equal for two schemas whose members with equal labels are the same computation."""
        digest = hashlib.sha256(json.dumps(self.written, sort_keys=True).encode())
        digest.update(self.times.astype("<f8").tobytes())
        digest.update(b"" if self.datum is None else self.datum.astype("<c16").tobytes())
        return digest.hexdigest()

    @cached_property
    def draft(self) -> "Schema":
        """That of the archive in which members wait, with their coefficients, for their reference to be final."""
        return replace(self, written=self.written | {"draft": True}, lineage=Lineage())

    def with_times(self, times: np.ndarray, base: int) -> "Schema":
        """The same for a trial run, whose saved times are multiples of 1/`base` of the last."""
        changes = {"t_end": float(times[-1]), "intervals": len(times) - 1, "base": base}
        return replace(self, times=times, written=self.written | changes)

    @cached_property
    def variables(self) -> dict[str, Variable]:
        iterating = any("tol" in self.definitions.get(name, {}) for name in self.axes["scheme"])
        found = variables.of_members(self.settings, iterating=iterating)
        return found | (variables.of_references(self.settings) if self.settings["reference"] else {})

    @property
    def errors(self) -> list[str]:
        return variables.error_names(self.settings)

    def names(self, kind: Kind) -> list[str]:
        return [name for name, variable in self.variables.items() if variable.kind == kind]

    @cached_property
    def sizes(self) -> dict[str, int]:
        sizes = {dim: len(labels) for dim, labels in self.axes.items()} | {"time": len(self.times)}
        sizes |= variables.field_dims(self.settings["points"])
        return sizes | {dim: size for variable in self.variables.values() for dim, size in variable.tail.items()}

    @property
    def kinds(self) -> tuple[Kind, ...]:
        return KINDS if self.settings["reference"] else KINDS[:1]

    @property
    def coords(self) -> dict[str, Any]:
        """The coordinates that public variables use."""
        spatial = self.settings["keep"] != "none" or self.potentials
        return {**self.axes, "time": self.times, **(self.grid.coords if spatial else {})}

    def dims(self, kind: Kind) -> tuple[str, ...]:
        """The axes along which members differ, or references."""
        return tuple(dim for dim in self.axes if kind == "member" or dim in self.settings["reference_axes"])

    def labels(self, kind: Kind, flat: np.ndarray) -> Columns:
        """The labels at flat positions."""
        index = np.unravel_index(flat, self.shape(kind))
        return {dim: self.axes[dim][at] for dim, at in zip(self.dims(kind), index, strict=True)}

    def find(self, kind: Kind, labels: dict[str, Any], implied: dict[str, Any] | None = None) -> np.ndarray:
        """The flat positions of columns of labels, or −1. `implied`: this schema's labels along axes that it lacks."""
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

    def bytes_each(self, kind: Kind) -> int:
        """The size of one member's or one reference's results."""
        return sum(self.variables[name].row_bytes for name in self.names(kind))

    @property
    def nbytes(self) -> int:
        """The size of all results, before compression."""
        results = sum(self.bytes_each(kind) * self.count(kind) for kind in self.kinds)
        return results + sum(values.nbytes for values in self.potentials.values())

    def block(self, name: str) -> tuple[int, ...]:
        """The shape over the sweep of the pieces in which a variable is written and lazily read."""
        return fitting(self.shape(self.variables[name].kind), self.variables[name].row_bytes)

    def positions(self, dim: str, labels: np.ndarray) -> np.ndarray:
        """Where each of `labels` stands along an axis, or −1."""
        order, ordered = self._sorted_axes[dim]
        found = np.minimum(np.searchsorted(ordered, labels), len(order) - 1)
        return np.where(ordered[found] == labels, order[found], -1)

    def runs(self, flat: np.ndarray, names: list[str]) -> list[np.ndarray]:
        """Flat positions, cut into runs whose rows of these variables take about 8 MB."""
        size = max(_BLOCK_BYTES // sum(self.variables[name].row_bytes for name in names), 1)
        return [flat[start : start + size] for start in range(0, len(flat), size)]

    @cached_property
    def _sorted_axes(self) -> dict[str, tuple[np.ndarray, np.ndarray]]:
        return {dim: (np.argsort(labels), np.sort(labels)) for dim, labels in self.axes.items()}


def translate(source: Schema, kind: Kind, flat: np.ndarray, target: Schema) -> np.ndarray:
    """Flat positions in `source` as those of the same labels in `target`, or −1."""
    if source.axes.keys() == target.axes.keys() and all(
        np.array_equal(labels, target.axes[dim]) for dim, labels in source.axes.items()
    ):
        return flat
    return target.find(kind, source.settings["implied"] | source.labels(kind, flat), target.settings["implied"])


def cuts(shape: tuple[int, ...], item_bytes: int) -> Iterator[tuple[slice, ...]]:
    """An array's blocks of about 8 MB."""
    sizes = zip(shape, fitting(shape, item_bytes), strict=True)
    return itertools.product(*([slice(i, min(i + m, n)) for i in range(0, n, m)] for n, m in sizes))


def fitting(shape: tuple[int, ...], item_bytes: int) -> tuple[int, ...]:
    """A block of about 8 MB that fills the last axes first, and divides each axis about evenly."""
    room, block = max(_BLOCK_BYTES // item_bytes, 1), []
    for n in reversed(shape):
        block.append(math.ceil(n / math.ceil(n / room)))
        room = max(room // n, 1)
    return tuple(reversed(block))
