"""Between an archive and the workers: from pieces to jobs, and from their results to stored rows."""

import json
from pathlib import Path

import numpy as np

from lrix._archive.contents import Contents
from lrix._archive.files import parts_folder
from lrix._archive.layout import Columns, Kind
from lrix._archive.store import Store
from lrix._ensemble.compute import Job, Rows, scored, setup_of
from lrix._ensemble.layouts import saved_times
from lrix._ensemble.plan import SHARED_BY_A_PIECE, Piece, Task
from lrix._ensemble.predecessor import Predecessor
from lrix._grid import spectral
from lrix._study.recording.definitions import REFERENCE
from lrix._study.study import Study


class Work:
    """One archive's side of a run. Without a store, it can only describe jobs."""

    def __init__(
        self, study: Study, contents: Contents, store: Store | None = None, predecessor: Predecessor | None = None
    ) -> None:
        self.contents, self.layout, self._store, self._predecessor = contents, contents.layout, store, predecessor
        self.setup = setup_of(study, saved_times(self.layout))

    @property
    def folder(self) -> Path:
        return parts_folder(self.contents.path)

    def labels(self, kind: Kind, flat: np.ndarray) -> Columns:
        """The labels that tell the members of a job apart."""
        return {dim: column for dim, column in self.layout.labels(kind, flat).items() if dim not in SHARED_BY_A_PIECE}

    def references(self, piece: Piece) -> np.ndarray:
        """The flat position of the reference that each member needs, or that each row makes. Empty for none."""
        if piece.kind == "reference":
            return piece.data
        return self.layout.references_of(piece.data) if "error_l2" in self.layout.variables else piece.data[:0]

    def identity(self, piece: Piece) -> str:
        """All but the labels that decides a piece's numbers."""
        key = REFERENCE if piece.kind == "reference" else piece.scheme.name
        used = {name: entry for name, entry in self.layout.definitions.items() if name == key or name.startswith("(")}
        return json.dumps(
            [self.layout.fingerprint, piece.scheme.name, piece.steps, piece.goes_on, used], sort_keys=True
        )

    def job(self, piece: Piece, with_references: bool) -> Job:
        reference = self._reference_modes(piece) if with_references else None
        earlier = self._earlier(piece) if piece.goes_on else None
        labels = self.labels(piece.kind, piece.data)
        return Job(piece.scheme, piece.steps, piece.tau, labels, reference=reference, earlier=earlier)

    def _reference_modes(self, piece: Piece) -> np.ndarray:
        return self.contents.read_flat("reference_modes", self.references(piece))

    def _earlier(self, piece: Piece) -> Rows:
        assert self._predecessor
        rows = self._predecessor.rows(piece.kind, piece.data)
        if piece.kind == "reference":
            return {name.removeprefix("reference_"): values for name, values in rows.items()}
        last = spectral.to_modes(rows["u_final"] if "u_final" in rows else rows["u"][:, -1], self.layout.grid)
        previous = rows.pop("previous") if "previous" in rows else self.layout.blank("previous", piece.data.shape)
        return rows | {"levels": np.stack([last, previous], axis=1)}

    def save(self, task: Task, results: list[Rows]) -> np.ndarray:
        """Store a task's results. Returns the references among them that have failed."""
        kind, flat = task[0].kind, np.concatenate([piece.data for piece in task])
        tables = [self._variables(piece, rows) for piece, rows in zip(task, results, strict=True)]
        joined = {}
        for name in self.layout.names(kind):
            found = [
                table[name] if name in table else self.layout.blank(name, piece.data.shape)
                for piece, table in zip(task, tables, strict=True)
            ]
            joined[name] = found[0] if len(found) == 1 else np.concatenate(found)
        self.add(kind, flat, joined)
        return flat[joined["reference_status"] == "failed"] if kind == "reference" else flat[:0]

    def _variables(self, piece: Piece, rows: Rows) -> Columns:
        """A job's rows under the names of the archive's variables."""
        if piece.kind == "reference":
            rows = rows | {"steps": np.full(len(piece.data), float(piece.steps))}
            return {f"reference_{name}": values for name, values in rows.items()}
        if "modes" in rows and len(self.references(piece)):
            rows = self.scored(piece.data, rows, self._reference_modes(piece))
        if piece.goes_on:
            rows = rows | self._with_stored_past(piece, rows)
        return rows | ({"previous": rows["levels"][:, 1]} if "levels" in rows else {})

    def _with_stored_past(self, piece: Piece, rows: Rows) -> Rows:
        """Going on observes the earlier end again, from a field that has been through two more transforms."""
        assert self._predecessor
        old = self._predecessor.contents.layout
        return {
            name: np.concatenate([self._predecessor.read_flat(name, piece.data), rows[name][:, len(old.times) :]], 1)
            for name in old.names("member")
            if "time" in old.variables[name].tail and name in rows
        }

    def scored(self, members: np.ndarray, rows: Rows, references: np.ndarray) -> Rows:
        """Members' rows, with errors in place of their `modes`."""
        names = [f"{part}{name}" for part in ("", "low_") for name in self.layout.errors]
        blank = {name: self.layout.blank("mass", members.shape) for name in names}
        return scored(self.setup, self.labels("member", members), blank | rows, references)

    def add(self, kind: Kind, flat: np.ndarray, rows: Columns) -> None:
        """Store whole rows for good. A variable that `rows` lacks stays blank."""
        assert self._store
        kept = {name: rows[name] for name in self.layout.names(kind) if name in rows}
        if "previous" in kept and np.isnan(kept["previous"]).all():
            del kept["previous"]
        self._store.add(kind, self.layout.labels(kind, flat), kept)
