"""`Study`: what to compute."""

import copy
import dataclasses
import math
import os
import pkgutil
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import tomli_w
import xarray as xr

from lrix._base.checks import real, whole
from lrix._base.errors import LrixError, warn
from lrix._grid import Grid
from lrix._schemes.registry import Scheme, user_function
from lrix._schemes.user import require_parameters
from lrix._solver.clock import SavedTimes, count_steps, fit_steps
from lrix._solver.problem import MAX_ITER, TOL, Problem
from lrix._solver.stepper import require_compiles
from lrix._study import record, schemes, values
from lrix._study.axes import BUILT_IN, Axis, make_axes
from lrix._study.data import Data, Single
from lrix._study.datum import Datum, has_points, read_datum
from lrix._study.exact import Exact, make_exact
from lrix._study.grids import Grids, finest, require_memory, with_resolution
from lrix._study.initial import initial_takes, make_data, read_initial, read_random
from lrix._study.measures import DEFAULT_ERRORS, Observable, observables, read_errors, read_observe
from lrix._study.named import NAMED
from lrix._study.parameters import Parameters, read_parameters
from lrix._study.potentials import Potentials, make_potentials, potential_takes
from lrix._study.record import CHECKPOINT
from lrix._study.reference import Reference, default_grid, read_reference
from lrix._study.study_file import read_study_file

MAX_SAVES = 10**6


@dataclass(frozen=True, init=False, eq=False, repr=False)
class Study:
    """An ensemble: one member for each scheme, α, norm, parameter, μ, resolution, τ and seed.

    Each of these takes one value or several.

    Args:
        scheme: Names, `Scheme` objects or your own step functions.
        tau: Steps, or `{"start": 1e-1, "stop": 1e-3, "count": 7}` for a geometric range.
        t_end: The final time.
        grid: A `Grid`, or `{"points": ..., "bounds": ...}`. A datum with points of its own can supply it.
            `[64, 128]` is one grid in 2D: to compare grids, use `resolution`.
        mu: μ. Positive defocuses.
        alpha: The regularities of the rough random data.
        seed: The seeds of rough data or of a family, or `{"count": 16}` for 0 to 15. The default is seed 0.
        norm: Their L² norm, by default 1 for rough data. A list makes it a dimension.
        initial: In place of rough data, a family from `lrix.initial.family`, or one datum: a DataArray, an array, a
            function of x (y, z), a file, or a name with its arguments such as `{"name": "soliton", "velocity": 2}`.
        power: p, where 1 is cubic and 2 quintic.
        saves: The most intervals to save, spread evenly over the times that every τ reaches.
        keep: Which fields to keep: "none", "final" or "all".
        reference: What errors are measured against: "auto", "exact", or `{"scheme": "slri2", "tau": 1e-5}`, with
            "points" for a finer grid.
        tol: The tolerance of implicit schemes, as in `solve`.
        max_iter: Their iteration limit.
        title: A line for reports and catalogs.
        resolution: Numbers of points along every axis of the box. All share one datum and one reference.
        parameters: `{name: values}`. Each is a dimension, and goes to the family, named datum, potential or scheme of
            yours that has an argument of that name.
        potential: V: a name, a table with a name and its arguments, a function of x (y, z), values or a file.
        observe: What to record at each saved time: "momentum", "linf", "hS" for a number S, or functions `f(u, grid)`.
        errors: The norms of the errors: "l2", "h1", "linf" or "hS". "l2" is always among them.
        checkpoint: The seconds after which a long member hands its state to the client.
    """

    scheme: tuple[Scheme, ...]
    tau: tuple[float, ...]
    t_end: float
    grid: Grid
    mu: tuple[float, ...]
    alpha: tuple[float, ...] | None
    seed: Sequence[int] | None
    norm: float | tuple[float, ...] | None
    initial: Any
    power: int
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
    _axes: tuple[Axis, ...] = field(init=False)
    _grids: Grids = field(init=False)
    _source: Any = field(init=False)  # of the data: `initial` as it was read
    _data: Data = field(init=False)
    _potential: Potentials | None = field(init=False)
    _measures: tuple[Observable, ...] = field(init=False)
    _exact: Exact | None = field(init=False)

    def __init__(
        self,
        *,
        scheme: Any = None,
        tau: Any = None,
        t_end: float | None = None,
        grid: Any = None,
        mu: Any = 1.0,
        alpha: Any = None,
        seed: Any = None,
        norm: Any = None,
        initial: Any = None,
        power: int = 1,
        saves: int = 100,
        keep: str = "none",
        reference: Any = None,
        tol: float = TOL,
        max_iter: int = MAX_ITER,
        title: str = "",
        resolution: Any = None,
        parameters: Mapping[str, Any] | None = None,
        potential: Any = None,
        observe: Any = None,
        errors: Any = None,
        checkpoint: float = CHECKPOINT,
        **unknown: Any,
    ) -> None:
        required = {"scheme": scheme, "tau": tau, "t_end": t_end}
        values.table(
            "A study", unknown | required, list(required), [key for key in record.keys_of(Study) if key not in required]
        )
        if not isinstance(title, str):
            raise LrixError(f"title = {title!r} will not do: give text.")
        if errors is not None and reference is None:
            raise LrixError('errors needs a reference to measure them against, such as reference = "auto".')
        source = read_initial(initial)
        self._set(
            scheme=schemes.read_schemes(scheme),
            tau=values.taus(tau),
            t_end=real("t_end", t_end, positive=True),
            mu=values.numbers("mu", mu),
            power=whole("power", power, least=1),
            saves=whole("saves", saves, least=1),
            keep=values.choice("keep", keep, ["none", "final", "all"]),
            tol=real("tol", tol, positive=True),
            max_iter=whole("max_iter", max_iter, least=1),
            title=title,
            resolution=None if resolution is None else values.resolutions(resolution),
            potential=potential,
            observe=read_observe(observe),
            errors=read_errors(errors),
            checkpoint=math.inf if checkpoint == math.inf else real("checkpoint", checkpoint, positive=True),
            initial=None if source is None else initial,
            **read_random(source, alpha, seed, norm),
        )
        self._set_grid(source, grid)
        self._set_schemes(reference)
        self._set_axes(parameters)
        self._set_data(self._grids.data)
        self._require_compiling()

    def _set(self, **fields: Any) -> None:
        self.__dict__.update(fields)

    def _set_grid(self, source: Any, grid: Any) -> None:
        if has_points(source):
            source, grid = read_datum(source, grid)
        elif grid is None:
            raise LrixError("A study needs a value for grid, such as grid = { points = 1024 }.")
        self._set(_source=source, grid=values.grid(grid))

    def _set_schemes(self, reference: Any) -> None:
        """The reference and the steps, and with them all the grids."""
        equation = schemes.Equation(self.grid.ndim, self.power, self.potential is not None)
        for member in self.scheme:
            equation.require(member)
        on = finest(with_resolution(self.grid, n) for n in self.resolution) if self.resolution else self.grid
        if reference is not None:
            reference = read_reference(
                reference,
                members=self.scheme,
                taus=self.tau,
                t_end=self.t_end,
                field=on,
                default=default_grid(self.grid, on, bool(self.resolution)),
                equation=equation,
            )
        data = self.grid
        if self.resolution and self._source is not None:
            data = finest([self.grid, on, reference.grid if reference else on])
            if isinstance(self.initial, Datum):  # an archive's, which its members have started from
                data = self.initial.grid
        self._set(reference=reference, _grids=Grids(self.grid, on, data, reference and reference.grid))
        self._set(tau=tuple(fit_steps(self.t_end, self.tau).values()))
        if min(self.saves, math.gcd(*self._steps)) > MAX_SAVES:
            raise LrixError(f"saves = {self.saves:,} is past the limit of {MAX_SAVES:,}.")
        if reference and not reference.exact and reference.tau > min(self.tau):
            warn(f"The reference's tau = {reference.tau:g} is above the smallest of the study, {min(self.tau):g}.")

    def _set_axes(self, parameters: Any) -> None:
        takers = [
            initial_takes(self._source),
            potential_takes(self.potential, self.grid.ndim),
            *map(schemes.takes, self._schemes),
        ]
        self._set(parameters=read_parameters(parameters, takers))
        for member in self._schemes:
            require_parameters(member, schemes.own_parameters(member, self.parameters))
        if self.size > values.MAX_MEMBERS:
            raise values.too_many(f"A study of {self.size:,} members")
        self._set(_measures=observables(self.observe, self.grid, self.parameters))

    def _set_data(self, grid: Grid) -> None:
        """The potential, the data on `grid`, and what depends on them."""
        if self._source is not None:
            require_memory("An initial datum", grid)
        potential = None
        if self.potential is not None:
            require_memory("A potential", finest([self.grid, *self._used_grids]))
            potential = make_potentials(self.potential, self.grid, self._used_grids, self.parameters)
        data = make_data(self._source, self.grid, grid, self._labels, self.parameters, self.norm, potential)
        exact = None
        if self.reference and self.reference.exact:
            exact = make_exact(data, self.mu, self.power, self.parameters, potential)
            if isinstance(data, Single) and data.datum.table.get("name") not in NAMED:
                data = Single.of(dataclasses.replace(data.datum, table=exact.named.table))
        axes = make_axes(
            self._labels,
            datum=data.names,
            potential=potential.names if potential else (),
            scheme=[name for member in self._schemes for name in schemes.takes(member)],
            reference_scheme=schemes.takes(self.reference.scheme) if self.reference else (),
        )
        grids = dataclasses.replace(self._grids, data=grid)
        self._set(_potential=potential, _data=data, _exact=exact, _axes=axes, _grids=grids)

    def _require_compiling(self) -> None:
        """A compiled scheme of the user's is refused now, if it would be at its first step."""
        row = {name: labels[0] for name, labels in self._labels.items()}
        grid, saved = self._grids.member(row.get("resolution")), SavedTimes(self.t_end, (0, 1), 1)
        for member in self._schemes:
            if member.compiled and user_function(member):
                require_memory(f"The scheme {member.name}", grid)
                potential = self._potential.values(grid, row) if self._potential else None
                problem = Problem(grid, saved, self.power, self.tol, self.max_iter, potential)
                require_compiles(member, problem, row["tau"], row["mu"], schemes.own_parameters(member, row))

    def _with_data_grid(self, grid: Grid) -> "Study":
        """This study with its data made where an archive's were, so that old and new members share them."""
        if grid == self._grids.data or self._source is None:
            return self
        if self._data.needs_more_than(grid, {axis.name: axis.values[:1] for axis in self._axes}):
            warn(
                f"The archive's datum was made on {grid}, and finer grids only pad it, though it has finer detail. To "
                "resolve that, start a new archive with grid set to the finest that you will need."
            )
        moved = copy.copy(self)
        moved._set_data(grid)
        return moved

    @classmethod
    def from_file(cls, path: str | os.PathLike[str]) -> "Study":
        """Read a TOML study file, or a bundled study by name. Files that it names are found relative to it."""
        keys = read_study_file(path)
        try:
            return cls(**values.table("A study", keys, [], record.keys_of(Study)))
        except LrixError as error:
            raise LrixError(f"{path}: {error}") from None

    @classmethod
    def from_archive(cls, path: str | os.PathLike[str], **changes: Any) -> "Study":
        """The study that an archive holds, finished or not, with its stored datum and potential.

        An archive holds no code. Register your own schemes and define your family first, and pass `observe=` if it
        has functions of yours. Any other key may be changed too, as in `replace`.
        """
        # Archives are built on studies, so their reader is looked up by name and not imported.
        return pkgutil.resolve_name("lrix._archive.studies:study_of")(path, **changes)

    def replace(self, **changes: Any) -> "Study":
        """A copy with some keys changed, as in `study.replace(seed=range(32))`."""
        keys: dict[str, Any] = {key: getattr(self, key) for key in record.keys_of(Study)} | {
            "observe": self.observe or None
        }
        if self.errors == DEFAULT_ERRORS or changes.get("reference", self.reference) is None:
            keys["errors"] = None
        if not changes.keys() & {"grid", "potential"}:
            keys["initial"] = self._same_initial(changes)
        return Study(**keys | changes)

    def _same_initial(self, changes: Mapping[str, Any]) -> Any:
        """What gives a copy this study's data, without reading a file again or following a new μ."""
        moved = changes.keys() & {"resolution", "parameters", *(["reference"] if self.resolution else [])}
        if self._datum and not moved:
            return self._datum
        if isinstance(self._source, Mapping) and self._data.table and self._data.table != values.STORED:
            return {
                key: value for key, value in self._data.table.items() if key not in (changes.get("parameters") or ())
            }
        return self._source if isinstance(self._source, Datum) and "resolution" not in moved else self.initial

    @property
    def size(self) -> int:
        """The number of members."""
        return math.prod(map(len, self._labels.values()))

    @property
    def _labels(self) -> dict[str, Sequence[Any]]:
        found = {name: getattr(self, name) for name in BUILT_IN} | self.parameters
        found["scheme"] = tuple(scheme.name for scheme in self.scheme)
        return {name: labels for name, labels in found.items() if isinstance(labels, tuple | range)}

    @property
    def _steps(self) -> list[int]:
        return [count_steps(self.t_end, tau)[0] for tau in self.tau]

    @property
    def _schemes(self) -> tuple[Scheme, ...]:
        """Those of the members, and the reference's."""
        return (*self.scheme, *([self.reference.scheme] if self.reference else []))

    @property
    def _used_grids(self) -> list[Grid]:
        """All on which something runs, that of the fields first."""
        members = [self._grids.member(n) for n in self.resolution or ()]
        return list(dict.fromkeys(filter(None, [self._grids.field, *members, self._grids.reference])))

    @property
    def _datum(self) -> Datum | None:
        """The datum, where all members share one."""
        return self._data.datum if isinstance(self._data, Single) else None

    @property
    def _observables(self) -> tuple[str, ...]:
        return tuple(observable.name for observable in self._measures)

    @property
    def _functions(self) -> list[Callable[..., Any]]:
        """The user's functions that workers need."""
        found = [*map(user_function, self._schemes), self._data.function, *(each.function for each in self._measures)]
        return list(filter(callable, [*found, self._potential and self._potential.given]))

    def _potential_arrays(self) -> dict[str, xr.Variable]:
        return self._potential.variables(self.parameters, self._used_grids) if self._potential else {}

    def to_toml(self) -> str:
        """The study as the text of a study file."""
        return tomli_w.dumps(record.table_of(self))

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Study) or record.table_of(self) != record.table_of(other):
            return False
        if self._potential and not self._potential_arrays()["potential"].equals(other._potential_arrays()["potential"]):
            return False
        return not (self._datum and other._datum) or np.array_equal(self._datum.values, other._datum.values)

    def __repr__(self) -> str:
        return f"Study({', '.join(f'{key}={value!r}' for key, value in record.table_of(self).items())})"
