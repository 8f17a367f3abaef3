"""`Traced`: what a step is given in place of an array, so that NumPy's calls on it build the graph."""

import math
from collections.abc import Callable
from typing import Any, NoReturn

import numpy as np

from lrix._engine import elementary
from lrix._engine.graph import UNIT, Graph, Term, UntraceableError

# NumPy's functions that are not ufuncs. `functions` fills it.
FUNCTIONS: dict[Callable[..., Any], Callable[..., Any]] = {}
_METHODS = ("sum", "mean", "max", "min", "any", "all", "copy", "conj", "conjugate", "clip", "dot")


def _refuse(reason: str) -> Callable[..., NoReturn]:
    def method(*_: Any, **__: Any) -> NoReturn:
        raise UntraceableError(reason)

    return method


class Traced(np.lib.mixins.NDArrayOperatorsMixin):
    """The array `np.roll(term, shift)`. A roll waits until it is undone, or meets an array that is rolled otherwise."""

    def __init__(self, graph: Graph, term: Term, shape: tuple[int, ...], dtype: Any, shift: Any = None) -> None:
        self.graph, self.term, self.shape, self.dtype = graph, term, shape, np.dtype(dtype)
        self.shift = tuple(shift) if shift is not None and any(shift) and self.size > 1 else None
        self.writeable = True
        if self.dtype not in (bool, int, float, complex):
            raise UntraceableError(f"it computes in {self.dtype}, where only float64 and complex128 are compiled")

    @property
    def ndim(self) -> int:
        return len(self.shape)

    @property
    def size(self) -> int:
        return math.prod(self.shape)

    def __len__(self) -> int:
        return self.shape[0]

    def __repr__(self) -> str:
        return f"<traced array of {self.dtype}, shape {self.shape}>"

    def like(self, term: Term, dtype: Any = None) -> "Traced":
        return Traced(self.graph, term, self.shape, dtype or self.dtype, self.shift)

    def _part(self, which: str) -> "Traced":
        view = self.like(
            self.graph.part(which, self.term) or Term(0.0, self.graph.one), np.real(self.dtype.type()).dtype
        )
        view.writeable = False
        return view

    real = property(lambda self: self._part("real"), _refuse("it assigns to .real: build the array as a + 1j * b"))
    imag = property(lambda self: self._part("imag"), _refuse("it assigns to .imag: build the array as a + 1j * b"))

    def astype(self, dtype: Any, copy: bool = True) -> "Traced":
        if not np.can_cast(self.dtype, dtype):
            raise UntraceableError(f"it casts {self.dtype} to {np.dtype(dtype)}, which loses information")
        return self.like(self.term, dtype)

    def rolled(self, shift: tuple[int, ...] | None) -> Term:
        """The term that gives this array when rolled by `shift`. Any difference is a phase in the other space."""
        if self.shift == shift or self.size == 1:
            return self.term
        gap = np.subtract(self.shift or 0, shift or 0)
        turns = sum(
            m * by % n / n for m, by, n in zip(np.indices(self.shape, sparse=True), gap, self.shape, strict=True)
        )
        moved: Any = np.fft.ifftn(
            np.exp(-2j * np.pi * turns) * np.fft.fftn(Traced(self.graph, self.term, self.shape, complex))
        )
        return (
            moved if self.dtype == complex else moved.real if self.dtype == float else np.floor(moved.real + 0.5)
        ).term

    def combine(self, inputs: Any, build: Callable[[list[Term]], Term | None], dtype: Any) -> "Traced | None":
        """`build` on the terms of `inputs`, which are traced arrays, NumPy arrays or numbers."""
        graph, terms, shapes = self.graph, [], []
        shift = next((x.shift for x in inputs if isinstance(x, Traced) and x.size > 1), None)
        for x in inputs:
            if isinstance(x, Traced):
                terms.append(x.rolled(shift))
                shapes.append(x.shape)
                continue
            x = np.asarray(x)
            sizes = (1,) * (len(graph.shape) - x.ndim) + x.shape
            if x.ndim > len(graph.shape) or any(
                m not in (1, n, n // 2 + 1) for m, n in zip(sizes, graph.shape, strict=True)
            ):
                raise UntraceableError(
                    f"it combines the field, of shape {graph.shape}, with an array of shape {x.shape}"
                )
            # n // 2 + 1 points stand for an even array: see `unfold`.
            shapes.append(tuple(n if m > 1 else 1 for m, n in zip(sizes, graph.shape, strict=True)) if x.ndim else ())
            x = x.reshape(sizes)
            terms.append(graph.constant(np.roll(x, np.negative(shift), range(x.ndim)) if shift else x))
        term = build(terms)
        return term and Traced(graph, term, np.broadcast_shapes(*shapes), dtype, shift)

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: Any, out: Any = None, **options: Any) -> "Traced":
        name = ufunc.__name__
        if name == "matmul":
            return FUNCTIONS[np.dot](*inputs)
        if method != "__call__" or options or ufunc.nout > 1:
            what = (
                f"np.{name}.{method}"
                if method != "__call__"
                else f"np.{name}" + "".join(f" with {k}=" for k in options)
            )
            raise UntraceableError(f"{what} is not among the functions that compile")
        samples = [sample(x) for x in inputs]
        with np.errstate(all="ignore"):
            dtype = ufunc(*samples).dtype
        name = elementary.ON_TRUTHS.get(name, name) if dtype.kind == "b" else name
        real = all(map(np.isrealobj, samples))
        result = self.combine(inputs, lambda terms: elementary.primitive(self.graph, name, terms, real), dtype)
        if result is None:
            ordering = name in ("greater", "greater_equal", "minimum")
            if name not in elementary.COMPOSITE or (ordering and not real):
                kind = "" if real else " of complex numbers"
                raise UntraceableError(f"np.{name}{kind} is not among the functions that compile")
            result = elementary.COMPOSITE[name](*inputs)
            result = result.like(result.term, dtype)
        if out is None or (out[0] is inputs[0] and not (isinstance(out[0], Traced) and out[0].ndim)):
            return result  # after `a += u`, Python binds the name to the result
        if not isinstance(out[0], Traced):
            raise UntraceableError("it writes the field into an ordinary array with out=: use the returned value")
        out[0].assign(result)
        return out[0]

    def assign(self, value: "Traced") -> None:
        if not self.writeable or not np.can_cast(value.dtype, self.dtype):
            raise UntraceableError("it writes into a view such as .real, or into an array of a narrower type")
        self.term, self.shift = value.term, value.shift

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
        if isinstance(key, Traced) or np.ndim(np.broadcast_to(0, self.shape)[key]):
            raise UntraceableError("it takes a slice of the field: work on whole arrays, with np.where or np.roll")
        return np.sum(np.where(self._selected(key), self, self.dtype.type(0)))

    def __setitem__(self, key: Any, value: Any) -> None:
        if np.size(value) > 1 and key is not Ellipsis and not (isinstance(key, slice) and key == slice(None)):
            raise UntraceableError("it assigns an array to a part of the field: use np.where")
        self.assign(FUNCTIONS[np.where](self._selected(key), value, self, traced=self))

    def __getattr__(self, name: str) -> Any:
        if name in _METHODS:
            return lambda *args, **options: getattr(np, name)(self, *args, **options)
        if name.startswith("_") or not hasattr(np.ndarray, name):
            raise AttributeError(name)
        raise UntraceableError(f"the array method .{name} is not among those that compile")

    __bool__ = _refuse("it branches on the field's values: use np.where")
    __float__ = __complex__ = __int__ = __index__ = _refuse(
        "it turns the field's values into a Python number, as float() and the module math do: use NumPy's functions"
    )
    __iter__ = _refuse("it loops over the field's values: work on whole arrays")
    __array__ = _refuse(
        "it turns the field into an ordinary array, as np.asarray, scipy.fft and `array[...] = u` do: "
        "use np.fft, np.zeros_like(u) and NumPy's other functions on the field itself"
    )


def sample(x: Any) -> Any:
    """A small stand-in, from which NumPy tells the type of a result."""
    if isinstance(x, int | float | complex) and not isinstance(x, np.generic):
        return x
    return np.ones(1, x.dtype if isinstance(x, Traced) else np.asarray(x).dtype)


def field(graph: Graph, name: int | str) -> Traced:
    """A variable of the step: a complex field of Fourier coefficients."""
    return Traced(graph, graph.variable(name), graph.shape, complex)


def term_of(graph: Graph, value: Any) -> Term:
    """A step's result as a term of the graph."""
    anchor = Traced(graph, Term(UNIT, graph.one), (), float)
    result = anchor.combine([value], lambda terms: terms[0], complex)
    assert result is not None
    return result.rolled(None)
