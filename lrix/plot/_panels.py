"""One panel for each combination of parameters, with shared labels and one legend."""

import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import xarray as xr
from matplotlib import pyplot
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from lrix._errors import LrixError
from lrix.analysis._members import describe
from lrix.plot._style import GUIDE, dress, line_style

_PANEL = (3.3, 2.7)  # inches
_MOST_COLUMNS = 4
_MOST_PANELS = 100
_LEGEND_ROW = 0.23  # inches


class Panels:
    """The axes for `data`, which is split along every dimension that is not `shown` within a panel."""

    def __init__(
        self, data: xr.Dataset, shown: Sequence[str], ax: Axes | None, fig: Figure | None, *, log: str = ""
    ) -> None:
        self._data, self._shown, self._given = data, shown, ax
        self._split = sorted((str(dim) for dim in data.dims if dim not in shown), key=lambda dim: dim == "alpha")
        self._shape = tuple(data.sizes[dim] for dim in self._split)
        self._legend: dict[str, Artist] = {}
        number, most = math.prod(self._shape), _MOST_PANELS if ax is None else 1
        if number > most:
            example = ", ".join(f"{dim}={data[dim].values[0].item()!r}" for dim in self._split if data.sizes[dim] > 1)
            room = f"at most {most} are legible" if ax is None else "`ax` holds one"
            raise LrixError(f"This plot needs {number} panels, and {room}. Select first, as in ds.sel({example}).")
        if ax is None:
            inner = next((size for size in reversed(self._shape) if size > 1), 1)
            self._columns = number if number <= 3 else math.ceil(inner / math.ceil(inner / _MOST_COLUMNS))
            self.figure = pyplot.figure() if fig is None else fig
            grid = self.figure.add_gridspec(math.ceil(number / self._columns), self._columns)
            self.axes = [self.figure.add_subplot(grid[index]) for index in range(number)]
        else:
            self.axes = [ax]
        for axes in self.axes:
            dress(axes, log=log)

    def __iter__(self) -> Iterator[tuple[Axes, xr.Dataset]]:
        for ax, index in zip(self.axes, np.ndindex(self._shape), strict=True):
            cell = self._data.isel(dict(zip(self._split, index, strict=True)))
            fixed = {str(name): coord.item() for name, coord in cell.coords.items() if not coord.ndim}
            title = describe({name: value for name, value in fixed.items() if name not in self._shown})
            ax.set_title(title, fontsize="medium", parse_math=False)
            yield ax, cell

    def schemes(self, cell: xr.Dataset) -> Iterator[tuple[xr.Dataset, dict[str, Any]]]:
        """The data and the style of each scheme in a panel. The schemes join the legend."""
        for index, name in enumerate(cell["scheme"].values.tolist()):
            style = line_style(name)
            self._legend.setdefault(name, Line2D([], [], **style))
            yield cell.isel(scheme=index), style

    def explain(self, label: str, **style: Any) -> None:
        """Add a symbol to the legend, after the schemes. It is grey unless given a colour."""
        self._legend[f"\0{label}"] = Line2D([], [], **({"color": GUIDE, "linestyle": "none"} | style))

    def finish(self, xlabel: str, ylabel: str, *, bottom: float = 0.0, right: float = 0.0) -> Any:
        """Label the panels, with so many more inches below and beside each. Returns the figure, or the given axes."""
        labels = sorted(self._legend, key=lambda label: label.startswith("\0"))
        entries = [self._legend[label] for label in labels], [label.lstrip("\0") for label in labels]
        for ax in self.axes:
            if not (ax.images or np.isfinite(ax.dataLim.get_points()).all()):
                ax.text(0.5, 0.5, "nothing to show", ha="center", color=GUIDE, transform=ax.transAxes)
                ax.tick_params(labelleft=False, labelbottom=False)
        legend = None
        if self._given is not None:
            self._given.set(xlabel=xlabel, ylabel=ylabel)
            if labels:
                legend = self._given.legend(*entries, fontsize="small", ncols=math.ceil(len(labels) / 8))
        else:
            for index, ax in enumerate(self.axes):
                ax.set_xlabel(xlabel if index + self._columns >= len(self.axes) else "")
                ax.set_ylabel("" if index % self._columns else ylabel)
            columns = self._lay_out(entries[1], bottom, right)
            if labels:
                options: dict[str, Any] = {
                    "frameon": False,
                    "fontsize": "small",
                    "handlelength": 2.6,
                    "columnspacing": 1.4,
                }
                legend = self.figure.legend(*entries, loc="upper center", ncols=columns, **options)
        for text in legend.get_texts() if legend else ():
            text.set_parse_math(False)
        return self.figure if self._given is None else self._given

    def _lay_out(self, labels: list[str], below: float, beside: float) -> int:
        """Size the figure in inches, which is far quicker than a layout engine. Returns the legend's columns."""
        rows, columns = math.ceil(len(self.axes) / self._columns), self._columns
        panel_width, panel_height = np.array(_PANEL) * (1.4 if len(self.axes) == 1 else 1)
        left, right, bottom, gap, rise = 0.9, 0.25 + beside, 0.55 + below, 0.7 + beside, 0.65 + below
        width = left + columns * panel_width + (columns - 1) * gap + right
        widths = [0.55 + 0.068 * len(label) for label in labels]
        across = next((n for n in range(len(labels), 1, -1) if _legend_width(widths, n) < width), 1)
        top = 0.42 + _LEGEND_ROW * math.ceil(len(labels) / across)
        height = bottom + rows * panel_height + (rows - 1) * rise + top
        self.figure.set_layout_engine("none")
        self.figure.set_size_inches(width, height)
        margins = left / width, bottom / height, 1 - right / width, 1 - top / height
        self.figure.subplots_adjust(*margins, wspace=gap / panel_width, hspace=rise / panel_height)
        return across


def _legend_width(widths: list[float], columns: int) -> float:
    return sum(column.max() for column in np.array_split(widths, columns))


def with_dims(data: xr.Dataset, *dims: str) -> xr.Dataset:
    """`data` with these as dimensions, even where it holds a single value or none."""
    if "scheme" in dims and "scheme" not in data.coords:
        data = data.assign_coords(scheme="solution")
    return data.expand_dims([dim for dim in dims if dim not in data.dims])


def band(ax: Axes, x: np.ndarray, low: np.ndarray, high: np.ndarray, style: dict[str, Any]) -> None:
    if (np.isfinite(low) & np.isfinite(high)).any():
        ax.fill_between(x, low, high, color=style["color"], alpha=0.18, linewidth=0)


def mark_diverged(panels: Panels, ax: Axes, x: Any, colour: str, label: str = "diverged") -> None:
    """Crosses along the top edge: these members have no value, and must not go unseen."""
    if len(x):
        style: dict[str, Any] = {"marker": "x", "markersize": 6, "markeredgewidth": 1.4, "linestyle": "none"}
        ax.plot(x, np.full(len(x), 0.97), transform=ax.get_xaxis_transform(), color=colour, label=label, **style)
        ax.set_ymargin(0.12)
        panels.explain(label, **style)
