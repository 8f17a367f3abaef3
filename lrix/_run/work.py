"""Between an archive and the workers: from pieces to jobs, and from their results to stored rows."""

from dataclasses import replace

import numpy as np

from lrix._archive.checkpoints import Checkpoints
from lrix._archive.contents import Contents
from lrix._archive.older.unfinished import convert_checkpoints, take_references
from lrix._archive.schema import Schema
from lrix._archive.store import Store
from lrix._archive.variables import Kind, errors_of, joined
from lrix._base.variables import Columns
from lrix._grid import spectral
from lrix._members.compute import measured
from lrix._members.going_on import midway_at
from lrix._members.job import Job, Midway
from lrix._members.setup import Setup
from lrix._planning.pieces import SHARED_BY_A_PIECE, Piece
from lrix._planning.predecessor import Predecessor
from lrix._planning.schemas import saved_times
from lrix._run.draft import Draft
from lrix._solver.state import State
from lrix._study.design import Design

_AHEAD_BYTES = 2**28


def setup_for(design: Design, schema: Schema) -> Setup:
    return Setup(
        variables=schema.draft.variables,
        saved={"member": saved_times(schema), "reference": saved_times(schema.measured)},
        grids=design.grids,
        physics=design.physics,
        data=design.data,
        observables=design.observables,
        errors=design.keys.errors,
        exact=design.exact,
        tol=design.keys.tol,
        max_iter=design.keys.max_iter,
        smooth=design.is_smooth,
    )


def job_of(schema: Schema, piece: Piece) -> Job:
    """From the data, and with no reference."""
    labels = {dim: each for dim, each in schema.labels(piece.kind, piece.flat).items() if dim not in SHARED_BY_A_PIECE}
    return Job(piece.kind, piece.scheme, piece.steps, piece.tau, len(piece), labels)


class Work:
    """One archive's side of a run.

    A member's errors need its reference. If that is stored, it goes along with the job. If not, and there is a
    `draft`, the member may run ahead and wait there.
    """

    def __init__(
        self, design: Design, store: Store, old: Predecessor | None = None, draft: Draft | None = None
    ) -> None:
        self.contents, self.schema = store.contents, store.contents.schema
        self.setup = setup_for(design, self.schema)
        self._store, self._old, self._draft = store, old, draft
        self._checkpoints = Checkpoints(self.contents)
        self._measures = bool(design.keys.reference) and not self.schema.settings.get("draft")
        self._awaited = np.zeros(self.schema.count("reference"), bool)  # the references that are still to come
        self._waiting = np.zeros(0, int)  # the members in the draft
        if draft and draft.exists:
            take_references(draft.store.contents, store)
            self._waiting = np.flatnonzero(draft.store.contents.done("member") & ~self.contents.done("member"))
            self._measure_waiting()
        for flat, rows in convert_checkpoints(self._checkpoints):
            if draft and not self.contents.done("member", flat).any():
                self.keep("member", flat, rows)

    def begin(self, pieces: list[Piece]) -> list[Piece]:
        """The pieces without the members that have run already, and with one for each that has a checkpoint."""
        found, has_run = [], self.contents.done("member")
        has_run[self._waiting] = True
        for piece in pieces:
            if piece.kind == "reference":
                self._awaited[piece.flat] = True
            else:
                piece = piece[~has_run[piece.flat]]
            done = self._checkpoints.done(piece.kind, piece.steps, piece.flat)
            found += [replace(piece[i : i + 1], done=done[i]) for i in np.flatnonzero(done)]
            found.append(piece[done == 0])
        return list(filter(None, found))

    @property
    def references_left(self) -> int:
        return int(self._awaited.sum())

    @property
    def room_ahead(self) -> int:
        """The bytes of further results that may wait in the draft."""
        each = sum(map(self.schema.bytes_each, self.schema.kinds))
        return _AHEAD_BYTES - len(self._waiting) * each if self._draft else 0

    def awaits(self, piece: Piece) -> bool:
        """Whether it needs a reference that is still to come."""
        return self._needs_reference(piece) and bool(self._awaited[self.schema.references_of(piece.flat)].any())

    def viable(self, piece: Piece) -> Piece:
        """Without the members whose reference has failed. Those stay pending."""
        if not self._needs_reference(piece):
            return piece
        references = self.schema.references_of(piece.flat)
        return piece[self._awaited[references] | self.contents.done("reference", references)]

    def _needs_reference(self, piece: Piece) -> bool:
        return self._measures and piece.kind == "member"

    def job(self, piece: Piece) -> Job:
        job = job_of(self.schema, piece)
        start = self._start(piece, job) if piece.goes_on else None
        if self._needs_reference(piece) and not self.awaits(piece) and not (start and "modes" in start.rows):
            job = replace(job, reference=self._reference_modes(piece.flat))
        return replace(job, start=start)

    def _start(self, piece: Piece, job: Job) -> Midway:
        if found := self._checkpoints.read(piece.kind, piece.steps, piece.flat[0]):
            rows, states = found
            return Midway(rows, {run: State.from_arrays(arrays) for run, arrays in states.items()}, piece.done)
        assert self._old
        return midway_at(self.setup, job, self._old.rows(piece.kind, piece.flat), self._old.last(piece.kind))

    def _reference_modes(self, members: np.ndarray) -> np.ndarray:
        return self.contents.read_flat("reference_modes", self.schema.references_of(members))

    def pause(self, piece: Piece, at: Midway) -> Piece:
        """Store the checkpoint of a piece of one. Returns the piece that goes on from there."""
        states = {run: state.arrays() for run, state in at.states.items()}
        self._checkpoints.write(piece.kind, piece.steps, piece.flat.item(), at.done, at.rows, states)
        return replace(piece, done=at.done)

    def save(self, pieces: list[Piece], tables: list[Columns]) -> None:
        """Store finished pieces of one kind, and only then delete their checkpoints."""
        flat = np.concatenate([piece.flat for piece in pieces])
        self.keep(pieces[0].kind, flat, joined(self.setup.variables, tables))
        for piece in pieces:
            if piece.goes_on:
                self._checkpoints.remove(piece.kind, piece.steps, piece.flat[0])

    def keep(self, kind: Kind, flat: np.ndarray, rows: Columns) -> None:
        """Store rows: in the archive, or in the draft if they are yet to be measured and cannot be."""
        if kind == "reference":
            self._store.add(kind, flat, rows)
            self._awaited[flat] = False
            self._measure_waiting()
        elif "modes" not in rows or not self._measures:
            self._store.add(kind, flat, rows)
        elif self._can_measure(flat).all():
            labels = self.schema.labels(kind, flat)
            self._store.add(kind, flat, measured(self.setup, labels, rows, self._reference_modes(flat)))
        else:
            assert self._draft
            self._draft.store.add(kind, flat, rows)
            self._waiting = np.append(self._waiting, flat)
            self._measure_waiting()

    def measure_kept(self, source: Contents | Predecessor, members: np.ndarray) -> None:
        """Keep stored members as if they had just run, from the fields that they have at all saved times."""
        schema, errors = self.schema, errors_of("member", self.schema.settings)
        for run in schema.runs(members, schema.names("member")):
            rows = {name: values for name, values in source.rows("member", run).items() if name not in errors}
            modes = spectral.to_modes(rows["u"][:, : len(schema.measured.times)], schema.grid)
            self.keep("member", run, rows | {"modes": modes})

    def _can_measure(self, members: np.ndarray) -> np.ndarray:
        return self.contents.can_measure(self.schema.references_of(members))

    def _measure_waiting(self) -> None:
        if not (self._draft and self._draft.exists):
            return
        draft, ready = self._draft.store.contents, self._can_measure(self._waiting)
        for run in draft.schema.runs(self._waiting[ready], ["reference_modes", *draft.schema.names("member")]):
            self.keep("member", run, draft.rows("member", run))
        self._waiting = self._waiting[~ready]
        if not self._awaited.any():  # a member that has failed is not worth waiting for
            self._waiting = self._waiting[draft.done("member")[self._waiting]]
        if not len(self._waiting):
            self._draft.discard()
