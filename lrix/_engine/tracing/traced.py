"""`Traced`: what a step is given in place of an array, so that NumPy's calls on it build the graph."""

import math
from collections.abc import Callable
from typing import Any, NoReturn

import numpy as np

from lrix._engine.algebra import parts
from lrix._engine.algebra.graph import Graph, Term, UntraceableError
from lrix._engine.algebra.symmetry import Folded, unfold
from lrix._engine.tracing import elementary

# NumPy's functions that are not ufuncs. `functions` fills it.
FUNCTIONS: dict[Callable[..., Any], Callable[..., Any]] = {}
_METHODS = ("sum", "mean", "max", "min", "any", "all", "copy", "conj", "conjugate", "clip", "dot")


def _refuse(reason: str) -> Any:
    def method(*_: Any, **__: Any) -> NoReturn:
        raise UntraceableError(reason)

    return method


class Traced(np.lib.mixins.NDArrayOperatorsMixin):
    """The array `np.roll(term, shift)`. A roll waits until it is undone, or meets an array that is rolled otherwise."""

    _read: Callable[[Term], Term]

    def __init__(self, graph: Graph, term: Term, shape: tuple[int, ...], dtype: Any, shift: Any = None) -> None:
        self.graph, self.shape, self.dtype = graph, shape, np.dtype(dtype)
        self._term, self._shift = term, tuple(shift) if shift is not None and any(shift) and self.size > 1 else None
        self._base: Traced | None = None  # what this is a view of
        if self.dtype not in (bool, int, float, complex):
            raise UntraceableError(f"it computes in {self.dtype}, where only float64 and complex128 are compiled")

    @property
    def term(self) -> Term:
        return self._read(self._base.term) if self._base is not None else self._term

    @property
    def shift(self) -> tuple[int, ...] | None:
        return self._base.shift if self._base is not None else self._shift

    @property
    def ndim(self) -> int:
        return len(self.shape)

    @property
    def size(self) -> int:
        return math.prod(self.shape)

    def __len__(self) -> int:
        if not self.shape:
            raise TypeError("len() of unsized object")
        return self.shape[0]

    def __repr__(self) -> str:
        return f"<traced array of {self.dtype}, shape {self.shape}>"

    def like(self, term: Term, dtype: Any = None) -> "Traced":
        return Traced(self.graph, term, self.shape, dtype or self.dtype, self.shift)

    def viewed(self, shape: tuple[int, ...], dtype: Any, read: Callable[[Term], Term]) -> "Traced":
        """A read-only array that follows this one through updates in place."""
        view = Traced(self.graph, self.term, shape, dtype)
        view._base, view._read = self, read
        return view

    def part(self, which: str) -> "Traced":
        if which == "real" and self.dtype != complex:
            return self
        graph, dtype = self.graph, np.real(self.dtype.type()).dtype
        return self.viewed(self.shape, dtype, lambda term: parts.part(graph, which, term))

    real = property(lambda self: self.part("real"), _refuse("it assigns to .real: build the array as a + 1j * b"))
    imag = property(lambda self: self.part("imag"), _refuse("it assigns to .imag: build the array as a + 1j * b"))

    def astype(self, dtype: Any, copy: bool = True) -> "Traced":
        if not np.can_cast(self.dtype, dtype):
            raise UntraceableError(f"it casts {self.dtype} to {np.dtype(dtype)}, which loses information")
        return self.like(self.term, dtype) if copy or self.dtype != dtype else self

    def __copy__(self, _: Any = None) -> "Traced":
        return self.astype(self.dtype)

    __deepcopy__ = __copy__

    def rolled(self, shift: tuple[int, ...] | None) -> Term:
        """The term that gives this array when rolled by `shift`."""
        if self.shift == shift or self.size == 1:
            return self.term
        gap = np.subtract(self.shift or 0, shift or 0) % self.graph.shape
        return self.graph.roll(self.term, tuple(gap.tolist()))

    def combine(self, inputs: Any, build: Callable[[list[Term]], Term | None], dtype: Any) -> "Traced | None":
        """`build` on the terms of `inputs`, which are traced arrays, NumPy arrays or numbers."""
        if any(isinstance(x, Traced) and x.graph is not self.graph for x in inputs):
            raise UntraceableError("it uses a field that it has kept from an earlier call")
        shift = next((x.shift for x in inputs if isinstance(x, Traced) and x.size > 1), None)
        arrays = [x if isinstance(x, Traced) else constant(self.graph, x, shift) for x in inputs]
        term = build([x.rolled(shift) for x in arrays])
        return term and Traced(self.graph, term, np.broadcast_shapes(*(x.shape for x in arrays)), dtype, shift)

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: Any, out: Any = None, **options: Any) -> "Traced":
        from lrix._engine.tracing import stack  # a stack is made of traced arrays, and is one

        name = ufunc.__name__
        if method != "__call__" or options or ufunc.nout > 1:
            what = (
                f"np.{name}.{method}"
                if method != "__call__"
                else f"np.{name}" + "".join(f" with {k}=" for k in options)
            )
            raise UntraceableError(f"{what} is not among the functions that compile")
        if not any(isinstance(x, Traced) for x in inputs):
            result = ufunc(*inputs)
        elif name == "matmul":
            result = FUNCTIONS[np.dot](*inputs)
        elif stack.is_stacked(self.graph, inputs):
            result = stack.each(self.graph, ufunc, inputs)
        else:
            result = self._elementwise(ufunc, inputs)
        if out is None or (isinstance(out[0], Traced) and out[0] is inputs[0] and not out[0].ndim):
            return result  # a number cannot change: after `a += 1`, Python binds the name to the result
        target = out[0]
        if not isinstance(target, Traced):
            self.graph.overwritten.add(target)
            target = stack.lift(self.graph, np.zeros_like(target)).astype(target.dtype)
        target.assign(result)
        return target

    def _elementwise(self, ufunc: np.ufunc, inputs: Any) -> "Traced":
        name = ufunc.__name__
        samples = [sample(x) for x in inputs]
        with np.errstate(all="ignore"):
            dtype = ufunc(*samples).dtype
        name = elementary.ON_TRUTHS.get(name, name) if dtype.kind == "b" else name
        real = all(map(np.isrealobj, samples))
        if name == "divide" and all(np.result_type(x).kind in "biu" for x in samples):
            name = "quotient"  # 49 / 49 is 1, and 49 · (1 / 49) is not
        result = self.combine(inputs, lambda terms: elementary.primitive(self.graph, name, terms, real), dtype)
        if result is None:
            ordering = name in ("greater", "greater_equal", "minimum")
            if name not in elementary.COMPOSITE or (ordering and not real):
                kind = "" if real else " of complex numbers"
                raise UntraceableError(f"np.{name}{kind} is not among the functions that compile")
            result = elementary.COMPOSITE[name](*inputs)
            result = result.like(result.term, dtype)
        return result

    def assign(self, value: Any) -> None:
        if not isinstance(value, Traced):
            value = constant(self.graph, value)
        if self._base is not None or not np.can_cast(value.dtype, self.dtype):
            raise UntraceableError("it writes into a view such as .real, or into an array of a narrower type")
        if value.ndim > len(self.graph.shape) or np.broadcast_shapes(value.shape, self.shape) != self.shape:
            raise UntraceableError(f"it writes an array of shape {value.shape} into one of shape {self.shape}")
        self._term, self._shift = value.term, value.shift

    def __array_function__(self, function: Callable[..., Any], _: Any, args: Any, options: Any) -> Any:
        if function not in FUNCTIONS:
            name = f"{function.__module__}.{function.__name__}".replace("numpy", "np", 1)
            raise UntraceableError(f"{name} is not among the functions that compile")
        return FUNCTIONS[function](*args, **options)

    def _selected(self, key: Any) -> Any:
        if isinstance(key, Traced):
            if key.dtype != bool or key.shape != self.shape:
                raise UntraceableError("it uses the field's values as an index")
            return key
        mask = np.zeros(self.shape, bool)
        mask[key] = True
        return mask

    def __getitem__(self, key: Any) -> "Traced":
        shape = None if isinstance(key, Traced) else np.broadcast_to(0, self.shape)[key].shape
        if is_whole(key) and shape == self.shape:
            return self
        if shape and (shape == (1, *self.shape) or self.size == math.prod(shape) == 1) and _adds_axes(key):
            return FUNCTIONS[np.broadcast_to](self, shape)
        if shape != ():
            raise UntraceableError("it takes a slice of the field: work on whole arrays, with np.where or np.roll")
        return np.sum(np.where(self._selected(key), self, False))  # a zero that widens no type

    def __setitem__(self, key: Any, value: Any) -> None:
        if is_whole(key):
            return self.assign(value)
        if np.size(value) > 1:
            raise UntraceableError("it assigns an array to a part of the field: use np.where")
        self.assign(np.where(self._selected(key), value, self))

    def __getattr__(self, name: str) -> Any:
        if name in ("conj", "conjugate") and self.dtype != complex:
            return lambda: self  # as NumPy's method, which makes no copy
        if name in _METHODS:
            return lambda *args, **options: getattr(np, name)(self, *args, **options)
        if name.startswith("_") or not hasattr(np.ndarray, name):
            raise AttributeError(name)
        raise UntraceableError(f"the array method .{name} is not among those that compile")

    __bool__ = _refuse("it branches on the field's values, the time or a random number: use np.where")
    __float__ = __complex__ = __int__ = __index__ = _refuse(
        "it turns the field's values or the time into a Python number, as float() and the module math do: use "
        "NumPy's functions"
    )
    __iter__ = _refuse("it loops over the field's values: work on whole arrays")
    __array__ = _refuse(
        "it turns the field into an ordinary array, as np.asarray, scipy.fft and `array[...] = u` do: "
        "use np.fft, np.stack, np.zeros_like(u) and NumPy's other functions on the field itself"
    )


def sample(x: Any) -> Any:
    """A small stand-in, from which NumPy tells the type of a result."""
    if isinstance(x, int | float | complex) and not isinstance(x, np.generic):
        return x
    return np.ones(1, x.dtype if isinstance(x, Traced) else np.asarray(x).dtype)


def is_whole(key: Any) -> bool:
    """Whether an index is made of `...` and `:` alone."""
    keys = key if isinstance(key, tuple) else (key,)
    return all(k is Ellipsis or (isinstance(k, slice) and k == slice(None)) for k in keys)


def _adds_axes(key: Any) -> bool:
    return is_whole(tuple(k for k in (key if isinstance(key, tuple) else (key,)) if k is not None))


def constant(graph: Graph, value: Any, shift: tuple[int, ...] | None = None) -> Traced:
    """A number or an ordinary array, as a traced one whose roll by `shift` is waiting."""
    if isinstance(value, np.ma.MaskedArray | np.matrix):
        raise UntraceableError(f"it combines the field with a {type(value).__name__}, where only plain arrays compile")
    array, ndim = np.asarray(value), len(graph.shape)
    sizes = (1,) * (ndim - array.ndim) + array.shape
    allowed = [(1, n, n // 2 + 1) if isinstance(value, Folded) else (1, n) for n in graph.shape]
    if array.ndim > ndim or any(m not in lengths for m, lengths in zip(sizes, allowed, strict=True)):
        raise UntraceableError(f"it combines the field, of shape {graph.shape}, with an array of shape {array.shape}")
    whole = tuple(n if m > 1 else 1 for m, n in zip(sizes, graph.shape, strict=True))
    shape, array = whole[ndim - array.ndim :], array.reshape(sizes)
    if shift:
        array = np.roll(unfold(array, whole), np.negative(shift), range(ndim))
    dtype = {"b": bool, "i": int, "u": int, "c": complex}.get(array.dtype.kind, float)
    return Traced(graph, graph.constant(array), shape, dtype, shift)
