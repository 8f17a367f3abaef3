"""The study behind some results, and a part of it on a finer grid."""

import hashlib
import json
import math
import tomllib
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from lrix._base.errors import LrixError, warn
from lrix._grid import Grid
from lrix._planning.extension import reconcile
from lrix._study import schemes
from lrix._study.axes import BUILT_IN
from lrix._study.physics.potentials import StoredPotential, is_named
from lrix._study.recording.definitions import definitions, difference
from lrix._study.recording.record import attrs_of, stored_keys, table_of
from lrix._study.study import Study, design_of

_AGAIN = "In Python, give the study itself, with your code: lrix.confirm(ds, study)."
_GROWING = ("scheme", "tau", "seed")  # the axes along which a finer archive is extended
_WITHOUT_EFFECT = ("title", "checkpoint", "saves", "keep", "observe")


def study_behind(ds: xr.Dataset, archive: Path | None, given: Study | None) -> Study:
    """The study as given, or as the results record it. Either way, its code must be that which made them."""
    if "study" not in ds.attrs:
        raise LrixError("The Dataset does not say which study made it. Give a result of lrix.run, or its archive.")
    if given is not None and not isinstance(given, Study):
        raise LrixError(f"study = {given!r} will not do: give the lrix.Study that made the results.")
    table = tomllib.loads(ds.attrs["study"])
    study = given or _recorded(ds, table, archive)
    if found := _differences(study, ds, table) or (_refusal(study, archive) if given and archive else []):
        raise LrixError(f"These results are not those of the study as it is now: {'; '.join(found)}.")
    return study


def _recorded(ds: xr.Dataset, table: Mapping[str, Any], archive: Path | None) -> Study:
    for key, noun in (("initial", "datum"), ("potential", "potential")):
        if (text := str(ds.attrs.get(key))).startswith("the function "):
            raise LrixError(f"The {noun} is {text}, and its stored values lack a finer grid's detail. {_AGAIN}")
    changes: dict[str, Any] = {} if "parameters" in table else {"observe": None}  # one may be all that takes them
    if is_named(table.get("initial")):
        changes["initial"] = table["initial"]  # so that it is made anew, with the finer grid's detail
    try:
        return Study.from_archive(archive, **changes) if archive else Study(**stored_keys(ds.attrs, None, {}, changes))
    except LrixError as error:
        raise LrixError(f"{error}\n{_AGAIN}") from None


def _differences(study: Study, ds: xr.Dataset, table: Mapping[str, Any]) -> list[str]:
    design = design_of(study)
    own, stored = tomllib.loads(attrs_of(design)["study"]), ds.encoding.get("lrix_definitions", {})
    settings = {"equation", "grid", "power", "dealias", "dispersion", "potential", "initial", "norm"}
    settings -= {*ds.coords}
    found = [f"{key} differs" for key in sorted(settings) if key in own and key in table and own[key] != table[key]]
    found += [f"{key} differs" for key in sorted(settings - {"power", "norm"}) if (key in own) != (key in table)]
    now = definitions(design, stored)
    changes = {key.strip("()"): difference(stored[key], now[key]) for key in sorted(stored.keys() & now.keys())}
    return found + [f"for {key}, {change}" for key, change in changes.items() if change]


def _refusal(study: Study, archive: Path) -> list[str]:
    """Only the archive has the values of a datum and a potential to compare."""
    try:
        reconcile(study, archive)
    except LrixError as error:
        return [line.removeprefix("  - ") for line in str(error).splitlines()[1:-1]] or [str(error)]
    return []


def warn_of_padding(study: Study) -> None:
    """Values that are rough up to their own grid's limit have no more detail to give."""
    design, names = design_of(study), []
    if (datum := design.datum) and datum is design.keys.initial:
        half = Grid([max(n // 4 * 2, 2) for n in datum.grid.points], datum.grid.bounds)
        names += ["datum"] * datum.needs_more_than(half, {})
    names += ["potential"] * isinstance(design.keys.potential, StoredPotential)
    for name in names:
        warn(
            f"The {name} is known only by its values, which the finer grid interpolates. If it stands for a function "
            "with more detail, give the study with that function: lrix.confirm(ds, study)."
        )


def cell_of(study: Study, labels: Mapping[str, Any]) -> dict[str, Any]:
    """The study's labels for a cell of its results. The statistics may have added an underscore to a name."""
    axes = {axis.name: axis.labels for axis in design_of(study).axes if axis.name not in _GROWING}
    cell = {name: found[0] for name, found in axes.items() if len(found) == 1}
    for column, label in labels.items():
        name = column if column in axes else column.removesuffix("_")
        same = [each for each in axes.get(name, ()) if _is_same(each, label)]
        if not same:
            raise LrixError(f"The study has no {column} = {label}. Confirm each study's results before you join them.")
        cell[name] = same[0]
    if missing := [name for name in axes if name not in cell]:
        raise LrixError(f"The selection does not say which {missing[0]} it holds. Select without drop=True.")
    return cell


def _is_same(one: Any, other: Any) -> bool:
    return one == other or (isinstance(one, float) and isinstance(other, float) and math.isclose(one, other))


def finer_study(
    study: Study, ds: xr.Dataset, cell: Mapping[str, Any], factor: int, t_end: float, **axes: Sequence[Any]
) -> Study:
    """One cell with `factor` times the points, for the given schemes, steps and seeds.

    As a study of one `resolution` it keeps its `grid`, so rough data go on as the same series.
    """
    design = design_of(study)
    points = factor * cell.get("resolution", max(design.grids.base.points))
    by_name = {scheme.name: scheme for scheme in design.keys.scheme}
    if unknown := [name for name in axes["scheme"] if name not in by_name]:
        raise LrixError(f"The study has no scheme {unknown[0]}. Confirm each study's results before you join them.")
    chosen = [by_name[name] for name in axes["scheme"]]
    taken = {axis.name for axis in design.axes if axis.reference}.union(*map(schemes.takes, chosen))
    changes: dict[str, Any] = {name: [label] for name, label in cell.items() if name in BUILT_IN} | axes
    changes |= {
        "scheme": chosen,
        "parameters": {name: [cell[name]] for name in design.keys.parameters if name in taken},
        "resolution": [points],
        "reference": _finer_reference(study, ds, points),
        "errors": design.keys.errors,
    }
    if "seed" in changes and not any([*(each.random for each in chosen), "seed" in taken]):
        changes["seed"] = None  # it was only for a random scheme that is not among these
    return study.replace(**changes, t_end=t_end, saves=1, keep="none", observe=None, title="On a finer grid")


def with_refined_reference(finer: Study) -> Study:
    """The same with a reference that finds its own step, if it has one to find."""
    reference = design_of(finer).keys.reference
    assert reference
    return finer if reference.exact or reference.auto else finer.replace(reference=reference.given | {"tau": "auto"})


def _finer_reference(study: Study, ds: xr.Dataset, points: int) -> Any:
    """It is as much finer than the members as it was, and keeps the scheme that lrix may have chosen."""
    design = design_of(study)
    if (reference := design.keys.reference) is None:
        raise LrixError("These results are not those of the study as it is now: it has no reference.")
    if reference.exact:
        return "exact"
    name, own = ds.attrs.get("reference_scheme", reference.scheme.name), np.array(reference.grid.points)
    wider = int(np.ceil(points * (own / design.grids.field.points).max() / 2)) * 2
    return {
        "scheme": reference.scheme if name == reference.scheme.name else name,
        "tau": "auto" if reference.auto else reference.tau,
        "points": np.maximum(own, wider).tolist(),
    }


def file_name(finer: Study, ds: xr.Dataset) -> str:
    """The same for all studies that one archive can hold, and another once the first study has been replaced."""
    design = design_of(finer)
    table = {key: value for key, value in table_of(design).items() if key not in (*_GROWING, *_WITHOUT_EFFECT)}
    described = [table, finer.seed is None, ds.encoding.get("lrix_definitions")]
    code = hashlib.sha256(json.dumps(described, sort_keys=True, default=str).encode())
    values = [] if is_named(table.get("initial")) or not design.datum else [design.datum.values]
    values += [] if is_named(table.get("potential")) else [array.values for array in design.arrays().values()]
    for array in values:
        code.update(np.round(array, 8).tobytes())
    return f"{design.grids.field.points[0]}-{code.hexdigest()[:10]}.nc"
