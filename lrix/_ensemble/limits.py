"""What a study will take, and whether this machine has it."""

import math
import shutil
import time
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import scipy.fft
from dask.utils import format_bytes

from lrix._archive.layout import Layout
from lrix._ensemble.plan import Piece, seconds_per_transform
from lrix._errors import LrixError
from lrix._grid import Grid
from lrix._solver.stepper import fields_needed
from lrix._study.study import Study
from lrix._study.values import MAX_MEMBERS, too_many

_BOOKKEEPING_BYTES = 200  # of the client, for each member


@dataclass(frozen=True)
class Estimate:
    members: int
    missing: int
    references: int
    steps: int
    times: int
    archive_bytes: int
    cpu_seconds: float
    longest_seconds: float


def estimate(study: Study, layout: Layout, pieces: list[Piece]) -> Estimate:
    speed = _relative_time(study.grid)
    return Estimate(
        members=study.size,
        missing=sum(len(piece.data) for piece in pieces if piece.kind == "member"),
        references=sum(len(piece.data) for piece in pieces if piece.kind == "reference"),
        steps=sum(len(piece.data) * piece.steps * (3 if piece.kind == "reference" else 2) // 2 for piece in pieces),
        times=len(layout.times),
        archive_bytes=layout.nbytes,
        cpu_seconds=speed * sum(piece.seconds for piece in pieces),
        longest_seconds=speed * max((piece.seconds_each for piece in pieces), default=0),
    )


def _relative_time(grid: Grid) -> float:
    """This machine's time for a step over the plan's figure. SciPy's FFT costs about ours plus its passes."""
    probe = grid if grid.size <= 2**20 else Grid((64, 64, 64))
    fields = np.zeros((max(2**15 // probe.size, 1), *probe.points), complex)
    best = math.inf
    for _ in range(5):
        start = time.perf_counter()
        scipy.fft.fftn(fields, axes=range(1, fields.ndim), overwrite_x=True)
        best = min(best, time.perf_counter() - start)
    return best / len(fields) / seconds_per_transform(probe)


def memory_for_one(study: Study, layout: Layout) -> int:
    """The bytes that a worker needs for one task of one member."""
    needed = 16 * study.grid.size * max(map(fields_needed, study.scheme)) + 2 * layout.bytes_each("member")
    if reference := study.reference:
        needed = max(needed, 16 * reference.grid.size * fields_needed(reference.scheme))
        needed += 3 * layout.bytes_each("reference")
    return needed


def require_memory(study: Study, layout: Layout, memory: int, *, local: bool, in_memory: bool) -> None:
    """`local`: the members run on this machine. `in_memory`: there is no archive, so all results are loaded."""
    if (members := math.prod(layout.shape("member"))) > MAX_MEMBERS:
        raise too_many(f"An archive of {members:,} members")
    needs = [
        (3 * sum(map(layout.bytes_each, layout.kinds)), "One member's results", "Save fewer times or keep less."),
        (memory_for_one(study, layout) * local, "One member", "Use fewer points, or workers with more memory."),
        (_BOOKKEEPING_BYTES * members, "The list of members", "Split the study."),
        (layout.bytes_each("member") * members * in_memory, "The results", "Give an archive, or keep less."),
    ]
    for needed, what, advice in needs:
        if needed > memory:
            raise LrixError(f"{what} would need {format_bytes(needed)} of memory, of {format_bytes(memory)}. {advice}")


def require_disk(path: Path, needed: int) -> None:
    folder = next(parent for parent in path.parents if parent.exists())
    if needed > (free := shutil.disk_usage(folder).free):
        raise LrixError(
            f"The study needs {format_bytes(needed)} of disk for its parts and its archive, and {folder} has "
            f"{format_bytes(free)} free. Save fewer times, keep less, or write elsewhere."
        )
