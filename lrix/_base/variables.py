"""What each variable of a result means."""

import re
from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

Columns = dict[str, np.ndarray]  # labels or results by name, with a row for each member

NAN = complex(np.nan, np.nan)  # in both parts, since a file stores them apart
MASS_LIMIT = 0.1  # the relative change of mass beyond which a solution is worthless, whatever its status
REFERENCE_MARGIN = 10  # an error is resolved above this multiple of the reference's estimated error
OUTGROWN = "the solution has outgrown its grid"  # opens the message of such a member, whose status stays ok

LONG_NAMES = {
    "u": "solution",
    "u_final": "solution at the final time",
    "mass": "mass",
    "energy": "energy",
    "kinetic_energy": "gradient term of the energy",
    "potential": "potential V",
    "restart": "Fourier coefficients of all levels of a user's scheme at the end, flat",
    "previous": "Fourier coefficients one step before the end, for a two-step scheme",
    "status": "ok, diverged, not_converged, failed or pending",
    "message": "why the status is not ok",
    "t_valid": "last time with a valid solution",
    "cpu_time": "CPU seconds in the time loop",
    "iterations": "mean fixed-point iterations in a step",
    "reference_status": "status of the reference",
    "reference_message": "why the status of the reference is not ok",
    "reference_restart": "Fourier coefficients of all levels of the reference and its second run at the end, flat",
    "reference_levels": "Fourier coefficients of the reference and its second run at their last two steps",
    "reference_steps": "number of steps of the reference",
    "reference_kept": "1 where reference_modes holds the reference",
    "reference_modes": "Fourier coefficients of the reference, in FFT order",
}
_NORM = r"(l2|linf|h-?[\d.]+)"
_BY_PATTERN = {
    f"error_{_NORM}": "{} distance from the reference",
    f"low_error_{_NORM}": "{} distance from the reference in the modes |m| < N/4",
    f"reference_error_{_NORM}": "estimated {} error of the reference",
    f"component_error_{_NORM}": "{} distance of one component from the reference",
    f"reference_component_error_{_NORM}": "estimated {} error of one component of the reference",
    _NORM: "{} norm",
    "momentum()": "momentum",
    "momentum_([xyz])": "momentum along {}",
    "(.*)_scale": "size of {} at the datum",
    "potential_on_(.*)": "potential V on {} points",
}


def long_name(name: str) -> str:
    """A user's observable has its own name."""
    if name in LONG_NAMES:
        return LONG_NAMES[name]
    for pattern, text in _BY_PATTERN.items():
        if found := re.fullmatch(pattern, name):
            return text.format(found[1].capitalize() if _NORM in pattern else found[1])
    return name


def variable(dims: Iterable[str], values: Any, **attrs: Any) -> xr.Variable:
    """Of plain numbers or text. To tell what they are, xarray would load dask, which outlasts a small solve."""
    return xr.Variable(dims, np.asarray(values), attrs, fastpath=True)


def coordinate(dim: str, values: np.ndarray, **attrs: Any) -> xr.Variable:
    """As `variable`, for the numbers along a dimension."""
    return xr.Variable(dim, pd.Index(values), attrs)


def described(name: str, dims: tuple[str, ...], values: Any) -> xr.Variable:
    return variable(dims, values, long_name=long_name(name))


def with_remedy(reference_note: str) -> str:
    """That attribute, and what settles it, unless running the study again does."""
    remedy = " To fit the smallest errors too, give the reference a smaller tau of your own, or a better scheme."
    return reference_note + remedy * ("again" not in reference_note)
