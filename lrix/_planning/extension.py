"""From a study and what an archive holds to the archive that holds both."""

import math
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from lrix._archive.contents import Contents, schema_of_parts, stored_schema
from lrix._archive.files import UnreadableError, successors, successors_folder
from lrix._archive.schema import Schema
from lrix._base.errors import LrixError
from lrix._planning import differences
from lrix._planning.joining import joined_schema, relation_of
from lrix._planning.labels import continued_times, in_stored_spelling, union
from lrix._planning.predecessor import Predecessor
from lrix._planning.schemas import schema_of
from lrix._schemes import resolve
from lrix._study.axes import with_labels
from lrix._study.design import Design, with_data_grid, with_reference_scheme
from lrix._study.reading.values import MAX_MEMBERS, too_many
from lrix._study.recording.definitions import REFERENCE, definitions
from lrix._study.study import Study, design_of

_WAY_OUT = "Choose another archive, or discard this one with overwrite=True (--overwrite)."


@dataclass(frozen=True)
class Target:
    """Where a study's results go.

    Attributes:
        design: The study's, with every label of the archive that bears on grids, data or the equation.
        stored: What is at the archive's path, as it was found.
        contents: What is there already, in a schema with room for the study. With a predecessor, it is the successor.
        wanted: A flat mask of the members that must be there in the end.
        predecessor: The archive that this one replaces once it is complete, if stored results must change.
    """

    design: Design
    stored: Contents
    contents: Contents
    wanted: np.ndarray
    predecessor: Predecessor | None = None


def reconcile(study: Study, path: Path) -> Target:
    """Raises an error that names each difference, if running the study there would change or drop a stored result."""
    with _with_way_out():
        stored = stored_schema(path)
    if not stored:
        schema = replace(schema_of(design := design_of(study)), definitions=definitions(design))
        if not (stored := schema_of_parts(path, schema, _reference_schemes(design))):
            contents = _contents(path, schema)
            return Target(design, contents, contents, np.ones(schema.count("member"), bool))
    return _extended(study, _contents(path, stored))


def _reference_schemes(design: Design) -> tuple[str, ...]:
    """Those that an earlier release may have chosen."""
    return design.physics.equation.reference if design.keys.reference and design.keys.reference.is_chosen else ()


def require_members(members: int) -> None:
    if members > MAX_MEMBERS:
        raise too_many(f"An archive of {members:,} members")


def _contents(path: Path, schema: Schema) -> Contents:
    with _with_way_out():
        return Contents(path, schema)


@contextmanager
def _with_way_out() -> Iterator[None]:
    try:
        yield
    except UnreadableError:
        raise
    except LrixError as error:
        raise LrixError(f"{error}\n{_WAY_OUT}") from None


def refuse(path: Path, problems: list[str]) -> None:
    if problems:
        listed = "".join(f"  - {line}\n" for line in problems)
        raise LrixError(f"{path} holds another study:\n{listed}{_WAY_OUT}")


def _extended(study: Study, old: Contents) -> Target:
    path, stored = old.path, old.schema
    saved = continued_times(design := design_of(study), stored)
    asked = in_stored_spelling(design, stored, saved)
    axes = union(asked, stored) if asked else None
    if axes:
        require_members(math.prod(map(len, axes.values())))
        design = _with_its_reference(_widened(study, axes, stored), path, stored)
    own = schema_of(design, saved)
    own = replace(own, axes=axes or own.axes, definitions=definitions(design, stored.definitions))
    refuse(path, differences.of_settings(design, own, old))
    names = [scheme.name for scheme in study.scheme]
    refuse(path, differences.of_definitions(own, old, names))
    assert asked

    relation = relation_of(own, stored)
    schema = joined_schema(design, own, stored, relation)
    wanted = np.zeros(schema.shape("member"), bool)
    wanted[np.ix_(*(schema.positions(dim, labels) for dim, labels in asked.items()))] = True
    if relation is None:
        return Target(design, old, _contents(path, schema), wanted.ravel())
    successor = successors_folder(path) / f"{schema.fingerprint[:12]}.nc"
    if begun := stored_schema(successor):
        refuse(successor, differences.of_definitions(schema, Contents(successor, begun)))
    predecessor = Predecessor(old, schema, relation)
    return Target(design, old, _contents(successor, schema), wanted.ravel() | predecessor.done["member"], predecessor)


def _widened(study: Study, axes: dict[str, np.ndarray], stored: Schema) -> Design:
    """That of the study whose grids, data and models are those of the whole archive."""
    design = design_of(study)
    own = {axis.name: list(axis.labels) for axis in design.axes if axis.equation or axis.name == "resolution"}
    bearing = (own.keys() - design.physics.columns) | (axes.keys() - design.first.keys())
    wider = {dim: labels for dim, labels in axes.items() if dim in bearing and labels.tolist() != own.get(dim)}
    changes: dict[str, Any] = with_labels({}, wider)
    if "parameters" in changes:
        changes["parameters"] = study.parameters | changes["parameters"]
    study = study.replace(**changes) if changes else study
    data = stored.grid_of(stored.settings["data_points"])
    same_box = study.grid == stored.grid_of(stored.settings["base_points"])
    return with_data_grid(design_of(study), data) if same_box else design_of(study)


def _with_its_reference(design: Design, path: Path, stored: Schema) -> Design:
    """An automatic reference keeps the scheme that it began with, in the archive or in an unfinished extension."""
    reference = design.keys.reference
    if not (reference and reference.is_chosen):
        return design
    begun = next((each for each in (stored, *map(stored_schema, successors(path))) if each and each.is_auto), None)
    if begun and (name := begun.settings["reference"]["scheme"]) != reference.scheme.name:
        with suppress(LrixError):  # unless that is not defined now, or does not suit the new members
            built_in = "constants" not in begun.definitions.get(REFERENCE, {})
            return with_reference_scheme(design, resolve(name, design.physics.equation, built_in=built_in))
    return design
