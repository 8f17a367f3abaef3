"""An extension that changes stored results: a later end, a finer grid or reference, or more to measure.

It fills a successor beside the archive, which takes the archive's place only when it is complete.
"""

import shutil
from contextlib import suppress
from pathlib import Path
from typing import Literal

import numpy as np

from lrix._archive.contents import Contents, translate
from lrix._archive.files import draft_path, identity, parts_folder, successors_folder
from lrix._archive.layout import STATUS_OF, Columns, Kind, Layout
from lrix._archive.lock import require_lock
from lrix._archive.store import Store
from lrix._base.errors import LrixError
from lrix._base.files import copy_access, sync_folder
from lrix._grid import spectral

# What becomes of the stored members. They are copied onto a finer grid, continued in time, measured anew from their
# kept fields, or computed once more.
Relation = Literal["copied", "continued", "measured", "repeated"]


def successor_path(archive: Path, layout: Layout) -> Path:
    return successors_folder(archive) / f"{layout.fingerprint[:12]}.nc"


class Predecessor:
    """An archive's results, by their flat positions in the `layout` of its successor.

    Attributes:
        done: For each kind, a flat mask of the results that it can hand on.
    """

    def __init__(self, contents: Contents, layout: Layout, relation: Relation) -> None:
        self.contents, self.layout, self.relation = contents, layout, relation
        self.done = {kind: np.zeros(layout.count(kind), bool) for kind in layout.kinds}
        for kind in layout.kinds if relation in ("copied", "continued") else ("member",):
            self.done[kind][translate(contents.layout, kind, np.flatnonzero(contents.done(kind)), layout)] = True

    def read_flat(self, name: str, flat: np.ndarray) -> np.ndarray:
        """A variable's rows over the old times, with members' fields on the new grid."""
        old, grid = self.contents.layout, self.layout.grid
        variable = old.variables[name]
        values = self.contents.read_flat(name, translate(self.layout, variable.kind, flat, old))
        if variable.kind != "member" or variable.dtype is not complex or old.grid == grid:
            return values
        if variable.private:
            return spectral.resize(values, grid.points)
        return spectral.to_nodes(spectral.resize(spectral.to_modes(values, old.grid), grid.points), grid)

    def rows(self, kind: Kind, flat: np.ndarray) -> Columns:
        return {name: self.read_flat(name, flat) for name in self.contents.layout.names(kind)}

    def can_go_on(self, kind: Kind, flat: np.ndarray, *, two_step: bool) -> np.ndarray:
        """Which have the levels that they need. Results of format 1 lack them, also after their migration."""
        old, name = self.contents.layout, "previous" if kind == "member" else "reference_levels"
        if kind == "member" and not two_step:
            return np.ones(len(flat), bool)
        if name not in old.variables or (kind == "reference" and old.terms["reference"]["scheme"] == "exact"):
            return np.zeros(len(flat), bool)
        lost = self.read_flat(STATUS_OF[kind], flat) != "ok"
        runs = old.runs(kind, flat, old.row_bytes(name))
        return lost | np.concatenate([np.isfinite(self.read_flat(name, r).reshape(len(r), -1)[:, 0]) for r in runs])

    def give_way(self, store: Store) -> None:
        """Put the successor in the archive's place, if it holds all that the archive did."""
        old, path, new = self.contents, self.contents.path, store.contents
        if lacking := np.count_nonzero(self.done["member"] & ~new.done("member")):
            raise LrixError(
                f"{lacking:,} of the members in {path} have failed this time, so it is left as it was. "
                f"The new results are kept, and lrix.open_archive({str(new.path)!r}) shows what failed."
            )
        store.merge()
        require_lock(path)
        if identity(path) != old.merged_identity:
            raise LrixError(
                f"{path} was changed by something else, and is left as it is. The results are in {new.path}."
            )
        if parts_folder(path).exists():  # so that one rename replaces everything
            Store(old).merge()
            shutil.rmtree(parts_folder(draft_path(path)), ignore_errors=True)
            with suppress(OSError):
                parts_folder(path).rmdir()
        copy_access(path, new.path)
        new.path.replace(path)
        sync_folder(path.parent)
        with suppress(OSError):  # other successors may be under way
            new.path.parent.rmdir()
