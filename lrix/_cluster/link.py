"""Both ends of a task: how the client hands a call to dask, and how a worker makes it."""

import pickle
import queue
import time
import uuid
from collections.abc import Callable
from concurrent.futures import CancelledError
from contextlib import nullcontext, suppress
from functools import partial
from typing import Any

from distributed import Client, Future, KilledWorker, Status, get_worker

from lrix._base.errors import LrixError
from lrix._base.version import __version__
from lrix._cluster import internals
from lrix._cluster.connection import connected, count_threads
from lrix._cluster.local import configured
from lrix._cluster.sending import mismatch, pack

# It gets a function to tell how far it is, and the `time.monotonic()` after which it should hand in what it has.
Call = Callable[[Callable[[float], None], float], Any]
_REPORT_SECONDS = 0.5
_LOGGED_BYTES = 2**24
_LARGE = {"distributed.admin.large-graph-warning-threshold": "1TB"}
_NOWHERE = {"lrix-placeholder": 1}  # a resource that no worker has


class WorkersDiedError(Exception):
    """dask has given a task up, since the workers that held it kept dying."""


class Link:
    """One run's use of a client. A task is known by its key, and has about `seconds` for its call.

    Attributes:
        reports: For each task, how far it has last said that it is.
    """

    def __init__(self, client: Client, seconds: float) -> None:
        self._client, self._seconds = client, seconds
        self.reports: dict[str, float] = {}
        self._futures: dict[str, Future] = {}
        self._ended: queue.SimpleQueue[str] = queue.SimpleQueue()
        self._placeholders: list[Future] = []
        self._cores, self._counted, self._logged = 0, float("-inf"), 0
        self._topic = _new_key()
        with connected(client):
            client.subscribe_topic(self._topic, partial(_note, self.reports))

    def count_cores(self) -> int:
        """As of the last second: workers come and go."""
        if time.monotonic() - self._counted > 1:
            self._cores, self._counted = count_threads(self._client), time.monotonic()
        return self._cores

    def submit(self, call: Call, priority: int) -> str:
        payload, key, ended = pack(call), _new_key(), self._ended
        self.reports[key] = 0
        with connected(self._client), configured(_LARGE) if len(payload) > 2**20 else nullcontext():
            arguments = (__version__, payload, self._seconds, self._topic)
            self._futures[key] = self._client.submit(execute, *arguments, key=key, priority=priority)
            self._futures[key].add_done_callback(lambda _: ended.put(key))
        self._logged += len(payload)
        if self._logged > _LOGGED_BYTES:
            self._logged = 0
            with connected(self._client):
                internals.forget_messages(self._client)
        return key

    def announce(self, tasks: int) -> None:
        """Show the scheduler that more tasks could start, since an adaptive cluster grows by what it sees waiting.

        Each gets a placeholder that holds no data and never runs. dask rates it by its name, as long as a real task.
        """
        wanted = min(tasks, 256 + 64 * self._cores)
        if wanted > len(self._placeholders):
            keys = [_new_key() for _ in range(wanted - len(self._placeholders))]
            with connected(self._client):
                self._placeholders += self._client.map(bool, [0] * len(keys), key=keys, resources=_NOWHERE)
        while len(self._placeholders) > wanted:
            self._placeholders.pop().release()

    def next_ended(self, timeout: float) -> str | None:
        with suppress(queue.Empty):
            return self._ended.get(timeout=timeout)
        return None

    def succeeded(self) -> list[str]:
        """The tasks whose results are ready."""
        return [key for key, future in self._futures.items() if future.status == "finished"]

    def result(self, key: str, timeout: float | None = None) -> Any:
        """What the call has returned, or None if its worker was closing."""
        with connected(self._client):
            try:
                return self._futures[key].result(timeout)
            except KilledWorker as error:
                raise WorkersDiedError(f"{error.allowed_failures + 1} workers died while running it") from None
            except CancelledError:
                raise LrixError("The dask scheduler has cancelled the study's tasks, or was restarted.") from None
            except Exception as error:
                came_from_the_task = self._futures[key].status == "error"
                if isinstance(error, LrixError) or not came_from_the_task:
                    raise
                raise LrixError(f"A worker could not run a task: {type(error).__name__}: {error}.") from error

    def release(self, key: str) -> None:
        del self.reports[key]
        self._futures.pop(key).release()

    def close(self) -> None:
        """Cancel whatever still runs."""
        with suppress(Exception):
            self._client.cancel(list(self._futures.values()))
        with suppress(Exception):
            self.announce(0)
            self._client.unsubscribe_topic(self._topic)


def _new_key() -> str:
    return f"lrix-{uuid.uuid4().hex}"


def _note(reports: dict[str, float], event: tuple[float, Any]) -> None:
    key, done = event[1]
    if key in reports:
        reports[key] = done


class _Abandoned(BaseException):
    """Nobody waits for this task any more."""


def execute(version: str, payload: bytes, seconds: float, topic: str) -> Any:
    """Make a call on a worker. The version is checked again, for the sake of workers that joined late."""
    worker, start = get_worker(), time.monotonic()
    if version != __version__:
        raise LrixError(mismatch(worker.address, f"lrix {__version__}", version))
    key, reported = worker.get_current_task(), start

    def pulse(done: float) -> None:
        nonlocal reported
        if internals.is_cancelled(worker, key) or worker.status in (Status.closing, Status.closed):
            raise _Abandoned
        if time.monotonic() - reported > _REPORT_SECONDS:
            reported = time.monotonic()
            worker.log_event(topic, (key, float(done)))

    with suppress(_Abandoned):
        return pickle.loads(payload)(pulse, start + seconds)
    return None
