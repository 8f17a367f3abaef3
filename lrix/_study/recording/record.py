"""How a study is written down, in a study file or an archive, and read back."""

import tomllib
from collections.abc import Mapping
from typing import Any

import numpy as np
import tomli_w
import xarray as xr

from lrix._base.errors import LrixError
from lrix._grid import Grid
from lrix._schemes.registry import spelling
from lrix._study.axes import with_labels
from lrix._study.data.datum import Datum
from lrix._study.data.named import NAMED
from lrix._study.design import Design
from lrix._study.keys import CHECKPOINT, labels_of
from lrix._study.measures.norms import DEFAULT_ERRORS
from lrix._study.potentials import StoredPotential, is_named


def table_of(design: Design) -> dict[str, Any]:
    """The keys as a study file has them."""
    keys = design.keys
    table = with_labels(vars(keys) | {"parameters": {}}, labels_of(keys))
    table |= {
        "title": keys.title or None,
        "scheme": list(map(spelling, keys.scheme)),
        "grid": {"points": keys.grid.points, "bounds": keys.grid.bounds},
        "initial": design.data.table or None,
        "reference": keys.reference and keys.reference.table,
        "parameters": table["parameters"] or None,
        "potential": design.potential and design.potential.table,
        "observe": [getattr(entry, "name", entry) for entry in keys.observe] or None,
        "errors": None if keys.errors == DEFAULT_ERRORS else keys.errors,
        "checkpoint": None if keys.checkpoint == CHECKPOINT else keys.checkpoint,
    }
    return {key: value for key, value in table.items() if value is not None}


def attrs_of(design: Design) -> dict[str, Any]:
    """The attributes of the results that the study decides."""
    keys = design.keys
    found = {
        "study": tomli_w.dumps(table_of(design)),
        "initial": design.data.text,
        "norm": keys.norm if isinstance(keys.norm, float) else None,
        "title": keys.title,
        "potential": design.potential and design.potential.text,
        "observables": ",".join(observable.name for observable in design.observables),
        "python_schemes": ",".join(scheme.name for scheme in keys.scheme if not scheme.compiled),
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
        keys["initial"] = Datum(datum[1], (), table, datum[2], datum[0], table if table.get("name") in NAMED else None)
    elif "file" in table:
        raise LrixError("The archive has lost its initial datum.")
    if potentials and not is_named(keys["potential"]):
        ndim = len(keys["grid"]["points"])
        keys["potential"] = StoredPotential(potentials, keys["potential"], potential_text, ndim)
    return keys
