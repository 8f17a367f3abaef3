"""Noticing that a smooth solution has reached the highest modes of its grid, where it folds back unseen."""

import numpy as np

from lrix._base.variables import OUTGROWN
from lrix._grid import Grid, spectral

_LIMIT = 3e-3  # of the norm, in the highest quarter of the modes
_RISE = 20  # times its share in the datum, which may be rough on purpose


def looks(steps: int, saves: int) -> np.ndarray:
    """The steps at which to look besides the saved ones: a solution may pass the edge of its modes and come back."""
    count = min(max(steps // 64, 16), 256, steps)
    return np.arange(1, count, dtype=np.int64) * steps // count if count > 2 * saves else np.zeros(0, np.int64)


class Watch:
    def __init__(self, data: np.ndarray, grid: Grid) -> None:
        self._grid = grid
        self._limits = np.maximum(_LIMIT, _RISE * self._tails(data[:, None])[:, 0])

    def _tails(self, c: np.ndarray) -> np.ndarray:
        """[member, time], over all components."""
        if (shares := spectral.tail(c, self._grid)).ndim == 2:
            return shares
        sizes = spectral.sobolev_norm(c, self._grid, 0)
        return np.linalg.norm(shares * sizes, axis=2) / np.linalg.norm(sizes, axis=2).clip(np.finfo(float).tiny)

    def note(self, c: np.ndarray, times: np.ndarray, messages: list[str]) -> None:
        """Give its message to each member whose coefficients [member, time, ...] show it for the first time."""
        with np.errstate(all="ignore"):
            beyond = self._tails(c) > self._limits[:, None]
        for b in np.flatnonzero(beyond.any(axis=1)):
            messages[b] = messages[b] or (
                f"{OUTGROWN}: from t = {times[beyond[b].argmax()]:g} on, over {self._limits[b]:.1%} of its norm has "
                "reached the highest quarter of the modes. Take more points or, if the step is unstable, a smaller tau"
            )
