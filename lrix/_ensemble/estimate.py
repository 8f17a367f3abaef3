"""What a dry run reports."""

import math
import time
from dataclasses import dataclass

import numpy as np
import scipy.fft

from lrix._ensemble.plan import Piece, seconds_per_transform
from lrix._ensemble.work import Work
from lrix._grid import Grid
from lrix._study.study import Study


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


def estimate(study: Study, work: Work, pieces: list[Piece]) -> Estimate:
    layout = work.layout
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
