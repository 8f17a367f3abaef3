"""Writing files so that no crash, kill or full disk leaves half of one."""

import os
import stat
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from lrix._base.errors import LrixError

_ACL = "system.posix_acl_access"


@contextmanager
def atomically(path: Path, folder: Path | None = None) -> Iterator[Path]:
    """Yield a temporary name in `folder`, or beside `path`. On success, sync that file and rename it to `path`.

    A file that is replaced hands on its permissions.
    """
    temporary = (folder or path.parent) / f".{uuid.uuid4().hex}.tmp"
    try:
        if path.is_file():
            temporary.touch(0o600)
        yield temporary
        with temporary.open("rb+") as file:
            os.fsync(file.fileno())
        copy_access(path, temporary)
        temporary.replace(path)
    finally:
        temporary.unlink(missing_ok=True)
    sync_folder(path.parent)


def remove_leftovers(folder: Path) -> None:
    """The temporary files that a kill has left there."""
    for file in folder.glob(".*.tmp"):
        file.unlink(missing_ok=True)


def remove_if_empty(folder: Path) -> None:
    with suppress(OSError):
        folder.rmdir()


def sync_folder(folder: Path) -> None:
    """Make a rename in this folder last."""
    with suppress(OSError):  # Windows and some network file systems cannot sync a folder
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)


def make_folder(folder: Path, like: Path) -> None:
    """Make a folder that is open to those who may use the file `like`, if there is one."""
    if not folder.is_dir():
        folder.mkdir()
        copy_access(like, folder)


def copy_access(source: Path, target: Path) -> None:
    """Give `target` the mode, group and access list of the file `source`, as far as the file system allows."""
    if not source.is_file():
        return
    mode = stat.S_IMODE(source.stat().st_mode)
    if target.is_dir():  # whoever may read it may enter it
        mode = target.stat().st_mode & stat.S_ISGID | 0o700 | mode & 0o077 | (mode & 0o044) >> 2
    with suppress(OSError, AttributeError):
        os.chown(target, -1, source.stat().st_gid)
    with suppress(OSError, AttributeError):
        os.setxattr(target, _ACL, os.getxattr(source, _ACL))
    with suppress(OSError):
        target.chmod(mode)


def write_text(path: Path, text: str) -> Path:
    """Replace `path`, making its folder if need be."""
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with atomically(path) as temporary:
            temporary.write_text(text, encoding="utf-8", newline="")
    except OSError as error:
        raise LrixError(f"Cannot write {path}: {error.strerror}.") from error
    return path
