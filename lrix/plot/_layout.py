"""Where panels and their legend go. Margins follow from the fonts, which is far quicker than a layout engine."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.legend import Legend
from matplotlib.lines import Line2D
from matplotlib.ticker import FixedLocator
from matplotlib.transforms import ScaledTranslation

from lrix._base.checks import real
from lrix.plot._lettering import em, label, width_of, wrapped
from lrix.plot._style import ink, preferred

# In units of the font size:
_CELL = 29  # the width of a panel with its labels, where nobody asks for another
_NARROWEST = 17
_LOWEST = 7  # the height of a panel alone
_LINE = 1.3

_MOST_COLUMNS = 4
_SHAPE = 0.8  # height over width


@dataclass
class Key:
    """What a legend lists. Each handle's label is plain text."""

    schemes: list[Line2D]
    symbols: list[Line2D]


class Sheet:
    """A figure with a grid of axes, of the size that the caller, the figure or the rcParams ask for, if any does."""

    def __init__(self, figure: Figure, shape: tuple[int, ...], width: float | None, *, roomy: bool) -> None:
        self._figure, self._em = figure, em(matplotlib.rcParams["font.size"])
        size, number = figure.get_size_inches().tolist(), math.prod(shape)
        chosen = size != list(matplotlib.rcParamsDefault["figure.figsize"])
        self._height = size[1] if chosen and width is None else None
        width = real("width", width, positive=True) if width is not None else size[0] if chosen else None
        scale = self._em * (1.6 if roomy else 1)
        most = _MOST_COLUMNS if width is None else min(max(int(width / (_NARROWEST * scale)), 1), _MOST_COLUMNS)
        inner = next((size for size in reversed(shape) if size > 1), 1)
        across = number if number <= min(3, most) or inner == 1 else inner
        self._columns = math.ceil(across / math.ceil(across / most))
        self._rows = math.ceil(number / self._columns)
        self._width = width or _CELL * (self._columns * scale if number > 1 or roomy else 1.4 * scale)
        grid = figure.add_gridspec(self._rows, self._columns)
        self.axes = [figure.add_subplot(grid[index]) for index in range(number)]

    def arrange(self, titles: Sequence[str], xlabel: str, ylabels: Sequence[str], key: Key, *, bars: bool) -> None:
        """Label the axes and place them, with room beside each for a colour bar if there are `bars`."""
        settings: Any = matplotlib.rcParams
        unit, rows, columns = self._em, self._rows, self._columns
        pad = {name: (settings[f"{name}tick.major.size"] + settings[f"{name}tick.major.pad"]) / 72 for name in "xy"}
        ticks = pad["y"] + max(_tick_width(ax.yaxis, settings["ytick.labelsize"]) for ax in self.axes)
        line = _LINE * em(settings["axes.labelsize"])
        beside, alike = 5.5 * unit * bars, len(set(ylabels)) == 1
        left, right, gap = (
            ticks + line + settings["axes.labelpad"] / 72 + 0.4 * unit,
            unit + beside,
            ticks + unit + beside + line * (not alike),
        )
        width = max((self._width - left - right - (columns - 1) * gap) / columns, unit)

        below = pad["x"] + max(_fit_names(ax, width) for ax in self.axes)
        bottom = below + (line + settings["axes.labelpad"] / 72) * bool(xlabel) + 0.3 * unit
        size = preferred("axes.titlesize", "medium")
        for ax, title in zip(self.axes, titles, strict=True):
            ax.set_title(wrapped(title, width + unit, size), fontsize=size)
        lines = max(ax.get_title(settings["axes.titlelocation"]).count("\n") + 1 for ax in self.axes) * any(titles)
        above = settings["axes.titlepad"] / 72 + lines * _LINE * em(size) + 0.2 * unit
        top, rise = above + self._add_key(key), above + below + 0.5 * unit

        margins = bottom + top + (rows - 1) * rise
        height = _SHAPE * width if self._height is None else (self._height - margins) / rows
        height = max(height, _LOWEST * unit)
        total = margins + rows * height
        folded = {text: wrapped(text, height + 2 * min(bottom, above), settings["axes.labelsize"]) for text in ylabels}
        extra = line * max(text.count("\n") for text in folded.values())
        for index, ax in enumerate(self.axes):
            ax.set_xlabel(label(xlabel) if index + columns >= len(self.axes) else "")
            ax.set_ylabel("" if index % columns and alike else folded[ylabels[index]])
        self._figure.set_layout_engine("none")
        self._figure.set_size_inches(self._width, total)
        edges = (left + extra) / self._width, bottom / total, 1 - right / self._width, 1 - top / total
        self._figure.subplots_adjust(*edges, wspace=gap / width, hspace=rise / height)

    def _add_key(self, key: Key) -> float:
        """Put the schemes above the panels, and the symbols under them. Returns the height that this takes."""
        size, used = preferred("legend.fontsize", "small"), 0.3 * self._em
        unit, spacing = em(size), preferred("legend.labelspacing", 0.25)
        for handles, length in ((key.schemes, 2.6), (key.symbols, 1.4)):
            if not handles:
                continue
            length = preferred("legend.handlelength", length)
            texts = [wrapped(str(handle.get_label()), self._width - (length + 2) * unit, size) for handle in handles]
            widths = [width_of(text, size) + (length + 1.5) * unit for text in texts]
            across = _columns_within(widths, self._width)
            legend = self._figure.legend(
                handles,
                texts,
                loc="upper center",
                ncols=across,
                frameon=preferred("legend.frameon", False),
                fontsize=size,
                handlelength=length,
                handletextpad=0.5,
                columnspacing=1.0,
                labelspacing=spacing,
                borderpad=0.2,
                borderaxespad=0.1,
            )
            _hang(legend, self._figure, used)
            heights = [1.1 * (text.count("\n") + 1) + spacing for text in texts]
            used += unit * (max(column.sum() for column in np.array_split(heights, across)) + 0.2)
        return used


def label_axes(ax: Axes, title: str, xlabel: str, ylabel: str, key: Key) -> None:
    """Label axes that the caller has placed."""
    ax.set(xlabel=label(xlabel), ylabel=label(ylabel))
    size, width = preferred("axes.titlesize", "medium"), ax.bbox.width / ax.figure.dpi
    ax.set_title(wrapped(title, 1.1 * width, size), fontsize=size)
    _fit_names(ax, width)
    if handles := key.schemes + key.symbols:
        texts = [label(str(handle.get_label())) for handle in handles]
        ax.legend(handles, texts, fontsize=preferred("legend.fontsize", "small"), ncols=math.ceil(len(texts) / 10))


def say_if_empty(ax: Axes) -> None:
    if not (ax.images or np.isfinite(ax.dataLim.get_points()).all()):
        ax.text(0.5, 0.5, "nothing to show", ha="center", color=ink(), transform=ax.transAxes)
        ax.tick_params(labelleft=False, labelbottom=False)


def _hang(legend: Legend, figure: Figure, inches: float) -> None:
    """Keep a legend so far below the top of the figure, whatever its size."""
    legend.set_bbox_to_anchor((0.5, 1), figure.transFigure + ScaledTranslation(0, -inches, figure.dpi_scale_trans))


def _columns_within(widths: list[float], room: float) -> int:
    """The fewest columns that give a legend its fewest rows."""
    fitting = (n for n in range(len(widths), 1, -1) if sum(map(max, np.array_split(widths, n))) < room)
    rows = math.ceil(len(widths) / (most := next(fitting, 1)))
    fewest = math.ceil(len(widths) / rows)
    return fewest if sum(map(max, np.array_split(widths, fewest))) < room else most


def _tick_width(axis: Any, size: Any) -> float:
    texts = axis.get_major_formatter().format_ticks(axis.get_majorticklocs())
    return max((width_of(text, size) for text in texts), default=0.0) + 0.6 * em(size) * (axis.get_scale() == "linear")


def _fit_names(ax: Axes, width: float) -> float:
    """Stand the names under a panel upright if they would collide. Returns the height of its tick labels."""
    size = matplotlib.rcParams["xtick.labelsize"]
    if not isinstance(ax.xaxis.get_major_locator(), FixedLocator):
        return _LINE * em(size)
    texts = ax.get_xticklabels()
    longest = max((width_of(text.get_text(), text.get_fontsize()) for text in texts), default=0.0)
    if len(texts) * (longest + 0.3 * em(size)) < width:
        return _LINE * em(size)
    ax.tick_params(axis="x", labelrotation=90)
    return longest + 0.2 * em(size)
