"""The state with which a run goes on from an earlier result."""

import json
from dataclasses import replace

import numpy as np

from lrix._base.errors import LrixError, warn
from lrix._equations.trials.probe import is_same_probe
from lrix._formats.pairs import joined
from lrix._grid import spectral
from lrix._schemes.definition import has_earlier_levels
from lrix._solve.earlier import Earlier
from lrix._solve.result import checksum
from lrix._solve.run import Run
from lrix._solver.state import State
from lrix._solver.stepper import Stepper

_SAME = ("equation_name", "scheme", "scheme_table", "parameters", "mu", "tau", "power", "dispersion", "dealias")


def going_on(run: Run, before: Earlier, last: np.ndarray) -> Run:
    """`last` holds the values of the field that the earlier run ended with."""
    run = _with_the_start_of_the_chain(run, before)
    if not (run.scheme.base or run.keeps_state):
        return run
    stored = "levels" if run.keeps_state and "levels" in before.ds else "u_previous"
    if reason := _changed(run, before) or _stale(before, stored, last):
        return _anew(run, reason)
    variable, grid = joined(before.ds[stored]), run.problem.grid
    if stored == "levels":
        levels, origin = variable.values[:, None], (float(variable.origin), int(variable.steps))
    else:
        previous = spectral.to_modes(variable.transpose(..., *grid.dims).values, grid)
        levels, origin = np.stack([run.members.data, previous[None]]), (run.problem.saved.t_start, 0)
    if (variable.attrs["time"] < variable.attrs["before"]) != (run.tau > 0):
        return _turned_round(run, levels)
    members = replace(run.members, data=spectral.resize(levels[0], grid.points))
    return replace(run, problem=replace(run.problem, origin=origin), members=members, state=State(origin[1], levels))


def _anew(run: Run, reason: str) -> Run:
    if run.scheme.levels > 1:
        how = f", with one step of {run.scheme.base.name}" if run.scheme.base else ""
        warn(f"{run.scheme.name} starts anew from the last field{how}, since {reason}.")
    if not run.scheme.random:
        return run
    start = run.problem.saved.t_start
    n = round(abs(start / run.tau))  # so that it does not draw the same numbers again
    problem = replace(run.problem, origin=(start - n * run.tau, n))
    return replace(run, problem=problem, state=State(n, run.members.data[None]))


def _turned_round(run: Run, levels: np.ndarray) -> Run:
    """A two-step scheme looks one step on, which is then the step before."""
    if len(levels) != 2 or not has_earlier_levels(run.scheme):
        return _anew(run, "time now runs the other way")
    stepper = Stepper(run.scheme, run.problem, -run.tau, run.members, run.scheme_parameters)
    stepper.restore(State(0, levels))
    stepper.advance(1)
    return replace(run, state=State(0, np.stack([run.members.data, stepper.solution()])))


def _changed(run: Run, before: Earlier) -> str | None:
    old, new = before.attrs, run.attrs
    if changed := [key for key in _SAME if old.get(key) != new.get(key)]:
        return f"{changed[0].removesuffix('_table').removesuffix('_name')} has changed"
    if not is_same_probe(old.get("equation_probe"), new.get("equation_probe")):
        return "the equation has changed"
    model, parameters = run.problem.model, json.loads(new.get("equation_parameters", "{}"))
    if changed := [name for name, value in parameters.items() if before.equation_parameters.get(name) != value]:
        return f"{changed[0]} has changed"
    potential = model.values(old.get("t_start", 0.0))["potential"] if "potential" in model.arguments else None
    if ("potential" in before.ds) != (potential is not None) or (
        potential is not None and not np.array_equal(before.potential, potential)
    ):
        return "the potential has changed"
    return None


def _stale(before: Earlier, stored: str, last: np.ndarray) -> str | None:
    if stored not in before.ds or before.ds[stored].attrs.get("before") != before.time:
        return "the earlier result does not hold the step before its last time"
    return "the last field has been changed" if checksum(last) != before.ds[stored].attrs["last_crc32"] else None


def _with_the_start_of_the_chain(run: Run, before: Earlier) -> Run:
    """Divergence and drift are judged from where the first run of a chain began, unless the field has been changed."""
    quantities, inherited = run.problem.quantities, {}
    if not (quantities.conserved_norm or before.is_joined):
        return run
    now = quantities.of_field(run.members.data[0], before.time)
    same = {name: np.isclose(now[name], before.ds[name][-1], 1e-9, 1e-13) for name in now if name in before.ds}
    if before.is_joined and not all(same.values()):
        raise LrixError(
            "These results are joined from several runs, and carry the settings of the first, which do not fit the "
            "last field. Go on from the last run itself, or give its last field as a datum, as in ds.u[-1]."
        )
    members, norm = run.members, quantities.conserved_norm
    if norm and same.get(norm) and norm in before.attrs["invariants"].split(","):
        first = inherited[f"first_{norm}"] = float(before.attrs.get(f"first_{norm}", before.ds[norm][0]))
        squares = first / quantities.squared_norms[norm] / run.problem.grid.volume
        members = replace(members, first_squares=np.array([squares]))
    return replace(run, members=members, inherited=inherited)
