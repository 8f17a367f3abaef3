"""What the tables say, in sentences."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
import pandas as pd

from lrix.analysis._members import BROKEN, count, describe
from lrix.analysis._metrics import NORMS
from lrix.analysis._order import ONE_SEED, REASONS
from lrix.analysis._signed_rank import seeds_needed
from lrix.report._format import METRIC_NAMES, fixed, number
from lrix.report._tables import Findings

_MOST_GROUPS = 6  # of α that one sentence lists


def cautions(findings: Findings) -> list[str]:
    """What a reader must know before using any number."""
    totals, members = findings.status.sum(numeric_only=True), findings.members
    everyone, sentences = members.status.size, []
    if totals["pending"]:
        sentences.append(f"The study is unfinished: {totals['pending']:,} of {everyone:,} members are pending.")
    for status, verb in zip(BROKEN, ("diverged", "did not converge", "failed"), strict=True):
        if totals[status]:
            hit = (members.status == status).reshape(len(members.schemes), -1).sum(1)
            split = ", ".join(f"{name}: {n:,}" for name, n in zip(members.schemes, hit, strict=True) if n)
            sentences.append(f"{totals[status]:,} of {count(everyone, 'member')} {verb} ({split}).")
    if totals["failed"] and "message" in members:
        sentences.append(f"The first failure says: {members.at('message')[members.status == 'failed'][0]}")
    if "reference_status" in members and (lost := int(findings.ds["reference_status"].isin(BROKEN).sum())):
        sentences.append(f"{count(lost, 'reference run')} broke down, so the members that need them have no errors.")
    if not findings.drift.empty and (near := findings.drift["n_near_zero"].sum()):
        sentences.append(
            f"In {count(near, 'member')} the initial value is so near zero that a relative drift misleads."
        )
    if members.shape[-1] == 1 and members.status.size > 1:
        sentences.append("There is one datum in each cell, so there are no intervals and no tests.")
    return sentences


def left_out(fits: pd.DataFrame) -> str:
    """The members that the fits in one norm leave out, or nothing."""
    parts = [f"{fits[f'n_{reason}'].sum():,} {words}" for reason, words in REASONS.items() if fits[f"n_{reason}"].any()]
    return f"Members left out of the {NORMS[fits['norm'].iloc[0]]} fits: {', '.join(parts)}." if parts else ""


def remarkable(note: str) -> bool:
    """Whether the note on a fit says more than the cautions do."""
    return note not in ("", ONE_SEED)


def on_orders(findings: Findings) -> Iterator[str]:
    for norm, fits in _groups(findings.orders, "norm"):
        for scheme, rows in _groups(fits, "scheme"):
            subject, rows = f"In {NORMS[norm]}, {scheme}", rows.dropna(subset="order")
            if rows.empty:
                yield f"{subject} has too few usable steps for an order."
                continue
            by_alpha = _groups(rows, "alpha") if "alpha" in rows else []
            parts = [f"{_span(group['order'], fixed)} at {describe({'alpha': alpha})}" for alpha, group in by_alpha]
            orders = _listed(parts) if 0 < len(parts) <= _MOST_GROUPS else _span(rows["order"], fixed)
            noted = rows["note"].map(remarkable).sum()
            caveat = f" The table qualifies {count(noted, 'fit')} with a note." if noted else ""
            yield f"{subject} has order {orders}.{_against_theory(rows)}{caveat}"
        if sentence := left_out(fits):
            yield sentence


def on_drift(findings: Findings) -> Iterator[str]:
    for quantity, table in _groups(at_drift_step(findings), "quantity"):
        for scheme, rows in _groups(table[table["n_seeds"] > 0], "scheme"):
            finite = rows["median_drift"][np.isfinite(rows["median_drift"])]
            size = f"drifts by {_span(finite, _brief)}" if len(finite) else "has no finite drift"
            trends = rows["trend"].value_counts().drop("", errors="ignore")
            words = [
                _TRENDS[trend] + (f" in {n} of {len(rows)} cells" * (n < len(rows))) for trend, n in trends.items()
            ]
            lost = f" {count(rows['n_diverged'].sum(), 'member')} diverged or failed." * bool(rows["n_diverged"].any())
            yield f"The {quantity} of {scheme} {size}{': ' * bool(words)}{_listed(words)}.{lost}"


_TRENDS = {
    "bounded": "it stays bounded",
    "growing": "it grows",
    "round-off": "it is at round-off",
    "unclear": "its trend is unclear",
    "some diverged": "some seeds diverge",
    "diverged": "half of the seeds or more diverge",
}


def on_ranking(findings: Findings) -> Iterator[str]:
    for metric, rows in _groups(findings.ranking, "metric"):
        winners = rows[(rows["rank"] == 1) & np.isfinite(rows["median"])]["scheme"].value_counts()
        if len(winners) and (rows["rank"] > 1).any():
            places = [f"{scheme} in {count(n, 'cell')}" for scheme, n in winners.items()]
            yield f"First by mean rank in {METRIC_NAMES[metric]}: {_listed(places)}."


def on_comparisons(findings: Findings) -> Iterator[str]:
    for (metric, first, second), rows in _groups(findings.comparisons, ["metric", "first", "second"]):
        subject, tested = f"The {METRIC_NAMES[metric]} of {first}", rows[rows["n_pairs"] > 0]
        if tested.empty:
            yield f"{subject} cannot be compared with that of {second}: results are missing, or both diverged."
            continue
        needed = seeds_needed(len(tested))
        if tested["n_pairs"].max() < needed:
            verdict = f"There are too few seeds to test this: it takes {needed}."
        else:
            wins, losses = ((tested["significant"] & side).sum() for side in (tested["ratio"] < 1, tested["ratio"] > 1))
            parts = [f"{word} in {n}" for word, n in (("smaller", wins), ("larger", losses)) if n]
            cells = count(len(tested), "cell")
            verdict = f"It is significantly {_listed(parts)} of {cells}." if parts else "No difference is significant."
        if rows["n_diverged_first"].any() or rows["n_diverged_second"].any():
            verdict += " Diverged members count as the worst."
        if rows["n_floor"].any():
            verdict += " Some values lie at a floor or at round-off."
        yield f"{subject} is {_span(tested['ratio'], _brief)} times that of {second}. {verdict}"


def on_cost(findings: Findings) -> Iterator[str]:
    for norm, table in _groups(findings.cost, "norm"):
        cells = _groups(table, findings.parameters) if findings.parameters else [((), table)]
        for key, rows in cells if len(findings.members.schemes) > 1 else []:
            if (reached := rows.dropna(subset="cpu_time")).empty:
                continue
            best = reached.loc[reached["cpu_time"].idxmin()]
            where = f" at {describe(dict(zip(findings.parameters, key, strict=True)))}" if key else ""
            cost = f"{'at most ' * bool(best['upper_bound'])}{number(best['cpu_time'], 2)} s"
            yield (
                f"An {NORMS[norm]} error of {number(best['target'], 1)}{where} came cheapest with "
                f"{best['scheme']}, in {cost}. {len(reached)} of {len(rows)} schemes reached it on every seed."
            )


def at_drift_step(findings: Findings) -> pd.DataFrame:
    """The rows of the drift table at its one chosen step."""
    table = findings.drift
    return table[table["tau"] == findings.drift_step] if "tau" in table else table


def _against_theory(rows: pd.DataFrame) -> str:
    covered = rows.dropna(subset=["proven_order", "order_high"])
    if covered.empty:
        return ""
    if short := (covered["order_high"] < covered["proven_order"]).sum():
        return f" The interval lies below the proven order in {short} of {count(len(covered), 'cell')}."
    return " Wherever an order is proven, the interval reaches it."


def _groups(table: pd.DataFrame, by: Any) -> list[tuple[Any, pd.DataFrame]]:
    if table.empty:
        return []
    return [("solution", table)] if by == "scheme" and by not in table else list(table.groupby(by, sort=False))


def _span(values: pd.Series, form: Callable[[float], str]) -> str:
    low, high = form(values.min()), form(values.max())
    return low if low == high else f"{low} to {high}"


def _brief(value: float) -> str:
    return number(value, 2)


def _listed(parts: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(parts[:-1]), *parts[-1:]]))
