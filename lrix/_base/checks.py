"""Checks of single numbers that users pass in."""

import math
import numbers
from typing import Any

import numpy as np

from lrix._base.errors import LrixError


def _plain(value: Any) -> Any:
    """Unwrap NumPy scalars and 0-d arrays, such as `ds.tau[0]`."""
    if getattr(value, "shape", None) != ():
        return value
    scalar = np.asarray(value)
    if scalar.dtype.kind != "f":
        return scalar.item()
    return _typed(scalar[()]) if scalar.dtype.itemsize < 8 and np.isfinite(scalar) else float(scalar)


def _typed(narrow: Any) -> float:
    """The number behind a float32 or float16: a simple binary fraction such as 2⁻²⁰, or else a short decimal."""
    exact, info = float(narrow), np.finfo(narrow.dtype)
    if exact.is_integer() or (math.frexp(exact)[0] * 2 ** (info.nmant // 3)).is_integer():
        return exact
    short = float(f"{exact:.{max(info.precision - 2, 1)}g}")  # a few operations, as in arange, may lie between
    return short if math.isclose(short, exact, rel_tol=4 * float(info.eps)) else float(str(narrow))


def real(name: str, value: Any, *, positive: bool = False) -> float:
    """`value` as a finite float: the one that was typed, so that np.float32(0.01) is 0.01."""
    value = _plain(value)
    if isinstance(value, bool) or not isinstance(value, numbers.Real) or not math.isfinite(value):
        raise LrixError(f"{name} = {value!r} will not do: give one finite real number.")
    if positive and float(value) <= 0:
        raise LrixError(f"{name} = {value!r} will not do: give a positive number.")
    return float(value) + 0.0  # turns −0.0 into 0.0


def label(value: Any) -> float:
    """`value` as a label on an axis, without the noise of `arange` or of a passage through float32.

    1.2000000000000002 is 1.2, and so is 1.2000000476837158. A number that is near no short decimal stays as it is.
    """
    x = real("label", value)
    short = float(f"{x:.8g}")
    if math.isclose(short, x, rel_tol=1e-12):
        return short
    if abs(x) < 1e-13:  # where arange crosses 0
        return 0.0
    if abs(x) < 1e30 and float(np.float32(x)) == x and float(f"{(typed := _typed(np.float32(x))):.5g}") == typed:
        return typed
    return x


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
