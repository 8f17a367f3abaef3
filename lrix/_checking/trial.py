"""The smooth fields on which formulas are tried, and the time in which they change."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from lrix._equations.evaluation.model import Model
from lrix._equations.evaluation.quantities import Quantities
from lrix._equations.rough import rough_states
from lrix._grid import Grid, spectral

NUDGE = 1e-3  # of a difference quotient of order four: its error and its round-off are then both near 1e-12
_HARMONICS = 16  # of a field's highest mode, that the grid should hold


@dataclass(frozen=True, eq=False)
class Trial:
    """A model with a smooth datum.

    Attributes:
        given: The model as the user gave it.
        band: The datum's highest mode along any axis.
        dealias: The least factor by which products get more points.
        datum: Coefficients to take in the place of random ones.
    """

    given: Model
    band: int
    dealias: float = 1.0
    size: float = 1.0
    seed: int = 0
    datum: np.ndarray | None = None

    @cached_property
    def model(self) -> Model:
        """On the grid of the products, where all fields of a trial lie."""
        return self.quantities.model_from(self.coarse(self.c), 0.0).for_products(self.dealias)

    @cached_property
    def _fine(self) -> Model:
        return self.given.for_products(self.dealias)

    @cached_property
    def c(self) -> np.ndarray:
        """The datum: waves on a mean that outweighs them, so that a real field of positive size is positive."""
        if self.datum is not None:
            return self._fine.admitted(self.datum)
        real, grid = self.given.equation.real, self._fine.grid
        means = [(0.6 + 0.07 * i) * (1 if is_real else np.exp(0.7j * (i + 1))) for i, is_real in enumerate(real)]
        return self.size * (self.waves(self.seed) + self._fine.joined([mean * (grid.k2 == 0) for mean in means]))

    def waves(self, seed: int) -> np.ndarray:
        """Random ones within the band, with the mean zero and the height ½."""
        grid = self.given.grid
        c = rough_states(self.given.equation, grid, np.zeros(1), np.array([seed]), 1.0)[0]
        c = self._fine.admitted(c * self._in_band(grid) * (grid.k2 > 0))
        return c / (2 * np.abs(self._fine.to_nodes(c)).max(spectral.space_axes(grid), keepdims=True))

    def _in_band(self, grid: Grid) -> np.ndarray:
        return spectral.below(grid, [min(self.band, _widest(n)) + 1 for n in self.given.grid.points])

    def velocity(self, c: np.ndarray, t: float) -> np.ndarray:
        """Lu + N."""
        return self.model.symbol * c + self.model.forcing(c, t)

    def invariants(self, c: np.ndarray, t: float = 0.0) -> dict[str, float]:
        found = self.quantities.of_field(self.coarse(c), t)
        return {name: found[name] for name in self.given.equation.invariants}

    @cached_property
    def quantities(self) -> Quantities:
        return Quantities(self.given)

    @cached_property
    def invariant_sizes(self) -> dict[str, float]:
        """The largest that each is near the datum, since one value may vanish by cancellation."""
        found = [self.invariants(self.c + self.size / 2 * self.waves(seed)) for seed in (11, 12, 13)]
        return {name: max(abs(each[name]) for each in found) or 1.0 for name in found[0]}

    def coarse(self, c: np.ndarray) -> np.ndarray:
        return spectral.resize(c, self.given.grid.points)

    def tail(self, c: np.ndarray) -> float:
        """The share of a field that lies in the highest modes of the user's grid."""
        c = self.coarse(c)
        sizes = np.sqrt(spectral.squared(c).sum(spectral.space_axes(self.given.grid)))
        return relative(spectral.tail(c, self.given.grid) * sizes, c)

    @cached_property
    def linear_rate(self) -> float:
        return float(np.abs(self.model.symbol * self._in_band(self.model.grid)).max())

    @cached_property
    def nonlinear_rate(self) -> float:
        return relative(self.model.forcing(self.c, 0.0), self.c)

    @property
    def span(self) -> float:
        """The time in which the datum changes by about its own size. It is no round number."""
        return 0.93 / (self.linear_rate + self.nonlinear_rate or 1.0)

    @cached_property
    def fastest_rate(self) -> float:
        return float(np.abs(self.model.symbol * (True if self.model.kept is None else self.model.kept)).max())

    @property
    def longest_step_back(self) -> float:
        """Where L damps, a longer one would magnify round-off more than twentyfold."""
        return np.inf if self.model.is_dispersive else 3 / float(np.abs(self.model.symbol.real).max())


def smooth_trial(model: Model, dealias: float = 1.0, size: float = 1.0, seed: int = 0) -> Trial:
    """Its waves are as short as the grid resolves, unless L would then be so fast that it hides the faults of N."""
    trial = Trial(model, _widest(max(model.grid.points)), dealias, size, seed)
    while trial.band > 2 and trial.linear_rate > 8 * trial.nonlinear_rate:
        trial = Trial(model, max(2 * trial.band // 3, 2), dealias, size, seed)
    return trial


def _widest(points: int) -> int:
    return max(points // (2 * _HARMONICS), 1)


def norm(c: Any) -> float:
    return float(np.linalg.norm(np.ravel(c)))


def relative(difference: Any, scale: Any) -> float:
    return norm(difference) / (norm(scale) or 1.0)


def slope(function: Callable[[float], Any], h: float = NUDGE) -> Any:
    """The derivative at zero, with an error of order h⁴."""
    return (8 * (function(h) - function(-h)) - (function(2 * h) - function(-2 * h))) / (12 * h)
