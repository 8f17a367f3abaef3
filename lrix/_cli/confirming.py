"""`lrix confirm`."""

from pathlib import Path

from lrix._archive import open_archive
from lrix._archive.opening import absolute
from lrix._cli.running import connect, show_results, stop
from lrix._confirming.confirm import confirm
from lrix.analysis._confirmed import finer_folder


def confirm_archive(archive: Path, factor: int | None, workers: int | None, scheduler: str | Path | None) -> None:
    ds, folder = open_archive(archive), finer_folder(absolute(archive))
    with connect(scheduler) as client:
        try:
            verdicts = confirm(ds, factor=factor, client=client, workers=workers)
        except KeyboardInterrupt:
            stop(folder)
    if verdicts.empty:
        print(f"No order in {archive} is marked, so there is nothing to confirm.")
    else:
        show_results(ds, archive, report=True)
        print(f"Finer:   {folder}")
