"""Numbers and names as people read them."""

import math
import re
from collections.abc import Callable, Iterable
from typing import Any

import pandas as pd

from lrix.analysis._members import SYMBOLS
from lrix.analysis._metrics import norm_label
from lrix.analysis._order import ONE_SEED

ABSENT = "–"
UNBROKEN = re.compile(r"\b[αμτt] = [−\d.e-]*\d|[\d.]+e-\d+")  # by the end of a line
GRID, PYTHON, NOTED = "‡", "†", "*"
GRID_FOOTNOTE = f"{GRID} May be an artefact of the grid. lrix confirm repeats the fit on a finer one."
PYTHON_FOOTNOTE = f"{PYTHON} Ran in Python. For a fair cost, register it with compiled=True."


def number(value: float, digits: int = 3) -> str:
    """So many significant digits, with an exponent below 0.01 and from 10,000."""
    if not math.isfinite(value):
        return ABSENT if math.isnan(value) else "∞"
    mantissa, exponent = f"{value:.{digits - 1}e}".split("e")
    if -2 <= int(exponent) < 4:
        return f"{value:.{max(digits - 1 - int(exponent), 0)}f}" if value else "0"
    return f"{mantissa}e{int(exponent)}"


def brief(value: float) -> str:
    return number(value, 2)


def fixed(value: float, decimals: int = 2) -> str:
    return f"{round(value, decimals) + 0.0:.{decimals}f}" if math.isfinite(value) else number(value)


def with_interval(value: float, low: float, high: float, form: Callable[[float], str] = number) -> str:
    return form(value) if math.isnan(low) else f"{form(value)} [{form(low)}, {form(high)}]"


def span(values: pd.Series, form: Callable[[float], str] = brief) -> str:
    low, high = form(values.min()), form(values.max())
    return low if low == high else f"{low} to {high}"


def amount(values: pd.Series) -> str:
    """As in "of 0.25" and "between 0.25 and 0.5"."""
    low, high = brief(values.min()), brief(values.max())
    return f"of {low}" if low == high else f"between {low} and {high}"


def labels(values: Iterable[Any]) -> list[str]:
    """The values of a parameter, with four digits or as many more as tell them apart."""
    values = list(values)
    numbers = {value for value in values if isinstance(value, float) and not math.isnan(value)}
    digits = next(n for n in range(4, 18) if len({f"{value:.{n}g}" for value in numbers}) == len(numbers))
    texts = {value: f"{value:.{digits}g}".replace("e-0", "e-") for value in numbers}
    return [texts.get(value, ABSENT) if isinstance(value, float) else str(value) for value in values]


def at_step(tau: float) -> str:
    """As in " at τ = 5e-5", or nothing where the step is unknown."""
    return "" if math.isnan(tau) else f" at τ = {labels([float(tau)])[0]}"


def symbol(column: str) -> str:
    """What a parameter's column is called in text."""
    return SYMBOLS.get(column, column.removesuffix("_"))


def metric_name(metric: str) -> str:
    if metric.endswith("_drift"):
        return f"{metric.removesuffix('_drift')} drift"
    return f"{norm_label(metric.removeprefix('error_'))} error"


def other_remarks(note: str) -> str:
    """What the note on a fit says beyond the cautions and the mark for the grid."""
    return "; ".join(part for part in note.split("; ") if part != ONE_SEED and "artefact of the grid" not in part)


def listing(parts: Iterable[str], most: int | None = None) -> str:
    """As in "a, b and c", or "a, b and 5 more"."""
    parts = list(parts)
    if most and len(parts) > most + 1:
        parts[most:] = [f"{len(parts) - most} more"]
    return " and ".join(filter(None, [", ".join(parts[:-1]), *parts[-1:]]))


def verb(subjects: int, singular: str, plural: str | None = None) -> str:
    return singular if subjects == 1 else plural or singular.removesuffix("s")


def groups(table: pd.DataFrame, by: Any, *, sort: bool = False) -> list[tuple[Any, pd.DataFrame]]:
    """The rows that share their values in a column or a list of columns, in the table's order unless sorted."""
    if table.empty:
        return []
    if by == "scheme" and by not in table:
        return [("solution", table)]
    return list(table.groupby(by, sort=sort, dropna=False)) if by else [((), table)]
