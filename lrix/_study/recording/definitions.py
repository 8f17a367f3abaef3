"""What an archive records of all that a name does not define, and with which arguments users' code is probed."""

import itertools
from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np

from lrix._functions.record import ADVICE, MOST_PROBES, Arguments, Record, change, changed_number, record
from lrix._grid import Grid, spectral
from lrix._schemes.registry import BUILT_IN, Scheme, spelling
from lrix._study import schemes
from lrix._study.data.kinds import Made
from lrix._study.design import Design
from lrix._study.measures.observables import Observable, round_off, trial_field

REFERENCE, INITIAL = "(reference)", "(initial)"  # keys that no scheme's name can be
# Steps, |μ| and the mean |u|: none is round, so that no two formulas agree by chance.
_STEPS = ((0.0731, 1.3, 0.9), (0.00317, 0.7, 2.9), (0.000113, 2.1, 1.7))
_DECADES = 12


def definitions(design: Design, stored: Mapping[str, Record] | None = None) -> dict[str, Record]:
    """An entry for each scheme, family and observable that needs one. The probes of `stored` entries are made again."""
    found: dict[str, Record] = {}
    stored, keys = stored or {}, design.keys
    named = {scheme.name: scheme for scheme in keys.scheme}
    if keys.reference:
        named[REFERENCE] = keys.reference.scheme
    for key, scheme in named.items():
        if scheme.implicit:
            found[key] = {"tol": keys.tol, "max_iter": keys.max_iter}
        elif function := schemes.function_of(scheme):
            found[key] = record(function, partial(_step, design, scheme), _steps(design, scheme), stored.get(key))
        is_own = BUILT_IN.get(scheme.name) is not scheme
        if scheme.base and is_own and (scheme.detune or spelling(scheme) != scheme.name):
            spelled = {"base": scheme.base.name, "detune": scheme.detune, "name": scheme.name}
            found.setdefault(key, {})["spelling"] = spelled
    if isinstance(data := design.data, Made):
        found[INITIAL] = record(data.function, partial(_datum, data), _members(design), stored.get(INITIAL))
    for each in design.observables:
        if each.function:
            key = f"(observable {each.name})"
            found[key] = record(each.function, partial(_observe, design, each), _fields(design, each), stored.get(key))
    return found


def difference(stored: Record, new: Record) -> str | None:
    """How a definition has changed, in words."""
    if "tol" in stored or "tol" in new:
        return changed_number(stored, new)
    if (before := stored.get("spelling")) != (after := new.get("spelling")):
        return f"{changed_number(before or {}, after or {}) or 'it is another scheme now'} ({ADVICE})"
    return change(stored, new)


def _spread(labels: Mapping[str, Any]) -> list[Arguments]:
    """The first labels of all axes, then each axis' further ones in turn. Two seeds are as good as many."""
    first = {name: found[0] for name, found in labels.items()}
    further = [
        [first | {name: label} for label in found[1 : 2 if name == "seed" else MOST_PROBES]]
        for name, found in labels.items()
    ]
    return [first, *filter(None, itertools.chain(*itertools.zip_longest(*further)))]


def _members(design: Design, further: tuple[str, ...] = ()) -> list[Arguments]:
    """Labels along the axes on which the datum depends, and any `further` ones."""
    norm = {"norm": [design.keys.norm]} if isinstance(design.keys.norm, float) else {}
    return _spread(norm | {axis.name: axis.labels for axis in design.axes if axis.datum or axis.name in further})


def _summary(u: Any, grid: Grid) -> list[float]:
    """A field's size, and its products with fixed fields of random phases: any change to it changes these."""
    u = np.asarray(u, complex).reshape(grid.points).ravel()
    n = np.arange(1, u.size + 1, dtype=np.uint64)
    phases = [(n * n * np.uint64(odd) >> np.uint64(40)) / 2**24 for odd in (0x9E3779B97F4A7C15, 0xBF58476D1CE4E5B9)]
    products = np.array([(u * np.exp(2j * np.pi * phase)).sum() for phase in phases]) / u.size**0.5
    return [float(np.sqrt(spectral.squared(u).mean())), *products.view(float).tolist()]


def _steps(design: Design, scheme: Scheme) -> list[Arguments]:
    sign, rows = -1 if design.physics.mu[0] < 0 else 1, _spread(schemes.own_parameters(scheme, design.keys.parameters))
    steps = [{"tau": tau, "mu": sign * mu, "size": size} for tau, mu, size in _STEPS]
    steps += [steps[0] | {"tau": -steps[0]["tau"]}] if scheme.base else []
    return [step | {"parameters": rows[0]} for step in steps] + [steps[0] | {"parameters": row} for row in rows[1:]]


def _step(design: Design, scheme: Scheme, given: Arguments) -> list[float]:
    grid = design.grids.base
    potential = trial_field(grid, 1.9, seed=1).real if design.potential else None
    c = spectral.to_modes(trial_field(grid, given["size"]), grid)
    c = schemes.one_step(scheme, c, grid, design.physics.power, potential, given)
    return _summary(spectral.to_nodes(c, grid), grid)


def _datum(data: Made, given: Arguments) -> list[float]:
    return _summary(data.values(given), data.grid)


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
        u = trial_field(grid, given["size"]) * fading
    else:
        columns = {name: np.array([label]) for name, label in ({"mu": 0.0} | given["labels"]).items()}
        u = spectral.to_nodes(design.data.modes(columns, grid)[0], grid)
    if "labels" not in given:  # from lrix 0.2, which passed none. Its results hold only if no label changes them
        return list({observable.of_field(u, grid, 0.0, labels) for labels in _members(design, observable.names)})
    value = observable.of_field(u, grid, given["t"], given["labels"])
    return [abs(value) + 1e9 * round_off(u, grid), value]  # a value that is all round-off may differ by that
