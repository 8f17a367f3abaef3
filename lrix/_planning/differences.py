"""Why a study cannot be run into an archive: all that would change or drop a stored result, in words."""

from collections.abc import Iterable
from contextlib import suppress
from typing import Any

import numpy as np

from lrix._archive.contents import Contents
from lrix._archive.schema import Schema
from lrix._archive.variables import Kind
from lrix._base.checks import label
from lrix._base.errors import LrixError
from lrix._functions.record import ADVICE, unverified
from lrix._schemes import resolve
from lrix._study.design import Design
from lrix._study.recording.definitions import INITIAL, REFERENCE, difference

_ROUNDING = 1e-11  # another machine may round the same formula differently


def means_the_same(stored: float | None, typed: float | None) -> bool:
    """The first release stored numbers with all their rounding noise."""
    return stored == typed or bool(stored and typed and label(stored) == label(typed) != 0)


def same_reference(own: Schema, stored: Schema) -> bool:
    new, old = own.settings["reference"], stored.settings["reference"]
    if not (new and old):
        return new == old
    if (new["scheme"], new["points"], own.is_auto) != (old["scheme"], old["points"], stored.is_auto):
        return False
    after, before = own.measured.settings, stored.measured.settings
    if after["intervals"] != before["intervals"] and stored.measured is not stored:
        return False  # it cannot go on with the members, which have passed its end
    return own.is_auto or new["steps"] * before["base"] == old["steps"] * after["base"]


def of_settings(design: Design, own: Schema, stored: Contents) -> list[str]:
    new, old = own.settings, stored.schema.settings
    if found := _of_equation(own, stored.schema):
        return found
    found = [f"keep is {new['keep']}, but was {old['keep']}"] if new["keep"] != old["keep"] else []
    grid, before = (schema.grid_of(schema.settings["base_points"]) for schema in (own, stored.schema))
    if grid != before:
        found.append(f"the grid has {grid}, but had {before}")
    found += _of_datum(own, stored.schema, same_grid=grid == before) or _of_axes(own, stored.schema)
    if not found:
        found += _of_arrays(design, own, stored.schema)
    found += _of_times(design, own, stored.schema) + _of_reference(design, own, stored)
    for key, argument in (("observables", "observe"), ("errors", "errors")):
        if (lacking := [name for name in old[key] if name not in new[key]]) and (key != "errors" or new["reference"]):
            found.append(f"{argument} lacks {', '.join(lacking)}, which the archive holds")
    return found


def _of_equation(own: Schema, stored: Schema) -> list[str]:
    new, old = _facts(own), _facts(stored)
    keys = ["the equation"] if new["the equation"] != old["the equation"] else list(new | old)
    return [
        f"{key} is {new.get(key, 'the default')}, but was {old.get(key, 'the default')}"
        for key in keys
        if new.get(key) != old.get(key)
    ]


def _facts(schema: Schema) -> dict[str, Any]:
    equation = schema.settings["equation"]
    return {
        "the equation": f"your own {equation['name']}" if equation["by_user"] else equation["name"],
        "the list of its quantities": sorted(set(schema.settings["series"]) - {"l2"}),
        **{key: equation[key] for key in ("components", "real", "dealias")},
        **equation["keywords"],
    }


def _of_datum(own: Schema, stored: Schema, *, same_grid: bool) -> list[str]:
    kinds = [(schema.datum is None, INITIAL in schema.definitions) for schema in (own, stored)]
    if kinds[0] != kinds[1]:
        return [f"the initial datum is {own.attrs['initial']}, but was {stored.attrs['initial']}"]
    new, old = own.settings["norm"], stored.settings["norm"]
    if "norm" not in {*own.axes, *stored.axes} and not means_the_same(old, new):
        advice = f" (to hold both, give norm = [{old}, {new}])" if new and old else ""
        return [f"the initial datum's norm is {new or 'its own'}, but was {old or 'its own'}{advice}"]
    if own.datum is not None and stored.datum is not None and same_grid:
        if own.datum.shape != stored.datum.shape:
            return [f"the initial datum is made on {own.datum.shape} points, but was on {stored.datum.shape}"]
        if gap := _gap(own.datum, stored.datum):
            return [f"the initial datum differs from the stored one, by up to {gap:.3g}"]
    return []


def _gap(new: np.ndarray, old: np.ndarray) -> float:
    gap = float(np.abs(new - old).max())
    return gap if gap > _ROUNDING * np.abs(old).max() else 0.0


def _of_axes(own: Schema, stored: Schema) -> list[str]:
    found = [
        f"it has the axis {dim}, which the archive lacks"
        for dim in own.axes
        if dim not in stored.axes and dim not in stored.settings["implied"]
    ]
    for dim, labels in stored.axes.items():
        if dim not in own.axes:
            found.append(f"it lacks the archive's axis {dim}")
        elif (labels.dtype.kind == "U") != (own.axes[dim].dtype.kind == "U"):
            found.append(f"{dim} has the label {own.axes[dim][0].item()!r}, but had {labels[0].item()!r}")
    return found


def _of_arrays(design: Design, own: Schema, stored: Schema) -> list[str]:
    ndim = stored.grid.ndim
    for name in own.settings["arrays"] | stored.settings["arrays"]:
        new, old = (schema.attrs.get(name, "none") for schema in (own, stored))
        dims = [set(schema.arrays[name].dims) if name in schema.arrays else None for schema in (own, stored)]
        if dims[0] != dims[1]:
            return [f"the {name} is {new}, but was {old}"]
        for values in (values for key, values in stored.arrays.items() if key.startswith(name)):
            grid = stored.grid_of(values.shape[-ndim:])
            for index in np.ndindex(values.shape[:-ndim]):
                labels = {str(dim): stored.axes[str(dim)][i].item() for dim, i in zip(values.dims, index, strict=False)}
                now = design.physics.model(grid, design.first | labels).values()[name]
                if gap := _gap(now, values.values[index]):
                    return [f"the {name}, {new}, differs from the stored one, {old}, by up to {gap:.3g}"]
    return []


def _of_times(design: Design, own: Schema, stored: Schema) -> list[str]:
    new, old, count = own.settings["t_end"], stored.settings["t_end"], len(stored.times)
    unit, changed = old / stored.settings["base"], f"t_end is {new}, but was {old}"
    if new < old or (new > old and stored.settings["keep"] == "none"):
        return [changed if new < old else f'{changed}, and with keep = "none" there is no field to go on from']
    goes_on = len(own.times) >= count and np.allclose(own.times[:count], stored.times, rtol=1e-12, atol=0)
    if goes_on and np.isclose(new / own.settings["base"], unit, rtol=1e-12, atol=0):
        return []
    if new > old and not _is_whole(new / unit):
        return [f"{changed}, and is no multiple of {unit:.12g}, as the saved times need"]
    if missing := [f"{tau:g}" for tau in design.keys.tau if not _is_whole(unit / tau)]:
        return [f"tau = {', '.join(missing)} misses the saved times: a new tau must divide {unit:.12g}"]
    if new > old:
        return [f"{changed}: with saves = {design.keys.saves}, the saved times do not go on at their spacing"]
    return [f"saves = {design.keys.saves} gives {len(own.times)} saved times, but there were {count}"]


def _is_whole(ratio: float) -> bool:
    return abs(ratio - round(ratio)) <= 1e-11 * ratio


def _of_reference(design: Design, own: Schema, stored: Contents) -> list[str]:
    """A reference may be added, or give way to a better one."""
    new, old = own.settings["reference"], stored.schema.settings["reference"]
    after, before = own.measured.settings["t_end"], stored.schema.measured.settings["t_end"]
    if new and old and after < before * (1 - 1e-12) and own.measured is not own:
        return [f"errors are measured until {after:g}, but were until {before:g}"]
    if not old or same_reference(own, stored.schema):
        return []
    shown = [
        ", ".join(f"{key} {found[key] or 'auto'}" for key in ("scheme", "steps", "points")) if found else "none"
        for found in (new, old)
    ]
    if not new:
        return [f"reference is none, but was {shown[1]}"]
    if new["scheme"] == "exact" or old["scheme"] == "exact" or own.is_auto:
        better = new["scheme"] == "exact" or old["scheme"] != "exact"
    else:
        steps = old["steps"] or np.fmax.reduce(stored.read("reference_steps").ravel(), initial=0)
        better = new["steps"] / after >= steps / before * (1 - 1e-12)
        with suppress(LrixError):  # a user's scheme need not be registered
            orders = [resolve(each["scheme"], design.physics.equation).order for each in (new, old)]
            better &= (orders[0] or np.inf) >= (orders[1] or 0)
    if better and np.greater_equal(new["points"], old["points"]).all():
        return []
    return [
        f"reference is {shown[0]}, but was {shown[1]}: a new one needs at least the old one's order, steps and points"
    ]


def of_definitions(own: Schema, stored: Contents, schemes: Iterable[str] | None = None) -> list[str]:
    """Code may change only while it has no result, as after it has failed for every member.

    `schemes` are those that `own` defines, if not all on its axis. Those without an entry of code are built in.
    """
    schema, found = stored.schema, []
    keys = (own.definitions.keys() & schema.definitions.keys()) - {REFERENCE}
    keys |= set(own.axes["scheme"].tolist() if schemes is None else schemes) & set(schema.axes["scheme"].tolist())
    if own.settings["reference"] and own.attrs["reference_scheme"] == schema.attrs.get("reference_scheme"):
        keys.add(REFERENCE)
    for key in sorted(keys):
        if change := _change(schema.definitions.get(key, {}), own.definitions.get(key, {})):
            done = stored.done("reference" if key == REFERENCE else "member")
            if key in schema.axes["scheme"]:
                done = done.reshape(len(schema.axes["scheme"]), -1)[schema.axes["scheme"] == key]
            elif "reference" in schema.kinds and not key.startswith("(observable "):
                done = np.append(done, stored.done("reference"))
            if done.any():
                found.append(f"it holds results of {_named(key, schema)}, and {change}")
    return found


def unprobed(design: Design, stored: Schema) -> list[tuple[Kind, str, str]]:
    """The study's schemes that only a stored result can vouch for: each one's kind, name, and what to say if not."""
    schemes: dict[str, tuple[Kind, str]] = {scheme.name: ("member", scheme.name) for scheme in design.keys.scheme}
    new, old = design.keys.reference, stored.settings["reference"]
    if new and old and (old["scheme"], old["points"]) == (new.scheme.name, list(new.grid.points)):
        schemes[REFERENCE] = ("reference", new.scheme.name)
    change = f"it has changed: it gives other values ({ADVICE})"
    return [
        (kind, name, f"it holds results of {_named(key, stored)}, and {change}")
        for key, (kind, name) in schemes.items()
        if unverified(stored.definitions.get(key, {}))
    ]


def _change(stored: dict[str, Any], new: dict[str, Any]) -> str | None:
    """A user's scheme may have the name of one that was built in later."""
    was, now = ("your own" if entry.keys() & {"probes", "constants"} else "the built-in one" for entry in (stored, new))
    if was != now:
        return f"that was {was}, but is now {now} (register yours under the name that it had, or give it a new one)"
    return difference(stored, new) if stored and new else None


def _named(key: str, schema: Schema) -> str:
    """What a key among the definitions stands for."""
    if key == REFERENCE:
        return f"the reference's scheme {schema.attrs['reference_scheme']}"
    if key == INITIAL:
        return f"the initial data {schema.attrs['initial']}"
    return f"the {key[1:-1]}" if key.startswith("(") else f"the scheme {key}"
