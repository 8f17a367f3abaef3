"""Whether a user's scheme is still the one behind results that were stored without probes, as the first release did."""

from dataclasses import replace

import numpy as np

from lrix._archive.contents import Contents
from lrix._archive.layout import STATUS_OF, Kind, Layout
from lrix._ensemble.compute import Job, run_job, setup_of
from lrix._ensemble.differences import named
from lrix._ensemble.layouts import saved_times
from lrix._functions.record import ADVICE, unverified
from lrix._schemes.registry import Scheme
from lrix._solver.clock import SavedTimes, count_steps
from lrix._study.recording.definitions import REFERENCE
from lrix._study.references.reference import Reference
from lrix._study.study import Study

_ROUND_OFF = 1e-8  # relative, after one saved interval


def changed_schemes(study: Study, stored: Contents) -> list[str]:
    layout = stored.layout
    schemes = {scheme.name: scheme for scheme in study.scheme}
    if study.reference and _is_stored(study.reference, layout):
        schemes[REFERENCE] = study.reference.scheme
    return [
        f"it holds results of {named(key, layout)}, and it has changed: it gives other values ({ADVICE})"
        for key, scheme in schemes.items()
        if key in layout.definitions and unverified(layout.definitions[key])
        if not _gives_the_stored(study, stored, scheme, "reference" if key == REFERENCE else "member")
    ]


def _is_stored(reference: Reference, layout: Layout) -> bool:
    stored = layout.terms["reference"]
    return bool(stored) and (stored["scheme"], stored["points"]) == (reference.scheme.name, list(reference.grid.points))


def _gives_the_stored(study: Study, stored: Contents, scheme: Scheme, kind: Kind) -> bool:
    """Compute the cheapest sound result again, in this process, as far as is needed to compare it."""
    layout, saved = stored.layout, saved_times(stored.layout)
    flat = np.flatnonzero(stored.status[kind] == "ok")
    labels = layout.labels(kind, flat)
    cost = np.zeros(len(flat))
    if kind == "member":
        cost = np.where(labels["scheme"] == scheme.name, -labels["tau"], np.inf)
    if not np.isfinite(cost).any():
        return True
    # A change in the nonlinear term does not show at μ = 0.
    flat = flat[np.lexsort([cost, labels["mu"] == 0, np.isinf(cost)])[:1]]
    labels, old = layout.terms["implied"] | layout.labels(kind, flat), stored.rows(kind, flat)
    if kind == "member":
        steps = count_steps(saved.t_end, labels["tau"].item())[0]
    else:
        steps = layout.terms["reference"]["steps"] or int(old["reference_steps"][0])
    if kind == "member" and "u_final" not in old:
        steps = int(saved.stops(steps)[1])
        saved = SavedTimes(float(layout.times[1]), (0, 1), 1)
    columns = {axis.name: np.atleast_1d(labels[axis.name]) for axis in study._axes if axis.name in labels}
    job = Job(scheme, steps, saved.t_end / steps, {dim: columns[dim] for dim in columns.keys() - {"scheme", "tau"}})
    setup, times = setup_of(study, saved), len(saved.marks)
    if kind == "member" and setup.reference_grid and "reference" in layout.kinds:
        reference = stored.read_flat("reference_modes", layout.references_of(flat))[:, :times]
        job = replace(job, reference=reference if reference.shape[2:] == setup.reference_grid.points else None)
    new = run_job(kind, setup, job, lambda _: None).rows
    if new["status"][0] != old[STATUS_OF[kind]][0]:
        return False
    size = np.sqrt(np.nanmax(old["mass"] + old["kinetic_energy"])) if kind == "member" else 1.0
    for name, before in old.items():
        after, variable = new.get(name.removeprefix("reference_")), layout.variables[name]
        before = before[:, :times] if "time" in variable.tail else before
        if variable.tail and after is not None and after.shape == before.shape:
            known = np.isfinite(before) & np.isfinite(after)
            scale = max(np.abs(before[known]).max(initial=0), size * ("error" in name))
            if not np.allclose(before[known], after[known], rtol=0, atol=_ROUND_OFF * scale):
                return False
    return True
