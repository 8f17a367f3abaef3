"""Which of a function's arguments gets what."""

import inspect
from collections.abc import Callable
from enum import Enum
from functools import partial
from inspect import Parameter
from typing import Any, NamedTuple

import numpy as np

from lrix._functions.place import COORDINATES, WAVENUMBERS


class _Default(Enum):
    REQUIRED = "required"


REQUIRED = _Default.REQUIRED
_POSITIONAL = (Parameter.POSITIONAL_ONLY, Parameter.POSITIONAL_OR_KEYWORD)
_ONLY_BY_NAME = (*COORDINATES, *WAVENUMBERS, "t")  # what an argument with a default never gets by its position


class Argument(NamedTuple):
    name: str  # empty where it has none
    takes: str | None  # what lrix supplies for it
    default: Any = REQUIRED
    kind: Any = Parameter.POSITIONAL_ONLY


def read_arguments(
    function: Callable[..., Any], leading: tuple[str, ...], offered: tuple[str, ...]
) -> tuple[list[Argument], bool]:
    """The arguments in order, and whether the function collects further parameters in `**kwargs`."""
    declared = _declared(function)
    if isinstance(function, np.ufunc) or declared is None:
        return [Argument("", name) for name in leading[: getattr(function, "nin", None)]], False
    names = [one.name for one in declared]
    fixed = [name for name in function.keywords if name in _ONLY_BY_NAME] if isinstance(function, partial) else []
    free = [name for name in leading if name not in names]
    found: list[Argument] = []
    for position, one in enumerate(declared):
        if one.kind is one.VAR_POSITIONAL:
            return [*found, *(Argument("", name) for name in free), *_named(declared, offered, fixed)], False
        if one.kind not in _POSITIONAL:
            break
        takes = one.name if one.name in offered else None
        if free and (_renames(declared, position, free[0], leading) if takes else _fills(one, free[0])):
            takes = free.pop(0)
        elif takes not in leading:
            free = []  # the leading arguments have ended
        found.append(Argument(one.name, takes, _default(one), one.kind))
    return [*found, *_named(declared, offered, fixed)], any(one.kind is one.VAR_KEYWORD for one in declared)


def _declared(function: Callable[..., Any]) -> list[Parameter] | None:
    try:
        return list(inspect.signature(function).parameters.values())
    except ValueError:  # a built-in function without a signature
        return None


def _default(one: Parameter) -> Any:
    return REQUIRED if one.default is one.empty else one.default


def _named(declared: list[Parameter], offered: tuple[str, ...], fixed: list[str]) -> list[Argument]:
    return [
        Argument(one.name, one.name if one.name in offered and one.name not in fixed else None, _default(one), one.kind)
        for one in declared
        if one.kind is one.KEYWORD_ONLY
    ]


def _fills(one: Parameter, name: str) -> bool:
    """Whether an argument with a name of its own takes `name` by position. In f(u, strength=1), that is no grid."""
    if one.default is one.empty:
        return True
    return one.default is None if name == "grid" else name not in _ONLY_BY_NAME


def _renames(declared: list[Parameter], position: int, name: str, leading: tuple[str, ...]) -> bool:
    """Whether an offered name just stands for the coordinate `name`, as in f(t) or f(z) in 1D, and f(r, z) in 2D."""
    one = declared[position]
    if name not in COORDINATES or leading.index(name) != position or one.default is not one.empty:
        return False
    if one.name == "t":
        return not any(other.name in COORDINATES for other in declared)
    return one.name in COORDINATES and one.name not in leading
