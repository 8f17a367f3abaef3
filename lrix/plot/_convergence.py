"""Error against the step or the resolution, the order against a parameter, and error against cost."""

import itertools
import math
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from lrix import analysis
from lrix._base.errors import LrixError, suggest
from lrix.analysis._confirmed import suspect, verdicts_of, with_verdicts
from lrix.analysis._estimates import geometric_mean, log
from lrix.analysis._members import Members, quiet
from lrix.analysis._metrics import error_label, measure, norm_label
from lrix.plot._lettering import label, tick_at
from lrix.plot._panels import Panels, Where, with_dims
from lrix.plot._style import CROWD, ink, marker_size, paper

_AXIS_LABELS = {"tau": "step τ", "resolution": "points N along each axis", "alpha": "regularity α", "mu": "μ"}
_LEVELS = 14  # of error, at which the cheapest scheme is sought
_GRID_LIMITED = "order may be an artefact of the grid"


def convergence(
    ds: xr.Dataset,
    norm: str = "l2",
    *,
    over: str = "tau",
    tau: tuple[float, float] | None = None,
    component: str | None = None,
    ax: Axes | None = None,
    fig: Figure | None = None,
    width: float | None = None,
) -> Any:
    """The error at the last saved time against τ: its geometric mean over seeds, a 95% band and reference slopes.

    Hollow markers are the steps that `convergence_order` leaves out, given the same `norm` and `tau` window. A ring
    marks a curve whose order may be an artefact of the grid. With `over="resolution"` the error is drawn against N.
    """
    with quiet():
        fits = analysis.convergence_order(ds, norm, over=over, tau=tau, component=component)
    fits = _less_those_that_hold(ds, fits)
    over, norm = fits.attrs["over"], fits.attrs["norm"]
    members = Members(ds, over, component)
    errors = measure(members, f"error_{norm}")
    means = geometric_mean(errors).named("error") | {"n_diverged": np.isinf(errors).sum(-1)}
    data = members.result({name: (members.dims[:-1], values) for name, values in means.items()})
    data = with_dims(
        data.assign({name: fits.variables[name] for name in ("used", "order", "grid_limited")}), "scheme", over
    )

    panels = Panels(data.sortby(over), ("scheme", over), Where(ax, fig, width), log="xy")
    for axes, cell in panels:
        steps = cell[over].values
        for line, style in panels.schemes(cell):
            used = line["used"].values
            _curve(panels, axes, steps, line, ~used, "not fitted", style)
            panels.mark_diverged(axes, steps[line["n_diverged"].values > 0], style["color"], "some diverged")
            if line["grid_limited"].any():
                _ring(panels, axes, steps[used][:1], line["error"].values[used][:1], style)
        _reference_slopes(axes, cell.transpose("scheme", over), over)
        if over == "resolution":
            tick_at(axes, steps)
    return panels.finish(_AXIS_LABELS[over], error_label(members, norm))


def order(
    ds: xr.Dataset,
    norm: str = "l2",
    *,
    against: str = "alpha",
    tau: tuple[float, float] | None = None,
    component: str | None = None,
    ax: Axes | None = None,
    fig: Figure | None = None,
    width: float | None = None,
) -> Any:
    """The fitted order with its 95% interval against α, beside the order that the paper proves.

    `against` names another parameter to draw it against. A ring marks an order that may be an artefact of the grid.
    """
    with quiet():
        fits = analysis.convergence_order(ds, norm, tau=tau, component=component)
    fits = _less_those_that_hold(ds, fits)
    members, norm = Members(ds, component=component), fits.attrs["norm"]
    numeric = [name for name in members.parameters if name in fits.coords and fits[name].dtype.kind in "iuf"]
    if against not in numeric:
        advice = f"Choose another with `against`. {suggest(against, numeric)}" if numeric else "Try plot.convergence."
        raise LrixError(f"The Dataset has no numbers `{against}` to draw the order against. {advice}")
    data = with_dims(fits[["order", "order_low", "order_high", "grid_limited"]], "scheme", against).sortby(against)
    x = data[against].values.astype(float)
    dense = np.linspace(x[0], x[-1], 400) if len(x) > 1 else x + np.array([0, 0.05])

    panels = Panels(data, ("scheme", against, "tau"), Where(ax, fig, width), log="x" * (against == "resolution"))
    for axes, cell in panels:
        for line, style in panels.schemes(cell):
            name, value, limited = style["label"], line["order"].values, line["grid_limited"].values
            axes.plot(x, value, **style)
            bars = line["order_low"].values, line["order_high"].values
            axes.vlines(x, *bars, color=style["color"], linewidth=0.8 * style["linewidth"])
            _ring(panels, axes, x[limited], value[limited], style)
            if against == "alpha" and np.isfinite(proven := members.declared.proven_order(name, dense, norm)).any():
                broad: dict[str, Any] = {
                    "ls": "-",
                    "lw": 4 * style["linewidth"],
                    "alpha": 0.25,
                    "color": style["color"],
                }
                axes.plot(dense, proven, zorder=1, label=f"{name}, proven", solid_capstyle="round", **broad)
                panels.explain(f"{name}, proven", solid_capstyle="butt", **broad)
        axes.update_datalim([(x[0], 0)] if np.isfinite(cell["order"].values).any() else [])
        axes.autoscale_view()
        if against == "resolution":
            tick_at(axes, x)
    subject = f"order of {members.component}" if members.component else "order"
    return panels.finish(_AXIS_LABELS.get(against, against), f"{subject} in {norm_label(norm)}")


def work_precision(
    ds: xr.Dataset,
    norm: str = "l2",
    *,
    component: str | None = None,
    ax: Axes | None = None,
    fig: Figure | None = None,
    width: float | None = None,
) -> Any:
    """The error against the CPU time of the time loop, with 95% intervals. Lower left is better.

    A dagger marks a scheme that ran in Python, whose time says little about its method. In a crowd of
    schemes, those that are the cheapest at some error are named beside their curves.
    """
    data = with_dims(analysis.work_precision(ds, norm, component=component), "scheme", "tau").sortby("tau")
    panels = Panels(data, ("scheme", "tau"), Where(ax, fig, width), log="xy")
    for axes, cell in panels:
        for line, style in panels.schemes(cell):
            seconds = line["cpu_time"].values
            doubtful = (line["n_floor"].values > 0) | (line["n_diverged"].values > 0)
            seconds = np.where(seconds > 0, seconds, np.nan)
            _curve(panels, axes, seconds, line, doubtful, "at a floor, or some diverged", style)
            if line["python"].any():
                panels.footnote(style["label"], "†", "ran in Python: try compiled=True")
        if len(panels.styles) > CROWD:
            _name_the_cheapest(axes, cell.transpose("scheme", "tau"))
    return panels.finish(
        "CPU seconds for one member", error_label(Members(ds, component=component), data.attrs["norm"])
    )


def _less_those_that_hold(ds: xr.Dataset, fits: xr.Dataset) -> xr.Dataset:
    return fits.assign(grid_limited=suspect(with_verdicts(fits, verdicts_of(ds))))


def _curve(
    panels: Panels, ax: Axes, x: np.ndarray, line: xr.Dataset, hollow: np.ndarray, why: str, style: dict[str, Any]
) -> None:
    error = line["error"].values
    panels.band(ax, x, line["error_low"].values, line["error_high"].values, style)
    ax.plot(x, error, **style)
    if (hollow := hollow & np.isfinite(error)).any():
        empty: dict[str, Any] = {"label": why, "linestyle": "none", "markerfacecolor": paper()}
        ax.plot(x[hollow], error[hollow], **style | empty)
        panels.explain(why, marker="o", markerfacecolor=paper(), markersize=marker_size())


def _ring(panels: Panels, ax: Axes, x: np.ndarray, y: np.ndarray, style: dict[str, Any]) -> None:
    if len(x):
        ring: dict[str, Any] = {"marker": "o", "markersize": 2.4 * marker_size(), "mfc": "none", "mew": 0.8}
        ax.plot(x, y, linestyle="none", color=style["color"], label=_GRID_LIMITED, **ring)
        panels.explain(_GRID_LIMITED, **ring)


def _name_the_cheapest(ax: Axes, cell: xr.Dataset) -> None:
    """Write beside the lower left edge of the curves which scheme forms it, once for each stretch."""
    sound = (cell["n_floor"] + cell["n_diverged"] == 0).values
    x, y = (np.where(sound, log(cell[name].values), np.nan) for name in ("cpu_time", "error"))
    if not (known := np.isfinite(x + y)).any():
        return
    levels = np.linspace(y[known].min(), y[known].max(), _LEVELS + 2)[1:-1]
    costs = np.full((len(x), _LEVELS), np.inf)
    for cost, xs, ys, kept in zip(costs, x, y, known, strict=True):
        if kept.any():  # an error counts as reached once no smaller step exceeds it
            cost[:] = np.interp(levels, np.maximum.accumulate(ys[kept]), xs[kept], left=np.inf)
    for index, run in itertools.groupby(range(_LEVELS), lambda level: costs[:, level].argmin()):
        level, name = int(np.median(list(run))), cell["scheme"].values[index]
        if np.isfinite(costs[index, level]):
            place: dict[str, Any] = {"xytext": (-2 * marker_size(),) * 2, "textcoords": "offset points", "va": "top"}
            pointer = {"arrowstyle": "-", "color": ink(), "linewidth": 0.6, "relpos": (1, 1), "shrinkA": 0}
            point = math.exp(costs[index, level]), math.exp(levels[level])
            ax.annotate(label(name), point, ha="right", size="small", arrowprops=pointer, **place)
    ax.set_xmargin(0.15)


def _reference_slopes(ax: Axes, cell: xr.Dataset, over: str) -> None:
    """Round slopes: the shallowest fitted one above all the curves, and the steepest below them."""
    error = np.where(cell["used"].values, cell["error"].values, np.nan)
    if np.isnan(error).all():
        return
    steps, orders, sign = cell[over].values.astype(float), cell["order"].values, 1 if over == "tau" else -1
    ends = steps[np.isfinite(error).any(0)][[0, -1]]
    gentle, steep = (max(round(2 * float(pick(orders))) / 2, 0.5) for pick in (np.nanmin, np.nanmax))
    guides = [(steep, np.nanmin, 1 / 2, "top")] + [(gentle, np.nanmax, 2.0, "bottom")] * (gentle < steep)
    for size, pick, shift, side in guides:
        slope, middle = sign * size, math.sqrt(ends.prod())
        height = shift * pick(error / (steps / middle) ** slope)
        ax.plot(ends, height * (ends / middle) ** slope, color=ink(), linestyle=":", linewidth=1, marker="", zorder=1)
        align = "left" if (side == "top") == (sign > 0) else "right"
        text = label(f" slope {slope:g} ".replace("-", "−"))
        ax.text(middle, height, text, va=side, ha=align, color=ink(), fontsize="small")
