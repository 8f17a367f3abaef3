"""NumPy's functions that are not ufuncs, on traced arrays: transforms, sums, selection and rolls."""

import math
from fractions import Fraction
from functools import partial
from typing import Any

import numpy as np

from lrix._engine.graph import MODES, NODES, Term, UntraceableError
from lrix._engine.trace import FUNCTIONS, Traced, sample


def _axes(x: Traced, axes: Any) -> list[int]:
    return list(range(x.ndim)) if axes is None else [int(axis) % x.ndim for axis in np.atleast_1d(axes)]


def _require_whole(x: Traced, axes: Any, what: str) -> None:
    if x.shape != x.graph.shape or sorted(_axes(x, axes)) != list(range(x.ndim)):
        raise UntraceableError(f"it takes {what} along some axes only, where only one over the whole field compiles")


def _fft(
    to: int, usual: Any, a: Traced, s: Any = None, axes: Any = None, norm: str | None = None, **more: Any
) -> Traced:
    s, axes = more.pop("n", s), more.pop("axis", axes)
    _require_whole(a, usual if axes is None else axes, "a transform")
    if more or (s is not None and tuple(np.atleast_1d(s)) != a.shape):
        raise UntraceableError("it takes a transform with out=, or of another size than the grid's")
    scaled = (norm == "forward") == (to == MODES)
    factor = a.size**-0.5 if norm == "ortho" else Fraction(1, a.size if scaled else 1)
    return Traced(a.graph, a.graph.transform(a.rolled(None), to).times(factor), a.shape, complex)


def _reduce(op: str, a: Traced, axis: Any = None, *, keepdims: bool = False, **more: Any) -> Traced:
    if a.size == 1:
        return a
    _require_whole(a, axis, "a sum or an extreme")
    if more or (op == "largest" and a.dtype == complex):
        raise UntraceableError(
            "it takes the extreme of complex numbers, or a sum with options besides axis and keepdims"
        )
    dtype = int if op == "total" and a.dtype == bool else a.dtype
    return Traced(a.graph, a.graph.apply(op, a.term), (1,) * a.ndim * keepdims, dtype)


def _where(condition: Any, *choices: Any, traced: Traced | None = None) -> Traced | None:
    if len(choices) != 2:
        raise UntraceableError("it asks np.where for indices: give it a condition and two values")
    if traced is None:
        traced = next(x for x in (condition, *choices) if isinstance(x, Traced))
    condition = condition if np.result_type(sample(condition)).kind == "b" else condition != 0
    build = partial(traced.graph.apply, "where")
    return traced.combine([condition, *choices], lambda terms: build(*terms), np.result_type(*map(sample, choices)))


def _roll(a: Traced, shift: Any, axis: Any = None) -> Traced:
    if a.shape != a.graph.shape or (axis is None and a.ndim > 1):
        raise UntraceableError("it rolls a flattened array: give np.roll an axis")
    total = np.array(a.shift or [0] * a.ndim)
    np.add.at(total, *np.broadcast_arrays(_axes(a, axis), shift))
    return Traced(a.graph, a.term, a.shape, a.dtype, (total % a.shape).tolist())


def _shift(sign: int, x: Traced, axes: Any = None) -> Traced:
    return _roll(x, [sign * (x.shape[axis] // 2) for axis in _axes(x, axes)], _axes(x, axes))


def _dot(a: Any, b: Any) -> Any:
    if (np.ndim(a), np.ndim(b)) != (1, 1):
        raise UntraceableError("it takes a matrix product, where only that of two vectors compiles")
    return np.sum(a * b)


def _norm(x: Any, ord: Any = None) -> Any:
    if ord is not None and (x.ndim > 1 or ord not in (1, 2, math.inf)):
        raise UntraceableError(f"it takes np.linalg.norm with ord = {ord}: write the norm with abs and np.sum")
    return abs(x).max() if ord == math.inf else abs(x).sum() if ord == 1 else np.sqrt(np.sum(abs(x) ** 2))


def _full_like(a: Traced, fill_value: Any, dtype: Any = None) -> Traced:
    result = a.like(Term(0.0, a.graph.one), dtype)
    result[...] = fill_value
    return result


def _clip(a: Any, a_min: Any = None, a_max: Any = None, *, min: Any = None, max: Any = None) -> Any:
    low, high = min if a_min is None else a_min, max if a_max is None else a_max
    a = a if low is None else np.maximum(a, low)
    return a if high is None else np.minimum(a, high)


def _polyval(p: Any, x: Traced) -> Traced:
    result = _full_like(x, 0.0)
    for coefficient in p:
        result = result * x + coefficient
    return result


FUNCTIONS.update(
    {
        np.fft.fft: partial(_fft, MODES, -1),
        np.fft.fft2: partial(_fft, MODES, (-2, -1)),
        np.fft.fftn: partial(_fft, MODES, None),
        np.fft.ifft: partial(_fft, NODES, -1),
        np.fft.ifft2: partial(_fft, NODES, (-2, -1)),
        np.fft.ifftn: partial(_fft, NODES, None),
        np.fft.fftshift: partial(_shift, 1),
        np.fft.ifftshift: partial(_shift, -1),
        np.roll: _roll,
        np.sum: partial(_reduce, "total"),
        np.mean: lambda a, *args, **options: np.sum(a, *args, **options) / a.size,
        np.max: partial(_reduce, "largest"),
        np.amax: partial(_reduce, "largest"),
        np.min: lambda a, *args, **options: -np.max(-a, *args, **options),
        np.amin: lambda a, *args, **options: -np.max(-a, *args, **options),
        np.any: lambda a, *args, **options: np.max(a != 0, *args, **options),
        np.all: lambda a, *args, **options: ~np.max(a == 0, *args, **options),
        np.dot: _dot,
        np.vdot: lambda a, b: np.sum(np.conj(a) * b),
        np.linalg.norm: _norm,
        np.where: _where,
        np.clip: _clip,
        np.polyval: _polyval,
        np.sinc: lambda x: np.where(x == 0, 1.0, np.sin(np.pi * x) / (np.pi * x)),
        np.real: lambda val: val.real,
        np.imag: lambda val: val.imag,
        np.angle: lambda z: np.arctan2(z.imag, z.real),
        np.copy: lambda a: a.like(a.term),
        np.full_like: _full_like,
        np.zeros_like: lambda a, dtype=None: a.like(Term(0.0, a.graph.one), dtype),
        np.empty_like: lambda a, dtype=None: a.like(Term(0.0, a.graph.one), dtype),
        np.ones_like: lambda a, dtype=None: a.like(Term(1.0, a.graph.one), dtype),
        np.shape: lambda a: a.shape,
        np.ndim: lambda a: a.ndim,
        np.size: lambda a, axis=None: a.size if axis is None else a.shape[axis],
        np.iscomplexobj: lambda x: x.dtype == complex,
        np.isrealobj: lambda x: x.dtype != complex,
    }
)
