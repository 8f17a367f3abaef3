"""From a study to the schema of an archive of its own."""

import hashlib
import math
from typing import Any

import numpy as np

from lrix._archive.older.formats import implied_labels
from lrix._archive.schema import FORMAT, Schema
from lrix._base.errors import LrixError
from lrix._base.version import __version__
from lrix._grid import grid_attrs
from lrix._solver.clock import SavedTimes, count_steps
from lrix._study.design import Design
from lrix._study.keys import saved_times_of
from lrix._study.recording.record import attrs_of


def saved_times(schema: Schema) -> SavedTimes:
    """Those of the members. The references have those of `schema.measured`."""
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
    saved = saved or saved_times_of(keys)
    grids, reference, arrays = design.grids, keys.reference, design.arrays()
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
        "equation": design.physics.settings,
        "series": list(design.summary.series),
        "scales": list(design.summary.scales),
        "norm": norm,
        "keep": keys.keep,
        "observables": sorted(each.name for each in design.observables),
        "errors": sorted(keys.errors) if reference else [],
        "low_errors": bool(reference),
        "arrays": {
            name: hashlib.sha256(x.values.tobytes()).hexdigest() for name, x in arrays.items() if "_on_" not in name
        },
        "reference": None,
    }
    attrs = attrs_of(design) | {"t_end": saved.t_end, **grid_attrs(grids.field), "lrix_version": __version__}
    if reference:
        measured = _until(saved, reference.until)
        name, steps, points = reference.scheme.name, reference_steps(design, measured), list(reference.grid.points)
        settings["reference"] = {"scheme": name, "steps": None if reference.auto else steps, "points": points}
        attrs |= {"reference_scheme": name, "reference_points": np.array(points)}
        attrs |= {} if reference.exact else {"reference_tau": float(measured.at([1], steps)[0])}
        if measured != saved:
            settings["reference"]["intervals"], attrs["reference_until"] = len(measured.marks) - 1, measured.t_end
    datum = design.datum.values if design.datum else None
    return Schema(axes, saved.times, settings, {}, attrs, datum, arrays)


def _until(saved: SavedTimes, until: float | None) -> SavedTimes:
    """The saved times up to one of them. Only those of an archive that is there already can lack it."""
    times = saved.times
    last = max(int(np.abs(times - (until or saved.t_end)).argmin()), 1)
    if until and not math.isclose(times[last], until, rel_tol=1e-9):
        raise LrixError(
            f"reference.until = {until:g} will not do: the archive has not saved that time. The nearest is "
            f"{times[last]:.12g}."
        )
    return SavedTimes(float(times[last]), saved.marks[: last + 1], saved.marks[last])
