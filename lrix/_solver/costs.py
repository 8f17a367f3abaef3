"""What a run will take: for planning, and for a dry run."""

import time
from collections.abc import Mapping
from typing import Any

from lrix._engine.batch import OK
from lrix._schemes import Scheme
from lrix._solver.problem import Members, Problem
from lrix._solver.stepper import Stepper

_BATCH_POINTS = 2**16


def batch_size(scheme: Scheme, points: int) -> int:
    """The most members to hand in at once. They run one by one, and share only the work that Python does for them."""
    return min(max(_BATCH_POINTS // points, 1), 1024) if scheme.compiled else 1


def fields_needed(scheme: Scheme) -> int:
    """About how many fields one member occupies while it runs, each of the size of its products."""
    if not scheme.compiled or scheme.ffts is None:
        return 24
    return 10 + scheme.ffts + 2 * scheme.ffts_per_iteration


def step_seconds(
    scheme: Scheme, problem: Problem, tau: float, members: Members, parameters: Mapping[str, Any] | None = None
) -> float:
    """The CPU time of the first member's step, measured over about 30 ms once it is compiled."""
    stepper, warm = Stepper(scheme, problem, tau, members.first(), parameters), max(scheme.levels, 2)
    stepper.advance(warm)
    before, began = stepper.cpu_time[0], time.thread_time()
    while stepper.batch.status[0] == OK and time.thread_time() - began < 0.03:
        stepper.advance(stepper.n + stepper.n // 2)
    taken = stepper.batch.valid[0] - warm
    return float((stepper.cpu_time[0] - before) / taken if taken > 0 else before / warm)
