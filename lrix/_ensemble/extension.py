"""From a study to an archive's layout, and from there to the layout of an archive that already holds results."""

import math
import tomllib
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import tomli_w

from lrix._archive.contents import Contents, stored_layout
from lrix._archive.files import UnreadableError
from lrix._archive.layout import Layout
from lrix._errors import LrixError
from lrix._solver.clock import SavedTimes, count_steps
from lrix._solver.problem import Problem
from lrix._study.definitions import definition, difference
from lrix._study.study import Study
from lrix._study.values import seed_table

_REFERENCE = "(reference)"  # its key among the definitions, which no scheme's name can be
_DATUM_ROUNDING = 1e-11  # another machine may round the same formula differently; the stored datum is then used
_WAY_OUT = "Choose another archive, or discard this one with overwrite=True (--overwrite)."


def saved_times(layout: Layout) -> SavedTimes:
    t_end, base = layout.settings["t_end"], layout.settings["base"]
    return SavedTimes(t_end, tuple(np.rint(layout.times / t_end * base).astype(int).tolist()), base)


def reference_steps(study: Study, saved: SavedTimes) -> int:
    """The reference's τ shrinks until it reaches every saved time, so it never limits them."""
    assert study.reference
    return saved.base * math.ceil(count_steps(study.t_end, study.reference.tau)[0] / saved.base)


def layout_of(study: Study, saved: SavedTimes | None = None) -> Layout:
    saved = saved or SavedTimes.spread(study.t_end, study.saves, study._steps)
    datum, reference = study._datum, study.reference
    names = [scheme.name for scheme in study.scheme]
    axes = {"scheme": names, "alpha": study.alpha, "mu": study.mu, "tau": study.tau, "seed": study.seed}
    settings: dict[str, Any] = {
        "points": list(study.grid.points),
        "bounds": [list(pair) for pair in study.grid.bounds],
        "t_end": study.t_end,
        "intervals": len(saved.marks) - 1,
        "base": saved.base,
        "power": study.power,
        "norm": study.norm,
        "keep": study.keep,
        "reference": None,
    }
    attrs = Problem(study.grid, saved, study.power).attrs | {"study": study.to_toml()}
    attrs |= {"initial": datum.text} if datum else {"initial": "rough", "norm": study.norm}
    attrs |= {"title": study.title} if study.title else {}
    schemes = dict(zip(names, study.scheme, strict=True))
    if reference:
        schemes[_REFERENCE], steps = reference.scheme, reference_steps(study, saved)
        settings["reference"] = {"scheme": reference.scheme.name, "steps": steps, "points": list(reference.grid.points)}
        attrs["reference_scheme"] = reference.scheme.name
        attrs["reference_tau"] = float(saved.at([1], steps)[0])
        attrs["reference_points"] = np.array(reference.grid.points)
    definitions = {name: definition(scheme, study.tol, study.max_iter) for name, scheme in schemes.items()}
    return Layout(
        axes={dim: np.array(labels) for dim, labels in axes.items() if labels},
        times=saved.times,
        settings=settings,
        definitions={name: entry for name, entry in definitions.items() if entry},
        attrs=attrs,
        datum=datum.values if datum else None,
    )


def reconcile(study: Study, path: Path) -> tuple[Contents, np.ndarray]:
    """What `path` holds, in a layout with room for `study` too, and a mask of the members that the study asks for.

    Raises an error that names each difference if running the study there would change or drop a stored result.
    """
    try:
        stored = stored_layout(path)
        own = layout_of(study) if stored is None else _on_stored_terms(study, stored)
        if stored and (problems := _differences(study, own, stored)):
            raise LrixError(f"{path} holds another study:\n" + "\n".join(f"  - {line}" for line in problems))
        contents = Contents(path, _union(own, stored) if stored else own)
        if stored:
            _require_same_schemes(own, stored, contents)
    except UnreadableError:
        raise
    except LrixError as error:
        raise LrixError(f"{error}\n{_WAY_OUT}") from None
    layout = contents.layout
    wanted = np.zeros(layout.shape("member"), bool)
    wanted[np.ix_(*(layout.positions(dim, labels) for dim, labels in own.axes.items()))] = True
    return contents, wanted


def _on_stored_terms(study: Study, stored: Layout) -> Layout:
    """The study's layout, with the archive's saved times and its spelling of each τ where they fit."""
    saved, keys = saved_times(stored), tomllib.loads(stored.attrs["study"])
    fits = study.t_end == saved.t_end and all(steps % saved.base == 0 for steps in study._steps)
    own = layout_of(study, saved if fits and study.saves in (keys["saves"], len(saved.marks) - 1) else None)
    spelling = {count_steps(saved.t_end, tau)[0]: tau for tau in stored.axes["tau"]}
    taus = [spelling.get(steps, tau) for steps, tau in zip(study._steps, study.tau, strict=True)]
    return replace(own, axes=own.axes | {"tau": np.array(taus)})


def _differences(study: Study, own: Layout, stored: Layout) -> list[str]:
    def shown(layout: Layout) -> dict[str, Any]:
        keys = {key: layout.settings[key] for key in ("t_end", "power", "keep")}
        reference = layout.settings["reference"]
        return keys | {"reference": reference and ", ".join(f"{key} {value}" for key, value in reference.items())}

    new, old = shown(own), shown(stored)
    found = [f"{key} is {new[key] or 'none'}, but was {old[key] or 'none'}" for key in new if new[key] != old[key]]
    if own.grid != stored.grid:
        found.append(f"the grid has {own.grid}, but had {stored.grid}")
    if (own.datum is None) != (stored.datum is None):
        found.append(f"the initial datum is {own.attrs['initial']}, but was {stored.attrs['initial']}")
    elif own.settings["norm"] != stored.settings["norm"]:
        found.append(f"the initial datum's norm is {own.settings['norm']}, but was {stored.settings['norm']}")
    elif own.datum is not None and stored.datum is not None and own.grid == stored.grid:
        gap = np.abs(own.datum - stored.datum).max()
        if gap > _DATUM_ROUNDING * np.abs(stored.datum).max():
            found.append(f"the initial datum differs from the stored one, by up to {gap:.3g}")
    if new["t_end"] == old["t_end"] and not np.array_equal(own.times, stored.times):
        base = stored.settings["base"]
        if missing := [f"{tau:g}" for tau, steps in zip(study.tau, study._steps, strict=True) if steps % base]:
            found.append(
                f"tau = {', '.join(missing)} misses the saved times: a new tau must divide {study.t_end / base:.12g}"
            )
        else:
            found.append(
                f"saves = {study.saves} gives {len(own.times)} saved times, but there were {len(stored.times)}"
            )
    return found


def _require_same_schemes(own: Layout, stored: Layout, contents: Contents) -> None:
    """A scheme may be redefined only while it has no result, as after it has failed for every member."""
    for name in own.definitions.keys() & stored.definitions.keys():
        if change := difference(stored.definitions[name], own.definitions[name]):
            if name == _REFERENCE:
                status = contents.status["reference"]
            else:
                status = contents.status["member"][contents.layout.positions("scheme", np.array([name]))]
            if not np.isin(status, ["pending", "failed"]).all():
                raise LrixError(f"{contents.path} holds results of the scheme {name}, and {change}.")


def _union(own: Layout, stored: Layout) -> Layout:
    axes = {}
    for dim, labels in own.axes.items():
        covered = (own.positions(dim, stored.axes[dim]) >= 0).all()
        new = labels[stored.positions(dim, labels) < 0]
        axes[dim] = labels if covered and len(new) else np.concatenate([stored.axes[dim], new])
    definitions = stored.definitions | own.definitions
    keys = tomllib.loads(own.attrs["study"])
    keys |= {dim: seed_table(labels) if dim == "seed" else labels.tolist() for dim, labels in axes.items()}
    for entry in definitions.values():
        keys |= entry if "tol" in entry else {}
    attrs = stored.attrs | own.attrs | {"study": tomli_w.dumps(keys)}
    return Layout(axes, stored.times, stored.settings, definitions, attrs, stored.datum)
