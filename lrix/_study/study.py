"""`Study`: what to compute."""

import os
import pkgutil
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import tomli_w

from lrix._base.errors import LrixError
from lrix._equations.definition.equation import is_built_in
from lrix._equations.operators import MAX_ITER, TOL
from lrix._equations.registry import BUILT_IN, NLS, resolve_equation
from lrix._solver.preflight import warn_of_loss
from lrix._study.data.datum import Datum, has_functions
from lrix._study.design import Design, make_design
from lrix._study.keys import CHECKPOINT, NAMES, Keys, read_keys
from lrix._study.measures.norms import DEFAULT_ERRORS
from lrix._study.physics.keywords import defaults
from lrix._study.reading import values
from lrix._study.reading.study_file import read_study_file
from lrix._study.recording.record import table_of


@dataclass(frozen=True, init=False, eq=False, repr=False)
class Study(Keys):
    """An ensemble: one member for each scheme, α, norm, parameter, μ, resolution, τ and seed.

    Each of these takes one value or several. A study means your functions as they are when it is made.

    Args:
        scheme: Names, `Scheme` objects or your own step functions.
        tau: Steps, or `{"start": 1e-1, "stop": 1e-3, "count": 7}` for a geometric range.
        t_end: The final time.
        grid: A `Grid`, or `{"points": ..., "bounds": ...}`. A datum with points of its own can supply it.
            `[64, 128]` is one grid in 2D: to compare grids, use `resolution`.
        equation: A name from `lrix.equations()`, or an `Equation`. The default is the NLS.
        mu: μ, by default 1, or one function of t. Positive defocuses the NLS.
        alpha: The regularities of the rough random data.
        seed: The seeds of rough data, a family or a random scheme, or `{"count": 16}` for 0 to 15. By default 0.
        norm: Their L² norm, by default 1 for rough data. A list makes it a dimension.
        initial: In place of rough data, a family from `lrix.initial.family`, or one datum: a DataArray, an array, a
            function of x (y, z), a file, or a name with its arguments such as `{"name": "soliton", "velocity": 2}`.
            "exact" is the equation's exact solution. A system also takes a mapping from its components to data.
        power: p, where 1, the default, is cubic and 2 quintic.
        dispersion: What takes the place of −Δ: a factor of k², or a function P of k, kx, ky, kz or k2.
        dealias: The factor by which products get more points, in the place of the equation's own.
        saves: The most intervals to save, spread evenly over the times that every τ reaches.
        keep: Which fields to keep: "none", "final" or "all".
        reference: What errors are measured against: "auto", "exact", or `{"scheme": "slri2", "tau": 1e-5}`, with
            "points" for a finer grid. `{"until": 1}` measures errors only up to that time.
        tol: The tolerance of implicit schemes, as in `solve`.
        max_iter: Their iteration limit.
        title: A line for reports and catalogs.
        resolution: Numbers of points along every axis of the box. All share one datum and one reference.
        parameters: `{name: values}`. Each is a dimension, and goes to the equation, family, named datum, potential,
            observable or other function of yours that has an argument of that name.
        potential: V: a name, a table with a name and its arguments, a function of x (y, z) and perhaps t, values or a
            file. It may be complex.
        observe: What to record at each saved time: "momentum", "linf", "hS" for a number S, or functions `f(u, grid)`.
        errors: The norms of the errors: "l2", "h1", "linf" or "hS". "l2" is always among them.
        checkpoint: The seconds after which a long member hands its state to the client.
    """

    def __init__(
        self,
        *,
        scheme: Any = None,
        tau: Any = None,
        t_end: float | None = None,
        grid: Any = None,
        mu: Any = None,
        alpha: Any = None,
        seed: Any = None,
        norm: Any = None,
        initial: Any = None,
        power: int | None = None,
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
        equation: Any = None,
        dispersion: Any = None,
        dealias: float | None = None,
        **unknown: Any,
    ) -> None:
        given = {name: value for name, value in locals().items() if name in NAMES}
        keys = read_keys(given | unknown)
        # An archive's datum stays on the grid from which its members have started.
        design = make_design(keys, initial.grid if isinstance(initial, Datum) and keys.resolution else None)
        # It runs frozen copies of the user's code, and shows what it was given.
        shown = {"initial": None if keys.initial is None else initial, "potential": potential, "scheme": keys.scheme}
        shown |= {name: given[name] for name in ("mu", "dispersion") if callable(given[name])}
        vars(self).update(vars(design.keys) | shown, equation=resolve_equation(equation), _design=design)
        warn_of_loss(design.schemes, list(design.physics.models(design.grids.base)), (0.0, keys.t_end))

    @classmethod
    def from_file(cls, path: str | os.PathLike[str]) -> "Study":
        """Read a TOML study file, or a bundled study by name. Files that it names are found relative to it."""
        keys = read_study_file(path)
        try:
            return cls(**values.table("A study", keys, [], NAMES))
        except LrixError as error:
            raise LrixError(f"{path}: {error}") from None

    @classmethod
    def from_archive(cls, path: str | os.PathLike[str], **changes: Any) -> "Study":
        """The study that an archive holds, finished or not, with its stored datum and potential.

        An archive holds no code. Define your own equation, schemes and family first. Pass `observe=` if it has
        functions of yours, and a μ(t), P(k) or V(x, t) again. Any other key may be changed too, as in `replace`.
        """
        # Archives are built on studies, so their reader is looked up by name and not imported.
        return pkgutil.resolve_name("lrix._archive.studies:study_of")(path, **changes)

    def replace(self, **changes: Any) -> "Study":
        """A copy with some keys changed, as in `study.replace(seed=range(32))`."""
        keys: dict[str, Any] = vars(design_of(self).keys) | {"observe": self.observe or None}
        keys["initial"] = _same_initial(self, changes)
        if self.errors == DEFAULT_ERRORS or changes.get("reference", self.reference) is None:
            keys["errors"] = None
        if "equation" in changes:  # the old one's defaults are not for the new one
            usual = defaults(self.equation, {})
            keys |= {name: None for name, value in usual.items() if keys[name] in (value, (value,))}
        made = Study(**keys | changes)
        shown = [name for name in ("initial", "potential", "mu", "dispersion") if callable(getattr(self, name))]
        shown += [] if "equation" in changes else ["equation", "scheme"]
        vars(made).update({name: getattr(self, name) for name in shown if name not in changes})
        return made

    def to_toml(self) -> str:
        """The study as the text of a study file."""
        table, equation = table_of(design := design_of(self)), design.keys.equation
        if not is_built_in(equation) and equation.name.lower() in BUILT_IN:  # the name alone would mean that one
            table["equation"] = {"function": equation.name}
        return tomli_w.dumps(table)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Study):
            return False
        a, b = design_of(self), design_of(other)
        if table_of(a) != table_of(b):
            return False
        if a.physics.potential and not a.arrays()["potential"].equals(b.arrays()["potential"]):
            return False
        return not (a.datum and b.datum) or np.array_equal(a.datum.values, b.datum.values)

    def __repr__(self) -> str:
        return f"Study({', '.join(f'{key}={value!r}' for key, value in table_of(design_of(self)).items())})"


def design_of(study: Study) -> Design:
    return vars(study)["_design"]


def _same_initial(study: Study, changes: Mapping[str, Any]) -> Any:
    """What gives a copy the study's data, without reading a file again or following a new μ."""
    design = design_of(study)
    read, table = design.keys.initial, design.data.table
    if callable(study.initial) or has_functions(read):
        return read
    if isinstance(read, Mapping) and (study.equation is not NLS or "mass" in read or "equation" in changes):
        return read  # it follows the equation
    if not changes.keys() & {"grid", "potential"}:
        moved = changes.keys() & {"resolution", "parameters", *(["reference"] if study.resolution else [])}
        if design.datum and not moved:
            return design.datum
        if isinstance(read, Mapping) and table and table != values.STORED:
            return {key: value for key, value in table.items() if key not in (changes.get("parameters") or ())}
        if "resolution" not in moved:
            return read
    return study.initial if isinstance(read, Datum) else read
