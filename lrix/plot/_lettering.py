"""Labels and ticks that any font and LaTeX can set, and the room that they take."""

import functools
import math
import re
from pathlib import Path
from typing import Any

import matplotlib
import numpy as np
from matplotlib import cbook
from matplotlib.axes import Axes
from matplotlib.font_manager import FontProperties, findfont
from matplotlib.textpath import text_to_path
from matplotlib.ticker import Formatter, Locator, NullLocator, ScalarFormatter

from lrix._base.typeset import mathtext, raised

_VARIABLE = re.compile(r"(\$(?:\\.|[^$\\])*\$)|(?<![\w&'.-])[tuxyzkcNVLH](?![\w&'.-])")  # outside $...$


def label(text: str) -> str:
    """Plain text as matplotlib must be given it."""
    text = re.sub(r"\b(\d(?:\.\d+)?)e(−\d+|\+\d+)\b", lambda match: _power(*match.groups()), text)
    if not _parses_maths():
        return re.sub(r"(?<=\bH)\^([−\d.]+)", lambda index: raised(index[1]), text)
    text = _VARIABLE.sub(lambda match: match[1] or f"${match[0]}$", mathtext(text, also="_" * _tex_font()))
    through_latex = matplotlib.rcParams["text.usetex"] or dict.get(matplotlib.rcParams, "backend") == "pgf"
    return text.replace("&", r"\&") if through_latex else text  # no spelling of this one suits both


def wrapped(text: str, inches: float, size: Any) -> str:
    """`label`, in lines that fit a width. They break after a comma, or else at a space."""
    lines: list[str] = []
    for phrase in re.split(r"(?<=,) ", text):
        for word in [phrase] if width_of(label(phrase), size) <= inches else phrase.split(" "):
            if lines and width_of(label(f"{lines[-1]} {word}"), size) <= inches:
                lines[-1] += f" {word}"
            else:
                lines.append(word)
    return "\n".join(map(label, lines))


def em(size: Any) -> float:
    """A font size in inches."""
    return FontProperties(size=size).get_size_in_points() / 72


def width_of(text: str, size: Any) -> float:
    """The width of a label in inches."""
    font = FontProperties(size=size)
    fontset = _parses_maths() and matplotlib.rcParams["mathtext.fontset"]
    return max(_width(line, font, fontset) for line in text.split("\n"))


@functools.lru_cache(4096)
def _width(line: str, font: FontProperties, fontset: str | bool) -> float:
    return text_to_path.get_text_width_height_descent(line, font, bool(fontset) and cbook.is_math_text(line))[0] / 72


def set_ticks(ax: Axes, log: str) -> None:
    """Make the axes named in `log` logarithmic, with few ticks: they are most of the time that a figure takes."""
    settings: Any = matplotlib.rcParams
    for name, axis, set_scale in (("x", ax.xaxis, ax.set_xscale), ("y", ax.yaxis, ax.set_yscale)):
        if name in log:
            set_scale("log")
            axis.set_major_locator(_FewTicks())
            axis.set_major_formatter(_Decades())
            axis.set_minor_formatter("")
            if not settings[f"{name}tick.minor.visible"]:
                axis.set_minor_locator(NullLocator())
        elif _tex_font():
            axis.set_major_formatter(linear_formatter())


def tick_at(ax: Axes, values: np.ndarray) -> None:
    """Tick the x axis at these whole numbers, or at five of them at most."""
    ax.set_xticks(ticks := values[:: math.ceil(len(values) / 5)], [f"{value:.0f}" for value in ticks])


def linear_formatter() -> ScalarFormatter:
    return ScalarFormatter(useMathText=_tex_font() or None)


def _parses_maths() -> bool:
    return matplotlib.rcParams["text.parse_math"] or matplotlib.rcParams["text.usetex"]


def _tex_font() -> bool:
    """Whether text is set in one of matplotlib's Computer Modern fonts, which have no minus sign or underscore."""
    return bool(re.fullmatch(r"cm[a-z]+10", Path(findfont(FontProperties())).stem))


class _Decades(Formatter):
    """Powers of ten, or plain numbers on a short axis near 1."""

    def __call__(self, x: float, pos: int | None = None) -> str:
        return self.format_ticks([x])[0]

    def format_ticks(self, values: list[float]) -> list[str]:
        parts = [f"{value:.2e}".split("e") for value in values]
        if all(-2 <= int(exponent) <= 2 for _, exponent in parts) and any(mantissa != "1.00" for mantissa, _ in parts):
            return [f"{value:.3g}" for value in values]
        if not _parses_maths():
            return [_power(*part) for part in parts]
        factors = [rf"{float(mantissa):g}{{\times}}" * (mantissa != "1.00") for mantissa, _ in parts]
        return [
            rf"$\mathdefault{{{factor}10^{{{int(part[1])}}}}}$" for factor, part in zip(factors, parts, strict=True)
        ]


def _power(mantissa: str, exponent: str) -> str:
    power = "10" + raised(int(exponent.replace("−", "-")))
    return power if float(mantissa) == 1 else f"{float(mantissa):g}×{power}"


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
