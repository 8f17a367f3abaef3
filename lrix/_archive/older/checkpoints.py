"""The checkpoints of lrix 0.2, which were no parts. Some hold finished members that waited for their reference."""

import ast
import json
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from lrix._archive.files import decoded, is_damage
from lrix._archive.schema import Schema
from lrix._archive.variables import PREFIX, Kind
from lrix._base.errors import warn
from lrix._base.variables import Columns


@dataclass(frozen=True)
class Released:
    """`states` is None for finished members, and else holds the arrays of the solver's state in the run under way."""

    kind: Kind
    flat: np.ndarray
    steps: int
    definitions: dict[str, Any]
    done: float
    rows: Columns
    states: dict[int, dict[str, np.ndarray]] | None


def take_released(folder: Path, schema: Schema) -> Iterator[Released]:
    """Those in a folder of parts that belong to `schema`. Each is deleted once the caller has dealt with it."""
    for path in sorted(folder.glob(f"checkpoints/{'[0-9a-f]' * 32}.npz")):
        try:
            with path.open("rb") as opened, np.load(opened) as file:
                arrays = dict(file)
            if arrays["count"] != len(arrays) - 1:
                raise ValueError("an array is missing")
        except Exception as error:
            if not is_damage(error):
                raise
            warn(f"The checkpoint {path} is damaged. Its members start again.")
        else:
            if found := _converted(arrays, schema):
                yield found
        path.unlink()


def _converted(arrays: dict[str, np.ndarray], schema: Schema) -> Released | None:
    _, kind, identity = arrays["identity"].item().split(", ", 2)
    fingerprint, scheme, steps, goes_on, definitions = json.loads(identity)
    if fingerprint != schema.fingerprint or goes_on:  # the latter counted its steps from the earlier end
        return None
    members, taus = list(map(ast.literal_eval, arrays["members"].tolist())), schema.axes["tau"]
    labels = {dim: np.array([member[dim] for member in members]) for dim in members[0]}
    tau = taus[np.argmin(np.abs(schema.settings["t_end"] / taus - steps))]
    flat = schema.find(kind, labels | {"scheme": scheme, "tau": tau})
    if (flat < 0).any() or (kind == "member" and round(schema.settings["t_end"] / tau) != steps):
        return None
    rows, states = _under(arrays, "array:"), None
    rows |= {name: decoded(raw) for name, raw in _under(arrays, "text:").items()}
    if not arrays["finished"]:
        solver = _under(rows, "solver.")
        states = {int(rows["run"]): solver}
        rows = _under(rows, "row.") | {name: solver[name] for name in schema.settings["series"]}
    rows |= {"previous": rows["levels"][:, 1]} if "levels" in rows and kind == "member" else {}
    rows |= {name: rows[name].astype(object) for name in ("status", "message")}
    known = schema.draft.names(kind)
    rows = {PREFIX[kind] + name: values for name, values in rows.items() if PREFIX[kind] + name in known}
    return Released(kind, flat, steps, definitions, float(arrays["done"]), rows, states)


def _under(arrays: dict[str, np.ndarray], prefix: str) -> dict[str, np.ndarray]:
    return {name.removeprefix(prefix): values for name, values in arrays.items() if name.startswith(prefix)}
