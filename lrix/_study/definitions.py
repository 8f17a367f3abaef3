"""What an archive records of users' code, so that one name never comes to mean two computations.

A scheme, family or observable is known by what it does: its results for fixed arguments, the probes. Its source and
the numbers that it reads are kept too, to say what has changed, and to decide where no probe has a result.
"""

import contextlib
import io
import itertools
import threading
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from lrix._grid import Grid, spectral
from lrix._schemes import registry
from lrix._schemes.registry import Scheme, spelling, user_function
from lrix._schemes.step import Step
from lrix._study import source
from lrix._study.data import Made
from lrix._study.measures import Observable
from lrix._study.schemes import own_parameters
from lrix.initial._rough import rough_modes

if TYPE_CHECKING:
    from lrix._study.study import Study

Entry = dict[str, Any]
Arguments = dict[str, Any]
REFERENCE, INITIAL = "(reference)", "(initial)"  # keys that no scheme's name can be
_ROUND_OFF = 1e-9  # relative: other machines differ by about 1e-15, times the phases τ|k|² in a step
_MOST_PROBES = 24
# Steps, |μ| and the mean |u|: none is round, so that no two formulas agree by chance.
_STEPS = ((0.0731, 1.3, 0.9), (0.00317, 0.7, 2.9), (0.000113, 2.1, 1.7))
_QUIET = threading.Lock()


def definitions(study: "Study", stored: Mapping[str, Entry] | None = None) -> dict[str, Entry]:
    """An entry of JSON data for all that a name does not define. The probes of `stored` entries are made again."""
    found: dict[str, Entry] = {}
    stored, known = stored or {}, registry.BUILT_IN
    schemes = {scheme.name: scheme for scheme in study.scheme}
    if study.reference:
        schemes[REFERENCE] = study.reference.scheme
    for key, scheme in schemes.items():
        if scheme.implicit:
            found[key] = {"tol": study.tol, "max_iter": study.max_iter}
        elif function := user_function(scheme):
            found[key] = _entry(function, partial(_step, study, scheme), _steps(study, scheme), stored.get(key))
        if scheme.base and known.get(scheme.name) is not scheme and (scheme.detune or spelling(scheme) != scheme.name):
            found.setdefault(key, {})["spelling"] = {
                "base": scheme.base.name,
                "detune": scheme.detune,
                "name": scheme.name,
            }
    if isinstance(data := study._data, Made):
        norm = {"norm": [study.norm]} if isinstance(study.norm, float) else {}
        rows = _spread(norm | {axis.name: axis.labels for axis in study._axes if axis.datum})
        found[INITIAL] = _entry(data.function, partial(_datum, data), rows, stored.get(INITIAL))
    for observable in study._measures:
        if observable.function:
            key, sizes = f"(observable {observable.name})", [{"size": size} for _, _, size in _STEPS]
            found[key] = _entry(observable.function, partial(_observe, observable, study.grid), sizes, stored.get(key))
    return found


def unverified(stored: Entry) -> bool:
    """Whether no probe vouches for a user's code, so that only a stored result can show it to be unchanged."""
    return "constants" in stored and not any(probe["gives"] for probe in stored.get("probes", ()))


def difference(stored: Entry, new: Entry) -> str | None:
    """How a definition has changed, in words."""
    if "tol" in stored or "tol" in new:
        return source.changed_number(stored, new)
    if (before := stored.get("spelling")) != (after := new.get("spelling")):
        words = source.changed_number(before or {}, after or {})
        return f"{words or 'it is another scheme now'} ({source.ADVICE})"
    if unverified(stored):
        return source.change(stored, new)
    for probe in stored.get("probes", ()):
        again = next((other["gives"] for other in new.get("probes", ()) if other["with"] == probe["with"]), None)
        if probe["gives"] and not (again and _agree(probe["gives"], again)):
            return source.change(stored, new) or f"it has changed: it gives other values than before ({source.ADVICE})"
    return None


def _agree(before: list[float], after: list[float]) -> bool:
    """The first number is the size against which all are compared."""
    return len(before) == len(after) and np.allclose(before, after, rtol=0, atol=_ROUND_OFF * abs(before[0]) + 1e-13)


def _entry(
    function: Any, probe: Callable[[Arguments], list[float]], own: Iterable[Arguments], stored: Entry | None
) -> Entry:
    wanted = [known["with"] for known in (stored or {}).get("probes", ())]
    wanted += [given for given in own if given not in wanted][: _MOST_PROBES if len(wanted) < 4 * _MOST_PROBES else 0]
    probes = []
    with _QUIET, contextlib.redirect_stdout(io.StringIO()), np.errstate(all="ignore"):
        for given in wanted:
            try:
                gives = probe(given)
            except Exception:  # the members that meet it will say so
                gives = []
            probes.append({"with": given, "gives": gives if np.isfinite(gives).all() else []})
    return (source.record(function) if function else {}) | {"probes": probes}


def _spread(labels: Mapping[str, Any]) -> list[Arguments]:
    """The first labels of all axes, then each axis' further ones in turn. Two seeds are as good as many."""
    first = {name: found[0] for name, found in labels.items()}
    further = [
        [first | {name: label} for label in found[1 : 2 if name == "seed" else _MOST_PROBES]]
        for name, found in labels.items()
    ]
    return [first, *filter(None, itertools.chain(*itertools.zip_longest(*further)))]


def _field(grid: Grid, size: float, seed: int = 0) -> np.ndarray:
    """A rough field that is the same on every machine, with |u| about `size`."""
    return spectral.to_nodes(rough_modes(grid, np.ones(1), np.array([seed]), size * grid.volume**0.5)[0], grid)


def _summary(u: Any, grid: Grid) -> list[float]:
    """A field's size, and its products with fixed fields of random phases: any change to it changes these."""
    u = np.asarray(u, complex).reshape(grid.points).ravel()
    n = np.arange(1, u.size + 1, dtype=np.uint64)
    phases = [(n * n * np.uint64(odd) >> np.uint64(40)) / 2**24 for odd in (0x9E3779B97F4A7C15, 0xBF58476D1CE4E5B9)]
    products = np.array([(u * np.exp(2j * np.pi * phase)).sum() for phase in phases]) / u.size**0.5
    return [float(np.sqrt(spectral.squared(u).mean())), *products.view(float).tolist()]


def _steps(study: "Study", scheme: Scheme) -> list[Arguments]:
    sign, rows = -1 if study.mu[0] < 0 else 1, _spread(own_parameters(scheme, study.parameters))
    steps = [{"tau": tau, "mu": sign * mu, "size": size} for tau, mu, size in _STEPS]
    steps += [steps[0] | {"tau": -steps[0]["tau"]}] if scheme.base else []
    return [step | {"parameters": rows[0]} for step in steps] + [steps[0] | {"parameters": row} for row in rows[1:]]


def _step(study: "Study", scheme: Scheme, given: Arguments) -> list[float]:
    """One step of the user's function, called as in a run."""
    grid, formula = study.grid, (scheme.base or scheme)._formula
    assert formula
    potential = None if study.potential is None else _field(grid, 1.9, seed=1).real
    step = Step(grid, given["tau"], given["mu"], study.power, potential, parameters=given["parameters"])
    c = formula(spectral.to_modes(_field(grid, given["size"]), grid), step)
    return _summary(spectral.to_nodes(c, grid), grid)


def _datum(data: Made, given: Arguments) -> list[float]:
    return _summary(data.values(given), data.grid)


def _observe(observable: Observable, grid: Grid, given: Arguments) -> list[float]:
    return [observable.of_field(_field(grid, given["size"]), grid)]
