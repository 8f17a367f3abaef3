"""The errors of one component of a system, in the place of the whole state's."""

import numpy as np
import xarray as xr

from lrix._base.errors import LrixError, suggest
from lrix._equations.declared import Declared

ERRORS_OF = "lrix_errors_of"  # the attribute that then names the component

_WHOLE = ("error_", "low_error_", "reference_error_")
_OWN = ("component_error_", "low_component_error_", "reference_component_error_")


def components(ds: xr.Dataset) -> list[str]:
    """The names of a system's fields, or none."""
    return np.ravel(ds["component"].values).astype(str).tolist() if Declared.of(ds).has_components else []


def with_own_errors(ds: xr.Dataset, component: str | None) -> xr.Dataset:
    """`ds` with no `component`. Its errors are those of the one asked for, or that a selection has left."""
    names = components(ds)
    own = [name for name in map(str, ds.data_vars) if name.startswith(_OWN)] if not Declared.of(ds).as_released else []
    if component is not None:
        if not names:
            raise LrixError(f"component = {component!r} will not do: the Dataset holds no components of a system.")
        if component not in names:
            raise LrixError(f"Unknown component {component!r}. {suggest(component, names)}")
        if not own:
            raise LrixError("The Dataset holds no errors of single components. They need a study with a `reference`.")
        ds, names = ds.isel(component=names.index(component), missing_dims="ignore"), [component]
    if own and len(names) <= 1 and ds.sizes.get("component", 1) == 1:
        ds = ds.isel(component=0, missing_dims="ignore")
        ds = ds.drop_vars([name for name in ds.data_vars if str(name).startswith(_WHOLE)])
        ds = ds.rename({name: name.replace("component_", "", 1) for name in own})
        ds = ds.assign_attrs({ERRORS_OF: names[0] if names else "one component"})
    if names or own:  # all else describes the whole state, and must not bear a component's name
        ds = ds.drop_dims("component", errors="ignore").drop_vars("component", errors="ignore")
    return ds
