"""What an equation's functions return, checked."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from lrix._base.errors import LrixError
from lrix._engine import is_traced
from lrix._equations.operators import whole_field
from lrix._functions import UserFunction
from lrix._grid import Grid, spectral

_ROUND_OFF = 1e-12  # of a symbol, relatively
_NOT_REAL = 1e-7  # of N, relatively: a high derivative magnifies round-off


def fields_in(function: UserFunction, returned: Any, names: tuple[str, ...] | None, grid: Grid) -> list[Any]:
    """One array of the grid's shape for each of the components `names`, or just one if there are none."""
    parts = _by_component(function, returned, names, grid) if names else [returned]
    for part in parts:
        if isinstance(part, tuple | list) or (not is_traced(part) and np.asarray(part).dtype.kind not in "biufc"):
            got = "None" if part is None else f"a {type(part).__name__}"
            hint = ""
            if isinstance(part, tuple | list):
                hint = " Couplings go into nonlinear." if names else " For a system, give components=."
            raise LrixError(f"{function.title} returns {got}, where numbers are expected.{hint}")
        shape = np.shape(part)
        fits = len(shape) == grid.ndim and all(m in (1, n) for m, n in zip(shape, grid.points, strict=True))
        if shape and not fits:
            raise LrixError(f"{function.title} returns the shape {shape}, but the grid has {grid}.")
    return [whole_field(part if is_traced(part) else np.asarray(part), grid) for part in parts]


def _by_component(function: UserFunction, returned: Any, names: tuple[str, ...], grid: Grid) -> list[Any]:
    """A function that takes none of the fields, such as L, may return one value for all of them."""
    if isinstance(returned, Mapping):
        if returned.keys() != set(names):
            raise LrixError(f"{function.title} returns {list(returned)}, but the components are {', '.join(names)}.")
        return [returned[name] for name in names]
    if isinstance(returned, tuple | list) or np.ndim(returned) > grid.ndim:
        parts = list(returned)
    else:
        is_shared = not set(names) & set(function.takes)
        parts = [returned] * (len(names) if is_shared else 1)
    if len(parts) != len(names):
        raise LrixError(
            f"{function.title} returns {len(parts)} value{'s' * (len(parts) != 1)}. Return one for each component, in "
            f"the order {', '.join(names)}."
        )
    return parts


def checked_symbol(function: UserFunction, symbol: np.ndarray, grid: Grid, real: bool) -> np.ndarray:
    """That of one component. A real one's Nyquist mode is its own mirror image, and so loses the odd part."""
    if not np.isfinite(symbol).all():
        at = tuple(np.argwhere(~np.isfinite(symbol))[0])
        k = ", ".join(f"{np.broadcast_to(k, grid.points)[at]:g}" for k in grid.wavenumbers)
        raise LrixError(
            f"{function.title} is {symbol[at]} at the wavenumber {k}. It must be finite: choose its value there with "
            "np.where."
        )
    if not real:
        return symbol
    symbol = symbol.astype(complex)
    image = np.conj(spectral.mirrored(symbol, grid))
    if (np.abs(symbol - image) > _ROUND_OFF * np.abs(symbol).max())[~spectral.nyquist(grid)].any():
        raise LrixError(
            f"{function.title} does not keep a field real: for that, L(−k) must be the conjugate of L(k), as for "
            "1j * k and k**2. Mend it, or leave out real=."
        )
    return (symbol + image) / 2


def real_part(function: UserFunction, result: Any, given: Any, grid: Grid) -> Any:
    """Of what it makes of a real field. An odd derivative by np.fft leaves an imaginary Nyquist mode: no fault."""
    if not is_traced(result) and np.iscomplexobj(result):
        imaginary = spectral.to_modes(result.imag, grid)[~spectral.nyquist(grid)]
        size = np.abs(result.real).max() + (0 if is_traced(given) else np.abs(given).max())
        if np.linalg.norm(imaginary) > _NOT_REAL * size:
            raise LrixError(
                f"{function.title} does not keep a field real: it gives an imaginary part of up to "
                f"{np.abs(result.imag).max():.3g}. Mend it, or leave out real=."
            )
    return result.real
