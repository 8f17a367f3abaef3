"""From a study to the layout of an archive of its own."""

import hashlib
import math
from typing import Any

import numpy as np

from lrix._archive.layout import FORMAT, Layout, implied_labels
from lrix._solver.clock import SavedTimes, count_steps
from lrix._solver.problem import Problem
from lrix._study.recording.record import attrs_of
from lrix._study.study import Study, design_of


def saved_times(layout: Layout) -> SavedTimes:
    t_end, base = layout.terms["t_end"], layout.terms["base"]
    return SavedTimes(t_end, tuple(np.rint(layout.times / t_end * base).astype(int).tolist()), base)


def reference_steps(study: Study, saved: SavedTimes) -> int:
    """The reference's τ shrinks until it reaches every saved time. An automatic one must do so at twice its τ too."""
    assert study.reference
    unit = saved.base * (2 if study.reference.auto else 1)
    return unit * math.ceil(count_steps(saved.t_end, study.reference.tau)[0] / unit)


def layout_of(study: Study, saved: SavedTimes | None = None) -> Layout:
    """All but the definitions, for which users' code must run."""
    saved = saved or SavedTimes.spread(study.t_end, study.saves, study._steps)
    grids, reference, potentials = study._grids, study.reference, study._potential_arrays()
    axes = {axis.name: axis.values for axis in study._axes}
    norm = None if "norm" in axes else study.norm
    settings: dict[str, Any] = {
        "format": FORMAT,
        "axes": list(axes),
        "reference_axes": [axis.name for axis in study._axes if axis.reference],
        "implied": implied_labels(grids.base.points, norm),
        "points": list(grids.field.points),
        "base_points": list(grids.base.points),
        "data_points": list(grids.data.points),
        "bounds": [list(pair) for pair in grids.base.bounds],
        "t_end": saved.t_end,
        "intervals": len(saved.marks) - 1,
        "base": saved.base,
        "power": study.power,
        "norm": norm,
        "keep": study.keep,
        "observables": sorted(study._observables),
        "errors": sorted(study.errors) if reference else [],
        "low_errors": bool(reference),
        "potential": hashlib.sha256(potentials["potential"].values.tobytes()).hexdigest() if potentials else None,
        "reference": None,
    }
    potential = potentials["potential"].values[(0,) * len(study._potential.names)] if study._potential else None
    attrs = Problem(grids.field, saved, study.power, potential=potential).attrs | attrs_of(design_of(study))
    if reference:
        steps, points = reference_steps(study, saved), list(reference.grid.points)
        name = reference.scheme.name
        settings["reference"] = {"scheme": name, "steps": None if reference.auto else steps, "points": points}
        attrs |= {"reference_scheme": name, "reference_points": np.array(points)}
        attrs |= {} if reference.exact else {"reference_tau": float(saved.at([1], steps)[0])}
    datum = study._datum.values if study._datum else None
    return Layout(axes, saved.times, settings, {}, attrs, datum, potentials)
