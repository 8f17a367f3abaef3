"""Checkpoints: parts that are not finished, each with one member's rows so far and the states to go on from."""

import hashlib
from collections import defaultdict
from contextlib import suppress
from pathlib import Path

import numpy as np

from lrix._archive.contents import Contents
from lrix._archive.files import parts_folder
from lrix._archive.parts import check_part, read_part, read_rows, write_part
from lrix._archive.variables import Kind
from lrix._base.errors import warn
from lrix._base.variables import Columns

States = dict[int, dict[str, np.ndarray]]  # the arrays of a solver's state, for each of a member's runs
# No variable has a comma in its name.
_RECIPE, _DONE, _STATE = ",recipe", ",done", ",state,"


def _folder(archive: Path) -> Path:
    return parts_folder(archive) / "checkpoints"


class Checkpoints:
    """Those of one archive. Each is known by its flat position and its `recipe`: what else decides its numbers."""

    def __init__(self, contents: Contents) -> None:
        self._folder, self._schema = _folder(contents.path), contents.schema
        self._found: dict[str, dict[int, tuple[Path, float]]] = defaultdict(dict)
        for leftover in self._folder.glob(".*.tmp"):
            leftover.unlink()
        for path in sorted(self._folder.glob("*-*.npz")):
            if not (part := check_part(path)):
                warn(f"The checkpoint {path} is damaged. Its member starts again.")
                path.unlink()
            elif part.fingerprint == self._schema.fingerprint:
                flat = self._schema.find(part.kind, part.labels).item()
                self._found[str(read_rows(path, _RECIPE))][flat] = path, float(np.asarray(read_rows(path, _DONE)))

    def holds(self, recipe: str, flat: int) -> bool:
        return flat in self._found[recipe]

    def done(self, recipe: str) -> dict[int, float]:
        """The fraction of its work that each has behind it."""
        return {flat: done for flat, (_, done) in self._found[recipe].items()}

    def write(self, kind: Kind, recipe: str, flat: int, done: float, rows: Columns, states: States) -> Path:
        """Put one on disk for good, in place of the member's earlier one."""
        labels = self._schema.labels(kind, np.array([flat]))
        name = repr([self._schema.fingerprint, recipe, *(column.item() for column in labels.values())])
        path = self._folder / f"{kind}-{hashlib.sha256(name.encode()).hexdigest()[:32]}.npz"
        more = {f"{_STATE}{run},{key}": values for run, state in states.items() for key, values in state.items()}
        more |= {_RECIPE: np.array(recipe), _DONE: np.array(done)}
        self._folder.mkdir(exist_ok=True)
        write_part(path, kind, self._schema.fingerprint, labels, rows | more)
        self._found[recipe][flat] = path, done
        return path

    def read(self, recipe: str, flat: int) -> tuple[Columns, States]:
        arrays = read_part(self._found[recipe][flat][0])
        states: States = defaultdict(dict)
        for name in filter(lambda name: name.startswith(_STATE), arrays):
            run, key = name.removeprefix(_STATE).split(",")
            states[int(run)][key] = arrays[name]
        return {name: arrays[name] for name in self._schema.draft.variables if name in arrays}, states

    def remove(self, recipe: str, flat: int) -> None:
        if found := self._found[recipe].pop(flat, None):
            found[0].unlink(missing_ok=True)


def clear_checkpoints(archive: Path, *, keep: bool = False) -> None:
    """Delete the checkpoints, or with `keep` only their folder if it is empty."""
    for pattern in (".*.tmp",) if keep else (".*.tmp", "*.npz"):
        for file in _folder(archive).glob(pattern):
            file.unlink()
    with suppress(OSError):
        _folder(archive).rmdir()
