"""Stored rows that end earlier, as the place from which a job goes on."""

import numpy as np

from lrix._base.variables import Columns
from lrix._grid import spectral
from lrix._members.job import Job, Midway
from lrix._members.setup import Setup
from lrix._schemes.scheme import levels
from lrix._solver.state import State

_AT_THE_END = ("u_final", "previous", "reference_levels")


def midway_at(setup: Setup, job: Job, rows: Columns, last: int) -> Midway:
    """`rows` are filled up to the saved time with the index `last`, and hold the levels there."""
    saved, states = setup.problem.saved, {}
    for run, steps in enumerate(job.runs(saved.base)):
        n = int(saved.stops(steps)[last])
        if job.kind == "member":
            u = rows["u_final"] if "u_final" in rows else rows["u"][:, last]
            stored = np.stack([spectral.to_modes(u, setup.grids.field), rows["previous"]])
            rounds = np.rint(n * np.nan_to_num(rows.get("iterations", np.zeros(job.count))))
            counters = {"seconds": rows["cpu_time"], "rounds": rounds}
        else:
            stored, counters = np.split(rows["reference_levels"].swapaxes(0, 1), 2)[run], {}
        states[run] = State(n, stored[: levels(job.scheme)], counters)
    so_far = {name: values for name, values in rows.items() if name not in _AT_THE_END}
    return Midway(so_far, states, saved.marks[last] / saved.base)
