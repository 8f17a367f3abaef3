"""A study's labels and saved times, as an archive that is there already spells them."""

import math
import tomllib

import numpy as np

from lrix._archive.older.formats import implied_labels
from lrix._archive.schema import Schema
from lrix._base.errors import LrixError
from lrix._planning.differences import means_the_same
from lrix._planning.schemas import saved_times
from lrix._solver.clock import SavedTimes, count_steps
from lrix._study.axes import ordered, typed
from lrix._study.design import Design
from lrix._study.keys import MAX_SAVES


def continued_times(design: Design, stored: Schema) -> SavedTimes | None:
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
    if design.keys.saves not in (intervals, *known_saves(stored)):
        return None
    marks = np.add.outer(np.arange(0, base + 1, saved.base), saved.marks[:-1]).ravel()
    return SavedTimes(t_end, tuple(marks[: intervals + 1].tolist()), base)


def known_saves(stored: Schema) -> list[int]:
    return sorted({tomllib.loads(stored.attrs["study"])["saves"], *stored.lineage.saves})


def in_stored_spelling(design: Design, stored: Schema, saved: SavedTimes | None) -> dict[str, np.ndarray] | None:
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


def union(asked: dict[str, np.ndarray], stored: Schema) -> dict[str, np.ndarray]:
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
