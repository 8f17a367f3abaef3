"""What compiled code needs of the operating system: its C functions, two clocks, and sleep."""

import cmath
import ctypes
import sys
import time
from functools import cache

from lrix._engine.routines import Routine

WINDOWS = sys.platform == "win32"
CPU_TICK = 16_000_000 if WINDOWS else 0  # the nanoseconds by which `cpu_time` may jump
# Windows's ntdll has __chkstk, which LLVM calls in a function that needs over a page of stack.
_WINDOWS_LIBRARIES = ("ucrtbase", "kernel32", "ntdll")
_WINDOWS_NAMES = {"hypot": "_hypot"}


@cache
def _libraries() -> list[ctypes.CDLL]:
    if WINDOWS:
        return [ctypes.CDLL(name) for name in _WINDOWS_LIBRARIES]
    # Where Python itself is not linked to the mathematical library, its module `cmath` is.

    return [ctypes.CDLL(None), ctypes.CDLL(getattr(cmath, "__file__", None))]


def address_of(name: str) -> int | None:
    """Where a C function is, if the system has it."""
    name = _WINDOWS_NAMES.get(name, name) if WINDOWS else name
    for library in _libraries():
        try:
            return ctypes.cast(library[name], ctypes.c_void_p).value
        except AttributeError:
            continue
    return None


def routines(*, windows: bool = WINDOWS) -> list[Routine]:
    """`wall_time()`, this thread's `cpu_time()` and `nap(duration)`, all in nanoseconds."""
    wall, cpu, nap = Routine("wall_time", 0), Routine("cpu_time", 0), Routine("nap", 1)
    (_on_windows if windows else _on_posix)(wall, cpu, nap)
    return [wall, cpu, nap]


def _on_posix(wall: Routine, cpu: Routine, nap: Routine) -> None:
    for f, clock in ((wall, "CLOCK_MONOTONIC"), (cpu, "CLOCK_THREAD_CPUTIME_ID")):
        f.call("clock_gettime", getattr(time, clock, 0), reading := f.scratch(2))
        f.result.set(reading[0] * 10**9 + reading[1])
    nap.call("usleep", nap.arguments[0] // 1000 + 1)


def _on_windows(wall: Routine, cpu: Routine, nap: Routine) -> None:
    wall.call("QueryPerformanceCounter", count := wall.scratch(1))
    wall.call("QueryPerformanceFrequency", rate := wall.scratch(1))
    wall.result.set(count[0] // rate[0] * 10**9 + count[0] % rate[0] * 10**9 // rate[0])
    times = cpu.scratch(4)  # of its creation and exit, and in the kernel and outside, in units of 100 ns
    cpu.call("GetThreadTimes", cpu.call("GetCurrentThread"), times, times + 8, times + 16, times + 24)
    cpu.result.set((times[2] + times[3]) * 100)
    nap.call("Sleep", nap.arguments[0] // 10**6)  # below a millisecond, that only gives way to other threads
