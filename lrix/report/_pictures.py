"""A plot as SVG, panel by panel, so that a page can lay it out to suit its own width."""

import base64
import io
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import Any

import matplotlib
import xarray as xr
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.transforms import Bbox

from lrix.plot._style import CROWD

_WIDTH = 3.5  # inches: one column of panels, which a telephone shows at full size
_CROWDED_WIDTH = 6.5
_LINE = 0.19  # inches, of a title
_EDGE = 0.05
_SWATCH = (0.4, 0.18)
_LOOK = ("color", "marker", "linestyle", "linewidth", "markersize")  # what may differ under one label
_SWATCHES: dict[tuple[str, ...], str] = {}
_NO_STYLE = ("backend", "interactive", "webagg", "toolbar")
_STYLE: dict[Any, Any] = {
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.titley": 1.0,  # to find the place itself, matplotlib would lay out the panel twice
    "axes.spines.top": False,
    "axes.spines.right": False,
    "grid.color": "0.9",
    "grid.linewidth": 0.6,
    "svg.fonttype": "none",  # the browser sets the text, in any script
    "svg.hashsalt": "lrix",
    "text.parse_math": False,  # the default font has every symbol, and mathtext is slow
}


@dataclass(frozen=True)
class Picture:
    """Images are data URIs."""

    caption: str
    key: list[tuple[str, str]]  # an image and what it stands for
    panels: list[str]
    wide: bool
    sequel: bool = False  # the same plot as the picture before, of other schemes


def draw(function: Callable[..., Any], ds: xr.Dataset, caption: str, *arguments: str, **options: Any) -> Picture:
    """The result of one of `lrix.plot`'s functions, in the page's own style whatever the user's rcParams."""
    wide = ds.sizes.get("scheme", 1) > CROWD
    with matplotlib.rc_context(_defaults() | _STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # a name in a script that the font lacks
        figure = Figure()  # not through pyplot, which would choose a backend
        function(ds, *arguments, fig=figure, width=_CROWDED_WIDTH if wide else _WIDTH, **options)
        handles: list[Any] = [handle for legend in figure.legends for handle in legend.legend_handles]
        key = [(_swatch(handle), handle.get_label()) for handle in handles]
        figure.legends.clear()
        return Picture(caption, key, _panels(figure), wide)


@cache
def _defaults() -> dict[Any, Any]:
    return {key: value for key, value in dict.items(matplotlib.rcParamsDefault) if not key.startswith(_NO_STYLE)}


def _panels(figure: Figure) -> list[str]:
    """Each axes of a figure with one column, cut out with its labels."""
    width, height = figure.get_size_inches()
    last, images = figure.axes[-1], []
    below = last.get_position(original=True).y0 * height
    above = 0.12 + _LINE * max(len(ax.get_title().splitlines()) for ax in figure.axes)
    for ax in figure.axes:
        for other in figure.axes:
            other.set_visible(other is ax)
        ax.set_xlabel(last.get_xlabel())
        ax.xaxis.label.set_verticalalignment("bottom")
        ax.yaxis.label.set_verticalalignment("top")
        bottom, top = ax.get_position(original=True).intervaly * height
        # The margins are known, so the labels go to their edges and matplotlib need not measure the ticks again.
        middle = ax.get_position(original=True).get_points().mean(0)
        ax.xaxis.set_label_coords(middle[0], (bottom - below + _EDGE) / height, figure.transFigure)
        ax.yaxis.set_label_coords(_EDGE / width, middle[1], figure.transFigure)
        images.append(_svg(figure, bbox_inches=Bbox([[0, bottom - below], [width, top + above]])))
    return images


def _swatch(handle: Line2D) -> str:
    look = tuple(str(getattr(handle, f"get_{name}")()) for name in ("label", *_LOOK))
    if look not in _SWATCHES:
        figure, line = Figure(_SWATCH), Line2D([0.05, 0.5, 0.95], [0.5] * 3)
        line.update_from(handle)
        line.set(transform=figure.transFigure, markevery=[1], clip_on=False)
        figure.add_artist(line)
        _SWATCHES[look] = _svg(figure)
    return _SWATCHES[look]


def _svg(figure: Figure, **options: Any) -> str:
    svg = io.BytesIO()
    figure.savefig(svg, format="svg", dpi=160, metadata=dict.fromkeys(["Date", "Creator", "Format", "Type"]), **options)
    return f"data:image/svg+xml;base64,{base64.b64encode(svg.getvalue()).decode()}"
