"""The one writer of an archive."""

import itertools
import shutil
from contextlib import suppress
from pathlib import Path

import numpy as np

from lrix._archive import netcdf
from lrix._archive.checkpoints import clear_checkpoints
from lrix._archive.contents import LAYOUT_FILE, Contents
from lrix._archive.files import draft_path, identity, parts_folder, successors, successors_folder
from lrix._archive.layout import Kind
from lrix._archive.lock import require_lock
from lrix._archive.parts import write_part
from lrix._base.errors import LrixError, warn
from lrix._base.files import atomically, make_folder


def discard(path: Path) -> None:
    """Delete an archive, with its parts, checkpoints and unfinished extensions."""
    for successor in successors(path):
        discard(successor)
    with suppress(OSError):
        successors_folder(path).rmdir()
    shutil.rmtree(parts_folder(draft_path(path)), ignore_errors=True)
    path.unlink(missing_ok=True)
    clear_checkpoints(parts_folder(path))
    _clear(path, list(parts_folder(path).glob("[0-9]*.npz")))


def _clear(path: Path, parts: list[Path]) -> None:
    folder = parts_folder(path)
    for file in [*parts, *folder.glob(".*.tmp"), folder / LAYOUT_FILE]:
        file.unlink(missing_ok=True)
    with suppress(OSError):  # anything else in the folder is not ours to delete
        folder.rmdir()


class Store:
    """Adds parts to an archive, then merges them. The caller holds the lock."""

    def __init__(self, contents: Contents) -> None:
        self.contents, self._folder = contents, parts_folder(contents.path)
        make_folder(self._folder, like=contents.path)
        for leftover in self._folder.glob(".*.tmp"):
            leftover.unlink()
        numbers = [int(path.stem) for path in self._folder.glob("*.npz") if path.stem.isdigit()]
        self._numbers = itertools.count(max(numbers, default=0) + 1)
        with atomically(self._folder / LAYOUT_FILE) as temporary:
            netcdf.write(temporary, contents.layout)
        for path in contents.damaged:
            warn(f"The part {path} is damaged. What it held is computed again.")
            path.unlink()

    def add(self, kind: Kind, labels: dict[str, np.ndarray], rows: dict[str, np.ndarray]) -> None:
        """Put finished work on disk for good."""
        require_lock(self.contents.path)
        path = self._folder / f"{next(self._numbers):08d}.npz"
        self.contents.adopt(write_part(path, kind, self.contents.layout.fingerprint, labels, rows))

    def merge(self) -> None:
        """Replace the merged file with one that holds everything, and only then delete the parts."""
        contents, path = self.contents, self.contents.path
        with atomically(path, self._folder) as temporary:
            self._require_untouched()
            netcdf.write(temporary, contents.layout, contents.read)
            self._require_untouched()
        unfinished = any(((status == "pending") | (status == "failed")).any() for status in contents.status.values())
        clear_checkpoints(self._folder, keep=unfinished)
        _clear(path, [part for part in contents.parts if part not in contents.strays])

    def _require_untouched(self) -> None:
        require_lock(self.contents.path)
        if identity(self.contents.path) != self.contents.merged_identity:
            raise LrixError(
                f"{self.contents.path} was changed by something else during the run, and is left as it is. "
                f"The new results are safe in {self._folder}: put back what was there, and run the study again."
            )
