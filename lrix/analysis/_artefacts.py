"""Orders in τ that belong to the grid, and would change on a finer one.

A grid flatters an order in two ways. If much of the error lies in its upper modes, the modes beyond it would add more.
And once τk² is small for its highest k, every mode is followed in time and rough data pass for smooth: that error
lies in the lower modes, so only N, α and τ show it. The thresholds are tuned in benchmarks/calibration.py.
"""

from typing import NamedTuple

import numpy as np

from lrix.analysis._estimates import log, mean, slope
from lrix.analysis._grid import highest_wavenumber, points
from lrix.analysis._members import Members
from lrix.analysis._metrics import sobolev_index
from lrix.analysis._theory import regularity

_LOWER_SHARE = 0.86  # of the error's norm that the lower modes must hold, as a geometric mean over the fit
_GAP = 0.05  # between the orders of the whole error and of its lower modes
_FOLLOWED = 10  # τk² for the smallest step and the highest mode
_ROUGH = 1.25  # derivatives that the data have beyond the norm's


class Artefacts(NamedTuple):
    """For each fit: the order of the error's lower modes, and why the grid is suspect, or nothing."""

    low_order: np.ndarray
    note: np.ndarray


def artefacts(members: Members, norm: str, fitted: np.ndarray) -> Artefacts:
    """Judge the fits to the log errors `fitted`, which are NaN where a member is left out."""
    used, x = ~np.isnan(fitted), np.log(members.spacing)
    lower = np.full(members.shape, np.nan)
    if f"low_error_{norm}" in members:
        lower = np.where(used, log(np.maximum(members.at(f"low_error_{norm}"), np.finfo(float).tiny)), np.nan)
    # A resumed archive of lrix 0.1 has the lower modes of some members only.
    measured = used.any((-2, -1)) & (np.isnan(lower) != used).all((-2, -1))
    order, low_order = (mean(slope(x, y.swapaxes(-1, -2))) for y in (fitted, lower))
    share = np.exp(mean(mean(lower - fitted)))

    s = sobolev_index(norm)
    s = members.ds.attrs.get("ndim", 1) / 2 if s is None else max(s, 0)  # L∞ by Sobolev's embedding
    alpha = regularity(members)[..., 0, 0]
    finest = np.fmin.reduce(np.where(used.any(-1), members.steps, np.nan), -1)
    phase = finest * highest_wavenumber(members)[..., 0, 0] ** 2
    signs = {
        "its lower modes hold only {share:.0%} of the error": measured & (share < _LOWER_SHARE),
        "its lower modes give the order {order:.2f}": measured & (np.abs(order - low_order) > _GAP),
        "at these steps it makes rough data smooth": (phase < _FOLLOWED) & (alpha - s <= _ROUGH),
        "it is coarse for this α and τ": ~measured & (alpha - 1.5 * s < 1.25 - 0.4 * np.log10(phase)),
    }
    sign = np.where(np.isnan(order), "", np.select(list(signs.values()), list(signs), ""))
    shapes, note = points(members)[..., 0, 0, :], np.full(order.shape, "", object)
    for cell in zip(*np.nonzero(sign != ""), strict=True):
        size = "" if np.isnan(shapes[cell]).any() else f" of {' × '.join(f'{n:.0f}' for n in shapes[cell])} points"
        why = sign[cell].format(share=share[cell], order=low_order[cell])
        note[cell] = f"may be an artefact of the grid{size}: {why}"
    return Artefacts(np.where(measured, low_order, np.nan), note)
