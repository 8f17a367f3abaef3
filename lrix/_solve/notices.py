"""The warnings that come with a result of `solve`."""

import numpy as np
import xarray as xr

from lrix._base.errors import warn
from lrix._base.variables import MASS_LIMIT, OUTGROWN
from lrix._equations.declared import Declared
from lrix._solve.run import Run
from lrix._solver.advice import remedy


def warn_of_trouble(ds: xr.Dataset, run: Run) -> None:
    scheme, status, message = run.scheme, ds["status"].item(), ds["message"].item()
    if status != "ok":
        advice = "" if status == "failed" or scheme.base else " A smaller tau may help."
        if status == "diverged" and advice and not run.problem.quantities.conserved_norm:
            advice = " Unless the solution itself blows up, a smaller tau may help."
        warn(f"{scheme.name}: status {status} after t = {ds['t_valid'].item():g}: {message}.{advice}")
    elif off := _invariant_off(ds, run):
        advice = remedy(scheme, run.problem.model).replace("a strong", "Perhaps a strong") or "A smaller tau may help"
        warn(f"{scheme.name}: {off}. {advice}.")
    elif message.startswith(OUTGROWN):
        warn(f"{scheme.name}: {message}.")


def _invariant_off(ds: xr.Dataset, run: Run) -> str | None:
    """The size of the solution tells best, where it is conserved."""
    quantities, times = run.problem.quantities, run.problem.saved.times
    for name in [quantities.conserved_norm] if quantities.conserved_norm else quantities.conserved:
        series = ds[name].values
        start = run.attrs.get(f"first_{name}", series[0])
        size = Declared.of(ds).size_of_terms(name, lambda key: np.ravel(ds[key].values)[0])
        change = np.abs(series - start)
        worst, limit = np.argmax(change), MASS_LIMIT * (abs(start) if quantities.conserved_norm else size or np.inf)
        if change[worst] > limit:
            now = f"{series[worst] / start:.3g} times its start" if start else f"{series[worst]:.3g}, from 0"
            return (
                f"the {name} is off by more than {MASS_LIMIT:.0%}, though the equation conserves it: at "
                f"t = {times[worst]:g} it is {now}"
            )
    return None
