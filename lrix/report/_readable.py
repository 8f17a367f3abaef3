"""Tables as text: rounded, with intervals beside their estimates and marks on what to doubt."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, Literal

import pandas as pd

from lrix._base.variables import MASS_LIMIT
from lrix.analysis._confirmed import suspect
from lrix.analysis._metrics import at_error_time, norm_label
from lrix.report import _format
from lrix.report._format import ABSENT, fixed, labels, number, symbol, with_interval
from lrix.report._tables import LABELS, Findings

CAPTIONS = {
    "status": "Members by status",
    "orders": "Fitted orders of convergence, with 95% intervals",
    "spatial_orders": "Fitted orders in the resolution N, with 95% intervals",
    "drift": "Largest relative drift, over seeds",
    "comparisons": "Ratios of the first scheme to the second, with 95% intervals and Holm-adjusted p-values",
    "ranking": "Schemes by their mean rank over seeds",
    "work_precision": "Error, with 95% intervals, and CPU time",
    "cost": "CPU time to reach a target error, with 95% intervals",
}

_HEADINGS = {
    "norm": "error in",
    "proven_order": "proven",
    "tau_min": "from τ",
    "tau_max": "to τ",
    "resolution_min": "from N",
    "resolution_max": "to N",
    "tau_needed": "τ",
    "p_value": "p",
    "cpu_time": "CPU s",
    "median_drift": "median",
    "worst_drift": "worst",
    "n_diverged_first": "first diverged",
    "n_diverged_second": "second diverged",
    "n_floor": "at a floor",
    "verdict": "on a finer grid",
    "finer_order": "order there",
    "finer_points": "points there",
    "finer_seeds": "seeds there",
}
_REDUNDANT = {"p_uncorrected", "significant", "n_diverged_both", "upper_bound", "low_order", "scale"}
_MARKS = {  # a column of flags: the column that bears its sign, the sign, and what it means
    "grid_limited": ("order", _format.GRID, _format.GRID_FOOTNOTE),
    "finer_limited": ("finer_order", _format.GRID, _format.GRID_FOOTNOTE),
    "python": ("cpu_time", _format.PYTHON, _format.PYTHON_FOOTNOTE),
}
_ORDER_COUNTS = {"n_seeds", "n_steps"}  # the note tells the rest
_DECIMALS = {"order": 2, "proven_order": 2, "growth": 2, "mean_rank": 2, "rank": 0}
_DECIMALS |= {"finer_order": 2, "finer_points": 0, "finer_seeds": 0}
_SCALES = {
    "bound": "The change in {} is divided by √(mass · kinetic energy).",
    "size": "The change in {} is divided by a size of it at the datum, since its own value may be zero.",
    "none": "The drift of {} is absolute, since it starts at zero.",
}


@dataclass(eq=False)
class Column:
    """A `subject` says what is measured, a `key` where, and a `value` with what result."""

    heading: str
    cells: list[str]
    role: Literal["subject", "key", "value", "note"] = "value"
    numeric: bool = False


@dataclass
class Readable:
    caption: str
    columns: list[Column]
    footnotes: list[str] = field(default_factory=list)

    @property
    def rows(self) -> list[tuple[str, ...]]:
        return list(zip(*(column.cells for column in self.columns), strict=True))


def readable(findings: Findings, name: str, most: int | None = None) -> Readable:
    """One of the tables, or its first rows. Empty columns, and counts that are all zero, are left out."""
    table = getattr(findings, name).iloc[:most]
    if "verdict" in table:
        table = table.assign(grid_limited=suspect(table), finer_limited=table["finer_limited"] & suspect(table))
    if name == "ranking":  # drifts at round-off have no order that means anything
        rounding = table["metric"].str.endswith("_drift") & (2 * table["n_floor"] > table["n_seeds"])
        table = table.assign(**{rank: table[rank].mask(rounding) for rank in ("rank", "mean_rank")})
    keys = [column for column in table if column in (*LABELS, "scheme", "tau", *findings.parameters)]
    columns = {key: _key(key, table[key]) for key in keys}
    headings = _HEADINGS | {f"{name}_off": f"ok, but {name} off by over {MASS_LIMIT:.0%}" for name in findings.off}
    for variable, values in table.drop(columns=keys).items():
        counted = variable.startswith("n_")
        if variable in _REDUNDANT | set(_MARKS) or variable.endswith(("_low", "_high")):
            continue
        if counted and (not values.any() or ("order" in table and variable not in _ORDER_COUNTS)):
            continue
        if set(cells := _cells(table, variable, findings)) - {"", ABSENT}:
            heading = headings.get(variable, variable.removeprefix("n_").replace("_", " "))
            columns[variable] = Column(
                heading, cells, "note" if variable == "note" else "value", values.dtype.kind in "if"
            )

    footnotes = scale_footnotes(table)
    if (time := at_error_time(findings.members)) and {"norm", "metric"} & set(table):
        footnotes.append(f"Errors{' and CPU times' * ('cpu_time' in table)} are those{time}.")
    if findings.members.component and {"norm", "metric"} & set(table):
        footnotes.append(f"The errors are those of {findings.members.component} alone.")
    for flag, (variable, sign, footnote) in _MARKS.items():
        if flag in table and variable in columns and table[flag].any():
            columns[variable].cells = [
                text + sign * on for text, on in zip(columns[variable].cells, table[flag], strict=True)
            ]
            footnotes += [footnote] * (footnote not in footnotes)
    return Readable(CAPTIONS[name], sorted(columns.values(), key=lambda column: column.role == "note"), footnotes)


def scale_footnotes(table: pd.DataFrame) -> list[str]:
    """Which drifts are not relative to the initial value."""
    scales = _format.groups(table, "scale") if "scale" in table else []
    named = {scale: " or ".join(rows["quantity"].unique()) for scale, rows in scales if scale in _SCALES}
    return [_SCALES[scale].format(quantities) for scale, quantities in named.items()]


def _key(name: str, values: pd.Series) -> Column:
    words: dict[str, Callable[[str], str]] = {"norm": norm_label, "metric": _format.metric_name}
    cells = list(map(words[name], values)) if name in words else labels(values)
    role: Any = "subject" if name in LABELS and name != "target" else "key"
    return Column(_HEADINGS[name] if name == "norm" else symbol(name), cells, role, values.dtype.kind in "if")


def _cells(table: pd.DataFrame, name: str, findings: Findings) -> list[str]:
    values = table[name]
    if name == "best":
        cell = [column for column in (*LABELS, *findings.parameters) if column in table]
        winners = table.groupby(cell, dropna=False)["best"].transform("sum")
        return [("tied" if n > 1 else "yes") * best for best, n in zip(values, winners, strict=True)]
    if values.dtype.kind != "f" or name.endswith(("_min", "_max")):
        return labels(values)
    form = (lambda value: fixed(value, _DECIMALS[name])) if name in _DECIMALS else number
    if f"{name}_low" not in table:
        return list(map(form, values))
    return [with_interval(*row, form) for row in zip(values, table[f"{name}_low"], table[f"{name}_high"], strict=True)]
