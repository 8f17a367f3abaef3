"""Reading the options of `Equation`."""

import keyword
from collections.abc import Callable, Mapping, Sequence
from numbers import Number
from typing import Any

import numpy as np

from lrix._base.checks import real as real_number
from lrix._base.errors import LrixError, suggest
from lrix._base.names import checked_name
from lrix._equations.definition.signatures import KEYWORDS, PLACE

Function = Callable[..., Any]
_TAKEN = (*PLACE, *KEYWORDS, "c", "tau", "step", "axes")


def read_term(key: str, given: Any) -> Function:
    """L or N. A number, or one for each component, is a constant."""
    if key == "linear" and isinstance(given, np.ufunc):
        raise LrixError(f"linear must name its wavenumber, as in lambda k: np.{given.__name__}(k).")
    if callable(given):
        return given
    if not all(isinstance(each, Number) for each in (given if isinstance(given, tuple | list) else [given])):
        example = "lambda k2: -k2" if key == "linear" else "lambda u: -u**3"
        got = f"An array fits just one grid, so as {key} it" if isinstance(given, np.ndarray) else f"{key} = {given!r}"
        raise LrixError(f"{got} will not do: give a function, such as {example}, or 0 for none.")
    return lambda: given


def read_names(key: str, given: Any) -> tuple[str, ...]:
    names = () if given is None else tuple(given) if isinstance(given, tuple | list) else (given,)
    if not all(isinstance(name, str) for name in names):
        raise LrixError(f"{key} = {given!r} will not do: give a name, or several.")
    return names


def read_dealias(given: Any) -> float:
    if isinstance(given, bool | np.bool_) or not 1 <= real_number("dealias", given) <= 16:
        raise LrixError(
            f"dealias = {given!r} will not do: give the factor by which products get more points, from 1 (none) to 16. "
            "1.5 is exact for a quadratic term, and 2 for a cubic one."
        )
    return real_number("dealias", given)


def read_components(given: Any) -> tuple[str, ...] | None:
    if given is None:
        return None
    names = () if isinstance(given, str) or not isinstance(given, Sequence) else tuple(given)
    if not names or len(set(map(str, names))) < len(names):
        raise LrixError(f'components = {given!r} will not do: give different names, such as ("a", "b").')
    for name in names:
        if not (isinstance(name, str) and name.isidentifier()) or keyword.iskeyword(name) or name in _TAKEN:
            raise LrixError(
                f"{name!r} will not do as the name of a component: functions take it as an argument, so give a Python "
                f"name other than {', '.join(_TAKEN)}."
            )
    return names


def read_real(given: Any, components: tuple[str, ...] | None) -> tuple[bool, ...]:
    """For each component."""
    names = components or ("u",)
    if isinstance(given, bool | np.bool_):
        return (bool(given),) * len(names)
    if isinstance(given, Mapping):
        read_real(list(given), components)
        given = [name for name in given if given[name]]
    listed = [given] if isinstance(given, str) or not isinstance(given, Sequence | set) else list(given)
    if len(listed) == len(names) and all(isinstance(each, bool) for each in listed):
        return tuple(map(bool, listed))
    if unknown := [name for name in listed if name not in names]:
        raise LrixError(
            f"real = {given!r} will not do: give True, False or names of components. {suggest(unknown[0], names)}"
        )
    return tuple(name in listed for name in names)


def read_dimensions(given: Any) -> tuple[int, ...]:
    found = tuple(np.ravel(given).tolist())
    if not found or not set(found) <= {1, 2, 3}:
        raise LrixError(f"dimensions = {given!r} will not do: give some of 1, 2 and 3.")
    return found


def read_table(key: str, given: Any) -> dict[str, Function]:
    if given is not None and not isinstance(given, Mapping):
        raise LrixError(f'{key} = {given!r} will not do: give a table of functions, such as {{"mean": lambda u: ...}}.')
    what = "an exact solution" if key == "exact" else f"an {key[:-1]}"
    return {checked_name(what, name, quantity=True): function for name, function in (given or {}).items()}
