"""How often the verdicts of `lrix.analysis` hold: on a finer grid, and in a longer run.

`python benchmarks/calibration.py [FOLDER]` keeps its simulations in FOLDER, and runs only those that are missing.
"""

import itertools
import sys
import tempfile
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import xarray as xr
from measuring import header, row

import lrix
from lrix._grid import spectral
from lrix.analysis import _drift

FINER = 8
NORMS = {"h-1": -1, "l2": 0, "h0.5": 0.5, "h1": 1, "linf": None}
SCHEMES = ("lri1", "slri1", "nrlri1", "snrlri1", "lri2", "slri2", "nrlri2", "snrlri2", "ewi", "sewi", "lie", "strang")


class Cases(NamedTuple):
    alpha: tuple[float, ...]
    mu: float
    seeds: range
    t_end: float
    steps: tuple[int, ...]
    points: tuple[int, ...]
    ndim: int = 1
    schemes: tuple[str, ...] = SCHEMES
    reference: str = "snrlri2"


NEWER = ("nrlri3", "lri3", "snrlri3", "dsnrlri2", "lawson4", "etdrk4", "yoshida4", "bm4")
HELD_OUT = ("lri1", "slri1", "snrlri1", "slri2", "sewi", "strang", *NEWER)
SETS = {  # the thresholds are chosen on the tuning sets alone
    "tuning A": Cases((0.5, 1, 2, 3), 1, range(4), 1, (10, 20, 50, 100, 200, 500, 1000), (32, 64, 256, 512)),
    "tuning B": Cases((0.75, 1.25, 1.75, 2.5), -1, range(4, 8), 0.7, (11, 23, 47, 97, 197, 397, 797), (48, 96, 192)),
    "tuning 2D": Cases((1.5, 2.5), 1, range(8, 11), 0.5, (5, 11, 23, 47, 97), (16,), 2),
    "held out": Cases(
        (0.8, 1.5, 2.2, 3), 1.5, range(11, 14), 0.9, (13, 29, 61, 127, 263, 541), (64, 128, 256), 1, HELD_OUT, "nrlri3"
    ),
    "held out 2D": Cases((1.2, 2.8), -1, range(14, 16), 0.8, (4, 9, 19, 41, 83), (16,), 2, HELD_OUT, "nrlri3"),
}


def final_fields(folder: Path, name: str, points: int, scheme: str, steps: tuple[int, ...]) -> np.ndarray:
    """The solutions at the final time, over (alpha, step, seed, x, ...)."""
    cases, path = SETS[name], folder / f"{name}-{points}-{scheme}-{steps[-1]}.npy"
    if not path.exists():
        grid = lrix.Grid((points,) * cases.ndim)
        keys: dict[str, Any] = {"mu": cases.mu, "t_end": cases.t_end, "saves": 1, "threads": 1}
        fields = [
            lrix.solve(lrix.initial.rough(grid, alpha, seed), scheme, tau=cases.t_end / n, **keys).u.values[-1]
            for alpha, n, seed in itertools.product(cases.alpha, steps, cases.seeds)
        ]
        np.save(path, np.reshape(fields, (len(cases.alpha), len(steps), len(cases.seeds), *grid.points)))
    return np.load(path)


def distances(gap: np.ndarray, grid: lrix.Grid) -> Iterator[tuple[str, np.ndarray]]:
    c = spectral.to_modes(gap, grid)
    lower = np.abs(np.meshgrid(*map(np.fft.fftfreq, grid.points), indexing="ij")).max(0) < 1 / 4
    for (prefix, part), (norm, s) in itertools.product({"": c, "low_": c * lower}.items(), NORMS.items()):
        if s is None:
            yield f"{prefix}error_{norm}", np.abs(spectral.to_nodes(part, grid)).max(spectral.space_axes(grid))
        else:
            yield f"{prefix}error_{norm}", spectral.sobolev_norm(part, grid, s)


def ensemble(folder: Path, name: str, points: int) -> xr.Dataset:
    """The errors of one set of cases on one grid, as a study would store them."""
    cases = SETS[name]
    grid = lrix.Grid((points,) * cases.ndim)
    references = final_fields(folder, name, points, cases.reference, (6 * cases.steps[-1], 12 * cases.steps[-1]))
    fields = np.array([final_fields(folder, name, points, scheme, cases.steps) for scheme in cases.schemes])
    variables: dict[str, Any] = {
        key: (("scheme", "alpha", "tau", "seed"), v) for key, v in distances(fields - references[:, 1:], grid)
    }
    for key, values in distances(references[:, 0] - references[:, 1], grid):
        variables[f"reference_{key}"] = (("alpha", "seed"), values)
    coords = {"scheme": list(cases.schemes), "alpha": list(cases.alpha), "tau": cases.t_end / np.array(cases.steps)}
    return xr.Dataset(variables, coords, {"points": grid.points, "ndim": grid.ndim})


def fits(folder: Path, name: str) -> pd.DataFrame:
    """For all steps, the four largest and the four smallest: how far each order moves, and whether it is marked."""
    tables, fit = [], lrix.analysis.convergence_order
    for points in SETS[name].points:
        pair = [ensemble(folder, name, n) for n in (points, FINER * points)]
        for window, norm in itertools.product((slice(None), slice(4), slice(-4, None)), NORMS):
            coarse, fine = (ds.isel(tau=window) for ds in pair)
            found = fit(coarse, norm)
            columns = {
                "move": abs(found.order - fit(fine, norm).order),
                "marked": found.grid_limited,
                "without `low_error`": fit(coarse.drop_vars(f"low_error_{norm}"), norm).grid_limited,
                "without α": fit(coarse.drop_vars("alpha"), norm).grid_limited,
            }
            tables.append(xr.Dataset(columns).to_dataframe())
    return pd.concat(tables)


def grid_artefacts(folder: Path) -> None:
    header("cases", "the order moves by", "orders", "marked", "without `low_error`", "without α")
    for name in SETS:
        table = fits(folder, name)
        for label, rows in {"over 0.2": table[table.move > 0.2], "under 0.05": table[table.move < 0.05]}.items():
            row(name, label, len(rows), *(f"{share:.1%}" for share in rows.drop(columns="move").mean()))


class LongRuns(NamedTuple):
    schemes: tuple[str, ...]
    mu: tuple[float, ...]
    seeds: range
    alpha: float
    points: int
    tau: float
    t_end: float


LONG_RUNS = {
    "tuning": LongRuns(
        ("lri1", "lri2", "nrlri2", "slri1", "slri2", "sewi", "strang"), (0.25, 1, -1, 4), range(4), 2, 32, 0.02, 1000
    ),
    "held out": LongRuns(
        ("nrlri1", "lri2", "slri1", "snrlri1", "snrlri2", "lie"), (-0.5, 1.5, -1.5), range(4, 10), 2.5, 64, 0.004, 400
    ),
}
ARCHIVES = ("paper-long-time", "paper-quintic", "divergence", "step-resonance")
CUTS = (1, 3, 10, 20, 40, 80, 160, 320)
EARLY = 10  # the cuts up to this time come from a run of their own, which saves more often


def invariants(folder: Path, name: str, t_end: float, saves: int) -> xr.Dataset:
    runs, path = LONG_RUNS[name], folder / f"long-{name}-{t_end}.npy"
    names, cells = ["mass", "energy", "kinetic_energy"], (runs.schemes, runs.mu, runs.seeds)
    if not path.exists():
        data = {seed: lrix.initial.rough(lrix.Grid(runs.points), runs.alpha, seed) for seed in runs.seeds}
        results = (
            lrix.solve(data[seed], scheme, mu=mu, tau=runs.tau, t_end=t_end, saves=saves)
            for scheme, mu, seed in itertools.product(*cells)
        )
        np.save(path, [ds[names].to_dataarray().values for ds in results])
    values = np.load(path).reshape(*map(len, cells), len(names), -1)
    dims = ("scheme", "mu", "seed", "time")
    coords = dict(zip(dims, (*map(list, cells), np.linspace(0, t_end, saves + 1)), strict=True))
    return xr.Dataset({key: (dims, values[..., i, :]) for i, key in enumerate(names)}, coords | {"tau": runs.tau})


def trends(whole: xr.Dataset, early: xr.Dataset) -> pd.DataFrame:
    """The trend of each cell of a long run, beside that of the run cut short: with and without the rule on length."""
    tables = []
    for quantity, cut in itertools.product(("mass", "energy"), CUTS):
        short = (early if cut <= EARLY else whole).sel(time=slice(0, cut))
        if short.sizes["time"] > 1 and 2 * cut <= whole.time[-1]:
            runs = {"whole": whole, "now": short, "no rule": short.drop_vars("kinetic_energy")}
            found = {key: _drift.drift_summary(ds, quantity).trend.values.ravel() for key, ds in runs.items()}
            tables.append(pd.DataFrame(found))
    return pd.concat(tables)


def long_runs(folder: Path) -> dict[str, pd.DataFrame]:
    tables = {
        name: trends(invariants(folder, name, runs.t_end, 2000), invariants(folder, name, EARLY, 500))
        for name, runs in LONG_RUNS.items()
    }
    archives = [xr.load_dataset(Path(__file__).parents[1] / f"catalogs/archives/{name}.nc") for name in ARCHIVES]
    return tables | {"bundled archives": pd.concat(trends(ds, ds) for ds in archives)}


def flips(tables: dict[str, pd.DataFrame]) -> None:
    header("runs", "rule on length", "verdicts", "confirmed", "reversed", "bounded, but a seed diverges later")
    for (name, table), column in itertools.product(tables.items(), ("now", "no rule")):
        judged = table[table[column].isin(["bounded", "growing"])]
        flipped = judged.whole.isin(["bounded", "growing"]) & (judged.whole != judged[column])
        confirmed = judged.whole.replace({"diverged": "growing", "some diverged": "growing"}) == judged[column]
        lost = (judged[column] == "bounded") & judged.whole.str.contains("diverged")
        counts = (f"{cases.sum()} ({cases.mean():.1%})" for cases in (confirmed, flipped, lost))
        row(name, "on" if column == "now" else "off", len(judged), *counts)


if __name__ == "__main__":
    warnings.simplefilter("ignore", lrix.LrixWarning)  # of the members that diverge
    with tempfile.TemporaryDirectory() as scratch:
        cache = Path(sys.argv[1] if sys.argv[1:] else scratch)
        cache.mkdir(parents=True, exist_ok=True)
        grid_artefacts(cache)
        print()
        flips(long_runs(cache))
