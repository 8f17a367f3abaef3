"""The client's loop: keep the workers fed, and store each result as it comes."""

import itertools
import queue
import time
import uuid
from collections import deque
from collections.abc import Callable
from concurrent.futures import CancelledError
from contextlib import suppress
from dataclasses import replace

import dask.config
import numpy as np
from distributed import Client, Future, KilledWorker

from lrix._archive.store import Store
from lrix._ensemble.cluster import execute, pack
from lrix._ensemble.compute import Job, Rows, Setup, errors, failure
from lrix._ensemble.plan import Piece, Task
from lrix._errors import LrixError
from lrix._solver.stepper import describe
from lrix._version import __version__

_HELD_BYTES = 2**28
_POLL_SECONDS = 0.2


class Dispatcher:
    """Runs tasks in order, a few more at a time than there are cores, so that memory does not grow with the study.

    A member's errors need its reference. Where cores would idle until that is done, members run ahead of it and their
    coefficients are held here, up to a budget.

    When workers keep dying, dask blames every task that they held. Those members are tried again one at a time, with
    nothing beside them, so that only the one which kills workers fails.
    """

    def __init__(
        self, client: Client, store: Store, setup: Setup, tasks: list[Task], report: Callable[[Task, int], None]
    ) -> None:
        self._client, self._store, self._setup, self._report = client, store, setup, report
        self._layout = store.contents.layout
        self._waiting = deque(tasks)
        self._running: dict[Future, Task] = {}
        self._finished: queue.SimpleQueue[Future] = queue.SimpleQueue()
        self._held: list[tuple[Task, list[Rows]]] = []
        self._suspects: list[Task] = []
        self._on_trial: Future | None = None
        self._ahead_bytes = 0
        self._priorities = itertools.count(0, -1)
        self._unready = np.zeros(np.prod(self._layout.shape("reference")), bool)
        self._lost = self._unready.copy()  # data whose reference has failed: their members stay pending
        for piece in itertools.chain(*tasks):
            self._unready[piece.data] |= piece.kind == "reference"

    def run(self) -> None:
        cores, counted = 0, -np.inf
        try:
            while self._waiting or self._running or self._suspects:
                if time.monotonic() - counted > 1:  # workers come and go
                    cores, counted = self._count_cores(), time.monotonic()
                self._feed(cores)
                self._report([], cores)
                with suppress(queue.Empty):
                    self._report(self._collect(self._finished.get(timeout=_POLL_SECONDS)), cores)
        except (KeyboardInterrupt, LrixError):
            for future in [future for future in self._running if future.status == "finished"]:
                with suppress(Exception):
                    self._collect(future, timeout=1)
            raise
        finally:
            with suppress(Exception):
                self._client.cancel(list(self._running))

    def _count_cores(self) -> int:
        try:
            if self._client.status == "running":
                return sum(self._client.nthreads().values())
        except OSError:
            pass
        raise LrixError("The connection to the dask scheduler is lost.")

    def _is_ready(self, task: Task) -> bool:
        return task[0].kind == "reference" or not any(self._unready[piece.data].any() for piece in task)

    def _feed(self, cores: int) -> None:
        if self._suspects and not self._running:
            task = self._suspects.pop(0)
            self._on_trial = self._submit(task, scored=self._is_ready(task))
        if self._suspects or self._on_trial in self._running:
            return
        # Tasks also wait on a cluster without workers, which is what makes an adaptive one grow.
        while self._waiting and len(self._running) < max(2 * cores, 2):
            ready = next((i for i, task in enumerate(self._waiting) if self._is_ready(task)), None)
            if ready is None:
                needed = sum(piece.nbytes for piece in self._waiting[0])
                if len(self._running) >= cores or self._ahead_bytes + needed > _HELD_BYTES:
                    return
                self._ahead_bytes += needed
            task = self._waiting[ready or 0]
            del self._waiting[ready or 0]
            task = [replace(piece, data=piece.data[~self._lost[piece.data]]) for piece in task]
            if task := [piece for piece in task if len(piece.data)]:
                self._submit(task, scored=ready is not None)

    def _labels(self, piece: Piece) -> Rows:
        layout = self._layout
        positions = np.unravel_index(piece.data, layout.shape("reference"))
        return {dim: layout.axes[dim][at] for dim, at in zip(layout.dims("reference"), positions, strict=True)}

    def _reference(self, piece: Piece) -> np.ndarray:
        return self._store.contents.read_flat("reference_modes", piece.data)

    def _submit(self, task: Task, scored: bool) -> Future:
        kind = task[0].kind
        scored = scored and kind == "member" and self._setup.reference_grid is not None
        jobs = [Job(p.scheme, p.steps, p.tau, self._labels(p), self._reference(p) if scored else None) for p in task]
        payload = pack((kind, self._setup, jobs), [job.scheme for job in jobs])
        with dask.config.set({"distributed.admin.large-graph-warning-threshold": "1TB"}):
            future = self._client.submit(
                execute, __version__, payload, key=f"lrix-{uuid.uuid4().hex}", priority=next(self._priorities)
            )
        self._running[future] = task
        future.add_done_callback(self._finished.put)
        return future

    def _collect(self, future: Future, timeout: float | None = None) -> Task:
        """Deal with a task that has ended. Returns the work that is now done."""
        task = self._running[future]
        try:
            results = future.result(timeout)
        except KilledWorker as error:
            if future is not self._on_trial:
                self._suspects += [[replace(p, data=p.data[[i]])] for p in task for i in range(len(p.data))]
                del self._running[future]
                return []
            results = [failure(1, f"{error.allowed_failures + 1} workers died while running it")]
        except CancelledError:
            raise LrixError("The dask scheduler has cancelled the study's tasks, or the connection is lost.") from None
        except LrixError:
            raise
        except Exception as error:
            raise LrixError(f"A worker could not run a task: {describe(error)}.") from error
        if results is None:  # its worker was closing
            self._waiting.appendleft(task)
        elif self._is_ready(task):
            self._save(task, results)
        else:
            self._held.append((task, results))
        del self._running[future]
        future.release()
        return [] if results is None else task

    def _save(self, task: Task, results: list[Rows]) -> None:
        kind, layout = task[0].kind, self._layout
        labels = [self._labels(piece) for piece in task]
        for piece, columns, rows in zip(task, labels, results, strict=True):
            if kind == "member":
                columns |= {
                    "scheme": np.full(len(piece.data), piece.scheme.name),
                    "tau": np.full(len(piece.data), piece.tau),
                }
                if "modes" in rows and self._setup.reference_grid:
                    rows |= errors(rows.pop("modes"), self._reference(piece), self._setup.reference_grid)
        data = np.concatenate([piece.data for piece in task])
        variables = {}
        for name, spec in layout.variables.items():
            if spec.kind == kind:
                found = [rows.get(name.removeprefix("reference_")) for rows in results]
                filled = [
                    layout.blank(name, p.data.shape) if f is None else f for p, f in zip(task, found, strict=True)
                ]
                variables[name] = filled[0] if len(filled) == 1 else np.concatenate(filled)
        joined = {dim: np.concatenate([columns[dim] for columns in labels]) for dim in labels[0]}
        if (lost := self._lost[data]).any():
            joined, variables = ({name: v[~lost] for name, v in table.items()} for table in (joined, variables))
        if not lost.all():
            self._store.add(kind, joined, variables)
        if kind == "reference":
            self._unready[data], self._lost[data] = False, variables["reference_status"] == "failed"
            held, self._held = self._held, []
            for entry in held:
                if self._is_ready(entry[0]):
                    self._save(*entry)
                else:
                    self._held.append(entry)
