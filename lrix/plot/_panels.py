"""One panel for each combination of parameters, with shared labels and one legend."""

import math
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from lrix._base.errors import LrixError
from lrix.analysis._members import describe
from lrix.plot._layout import Key, Sheet, label_axes, say_if_empty
from lrix.plot._lettering import set_ticks
from lrix.plot._style import CROWD, ink, line_styles, marker_size

_MOST_PANELS = 100


class Where(NamedTuple):
    """The arguments by which a caller places a plot."""

    ax: Axes | None
    fig: Figure | None
    width: float | None


class Panels:
    """The axes for `data`, which is split along every dimension that is not `shown` within a panel."""

    def __init__(self, data: xr.Dataset, shown: Sequence[str], where: Where, *, log: str = "") -> None:
        self._split = sorted((str(dim) for dim in data.dims if dim not in shown), key=lambda dim: dim == "alpha")
        self._data = data.assign_coords({dim: data[dim].values for dim in self._split if dim not in data.coords})
        self._shown, self._shape = shown, tuple(data.sizes[dim] for dim in self._split)
        self.styles = line_styles(data["scheme"].values.tolist() if "scheme" in shown else [])
        self._titles: list[str] = []
        self._schemes: dict[str, Line2D] = {}
        self._symbols: dict[str, Line2D] = {}
        number, most = math.prod(self._shape), _MOST_PANELS if where.ax is None else 1
        if number > most:
            firsts = {dim: data[dim].values.tolist()[0] for dim in self._split if data.sizes[dim] > 1}
            example = ", ".join(f"{dim}={value!r}" for dim, value in firsts.items())
            room = f"at most {most} are legible" if where.ax is None else "`ax` holds one"
            raise LrixError(f"This plot needs {number} panels, and {room}. Select first, as in ds.sel({example}).")
        if where.ax is None:
            self._figure = new_figure() if where.fig is None else where.fig
            self._sheet: Sheet | None = Sheet(self._figure, self._shape, where.width, roomy=len(self.styles) > CROWD)
            self._axes = self._sheet.axes
        elif where.width is not None:
            raise LrixError("`width` sizes a whole figure, and `ax` has its size already. Give one of them.")
        else:
            self._sheet, self._axes = None, [where.ax]
        for axes in self._axes:
            set_ticks(axes, log)

    def __iter__(self) -> Iterator[tuple[Axes, xr.Dataset]]:
        for ax, index in zip(self._axes, np.ndindex(self._shape), strict=True):
            cell = self._data.isel(dict(zip(self._split, index, strict=True)))
            fixed = {str(name): coord.item() for name, coord in cell.coords.items() if not coord.ndim}
            self._titles.append(describe({name: value for name, value in fixed.items() if name not in self._shown}))
            yield ax, cell

    def schemes(self, cell: xr.Dataset) -> Iterator[tuple[xr.Dataset, Any]]:
        """The data and the style of each scheme in a panel. The schemes join the legend."""
        for index, name in enumerate(cell["scheme"].values.tolist()):
            style: dict[str, Any] = self.styles[name] | {"label": name}
            self._schemes.setdefault(name, Line2D([], [], **style))
            yield cell.isel(scheme=index), style

    def explain(self, label: str, **style: Any) -> None:
        """Add a symbol to the legend, after the schemes. It is grey unless given a colour."""
        plain: dict[str, Any] = {"color": ink(), "linestyle": "none", "label": label}
        self._symbols[label] = Line2D([], [], **plain | style)

    def footnote(self, name: str, sign: str, text: str) -> None:
        """Put a sign after a scheme's name in the legend, and say what it means."""
        self._schemes[name].set_label(f"{name}{sign}")
        self.explain(f"{sign} {text}", marker="none")

    def finish(self, xlabel: str, ylabel: str | list[str], *, bars: bool = False) -> Any:
        """Label the panels in plain text, along y alike or each its own way. Returns the figure, or the given axes."""
        ylabels = [ylabel] * len(self._axes) if isinstance(ylabel, str) else ylabel
        key = Key(list(self._schemes.values()), list(self._symbols.values()))
        for ax in self._axes:
            say_if_empty(ax)
        if self._sheet is None:
            label_axes(self._axes[0], self._titles[0], xlabel, ylabels[0], key)
            return self._axes[0]
        self._sheet.arrange(self._titles, xlabel, ylabels, key, bars=bars)
        return self._figure

    def band(self, ax: Axes, x: np.ndarray, low: np.ndarray, high: np.ndarray, style: dict[str, Any]) -> None:
        if (np.isfinite(low) & np.isfinite(high)).any():
            ax.fill_between(x, low, high, color=style["color"], alpha=0.08 if len(self.styles) > CROWD else 0.18, lw=0)

    def mark_diverged(self, ax: Axes, x: Any, colour: str, label: str = "diverged") -> None:
        """Crosses along the top edge: these members have no value, and must not go unseen."""
        if len(x):
            size = 1.3 * marker_size()
            style: dict[str, Any] = {"marker": "x", "markersize": size, "markeredgewidth": size / 4.5, "ls": "none"}
            ax.plot(x, np.full(len(x), 0.97), transform=ax.get_xaxis_transform(), color=colour, label=label, **style)
            ax.set_ymargin(0.12)
            self.explain(label, marker="x", markersize=size, markeredgewidth=size / 4.5)


def new_figure() -> Figure:
    from matplotlib import pyplot  # slow to import, and a report needs none

    return pyplot.figure()


def with_dims(data: xr.Dataset, *dims: str) -> xr.Dataset:
    """`data` with these as dimensions, even where it holds a single value or none."""
    if "scheme" in dims and "scheme" not in data.coords:
        data = data.assign_coords(scheme="solution")
    return data.expand_dims([dim for dim in dims if dim not in data.dims])
