"""Cutting the missing work into tasks, longest first."""

import math
from dataclasses import dataclass, replace

import numpy as np

from lrix._archive.contents import Contents
from lrix._archive.layout import Kind, Layout
from lrix._grid import Grid
from lrix._schemes.registry import Scheme, user_function
from lrix._solver.clock import count_steps
from lrix._solver.integrate import batch_size
from lrix._study.study import Study

# A task is long enough to hide dask's overhead and short enough that a crash loses little.
_TASK_SECONDS = (0.3, 5.0)
_TASKS_PER_CORE = 30
_TASK_BYTES = 2**24


@dataclass(frozen=True)
class Piece:
    """Some data, by flat position over (alpha, mu, seed), to run with one scheme and τ."""

    kind: Kind
    scheme: Scheme
    steps: int
    tau: float
    data: np.ndarray
    seconds_each: float
    bytes_each: int

    @property
    def seconds(self) -> float:
        return self.seconds_each * len(self.data)

    @property
    def nbytes(self) -> int:
        return self.bytes_each * len(self.data)


Task = list[Piece]


def seconds_per_transform(grid: Grid) -> float:
    """A transform and its share of the pointwise work on a typical core. Planning needs only the proportions."""
    return 0.4e-9 * grid.size * math.log2(grid.size) + 1e-7


def _seconds(scheme: Scheme, grid: Grid, steps: int, times: int) -> float:
    transforms = (scheme.ffts or 0) + 3 * scheme.ffts_per_iteration
    kernel = (scheme.base or scheme)._kernel
    step = transforms * seconds_per_transform(grid) * (2.2 if kernel and kernel.galerkin else 1)
    if user_function(scheme):
        step = (25 * seconds_per_transform(grid) + 1e-4) * (2 if scheme.base else 1)
    return steps * step + (5 * times + 20) * seconds_per_transform(grid) + 5e-5


def missing_work(study: Study, contents: Contents, wanted: np.ndarray) -> list[Piece]:
    """The references, then one piece for each scheme and τ. What has failed counts as missing."""
    layout, times = contents.layout, len(contents.layout.times)
    missing = wanted & np.isin(contents.status["member"], ["pending", "failed"])
    missing = np.moveaxis(missing, layout.dims("member").index("tau"), 1)
    missing = missing.reshape(*missing.shape[:2], -1)
    schemes = {scheme.name: scheme for scheme in study.scheme}
    pieces, traffic = [], layout.bytes_each("member")
    if reference := study.reference:
        usable = (contents.read("reference_kept") == 1) & (contents.status["reference"] != "failed")
        steps, size = layout.settings["reference"]["steps"], layout.bytes_each("reference")
        traffic += size
        if len(data := np.flatnonzero(missing.any(axis=(0, 1)) & ~usable.ravel())):
            seconds = 1.5 * _seconds(reference.scheme, reference.grid, steps, times)
            pieces.append(
                Piece("reference", reference.scheme, steps, layout.attrs["reference_tau"], data, seconds, size)
            )
    for i, j in np.argwhere(missing.any(axis=2)):
        scheme, tau = schemes[layout.axes["scheme"][i]], float(layout.axes["tau"][j])
        steps = count_steps(study.t_end, tau)[0]
        seconds = _seconds(scheme, study.grid, steps, times)
        pieces.append(Piece("member", scheme, steps, tau, np.flatnonzero(missing[i, j]), seconds, traffic))
    return pieces


def into_tasks(pieces: list[Piece], layout: Layout, cores: int) -> list[Task]:
    """Split long pieces into whole batches and bundle short ones. The last tasks shrink, so that cores end together."""
    remaining = sum(piece.seconds for piece in pieces)
    target = float(np.clip(remaining / cores / _TASKS_PER_CORE, *_TASK_SECONDS))
    tasks: list[Task] = []
    seconds, nbytes = math.inf, 0
    for piece in sorted(pieces, key=lambda piece: (piece.kind != "reference", -piece.seconds_each)):
        points = math.prod(layout.settings["reference"]["points"]) if piece.kind == "reference" else layout.grid.size
        batch = batch_size(piece.scheme, points)
        usual = max(int(target / piece.seconds_each) // batch, 1) * batch
        start = 0
        while start < len(piece.data):
            fair = max(remaining / cores, _TASK_SECONDS[0]) / piece.seconds_each
            count = max(min(usual, _TASK_BYTES // piece.bytes_each, math.ceil(fair - 1e-6)), 1)
            cut = replace(piece, data=piece.data[start : start + (count if count < 4 else count // 4 * 4)])
            seconds, nbytes = seconds + cut.seconds, nbytes + cut.nbytes
            if seconds > target or nbytes > _TASK_BYTES or tasks[-1][0].kind != cut.kind:
                tasks.append([])
                seconds, nbytes = cut.seconds, cut.nbytes
            tasks[-1].append(cut)
            start, remaining = start + len(cut.data), remaining - cut.seconds
    return tasks
