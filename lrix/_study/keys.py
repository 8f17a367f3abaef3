"""A study's keys, each read and checked."""

import dataclasses
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from lrix._base.checks import real, whole
from lrix._base.errors import LrixError, warn
from lrix._equations.definition.equation import Equation
from lrix._equations.evaluation.arguments import require_dimension
from lrix._grid import Grid
from lrix._schemes import Scheme
from lrix._solver.clock import SavedTimes, count_steps, fit_steps
from lrix._study import schemes
from lrix._study.axes import BUILT_IN
from lrix._study.data.datum import read_datum
from lrix._study.data.initial import initial_takes, read_initial, read_random
from lrix._study.grids import field_grid
from lrix._study.measures.norms import read_errors
from lrix._study.measures.observables import observables_take, read_observe
from lrix._study.physics.keywords import read_equation
from lrix._study.physics.physics import equation_takes
from lrix._study.physics.potentials import potential_takes
from lrix._study.reading import values
from lrix._study.reading.parameters import Parameters, read_parameters
from lrix._study.references.reference import Reference, read_reference

CHECKPOINT = 60.0
MAX_SAVES = 10**6
_REQUIRED = ("scheme", "tau", "t_end")


@dataclass(frozen=True, eq=False, repr=False)
class Keys:
    """The keys that `Study` describes. A user's functions among them are frozen, and a datum's file has been read."""

    scheme: tuple[Scheme, ...]
    tau: tuple[float, ...]
    t_end: float
    grid: Grid
    mu: Any
    alpha: tuple[float, ...] | None
    seed: Sequence[int] | None
    norm: float | tuple[float, ...] | None
    initial: Any
    power: int | None
    saves: int
    keep: str
    reference: Reference | None
    tol: float
    max_iter: int
    title: str
    resolution: tuple[int, ...] | None
    parameters: Parameters
    potential: Any
    observe: tuple[Any, ...]
    errors: tuple[str, ...]
    checkpoint: float
    equation: Equation
    dispersion: Any
    dealias: float | None

    @property
    def size(self) -> int:
        """The number of members."""
        return math.prod(map(len, labels_of(self).values()))


NAMES = tuple(key.name for key in dataclasses.fields(Keys))


def labels_of(keys: Keys) -> dict[str, Sequence[Any]]:
    """The labels along each axis."""
    found = {name: getattr(keys, name) for name in BUILT_IN} | keys.parameters
    found["scheme"] = tuple(scheme.name for scheme in keys.scheme)
    return {name: labels for name, labels in found.items() if isinstance(labels, tuple | range)}


def read_keys(given: Mapping[str, Any]) -> Keys:
    """`given` has every key, if only as None."""
    values.table("A study", given, _REQUIRED, [name for name in NAMES if name not in _REQUIRED])
    if not isinstance(given["title"], str):
        raise LrixError(f"title = {given['title']!r} will not do: give text.")
    if given["errors"] is not None and given["reference"] is None:
        raise LrixError('errors needs a reference to measure them against, such as reference = "auto".')
    physics = read_equation(given)
    equation, potential, checkpoint = physics["equation"], physics["potential"], given["checkpoint"]
    members, taus = schemes.read_schemes(given["scheme"], equation), values.taus(given["tau"])
    t_end = real("t_end", given["t_end"], positive=True)
    resolution = None if given["resolution"] is None else values.resolutions(given["resolution"])
    initial, observe = read_initial(given["initial"], equation), read_observe(given["observe"], equation)
    random = read_random(initial, given["alpha"], given["seed"], given["norm"])
    initial, grid = read_datum(initial, given["grid"], equation)
    require_dimension(equation, grid)

    finest = field_grid(grid, resolution) if resolution else None
    reference = read_reference(given["reference"], equation, min(taus), t_end, grid, finest)
    takers = [equation_takes(physics), initial_takes(initial, equation), potential_takes(potential, grid.ndim)]
    takers += [observables_take(observe), *map(schemes.takes, with_reference(members, reference))]

    keys = Keys(
        scheme=members,
        tau=tuple(fit_steps(t_end, taus).values()),
        t_end=t_end,
        grid=grid,
        initial=initial,
        saves=whole("saves", given["saves"], least=1),
        keep=values.choice("keep", given["keep"], ["none", "final", "all"]),
        reference=reference,
        tol=real("tol", given["tol"], positive=True),
        max_iter=whole("max_iter", given["max_iter"], least=1),
        title=given["title"],
        resolution=resolution,
        parameters=read_parameters(given["parameters"], takers, equation),
        observe=observe,
        errors=read_errors(given["errors"]),
        checkpoint=math.inf if checkpoint == math.inf else real("checkpoint", checkpoint, positive=True),
        **random,
        **physics,
    )
    _check_limits(keys)
    return keys


def with_reference(members: tuple[Scheme, ...], reference: Reference | None) -> tuple[Scheme, ...]:
    return (*members, reference.scheme) if reference else members


def steps_of(keys: Keys) -> list[int]:
    return [count_steps(keys.t_end, tau)[0] for tau in keys.tau]


def saved_times_of(keys: Keys) -> SavedTimes:
    """They are spread evenly, but the time up to which errors are measured is always among them."""
    saved, until = SavedTimes.spread(keys.t_end, keys.saves, steps_of(keys)), keys.reference and keys.reference.until
    if not until:
        return saved
    common = math.gcd(*steps_of(keys))
    marks = sorted({_mark_of(until, keys.t_end, common), *(mark * (common // saved.base) for mark in saved.marks)})
    unit = math.gcd(*marks)
    return SavedTimes(keys.t_end, tuple(mark // unit for mark in marks), common // unit)


def _mark_of(until: float, t_end: float, common: int) -> int:
    mark = max(round(until / t_end * common), 1)
    if not math.isclose(nearest := mark * t_end / common, until, rel_tol=1e-9):
        raise LrixError(
            f"reference.until = {until:g} will not do: not every tau reaches that time. The nearest is {nearest:.12g}."
        )
    return mark


def _check_limits(keys: Keys) -> None:
    if keys.reference and keys.reference.until:
        _mark_of(keys.reference.until, keys.t_end, math.gcd(*steps_of(keys)))
    if min(keys.saves, math.gcd(*steps_of(keys))) > MAX_SAVES:
        raise LrixError(f"saves = {keys.saves:,} is past the limit of {MAX_SAVES:,}.")
    if keys.size > values.MAX_MEMBERS:
        raise values.too_many(f"A study of {keys.size:,} members")
    if keys.reference and not keys.reference.exact and keys.reference.tau > min(keys.tau):
        warn(
            f"The reference's tau = {keys.reference.tau:g} is above the smallest of the study, {min(keys.tau):g}. "
            'Give it a smaller one, or take reference = "auto".'
        )
