"""The ways in which a study's values may be written, in Python and in TOML alike."""

import itertools
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, TypeVar

import numpy as np

from lrix._base.checks import label, real, whole
from lrix._base.errors import LrixError, suggest
from lrix._grid import Grid

MAX_MEMBERS = 10**7
MAX_POINTS = 2**32
STORED = {"name": "stored"}  # in a study's text: only its archive holds this datum or potential
T = TypeVar("T")


def is_table(value: Any) -> bool:
    return isinstance(value, Mapping) and not hasattr(value, "dims")  # a Dataset is a mapping too


def table(name: str, value: Any, required: Sequence[str], optional: Iterable[str] = ()) -> dict[str, Any]:
    """A mapping that has all the `required` keys, and no others but the `optional` ones."""
    valid = [*required, *optional]
    if not isinstance(value, Mapping):
        raise LrixError(f"{name} = {value!r} will not do: give a table with the keys {', '.join(valid)}.")
    for key in value:
        if key not in valid:
            raise LrixError(f"{name} has no key {key!r}. {suggest(key, valid)}")
    if missing := [key for key in required if value.get(key) is None]:
        raise LrixError(f"{name} needs a value for {' and '.join(missing)}.")
    return dict(value)


def is_many(value: Any) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, str | Mapping) and getattr(value, "ndim", 1) > 0


def axis(name: str, value: Any, convert: Callable[[Any], T]) -> tuple[T, ...]:
    """One value or many, each converted, in the given order and without repeats."""
    if isinstance(value, range) and value[MAX_MEMBERS:]:
        raise too_many(f"{name} = {value}")
    items = list(itertools.islice(getattr(value, "values", value), MAX_MEMBERS + 1)) if is_many(value) else [value]
    if not items:
        raise LrixError(f"{name} is empty: give at least one value.")
    return tuple(dict.fromkeys(map(convert, items)))


def number(name: str, value: Any, *, positive: bool = False) -> float:
    """A label as its user meant it. One that must be positive never rounds to zero."""
    exact = real(name, value, positive=positive)
    return label(exact) or (exact if positive else 0.0)


def numbers(name: str, value: Any, *, positive: bool = False) -> tuple[float, ...]:
    return axis(name, value, lambda each: number(name, each, positive=positive))


def too_many(what: str) -> LrixError:
    return LrixError(f"{what} is past the limit of {MAX_MEMBERS:,} members in a study. Split the study.")


def taus(value: Any) -> tuple[float, ...]:
    if isinstance(value, Mapping):
        given = table("tau", value, ["start", "stop", "count"])
        start, stop = (real(f"tau.{key}", given[key], positive=True) for key in ("start", "stop"))
        inner = np.geomspace(start, stop, whole("tau.count", given["count"], least=2, most=10**4))[1:-1]
        value = [start, *(float(f"{tau:.14g}") for tau in inner), stop]
    return numbers("tau", value, positive=True)


def resolutions(value: Any) -> tuple[int, ...]:
    def convert(points: Any) -> int:
        if is_many(points):
            raise LrixError(f"resolution = {value!r} will not do: each is one number of points, for every axis alike.")
        return whole("resolution", points, least=2)

    return axis("resolution", value, convert)


def seeds(value: Any) -> Sequence[int]:
    """A range stays a range, so that a study can be counted before anything is allocated."""
    if isinstance(value, Mapping):
        given = table("seed", value, ["count"], ["start"])
        start = whole("seed.start", given.get("start", 0), least=0)
        value = range(start, start + whole("seed.count", given["count"], least=1))
    if isinstance(value, range) and value and not value[MAX_MEMBERS:]:
        for end in (value[0], value[-1]):
            whole("seed", end, least=0)
        return value
    return axis("seed", value, lambda seed: whole("seed", seed, least=0))


def seed_table(labels: Sequence[int] | np.ndarray) -> Any:
    """Seeds as a study file writes them."""
    if len(labels) < 3 or (np.diff(labels) != 1).any():
        return [int(seed) for seed in labels]
    return {"count": len(labels)} | ({"start": int(labels[0])} if labels[0] else {})


def grid(value: Any, box: Any = None) -> Grid:
    """A Grid, a table of points and bounds, or just points. `box` stands in for bounds that are not given."""
    if not isinstance(value, Grid):
        given = table("grid", value if isinstance(value, Mapping) else {"points": value}, ["points"], ["bounds"])
        value = Grid(**({"bounds": box} if box else {}) | given)
    if value.size > MAX_POINTS:
        raise LrixError(f"A grid of {value} is past the limit of {MAX_POINTS:,} points.")
    return value


def as_spelled(name: Any, known: Sequence[str]) -> Any:
    """A name in the case that the user's code gives it. A study file's may be in any."""
    return name if name in known else next((each for each in known if each.lower() == str(name).lower()), name)


def choice(name: str, value: Any, valid: Sequence[str]) -> str:
    if isinstance(value, str) and value.strip().lower() in valid:
        return value.strip().lower()
    raise LrixError(f"{name} = {value!r} will not do. {suggest(value, valid)}")
