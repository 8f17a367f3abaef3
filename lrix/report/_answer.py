"""What a study found, in a few sentences: which scheme wins at what. Where the cells differ, a small table follows."""

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

import pandas as pd

from lrix.analysis._confirmed import HOLDS
from lrix.analysis._members import count
from lrix.analysis._metrics import at_error_time, norm_label
from lrix.report._format import PYTHON, amount, at_step, brief, groups, labels, listing, number, span, symbol, verb
from lrix.report._marks import Marks
from lrix.report._overview import SIDE_BY_SIDE
from lrix.report._readable import Column, Readable
from lrix.report._tables import LOST, Findings

Line = str | Readable

_MOST_ROWS = 6
_MOST_NAMES = 4
_TRENDS = {"bounded": "stays bounded", "growing": "grows", LOST: "exceeds 10%"}


class _Figure(NamedTuple):
    """A column of a small table: its heading, and its entry for some cells."""

    heading: str
    text: Callable[[pd.DataFrame], str]


class _Outcome:
    """The winners of a contest.

    Attributes:
        cells: For each cell that has winners, the leader's row, with all their names in `winners`.
        is_contest: Whether more than one scheme takes part.
        everywhere: Those who win in every cell, if they are always the same.
    """

    def __init__(self, findings: Findings, rows: pd.DataFrame, value: str, python: list[str]) -> None:
        self._varying, self._total = findings.varying, math.prod(findings.members.shape[1:-2])
        rows = rows.assign(scheme=rows.get("scheme", "the solution"))
        self.is_contest = rows["scheme"].nunique() > 1
        best = rows[rows["best"]]
        best = best.assign(scheme=[name + PYTHON * (name in python) for name in best["scheme"]])
        cells = [cell for _, cell in groups(best, self._varying, sort=True)]
        cells = [cell.sort_values(value, kind="stable") if len(cell) > _MOST_NAMES else cell for cell in cells]
        winners = [tuple(cell["scheme"]) for cell in cells]
        self.cells = best.loc[[cell[value].idxmin() for cell in cells]].assign(winners=winners)
        self.everywhere = winners[0] if len(cells) == self._total and len(set(map(frozenset, winners))) == 1 else ()
        self._parameters = listing(map(symbol, self._varying))

    def claim(self, alone: str, tied: str, unnamed: str) -> str:
        """As in "a is the cheapest at every α", or "The cheapest scheme depends on α"."""
        if names := self.everywhere:
            return f"{_names(names)} {verb(len(names), alone, tied)}" + f" at every {self._parameters}" * bool(
                self._varying
            )
        return f"{unnamed} depends on {self._parameters}"

    def table(self, heading: str, *figures: _Figure) -> Readable:
        """A row for each cell if they are few, and otherwise for each set of winners."""
        if len(self.cells) <= _MOST_ROWS:
            parts = [self.cells.iloc[[index]] for index in range(len(self.cells))]
            columns = [Column(symbol(name), labels(self.cells[name]), "key") for name in self._varying]
        else:
            parts = sorted((part for _, part in groups(self.cells, "winners")), key=len, reverse=True)[:_MOST_ROWS]
            columns = [self._where(parts)]
        if not self.everywhere:
            columns.append(Column(heading, [_names(part["winners"].iloc[0]) for part in parts], "note"))
        columns += [Column(figure.heading, list(map(figure.text, parts))) for figure in figures]
        rest, empty = len(self.cells) - sum(map(len, parts)), self._total - len(self.cells)
        footnotes = [f"Others win in {count(rest, 'more cell')}."] * bool(rest)
        return Readable("", columns, footnotes + [f"In {count(empty, 'cell')} none has a result."] * bool(empty))

    def _where(self, parts: list[pd.DataFrame]) -> Column:
        for name in self._varying if len(self.cells) == self._total else []:
            if (self.cells.groupby(name)["winners"].nunique() == 1).all():  # this parameter decides
                order, texts = labels(self.cells[name].unique()), [labels(part[name].unique()) for part in parts]
                return Column(symbol(name), [_stretch(these, order) for these in texts], "note")
        return Column(f"cells of {self._total:,}", [f"{len(part):,}" for part in parts], "key")


def _stretch(values: list[str], every: list[str]) -> str:
    unbroken = values[0] in every and every[every.index(values[0]) :][: len(values)] == values
    return f"{values[0]} to {values[-1]}" if unbroken and len(values) > 2 else listing(values, _MOST_NAMES)


def _names(names: tuple[str, ...] | list[str]) -> str:
    """Of a long tie, only the first two."""
    return listing(names, None if len(names) <= _MOST_NAMES else 2)


def answer(findings: Findings) -> dict[str, list[Line]]:
    """The lines for each question that the study can answer, by its heading."""
    first = findings.norms[:1]
    answers = {
        "Accuracy": [line for norm in first for line in (*on_error(findings, norm), *_on_orders(findings, norm))],
        "Cost": [line for norm in findings.timed_norms[:1] for line in on_cost(findings, norm)],
        "Conservation": [
            *(line for name in findings.invariants for line in on_drift(findings, name)),
            *_on_trends(findings),
        ],
    }
    return {heading: lines for heading, lines in answers.items() if lines}


def on_error(findings: Findings, norm: str) -> Iterator[Line]:
    outcome = _Outcome(findings, findings.winners(f"error_{norm}"), "value", [])
    if (cells := outcome.cells).empty:
        return
    name, step = f"{norm_label(norm)} error", _step(cells)
    time = at_error_time(findings.members)
    when = time + step.replace(" at ", " with ") if time else step
    floor = " That is a floor, which a finer reference may lower." * bool(cells["at_floor"].all())
    claim = outcome.claim("is the most accurate", "tie as the most accurate", f"The most accurate scheme{when}")
    if not outcome.is_contest:
        yield f"{_names(cells['winners'].iloc[0])} has an {name} {amount(cells['value'])}{when}.{floor}{_losses(cells)}"
    elif outcome.everywhere:
        yield f"{claim}, with an {name} {amount(cells['value'])}{when}.{floor}{_losses(cells)}"
    else:
        yield f"{claim}.{floor}{_losses(cells)}"
        yield outcome.table("most accurate", _Figure(name, lambda part: span(part["value"])))


def _on_orders(findings: Findings, norm: str) -> Iterator[str]:
    if (orders := findings.orders).empty:
        return
    fits = orders[(orders["norm"] == norm) & orders["order"].notna()]
    if not findings.varying and 0 < len(fits) <= _MOST_ROWS:
        marks = Marks(findings, orders[orders["norm"].isin(findings.norms[:SIDE_BY_SIDE])])
        parts = [f"{marks.order(fit, short=True)} for {name}" for name, fit in groups(fits, "scheme")]
        yield f"The order of convergence is {listing(parts)}."
    if "verdict" in orders and (held := int((orders["verdict"] == HOLDS).sum())):
        marked = orders["grid_limited"].sum()
        which = f"{held:,} of the {marked:,} orders that were" if marked > 1 else "The order that was"
        yield f"{which} in doubt {verb(held, 'holds')} on a finer grid."


def on_cost(findings: Findings, norm: str) -> Iterator[Line]:
    if findings.cost.empty:
        return
    rows = findings.cost[findings.cost["norm"] == norm]
    outcome = _Outcome(findings, rows, "cpu_time", findings.members.python_schemes)
    if (cells := outcome.cells).empty:
        return

    def target(part: pd.DataFrame) -> str:
        return span(part["target"], lambda error: number(error, 1))

    def time(part: pd.DataFrame) -> str:
        unit, scale = ("ms", 1e3) if part["cpu_time"].max() < 1 else ("s", 1)
        return f"{'at most ' * bool(part['upper_bound'].all())}{span(scale * part['cpu_time'])} {unit}"

    names, name = cells["winners"].iloc[0], f"{norm_label(norm)} error"
    claim = outcome.claim("is the cheapest", "tie as the cheapest", "The cheapest scheme")
    if outcome.everywhere and cells["target"].nunique() == 1:
        subject = f"{claim}: {verb(len(names), 'it', 'they')}" if outcome.is_contest else names[0]
        goal = f"an {name} of {target(cells)}{at_error_time(findings.members)}"
        yield f"{subject} {verb(len(names), 'reaches', 'reach')} {goal} in {time(cells)} of CPU time."
    else:
        yield f"{claim}." if outcome.is_contest else f"The cost of {names[0]} differs from cell to cell."
        yield outcome.table("cheapest", _Figure(f"to an {name} of", target), _Figure("CPU time", time))


def on_drift(findings: Findings, quantity: str) -> Iterator[Line]:
    """Drifts at round-off are named, and take no part in the contest."""
    exact, rows = findings.exact(f"{quantity}_drift"), findings.winners(f"{quantity}_drift")
    opening = ""
    if exact:
        everyone = len(exact) == len(findings.members.schemes) > 2
        subject = "All schemes" if everyone else listing(exact, 2 * _MOST_NAMES)
        opening = f"{subject} {verb(len(exact), 'keeps')} the {quantity} to round-off. "
    if rows.empty or (cells := (outcome := _Outcome(findings, rows, "value", [])).cells).empty:
        yield from filter(None, [opening.strip()])
        return

    def drift(part: pd.DataFrame) -> str:
        return span(part["value"].mask(part["at_floor"], 0), lambda value: brief(value) if value else "round-off")

    step, names = _step(cells), cells["winners"].iloc[0]
    if exact:
        claim = "Of the others, " + outcome.claim("keeps it best", "keep it best", "the best")
    else:
        claim = outcome.claim(*(f"{words} the {quantity} best" for words in ("keeps", "keep", "The scheme that keeps")))
    if outcome.everywhere and cells["at_floor"].all():
        yield f"{opening}{_names(names)} {verb(len(names), 'keeps')} the {quantity} to round-off{step}."
    elif not outcome.is_contest:
        yield f"{opening}With {names[0]} the {quantity} has a drift {amount(cells['value'])}{step}.{_losses(cells)}"
    elif outcome.everywhere and not cells["at_floor"].any():
        yield f"{opening}{claim}, with a drift {amount(cells['value'])}{step}.{_losses(cells)}"
    else:
        yield f"{opening}{claim}.{_losses(cells)}"
        yield outcome.table("best", _Figure(f"{quantity} drift{step}", drift))


def _on_trends(findings: Findings) -> Iterator[str]:
    """The trends that a scheme has in every cell. Invariants that fare alike share a sentence."""
    table, alike = findings.drift_at_step, dict[str, list[str]]()
    for name in findings.invariants:
        trends = {scheme: set(rows["trend"]) for scheme, rows in groups(table[table["quantity"] == name], "scheme")}
        if {"bounded"} in trends.values():
            trends = {scheme: found - {"round-off"} or {"bounded"} for scheme, found in trends.items()}
        parts = [
            f"{words} with {listing(schemes, 2 * _MOST_NAMES)}"
            for trend, words in _TRENDS.items()
            if (trend == LOST or findings.declared.has_time_scale)  # or the table has the trend, with its caveat
            and (schemes := [scheme for scheme, found in trends.items() if found == {trend}])
        ]
        if parts:
            alike.setdefault(", ".join(parts[:-1]) + ", and " * (len(parts) > 1) + parts[-1], []).append(name)
    for words, names in alike.items():
        run = f"In the run to t = {findings.members.time[-1]:g}{at_step(findings.drift_step)}"
        yield f"{run}, the drift of {listing(f'the {name}' for name in names)} {words}."


def _step(cells: pd.DataFrame) -> str:
    return at_step(cells["tau"].iloc[0]) if "tau" in cells else ""


def _losses(cells: pd.DataFrame) -> str:
    return " This leaves out seeds that diverged." * bool(cells["n_diverged"].any())
