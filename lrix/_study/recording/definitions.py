"""What an archive records of all that a name does not define."""

from collections.abc import Mapping

from lrix._functions.record import ADVICE, Record, change, changed_number, record
from lrix._grid import Grid
from lrix._schemes import Scheme, spelling, users_code
from lrix._study.data.kinds import Made
from lrix._study.design import Design
from lrix._study.recording import probes

REFERENCE, INITIAL = "(reference)", "(initial)"  # keys that no scheme's name can be


def definitions(design: Design, stored: Mapping[str, Record] | None = None) -> dict[str, Record]:
    """An entry for each scheme and each of the user's functions. The probes of `stored` entries are made again."""
    found: dict[str, Record] = {}
    stored, keys = stored or {}, design.keys
    named = {scheme.name: scheme for scheme in keys.scheme}
    if keys.reference:
        named[REFERENCE] = keys.reference.scheme
    for key, scheme in named.items():
        grid = design.grids.reference if key == REFERENCE and design.grids.reference else design.grids.field
        if entry := _of_scheme(design, scheme, grid, stored.get(key)):
            found[key] = entry
    probed = {INITIAL: probes.of_data(design, design.data)} if isinstance(design.data, Made) else {}
    probed |= probes.of_observables(design)
    found |= {key: record(*probe, stored.get(key)) for key, probe in probed.items()}
    terms = probes.of_equation(design)
    return found | {key: record(*probe, stored.get(key)) | {"exactly": True} for key, probe in terms.items()}


def _of_scheme(design: Design, scheme: Scheme, grid: Grid, stored: Record | None) -> Record:
    """It is empty where the name says all."""
    entry: Record = {"tol": design.keys.tol, "max_iter": design.keys.max_iter} if scheme.implicit else {}
    if code := users_code(scheme):
        entry |= record(*probes.of_scheme(design, scheme), stored)
        entry["state"] = scheme.levels * design.values_in(scheme, grid)
    if scheme.base and not scheme.built_in:
        merged_by_hand = code[:1] != users_code(scheme.base)[:1]
        if not merged_by_hand and (scheme.detune or spelling(scheme) != scheme.name):
            entry["spelling"] = {"base": scheme.base.name, "detune": scheme.detune, "name": scheme.name}
    return entry


def difference(stored: Record, new: Record) -> str | None:
    """How a definition has changed, in words."""
    if words := changed_number({key: stored[key] for key in ("tol", "max_iter") if key in stored}, new):
        return words
    if (before := stored.get("spelling")) != (after := new.get("spelling")):
        return f"{changed_number(before or {}, after or {}) or 'it is another scheme now'} ({ADVICE})"
    if stored.get("exactly") and (words := changed_number(stored["constants"], new.get("constants", {}))):
        return words  # a number in an equation counts, even if no probe feels it
    return change(stored, new)
