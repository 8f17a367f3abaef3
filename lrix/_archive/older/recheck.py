"""Whether a user's scheme is still the one behind results that were stored without probes, as in format 1."""

from collections.abc import Callable

import numpy as np

from lrix._archive.contents import Contents
from lrix._archive.variables import STATUS_OF, Kind
from lrix._base.variables import Columns

_ROUND_OFF = 1e-8  # relative, after one saved interval


def gives_the_stored(stored: Contents, kind: Kind, scheme: str, compute: Callable[[np.ndarray, int], Columns]) -> bool:
    """Compare the cheapest sound result with `compute(flat, times)`, its row over the first so many saved times."""
    schema, flat = stored.schema, _cheapest(stored, kind, scheme)
    if not len(flat):
        return True
    old = stored.rows(kind, flat)
    times = 2 if kind == "member" and "u_final" not in old else len(schema.times)
    new = compute(flat, times)
    if new[STATUS_OF[kind]][0] != "ok":
        return False
    size = np.sqrt(np.nanmax(old["mass"] + old["kinetic_energy"])) if kind == "member" else 1.0
    for name in old.keys() & new.keys():
        tail, after = schema.variables[name].tail, new[name]
        before = old[name][:, :times] if "time" in tail else old[name]
        if tail and after.shape == before.shape and ("time" in tail or times == len(schema.times)):
            known = np.isfinite(before) & np.isfinite(after)
            scale = max(np.abs(before[known]).max(initial=0), size * ("error" in name))
            if not np.allclose(before[known], after[known], rtol=0, atol=_ROUND_OFF * scale):
                return False
    return True


def _cheapest(stored: Contents, kind: Kind, scheme: str) -> np.ndarray:
    """One flat position, or none. A change in the nonlinear term does not show at μ = 0, so that comes last."""
    flat = np.flatnonzero(stored.status[kind] == "ok")
    if kind == "member":
        flat = flat[stored.schema.labels(kind, flat)["scheme"] == scheme]
    labels = stored.schema.labels(kind, flat)
    return flat[np.lexsort([-labels.get("tau", flat), labels["mu"] == 0])[:1]]
