"""The look of each scheme."""

import itertools
import math
import zlib
from collections import Counter
from collections.abc import Iterable
from typing import Any, NamedTuple

import matplotlib
import numpy as np
from matplotlib.colors import to_hex, to_rgb

CROWD = 12  # schemes in one panel, beyond which it needs more room and lighter lines

# So many colours cannot all be told apart, so relatives share a marker and a hue. The first of a family is solid, the
# second paler and dashed, and the third darker and dotted. The first six hues are seaborn's colour-blind ones.
_FAMILIES: tuple[tuple[tuple[str, ...], str | None, str], ...] = (
    (("slri1", "lri1"), "#0173b2", "o"),
    (("snrlri1", "nrlri1"), "#029e73", "^"),
    (("slri2", "lri2", "dslri2"), "#d55e00", "s"),
    (("snrlri2", "nrlri2", "dsnrlri2"), "#de8f05", "D"),
    (("sulri", "ulri"), "#cc78bc", "v"),
    (("sewi", "ewi"), "#ca9161", "P"),
    (("slri3", "lri3"), "#2fb8e6", "<"),
    (("snrlri3", "nrlri3", "dsnrlri3"), "#d1135c", "*"),
    (("imslri1", "imslri2", "imlri2"), "#332288", "p"),
    (("mlri2", "dmlri2"), "#b2182b", "s"),
    (("selri2", "elri2"), "#6a51a3", "D"),
    (("fstrang", "dfstrang"), "#7f3b08", "8"),
    (("glri3",), "#f032e6", "P"),
    (("strang", "lie"), None, "h"),  # the colour of the text
    (("yoshida4",), "#7cb518", "X"),
    (("bm4",), "#8a3ffc", ">"),
    (("lawson4",), "#0b6e6e", "d"),
    (("etdrk4",), "#c9b400", "H"),
)
BUILT_IN = tuple(name for names, _, _ in _FAMILIES for name in names)
_OTHER_COLOURS = ("#882255", "#999933", "#667a99", "#3d4d00", "#aa4499", "#cc6677")  # four from Paul Tol's "muted"
_OTHER_MARKERS = ("<", ">", "d", "*", "X", "v", "P")
_OTHER_LINES = ("-.", (0, (5, 1, 1, 1, 1, 1)), (0, (8, 2)))
_NEAR = 0.36  # in RGB, for two colours to be mistaken


class _Look(NamedTuple):
    color: str
    marker: str
    linestyle: Any


def palette(schemes: Iterable[Any]) -> dict[str, str]:
    """The colour that each scheme has in a figure of these schemes. Pass it to seaborn as `palette=`."""
    names = [schemes] if isinstance(schemes, str) else [str(np.asarray(scheme)) for scheme in schemes]
    return {name: style["color"] for name, style in line_styles(names).items()}


def line_styles(names: list[str]) -> dict[str, dict[str, Any]]:
    """The keywords with which matplotlib draws each scheme of one figure. No two schemes look alike."""
    looks = {name: _built_in(name) for name in names if name in BUILT_IN}
    for name in sorted(set(names) - set(looks)):
        looks[name] = _unlike(list(looks.values()), zlib.crc32(name.encode()))
    thickness = matplotlib.rcParams["lines.linewidth"] * (0.75 if len(looks) > CROWD else 1)
    sizes = {name: marker_size() * (1.4 if look.marker == "*" else 1) for name, look in looks.items()}
    return {name: looks[name]._asdict() | {"linewidth": thickness, "markersize": sizes[name]} for name in names}


def marker_size() -> float:
    return preferred("lines.markersize", 0.45 * matplotlib.rcParams["font.size"])


def relatives(names: list[str]) -> list[list[str]]:
    """The schemes family by family, the built-in ones first."""
    families = [[name for name in names if name in family] for family, _, _ in _FAMILIES]
    return [family for family in families if family] + [[name] for name in names if name not in BUILT_IN]


def ink(strength: float = 0.55) -> str:
    """A grey between the background (0) and the text (1)."""
    return _mixed(paper(), matplotlib.rcParams["text.color"], strength)


def paper() -> Any:
    """The colour behind the curves."""
    colour = matplotlib.rcParams["axes.facecolor"]
    return "white" if colour == "none" else colour


def preferred(key: Any, ours: Any) -> Any:
    """The user's setting, or ours where it is still matplotlib's default."""
    return ours if matplotlib.rcParams[key] == matplotlib.rcParamsDefault[key] else matplotlib.rcParams[key]


def _built_in(name: str) -> _Look:
    names, hue, marker = next(family for family in _FAMILIES if name in family[0])
    towards, share, line = (("white", 0, "-"), ("white", 0.35, "--"), ("black", 0.4, ":"))[names.index(name)]
    return _Look(_mixed(hue or ink(0.85), towards, share), marker, line)


def _unlike(taken: list[_Look], code: int) -> _Look:
    """The colour that a code from the scheme's name picks, or the next free one, with the least mistakable shape."""
    colours, markers = (
        np.roll(choices, -(code % len(choices))).tolist() for choices in (_OTHER_COLOURS, _OTHER_MARKERS)
    )
    near = {one: [look for look in taken if math.dist(to_rgb(one), to_rgb(look.color)) < _NEAR] for one in colours}
    used = Counter(look.marker for look in taken)

    def likeness(look: _Look) -> tuple[int, ...]:
        similar = near[look.color]
        return (
            taken.count(look),
            sum(other.color == look.color for other in similar),
            colours.index(look.color),
            sum(other.marker == look.marker for other in similar),
            sum(other.linestyle == look.linestyle for other in similar),
            used[look.marker],
        )

    return min(itertools.starmap(_Look, itertools.product(colours, markers, _OTHER_LINES)), key=likeness)


def _mixed(colour: Any, other: Any, share: float) -> str:
    return to_hex(tuple((1 - share) * np.array(to_rgb(colour)) + share * np.array(to_rgb(other))))
