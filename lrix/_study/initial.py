"""The keys `initial`, `alpha`, `seed` and `norm`: which data they ask for, and which axes those have."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from lrix._base.checks import real
from lrix._base.errors import LrixError
from lrix._grid import Grid
from lrix._solver.stepper import describe
from lrix._study import values
from lrix._study.data import Data, FromFamily, FromName, Rough, Single
from lrix._study.datum import Datum, as_table, evaluated, recipe_of
from lrix._study.named import Named, is_named, named_takes, read_named
from lrix._study.parameters import Parameters, arguments, combinations, require_given
from lrix._study.potentials import Potentials
from lrix.initial._family import KNOWN, Family
from lrix.initial._rough import checked_alpha

_KEYS = ("alpha", "seed", "norm", "mu")  # of the study, which a family gets if it names them


def read_initial(given: Any) -> Any:
    """None for rough data, a family, a table, or the datum as given."""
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
        return KNOWN[name]
    return as_table(given)


def initial_takes(initial: Any) -> tuple[str, ...]:
    """The names that `parameters` may have for its sake."""
    if isinstance(initial, Family):
        return tuple(name for name in arguments(initial.function, 1) if name not in _KEYS)
    return named_takes(initial) if is_named(initial) else ()


def read_random(initial: Any, alpha: Any, seed: Any, norm: Any) -> dict[str, Any]:
    """The keys `alpha`, `seed` and `norm`, with the defaults that suit the data."""
    if initial is None:
        takes = {"alpha": True, "seed": False, "norm": False}
        values.table("A study of rough random data", {"alpha": alpha}, ["alpha"])
        norm = 1.0 if norm is None else norm
    elif isinstance(initial, Family):
        takes = {"norm": False} | arguments(initial.function, 1)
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
    initial: Any,
    base: Grid,
    grid: Grid,
    labels: Mapping[str, Sequence[Any]],
    parameters: Parameters,
    norm: Any,
    potentials: Potentials | None,
) -> Data:
    """The data on `grid`, for a study on the grid `base` whose axes have these `labels`."""
    single_norm = None if "norm" in labels else norm
    if initial is None:
        names = tuple(name for name in ("alpha", "norm", "seed") if name in labels)
        return Rough(base, names, None, "rough", single_norm, endless="resolution" in labels)
    if isinstance(initial, Family):
        takes = arguments(initial.function, 1)
        require_given(f"The family {initial.name}", [n for n in initial_takes(initial) if takes[n]], parameters)
        names = tuple(name for name in labels if name == "norm" or (name in (*_KEYS, *parameters) and name in takes))
        text = f"the family {initial.name}"
        passed = tuple(name for name in takes if name in (*names, "norm"))
        made = FromFamily(grid, names, {"family": initial.name}, text, initial, passed, single_norm)
        _try_family(made, {name: labels[name][0] for name in names})
        return made
    if is_named(initial):
        return _named_data(read_named(initial, labels["mu"], parameters, potentials), grid, parameters)
    return Single.of(initial.on(grid) if isinstance(initial, Datum) else evaluated(initial, grid))


def _named_data(named: Named, grid: Grid, parameters: Parameters) -> Data:
    if not named.names:
        u = named.on(grid, {})
        return Single.of(Datum(u.values, grid, named.table, named.text, recipe_of(named.name, u.attrs)))
    data = FromName(grid, named.names, named.table, named.text, named)
    for row in combinations(parameters, named.names):
        data.values(row)
    return data


def _try_family(data: FromFamily, row: dict[str, Any]) -> None:
    try:
        first, second = data.values(row), data.values(row)
    except LrixError:
        raise
    except Exception as error:
        raise LrixError(f"The family {data.family.name} fails for {row}: {describe(error)}.") from error
    if np.abs(first - second).max() > 1e-12 * np.abs(first).max():
        raise LrixError(
            f"The family {data.family.name} gives another datum each time, so its members could not be compared. "
            "Give it an argument seed, and draw from np.random.default_rng(seed) alone."
        )
