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
from lrix._equations.declared import Declared
from lrix._fields.components import PARAMETER
from lrix._grid import Grid
from lrix._study.recording.definitions import REFERENCE

FORMAT = 3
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
        arrays: The equation's parameters that are fields, each over its axes and a grid. Those that the settings name
            are public, and the others are the same on further grids.
    """

    axes: dict[str, np.ndarray]
    times: np.ndarray
    written: dict[str, Any]
    definitions: dict[str, dict[str, Any]]
    attrs: dict[str, Any]
    datum: np.ndarray | None
    arrays: dict[str, xr.Variable] = field(default_factory=dict)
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
        digest = hashlib.sha256(json.dumps(formats.fingerprinted(self.written), sort_keys=True).encode())
        digest.update(self.times.astype("<f8").tobytes())
        digest.update(b"" if self.datum is None else self.datum.astype("<c16").tobytes())
        return digest.hexdigest()

    @cached_property
    def draft(self) -> "Schema":
        """That of the archive in which members wait, with their coefficients, for their reference to be final."""
        return replace(self, written=self.written | {"draft": True}, lineage=Lineage())

    def with_times(self, times: np.ndarray, base: int) -> "Schema":
        """The same with other saved times, which are multiples of 1/`base` of the last."""
        changes = {"t_end": float(times[-1]), "intervals": len(times) - 1, "base": base}
        reference = {key: value for key, value in (self.written["reference"] or {}).items() if key != "intervals"}
        return replace(self, times=times, written=self.written | changes | {"reference": reference or None})

    @cached_property
    def measured(self) -> "Schema":
        """The same, as far in time as errors are measured. References run and count their steps in this one."""
        if not (last := (self.settings["reference"] or {}).get("intervals")):
            return self
        return self.with_times(self.times[: last + 1], round(self.settings["base"] * self.times[last] / self.times[-1]))

    @cached_property
    def declared(self) -> Declared:
        return Declared.of(xr.Dataset(dict.fromkeys(self.variables, 0), attrs=self.attrs))

    @cached_property
    def variables(self) -> dict[str, Variable]:
        entries = [self.definitions.get(name, {}) for name in self.axes["scheme"]]
        iterating, state = any("tol" in entry for entry in entries), max(entry.get("state", 0) for entry in entries)
        found = variables.of_members(self.settings, iterating=iterating, state=state)
        if self.settings["reference"]:
            found |= variables.of_references(self.settings, state=self.definitions.get(REFERENCE, {}).get("state", 0))
        return found

    @property
    def errors(self) -> list[str]:
        return variables.error_names(self.settings)

    def names(self, kind: Kind) -> list[str]:
        return [name for name, variable in self.variables.items() if variable.kind == kind]

    @cached_property
    def sizes(self) -> dict[str, int]:
        sizes = {dim: len(labels) for dim, labels in self.axes.items()} | {"time": len(self.times)}
        sizes |= variables.field_dims(self.settings, self.settings["points"])
        return sizes | {dim: size for variable in self.variables.values() for dim, size in variable.tail.items()}

    @property
    def kinds(self) -> tuple[Kind, ...]:
        return KINDS if self.settings["reference"] else KINDS[:1]

    @property
    def coords(self) -> dict[str, Any]:
        """The coordinates that public variables use."""
        spatial = self.settings["keep"] != "none" or self.arrays
        components: dict[str, Any] = {}
        if names := self.settings["equation"]["components"]:
            components["component"] = np.array(names)
        elif "component" in self.axes:
            components["component"] = xr.Variable("component", self.axes["component"], PARAMETER)
        return {**self.axes, "time": self.times, **components, **(self.grid.coords if spatial else {})}

    def dims(self, kind: Kind) -> tuple[str, ...]:
        """The axes along which members differ, or references."""
        return tuple(dim for dim in self.axes if kind == "member" or dim in self.settings["reference_axes"])

    def labels(self, kind: Kind, flat: np.ndarray) -> Columns:
        """The labels at flat positions."""
        index = unravelled(flat, self.shape(kind))
        return {dim: self.axes[dim][at] for dim, at in zip(self.dims(kind), index, strict=True)}

    def find(self, kind: Kind, labels: dict[str, Any], implied: dict[str, Any] | None = None) -> np.ndarray:
        """The flat positions of columns of labels, or −1. `implied`: this schema's labels along axes that it lacks."""
        flat, found = np.zeros(1, np.int64), np.ones(1, bool)
        for dim in self.dims(kind):
            at = self.positions(dim, labels[dim])
            flat, found = flat * self.sizes[dim] + at, found & (at >= 0)
        for dim in (implied or {}).keys() & labels.keys() - self.axes.keys():
            found = found & (labels[dim] == (implied or {})[dim])
        return np.where(found, flat, -1)

    def references_of(self, members: np.ndarray) -> np.ndarray:
        """The flat position of each member's reference."""
        index = dict(zip(self.axes, np.unravel_index(members, self.shape("member")), strict=True))
        return ravelled([index[dim] for dim in self.dims("reference")], self.shape("reference"), len(members))

    def members_of(self, references: np.ndarray) -> np.ndarray:
        """The flat positions [reference, member] of the members that each reference serves."""
        own, shape = self.dims("reference"), self.shape("member")
        strides = {dim: math.prod(shape[i + 1 :]) for i, dim in enumerate(self.axes)}
        index = unravelled(references, self.shape("reference"))
        flat = sum((strides[dim] * at for dim, at in zip(own, index, strict=True)), np.zeros(len(references), np.int64))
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
        return results + sum(values.nbytes for values in self.arrays.values())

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
    found = target.find(kind, source.settings["implied"] | source.labels(kind, flat), target.settings["implied"])
    return np.broadcast_to(found, flat.shape)


def unravelled(flat: np.ndarray, shape: tuple[int, ...]) -> tuple[np.ndarray, ...]:
    """As NumPy's, also for no axes: one reference may serve a whole study."""
    return np.unravel_index(flat, shape) if shape else ()


def ravelled(index: list[np.ndarray], shape: tuple[int, ...], count: int) -> np.ndarray:
    return np.asarray(np.ravel_multi_index(index, shape)) if shape else np.zeros(count, np.int64)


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
