"""How a study is written down, in a study file or an archive, and read back."""

import dataclasses
import tomllib
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
import xarray as xr

from lrix._base.errors import LrixError
from lrix._grid import Grid
from lrix._schemes.registry import spelling
from lrix._study.axes import with_labels
from lrix._study.datum import Datum
from lrix._study.measures import DEFAULT_ERRORS
from lrix._study.named import NAMED
from lrix._study.potentials import StoredPotential, is_named

if TYPE_CHECKING:
    from lrix._study.study import Study

CHECKPOINT = 60.0


def keys_of(study: "Study | type[Study]") -> list[str]:
    return [key.name for key in dataclasses.fields(study) if key.init]


def table_of(study: "Study") -> dict[str, Any]:
    """The keys as a study file has them."""
    keys = with_labels({key: getattr(study, key) for key in keys_of(study)} | {"parameters": {}}, study._labels)
    keys |= {
        "title": study.title or None,
        "scheme": list(map(spelling, study.scheme)),
        "grid": {"points": study.grid.points, "bounds": study.grid.bounds},
        "initial": study._data.table,
        "reference": study.reference and study.reference.table,
        "parameters": keys["parameters"] or None,
        "potential": study._potential and study._potential.table,
        "observe": [getattr(entry, "name", entry) for entry in study.observe] or None,
        "errors": None if study.errors == DEFAULT_ERRORS else study.errors,
        "checkpoint": None if study.checkpoint == CHECKPOINT else study.checkpoint,
    }
    return {key: value for key, value in keys.items() if value is not None}


def attrs_of(study: "Study") -> dict[str, Any]:
    """The attributes of the results that the study decides."""
    found = {
        "study": study.to_toml(),
        "initial": study._data.text,
        "norm": study.norm if isinstance(study.norm, float) else None,
        "title": study.title,
        "potential": study._potential and study._potential.text,
        "observables": ",".join(study._observables),
        "python_schemes": ",".join(scheme.name for scheme in study.scheme if not scheme.compiled),
    }
    return {key: value for key, value in found.items() if value}


def stored_keys(
    text: str,
    datum: tuple[np.ndarray, Grid, str] | None,
    potentials: Mapping[str, xr.DataArray],
    potential_text: str,
) -> dict[str, Any]:
    """A study's keys, from an archive's study text, its datum with its grid and description, and its potential."""
    keys = tomllib.loads(text)
    table = keys.get("initial", {})
    if datum:
        keys["initial"] = Datum(datum[0], datum[1], table, datum[2], table if table.get("name") in NAMED else None)
    elif "file" in table:
        raise LrixError("The archive has lost its initial datum.")
    if potentials and not is_named(keys["potential"]):
        ndim = len(keys["grid"]["points"])
        keys["potential"] = StoredPotential(potentials, keys["potential"], potential_text, ndim)
    return keys
