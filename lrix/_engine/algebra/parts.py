"""Real and imaginary parts that need no complex transform.

`ifft(1j * k * fft(u)).real` is the usual derivative of a real field. What it transforms back is not quite Hermitian,
since the Nyquist mode of k has no mirror image. But the real part of a transform is the transform of the Hermitian
part, and that can be taken of k alone.
"""

from lrix._engine.algebra import symmetry
from lrix._engine.algebra.graph import MODES, NODES, UNIT, Graph, Node, Term

_DEPTH = 8  # of the search through sums and products


def part(graph: Graph, which: str, x: Term) -> Term:
    """The "real" or the "imag" part."""
    if x.node.space == NODES and not x.node.real:
        x = _part_of_term(graph, x, NODES, 1 if which == "real" else -1, _DEPTH) or x
    return graph.part(which, x) or Term(0.0, graph.one)


def _sign(node: Node, space: int) -> int:
    """1 or −1 if its values at the nodes are known to be real or imaginary."""
    return node.symmetry if space == MODES else int(node.real)


def _part_of_term(graph: Graph, x: Term, space: int, sign: int, depth: int) -> Term | None:
    """The summand of x that has this sign, if it can be taken of constants alone."""
    scale, node = x
    sign *= symmetry.of_number(scale)
    if not sign or not depth or _sign(node, space) == -sign:
        return None
    found = Term(UNIT, node) if _sign(node, space) else _part_of_node(graph, node, space, sign, depth - 1)
    return found and found.times(scale)


def _part_of_node(graph: Graph, node: Node, space: int, sign: int, depth: int) -> Term | None:
    if node.op == "constant" and space == MODES:
        array = graph.arrays[node.data]
        return graph.constant(array / 2 + sign * symmetry.mirrored(array, graph.shape).conj() / 2)
    if node.op == "transform" and space == NODES:
        inner = _part_of_term(graph, Term(UNIT, node.args[0]), MODES, sign, depth)
        return inner and graph.transform(inner, NODES)
    if node.op == "sum":
        terms = [_part_of_term(graph, x, space, sign, depth) for x in map(Term, node.data, node.args)]
        return graph.add([x for x in terms if x]) if all(terms) else None
    if node.op == "multiply":
        other, known = sorted(node.args, key=lambda arg: abs(_sign(arg, space)))
        inner = _part_of_term(graph, Term(UNIT, other), space, sign * _sign(known, space), depth)
        return inner and graph.multiply(inner, Term(UNIT, known))
    return None
