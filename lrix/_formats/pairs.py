"""Complex numbers that a format has stored as pairs of real ones."""

import numpy as np
import xarray as xr

from lrix._formats.names import role_of

_PAIR_DIMS = ("complex", "ri", "reim", "re_im", "real_imag", "cplx", "cmplx")


def complex_of(values: np.ndarray) -> np.ndarray:
    """A compound of (real, imag), (re, im) or (r, i) as complex numbers. Anything else as it is."""
    parts = {{"r": "re", "i": "im"}.get(name.lower()) or role_of(name): name for name in values.dtype.names or ()}
    if set(parts) != {"re", "im"} or len(values.dtype.names or ()) != 2:
        return values
    return values[parts["re"]] + 1j * values[parts["im"]]


def joined(u: xr.DataArray) -> xr.DataArray:
    """A DataArray with a compound type, or with a dimension for the two parts, as a complex one."""
    if u.dtype.names:
        return u.copy(data=complex_of(u.values))
    for dim in u.dims:
        labels = [role_of(str(label)) for label in u[dim].values] if u.sizes[dim] == 2 else []
        if labels and (str(dim).lower() in _PAIR_DIMS or set(labels) == {"re", "im"}):
            first = int(labels == ["im", "re"])
            return u.isel({dim: first}, drop=True) + 1j * u.isel({dim: 1 - first}, drop=True)
    return u
