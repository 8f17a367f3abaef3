"""Compiling a user's step, which must do what the same function does in Python."""

from pathlib import Path

import numpy as np

from lrix._base.errors import LrixError
from lrix._engine import Formula, UntraceableError
from lrix._engine.batch import Batch
from lrix._engine.machine import Fields, Machine
from lrix._solver.interpreter import users_frame

_AGREEMENT = 1e-11
_ADVICE = "Change that, or leave out compiled=True to run it in Python."


class StepFailedError(Exception):
    """The step raises in Python too, which is its member's status and no fault of compiling."""


def checked_machine(name: str, formula: Formula, inputs: int, fields: Fields, threads: int, phase: float) -> Machine:
    """A machine that has taken one step from a fixed random field, with the result that Python gives.

    `phase` is the largest τ|k|², whose rounding both steps may carry.
    """
    shape, random = fields.layout.shape, np.random.default_rng(0)
    probe = 0.4 * random.normal(size=(inputs, *shape, 2)).view(complex)[..., 0] / np.sqrt(np.prod(shape))
    try:
        expected = formula(*probe)[0]
    except Exception as error:
        raise StepFailedError from error
    try:
        machine = Machine(formula, inputs, fields.layout, threads)
    except (Exception, UntraceableError) as error:
        cause = error.__cause__ if isinstance(error.__cause__, UntraceableError) else error
        reason = cause if isinstance(cause, UntraceableError) else f"a traced field makes it raise {error!r}"
        frame = users_frame(error)
        assert frame
        place = f"{Path(frame.filename).name}, line {frame.lineno}: {frame.line or frame.name}"
        raise LrixError(f"The scheme {name} cannot be compiled: {reason}. {_ADVICE}\n  {place}") from None

    trial = Fields(shape, 1, fields.places.shape[1])
    for level, c in enumerate(probe):
        trial[level] = c[None]
    batch = Batch.new(trial.places, np.zeros(1), threads)
    machine.advance(batch, np.zeros(1, np.int64), 1, np.zeros(0, np.int64), trial.snapshots(0))
    found = trial[0][0]
    with np.errstate(all="ignore"):
        gap = np.linalg.norm(found - expected) / max(np.linalg.norm(expected), np.linalg.norm(probe[0]))
    if not gap <= _AGREEMENT + 1e-15 * phase and (np.isfinite(found).all() or np.isfinite(expected).all()):
        raise LrixError(
            f"The scheme {name} cannot be compiled: on a test field its compiled step differs from the Python one by "
            f"{gap:.1e}. A compiled step is called once, so it cannot draw random numbers, remember earlier calls, or "
            f"change one array through another. {_ADVICE}"
        )
    return machine
