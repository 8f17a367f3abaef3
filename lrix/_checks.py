"""Checks of single numbers that users pass in."""

import math
import numbers
from typing import Any

import numpy as np

from lrix._errors import LrixError


def _plain(value: Any) -> Any:
    """Unwrap NumPy scalars and 0-d arrays, such as `ds.tau[0]`."""
    return np.asarray(value).item() if getattr(value, "shape", None) == () else value


def real(name: str, value: Any, *, positive: bool = False) -> float:
    """`value` as a finite float."""
    value = _plain(value)
    if isinstance(value, bool) or not isinstance(value, numbers.Real) or not math.isfinite(value):
        raise LrixError(f"{name} = {value!r} will not do: give one finite real number.")
    if positive and float(value) <= 0:
        raise LrixError(f"{name} = {value!r} will not do: give a positive number.")
    return float(value) + 0.0  # turns −0.0 into 0.0


def whole(name: str, value: Any, *, least: int, most: int = 2**63 - 1) -> int:
    """`value` as an int from `least` to `most`. A float such as 1e3 counts if it is whole."""
    value = _plain(value)
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    if isinstance(value, bool) or not isinstance(value, int) or value < least:
        raise LrixError(f"{name} = {value!r} will not do: give a whole number, {least} or more.")
    if value > most:
        raise LrixError(f"{name} = {value} will not do: give at most {most}.")
    return value
