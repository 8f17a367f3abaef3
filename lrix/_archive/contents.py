"""What an archive holds now: the merged file, overlaid with the parts of a run that is under way."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from lrix._archive import netcdf
from lrix._archive.files import UnreadableError, identity, part_files, parts_folder
from lrix._archive.older import formats
from lrix._archive.parts import Part, check_part, read_rows
from lrix._archive.schema import Schema, ravelled, translate, unravelled
from lrix._archive.variables import STATUS_OF, Kind, errors_of, padded
from lrix._base.errors import LrixError, warn
from lrix._base.variables import Columns

SCHEMA_FILE = "layout.nc"
_ROWS_AT_ONCE = 2**16  # finding a row takes more memory than most rows do


def stored_schema(path: Path) -> Schema | None:
    """The schema of the unfinished run, else that of the merged file, else None."""
    merged = netcdf.read_schema(path) if path.exists() else None
    header = parts_folder(path) / SCHEMA_FILE
    try:
        running = netcdf.read_schema(header, with_results=False)
    except FileNotFoundError:
        return merged
    except UnreadableError:
        raise
    except LrixError:
        warn(f"{header} is damaged. Running the study again restores it, and keeps the finished members.")
        return merged
    if merged and not _covers(running, merged):
        raise LrixError(f"{path} and {header.parent} belong to different studies. Move one of them away.")
    return running


def schema_of_parts(path: Path, schema: Schema, reference_schemes: Sequence[str]) -> Schema | None:
    """`schema` in format 1 or with another of these schemes, if parts of that lie here and have lost their own."""
    first, written = next(filter(None, map(check_part, part_files(path))), None), schema.written
    others = [written | {"reference": written["reference"] | {"scheme": name}} for name in reference_schemes]
    earlier = (replace(schema, written=each) for each in (formats.as_format_1(written), *others))
    return next((each for each in earlier if first and first.fingerprint == each.fingerprint), None)


def _covers(outer: Schema, inner: Schema) -> bool:
    related = inner.fingerprint in (outer.fingerprint, *outer.lineage.absorbed)
    return related and all((outer.positions(dim, labels) >= 0).all() for dim, labels in inner.axes.items())


def _small_variables(schema: Schema) -> list[str]:
    eager = {name: spec for name, spec in schema.variables.items() if not spec.is_field}
    size = sum(spec.row_bytes * schema.count(spec.kind) for name, spec in eager.items())
    return list(eager) if size <= netcdf.SMALL_BYTES else []


def grouped(keys: np.ndarray) -> Iterator[tuple[int, np.ndarray]]:
    """Each distinct whole number, with the positions that hold it."""
    order = np.argsort(keys, kind="stable")
    for where in np.split(order, np.flatnonzero(np.diff(keys[order])) + 1) if len(keys) else []:
        yield int(keys[where[0]]), where


class Contents:
    """Stored results, arranged by label in `schema`. Where a member is stored twice, the later result counts.

    Attributes:
        status: For each kind, the status of every member or reference.
        parts: The sound parts.
        damaged: The parts that failed their checksums.
        strays: The sound parts with rows that `schema` has no place for.
    """

    def __init__(self, path: Path, schema: Schema) -> None:
        self.path, self.schema = path, schema
        self._newer: Contents | None = None
        while not self._scan():
            pass

    def _scan(self) -> bool:
        """Find what is stored. False if a run merged its parts meanwhile."""
        schema = self.schema
        self.parts: list[Path] = []
        self.damaged: list[Path] = []
        self.strays: list[Path] = []
        self._latest: tuple[Path, str, np.ndarray | None] | None = None
        self._part = {kind: np.full(schema.count(kind), -1, np.int32) for kind in schema.kinds}
        self._row = {kind: np.zeros(schema.count(kind), np.int32) for kind in schema.kinds}
        self.merged_identity = identity(self.path)
        self._merged = netcdf.read_schema(self.path) if self.merged_identity else None
        self._small: Columns = {}  # opening the file takes longer than reading these
        if self._merged:
            self._implied_by(self._merged.fingerprint, self.path)
            self._small = netcdf.read_whole(self.path, self._merged, _small_variables(self._merged))
        self.status = {kind: self.read(STATUS_OF[kind], follow=False) for kind in schema.kinds}
        for path in part_files(self.path):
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

    def _implied_by(self, fingerprint: str, path: Path) -> dict[str, object]:
        """The labels that results with this fingerprint have along the axes that they lack."""
        known: dict[str, dict[str, object]] = self.schema.lineage.absorbed | {self.schema.fingerprint: {}}
        if fingerprint not in known:
            raise LrixError(f"{path} holds results of another study.")
        return known[fingerprint]

    def adopt(self, part: Part) -> None:
        flat = self.schema.find(part.kind, self._implied_by(part.fingerprint, part.path) | part.labels)
        placed = flat >= 0
        if not placed.all():
            self.strays.append(part.path)
        self._part[part.kind][flat[placed]] = len(self.parts)
        self._row[part.kind][flat[placed]] = np.flatnonzero(placed)
        self.status[part.kind].flat[flat[placed]] = part.status[placed]
        self.parts.append(part.path)

    def done(self, kind: Kind, flat: np.ndarray | slice = slice(None)) -> np.ndarray:
        """Whether each flat position holds a result. What has failed holds none."""
        status = self.status[kind].ravel()[flat]
        return (status != "pending") & (status != "failed")

    def can_measure(self, references: np.ndarray) -> np.ndarray:
        """Which of these references are stored with their coefficients. A copy without fields has none."""
        return self.done("reference", references) & (self.read_flat("reference_kept", references) == 1)

    def read(self, name: str, index: tuple[slice, ...] = (), *, follow: bool = True) -> np.ndarray:
        """A block of a variable, or all of it."""
        shape, flat = self.schema.shape(self.schema.variables[name].kind), np.zeros((), np.int64)
        for size, cut in zip(shape, index or (slice(None),) * len(shape), strict=True):
            flat = np.add.outer(flat * size, np.arange(*cut.indices(size)))
        values = (self.read_flat if follow else self._gather)(name, flat.ravel())
        return values.reshape(flat.shape + self.schema.variables[name].shape)

    def rows(self, kind: Kind, flat: np.ndarray) -> Columns:
        """Every variable's rows at flat positions."""
        return {name: self.read_flat(name, flat) for name in self.schema.names(kind)}

    def read_flat(self, name: str, flat: np.ndarray) -> np.ndarray:
        """A variable's rows at flat positions. If a run has moved the results since the scan, follow them."""
        try:
            if identity(self.path) == self.merged_identity:
                values = self._gather(name, flat)
                if identity(self.path) == self.merged_identity:
                    return values
        except FileNotFoundError:
            pass
        return self._follow(name, flat)

    def _follow(self, name: str, flat: np.ndarray) -> np.ndarray:
        if not self._newer or self._newer.merged_identity != identity(self.path):
            if not (found := stored_schema(self.path)):
                raise LrixError(f"{self.path} has been moved or deleted since it was opened.")
            self._newer = Contents(self.path, found)
        own, newer, variable = self.schema, self._newer.schema, self.schema.variables[name]
        if own.fingerprint in newer.lineage.replaced:
            other_time = "time" not in variable.tail and len(own.times) != len(newer.times)
            if (
                other_time
                or own.grid != newer.grid
                or name.removeprefix("reference_") in errors_of("member", own.settings)
            ):
                raise LrixError(f"An extension has changed {name} since {self.path} was opened. Open it again.")
        elif own.fingerprint not in (newer.fingerprint, *newer.lineage.absorbed):
            raise LrixError(f"{self.path} holds results of another study.")
        values, there = variable.blank(len(flat)), translate(own, variable.kind, flat, newer)
        values[there >= 0] = padded(variable, self._newer.read_flat(name, there[there >= 0]))
        return values

    def _gather(self, name: str, flat: np.ndarray) -> np.ndarray:
        kind, values = self.schema.variables[name].kind, self.schema.variables[name].blank(len(flat))
        if len(flat) > _ROWS_AT_ONCE:
            for start in range(0, len(flat), _ROWS_AT_ONCE):
                values[start : start + _ROWS_AT_ONCE] = self._gather(name, flat[start : start + _ROWS_AT_ONCE])
            return values
        for number, where in grouped(self._part[kind][flat]):
            if number < 0:
                if self._merged and name in self._merged.variables:
                    there = translate(self.schema, kind, flat[where], self._merged)
                    self._fill(values, where, self._merged, name, there)
            elif (stored := self._stored_rows(self.parts[number], name)) is not None:
                values[where] = padded(self.schema.variables[name], stored[self._row[kind][flat[where]]])
        return values

    def _stored_rows(self, path: Path, name: str) -> np.ndarray | None:
        latest = self._latest  # neighbouring blocks often come from one part
        if not latest or latest[:2] != (path, name):
            self._latest = latest = (path, name, read_rows(path, name))
        return latest[2]

    def _fill(self, values: np.ndarray, where: np.ndarray, merged: Schema, name: str, flat: np.ndarray) -> None:
        """netCDF reads a box at once and a list item by item, so read one box from each of the file's blocks."""
        where, shape = where[flat >= 0], merged.shape(merged.variables[name].kind)
        index, variable = unravelled(flat[flat >= 0], shape), self.schema.variables[name]
        if name in self._small:
            values[where] = self._small[name][index]
            return
        blocks = ravelled([at // size for at, size in zip(index, merged.block(name), strict=True)], shape, len(where))
        for _, chosen in grouped(blocks):
            wanted = [at[chosen] for at in index]
            box = netcdf.read_block(self.path, name, tuple(slice(at.min(), at.max() + 1) for at in wanted))
            values[where[chosen]] = padded(variable, box[tuple(at - at.min() for at in wanted) or None])
