"""What a Dataset says of the grid on which each member ran."""

import numpy as np

from lrix.analysis._members import Members


def points(members: Members) -> np.ndarray:
    """The points of each member's grid, along one more axis for the directions of space. NaN where unknown."""
    stored = np.atleast_1d(members.ds.attrs.get("points", np.nan)).astype(float)
    if "resolution" in members:
        return members.at("resolution")[..., None] * np.ones(len(stored))
    return np.broadcast_to(stored, (*members.shape, len(stored)))


def highest_wavenumber(members: Members) -> np.ndarray:
    """The largest |k| that each member's grid holds in every direction."""
    lengths = np.diff(np.reshape(members.ds.attrs.get("bounds", (-np.pi, np.pi)), (-1, 2)))[:, 0]
    return (np.pi * points(members) / lengths).min(-1)


def fastest_rate(members: Members) -> np.ndarray:
    """The rate at which the linear part turns or damps the highest mode of each member's grid, or NaN."""
    finest = np.atleast_1d(members.ds.attrs.get("points", np.nan))
    refinement = (points(members) / finest).min(-1) if "resolution" in members else np.ones(members.shape)
    return members.declared.fastest_rate(highest_wavenumber(members), refinement)


def on_reference_grid(members: Members) -> np.ndarray:
    """The members whose grid is as fine as the reference's, so that their error has no spatial part."""
    if members.ds.attrs.get("reference_scheme") == "exact":
        return np.zeros(members.shape, bool)
    return (points(members) >= members.ds.attrs.get("reference_points", np.inf)).all(-1)
