"""Where an archive's files lie, and how they hold text."""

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


def encoded(text: np.ndarray) -> np.ndarray:
    """Text as fixed-width UTF-8."""
    return np.array([item.encode(errors="replace") for item in text.ravel()], dtype="S").reshape(text.shape)


def decoded(raw: np.ndarray) -> np.ndarray:
    """Fixed-width UTF-8 as an object array in which equal strings are one object."""
    distinct, which = np.unique(raw, return_inverse=True)
    return np.array([item.decode() for item in distinct], dtype=object)[which].reshape(raw.shape)
