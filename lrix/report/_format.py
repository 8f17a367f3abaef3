"""Tables as people read them: rounded, with intervals beside their estimates."""

import math
from collections.abc import Callable
from typing import Any

import pandas as pd

from lrix.analysis._members import SYMBOLS
from lrix.analysis._metrics import NORMS

ABSENT = "–"
METRIC_NAMES = {f"error_{norm}": f"{name} error" for norm, name in NORMS.items()} | {
    "mass_drift": "mass drift",
    "energy_drift": "energy drift",
}
CAPTIONS = {
    "status": "Members by status",
    "orders": "Fitted orders of convergence, with 95% intervals",
    "drift": "Largest relative drift, over seeds",
    "comparisons": "Ratios of the first scheme to the second, with 95% intervals and Holm-adjusted p-values",
    "ranking": "Schemes by their mean rank over seeds",
    "work_precision": "Error, with 95% intervals, and CPU time",
    "cost": "CPU time to reach a target error, with 95% intervals",
}

_HEADINGS = SYMBOLS | {
    "proven_order": "proven",
    "tau_min": "from τ",
    "tau_max": "to τ",
    "tau_needed": "τ",
    "p_value": "p",
    "cpu_time": "CPU s",
    "median_drift": "median",
    "worst_drift": "worst",
    "n_diverged_first": "first diverged",
    "n_diverged_second": "second diverged",
    "n_floor": "at a floor",
}
_REDUNDANT = {"p_uncorrected", "significant", "n_diverged_both", "upper_bound"}
_ORDER_COUNTS = {"n_seeds", "n_steps"}  # the note tells the rest
_DECIMALS = {"order": 2, "proven_order": 2, "growth": 2, "mean_rank": 2, "rank": 0}
_PARAMETERS = {*SYMBOLS, "tau_min", "tau_max", "target"}


def number(value: float, digits: int = 3) -> str:
    """So many significant digits, with an exponent below 0.01 and from 10,000."""
    if not math.isfinite(value):
        return ABSENT if math.isnan(value) else "∞"
    mantissa, exponent = f"{value:.{digits - 1}e}".split("e")
    if -2 <= int(exponent) < 4:
        return f"{value:.{max(digits - 1 - int(exponent), 0)}f}" if value else "0"
    return f"{mantissa}e{int(exponent)}"


def fixed(value: float, decimals: int = 2) -> str:
    return f"{round(value, decimals) + 0.0:.{decimals}f}" if math.isfinite(value) else number(value)


def with_interval(value: float, low: float, high: float, form: Callable[[float], str] = number) -> str:
    return form(value) if math.isnan(low) else f"{form(value)} [{form(low)}, {form(high)}]"


def readable(table: pd.DataFrame) -> pd.DataFrame:
    """A table of text. Counts that are zero throughout, and columns with nothing in them, are left out."""
    columns = {}
    for name, values in table.items():
        name = str(name)
        counted = name.startswith("n_")
        if name in _REDUNDANT or name.endswith(("_low", "_high")) or (counted and not values.any()):
            continue
        if counted and "order" in table and name not in _ORDER_COUNTS:
            continue
        form = _form(name, values)
        if f"{name}_low" in table:
            rows = zip(values, table[f"{name}_low"], table[f"{name}_high"], strict=True)
            texts = [with_interval(*row, form) for row in rows]
        else:
            texts = list(map(form, values))
        if set(texts) - {"", ABSENT}:
            columns[_HEADINGS.get(name, name.removeprefix("n_").replace("_", " "))] = texts
    return pd.DataFrame(columns)


def _form(name: str, values: pd.Series) -> Callable[[Any], str]:
    if name in ("norm", "metric"):
        return (NORMS | METRIC_NAMES).__getitem__
    if values.dtype.kind != "f":
        return str
    if name in _DECIMALS:
        return lambda value: fixed(value, _DECIMALS[name])
    if name in _PARAMETERS:
        return lambda value: ABSENT if math.isnan(value) else f"{value:.4g}"
    return number
