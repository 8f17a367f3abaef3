"""The time of one step of one member, on one core. Name tables to print fewer: `python benchmarks/steps.py sizes`."""

import sys
import time
from collections.abc import Callable
from functools import cache, partial
from typing import Any

from measuring import Clock, header, microseconds, per_step, pin, row

pin()  # before any library starts its threads

import numpy as np  # noqa: E402
import peers  # noqa: E402

import lrix  # noqa: E402
from lrix._engine.batch import OK, Batch  # noqa: E402
from lrix._engine.machine import Fields, Machine  # noqa: E402
from lrix._equations.evaluation.model import Model  # noqa: E402
from lrix._schemes.stepping import Stepping  # noqa: E402

TAU = 2.0**-10
BATCHES = {256: 32, 1024: 16, 16384: 4, (256, 256): 2, (64, 64, 64): 2}  # what JAX and FFTW may take at once
OTHER_SIZES = [100, 1000, 1001, 12000, (192, 192), (48, 48, 48)]
SMOOTH_SIZES = [96, 240, 384, 768, 1280, 1536, 2000, 3888, (96, 64), (192, 192), (48, 48, 48)]
SCHEMES = ("slri1", "snrlri1", "slri2", "strang")
LAST_RELEASE = "bf6c4d3"
fftw = cache(peers.fftw)


def timed(run: peers.Run, members: int = 1) -> Clock:
    def clock(steps: int) -> float:
        start = time.process_time()
        run(steps)
        return (time.process_time() - start) / members

    return clock


def solve(scheme: Any, u0: Any, steps: int, **options: Any) -> Any:
    return lrix.solve(u0, scheme, tau=TAU, t_end=steps * TAU, saves=1, threads=1, **options)


def ours(scheme: Any, grid: lrix.Grid, **options: Any) -> Clock:
    u0 = lrix.initial.rough(grid, 2, 0)
    return lambda steps: float(solve(scheme, u0, steps, **options).cpu_time)


def compiled(scheme: str, equation: lrix.Equation, grid: lrix.Grid, u0: Any, dealias: float = 1) -> Clock:
    """The `cpu_time` of `solve`, without the checks of a user's equation that would precede each of the many runs."""
    model, found = Model(equation, grid, {}, dealias).for_products(), lrix.schemes(equation=equation)[scheme]
    c = model.admitted(np.fft.fftn(u0, axes=range(-grid.ndim, 0), norm="forward")[None])
    fields = Fields(model.grid.points, 1, found.levels, form=model.form)
    for level in range(found.levels):
        fields[level] = c
    machine = Machine(Stepping(found, model, TAU).formula(), found.levels, fields.layout, form=model.form)

    def clock(steps: int) -> float:
        batch = Batch.new(fields.places, np.ones(1), 1)
        machine.advance(batch, np.zeros(1, np.int64), steps, np.zeros(0, np.int64), fields.snapshots(0))
        assert batch.status[0] == OK
        return batch.seconds.sum()

    return clock


def with_release(scheme: str, grid: lrix.Grid, released: Callable[..., Any]) -> dict[Any, Clock]:
    old = partial(released, scheme, grid.points, TAU)
    assert abs(old(12)[1] - solve(scheme, lrix.initial.rough(grid, 2, 0), 12).u.values.flat[-1]) < 1e-12
    return {"lrix": ours(scheme, grid), "release": lambda steps: old(steps)[0]}


def against_peers(scheme: str, grid: lrix.Grid, members: int) -> list[str]:
    """All contenders must give the same field."""
    u0 = np.array([lrix.initial.rough(grid, 2, seed) for seed in range(members)])
    u1, expected = (np.array([solve(scheme, u, steps).u[-1] for u in u0]) for steps in (1, 12))
    numpy = peers.literal_numpy(scheme, grid, u0, u1, TAU)
    jax = {n: peers.jitted_jax(scheme, grid, u0[:n], u1[:n], TAU) for n in {1, min(8, members), members}}
    for run in (numpy, *jax.values()):
        found = run(12)
        np.testing.assert_allclose(found, expected[: len(found)], rtol=0, atol=1e-12)

    clocks = {"lrix": ours(scheme, grid), "numpy": timed(numpy)}
    clocks |= {("jax", n): timed(run, n) for n, run in jax.items()}
    clocks |= {("fftw", n): timed(fftw(grid, n), n) for n in (1, members)}
    t = per_step(clocks)
    step, floor = t["lrix"], lrix.schemes()[scheme].ffts * min(t["fftw", 1], t["fftw", members])
    ratios = [t["numpy"] / step, min(t["jax", n] for n in jax) / step]
    return [microseconds(step), *(f"{ratio:.1f}" for ratio in ratios), f"{step / floor:.2f}"]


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
    if len(set(grid.points)) > 1:
        return " × ".join(map(str, grid.points))
    return f"{grid.points[0]}{['', '²', '³'][grid.ndim - 1]}"


def kuramoto_sivashinsky(real: bool) -> lrix.Equation:
    """In 2D it is the one of exponax, with each term summed over the axes."""
    return lrix.Equation(
        "ks",
        linear=lambda grid: sum(k**2 - k**4 for k in grid.wavenumbers),
        nonlinear=lambda u, grid: -sum(lrix.derivative(u**2, grid, axis=axis) for axis in range(grid.ndim)) / 2,
        real=real,
    )


def ks_grid(points: Any, finer: float = 1) -> lrix.Grid:
    """Its box grows with the points, so that all sizes resolve the solution alike."""
    points = np.atleast_1d(points)
    return lrix.Grid((finer * points).astype(int).tolist(), (0, np.pi * points[0] / 16))


def ks_datum(grid: lrix.Grid, member: int = 0) -> np.ndarray:
    return sum(np.cos(x / 4 + member) * (1 + np.sin(x / 2)) for x in grid.nodes)


def ks_clock(grid: lrix.Grid, real: bool, dealias: float = 1) -> Clock:
    return compiled("etdrk4", kuramoto_sivashinsky(real), grid, ks_datum(grid), dealias)


def ks_against_peers(points: Any, members: int, dealias: float) -> list[str]:
    """The peers dealias by dropping modes, so they get the grid on which lrix takes its products."""
    grid, fine = ks_grid(points), ks_grid(points, dealias)
    u0 = np.array([ks_datum(fine, member) for member in range(members)])
    runs = {("exponax", n): peers.exponax_ks(fine, u0[:n], TAU, dealias > 1) for n in {1, members}}
    runs["rkstiff", 1] = peers.rkstiff_ks(fine, u0, TAU, dealias > 1)

    options = {"equation": kuramoto_sivashinsky(True), "grid": grid, "dealias": dealias}
    expected = solve("etdrk4", ks_datum(grid), 12, **options).u.values[-1]
    ours_at, theirs_at = ((slice(None, None, n if dealias > 1 else 1),) * grid.ndim for n in (2, 3))  # shared nodes
    for run in runs.values():
        np.testing.assert_allclose(run(12)[0][theirs_at], expected[ours_at], rtol=0, atol=1e-11)

    clocks = {key: timed(run, key[1]) for key, run in runs.items()}
    t = per_step({"lrix": ks_clock(grid, True, dealias=dealias), **clocks})
    others = t["exponax", 1], min(t["exponax", 1], t["exponax", members]), t["rkstiff", 1]
    return [microseconds(t["lrix"]), *(f"{other / t['lrix']:.1f}" for other in others)]


def mixture(coupling: float | None, dispersion: float = 1) -> lrix.Equation:
    """Two Schrödinger equations that see each other's density, or without a coupling just one."""
    if coupling is None:
        return lrix.Equation(
            "alone",
            linear=lambda k2: -1j * dispersion * k2,
            nonlinear=lambda u: -1j * abs(u) ** 2 * u,
            flow=lambda u, tau: np.exp(-1j * tau * abs(u) ** 2) * u,
        )

    def potentials(a: Any, b: Any) -> Any:
        own = abs(a) ** 2, abs(b) ** 2
        return zip((own[0] + coupling * own[1], own[1] + coupling * own[0]) if coupling else own, (a, b), strict=True)

    return lrix.Equation(
        "mixture",
        components=("a", "b"),
        linear=lambda k2: (-1j * k2, -0.5j * k2),
        nonlinear=lambda a, b: tuple(-1j * v * u for v, u in potentials(a, b)),
        flow=lambda a, b, tau: tuple(np.exp(-1j * tau * v) * u for v, u in potentials(a, b)),
    )


def system_against_parts(scheme: str, grid: lrix.Grid) -> list[str]:
    """Each component alone has its own symbol and datum, and the whole cache to itself."""
    a, b = (lrix.initial.rough(grid, 2, seed) for seed in range(2))
    runs = {"a": (mixture(None), a), "b": (mixture(None, 0.5), b)}
    runs |= {"apart": (mixture(0), [a, b]), "coupled": (mixture(0.5), [a, b])}
    t = per_step({name: compiled(scheme, equation, grid, u0) for name, (equation, u0) in runs.items()})
    return [f"{t[name] / (t['a'] + t['b']):.2f}" for name in ("apart", "coupled")]


def print_peers() -> None:
    header("Scheme", "Points", "lrix, µs", "NumPy ÷ lrix", "JAX ÷ lrix", "lrix ÷ FFTW alone")
    for scheme in SCHEMES:
        for points, members in BATCHES.items():
            row(f"`{scheme}`", size(grid := lrix.Grid(points)), *against_peers(scheme, grid, members))


def print_release() -> None:
    header("lrix ÷ lrix 0.2", *(f"`{scheme}`" for scheme in SCHEMES))
    with peers.release(LAST_RELEASE) as released:
        for grid in map(lrix.Grid, [*BATCHES, *OTHER_SIZES]):
            times = [per_step(with_release(scheme, grid, released)) for scheme in SCHEMES]
            row(size(grid), *(f"{t['lrix'] / t['release']:.2f}" for t in times))


def print_ks() -> None:
    header("Kuramoto–Sivashinsky", "Dealiasing", "lrix, µs", "exponax ÷ lrix", "in its best batch", "rkstiff ÷ lrix")
    for points in (256, 1024, 16384, (256, 256)):
        for dealias, name in ((1, "none"), (1.5, "3/2")):
            row(size(ks_grid(points)), name, *ks_against_peers(points, BATCHES[points], dealias))


def print_real() -> None:
    header("Kuramoto–Sivashinsky", "real ÷ complex")
    for grid in map(ks_grid, [256, 1024, 1536, 4096, 16384, (64, 64), (192, 192), (256, 256)]):
        t = per_step({real: ks_clock(grid, real) for real in (True, False)})
        row(size(grid), f"{t[True] / t[False]:.2f}")


def print_sizes() -> None:
    header("A point ÷ one at the next power of two", "`slri1`", "`strang`")
    for grid in map(lrix.Grid, SMOOTH_SIZES):
        power = lrix.Grid([1 << (n - 1).bit_length() for n in grid.points])
        nls, data = lrix.equations()["nls"], {x: lrix.initial.rough(x, 2, 0) for x in (grid, power)}
        times = [per_step({x: compiled(name, nls, x, u0) for x, u0 in data.items()}) for name in ("slri1", "strang")]
        row(size(grid), *(f"{t[grid] / grid.size / (t[power] / power.size):.2f}" for t in times))


def print_systems() -> None:
    header("A system ÷ its two components alone", "Points", "uncoupled", "coupled")
    for scheme in ("strang", "etdrk4"):
        for grid in map(lrix.Grid, [256, 1024, 16384, (256, 256)]):
            row(f"`{scheme}`", size(grid), *system_against_parts(scheme, grid))


def print_extras() -> None:
    header("÷ the plain scheme", "own Strang, compiled", "own Strang, in Python", "`slri1` with V", "`strang` with V")
    for grid in map(lrix.Grid, BATCHES):
        row(size(grid), *extras(grid))
    print(f"\nA datum with denormal tails takes {denormal_slowdown():.2f} times as long as a rough one.")


TABLES = {
    "ks": print_ks,
    "real": print_real,
    "sizes": print_sizes,
    "systems": print_systems,
    "release": print_release,
    "peers": print_peers,
    "extras": print_extras,
}

if __name__ == "__main__":
    if unknown := [name for name in sys.argv[1:] if name not in TABLES]:
        sys.exit(f"There is no table {unknown[0]}. Choose from: {', '.join(TABLES)}.")
    for name in sys.argv[1:] or TABLES:
        TABLES[name]()
        print()
