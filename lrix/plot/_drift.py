"""Invariants and observables: their drift over time and over seeds, and their values."""

from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from lrix import analysis
from lrix._base.errors import LrixError
from lrix._equations.declared import Declared
from lrix.analysis._estimates import quantile
from lrix.analysis._members import Members, choice, labelled, over, quiet
from lrix.analysis._metrics import quantities, quantity_label
from lrix.plot._lettering import label
from lrix.plot._panels import Panels, Where, with_dims
from lrix.plot._style import ink, marker_size, paper, preferred

_MOST_TIMES = 200
_MOST_DOTS = 100  # for each scheme
_SMALLEST = 1e-17  # where a drift of exactly zero is drawn


def drift(
    ds: xr.Dataset,
    quantity: str | None = None,
    *,
    ax: Axes | None = None,
    fig: Figure | None = None,
    width: float | None = None,
) -> Any:
    """The largest relative drift so far against time: the median over seeds, in a band from the least to the most.

    The slope is the growth exponent. A cross marks when a member diverged; from then on it counts as the largest,
    and the band keeps its last drift. The line and the band end once half of the seeds have diverged.
    Of several steps the smallest is drawn: select another with `ds.sel(tau=...)`.
    The `quantity` is by default the equation's first invariant.
    """
    data = _at_one_step(ds, quantity)
    time = np.abs(data["time"].values - data["time"].values[0])
    drawn = np.unique(np.geomspace(1, len(time) - 1, _MOST_TIMES).round().astype(int))
    panels = Panels(data, ("scheme", "seed", "time"), Where(ax, fig, width), log="xy")
    for axes, cell in panels:
        for line, style in panels.schemes(cell):
            series, largest = line["relative_drift"].transpose("time", "seed").values, line["max_drift"].values
            envelope = np.maximum(np.maximum.accumulate(series), _SMALLEST)
            lost = np.isinf(largest) & ~np.isfinite(envelope)
            lost[-1] = np.isinf(largest)
            envelope = np.where(lost, np.inf, envelope)[drawn]
            median = quantile(envelope, 0.5)
            most = np.fmax.accumulate(quantile(np.where(np.isinf(envelope), np.nan, envelope), 1))
            panels.band(axes, time[drawn], quantile(envelope, 0), np.where(np.isfinite(median), most, np.nan), style)
            shown = drawn[np.isfinite(median)]
            marks = (
                {"markevery": np.searchsorted(drawn, np.geomspace(1, shown[-1], 6) - 0.5)} if len(shown) > 10 else {}
            )
            axes.plot(time[drawn], median, **style | marks)
            ends = np.unique(np.maximum(lost.argmax(0), 1)[lost[-1]])
            panels.mark_diverged(axes, time[ends], style["color"])
    start = data["time"].values[0]
    return panels.finish(f"time since t = {start:g}" if start else "time t", f"largest {_subject(ds, data)} so far")


def drift_distribution(
    ds: xr.Dataset,
    quantity: str | None = None,
    *,
    ax: Axes | None = None,
    fig: Figure | None = None,
    width: float | None = None,
) -> Any:
    """The largest relative drift of each seed as a dot, and their median as a bar, scheme by scheme.

    Diverged members are counted along the top. Past 100 seeds the dots are evenly spaced order statistics.
    Of several steps the smallest is drawn: select another with `ds.sel(tau=...)`.
    The `quantity` is by default the equation's first invariant.
    """
    data = _at_one_step(ds, quantity)[["max_drift"]]
    names = data["scheme"].values.tolist()
    places = np.arange(len(names))
    panels = Panels(data, ("scheme", "seed"), Where(ax, fig, width), log="y")
    colours = {name: style["color"] for name, style in panels.styles.items()}
    for axes, cell in panels:
        largest = np.maximum(cell["max_drift"].transpose("scheme", "seed").values, _SMALLEST)
        x, y, hue = [], [], []
        for place, values in enumerate(largest):
            dots = _dots(values)
            x += list(place + _spread(len(dots)))
            y += list(dots)
            hue += [colours[names[place]]] * len(dots)
            if diverged := np.isinf(values).sum():
                panels.mark_diverged(axes, [place], colours[names[place]])
                top = axes.get_xaxis_transform()
                axes.text(place, 0.93, str(diverged), transform=top, ha="center", va="top", size="small")
        if x:
            axes.scatter(x, y, marker_size() ** 2, hue, linewidth=0.3, edgecolor=paper())
        axes.hlines(quantile(largest, 0.5), places - 0.35, places + 0.35, color=ink(), linewidth=1.2)
        axes.set_xticks(places, list(map(label, names)), fontsize=preferred("xtick.labelsize", "small"))
        axes.set_xlim(-0.6, len(names) - 0.4)
        axes.xaxis.grid(False)
    return panels.finish("", f"largest {_subject(ds, data)}")


def observable(
    ds: xr.Dataset, quantity: str, *, ax: Axes | None = None, fig: Figure | None = None, width: float | None = None
) -> Any:
    """An invariant or an observable against time: the median over seeds, in a band from the least to the most.

    A cross marks the last valid time of a member that diverged. From then on the curve is that of the others.
    Of several steps the smallest is drawn: select another with `ds.sel(tau=...)`.
    """
    members = Members(_smallest_step(ds))
    if not quantities(members):
        raise LrixError("The Dataset holds no invariant or observable at two or more saved times.")
    quantity = choice("quantity", quantity, quantities(members))
    values = members.series(quantity)
    values = np.where(np.isfinite(values), values, np.nan)
    data = members.result(over((*members.dims, "time"), value=values) | over(members.dims, lost=members.broken))
    time = members.time
    panels = Panels(with_dims(data, "scheme", "seed"), ("scheme", "seed", "time"), Where(ax, fig, width))
    for axes, cell in panels:
        for line, style in panels.schemes(cell):
            series = line["value"].transpose("time", "seed").values
            panels.band(axes, time, quantile(series, 0), quantile(series, 1), style)
            axes.plot(time, quantile(series, 0.5), **style | {"markevery": max(len(time) // 6, 1)})
            last = np.isfinite(series).cumsum(0).argmax(0)
            panels.mark_diverged(axes, np.unique(time[last[line["lost"].values]]), style["color"])
    return panels.finish("time t", quantity_label(members, quantity))


def _smallest_step(ds: xr.Dataset) -> xr.Dataset:
    ds = labelled(ds)
    return ds.isel(tau=int(ds["tau"].values.argmin())) if ds.sizes.get("tau") else ds


def _at_one_step(ds: xr.Dataset, quantity: str | None) -> xr.Dataset:
    with quiet():
        result = analysis.drift(_smallest_step(ds), quantity)
    return with_dims(result[["relative_drift", "max_drift"]], "scheme", "seed")


def _subject(ds: xr.Dataset, data: xr.Dataset) -> str:
    declared, quantity = Declared.of(ds), data.attrs["quantity"]
    word = "drift" if declared.as_released or declared.conserves(quantity) else "change"
    return f"{'absolute ' * (data.attrs['scale'] == 'none')}{quantity} {word}"


def _dots(values: np.ndarray) -> np.ndarray:
    finite = np.sort(values[np.isfinite(values)])
    return finite[np.linspace(0, len(finite) - 1, min(len(finite), _MOST_DOTS)).round().astype(int)]


def _spread(number: int) -> np.ndarray:
    """Sideways offsets from the golden ratio. Random jitter would draw on the user's global generator."""
    return ((0.5 + 0.618034 * np.arange(number)) % 1 - 0.5) * 0.5
