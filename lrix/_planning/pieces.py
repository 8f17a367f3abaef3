"""The work that is left, in pieces that share a scheme, a step and a grid."""

import math
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from lrix._archive.contents import Contents, grouped
from lrix._archive.schema import Schema
from lrix._archive.variables import Kind
from lrix._base.errors import LrixError
from lrix._grid import Grid
from lrix._planning.extension import Target
from lrix._planning.predecessor import Predecessor
from lrix._planning.schemas import reference_steps, saved_times
from lrix._schemes import Scheme, resolve, users_code
from lrix._solver.clock import count_steps
from lrix._study.design import Design

SHARED_BY_A_PIECE = ("scheme", "tau")  # a job has one label along these axes, and a column along every other


@dataclass(frozen=True)
class Piece:
    """Members or references, by their `flat` positions.

    Attributes:
        seconds_each: For all steps of one.
        done: The fraction of those that a checkpoint or an earlier end has behind it.
    """

    kind: Kind
    scheme: Scheme
    steps: int
    tau: float
    grid: Grid
    flat: np.ndarray
    seconds_each: float
    bytes_each: int
    done: float = 0.0

    def __len__(self) -> int:
        return len(self.flat)

    def __getitem__(self, which: slice | np.ndarray | list[int]) -> "Piece":
        return replace(self, flat=self.flat[which])

    @property
    def goes_on(self) -> bool:
        return self.done > 0

    @property
    def seconds(self) -> float:
        return self.seconds_each * (1 - self.done) * len(self)

    @property
    def nbytes(self) -> int:
        return self.bytes_each * len(self) * (2 if self.goes_on else 1)


def work_left(target: Target) -> list[Piece]:
    """The wanted members that have no result, after the references that they lack.

    Refinements of an automatic reference are not among them, since nobody can foresee those.
    """
    design, contents, old = target.design, target.contents, target.predecessor
    schema, missing = contents.schema, np.flatnonzero(target.wanted & ~contents.done("member"))
    pieces = member_pieces(design, schema, missing)
    if design.keys.reference:
        handed_on = np.flatnonzero(old.done["reference"] & ~contents.done("reference")) if old else missing[:0]
        flat = np.union1d(schema.references_of(missing), handed_on)
        flat = flat[~contents.can_measure(flat)]
        steps = steps_of(contents, flat)
        if old and schema.is_auto:
            steps[np.isin(flat, handed_on)] = old.read_flat("reference_steps", handed_on)
        pieces = reference_pieces(design, schema, flat, np.where(steps, steps, first_steps(design, schema))) + pieces
    return [left for piece in pieces for left in _left_by(old, contents, piece) if left] if old else pieces


def _left_by(old: Predecessor, contents: Contents, piece: Piece) -> list[Piece]:
    """What a predecessor leaves of a piece. Without all its levels, a run starts anew."""
    taken = (old.done if old.relation == "measured" else old.copied)[piece.kind] & ~contents.done(piece.kind)
    piece = piece[~taken[piece.flat]]
    if old.relation != "continued":
        return [piece]
    ready = old.done[piece.kind][piece.flat]
    ready[ready] = old.has_levels(piece.kind, piece.flat[ready], two_step=bool(piece.scheme.base))
    return [replace(piece[ready], done=old.share(piece.kind)), piece[~ready]]


def member_pieces(design: Design, schema: Schema, flat: np.ndarray) -> list[Piece]:
    dims = [dim for dim in (*SHARED_BY_A_PIECE, "resolution") if dim in schema.axes]
    index = dict(zip(schema.axes, np.unravel_index(flat, schema.shape("member")), strict=True))
    keys = np.ravel_multi_index([index[dim] for dim in dims], [schema.sizes[dim] for dim in dims])
    pieces, traffic = [], sum(map(schema.bytes_each, schema.kinds))
    for _, where in grouped(np.asarray(keys)):
        label = {dim: schema.axes[dim][index[dim][where[0]]].item() for dim in dims}
        scheme, grid = _scheme(design, schema, label["scheme"]), design.grids.member(label.get("resolution"))
        steps = count_steps(schema.settings["t_end"], label["tau"])[0]
        seconds = _seconds(scheme, design.values_in(scheme, grid), steps, len(schema.times))
        pieces.append(Piece("member", scheme, steps, label["tau"], grid, flat[where], seconds, traffic))
    return pieces


def reference_pieces(design: Design, schema: Schema, flat: np.ndarray, steps: np.ndarray) -> list[Piece]:
    """`steps` holds each one's number of steps."""
    reference, saved, pieces = design.keys.reference, saved_times(schema.measured), []
    assert reference
    values = design.values_in(reference.scheme, reference.grid)
    for count, where in grouped(steps.astype(np.int64)):
        seconds = 1.5 * _seconds(reference.scheme, values, count, len(saved.marks))
        tau, size = float(saved.at([1], count)[0]), schema.bytes_each("reference")
        pieces.append(Piece("reference", reference.scheme, count, tau, reference.grid, flat[where], seconds, size))
    return pieces


def steps_of(contents: Contents, flat: np.ndarray) -> np.ndarray:
    """The number of steps of stored references, and 0 where there is none."""
    steps = contents.schema.settings["reference"]["steps"] or contents.read_flat("reference_steps", flat)
    return np.where(contents.done("reference")[flat], steps, 0).astype(np.int64)


def first_steps(design: Design, schema: Schema) -> int:
    return schema.settings["reference"]["steps"] or reference_steps(design, saved_times(schema.measured))


def _seconds(scheme: Scheme, size: int, steps: int, times: int) -> float:
    """On a typical core, from a transform with its share of the pointwise work. Only the proportions matter."""
    transform = 0.25e-9 * size * math.log2(size) + 5e-8
    if scheme.compiled:
        step = ((scheme.ffts or 0) + 3 * scheme.ffts_per_iteration) * transform
    else:
        step = (40 * transform + 1e-4) * (2 if scheme.base else 1)
    return steps * step + (8 * times + 30) * transform + 5e-5


def _scheme(design: Design, schema: Schema, name: str) -> Scheme:
    """The study's scheme of this name, or a built-in one whose stored members must be computed again."""
    for scheme in design.keys.scheme:
        if scheme.name == name:
            return scheme
    entry = dict(schema.definitions.get(name, {}))
    spelling = entry.pop("spelling", name)
    if entry in ({}, {"tol": design.keys.tol, "max_iter": design.keys.max_iter}):
        with suppress(LrixError):
            if not users_code(scheme := resolve(spelling, design.physics.equation)):
                return scheme
    raise LrixError(
        f"This extension must run the archive's members of {name} once more. Add that scheme to the study, as it was."
    )
