"""`confirm`: from marked fits to verdicts."""

import os
import sys
from collections.abc import Callable, Iterator
from dataclasses import asdict, fields
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from distributed import Client

from lrix._archive import open_archive
from lrix._base.checks import whole
from lrix._base.errors import LrixError, warn
from lrix._base.files import make_folder
from lrix._confirming.judging import Fit, is_blurred, judge
from lrix._confirming.studies import (
    cell_of,
    file_name,
    finer_study,
    study_behind,
    warn_of_padding,
    with_refined_reference,
)
from lrix._run.runner import run
from lrix._study.study import Study
from lrix.analysis import convergence_order
from lrix.analysis._confirmed import Verdict, archive_of, finer_folder, keep_verdicts, store_verdicts, usual_factor
from lrix.analysis._members import BROKEN, Members, count, describe, quiet, without_fields
from lrix.analysis._metrics import choose_norm, norms

_FIRST_SEEDS = 3


def confirm(
    ds: xr.Dataset | str | os.PathLike[str],
    study: Study | None = None,
    *,
    factor: int | None = None,
    client: Client | None = None,
    workers: int | None = None,
    progress: bool = True,
) -> pd.DataFrame:
    """Repeat on a finer grid the fits that are marked as possible artefacts of theirs.

    An order holds if it changes by under 0.1. Three seeds are tried first, and more only where those leave a doubt.
    The runs are ordinary archives in the folder FILE.nc.finer, so an interrupted call goes on where it stopped.
    From then on the summary, the report, the tables and the plots of `ds` show the verdicts. Results that have no
    archive carry them in memory only.

    Args:
        ds: A study's results, a selection of them, or their archive.
        study: The study that made them, where it has code of yours that an archive cannot hold.
        factor: How many times as many points to take along each axis. The default is 4 in 1D, and else 2.
        client: A dask client, as for `run`.
        workers: The number of cores, as for `run`.
        progress: Say what is running, with a progress bar.

    Returns:
        A row for each marked fit, with its `order` and its `verdict`: "holds", "moves" or "unsettled". `finer_order`
        comes from `finer_seeds` seeds on `finer_points` points along each axis, and `finer_limited` says whether it is
        marked in its turn.
    """
    ds = open_archive(ds) if isinstance(ds, str | os.PathLike) else ds
    members = Members(without_fields(ds).compute())
    choose_norm(members, "l2")
    factor = usual_factor(ds) if factor is None else whole("factor", factor, least=2)
    archive, rows = archive_of(ds), []
    if cells := list(_marked(members)):
        study = study_behind(ds, archive, study)
        warn_of_padding(study)

    def compute(finer: Study) -> xr.Dataset:
        path = archive and finer_folder(archive) / file_name(finer, ds)
        if archive and path:
            make_folder(path.parent, like=archive)
        with quiet():  # the first study has told of the same
            found = run(finer, client, path, workers=workers, progress=progress)
        _warn_of_losses(found)
        return found.sel(component=members.component) if members.component else found

    for labels, fits in cells:
        assert study
        for verdict in _verdicts(study, members, labels, fits, factor, compute, progress=progress):
            keep_verdicts(ds, [verdict])
            if archive:
                store_verdicts(finer_folder(archive), [verdict])
            rows.append({_column(name): label for name, label in labels.items()} | asdict(verdict))
    scheme, *others = (field.name for field in fields(Verdict))
    return pd.DataFrame(rows, columns=[scheme, *map(_column, members.parameters), *others])


def _marked(members: Members) -> Iterator[tuple[dict[str, Any], list[Fit]]]:
    """The labels of each cell that has marked fits, and those."""
    if "scheme" in members.invented or "tau" in members.invented:
        raise LrixError("The selection does not say which schemes and steps it holds. Select without drop=True.")
    with quiet():
        orders = {norm: convergence_order(members.ds, norm) for norm in norms(members)}
    for index in np.ndindex(members.shape[1:-2]):
        place, fits = dict(zip(members.dims[1:-2], index, strict=True)), []
        for norm, found in orders.items():
            cell = found.isel(place)
            for fit in (cell.isel(scheme=at) for at in np.flatnonzero(cell["grid_limited"])):
                fits.append(Fit(fit["scheme"].item(), norm, fit["order"].item(), fit["tau"].values[fit["used"].values]))
        if fits:
            yield {name: cell[name].item() for name in members.parameters}, fits


def _verdicts(
    study: Study,
    members: Members,
    labels: dict[str, Any],
    fits: list[Fit],
    factor: int,
    compute: Callable[[Study], xr.Dataset],
    *,
    progress: bool,
) -> Iterator[Verdict]:
    """For the fits of one cell, with twice the seeds in each round."""
    first = members.ds.sel({name: label for name, label in labels.items() if name in members.dims})
    cell, seeds, number = cell_of(study, labels), first["seed"].values.tolist(), _FIRST_SEEDS
    while fits:
        names = list(dict.fromkeys(fit.scheme for fit in fits))
        axes = {"scheme": names, "tau": np.unique(np.concatenate([fit.tau for fit in fits])).tolist()}
        axes |= {} if study.seed is None else {"seed": seeds[:number]}
        finer = finer_study(study, first, cell, factor, members.error_time, **axes)
        if progress:
            sizes = f"{finer.resolution and finer.resolution[0]} points, {count(len(seeds[:number]), 'seed')}"
            where = f" at {describe(labels)}" * bool(labels)
            print(f"Confirming {', '.join(names)}{where}: {sizes}", file=sys.stderr)
        found = compute(finer)
        if is_blurred(found, fits) and (refined := with_refined_reference(finer)) is not finer:
            found = compute(refined)
        found = found.sel(seed=seeds[:number]) if "seed" in found.dims else found
        judged = {fit: judge(fit, first.sel(seed=seeds[:number]), found) for fit in fits}
        fits = [fit for fit, (_, certain) in judged.items() if not certain and number < len(seeds)]
        yield from (verdict for fit, (verdict, _) in judged.items() if fit not in fits)
        number *= 2


def _warn_of_losses(finer: xr.Dataset) -> None:
    for prefix, noun in (("", "member"), ("reference_", "reference")):
        if (lost := finer[f"{prefix}status"].isin(BROKEN).values).any():
            cause = finer[f"{prefix}message"].values[lost][0].rstrip(".")
            warn(
                f"On the finer grid {count(lost.sum(), noun)} broke down, the first because {cause}. Try a smaller tau."
            )


def _column(name: str) -> str:
    return f"{name}_" if name in (field.name for field in fields(Verdict)) else name
