"""What lrix needs of dask and has no public way to get. Each is a comfort, which a later dask may take away."""

from contextlib import suppress

from distributed import Client, Scheduler, Worker

_GONE = (AttributeError, ImportError)


def name_after_loopback() -> None:
    """Only to name the parts of a cluster in one process, dask looks up a public route, and warns if there is none."""
    with suppress(*_GONE):
        from distributed.comm.inproc import global_manager

        global_manager._ip = global_manager._ip or "127.0.0.1"


def is_cancelled(worker: Worker, key: object) -> bool:
    """Without this, a cancelled task runs on until its next checkpoint."""
    with suppress(*_GONE):
        task = worker.state.tasks.get(key)  # type: ignore[call-overload]
        return task is None or task.state == "cancelled"
    return False


def forget_messages(client: Client) -> None:
    """Each of dask's connections keeps its last 1000 messages for debugging, and ours hold arrays."""
    with suppress(OSError, *_GONE):
        if (log := client.scheduler_comm.recent_message_log).maxlen != 0:
            log.clear()
            client.run_on_scheduler(_forget_on_scheduler)


def _forget_on_scheduler(dask_scheduler: Scheduler) -> None:
    for connection in dask_scheduler.stream_comms.values():
        connection.recent_message_log.clear()
