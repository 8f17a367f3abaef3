"""What a study found, in a few lines: which scheme wins at what, and what to distrust."""

from collections import Counter
from collections.abc import Iterator

import numpy as np
import pandas as pd

from lrix._base.stalling import OTHER_EQUATION, STALLED
from lrix._base.variables import MASS_LIMIT, OUTGROWN
from lrix.analysis._drift import TOO_SHORT
from lrix.analysis._losses import deviation
from lrix.analysis._members import BROKEN, Members, count
from lrix.analysis._metrics import norm_label
from lrix.report._format import GRID, PYTHON, at_step, brief, groups, labels, listing, metric_name, number, span, symbol
from lrix.report._tables import Findings

_MOST_CASES = 3  # different outcomes that one line spells out
_MOST_NAMES = 4
_ZERO = 2e-17  # `analysis.best` puts a value below this in the place of zero, to take its logarithm


def answer(findings: Findings) -> dict[str, list[str]]:
    """The lines for each question that the study can answer, by its heading. A lone scheme gets its figures."""
    contest = len(findings.members.schemes) > 1
    headings = ("Most accurate", "Cheapest", "Best at conserving") if contest else ("Accuracy", "Cost", "Conservation")
    answers = (
        [on_metric(findings, f"error_{norm}") for norm in findings.norms[:1]],
        [on_cost(findings, norm) for norm in findings.timed_norms[:1]],
        [on_metric(findings, f"{name}_drift") for name in findings.invariants],
    )
    return {heading: list(filter(None, lines)) for heading, lines in zip(headings, answers, strict=True) if any(lines)}


def on_metric(findings: Findings, metric: str) -> str:
    """The schemes with the least of an error or a drift, or nothing if none has a result."""
    rows = findings.winners(metric)
    if (best := rows[rows["best"]]).empty:
        return ""
    name, floor = metric_name(metric), "round-off" if metric.endswith("_drift") else "at a floor"
    step = at_step(best["tau"].iloc[0]) if "tau" in best else ""
    remarks = [floor] * bool(best["at_floor"].all()) + ["some seeds lost"] * bool(best["n_diverged"].any())
    values = best["value"].mask(best["value"] < _ZERO, 0)
    figures = f"{name} {span(values)}{step}" + f" ({', '.join(remarks)})" * bool(remarks)
    return f"{_winners(findings, best, values, [])}: {figures}."


def on_cost(findings: Findings, norm: str) -> str:
    """The schemes that reach each cell's target error soonest, or nothing if none does."""
    cost = findings.cost
    if cost.empty or (best := cost[(cost["norm"] == norm) & cost["best"]]).empty:
        return ""
    unit, scale = ("ms", 1e3) if best["cpu_time"].max() < 1 else ("s", 1)
    time = f"{'at most ' * bool(best['upper_bound'].all())}{span(scale * best['cpu_time'])} {unit}"
    error = f"{norm_label(norm)} error {span(best['target'], lambda target: number(target, 1))}"
    return f"{_winners(findings, best, best['cpu_time'], findings.members.python_schemes)}: {error} in {time} of CPU."


def _winners(findings: Findings, best: pd.DataFrame, values: pd.Series, python: list[str]) -> str:
    """Who wins where: everywhere, by the values of one parameter if that decides it, or else in how many cells."""
    names = best["scheme"] if "scheme" in best else ["solution"] * len(best)
    best = best.assign(scheme=[name + PYTHON * (name in python) for name in names], value=values)
    cells = [cell for _, cell in groups(best, findings.varying, sort=True)]
    winners, total = [tuple(cell["scheme"]) for cell in cells], int(np.prod(findings.members.shape[1:-2]))
    ranked = [cell.sort_values("value", kind="stable")["scheme"] for cell in cells]
    wins, ties = Counter(name for tied in ranked for name in tied), sum(len(tied) > 1 for tied in winners)

    def together(tied: tuple[str, ...]) -> str:
        """Of a long list, only those with the least values are named."""
        named = listing(tied) if len(tied) <= _MOST_NAMES else listing(ranked[winners.index(tied)], 2)
        return named + " tie" * (len(tied) > 1)

    if len(cells) == total and len(set(winners)) == 1:
        return together(winners[0])
    for column in findings.varying if len(cells) == total and len(set(winners)) <= _MOST_CASES else []:
        outcomes = dict.fromkeys((cell[column].iloc[0], tied) for cell, tied in zip(cells, winners, strict=True))
        if len(outcomes) == best[column].nunique():
            where = {tied: labels(value for value, these in outcomes if these == tied) for _, tied in outcomes}
            return "; ".join(f"{together(tied)} at {symbol(column)} = {listing(at, 5)}" for tied, at in where.items())
    if len(always := [name for name, n in wins.items() if n == total]) == 1:
        others = listing((name for name, _ in wins.most_common()[1:]), _MOST_NAMES)
        return f"{always[0]}, tied in {ties} of {total:,} cells with {others}"
    places = [f"{name} in {n}" for name, n in wins.most_common()]
    places[0] += f" of {count(total, 'cell')}"
    return listing(places, _MOST_NAMES) + f", with a tie in {ties}" * bool(ties)


def cautions(findings: Findings) -> list[str]:
    """What a reader must know before using any number."""
    return [*_on_setting(findings), *_on_members(findings), *_on_reference(findings), *_on_verdicts(findings)]


def _on_setting(findings: Findings) -> Iterator[str]:
    """What may make the numbers describe something else than the reader thinks."""
    members, orders = findings.members, findings.orders
    if "message" in members:
        outgrown = np.char.startswith(members.at("message").astype(str), OUTGROWN) & (members.status == "ok")
        if outgrown.any():
            grids = labels(np.unique(members.at("resolution")[outgrown]).tolist()) if "resolution" in members else []
            yield (
                f"In {outgrown.sum():,} of {count(outgrown.size, 'member')} {OUTGROWN}"
                f"{f' of {listing(grids)} points' * bool(grids)}, although the status is ok "
                f"({_split(members, outgrown)}). Smooth data have reached the highest modes: run with more points."
            )
    if not orders.empty and not (astray := orders[orders["note"].str.contains(STALLED, regex=False)]).empty:
        yield from (f"The error of {name} {STALLED}: {OTHER_EQUATION}." for name, _ in groups(astray, "scheme"))
    if members.component and findings.norms:
        yield f"The errors are those of {members.component} alone. All else describes the whole state."


def _split(members: Members, chosen: np.ndarray) -> str:
    hit = Counter(dict(zip(members.schemes, chosen.reshape(len(chosen), -1).sum(1), strict=True)))
    parts = [f"{name}: {n:,}" for name, n in hit.most_common() if n]
    return ", ".join(parts) if len(parts) <= 8 else listing(parts, 7)


def _on_members(findings: Findings) -> Iterator[str]:
    members = findings.members
    everyone = count(members.status.size, "member")
    if pending := (members.status == "pending").sum():
        yield f"The study is unfinished: {pending:,} of {everyone} are pending."
    for status, verb in zip(BROKEN, ("diverged", "did not converge", "failed"), strict=True):
        if (hit := members.status == status).any():
            yield f"{hit.sum():,} of {everyone} {verb} ({_split(members, hit)})."
    if (failed := members.status == "failed").any() and "message" in members:
        yield f"The first failure says: {members.at('message')[failed][0]}"
    for name, off in findings.off.items():
        worst = np.nanmax(deviation(members, name)[off])
        start = "value" if findings.declared.as_released else "size"
        yield (
            f"The {name} of {off.sum():,} of {everyone} is off by more than {MASS_LIMIT:.0%}, although the status is "
            f"ok ({_split(members, off)}). The worst is off by "
            + (f"{worst:.0%}." if worst < 10 else f"{brief(worst)} times its initial {start}.")
        )


def _on_reference(findings: Findings) -> Iterator[str]:
    ds = findings.ds
    if "reference_status" in ds and (lost := int(ds["reference_status"].isin(BROKEN).sum())):
        yield f"{count(lost, 'reference run')} broke down, so the members that need them have no errors."
    if note := ds.attrs.get("reference_note"):
        yield str(note)


def _on_verdicts(findings: Findings) -> Iterator[str]:
    members, orders, drift = findings.members, findings.orders, findings.drift_at_step
    if not orders.empty and (limited := orders[orders["grid_limited"]]).size:
        norms = listing(map(norm_label, limited["norm"].unique()))
        yield (
            f"{len(limited):,} of {count(orders['order'].count(), 'order')} may be artefacts of the grid, in {norms}. "
            f"They are marked {GRID}: check them on a finer grid."
        )
    if not drift.empty and (short := (drift["trend"] == TOO_SHORT).sum()):
        yield f"The run is {TOO_SHORT} whether a drift grows, in {short:,} of {count(len(drift), 'case')}."
    for quantity, rows in groups(findings.drift, "quantity"):
        if near := rows["n_near_zero"].sum():
            yield f"In {count(near, 'member')} the initial {quantity} is so near zero that a relative drift misleads."
    if findings.timed_norms and members.python_schemes:
        names = listing(name + PYTHON for name in members.python_schemes)
        yield f"{names} ran in Python, which inflates the cost. For a fair one, register a scheme with compiled=True."
    if members.shape[-1] == 1 and members.status.size > 1:
        yield "There is one datum in each cell, so there are no intervals and no tests."
