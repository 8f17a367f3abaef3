"""What a dry run reports. Its times come from running a little of the real work on this machine."""

import math
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace

import numpy as np

from lrix._ensemble.backlog import subset
from lrix._ensemble.compute import first_member, run_job
from lrix._ensemble.plan import Piece
from lrix._ensemble.work import Work
from lrix._solver.clock import SavedTimes
from lrix._solver.stepper import step_seconds

_SAMPLE_POINTS = 2**17  # of all the fields that a trial run saves


@dataclass(frozen=True)
class Estimate:
    missing: int
    references: int
    steps: int
    times: int
    archive_bytes: int
    cpu_seconds: float
    longest_seconds: float


def estimate(work: Work, pieces: list[Piece], cores: int) -> Estimate:
    layout = work.layout
    timer = _Timer(work, min(cores, sum(len(piece.data) for piece in pieces)))
    each = [timer.seconds_each(piece) for piece in pieces]
    return Estimate(
        missing=sum(len(piece.data) for piece in pieces if piece.kind == "member"),
        references=sum(len(piece.data) for piece in pieces if piece.kind == "reference"),
        steps=round(sum(len(piece.data) * _steps(piece) for piece in pieces)),
        times=len(layout.times),
        archive_bytes=layout.nbytes,
        cpu_seconds=sum(seconds * len(piece.data) for seconds, piece in zip(each, pieces, strict=True)),
        longest_seconds=max(each, default=0),
    )


def _steps(piece: Piece, steps: float | None = None) -> float:
    """Of one member, or of both runs of one reference."""
    runs = 1 if piece.kind == "member" else 0 if piece.scheme.name == "exact" else 1.5
    return runs * (piece.steps * piece.share if steps is None else steps)


class _Timer:
    """Times each scheme's step, and on each grid all else that a member costs: its datum, invariants and errors."""

    def __init__(self, work: Work, cores: int) -> None:
        self._work, self._cores = work, cores
        self._known: dict[tuple[object, ...], float] = {}

    def seconds_each(self, piece: Piece) -> float:
        afresh = replace(piece, share=1.0)
        iterates = bool(piece.scheme.ffts_per_iteration)
        step, rest = (piece.scheme.name, piece.grid, piece.tau * iterates), (piece.kind, piece.grid)
        if step not in self._known:  # how often an implicit scheme iterates depends on τ and on the datum
            self._known[step] = self._step(afresh) if _steps(piece) else 0
        if rest not in self._known:
            self._known[rest] = self._rest(afresh, self._known[step])
        return _steps(piece) * self._known[step] + piece.share * self._known[rest]

    def _step(self, piece: Piece) -> float:
        """With every core at work, as in the run: cores share caches, and a hyperthread is less than a core."""

        def timed(i: int) -> float:
            job = self._work.job(subset(piece, [i]), False)
            problem, mu, c, parameters = first_member(piece.kind, self._work.setup, job)
            return step_seconds(piece.scheme, problem, piece.tau, mu, c, parameters or None)

        with ThreadPoolExecutor(self._cores) as pool:
            members = np.linspace(0, len(piece.data) - 1, max(self._cores, 4)).astype(int)
            return float(np.mean(list(pool.map(timed, members))))

    def _rest(self, piece: Piece, step: float) -> float:
        """From a short run, and if that has fewer saved times than the study, from a shorter one too."""
        wanted = len(self._work.layout.times) - 1
        saves = min(wanted, max(_SAMPLE_POINTS // piece.grid.size, 3))
        seconds = self._trial(piece, saves, step)
        if saves < wanted:
            seconds += max(seconds - self._trial(piece, 1, step), 0) * (wanted - saves) / (saves - 1)
        return seconds

    def _trial(self, piece: Piece, saves: int, step: float) -> float:
        """A member's seconds outside its steps, when it takes two steps for each saved time."""
        saved, setup = SavedTimes(2 * saves * piece.tau, tuple(range(saves + 1)), saves), self._work.setup
        setup = replace(setup, problem=replace(setup.problem, saved=saved))
        few = subset(piece, slice(max(_SAMPLE_POINTS // (piece.grid.size * (saves + 1)), 1)))
        job = replace(self._work.job(few, False), steps=2 * saves)
        if piece.kind == "member" and setup.reference_grid:
            job = replace(job, reference=np.ones((job.count, saves + 1, *setup.reference_grid.points), complex))
        best = math.inf
        for _ in range(2):
            start = time.thread_time()
            run_job(piece.kind, setup, job, lambda done: None)
            best = min(best, time.thread_time() - start)
        return max(best / job.count - _steps(piece, job.steps) * step, 0)
