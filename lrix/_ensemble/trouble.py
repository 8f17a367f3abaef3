"""The warnings with which a run closes."""

from collections import Counter

import numpy as np

from lrix._archive.contents import Contents
from lrix._archive.layout import Kind
from lrix._base.errors import warn
from lrix._base.variables import MASS_LIMIT


def warn_of_trouble(contents: Contents) -> None:
    for kind in contents.layout.kinds:
        _warn_of_statuses(contents, kind)
    _warn_of_mass(contents)
    if note := contents.layout.attrs.get("reference_note"):
        warn(note)


def _warn_of_statuses(contents: Contents, kind: Kind) -> None:
    status = contents.status[kind].ravel()
    counts = Counter(status[status != "ok"].tolist())
    if kind == "reference":
        counts.pop("pending", 0)
    if not counts:
        return
    text = f"Of {status.size:,} {kind}s, " + ", ".join(f"{n:,} {name}" for name, n in counts.items()) + "."
    name = "message" if kind == "member" else "reference_message"
    if "failed" in counts:
        text += f" The first failure: {contents.read_flat(name, np.flatnonzero(status == 'failed')[:1])[0]}."
    if "diverged" in counts and kind == "member":
        flat = np.flatnonzero(status == "diverged")
        schemes, first = np.unique(contents.layout.labels(kind, flat)["scheme"], return_index=True)
        by_message: dict[str, list[str]] = {}
        for scheme, message in zip(schemes.tolist(), contents.read_flat(name, flat[first]), strict=True):
            by_message.setdefault(message.rstrip("."), []).append(scheme)
        text += "".join(f" With {', '.join(names)}, {message}." for message, names in by_message.items())
    consequence = "Values after t_valid are NaN, which mean and max skip."
    warn(f"{text} {consequence if kind == 'member' else 'No errors can be measured against those.'}")


def _warn_of_mass(contents: Contents) -> None:
    """The equation conserves mass, so a member that ends far from it is wrong whatever its status."""
    layout, flat = contents.layout, np.flatnonzero(contents.status["member"] == "ok")
    changes = [np.zeros(0)]
    for run in layout.runs("member", flat, layout.row_bytes("mass")):
        mass = contents.read_flat("mass", run)
        changes.append(np.abs(mass - mass[:, :1]).max(axis=1) / np.where(mass[:, 0] > 0, mass[:, 0], np.inf))
    change = np.concatenate(changes)
    if count := np.count_nonzero(change > MASS_LIMIT):
        labels = layout.labels("member", flat[[np.nanargmax(change)]])
        worst = ", ".join(f"{dim} = {column.item()}" for dim, column in labels.items())
        warn(
            f"The mass of {count:,} of the {len(flat):,} members with the status ok is off by more than "
            f"{MASS_LIMIT:.0%}, and by {np.nanmax(change):,.0%} for {worst}. Try a smaller tau for those."
        )
