"""NumPy's elementwise functions, in terms of the graph's few operations. A truth value is 0 or 1."""

import functools
from collections.abc import Callable
from typing import Any

import numpy as np

from lrix._engine.algebra.graph import COUNT, RANDOM, SCALAR, UNIT, Graph, Term

# Real functions that the C library has, under its own name where that differs.
_LIBRARY = {name: name for name in "exp exp2 expm1 log log2 log10 log1p tan sinh cosh tanh cbrt hypot".split()}
_LIBRARY |= {name: name for name in "floor ceil rint trunc fmod copysign".split()}
_LIBRARY |= {f"arc{name}": f"a{name}" for name in "sin cos tan tan2 sinh cosh tanh".split()} | {"power": "pow"}
_ROUNDED = {"add": "fadd", "subtract": "fsub", "multiply": "fmul", "divide": "fdiv"}


def _power(graph: Graph, x: Term, n: int) -> Term:
    """x to a whole power, by squaring."""
    if n < 0:
        return _divide(graph, Term(UNIT, graph.one), _power(graph, x, -n))
    if n <= 1:
        return x if n else Term(UNIT, graph.one)
    if x.node.op == "abs" and n % 2 == 0:  # |z|² needs no root
        return _power(graph, graph.abs2(Term(x.scale, x.node.args[0])), n // 2)
    half = _power(graph, x, n // 2)
    square = graph.multiply(half, half)
    return graph.multiply(square, x) if n % 2 else square


def _divide(graph: Graph, x: Term, y: Term) -> Term:
    if y.node is graph.one and 1e-300 < abs(y.scale) < 1e300:
        return graph.multiply(x, Term(1 / y.scale, graph.one))
    return graph.apply("divide", x, y)


def _exp(graph: Graph, z: Term) -> Term:
    x, y = graph.part("real", z), graph.part("imag", z)
    factors = [graph.apply("call", x, data="exp")] if x else []
    return functools.reduce(graph.multiply, factors + ([graph.apply("turn", y)] if y else []))


def _is_time(args: list[Term]) -> bool:
    """Whether these are real numbers, of which one comes straight from the count of steps or the random number.

    Such arithmetic is rounded as NumPy rounds it, so that `t < 1` turns false in the same step.
    """
    nodes = [x.node for x in args]
    if not all(node.space == SCALAR for node in nodes):
        return False
    return any(node.op == "rounded" or (node.op == "number" and node.data in (COUNT, RANDOM)) for node in nodes)


def primitive(graph: Graph, name: str, args: list[Term], real: bool) -> Term | None:
    """The ufunc of this name, if the graph has it. `real` tells whether NumPy sees only real arguments."""
    x, y = args[0], args[-1]
    if name == "power" and y.node is graph.one and abs(y.scale) <= 64 and y.scale == round(y.scale.real):
        return _power(graph, x, round(y.scale.real))
    if real and name in _ROUNDED and _is_time(args):
        return graph.apply("rounded", x, y, data=_ROUNDED[name])
    rules: dict[str, Callable[[], Term]] = {
        "add": lambda: graph.add([x, y]),
        "subtract": lambda: graph.add([x, y.times(-UNIT)]),
        "negative": lambda: x.times(-UNIT),
        "positive": lambda: x,
        "multiply": lambda: graph.multiply(x, y),
        "divide": lambda: _divide(graph, x, y),
        "quotient": lambda: graph.apply("divide", x, y),
        "conjugate": lambda: graph.conj(x),
        "absolute": lambda: Term(abs(x.scale), graph.node("abs", x.node, real=True)),
        "exp": lambda: _exp(graph, x),
    }
    if name in rules:
        return rules[name]()
    if real and name in ("sqrt", "less", "less_equal", "equal", "maximum"):
        return graph.apply(name, *args)
    if real and name in _LIBRARY:
        return graph.apply("call", *args, data=_LIBRARY[name])
    return None


def _true(x: Any) -> Any:
    return x != 0


def _remainder(x: Any, y: Any) -> Any:
    rest = np.fmod(x, y)
    return np.where((rest != 0) & ((rest < 0) != (y < 0)), rest + y, rest)


def _sqrt(z: Any) -> Any:
    large = np.sqrt(abs(z.real) / 2 + abs(z) / 2)
    small = np.where(large == 0, 0, abs(z.imag) / (2 * large))
    return np.where(z.real < 0, small, large) + 1j * np.copysign(np.where(z.real < 0, large, small), z.imag)


def _expm1(z: Any) -> Any:
    x, y = z.real, z.imag
    return np.expm1(x) * np.cos(y) - 2 * np.sin(y / 2) ** 2 + 1j * np.exp(x) * np.sin(y)


def _sin(z: Any) -> Any:
    if np.isrealobj(z):
        return np.exp(1j * z).imag
    return np.sin(z.real) * np.cosh(z.imag) + 1j * np.cos(z.real) * np.sinh(z.imag)


def _cos(z: Any) -> Any:
    if np.isrealobj(z):
        return np.exp(1j * z).real
    return np.cos(z.real) * np.cosh(z.imag) - 1j * np.sin(z.real) * np.sinh(z.imag)


def _tanh(z: Any) -> Any:
    x, y = np.tanh(z.real), np.tan(z.imag)
    return (x + 1j * y) / (1 + 1j * x * y)


# The other ufuncs, and the complex forms of the real ones, written in NumPy and traced in their turn.
COMPOSITE: dict[str, Callable[..., Any]] = {
    "square": lambda x: x * x,
    "reciprocal": lambda x: 1 / x,
    "fabs": abs,
    "sign": lambda x: np.where(x == 0, 0, x / abs(x)),
    "power": lambda x, y: np.where(x == 0, 1.0 * (y == 0), np.exp(y * np.log(x + 0j))),
    "float_power": lambda x, y: x**y,
    "remainder": _remainder,
    "floor_divide": lambda x, y: np.rint((x - x % y) / y),
    "heaviside": lambda x, y: np.where(x == 0, y, np.where(x != x, x, x > 0)),
    "sqrt": _sqrt,
    "log": lambda z: np.log(abs(z)) + 1j * np.angle(z),
    "expm1": _expm1,
    "sin": _sin,
    "cos": _cos,
    "tan": lambda z: -1j * _tanh(1j * z),
    "sinh": lambda z: -1j * _sin(1j * z),
    "cosh": lambda z: _cos(1j * z),
    "tanh": _tanh,
    "equal": lambda x, y: (np.real(x) == np.real(y)) & (np.imag(x) == np.imag(y)),
    "not_equal": lambda x, y: 1 - 1.0 * (x == y),
    "greater": lambda x, y: np.less(y, x),
    "greater_equal": lambda x, y: np.less_equal(y, x),
    "minimum": lambda x, y: -np.maximum(-1.0 * x, -1.0 * y),
    "isnan": lambda x: x != x,
    "isfinite": lambda x: abs(x) < np.inf,
    "logical_not": lambda x: x == 0,
    "logical_and": lambda x, y: 1.0 * _true(x) * _true(y),
    "logical_or": lambda x, y: np.maximum(1.0 * _true(x), 1.0 * _true(y)),
    "logical_xor": lambda x, y: _true(x) != _true(y),
}
# What these mean where the result is a truth value.
ON_TRUTHS = {
    "add": "logical_or",
    "invert": "logical_not",
    "bitwise_and": "logical_and",
    "bitwise_or": "logical_or",
    "bitwise_xor": "logical_xor",
}
