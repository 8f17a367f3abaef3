"""Whether a function's result depends on more than its arguments."""

import contextlib
import io
import random
import time
from collections.abc import Callable, Iterator, Mapping
from enum import Enum
from typing import Any

import numpy as np

from lrix._base.errors import LrixError
from lrix._functions.function import UserFunction
from lrix._functions.place import COORDINATES, WAVENUMBERS
from lrix._functions.state import Draws, State, global_generators_kept, global_states

Call = Callable[[UserFunction], Any]
_REPEATS = 48  # where only results can tell: a fair coin passes once in 10¹⁴ times
_FIXED = (*COORDINATES, *WAVENUMBERS, "potential")  # the arrays that stay the same from one call to the next
_PATIENCE = 2.0  # seconds, after which a slow function is not repeated further
_ROUND_OFF = 1e-12


class Hidden(Enum):
    """A hidden input. Its value completes a sentence that begins with the function's title."""

    RANDOM = "draws random numbers"
    MEMORY = "remembers its earlier calls"


RANDOM, MEMORY = Hidden.RANDOM, Hidden.MEMORY


@contextlib.contextmanager
def on_trial() -> Iterator[None]:
    """Calls that the user has not asked for print nothing, and leave the global generators as they were."""
    with global_generators_kept(), contextlib.redirect_stdout(io.StringIO()), np.errstate(all="ignore"):
        yield


def has_changed(function: UserFunction) -> bool:
    """Whether calls have left anything in a frozen function, if only in a cache. Without a pickle, they may have."""
    if function.snapshot is None or function.snapshot.pickled is None:
        return True
    return State(function.function).pickled != State(function.fresh().function).pickled


def hidden_input(function: UserFunction, call: Call, *, strict: bool = False) -> Hidden | None:
    """Why a function's result depends on more than its arguments, or None. Only copies of it are called.

    Args:
        call: Makes one call of the copy that it is given, always with the same arguments, and returns an array or a
            number. What it raises is passed on.
        strict: For code that is called just once, to be compiled. Whatever changes with every call then counts as
            memory, however late it may reach the result, unless it is a list that is never read.
    """
    function = function.frozen()
    with on_trial():
        # After this call, imports and compilers are done, and a generator that it seeds is where each call leaves it.
        expected = _result(call, function.fresh())

        def differs(copy: UserFunction) -> bool:
            return _result(call, copy) != expected

        copy = function.fresh()
        start, draws = State(copy.function), Draws()
        with draws.watched():
            varies = differs(copy)
        first = State(copy.function)
        remembers = differs(copy)
        second = State(copy.function)
        if draws.certain or first.generators != second.generators:
            return RANDOM
        if varies:
            return RANDOM if function.snapshot and function.snapshot.pickled else MEMORY
        if (draws.possible or second.opaque) and any(differs(function.fresh()) for _ in _repeats()):
            return RANDOM
        if remembers or (start.pickled != first.pickled and _recalls_fields(function, call, differs)):
            return MEMORY
        if first.pickled == second.pickled or _only_logs(copy, first, second, differs):
            return None
        return MEMORY if strict or any(differs(copy) for _ in _repeats()) else None


def require_pure(function: UserFunction, call: Call, advice: str) -> UserFunction:
    """The function, frozen and safe to call from any thread, if the array that it gives depends on its arguments alone.

    Round-off may differ from call to call, as it does after an iteration from a random start.
    """
    function = function.fresh()
    with on_trial():
        np.random.random(), random.random()  # noqa: NPY002  (away from any state that the function may set)
        before = global_states()
        first = call(function.fresh())
        function.exclusive = global_states() != before

    def rounded(copy: UserFunction) -> Any:
        values = call(copy)
        return first if np.abs(values - first).max() <= _ROUND_OFF * np.abs(first).max() else values

    if hidden := hidden_input(function, rounded):
        raise LrixError(f"{function.title} {hidden.value}, so it could give other values each time. {advice}")
    return function


def _repeats() -> Iterator[int]:
    end = time.monotonic() + _PATIENCE
    return (count for count in range(_REPEATS) if count < 2 or time.monotonic() < end)


def _result(call: Call, function: UserFunction) -> bytes:
    return np.asarray(call(function), complex).tobytes()


def _recalls_fields(function: UserFunction, call: Call, differs: Callable[[UserFunction], bool]) -> bool:
    """Whether a call with other fields changes the next result, which the same field twice may not show."""
    for factor in (0.61, 1.7):
        copy = function.fresh()
        with contextlib.suppress(Exception):
            call(_Scaled.of(copy, factor))
        if differs(copy):
            return True
    return False


class _Scaled(UserFunction):
    """A function that gets multiples of the fields that it is called with."""

    factor: float

    @classmethod
    def of(cls, function: UserFunction, factor: float) -> "_Scaled":
        made = object.__new__(cls)
        vars(made).update(vars(function), factor=factor)
        return made

    def __call__(self, supply: Mapping[str, Any], *rest: Any, **named: Any) -> Any:
        taken = {name: supply[name] for name in self.takes if name in supply}
        fields = {name: value for name, value in taken.items() if isinstance(value, np.ndarray) and name not in _FIXED}
        return super().__call__(taken | {name: self.factor * value for name, value in fields.items()}, *rest, **named)


def _only_logs(copy: UserFunction, first: State, second: State, differs: Callable[[UserFunction], bool]) -> bool:
    """Whether all that changed from one call to the next is lists that grow, and that the function does not read."""
    logs = frozenset(
        key for key, (_, size) in second.lists.items() if key in first.lists and size > first.lists[key][1]
    )
    try:
        logless = copy.with_function(State(copy.function, logs).without_logs())
        states = [None if differs(logless) else State(logless.function).pickled for _ in range(2)]
    except Exception:
        return False
    return states[0] is not None and states[0] == states[1]
