"""The CPU time in which each scheme reaches an error, and the lead of the best over the best classical one.

The bundled archives give the steps that each seed needs, which are the same on any machine. The time of a step is
measured here, on one core, with the schemes taking turns.
"""

from functools import partial
from pathlib import Path

from measuring import Clock, header, microseconds, per_step, pin, row

pin()  # before any library starts its threads

import numpy as np  # noqa: E402
import pandas as pd  # noqa: E402
import xarray as xr  # noqa: E402

import lrix  # noqa: E402

ARCHIVES = Path(__file__).parents[1] / "catalogs" / "archives"
TAU = 2.0**-10
CLASSICAL = ("lie", "strang", "yoshida4", "bm4", "sewi", "lawson4", "etdrk4")
ERRORS = {1: (1e-3, 1e-4, 1e-5), 2: (1e-4, 1e-5, 1e-6, 1e-8), 3: (1e-5, 1e-6, 1e-8)}  # for each α
CASES = [(alpha, error) for alpha, errors in ERRORS.items() for error in errors]
TARGETS = {(1, 1e-5): 5, (2, 1e-6): 2, (2, 1e-8): 2}
POTENTIALS = {"smooth": (1e-5, 1e-8), "h1": (1e-5, 1e-7), "well": (1e-3, 1e-5), "delta": (1e-4,)}


def archive(name: str) -> xr.Dataset:
    return lrix.open_archive(ARCHIVES / f"{name}.nc").squeeze().load()


def step_times(ds: xr.Dataset, potential: str | None = None) -> xr.DataArray:
    u0, schemes = lrix.initial.rough(lrix.Grid(int(ds.points)), 2, 0), ds.scheme.values.tolist()

    def clock(scheme: str) -> Clock:
        solve = partial(lrix.solve, u0, scheme, mu=1, potential=potential, tau=TAU, saves=1, threads=1)
        return lambda steps: float(solve(t_end=steps * TAU).cpu_time)

    times = per_step({scheme: clock(scheme) for scheme in schemes})
    return xr.DataArray([times[scheme] for scheme in schemes], {"scheme": schemes})


def retimed(ds: xr.Dataset, step: xr.DataArray) -> xr.Dataset:
    return ds.assign(cpu_time=(step * ds.t_end / ds.tau).broadcast_like(ds.cpu_time))


def costs(ds: xr.Dataset, error: float) -> pd.Series:
    return lrix.analysis.cost_to_reach(ds, error).cpu_time.to_series()


def milliseconds(seconds: float) -> str:
    return "–" if np.isnan(seconds) else f"{float(f'{1000 * seconds:.2g}'):g}"


def print_costs(step: xr.DataArray, columns: dict[str, pd.Series]) -> None:
    header("scheme", "step, µs", *(f"{name}, ms" for name in columns))
    for scheme, seconds in step.to_series().items():
        row(f"`{scheme}`", microseconds(seconds), *(milliseconds(column[scheme]) for column in columns.values()))
    print()


def print_leads(ds: xr.Dataset) -> None:
    header("α", "error", "best low-regularity", "best classical", "times as fast", "target")
    for alpha, error in CASES:
        cost = costs(ds.sel(alpha=alpha), error)
        pair = [cost.drop(list(CLASSICAL)).idxmin(), cost[list(CLASSICAL)].idxmin()]
        found = lrix.analysis.best(ds.sel(alpha=alpha, scheme=pair), "cost", error=error)
        behind = found.sel(scheme=cost[pair].idxmax())
        ratios = np.array([behind.ratio, behind.ratio_low, behind.ratio_high])
        lead, low, high = ratios if behind.scheme == pair[1] else 1 / ratios[[0, 2, 1]]
        target = TARGETS.get((alpha, error))
        verdict = f"{target}: {'met' if lead >= target else 'missed'}" if target else ""
        row(alpha, f"{error:.0e}", *(f"`{name}`" for name in pair), f"{lead:.2f} [{low:.2f}, {high:.2f}]", verdict)
    print()


def print_rough_data() -> None:
    ds = archive("work-precision")
    step = step_times(ds)
    ds = retimed(ds, step)
    print_costs(step, {f"α = {alpha}: {error:.0e}": costs(ds.sel(alpha=alpha), error) for alpha, error in CASES})
    print_leads(ds)


def print_potentials() -> None:
    step = step_times(archive("potential-smooth"), "lattice")  # a step costs the same in any fixed, real V
    runs = {name: retimed(archive(f"potential-{name}"), step) for name in POTENTIALS}
    cases = [(name, error) for name, errors in POTENTIALS.items() for error in errors]
    print_costs(step, {f"{name}: {error:.0e}": costs(runs[name], error) for name, error in cases})


if __name__ == "__main__":
    print_rough_data()
    print_potentials()
