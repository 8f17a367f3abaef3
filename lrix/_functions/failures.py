"""Where in a user's code an exception was raised, and whose fault that is."""

import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np

from lrix._base.errors import LrixError

_LIBRARIES = (Path(__file__).parent.parent, Path(np.__file__).parent, Path(np.__file__).parent.with_name("scipy"))


def users_frame(error: BaseException) -> traceback.FrameSummary | None:
    """The innermost place of an exception that is not in lrix, NumPy or SciPy, or else the innermost of all."""
    frames = traceback.extract_tb(error.__traceback__)
    own = [frame for frame in frames if not any(map(Path(frame.filename).is_relative_to, _LIBRARIES))]
    return (own or frames)[-1] if frames else None


def describe(error: BaseException) -> str:
    """One line on an exception and where it was raised."""
    frame = users_frame(error)
    return f"{type(error).__name__}: {error}" + (
        f" ({Path(frame.filename).name}, line {frame.lineno})" if frame else ""
    )


@contextmanager
def blamed(title: str) -> Iterator[None]:
    """What a user's function raises is refused, with its title and line. What is not finite is left to the caller."""
    try:
        with np.errstate(all="ignore"):
            yield
    except (LrixError, MemoryError):
        raise
    except Exception as error:
        hint = " It gets whole arrays: for `if`, use np.where." if "truth value of an array" in str(error) else ""
        raise LrixError(f"{title} raises {describe(error)}.{hint}") from error
