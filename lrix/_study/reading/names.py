"""The names that users give to parameters and observables, which become dimensions and variables."""

import re
import unicodedata
from typing import Any

from lrix._base.errors import LrixError
from lrix._base.variables import LONG_NAMES
from lrix._grid import AXES
from lrix._study.axes import BUILT_IN

_DIMENSIONS = {*BUILT_IN, *AXES, *(f"k{axis}" for axis in AXES), "time", "complex", "pair", "level"}
_VARIABLES = {*LONG_NAMES, "u0", "modes", "kept", "restart", "power", "previous"}
_PATTERNS = re.compile(r"(error|low_error|reference|potential_on)_.*|[xyz]_\d[\dx]*|.*_(length|datum)")
_LONGEST = 100


def checked_name(what: str, name: Any) -> str:
    """A name that a netCDF file can hold, and that no dimension or variable of lrix's has."""
    if not (
        isinstance(name, str)
        and re.fullmatch(r"\w[^/,]*(?<! )", name)
        and name.isprintable()
        and len(name.encode()) <= _LONGEST
    ):
        raise LrixError(
            f"{name!r} will not do as the name of {what}: begin with a letter, and use no / or comma, in at most "
            f"{_LONGEST} bytes."
        )
    if name in _DIMENSIONS | _VARIABLES or _PATTERNS.fullmatch(name):
        hint = f" The study has a key {name} of its own." if name in (*BUILT_IN, "potential", "power") else ""
        raise LrixError(
            f"{name!r} will not do as the name of {what}: results have a variable or dimension of that name.{hint}"
        )
    return unicodedata.normalize("NFC", name)
