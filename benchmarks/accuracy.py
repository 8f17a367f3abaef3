"""The CPU time in which each scheme reaches an L² error of 1e-5 on H¹ data."""

import math
import tempfile
import warnings
from pathlib import Path

from measuring import header, row

import lrix

TARGET = 1e-5
STEPS = [2 ** (n // 2) * (2 + n % 2) for n in range(8, 39)]  # 32, 48, 64, ... about a million


def cost(name: str, folder: Path) -> tuple[float, float]:
    """Extend one archive to ever smaller steps, until every seed is below the target at two in a row."""
    reference = {"scheme": "ulri", "tau": 4e-5} if "ulri" in name else {"scheme": "snrlri2", "tau": 1e-5}
    archive = folder / f"{reference['scheme']}.nc"
    keys = {"alpha": 1, "mu": 1, "seed": range(4), "grid": 1024, "t_end": 1, "saves": 1, "reference": reference}
    for count in range(3, len(STEPS) + 1, 2):
        taus = [1 / steps for steps in STEPS[:count]]
        ds = lrix.run(lrix.Study(scheme=name, tau=taus, **keys), archive=archive, workers=1, progress=False)
        ds = ds.sel(scheme=[name], tau=taus)
        if (ds.error_l2.sel(time=1, tau=taus[-2:]) < TARGET).all():
            break
    found = lrix.analysis.cost_to_reach(ds, TARGET)
    return found.cpu_time.item(), found.tau_needed.item()


if __name__ == "__main__":
    warnings.simplefilter("ignore", lrix.LrixWarning)  # of the other schemes' members that are left pending
    with tempfile.TemporaryDirectory() as folder:
        costs = {name: cost(name, Path(folder)) for name in lrix.schemes()}
    header("scheme", "τ needed", "CPU seconds", "÷ `slri1`")
    missed = [name for name, (time, _) in costs.items() if math.isnan(time)]
    for name in sorted(costs.keys() - missed, key=costs.__getitem__):
        time, tau = costs[name]
        row(f"`{name}`", f"{tau:.1e}", f"{time:.2g}", f"{time / costs['slri1'][0]:.2g}")
    for name in missed:
        row(f"`{name}`", f"not reached at {1 / STEPS[-1]:.0e}", "", "")
