"""The plots that apply to a Dataset, as SVG."""

import base64
import io
import math
import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from lrix import plot
from lrix.analysis._members import SPACE, describe
from lrix.analysis._metrics import NORMS
from lrix.report._tables import Findings

_MOST_PANELS = 8
_MOST_FIELDS = 4


@dataclass(frozen=True)
class Picture:
    source: str  # a data URI
    caption: str


def of_convergence(findings: Findings) -> Iterator[Picture]:
    ds, remark = _thinned(findings.ds, findings.parameters)
    for norm in findings.norms if not findings.orders.empty else []:
        spread = ": geometric mean over seeds, with its 95% band" * (findings.members.shape[-1] > 1)
        yield _draw(plot.convergence, ds, f"{NORMS[norm]} error at the last saved time{spread}.{remark}", norm)
    if not findings.orders.empty and findings.ds.sizes.get("alpha", 0) > 1:
        ds, remark = _thinned(findings.ds, [name for name in findings.parameters if name != "alpha"])
        norm = findings.norms[0]
        yield _draw(plot.order, ds, f"Fitted order in {NORMS[norm]} against α, with 95% intervals.{remark}", norm)


def of_drift(findings: Findings) -> Iterator[Picture]:
    ds, remark = _thinned(findings.ds, findings.parameters)
    ds = ds.sel(tau=findings.drift_step) if "tau" in ds.dims else ds
    several_seeds = findings.members.shape[-1] > 1
    for name in findings.quantities:
        if len(findings.members.time) > 2:
            spread = ": median over seeds, in a band from the least to the most" * several_seeds
            yield _draw(plot.drift, ds, f"Largest relative drift of the {name} so far{spread}.{remark}", name)
        if several_seeds:
            caption = f"Largest relative drift of the {name}: a dot for each seed, and a bar at the median.{remark}"
            yield _draw(plot.drift_distribution, ds, caption, name)


def of_cost(findings: Findings) -> Iterator[Picture]:
    ds, remark = _thinned(findings.ds, findings.parameters)
    for norm in findings.timed_norms[:1]:
        yield _draw(
            plot.work_precision, ds, f"{NORMS[norm]} error against CPU time. Lower left is better.{remark}", norm
        )


def of_fields(ds: xr.Dataset) -> Iterator[Picture]:
    if not ({"u", "u_final"} & set(ds.data_vars)) or "x" not in ds.dims or "complex" in ds.dims:
        return
    few = ds.isel(scheme=slice(_MOST_FIELDS), missing_dims="ignore")
    remark = f" This shows the first {_MOST_FIELDS} schemes." * (ds.sizes.get("scheme", 1) > _MOST_FIELDS)
    if "u" in ds and ds["u"].sizes.get("time", 0) > 2 and not set(SPACE[1:]) & set(ds.dims):
        yield _draw(plot.density, few, f"|u|² of one member over x and time.{remark}")
    else:
        yield _draw(plot.snapshot, few, f"|u|² of one member at the last saved time.{remark}")
    yield _draw(plot.spectrum, ds, "Fourier coefficients of that member at the last saved time.")


def _thinned(ds: xr.Dataset, parameters: list[str]) -> tuple[xr.Dataset, str]:
    """Evenly spaced values of the parameters, few enough for a page, and a remark on what is shown."""
    sizes = {name: ds.sizes[name] for name in parameters if name in ds.dims}
    while math.prod(sizes.values()) > _MOST_PANELS:
        sizes[max(sizes, key=lambda name: sizes[name] - (name == "alpha") / 2)] -= 1
    cut = {name: size for name, size in sizes.items() if size < ds.sizes[name]}
    shown = [
        describe({name: f"{size} of its {ds.sizes[name]} values"}).replace(" = ", " at ") for name, size in cut.items()
    ]
    picks = {name: np.linspace(0, ds.sizes[name] - 1, size).round().astype(int) for name, size in cut.items()}
    return ds.isel(picks), f" This shows {' and '.join(shown)}." * bool(shown)


def _draw(function: Callable[..., Any], ds: xr.Dataset, caption: str, *arguments: str) -> Picture:
    figure, svg = Figure(), io.BytesIO()  # not through pyplot, which would choose a backend
    function(ds, *arguments, fig=figure)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # a name in a script that the font lacks
        figure.savefig(svg, format="svg", dpi=120, metadata={"Date": None, "Creator": None})
    return Picture(f"data:image/svg+xml;base64,{base64.b64encode(svg.getvalue()).decode()}", caption)
