"""Orders in τ that belong to the grid, and would change on a finer one."""

import numpy as np

from lrix.analysis._grid import highest_wavenumber, points
from lrix.analysis._members import Members
from lrix.analysis._metrics import sobolev_index

_GAP = 0.02  # between the orders of the whole error and of its lower modes


def grid_notes(members: Members, norm: str, order: np.ndarray, low_order: np.ndarray, finest: np.ndarray) -> np.ndarray:
    """For each fit, why its order may be an artefact of the grid, or nothing. `finest` is its smallest step."""
    measured = ~np.isnan(low_order)
    doubtful = np.where(measured, np.abs(order - low_order) > _GAP, _smooth_on_grid(members, norm, finest))
    shapes, notes = points(members)[..., 0, 0, :], np.full(order.shape, "", object)
    for cell in zip(*np.nonzero(doubtful & ~np.isnan(order)), strict=True):
        size = "" if np.isnan(shapes[cell]).any() else f" of {' × '.join(f'{n:.0f}' for n in shapes[cell])} points"
        sign = f"order {low_order[cell]:.2f} in the lower modes" if measured[cell] else "coarse for this α and τ"
        notes[cell] = f"may be an artefact of the grid{size} ({sign}): check on a finer one"
    return notes


def _smooth_on_grid(members: Members, norm: str, finest: np.ndarray) -> np.ndarray:
    """A guess from N, α and τ alone."""
    if "alpha" not in members:
        return np.zeros(finest.shape, bool)
    spare = members.at("alpha")[..., 0, 0] - (sobolev_index(norm) or 0)
    return (finest * highest_wavenumber(members)[..., 0, 0] ** 2) ** spare < 10
