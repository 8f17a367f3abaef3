"""What a study will take, and whether this machine has it."""

import shutil
from pathlib import Path

from dask.utils import format_bytes

from lrix._archive.layout import Layout
from lrix._base.errors import LrixError
from lrix._solver.stepper import fields_needed
from lrix._study.keys import MAX_SAVES
from lrix._study.reading.values import MAX_MEMBERS, too_many
from lrix._study.study import Study

_BOOKKEEPING_BYTES = 200  # of the client, for each member


def memory_for_one(study: Study, layout: Layout) -> int:
    """The bytes that a worker needs for one task of one member."""
    needed = 16 * layout.grid.size * max(map(fields_needed, study.scheme)) + 2 * layout.bytes_each("member")
    if reference := study.reference:
        needed = max(needed, 0 if reference.exact else 16 * reference.grid.size * fields_needed(reference.scheme))
        needed += 3 * layout.bytes_each("reference")
    return needed


def require_members(members: int) -> None:
    if members > MAX_MEMBERS:
        raise too_many(f"An archive of {members:,} members")


def require_intervals(intervals: int) -> None:
    if intervals > MAX_SAVES:
        raise LrixError(f"At the archive's spacing, this t_end has {intervals:,} saves. The limit is {MAX_SAVES:,}.")


def require_memory(study: Study, layout: Layout, memory: int, *, local: bool, in_memory: bool) -> None:
    """`local`: the members run on this machine. `in_memory`: there is no archive, so all results are loaded."""
    require_members(members := layout.count("member"))
    needs = [
        (3 * sum(map(layout.bytes_each, layout.kinds)), "One member's results", "Save fewer times or keep less."),
        (memory_for_one(study, layout) * local, "One member", "Use fewer points, or workers with more memory."),
        (_BOOKKEEPING_BYTES * members, "The list of members", "Split the study."),
        (_public_bytes(layout) * members * in_memory, "The results", "Give an archive, or keep less."),
    ]
    for needed, what, advice in needs:
        if needed > memory:
            raise LrixError(f"{what} would need {format_bytes(needed)} of memory, of {format_bytes(memory)}. {advice}")


def _public_bytes(layout: Layout) -> int:
    return sum(layout.row_bytes(name) for name in layout.names("member") if not layout.variables[name].private)


def _existing_folder(path: Path) -> Path:
    return next(parent for parent in path.parents if parent.exists())


def free_disk(path: Path) -> int:
    return shutil.disk_usage(_existing_folder(path)).free


def require_disk(path: Path, needed: int) -> None:
    folder = _existing_folder(path)
    if needed > (free := free_disk(path)):
        raise LrixError(
            f"The study needs {format_bytes(needed)} of disk for its parts and its archive, and {folder} has "
            f"{format_bytes(free)} free. Save fewer times, keep less, or write elsewhere."
        )
