"""Orders and drifts in tables short enough to take in at a glance, however many cells a study has."""

import itertools
from collections.abc import Iterator

import numpy as np
import pandas as pd

from lrix.analysis._drift import TOO_SHORT
from lrix.analysis._estimates import quantile
from lrix.analysis._metrics import at_error_time, norm_label, quantity_label
from lrix.report._format import (
    ABSENT,
    at_step,
    brief,
    fixed,
    groups,
    labels,
    number,
    span,
    symbol,
)
from lrix.report._marks import Marks
from lrix.report._readable import Column, Readable, scale_footnotes
from lrix.report._tables import LOST, Findings

_MOST_ROWS = 32
_MOST_ACROSS = 5  # values of a parameter, to give each a column
SIDE_BY_SIDE = 2  # norms or quantities in one table. Further norms are left to the full tables.
_SHORT = "too short"
_ROUND_OFF = "round-off"
_TRENDS = {
    _SHORT: f"Too short: the run is {TOO_SHORT} whether the drift grows. Take a later t_end.",
    "unclear": "Unclear: the seeds do not show whether the drift grows. Take more seeds, or a later t_end.",
    LOST: "Lost: most seeds are off by more than 10%. Take a smaller tau.",
    "mixed": "Mixed: the trend differs from cell to cell. The report's full table has each.",
}
_NO_TIME_SCALE = (
    "This equation's time scale is unknown, and in a short run an oscillation's first rise passes for growth. "
    "A later t_end tells them apart."
)


def of_orders(findings: Findings) -> Iterator[Readable]:
    yield from _orders(findings, findings.orders, "tau", f"Orders of convergence{at_error_time(findings.members)}")


def of_spatial_orders(findings: Findings) -> Iterator[Readable]:
    table = findings.spatial_orders
    step = at_step(table["tau"].min()) if "tau" in table else ""
    finest = table[table["tau"] == table["tau"].min()] if step else table
    yield from _orders(findings, finest, "resolution", f"Orders in the resolution N{step}")


def of_drift(findings: Findings) -> Iterator[Readable]:
    quantities = [
        (name, rows) for name, rows in groups(findings.drift_at_step, "quantity") if not findings.is_kept(name)
    ]
    step = at_step(findings.drift_step)
    over = ["median over seeds"] * (findings.members.shape[-1] > 1) + _ranges(findings.varying)
    for start in range(0, len(quantities), SIDE_BY_SIDE):
        columns, these = [Column("scheme", findings.members.schemes, "key")], quantities[start : start + SIDE_BY_SIDE]
        footnotes = scale_footnotes(pd.concat(rows for _, rows in these))
        for quantity, rows in these:
            schemes = [cells for _, cells in groups(rows, "scheme")]
            trends = [_trend(set(cells["trend"][cells["n_seeds"] > 0])) for cells in schemes]
            sizes = [span(cells["median_drift"], _drift) for cells in schemes]
            columns.append(
                Column(
                    f"{quantity} drift",
                    [_ROUND_OFF if a == _ROUND_OFF else b for a, b in zip(trends, sizes, strict=True)],
                )
            )
            if set(trends) - {ABSENT, _ROUND_OFF}:
                columns.append(Column("trend", [ABSENT if trend == _ROUND_OFF else trend for trend in trends]))
        shown = {cell for column in columns[1:] for cell in column.cells}
        footnotes += [words for trend, words in _TRENDS.items() if trend in shown]
        if shown & {"bounded", "growing", "mixed"}:
            footnotes.append(f"A trend describes this run, up to t = {findings.members.time[-1]:g}, and no later time.")
            footnotes += [_NO_TIME_SCALE] * (not findings.declared.has_time_scale)
        yield Readable(f"Largest relative drift{step}" + f" ({'; '.join(over)})" * bool(over), columns, footnotes)


def of_courses(findings: Findings) -> Iterator[Readable]:
    """Where the quantities that have no drift start and end."""
    members = findings.members
    at = int(np.argmax(members.tau == findings.drift_step))
    over = ["median over seeds"] * (members.shape[-1] > 1) + _ranges(findings.varying)
    caption = f"First and last values{at_step(findings.drift_step)}" + f" ({'; '.join(over)})" * bool(over)
    for start in range(0, len(findings.courses), SIDE_BY_SIDE):
        columns = [Column("scheme", members.schemes, "key")]
        for name, index in itertools.product(findings.courses[start : start + SIDE_BY_SIDE], (0, -1)):
            medians = quantile(members.at(name, index)[..., at, :], 0.5).reshape(len(members.schemes), -1)
            heading = f"{quantity_label(members, name)} at t = {members.time[index]:g}"
            columns.append(Column(heading, [span(pd.Series(values), number) for values in medians]))
        yield Readable(caption, columns)


def _orders(findings: Findings, table: pd.DataFrame, over: str, caption: str) -> Iterator[Readable]:
    norms = groups(table, "norm")[:SIDE_BY_SIDE]
    if not norms:
        return
    table = pd.concat(rows for _, rows in norms)
    keys, marks = [name for name in findings.varying if name in table], Marks(findings, table, over)
    if len(norms[0][1]) > _MOST_ROWS or len(keys) > 2:
        yield from (_by_scheme(marks, rows, keys, f"{caption} in {norm_label(norm)}") for norm, rows in norms)
        return
    seeds = findings.members.shape[-1]
    caption += f", with 95% intervals over {seeds} seeds" * (seeds > 1)
    columns = [Column(symbol(key), labels(norms[0][1][key]), "key") for key in ("scheme", *keys) if key in table]
    for norm, rows in norms:
        orders = [marks.order(rows.iloc[[index]]) for index in range(len(rows))]
        columns.append(Column(f"order in {norm_label(norm)}", orders))
        if "proven_order" in rows and rows["proven_order"].notna().any():
            columns.append(Column("proven", list(map(fixed, rows["proven_order"]))))
    yield _with_footnotes(marks, table, caption, columns)


def _by_scheme(marks: Marks, rows: pd.DataFrame, keys: list[str], caption: str) -> Readable:
    """A row for each scheme, and a column for each value of one parameter. An entry is the range over the others."""
    across = next((key for key in keys if rows[key].nunique() <= _MOST_ACROSS), None)
    parts = groups(rows, across)
    headings = [f"{symbol(across)} = {text}" for text in labels(value for value, _ in parts)] if across else ["order"]
    columns = [Column("scheme", [name for name, _ in groups(rows, "scheme")], "key")]
    for heading, (_, part) in zip(headings, parts, strict=True):
        columns.append(Column(heading, [marks.order(fit, short=True) for _, fit in groups(part, "scheme")]))
    others = _ranges([key for key in keys if key != across])
    return _with_footnotes(marks, rows, caption + "".join(f" ({words})" for words in others), columns)


def _with_footnotes(marks: Marks, fits: pd.DataFrame, caption: str, columns: list[Column]) -> Readable:
    cells = [cell for column in columns if column.role == "value" for cell in column.cells]
    return Readable(caption, columns, list(marks.footnotes(fits, cells)))


def _ranges(parameters: list[str]) -> list[str]:
    return [f"range over {', '.join(map(symbol, parameters))}"] if parameters else []


def _drift(value: float) -> str:
    return "diverged" if np.isinf(value) else brief(value)


def _trend(trends: set[str]) -> str:
    """One word for a scheme's cells. A loss is never hidden, nor is a run that is too short."""
    if TOO_SHORT in trends and trends <= {TOO_SHORT, "unclear", _ROUND_OFF}:
        return _SHORT
    if len(trends) > 1 and trends & {"diverged", "some diverged"}:
        return "some diverged"
    if not trends or "" in trends:  # too few saved times for a trend
        return ABSENT
    return trends.pop() if len(trends) == 1 else "mixed"
