"""What to distrust in a study. Each caution ends with the change or the command that settles it.

A command stands on a line of its own.
"""

import math
import shlex
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from lrix._base.spatial_gap import gap_cautions
from lrix._base.stalling import OTHER_EQUATION, STALLED
from lrix._base.variables import MASS_LIMIT, OUTGROWN, with_remedy
from lrix.analysis._confirmed import MOVES, UNSETTLED, suspect, usual_factor
from lrix.analysis._drift import TOO_SHORT, long_enough
from lrix.analysis._losses import deviation
from lrix.analysis._members import BROKEN, Members, count
from lrix.analysis._metrics import norm_label
from lrix.report._format import GRID, PYTHON, brief, fixed, groups, labels, listing, verb
from lrix.report._marks import describe_fit, finer_grid
from lrix.report._tables import Findings

_BREAKDOWNS = {
    "diverged": ("diverged", "Try a smaller tau for those, or another scheme."),
    "not_converged": ("did not converge", "Take a smaller tau for those, or raise max_iter."),
    "failed": ("failed", "Once the cause is mended, run the study again."),
}
_MOST_FITS = 3  # that a caution spells out


def cautions(findings: Findings) -> list[str]:
    """What a reader must know before using any number."""
    subjects = (_on_setting, _on_members, _on_reference, _on_grid, _on_verdicts)
    return [line for subject in subjects for line in subject(findings)]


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
        again = f"To finish it:\nlrix run {_file(findings)}" if _is_plain(findings) else "Run it again to finish it."
        yield f"The study is unfinished: {pending:,} of {everyone} are pending. {again}"
    for status, (what, remedy) in _BREAKDOWNS.items():
        if (hit := members.status == status).any():
            first = (
                str(members.at("message")[hit][0]).rstrip(".") if status == "failed" and "message" in members else ""
            )
            cause = f" The first failure says: {' '.join(first.split())}." * bool(first)
            yield f"{hit.sum():,} of {everyone} {what} ({_split(members, hit)}).{cause} {remedy}"
    for name, off in findings.off.items():
        worst = np.nanmax(deviation(members, name)[off])
        start = "value" if findings.declared.as_released else "size"
        yield (
            f"The {name} of {off.sum():,} of {everyone} is off by more than {MASS_LIMIT:.0%}, although the status is "
            f"ok ({_split(members, off)}). The worst is off by "
            + (f"{worst:.0%}." if worst < 10 else f"{brief(worst)} times its initial {start}.")
            + " Try a smaller tau for those."
        )


def _on_reference(findings: Findings) -> Iterator[str]:
    ds = findings.ds
    if "reference_status" in ds and (lost := int(ds["reference_status"].isin(BROKEN).sum())):
        yield (
            f"{count(lost, 'reference run')} broke down, so the members that need them have no errors. Give the "
            "reference a smaller tau, or another scheme."
        )
    if note := ds.attrs.get("reference_note"):
        yield with_remedy(note)
    yield from gap_cautions(ds, findings.declared.is_unlike_reference)


def _on_grid(findings: Findings) -> Iterator[str]:
    if (orders := findings.orders).empty:
        return
    verdicts, total = orders.get("verdict", ""), count(orders["order"].count(), "order")
    if not (moved := orders[orders["grid_limited"] & (verdicts == MOVES)]).empty:
        shift = (moved["finer_order"] - moved["order"]).abs()
        worst = [fit for _, fit in moved.loc[shift.nlargest(_MOST_FITS).index].iterrows()]
        parts = [
            f"{describe_fit(findings, fit)} has {fixed(fit['finer_order'])}, not {fixed(fit['order'])}" for fit in worst
        ]
        further = f" Where those are marked {GRID} too, go finer still:\n{_confirm(findings, further=True)}"
        yield (
            f"{len(moved):,} of {total} {verb(len(moved), 'is an artefact', 'are artefacts')} of the grid. On "
            f"{finer_grid(moved)}, {'; '.join(parts)}. Quote the orders found there."
            + further
            * bool(moved["finer_limited"].any())
        )
    if unsettled := int((orders["grid_limited"] & (verdicts == UNSETTLED)).sum()):
        yield (
            f"A finer grid has not settled {unsettled:,} of {total}: it gives no order, or its steps still follow "
            f"every mode. Fit larger steps, or go finer still:\n{_confirm(findings, further=True)}"
        )
    if not (marked := orders[suspect(orders) & (verdicts == "")]).empty:
        yield (
            f"{len(marked):,} of {total} may be {verb(len(marked), 'an artefact', 'artefacts')} of the grid, in "
            f"{listing(map(norm_label, marked['norm'].unique()))}, and {verb(len(marked), 'is', 'are')} marked {GRID}. "
            f"A finer grid settles it:\n{_confirm(findings)}"
        )


def _confirm(findings: Findings, *, further: bool = False) -> str:
    """The command, if `further` with four times the points of the last try, or twice as many in 2D and 3D."""
    factor = 0
    if further:
        members, first = findings.members, np.ravel(findings.ds.attrs["points"])
        orders = findings.orders
        own = orders["resolution"] if "resolution" in orders and "resolution" in members else first.max()
        factor = round((orders["finer_points"] / own).max()) * usual_factor(findings.ds)
    if not _is_plain(findings):
        return f"lrix.confirm(ds{f', factor={factor}' * further})"
    return f"lrix confirm {_file(findings)}" + f" --factor {factor}" * further


def _is_plain(findings: Findings) -> bool:
    """Whether a command can go on with the study: it has an archive, and no equation or scheme of the user's."""
    return bool(findings.archive) and not findings.declared.by_user and not findings.declared.user_schemes


def _file(findings: Findings) -> str:
    """The archive as a command here would name it. A page that is passed on shows no folder above this one."""
    assert findings.archive
    here = findings.archive.is_relative_to(Path.cwd())
    return shlex.quote(str(findings.archive.relative_to(Path.cwd())) if here else findings.archive.name)


def _on_verdicts(findings: Findings) -> Iterator[str]:
    members, drift = findings.members, findings.drift_at_step
    if not drift.empty and (short := (drift["trend"] == TOO_SHORT).sum()):
        unit = 10.0 ** math.floor(math.log10(needed := long_enough(members)))
        until = f" With until = {members.error_time:g} in its table, the reference need not go that far."
        yield (
            f"The run is {TOO_SHORT} whether a drift grows, in {short:,} of {count(len(drift), 'case')}. "
            f"Take t_end = {math.ceil(needed / unit) * unit:g} or more."
            + until
            * bool(findings.norms and members.error_index == -1)
        )
    for quantity, rows in groups(findings.drift, "quantity"):
        if near := rows["n_near_zero"].sum():
            other = (
                "lrix.analysis.losses(ds)"
                if quantity in findings.invariants
                else f"lrix.plot.observable(ds, {quantity!r})"
            )
            yield (
                f"In {count(near, 'member')} the initial {quantity} is so near zero that a relative drift misleads. "
                f"Judge those by {other}."
            )
    if findings.timed_norms and members.python_schemes:
        names = listing(name + PYTHON for name in members.python_schemes)
        yield f"{names} ran in Python, which inflates the cost. For a fair one, register a scheme with compiled=True."
    if members.shape[-1] == 1 and members.status.size > 1:
        data = "" if "seed" in findings.ds.coords else "rough data or a family, and "
        yield f"There is one datum in each cell, so there are no intervals and no tests. They need {data}more seeds."
