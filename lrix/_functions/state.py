"""What a function holds between calls, and the sources of random numbers outside it."""

import io
import os
import pickle
import random
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from types import FrameType, ModuleType, SimpleNamespace
from typing import Any

import numpy as np

from lrix._functions.snapshot import Pickler, is_installed

GLOBAL_GENERATORS = threading.RLock()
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


def global_states() -> tuple[bytes, Any]:
    """Those of NumPy's global generator and of Python's."""
    return pickle.dumps(np.random.get_state(legacy=False)), random.getstate()  # noqa: NPY002


@contextmanager
def global_generators_kept() -> Iterator[None]:
    with GLOBAL_GENERATORS:
        numpys, pythons = global_states()
        try:
            yield
        finally:
            np.random.set_state(pickle.loads(numpys))  # noqa: NPY002
            random.setstate(pythons)


@contextmanager
def watching(see: Callable[[FrameType, str, Any], None]) -> Iterator[None]:
    """Show every call that this thread makes to `see`, as `sys.setprofile` does, and put back any profiler."""
    before: Any = sys.getprofile()

    def both(frame: FrameType, event: str, argument: Any) -> None:
        see(frame, event, argument)
        before(frame, event, argument)

    sys.setprofile(both if callable(before) else see)
    try:
        yield
    finally:
        if hasattr(before, "enable"):  # cProfile
            before.enable()
        else:
            sys.setprofile(before if callable(before) else None)


class Draws:
    """Whether this thread takes random numbers that it has not seeded.

    Attributes:
        certain: It has.
        possible: It has asked the system for entropy, but so does `RandomState(seed)`, which then drops it.
    """

    def __init__(self) -> None:
        self.certain = self.possible = self._pythons = False

    @contextmanager
    def watched(self) -> Iterator[None]:
        before = global_states()
        with watching(self._see):
            yield
        after = global_states()
        self.certain |= after[0] != before[0]
        self.certain |= self._pythons and after[1] != before[1]  # dask's threads draw from Python's too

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
