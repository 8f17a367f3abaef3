"""Automatic references, which are not final when the members run.

The members wait in the draft. References are tried against them until each is good enough, and only then do a
reference and its members enter the archive. So no member runs once for each refinement, and a kill loses none. To
bound the disk, the data go in waves.
"""

import math
import shutil

import numpy as np

from lrix._archive.variables import Kind, joined
from lrix._base.errors import warn
from lrix._base.variables import Columns
from lrix._members.compute import measured
from lrix._members.job import rows_of
from lrix._planning import accuracy
from lrix._planning.extension import Target
from lrix._planning.pieces import first_steps, member_pieces, reference_pieces, steps_of
from lrix._run.dispatch import Cluster
from lrix._run.draft import Draft
from lrix._run.work import Work

_DRAFT_BYTES = 2**32


def refine(target: Target, work: Work, draft: Draft, cluster: Cluster) -> None:
    """Bring every wanted member into the archive, with a reference that is good enough for all members of its datum."""
    main, schema, status = work.contents, work.schema, draft.store.contents.status
    begun = status["reference"].ravel() != "pending"
    begun[schema.references_of(np.flatnonzero(status["member"] != "pending"))] = True
    todo = np.zeros_like(begun)
    todo[schema.references_of(np.flatnonzero(target.wanted & ~main.done("member")))] = True
    stored, verdict = accuracy.judge_stored(main)
    todo[stored[verdict.refine]] = True
    data = np.concatenate([np.flatnonzero(begun), np.flatnonzero(todo & ~begun)])

    each = math.ceil(draft.schema.nbytes / schema.count("reference")) + 3 * draft.schema.bytes_each("reference")
    size = max(min(_DRAFT_BYTES, shutil.disk_usage(main.path.parent).free // 4) // each, 1)
    waves = np.split(data, range(max(size, int(begun.sum())), len(data), size))
    stuck = 0
    for number, wave in enumerate(waves):
        label = f"part {number + 1} of {len(waves)}" if len(waves) > 1 else ""
        stuck += _Wave(target, work, _Trials(target.design, draft.store)).run(np.sort(wave), cluster, label)
        if not stuck:
            draft.discard()
    if stuck:
        warn(f"The references of {stuck:,} data are not final, since work on them failed. Run the study again.")


class _Trials(Work):
    """The draft's side of a run."""

    def keep(self, kind: Kind, flat: np.ndarray, rows: Columns) -> None:
        """A refined reference also records the order with which its error fell, for the next guess."""
        if "reference_steps" in rows:
            before = {name: self.contents.read_flat(name, flat) for name in accuracy.of_references(self.schema)}
            rows = rows | {"reference_order": accuracy.order(self.schema, before, rows)}
        super().keep(kind, flat, rows)


class _Wave:
    def __init__(self, target: Target, work: Work, trials: Work) -> None:
        self._target, self._work, self._trials = target, work, trials
        self._schema, self._main, self._draft = work.schema, work.contents, trials.contents
        self._stuck = 0

    def run(self, data: np.ndarray, cluster: Cluster, label: str) -> int:
        """Returns the number of data that a failure has left in the draft."""
        design, schema, main, draft = self._target.design, self._schema, self._main, self._draft
        stored, at_hand = steps_of(main, data), draft.done("reference")[data] | main.can_measure(data)
        steps = np.where(at_hand, 0, np.where(stored, stored, first_steps(design, schema)))  # 0: none to run
        tried, title = draft.done("member"), label
        while len(data):
            members = schema.members_of(data)
            current, stored = np.where(steps, steps, steps_of(draft, data)), steps_of(main, data)
            changes = ((current > 0) & (current != stored))[:, None]
            needed = np.where(main.done("member")[members], changes, self._target.wanted[members]) & ~tried[members]
            pieces = reference_pieces(design, draft.schema, data[steps > 0], steps[steps > 0])
            pieces += member_pieces(design, draft.schema, self._take_kept(np.sort(members[needed])))
            tried[members[needed]] = True
            cluster.compute(self._trials, pieces, title)
            steps = np.concatenate([self._settle(run) for run in schema.runs(data, schema.names("reference"))])
            data, steps = data[steps > 0], steps[steps > 0]
            title = ", ".join(filter(None, [label, "refining the reference"]))
        return self._stuck

    def _take_kept(self, members: np.ndarray) -> np.ndarray:
        """Copy those whose fields are kept into the draft, and return the others."""
        if "u" in self._schema.variables:
            kept = self._main.done("member")[members]
            self._trials.measure_kept(self._main, members[kept])
            members = members[~kept]
        if (old := self._target.predecessor) and old.relation == "measured":
            kept = old.done["member"][members]
            self._trials.measure_kept(old, members[kept])
            members = members[~kept]
        return members

    def _settle(self, data: np.ndarray) -> np.ndarray:
        """Move what is final into the archive. Returns the steps to try next, and 0 where there are none."""
        schema, main, draft = self._schema, self._main, self._draft
        drafted = draft.status["reference"].ravel()[data] != "pending"
        reference = draft.rows("reference", data)
        for name, values in main.rows("reference", data[~drafted]).items():
            reference[name][~drafted] = values
        members = schema.members_of(data)
        status, stored = draft.status["member"].ravel()[members], main.done("member")[members]
        lost = reference["reference_status"] == "failed"
        changes = drafted & (steps_of(draft, data) != steps_of(main, data))
        # A stored member is measured again only if its reference changes.
        waiting = np.where(stored, changes[:, None] & draft.done("member", members), status != "pending")
        stuck = lost | (changes & (stored & ~waiting).any(axis=1))

        errors = accuracy.Errors.unknown(schema, len(data))
        errors.include_stored(main, members[stored & ~waiting], np.nonzero(stored & ~waiting)[0])
        order = np.argsort(members[waiting])
        flat, owners = members[waiting][order], np.nonzero(waiting)[0][order]
        if scores := self._measure(flat, owners, reference["reference_modes"]):
            errors.include(owners, scores)

        given = self._target.design.keys.reference
        assert given
        steps = np.where(stuck, 0, accuracy.next_steps(schema, reference, errors, given.scheme))
        final = (steps == 0) & ~stuck
        # Members first: after a kill between the two, the archive understates its reference, and the draft goes on.
        names = [name for name in schema.names("member") if name not in scores]
        for run in schema.runs(np.flatnonzero(final[owners]), schema.names("member")):
            rows = {name: draft.read_flat(name, flat[run]) for name in names}
            self._work.keep("member", flat[run], rows | rows_of(scores, run))
        is_new = drafted & (changes | ~main.can_measure(data))
        if (chosen := (final & is_new) | (lost & ~main.done("reference", data))).any():
            self._work.keep("reference", data[chosen], rows_of(reference, chosen))
        self._stuck += int(stuck.sum())
        return steps

    def _measure(self, flat: np.ndarray, owners: np.ndarray, references: np.ndarray) -> Columns:
        """The errors and norms of members in the draft, each against the reference that `owners` names."""
        schema, setup, tables = self._draft.schema, self._work.setup, []
        names = ("modes", str(schema.declared.size_variable))
        for run in schema.runs(np.arange(len(flat)), ["modes", "reference_modes"]):
            rows = {name: self._draft.read_flat(name, flat[run]) for name in names}
            tables.append(measured(setup, schema.labels("member", flat[run]), rows, references[owners[run]]))
        return joined(schema.variables, tables)
