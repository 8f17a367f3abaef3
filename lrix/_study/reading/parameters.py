"""A study's `parameters`, and who takes each."""

import itertools
import numbers
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from lrix._base.checks import whole
from lrix._base.errors import LrixError, suggest
from lrix._base.names import checked_name
from lrix._equations.definition.equation import Equation
from lrix._equations.evaluation.arguments import why_untaken
from lrix._study.reading import values

Parameters = dict[str, tuple[Any, ...]]
_TAKERS = "the equation, a family, a named datum, a potential, an observable or your own scheme"


def read_parameters(given: Any, takers: Iterable[Sequence[str]], equation: Equation) -> Parameters:
    """Each parameter's labels. `takers` lists, for each part of the study, the names that it takes."""
    if given is None:
        return {}
    if not isinstance(given, Mapping):
        raise LrixError(f"parameters = {given!r} will not do: give a table, such as {{'width': [0.5, 1.0]}}.")
    taken = list(dict.fromkeys(itertools.chain(*takers)))
    found: Parameters = {}
    for key, labels in given.items():
        name = checked_name("a parameter", values.as_spelled(checked_name("a parameter", key), taken))
        if name not in taken:
            hint = why_untaken(equation, name) or (suggest(name, taken) if taken else f"Only {_TAKERS} can.")
            if name in equation.parameters:
                hint = f"The study has a key {name} of its own."
            raise LrixError(f"Nothing in this study takes the parameter {name!r}. {hint}")
        if name in found:
            raise LrixError(f"The parameter {name} is given twice, in different cases. Keep one.")
        found[name] = _labels(f"parameters.{name}", labels)
    return dict(sorted(found.items()))


def _labels(name: str, given: Any) -> tuple[Any, ...]:
    def convert(value: Any) -> Any:
        plain = np.asarray(value).item() if getattr(value, "shape", None) == () else value
        if isinstance(plain, str) and plain and plain.isprintable():
            return plain
        if isinstance(plain, bool) or not isinstance(plain, numbers.Real):
            raise LrixError(f"{name} = {value!r} will not do: give real numbers or text. For a switch, use 0 and 1.")
        return whole(name, plain, least=-(2**53), most=2**53) if isinstance(plain, int) else values.number(name, value)

    found = values.axis(name, given, convert)
    kinds = set(map(type, found))
    if str in kinds and len(kinds) > 1:
        raise LrixError(f"{name} mixes numbers and text. Give one kind.")
    return tuple(map(float, found)) if float in kinds else found


def require_once(who: str, table: Any, parameters: Iterable[str]) -> None:
    if isinstance(table, Mapping) and (twice := [name for name in parameters if name in table]):
        raise LrixError(f"{twice[0]} is given both in {who} and in parameters. Keep one.")


def first_of(labels: Mapping[str, Sequence[Any]]) -> dict[str, Any]:
    return {name: found[0] for name, found in labels.items()}


def combinations(parameters: Mapping[str, Sequence[Any]], names: Iterable[str]) -> Iterator[dict[str, Any]]:
    """Every choice of one label for each of `names`, the last name changing fastest."""
    names = list(names)
    for labels in itertools.product(*(parameters[name] for name in names)):
        yield dict(zip(names, labels, strict=True))
