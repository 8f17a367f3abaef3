"""Checkpoints: parts that are not finished, each with one member's rows so far and the states to go on from."""

import hashlib
import json
from collections import defaultdict
from pathlib import Path
from typing import Any

import numpy as np

from lrix._archive.contents import Contents
from lrix._archive.files import parts_folder
from lrix._archive.parts import check_part, read_part, read_rows, write_part
from lrix._archive.variables import Kind
from lrix._base.errors import warn
from lrix._base.files import remove_if_empty, remove_leftovers
from lrix._base.variables import Columns
from lrix._study.recording.definitions import REFERENCE

States = dict[int, dict[str, np.ndarray]]  # the arrays of a solver's state, for each of a member's runs
# No variable has a comma in its name.
_FACTS, _STATE = ",facts", ",state,"


def _folder(archive: Path) -> Path:
    return parts_folder(archive) / "checkpoints"


class Checkpoints:
    """Those of one archive that its code, as it is now, has written. Each is known by its kind, steps and position."""

    def __init__(self, contents: Contents) -> None:
        self.folder, self.schema = _folder(contents.path), contents.schema
        self._found: dict[tuple[Kind, int], dict[int, tuple[Path, float]]] = defaultdict(dict)
        remove_leftovers(self.folder)
        for path in sorted(self.folder.glob("*-*.npz")):
            if not (part := check_part(path)):
                warn(f"The checkpoint {path} is damaged. Its member starts again.")
                path.unlink()
            elif part.fingerprint == self.schema.fingerprint:
                steps, done, code = json.loads(str(read_rows(path, _FACTS)))
                if code == json.loads(json.dumps(self.code_of(part.labels))):
                    self._found[part.kind, steps][self.schema.find(part.kind, part.labels).item()] = path, done

    def code_of(self, labels: Columns) -> dict[str, Any]:
        """The definitions on which a member or reference depends: its own scheme's, and all that are no scheme's."""
        scheme = labels["scheme"][0] if "scheme" in labels else REFERENCE
        return {key: entry for key, entry in self.schema.definitions.items() if key == scheme or key.startswith("(")}

    def done(self, kind: Kind, steps: int, flat: np.ndarray) -> np.ndarray:
        """The fraction of its work that each has behind it, and 0 where there is no checkpoint."""
        found, done = self._found[kind, steps], np.zeros(len(flat))
        for i in np.flatnonzero(np.isin(flat, list(found))):
            done[i] = found[flat[i]][1]
        return done

    def write(self, kind: Kind, steps: int, flat: int, done: float, rows: Columns, states: States) -> Path:
        """Put one on disk for good, in place of the member's earlier one."""
        labels = self.schema.labels(kind, np.array([flat]))
        name = repr([self.schema.fingerprint, steps, *(column.item() for column in labels.values())])
        path = self.folder / f"{kind}-{hashlib.sha256(name.encode()).hexdigest()[:32]}.npz"
        more = {f"{_STATE}{run},{key}": values for run, state in states.items() for key, values in state.items()}
        more[_FACTS] = np.array(json.dumps([steps, done, self.code_of(labels)]))
        self.folder.mkdir(exist_ok=True)
        write_part(path, kind, self.schema.fingerprint, labels, rows | more)
        self._found[kind, steps][flat] = path, done
        return path

    def read(self, kind: Kind, steps: int, flat: int) -> tuple[Columns, States] | None:
        if flat not in self._found[kind, steps]:
            return None
        arrays = read_part(self._found[kind, steps][flat][0])
        states: States = defaultdict(dict)
        for name in filter(lambda name: name.startswith(_STATE), arrays):
            run, key = name.removeprefix(_STATE).split(",")
            states[int(run)][key] = arrays[name]
        return {name: arrays[name] for name in self.schema.draft.variables if name in arrays}, states

    def remove(self, kind: Kind, steps: int, flat: int) -> None:
        if found := self._found[kind, steps].pop(flat, None):
            found[0].unlink(missing_ok=True)


def clear_checkpoints(archive: Path, *, keep: bool = False) -> None:
    """Delete the checkpoints, or with `keep` only their folder if it is empty."""
    remove_leftovers(folder := _folder(archive))
    if not keep:
        for file in folder.glob("*.npz"):
            file.unlink()
    remove_if_empty(folder)
