"""Two workers against one, and two threads against one."""

from functools import partial

from measuring import header, row, seconds

import lrix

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
