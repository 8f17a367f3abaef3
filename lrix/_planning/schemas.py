"""From a study to the schema of an archive of its own."""

import hashlib
import math
from typing import Any

import numpy as np

from lrix._archive.older.formats import implied_labels
from lrix._archive.schema import FORMAT, Schema
from lrix._solver.clock import SavedTimes, count_steps
from lrix._solver.problem import Problem
from lrix._study.design import Design
from lrix._study.recording.record import attrs_of


def saved_times(schema: Schema) -> SavedTimes:
    t_end, base = schema.settings["t_end"], schema.settings["base"]
    return SavedTimes(t_end, tuple(np.rint(schema.times / t_end * base).astype(int).tolist()), base)


def reference_steps(design: Design, saved: SavedTimes) -> int:
    """The reference's τ shrinks until it reaches every saved time. An automatic one must do so at twice its τ too."""
    assert design.keys.reference
    unit = saved.base * (2 if design.keys.reference.auto else 1)
    return unit * math.ceil(count_steps(saved.t_end, design.keys.reference.tau)[0] / unit)


def schema_of(design: Design, saved: SavedTimes | None = None) -> Schema:
    """All but the definitions, for which users' code must run."""
    keys = design.keys
    saved = saved or SavedTimes.spread(keys.t_end, keys.saves, design.steps)
    grids, reference, potentials = design.grids, keys.reference, design.potential_arrays()
    axes = {axis.name: axis.values for axis in design.axes}
    norm = None if "norm" in axes else keys.norm
    settings: dict[str, Any] = {
        "format": FORMAT,
        "axes": list(axes),
        "reference_axes": [axis.name for axis in design.axes if axis.reference],
        "implied": implied_labels(grids.base.points, norm),
        "points": list(grids.field.points),
        "base_points": list(grids.base.points),
        "data_points": list(grids.data.points),
        "bounds": [list(pair) for pair in grids.base.bounds],
        "t_end": saved.t_end,
        "intervals": len(saved.marks) - 1,
        "base": saved.base,
        "power": keys.power,
        "norm": norm,
        "keep": keys.keep,
        "observables": sorted(each.name for each in design.observables),
        "errors": sorted(keys.errors) if reference else [],
        "low_errors": bool(reference),
        "potential": hashlib.sha256(potentials["potential"].values.tobytes()).hexdigest() if potentials else None,
        "reference": None,
    }
    potential = potentials["potential"].values[(0,) * len(design.potential.names)] if design.potential else None
    attrs = Problem(grids.field, saved, keys.power, potential=potential).attrs | attrs_of(design)
    if reference:
        steps, points = reference_steps(design, saved), list(reference.grid.points)
        name = reference.scheme.name
        settings["reference"] = {"scheme": name, "steps": None if reference.auto else steps, "points": points}
        attrs |= {"reference_scheme": name, "reference_points": np.array(points)}
        attrs |= {} if reference.exact else {"reference_tau": float(saved.at([1], steps)[0])}
    datum = design.datum.values if design.datum else None
    return Schema(axes, saved.times, settings, {}, attrs, datum, potentials)
