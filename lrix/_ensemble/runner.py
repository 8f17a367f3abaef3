"""`run`: from a study to its results."""

import os
import shutil
import tempfile
from contextlib import ExitStack
from functools import cache
from pathlib import Path
from typing import Any

import xarray as xr
from dask.system import CPU_COUNT
from distributed import Client
from distributed.system import MEMORY_LIMIT

from lrix._archive import open_archive
from lrix._archive.contents import Contents
from lrix._archive.files import parts_folder, successors
from lrix._archive.lock import locked
from lrix._archive.opening import absolute, require_layout
from lrix._archive.store import discard
from lrix._base.checks import whole
from lrix._base.errors import LrixError, warn
from lrix._ensemble import dispatch, filling, limits
from lrix._ensemble.cluster import local_client, pack, require_same_version
from lrix._ensemble.estimate import Estimate, estimate
from lrix._ensemble.extension import Target, reconcile
from lrix._ensemble.layouts import layout_of
from lrix._ensemble.plan import Piece, into_tasks
from lrix._ensemble.trouble import warn_of_trouble
from lrix._ensemble.work import Work
from lrix._functions import name_of
from lrix._study.study import Study


def run(
    study: Study | str | os.PathLike[str],
    client: Client | None = None,
    archive: str | os.PathLike[str] | None = None,
    *,
    workers: int | None = None,
    overwrite: bool = False,
    progress: bool = True,
) -> xr.Dataset:
    """Compute a study's members, and return them over its axes and time.

    Args:
        study: A `Study`, a study file, or the name of a bundled study.
        client: A dask client. By default lrix starts a cluster inside this process, and stops it afterwards.
        archive: The netCDF file to keep the results in. If it holds members of this study, finished or interrupted,
            only the missing and the failed ones are computed, and the result includes all that it holds.
        workers: The number of cores for lrix's own cluster. The default is all of them.
        overwrite: Discard whatever is at `archive`, and start afresh.
        progress: Show a progress bar.
    """
    if isinstance(study, str | os.PathLike):
        study = Study.from_file(study)
    if not isinstance(study, Study):
        raise LrixError(f"study = {study!r} will not do: give a Study, a study file or the name of a bundled study.")
    if client is not None and not isinstance(client, Client):
        raise LrixError(f"client = {client!r} will not do: give a distributed.Client. A file goes in archive=.")
    if client is not None and workers is not None:
        raise LrixError("workers sizes lrix's own cluster. With a cluster of your own, leave it out.")
    if archive is not None:
        path = absolute(archive)
        _fill(study, client, path, workers, overwrite, progress, in_memory=False)
        return open_archive(path)
    path = Path(tempfile.mkdtemp(prefix="lrix-")) / "study.nc"
    try:
        _fill(study, client, path, workers, overwrite, progress, in_memory=True)
        ds = open_archive(path).load(scheduler="synchronous")
    except BaseException as error:
        if path.exists() or any(parts_folder(path).rglob("*.npz")):
            error.add_note(f"The finished members are kept. To go on, pass archive={str(path)!r}.")
        else:
            shutil.rmtree(path.parent)
        raise
    shutil.rmtree(path.parent)
    return ds


def dry_run(study: Study, path: Path, *, local: bool, overwrite: bool, cores: int = 1) -> Estimate:
    """Make every check that `run` makes, write nothing, and say what is left to do."""
    _require_room(study, path, local=local, in_memory=False, fresh=overwrite)
    target, pieces = _survey(study, path.with_name(os.urandom(8).hex()) if overwrite else path, local=local)
    return estimate(Work(target.study, target.contents, predecessor=target.predecessor), pieces, cores)


def cores_for(study: Study, workers: int | None) -> int:
    """The threads of lrix's own cluster: as asked, or one for each core that the memory can serve."""
    if workers is not None:
        return whole("workers", workers, least=1, most=4096)
    return max(min(CPU_COUNT, MEMORY_LIMIT // limits.memory_for_one(study, layout_of(study))), 1)


def _require_room(study: Study, path: Path, *, local: bool, in_memory: bool, fresh: bool) -> None:
    """The checks that need neither the stored results nor any large array."""
    if path.is_dir():
        raise LrixError(f"{path} is a folder. Name a file for the archive, such as {path / 'study.nc'}.")
    layout = layout_of(study)
    limits.require_memory(study, layout, MEMORY_LIMIT, local=local, in_memory=in_memory)
    if not (path.exists() or parts_folder(path).exists()):
        limits.require_disk(path, 2 * layout.nbytes)
    elif fresh:
        freed = sum(file.stat().st_size for file in [path, *parts_folder(path).glob("*.npz")] if file.exists())
        limits.require_disk(path, 2 * layout.nbytes - freed)


def _survey(study: Study, path: Path, *, local: bool) -> tuple[Target, list[Piece]]:
    target = reconcile(study, path)
    layout, pieces = target.contents.layout, filling.planned(target)
    if pieces or target.predecessor or parts_folder(path).exists():
        limits.require_memory(target.study, layout, MEMORY_LIMIT, local=local, in_memory=False)
        parts = layout.nbytes if target.predecessor else sum(len(p.data) * layout.bytes_each(p.kind) for p in pieces)
        limits.require_disk(path, layout.nbytes + parts)
    return target, pieces


def _fill(
    study: Study,
    client: Client | None,
    path: Path,
    workers: int | None,
    overwrite: bool,
    progress: bool,
    *,
    in_memory: bool,
) -> None:
    _require_room(study, path, local=client is None, in_memory=in_memory, fresh=overwrite)
    threads = cores_for(study, workers)
    _require_portable(study)
    if client is not None:
        require_same_version(client)
    with locked(path), ExitStack() as stack:
        if overwrite:
            discard(path)
        target, pieces = _survey(study, path, local=client is None)
        filling.announce(target, pieces, progress)

        @cache
        def active() -> Client:
            return client if client is not None else stack.enter_context(local_client(threads))

        def compute(work: Work, pieces: list[Piece], label: str) -> None:
            if pieces:
                tasks = into_tasks(pieces, sum(active().nthreads().values()) or 16)
                dispatch.compute(active(), work, tasks, checkpoint=study.checkpoint, progress=progress, label=label)

        try:
            filling.fill(target, pieces, compute)
        except OSError as error:
            raise LrixError(
                f"Cannot write {path}: {error.strerror or error}. The finished members are safe in "
                f"{parts_folder(target.contents.path)}, and running the study again goes on from there."
            ) from error
        del target, pieces
        warn_of_trouble(Contents(path, require_layout(path)))
    for successor in successors(path):
        warn(
            f"{path} has an unfinished extension. To finish it, run its study again, or `lrix run {successor} --out "
            f"{path}`. To give it up, delete {successor.parent}."
        )


def _require_portable(study: Study) -> None:
    named: list[tuple[str, Any]] = [(f"The scheme {scheme.name}", scheme) for scheme in study._schemes]
    named += [(f"The function {name_of(function)}", function) for function in study._functions]
    for name, item in named:
        try:
            pack(item, [item])
        except Exception as error:
            raise LrixError(f"{name} cannot be sent to workers: {error}.") from error
