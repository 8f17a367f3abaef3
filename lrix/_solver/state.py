"""`State`: where a batch of members stands, and all that it takes to go on from there."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

COUNTERS = ("valid", "status", "rounds", "seconds", "messages")


@dataclass(frozen=True)
class State:
    """Members after `n` steps. It does not depend on the processor.

    Attributes:
        levels: Fourier coefficients [level, member, ...]: the solution, then the other fields that the scheme keeps.
            They may lie on any grid of the box. With the solution alone, a scheme that keeps more takes its first step.
        counters: For each member, its last good step, status, rounds of iteration, CPU seconds and message. Without
            them all members are sound, and have cost nothing yet.
    """

    n: int
    levels: np.ndarray
    counters: dict[str, np.ndarray] = field(default_factory=dict)

    def arrays(self) -> dict[str, np.ndarray]:
        """Flat and without objects, so that `np.savez` takes them."""
        return {"n": np.array(self.n), "fields": self.levels, **self.counters}

    @classmethod
    def from_arrays(cls, arrays: Mapping[str, np.ndarray]) -> "State":
        return cls(int(arrays["n"]), arrays["fields"], {name: arrays[name] for name in COUNTERS if name in arrays})
