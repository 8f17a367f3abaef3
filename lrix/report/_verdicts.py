"""What the tables say, in sentences."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from lrix.analysis._drift import TOO_SHORT
from lrix.analysis._members import count, describe
from lrix.analysis._metrics import norm_label
from lrix.analysis._order import REASONS
from lrix.analysis._signed_rank import seeds_needed
from lrix.report import _answer
from lrix.report._format import groups, listing, metric_name, other_remarks, span
from lrix.report._marks import Marks
from lrix.report._tables import LOST, Findings

_MOST_GROUPS = 6  # of α that one sentence lists


def left_out(orders: pd.DataFrame, norms: list[str]) -> Iterator[str]:
    """The members that the fits in these norms leave out."""
    for norm, fits in groups(orders, "norm"):
        counts = {words: fits[f"n_{reason}"].sum() for reason, words in REASONS.items()}
        if norm in norms and (parts := [f"{n:,} {words}" for words, n in counts.items() if n]):
            yield f"Members left out of the {norm_label(norm)} fits: {', '.join(parts)}."


def on_orders(findings: Findings) -> Iterator[str]:
    def order(rows: pd.DataFrame) -> str:
        return marks.order(rows, short=True, star=False)

    marks = Marks(findings)
    for norm, fits in groups(findings.orders, "norm"):
        for scheme, rows in groups(fits, "scheme"):
            subject, rows = f"In {norm_label(norm)}, {scheme}", rows.dropna(subset="order")
            if rows.empty:
                yield f"{subject} has too few usable steps for an order."
                continue
            by_alpha = groups(rows, "alpha") if "alpha" in rows else []
            parts = [f"{order(group)} at {describe({'alpha': alpha})}" for alpha, group in by_alpha]
            orders = listing(parts) if 0 < len(parts) <= _MOST_GROUPS else order(rows)
            noted = sum(map(bool, map(other_remarks, rows["note"])))
            caveat = f" The table qualifies {count(noted, 'fit')} with a note." if noted else ""
            yield f"{subject} has order {orders}.{_against_theory(rows)}{caveat}"
    yield from left_out(findings.orders, findings.norms)


def on_drift(findings: Findings) -> Iterator[str]:
    for quantity, table in groups(findings.drift_at_step, "quantity"):
        for scheme, rows in groups(table[table["n_seeds"] > 0], "scheme"):
            finite = rows["median_drift"][np.isfinite(rows["median_drift"])]
            size = f"drifts by {span(finite)}" if len(finite) else "has no finite drift"
            trends = rows["trend"].value_counts().drop("", errors="ignore")
            words = [
                _TRENDS[trend] + (f" in {n} of {len(rows)} cells" * (n < len(rows))) for trend, n in trends.items()
            ]
            lost = f" {count(rows['n_diverged'].sum(), 'member')} diverged or failed." * bool(rows["n_diverged"].any())
            yield f"The {quantity} of {scheme} {size}{': ' * bool(words)}{listing(words)}.{lost}"


_TRENDS = {
    "bounded": "it stays bounded",
    "growing": "it grows",
    "round-off": "it is at round-off",
    TOO_SHORT: f"the run is {TOO_SHORT} whether it grows",
    LOST: "most seeds are off by more than 10%",
    "unclear": "its trend is unclear",
    "some diverged": "some seeds diverge",
    "diverged": "half of the seeds or more diverge",
}


def on_winners(findings: Findings) -> Iterator[_answer.Line]:
    if len(findings.members.schemes) > 1:
        for norm in findings.norms:
            yield from _answer.on_error(findings, norm)
        for quantity in findings.quantities:
            yield from _answer.on_drift(findings, quantity)


def on_comparisons(findings: Findings) -> Iterator[str]:
    for (metric, first, second), rows in groups(findings.comparisons, ["metric", "first", "second"]):
        subject, tested = f"The {metric_name(metric)} of {first}", rows[rows["n_pairs"] > 0]
        if tested.empty:
            yield f"{subject} cannot be compared with that of {second}: results are missing, or both diverged."
            continue
        if {first, second} & set(findings.exact(metric)):  # a ratio to round-off means nothing
            continue
        needed = seeds_needed(len(tested))
        if tested["n_pairs"].max() < needed:
            verdict = f"There are too few seeds to test this: it takes {needed}."
        else:
            wins, losses = ((tested["significant"] & side).sum() for side in (tested["ratio"] < 1, tested["ratio"] > 1))
            parts = [f"{word} in {n}" for word, n in (("smaller", wins), ("larger", losses)) if n]
            cells = count(len(tested), "cell")
            verdict = f"It is significantly {listing(parts)} of {cells}." if parts else "No difference is significant."
        if rows["n_diverged_first"].any() or rows["n_diverged_second"].any():
            verdict += " Diverged members count as the worst."
        if rows["n_floor"].any():
            verdict += " Some values lie at a floor or at round-off."
        yield f"{subject} is {span(tested['ratio'])} times that of {second}. {verdict}"


def on_cost(findings: Findings) -> Iterator[_answer.Line]:
    for norm, table in groups(findings.cost, "norm") if len(findings.members.schemes) > 1 else []:
        yield from _answer.on_cost(findings, norm)
        if missed := table["cpu_time"].isna().sum():
            yield (
                f"In {missed:,} of {count(len(table), 'case')} a scheme misses this target in {norm_label(norm)} on "
                "some seed, and has no cost. Smaller steps may reach it."
            )


def _against_theory(rows: pd.DataFrame) -> str:
    covered = rows.dropna(subset=["proven_order", "order_high"])
    if covered.empty:
        return ""
    if short := (covered["order_high"] < covered["proven_order"]).sum():
        return f" The interval lies below the proven order in {short} of {count(len(covered), 'cell')}."
    return " Wherever an order is proven, the interval reaches it."
