"""Errors that may be the gap between two discretisations of space, and not a scheme's error in time."""

from collections.abc import Callable

import numpy as np
import xarray as xr

from lrix._base.variables import REFERENCE_MARGIN

LOWER_SHARE = 0.86  # of an error's norm, under which the lower modes leave over half of it to the upper ones


def gap_cautions(ds: xr.Dataset, is_unlike_reference: Callable[[str], bool]) -> list[str]:
    """One for each scheme whose errors may show the gap. It lies in the upper modes, and shows at a small τ."""
    unlike = list(filter(is_unlike_reference, np.ravel(ds.get("scheme", [])).tolist()))
    norms = [str(name).removeprefix("low_") for name in ds if str(name).startswith("low_error_")]
    norms = [name for name in norms if name in ds and f"reference_{name}" in ds]
    if not (unlike and norms):
        return []
    last = ds[[prefix + name for name in norms for prefix in ("", "low_", "reference_")]]
    if "time" in last.dims:
        last = last.sel(time=ds.attrs.get("reference_until", ds["time"][-1]), method="nearest")
    if "tau" in last.dims:
        last = last.sel(tau=ds["tau"].min())
    last = last.compute(scheduler="synchronous")
    suspect = xr.DataArray(False)
    for name in norms:
        counts = last[name] > REFERENCE_MARGIN * last[f"reference_{name}"]
        suspect = suspect | (counts & (last[f"low_{name}"] < LOWER_SHARE * last[name]))
    cautions, each = [], suspect.size // ds["scheme"].size
    for scheme in unlike:
        if found := int((suspect & (ds["scheme"] == scheme)).sum()):
            cautions.append(
                f"{scheme} and the reference {ds.attrs['reference_scheme']} discretise space differently. The gap "
                "between them does not fall with τ, and the reference's estimated error leaves it out. At the "
                f"smallest τ it may be much of the error of {found:,} of {each:,} members. Run {scheme} in a study of "
                'its own, with reference = "auto", and with its dealias if it is a scheme of yours that has one.'
            )
    return cautions
