"""Exact solutions as references, and the reasons for which a study has none."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from lrix import initial
from lrix._base.errors import LrixError
from lrix._grid import Grid, spectral
from lrix._study.data.datum import Datum
from lrix._study.data.kinds import Data
from lrix._study.data.named import NAMED, FromName, Named, read_named
from lrix._study.potentials import Physics
from lrix._study.reading.parameters import Parameters, combinations

Solution = Callable[[float], np.ndarray]  # the values at the nodes, at a time
_TAILS = 1e-3  # of its height: a soliton that is larger at the edge of the box feels its periodic images
_SAME = 1e-8  # relative distance within which a datum is the exact solution at t = 0


@dataclass(frozen=True, eq=False)
class Exact:
    """The solution that starts from a named datum."""

    named: Named
    power: int

    def solution(self, grid: Grid, row: Mapping[str, Any]) -> Solution:
        """That of a member with the labels `row`."""
        keys = self.named.arguments(grid, row)
        if self.named.name == "ground_state":
            phi = initial.ground_state(grid, **keys)
            return lambda time: np.exp(1j * phi.attrs["omega"] * time) * phi.values
        keys |= {"mu": row["mu"]} | ({"power": self.power} if self.named.name == "plane_wave" else {})
        return lambda time: NAMED[self.named.name](grid, **keys, time=time).values

    def closer(self, grid: Grid, row: Mapping[str, Any]) -> Solution:
        """On a finer grid, something nearer to the true solution on the box: a soliton gains its two neighbours."""
        if self.named.name != "soliton":
            return self.solution(grid, row)
        (a, b), n = grid.bounds[0], grid.size
        wide = self.solution(Grid(3 * n, (a, a + 3 * (b - a))), row)
        return lambda time: wide(time).reshape(3, n).sum(axis=0)


def _refusal(reason: str) -> LrixError:
    return LrixError(f'reference = "exact" will not do: {reason}. Use reference = "auto".')


def make_exact(data: Data, physics: Physics, parameters: Parameters) -> Exact:
    """The study's exact solution, after checking that every member has one and starts from it."""
    mu, power, potentials = physics.mu, physics.power, physics.potential
    recipe = data.named.recipe if isinstance(data, FromName) else data.recipe if isinstance(data, Datum) else None
    if recipe is None:
        raise _refusal(
            f"only a soliton, a plane wave and a ground state have an exact solution, and the datum is {data.text}"
        )
    name = recipe["name"]
    if name != "plane_wave" and power != 1:
        raise _refusal(f"a {name} solves the cubic equation, not that with power = {power}")
    if name == "ground_state":
        if potentials is None:
            raise _refusal("a ground_state stays only in its own potential, and the study has no potential")
        if others := [value for value in mu if value != -1]:
            raise _refusal(f"a ground_state stays only for mu = -1, not for mu = {others[0]:g}")
        recipe = {key: value for key, value in recipe.items() if key in ("name", "omega")}
    elif potentials is not None:
        raise _refusal(f"a {name} is no solution in a potential")
    elif name == "soliton" and max(mu) >= 0:
        raise _refusal(f"a soliton needs mu < 0, not mu = {max(mu):g}")
    taken = parameters if isinstance(data, FromName) else {n: parameters[n] for n in getattr(potentials, "names", ())}
    exact = Exact(read_named(recipe, physics, taken), power)
    for row in combinations({**parameters, "mu": mu}, [*dict.fromkeys((*data.names, *exact.named.names)), "mu"]):
        _require_start(exact, data, row)
    return exact


def _require_start(exact: Exact, data: Data, row: dict[str, Any]) -> None:
    name, grid = exact.named.name, data.grid
    start = exact.solution(grid, row)(0.0)
    datum = spectral.to_nodes(data.modes({key: np.array([value]) for key, value in row.items()}, grid)[0], grid)
    if np.abs(start - datum).max() > _SAME * np.abs(start).max():
        own = "the study's potential" if name == "ground_state" else f"mu = {row['mu']:g} at t = 0"
        raise _refusal(f"the datum is not the {name} of {own}, on {grid}")
    if name == "soliton":
        amplitude = exact.named.arguments(grid, row).get("amplitude", 1.0)
        tails = 1 / np.cosh(min(amplitude * np.sqrt(-row["mu"] / 2) * grid.lengths[0] / 2, 700))
        if tails > _TAILS:
            raise _refusal(
                f"the soliton still has {tails:.2g} of its height at the edge of the box, so it does not solve the "
                f"periodic equation. A box wide enough for {_TAILS:g} would do"
            )
