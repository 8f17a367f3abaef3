"""How far each member of a batch has come. Members take turns, and share nothing but the formula."""

from typing import NamedTuple

import numpy as np

OK, DIVERGED, NOT_CONVERGED, FAILED = range(4)


class Batch(NamedTuple):
    places: np.ndarray  # [member, level]: the addresses of the fields of its state
    number: np.ndarray  # its `own_number`
    ceiling: np.ndarray  # the Σ|c|² above which it has diverged
    valid: np.ndarray  # its last good step
    status: np.ndarray
    rounds: np.ndarray  # of the fixed-point iteration, summed over the steps
    seconds: np.ndarray  # [member, thread]: CPU time

    @classmethod
    def new(cls, places: np.ndarray, number: np.ndarray, threads: int) -> "Batch":
        valid, status, rounds = np.zeros((3, len(number)), np.int64)
        return cls(
            places,
            np.array(number, float),
            np.full(len(number), np.inf),
            valid,
            status,
            rounds,
            np.zeros((len(number), threads)),
        )
