"""Where an archive's files lie, how they hold text, and why one may not be read."""

import errno
from pathlib import Path

import numpy as np

from lrix._base.errors import LrixError


class DamagedError(LrixError):
    """The file's bytes can be read, and are not those of an archive."""


class UnreadableError(LrixError):
    """The file may well be sound, so nothing may delete it or advise that."""


def is_damage(error: Exception) -> bool:
    """Whether a failure to read a zip of arrays lies in its bytes, and not in the disk, the network or the memory.

    Damage shows up as any of a dozen errors of zipfile and NumPy, among them a seek to a negative offset.
    """
    if isinstance(error, OSError):
        return error.errno in (None, errno.EINVAL)
    return not isinstance(error, MemoryError)


def parts_folder(archive: Path) -> Path:
    return archive.with_name(archive.name + ".parts")


def part_files(archive: Path) -> list[Path]:
    """In the order in which they were written."""
    return sorted(parts_folder(archive).glob("[0-9]*.npz"))


def successors_folder(archive: Path) -> Path:
    """Where an extension that changes stored results is computed, until it replaces the archive."""
    return archive.with_name(archive.name + ".next")


def successors(archive: Path) -> list[Path]:
    """Those that have begun."""
    folder = successors_folder(archive)
    return sorted({*folder.glob("*.nc"), *(parts.with_suffix("") for parts in folder.glob("*.nc.parts"))})


def draft_path(archive: Path) -> Path:
    """The archive, of parts only, in which members wait for their reference to be final."""
    return parts_folder(archive) / "draft.nc"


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
    return np.array([item.decode() for item in distinct], dtype=object)[np.ravel(which)].reshape(raw.shape)
