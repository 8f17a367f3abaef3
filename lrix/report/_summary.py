"""The findings in a terminal."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
import xarray as xr
from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from lrix.analysis._members import SYMBOLS, count, describe
from lrix.analysis._metrics import NORMS
from lrix.report._format import ABSENT, fixed, number, with_interval
from lrix.report._tables import Findings
from lrix.report._verdicts import at_drift_step, cautions, left_out, remarkable

_WIDTH = 80
_MOST_ROWS = 48


def print_summary(ds: xr.Dataset, console: Console | None = None) -> None:
    """Print the fitted orders, the drift of each scheme and what was left out, within 80 columns."""
    console, findings = console or Console(), Findings(ds)
    for part in (*_orders(findings), *_drift(findings), *(Text(line, "yellow") for line in cautions(findings))):
        console.print(part, width=min(_WIDTH, console.width))


def _orders(findings: Findings) -> Iterator[Text | Table]:
    if findings.orders.empty:
        return
    fits = {norm: rows.reset_index(drop=True) for norm, rows in findings.orders.groupby("norm", sort=False)}
    cells = next(iter(fits.values()))
    columns = {
        SYMBOLS.get(name, name): [f"{value:.4g}" if isinstance(value, float) else str(value) for value in cells[name]]
        for name in ("scheme", *findings.parameters)
        if name in cells
    }
    for norm, rows in fits.items():
        columns[f"order in {NORMS[norm]}"] = [
            with_interval(row.order, row.order_low, row.order_high, fixed) + "*" * remarkable(row.note)
            for row in rows.itertuples()
        ]
        if rows["proven_order"].notna().any():
            columns[f"proven {NORMS[norm]}"] = list(map(fixed, rows["proven_order"]))
    seeds = findings.members.shape[-1]
    yield Text("Orders of convergence" + f", with 95% intervals over {seeds} seeds" * (seeds > 1), "bold")
    yield _table(pd.DataFrame(columns).head(_MOST_ROWS))
    if len(cells) > _MOST_ROWS:
        yield Text(f"The report has {count(len(cells) - _MOST_ROWS, 'more row')}.")
    if findings.orders["note"].map(remarkable).any():
        yield Text("* Members left out, too few steps or no single order: see the report's note.")
    yield from (Text(sentence) for rows in fits.values() if (sentence := left_out(rows)))
    yield Text()


def _drift(findings: Findings) -> Iterator[Text | Table]:
    table = at_drift_step(findings)
    if table.empty:
        return
    table = table if "scheme" in table else table.assign(scheme="solution")
    columns = {"scheme": findings.members.schemes}
    for quantity, rows in table.groupby("quantity", sort=False):
        schemes = [cells for _, cells in rows.groupby("scheme", sort=False)]
        columns[f"{quantity} drift"] = [_range(cells["median_drift"]) for cells in schemes]
        if rows["trend"].any():
            columns[f"{quantity} trend"] = [_trend(set(cells["trend"]) - {""}) for cells in schemes]
    step = f" at {describe({'tau': findings.drift_step})}" if "tau" in table else ""
    varying = [SYMBOLS.get(name, name) for name in findings.parameters if table[name].nunique() > 1]
    over = ["median over seeds"] * (findings.members.shape[-1] > 1) + [f"range over {', '.join(varying)}"] * bool(
        varying
    )
    yield Text(f"Largest relative drift{step}" + f" ({'; '.join(over)})" * bool(over), "bold")
    yield _table(pd.DataFrame(columns))
    if table["trend"].any():
        yield Text(f"A trend describes this run, up to t = {findings.members.time[-1]:g}, and no later time.")
    yield Text()


def _range(values: pd.Series) -> str:
    low, high = ("diverged" if np.isinf(value) else number(value, 2) for value in (values.min(), values.max()))
    return low if low == high else f"{low} to {high}"


def _trend(trends: set[str]) -> str:
    return "mixed" if len(trends) > 1 else next(iter(trends), ABSENT)


def _table(texts: pd.DataFrame) -> Table:
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, padding=(0, 0, 0, 1), header_style="none")
    for heading in texts:
        table.add_column(Text(heading), overflow="fold")
    for row in texts.itertuples(index=False):
        table.add_row(*map(Text, row))
    return table
