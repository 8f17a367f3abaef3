"""The time of one step of one member, on one core, against NumPy, JAX and the transforms alone."""

import time
from collections.abc import Iterable
from functools import cache
from typing import Any

from measuring import header, pin, row

pin()  # before any library starts its threads

import numpy as np  # noqa: E402
import peers  # noqa: E402

import lrix  # noqa: E402

TAU = 2.0**-10
ENSEMBLES = {256: 32, 1024: 16, 16384: 4, (256, 256): 2, (64, 64, 64): 2}
transforms_alone = cache(peers.transforms_alone)


def cpu_seconds(run: peers.Run, steps: int) -> float:
    """Of all threads, so dask's work counts too."""
    start = time.process_time()
    run(steps)
    return time.process_time() - start


def per_step(runs: dict[Any, peers.Run]) -> dict[Any, float]:
    """The difference between a long and a short run, which leaves out what is done only once.

    The contenders take turns and each keeps its best times, so that a slow spell of the machine favours none.
    """
    few, many = 2, {}
    for name, run in runs.items():
        short, steps = min(cpu_seconds(run, few) for _ in range(2)), 4 * few
        budget = 1.0 if name == "run" else 0.1  # long beside the scatter in starting a cluster
        while (extra := cpu_seconds(run, steps) - short) < budget / 4:
            steps *= 4
        many[name] = few + max(int((steps - few) * budget / extra), 6)
    rounds = [[(cpu_seconds(run, few), cpu_seconds(run, many[name])) for name, run in runs.items()] for _ in range(4)]
    best = np.min(rounds, axis=0)
    return {name: (long - short) / (many[name] - few) for name, (short, long) in zip(runs, best, strict=True)}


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

    runs: dict[Any, peers.Run] = {"solve": alone, "run": together, "numpy": numpy}
    runs |= {("jax", n): run for n, run in jax.items()}
    runs |= {(library, n): run for n in (1, members) for library, run in transforms_alone(grid, n).items()}
    t = per_step(runs)

    def best(libraries: list[str], batches: Iterable[int]) -> float:
        return min(t[library, n] / n for library in libraries for n in batches)

    ffts, both = lrix.schemes()[scheme].ffts, ["rocket-fft", "FFTW"]
    return [
        *(t["solve"], t["numpy"], best(["jax"], [1]), ffts * best(both, [1])),
        *(t["run"] / members, t["numpy"], best(["jax"], jax), ffts * best(both, [1, members])),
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
