"""The error and the warning that lrix addresses to its user."""

import difflib
import sys
import warnings
from collections.abc import Iterable
from pathlib import Path

_PACKAGE = str(Path(__file__).parent.parent)


class LrixError(ValueError):
    """A request that cannot be met. The message names the value and what would do."""


class LrixWarning(UserWarning):
    """A result that needs a second look before it is used."""


def warn(message: str) -> None:
    """Issue an `LrixWarning` that points at the first caller outside lrix."""
    frame, level = sys._getframe(), 1
    while frame.f_back is not None and frame.f_code.co_filename.startswith(_PACKAGE):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, LrixWarning, stacklevel=level)


def suggest(name: object, valid: Iterable[str]) -> str:
    """The sentences that follow "unknown name": the nearest valid name, then all of them."""
    names = list(valid)
    nearest = difflib.get_close_matches(str(name).lower(), names, n=1, cutoff=0.5)
    hint = f"Did you mean {nearest[0]!r}? " if nearest else ""
    return f"{hint}Choose from: {', '.join(names)}."
