"""The time loop: one compiled call that holds no GIL and allocates nothing."""

import threading
from collections.abc import Callable
from functools import cache, partial
from typing import Any, NamedTuple

import numpy as np
from numba import types
from numba.extending import register_jitable

from lrix._schemes.jit import entry_point, shared
from lrix._schemes.kernel import DIVERGED, OK, Step, Workspace, sum_abs2
from lrix._schemes.packs import COMPLEX
from lrix._schemes.views import as_packs


class State(NamedTuple):
    levels: np.ndarray  # [2, member, k]: uⁿ is in levels[n % 2], and uⁿ⁻¹ in the other
    ceiling: np.ndarray  # [member]: the Σ|c|² above which it has diverged
    valid: np.ndarray  # [member]: its last good step
    halves: np.ndarray  # [2, member, k]: scratch for Φ_τ(uⁿ) and Φ_{−τ}(uⁿ) in the general symmetrisation
    e2: np.ndarray  # [k]: e^{2iτΔ}, for the same


@shared
def _combine(n: int, state: State) -> None:
    ahead, behind, e2 = as_packs(state.halves[0]), as_packs(state.halves[1]), as_packs(state.e2)
    out = as_packs(state.levels[n % 2])
    for b in range(len(out)):
        for k in range(out.shape[1]):
            out[b, k] = ahead[b, k] + e2[k] * (out[b, k] - behind[b, k])


@shared
def _inspect(n: int, state: State, s: Workspace) -> int:
    """Check each member after step n and count the good ones. A lost one is set to zero, where every scheme rests."""
    alive = 0
    for b in range(len(s.status)):
        if state.valid[b] < n - 1:
            continue
        if s.status[b] == OK and not sum_abs2(state.levels[n % 2, b]) <= state.ceiling[b]:
            s.status[b] = DIVERGED
        if s.status[b] == OK:
            state.valid[b] = n
            alive += 1
        else:
            state.levels[:, b] = 0
            s.w[:, b] = 0
    return alive


@register_jitable(_nrt=False)
def _packed(s: Workspace) -> Workspace:
    return Workspace(as_packs(s.w), as_packs(s.m), *s[2:])


def _advance(
    step: Step,
    general: bool,
    forward: Workspace,
    backward: Workspace,
    state: State,
    n: int,
    last: int,
    stops: np.ndarray,
    snapshots: np.ndarray,
) -> int:
    """Step from uⁿ to step `last`, or until no member is left, and return the step reached.

    With `general`, `step` is a one-step scheme to symmetrise. The steps listed in `stops` are copied to `snapshots`.
    """
    levels, halves, copies = as_packs(state.levels), as_packs(state.halves), as_packs(snapshots)
    plus, minus = _packed(forward), _packed(backward)
    saved = 0
    while n < last:
        c, out = levels[n % 2], levels[1 - n % 2]
        if general:
            step(c, halves[0], plus)
            step(c, halves[1], minus)
            _combine(n + 1, state)
        else:
            step(c, out, plus)
        n += 1
        if _inspect(n, state, forward) == 0:
            break
        if saved < len(stops) and n == stops[saved]:
            for b in range(len(out)):
                for k in range(out.shape[1]):
                    copies[saved, b, k] = out[b, k]
            saved += 1
    return n


_FIELDS, _STACK = types.complex128[:, ::1], types.complex128[:, :, ::1]
_INTS, _FLOATS = types.int64[::1], types.float64[::1]
_INT, _FLOAT, _PACKS = types.int64, types.float64, types.Array(COMPLEX, 2, "C")
_TRIPLE = types.UniTuple(_INT, 3)
_SETTINGS = [_FLOAT, _FLOATS, _INT, types.boolean, _FLOAT, _INT, _INTS, _INTS, _TRIPLE, _TRIPLE, _INTS, _INT]
_WORKSPACE = types.NamedTuple([_STACK, _FIELDS, *_SETTINGS], Workspace)
_STATE = types.NamedTuple([_STACK, _FLOATS, _INTS, _STACK, types.complex128[::1]], State)
_STEP = types.void(_PACKS, _PACKS, types.NamedTuple([_PACKS.copy(ndim=3), _PACKS, *_SETTINGS], Workspace))
_ADVANCE = types.int64(
    types.FunctionType(_STEP), types.boolean, _WORKSPACE, _WORKSPACE, _STATE, types.int64, types.int64, _INTS, _STACK
)
_COMPILING = threading.Lock()


@cache
def _compiled(function: Callable[..., Any], signature: Any) -> Any:
    return entry_point(function, signature)


def compiled_loop(step: Step) -> Callable[..., int]:
    """`_advance` without its first argument. The loop and each step are compiled and cached apart."""
    with _COMPILING:
        advance, kernel = _compiled(_advance, _ADVANCE), _compiled(step, _STEP)
    # Calling the overload directly spares Numba from working out the arguments' types on every call.
    entry = advance.overloads[_ADVANCE.args].entry_point
    return partial(entry, kernel)


def interpreted_loop(step: Step) -> Callable[..., int]:
    """The same loop, run by Python, for a step that is not compiled."""
    with _COMPILING:
        _inspect.compile((types.int64, _STATE, _WORKSPACE))
        _combine.compile((types.int64, _STATE))
    return partial(_advance, step)
