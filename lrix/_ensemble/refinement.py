"""Measuring members against references that are not final when the members run.

The members' coefficients wait on disk in a draft, an archive inside the folder of parts that is never merged.
References are tried against them until each is good enough, and only then do a reference and its members enter the
archive. So no member runs once for each refinement, and a kill loses none. To bound the disk, the data go in waves.
"""

import math
import shutil
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from lrix._archive.contents import Contents, stored_layout
from lrix._archive.files import draft_path, parts_folder
from lrix._archive.layout import Columns, Layout, Lineage
from lrix._archive.store import Store
from lrix._base.errors import warn
from lrix._ensemble import accuracy, differences, limits, plan
from lrix._ensemble.compute import Rows
from lrix._ensemble.extension import Target
from lrix._ensemble.plan import Piece
from lrix._ensemble.predecessor import Predecessor
from lrix._ensemble.work import Work
from lrix._grid import spectral

Compute = Callable[[Work, list[Piece], str], None]
_DRAFT_BYTES = 2**32
_LEAST_ORDER = 0.5


def draft_layout(layout: Layout) -> Layout:
    return replace(layout, settings=layout.settings | {"draft": True}, lineage=Lineage())


def measure(target: Target, work: Work, compute: Compute) -> None:
    """Bring every wanted member into the archive, with a reference that is good enough for all members of its datum."""
    main, layout = work.contents, work.layout
    draft = _open_draft(target, work)
    begun = draft.contents.status["reference"].ravel() != "pending"
    begun[layout.references_of(np.flatnonzero(draft.contents.status["member"] != "pending"))] = True
    todo = np.zeros_like(begun)
    todo[layout.references_of(np.flatnonzero(target.wanted & ~main.done("member")))] = True
    if layout.is_auto:
        stored, verdict = accuracy.judge_stored(main)
        todo[stored[verdict.refine]] = True
    data = np.concatenate([np.flatnonzero(begun), np.flatnonzero(todo & ~begun)])

    each = math.ceil(draft.layout.nbytes / layout.count("reference")) + 3 * draft.layout.bytes_each("reference")
    size = max(min(_DRAFT_BYTES, limits.free_disk(main.path) // 4) // each, 1)
    waves = np.split(data, range(max(size, int(begun.sum())), len(data), size))
    stuck = 0
    for number, wave in enumerate(waves):
        label = f"part {number + 1} of {len(waves)}" if len(waves) > 1 else ""
        stuck += _Wave(target, work, draft).run(np.sort(wave), compute, label)
        if not stuck:
            shutil.rmtree(draft.folder)
            draft = _open_draft(target, work) if number + 1 < len(waves) else draft
    if stuck:
        warn(f"The references of {stuck:,} data are not final, since work on them failed. Run the study again.")


def _open_draft(target: Target, work: Work) -> "_Draft":
    path, layout = draft_path(work.contents.path), draft_layout(work.layout)
    if (found := stored_layout(path)) and (
        found.fingerprint != layout.fingerprint or differences.of_definitions(layout, Contents(path, found))
    ):
        shutil.rmtree(parts_folder(path))  # it is of code that has changed before any of its results were final
    contents = Contents(path, layout)
    return _Draft(target.study, contents, Store(contents))


class _Draft(Work):
    def _variables(self, piece: Piece, rows: Rows) -> Columns:
        """A refined reference also records the order with which its error fell, for the next guess."""
        found = super()._variables(piece, rows)
        if piece.kind == "reference" and self.layout.is_auto and "error_l2" in rows:
            names = [f"reference_{name}" for name in self.layout.errors]
            with np.errstate(divide="ignore", invalid="ignore"):
                gains = [self.contents.read_flat(name, piece.data)[:, -1] / found[name][:, -1] for name in names]
                ratio = piece.steps / self.contents.read_flat("reference_steps", piece.data)
                found["reference_order"] = np.log(np.min(gains, axis=0)) / np.log(ratio)
        return found


class _Wave:
    def __init__(self, target: Target, work: Work, draft: Work) -> None:
        self._study, self._wanted, self._work, self._draft = target.study, target.wanted, work, draft
        self._layout, self._main = work.layout, work.contents
        self._stuck = 0
        self._kept: list[tuple[Contents | Predecessor, np.ndarray]] = []  # where to find members' fields
        if "u" in self._layout.variables:
            self._kept.append((self._main, self._main.done("member")))
        if target.predecessor and target.predecessor.relation == "measured":
            self._kept.append((target.predecessor, target.predecessor.done["member"]))

    def run(self, data: np.ndarray, compute: Compute, label: str) -> int:
        """Returns the number of data that a failure has left in the draft."""
        layout, main, draft = self._layout, self._main, self._draft.contents
        stored = plan.steps_of(main, data)
        at_hand = draft.done("reference")[data] | ((stored > 0) & (main.read_flat("reference_kept", data) == 1))
        steps = np.where(at_hand, 0, np.where(stored, stored, plan.first_steps(self._study, layout)))  # 0: none to run
        tried, title = draft.done("member"), label
        while len(data):
            members = layout.members_of(data)
            current, stored = np.where(steps, steps, plan.steps_of(draft, data)), plan.steps_of(main, data)
            changes = ((current > 0) & (current != stored))[:, None]
            needed = np.where(main.done("member")[members], changes, self._wanted[members]) & ~tried[members]
            pieces = plan.reference_pieces(self._study, draft.layout, data[steps > 0], steps[steps > 0])
            pieces += plan.member_pieces(self._study, draft.layout, self._take_kept(np.sort(members[needed])))
            tried[members[needed]] = True
            compute(self._draft, pieces, title)
            steps = np.concatenate([self._settle(run) for run in layout.runs("reference", data)])
            data, steps = data[steps > 0], steps[steps > 0]
            title = ", ".join(filter(None, [label, "refining the reference"]))
        return self._stuck

    def _take_kept(self, members: np.ndarray) -> np.ndarray:
        """Copy those whose fields are kept into the draft, and return the others."""
        for source, done in self._kept:
            for run in self._draft.layout.runs("member", members[done[members]]):
                rows = source.rows("member", run)
                self._draft.add("member", run, rows | {"modes": spectral.to_modes(rows["u"], self._layout.grid)})
            members = members[~done[members]]
        return members

    def _settle(self, data: np.ndarray) -> np.ndarray:
        """Move what is final into the archive. Returns the steps to try next, and 0 where there are none."""
        layout, main, draft = self._layout, self._main, self._draft.contents
        drafted = draft.status["reference"].ravel()[data] != "pending"
        reference = draft.rows("reference", data)
        for name, values in main.rows("reference", data[~drafted]).items():
            reference[name][~drafted] = values
        members = layout.members_of(data)
        status, stored = draft.status["member"].ravel()[members], main.done("member")[members]
        waiting, lost = (
            (status != "pending") & ~(stored & (status == "failed")),
            reference["reference_status"] == "failed",
        )
        changes = drafted & (plan.steps_of(draft, data) != plan.steps_of(main, data))
        stuck = lost | (changes & (stored & ~waiting).any(axis=1))

        errors = accuracy.Errors.unknown(layout, len(data))
        errors.include_stored(main, members[stored & ~waiting], np.nonzero(stored & ~waiting)[0])
        flat, owners, scores = members[waiting], np.nonzero(waiting)[0], []
        for run in layout.runs("member", np.argsort(flat), sum(map(draft.layout.bytes_each, layout.kinds))):
            rows = {name: draft.read_flat(name, flat[run]) for name in ("modes", "mass")}
            scores.append((run, self._work.scored(flat[run], rows, reference["reference_modes"][owners[run]])))
            errors.include(owners[run], scores[-1][1])

        steps = np.where(stuck, 0, self._next_steps(reference, errors)) if layout.is_auto else np.zeros(len(data), int)
        final = (steps == 0) & ~stuck
        # Members first: after a kill between the two, the archive understates its reference, and the draft goes on.
        self._store_members(flat, [(run, rows, final[owners[run]]) for run, rows in scores])
        if (chosen := (final & drafted) | (lost & ~main.done("reference")[data])).any():
            self._work.add("reference", data[chosen], {name: values[chosen] for name, values in reference.items()})
        self._stuck += int(stuck.sum())
        return steps

    def _next_steps(self, reference: Columns, errors: accuracy.Errors) -> np.ndarray:
        assert self._study.reference
        verdict, most = accuracy.judge(self._layout, reference, errors), self._study.reference.scheme.order or 2
        order = np.clip(np.nan_to_num(reference["reference_order"], nan=most), _LEAST_ORDER, most)
        steps = accuracy.next_steps(self._layout, np.nan_to_num(reference["reference_steps"]), verdict.excess, order)
        return np.where(verdict.refine, steps, 0)

    def _store_members(self, flat: np.ndarray, scores: list[tuple[np.ndarray, Rows, np.ndarray]]) -> None:
        layout, draft = self._layout, self._draft.contents
        if not any(final.any() for _, _, final in scores):
            return
        members = np.concatenate([flat[run[final]] for run, _, final in scores])
        errors = {name: np.concatenate([rows[name][final] for _, rows, final in scores]) for name in scores[0][1]}
        for run in layout.runs("member", np.arange(len(members))):
            rows = {
                name: draft.read_flat(name, members[run]) for name in draft.layout.names("member") if name != "modes"
            }
            self._work.add("member", members[run], rows | {name: values[run] for name, values in errors.items()})
