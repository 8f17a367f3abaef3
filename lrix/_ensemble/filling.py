"""The order of a run's work: what is taken over, what is computed, and how it becomes the archive."""

import sys

import numpy as np

from lrix._archive.files import parts_folder
from lrix._archive.store import Store
from lrix._base.errors import warn
from lrix._base.files import make_folder
from lrix._ensemble import accuracy, plan, refinement
from lrix._ensemble.extension import Target
from lrix._ensemble.plan import Piece
from lrix._ensemble.work import Work

_PLANS = {
    "copied": "Its fields move to the finer grid",
    "continued": "Its members go on to the later end",
    "measured": "Its errors are measured anew, from the kept fields",
    "repeated": "Its members run once more, to measure what this study asks for",
}


def planned(target: Target) -> list[Piece]:
    """What there is to compute, but for refinements of an automatic reference, which nobody can foresee."""
    study, contents, predecessor = target.study, target.contents, target.predecessor
    pieces = plan.missing_work(study, contents, target.wanted)
    if not predecessor or predecessor.relation == "repeated":
        return pieces
    pieces = [plan.without(piece, predecessor.done[piece.kind]) for piece in pieces]
    going_on = plan.continued_work(study, contents, predecessor) if predecessor.relation == "continued" else []
    return going_on + [piece for piece in pieces if len(piece.data)]


def announce(target: Target, pieces: list[Piece], progress: bool) -> None:
    predecessor = target.predecessor
    if progress and predecessor:
        path = predecessor.contents.path
        print(f"{path} stays as it is until this run is complete. {_PLANS[predecessor.relation]}.", file=sys.stderr)
    if progress and (stored := np.count_nonzero(target.wanted & target.contents.done("member"))):
        print(f"{stored:,} of {target.wanted.sum():,} members are stored already.", file=sys.stderr)
    if predecessor and predecessor.relation == "continued":
        anew = [
            p for p in pieces if not p.goes_on and p.scheme.name != "exact" and predecessor.done[p.kind][p.data].any()
        ]
        if names := sorted({"the references" if p.kind == "reference" else p.scheme.name for p in anew}):
            warn(
                f"{predecessor.contents.path} has results of format 1, which kept no second level for two-step "
                f"schemes and references. These start again from t = 0: {', '.join(names)}."
            )


def fill(target: Target, pieces: list[Piece], compute: refinement.Compute) -> None:
    """`pieces` are the planned ones."""
    study, contents, predecessor = target.study, target.contents, target.predecessor
    layout, relation = contents.layout, predecessor and predecessor.relation
    if not (pieces or predecessor or parts_folder(contents.path).exists()):
        return
    if predecessor:
        make_folder(contents.path.parent, like=predecessor.contents.path)
    store = Store(contents)
    work = Work(study, contents, store, predecessor)
    if predecessor and relation == "copied":
        for kind in reversed(layout.kinds):
            for run in layout.runs(kind, np.flatnonzero(predecessor.done[kind] & ~contents.done(kind))):
                work.add(kind, run, predecessor.rows(kind, run))
    if layout.is_auto or relation == "measured":
        if predecessor and relation == "continued":
            compute(work, plan.continued_work(study, contents, predecessor), "")
        refinement.measure(target, work, compute)
    else:
        compute(work, pieces, "")
    if layout.is_auto:
        layout.attrs.update(accuracy.outcome(contents))
    if predecessor:
        predecessor.give_way(store)
    else:
        store.merge()
