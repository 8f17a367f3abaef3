"""The time of one step of one member, on one core, against lrix 0.1, NumPy, JAX and FFTW's transforms alone."""

import time
from collections.abc import Callable
from functools import cache, partial
from typing import Any

from measuring import header, pin, row

pin()  # before any library starts its threads

import numpy as np  # noqa: E402
import peers  # noqa: E402

import lrix  # noqa: E402

TAU = 2.0**-10
BATCHES = {256: 32, 1024: 16, 16384: 4, (256, 256): 2, (64, 64, 64): 2}  # what JAX and FFTW may take at once
OTHER_SIZES = [100, 1000, 12000, (192, 192), (48, 48, 48)]
Clock = Callable[[int], float]  # the CPU seconds for so many steps
fftw = cache(peers.fftw)


def timed(run: peers.Run, members: int = 1) -> Clock:
    def clock(steps: int) -> float:
        start = time.process_time()
        run(steps)
        return (time.process_time() - start) / members

    return clock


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
    rounds = [[(clock(few), clock(many[name])) for name, clock in clocks.items()] for _ in range(5)]
    return {name: (b - a) / (many[name] - few) for name, (a, b) in zip(clocks, np.min(rounds, axis=0), strict=True)}


def solve(scheme: Any, u0: Any, steps: int, **options: Any) -> Any:
    return lrix.solve(u0, scheme, tau=TAU, t_end=steps * TAU, saves=1, threads=1, **options)


def ours(scheme: Any, grid: lrix.Grid, **options: Any) -> Clock:
    u0 = lrix.initial.rough(grid, 2, 0)
    return lambda steps: float(solve(scheme, u0, steps, **options).cpu_time)


def both_releases(scheme: str, grid: lrix.Grid, released: Callable[..., Any]) -> dict[Any, Clock]:
    old = partial(released, scheme, grid.points, TAU)
    assert abs(old(12)[1] - solve(scheme, lrix.initial.rough(grid, 2, 0), 12).u.values.flat[-1]) < 1e-12
    return {"lrix": ours(scheme, grid), "0.1": lambda steps: old(steps)[0]}


def against_peers(scheme: str, grid: lrix.Grid, members: int, released: Callable[..., Any]) -> list[str]:
    """All contenders must give the same field."""
    u0 = np.array([lrix.initial.rough(grid, 2, seed) for seed in range(members)])
    u1, expected = (np.array([solve(scheme, u, steps).u[-1] for u in u0]) for steps in (1, 12))
    numpy = peers.literal_numpy(scheme, grid, u0, u1, TAU)
    jax = {n: peers.jitted_jax(scheme, grid, u0[:n], u1[:n], TAU) for n in {1, min(8, members), members}}
    for run in (numpy, *jax.values()):
        found = run(12)
        np.testing.assert_allclose(found, expected[: len(found)], rtol=0, atol=1e-12)

    clocks = both_releases(scheme, grid, released) | {"numpy": timed(numpy)}
    clocks |= {("jax", n): timed(run, n) for n, run in jax.items()}
    clocks |= {("fftw", n): timed(fftw(grid, n), n) for n in (1, members)}
    t = per_step(clocks)
    step, floor = t["lrix"], lrix.schemes()[scheme].ffts * min(t["fftw", 1], t["fftw", members])
    ratios = [t["0.1"] / step, t["numpy"] / step, min(t["jax", n] for n in jax) / step]
    return [f"{1e6 * step:.{1 if step < 1e-4 else 0}f}", *(f"{ratio:.1f}" for ratio in ratios), f"{step / floor:.2f}"]


def my_strang(u: Any, tau: float, mu: float, grid: lrix.Grid) -> Any:
    half = np.exp(-0.5j * tau * grid.k2)
    u = np.fft.ifftn(half * np.fft.fftn(u))
    return np.fft.ifftn(half * np.fft.fftn(np.exp(-1j * mu * tau * abs(u) ** 2) * u))


def extras(grid: lrix.Grid) -> list[str]:
    mine = {flag: lrix.register_scheme(my_strang, compiled=flag) for flag in (True, False)}
    clocks = {name: ours(name, grid) for name in ("slri1", "strang")} | {flag: ours(mine[flag], grid) for flag in mine}
    clocks |= {(name, "V"): ours(name, grid, potential="harmonic") for name in ("slri1", "strang")}
    t = per_step(clocks)
    pairs = [(True, "strang"), (False, "strang"), (("slri1", "V"), "slri1"), (("strang", "V"), "strang")]
    return [f"{t[a] / t[b]:.2f}" for a, b in pairs]


def denormal_slowdown() -> float:
    """A Gaussian whose tails pass through the denormal numbers, against rough data."""
    grid = lrix.Grid(1024, (-32, 32))
    data = {"tails": np.exp(-(grid.nodes[0] ** 2)), "rough": lrix.initial.rough(grid, 2, 0)}
    t = per_step({name: lambda n, u=u: float(solve("slri1", u, n, grid=grid).cpu_time) for name, u in data.items()})
    return t["tails"] / t["rough"]


def size(grid: lrix.Grid) -> str:
    return f"{grid.points[0]}{['', '²', '³'][grid.ndim - 1]}"


if __name__ == "__main__":
    schemes = ("slri1", "snrlri1", "slri2", "strang")
    with peers.first_release() as released:
        header("Scheme", "Points", "lrix, µs", "lrix 0.1 ÷ lrix", "NumPy ÷ lrix", "JAX ÷ lrix", "lrix ÷ FFTW alone")
        for scheme in schemes:
            for points, members in BATCHES.items():
                row(f"`{scheme}`", size(grid := lrix.Grid(points)), *against_peers(scheme, grid, members, released))
        print("\nlrix 0.1 ÷ lrix, on other sizes:\n")
        header("Points", *(f"`{scheme}`" for scheme in schemes))
        for grid in map(lrix.Grid, OTHER_SIZES):
            times = [per_step(both_releases(scheme, grid, released)) for scheme in schemes]
            row(size(grid), *(f"{t['0.1'] / t['lrix']:.2f}" for t in times))
    print("\nTimes over that of the plain built-in scheme:\n")
    header("Points", "own Strang, compiled", "own Strang, in Python", "`slri1` with V", "`strang` with V")
    for grid in map(lrix.Grid, BATCHES):
        row(size(grid), *extras(grid))
    print(f"\nA datum with denormal tails takes {denormal_slowdown():.2f} times as long as a rough one.")
