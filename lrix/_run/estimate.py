"""What a dry run reports. Its times come from running a little of the real work on this machine."""

import math
import os
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from lrix._archive.schema import Schema
from lrix._members.compute import cohort_of, run_job
from lrix._planning.pieces import Piece
from lrix._run import checks
from lrix._run.work import job_of, setup_for
from lrix._study.design import Design
from lrix._study.study import Study, design_of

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


def dry_run(study: Study, path: Path, *, local: bool, overwrite: bool, cores: int = 1) -> Estimate:
    """Make every check that `run` makes, write nothing, and say what is left to do."""
    checks.require_room(design_of(study), path, local=local, in_memory=False, fresh=overwrite)
    target, pieces = checks.plan(study, path.with_name(os.urandom(8).hex()) if overwrite else path, local=local)
    schema = target.contents.schema
    timer = _Timer(target.design, schema, min(cores, sum(map(len, pieces))))
    each = [timer.seconds_each(piece) for piece in pieces]
    return Estimate(
        missing=sum(len(piece) for piece in pieces if piece.kind == "member"),
        references=sum(len(piece) for piece in pieces if piece.kind == "reference"),
        steps=round(sum(len(piece) * _steps(piece) for piece in pieces)),
        times=len(schema.times),
        archive_bytes=schema.nbytes,
        cpu_seconds=sum(seconds * len(piece) for seconds, piece in zip(each, pieces, strict=True)),
        longest_seconds=max(each, default=0),
    )


def _steps(piece: Piece, steps: float | None = None) -> float:
    """Of one member, or of both runs of one reference."""
    runs = 1 if piece.kind == "member" else 0 if piece.scheme.name == "exact" else 1.5
    return runs * (piece.steps * (1 - piece.done) if steps is None else steps)


class _Timer:
    """Times each scheme's step, and on each grid all else that a member costs: its datum, invariants and errors."""

    def __init__(self, design: Design, schema: Schema, cores: int) -> None:
        self._design, self._schema, self._cores = design, schema, cores
        self._known: dict[tuple[object, ...], float] = {}

    def seconds_each(self, piece: Piece) -> float:
        iterates = bool(piece.scheme.ffts_per_iteration)
        step, rest = (piece.scheme.name, piece.grid, piece.tau * iterates), (piece.kind, piece.grid)
        if step not in self._known:  # how often an implicit scheme iterates depends on τ and on the datum
            self._known[step] = self._step(piece) if _steps(piece) else 0
        if rest not in self._known:
            self._known[rest] = self._rest(piece, self._known[step])
        return _steps(piece) * self._known[step] + (1 - piece.done) * self._known[rest]

    def _step(self, piece: Piece) -> float:
        """With every core at work, as in the run: cores share caches, and a hyperthread is less than a core."""
        setup = setup_for(self._design, self._schema)

        def timed(i: int) -> float:
            return cohort_of(setup, job_of(self._schema, piece[[i]]), {}).step_seconds()

        with ThreadPoolExecutor(self._cores) as pool:
            members = np.linspace(0, len(piece) - 1, max(self._cores, 4)).astype(int)
            return float(np.mean(list(pool.map(timed, members))))

    def _rest(self, piece: Piece, step: float) -> float:
        """From a short run, and if that has fewer saved times than the study, from a shorter one too."""
        wanted = len((self._schema if piece.kind == "member" else self._schema.measured).times) - 1
        saves = min(wanted, max(_SAMPLE_POINTS // piece.grid.size, 3))
        seconds = self._trial(piece, saves, step)
        if saves < wanted:
            seconds += max(seconds - self._trial(piece, 1, step), 0) * (wanted - saves) / (saves - 1)
        return seconds

    def _trial(self, piece: Piece, saves: int, step: float) -> float:
        """A member's seconds outside its steps, when it takes two steps for each saved time."""
        schema = self._schema.with_times(2 * piece.tau * np.arange(saves + 1), saves)
        setup, few = setup_for(self._design, schema), piece[: max(_SAMPLE_POINTS // (piece.grid.size * (saves + 1)), 1)]
        job = replace(job_of(schema, few), steps=2 * saves)
        if piece.kind == "member" and "reference" in schema.kinds:
            job = replace(job, reference=np.ones((job.count, *schema.variables["reference_modes"].shape), complex))
        best = math.inf
        for _ in range(2):
            start = time.thread_time()
            run_job(setup, job)
            best = min(best, time.thread_time() - start)
        return max(best / job.count - _steps(piece, job.steps) * step, 0)
