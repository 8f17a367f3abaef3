"""NumPy's functions that are not ufuncs, on traced arrays: transforms, sums, selection and rolls."""

import math
from fractions import Fraction
from functools import partial, reduce
from typing import Any

import numpy as np
from numpy.lib.array_utils import normalize_axis_tuple

from lrix._engine.algebra.graph import MODES, NODES, Term, UntraceableError
from lrix._engine.tracing.stack import Stack, each, is_stacked, lift, stack
from lrix._engine.tracing.traced import FUNCTIONS, Traced, sample


def _axes(x: Traced, axes: Any) -> list[int]:
    return list(range(x.ndim) if axes is None else normalize_axis_tuple(axes, x.ndim, allow_duplicate=True))


def _within(axes: list[int]) -> list[int]:
    """Axes of a stack, as axes of its components."""
    return [axis - 1 for axis in axes if axis]


def _partial(what: str) -> UntraceableError:
    return UntraceableError(f"it takes {what} along some axes only, where only one over the whole field compiles")


def _fft(
    to: int, usual: Any, a: Traced, s: Any = None, axes: Any = None, norm: str | None = None, **more: Any
) -> Traced:
    s, axes = more.pop("n", s), more.pop("axis", axes)
    axes = _axes(a, usual if axes is None else axes)
    if more or (s is not None and list(np.atleast_1d(s)) != [a.shape[axis] for axis in axes]):
        raise UntraceableError("it takes a transform with out=, or of another size than the grid's")
    if isinstance(a, Stack):
        if 0 in axes and len(a) > 1:
            raise UntraceableError("it takes a transform across the components: name the axes of space")
        return Stack([_fft(to, None, part, None, _within(axes), norm) for part in a])
    if a.shape != a.graph.shape or sorted(axes) != list(range(a.ndim)):
        raise _partial("a transform")
    scaled = (norm == "forward") == (to == MODES)
    factor = a.size**-0.5 if norm == "ortho" else Fraction(1, a.size if scaled else 1)
    return Traced(a.graph, a.graph.transform(a.rolled(None), to).times(factor), a.shape, complex)


def _reduce(op: str, a: Traced, axis: Any = None, *, keepdims: bool = False, **more: Any) -> Traced:
    if more or (op == "largest" and a.dtype == complex):
        raise UntraceableError(
            "it takes the extreme of complex numbers, or a sum with options besides axis and keepdims"
        )
    axes, graph = _axes(a, axis), a.graph
    a = a.astype(int if op == "total" and a.dtype == bool else a.dtype)
    if isinstance(a, Stack):
        join: Any = np.add if op == "total" else np.maximum
        parts = [reduce(join, a.parts)] if 0 in axes else a.parts
        parts = [_reduce(op, part, _within(axes), keepdims=keepdims) for part in parts]
        return parts[0] if 0 in axes and not keepdims else Stack(parts)
    if not axes:
        return a
    if sorted(axes) != list(range(a.ndim)):
        raise _partial("a sum or an extreme")
    term = graph.apply(op, a.term) if a.size > 1 else a.term
    if op == "total" and 1 < a.size < graph.size:  # a sparse array has been summed once for each point that it lacks
        term = graph.apply("divide", term, Term(graph.size / a.size, graph.one))
    return Traced(graph, term, (1,) * a.ndim * keepdims, a.dtype)


def _mean(a: Traced, axis: Any = None, **options: Any) -> Any:
    return np.sum(a, axis, **options) / math.prod(a.shape[i] for i in _axes(a, axis))


def _first_traced(values: Any) -> Traced:
    return next(x for x in values if isinstance(x, Traced))


def _where(condition: Any, *choices: Any) -> Traced | None:
    if len(choices) != 2:
        raise UntraceableError("it asks np.where for indices: give it a condition and two values")
    traced = _first_traced([condition, *choices])
    if is_stacked(traced.graph, [condition, *choices]):
        return each(traced.graph, np.where, [condition, *choices])
    condition = condition if np.result_type(sample(condition)).kind == "b" else np.not_equal(condition, 0)
    build = partial(traced.graph.apply, "where")
    return traced.combine([condition, *choices], lambda terms: build(*terms), np.result_type(*map(sample, choices)))


def _stack(arrays: Any, axis: int = 0) -> Stack:
    result = stack(_first_traced(arrays).graph, arrays)
    if _axes(result, axis) != [0]:
        raise UntraceableError("it stacks fields along another axis than the first")
    return result


def _broadcast_to(array: Traced, shape: Any, subok: bool = False) -> Traced:
    graph, shape = array.graph, np.broadcast_to(np.broadcast_to(0, array.shape), shape).shape
    if isinstance(array, Stack) and len(shape) == array.ndim:
        return Stack([_broadcast_to(array[i % len(array)], shape[1:]) for i in range(shape[0])])
    if not isinstance(array, Stack):
        if len(shape) == len(graph.shape) + 1 and shape[0] <= graph.most_components:
            return Stack([_broadcast_to(array, shape[1:])] * shape[0])
        if len(shape) <= len(graph.shape) and all(m in (1, graph.shape[-i]) for i, m in enumerate(shape[::-1], 1)):
            return array.viewed(shape, array.dtype, lambda term: term)
    raise UntraceableError(f"it broadcasts an array of shape {array.shape} to {shape}, on a grid of {graph.shape}")


def _roll(a: Traced, shift: Any, axis: Any = None) -> Traced:
    if axis is None and a.ndim > 1:
        raise UntraceableError("it rolls a flattened array: give np.roll an axis")
    total = np.zeros(a.ndim, int)
    np.add.at(total, *np.broadcast_arrays(_axes(a, axis), shift))
    if isinstance(a, Stack):
        return Stack([_roll(a[(i - total[0]) % len(a)], total[1:], range(a.ndim - 1)) for i in range(len(a))])
    total = np.pad(total, (len(a.graph.shape) - a.ndim, 0)) + (a.shift or 0)
    return Traced(a.graph, a.term, a.shape, a.dtype, (total % a.graph.shape).tolist())


def _shift(sign: int, x: Traced, axes: Any = None) -> Traced:
    return _roll(x, [sign * (x.shape[axis] // 2) for axis in _axes(x, axes)], _axes(x, axes))


def _dot(a: Any, b: Any) -> Any:
    if (np.ndim(a), np.ndim(b)) != (1, 1):
        raise UntraceableError("it takes a matrix product, where only that of two vectors compiles")
    return np.sum(a * b)


def _vdot(a: Any, b: Any) -> Any:
    if np.shape(a) != np.shape(b):
        raise UntraceableError("it takes np.vdot of arrays with different shapes")
    return np.sum(np.conj(a) * b)


def _norm(x: Any, ord: Any = None, axis: Any = None, keepdims: bool = False) -> Any:
    if ord is not None and (len(_axes(x, axis)) > 1 or ord not in (1, 2, math.inf)):
        raise UntraceableError(f"it takes np.linalg.norm with ord = {ord}: write the norm with abs and np.sum")
    if ord in (1, math.inf):
        return (np.sum if ord == 1 else np.max)(abs(x), axis, keepdims=keepdims)
    return np.sqrt(np.sum(abs(x) ** 2, axis, keepdims=keepdims))


def _full_like(a: Traced, fill_value: Any, dtype: Any = None) -> Traced:
    result = a.like(Term(0.0, a.graph.one), dtype)
    result.assign(lift(a.graph, fill_value))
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


def _interp(x: Any, xp: Any, fp: Any, **more: Any) -> Traced:
    if more or isinstance(xp, Traced) or isinstance(fp, Traced) or len(xp) > 200:
        raise UntraceableError("np.interp compiles for a fixed table of up to 200 points, with no further options")
    xp, fp = np.asarray(xp, float), np.asarray(fp) + 0.0
    result = np.where(x < xp[0], fp[0], fp[-1])
    for a, b, start, end in zip(xp, xp[1:], fp, fp[1:], strict=False):
        if a < b:
            result = np.where((a <= x) & (x < b), start + (end - start) / (b - a) * (x - a), result)
    return np.where(np.isnan(x), np.nan, result)  # type: ignore[return-value]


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
        np.mean: _mean,
        np.max: partial(_reduce, "largest"),
        np.amax: partial(_reduce, "largest"),
        np.min: lambda a, *args, **options: -np.max(-a, *args, **options),
        np.amin: lambda a, *args, **options: -np.max(-a, *args, **options),
        np.any: lambda a, *args, **options: np.max(a != 0, *args, **options),
        np.all: lambda a, *args, **options: ~np.max(a == 0, *args, **options),
        np.dot: _dot,
        np.vdot: _vdot,
        np.linalg.norm: _norm,
        np.where: _where,
        np.stack: _stack,
        np.broadcast_to: _broadcast_to,
        np.clip: _clip,
        np.polyval: _polyval,
        np.interp: _interp,
        np.sinc: lambda x: np.where(x == 0, 1.0, np.sin(np.pi * x) / (np.pi * x)),
        np.real: lambda val: val.real,
        np.imag: lambda val: val.imag,
        np.angle: lambda z: np.arctan2(z.imag, z.real),
        np.copy: lambda a: a.astype(a.dtype),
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
