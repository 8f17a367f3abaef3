"""The keys `initial`, `alpha`, `seed` and `norm`: which data they ask for, and which axes those have."""

import os
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from lrix._base.checks import real
from lrix._base.errors import LrixError
from lrix._equations.definition.equation import Equation
from lrix._equations.registry import NLS
from lrix._equations.states import read_fields, without_round_off
from lrix._fields.evaluating import of_place
from lrix._functions import REQUIRED, UserFunction, hidden_input, name_of
from lrix._grid import Grid
from lrix._study.data.datum import Datum, has_functions, on_one_grid
from lrix._study.data.family import family_takes, from_family
from lrix._study.data.kinds import Data, Rough
from lrix._study.data.named import FromName, is_named, named_takes, names_of, read_named
from lrix._study.grids import Grids
from lrix._study.physics.physics import Physics
from lrix._study.physics.potentials import make_potentials
from lrix._study.reading import values
from lrix._study.reading.parameters import Parameters, combinations
from lrix.initial._family import KNOWN, Family
from lrix.initial._ground_state import OMEGAS
from lrix.initial._rough import checked_alpha


def read_initial(given: Any, equation: Equation) -> Any:
    """None for rough data, a frozen family, a table in place of a name or a path, or else the datum as given."""
    name = given.get("name") if values.is_table(given) and len(given) == 1 else given
    if given is None or (isinstance(name, str) and name.strip().lower() == "rough"):
        return None
    if values.is_table(given) and "family" in given:
        name = values.table("initial", given, ["family"])["family"]
        if not isinstance(name, str) or name not in KNOWN:
            raise LrixError(
                f"The family {name} is not defined. It is Python code: define it with @lrix.initial.family first, and "
                "run the study from Python."
            )
        given = KNOWN[name]
    if isinstance(given, Family):
        return Family(given.user.frozen())
    if isinstance(given, os.PathLike) or (isinstance(given, str) and Path(given).suffix):
        return {"file": os.fspath(given)}
    if isinstance(given, str) and equation is NLS:
        name = values.choice("initial", given, ["rough", *names_of(NLS), *OMEGAS])
        return {"name": "ground_state", "potential": name} if name in OMEGAS else {"name": name}
    if isinstance(given, str):
        return {"name": given}
    if is_named(given, equation):  # a ground state's potential or dispersion may be a function
        return {key: UserFunction(x, f"The {key}").frozen() if callable(x) else x for key, x in given.items()}
    if values.is_table(given):
        return {values.as_spelled(key, equation.components or ()): part for key, part in given.items()}
    return given


def settled(initial: Any, grid: Grid, equation: Equation) -> Any:
    """A function of x (y, z) is frozen. One that would give other values next time is called once, for its values."""
    if not has_functions(initial) or isinstance(initial, Family):
        return initial
    functions = _with_functions(initial, lambda function: of_place(function, "The datum", grid.ndim))
    frozen = _with_functions(functions, UserFunction.frozen)
    for key, function in frozen.items() if values.is_table(frozen) else [(None, frozen)]:

        def call(copy: UserFunction, key: str | None = key) -> np.ndarray:
            return _evaluated(copy if key is None else frozen | {key: copy}, grid, equation).values

        if callable(function) and hidden_input(function, call):
            return _evaluated(functions, grid, equation)
    return frozen


def _with_functions(initial: Any, change: Callable[[Any], UserFunction]) -> Any:
    if callable(initial):
        return change(initial)
    return {key: change(part) if callable(part) else part for key, part in initial.items()}


def _evaluated(initial: Any, grid: Grid, equation: Equation) -> Datum:
    u = on_one_grid(equation, read_fields(equation, initial, grid), grid)
    text = f"the function {name_of(initial)}" if callable(initial) else "user data"
    return Datum(grid, (), values.STORED, text, without_round_off(equation, u))


def initial_takes(initial: Any, equation: Equation) -> tuple[str, ...]:
    """The names that `parameters` may have for its sake."""
    if isinstance(initial, Family):
        return family_takes(initial)
    return named_takes(initial, equation) if is_named(initial, equation) else ()


def read_random(initial: Any, alpha: Any, seed: Any, norm: Any) -> dict[str, Any]:
    """The keys `alpha`, `seed` and `norm`, with the defaults that suit the data."""
    if initial is None:
        takes = {"alpha": True, "seed": False, "norm": False}
        values.table("A study of rough random data", {"alpha": alpha}, ["alpha"])
        norm = 1.0 if norm is None else norm
    elif isinstance(initial, Family):
        takes = {"norm": False} | {name: default is REQUIRED for name, default in initial.user.parameters.items()}
    else:
        takes = {}
    if seed is not None:  # it may be for a random scheme
        takes.setdefault("seed", False)
    for key, value in {"alpha": alpha, "seed": seed, "norm": norm}.items():
        if value is not None and key not in takes:
            if isinstance(initial, Family):
                raise LrixError(f"The family {initial.name} has no argument {key}. Add one, or leave out {key}.")
            raise LrixError(f"{key} belongs to rough random data. Leave out either {key} or initial.")
        if value is None and key != "seed" and takes.get(key):
            raise LrixError(f"The family {initial.name} needs a value for {key}.")
    norms = None if norm is None else values.numbers("norm", norm, positive=True)
    alphas = None if alpha is None else values.numbers("alpha", alpha)
    return {
        "alpha": alphas and (alphas if initial else tuple(map(checked_alpha, alphas))),
        "seed": values.seeds(0 if seed is None else seed) if "seed" in takes else None,
        "norm": norms and (norms if values.is_many(norm) else real("norm", norm)),
    }


def make_data(
    initial: Any, grids: Grids, labels: Mapping[str, Sequence[Any]], parameters: Parameters, norm: Any, physics: Physics
) -> Data:
    """The data of a study whose axes have these `labels`."""
    grid, equation, single_norm = grids.data, physics.equation, None if "norm" in labels else norm
    if initial is None:
        names = tuple(name for name in ("alpha", "norm", "seed") if name in labels)
        return Rough(grids.base, names, {}, "rough", equation, single_norm, endless="resolution" in labels)
    if isinstance(initial, Family):
        return from_family(initial, equation, grid, labels, parameters, single_norm)
    if isinstance(initial, Datum):
        return initial.on(grid)
    if not is_named(initial, equation):
        return _evaluated(_with_functions(initial, UserFunction.fresh), grid, equation)
    named = read_named(initial, physics, parameters)
    if callable(own := named.fixed.get("potential")):
        make_potentials(own, grids, {}, None)  # refuses a random one
    if not named.names:
        return Datum(grid, (), named.table, named.text, named.values(grid, {}), named.recipe)
    data = FromName(grid, named.names, named.table, named.text, named)
    for row in combinations(labels, named.names):
        data.values(row)
    return data
