"""From a study and what an archive holds to the archive that holds both."""

import math
import tomllib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import tomli_w

from lrix._archive.contents import Contents, stored_layout
from lrix._archive.files import UnreadableError, parts_folder
from lrix._archive.layout import FORMAT_1_SETTINGS, Layout, Lineage, implied_labels
from lrix._archive.parts import check_part
from lrix._base.errors import LrixError
from lrix._ensemble import differences, limits
from lrix._ensemble.differences import means_the_same
from lrix._ensemble.layouts import layout_of, saved_times
from lrix._ensemble.predecessor import Predecessor, Relation, successor_path
from lrix._ensemble.recheck import changed_schemes
from lrix._solver.clock import SavedTimes, count_steps
from lrix._study.axes import ordered, typed, with_labels
from lrix._study.recording.definitions import REFERENCE, definitions
from lrix._study.study import Study, design_of

Axes = dict[str, np.ndarray]
_WAY_OUT = "Choose another archive, or discard this one with overwrite=True (--overwrite)."


@dataclass(frozen=True)
class Target:
    """Where a study's results go.

    Attributes:
        study: The study, with every label of the archive that bears on grids, data or the potential.
        contents: What is there already, in a layout with room for the study.
        wanted: A flat mask of the members that must be there in the end.
        predecessor: The archive that this one replaces once it is complete, if stored results must change.
    """

    study: Study
    contents: Contents
    wanted: np.ndarray
    predecessor: Predecessor | None = None


def reconcile(study: Study, path: Path) -> Target:
    """Raises an error that names each difference, if running the study there would change or drop a stored result."""
    with _with_way_out():
        stored = stored_layout(path)
    if not stored:
        layout = replace(layout_of(study), definitions=definitions(design_of(study)))
        if not (stored := _of_released_parts(path, layout)):
            return Target(study, _contents(path, layout), np.ones(layout.count("member"), bool))
    return _extended(study, _contents(path, stored))


def _of_released_parts(path: Path, layout: Layout) -> Layout | None:
    """The layout as format 1 had it, if parts of that lie here and have lost their own."""
    released = replace(layout, settings={key: layout.settings[key] for key in FORMAT_1_SETTINGS})
    first = next(filter(None, map(check_part, sorted(parts_folder(path).glob("[0-9]*.npz")))), None)
    return released if first and first.fingerprint == released.fingerprint else None


def _contents(path: Path, layout: Layout) -> Contents:
    with _with_way_out():
        return Contents(path, layout)


@contextmanager
def _with_way_out() -> Iterator[None]:
    try:
        yield
    except UnreadableError:
        raise
    except LrixError as error:
        raise LrixError(f"{error}\n{_WAY_OUT}") from None


def _refuse(path: Path, problems: list[str]) -> None:
    if problems:
        listed = "".join(f"  - {line}\n" for line in problems)
        raise LrixError(f"{path} holds another study:\n{listed}{_WAY_OUT}")


def _extended(study: Study, old: Contents) -> Target:
    path, stored = old.path, old.layout
    saved = _saved_times(study, stored)
    asked = _in_stored_spelling(study, stored, saved)
    axes = _union(asked, stored) if asked else None
    if axes:
        limits.require_members(math.prod(map(len, axes.values())))
        study = _widened(study, axes, stored)
    own = layout_of(study, saved)
    own = replace(own, axes=axes or own.axes, definitions=definitions(design_of(study), stored.definitions))
    _refuse(path, differences.of_settings(study, own, old))
    names = [scheme.name for scheme in study.scheme]
    _refuse(path, differences.of_definitions(own, old, names) or changed_schemes(study, old))
    assert asked

    relation = _relation(own, stored)
    layout = _joined(study, own, stored, relation)
    wanted = np.zeros(layout.shape("member"), bool)
    wanted[np.ix_(*(layout.positions(dim, labels) for dim, labels in asked.items()))] = True
    if relation is None:
        return Target(study, _contents(path, layout), wanted.ravel())
    successor = successor_path(path, layout)
    if begun := stored_layout(successor):
        _refuse(successor, differences.of_definitions(layout, Contents(successor, begun)))
    predecessor = Predecessor(old, layout, relation)
    return Target(study, _contents(successor, layout), wanted.ravel() | predecessor.done["member"], predecessor)


def _saved_times(study: Study, stored: Layout) -> SavedTimes | None:
    """The archive's saved times, going on in their pattern to a later end. None if the study does not fit them."""
    saved = saved_times(stored)
    t_end = saved.t_end if means_the_same(saved.t_end, study.t_end) else study.t_end
    base = round(t_end / saved.t_end * saved.base)
    if t_end < saved.t_end or not math.isclose(base * saved.t_end, saved.base * t_end, rel_tol=1e-12):
        return None
    if base % saved.base not in saved.marks or any(steps % base for steps in study._steps):
        return None
    intervals = base // saved.base * (len(saved.marks) - 1) + saved.marks.index(base % saved.base)
    limits.require_intervals(intervals)
    if study.saves not in (intervals, *_known_saves(stored)):
        return None
    marks = np.add.outer(np.arange(0, base + 1, saved.base), saved.marks[:-1]).ravel()
    return SavedTimes(t_end, tuple(marks[: intervals + 1].tolist()), base)


def _known_saves(stored: Layout) -> list[int]:
    return sorted({tomllib.loads(stored.attrs["study"])["saves"], *stored.lineage.saves})


def _in_stored_spelling(study: Study, stored: Layout, saved: SavedTimes | None) -> Axes | None:
    """The study's labels along the axes of both, spelled as the archive does. None if the axes do not match."""
    own: Axes = {axis.name: axis.values for axis in study._axes}
    implied = implied_labels(study.grid.points, study.norm)
    if own.keys() - {*stored.axes, *stored.terms["implied"]} or stored.axes.keys() - {*own, *implied}:
        return None
    asked = {}
    for dim in ordered({*own, *stored.axes}):
        labels, known = own[dim] if dim in own else np.array([implied[dim]]), _labels(stored, dim)
        if (labels.dtype.kind == "U") != (known.dtype.kind == "U"):
            return None
        if dim == "tau":
            t_end = saved.t_end if saved else study.t_end
            spelling = {count_steps(t_end, tau)[0]: tau for tau in known.tolist()}
            labels = np.array([spelling.get(steps, tau) for steps, tau in zip(study._steps, study.tau, strict=True)])
        elif known.dtype.kind == "f":
            spelling = dict(zip(typed(dim, known).tolist(), known.tolist(), strict=True))
            spelling |= {label: label for label in known.tolist()}
            labels = np.array([spelling.get(label, label) for label in labels.tolist()], float)
        asked[dim] = labels
    return asked


def _labels(stored: Layout, dim: str) -> np.ndarray:
    return stored.axes[dim] if dim in stored.axes else np.array([stored.terms["implied"][dim]])


def _union(asked: Axes, stored: Layout) -> Axes:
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


def _widened(study: Study, axes: Axes, stored: Layout) -> Study:
    """The study whose grids, data, potential and reference are those of the whole archive."""
    own = {axis.name: axis for axis in study._axes}
    wider = {
        dim: labels
        for dim, labels in axes.items()
        if dim not in own or ((own[dim].potential or dim == "resolution") and labels.tolist() != list(own[dim].labels))
    }
    changes: dict[str, Any] = with_labels({}, wider)
    if "parameters" in changes:
        changes["parameters"] = study.parameters | changes["parameters"]
    reference, before = study.reference, stored.terms["reference"]
    # A few of the archive's schemes may call for another reference than all of them did.
    chosen = reference and reference.auto and stored.is_auto and "scheme" not in reference.given
    if reference and chosen and reference.scheme.name != before["scheme"] and len(study.scheme) < len(axes["scheme"]):
        changes["reference"] = {"scheme": before["scheme"], "tau": "auto", "points": before["points"]}
    study = study.replace(**changes) if changes else study
    data = stored.grid_of(stored.terms["data_points"])
    same_box = study.grid == stored.grid_of(stored.terms["base_points"])
    return study._with_data_grid(data) if same_box and study._grids.data != data else study


def _relation(own: Layout, stored: Layout) -> Relation | None:
    """What becomes of the stored results. None if they stay as they are."""
    same = {key: own.terms[key] == stored.terms[key] for key in ("t_end", "points", "observables", "errors")}
    if differences.same_reference(own, stored) and same["observables"] and same["errors"]:
        return "continued" if not same["t_end"] else "copied" if not same["points"] else None
    return "measured" if stored.terms["keep"] == "all" and same["t_end"] and same["observables"] else "repeated"


def _joined(study: Study, own: Layout, stored: Layout, relation: Relation | None) -> Layout:
    settings = own.settings | {"potential": stored.terms["potential"]}
    if "norm" not in own.axes:
        settings |= {"norm": stored.terms["norm"], "implied": stored.terms["implied"]}
    if relation not in ("measured", "repeated"):
        settings["low_errors"] = stored.terms["low_errors"]
    redefined = {REFERENCE, *(scheme.name for scheme in study.scheme)}
    entries = {key: entry for key, entry in stored.definitions.items() if key not in redefined}
    entries |= own.definitions
    saves = (
        stored.lineage.saves if len(own.times) == len(stored.times) else sorted({study.saves, *_known_saves(stored)})
    )
    layout = replace(own, settings=settings, definitions=entries, datum=stored.datum)
    layout = replace(layout, attrs=_attrs(layout, stored, saves))

    absorbed, replaced = stored.lineage.absorbed, stored.lineage.replaced
    if relation:
        absorbed, replaced = {}, [*replaced, *absorbed, stored.fingerprint]
    elif layout.fingerprint != stored.fingerprint:
        gained = {dim: stored.terms["implied"][dim] for dim in own.axes if dim not in stored.axes}
        absorbed = {key: labels | gained for key, labels in absorbed.items()} | {stored.fingerprint: gained}
    return replace(layout, lineage=Lineage(absorbed, replaced, saves))


def _attrs(layout: Layout, stored: Layout, saves: list[int]) -> dict[str, Any]:
    keys = with_labels(tomllib.loads(layout.attrs["study"]), layout.axes, layout.definitions)
    keys |= {"saves": len(layout.times) - 1} if saves else {}
    for entry in layout.definitions.values():
        keys |= {key: entry[key] for key in ("tol", "max_iter") if key in entry}
    attrs = {key: value for key, value in stored.attrs.items() if key != "norm" and not key.startswith("reference_")}
    attrs |= layout.attrs | {"study": tomli_w.dumps(keys)}
    in_python = stored.attrs.get("python_schemes", "").split(",") + layout.attrs.get("python_schemes", "").split(",")
    if stored.terms["format"] == 1:
        in_python += [name for name, entry in stored.definitions.items() if "tol" not in entry]
    names = [name for name in layout.axes["scheme"].tolist() if name in in_python]
    return attrs | ({"python_schemes": ",".join(names)} if names else {})
