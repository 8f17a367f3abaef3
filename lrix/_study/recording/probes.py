"""How each of the user's functions in a study is probed. Archives hold the results, so no number here may change."""

import itertools
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import numpy as np

from lrix._equations.definition.equation import users_functions
from lrix._equations.definition.signatures import TERMS
from lrix._equations.evaluation.model import Model
from lrix._equations.evaluation.quantities import Quantities
from lrix._equations.registry import NLS
from lrix._equations.rough import probe_field
from lrix._functions import UserFunction
from lrix._functions.record import MOST_PROBES, Arguments
from lrix._grid import Grid, spectral
from lrix._schemes import Scheme, users_code
from lrix._schemes.definition import takes_nodes
from lrix._schemes.step import Setting, Step
from lrix._schemes.stepping import Stepping
from lrix._study import schemes
from lrix._study.data.kinds import Made
from lrix._study.design import Design
from lrix._study.grids import finest
from lrix._study.measures.observables import Observable, round_off
from lrix._study.reading.parameters import first_of

# Steps, |μ| and the mean |u|: none is round, so that no two formulas agree by chance.
_STEPS = ((0.0731, 1.3, 0.9), (0.00317, 0.7, 2.9), (0.000113, 2.1, 1.7))
_DECADES = 12
_TIME = 0.37
_FAR_SIZES = (0.0013, 31.0, 1700.0)  # at which a term may set in that others do not show
_TOL = 1e-12  # of a probe's iteration, far below the differences that count

Probe = tuple[UserFunction | None, Callable[[Arguments], list[float]], list[Arguments]]  # as `record` takes them


def of_scheme(design: Design, scheme: Scheme) -> Probe:
    return users_code(scheme)[0], partial(_step, design, scheme), _steps(design, scheme)


def of_data(design: Design, data: Made) -> Probe:
    return data.function, lambda given: _summary(data.values(given)), _members(design)


def of_observables(design: Design) -> dict[str, Probe]:
    return {
        f"(observable {each.name})": (each.function, partial(_observe, design, each), _fields(design, each))
        for each in design.observables
        if each.function
    }


def of_equation(design: Design) -> dict[str, Probe]:
    """Of the user's functions that make it up."""
    physics, moments, found = design.physics, _moments(design), dict[str, Probe]()
    for name, function in physics.coefficients.items():
        found[f"(function {name})"] = function, partial(_coefficient, design, name), moments
    for role, function in users_functions(physics.equation).items():
        key = f"({function.title.removeprefix('The ')})"
        if role in TERMS:
            found[key] = function, partial(_term, design, role), moments
        elif role.startswith(("invariant ", "observable ")):
            found[key] = function, partial(_quantity, design, role.partition(" ")[2]), moments
        elif design.exact and role == f"solution {design.exact.named.name}":
            found[key] = function, partial(_solution, design), moments
    return found


def _spread(labels: Mapping[str, Any]) -> list[Arguments]:
    """The first labels of all axes, then each axis' further ones in turn. Two seeds are as good as many."""
    first = first_of(labels)
    further = [
        [first | {name: label} for label in found[1 : 2 if name == "seed" else MOST_PROBES]]
        for name, found in labels.items()
    ]
    return [first, *filter(None, itertools.chain(*itertools.zip_longest(*further)))]


def _members(design: Design, further: tuple[str, ...] = ()) -> list[Arguments]:
    """Labels along the axes on which the datum depends, and any `further` ones."""
    norm = {"norm": [design.keys.norm]} if isinstance(design.keys.norm, float) else {}
    return _spread(norm | {axis.name: axis.labels for axis in design.axes if axis.datum or axis.name in further})


def _summary(u: Any) -> list[float]:
    """A field's size, and its products with fixed fields of random phases: any change to it changes these."""
    u = np.asarray(u, complex).ravel()
    n = np.arange(1, u.size + 1, dtype=np.uint64)
    phases = [(n * n * np.uint64(odd) >> np.uint64(40)) / 2**24 for odd in (0x9E3779B97F4A7C15, 0xBF58476D1CE4E5B9)]
    products = np.array([(u * np.exp(2j * np.pi * phase)).sum() for phase in phases]) / u.size**0.5
    return [float(np.sqrt(spectral.squared(u).mean())), *products.view(float).tolist()]


def _steps(design: Design, scheme: Scheme) -> list[Arguments]:
    physics, rows = design.physics, _spread(schemes.parameters_for(scheme, design.keys.parameters))
    sign = -1 if physics.mu and physics.mu[0] < 0 else 1
    labels: Arguments = {"labels": first_of(physics.parameters)} if physics.parameters else {}
    labels |= {} if takes_nodes(scheme) else {"t": _TIME * design.keys.t_end}
    steps: list[Arguments] = [{"tau": tau, "mu": sign * mu, "size": size, **labels} for tau, mu, size in _STEPS]
    steps += [steps[0] | {"tau": -steps[0]["tau"]}] if scheme.base else []
    return [step | {"parameters": rows[0]} for step in steps] + [steps[0] | {"parameters": row} for row in rows[1:]]


def _model(design: Design, labels: Mapping[str, Any], least: float = 1.0, grid: Grid | None = None) -> Model:
    """On the grid of its products. The invariants that its terms take have made-up values."""
    model = design.physics.model(grid or design.grids.base, design.first | dict(labels)).for_products(least)
    return model.given(**dict.fromkeys(model.datum_invariants, _TIME))


def _trial(design: Design, model: Model, size: float) -> np.ndarray:
    grid = design.grids.base
    return model.admitted(spectral.to_modes(probe_field(model.equation, grid, size), grid))


def _step(design: Design, scheme: Scheme, given: Arguments) -> list[float]:
    """Through the scheme's start, and until its own formula has filled every level."""
    model = _model(design, {"mu": given["mu"], **given.get("labels", {})}, scheme.dealias)
    if design.physics.potential:
        model = model.given(potential=probe_field(NLS, model.grid, 1.9, seed=1).real)
    scheme = scheme.base if scheme.base and takes_nodes(scheme) else scheme
    stepping = Stepping(scheme, model, given["tau"], given.get("t", 0.0), _TOL, 300, given["parameters"])
    state: Any = [_trial(design, model, given["size"])]
    for n in range(2 * scheme.levels - 1):
        state = stepping.formula(n)(*state)
    return _summary(spectral.to_nodes(state[0], model.grid))


def _moments(design: Design) -> list[Arguments]:
    """Fields of many sizes at times over the whole run, the first datum on the finest grid, and further labels."""
    rows = _spread({axis.name: axis.labels for axis in design.axes if axis.equation or (axis.datum and design.exact)})
    shares = np.arange(1, 13) * 0.618034 % 1
    moments = [{"size": _STEPS[i % 3][2], "t": x * design.keys.t_end} for i, x in enumerate(shares.tolist())]
    moments += [moments[0] | {"size": size} for size in _FAR_SIZES]
    moments += [moments[0] | {"datum": _members(design)[0], "points": list(finest(design.grids.used).points)}]
    return [moment | {"labels": rows[0]} for moment in moments] + [moments[0] | {"labels": row} for row in rows[1:]]


def _coefficient(design: Design, name: str, given: Arguments) -> list[float]:
    return _summary(_flattened(_model(design, given["labels"], grid=_grid(design, given)).values(given["t"])[name]))


def _grid(design: Design, given: Arguments) -> Grid:
    return Grid(given["points"], design.grids.base.bounds) if "points" in given else design.grids.base


def _term(design: Design, role: str, given: Arguments) -> list[float]:
    model = _model(design, given["labels"], grid=(grid := _grid(design, given)))
    if role == "linear":
        return _summary(_flattened(model.symbol))
    step = Step(Setting(model), _STEPS[1][0], given["t"])
    term = getattr(step, "nonlinear_flow" if role == "flow" else role)
    own = model.admitted(design.data.of(given["datum"], grid)) if "datum" in given else None
    with model.frame():
        return _summary(term(_trial(design, model, given["size"]) if own is None else own))


def _flattened(values: Any) -> np.ndarray:
    """So that a change at the lowest wavenumbers shows beside the highest."""
    return np.arcsinh(np.real(values)) + 1j * np.arcsinh(np.imag(values))


def _quantity(design: Design, name: str, given: Arguments) -> list[float]:
    grid = design.grids.base
    u, model = probe_field(design.physics.equation, grid, given["size"]), design.physics.model(grid, given["labels"])
    value = Quantities(model).of_field(spectral.to_modes(u, grid), given["t"])[name]
    return [abs(value) + 1e9 * round_off(u, grid), value]


def _solution(design: Design, given: Arguments) -> list[float]:
    assert design.exact
    return _summary(design.exact.solution(design.grids.base, given["labels"])(given["t"]))


def _fields(design: Design, observable: Observable) -> list[Arguments]:
    """Rough fields, one of them with values over many decades, and then the study's own data."""
    members = _members(design, observable.names)
    rough = [{"size": size} for _, _, size in _STEPS] + [{"size": _STEPS[1][2], "decades": _DECADES}]
    fields = [field | {"labels": members[0]} for field in rough] + [{"labels": labels} for labels in members]
    return [field | {"t": _STEPS[0][0] * (1 + i) ** 2} for i, field in enumerate(fields)]


def _observe(design: Design, observable: Observable, given: Arguments) -> list[float]:
    grid = design.grids.base
    if "size" in given:
        fading = np.logspace(0, -given.get("decades", 0), grid.size).reshape(grid.points)
        u = probe_field(design.physics.equation, grid, given["size"]) * fading
    else:
        u = spectral.to_nodes(design.data.of(given["labels"], grid), grid)
    if "labels" not in given:  # from lrix 0.2, which passed none. Its results hold only if no label changes them
        return list({observable.of_field(u, grid, 0.0, labels) for labels in _members(design, observable.names)})
    value = observable.of_field(u, grid, given["t"], given["labels"])
    return [abs(value) + 1e9 * round_off(u, grid), value]  # a value that is all round-off may differ by that
