"""How a study is written down, in a study file or an archive, and read back."""

import tomllib
from collections.abc import Mapping
from typing import Any

import numpy as np
import tomli_w
import xarray as xr

from lrix._base.errors import LrixError
from lrix._equations.definition.equation import USERS
from lrix._grid import Grid
from lrix._schemes import spelling, users_code
from lrix._study.axes import with_labels
from lrix._study.data.datum import Datum
from lrix._study.design import Design
from lrix._study.keys import CHECKPOINT, labels_of
from lrix._study.measures.norms import DEFAULT_ERRORS
from lrix._study.physics.keywords import in_a_file
from lrix._study.physics.potentials import StoredPotential, is_named
from lrix._study.reading.values import STORED


def table_of(design: Design) -> dict[str, Any]:
    """The keys as a study file has them."""
    keys = design.keys
    table = with_labels(vars(keys) | {"parameters": {}}, labels_of(keys))
    table |= {name: in_a_file(table[name]) for name in ("equation", "mu", "dispersion")}
    table |= {
        "title": keys.title or None,
        "scheme": list(map(spelling, keys.scheme)),
        "grid": {"points": keys.grid.points, "bounds": keys.grid.bounds},
        "initial": design.data.table or None,
        "reference": keys.reference and keys.reference.table,
        "parameters": table["parameters"] or None,
        "potential": design.physics.potential and design.physics.potential.table,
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
        "observables": ",".join(observable.name for observable in design.observables),
        "python_schemes": ",".join(scheme.name for scheme in keys.scheme if not scheme.compiled),
        "user_schemes": ",".join(scheme.name for scheme in keys.scheme if users_code(scheme)),
        "dealiased_schemes": ",".join(scheme.name for scheme in keys.scheme if design.dealiases(scheme)),
        "reference_dealiased": int(bool(keys.reference and design.dealiases(keys.reference.scheme))),
    }
    return design.summary.attrs | {key: value for key, value in found.items() if value}


def stored_keys(
    attrs: Mapping[str, Any], datum: tuple[np.ndarray, Grid] | None, arrays: Mapping[str, xr.DataArray], changes: Any
) -> dict[str, Any]:
    """A study's keys, from an archive's attributes, its datum with its grid, and what `Design.arrays` gave."""
    keys = tomllib.loads(attrs["study"])
    table = keys.get("initial", {})
    if datum:
        recipe = table if "name" in table and table != STORED else None
        keys["initial"] = Datum(datum[1], (), table, attrs["initial"], datum[0], recipe)
    elif "file" in table:
        raise LrixError("The archive has lost its initial datum.")
    if arrays and not is_named(keys["potential"]) and "function" not in keys["potential"]:
        keys["potential"] = StoredPotential(arrays, keys["potential"], attrs["potential"], len(keys["grid"]["points"]))
    if "equation" in keys and "equation_by" in attrs and "equation" not in changes:
        if keys["equation"] not in USERS:
            raise LrixError(
                f"This study's equation {keys['equation']} is Python code, and in no file. Make it with lrix.Equation "
                "first, or give it again, as in Study.from_archive(path, equation=...)."
            )
        keys["equation"] = USERS[keys["equation"]]
    return keys | changes
