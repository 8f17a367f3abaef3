"""All that is checked before any work: the arguments, the machine, and the user's code."""

import os
import shutil
from pathlib import Path
from typing import Any

from dask.utils import format_bytes
from distributed import Client
from distributed.system import MEMORY_LIMIT

from lrix._archive.files import part_files, parts_folder
from lrix._archive.schema import Schema
from lrix._base.checks import whole
from lrix._base.cores import usable_cores
from lrix._base.errors import LrixError
from lrix._cluster.sending import pack
from lrix._grid import Grid
from lrix._planning.extension import Target, reconcile, refuse, require_members
from lrix._planning.pieces import Piece, work_left
from lrix._planning.schemas import schema_of
from lrix._run.recheck import changed_schemes
from lrix._schemes import Scheme
from lrix._solver.costs import fields_needed
from lrix._study.design import Design
from lrix._study.study import Study

_BOOKKEEPING_BYTES = 200  # of the client, for each member


def study_to_run(study: Any, client: Any, workers: Any) -> Study:
    if isinstance(study, str | os.PathLike):
        study = Study.from_file(study)
    if not isinstance(study, Study):
        raise LrixError(f"study = {study!r} will not do: give a Study, a study file or the name of a bundled study.")
    if client is not None and not isinstance(client, Client):
        raise LrixError(f"client = {client!r} will not do: give a distributed.Client. A file goes in archive=.")
    if client is not None and workers is not None:
        raise LrixError("workers sizes lrix's own cluster. With a cluster of your own, leave it out.")
    return study


def cores_for(design: Design, workers: int | None) -> int:
    """The threads of lrix's own cluster: as asked, or one for each core that the memory can serve."""
    if workers is not None:
        return whole("workers", workers, least=1, most=4096)
    return max(min(usable_cores(), MEMORY_LIMIT // _memory_for_one(design, schema_of(design))), 1)


def require_portable(design: Design) -> None:
    for function in design.functions:
        try:
            pack(function)
        except Exception as error:
            raise LrixError(f"The function {function.name} cannot be sent to workers: {error}.") from error


def require_room(design: Design, path: Path, *, local: bool, in_memory: bool, fresh: bool) -> None:
    """The checks that need neither the stored results nor any large array.

    `local`: the members run on this machine. `in_memory`: there is no archive, so all results are loaded.
    """
    if path.is_dir():
        raise LrixError(f"{path} is a folder. Name a file for the archive, such as {path / 'study.nc'}.")
    schema = schema_of(design)
    _require_memory(design, schema, local=local, in_memory=in_memory)
    if fresh or not (path.exists() or parts_folder(path).exists()):
        freed = sum(file.stat().st_size for file in [path, *part_files(path)] if file.exists())
        _require_disk(path, 2 * schema.nbytes - freed)


def plan(study: Study, path: Path, *, local: bool) -> tuple[Target, list[Piece]]:
    """Where the results go and what is left to compute, if that suits the archive and this machine."""
    target = reconcile(study, path)
    refuse(path, changed_schemes(target))
    schema, pieces = target.contents.schema, work_left(target)
    if pieces or target.predecessor or parts_folder(path).exists():
        _require_memory(target.design, schema, local=local, in_memory=False)
        parts = schema.nbytes if target.predecessor else sum(len(p) * schema.bytes_each(p.kind) for p in pieces)
        _require_disk(path, schema.nbytes + parts)
    return target, pieces


def _memory_for_one(design: Design, schema: Schema) -> int:
    """The bytes that a worker needs for one task of one member."""

    def running(scheme: Scheme, grid: Grid) -> int:
        return 16 * design.values_in(scheme, grid) * fields_needed(scheme)

    needed = max(running(scheme, schema.grid) for scheme in design.keys.scheme) + 2 * schema.bytes_each("member")
    if reference := design.keys.reference:
        needed = max(needed, 0 if reference.exact else running(reference.scheme, reference.grid))
        needed += 3 * schema.bytes_each("reference")
    return needed


def _require_memory(design: Design, schema: Schema, *, local: bool, in_memory: bool) -> None:
    require_members(members := schema.count("member"))
    public = sum(each.row_bytes for each in schema.variables.values() if each.kind == "member" and not each.private)
    needs = [
        (3 * sum(map(schema.bytes_each, schema.kinds)), "One member's results", "Save fewer times or keep less."),
        (_memory_for_one(design, schema) * local, "One member", "Use fewer points, or workers with more memory."),
        (_BOOKKEEPING_BYTES * members, "The list of members", "Split the study."),
        (public * members * in_memory, "The results", "Give an archive, or keep less."),
    ]
    for needed, what, advice in needs:
        if needed > MEMORY_LIMIT:
            raise LrixError(
                f"{what} would need {format_bytes(needed)} of memory, of {format_bytes(MEMORY_LIMIT)}. {advice}"
            )


def _require_disk(path: Path, needed: int) -> None:
    folder = next(parent for parent in path.parents if parent.exists())
    if needed > (free := shutil.disk_usage(folder).free):
        raise LrixError(
            f"The study needs {format_bytes(needed)} of disk for its parts and its archive, and {folder} has "
            f"{format_bytes(free)} free. Save fewer times, keep less, or write elsewhere."
        )
