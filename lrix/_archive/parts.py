"""Parts: small files of finished work, each a zip of NumPy arrays with checksums and without pickles.

A part holds its kind, the fingerprint of its layout, one column of labels for each of the sweep's dimensions, and one
row of each variable for each member or reference. Labels, not positions, so that it outlives an extension.
"""

import zipfile
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from lrix._archive.files import decoded, encoded, is_damage
from lrix._archive.layout import STATUS_OF, SWEEP, Kind
from lrix._files import atomically


@dataclass(frozen=True)
class Part:
    path: Path
    kind: Kind
    fingerprint: str
    labels: dict[str, np.ndarray]
    status: np.ndarray


def write_part(
    path: Path, kind: Kind, fingerprint: str, labels: dict[str, np.ndarray], rows: dict[str, np.ndarray]
) -> Part:
    arrays = {name: encoded(values) if values.dtype == object else values for name, values in rows.items()}
    with atomically(path) as temporary, temporary.open("wb") as file:
        np.savez(
            file, allow_pickle=False, kind=kind, fingerprint=fingerprint, names=[*labels, *rows], **labels, **arrays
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
                labels = {dim: arrays[dim] for dim in SWEEP if dim in arrays}
                return Part(path, kind, arrays["fingerprint"].item(), labels, decoded(arrays[STATUS_OF[kind]]))
    except Exception as error:
        if is_damage(error):
            return None
        raise


def read_rows(path: Path, name: str) -> np.ndarray | None:
    """One variable's rows, or None if the study had no such variable when the part was written."""
    with np.load(path) as arrays:
        if name not in arrays:
            return None
        rows = arrays[name]
    return decoded(rows) if rows.dtype.kind == "S" else rows
