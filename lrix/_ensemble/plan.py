"""Cutting the missing work into tasks, longest first."""

import math
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from lrix._archive.contents import Contents, grouped
from lrix._archive.layout import Kind, Layout
from lrix._base.errors import LrixError
from lrix._ensemble.layouts import reference_steps, saved_times
from lrix._ensemble.predecessor import Predecessor
from lrix._grid import Grid
from lrix._schemes.registry import Scheme, resolve, user_function
from lrix._solver.clock import count_steps
from lrix._study.study import Study

SHARED_BY_A_PIECE = ("scheme", "tau")  # a job has one label along these axes, and a column along every other
# A task is long enough to hide dask's overhead and short enough that a crash loses little.
_TASK_SECONDS = (0.3, 5.0)
_TASKS_PER_CORE = 30
_TASK_BYTES = 2**24


@dataclass(frozen=True)
class Piece:
    """Members or references, by flat position, that share a scheme, a step and a grid.

    Attributes:
        share: The part of `steps` that is left, below 1 if they go on from an archive with an earlier end.
    """

    kind: Kind
    scheme: Scheme
    steps: int
    tau: float
    grid: Grid
    data: np.ndarray
    seconds_each: float
    bytes_each: int
    share: float = 1.0

    @property
    def goes_on(self) -> bool:
        return self.share < 1

    @property
    def seconds(self) -> float:
        return self.seconds_each * len(self.data)

    @property
    def nbytes(self) -> int:
        return self.bytes_each * len(self.data)


Task = list[Piece]


def seconds_per_transform(grid: Grid) -> float:
    """A transform and its share of the pointwise work on a typical core. Planning needs only the proportions."""
    return 0.25e-9 * grid.size * math.log2(grid.size) + 5e-8


def _seconds(scheme: Scheme, grid: Grid, steps: int, times: int) -> float:
    transform = seconds_per_transform(grid)
    if scheme.compiled:
        step = ((scheme.ffts or 0) + 3 * scheme.ffts_per_iteration) * transform * (2.2 if scheme._galerkin else 1)
    else:
        step = (40 * transform + 1e-4) * (2 if scheme.base else 1)
    return steps * step + (8 * times + 30) * transform + 5e-5


def _scheme(study: Study, layout: Layout, name: str) -> Scheme:
    """The study's scheme of this name, or a built-in one whose stored members must be computed again."""
    for scheme in study.scheme:
        if scheme.name == name:
            return scheme
    entry = dict(layout.definitions.get(name, {}))
    spelling = entry.pop("spelling", name)
    if entry in ({}, {"tol": study.tol, "max_iter": study.max_iter}):
        with suppress(LrixError):
            if not user_function(scheme := resolve(spelling)):
                return scheme
    raise LrixError(
        f"This extension must run the archive's members of {name} once more. Add that scheme to the study, as it was."
    )


def member_pieces(study: Study, layout: Layout, flat: np.ndarray) -> list[Piece]:
    dims = [dim for dim in (*SHARED_BY_A_PIECE, "resolution") if dim in layout.axes]
    index = dict(zip(layout.axes, np.unravel_index(flat, layout.shape("member")), strict=True))
    keys = np.ravel_multi_index([index[dim] for dim in dims], [layout.sizes[dim] for dim in dims])
    pieces, traffic = [], sum(map(layout.bytes_each, layout.kinds))
    for _, where in grouped(np.asarray(keys)):
        label = {dim: layout.axes[dim][index[dim][where[0]]].item() for dim in dims}
        scheme, grid = _scheme(study, layout, label["scheme"]), study._grids.member(label.get("resolution"))
        steps = count_steps(layout.terms["t_end"], label["tau"])[0]
        seconds = _seconds(scheme, grid, steps, len(layout.times))
        pieces.append(Piece("member", scheme, steps, label["tau"], grid, flat[where], seconds, traffic))
    return pieces


def reference_pieces(study: Study, layout: Layout, flat: np.ndarray, steps: np.ndarray) -> list[Piece]:
    """`steps` holds each one's number of steps."""
    reference, saved, pieces = study.reference, saved_times(layout), []
    assert reference
    for count, where in grouped(steps.astype(np.int64)):
        seconds = 1.5 * _seconds(reference.scheme, reference.grid, count, len(layout.times))
        tau, size = float(saved.at([1], count)[0]), layout.bytes_each("reference")
        pieces.append(Piece("reference", reference.scheme, count, tau, reference.grid, flat[where], seconds, size))
    return pieces


def steps_of(contents: Contents, flat: np.ndarray) -> np.ndarray:
    """The number of steps of stored references, and 0 where there is none."""
    steps = contents.layout.terms["reference"]["steps"] or contents.read_flat("reference_steps", flat)
    return np.where(contents.done("reference")[flat], steps, 0).astype(np.int64)


def first_steps(study: Study, layout: Layout) -> int:
    return layout.terms["reference"]["steps"] or reference_steps(study, saved_times(layout))


def missing_work(study: Study, contents: Contents, wanted: np.ndarray) -> list[Piece]:
    """The wanted members that have no result, after the references that they lack."""
    layout = contents.layout
    missing = np.flatnonzero(wanted & ~contents.done("member"))
    pieces = member_pieces(study, layout, missing)
    if not study.reference:
        return pieces
    data = np.unique(layout.references_of(missing))
    data = data[~contents.done("reference")[data] | (contents.read_flat("reference_kept", data) != 1)]
    steps = steps_of(contents, data)
    return reference_pieces(study, layout, data, np.where(steps, steps, first_steps(study, layout))) + pieces


def continued_work(study: Study, contents: Contents, predecessor: Predecessor) -> list[Piece]:
    """What an archive with an earlier end holds and `contents` still lacks. Without both levels, a run starts anew."""
    layout, old = contents.layout, predecessor.contents.layout
    left = {kind: np.flatnonzero(predecessor.done[kind] & ~contents.done(kind)) for kind in layout.kinds}
    pieces = member_pieces(study, layout, left["member"])
    if study.reference:
        steps = np.full(len(left["reference"]), old.terms["reference"]["steps"] or 0)
        steps = predecessor.read_flat("reference_steps", left["reference"]).astype(np.int64) if old.is_auto else steps
        steps = steps // old.terms["base"] * layout.terms["base"]
        pieces = reference_pieces(study, layout, left["reference"], steps) + pieces
    share = 1 - old.terms["t_end"] / layout.terms["t_end"]
    found = []
    for piece in pieces:
        ready = predecessor.can_go_on(piece.kind, piece.data, two_step=bool(piece.scheme.base))
        shorter = replace(piece, share=share, seconds_each=piece.seconds_each * share, bytes_each=2 * piece.bytes_each)
        found += [replace(shorter, data=piece.data[ready]), replace(piece, data=piece.data[~ready])]
    return [piece for piece in found if len(piece.data)]


def into_tasks(pieces: list[Piece], cores: int) -> list[Task]:
    """Split long pieces and bundle short ones. The last tasks shrink, so that cores end together."""
    remaining = sum(piece.seconds for piece in pieces)
    target = float(np.clip(remaining / cores / _TASKS_PER_CORE, *_TASK_SECONDS))
    tasks: list[Task] = []
    seconds, nbytes = math.inf, 0
    for piece in sorted(pieces, key=lambda piece: (piece.kind != "reference", -piece.seconds_each)):
        start = 0
        while start < len(piece.data):
            fair = min(target, max(remaining / cores, _TASK_SECONDS[0])) / piece.seconds_each
            count = max(min(int(fair), _TASK_BYTES // piece.bytes_each), 1)
            cut = replace(piece, data=piece.data[start : start + count])
            seconds, nbytes = seconds + cut.seconds, nbytes + cut.nbytes
            if seconds > target or nbytes > _TASK_BYTES or tasks[-1][0].kind != cut.kind:
                tasks.append([])
                seconds, nbytes = cut.seconds, cut.nbytes
            tasks[-1].append(cut)
            start, remaining = start + len(cut.data), remaining - cut.seconds
    return tasks


def without(piece: Piece, mask: np.ndarray) -> Piece:
    """`mask` is over all flat positions."""
    return replace(piece, data=piece.data[~mask[piece.data]])
