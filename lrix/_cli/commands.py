"""The commands and their options. Each imports what it needs when it runs, so that `lrix --help` is quick."""

from pathlib import Path
from typing import Annotated

import typer

from lrix._base.errors import LrixError
from lrix._base.version import __version__

app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False, rich_markup_mode=None)
Archive = Annotated[Path, typer.Argument(metavar="FILE.nc", help="An archive, finished or not.")]
Workers = Annotated[int | None, typer.Option(metavar="N", help="Cores to use here. Default: all.")]
Scheduler = Annotated[
    str | None, typer.Option(metavar="ADDRESS", help="Use a running dask cluster: its address or scheduler file.")
]


def _print_version(asked: bool) -> None:
    if asked:
        print(f"lrix {__version__}")
        raise typer.Exit


@app.callback()
def _root(
    version: Annotated[bool, typer.Option("--version", callback=_print_version, help="Show the version.")] = False,
) -> None:
    """Ensemble studies of time integrators for the NLS and other equations. Try: lrix run quickstart"""


@app.command()
def run(
    study: Annotated[str, typer.Argument(help="A study file, the name of a bundled study, or an archive to finish.")],
    out: Annotated[Path | None, typer.Option(metavar="FILE.nc", help="The archive. Default: STUDY.nc, here.")] = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
    scheduler_file: Annotated[Path | None, typer.Option(metavar="FILE", help="A dask scheduler file.")] = None,
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Show what it would take, and stop.")] = False,
    overwrite: Annotated[bool, typer.Option("--overwrite", help="Discard what the archive holds.")] = False,
    report: Annotated[bool, typer.Option(help="Write FILE.html too.")] = True,
) -> None:
    """Run a study, or what is missing of it, and report on it."""
    from lrix._cli.running import run_study

    if sum(option is not None for option in (workers, scheduler, scheduler_file)) > 1:
        raise LrixError("Give only one of --workers, --scheduler and --scheduler-file.")
    cluster = scheduler_file or _address_or_file(scheduler)
    run_study(study, out, workers, cluster, dry_run=dry_run, overwrite=overwrite, report=report)


@app.command()
def confirm(
    archive: Archive,
    factor: Annotated[
        int | None, typer.Option(metavar="N", help="N times the points along each axis. Default: 4 in 1D, else 2.")
    ] = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
) -> None:
    """Repeat the marked fits on a finer grid, and report what holds."""
    from lrix._cli.confirming import confirm_archive

    if workers is not None and scheduler is not None:
        raise LrixError("Give only one of --workers and --scheduler.")
    confirm_archive(archive, factor, workers, _address_or_file(scheduler))


def _address_or_file(scheduler: str | None) -> str | Path | None:
    return Path(scheduler) if scheduler and (scheduler.endswith(".json") or Path(scheduler).is_file()) else scheduler


@app.command("report")
def write_report(
    archive: Archive,
    out: Annotated[Path | None, typer.Option(metavar="FILE.html", help="Default: beside the archive.")] = None,
    tables: Annotated[Path | None, typer.Option(metavar="FOLDER", help="Also export CSV and LaTeX tables.")] = None,
) -> None:
    """Write an archive's verdicts, tables and plots as one HTML page."""
    from lrix import open_archive, report
    from lrix._cli.showing import report_path

    ds = open_archive(archive)
    print(f"Report: {report.write_html(ds, out or report_path(archive))}")
    if tables:
        print(f"Tables: {len(report.export_tables(ds, tables))} files in {tables}")


@app.command()
def info(archive: Archive) -> None:
    """Show an archive's study and how far it has got."""
    from lrix._cli.showing import show_archive

    show_archive(archive)


@app.command("list")
def list_all() -> None:
    """List the equations, the schemes and the bundled studies."""
    from lrix._cli.showing import show_equations, show_schemes, show_studies

    show_equations()
    show_schemes()
    show_studies()


@app.command()
def new(
    file: Annotated[Path, typer.Argument(help="The study file to write.")] = Path("study.toml"),
    start: Annotated[str | None, typer.Option("--from", metavar="NAME", help="Copy a bundled study.")] = None,
) -> None:
    """Write a commented study file to edit."""
    from lrix._study.reading.study_file import find_study

    file = file if file.suffix else file.with_suffix(".toml")
    text = (find_study(start) if start else Path(__file__).with_name("template.toml")).read_bytes()
    if file.exists():
        raise LrixError(f"{file} exists already. Give another name: lrix new NAME.toml")
    file.write_bytes(text)
    print(f"Wrote {file}. Edit it, then: lrix run {file}")


@app.command()
def index(folder: Annotated[Path, typer.Argument(help="A folder of archives.")] = Path()) -> None:
    """List the archives below a folder, and write its intake catalog."""
    from lrix import catalog
    from lrix._cli.showing import show_index

    show_index(catalog.index(folder))
    print(f"Catalog: {catalog.write_intake(folder)}")
