"""The names that users give to parameters, observables and invariants, which become dimensions and variables."""

import re
import unicodedata
from typing import Any

from lrix._base.errors import LrixError
from lrix._base.variables import LONG_NAMES

_KEYS = ("scheme", "alpha", "norm", "mu", "resolution", "tau", "seed")
_DIMENSIONS = {*_KEYS, "x", "y", "z", "kx", "ky", "kz", "time", "complex", "pair", "level"}
_VARIABLES = {*LONG_NAMES, "u0", "modes", "kept", "levels", "power"}
_PATTERNS = re.compile(r"(error|low_error|reference|potential_on)_.*|[xyz]_\d[\dx]*|.*_(length|datum)")
_OF_EQUATIONS = re.compile(r"component(_error_.*)?|l2|.*_scale")
_LONGEST = 100


def checked_name(what: str, name: Any, *, quantity: bool = False) -> str:
    """A name that a netCDF file can hold, and that no dimension or variable of lrix's has.

    An equation's own `quantity` may have the name of one of the NLS's.
    """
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
    taken = name in _DIMENSIONS | _VARIABLES or _PATTERNS.fullmatch(name)
    if quantity:
        taken = (taken and name not in ("mass", "energy", "kinetic_energy")) or _OF_EQUATIONS.fullmatch(name)
    if taken:
        hint = f" The study has a key {name} of its own." if name in (*_KEYS, "potential", "power") else ""
        raise LrixError(
            f"{name!r} will not do as the name of {what}: results have a variable or dimension of that name.{hint}"
        )
    return unicodedata.normalize("NFC", name)
