"""The settings of each format, with what it took for granted spelled out."""

from collections.abc import Container
from typing import Any

Settings = dict[str, Any]
_AXES_1 = ("scheme", "alpha", "mu", "tau", "seed")
_SETTINGS_1 = ("points", "bounds", "t_end", "intervals", "base", "power", "norm", "keep", "reference")


def todays(written: Settings, axes: list[str]) -> Settings:
    """What is written wins over what its format implies, and that over what a later format implies."""
    return _implied_by_2(written) | (_implied_by_1(written, axes) if "format" not in written else {}) | written


def _implied_by_2(written: Settings) -> Settings:
    return {
        "series": ["mass", "energy", "kinetic_energy"],  # what every member records at each saved time
        "squared_norm": "mass",  # the series that is the square of the L² norm
        "conserved": ["mass"],  # those that a sound member keeps
        "keeps_levels": written["keep"] != "none",
    }


def _implied_by_1(written: Settings, axes: list[str]) -> Settings:
    points, norm = written["points"], written["norm"]
    return {
        "format": 1,
        "reference_axes": [dim for dim in axes if dim not in ("scheme", "tau")],
        "implied": implied_labels(points, norm),
        "base_points": points,
        "data_points": points,
        "errors": ["h1", "l2"] if written["reference"] else [],
        "low_errors": False,
        "keeps_levels": False,
        "observables": [],
        "potential": None,
    }


def implied_labels(points: Any, norm: Any) -> dict[str, Any]:
    """The one label that a study has along each axis that it lacks, and that an extension may add."""
    implied = {"norm": norm} if isinstance(norm, float) else {}
    return implied | ({"resolution": points[0]} if len(set(points)) == 1 else {})


def unlisted_axes(names: Container[str]) -> list[str]:
    """Format 1 lists no axes. They are those of its five that are among the names in a file or a part."""
    return [dim for dim in _AXES_1 if dim in names]


def unlisted_python_schemes(settings: Settings, definitions: dict[str, Any]) -> list[str]:
    """Format 1 ran all users' schemes in Python, and does not say so."""
    return [name for name, entry in definitions.items() if "tol" not in entry] if settings["format"] == 1 else []


def as_written_before(written: Settings) -> list[Settings]:
    """Today's settings as each earlier format wrote them. That identifies parts which have lost their schema."""
    return [{key: written[key] for key in _SETTINGS_1}]
