"""Two workers against one, and two threads against one, on a quiet machine and on a busy one."""

import os
import subprocess
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import partial
from statistics import median

from measuring import header, row, seconds

import lrix

SPIN = (
    "import os; os.sched_setaffinity(0, [{}]); parent = os.getppid()\nwhile os.getppid() == parent: sum(range(10**5))"
)


@contextmanager
def other_work(cores: list[int]) -> Iterator[None]:
    with ExitStack() as stack:
        for core in cores:
            process = stack.enter_context(subprocess.Popen([sys.executable, "-c", SPIN.format(core)]))
            stack.callback(process.kill)
        yield


def on_busy_cores(repeats: int = 5) -> None:
    cores = sorted(os.sched_getaffinity(0))
    u0 = lrix.initial.rough(lrix.Grid((256, 256)), 2, 0)
    solve = partial(lrix.solve, u0, "slri1", tau=1e-3, t_end=0.3)
    solve(saves=1)
    header("`slri1`, 256 × 256, 300 steps", "one thread, s", "by default, s", "ratio: median", "worst")
    for name, busy, saves in [
        ("no other work", [], 1),
        ("one core busy", cores[:1], 1),
        ("every core busy", cores, 1),
        ("every core busy, 20 saves", cores, 20),
    ]:
        with other_work(busy):
            pairs = [[seconds(partial(solve, saves=saves, threads=n)) for n in (1, None)] for _ in range(repeats)]
        ratios = [default / one for one, default in pairs]
        row(name, *(f"{x:.2f}" for x in (*map(median, zip(*pairs, strict=True)), median(ratios), max(ratios))))


if __name__ == "__main__":
    header("work", "one, s", "two, s", "speed-up")
    study = lrix.Study.from_file("paper-long-time").replace(seed=range(4), t_end=100, saves=32)
    lrix.run(study.replace(t_end=1), progress=False)
    one, two = (seconds(partial(lrix.run, study, workers=n, progress=False)) for n in (1, 2))
    row("workers: `paper-long-time` with 4 seeds, to T = 100", f"{one:.1f}", f"{two:.1f}", f"{one / two:.2f}")
    for points, steps in [((512, 512), 600), ((128, 128, 128), 60)]:
        u0 = lrix.initial.rough(lrix.Grid(points), 2, 0)
        solve = partial(lrix.solve, u0, "slri1", tau=1e-3, t_end=steps * 1e-3, saves=1)
        one, two = (seconds(partial(solve, threads=n), 2) for n in (1, 2))
        name = f"threads: `slri1`, {' × '.join(map(str, points))}, {steps} steps"
        row(name, f"{one:.1f}", f"{two:.1f}", f"{one / two:.2f}")
    print()
    on_busy_cores()
