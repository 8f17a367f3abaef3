"""The findings in a terminal."""

from collections.abc import Iterator
from dataclasses import dataclass

import xarray as xr
from rich import box
from rich.console import Console, ConsoleOptions, Group, RenderableType
from rich.segment import Segment
from rich.table import Table
from rich.text import Text

from lrix.analysis._members import count
from lrix.analysis._metrics import norm_label
from lrix.report import _facts, _overview
from lrix.report._answer import answer
from lrix.report._cautions import cautions
from lrix.report._format import UNBROKEN, listing
from lrix.report._readable import Readable
from lrix.report._tables import Findings
from lrix.report._verdicts import left_out

_WIDTH = 80
_GLUE = "\ue000"  # stands for a space while lines are broken, since rich breaks at a no-break space too


@dataclass
class _Sentence:
    text: str

    def __rich_console__(self, console: Console, options: ConsoleOptions) -> Iterator[Segment]:
        glued = UNBROKEN.sub(lambda match: match[0].replace(" ", _GLUE), self.text)
        for segment in console.render(Text(glued), options):
            yield Segment(segment.text.replace(_GLUE, " "), segment.style)


def print_summary(ds: xr.Dataset, console: Console | None = None) -> None:
    """Print which scheme wins at what, what to distrust, the fitted orders and the drifts, within 80 columns."""
    print_findings(Findings(ds), console or Console())


def print_findings(findings: Findings, console: Console) -> None:
    for part in _parts(findings):
        console.print(part, width=min(_WIDTH, console.width))


def _parts(findings: Findings) -> Iterator[RenderableType]:
    opening = Table.grid(padding=(0, 1))
    opening.add_column(style="bold")
    opening.add_column()
    opening.add_column(overflow="fold")
    for heading, lines in (answer(findings) | {"Distrust": [*cautions(findings)]}).items():
        for index, line in enumerate(lines):
            if isinstance(line, str):
                opening.add_row(
                    "" if index else heading, "•", _Sentence(line), style="yellow" * (heading == "Distrust")
                )
            else:
                opening.add_row("", "", Group(_grid(line, None), *map(Text, line.footnotes)))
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
    yield Text(f"\n{texts.caption}", "bold")
    yield _grid(texts, box.SIMPLE_HEAD)
    yield from (_Sentence(footnote) for footnote in texts.footnotes if footnote not in said)
    said.update(texts.footnotes)


def _grid(texts: Readable, rule: box.Box | None) -> Table:
    padding = (0, 1 if rule else 2, 0, 0)
    table = Table(box=rule, show_edge=False, padding=padding, pad_edge=False, header_style="none" if rule else "italic")
    for column in texts.columns:
        table.add_column(Text(column.heading), overflow="fold")
    for row in texts.rows:
        table.add_row(*map(Text, row))
    return table
