"""The time of one step of one member, on one core, against NumPy, JAX and the transforms alone."""

from collections.abc import Callable
from functools import cache
from typing import Any

from measuring import header, pin, row, seconds

pin()  # before any library starts its threads

import numpy as np  # noqa: E402
import peers  # noqa: E402

import lrix  # noqa: E402

TAU = 2.0**-10
ENSEMBLES = {256: 32, 1024: 16, 16384: 4, (256, 256): 2, (64, 64, 64): 2}


def per_step(run: Callable[[int], Any], budget: float) -> float:
    """The difference between a long and a short run, which leaves out what is done only once."""
    few = 2
    short = seconds(lambda: run(few), 3)
    steps = 2 * few
    while (extra := seconds(lambda: run(steps)) - short) < budget / 4:  # noqa: B023
        steps *= 4
    steps = few + max(int((steps - few) * budget / extra), 6)
    return (seconds(lambda: run(steps), 3) - short) / (steps - few)


@cache
def per_transform(grid: lrix.Grid, most: int) -> float:
    """The faster library, with the best of one field or `most` fields in a call."""
    return min(per_step(run, 0.08) / n for n in {1, most} for run in peers.transforms_alone(grid, n))


def measure(scheme: str, grid: lrix.Grid, members: int) -> list[float]:
    """Seconds for lrix, NumPy, JAX and the floor: for one member, then for an ensemble. All must give one field."""
    data = [lrix.initial.rough(grid, 2, seed) for seed in range(members)]
    u0 = np.array(data)
    u1 = np.array([lrix.solve(u, scheme, tau=TAU, t_end=TAU).u[-1] for u in data])

    def alone(steps: int) -> np.ndarray:
        return lrix.solve(data[0], scheme, tau=TAU, t_end=steps * TAU, saves=1, threads=1).u.values[-1:]

    def together(steps: int) -> np.ndarray:
        keys = {"alpha": 2, "seed": range(members), "grid": grid, "saves": 1, "keep": "final"}
        study = lrix.Study(scheme=scheme, tau=TAU, t_end=steps * TAU, **keys)
        return lrix.run(study, workers=1, progress=False).u_final.values.reshape(u0.shape)

    numpy = peers.literal_numpy(scheme, grid, u0, u1, TAU)
    jax = {n: peers.jitted_jax(scheme, grid, u0[:n], u1[:n], TAU) for n in {1, min(8, members), members}}
    expected = together(12)
    for run in (alone, numpy, *jax.values()):
        found = run(12)
        np.testing.assert_allclose(found, expected[: len(found)], rtol=0, atol=1e-12)

    ffts = lrix.schemes()[scheme].ffts
    numpy_time, jax_times = per_step(numpy, 0.15), {n: per_step(run, 0.15) / n for n, run in jax.items()}
    return [
        *(per_step(alone, 0.25), numpy_time, jax_times[1], ffts * per_transform(grid, 1)),
        *(per_step(together, 0.8) / members, numpy_time, min(jax_times.values()), ffts * per_transform(grid, members)),
    ]


def denormal_slowdown() -> float:
    """A Gaussian whose tails pass through the denormal numbers, against rough data."""
    grid = lrix.Grid(1024, (-32, 32))
    data = (np.exp(-(grid.nodes[0] ** 2)), lrix.initial.rough(grid, 2, 0))
    tails, rough = (float(lrix.solve(u, grid=grid, tau=1e-4, t_end=2, saves=1).cpu_time) for u in data)
    return tails / rough


if __name__ == "__main__":
    print("Each cell: one member through `solve` / an ensemble through `run`.\n")
    header("scheme", "points", "lrix, µs", "NumPy ÷ lrix", "JAX ÷ lrix", "lrix ÷ FFTs alone")
    for scheme in ("slri1", "snrlri1", "slri2", "strang"):
        for points, members in ENSEMBLES.items():
            grid = lrix.Grid(points)
            ours, numpy, jax, floor = np.reshape(measure(scheme, grid, members), (2, 4)).T
            cells = [(1e6 * ours, ".1f" if grid.size < 2000 else ".0f"), (numpy / ours, ".1f")]
            cells += [(jax / ours, ".2f"), (ours / floor, ".2f")]
            size = f"{grid.points[0]}{['', '²', '³'][grid.ndim - 1]}"
            row(f"`{scheme}`", size, *(f"{a:{form}} / {b:{form}}" for (a, b), form in cells))
    print(f"\nA datum with denormal tails takes {denormal_slowdown():.2f} times as long as a rough one.")
