"""`lrix run`."""

import json
import os
import sys
from contextlib import AbstractContextManager, nullcontext
from pathlib import Path
from typing import NoReturn

import xarray as xr
from dask.utils import format_bytes, format_time
from distributed import Client

from lrix._archive.files import parts_folder
from lrix._archive.opening import absolute
from lrix._base.errors import LrixError
from lrix._cli.showing import console, report_path, show_facts, study_line
from lrix._run import checks, estimate, runner
from lrix._study.study import Study, design_of


def run_study(
    source: str,
    out: Path | None,
    workers: int | None,
    scheduler: str | Path | None,
    *,
    dry_run: bool,
    overwrite: bool,
    report: bool,
) -> None:
    if source.lower().endswith(".nc"):
        study, out = Study.from_archive(source), out or Path(source)
    else:
        study, out = Study.from_file(source), out or Path(f"{Path(source).stem}.nc")
        if absolute(out) == absolute(source):
            raise LrixError(f"--out {out} is the study file itself. Give a name that ends in .nc.")
    if dry_run:
        cores = checks.cores_for(design_of(study), workers)
        _show_estimate(study, out, cores, local=scheduler is None, overwrite=overwrite)
        return
    print(f"{study.title or source}: {study_line(study)}", flush=True)
    with connect(scheduler) as client:
        try:
            ds = runner.run(study, client, out, workers=workers, overwrite=overwrite)
        except KeyboardInterrupt:
            stop(parts_folder(out), "the same command" + " without --overwrite" * overwrite)
    show_results(ds, out, report=report)


def stop(folder: Path, again: str = "the same command") -> NoReturn:
    """After Ctrl-C. All is on disk, and a normal exit would wait for a thread that is compiling."""
    print(f"\nStopped. Finished members are kept in {folder}; {again} goes on.", file=sys.stderr, flush=True)
    os._exit(130)


def show_results(ds: xr.Dataset, archive: Path, *, report: bool) -> None:
    from lrix.report._html import write_findings
    from lrix.report._summary import print_findings
    from lrix.report._tables import Findings

    print_findings(findings := Findings(ds), console())
    print(f"\nArchive: {archive}", flush=True)
    if report:
        print(f"Report:  {write_findings(findings, report_path(archive))}")


def connect(scheduler: str | Path | None) -> AbstractContextManager[Client | None]:
    if scheduler is None:
        return nullcontext()
    try:
        address = json.loads(scheduler.read_bytes())["address"] if isinstance(scheduler, Path) else scheduler
    except (ValueError, LookupError, TypeError):
        raise LrixError(f"{scheduler} is not a scheduler file. `dask scheduler --scheduler-file` writes one.") from None
    try:
        return Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        raise LrixError(f"Cannot reach a dask scheduler at {address} ({error}). Give tcp://HOST:PORT.") from None


def _show_estimate(study: Study, out: Path, cores: int, *, local: bool, overwrite: bool) -> None:
    found = estimate.dry_run(study, absolute(out), local=local, overwrite=overwrite, cores=cores)
    wall = max(found.cpu_seconds / cores, found.longest_seconds)
    references = f", and {found.references:,} references" if found.references else ""
    if found.references and study.reference and study.reference.auto:
        references += " (counted at their first step: each refinement adds to the time)"
    here = f", about {format_time(wall)} on {cores} core{'s' * (cores > 1)}" if local else ""
    show_facts(
        {
            "Study": study.title or "untitled",
            "Members": study_line(study),
            "To compute": f"{found.missing:,} members{references}",
            "Steps": f"{found.steps:,}",
            "Saved times": f"{found.times:,}",
            "Archive size": f"at most about {format_bytes(found.archive_bytes + 2**16)}, in {out}",
            "Estimated time": f"{format_time(found.cpu_seconds)} of CPU{here}",
        }
    )
