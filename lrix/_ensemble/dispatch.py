"""The client's loop: keep the workers fed, and store each result and each checkpoint as it comes."""

import heapq
import queue
from concurrent.futures import CancelledError
from contextlib import closing, suppress
from dataclasses import replace

import numpy as np
from distributed import Client, Future, KilledWorker

from lrix._base.errors import LrixError
from lrix._ensemble.backlog import Backlog, Entry, checkpoint_of, restored, subset
from lrix._ensemble.compute import Result, Rows, failure
from lrix._ensemble.link import Link
from lrix._ensemble.plan import Task
from lrix._ensemble.progress import Progress
from lrix._ensemble.work import Work
from lrix._solver.stepper import describe

_AHEAD_BYTES = 2**28
_POLL_SECONDS = 0.2


def compute(
    client: Client, work: Work, tasks: list[Task], *, checkpoint: float, progress: bool, label: str = ""
) -> None:
    """Run the tasks and save their results. Each hands in its state after `checkpoint` seconds, and then goes on."""
    entries = restored(work, tasks)
    with closing(Link(client, checkpoint)) as link, Progress(entries, label, shown=progress) as bar:
        Dispatcher(link, work, entries, bar).run()


class Dispatcher:
    """Runs tasks in order, a few more at a time than there are cores, so that memory does not grow with the study.

    A member's errors need its reference. Where cores would idle until that is done, members run ahead of it and their
    coefficients are held among the checkpoints, up to a budget.

    When workers keep dying, dask blames every task that they held. Those members are tried again one at a time, with
    nothing beside them, so that only the one which kills workers fails.
    """

    def __init__(self, link: Link, work: Work, entries: list[Entry], bar: Progress) -> None:
        self._link, self._work, self._bar = link, work, bar
        self._backlog = Backlog(work, [entry.task for entry in entries])
        self._running: dict[Future, Entry] = {}
        self._ahead: set[Future] = set()
        self._held: list[Entry] = []
        self._suspects: list[Entry] = []
        self._on_trial: Future | None = None
        for entry in entries:
            if entry.checkpoint and entry.checkpoint.finished:
                self._held.append(entry)
                bar.advance(0, len(entry.task[0].data))
            else:
                self._backlog.push(entry)

    def run(self) -> None:
        backlog = self._backlog
        try:
            self._save_held()
            while backlog.ready or backlog.blocked or self._running or self._suspects:
                cores = self._link.count_cores()
                self._feed(cores)
                self._show(cores)
                with suppress(queue.Empty):
                    self._collect(self._link.ended.get(timeout=_POLL_SECONDS))
            self._show(cores=1)
        except (KeyboardInterrupt, LrixError):
            for future in [future for future in self._running if future.status == "finished"]:
                with suppress(Exception):
                    self._collect(future, timeout=1)
            raise
        finally:
            self._link.cancel(list(self._running))

    def _show(self, cores: int) -> None:
        under_way = 0.0
        for future, entry in self._running.items():
            if report := self._link.reports.get(future.key):
                number, done = report
                seconds = sum(piece.seconds for piece in entry.task[:number]) + done * entry.task[number].seconds
                under_way += max(seconds - entry.seconds_done, 0)
        members_run = any(entry.task[0].kind == "member" for entry in self._running.values())
        self._bar.show(under_way, cores, 0 if members_run else self._backlog.references_left)

    def _feed(self, cores: int) -> None:
        ready, blocked = self._backlog.ready, self._backlog.blocked
        if self._suspects and not self._running:
            self._on_trial = self._submit(self._suspects.pop(0))
        if self._suspects or self._on_trial in self._running:
            self._link.announce(0)
            return
        while ready and len(self._running) < max(2 * cores, 2):
            self._submit(heapq.heappop(ready))
        while blocked and len(self._running) < cores and blocked[0].nbytes <= self._room_ahead():
            self._submit(heapq.heappop(blocked))
        could_run_ahead = min(len(blocked), self._room_ahead() // max(blocked[0].nbytes, 1)) if blocked else 0
        self._link.announce(len(ready) + could_run_ahead)

    def _room_ahead(self) -> int:
        ahead = [*self._held, *(self._running[future] for future in self._ahead)]
        return max(_AHEAD_BYTES - sum(entry.nbytes for entry in ahead), 0)

    def _submit(self, entry: Entry) -> Future | None:
        pieces = [subset(piece, self._backlog.viable(piece)) for piece in entry.task]
        if not (task := [piece for piece in pieces if len(piece.data)]):
            return None
        kind, ready = task[0].kind, self._backlog.is_ready(task)
        jobs = [self._work.job(p, ready and kind == "member" and len(self._work.references(p)) > 0) for p in task]
        if entry.checkpoint:
            jobs[0] = replace(jobs[0], state=entry.checkpoint.read())
        future = self._link.submit(kind, self._work.setup, jobs, priority=-entry.rank)
        self._running[future] = replace(entry, task=task)
        if not ready:
            self._ahead.add(future)
        return future

    def _collect(self, future: Future, timeout: float | None = None) -> None:
        """Deal with a task that has ended."""
        entry = self._running[future]
        try:
            results = future.result(timeout)
        except KilledWorker as error:
            self._blame(entry, error.allowed_failures + 1, alone=future is self._on_trial)
        except CancelledError:
            raise LrixError("The dask scheduler has cancelled the study's tasks, or the connection is lost.") from None
        except LrixError:
            raise
        except Exception as error:
            raise LrixError(f"A worker could not run a task: {describe(error)}.") from error
        else:
            self._accept(entry, results)
        del self._running[future]
        self._ahead.discard(future)
        self._link.release(future)

    def _blame(self, entry: Entry, deaths: int, *, alone: bool) -> None:
        if alone:  # its checkpoint stays, for the next run tries it again
            message = f"{deaths} workers died while running it. If their time ran out, lower `checkpoint`"
            self._finish(entry.rank, entry.task, [failure(1, message)])
            self._bar.advance(-entry.seconds_done)
        else:
            singles = [subset(piece, [i]) for piece in entry.task for i in range(len(piece.data))]
            self._suspects += [replace(entry, task=[piece]) for piece in singles]

    def _accept(self, entry: Entry, results: list[Result]) -> None:
        """Store what is finished and the state of a member that has paused. The rest gets its turn again."""
        if not results:  # its worker was closing
            self._backlog.push(entry)
            return
        last, piece = results[-1], entry.task[len(results) - 1]
        finished = [(subset(p, slice(r.count)), r.rows) for p, r in zip(entry.task, results, strict=False) if r.count]
        if finished:
            self._finish(entry.rank, [piece for piece, _ in finished], [rows for _, rows in finished])
            if entry.checkpoint and self._backlog.is_ready(entry.task):  # or else the held results have replaced it
                entry.checkpoint.remove()
        self._bar.advance(-entry.seconds_done)
        begun = last.count
        if last.state is not None:
            begun, member = begun + 1, subset(piece, [begun])
            checkpoint = checkpoint_of(self._work, member, float(last.done))
            checkpoint.write(last.state)
            self._backlog.push(paused := Entry(entry.rank, [member], checkpoint))
            self._bar.advance(paused.seconds_done)
        if rest := [p for p in [subset(piece, slice(begun, None)), *entry.task[len(results) :]] if len(p.data)]:
            self._backlog.push(Entry(entry.rank, rest))

    def _finish(self, rank: int, task: Task, results: list[Rows]) -> None:
        if self._backlog.is_ready(task):
            self._save(task, results)
        else:
            for piece, rows in zip(task, results, strict=True):
                checkpoint = checkpoint_of(self._work, piece, 1.0, finished=True)
                checkpoint.write(rows)
                self._held.append(Entry(rank, [piece], checkpoint))
        members = sum(len(piece.data) for piece in task if piece.kind == "member")
        self._bar.advance(sum(piece.seconds for piece in task), members)

    def _save(self, task: Task, results: list[Rows]) -> None:
        pieces, kept = [], []
        for piece, rows in zip(task, results, strict=True):
            if (viable := self._backlog.viable(piece)).any():
                pieces.append(subset(piece, viable))
                kept.append(rows if viable.all() else {name: values[viable] for name, values in rows.items()})
        failed = self._work.save(pieces, kept) if pieces else np.empty(0, int)
        if task[0].kind == "reference":
            self._backlog.settle(task, failed)
            self._save_held()

    def _save_held(self) -> None:
        for entry in [entry for entry in self._held if self._backlog.is_ready(entry.task)]:
            assert entry.checkpoint
            self._save(entry.task, [entry.checkpoint.read()])
            entry.checkpoint.remove()
            self._held = [other for other in self._held if other is not entry]
