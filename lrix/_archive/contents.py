"""What an archive holds now: the merged file, overlaid with the parts of a run that is under way."""

import math
from pathlib import Path

import numpy as np

from lrix._archive import netcdf
from lrix._archive.files import UnreadableError, identity, parts_folder
from lrix._archive.layout import STATUS_OF, Kind, Layout
from lrix._archive.parts import Part, check_part, read_rows
from lrix._errors import LrixError, warn

LAYOUT_FILE = "layout.nc"
_SPAN_BYTES = 2**26


def stored_layout(path: Path) -> Layout | None:
    """The layout of the unfinished run, else that of the merged file, else None."""
    merged = netcdf.read_layout(path) if path.exists() else None
    header = parts_folder(path) / LAYOUT_FILE
    try:
        running = netcdf.read_layout(header, with_results=False)
    except FileNotFoundError:
        return merged
    except UnreadableError:
        raise
    except LrixError:
        warn(f"{header} is damaged. Running the study again restores it, and keeps the finished members.")
        return merged
    if merged and (merged.fingerprint != running.fingerprint or not _covers(running, merged)):
        raise LrixError(f"{path} and {header.parent} belong to different studies. Move one of them away.")
    return running


def _covers(outer: Layout, inner: Layout) -> bool:
    return all((outer.positions(dim, labels) >= 0).all() for dim, labels in inner.axes.items())


class Contents:
    """Stored results, arranged by label in `layout`. Where a member is stored twice, the later result counts.

    Attributes:
        status: For each kind, the status of every member or reference.
        parts: The sound parts.
        damaged: The parts that failed their checksums.
        strays: The sound parts with rows that `layout` has no place for.
    """

    def __init__(self, path: Path, layout: Layout) -> None:
        self.path, self.layout = path, layout
        while not self._scan():
            pass

    def _scan(self) -> bool:
        """Find what is stored. False if a run merged its parts meanwhile."""
        layout = self.layout
        self.parts: list[Part] = []
        self.damaged: list[Path] = []
        self.strays: list[Path] = []
        self._latest: tuple[Path, str, np.ndarray | None] | None = None
        self._part = {kind: np.full(layout.shape(kind), -1, np.int32) for kind in layout.kinds}
        self._row = {kind: np.zeros(layout.shape(kind), np.int32) for kind in layout.kinds}
        self.merged_identity = identity(self.path)
        self._merged = netcdf.read_layout(self.path) if self.merged_identity else None
        self._require_same_study(self._merged.fingerprint if self._merged else layout.fingerprint, self.path)
        self.status = {kind: self._read(STATUS_OF[kind], self._everything(kind)) for kind in layout.kinds}
        for path in sorted(parts_folder(self.path).glob("[0-9]*.npz")):
            try:
                part = check_part(path)
            except FileNotFoundError:
                if path.is_symlink():
                    raise
                return False
            if part:
                self.adopt(part)
            else:
                self.damaged.append(path)
        return identity(self.path) == self.merged_identity

    def _require_same_study(self, fingerprint: str, path: Path) -> None:
        if fingerprint != self.layout.fingerprint:
            raise LrixError(f"{path} holds results of another study.")

    def _everything(self, kind: Kind) -> tuple[slice, ...]:
        return (slice(None),) * len(self.layout.dims(kind))

    def adopt(self, part: Part) -> None:
        self._require_same_study(part.fingerprint, part.path)
        positions = np.array([self.layout.positions(dim, part.labels[dim]) for dim in self.layout.dims(part.kind)])
        placed = (positions >= 0).all(axis=0)
        if not placed.all():
            self.strays.append(part.path)
        index = tuple(positions[:, placed])
        self._part[part.kind][index] = len(self.parts)
        self._row[part.kind][index] = np.flatnonzero(placed)
        self.status[part.kind][index] = part.status[placed]
        self.parts.append(part)

    def read(self, name: str, index: tuple[slice, ...] | None = None) -> np.ndarray:
        """A block of a variable, or all of it. If a run has moved the results since the scan, follow them."""
        index = index or self._everything(self.layout.variables[name].kind)
        try:
            if identity(self.path) == self.merged_identity:
                values = self._read(name, index)
                if identity(self.path) == self.merged_identity:
                    return values
        except FileNotFoundError:
            pass
        if not (self.path.exists() or (parts_folder(self.path) / LAYOUT_FILE).exists()):
            raise LrixError(f"{self.path} has been moved or deleted since it was opened.")
        return Contents(self.path, self.layout).read(name, index)

    def read_flat(self, name: str, flat: np.ndarray) -> np.ndarray:
        """A variable's rows at increasing flat positions, read in runs along the last dimension."""
        shape = self.layout.shape(self.layout.variables[name].kind)
        breaks = np.flatnonzero((np.diff(flat) != 1) | (flat[1:] % shape[-1] == 0)) + 1
        pieces = []
        for run in np.split(flat, breaks):
            *outer, start = np.unravel_index(run[0], shape)
            block = self.read(name, (*(slice(i, i + 1) for i in outer), slice(start, start + len(run))))
            pieces.append(block.reshape(len(run), *self.layout.tail(name)))
        return np.concatenate(pieces)

    def _read(self, name: str, index: tuple[slice, ...]) -> np.ndarray:
        kind = self.layout.variables[name].kind
        owners, rows = self._part[kind][index], self._row[kind][index].ravel()
        values = self.layout.blank(name, owners.shape)
        if self._merged and name in self._merged.variables and (owners < 0).any():
            self._fill_from_merged(self._merged, name, index, values)
        flat = values.reshape(owners.size, *self.layout.tail(name))
        order = np.argsort(owners, axis=None, kind="stable")
        numbers, starts = np.unique(owners.ravel()[order], return_index=True)
        for number, where in zip(numbers, np.split(order, starts[1:]), strict=True):
            if number >= 0 and (stored := self._rows(self.parts[number].path, name)) is not None:
                flat[where] = stored[rows[where]]
        return values

    def _rows(self, path: Path, name: str) -> np.ndarray | None:
        latest = self._latest  # neighbouring blocks often come from one part
        if not latest or latest[:2] != (path, name):
            self._latest = latest = (path, name, read_rows(path, name))
        return latest[2]

    def _fill_from_merged(self, merged: Layout, name: str, index: tuple[slice, ...], values: np.ndarray) -> None:
        dims = merged.dims(merged.variables[name].kind)
        found = [merged.positions(dim, self.layout.axes[dim][cut]) for dim, cut in zip(dims, index, strict=True)]
        wanted = [positions[positions >= 0] for positions in found]
        if not all(map(len, wanted)):
            return
        # netCDF reads a slice at once and a list item by item, so read the whole span unless that is large.
        spans = [np.arange(positions.min(), positions.max() + 1) for positions in wanted]
        if math.prod(map(len, spans)) * merged.row_bytes(name) > _SPAN_BYTES:
            spans = [np.sort(positions) for positions in wanted]
        cuts = tuple(slice(s[0], s[-1] + 1) if s[-1] - s[0] < len(s) else s for s in spans)
        block = netcdf.read_block(self.path, name, cuts)
        inside = np.ix_(*(np.searchsorted(span, positions) for span, positions in zip(spans, wanted, strict=True)))
        values[np.ix_(*(np.flatnonzero(positions >= 0) for positions in found))] = block[inside]
