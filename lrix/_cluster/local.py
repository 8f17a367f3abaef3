"""lrix's own cluster."""

import asyncio
import logging
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

import dask.config
from distributed import Client, Scheduler, SpecCluster, Worker

from lrix._cluster import internals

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
    internals.name_after_loopback()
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
