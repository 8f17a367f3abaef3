"""The Dataset that `solve` returns."""

import zlib

import numpy as np
import xarray as xr

from lrix._base.variables import NAN, coordinate, described, variable
from lrix._grid import spectral
from lrix._solve.run import Run
from lrix._solver.integrate import Outcome, Saved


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
        self._u[self._observed :] = np.nan if self._u.dtype == float else NAN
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
        return xr.Dataset(variables, coords, origin | run.attrs)

    def _levels(self, outcome: Outcome, dims: tuple[str, ...]) -> dict[str, xr.Variable]:
        """What going on needs besides the last field. Each notes the time and the field that it belongs to."""
        run, model, end = self._run, self._run.problem.model, self._run.problem.saved.t_end
        if not (run.scheme.base or run.keeps_state) or (state := outcome.state()) is None:
            return {}
        levels = state.levels[:, 0]
        if outcome.status[0] != "ok":
            levels[:] = NAN
        notes = {"time": end - run.tau, "before": end, "last_crc32": checksum(self._u[-1])}
        found = {}
        if run.scheme.base:
            previous = model.to_nodes(spectral.resize(levels[1], model.grid.points))
            name = "solution one step before the final time"
            found["u_previous"] = variable(dims, previous, long_name=name, **notes)
        if run.keeps_state:
            t_origin = (run.problem.origin or (run.problem.saved.t_start,))[0]
            notes |= {"origin": t_origin, "steps": state.n}
            modes = tuple(dim if dim == "component" else f"k{dim}" for dim in dims)
            name = "Fourier coefficients of the scheme's state at the final time"
            found["levels"] = variable(("level", *modes), levels, long_name=name, **notes)
        return found


def checksum(values: np.ndarray) -> int:
    return zlib.crc32(np.ascontiguousarray(values, complex).data)
