"""The graph of a step. Equal terms are one node, and a transform cancels its inverse, as the graph is built.

A value is a `Term`: a number times a node. Numbers pass through products and transforms, and are applied where they
must be. A `Fraction` is a sign or a transform's normalisation, and costs nothing if it comes to ±1. Any other number
is data, whatever its value, so that the graph's structure does not depend on the step's parameters.
"""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, NamedTuple, TypeVar

import numpy as np

from lrix._engine.algebra import symmetry
from lrix._engine.algebra.refusal import Overwritten, UntraceableError

# Where a node lies. Modes and nodes are stored in different orders. An array that is made of constants and sums
# alone suits either.
MODES, NODES, EITHER, SCALAR = range(4)
REDUCTIONS = ("total", "largest")
OWN, COUNT, RANDOM, TOLERANCE = range(4)  # the first of a step's numbers. The time loop sets three, and reads tol²
Scale = Any  # a Fraction, a float or a complex
Item = TypeVar("Item", bound=Any)  # a node, or something else with `args`
UNIT = Fraction(1)
_FAR = 1e30  # a number beyond this or its inverse is applied at once, lest what it passes overflow or underflow


@dataclass(frozen=True, eq=False, slots=True)
class Node:
    op: str
    args: tuple["Node", ...]
    data: Any  # a sum's scales, a constant's or a variable's number, or a function's name
    space: int
    real: bool
    symmetry: int  # see `symmetry`


class Term(NamedTuple):
    scale: Scale
    node: Node

    def times(self, factor: Scale) -> "Term":
        if factor is UNIT or self.scale is UNIT:
            return self if factor is UNIT else Term(factor, self.node)
        scale = self.scale * factor
        return Term(scale.real if is_imaginary(self.scale) and is_imaginary(factor) else scale, self.node)


class Loop(NamedTuple):
    """A fixed-point iteration, with a node in each list for each component."""

    guesses: list[Node]
    unknowns: list[Node]
    updates: list[Node]
    solutions: list[Node]
    size: Node  # ‖scale‖²
    tol: float
    rounds: int


def common_space(spaces: Iterable[int]) -> int:
    if {MODES, NODES} <= (found := set(spaces)):
        raise UntraceableError("it combines values at the nodes with Fourier coefficients")
    return min(found)


def is_imaginary(scale: Scale) -> bool:
    return isinstance(scale, complex) and scale.real == 0


def _is_far(scale: Scale) -> bool:
    return not isinstance(scale, Fraction) and not 1 / _FAR <= math.hypot(scale.real, scale.imag) <= _FAR


def ordered(roots: Iterable[Item], leaves: Any = ()) -> list[Item]:
    """The nodes that `roots` need, each after its arguments. The search ends at `leaves`."""
    found: dict[Item, None] = {}
    stack = [(root, False) for root in reversed(list(roots))]
    while stack:
        node, ready = stack.pop()
        if ready or node in leaves:
            found[node] = None
        elif node not in found:
            stack += [(node, True), *((arg, False) for arg in reversed(node.args))]
    return list(found)


class Graph:
    """Builds nodes over fields of one shape, and holds the constant arrays that they use."""

    def __init__(self, shape: tuple[int, ...], components: int = 1) -> None:
        self.shape, self.size = shape, math.prod(shape)
        self.most_components = 16 * components  # in a stack. A dense matrix must not be unrolled
        self.arrays: list[np.ndarray] = []
        self.loop: Loop | None = None
        self.overwritten = Overwritten()
        self._nodes: dict[Any, Node] = {}
        self._alike: dict[Any, list[int]] = {}
        self.one = self.node("one", space=SCALAR, real=True)

    def node(self, op: str, *args: Node, data: Any = None, space: int | None = None, real: bool) -> Node:
        key = (op, args, data, tuple(map(type, data)) if op == "sum" else None)
        if key not in self._nodes:
            space = common_space(arg.space for arg in args) if space is None else space
            if space == SCALAR:
                sign = int(real)
            elif op == "transform":
                sign = int(space == MODES and args[0].real)
            elif op == "constant":
                sign = symmetry.of_array(self.arrays[data], self.shape)
            else:
                sign = symmetry.of_operation(op, [arg.symmetry for arg in args], data)
            self._nodes[key] = Node(op, args, data, space, real, sign)
        return self._nodes[key]

    def variable(self, name: Any, space: int, real: bool, sign: int) -> Node:
        return self._nodes.setdefault((name, space, real, sign), Node("variable", (), name, space, real, sign))

    def constant(self, value: np.ndarray) -> Term:
        """A number or an array. An array that equals an earlier one, or its conjugate, is stored once."""
        if value.dtype.kind == "c" and not value.real.any() and (value.size == 1 or value.imag.any()):
            scale, node = self.constant(value.imag)
            return Term(complex(0, scale), node)
        value = value.astype(complex) if value.dtype.kind == "c" and value.imag.any() else value.real.astype(float)
        if value.size == 1:
            return Term(value.item(), self.one)
        alike = self._alike.setdefault((value.shape, value.dtype, (value.real.flat[:16] + 0.0).tobytes()), [])
        for index in alike:
            if np.array_equal(self.arrays[index], value, equal_nan=True):
                return self._array(index)
            if np.array_equal(self.arrays[index], value.conj()):
                return self.conj(self._array(index))
        alike.append(len(self.arrays))
        self.arrays.append(value)
        return self._array(alike[-1])

    def _array(self, index: int) -> Term:
        return Term(UNIT, self.node("constant", data=index, space=EITHER, real=self.arrays[index].dtype.kind == "f"))

    def plain(self, x: Term) -> Node:
        """The node whose value is `x`, its number applied."""
        return x.node if isinstance(x.scale, Fraction) and x.scale == 1 else self._sum([x])

    def _sum(self, terms: Sequence[Term]) -> Node:
        real = all(x.node.real and not isinstance(x.scale, complex) for x in terms)
        return self.node("sum", *(x.node for x in terms), data=tuple(x.scale for x in terms), real=real)

    def add(self, terms: Sequence[Term]) -> Term:
        if len(terms) == 1:
            return terms[0]
        if all(x.node.real and is_imaginary(x.scale) for x in terms):
            return Term(1j, self._sum([Term(x.scale.imag, x.node) for x in terms]))
        return Term(UNIT, self._sum(terms))

    def tamed(self, x: Term) -> Term:
        """`x`, with its number applied if that is zero or far from 1. No later rule takes the product apart."""
        if x.node is self.one or not _is_far(x.scale):
            return x
        kept, applied = (1j, x.scale.imag) if is_imaginary(x.scale) else (UNIT, x.scale)
        number = self.plain(Term(applied, self.one))
        return Term(kept, self.node("multiply", number, x.node, real=number.real and x.node.real))

    def multiply(self, x: Term, y: Term) -> Term:
        if self.one in (x.node, y.node):
            x, y = (x, y) if y.node is self.one else (y, x)
            if x.node is self.one or not (x.scale and y.scale):
                return x.times(y.scale)
            if _is_far(y.scale):
                return self.tamed(Term(y.scale, self.plain(x)))
            return x.times(y.scale) if isinstance(x.scale, Fraction) else self.tamed(x.times(y.scale))
        x, y = self.tamed(x), self.tamed(y)
        for a, b in ((x.node, y.node), (y.node, x.node)):
            if a.op == "conj" and a.args[0] is b:
                return Term(x.scale, self.node("abs2", b, real=True)).times(y.scale)
        return Term(x.scale, self.node("multiply", x.node, y.node, real=x.node.real and y.node.real)).times(y.scale)

    def conj(self, x: Term) -> Term:
        scale, node = x.scale.conjugate() if isinstance(x.scale, complex) else x.scale, x.node
        if node.real or node.op == "conj":
            return Term(scale, node if node.real else node.args[0])
        return Term(scale, self.node("conj", node, real=False))

    def abs2(self, x: Term) -> Term:
        scale, node = self.tamed(x)
        return Term(abs(scale) * abs(scale), self.one if node is self.one else self.node("abs2", node, real=True))

    def part(self, which: str, x: Term) -> Term | None:
        """The "real" or the "imag" part, or None where the graph shows it to be zero."""
        if not x.node.real:
            return Term(UNIT, self.node(which, self.plain(x), real=True))
        if not isinstance(x.scale, complex):
            return x if which == "real" else None
        return None if which == "real" and is_imaginary(x.scale) else Term(getattr(x.scale, which), x.node)

    def apply(self, op: str, *args: Term, data: Any = None) -> Term:
        """An operation that no number passes through. `kernels` says what each does."""
        nodes = [self.plain(x) for x in args]
        real = op != "turn" and all(node.real for node in nodes)
        real = real or (op == "total" and nodes[0].symmetry == 1)
        return Term(UNIT, self.node(op, *nodes, data=data, space=SCALAR if op in REDUCTIONS else None, real=real))

    def transform(self, x: Term, to: int) -> Term:
        """Σ x e^{−ikx} to the modes, or Σ x e^{ikx} to the nodes, with no factor."""
        node = x.node
        if node.space == to:  # the same sum, over an array that is stored in the other order
            return self.conj(self.transform(self.conj(x), 1 - to))
        if node.op == "transform":
            return Term(x.scale * self.size, node.args[0])
        if mirrored := self._mirrored(node):
            return self.conj(self.transform(mirrored, to)).times(x.scale)
        if to == NODES and node.symmetry == -1:
            return self.transform(Term(UNIT, self.plain(Term(-1j, node))), to).times(1j).times(x.scale)
        return Term(x.scale, self.node("transform", node, space=to, real=to == NODES and node.symmetry == 1))

    def roll(self, x: Term, shift: tuple[int, ...]) -> Term:
        """A field is moved point by point. In what suits either space, the constants are moved instead."""
        if x.node.space < EITHER:
            return Term(x.scale, self.node("roll", x.node, data=shift, real=x.node.real))
        new: dict[Node, Node] = {}
        for node in ordered([x.node]):
            if node.op == "constant":
                whole = symmetry.unfold(self.arrays[node.data], self.shape)
                new[node] = self.plain(self.constant(np.roll(whole, shift, range(len(shift)))))
            elif node.space == EITHER and node.args:
                new[node] = self.node(node.op, *(new[arg] for arg in node.args), data=node.data, real=node.real)
            else:
                new[node] = node
        return Term(x.scale, new[x.node])

    def _mirrored(self, node: Node) -> Term | None:
        """m(k)·T(x̄) is the mirror image of conj(m(−k))·T(x), which saves a transform wherever T(x) is at hand."""
        for weight, other in (node.args, node.args[::-1]) if node.op == "multiply" else ():
            source = weight.args[0] if weight.op == "conj" else weight
            if source.op == "constant" and other.op == "transform" and other.args[0].op == "conj":
                array = symmetry.mirrored(self.arrays[source.data], self.shape)
                mirror = self.constant(array.conj() if weight is source else array)
                return self.multiply(mirror, self.transform(Term(UNIT, other.args[0].args[0]), other.space))
        return None
