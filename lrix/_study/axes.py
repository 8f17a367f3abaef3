"""The axes of a study. Each is declared here, once, and everything else loops over them."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from lrix._base.variables import Columns
from lrix._study.reading.values import number, seed_table

_PARAMETERS = "parameters"  # stands for all of them, in the order of their names
# In the order of a result's dimensions.
_DECLARED = ("scheme", "alpha", "norm", _PARAMETERS, "mu", "resolution", "tau", "seed")
BUILT_IN = tuple(name for name in _DECLARED if name != _PARAMETERS)


@dataclass(frozen=True)
class Axis:
    """One dimension of a study's results.

    Attributes:
        datum: Whether the initial datum depends on it.
        equation: Whether the equation does.
        reference: Whether each label needs a reference of its own.
    """

    name: str
    labels: Sequence[Any]
    datum: bool = False
    equation: bool = False
    reference: bool = False

    @property
    def values(self) -> np.ndarray:
        labels = self.labels
        return np.arange(labels.start, labels.stop, labels.step) if isinstance(labels, range) else np.array(labels)


def _key(name: str) -> str:
    return name if name in BUILT_IN else _PARAMETERS


def ordered(names: Iterable[str]) -> list[str]:
    """The names of axes, in the order of a result's dimensions."""
    return sorted(names, key=lambda name: (_DECLARED.index(_key(name)), name))


def make_axes(
    labels: Mapping[str, Sequence[Any]],
    *,
    datum: Sequence[str],
    equation: Sequence[str],
    reference_scheme: Sequence[str],
) -> tuple[Axis, ...]:
    """The axes with these labels. Each keyword lists the axes that this part of the study takes as arguments."""
    apart = (*datum, *equation, *reference_scheme)
    return tuple(Axis(name, labels[name], name in datum, name in equation, name in apart) for name in ordered(labels))


def with_labels(
    keys: Mapping[str, Any], labels: Mapping[str, Any], definitions: Mapping[str, Any] | None = None
) -> dict[str, Any]:
    """The table of a study file, with these labels along its axes.

    A scheme that its name does not define is spelled as in `keys`, or as in its entry of `definitions`.
    """
    result = dict(keys)
    spelled = {name: entry["spelling"] for name, entry in (definitions or {}).items() if "spelling" in entry}
    spelled |= {entry["name"]: entry for entry in keys.get("scheme", ()) if isinstance(entry, Mapping)}
    for name, found in labels.items():
        written = seed_table(found) if name == "seed" else np.asarray(found).tolist()
        if name == "scheme":
            result[name] = [spelled.get(each, each) for each in written]
        elif name in BUILT_IN:
            result[name] = written
        else:
            result[_PARAMETERS] = result.get(_PARAMETERS, {}) | {name: written}
    return result


def sizes_in(keys: Mapping[str, Any]) -> dict[str, int]:
    """The lengths of the axes that the table of a sound study file names."""
    given = {name: keys[name] for name in BUILT_IN if name in keys} | keys.get(_PARAMETERS, {})
    return {
        name: int(found["count"]) if isinstance(found := given[name], Mapping) else np.size(found)
        for name in ordered(given)
    }


def typed(name: str, labels: np.ndarray) -> np.ndarray:
    """Stored labels as their user meant them, which is how a study spells them: 1.2000000000000002 is 1.2."""
    if labels.dtype.kind != "f":
        return labels
    return np.array([number(name, value, positive=name in ("tau", "norm")) for value in labels])


def row_of(labels: Columns, index: int) -> dict[str, Any]:
    """One member's labels, as plain Python values."""
    return {name: column[index : index + 1].tolist()[0] for name, column in labels.items()}
