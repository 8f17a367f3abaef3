"""The settings of formats 1 and 2, as today's. Those formats knew only the NLS, and took much of it for granted."""

from collections.abc import Container
from typing import Any

Settings = dict[str, Any]
_AXES_1 = ("scheme", "alpha", "mu", "tau", "seed")
_KEYS_1 = ("points", "bounds", "t_end", "intervals", "base", "power", "norm", "keep", "reference")
_NEW_IN_3 = ("equation", "series", "scales", "arrays")


def todays(written: Settings, axes: list[str]) -> Settings:
    """What is written, with what its format implies. `format` stays, to say where it has come from."""
    if "format" not in written:
        written = _implied_by_1(written, axes) | written
    if written["format"] > 2:
        return written
    power, potential = written["power"], written["potential"]
    equation = {"name": "nls", "by_user": False, "components": [], "real": [False], "dealias": 1}
    return {key: value for key, value in written.items() if key not in ("power", "potential")} | {
        "equation": equation | {"keywords": {"power": power} if power > 1 else {}},
        "series": ["mass", "energy", "kinetic_energy"],
        "scales": [],
        "arrays": {"potential": potential} if potential else {},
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
        "no_levels": True,
        "observables": [],
        "potential": None,
    }


def implied_labels(points: Any, norm: Any) -> dict[str, Any]:
    """The one label that a study has along each axis that it lacks, and that an extension may add."""
    implied = {"norm": norm} if isinstance(norm, float) else {}
    return implied | ({"resolution": points[0]} if len(set(points)) == 1 else {})


def fingerprinted(written: Settings) -> Settings:
    """Settings that format 2 could hold, as it wrote them: its parts, drafts and checkpoints go by that fingerprint."""
    if written.get("format", 1) < 3:
        return written
    earlier = _as_format_2(written)
    return earlier if todays(earlier, []) | {"format": written["format"]} == written else written


def _as_format_2(written: Settings) -> Settings:
    power, potential = written["equation"]["keywords"].get("power", 1), written["arrays"].get("potential")
    kept = {key: value for key, value in written.items() if key not in _NEW_IN_3}
    return kept | {"format": 2, "power": power, "potential": potential}


def as_format_1(written: Settings) -> Settings:
    """Today's settings as format 1 wrote them. That identifies parts which have lost their schema."""
    return {key: _as_format_2(written)[key] for key in _KEYS_1}


def unlisted_axes(names: Container[str]) -> list[str]:
    """Format 1 lists no axes. They are those of its five that are among the names in a file or a part."""
    return [dim for dim in _AXES_1 if dim in names]


def unlisted_schemes(settings: Settings, definitions: dict[str, Any]) -> dict[str, list[str]]:
    """The schemes that today's attributes would name. Format 1 ran all users' schemes in Python."""
    users = [name for name, entry in definitions.items() if "constants" in entry]
    return {"user_schemes": users, "python_schemes": users if settings["format"] == 1 else []}
