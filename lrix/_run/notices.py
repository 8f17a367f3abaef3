"""What a run says as it starts, and the warnings with which it closes."""

import sys
from collections import Counter
from pathlib import Path

import numpy as np

from lrix._archive.contents import Contents
from lrix._archive.files import successors
from lrix._archive.opening import require_schema
from lrix._archive.variables import PREFIX, Kind
from lrix._base.errors import warn
from lrix._base.variables import MASS_LIMIT
from lrix._planning.extension import Target
from lrix._planning.pieces import Piece

_PLANS = {
    "copied": "Its fields move to the finer grid",
    "continued": "Its members go on to the later end",
    "measured": "Its errors are measured anew, from the kept fields",
    "repeated": "Its members run once more, to measure what this study asks for",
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
                f"{path} has results of format 1, which kept no second level for two-step schemes and references. "
                f"These start again from t = 0: {', '.join(names)}."
            )


def warn_of_trouble(path: Path) -> None:
    contents = Contents(path, require_schema(path))
    for kind in contents.schema.kinds:
        _warn_of_statuses(contents, kind)
    for name in contents.schema.settings["conserved"]:
        _warn_of_drift(contents, name)
    if note := contents.schema.attrs.get("reference_note"):
        warn(note)
    for successor in successors(path):
        warn(
            f"{path} has an unfinished extension. To finish it, run its study again, or `lrix run {successor} --out "
            f"{path}`. To give it up, delete {successor.parent}."
        )


def _warn_of_statuses(contents: Contents, kind: Kind) -> None:
    status = contents.status[kind].ravel()
    counts = Counter(status[status != "ok"].tolist())
    if kind == "reference":
        counts.pop("pending", 0)
    if not counts:
        return
    text = f"Of {status.size:,} {kind}s, " + ", ".join(f"{n:,} {name}" for name, n in counts.items()) + "."
    name = f"{PREFIX[kind]}message"
    if "failed" in counts:
        text += f" The first failure: {contents.read_flat(name, np.flatnonzero(status == 'failed')[:1])[0]}."
    if "diverged" in counts and kind == "member":
        flat = np.flatnonzero(status == "diverged")
        schemes, first = np.unique(contents.schema.labels(kind, flat)["scheme"], return_index=True)
        by_message: dict[str, list[str]] = {}
        for scheme, message in zip(schemes.tolist(), contents.read_flat(name, flat[first]), strict=True):
            by_message.setdefault(message.rstrip("."), []).append(scheme)
        text += "".join(f" With {', '.join(names)}, {message}." for message, names in by_message.items())
    consequence = "Values after t_valid are NaN, which mean and max skip."
    warn(f"{text} {consequence if kind == 'member' else 'No errors can be measured against those.'}")


def _warn_of_drift(contents: Contents, name: str) -> None:
    """The equation conserves this, so a member that ends far from it is wrong whatever its status."""
    schema, flat = contents.schema, np.flatnonzero(contents.status["member"] == "ok")
    changes = [np.zeros(0)]
    for run in schema.runs(flat, [name]):
        values = contents.read_flat(name, run)
        first = np.abs(values[:, 0])
        changes.append(np.abs(values - values[:, :1]).max(axis=1) / np.where(first > 0, first, np.inf))
    change = np.concatenate(changes)
    if count := np.count_nonzero(change > MASS_LIMIT):
        labels = schema.labels("member", flat[[np.nanargmax(change)]])
        worst = ", ".join(f"{dim} = {column.item()}" for dim, column in labels.items())
        warn(
            f"The {name} of {count:,} of the {len(flat):,} members with the status ok is off by more than "
            f"{MASS_LIMIT:.0%}, and by {np.nanmax(change):,.0%} for {worst}. Try a smaller tau for those."
        )
