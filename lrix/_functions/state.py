"""What a function holds between calls, and the sources of random numbers outside it."""

import io
import os
import pickle
import random
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from types import FrameType, ModuleType, SimpleNamespace
from typing import Any

import numpy as np

from lrix._functions.snapshot import Pickler, is_installed

_GENERATORS = (np.random.BitGenerator, np.random.RandomState, random.Random)


class State(Pickler):
    """All that a function can reach now. What cannot be pickled counts as never changing.

    Attributes:
        pickled: The whole, to be compared with another moment's. The lists in `logs` are left out.
        generators: The states of the random generators in it.
        lists: The lists in it by their id, each with its length.
        opaque: Whether it holds something whose state cannot be seen.
    """

    def __init__(self, function: Callable[..., Any], logs: frozenset[int] = frozenset()) -> None:
        super().__init__()
        self.generators: list[bytes] = []
        self.lists: dict[int, tuple[list[Any], int]] = {}
        self.opaque = False
        self._logs = logs
        self.pickled = self.dumps(function)

    def persistent_id(self, value: Any) -> str | None:
        if type(value) is list:
            self.lists[id(value)] = value, len(value)
        return "log" if id(value) in self._logs else None

    def reducer_override(self, value: Any) -> Any:
        reduced = super().reducer_override(value)
        if reduced is not NotImplemented or isinstance(value, type | ModuleType) or type(value) is type(_ignore):
            return reduced
        self.opaque |= type(value).__module__.startswith("numba.")  # compiled code has generators of its own
        try:
            reduce = self.dispatch_table.get(type(value))
            reduced = reduce(value) if reduce else value.__reduce_ex__(pickle.HIGHEST_PROTOCOL)
        except Exception:
            reduced = None
        if reduced is None or (isinstance(reduced, str) and not isinstance(value, type(len) | np.ufunc)):
            self.opaque |= reduced is None
            return str, (type(value).__name__,)
        if isinstance(value, _GENERATORS):
            self.generators.append(pickle.dumps(value))
        return reduced

    def without_logs(self) -> Any:
        """A copy of the function in which those lists take entries, and cannot be read."""
        return _LoglessUnpickler(io.BytesIO(self.pickled)).load()


def _ignore(entry: Any) -> None:
    pass


class _LoglessUnpickler(pickle.Unpickler):
    def persistent_load(self, name: Any) -> Any:
        return SimpleNamespace(append=_ignore, extend=_ignore)


def _numpys_state() -> Any:
    return np.random.get_state(legacy=False)  # noqa: NPY002


@contextmanager
def global_generators_kept() -> Iterator[None]:
    numpys, pythons = _numpys_state(), random.getstate()
    try:
        yield
    finally:
        np.random.set_state(numpys)  # noqa: NPY002
        random.setstate(pythons)


class Draws:
    """Watches whether this thread takes random numbers that it has not seeded.

    Attributes:
        certain: It has.
        possible: It has asked the system for entropy, but so does `RandomState(seed)`, which then drops it.
    """

    def __init__(self) -> None:
        self.certain = self.possible = self._pythons = False

    def __enter__(self) -> "Draws":
        self._before = pickle.dumps(_numpys_state()), random.getstate()
        self._profile = sys.getprofile()
        if self._profile is None or callable(self._profile):
            sys.setprofile(self._see)
        else:  # cProfile is at work, and could not be put back
            self.possible = True
        return self

    def __exit__(self, *raised: object) -> None:
        if sys.getprofile() == self._see:
            sys.setprofile(self._profile)
        self.certain |= pickle.dumps(_numpys_state()) != self._before[0]
        self.certain |= self._pythons and random.getstate() != self._before[1]  # dask's threads draw from it too

    def _see(self, frame: FrameType, event: str, called: Any) -> None:
        if event == "c_call":
            self._pythons |= isinstance(getattr(called, "__self__", None), random.Random)
            if called is os.urandom:
                self._entropy(frame)
        elif event == "call" and frame.f_code is random.Random.seed.__code__ and frame.f_locals["a"] is None:
            self._entropy(frame)

    def _entropy(self, frame: FrameType) -> None:
        while frame.f_back and frame.f_globals.get("__name__") in ("random", "secrets"):
            frame = frame.f_back
        names = frame.f_code.co_names
        legacy = "RandomState" in names or any(frame.f_globals.get(name) is np.random.RandomState for name in names)
        if legacy or is_installed(frame.f_code.co_filename):
            self.possible = True
        else:
            self.certain = True
