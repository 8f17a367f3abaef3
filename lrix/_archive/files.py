"""Writing files so that no crash, kill or full disk leaves half of one, and holding text as bytes."""

import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import numpy as np


def parts_folder(archive: Path) -> Path:
    return archive.with_name(archive.name + ".parts")


def identity(path: Path) -> tuple[int, int, int] | None:
    """What changes when a file is replaced or edited. None if it does not exist."""
    try:
        stat = path.stat()
    except FileNotFoundError:
        return None
    return stat.st_ino, stat.st_size, stat.st_mtime_ns


@contextmanager
def atomically(path: Path, folder: Path | None = None) -> Iterator[Path]:
    """Yield a temporary name in `folder`, or beside `path`. On success, sync that file and rename it to `path`."""
    temporary = (folder or path.parent) / f".{path.name}.{os.getpid()}.tmp"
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


def encoded(text: np.ndarray) -> np.ndarray:
    """Text as fixed-width UTF-8."""
    return np.array([item.encode(errors="replace") for item in text.ravel()], dtype="S").reshape(text.shape)


def decoded(raw: np.ndarray) -> np.ndarray:
    """Fixed-width UTF-8 as an object array in which equal strings are one object."""
    distinct, which = np.unique(raw, return_inverse=True)
    return np.array([item.decode() for item in distinct], dtype=object)[which].reshape(raw.shape)
