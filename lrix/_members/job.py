"""What a worker is asked, and what it answers."""

from dataclasses import dataclass, replace

import numpy as np

from lrix._archive.variables import PREFIX, Kind
from lrix._base.variables import Columns
from lrix._schemes import Scheme
from lrix._solver.state import State

_MESSAGE_LENGTH = 500


@dataclass(frozen=True)
class Midway:
    """Members on their way: at a checkpoint, or at the end of a shorter study.

    Attributes:
        rows: What they have recorded so far.
        states: Where each of their runs stands. Runs before the first of these are over.
        done: The fraction of all their steps.
    """

    rows: Columns
    states: dict[int, State]
    done: float

    def __getitem__(self, members: slice) -> "Midway":
        states = {
            run: State(state.n, state.levels[:, members], rows_of(state.counters, members))
            for run, state in self.states.items()
        }
        return Midway(rows_of(self.rows, members), states, self.done)


@dataclass(frozen=True)
class Job:
    """Members that share a scheme and τ, or the references for some data.

    Attributes:
        labels: Along every axis but scheme and τ. For references, along those that they depend on.
        reference: The coefficients [member, time, ...] to measure errors against. Without them, members return their
            own as `modes`, to be measured later.
        start: Where they go on from, if not from their data.
    """

    kind: Kind
    scheme: Scheme
    steps: int
    tau: float
    count: int
    labels: Columns
    reference: np.ndarray | None = None
    start: Midway | None = None

    def __getitem__(self, members: slice) -> "Job":
        return replace(
            self,
            count=len(range(self.count)[members]),
            labels=rows_of(self.labels, members),
            reference=None if self.reference is None else self.reference[members],
            start=self.start and self.start[members],
        )

    def runs(self, base: int) -> list[int]:
        """The steps of each run, as multiples of `base`. A reference runs again at about twice the step.

        The distance between the two is its estimated error. That is not divided by 2^order − 1, since the order on
        rough data is not known beforehand. Where no coarser run will fit, the second is finer.
        """
        second = self.steps // (2 * base) * base or 2 * self.steps
        return [self.steps] if self.kind == "member" else [self.steps, second]


@dataclass(frozen=True)
class Result:
    """The `rows` of a job's first `count` members, which are finished, and the next one if it has `paused`."""

    rows: Columns
    count: int
    paused: Midway | None = None


def rows_of(columns: Columns, which: slice | np.ndarray) -> Columns:
    return {name: values[which] for name, values in columns.items()}


def shortened(message: str) -> str:
    return message[:_MESSAGE_LENGTH]


def failure(kind: Kind, message: str) -> Columns:
    """The row of one that has failed."""
    row = {"status": "failed", "message": shortened(message)}
    return {PREFIX[kind] + name: np.array([text], object) for name, text in row.items()}
