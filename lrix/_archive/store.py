"""The one writer of an archive."""

import itertools
import shutil
from pathlib import Path

import numpy as np

from lrix._archive import netcdf
from lrix._archive.checkpoints import clear_checkpoints
from lrix._archive.contents import SCHEMA_FILE, Contents
from lrix._archive.files import draft_path, identity, part_files, parts_folder, successors, successors_folder
from lrix._archive.lock import require_lock
from lrix._archive.parts import write_part
from lrix._archive.variables import Kind
from lrix._base.errors import LrixError, warn
from lrix._base.files import atomically, copy_access, make_folder, remove_if_empty, remove_leftovers, sync_folder
from lrix._base.variables import Columns


def discard(path: Path) -> None:
    """Delete an archive, with its parts, checkpoints and unfinished extensions."""
    for successor in successors(path):
        discard(successor)
    remove_if_empty(successors_folder(path))
    discard_draft(path)
    path.unlink(missing_ok=True)
    clear_checkpoints(path)
    _clear(path, part_files(path))


def discard_draft(path: Path) -> None:
    shutil.rmtree(parts_folder(draft_path(path)), ignore_errors=True)


def _clear(path: Path, parts: list[Path]) -> None:
    folder = parts_folder(path)
    remove_leftovers(folder)
    for file in [*parts, folder / SCHEMA_FILE]:
        file.unlink(missing_ok=True)
    remove_if_empty(folder)  # anything else in it is not ours to delete


class Store:
    """Adds parts to an archive, then merges them. The caller holds the lock."""

    def __init__(self, contents: Contents) -> None:
        self.contents, self._folder = contents, parts_folder(contents.path)
        make_folder(self._folder, like=contents.path)
        remove_leftovers(self._folder)
        numbers = [int(path.stem) for path in part_files(contents.path) if path.stem.isdigit()]
        self._numbers = itertools.count(max(numbers, default=0) + 1)
        with atomically(self._folder / SCHEMA_FILE) as temporary:
            netcdf.write(temporary, contents.schema)
        for path in contents.damaged:
            warn(f"The part {path} is damaged. What it held is computed again.")
            path.unlink()

    def add(self, kind: Kind, flat: np.ndarray, rows: Columns) -> None:
        """Put finished rows on disk for good. A variable that `rows` lacks stays blank."""
        require_lock(self.contents.path)
        schema, path = self.contents.schema, self._folder / f"{next(self._numbers):08d}.npz"
        names = [name for name in schema.names(kind) if name in rows]
        kept = {name: rows[name] for name in names if not schema.variables[name].needs_no_room(rows[name])}
        self.contents.adopt(write_part(path, kind, schema.fingerprint, schema.labels(kind, flat), kept))

    def merge(self) -> None:
        """Replace the merged file with one that holds everything, and only then delete the parts."""
        contents, path = self.contents, self.contents.path
        with atomically(path, self._folder) as temporary:
            self._require_untouched()
            netcdf.write(temporary, contents.schema, contents.read)
            self._require_untouched()
        unfinished = any(((status == "pending") | (status == "failed")).any() for status in contents.status.values())
        clear_checkpoints(path, keep=unfinished)
        _clear(path, [part for part in contents.parts if part not in contents.strays])

    def succeed(self, old: Contents) -> None:
        """Merge this successor, and put it in the place of the archive `old` by one rename."""
        path, new = old.path, self.contents.path
        self.merge()
        require_lock(path)
        if identity(path) != old.merged_identity:
            raise LrixError(f"{path} was changed by something else, and is left as it is. The results are in {new}.")
        if parts_folder(path).exists():  # its parts would not go with it
            discard_draft(path)
            Store(old).merge()
        copy_access(path, new)
        new.replace(path)
        sync_folder(path.parent)
        remove_if_empty(new.parent)  # other successors may be under way

    def _require_untouched(self) -> None:
        require_lock(self.contents.path)
        if identity(self.contents.path) != self.contents.merged_identity:
            raise LrixError(
                f"{self.contents.path} was changed by something else during the run, and is left as it is. "
                f"The new results are safe in {self._folder}: put back what was there, and run the study again."
            )
