"""The Dataset that `solve` returns, and the warnings that come with it."""

import json
import zlib
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import xarray as xr

from lrix._base.errors import warn
from lrix._base.variables import MASS_LIMIT, OUTGROWN, coordinate, described, variable
from lrix._equations.declared import Declared
from lrix._equations.definition.equation import is_built_in
from lrix._equations.evaluation.attributes import probe, text_of
from lrix._grid import spectral
from lrix._schemes import Scheme, spelling, users_code
from lrix._schemes.definition import takes_nodes
from lrix._solver.advice import remedy
from lrix._solver.integrate import Outcome, Saved
from lrix._solver.problem import Members, Problem
from lrix._solver.state import State


@dataclass(frozen=True, eq=False)
class Run:
    """One call of `solve`, checked.

    Attributes:
        tau: Negative if time runs backward.
        origin: The attributes that say how its datum was made.
        state: What it goes on from, if that is more than the datum.
        inherited: Attributes that it has from the run before.
    """

    scheme: Scheme
    problem: Problem
    steps: int
    tau: float
    members: Members
    scheme_parameters: dict[str, Any]
    equation_parameters: dict[str, Any]
    origin: dict[str, Any]
    state: State | None = None
    inherited: dict[str, Any] = field(default_factory=dict)

    @cached_property
    def attrs(self) -> dict[str, Any]:
        """All that it takes to go on with the same settings."""
        scheme, problem, model = self.scheme, self.problem, self.problem.model
        table, mu = spelling(scheme), model.arguments.get("mu", model.values().get("mu"))
        found = {
            "scheme": scheme.name,
            "scheme_table": None if isinstance(table, str) else json.dumps(table),
            "scheme_by": "user" if users_code(scheme) else None,
            "parameters": _json(self.scheme_parameters),
            "mu": text_of(mu),
            "tau": abs(self.tau),
            "steps": self.steps,
            **problem.attrs,
            "equation_parameters": _json(self.equation_parameters),
            "equation_probe": None if is_built_in(model.equation) else probe(model.equation, model.grid),
            "t_start": problem.saved.t_start or None,
            "potential": text_of(model.arguments.get("potential")),
            "potential_varies": 1 if "potential" in model.unsteady else None,
            "scheme_seed": self.members.seeds[0] if scheme.random else None,  # type: ignore[index]
            **({"tol": problem.tol, "max_iter": problem.max_iter} if scheme.implicit else {}),
        }
        return {key: value for key, value in found.items() if value is not None} | self.inherited


def _json(parameters: dict[str, Any]) -> str | None:
    def plain(value: Any) -> Any:
        return value.item() if isinstance(value, np.integer | np.floating) else {"unsaved": repr(value)}

    return json.dumps(parameters, default=plain) if parameters else None


class Recording:
    """What a run saves, as it comes."""

    def __init__(self, run: Run) -> None:
        self._run, model, times = run, run.problem.model, len(run.problem.saved.marks)
        self._u = np.empty((times, *model.shape), float if all(model.equation.real) else complex)
        self._series = {name: np.full(times, np.nan) for name in run.problem.quantities.names}
        self._observed = 0

    def add(self, saved: Saved) -> None:
        problem = self._run.problem
        self._u[saved.when], self._observed = saved.u[0], saved.when.stop
        for name, values in problem.quantities.of(saved.c, saved.u, problem.saved.times[saved.when], {}).items():
            self._series[name][saved.when] = values[0]

    def result(self, outcome: Outcome) -> xr.Dataset:
        run, problem, model = self._run, self._run.problem, self._run.problem.model
        components = {"component": list(model.equation.components)} if model.equation.components else {}
        dims = (*components, *model.grid.dims)
        self._u[self._observed :] = np.nan if self._u.dtype == float else complex(np.nan, np.nan)
        scalars = {name: getattr(outcome, name) for name in ("status", "message", "t_valid", "cpu_time")}
        scalars |= {"iterations": outcome.iterations} if run.scheme.implicit else {}
        scalars |= problem.quantities.scales_of(run.members.data, problem.saved.t_start, {})
        variables = {"u": described("u", ("time", *dims), self._u)}
        variables |= {name: described(name, ("time",), series) for name, series in self._series.items()}
        variables |= {name: described(name, (), values[0]) for name, values in scalars.items()}
        if "potential" in model.arguments:
            values = model.values(problem.saved.t_start)["potential"]
            variables["potential"] = described("potential", model.grid.dims, values)
        variables |= self._levels(outcome, dims)
        # A datum's own parameters keep their names, unless the run has one of the same name.
        taken = {*run.attrs, "dispersion", "mu", "power", "equation"} - {"initial"}
        origin = {f"initial_{key}" if key in taken else key: value for key, value in run.origin.items()}
        coords = {"time": coordinate("time", problem.saved.times), **components, **model.grid.coords}
        ds = xr.Dataset(variables, coords, origin | run.attrs)
        _warn_of(ds, run)
        return ds

    def _levels(self, outcome: Outcome, dims: tuple[str, ...]) -> dict[str, xr.Variable]:
        """What going on needs besides the last field. Each notes the time and the field that it belongs to."""
        run, model, end = self._run, self._run.problem.model, self._run.problem.saved.t_end
        if not (run.scheme.base or keeps_state(run)) or (state := outcome.state()) is None:
            return {}
        levels = state.levels[:, 0]
        if outcome.status[0] != "ok":
            levels[:] = complex(np.nan, np.nan)
        notes = {"time": end - run.tau, "before": end, "last_crc32": checksum(self._u[-1])}
        found = {}
        if run.scheme.base:
            previous = model.to_nodes(spectral.resize(levels[1], model.grid.points))
            name = "solution one step before the final time"
            found["u_previous"] = variable(dims, previous, long_name=name, **notes)
        if keeps_state(run):
            t_origin = (run.problem.origin or (run.problem.saved.t_start,))[0]
            notes |= {"origin": t_origin, "steps": state.n}
            modes = tuple(dim if dim == "component" else f"k{dim}" for dim in dims)
            name = "Fourier coefficients of the scheme's state at the final time"
            found["levels"] = variable(("level", *modes), levels, long_name=name, **notes)
        return found


def keeps_state(run: Run) -> bool:
    """Whether a result holds the whole state, so that it goes on bit for bit. Those of `lrix.scheme` do."""
    return bool(users_code(run.scheme)) and not takes_nodes(run.scheme)


def checksum(values: np.ndarray) -> int:
    return zlib.crc32(np.ascontiguousarray(values, complex).data)


def _warn_of(ds: xr.Dataset, run: Run) -> None:
    scheme, status, message = run.scheme, ds["status"].item(), ds["message"].item()
    if status != "ok":
        advice = "" if status == "failed" or scheme.base else " A smaller tau may help."
        if status == "diverged" and advice and not run.problem.quantities.conserved_norm:
            advice = " Unless the solution itself blows up, a smaller tau may help."
        warn(f"{scheme.name}: status {status} after t = {ds['t_valid'].item():g}: {message}.{advice}")
    elif off := _invariant_off(ds, run):
        advice = remedy(scheme, run.problem.model).replace("a strong", "Perhaps a strong") or "A smaller tau may help"
        warn(f"{scheme.name}: {off}. {advice}.")
    elif message.startswith(OUTGROWN):
        warn(f"{scheme.name}: {message}.")


def _invariant_off(ds: xr.Dataset, run: Run) -> str | None:
    """The size of the solution tells best, where it is conserved."""
    quantities, times = run.problem.quantities, run.problem.saved.times
    for name in [quantities.conserved_norm] if quantities.conserved_norm else quantities.conserved:
        series = ds[name].values
        start = run.attrs.get(f"first_{name}", series[0])
        size = Declared.of(ds).size_of_terms(name, lambda key: np.ravel(ds[key].values)[0])
        change = np.abs(series - start)
        worst, limit = np.argmax(change), MASS_LIMIT * (abs(start) if quantities.conserved_norm else size or np.inf)
        if change[worst] > limit:
            now = f"{series[worst] / start:.3g} times its start" if start else f"{series[worst]:.3g}, from 0"
            return (
                f"the {name} is off by more than {MASS_LIMIT:.0%}, though the equation conserves it: at "
                f"t = {times[worst]:g} it is {now}"
            )
    return None
