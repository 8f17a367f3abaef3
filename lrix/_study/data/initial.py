"""The keys `initial`, `alpha`, `seed` and `norm`: which data they ask for, and which axes those have."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from lrix._base.checks import real
from lrix._base.errors import LrixError
from lrix._fields.evaluating import evaluate, of_place
from lrix._functions import REQUIRED, UserFunction, hidden_input, name_of
from lrix._grid import Grid
from lrix._study.data.datum import Datum, recipe_of
from lrix._study.data.family import family_takes, from_family
from lrix._study.data.kinds import Data, Rough
from lrix._study.data.named import NAMED, FromName, is_named, named_takes, read_named
from lrix._study.grids import Grids
from lrix._study.potentials import Physics, make_potentials, read_potential
from lrix._study.reading import values
from lrix._study.reading.parameters import Parameters, combinations
from lrix.initial._family import KNOWN, Family
from lrix.initial._ground_state import OMEGAS
from lrix.initial._rough import checked_alpha


def read_initial(given: Any) -> Any:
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
    if isinstance(given, str):
        name = values.choice("initial", given, ["rough", *NAMED, *OMEGAS])
        return {"name": "ground_state", "potential": name} if name in OMEGAS else {"name": name}
    if is_named(given) and "potential" in given:
        return {**given, "potential": read_potential(given["potential"])}
    return given


def settled(initial: Any, grid: Grid) -> Any:
    """A function of x (y, z) is frozen. One that would give other values next time is called once, for its values."""
    if not callable(initial) or isinstance(initial, Family):
        return initial
    function = of_place(initial, "The datum", grid.ndim)
    frozen = function.frozen()
    return _evaluated(function, grid) if hidden_input(frozen, lambda copy: evaluate(copy, grid).values) else frozen


def _evaluated(function: UserFunction, grid: Grid) -> Datum:
    return Datum(grid, (), values.STORED, f"the function {name_of(function)}", evaluate(function, grid).values)


def initial_takes(initial: Any) -> tuple[str, ...]:
    """The names that `parameters` may have for its sake."""
    if isinstance(initial, Family):
        return family_takes(initial)
    return named_takes(initial) if is_named(initial) else ()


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
    grid, single_norm = grids.data, None if "norm" in labels else norm
    if initial is None:
        names = tuple(name for name in ("alpha", "norm", "seed") if name in labels)
        return Rough(grids.base, names, {}, "rough", single_norm, endless="resolution" in labels)
    if isinstance(initial, Family):
        return from_family(initial, grid, labels, parameters, single_norm)
    if not is_named(initial):
        return initial.on(grid) if isinstance(initial, Datum) else _evaluated(initial.fresh(), grid)
    named = read_named(initial, physics, parameters)
    if callable(own := named.fixed.get("potential")):
        make_potentials(own, grids, {})  # refuses a random one
    if not named.names:
        u = named.on(grid, {})
        return Datum(grid, (), named.table, named.text, u.values, recipe_of(named.name, u.attrs))
    data = FromName(grid, named.names, named.table, named.text, named)
    for row in combinations(parameters, named.names):
        data.values(row)
    return data
