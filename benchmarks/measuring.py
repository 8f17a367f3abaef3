"""Timing and printing for the benchmarks."""

import os
import subprocess
import sys
import time
from collections.abc import Callable
from typing import Any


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


def in_new_process(code: str) -> list[float]:
    """Run `code`, in which `peak()` is the most bytes resident so far, and return the numbers that it prints."""
    prelude = (
        "import re, time, pathlib, lrix\n"
        "def peak(): return 1024 * int(re.search(r'VmHWM:\\s*(\\d+)', open('/proc/self/status').read())[1])\n"
    )
    done = subprocess.run([sys.executable, "-c", prelude + code], check=True, stdout=subprocess.PIPE, text=True)
    return [float(word) for word in done.stdout.split()]


def header(*cells: str) -> None:
    row(*cells)
    print("|---" * len(cells) + "|")


def row(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)
