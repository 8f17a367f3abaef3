"""The look of each scheme, and of the axes."""

import math
import zlib
from collections.abc import Iterable
from typing import Any

import numpy as np
import seaborn as sns
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.colors import to_hex, to_rgb
from matplotlib.ticker import FuncFormatter, Locator, NullLocator

GUIDE = "0.45"

# Sixteen colours cannot all be told apart, so relatives share a marker and a hue, numbered as in seaborn's
# colour-blind palette. The first of each pair is solid. The second is paler and dashed.
_FAMILIES: tuple[tuple[str, str, int | str, str], ...] = (
    ("slri1", "lri1", 0, "o"),
    ("slri2", "lri2", 3, "s"),
    ("snrlri1", "nrlri1", 2, "^"),
    ("snrlri2", "nrlri2", 1, "D"),
    ("sulri", "ulri", 4, "v"),
    ("sewi", "ewi", 5, "P"),
    ("imslri1", "imslri2", "#332288", "p"),
    ("strang", "lie", "0.15", "h"),
)
_OTHER_COLOURS = ("#882255", "#999933", "#44aa99", "#117733", "#aa4499", "#cc6677")  # Paul Tol's "muted"
_OTHER_MARKERS = ("<", ">", "d", "*", "8")
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def palette(schemes: Iterable[Any]) -> dict[str, str]:
    """The colour of each scheme, which depends on its name alone. Pass it to seaborn as `palette=`."""
    names = [schemes] if isinstance(schemes, str) else [str(np.asarray(scheme)) for scheme in schemes]
    return {name: line_style(name)["color"] for name in names}


def line_style(scheme: str) -> dict[str, Any]:
    """The keywords with which matplotlib draws a scheme."""
    shared = {"linewidth": 1.5, "markersize": 4.5}
    for solid, dashed, hue, marker in _FAMILIES:
        if scheme in (solid, dashed):
            colour = np.array(to_rgb(hue if isinstance(hue, str) else sns.color_palette("colorblind")[hue]))
            colour, line = (colour, "-") if scheme == solid else (0.65 * colour + 0.35, "--")
            return shared | {"color": to_hex(tuple(colour)), "marker": marker, "linestyle": line}
    code = zlib.crc32(scheme.encode())
    other, marker = (choices[code % len(choices)] for choices in (_OTHER_COLOURS, _OTHER_MARKERS))
    return shared | {"color": other, "marker": marker, "linestyle": "-."}


def dress(ax: Axes, *, log: str = "") -> None:
    """Give axes a light grid, and logarithmic scales along "x", "y" or both."""
    for name, axis, set_scale in (("x", ax.xaxis, ax.set_xscale), ("y", ax.yaxis, ax.set_yscale)):
        if name in log:
            set_scale("log")
            _label_decades(axis)
    ax.grid(True, color="0.9", linewidth=0.6)
    ax.set_axisbelow(True)
    sns.despine(ax=ax)


def _label_decades(axis: Axis) -> None:
    """Plain-text labels and no minor ticks: these draw several times as fast as matplotlib's own."""

    def label(value: float, _: Any) -> str:
        mantissa, exponent = f"{value:.2e}".split("e")
        if -1 <= int(exponent) <= 1 and mantissa != "1.00":
            return f"{value:.3g}"
        power = "10" + str(int(exponent)).translate(_SUPERSCRIPTS)
        return power if mantissa == "1.00" else f"{float(mantissa):g}×{power}"

    axis.set_major_locator(_FewTicks())
    axis.set_major_formatter(FuncFormatter(label))
    axis.set_minor_locator(NullLocator())


class _FewTicks(Locator):
    """Two to six round values on a logarithmic axis, however short or long it is."""

    def __call__(self) -> Any:
        assert self.axis is not None
        return self.tick_values(*self.axis.get_view_interval())

    def tick_values(self, vmin: float, vmax: float) -> Any:
        low, high = sorted((vmin, vmax))
        first, last = math.floor(math.log10(low)), math.floor(math.log10(high))
        decades = 10.0 ** np.arange(first, last + 1)
        for multiples in ([1], [1, 3], [1, 2, 5], np.arange(1, 10), np.arange(1, 10, 0.1), np.arange(1, 10, 0.01)):
            ticks = np.outer(decades, multiples).ravel()
            ticks = ticks[(ticks >= low) & (ticks <= high)]
            if len(ticks) >= 2:
                break
        most = 6 if len(multiples) == 1 else 4
        return ticks[:: max(math.ceil(len(ticks) / most), 1)]

    def nonsingular(self, v0: float, v1: float) -> tuple[float, float]:
        if not 0 < v0 <= v1 < math.inf:
            return 1.0, 10.0
        return (v0 / 2, v1 * 2) if v1 < v0 * 1.02 else (v0, v1)
