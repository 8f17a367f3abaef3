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
            try:
                first = outcome()
                if not self._saved or all(self._with(poison, outcome) == first for poison in self._poisons()):
                    return first
            except Exception as error:
                if self._saved:
                    error.add_note(f"This may be because {_READ_AGAIN}.")
                raise
        self._with(None, outcome)  # once more, to raise at the line that is to blame
        raise UntraceableError(_READ_AGAIN)

    def _with(self, poison: Any, outcome: Callable[[], Any]) -> Any:
        self._poison = poison
        with np.errstate(all="ignore"):
            return outcome()

    def _poisons(self) -> list[Any]:
        """Comparisons swallow NaN, so numbers of all sizes follow. Each is also left for the next call to find."""
        random = np.random.default_rng(0)

        def scattered(shape: tuple[int, ...]) -> np.ndarray:
            return random.normal(size=shape) * 10 ** random.uniform(-3, 3, shape)

        draws = min(1 + 2048 // min(array.size for array, _ in self._saved), 32)
        return [1e18, -1e18, 0.0, *[scattered] * draws, np.nan]
