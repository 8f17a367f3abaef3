"""The time loop. It calls the rows of a table, holds no GIL and allocates nothing. Each thread has its own table."""

import ctypes
import time
from typing import Any, NamedTuple

import numba
import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from lrix._engine.batch import DIVERGED, FAILED, NOT_CONVERGED, OK, Batch, hashed
from lrix._engine.graph import COUNT, OWN, RANDOM, TOLERANCE
from lrix._engine.native import NUMBA_OPTIONS, by_numba, once

# A row begins with the address of a function, or with one of these orders and its arguments.
WAIT, ADD, MAXIMISE, SWAP = range(4)
# Among thread 0's signals: a flag that ends all waiting, and after it one that tells of a failed transform.
RELEASE, ALARM = 1, 2
# Rounding gives a real field an imaginary part, which nothing else in a step sees. Where the linear flow has growing
# modes it would grow without bound, so it is removed once in so many steps.
_MIRROR_EVERY = 8
_MASS, _CHANGE, _SCALE, _ITERATE = range(4, 8)  # the tests in a plan
_WORD = ir.IntType(64)
_inline = numba.njit(inline="always", **NUMBA_OPTIONS)
_hashed = _inline(hashed)


class Crew(NamedTuple):
    """What the threads of a machine share."""

    tables: np.ndarray  # [thread, buffer]: addresses
    numbers: np.ndarray  # [thread, number]
    signals: np.ndarray  # [thread, 16]: the waits that it has reached, two flags, and a clock reading
    system: np.ndarray  # the addresses of clock_gettime, sched_yield and memmove, and the clock's number


@intrinsic
def _call(_: Any, address: Any, a: Any, b: Any, c: Any) -> Any:
    """Call a C function of up to three whole numbers or pointers."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> None:
        builder.call(builder.inttoptr(args[0], ir.FunctionType(ir.VoidType(), [_WORD] * 3).as_pointer()), args[1:])

    return types.void(*[types.int64] * 4), emit


@intrinsic
def _atomic_add(_: Any, address: Any, amount: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.atomic_rmw("add", builder.inttoptr(args[0], _WORD.as_pointer()), args[1], "seq_cst")

    return types.int64(types.int64, types.int64), emit


@numba.njit(no_cpython_wrapper=True, no_cfunc_wrapper=True, **NUMBA_OPTIONS)
def _wait(signals: np.ndarray, me: int, give_way: int) -> None:
    """Until every thread has come as far."""
    base = np.int64(signals.ctypes.data)
    reached = _atomic_add(base + 128 * me, 1) + 1
    for other in range(len(signals)):
        while _atomic_add(base + 128 * other, 0) < reached and _atomic_add(base + 8 * RELEASE, 0) == 0:
            _call(give_way, 0, 0, 0)


@numba.njit(no_cpython_wrapper=True, no_cfunc_wrapper=True, **NUMBA_OPTIONS)
def _run(rows: np.ndarray, start: int, stop: int, crew: Crew, me: int) -> None:
    for i in range(start, stop):
        order, a, b = rows[i, 0], rows[i, 1], rows[i, 2]
        if order == SWAP:
            crew.tables[me, a], crew.tables[me, b] = crew.tables[me, b], crew.tables[me, a]
        elif order > SWAP:
            _call(order, np.int64(rows.ctypes.data) + i * rows.strides[0], 0, 0)
        else:
            _wait(crew.signals, me, crew.system[1])
            if order != WAIT:  # every thread joins the threads' shares of a reduction, in the same order
                total = crew.numbers[0, a]
                for other in range(1, len(crew.numbers)):
                    share = crew.numbers[other, a]
                    total = total + share if order == ADD else share if share > total or share != share else total
                _wait(crew.signals, me, crew.system[1])
                crew.numbers[me, a] = total


@_inline
def _clock(crew: Crew, me: int) -> float:
    _call(crew.system[0], crew.system[3], np.int64(crew.signals.ctypes.data) + 128 * me + 64, 0)
    return crew.signals[me, 8] + 1e-9 * crew.signals[me, 9]


def plan(ends: np.ndarray, rounds: int, tests: list[list[int]]) -> np.ndarray:
    """Where the blocks of rows end, the most rounds, where in the plan each test lies, and the tests' numbers."""
    bounds = np.cumsum([_MASS + len(tests) + 1, *map(len, tests)])
    return np.array([*ends, rounds, *bounds, *(at for test in tests for at in test)], np.int64)


@_inline
def _total(numbers: np.ndarray, plan: np.ndarray, test: int) -> float:
    total = 0.0
    for i in range(plan[test], plan[test + 1]):
        total += numbers[plan[i]]
    return total


def _advance(
    rows: np.ndarray,
    plan: np.ndarray,
    crew: Crew,
    me: int,
    batch: Batch,
    members: np.ndarray,
    last: int,
    stops: np.ndarray,
    snapshots: np.ndarray,
) -> None:
    """Take each of `members` on to step `last`, or until it is lost. The steps in `stops` are copied to `snapshots`."""
    within, after, end, most_rounds = plan[0], plan[1], plan[2], plan[3]
    table, numbers = crew.tables[me], crew.numbers[me]
    for b in members:
        n, status, rounds, saved = batch.valid[b], OK, 0, 0
        numbers[OWN] = batch.number[b]
        for level in range(batch.places.shape[1]):
            table[level] = batch.places[b, level]
        while saved < len(stops) and stops[saved] <= n:
            saved += 1
        began = _clock(crew, me)
        while n < last:
            numbers[COUNT], numbers[RANDOM] = n, _hashed(np.uint64(batch.seed[b]), np.uint64(n))
            _run(rows, 0, within, crew, me)
            for count in range(1, most_rounds + 1):
                _run(rows, within, after, crew, me)
                change, iterate = _total(numbers, plan, _CHANGE), _total(numbers, plan, _ITERATE)
                allowed = numbers[TOLERANCE] * max(_total(numbers, plan, _SCALE), iterate / 4)
                if change <= allowed < np.inf:
                    rounds += count
                    break
                if count == most_rounds or not change + allowed < np.inf:
                    status = NOT_CONVERGED
                    break
            _run(rows, after, len(rows) if (n + 1) % _MIRROR_EVERY == 0 else end, crew, me)
            if crew.signals[0, ALARM]:
                status = FAILED
            elif status == OK and not _total(numbers, plan, _MASS) <= batch.ceiling[b]:
                status = DIVERGED
            if status != OK:
                break
            n += 1
            if saved < len(stops) and n == stops[saved]:
                for i in range(me, snapshots.shape[2], len(crew.tables)):
                    _call(
                        crew.system[2], np.int64(snapshots[b, saved, i].ctypes.data), table[i], 8 * snapshots.shape[3]
                    )
                _wait(crew.signals, me, crew.system[1])
                saved += 1
        batch.seconds[b, me] += _clock(crew, me) - began
        _wait(crew.signals, me, crew.system[1])
        if me == 0:
            batch.valid[b], batch.status[b] = n, status
            batch.rounds[b] += rounds
            for level in range(batch.places.shape[1]):
                batch.places[b, level] = table[level]
        if status == FAILED:
            return


@once
def compiled() -> Any:
    ints, table, floats = types.int64[::1], types.int64[:, ::1], types.float64[:, ::1]
    crew = types.NamedTuple([table, floats, table, ints], Crew)
    batch = types.NamedTuple([table, types.float64[::1], types.float64[::1], ints, ints, ints, floats, ints], Batch)
    signature = types.void(table, ints, crew, types.int64, batch, ints, types.int64, ints, types.float64[:, :, :, ::1])
    return by_numba(numba.njit, signature, _advance, nogil=True)


@ctypes.CFUNCTYPE(None, ctypes.c_int, ctypes.POINTER(ctypes.c_int64))
def _python_clock(_: int, reading: Any) -> None:
    reading[0], reading[1] = divmod(time.thread_time_ns(), 10**9)


_python_yield = ctypes.CFUNCTYPE(None)(lambda: time.sleep(0))


@once
def system() -> np.ndarray:
    """`Crew.system`. Where the C library is not POSIX's, Python stands in for it."""
    functions: list[Any] = [_python_clock, _python_yield, ctypes.memmove]
    if clock := getattr(time, "CLOCK_THREAD_CPUTIME_ID", 0):
        functions[:2] = ctypes.CDLL(None).clock_gettime, ctypes.CDLL(None).sched_yield
    return np.array([*(ctypes.cast(function, ctypes.c_void_p).value for function in functions), clock], np.int64)
