"""Norms by name, and errors in them. Fields lie over [member, time, ...], with or without components."""

import re
from functools import lru_cache
from typing import Any

import numpy as np

from lrix._base.errors import LrixError
from lrix._grid import Grid, spectral
from lrix._study.reading import values

DEFAULT_ERRORS = ("l2", "h1")
NORMS = "l2, linf, or hS for a number S, such as h1, h0.5 or h-1"
_LARGEST_ORDER = 16  # beyond it, round-off in the highest modes is all that a norm measures


def norm_name(given: Any) -> str | None:
    """The one spelling of a norm's name, or None if it is no norm."""
    name = given.strip().lower().replace("−", "-") if isinstance(given, str) else ""
    if name in ("l2", "linf"):
        return name
    if not re.fullmatch(r"h[+-]?(\d+\.?\d*|\.\d+)", name):
        return None
    if abs(order := float(name[1:])) > _LARGEST_ORDER:
        raise LrixError(f"The norm {given} will not do: give an order from -{_LARGEST_ORDER} to {_LARGEST_ORDER}.")
    return "h" + np.format_float_positional(order + 0.0, trim="-")


@lru_cache(maxsize=8)
def _weights(grid: Grid, name: str) -> np.ndarray | None:
    return None if name in ("l2", "h0") else ((1 + grid.k2) ** float(name[1:])).ravel()


@lru_cache(maxsize=8)
def _low_modes(grid: Grid, points: tuple[int, ...]) -> np.ndarray:
    """Which of the grid's modes have |m| < N/4 along every axis, for the N of `points`."""
    return spectral.below(grid, [n / 4 for n in points])


def _flat(fields: np.ndarray, grid: Grid) -> np.ndarray:
    """[member, time, component, point]. Each row is contiguous, so its sum does not depend on the fields beside it."""
    return np.ascontiguousarray(fields).reshape(*fields.shape[:2], -1, grid.size)


def _largest(u: np.ndarray, grid: Grid) -> np.ndarray:
    return np.abs(_flat(u, grid)).max(-1)


def _terms(density: np.ndarray, grid: Grid, name: str) -> np.ndarray:
    weights = _weights(grid, name)
    return density if weights is None else density * weights


def read_errors(given: Any) -> tuple[str, ...]:
    def convert(value: Any) -> str:
        if name := norm_name(value):
            return name
        raise LrixError(f"errors = {value!r} will not do. Choose from: {NORMS}.")

    return DEFAULT_ERRORS if given is None else tuple(dict.fromkeys(("l2", *values.axis("errors", given, convert))))


def distances(
    c: np.ndarray, reference: np.ndarray, grid: Grid, norms: tuple[str, ...], points: tuple[int, ...] | None = None
) -> dict[str, np.ndarray]:
    """`error_<norm>` on the reference's grid, so that modes which a run lacks count as its error.

    `component_error_<norm>` is each component's. With the `points` of the run there is also `low_error_<norm>`: the
    part in the lower half of its modes along each axis.
    """
    found = {}
    with np.errstate(over="ignore", invalid="ignore"):
        gap = spectral.resize(c, grid.points) - reference
        density = _flat(spectral.squared(gap), grid)
        for name in norms:
            if name == "linf":
                found["component_error_linf"] = each = _largest(spectral.to_nodes(gap, grid), grid)
                found["error_linf"] = each.max(-1)
                if points:
                    low = spectral.to_nodes(gap * _low_modes(grid, points), grid)
                    found["low_error_linf"] = _largest(low, grid).max(-1)
                continue
            terms = _terms(density, grid, name)
            squares = grid.volume * terms.sum(-1)
            found |= {f"component_error_{name}": np.sqrt(squares), f"error_{name}": np.sqrt(squares.sum(-1))}
            if points:
                low = terms.compress(_low_modes(grid, points).ravel(), axis=-1)
                found[f"low_error_{name}"] = np.sqrt(grid.volume * low.sum(-1).sum(-1))
    return found


def norm(c: np.ndarray, u: np.ndarray, grid: Grid, name: str) -> np.ndarray:
    """Of fields that are given both as coefficients and at the nodes."""
    if name == "linf":
        return _largest(u, grid).max(-1)
    return np.sqrt(grid.volume * _terms(_flat(spectral.squared(c), grid), grid, name).sum(-1).sum(-1))


def momentum(c: np.ndarray, grid: Grid, axis: int) -> np.ndarray:
    """Im ∫ū ∂u. A Nyquist mode is a cosine, which carries none."""
    k = grid.wavenumbers[axis] * (2 * np.abs(grid.modes[axis]) < grid.points[axis])
    return grid.volume * _flat(k * spectral.squared(c), grid).sum(-1).sum(-1)
