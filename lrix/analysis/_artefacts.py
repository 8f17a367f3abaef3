"""Orders in τ that belong to the grid, and would change on a finer one.

A grid flatters an order in two ways. If much of the error lies in its upper modes, the modes beyond it would add more.
And once τk² is small for its highest k, every mode is followed in time and rough data pass for smooth. That error
lies in the lower modes, and shows as an order that rises at the smallest steps, or is too high for the data's
regularity. The thresholds are tuned on the NLS, in benchmarks/calibration.py. For another equation, |L| stands for k².
"""

from typing import NamedTuple

import numpy as np

from lrix._base.spatial_gap import LOWER_SHARE
from lrix.analysis._estimates import log, mean, slope
from lrix.analysis._grid import fastest_rate, points
from lrix.analysis._members import Members
from lrix.analysis._metrics import sobolev_index

_GAP = 0.1  # between the orders of the whole error and of its lower modes
_SMOOTH_SHARE = 0.9999  # above which data of unknown regularity count as smooth
_RISE = 0.15  # of the order at the smallest step above the fitted one
FOLLOWED = 10  # τk², for the smallest step and the highest mode, under which the grid may cause that rise
# By how much an order may exceed the data's derivatives beyond the norm's: at τk² = 1, and more for each factor of 10.
_EXCESS = (0.4, 0.7)
_EXCESS_ALONE = (0.3, 0.15)  # where the lower modes are unknown


class Artefacts(NamedTuple):
    """For each fit: the order of the error's lower modes, and why the grid is suspect, or nothing."""

    low_order: np.ndarray
    note: np.ndarray


def regularity(members: Members) -> np.ndarray:
    """The α of each member, or NaN. A parameter of that name need not be the regularity of any but rough data."""
    rough = "alpha" in members and members.ds.attrs.get("initial", "rough") == "rough"
    return members.at("alpha") if rough else np.full(members.shape, np.nan)


def artefacts(members: Members, norm: str, fitted: np.ndarray) -> Artefacts:
    """Judge the fits to the log errors `fitted`, which are NaN where a member is left out."""
    used, x = ~np.isnan(fitted), np.log(members.spacing)
    lower = np.full(members.shape, np.nan)
    if f"low_error_{norm}" in members:
        lower = np.where(used, log(np.maximum(members.at_error(f"low_error_{norm}"), np.finfo(float).tiny)), np.nan)
    # A resumed archive of lrix 0.1 has the lower modes of some members only.
    measured = used.any((-2, -1)) & (np.isnan(lower) != used).all((-2, -1))
    order, low_order = (mean(slope(x, y.swapaxes(-1, -2))) for y in (fitted, lower))
    share = np.exp(mean(mean(lower - fitted)))

    s = sobolev_index(norm)
    s = members.ds.attrs.get("ndim", 1) / 2 if s is None else max(s, 0)  # L∞ by Sobolev's embedding
    excess = order - (regularity(members)[..., 0, 0] - s)
    steps = np.where(used.any(-1), members.steps, np.nan)
    phases = steps * fastest_rate(members)[..., 0]
    least, most = np.fmin.reduce(phases, -1), np.fmax.reduce(phases, -1)
    decades = np.log10(least * most) / 2
    allowed = np.where(measured, *(base + more * decades for base, more in (_EXCESS, _EXCESS_ALONE)))
    last_two = np.flip(np.flip(used.any(-1), -1).cumsum(-1), -1) <= 2
    rise = mean(slope(x, np.where(last_two[..., None], fitted, np.nan).swapaxes(-1, -2))) - order
    rough = np.where(np.isnan(excess), measured & (share < _SMOOTH_SHARE), excess > 0)
    # Another equation may smooth its data, so that α bounds no order. Only steps that follow all modes are suspect.
    bounded = members.declared.is_laplacian | (least < FOLLOWED)
    signs = {
        "the lower modes hold only {share:.0%} of the error": measured & (share < LOWER_SHARE),
        "the lower modes give the order {order:.2f}": measured & (np.abs(order - low_order) > _GAP),
        "the order rises at steps that follow its every mode": rough & (rise > _RISE) & (least < FOLLOWED),
        "the order is high for this α at these steps": bounded & (excess > np.maximum(allowed, 0)),
    }
    sign = np.where(np.isnan(order), "", np.select(list(signs.values()), list(signs), ""))
    shapes, note = points(members)[..., 0, 0, :], np.full(order.shape, "", object)
    for cell in zip(*np.nonzero(sign != ""), strict=True):
        size = "" if np.isnan(shapes[cell]).any() else f" of {' × '.join(f'{n:.0f}' for n in shapes[cell])} points"
        why = sign[cell].format(share=share[cell], order=low_order[cell])
        note[cell] = f"may be an artefact of the grid{size}: {why}"
    return Artefacts(np.where(measured, low_order, np.nan), note)
