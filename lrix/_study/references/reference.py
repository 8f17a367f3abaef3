"""The key `reference`: a scheme with its step, "auto" or "exact"."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from lrix._base.checks import real
from lrix._base.errors import LrixError
from lrix._grid import Grid
from lrix._schemes.registry import BUILT_IN, Scheme, resolve, spelling
from lrix._solver.clock import count_steps
from lrix._study.grids import finest
from lrix._study.reading import values
from lrix._study.schemes import Demands, is_galerkin

AUTO = "auto"
# Best first. The third-order low-regularity scheme is the most accurate on rough data, but only for the cubic equation.
_COLLOCATION = ("nrlri3", "bm4")
_GALERKIN = ("sulri",)
_FIRST_GUESS = 4  # an automatic reference starts at the study's smallest τ over this


class _Formula(Scheme):
    """Stands where a reference has its scheme, if it has an exact solution instead."""

    def __reduce_ex__(self, protocol: Any) -> Any:
        return "EXACT"


EXACT = _Formula(name="exact", ffts=0, source="closed form")


@dataclass(frozen=True)
class Reference:
    """What errors are measured against, on `grid`. If `auto`, `tau` is only where the search for a step begins.

    Attributes:
        given: The key as it was read, without the defaults that follow from the rest of the study.
    """

    scheme: Scheme
    tau: float
    grid: Grid
    auto: bool = False
    given: Any = None

    @property
    def exact(self) -> bool:
        return self.scheme is EXACT

    @property
    def table(self) -> Any:
        """What stands for it in a study file."""
        if isinstance(self.given, str):
            return self.given
        return {key: spelling(value) if key == "scheme" else value for key, value in self.given.items()}


def read_reference(
    given: Any,
    members: Sequence[Scheme],
    least_tau: float,
    t_end: float,
    base: Grid,
    resolved: Grid | None,
    demands: Demands,
) -> Reference | None:
    """`base` is the study's grid, and `resolved` that of its finest resolution, if it has any."""
    if given is None:
        return None
    field, default = resolved or base, base
    if resolved:  # to show the error of the finest resolution, a reference must be finer still
        default = finest([base, values.grid(Grid([2 * n for n in field.points], base.bounds))])
    if isinstance(given, Reference):
        given = given.given
    if isinstance(given, str) and given.strip().lower() == "exact":
        return Reference(EXACT, t_end, default, given="exact")
    if _is_auto(given):
        given = {"tau": AUTO}
    if not isinstance(given, Mapping):
        raise LrixError(
            f'reference = {given!r} will not do: give "auto", "exact", or a table with the keys scheme, tau, points.'
        )
    auto = _is_auto(given.get("tau"))
    keys = values.table(
        "reference", given, *((["tau"], ["scheme", "points"]) if auto else (["scheme", "tau"], ["points"]))
    )
    scheme = resolve(keys["scheme"]) if "scheme" in keys else _best(members, demands)
    demands.require(scheme)
    tau = least_tau / _FIRST_GUESS if auto else real("reference.tau", keys["tau"], positive=True)
    count_steps(t_end, tau)
    grid = values.grid(keys.get("points", default.points))
    if grid.ndim != field.ndim or np.less(grid.points, field.points).any():
        raise LrixError(
            f"reference.points = {keys['points']!r} will not do: give at least the study's "
            f"{list(field.points)} along each axis."
        )
    grid = Grid(grid.points, field.bounds)
    read: dict[str, Any] = {"scheme": scheme} if "scheme" in keys else {}
    read |= {"tau": AUTO if auto else tau}
    read |= {"points": grid.points} if grid != default or ("points" in keys and grid != field) else {}
    return Reference(scheme, tau, grid, auto, AUTO if read == {"tau": AUTO} else read)


def _is_auto(value: Any) -> bool:
    return isinstance(value, str) and value.strip().lower() == AUTO


def _best(members: Sequence[Scheme], demands: Demands) -> Scheme:
    """A reference that discretises space otherwise than the members would put a floor under their errors."""
    names = _GALERKIN if all(map(is_galerkin, members)) else _COLLOCATION
    return next(filter(demands.suits, (BUILT_IN[name] for name in names)))
