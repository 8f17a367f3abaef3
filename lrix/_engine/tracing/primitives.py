"""What formulas use besides NumPy."""

from typing import Any

import numpy as np
import scipy  # which loads scipy.fft when it is first used

from lrix._engine.algebra.graph import COUNT, EITHER, OWN, RANDOM, SCALAR, UNIT, Term, common_space
from lrix._engine.tracing import functions  # noqa: F401 (it teaches traced arrays NumPy's functions)
from lrix._engine.tracing.stack import Stack, parts
from lrix._engine.tracing.traced import Traced


def is_traced(x: Any) -> bool:
    return isinstance(x, Traced)


def space_of(x: Any) -> int:
    """Where a value lies. What is made of ordinary arrays and numbers alone suits `EITHER` space, or is a `SCALAR`."""
    if not isinstance(x, Traced):
        return EITHER if np.size(x) > 1 else SCALAR
    return common_space(part.term.node.space for part in parts(x))


def _transform(name: str, x: Any, ndim: int | None) -> Any:
    if ndim == 1 and type(x) is np.ndarray and x.dtype == complex:  # NumPy's call costs less
        return (np.fft.fft if name == "fftn" else np.fft.ifft)(x, norm="forward")
    axes = None if ndim is None else tuple(range(-ndim, 0))
    if not isinstance(x, Traced):
        return getattr(scipy.fft, name)(x, axes=axes, norm="forward")
    shape = (len(x), *x.graph.shape) if isinstance(x, Stack) else x.graph.shape
    return getattr(np.fft, name)(np.broadcast_to(x, shape), axes=axes, norm="forward")


def modes(v: Any, ndim: int | None = None) -> Any:
    """The Fourier coefficients of the values at the nodes, over the last `ndim` axes or all. Traced or not."""
    return _transform("fftn", v, ndim)


def nodes(c: Any, ndim: int | None = None) -> Any:
    """The values at the nodes, from the Fourier coefficients."""
    return _transform("ifftn", c, ndim)


def _number(c: Traced, which: int) -> Traced:
    return Traced(c.graph, Term(UNIT, c.graph.node("number", data=which, space=SCALAR, real=True)), (), float)


def own_number(c: Traced) -> Traced:
    """The real number in which members of a batch may differ, so that one machine serves them all."""
    return _number(c, OWN)


def step_count(c: Traced) -> Traced:
    """The steps that the member has taken before this one."""
    return _number(c, COUNT)


def random_number(c: Traced) -> Traced:
    """`uniform` of the member's seed and its `step_count`."""
    return _number(c, RANDOM)
