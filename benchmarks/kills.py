"""Kill the client or a worker at 100 seeded random moments, and count the members that suffer.

A scheduler, two workers and a client run as processes on 127.0.0.1. Whichever gets SIGKILL is started again. After each
kill the archive is opened and compared, bit for bit, with an unbroken run. A finished study starts afresh.
"""

import asyncio
import itertools
import logging
import multiprocessing
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr
from distributed import Client, Scheduler, Worker
from measuring import header, row

import lrix
from lrix._archive.store import Store

KILLS, MEAN_SECONDS = 100, 0.7
PRIVATE = {"host": "127.0.0.1", "dashboard": False, "dashboard_address": "127.0.0.1:0"}
STUDY = lrix.Study(
    scheme=["lri1", "slri1"],
    alpha=2,
    tau=[1e-3, 1e-4, 5e-6],
    seed=range(6),
    grid=256,
    t_end=1,
    saves=5,
    keep="final",
    reference={"scheme": "slri1", "tau": 4e-6},
    checkpoint=0.1,
)


def serve(node: type, *arguments: str, **options: Any) -> None:
    async def main() -> None:
        async with node(*arguments, **PRIVATE, **options) as server:
            await server.finished()

    asyncio.run(main())


def run(folder: Path, archive: Path) -> None:
    """The client. It notes all that it has stored, and where, so that a second copy shows even after a merge."""

    def add(store: Store, kind: Any, flat: np.ndarray, rows: dict, add: Callable = Store.add) -> None:
        add(store, kind, flat, rows)
        with archive.with_suffix(".log").open("a") as log:
            log.write("".join(f"{store.contents.path.name} {kind} {place}\n" for place in flat))

    Store.add = add
    with Client(scheduler_file=str(folder / "scheduler.json"), set_as_default=False) as client:
        lrix.run(STUDY, client, archive, progress=False)


def start(target: Callable, *arguments: Any, **options: Any) -> multiprocessing.Process:
    """Forked, since importing everything for each new process would take longer than the study."""
    process = multiprocessing.get_context("fork").Process(target=target, args=arguments, kwargs=options, daemon=True)
    process.start()
    return process


class Audit:
    """One archive, held to the unbroken run and to what it has shown before."""

    def __init__(self, archive: Path, unbroken: xr.Dataset) -> None:
        self.archive, self.unbroken = archive, unbroken
        self.cpu_time = np.full(unbroken.status.shape, np.nan)
        self.lost, self.twice, self.changed = (np.zeros(unbroken.status.shape, bool) for _ in range(3))

    def look(self, *, finished: bool = False) -> None:
        if not (finished or self.archive.with_suffix(".log").exists()):
            return
        ds = lrix.open_archive(self.archive).load(scheduler="synchronous")
        stored, seen = ds.status.values == "ok", ~np.isnan(self.cpu_time)
        self.lost |= (seen | finished) & ~stored
        self.twice |= seen & stored & (ds.cpu_time.values != self.cpu_time)  # no two runs take the same time
        self.cpu_time = np.where(stored, ds.cpu_time.values, self.cpu_time)
        for name, expected in self.unbroken.drop_vars("cpu_time").items():
            differs = (ds[name] != expected) & ~(ds[name].isnull() & expected.isnull())
            differs = differs.any([dim for dim in differs.dims if dim not in ds.status.dims])
            self.changed |= stored & differs.broadcast_like(ds.status).transpose(*ds.status.dims).values

    def counts(self) -> Counter:
        self.look(finished=True)
        log = self.archive.with_suffix(".log").read_text().splitlines()
        twice = max(int(self.twice.sum()), len(log) - len(set(log)))
        return Counter(members=self.lost.size, lost=int(self.lost.sum()), twice=twice, changed=int(self.changed.sum()))


def torment(folder: Path, unbroken: xr.Dataset) -> Counter:
    file, rng, total = str(folder / "scheduler.json"), np.random.default_rng(0), Counter()
    audits = (Audit(folder / f"study{i}.nc", unbroken) for i in itertools.count())
    audit = next(audits)

    def launch(role: int) -> multiprocessing.Process:
        if role == 0:
            return start(run, folder, audit.archive)
        return start(serve, Worker, scheduler_file=file, nthreads=1, local_directory=str(folder))

    processes = [*map(launch, range(3)), start(serve, Scheduler, port=0, scheduler_file=file)]
    try:
        while True:
            over = total["client"] + total["worker"] == KILLS
            processes[0].join(None if over else rng.exponential(MEAN_SECONDS))
            if processes[0].exitcode is None:
                role = rng.integers(3)
                processes[role].kill()
                processes[role].join()
                total["worker" if role else "client"] += 1
                total["checkpointed"] += any(folder.glob("*.parts/checkpoints/*.npz"))
                audit.look()
            elif processes[0].exitcode:
                sys.exit("The client has failed.")
            else:
                total += audit.counts()
                if over:
                    return total
                role, audit = 0, next(audits)
            processes[role] = launch(role)
    finally:
        for process in processes:
            process.kill()
            process.join()


if __name__ == "__main__":
    logging.disable(logging.CRITICAL)
    for scheme in STUDY.scheme:  # each new worker then has the compiled code
        lrix.solve(lrix.initial.rough(STUDY.grid, 2, 0), scheme, tau=1e-3, t_end=1e-2)
    with tempfile.TemporaryDirectory() as name:
        whole = Path(name, "unbroken.nc")
        start(lrix.run, STUDY.replace(checkpoint=1e9), archive=whole, progress=False).join()
        begun = time.monotonic()
        found = torment(Path(name), lrix.open_archive(whole).load(scheduler="synchronous"))
    header("client kills", "worker kills", "with checkpoints on disk", "members", "lost", "stored twice", "changed")
    row(*(found[key] for key in ("client", "worker", "checkpointed", "members", "lost", "twice", "changed")))
    print(f"\nThat took {time.monotonic() - begun:.0f} s.")
    sys.exit(bool(found["lost"] or found["twice"] or found["changed"]))
