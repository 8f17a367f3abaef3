"""Error against the step, the order against α, and error against cost."""

import math
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from lrix import analysis
from lrix._errors import LrixError
from lrix.analysis._estimates import geometric_mean
from lrix.analysis._members import Members, over, quiet
from lrix.analysis._metrics import NORMS, measure
from lrix.analysis._theory import proven_for
from lrix.plot._panels import Panels, band, mark_diverged, with_dims
from lrix.plot._style import GUIDE


def convergence(
    ds: xr.Dataset,
    norm: str = "l2",
    *,
    tau: tuple[float, float] | None = None,
    ax: Axes | None = None,
    fig: Figure | None = None,
) -> Any:
    """The error at the last saved time against τ: its geometric mean over seeds, a 95% band and reference slopes.

    Hollow markers are the steps that `convergence_order` leaves out, given the same `norm` and `tau` window.
    """
    with quiet():
        fits = analysis.convergence_order(ds, norm, tau=tau)
    members, norm = Members(ds), fits.attrs["norm"]
    errors = measure(members, f"error_{norm}")
    means = over(members.dims[:-1], **geometric_mean(errors).named("error"), diverged=np.isinf(errors).any(-1))
    data = with_dims(members.result(means).assign(used=fits["used"], order=fits["order"]), "scheme", "tau")

    panels = Panels(data.sortby("tau"), ("scheme", "tau"), ax, fig, log="xy")
    for axes, cell in panels:
        steps = cell["tau"].values
        for line, style in panels.schemes(cell):
            band(axes, steps, line["error_low"].values, line["error_high"].values, style)
            _curve(panels, axes, steps, line, ~line["used"].values, "not fitted", style)
            mark_diverged(panels, axes, steps[line["diverged"].values], style["color"], "some diverged")
        _reference_slopes(axes, cell)
    return panels.finish("step τ", f"{NORMS[norm]} error")


def order(
    ds: xr.Dataset,
    norm: str = "l2",
    *,
    tau: tuple[float, float] | None = None,
    ax: Axes | None = None,
    fig: Figure | None = None,
) -> Any:
    """The fitted order against α with its 95% interval, beside the order that the paper proves."""
    with quiet():
        fits = analysis.convergence_order(ds, norm, tau=tau)
    if "alpha" not in fits.coords:
        raise LrixError("The order against α needs random data with an `alpha`. Try lrix.plot.convergence.")
    members, norm = Members(ds), fits.attrs["norm"]
    data = with_dims(fits[["order", "order_low", "order_high"]], "scheme", "alpha").sortby("alpha")
    alpha = data["alpha"].values.astype(float)
    dense = np.linspace(alpha[0], alpha[-1], 400) if len(alpha) > 1 else alpha + np.array([0, 0.05])

    panels = Panels(data, ("scheme", "alpha", "tau"), ax, fig)
    for axes, cell in panels:
        for line, style in panels.schemes(cell):
            name, value = line["scheme"].item(), line["order"].values
            axes.plot(alpha, value, label=name, **style)
            axes.vlines(alpha, line["order_low"].values, line["order_high"].values, color=style["color"], linewidth=1.2)
            if np.isfinite(proven := proven_for(members, name, dense, norm)).any():
                broad: dict[str, Any] = {"linestyle": "-", "linewidth": 6, "alpha": 0.25, "solid_capstyle": "round"}
                axes.plot(dense, proven, color=style["color"], zorder=1, label=f"{name}, proven", **broad)
                panels.explain(f"{name}, proven", color=style["color"], **broad)
        axes.update_datalim([(alpha[0], 0)] if np.isfinite(cell["order"].values).any() else [])
        axes.autoscale_view()
    return panels.finish("regularity α", f"order in {NORMS[norm]}")


def work_precision(ds: xr.Dataset, norm: str = "l2", *, ax: Axes | None = None, fig: Figure | None = None) -> Any:
    """The error against the CPU time of the time loop, with 95% intervals. Lower left is better."""
    data = with_dims(analysis.work_precision(ds, norm), "scheme", "tau").sortby("tau")
    panels = Panels(data, ("scheme", "tau"), ax, fig, log="xy")
    for axes, cell in panels:
        for line, style in panels.schemes(cell):
            seconds = line["cpu_time"].values
            seconds = np.where(seconds > 0, seconds, np.nan)
            band(axes, seconds, line["error_low"].values, line["error_high"].values, style)
            doubtful = (line["n_floor"].values > 0) | (line["n_diverged"].values > 0)
            _curve(panels, axes, seconds, line, doubtful, "at a floor, or some diverged", style)
    return panels.finish("CPU seconds for one member", f"{NORMS[data.attrs['norm']]} error")


def _curve(
    panels: Panels, ax: Axes, x: np.ndarray, line: xr.Dataset, hollow: np.ndarray, why: str, style: dict[str, Any]
) -> None:
    error = line["error"].values
    ax.plot(x, error, label=line["scheme"].item(), **style)
    if (hollow := hollow & np.isfinite(error)).any():
        ax.plot(x[hollow], error[hollow], label=why, **style | {"linestyle": "none", "markerfacecolor": "white"})
        panels.explain(why, marker="o", markerfacecolor="white", markersize=4.5)


def _reference_slopes(ax: Axes, cell: xr.Dataset) -> None:
    """Round slopes: the shallowest fitted one above all the curves, and the steepest below them."""
    cell = cell.transpose("scheme", "tau")
    error = np.where(cell["used"].values, cell["error"].values, np.nan)
    if np.isnan(error).all():
        return
    steps, orders = cell["tau"].values, cell["order"].values
    ends = steps[np.isfinite(error).any(0)][[0, -1]]
    gentle, steep = (max(round(2 * float(pick(orders))) / 2, 0.5) for pick in (np.nanmin, np.nanmax))
    guides = [(steep, np.nanmin, 1 / 2, "top")] + [(gentle, np.nanmax, 2.0, "bottom")] * (gentle < steep)
    for slope, pick, shift, side in guides:
        height = shift * pick(error / steps**slope)
        ax.plot(ends, height * ends**slope, color=GUIDE, linestyle=":", linewidth=1, zorder=1)
        middle = math.sqrt(ends.prod())
        align = "left" if side == "top" else "right"
        ax.text(middle, height * middle**slope, f" slope {slope:g} ", va=side, ha=align, color=GUIDE, fontsize="small")
