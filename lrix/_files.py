"""Writing files so that no crash, kill or full disk leaves half of one."""

import os
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from lrix._errors import LrixError


@contextmanager
def atomically(path: Path, folder: Path | None = None) -> Iterator[Path]:
    """Yield a temporary name in `folder`, or beside `path`. On success, sync that file and rename it to `path`."""
    temporary = (folder or path.parent) / f".{uuid.uuid4().hex}.tmp"
    try:
        yield temporary
        with temporary.open("rb+") as file:
            os.fsync(file.fileno())
        temporary.replace(path)
    finally:
        temporary.unlink(missing_ok=True)
    with suppress(OSError):  # Windows and some network file systems cannot sync a folder
        descriptor = os.open(path.parent, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)


def write_text(path: Path, text: str) -> Path:
    """Replace `path`, making its folder if need be."""
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with atomically(path) as temporary:
            temporary.write_text(text, encoding="utf-8", newline="")
    except OSError as error:
        raise LrixError(f"Cannot write {path}: {error.strerror}.") from error
    return path
