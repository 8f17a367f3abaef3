"""Timing and printing for the benchmarks."""

import os
import subprocess
import sys
import time
from collections.abc import Callable
from typing import Any

Clock = Callable[[int], float]  # the CPU seconds for so many steps


def pin() -> None:
    """Keep this process, and every thread that it starts from now on, on one core."""
    os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})


def seconds(work: Callable[[], Any], repeats: int = 1) -> float:
    """The best wall time."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


def per_step(clocks: dict[Any, Clock]) -> dict[Any, float]:
    """The difference between a long and a short run, which leaves out what is done only once.

    The contenders take turns and each keeps its best times, so that a slow spell of the machine favours none.
    """
    few, many = 2, {}
    for name, clock in clocks.items():
        short, steps = min(clock(few) for _ in range(2)), 3 * few
        while (extra := clock(steps) - short) < 0.004:
            steps *= 4
        many[name] = few + max(int((steps - few) * 0.02 / extra), 4)
    rounds = [{name: (clock(few), clock(many[name])) for name, clock in clocks.items()} for _ in range(5)]
    shorts, longs = ({name: min(times[name][run] for times in rounds) for name in clocks} for run in (0, 1))
    return {name: (longs[name] - shorts[name]) / (many[name] - few) for name in clocks}


def in_new_process(code: str) -> list[float]:
    """Run `code`, in which `peak()` is the most bytes resident so far, and return the numbers that it prints."""
    prelude = (
        "import re, time, pathlib, lrix\n"
        "def peak(): return 1024 * int(re.search(r'VmHWM:\\s*(\\d+)', open('/proc/self/status').read())[1])\n"
    )
    done = subprocess.run([sys.executable, "-c", prelude + code], check=True, stdout=subprocess.PIPE, text=True)
    return [float(word) for word in done.stdout.split()]


def microseconds(seconds: float) -> str:
    return f"{1e6 * seconds:.{1 if seconds < 1e-4 else 0}f}"


def header(*cells: str) -> None:
    row(*cells)
    print("|---" * len(cells) + "|")


def row(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)
