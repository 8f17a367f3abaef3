"""The key `reference`: a scheme with its step, "auto" or "exact", and how far it goes."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from lrix._base.checks import real
from lrix._base.errors import LrixError
from lrix._equations.definition.equation import Equation, is_built_in
from lrix._equations.evaluation.model import Model
from lrix._grid import Grid
from lrix._schemes import Scheme, resolve, spelling, suits
from lrix._solver.clock import count_steps
from lrix._study.grids import doubled, finest
from lrix._study.reading import values

AUTO = "auto"
_FIRST_GUESS = 4  # an automatic reference starts at the study's smallest τ over this


class _Formula(Scheme):
    """Stands where a reference has its scheme, if it has an exact solution instead."""

    def __reduce_ex__(self, protocol: Any) -> Any:
        return "EXACT"


EXACT = _Formula(name="exact", ffts=0, source="closed form")
UNCHOSEN = Scheme(name=AUTO)  # until the study's models are known


@dataclass(frozen=True)
class Reference:
    """What errors are measured against, on `grid`. If `auto`, `tau` is only where the search for a step begins.

    Attributes:
        given: The key as it was read, without the defaults that follow from the rest of the study.
        until: The time up to which errors are measured, if that is given.
    """

    scheme: Scheme
    tau: float
    grid: Grid
    auto: bool = False
    given: Any = None
    until: float | None = None

    @property
    def exact(self) -> bool:
        return self.scheme is EXACT

    @property
    def is_chosen(self) -> bool:
        """Whether its scheme is left to lrix."""
        return self.auto and "scheme" not in self.table

    @property
    def table(self) -> Any:
        """What stands for it in a study file."""
        if isinstance(self.given, str):
            return self.given
        return {key: spelling(value) if key == "scheme" else value for key, value in self.given.items()}


def read_reference(
    given: Any, equation: Equation, least_tau: float, t_end: float, base: Grid, resolved: Grid | None
) -> Reference | None:
    """`base` is the study's grid, and `resolved` that of its finest resolution, if it has any."""
    if given is None:
        return None
    field, default = resolved or base, base
    if resolved:  # to show the error of the finest resolution, a reference must be finer still
        default = finest([base, values.grid(doubled(field))])
    if isinstance(given, Reference):
        given = given.given
    if isinstance(given, str) and given.strip().lower() == "exact":
        return Reference(EXACT, t_end, default, given="exact")
    if _is_auto(given):
        given = {"tau": AUTO}
    if not isinstance(given, Mapping):
        raise LrixError(
            f'reference = {given!r} will not do: give "auto", "exact", or a table with the keys scheme, tau, points, '
            "until."
        )
    given = {"tau": AUTO, **given} if "until" in given else given
    auto = _is_auto(given.get("tau"))
    required, optional = (["tau"], ["scheme"]) if auto else (["scheme", "tau"], [])
    keys = values.table("reference", given, required, [*optional, "points", "until"])
    scheme = resolve(keys["scheme"], equation) if "scheme" in keys else UNCHOSEN
    tau = least_tau / _FIRST_GUESS if auto else real("reference.tau", keys["tau"], positive=True)
    until = values.number("reference.until", keys["until"], positive=True) if "until" in keys else None
    if until and until > t_end:
        raise LrixError(f"reference.until = {until:g} will not do: the members end at t_end = {t_end:g}.")
    count_steps(until or t_end, tau)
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
    read |= {"until": until} if until else {}
    return Reference(scheme, tau, grid, auto, AUTO if read == {"tau": AUTO} else read, until)


def _is_auto(value: Any) -> bool:
    return isinstance(value, str) and value.strip().lower() == AUTO


def aliasing(scheme: Scheme, equation: Equation, dealias: float) -> float:
    """How it discretises space in a run with that factor. As τ falls, schemes with the same value have one limit.

    It is 1 for products at the nodes, and less on a finer grid. It is 0 for a scheme that needs more points than make
    the equation's own products exact, since that one takes in modes beyond the grid's.
    """
    return 0.0 if scheme.dealias > equation.dealias > 1 else 1 / max(scheme.dealias, dealias)


def best_scheme(members: Sequence[Scheme], models: Sequence[Model]) -> Scheme:
    """The first of the equation's choices that suits all the models, or else etdrk4, which suits any.

    Those that discretise space as a member does come first: any other would put a floor under the errors.
    """
    equation, dealias = models[0].equation, models[0].dealias
    choices = [resolve(name, equation, built_in=is_built_in(equation)) for name in equation.reference]
    choices.append(fallback := resolve("etdrk4", equation, built_in=True))
    wanted = [aliasing(scheme, equation, dealias) for scheme in members]
    choices.sort(key=lambda scheme: min(abs(aliasing(scheme, equation, dealias) - each) for each in wanted))
    return next(scheme for scheme in choices if scheme is fallback or all(suits(scheme, model) for model in models))
