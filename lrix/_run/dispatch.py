"""The client's loop: keep the workers fed, and store each result and each checkpoint as it comes."""

import heapq
from contextlib import ExitStack, closing, suppress
from functools import partial

from distributed import Client

from lrix._base.errors import LrixError
from lrix._cluster.connection import count_threads
from lrix._cluster.link import Link, WorkersDiedError
from lrix._cluster.local import local_client
from lrix._cluster.sending import require_same_version
from lrix._members.compute import run_jobs
from lrix._members.job import Result, failure
from lrix._planning.pieces import Piece
from lrix._planning.tasks import Task, into_tasks
from lrix._run.progress import Progress
from lrix._run.work import Work

_POLL_SECONDS = 0.2


class Cluster(ExitStack):
    """The user's client, or else lrix's own cluster of so many threads, which starts with the first work."""

    def __init__(self, client: Client | None, threads: int, checkpoint: float, *, progress: bool) -> None:
        super().__init__()
        self._client, self._threads, self._checkpoint, self._progress = client, threads, checkpoint, progress
        if client is not None:
            require_same_version(client)

    def compute(self, work: Work, pieces: list[Piece], label: str = "") -> None:
        """Run the pieces and store their results. A task hands in what it has after `checkpoint` seconds."""
        if not (pieces := work.begin(pieces)):
            return
        if self._client is None:
            self._client = self.enter_context(local_client(self._threads))
        tasks = into_tasks(pieces, count_threads(self._client) or 16)
        with closing(Link(self._client, self._checkpoint)) as link, Progress(pieces, label, self._progress) as bar:
            Dispatcher(link, work, bar).run(tasks)


class Dispatcher:
    """Runs tasks in order, a few more at a time than there are cores, so that memory does not grow with the study.

    Where cores would idle until a reference is done, members run ahead of it, up to a budget.

    When workers keep dying, dask blames every task that they held. Those members are tried again one at a time, with
    nothing beside them, so that only the one which kills workers fails.
    """

    def __init__(self, link: Link, work: Work, bar: Progress) -> None:
        self._link, self._work, self._bar = link, work, bar
        self._ready: list[Task] = []  # a heap of those that can start
        self._blocked: list[Task] = []  # a heap of those that need a reference which is still to come
        self._running: dict[str, Task] = {}
        self._suspects: list[Task] = []
        self._on_trial: str | None = None

    def run(self, tasks: list[Task]) -> None:
        self._push(*tasks)
        try:
            while self._ready or self._blocked or self._running or self._suspects:
                cores = self._link.count_cores()
                self._feed(cores)
                self._show(cores)
                if key := self._link.next_ended(_POLL_SECONDS):
                    self._collect(key)
            self._show(cores=1)
        except (KeyboardInterrupt, LrixError):
            for key in self._link.succeeded():
                with suppress(Exception):
                    self._collect(key, timeout=1)
            raise

    def _push(self, *tasks: Task) -> None:
        for task in tasks:
            heapq.heappush(self._blocked if self._is_ahead(task) else self._ready, task)

    def _is_ahead(self, task: Task) -> bool:
        return any(map(self._work.awaits, task.pieces))

    def _show(self, cores: int) -> None:
        under_way = 0.0
        for key, task in self._running.items():
            for number, piece in enumerate(task.pieces):
                under_way += piece.seconds * min(max(self._link.reports[key] - number, 0), 1)
        members_run = any(task.kind == "member" for task in self._running.values())
        self._bar.show(under_way, cores, 0 if members_run else self._work.references_left)

    def _feed(self, cores: int) -> None:
        ready, blocked = self._ready, self._blocked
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
        return max(self._work.room_ahead - sum(t.nbytes for t in self._running.values() if self._is_ahead(t)), 0)

    def _submit(self, task: Task) -> str | None:
        if not (pieces := list(filter(None, map(self._work.viable, task.pieces)))):
            return None
        jobs = list(map(self._work.job, pieces))
        key = self._link.submit(partial(run_jobs, self._work.setup, jobs), priority=-task.rank)
        self._running[key] = Task(task.rank, pieces)
        return key

    def _collect(self, key: str, timeout: float | None = None) -> None:
        """Deal with a task that has ended."""
        task = self._running[key]
        try:
            results = self._link.result(key, timeout)
        except WorkersDiedError as error:
            self._blame(task, str(error), alone=key == self._on_trial)
        else:
            self._accept(task, results or [])
        self._link.release(key)
        del self._running[key]
        if task.kind == "reference":
            blocked, self._blocked = self._blocked, []
            self._push(*blocked)

    def _blame(self, task: Task, message: str, *, alone: bool) -> None:
        if alone:  # its checkpoint stays, for the next run tries it again
            row = failure(task.kind, f"{message}. If their time ran out, lower `checkpoint`")
            self._work.keep(task.kind, task.pieces[0].flat, row)
            self._bar.advance(task.pieces, [])
        else:
            self._suspects += [Task(task.rank, [piece[[i]]]) for piece in task.pieces for i in range(len(piece))]

    def _accept(self, task: Task, results: list[Result]) -> None:
        """Store what is finished, and the state of a member that has paused. The rest gets its turn again."""
        answered = list(zip(task.pieces, results, strict=False))
        if finished := [(piece[: result.count], result.rows) for piece, result in answered if result.count]:
            self._work.save([piece for piece, _ in finished], [rows for _, rows in finished])
        paused, rest = [], task.pieces[len(results) :]
        for piece, result in answered[-1:]:
            left = piece[result.count :]
            if result.paused:
                paused, left = [self._work.pause(left[:1], result.paused)], left[1:]
            rest = list(filter(None, [left, *rest]))
        self._push(*(Task(task.rank, pieces) for pieces in (paused, rest) if pieces))
        self._bar.advance(task.pieces, paused + rest)
