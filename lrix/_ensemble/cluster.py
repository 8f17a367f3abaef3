"""Starting a cluster, checking one, and the worker's side of a task."""

import asyncio
import logging
import pickle
import sys
import sysconfig
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

import cloudpickle
import dask.config
from distributed import Client, Scheduler, SpecCluster, Worker, get_worker
from distributed.core import Status

from lrix._ensemble.compute import Rows, run_members, run_references
from lrix._errors import LrixError
from lrix._schemes.registry import Scheme, user_function
from lrix._version import __version__

# One worker has nobody to balance with and no dashboard to feed. Each timer takes the core from a kernel.
_QUIET = {
    "distributed.worker.profile.enabled": False,
    "distributed.admin.tick.limit": "1h",
    "distributed.admin.tick.interval": "1s",
    "distributed.admin.tick.cycle": "10s",
    "distributed.admin.system-monitor.interval": "10s",
    "distributed.scheduler.work-stealing": False,
    "distributed.scheduler.active-memory-manager.start": False,
}


class Abandoned(BaseException):
    """Nobody waits for this task any more."""


@contextmanager
def local_client(threads: int) -> Iterator[Client]:
    """A cluster inside this process. The kernels hold no GIL, and a script needs no `__main__` guard.

    Its parts talk through memory, so no port accepts tasks. dask's status pages are bound to 127.0.0.1.
    """
    private = {"protocol": "inproc://", "dashboard": False, "dashboard_address": "127.0.0.1:0"}
    worker = {"cls": Worker, "options": {**private, "nthreads": threads, "memory_limit": 0}}
    with (
        dask.config.set(_QUIET),
        SpecCluster({"0": worker}, {"cls": Scheduler, "options": private}, silence_logs=logging.CRITICAL) as cluster,
        Client(cluster, set_as_default=False) as client,
    ):
        cluster.loop.asyncio_loop.set_exception_handler(_ignore_timers)
        yield client


def _ignore_timers(loop: asyncio.AbstractEventLoop, context: dict[str, Any]) -> None:
    """A message timer that fires just as the cluster closes would print "exception was never retrieved"."""
    if not isinstance(context.get("exception"), TimeoutError):
        loop.default_exception_handler(context)


def require_same_version(client: Client) -> None:
    def installed() -> str:  # local, so that it travels by value to a worker that has no lrix
        try:
            import lrix
        except ImportError:
            return "no lrix"
        return f"lrix {getattr(lrix, '__version__', 'of no version')}"

    for address, found in client.run(installed, on_error="ignore").items():
        if found != f"lrix {__version__}":
            raise LrixError(_mismatch(address, found, __version__))


def _mismatch(address: str, found: str, wanted: str) -> str:
    return f"The worker {address} has {found}, and the client lrix {wanted}. Install the same version on every worker."


def pack(payload: Any, schemes: Iterable[Scheme]) -> bytes:
    """Pickle a task. A user's scheme from a module that is not installed travels by value: workers lack its file."""
    installed = [Path(sysconfig.get_path(key)) for key in ("stdlib", "purelib", "platlib")]
    with ExitStack() as stack:
        for function in filter(None, map(user_function, schemes)):
            module = sys.modules.get(getattr(function, "func", function).__module__ or "")
            file = getattr(module, "__file__", None)
            if not module or not file or any(map(Path(file).is_relative_to, installed)):
                continue
            if module.__name__ not in cloudpickle.list_registry_pickle_by_value():
                cloudpickle.register_pickle_by_value(module)
                stack.callback(cloudpickle.unregister_pickle_by_value, module)
        return cloudpickle.dumps(payload)


def execute(version: str, payload: bytes) -> list[Rows] | None:
    """Run a task on a worker. The version is checked again, for the sake of workers that joined late."""
    worker = get_worker()
    if version != __version__:
        raise LrixError(_mismatch(worker.address, f"lrix {__version__}", version))
    key = worker.get_current_task()

    def pulse() -> None:
        task = worker.state.tasks.get(key)
        if task is None or task.state == "cancelled" or worker.status in (Status.closing, Status.closed):
            raise Abandoned

    kind, setup, jobs = pickle.loads(payload)
    try:
        return [(run_members if kind == "member" else run_references)(setup, job, pulse) for job in jobs]
    except Abandoned:
        return None
