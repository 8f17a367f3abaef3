"""Users' functions: how to call one, check it, and tell that it has changed. What it is for is not known here."""

from lrix._functions.failures import blamed, describe, users_frame
from lrix._functions.function import UserFunction, name_of
from lrix._functions.hidden import MEMORY, RANDOM, Hidden, has_changed, hidden_input, require_pure
from lrix._functions.place import COORDINATES, WAVENUMBERS, place
from lrix._functions.signature import REQUIRED
from lrix._functions.state import watching

__all__ = [
    "COORDINATES",
    "MEMORY",
    "RANDOM",
    "REQUIRED",
    "WAVENUMBERS",
    "Hidden",
    "UserFunction",
    "blamed",
    "describe",
    "has_changed",
    "hidden_input",
    "name_of",
    "place",
    "require_pure",
    "users_frame",
    "watching",
]
