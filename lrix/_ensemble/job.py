"""What a worker is asked, and what it answers."""

from dataclasses import dataclass, replace

import numpy as np

from lrix._ensemble.rows import Rows
from lrix._schemes import Scheme
from lrix._study.axes import Labels

State = dict[str, np.ndarray]  # flat, and without objects, so that `np.savez` takes it


@dataclass(frozen=True)
class Result:
    """The `rows` of a job's first `count` members, which are finished.

    Attributes:
        state: That of the next member, if it was paused on its way.
        done: The fraction of that member which is done.
    """

    rows: Rows
    count: int
    state: State | None = None
    done: float = 0.0


@dataclass(frozen=True)
class Job:
    """Members that share a scheme and τ, or the references for some data.

    Attributes:
        labels: Along every axis but scheme and τ. For references, along those that they depend on.
        reference: The coefficients [member, time, ...] to measure errors against.
        state: Where the first member was paused. One that belongs to another computation is ignored.
        earlier: The members' rows up to an earlier `t_end`, from whose `levels` they go on.
    """

    scheme: Scheme
    steps: int
    tau: float
    labels: Labels
    reference: np.ndarray | None = None
    state: State | None = None
    earlier: Rows | None = None

    @property
    def count(self) -> int:
        return len(self.labels["mu"])

    def part(self, members: slice) -> "Job":
        return replace(
            self,
            labels={name: column[members] for name, column in self.labels.items()},
            reference=None if self.reference is None else self.reference[members],
            state=None if members.start else self.state,
            earlier=self.earlier and {name: rows[members] for name, rows in self.earlier.items()},
        )

    def rest(self, result: Result) -> "Job | None":
        """The job that goes on from `result`, if any is left."""
        return replace(self.part(slice(result.count, None)), state=result.state) if result.count < self.count else None
