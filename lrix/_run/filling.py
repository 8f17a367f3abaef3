"""The order of a run's work: what is taken over, what is computed, and how it becomes the archive."""

import numpy as np

from lrix._archive.files import parts_folder
from lrix._archive.store import Store
from lrix._base.errors import LrixError
from lrix._base.files import make_folder
from lrix._planning import accuracy
from lrix._planning.extension import Target
from lrix._planning.pieces import Piece, work_left
from lrix._planning.predecessor import Predecessor
from lrix._run.dispatch import Cluster
from lrix._run.draft import Draft
from lrix._run.refinement import refine
from lrix._run.work import Work


def fill(target: Target, pieces: list[Piece], cluster: Cluster) -> None:
    """Compute the planned `pieces`, and put all results into the archive's one file."""
    contents, old = target.contents, target.predecessor
    if not (pieces or old or parts_folder(contents.path).exists()):
        return
    try:
        if old:
            make_folder(contents.path.parent, like=old.contents.path)
        store, draft = Store(contents), Draft(contents)
        work = Work(target.design, store, old, None if contents.schema.is_auto else draft)
        if old:
            _copy(old, work)
            pieces = work_left(target)
        if contents.schema.is_auto:
            if old and old.relation == "continued":
                cluster.compute(work, [piece[old.done[piece.kind][piece.flat]] for piece in pieces])
            refine(target, work, draft, cluster)
            contents.schema.attrs.update(accuracy.outcome(contents))
        else:
            cluster.compute(work, pieces)
            if old and old.relation == "measured":
                work.measure_kept(old, np.flatnonzero(old.done["member"] & ~contents.done("member")))
        _finish(store, old)
    except OSError as error:
        raise LrixError(
            f"Cannot write {target.stored.path}: {error.strerror or error}. The finished members are safe in "
            f"{parts_folder(contents.path)}, and running the study again goes on from there."
        ) from error


def _copy(old: Predecessor, work: Work) -> None:
    for kind in reversed(work.schema.kinds):
        flat = np.flatnonzero(old.copied[kind] & ~work.contents.done(kind))
        for run in work.schema.runs(flat, work.schema.names(kind)):
            work.keep(kind, run, old.rows(kind, run))


def _finish(store: Store, old: Predecessor | None) -> None:
    if not old:
        store.merge()
    elif lacking := np.count_nonzero(old.done["member"] & ~store.contents.done("member")):
        raise LrixError(
            f"{lacking:,} of the members in {old.contents.path} have failed this time, so it is left as it was. "
            f"The new results are kept, and lrix.open_archive({str(store.contents.path)!r}) shows what failed."
        )
    else:
        store.succeed(old.contents)
