"""A formula run by Python on ordinary arrays, with the interface of the engine's `Fields` and `Machine`."""

import time

import numpy as np

from lrix._engine import Formula
from lrix._engine.batch import DIVERGED, FAILED, Batch
from lrix._functions import describe


class PlainFields:
    def __init__(self, shape: tuple[int, ...], members: int, levels: int) -> None:
        self.values = np.zeros((levels, members, *shape), complex)
        self.places = np.zeros((members, 0), np.int64)
        self.messages = [""] * members

    def __getitem__(self, level: int) -> np.ndarray:
        return self.values[level].copy()

    def __setitem__(self, level: int, c: np.ndarray) -> None:
        self.values[level] = c

    def snapshots(self, count: int) -> np.ndarray:
        return np.zeros((self.values.shape[1], count, *self.values.shape[2:]), complex)

    def read(self, snapshots: np.ndarray) -> np.ndarray:
        return snapshots.copy()


class Interpreter:
    def __init__(self, formula: Formula, inputs: int, fields: PlainFields) -> None:
        self._formula, self._inputs, self._fields = formula, inputs, fields

    def advance(self, batch: Batch, members: np.ndarray, last: int, stops: np.ndarray, snapshots: np.ndarray) -> None:
        slots = {stop: slot for slot, stop in enumerate(stops.tolist())}
        for b in members:
            began, stored = time.thread_time(), self._fields.values[:, b]
            state, n, ceiling = list(stored[: self._inputs].copy()), int(batch.valid[b]), float(batch.ceiling[b])
            try:
                with np.errstate(all="ignore"):
                    while n < last:
                        state = list(self._formula(*state))
                        if not np.vdot(state[0], state[0]).real <= ceiling:
                            batch.status[b] = DIVERGED
                            break
                        if (n := n + 1) in slots:
                            snapshots[b, slots[n]] = state[0]
            except MemoryError:
                raise
            except Exception as error:
                batch.status[b], self._fields.messages[b] = FAILED, describe(error)
            stored[: len(state)], batch.valid[b] = state, n
            batch.seconds[b, 0] += time.thread_time() - began
