"""`run`: from a study to its results."""

import os
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import xarray as xr
from distributed import Client

from lrix._archive import open_archive
from lrix._archive.files import parts_folder
from lrix._archive.lock import locked
from lrix._archive.opening import absolute
from lrix._archive.store import discard
from lrix._run import checks, notices
from lrix._run.dispatch import Cluster
from lrix._run.filling import fill
from lrix._study.study import Study, design_of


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
    study = checks.study_to_run(study, client, workers)
    design, local = design_of(study), client is None
    with _place(archive) as path:
        checks.require_room(design, path, local=local, in_memory=archive is None, fresh=overwrite)
        checks.require_portable(design)
        cluster = Cluster(client, checks.cores_for(design, workers), study.checkpoint, progress=progress)
        with locked(path), cluster:
            if overwrite:
                discard(path)
            target, pieces = checks.plan(study, path, local=local)
            notices.announce(target, pieces, progress=progress)
            fill(target, pieces, cluster)
            del target, pieces  # they take memory for each member
        ds = open_archive(path)
        notices.warn_of_trouble(ds, path)
        return ds.load(scheduler="synchronous") if archive is None else ds


@contextmanager
def _place(archive: str | os.PathLike[str] | None) -> Iterator[Path]:
    """The archive's path, or a temporary one that outlives only an interruption."""
    if archive is not None:
        yield absolute(archive)
        return
    path = absolute(tempfile.mkdtemp(prefix="lrix-")) / "study.nc"
    try:
        yield path
    except BaseException as error:
        if path.exists() or any(parts_folder(path).rglob("*.npz")):
            error.add_note(f"The finished members are kept. To go on, pass archive={str(path)!r}.")
        else:
            shutil.rmtree(path.parent)
        raise
    shutil.rmtree(path.parent)
