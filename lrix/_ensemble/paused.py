"""A paused member as plain arrays, and back."""

import hashlib

import numpy as np

from lrix._ensemble.batch import Batch, Pause
from lrix._ensemble.job import State
from lrix._ensemble.rows import scored
from lrix._study.axes import row_of


def _digest(*parts: object) -> np.ndarray:
    found = hashlib.sha256()
    for part in parts:
        found.update(part.tobytes() if isinstance(part, np.ndarray) else repr(part).encode())
    return np.frombuffer(found.digest(), np.uint8)


def _identity(batch: Batch) -> np.ndarray:
    job, problem = batch.job, batch.problem
    labels = sorted(row_of(job.labels, 0).items())
    shapes = sorted((name, rows.shape[1:]) for name, rows in batch.rows.items() if name != "modes")
    grids = (problem.grid, batch.setup.grids.field)
    return _digest(batch.kind, job.scheme.name, int(job.steps), labels, problem.saved, grids, batch.first, shapes)


def state_of(batch: Batch, pause: Pause) -> State:
    """All that a batch of one needs to go on: its rows so far, and the solver's state."""
    state = {"identity": _identity(batch), "reference": _digest(batch.job.reference), "run": np.array(pause.run)}
    state |= {f"solver.{name}": values for name, values in pause.solver.items()}
    return state | {
        f"row.{name}": rows.astype(str if rows.dtype == object else rows.dtype) for name, rows in batch.rows.items()
    }


def restore(batch: Batch, state: State | None) -> Pause | None:
    """Put a state's rows into a batch of one. None if the state is of no use to it."""
    if state is None or not np.array_equal(state.get("identity", ()), _identity(batch)):
        return None
    rows, solver = ({key[len(of) :]: state[key] for key in state if key.startswith(of)} for of in ("row.", "solver."))
    if "modes" not in rows and not np.array_equal(state["reference"], _digest(batch.job.reference)):
        return None  # its errors were measured against another reference
    if "modes" in rows and batch.job.reference is not None:
        rows = scored(batch.setup, batch.job.labels, rows, batch.job.reference)
    for name, values in rows.items():
        batch.rows[name][...] = values
    for name in batch.rows.keys() & solver.keys() & {"mass", "energy", "kinetic_energy"}:  # where lrix 0.2 kept them
        batch.rows[name][:, batch.first :] = solver[name]
    return Pause(int(state["run"]), solver, 0.0)
