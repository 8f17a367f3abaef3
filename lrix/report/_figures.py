"""The plots that apply to a Dataset, and how much of it each shows."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import xarray as xr

from lrix import plot
from lrix._equations.declared import Declared
from lrix.analysis._components import components
from lrix.analysis._members import SPACE, count, without_fields
from lrix.analysis._metrics import at_error_time, norm_label, quantities, quantity_label
from lrix.plot._fields import field_label
from lrix.plot._style import CROWD, relatives
from lrix.report._format import listing, symbol
from lrix.report._pictures import Picture, draw
from lrix.report._tables import Findings

_MOST_PANELS = 9
_MOST_FIELDS = 3
_MOST_COMPONENTS = 6


def of_convergence(findings: Findings, ds: xr.Dataset) -> Iterator[Picture]:
    if findings.orders.empty:
        return
    for norm in findings.norms:
        caption = (
            f"{norm_label(norm)} error{at_error_time(findings.members) or ' at the last saved time'}{_band(findings)}."
        )
        yield from _in_groups(plot.convergence, findings.ds, caption, norm)
        if norm == findings.norms[0] and findings.ds.sizes.get("alpha", 0) > 1:
            caption = f"Fitted order in {norm_label(norm)} against α, with 95% intervals."
            yield from _in_groups(plot.order, findings.ds, caption, norm, shown="alpha")
    norm, names = findings.norms[0], components(ds)
    for name in names[:_MOST_COMPONENTS] if len(names) > 1 and f"component_error_{norm}" in ds else []:
        caption = f"{norm_label(norm)} error of the component {name} alone."
        yield from _in_groups(plot.convergence, without_fields(ds, name), caption, norm)


def of_resolution(findings: Findings) -> Iterator[Picture]:
    ds = findings.ds.sel(tau=findings.members.tau[-1]) if "tau" in findings.ds.dims else findings.ds
    for norm in findings.norms if not findings.spatial_orders.empty else []:
        caption = f"{norm_label(norm)} error against the resolution, at the smallest step{_band(findings)}."
        yield from _in_groups(plot.convergence, ds, caption, norm, shown="resolution", over="resolution")


def of_drift(findings: Findings) -> Iterator[Picture]:
    ds, names = _at_drift_step(findings), [name for name in findings.invariants if not findings.is_kept(name)]
    for name in names if len(findings.members.time) > 2 else []:
        yield from _in_groups(plot.drift, ds, f"Largest drift of the {name} so far{_spread(findings)}.", name)
    for name in names if findings.members.shape[-1] > 1 else []:
        few, remark = _thinned(ds, "tau")
        caption = f"Largest drift of the {name}: a dot for each seed, and a bar at the median.{remark}"
        yield draw(plot.drift_distribution, few, caption, name)


def of_observables(findings: Findings) -> Iterator[Picture]:
    """The drift of those that the equation is known to conserve, and the values of the others."""
    ds, spread, members = _at_drift_step(findings), _spread(findings), findings.members
    for name in (name for name in quantities(members) if name not in findings.invariants):
        if findings.declared.conserves(name):
            yield from _in_groups(plot.drift, ds, f"Largest drift of the {name} so far{spread}.", name)
        else:
            subject = quantity_label(members, name) if name in findings.courses else f"observable {name}"
            yield from _in_groups(plot.observable, ds, f"The {subject} over time{spread}.", name)


def of_cost(findings: Findings) -> Iterator[Picture]:
    for norm in findings.timed_norms[:1]:
        caption = f"{norm_label(norm)} error against CPU time. Lower left is better."
        if len(findings.members.schemes) > CROWD:  # who wins shows only with all of them together
            few, remark = _thinned(findings.ds, "tau")
            yield draw(plot.work_precision, few, caption + remark, norm)
        yield from _in_groups(plot.work_precision, findings.ds, caption, norm)


def of_fields(ds: xr.Dataset) -> Iterator[Picture]:
    if "x" not in ds.dims:
        return
    if "potential" in ds.data_vars:
        few, remark = _thinned(ds[["potential"]], *SPACE)
        yield draw(plot.potential, few, f"The potential V.{remark}")
    if not ({"u", "u_final"} & set(ds.data_vars)) or "complex" in ds.dims:
        return
    if len(names := components(ds)) > _MOST_COMPONENTS:
        ds = ds.isel(component=slice(_MOST_COMPONENTS))
    shown = listing(field_label(Declared.of(ds), name) for name in names[:_MOST_COMPONENTS] or ["u"])
    most = max(min(_MOST_FIELDS, _MOST_PANELS // max(len(names), 1)), 1)
    few = ds.isel(scheme=slice(most), missing_dims="ignore")
    remark = f" This shows the first {count(most, 'scheme')}." * (ds.sizes.get("scheme", 1) > most)
    remark += f" It shows {_MOST_COMPONENTS} of the {len(names)} components." * (len(names) > _MOST_COMPONENTS)
    if "u" in ds and ds["u"].sizes.get("time", 0) > 2 and not set(SPACE[1:]) & set(ds.dims):
        yield draw(plot.density, few, f"{shown} of one member over x and time.{remark}")
    else:
        yield draw(plot.snapshot, few, f"{shown} of one member at the last saved time.{remark}")
    yield draw(plot.spectrum, ds, "Fourier coefficients of that member at the last saved time.")


def _at_drift_step(findings: Findings) -> xr.Dataset:
    return findings.ds.sel(tau=findings.drift_step) if "tau" in findings.ds.dims else findings.ds


def _spread(findings: Findings) -> str:
    return ": median over seeds, in a band from the least to the most" * (findings.members.shape[-1] > 1)


def _band(findings: Findings) -> str:
    return ": geometric mean over seeds, with its 95% band" * (findings.members.shape[-1] > 1)


def _in_groups(
    function: Callable[..., Any], ds: xr.Dataset, caption: str, argument: str, shown: str = "tau", **options: Any
) -> Iterator[Picture]:
    """One picture, or one for each group of related schemes where they would crowd it."""
    ds, remark = _thinned(ds, "tau", shown)
    if (number := ds.sizes.get("scheme", 1)) <= CROWD:
        yield draw(function, ds, caption + remark, argument, **options)
        return
    parts: list[list[str]] = [[] for _ in range(math.ceil(number / (CROWD - 2)))]
    for family in relatives(ds["scheme"].values.tolist()):
        parts[sum(map(len, parts)) * len(parts) // number] += family
    for index, names in enumerate(parts, 1):
        text = f"{caption}{remark} Schemes, group {index} of {len(parts)}."
        yield replace(draw(function, ds.sel(scheme=names), text, argument, **options), sequel=index > 1)


def _thinned(ds: xr.Dataset, *shown: str) -> tuple[xr.Dataset, str]:
    """Evenly spaced values of the dimensions that make panels, few enough for a page, and a remark on the rest."""
    sizes = {str(dim): size for dim, size in ds.sizes.items() if dim not in ("scheme", "seed", "time", *shown)}
    while math.prod(sizes.values()) > _MOST_PANELS:
        sizes[max(sizes, key=lambda dim: sizes[dim] - (dim == "alpha") / 2)] -= 1
    cut = {dim: size for dim, size in sizes.items() if size < ds.sizes[dim]}
    picks = {dim: np.linspace(ds.sizes[dim] - 1, 0, size)[::-1].round().astype(int) for dim, size in cut.items()}
    kept = listing(f"{symbol(dim)} at {size} of its {ds.sizes[dim]} values" for dim, size in cut.items())
    return ds.isel(picks), f" This shows {kept}." * bool(cut)
