"""What a checkpoint costs: one member on one core, with many checkpoints and with none."""

import math
import tempfile
from collections.abc import Callable
from pathlib import Path

from measuring import header, row, seconds

import lrix
from lrix._archive.checkpoints import Checkpoints

INTERVAL, DEFAULT = 0.25, 60
written: list[int] = []


def write(*arguments: object, write: Callable = Checkpoints.write) -> None:
    written.append(write(*arguments).stat().st_size)


def wall_time(study: lrix.Study) -> float:
    with tempfile.TemporaryDirectory() as folder:
        return seconds(lambda: lrix.run(study, archive=Path(folder, "a.nc"), workers=1, progress=False))


if __name__ == "__main__":
    Checkpoints.write = write
    header("`slri1` on", "checkpoint's size", "time for each", f"share of {DEFAULT} s")
    for points, steps in (((1024,), 500_000), ((128, 128, 128), 24)):
        keys = {"scheme": "slri1", "alpha": 2, "grid": lrix.Grid(points), "tau": 1e-6, "saves": 1}
        wall_time(lrix.Study(**keys, t_end=2e-6))
        study = lrix.Study(**keys, t_end=steps * 1e-6)
        written.clear()
        extra = wall_time(study.replace(checkpoint=INTERVAL)) - wall_time(study.replace(checkpoint=math.inf))
        each = extra / len(written)
        size = f"{max(written) / 1e6:.2f} MB"
        row(" × ".join(map(str, points)), size, f"{each:.3f} s, from {len(written)}", f"{each / DEFAULT:.2%}")
