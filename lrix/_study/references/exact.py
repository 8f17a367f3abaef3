"""Exact solutions as references, and the reasons for which a study has none."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from lrix._base.errors import LrixError
from lrix._equations.evaluation.quantities import Quantities
from lrix._equations.registry import NLS
from lrix._grid import Grid, spectral
from lrix._study.data.datum import Datum
from lrix._study.data.kinds import Data
from lrix._study.data.named import FromName, Named, read_named
from lrix._study.grids import doubled
from lrix._study.physics.physics import Physics
from lrix._study.reading.parameters import combinations

Solution = Callable[[float], np.ndarray]  # the values at the nodes, at a time
_MISFIT = 1e-3  # of its size: a solution that is larger at the edge of the box feels its periodic images
_SAME = 1e-8  # relative distance within which a datum is the exact solution at t = 0
_LONGER = 1000  # a solution must fit for so many times the run, lest a short one excuse any misfit
_NUDGE = 1e-7  # of the run's length: the step of a derivative in time, whose own error then stays below this too


@dataclass(frozen=True, eq=False)
class Exact:
    """One of the equation's own solutions, over a run to `t_end`."""

    named: Named
    t_end: float

    def solution(self, grid: Grid, row: Mapping[str, Any]) -> Solution:
        """That of a member with the labels `row`."""
        return lambda time: self.named.values(grid, row, time)

    def closer(self, grid: Grid, row: Mapping[str, Any]) -> Solution:
        """On a finer grid, something that is as far from it as the true solution on the box."""
        return lambda time: self.named.values(grid, row, time) + spectral.to_nodes(self._defect(grid, row, time), grid)

    def require_fit(self, grid: Grid, row: Mapping[str, Any]) -> None:
        for time in np.linspace(0, self.t_end, 5).tolist():
            size = np.linalg.norm(self.named.values(grid, row, time)) / grid.size**0.5
            if (defect := np.linalg.norm(self._defect(grid, row, time, _LONGER))) > _MISFIT * size:
                raise _refusal(
                    f"at t = {time:g} the solution {self.named.name} misses the periodic equation by "
                    f"{defect / size:.2g} of its size on {grid}. Either it reaches the edge of the box, or the grid is "
                    "too coarse for it, or it solves another equation"
                )

    def _defect(self, grid: Grid, row: Mapping[str, Any], time: float, runs: float = 1) -> np.ndarray:
        """u_t − Lu − N, times the time in which each mode turns, or that of so many runs. Round-off counts as zero."""
        nudge, solution = _NUDGE * self.t_end, self.solution(grid, row)
        time = min(max(time, nudge), self.t_end - nudge)
        before, c, after = (spectral.to_modes(solution(time + n * nudge), grid) for n in (-1, 0, 1))
        if not (size := np.linalg.norm(c)):
            return c
        model = Quantities(self.named.physics.model(grid, row)).model_from(c, time)
        slope = (after - before) / (2 * nudge)
        residual = slope - model.symbol * c - model.forcing(c, time)
        defect = residual / (np.abs(model.symbol) + max(1 / (runs * self.t_end), np.linalg.norm(slope) / size))
        return defect * (np.linalg.norm(defect) > _NUDGE * size)


class _OfTheNLS(Exact):
    def solution(self, grid: Grid, row: Mapping[str, Any]) -> Solution:
        if self.named.name != "ground_state":
            return super().solution(grid, row)
        phi = self.named.of_the_nls(grid, row)
        return lambda time: np.exp(1j * phi.attrs["omega"] * time) * phi.values

    def closer(self, grid: Grid, row: Mapping[str, Any]) -> Solution:
        """A soliton gains its two neighbours."""
        if self.named.name != "soliton":
            return self.solution(grid, row)
        (a, b), n = grid.bounds[0], grid.size
        wide = self.solution(Grid(3 * n, (a, a + 3 * (b - a))), row)
        return lambda time: wide(time).reshape(3, n).sum(axis=0)

    def require_fit(self, grid: Grid, row: Mapping[str, Any]) -> None:
        if self.named.name == "soliton":
            amplitude = self.named.arguments(row).get("amplitude", 1.0)
            tails = 1 / np.cosh(min(amplitude * np.sqrt(-row["mu"] / 2) * grid.lengths[0] / 2, 700))
            if tails > _MISFIT:
                raise _refusal(
                    f"the soliton still has {tails:.2g} of its height at the edge of the box, so it does not solve the "
                    f"periodic equation. A box wide enough for {_MISFIT:g} would do"
                )


def _refusal(reason: str) -> LrixError:
    return LrixError(f'reference = "exact" will not do: {reason}. Use reference = "auto".')


def make_exact(data: Data, physics: Physics, labels: Mapping[str, Any], t_end: float, finest: Grid) -> Exact:
    """The study's exact solution, after checking that every member has one and starts from it."""
    recipe = data.named.recipe if isinstance(data, FromName) else data.recipe if isinstance(data, Datum) else None
    own = {name: labels[name] for name in data.names}
    if physics.equation is NLS:
        found: list[Exact] = [_OfTheNLS(_of_the_nls(recipe, data, physics, own), t_end)]
    elif recipes := [recipe] if recipe else [{"name": name} for name in physics.equation.solutions]:
        found = [Exact(read_named(each, physics, own), t_end) for each in recipes]
    else:
        raise _refusal(f"the equation {physics.equation.name} has no exact solution (exact=)")
    names = dict.fromkeys((*data.names, *physics.labels))
    exact = next((each for each in found if _starts(each, data, next(combinations(labels, names)))), found[0])
    for row in combinations(labels, names):
        if not _starts(exact, data, row):
            raise _refusal(f"the datum is not the {_called(exact.named, row)}, on {data.grid}")
        exact.require_fit(doubled(finest), row)
    return exact


def _starts(exact: Exact, data: Data, row: dict[str, Any]) -> bool:
    start = exact.solution(data.grid, row)(0.0)
    return bool(
        np.abs(start - spectral.to_nodes(data.of(row, data.grid), data.grid)).max() <= _SAME * np.abs(start).max()
    )


def _called(named: Named, row: dict[str, Any]) -> str:
    if named.physics.equation is NLS and named.name == "ground_state":
        return "ground_state of the study's potential, mu, power and dispersion"
    listed = ", ".join(f"{name} = {row[name]:g}" for name in named.physics.labels if not isinstance(row[name], str))
    name = "exact solution" if named.name == "exact" else named.name
    return f"{name} of {listed} at t = 0" if listed else f"{name} at t = 0"


def _of_the_nls(recipe: dict[str, Any] | None, data: Data, physics: Physics, own: dict[str, Any]) -> Named:
    """The named datum for the study's own equation, whichever the datum was made for."""
    if recipe is None:
        raise _refusal(
            f"only a soliton, a plane wave and a ground state have an exact solution, and the datum is {data.text}"
        )
    name, mu, potentials, power = recipe["name"], physics.mu, physics.potential, physics.keywords.get("power", 1)
    if not mu:
        raise _refusal(f"a {name} is no solution for a mu that depends on the time")
    if name == "ground_state":
        if potentials and not (potentials.steady and potentials.is_real):
            raise _refusal("a ground_state stays only in a potential that is real and does not move")
        if "mass" not in recipe and potentials is None:
            raise _refusal("a ground_state stays only in its own potential, and the study has no potential")
        if "mass" not in recipe and (others := [value for value in mu if value != recipe.get("mu", -1)]):
            raise _refusal(
                f"this ground_state stays only for mu = {recipe.get('mu', -1):g}, not for mu = {others[0]:g}"
            )
        named = read_named({key: value for key, value in recipe.items() if key != "potential"}, physics, own)
        return replace(named, follows=("potential", "mu", "power", "dispersion"))
    if potentials is not None:
        raise _refusal(f"a {name} is no solution in a potential")
    if "dispersion" in physics.keywords:
        raise _refusal(f"lrix knows the {name} only for the dispersion k²")
    if name == "soliton" and power != 1:
        raise _refusal(f"a soliton solves the cubic equation, not that with power = {power}")
    if name == "soliton" and max(mu) >= 0:
        raise _refusal(f"a soliton needs mu < 0, not mu = {max(mu):g}")
    return replace(read_named(recipe, physics, own), follows=("mu",) if name == "soliton" else ("mu", "power"))
