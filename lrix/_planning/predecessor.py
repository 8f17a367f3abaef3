"""The archive whose results an extension changes: by a later end, a finer grid or reference, or more to measure.

Such an extension fills a successor beside it, which takes its place only when it is complete.
"""

from typing import Literal

import numpy as np

from lrix._archive.contents import Contents
from lrix._archive.schema import Schema, translate
from lrix._archive.variables import Kind
from lrix._base.variables import Columns
from lrix._grid import spectral

# What becomes of the stored members. They are copied onto a finer grid, continued in time, measured anew from their
# kept fields, or computed once more.
Relation = Literal["copied", "continued", "measured", "repeated"]


class Predecessor:
    """An archive's results, as the `schema` of its successor has them.

    Attributes:
        done: For each kind, a flat mask of the results that it hands on.
        copied: Of those, the ones that stay as they are. For a later end, these are the ones that were lost before.
    """

    def __init__(self, contents: Contents, schema: Schema, relation: Relation) -> None:
        self.contents, self.schema, self.relation = contents, schema, relation
        self.done = {kind: np.zeros(schema.count(kind), bool) for kind in schema.kinds}
        self.copied = {kind: mask.copy() for kind, mask in self.done.items()}
        for kind in schema.kinds if relation in ("copied", "continued") else ("member",):
            flat = np.flatnonzero(contents.done(kind))
            there, lost = translate(contents.schema, kind, flat, schema), contents.status[kind].flat[flat] != "ok"
            self.done[kind][there] = True
            self.copied[kind][there] = lost if relation == "continued" else relation == "copied"

    def rows(self, kind: Kind, flat: np.ndarray) -> Columns:
        return {name: self.read_flat(name, flat) for name in self.schema.names(kind)}

    def read_flat(self, name: str, flat: np.ndarray) -> np.ndarray:
        """A variable's rows: with members' fields on the new grid, and blank at the times that are new."""
        old, new, variable = self.contents.schema, self.schema, self.schema.variables[name]
        rows = variable.blank(len(flat))
        if name not in old.variables:
            return rows
        values = self.contents.read_flat(name, translate(new, variable.kind, flat, old))
        if name == "reference_steps":
            values = values // old.settings["base"] * new.settings["base"]
        if variable.kind == "member" and variable.dtype is complex and old.grid != new.grid:
            c = spectral.resize(values if variable.private else spectral.to_modes(values, old.grid), new.grid.points)
            values = c if variable.private else spectral.to_nodes(c, new.grid)
        rows[tuple(map(slice, values.shape))] = values
        return rows

    def has_levels(self, kind: Kind, flat: np.ndarray, *, two_step: bool) -> np.ndarray:
        """Which can go on. An exact reference has no levels, nor has a result of format 1 after its migration."""
        if kind == "member" and not two_step:
            return np.ones(len(flat), bool)
        name = "previous" if kind == "member" else "reference_levels"
        firsts = [self.read_flat(name, run).reshape(len(run), -1)[:, 0] for run in self.schema.runs(flat, [name])]
        return np.isfinite(np.concatenate([np.zeros(0), *firsts]))
