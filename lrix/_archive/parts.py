"""Parts: small files of finished work, each a zip of NumPy arrays with checksums and without pickles.

A part holds its kind, the fingerprint of its schema, one column of labels for each axis, and one row of each
variable for each member or reference. Labels, not positions, so that it outlives an extension.

The first release deletes a part that it cannot read, and refuses one with another fingerprint. So the arrays that it
looks for keep their names.
"""

import zipfile
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from lrix._archive.files import decoded, encoded, is_damage
from lrix._archive.older import formats
from lrix._archive.variables import STATUS_OF, Kind
from lrix._base.files import atomically
from lrix._base.variables import Columns

_TAKEN = ("kind", "fingerprint", "names", "axes", "file", "allow_pickle")


def _key(name: str) -> str:
    """Users name axes and variables, but never with a comma."""
    return f"{name}," if name in _TAKEN or name.endswith(".npy") else name


@dataclass(frozen=True)
class Part:
    path: Path
    kind: Kind
    fingerprint: str
    labels: Columns
    status: np.ndarray


def write_part(path: Path, kind: Kind, fingerprint: str, labels: Columns, rows: Columns) -> Part:
    arrays = {_key(name): encoded(held) if held.dtype == object else held for name, held in (labels | rows).items()}
    with atomically(path) as temporary, temporary.open("wb") as file:
        np.savez(
            file, allow_pickle=False, kind=kind, fingerprint=fingerprint, names=[*arrays], axes=[*labels], **arrays
        )
    return Part(path, kind, fingerprint, labels, rows[STATUS_OF[kind]])


def check_part(path: Path) -> Part | None:
    """A part's description, once every checksum in it has held. None if it is damaged."""
    try:
        with path.open("rb") as file:
            with zipfile.ZipFile(file) as contents:
                if contents.testzip() is not None:
                    return None
            file.seek(0)
            with np.load(file) as arrays:
                if set(arrays["names"]) - set(arrays):
                    return None
                kind = arrays["kind"].item()
                dims = arrays["axes"].tolist() if "axes" in arrays else formats.unlisted_axes(arrays)
                labels = {dim: arrays[_key(dim)] for dim in dims}
                return Part(path, kind, arrays["fingerprint"].item(), labels, decoded(arrays[STATUS_OF[kind]]))
    except Exception as error:
        if is_damage(error):
            return None
        raise


def read_rows(path: Path, name: str) -> np.ndarray | None:
    """One variable's rows, or None if the part has none."""
    with np.load(path) as arrays:
        return _as_given(arrays[_key(name)]) if _key(name) in arrays else None


def read_part(path: Path) -> Columns:
    with np.load(path) as arrays:
        return {key.removesuffix(","): _as_given(arrays[key]) for key in arrays["names"].tolist()}


def _as_given(rows: np.ndarray) -> np.ndarray:
    return decoded(rows) if rows.dtype.kind == "S" else rows
