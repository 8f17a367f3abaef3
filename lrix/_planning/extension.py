"""From a study and what an archive holds to the archive that holds both."""

import math
import tomllib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import tomli_w

from lrix._archive.contents import Contents, schema_of_parts, stored_schema
from lrix._archive.files import UnreadableError, successors, successors_folder
from lrix._archive.older.formats import implied_labels, unlisted_schemes
from lrix._archive.schema import Lineage, Schema
from lrix._base.errors import LrixError
from lrix._planning import differences
from lrix._planning.differences import means_the_same
from lrix._planning.predecessor import Predecessor, Relation
from lrix._planning.schemas import saved_times, schema_of
from lrix._schemes import resolve
from lrix._solver.clock import SavedTimes, count_steps
from lrix._study.axes import ordered, typed, with_labels
from lrix._study.design import Design, with_data_grid, with_reference_scheme
from lrix._study.keys import MAX_SAVES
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
    saved = _saved_times(design := design_of(study), stored)
    asked = _in_stored_spelling(design, stored, saved)
    axes = _union(asked, stored) if asked else None
    if axes:
        require_members(math.prod(map(len, axes.values())))
        design = _with_its_reference(_widened(study, axes, stored), path, stored)
    own = schema_of(design, saved)
    own = replace(own, axes=axes or own.axes, definitions=definitions(design, stored.definitions))
    refuse(path, differences.of_settings(design, own, old))
    names = [scheme.name for scheme in study.scheme]
    refuse(path, differences.of_definitions(own, old, names))
    assert asked

    relation = _relation(own, stored)
    schema = _joined(design, own, stored, relation)
    wanted = np.zeros(schema.shape("member"), bool)
    wanted[np.ix_(*(schema.positions(dim, labels) for dim, labels in asked.items()))] = True
    if relation is None:
        return Target(design, old, _contents(path, schema), wanted.ravel())
    successor = successors_folder(path) / f"{schema.fingerprint[:12]}.nc"
    if begun := stored_schema(successor):
        refuse(successor, differences.of_definitions(schema, Contents(successor, begun)))
    predecessor = Predecessor(old, schema, relation)
    return Target(design, old, _contents(successor, schema), wanted.ravel() | predecessor.done["member"], predecessor)


def _saved_times(design: Design, stored: Schema) -> SavedTimes | None:
    """The archive's saved times, going on in their pattern to a later end. None if the study does not fit them."""
    saved = saved_times(stored)
    t_end = saved.t_end if means_the_same(saved.t_end, design.keys.t_end) else design.keys.t_end
    base = round(t_end / saved.t_end * saved.base)
    if t_end < saved.t_end or not math.isclose(base * saved.t_end, saved.base * t_end, rel_tol=1e-12):
        return None
    if base % saved.base not in saved.marks or any(steps % base for steps in design.steps):
        return None
    intervals = base // saved.base * (len(saved.marks) - 1) + saved.marks.index(base % saved.base)
    if intervals > MAX_SAVES:
        raise LrixError(f"At the archive's spacing, this t_end has {intervals:,} saves. The limit is {MAX_SAVES:,}.")
    if design.keys.saves not in (intervals, *_known_saves(stored)):
        return None
    marks = np.add.outer(np.arange(0, base + 1, saved.base), saved.marks[:-1]).ravel()
    return SavedTimes(t_end, tuple(marks[: intervals + 1].tolist()), base)


def _known_saves(stored: Schema) -> list[int]:
    return sorted({tomllib.loads(stored.attrs["study"])["saves"], *stored.lineage.saves})


def _in_stored_spelling(design: Design, stored: Schema, saved: SavedTimes | None) -> dict[str, np.ndarray] | None:
    """The study's labels along the axes of both, spelled as the archive does. None if the axes do not match."""
    own: dict[str, np.ndarray] = {axis.name: axis.values for axis in design.axes}
    implied = implied_labels(design.keys.grid.points, design.keys.norm)
    if own.keys() - {*stored.axes, *stored.settings["implied"]} or stored.axes.keys() - {*own, *implied}:
        return None
    asked = {}
    for dim in ordered({*own, *stored.axes}):
        labels, known = own[dim] if dim in own else np.array([implied[dim]]), _labels(stored, dim)
        if (labels.dtype.kind == "U") != (known.dtype.kind == "U"):
            return None
        if dim == "tau":
            t_end = saved.t_end if saved else design.keys.t_end
            spelling = {count_steps(t_end, tau)[0]: tau for tau in known.tolist()}
            labels = np.array(list(map(spelling.get, design.steps, design.keys.tau)))
        elif known.dtype.kind == "f":
            spelling = dict(zip(typed(dim, known).tolist(), known.tolist(), strict=True))
            spelling |= {label: label for label in known.tolist()}
            labels = np.array([spelling.get(label, label) for label in labels.tolist()], float)
        asked[dim] = labels
    return asked


def _labels(stored: Schema, dim: str) -> np.ndarray:
    return stored.axes[dim] if dim in stored.axes else np.array([stored.settings["implied"][dim]])


def _union(asked: dict[str, np.ndarray], stored: Schema) -> dict[str, np.ndarray]:
    """In the study's order where it has all the stored labels and more, and else with the new ones last."""
    axes = {}
    for dim, labels in asked.items():
        known = _labels(stored, dim)
        new = labels[~np.isin(labels, known)]
        if not len(new):
            axes[dim] = known
        else:
            axes[dim] = labels if np.isin(known, labels).all() else np.concatenate([known, new])
    return axes


def _widened(study: Study, axes: dict[str, np.ndarray], stored: Schema) -> Design:
    """That of the study whose grids, data and models are those of the whole archive."""
    own = {axis.name: axis for axis in design_of(study).axes}
    wider = {
        dim: labels
        for dim, labels in axes.items()
        if dim not in own
        or (
            ((own[dim].equation and dim not in design_of(study).physics.columns) or dim == "resolution")
            and labels.tolist() != list(own[dim].labels)
        )
    }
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


def _relation(own: Schema, stored: Schema) -> Relation | None:
    """What becomes of the stored results. None if they stay as they are."""
    same = {key: own.settings[key] == stored.settings[key] for key in ("t_end", "points", "observables", "errors")}
    same["observables"] &= set(own.settings["series"]) <= set(stored.settings["series"])
    if differences.same_reference(own, stored) and same["observables"] and same["errors"]:
        return "continued" if not same["t_end"] else "copied" if not same["points"] else None
    return "measured" if stored.settings["keep"] == "all" and same["t_end"] and same["observables"] else "repeated"


def _joined(design: Design, own: Schema, stored: Schema, relation: Relation | None) -> Schema:
    settings = own.written | {"arrays": stored.settings["arrays"]}
    if "norm" not in own.axes:
        settings |= {"norm": stored.settings["norm"], "implied": stored.settings["implied"]}
    if relation not in ("measured", "repeated"):
        settings["low_errors"] = stored.settings["low_errors"]
    redefined = {REFERENCE, *(scheme.name for scheme in design.keys.scheme)}
    entries = {key: entry for key, entry in stored.definitions.items() if key not in redefined}
    entries |= own.definitions
    saves = (
        stored.lineage.saves
        if len(own.times) == len(stored.times)
        else sorted({design.keys.saves, *_known_saves(stored)})
    )
    schema = replace(own, written=settings, definitions=entries, datum=stored.datum)
    schema = replace(schema, attrs=_attrs(schema, stored, saves))

    absorbed, replaced = stored.lineage.absorbed, stored.lineage.replaced
    if relation:
        absorbed, replaced = {}, [*replaced, *absorbed, stored.fingerprint]
    elif schema.fingerprint != stored.fingerprint:
        gained = {dim: stored.settings["implied"][dim] for dim in own.axes if dim not in stored.axes}
        absorbed = {key: labels | gained for key, labels in absorbed.items()} | {stored.fingerprint: gained}
    return replace(schema, lineage=Lineage(absorbed, replaced, saves))


def _attrs(schema: Schema, stored: Schema, saves: list[int]) -> dict[str, Any]:
    keys = with_labels(tomllib.loads(schema.attrs["study"]), schema.axes, schema.definitions)
    keys |= {"saves": len(schema.times) - 1} if saves else {}
    for entry in schema.definitions.values():
        keys |= {key: entry[key] for key in ("tol", "max_iter") if key in entry}
    attrs = {key: value for key, value in stored.attrs.items() if key != "norm" and not key.startswith("reference_")}
    attrs |= schema.attrs | {"study": tomli_w.dumps(keys)}
    for key, unlisted in unlisted_schemes(stored.settings, stored.definitions).items():
        listed = [*unlisted, *stored.attrs.get(key, "").split(","), *schema.attrs.get(key, "").split(",")]
        if names := [name for name in schema.axes["scheme"].tolist() if name in listed]:
            attrs[key] = ",".join(names)
    return attrs
