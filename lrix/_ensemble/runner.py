"""`run`: from a study to its results."""

import os
import shutil
import sys
import tempfile
from collections import Counter
from contextlib import nullcontext
from pathlib import Path

import numpy as np
import xarray as xr
from dask.system import CPU_COUNT
from distributed import Client
from distributed.system import MEMORY_LIMIT

from lrix._archive import open_archive
from lrix._archive.contents import Contents
from lrix._archive.files import parts_folder
from lrix._archive.lock import locked
from lrix._archive.opening import absolute
from lrix._archive.store import Store, discard
from lrix._checks import whole
from lrix._ensemble import limits
from lrix._ensemble.cluster import local_client, pack, require_same_version
from lrix._ensemble.compute import Setup
from lrix._ensemble.dispatch import Dispatcher
from lrix._ensemble.extension import layout_of, reconcile, saved_times
from lrix._ensemble.plan import Piece, into_tasks, missing_work
from lrix._ensemble.progress import progress_bar
from lrix._errors import LrixError, warn
from lrix._solver.problem import Problem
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
    """Compute a study's members, and return them over (scheme, alpha, mu, tau, seed, time).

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
        if path.exists() or any(parts_folder(path).glob("*.npz")):
            error.add_note(f"The finished members are kept. To go on, pass archive={str(path)!r}.")
        else:
            shutil.rmtree(path.parent)
        raise
    shutil.rmtree(path.parent)
    return ds


def dry_run(study: Study, path: Path, *, local: bool, overwrite: bool) -> limits.Estimate:
    """Make every check that `run` makes, write nothing, and say what is left to do."""
    _require_room(study, path, local=local, in_memory=False, fresh=overwrite)
    contents, pieces = _survey(study, path.with_name(os.urandom(8).hex()) if overwrite else path)
    return limits.estimate(study, contents.layout, pieces)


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


def _survey(study: Study, path: Path) -> tuple[Contents, list[Piece]]:
    contents, wanted = reconcile(study, path)
    layout, pieces = contents.layout, missing_work(study, contents, wanted)
    if pieces or parts_folder(path).exists():
        limits.require_disk(path, layout.nbytes + sum(len(p.data) * layout.bytes_each(p.kind) for p in pieces))
    return contents, pieces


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
    with locked(path):
        if overwrite:
            discard(path)
        contents, pieces = _survey(study, path)
        stored = study.size - sum(len(piece.data) for piece in pieces if piece.kind == "member")
        if progress and stored:
            print(f"{stored:,} of {study.size:,} members are stored already.", file=sys.stderr)
        if pieces or parts_folder(path).exists():
            try:
                store = Store(contents)
                if pieces:
                    with nullcontext(client) if client is not None else local_client(threads) as active:
                        _compute(study, active, store, pieces, progress)
                store.merge()
            except OSError as error:
                raise LrixError(
                    f"Cannot write {path}: {error.strerror or error}. The finished members are safe in "
                    f"{parts_folder(path)}, and running the study again goes on from there."
                ) from error
    _warn_of_trouble(contents)


def _require_portable(study: Study) -> None:
    for scheme in [*study.scheme, *([study.reference.scheme] if study.reference else [])]:
        try:
            pack(scheme, [scheme])
        except Exception as error:
            raise LrixError(f"The scheme {scheme.name} cannot be sent to workers: {error}.") from error


def _compute(study: Study, client: Client, store: Store, pieces: list[Piece], progress: bool) -> None:
    layout = store.contents.layout
    problem = Problem(study.grid, saved_times(layout), study.power, study.tol, study.max_iter)
    setup = Setup(problem, study.keep, study.norm, layout.datum, study.reference.grid if study.reference else None)
    tasks = into_tasks(pieces, layout, sum(client.nthreads().values()) or 16)
    with progress_bar(pieces, progress) as report:
        Dispatcher(client, store, setup, tasks, report).run()


def _warn_of_trouble(contents: Contents) -> None:
    for kind, status in contents.status.items():
        counts = Counter(status[status != "ok"].tolist())
        if kind == "reference":
            counts.pop("pending", 0)
        if counts:
            text = f"Of {status.size:,} {kind}s, " + ", ".join(f"{n:,} {name}" for name, n in counts.items()) + "."
            if "failed" in counts:
                messages = contents.read("message" if kind == "member" else "reference_message")
                text += f" The first failure: {messages.flat[np.argmax(status == 'failed')]}."
            consequence = "Values after t_valid are NaN, which mean and max skip."
            warn(f"{text} {consequence if kind == 'member' else 'No errors can be measured against those.'}")
