"""The findings in a terminal."""

from collections.abc import Iterator

import xarray as xr
from rich import box
from rich.console import Console, RenderableType
from rich.table import Table
from rich.text import Text

from lrix.analysis._members import count
from lrix.analysis._metrics import norm_label
from lrix.report import _facts, _overview
from lrix.report._answer import answer, cautions
from lrix.report._format import listing
from lrix.report._readable import Readable
from lrix.report._tables import Findings
from lrix.report._verdicts import left_out

_WIDTH = 80


def print_summary(ds: xr.Dataset, console: Console | None = None) -> None:
    """Print which scheme wins at what, what to distrust, the fitted orders and the drifts, within 80 columns."""
    console = console or Console()
    for part in _parts(Findings(ds)):
        console.print(part, width=min(_WIDTH, console.width))


def _parts(findings: Findings) -> Iterator[RenderableType]:
    opening = Table.grid(padding=(0, 1))
    opening.add_column(style="bold")
    opening.add_column()
    opening.add_column(overflow="fold")
    for heading, lines in (answer(findings) | {"Distrust": cautions(findings)}).items():
        for index, line in enumerate(lines):
            opening.add_row("" if index else heading, "•", Text(line), style="yellow" * (heading == "Distrust"))
    yield opening
    setting = [_facts.equation(findings), _facts.grid(findings), count(findings.members.status.size, "member")]
    yield Text("\n" + "; ".join(filter(None, setting)) + ".", "dim")
    if not findings.declared.invariants:
        yield Text(_facts.NO_INVARIANT, "dim")
    said: set[str] = set()
    for table in _overview.of_orders(findings):
        yield from _table(table, said)
    yield from map(Text, left_out(findings.orders, findings.norms[: _overview.SIDE_BY_SIDE]))
    if not findings.orders.empty and (more := findings.norms[_overview.SIDE_BY_SIDE :]):
        yield Text(f"The report has the orders in {listing(map(norm_label, more))} too.")
    for table in (
        *_overview.of_spatial_orders(findings),
        *_overview.of_drift(findings),
        *_overview.of_courses(findings),
    ):
        yield from _table(table, said)


def _table(texts: Readable, said: set[str]) -> Iterator[RenderableType]:
    """A table, and those of its footnotes that are not yet `said`."""
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, padding=0, header_style="none")
    for column in texts.columns:
        table.add_column(Text(f"{column.heading} "), overflow="fold")
    for row in texts.rows:
        table.add_row(*(Text(f"{cell} ") for cell in row))
    yield Text(f"\n{texts.caption}", "bold")
    yield table
    yield from (Text(footnote) for footnote in texts.footnotes if footnote not in said)
    said.update(texts.footnotes)
