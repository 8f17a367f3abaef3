"""The archive whose results an extension changes: by a later end, a finer grid or reference, or more to measure.

Such an extension fills a successor beside it, which takes its place only when it is complete.
"""

from typing import Literal

import numpy as np

from lrix._archive.contents import Contents
from lrix._archive.schema import Schema, translate
from lrix._archive.variables import PREFIX, Kind, padded
from lrix._base.variables import Columns
from lrix._grid import spectral

# What becomes of the stored members. They are copied onto a finer grid, continued in time, measured anew from their
# kept fields, or computed once more.
Relation = Literal["copied", "continued", "measured", "repeated"]


def _of(schema: Schema, kind: Kind) -> Schema:
    return schema if kind == "member" else schema.measured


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
            goes_on = relation == "continued" and self.share(kind) < 1
            self.copied[kind][there] = lost if goes_on else relation in ("copied", "continued")

    def last(self, kind: Kind) -> int:
        """The index of the saved time at which its runs have ended."""
        return len(_of(self.contents.schema, kind).times) - 1

    def share(self, kind: Kind) -> float:
        """Of the successor's runs, what lies before that time."""
        times = _of(self.schema, kind).times
        return float(times[self.last(kind)] / times[-1])

    def rows(self, kind: Kind, flat: np.ndarray) -> Columns:
        return {name: self.read_flat(name, flat) for name in self.schema.names(kind)}

    def read_flat(self, name: str, flat: np.ndarray) -> np.ndarray:
        """A variable's rows: with members' fields on the new grid, and blank at the times that are new."""
        old, new, variable = self.contents.schema, self.schema, self.schema.variables[name]
        if name not in old.variables:
            return variable.blank(len(flat))
        values = self.contents.read_flat(name, translate(new, variable.kind, flat, old))
        if name == "reference_steps":
            values = values // old.measured.settings["base"] * new.measured.settings["base"]
        if variable.kind == "member" and "x" in variable.tail and old.grid != new.grid:
            c = spectral.resize(values if variable.private else spectral.to_modes(values, old.grid), new.grid.points)
            values = c if variable.private else spectral.to_nodes(c, new.grid)
        return padded(variable, values.real if variable.dtype is float else values)

    def has_levels(self, kind: Kind, flat: np.ndarray, *, two_step: bool) -> np.ndarray:
        """Which can go on: not an exact reference, nor a result of format 1, nor a step that has kept something."""
        whole = self._firsts(f"{PREFIX[kind]}restart", flat)
        if kind == "member" and not two_step:
            return ~np.isinf(whole)
        last_two = self._firsts("previous" if kind == "member" else "reference_levels", flat)
        return np.isfinite(whole) | np.isfinite(last_two)

    def _firsts(self, name: str, flat: np.ndarray) -> np.ndarray:
        if name not in self.schema.variables or not len(flat):
            return np.full(len(flat), np.nan)
        return np.concatenate(
            [self.read_flat(name, run).reshape(len(run), -1)[:, 0] for run in self.schema.runs(flat, [name])]
        )
