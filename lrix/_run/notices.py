"""What a run says as it starts, and the warnings with which it closes."""

import sys
from collections import Counter
from pathlib import Path

import numpy as np
import xarray as xr

from lrix._archive.files import successors
from lrix._archive.variables import KINDS, PREFIX, STATUS_OF, Kind
from lrix._base.errors import warn
from lrix._base.spatial_gap import gap_cautions
from lrix._base.stalling import OTHER_EQUATION, STALLED, stalls_alone
from lrix._base.variables import MASS_LIMIT, OUTGROWN, REFERENCE_MARGIN, with_remedy
from lrix._equations.declared import Declared
from lrix._planning.extension import Target
from lrix._planning.pieces import Piece

_PLANS = {
    "copied": "Its fields move to the finer grid",
    "continued": "Its members go on to the later end",
    "measured": "Its errors are measured anew, from the kept fields",
    "repeated": "Its members run once more, to measure what this study asks for",
}
_ROUND_OFF = 1e-10  # of the solution's size: an error that need not fall any further

_REMEDIES = {
    "diverged": "For those that diverged, try a smaller tau.",
    "not_converged": "For those that did not converge, try a smaller tau or a larger max_iter.",
    "failed": "Mend the cause of the failures, and run the study again.",
    "pending": "Running the study that asks for the pending ones computes them.",
}


def announce(target: Target, pieces: list[Piece], *, progress: bool) -> None:
    old, path = target.predecessor, target.stored.path
    if progress and old:
        print(f"{path} stays as it is until this run is complete. {_PLANS[old.relation]}.", file=sys.stderr)
    if progress and (stored := np.count_nonzero(target.wanted & target.contents.done("member"))):
        print(f"{stored:,} of {target.wanted.sum():,} members are stored already.", file=sys.stderr)
    if old and old.relation == "continued":
        anew = [p for p in pieces if not p.goes_on and p.scheme.name != "exact" and old.done[p.kind][p.flat].any()]
        if names := sorted({"the references" if p.kind == "reference" else p.scheme.name for p in anew}):
            warn(
                f"{path} lacks the levels from which some results would go on: format 1 kept none, and a step in "
                f"Python may hold more than its fields. These start again from t = 0: {', '.join(names)}."
            )


def warn_of_trouble(ds: xr.Dataset, path: Path) -> None:
    declared = Declared.of(ds)
    for kind in KINDS:
        if STATUS_OF[kind] in ds:
            _warn_of_statuses(ds, kind)
    for name in declared.watched:
        _warn_of_drift(ds, declared, name)
    _warn_of_outgrowing(ds)
    if declared.user_schemes and "error_l2" in ds:
        _warn_of_stalling(ds, declared)
    if note := ds.attrs.get("reference_note"):
        warn(with_remedy(note))
    for caution in gap_cautions(ds, declared.is_unlike_reference):
        warn(caution)
    for successor in successors(path):
        warn(
            f"{path} has an unfinished extension. To finish it, run its study again, or `lrix run {successor} --out "
            f"{path}`. To give it up, delete {successor.parent}."
        )


def _values(variable: xr.Variable) -> np.ndarray:
    """A large one is read piece by piece, and never by the user's cluster."""
    return variable.compute(scheduler="synchronous").values


def _member(ds: xr.Dataset, flat: np.intp) -> str:
    index = zip(ds["status"].dims, np.unravel_index(flat, ds["status"].shape), strict=True)
    return ", ".join(f"{dim} = {ds[dim].values[at]}" for dim, at in index)


def _warn_of_statuses(ds: xr.Dataset, kind: Kind) -> None:
    status, messages = ds[STATUS_OF[kind]].values.ravel(), ds[f"{PREFIX[kind]}message"].values.ravel()
    counts = Counter(status[status != "ok"].tolist())
    if kind == "reference":
        counts.pop("pending", 0)
    if not counts:
        return
    text = f"Of {status.size:,} {kind}s, " + ", ".join(f"{n:,} {name}" for name, n in counts.items()) + "."
    if "failed" in counts:
        text += f" The first failure: {messages[np.argmax(status == 'failed')].rstrip('.')}."
    if "diverged" in counts and kind == "member":
        flat, by_message = np.flatnonzero(status == "diverged"), dict[str, list[str]]()
        schemes, first = np.unique(ds["scheme"].values[flat * ds.sizes["scheme"] // status.size], return_index=True)
        for scheme, message in zip(schemes.tolist(), messages[flat[first]], strict=True):
            by_message.setdefault(message.rstrip("."), []).append(scheme)
        text += "".join(f" With {', '.join(names)}, {message}." for message, names in by_message.items())
    consequence = "Values after t_valid are NaN, which mean and max skip."
    remedies = "".join(f" {_REMEDIES[name]}" for name in counts if name in _REMEDIES)
    warn(f"{text} {consequence if kind == 'member' else 'No errors can be measured against those.'}{remedies}")


def _warn_of_drift(ds: xr.Dataset, declared: Declared, name: str) -> None:
    """The equation conserves this, so a member that ends far from it is wrong whatever its status."""
    series, ok = ds.variables[name], ds["status"].values == "ok"
    size = declared.size_of_terms(name, lambda key: _values(ds.variables[key].isel(time=0, missing_dims="ignore")))
    if size is None:
        return
    moved = _values(abs(series - series.isel(time=0)).max("time", skipna=False))
    change = np.divide(moved, size, out=np.zeros(ok.shape), where=ok & (size > 0))
    if count := np.count_nonzero(change > MASS_LIMIT):
        warn(
            f"The {name} of {count:,} of the {ok.sum():,} members with the status ok is off by more than "
            f"{MASS_LIMIT:.0%}, and by {np.nanmax(change):,.0%} for {_member(ds, np.nanargmax(change))}. Try a smaller "
            "tau for those."
        )


def _warn_of_outgrowing(ds: xr.Dataset) -> None:
    messages = ds["message"].values.ravel()
    if found := [flat for flat in np.flatnonzero(messages != "") if messages[flat].startswith(OUTGROWN)]:
        warn(f"In {len(found):,} of {messages.size:,} members, such as {_member(ds, found[0])}, {messages[found[0]]}.")


def _warn_of_stalling(ds: xr.Dataset, declared: Declared) -> None:
    """Of users' schemes whose last errors mostly do not fall, although no floor that is known holds them up."""
    last = ds.sel(time=ds.attrs.get("reference_until", ds["time"][-1]), method="nearest")

    def read(name: str) -> np.ndarray:
        """[scheme, ..., tau]"""
        return _values(last[name].broadcast_like(last["status"]).transpose("scheme", *others, "tau").variable)

    others = [dim for dim in last["status"].dims if dim not in ("scheme", "tau")]
    tau, errors, users = ds["tau"].values, read("error_l2"), np.isin(ds["scheme"], declared.user_schemes)
    size = np.sqrt(np.asarray(declared.squared_size(read)))
    excused = errors <= np.fmax(REFERENCE_MARGIN * read("reference_error_l2"), _ROUND_OFF * size)
    if "low_error_l2" in ds:  # an error in the upper modes is the grid's
        excused |= 2 * read("low_error_l2") < errors
    stalled = stalls_alone(tau, errors, users, excused[..., tau.argmin()]).reshape(len(users), -1).mean(1) >= 0.5
    for name in ds["scheme"].values[stalled]:
        warn(f"The error of {name} {STALLED}: {OTHER_EQUATION}.")
