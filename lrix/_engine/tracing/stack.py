"""`Stack`: a traced array with a leading axis of components. Each component is a traced array of its own."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np

from lrix._engine.algebra.graph import Graph, Node, Term, UntraceableError
from lrix._engine.tracing.traced import Traced, constant, is_whole


class Stack(Traced):
    """Its parts have one shape and one type. `s[i]` is the part itself, so that it acts as NumPy's view does."""

    def __init__(self, parts: Sequence[Traced]) -> None:
        self.parts, first = list(parts), parts[0]
        self.graph, self.shape, self.dtype = first.graph, (len(parts), *first.shape), first.dtype

    def __iter__(self) -> Iterator[Traced]:
        return (self[i] for i in range(len(self)))

    def like(self, term: Term, dtype: Any = None) -> "Stack":
        return Stack([part.like(term, dtype) for part in self.parts])

    def astype(self, dtype: Any, copy: bool = True) -> "Stack":
        return Stack([part.astype(dtype, copy) for part in self.parts])

    def part(self, which: str) -> "Stack":
        return Stack([part.part(which) for part in self.parts])

    def assign(self, value: Any) -> None:
        values = np.copy(np.broadcast_to(lift(self.graph, value), self.shape))  # it may be a view of this stack
        for part, new in zip(self.parts, values, strict=True):
            part.assign(new)

    def _split(self, key: Any) -> tuple[Any, tuple[Any, ...]]:
        """An index, as that of the components and that within each."""
        keys = key if isinstance(key, tuple) else (key,)
        if not keys or (keys[0] is Ellipsis and sum(k is not None for k in keys[1:]) < self.ndim):
            return slice(None), keys
        first, *rest = keys[keys[0] is Ellipsis :]
        if isinstance(first, bool) or not isinstance(first, int | np.integer | slice):
            raise UntraceableError("it picks components by other means than a number or a slice: use np.stack")
        return first, tuple(rest)

    def __getitem__(self, key: Any) -> Traced:
        first, rest = self._split(key)
        if isinstance(first, slice):
            return Stack([part[rest] for part in self.parts[first]])
        found = self.parts[first][rest]
        return found if found.ndim else found.copy()  # a number is no view

    def __setitem__(self, key: Any, value: Any) -> None:
        if isinstance(key, Traced | np.ndarray) and (key.dtype, key.shape) == (bool, self.shape):
            targets = list(zip(self.parts, key.copy(), strict=True))
        else:
            first, rest = self._split(key)
            chosen = self.parts[first]
            if is_whole(rest):
                (Stack(chosen) if isinstance(chosen, list) else chosen).assign(value)
                return
            targets = [(part, rest) for part in (chosen if isinstance(chosen, list) else [chosen])]
        if np.size(value) > 1:
            raise UntraceableError("it assigns an array to a part of the field: use np.where")
        value = np.copy(value)
        for part, where in targets:
            part[where] = value


def parts(x: Traced) -> list[Traced]:
    return x.parts if isinstance(x, Stack) else [x]


def nodes_of(x: Any) -> list[Node]:
    """The node of each component of a traced array."""
    return [x.graph.plain(part.rolled(None)) for part in parts(x)]


def lift(graph: Graph, value: Any) -> Traced:
    """A number or an array, traced or not, as a traced one."""
    if isinstance(value, Traced):
        return value
    if isinstance(value, list | tuple):
        return stack(graph, value)
    return stack(graph, value) if np.ndim(value) > len(graph.shape) else constant(graph, value)


def stack(graph: Graph, values: Any) -> Stack:
    """Copies of fields, arrays and numbers, brought to one shape and one type."""
    if len(values) > graph.most_components:
        raise UntraceableError(f"it stacks {len(values)} fields, or combines the field with an array of as many")
    found = [lift(graph, x) for x in values]
    if any(isinstance(x, Stack) for x in found):
        raise UntraceableError("it makes an array with more than one axis besides those of space")
    shape, dtype = np.broadcast_shapes(*(x.shape for x in found)), np.result_type(*(x.dtype for x in found))
    return Stack([Traced(graph, x.term, shape, dtype, x.shift) for x in found])


def is_stacked(graph: Graph, values: Sequence[Any]) -> bool:
    return any(isinstance(x, Stack) or getattr(x, "ndim", 0) > len(graph.shape) for x in values)


def each(graph: Graph, function: Callable[..., Any], values: Sequence[Any]) -> Stack:
    """An elementwise function, component by component."""
    ndim = max(map(np.ndim, values))
    (count,) = np.broadcast_shapes(*((len(x),) for x in values if np.ndim(x) == ndim))
    if count > graph.most_components:
        raise UntraceableError(
            f"it combines the field, of shape {graph.shape}, with an array that has a further axis of {count}"
        )

    def component(x: Any, i: int) -> Any:
        if isinstance(x, Traced) and x.size > 1 and isinstance(x, Stack) != (x.ndim == ndim):
            raise UntraceableError("it lines the components up with an axis of space: use keepdims=True")
        return x[i % len(x)] if np.ndim(x) == ndim or isinstance(x, Stack) else x

    return stack(graph, [function(*(component(x, i) for x in values)) for i in range(count)])
