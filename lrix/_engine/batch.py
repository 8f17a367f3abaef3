"""How far each member of a batch has come. Members take turns, and share nothing but the formula."""

from typing import Any, NamedTuple

import numpy as np

OK, DIVERGED, NOT_CONVERGED, FAILED = range(4)


class Batch(NamedTuple):
    places: np.ndarray  # [member, level and component]: the addresses of the fields of its state
    number: np.ndarray  # its `own_number`
    ceiling: np.ndarray  # the Σ|c|² above which it has diverged
    valid: np.ndarray  # its last good step
    status: np.ndarray
    rounds: np.ndarray  # of the fixed-point iteration, summed over the steps
    seconds: np.ndarray  # [member, thread]: CPU time
    seed: np.ndarray  # of its `random_number`

    @classmethod
    def new(cls, places: np.ndarray, number: np.ndarray, threads: int) -> "Batch":
        valid, status, rounds, seed = np.zeros((4, len(number)), np.int64)
        return cls(
            places,
            np.array(number, float),
            np.full(len(number), np.inf),
            valid,
            status,
            rounds,
            np.zeros((len(number), threads)),
            seed,
        )


def hashed(seed: Any, n: Any) -> Any:
    """`uniform`, of Python's numbers or of the time loop's: MurmurHash3's finaliser (Appleby), twice."""
    bits, word_mask = 0x243F6A8885A308D3, 2**64 - 1
    for word in (seed, n):
        bits = (bits + word * 0xD1342543DE82EF95) & word_mask
        bits = ((bits ^ (bits >> 33)) * 0xFF51AFD7ED558CCD) & word_mask
        bits = ((bits ^ (bits >> 33)) * 0xC4CEB9FE1A85EC53) & word_mask
        bits ^= bits >> 33
    return (bits >> 11) * 2.0**-53


def uniform(seed: int, n: int) -> float:
    """The number in [0, 1) that a member with this seed draws after n steps."""
    return hashed(int(seed), int(n))
