"""One writer for each archive, also where the file system's locks fail or hold on one host only.

A run takes two locks. The system's own ends with its process and survives a suspension, but Lustre and NFS may refuse
it or keep it from other hosts. The lease needs no such support: it is a file that its holder keeps touching.
"""

import os
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import filelock

from lrix._archive.files import identity
from lrix._base.errors import LrixError

LEASE_SECONDS = 30.0
_NOTICE_SECONDS = 1.0
_claims: dict[Path, bytes] = {}  # what this process has written in the leases that it holds


@contextmanager
def locked(path: Path) -> Iterator[None]:
    """Keep other runs off an archive."""
    path.parent.mkdir(parents=True, exist_ok=True)
    with _system_lock(path), _lease(path):
        yield


def require_lock(path: Path) -> None:
    """A run that stood still for longer than its lease may have been replaced, and must then write no more."""
    if path not in _claims:
        return
    with suppress(FileNotFoundError):
        if _lease_file(path).read_bytes() != _claims[path]:
            raise LrixError(f"Another run has taken over {path} while this one stood still. What was stored is kept.")


def _busy(path: Path) -> LrixError:
    return LrixError(f"Another run is writing {path}. Wait for it to end, or choose another archive.")


def _lease_file(path: Path) -> Path:
    return path.with_name(f".{path.name}.lease")


@contextmanager
def _system_lock(path: Path) -> Iterator[None]:
    # The file stays behind: deleting it would let two runs lock two files of the same name.
    descriptor = os.open(path.with_name(f".{path.name}.lock"), os.O_RDWR | os.O_CREAT, 0o666)
    try:
        with suppress(OSError):  # ENOSYS, ENOLCK, 524 and the like: there are no locks here
            if not filelock.lock_descriptor(descriptor, blocking=False):
                raise _busy(path)
        yield
    finally:
        with suppress(OSError):  # closing would not do if a forked child has the descriptor too
            filelock.unlock_descriptor(descriptor)
        os.close(descriptor)


@contextmanager
def _lease(path: Path) -> Iterator[None]:
    """A dead holder's lease is taken at once on its own host, and elsewhere when it has not been renewed in time."""
    file = _lease_file(path)
    if path in _claims:
        raise _busy(path)
    lease = filelock.SoftFileLease(file, lease_duration=LEASE_SECONDS, heartbeat_interval=LEASE_SECONDS / 10)
    first, notice = identity(file), time.monotonic() + _NOTICE_SECONDS

    def is_renewed() -> bool:
        nonlocal notice
        if time.monotonic() > notice:
            print(f"Waiting up to {LEASE_SECONDS:g} s to see if the last run on {path} is alive.", file=sys.stderr)
            notice = float("inf")
        return identity(file) not in (first, None)

    try:
        lease.acquire(timeout=2 * LEASE_SECONDS, poll_interval=0.1, cancel_check=is_renewed)
    except filelock.Timeout:
        raise _busy(path) from None
    try:
        _claims[path] = file.read_bytes()
        yield
    finally:
        lease.release()
        _claims.pop(path, None)
