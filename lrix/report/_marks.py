"""What stands beside a fitted order: a doubt about the grid, what a finer one gave, and a star with its reason."""

from collections.abc import Iterator
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from lrix._base.stalling import STALLED
from lrix.analysis._confirmed import HOLDS, MOVES, TOLERANCE, suspect
from lrix.analysis._members import describe
from lrix.analysis._metrics import norm_label
from lrix.analysis._order import BARELY, BENT, FEWEST_STEPS
from lrix.report._format import GRID, GRID_FOOTNOTE, NOTED, fixed, listing, span, with_interval
from lrix.report._tables import Findings

_FOUND = "→"
# What changes a conclusion. Errors that are left out at a floor do not: the fit is the better for it.
_STARS = {
    "bent": "No single order: it differs by over 0.2 between the {ends}{example}. {narrower}",
    "diverged": "Members diverged, and the order describes only the rest. Take smaller steps.",
    "few": "Under three usable {noun}. {more}",
    "flat": "The errors barely fall. {floor}",
}
_WORDS = {
    "tau": {
        "noun": "steps",
        "ends": "larger and the smaller steps",
        "narrower": "Fit a narrower range, with lrix.analysis.convergence_order(ds, tau=(least, most)).",
        "more": "Add steps, or refine the reference if it hides the errors.",
        "floor": "Take smaller steps, or refine the reference.",
    },
    "resolution": {
        "noun": "grids",
        "ends": "coarser and the finer grids",
        "narrower": "Select fewer resolutions, with ds.sel(resolution=[...]).",
        "more": "Add resolutions, or take a smaller step if its error hides theirs.",
        "floor": "Take a smaller step.",
    },
}


def _reasons_for(fits: pd.DataFrame) -> pd.DataFrame:
    """For each fit, whether each reason for a star applies."""
    note, finished = fits["note"], fits["n_pending"] == 0
    found = {
        "bent": note.str.contains(BENT),
        "diverged": fits["n_diverged"] > 0,
        "few": (fits["n_steps"] < FEWEST_STEPS) & finished,
        "flat": note.str.contains(f"{BARELY}|{STALLED}"),
    }
    return pd.DataFrame(found)


def describe_fit(findings: Findings, fit: Any) -> str:
    """As in "strang at α = 2 in H¹"."""
    cell = describe({name.removesuffix("_"): fit[name] for name in findings.varying if name in fit})
    return f"{fit.get('scheme', 'the solution')}{f' at {cell}' * bool(cell)} in {norm_label(fit['norm'])}"


class Marks:
    """The marks of the orders along `over`. Where stars have several reasons, each has a letter."""

    def __init__(self, findings: Findings, table: pd.DataFrame | None = None, over: str = "tau") -> None:
        self._findings, self._over = findings, over
        self._table = findings.orders if table is None else table

    @cached_property
    def _reasons(self) -> pd.DataFrame:
        found = _reasons_for(self._table)
        found[_verdicts(self._table) == MOVES] = False  # that fit has given way to another
        return found

    @cached_property
    def _letters(self) -> dict[str, str]:
        present = [name for name in _STARS if self._reasons[name].any()]
        return {name: letter * (len(present) > 1) for name, letter in zip(present, "abcd", strict=False)}

    def order(self, fits: pd.DataFrame, *, short: bool = False, star: bool = True) -> str:
        """The order of one fit with its interval, or if `short` the range of any number, with the marks."""
        first, verdicts = fits.iloc[0], _verdicts(fits)
        text, superseded = span(fits["order"], fixed), (verdicts == MOVES).all()
        if not short and not superseded:
            text = with_interval(first["order"], first["order_low"], first["order_high"], fixed)
        starred = self._starred(fits) if star else []
        stars = NOTED * bool(starred) + "".join(self._letters[name] for name in starred)
        if "grid_limited" not in fits:
            return text + stars
        text += GRID * bool((suspect(fits) & (verdicts != MOVES)).any()) + stars
        if not (moved := fits[verdicts == MOVES]).empty:
            found = fits["order"].mask(verdicts == MOVES, fits["finer_order"])
            return f"{text} {_FOUND} {span(found, fixed)}{GRID * bool(moved['finer_limited'].any())}"
        return text + f" {HOLDS}" * bool((verdicts == HOLDS).any() and not suspect(fits).any())

    def footnotes(self, fits: pd.DataFrame, cells: list[str]) -> Iterator[str]:
        """Those for the marks in `cells`, which show these fits."""
        text, verdicts = "".join(cells), _verdicts(fits)
        if GRID in text:
            yield GRID_FOOTNOTE
        if HOLDS in text:
            yield f"{HOLDS.capitalize()}: it changes by under {TOLERANCE} on {finer_grid(fits[verdicts == HOLDS])}."
        if _FOUND in text:
            yield f"{_FOUND} The order on {finer_grid(fits[verdicts == MOVES])}."
        for name in self._starred(fits):
            words = _STARS[name].format(**_WORDS[self._over], example=self._example() if name == "bent" else "")
            yield f"{NOTED}{self._letters[name]} {words}"

    def _starred(self, fits: pd.DataFrame) -> list[str]:
        return [name for name in self._letters if self._reasons.loc[fits.index, name].any()]

    def _example(self) -> str:
        fit = self._table[self._reasons["bent"]].iloc[0]
        words = BENT.findall(fit["note"])[0].split()
        return f", as from {words[1]} to {words[-4]} for {describe_fit(self._findings, fit)}"


def finer_grid(fits: pd.DataFrame) -> str:
    sizes = [f"{points:.0f}" for points in np.unique(fits["finer_points"])]
    return f"a finer grid, of {listing(sizes).replace(' and ', ' or ')} points along each axis"


def _verdicts(fits: pd.DataFrame) -> pd.Series:
    return fits["verdict"] if "verdict" in fits else pd.Series("", fits.index)
