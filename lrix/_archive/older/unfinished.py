"""What lrix 0.2 left unfinished in another form than today's."""

import ast
import json
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from lrix._archive.checkpoints import Checkpoints
from lrix._archive.contents import Contents
from lrix._archive.files import decoded, is_damage
from lrix._archive.schema import Schema
from lrix._archive.store import Store
from lrix._archive.variables import PREFIX, Kind
from lrix._base.errors import warn
from lrix._base.variables import Columns
from lrix._study.recording.definitions import difference


def take_references(draft: Contents, store: Store) -> None:
    """Where errors were measured anew, references of a fixed step went to the draft too. They are final."""
    flat = np.flatnonzero(draft.done("reference") & ~store.contents.done("reference"))
    for run in draft.schema.runs(flat, draft.schema.names("reference")):
        store.add("reference", run, draft.rows("reference", run))


def convert_checkpoints(checkpoints: Checkpoints) -> Iterator[tuple[np.ndarray, Columns]]:
    """Its checkpoints were no parts. Some held finished members that waited for their reference, and those are yielded.

    Each file is deleted once it is dealt with.
    """
    schema = checkpoints.schema
    for path in sorted(checkpoints.folder.glob(f"{'[0-9a-f]' * 32}.npz")):
        if (file := _load(path)) and (found := _place(file, checkpoints)):
            (kind, steps, flat), arrays = found, _under(file, "array:")
            if file["finished"]:
                text = {name: decoded(raw) for name, raw in _under(file, "text:").items()}
                yield flat, _renamed(schema, kind, arrays | text)
            else:
                state = _under(arrays, "solver.")
                rows = _renamed(schema, kind, _under(arrays, "row.") | {n: state[n] for n in schema.settings["series"]})
                checkpoints.write(kind, steps, flat.item(), float(file["done"]), rows, {int(arrays["run"]): state})
        path.unlink()


def _load(path: Path) -> dict[str, np.ndarray] | None:
    try:
        with path.open("rb") as opened, np.load(opened) as file:
            if file["count"] == len(file) - 1:
                return dict(file)
    except Exception as error:
        if not is_damage(error):
            raise
    warn(f"The checkpoint {path} is damaged. Its members start again.")
    return None


def _place(file: dict[str, np.ndarray], checkpoints: Checkpoints) -> tuple[Kind, int, np.ndarray] | None:
    """The kind, steps and flat positions of its members, if the archive has the same computation."""
    schema, (_, kind, identity) = checkpoints.schema, file["identity"].item().split(", ", 2)
    fingerprint, scheme, steps, goes_on, was = json.loads(identity)
    if fingerprint != schema.fingerprint or goes_on:  # the latter counted its steps from the earlier end
        return None
    members, taus = list(map(ast.literal_eval, file["members"].tolist())), schema.axes["tau"]
    labels = {dim: np.array([member[dim] for member in members]) for dim in members[0]}
    if kind == "member":
        tau = taus[np.rint(schema.settings["t_end"] / taus) == steps][:1]
        labels |= {"scheme": np.array([scheme]), "tau": tau if len(tau) else np.zeros(1)}
    flat, now = schema.find(kind, labels), checkpoints.code_of(labels)
    same = was.keys() == now.keys() and not any(difference(was[key], now[key]) for key in was)
    return (kind, steps, flat) if same and (flat >= 0).all() else None


def _renamed(schema: Schema, kind: Kind, rows: Columns) -> Columns:
    rows = rows | {name: rows[name].astype(object) for name in ("status", "message")}
    rows |= {"previous": rows["levels"][:, 1]} if "levels" in rows else {}
    return {PREFIX[kind] + name: each for name, each in rows.items() if PREFIX[kind] + name in schema.draft.names(kind)}


def _under(arrays: dict[str, np.ndarray], prefix: str) -> dict[str, np.ndarray]:
    return {name.removeprefix(prefix): values for name, values in arrays.items() if name.startswith(prefix)}
