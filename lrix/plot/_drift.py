"""The drift of mass or energy: over time, and over seeds."""

from typing import Any

import numpy as np
import seaborn as sns
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from lrix import analysis
from lrix.analysis._estimates import quantile
from lrix.analysis._members import labelled, quiet
from lrix.plot._panels import Panels, band, mark_diverged, with_dims
from lrix.plot._style import GUIDE, palette

_MOST_TIMES = 200
_MOST_DOTS = 100  # for each scheme
_SMALLEST = 1e-17  # where a drift of exactly zero is drawn


def drift(ds: xr.Dataset, quantity: str = "mass", *, ax: Axes | None = None, fig: Figure | None = None) -> Any:
    """The largest relative drift so far against time: the median over seeds, in a band from the least to the most.

    The slope is the growth exponent. A cross marks when a member diverged; from then on it counts as the largest.
    Of several steps the smallest is drawn: select another with `ds.sel(tau=...)`.
    """
    data = _at_one_step(ds, quantity)
    time = data["time"].values - data["time"].values[0]
    drawn = np.unique(np.geomspace(1, len(time) - 1, _MOST_TIMES).round().astype(int))
    panels = Panels(data, ("scheme", "seed", "time"), ax, fig, log="xy")
    for axes, cell in panels:
        for line, style in panels.schemes(cell):
            series, largest = line["relative_drift"].transpose("time", "seed").values, line["max_drift"].values
            envelope = np.maximum(np.maximum.accumulate(series), _SMALLEST)
            lost = np.isinf(largest) & ~np.isfinite(envelope)
            lost[-1] = np.isinf(largest)
            envelope = np.where(lost, np.inf, envelope)[drawn]
            valid = np.where(np.isinf(envelope), np.nan, envelope)
            band(axes, time[drawn], quantile(valid, 0), quantile(valid, 1), style)
            median = quantile(envelope, 0.5)
            marks = {"markevery": 0.2} if np.isfinite(median).sum() > 10 else {}
            axes.plot(time[drawn], median, label=line["scheme"].item(), **style | marks)
            ends = np.unique(np.maximum(lost.argmax(0), 1)[lost[-1]])
            mark_diverged(panels, axes, time[ends], style["color"])
    return panels.finish("time t", f"largest {data.attrs['quantity']} drift so far")


def drift_distribution(
    ds: xr.Dataset, quantity: str = "mass", *, ax: Axes | None = None, fig: Figure | None = None
) -> Any:
    """The largest relative drift of each seed as a dot, and their median as a bar, scheme by scheme.

    Diverged members are counted along the top. Past 100 seeds the dots are evenly spaced order statistics.
    Of several steps the smallest is drawn: select another with `ds.sel(tau=...)`.
    """
    data = _at_one_step(ds, quantity)[["max_drift"]]
    names = data["scheme"].values.tolist()
    places = np.arange(len(names))
    crowded = sum(map(len, names)) > 28
    panels = Panels(data, ("scheme", "seed"), ax, fig, log="y")
    for axes, cell in panels:
        largest = np.maximum(cell["max_drift"].transpose("scheme", "seed").values, _SMALLEST)
        x, y, hue = [], [], []
        for place, values in enumerate(largest):
            dots = _dots(values)
            x += list(place + _spread(len(dots)))
            y += list(dots)
            hue += [names[place]] * len(dots)
            if diverged := np.isinf(values).sum():
                mark_diverged(panels, axes, [place], palette(names)[names[place]])
                axes.text(
                    place, 0.94, str(diverged), transform=axes.get_xaxis_transform(), ha="center", va="top", size=8
                )
        if x:
            sns.scatterplot(x=x, y=y, hue=hue, palette=palette(names), s=18, linewidth=0.3, legend=False, ax=axes)
        axes.hlines(quantile(largest, 0.5), places - 0.35, places + 0.35, color=GUIDE, linewidth=1.2)
        axes.set_xticks(places, names, rotation=90 * crowded, fontsize="small", parse_math=False)
        axes.set_xlim(-0.6, len(names) - 0.4)
        axes.xaxis.grid(False)
    room = 0.07 * max(map(len, names)) - 0.2 if crowded else 0
    return panels.finish("", f"largest {data.attrs['quantity']} drift", bottom=room)


def _at_one_step(ds: xr.Dataset, quantity: str) -> xr.Dataset:
    ds = labelled(ds)
    if ds.sizes.get("tau"):
        ds = ds.isel(tau=int(ds["tau"].values.argmin()))
    with quiet():
        result = analysis.drift(ds, quantity)
    return with_dims(result[["relative_drift", "max_drift"]], "scheme", "seed")


def _dots(values: np.ndarray) -> np.ndarray:
    finite = np.sort(values[np.isfinite(values)])
    return finite[np.linspace(0, len(finite) - 1, min(len(finite), _MOST_DOTS)).round().astype(int)]


def _spread(number: int) -> np.ndarray:
    """Sideways offsets from the golden ratio. Random jitter would draw on the user's global generator."""
    return ((0.5 + 0.618034 * np.arange(number)) % 1 - 0.5) * 0.5
