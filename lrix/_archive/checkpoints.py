"""Checkpoints: one small file for each computation that is under way, in the folder of an archive's parts."""

import hashlib
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from lrix._archive.files import decoded, encoded, is_damage
from lrix._base.errors import warn
from lrix._base.files import atomically

Arrays = dict[str, np.ndarray]
_FOLDER = "checkpoints"


@dataclass(frozen=True, eq=False)
class Checkpoint:
    """How far some members have come. Their arrays stay on disk until they are needed.

    Attributes:
        identity: All but their labels that decides their numbers.
        members: Each member's labels, as text.
        done: The fraction of the work.
        finished: Whether the arrays are results that wait for their reference, rather than a state to go on from.
    """

    folder: Path
    identity: str
    members: list[str]
    done: float
    finished: bool

    @property
    def path(self) -> Path:
        digest = hashlib.sha256("\n".join([self.identity, *self.members]).encode())
        return self.folder / _FOLDER / f"{digest.hexdigest()[:32]}.npz"

    def write(self, arrays: Arrays) -> None:
        """Put the arrays on disk for good, in place of these members' earlier ones."""
        facts = {name: value for name, value in vars(self).items() if name != "folder"}
        for name, values in arrays.items():
            text = np.asarray(values).dtype == object
            facts[f"{'text' if text else 'array'}:{name}"] = encoded(values) if text else values
        self.path.parent.mkdir(exist_ok=True)
        with atomically(self.path) as temporary, temporary.open("wb") as file:
            np.savez(file, allow_pickle=False, count=len(facts), **facts)

    def read(self) -> Arrays:
        return _load(self.path)[1]

    def remove(self) -> None:
        self.path.unlink(missing_ok=True)


def _load(path: Path) -> tuple[Checkpoint, Arrays]:
    """Reading checks every checksum."""
    with path.open("rb") as opened, np.load(opened) as file:
        if file["count"] != len(file) - 1:
            raise ValueError("an array is missing")
        facts = {name: file[name].tolist() for name in file if ":" not in name and name != "count"}
        arrays = {name.removeprefix("array:"): file[name] for name in file if name.startswith("array:")}
        arrays |= {name.removeprefix("text:"): decoded(file[name]) for name in file if name.startswith("text:")}
    return Checkpoint(path.parent.parent, **facts), arrays


def find_checkpoints(folder: Path) -> list[Checkpoint]:
    """The sound checkpoints in a folder of parts, the most advanced first. The others are deleted."""
    found = []
    for leftover in (folder / _FOLDER).glob(".*.tmp"):
        leftover.unlink()
    for path in sorted((folder / _FOLDER).glob("*.npz")):
        try:
            checkpoint = _load(path)[0]
        except Exception as error:
            if not is_damage(error):
                raise
            warn(f"The checkpoint {path} is damaged. Its members start again.")
            path.unlink()
            continue
        if checkpoint.path == path:
            found.append(checkpoint)
    return sorted(found, key=lambda checkpoint: -checkpoint.done)


def clear_checkpoints(folder: Path, *, keep: bool = False) -> None:
    """Delete the checkpoints, or with `keep` only their folder if it is empty."""
    for pattern in (".*.tmp",) if keep else (".*.tmp", "*.npz"):
        for file in (folder / _FOLDER).glob(pattern):
            file.unlink()
    with suppress(OSError):
        (folder / _FOLDER).rmdir()
