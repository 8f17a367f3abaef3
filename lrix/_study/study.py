"""`Study`: what to compute."""

import dataclasses
import math
import os
import tomllib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import tomli_w

from lrix._archive.opening import absolute, require_layout
from lrix._checks import real, whole
from lrix._errors import LrixError, warn
from lrix._grid import Grid
from lrix._schemes.registry import Scheme, require_support, resolve
from lrix._solver.clock import count_steps, fit_steps
from lrix._solver.problem import MAX_ITER, TOL
from lrix._study import values
from lrix._study.datum import Datum, is_rough, make_datum
from lrix._study.study_file import read_study_file
from lrix.initial._rough import checked_alpha

MAX_SAVES = 10**6


@dataclass(frozen=True)
class Reference:
    scheme: Scheme
    tau: float
    grid: Grid


@dataclass(frozen=True, init=False, eq=False, repr=False)
class Study:
    """An ensemble: one member for each scheme, α, μ, τ and seed. Each of these five takes one value or several.

    Args:
        scheme: Names, `Scheme` objects or your own step functions.
        tau: Steps, or `{"start": 1e-1, "stop": 1e-3, "count": 7}` for a geometric range.
        t_end: The final time.
        grid: A `Grid`, or `{"points": ..., "bounds": ...}`. A datum with points of its own can supply it.
        mu: μ. Positive defocuses.
        alpha: The regularities of the rough random data.
        seed: Their seeds, or `{"count": 16}` for 0 to 15. The default is seed 0.
        norm: Their L² norm. The default is 1.
        initial: One datum in place of random ones: a DataArray, an array, a function of x (y, z), a file, or a name
            with its parameters such as `{"name": "soliton", "velocity": 2}`. It is resampled to `grid`.
        power: p, where 1 is cubic and 2 quintic.
        saves: The most intervals to save, spread evenly over the times that every τ reaches.
        keep: Which fields to keep: "none", "final" or "all".
        reference: `{"scheme": "slri2", "tau": 1e-5}`, with "points" for a finer grid. It adds errors to the results.
        tol: The tolerance of implicit schemes, as in `solve`.
        max_iter: Their iteration limit.
        title: A line for reports and catalogs.
    """

    scheme: tuple[Scheme, ...]
    tau: tuple[float, ...]
    t_end: float
    grid: Grid
    mu: tuple[float, ...]
    alpha: tuple[float, ...] | None
    seed: Sequence[int] | None
    norm: float | None
    initial: Any
    power: int
    saves: int
    keep: str
    reference: Reference | None
    tol: float
    max_iter: int
    title: str
    _datum: Datum | None = field(init=False)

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
        norm: float | None = None,
        initial: Any = None,
        power: int = 1,
        saves: int = 100,
        keep: str = "none",
        reference: Any = None,
        tol: float = TOL,
        max_iter: int = MAX_ITER,
        title: str = "",
        **unknown: Any,
    ) -> None:
        required = {"scheme": scheme, "tau": tau, "t_end": t_end}
        values.table("A study", unknown | required, list(required), [key for key in _keys() if key not in required])
        if not isinstance(title, str):
            raise LrixError(f"title = {title!r} will not do: give text.")
        self._set(
            scheme=_schemes(scheme),
            tau=values.taus(tau),
            t_end=real("t_end", t_end, positive=True),
            mu=values.axis("mu", mu, lambda value: real("mu", value)),
            power=whole("power", power, least=1),
            saves=whole("saves", saves, least=1),
            keep=values.choice("keep", keep, ["none", "final", "all"]),
            tol=real("tol", tol, positive=True),
            max_iter=whole("max_iter", max_iter, least=1),
            title=title,
        )
        self._set_data(initial, grid, alpha, seed, norm)
        for member in self.scheme:
            require_support(member, self.grid.ndim, self.power)
        self._set(reference=None if reference is None else self._reference(reference))
        self._set(tau=tuple(fit_steps(self.t_end, self.tau).values()))
        if self.size > values.MAX_MEMBERS:
            raise values.too_many(f"A study of {self.size:,} members")
        if min(self.saves, math.gcd(*self._steps)) > MAX_SAVES:
            raise LrixError(f"saves = {self.saves:,} is past the limit of {MAX_SAVES:,}.")
        if self.reference and self.reference.tau > min(self.tau):
            warn(f"The reference's tau = {self.reference.tau:g} is above the smallest of the study, {min(self.tau):g}.")

    def _set(self, **fields: Any) -> None:
        self.__dict__.update(fields)

    def _set_data(self, initial: Any, grid: Any, alpha: Any, seed: Any, norm: Any) -> None:
        if not is_rough(initial):
            if given := [
                key for key, value in {"alpha": alpha, "seed": seed, "norm": norm}.items() if value is not None
            ]:
                raise LrixError(f"{given[0]} belongs to rough random data. Leave out either {given[0]} or initial.")
            datum = make_datum(initial, grid, self.mu)
            self._set(initial=initial, _datum=datum, grid=datum.grid, alpha=None, seed=None, norm=None)
            return
        values.table("A study of rough random data", {"alpha": alpha, "grid": grid}, ["alpha", "grid"])
        self._set(
            initial=None,
            _datum=None,
            grid=values.grid(grid),
            alpha=values.axis("alpha", alpha, checked_alpha),
            seed=values.seeds(0 if seed is None else seed),
            norm=real("norm", 1.0 if norm is None else norm, positive=True),
        )

    def _reference(self, given: Any) -> Reference:
        if isinstance(given, Reference):
            given = {"scheme": given.scheme, "tau": given.tau, "points": given.grid.points}
        keys = values.table("reference", given, ["scheme", "tau"], ["points"])
        scheme, tau = resolve(keys["scheme"]), real("reference.tau", keys["tau"], positive=True)
        require_support(scheme, self.grid.ndim, self.power)
        count_steps(self.t_end, tau)
        grid = values.grid(keys.get("points", self.grid.points))
        if grid.ndim != self.grid.ndim or np.less(grid.points, self.grid.points).any():
            raise LrixError(
                f"reference.points = {keys['points']!r} will not do: give at least the study's "
                f"{list(self.grid.points)} along each axis."
            )
        return Reference(scheme, tau, Grid(grid.points, self.grid.bounds))

    @classmethod
    def from_file(cls, path: str | os.PathLike[str]) -> "Study":
        """Read a TOML study file, or a bundled study by name. A datum's file is found relative to the study file."""
        keys = read_study_file(path)
        try:
            return cls(**values.table("A study", keys, [], _keys()))
        except LrixError as error:
            raise LrixError(f"{path}: {error}") from None

    @classmethod
    def from_archive(cls, path: str | os.PathLike[str]) -> "Study":
        """The study that an archive holds, finished or not, with its stored datum. Register your own schemes first."""
        layout = require_layout(absolute(path))
        keys = tomllib.loads(layout.attrs["study"])
        if layout.datum is not None:
            keys["initial"] = Datum(layout.datum, layout.grid, keys["initial"], layout.attrs["initial"])
        elif "initial" in keys:
            raise LrixError(f"{Path(path)} has lost its initial datum.")
        return cls(**keys)

    def replace(self, **changes: Any) -> "Study":
        """A copy with some keys changed, as in `study.replace(seed=range(32))`."""
        keys = {key: getattr(self, key) for key in _keys()}
        if self._datum and "grid" not in changes:
            keys["initial"] = self._datum
        if self.reference and self.reference.grid == self.grid:
            keys["reference"] = {"scheme": self.reference.scheme, "tau": self.reference.tau}
        return Study(**keys | changes)

    @property
    def size(self) -> int:
        """The number of members."""
        return math.prod(len(axis) for axis in (self.scheme, self.alpha, self.mu, self.tau, self.seed) if axis)

    @property
    def _steps(self) -> list[int]:
        return [count_steps(self.t_end, tau)[0] for tau in self.tau]

    def _table(self) -> dict[str, Any]:
        keys = {key: getattr(self, key) for key in _keys()}
        keys |= {
            "title": self.title or None,
            "scheme": [scheme.name for scheme in self.scheme],
            "seed": self.seed and values.seed_table(self.seed),
            "grid": {"points": self.grid.points, "bounds": self.grid.bounds},
            "initial": self._datum and self._datum.table,
        }
        if reference := self.reference:
            keys["reference"] = {"scheme": reference.scheme.name, "tau": reference.tau}
            keys["reference"] |= {} if reference.grid == self.grid else {"points": reference.grid.points}
        return {key: value for key, value in keys.items() if value is not None}

    def to_toml(self) -> str:
        """The study as the text of a study file."""
        return tomli_w.dumps(self._table())

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Study) or self._table() != other._table():
            return False
        return not (self._datum and other._datum) or np.array_equal(self._datum.values, other._datum.values)

    def __repr__(self) -> str:
        return f"Study({', '.join(f'{key}={value!r}' for key, value in self._table().items())})"


def _keys() -> list[str]:
    return [key.name for key in dataclasses.fields(Study) if key.init]


def _schemes(given: Any) -> tuple[Scheme, ...]:
    if isinstance(given, Mapping):
        raise LrixError(f"scheme = {given!r} will not do: give a name or a list of names.")
    found = values.axis("scheme", given, resolve)
    names = [scheme.name for scheme in found]
    if twice := [name for name in names if names.count(name) > 1]:
        raise LrixError(f"Two different schemes are called {twice[0]}. Name them with lrix.register_scheme(name=...).")
    return found
