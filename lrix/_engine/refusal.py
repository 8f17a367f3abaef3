"""Refusing a step, and finding out whether one that writes into an ordinary array must be refused."""

from collections.abc import Callable
from typing import Any

import numpy as np


class UntraceableError(BaseException):
    """The step does something that the engine cannot compile. An `except Exception` in the step must not hide that."""


_READ_AGAIN = (
    "it writes the field's values into an ordinary array, with += or out=, and reads that array again under another "
    "name or in its next call: write `a = a + ...`, and return the result"
)


def _scattered(shape: tuple[int, ...]) -> np.ndarray:
    random = np.random.default_rng(0)
    return random.normal(size=shape) * 10 ** random.uniform(-3, 3, shape)


class Overwritten:
    """The ordinary arrays that a step has updated in place with traced values.

    After `a += u`, Python binds the name to the traced result, but the array itself cannot hold that. This is harmless
    only if nothing reads it again. So it is filled with poison, and the step must come out the same with every poison.
    As a context, this puts the arrays' values back.
    """

    def __init__(self) -> None:
        self._saved: list[tuple[np.ndarray, np.ndarray]] = []
        self._poison: Any = np.nan

    def __enter__(self) -> None:
        self._poison = np.nan

    def __exit__(self, *_: Any) -> None:
        while self._saved:
            array, values = self._saved.pop()
            array[...] = values

    def add(self, array: np.ndarray) -> None:
        if self._poison is None:
            raise UntraceableError(_READ_AGAIN)
        before = array.copy()
        poison = self._poison(array.shape) if callable(self._poison) else self._poison
        with np.errstate(all="ignore"):
            np.copyto(array, poison * (1 + 1j) if array.dtype.kind == "c" else poison, casting="unsafe")
        self._saved.append((array, before))

    def checked(self, outcome: Callable[[], Any]) -> Any:
        """What `outcome` traces, unless that depends on the poison."""
        with self:
            first = outcome()
            if not self._saved or self._agree(outcome, first):
                return first
        self._poison = None  # once more, to raise at the line that is to blame
        outcome()
        raise UntraceableError(_READ_AGAIN)

    def _agree(self, outcome: Callable[[], Any], first: Any) -> bool:
        for self._poison in (1e18, -1e18, 0.0, _scattered, np.nan):  # each is also left for the next call to find
            try:
                with np.errstate(all="ignore"):
                    if outcome() != first:
                        return False
            except Exception:
                return False
        return True
