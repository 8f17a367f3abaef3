"""Both ends of a task: how the client hands jobs to dask, and how a worker runs them."""

import pickle
import queue
import time
import uuid
from contextlib import nullcontext, suppress
from functools import partial
from typing import Any

from distributed import Client, Future, Scheduler, get_worker
from distributed.core import Status

from lrix._archive.layout import Kind
from lrix._base.errors import LrixError
from lrix._base.version import __version__
from lrix._ensemble.cluster import configured, mismatch, pack
from lrix._ensemble.compute import Job, Result, Setup, run_job, user_functions

_REPORT_SECONDS = 0.5
_LOGGED_BYTES = 2**24
_LARGE = {"distributed.admin.large-graph-warning-threshold": "1TB"}
_NOWHERE = {"lrix-placeholder": 1}  # a resource that no worker has


class Link:
    """One run's use of a client.

    Attributes:
        ended: Each task's future, as it ends.
        reports: For each task that has begun, the number of its present job and the fraction of that which is done.
    """

    def __init__(self, client: Client, checkpoint: float) -> None:
        self._client, self._checkpoint = client, checkpoint
        self.ended: queue.SimpleQueue[Future] = queue.SimpleQueue()
        self.reports: dict[Any, tuple[int, float] | None] = {}
        self._placeholders: list[Future] = []
        self._cores, self._counted, self._logged = 0, float("-inf"), 0
        self._topic = _new_key()
        client.subscribe_topic(self._topic, partial(_note, self.reports))

    def count_cores(self) -> int:
        """As of the last second: workers come and go."""
        if time.monotonic() - self._counted > 1:
            with suppress(OSError):
                if self._client.status == "running":
                    self._cores, self._counted = sum(self._client.nthreads().values()), time.monotonic()
                    return self._cores
            raise LrixError("The connection to the dask scheduler is lost.")
        return self._cores

    def submit(self, kind: Kind, setup: Setup, jobs: list[Job], priority: int) -> Future:
        payload = pack((kind, setup, jobs), {id(f): f for job in jobs for f in user_functions(setup, job)}.values())
        arguments = (__version__, payload, self._checkpoint, self._topic)
        self.reports[key := _new_key()] = None
        with configured(_LARGE) if len(payload) > 2**20 else nullcontext():
            future = self._client.submit(execute, *arguments, key=key, priority=priority)
        future.add_done_callback(self.ended.put)
        self._forget_messages(len(payload))
        return future

    def _forget_messages(self, nbytes: int) -> None:
        """Each of dask's connections keeps its last 1000 messages for debugging, and ours hold arrays."""
        self._logged += nbytes
        if self._logged > _LOGGED_BYTES and self._client.scheduler_comm.recent_message_log.maxlen != 0:
            self._logged = 0
            self._client.scheduler_comm.recent_message_log.clear()
            with suppress(OSError):
                self._client.run_on_scheduler(_clear_message_logs)

    def announce(self, tasks: int) -> None:
        """Show the scheduler that more tasks could start, since an adaptive cluster grows by what it sees waiting.

        Each gets a placeholder that holds no data and never runs. dask rates it by its name, as long as a real task.
        """
        wanted = min(tasks, 256 + 64 * self._cores)
        if wanted > len(self._placeholders):
            keys = [_new_key() for _ in range(wanted - len(self._placeholders))]
            self._placeholders += self._client.map(bool, [0] * len(keys), key=keys, resources=_NOWHERE)
        while len(self._placeholders) > wanted:
            self._placeholders.pop().release()

    def release(self, future: Future) -> None:
        self.reports.pop(future.key, None)
        future.release()

    def cancel(self, futures: list[Future]) -> None:
        with suppress(Exception):
            self._client.cancel(futures)

    def close(self) -> None:
        with suppress(Exception):
            self.announce(0)
            self._client.unsubscribe_topic(self._topic)


def _new_key() -> str:
    return f"lrix-{uuid.uuid4().hex}"


def _note(reports: dict[Any, Any], event: tuple[float, Any]) -> None:
    key, number, done = event[1]
    if key in reports:
        reports[key] = number, done


def _clear_message_logs(dask_scheduler: Scheduler) -> None:
    for connection in dask_scheduler.stream_comms.values():
        connection.recent_message_log.clear()


class _Abandoned(BaseException):
    """Nobody waits for this task any more."""


def execute(version: str, payload: bytes, seconds: float, topic: str) -> list[Result]:
    """Run jobs on a worker for about `seconds`. All but the last of the results are complete.

    The version is checked again, for the sake of workers that joined late.
    """
    worker, start = get_worker(), time.monotonic()
    if version != __version__:
        raise LrixError(mismatch(worker.address, f"lrix {__version__}", version))
    key, reported = worker.get_current_task(), start
    results: list[Result] = []

    def pulse(done: float) -> None:
        nonlocal reported
        task = worker.state.tasks.get(key)
        if task is None or task.state == "cancelled" or worker.status in (Status.closing, Status.closed):
            raise _Abandoned
        if time.monotonic() - reported > _REPORT_SECONDS:
            reported = time.monotonic()
            worker.log_event(topic, (key, len(results), float(done)))

    kind, setup, jobs = pickle.loads(payload)
    with suppress(_Abandoned):
        for job in jobs:
            results.append(result := run_job(kind, setup, job, pulse, start + seconds))
            if job.rest(result) is not None or time.monotonic() > start + seconds:
                break
    return results
