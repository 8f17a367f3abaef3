"""Data from a user's family."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from lrix._base.errors import LrixError
from lrix._equations.definition.equation import Equation
from lrix._functions import UserFunction, describe, require_pure
from lrix._grid import Grid, spectral
from lrix._study.data.kinds import Made
from lrix._study.reading.parameters import Parameters
from lrix.initial._family import KEYS, Family

_ADVICE = "Give it an argument seed, and draw from np.random.default_rng(seed) alone."


@dataclass(frozen=True, eq=False)
class FromFamily(Made):
    """`norm` is the study's, if it has just one. A family that does not take it is scaled to it."""

    family: Family
    equation: Equation
    norm: float | None

    def values(self, row: Mapping[str, Any]) -> np.ndarray:
        given, takes = {"norm": self.norm, **row}, self.function.parameters
        passed = [name for name in takes if name in (*self.names, "norm") and given.get(name) is not None]
        u = self.family.values(self.grid, {name: given[name] for name in passed}, self.equation)
        if given["norm"] is None or "norm" in takes:
            return u
        if not (size := np.sqrt(self.grid.volume * spectral.squared(u).mean() * len(self.equation.real))):
            raise LrixError(f"The family {self.family.name} returned zero, which cannot be scaled to a norm.")
        return u * (given["norm"] / size)

    @property
    def function(self) -> UserFunction:
        return self.family.user


def family_takes(family: Family) -> tuple[str, ...]:
    return tuple(name for name in family.user.parameters if name not in KEYS)


def from_family(
    family: Family,
    equation: Equation,
    grid: Grid,
    labels: Mapping[str, Sequence[Any]],
    parameters: Parameters,
    norm: float | None,
) -> FromFamily:
    """It is tried for the first member, and must give that the same datum each time."""
    takes = family.user.parameters
    if missing := [name for name in family.user.lacks if name not in (*KEYS, *parameters)]:
        raise LrixError(
            f"{family.user.title} needs a value for {missing[0]}, as in parameters = {{{missing[0]!r}: [1, 2]}}."
        )
    names = tuple(name for name in labels if name == "norm" or (name in (*KEYS, *parameters) and name in takes))
    data = FromFamily(grid, names, {"family": family.name}, f"the family {family.name}", family, equation, norm)
    row = {name: labels[name][0] for name in names}
    try:
        pure = require_pure(family.user, lambda copy: replace(data, family=Family(copy)).values(row), _ADVICE)
    except LrixError:
        raise
    except Exception as error:
        raise LrixError(f"The family {family.name} fails for {row}: {describe(error)}.") from error
    return replace(data, family=Family(pure))
