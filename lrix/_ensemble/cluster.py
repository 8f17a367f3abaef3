"""lrix's own cluster, and what any cluster must have before it gets work."""

import asyncio
import logging
import sys
import sysconfig
import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

import cloudpickle
import dask.config
from distributed import Client, Scheduler, SpecCluster, Worker
from distributed.comm.inproc import global_manager

from lrix._base.errors import LrixError
from lrix._base.version import __version__
from lrix._functions import UserFunction
from lrix._schemes.registry import Scheme, user_function

# One worker has nobody to balance with and no dashboard to feed. Each timer takes the core from a kernel.
_QUIET = {
    "distributed.worker.profile.enabled": False,
    "distributed.admin.tick.limit": "1h",
    "distributed.admin.tick.interval": "1s",
    "distributed.admin.tick.cycle": "10s",
    "distributed.admin.system-monitor.interval": "10s",
    "distributed.scheduler.work-stealing": False,
    "distributed.scheduler.active-memory-manager.start": False,
    "distributed.admin.low-level-log-length": 0,  # in one process, logged messages keep their arrays alive
}
_GLOBAL_STATE = threading.RLock()


@contextmanager
def configured(settings: dict[str, Any]) -> Iterator[None]:
    """Change dask's settings for a moment. They are global, so threads take turns: each puts back what it found."""
    with _GLOBAL_STATE, dask.config.set(settings):
        yield


@contextmanager
def local_client(threads: int) -> Iterator[Client]:
    """A cluster inside this process. The kernels hold no GIL, and a script needs no `__main__` guard.

    Its parts talk through memory, so no port accepts tasks. dask's status pages are bound to 127.0.0.1.
    """
    private = {"protocol": "inproc://", "dashboard": False, "dashboard_address": "127.0.0.1:0"}
    worker = {"cls": Worker, "options": {**private, "nthreads": threads, "memory_limit": 0}}
    # Only to name its parts, dask would look up the route to a public address, and warn on a node that has none.
    global_manager._ip = getattr(global_manager, "_ip", None) or "127.0.0.1"
    with _silence(), ExitStack() as stack:
        with configured(_QUIET):  # each part reads its settings as it starts
            cluster = stack.enter_context(SpecCluster({"0": worker}, {"cls": Scheduler, "options": private}))
            client = stack.enter_context(Client(cluster, set_as_default=False))
        cluster.loop.asyncio_loop.set_exception_handler(_ignore_timers)
        yield client


@contextmanager
def _silence() -> Iterator[None]:
    """Keep dask's log quiet. Filters, unlike the levels that dask itself would set, can come and go in any order."""

    def matters(record: logging.LogRecord) -> bool:
        return record.levelno >= logging.CRITICAL or record.name.partition(".")[0] not in ("distributed", "bokeh")

    with ExitStack() as stack:
        for handler in {
            handler for name in ("distributed", "bokeh", "") for handler in logging.getLogger(name).handlers
        }:
            handler.addFilter(matters)
            stack.callback(handler.removeFilter, matters)
        yield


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
            raise LrixError(mismatch(address, found, __version__))


def mismatch(address: str, found: str, wanted: str) -> str:
    return f"The worker {address} has {found}, and the client lrix {wanted}. Install the same version on every worker."


def pack(payload: Any, functions: Iterable[Scheme | Callable[..., Any]]) -> bytes:
    """Pickle a task. A user's function from a module that is not installed travels by value: workers lack its file."""
    installed = [Path(sysconfig.get_path(key)) for key in ("stdlib", "purelib", "platlib")]
    with _GLOBAL_STATE, ExitStack() as stack:
        for function in filter(None, (user_function(f) if isinstance(f, Scheme) else f for f in functions)):
            if isinstance(function, UserFunction):  # frozen, it travels by value already
                continue
            module = sys.modules.get(getattr(function, "func", function).__module__ or "")
            file = getattr(module, "__file__", None)
            if not module or not file or any(map(Path(file).is_relative_to, installed)):
                continue
            if module.__name__ not in cloudpickle.list_registry_pickle_by_value():
                cloudpickle.register_pickle_by_value(module)
                stack.callback(cloudpickle.unregister_pickle_by_value, module)
        return cloudpickle.dumps(payload)
