"""A formula run by Python on ordinary arrays, with the interface of the engine's `Fields` and `Machine`."""

import time

import numpy as np

from lrix._engine import Formula
from lrix._engine.batch import DIVERGED, FAILED, OK, Batch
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
        for b in members:
            began, state = time.thread_time(), self._fields.values[:, b]
            while batch.valid[b] < last and batch.status[b] == OK:
                try:
                    with np.errstate(all="ignore"):
                        new = np.array(self._formula(*state[: self._inputs]))  # a copy: it may hand a level on
                        state[: len(new)] = new
                        grown = not (state[0].real ** 2 + state[0].imag ** 2).sum() <= batch.ceiling[b]
                except MemoryError:
                    raise
                except Exception as error:
                    batch.status[b], self._fields.messages[b] = FAILED, describe(error)
                    break
                batch.status[b] = DIVERGED if grown else OK
                batch.valid[b] += not grown
                if not grown and (stop := np.searchsorted(stops, batch.valid[b])) < len(stops):
                    snapshots[b, stop] = state[0]
            batch.seconds[b, 0] += time.thread_time() - began
