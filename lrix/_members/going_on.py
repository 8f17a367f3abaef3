"""The levels with which a run ends: how rows hold them, and how a job goes on from there to a later end.

A built-in scheme needs only its last field and the one before. A user's keeps its whole state in `restart`: each run's
levels in turn, flat, since they differ from scheme to scheme. That is infinite where no state holds all that it keeps.
"""

import math

import numpy as np

from lrix._archive.variables import PREFIX
from lrix._base.variables import NAN, Columns
from lrix._grid import spectral
from lrix._members.job import Job, Midway
from lrix._members.setup import Setup
from lrix._solver.integrate import Outcome
from lrix._solver.state import State
from lrix._study.axes import row_of

_AT_THE_END = ("u_final", "previous", "restart", "reference_levels", "reference_restart")


def keep_levels(setup: Setup, job: Job, rows: Columns, run: int, outcome: Outcome) -> None:
    """Fill whichever of the `rows` are for that. Their names have no prefix."""
    if not rows.keys() & {"previous", "levels", "restart"}:
        return
    if (state := outcome.state()) is None:
        rows["restart"][:, 0] = np.inf
        return
    levels = state.levels.swapaxes(0, 1)
    levels[outcome.status != "ok"] = NAN
    if "restart" in rows:
        start = run * job.scheme.levels * levels[0, 0].size
        rows["restart"][:, start : start + levels[0].size] = levels.reshape(job.count, -1)
    elif "previous" in rows:
        rows["previous"][:] = spectral.resize(levels[:, 1], setup.grids.field.points)
    else:
        count, points = 1 + bool(job.scheme.base), setup.grid_for("reference", {}).points
        rows["levels"][:, 2 * run : 2 * run + count] = spectral.resize(levels[:, :count], points)


def midway_at(setup: Setup, job: Job, rows: Columns, last: int) -> Midway:
    """`rows` are filled up to the saved time with the index `last`, and hold the levels there."""
    saved, states = setup.saved[job.kind], {}
    for run, steps in enumerate(job.runs(saved.base)):
        n, counters = int(saved.stops(steps)[last]), {}
        if job.kind == "member":
            u = rows["u_final"] if "u_final" in rows else rows["u"][:, last]
            stored = np.stack([spectral.to_modes(u, setup.grids.field), rows["previous"]])
            rounds = np.rint(n * np.nan_to_num(rows.get("iterations", np.zeros(job.count))))
            counters = {"seconds": rows["cpu_time"], "rounds": rounds, "messages": rows["message"]}
        else:
            stored = np.split(rows["reference_levels"].swapaxes(0, 1), 2)[run]
        stored = stored[: 1 + bool(job.scheme.base)]
        whole = rows.get(f"{PREFIX[job.kind]}restart")
        states[run] = State(n, stored if whole is None else _whole(setup, job, whole, run, stored), counters)
    so_far = {name: values for name, values in rows.items() if name not in _AT_THE_END}
    return Midway(so_far, states, saved.marks[last] / saved.base)


def _whole(setup: Setup, job: Job, flat: np.ndarray, run: int, otherwise: np.ndarray) -> np.ndarray:
    """The levels in `restart`, for the members that have them."""
    if not (known := np.isfinite(flat[:, 0])).any():
        return otherwise
    model = setup.problem_for(job.kind, row_of(job.labels, 0)).model.for_products(job.scheme.dealias)
    size = job.scheme.levels * math.prod(model.shape)
    levels = flat[:, run * size : (run + 1) * size].reshape(job.count, -1, *model.shape).swapaxes(0, 1).copy()
    levels[: len(otherwise), ~known] = model.admitted(otherwise[:, ~known])
    return levels[np.isfinite(levels.reshape(len(levels), -1)[:, 0])]  # its start may not have filled them all
