"""Save transforms by linearity, wherever nothing else needs the terms apart.

With T for a transform, T⁻¹ for the opposite one and n for the count of points, there are two rules:

    T(a) + T(b) + c  →  T(a + b) + c
    T(T⁻¹(a) + b)    →  n·a + T(b)

For example, with u = nodes(c), this takes four transforms:

    modes(nodes(p * c) + nodes(q * c) + u + u**2)

The nested sums are first read as one sum of four terms. Three of those are transforms. The first two serve this sum
alone, so they may be taken apart. The square needs u in any case, so u stays. The second rule then leaves two:

    p * c + q * c + modes(u + u**2)
"""

from collections import Counter

from lrix._engine.algebra.graph import UNIT, Graph, Node, Term, ordered


def simplify(graph: Graph, roots: list[Node]) -> list[Node]:
    """Nodes with the values of `roots`. Each rule removes a transform or a sum, so the rewriting comes to an end."""
    while (new := _Rewriting(graph, roots).roots) != roots:
        roots = new
    return roots


class _Rewriting:
    """One sweep through the graph, which builds each node again from its rewritten arguments."""

    def __init__(self, graph: Graph, roots: list[Node]) -> None:
        self._graph, nodes = graph, ordered(roots)
        self._uses = Counter([*roots, *(arg for node in nodes for arg in node.args)])
        inner = {arg for node in nodes if node.op == "sum" for arg in node.args if self._is_private_sum(arg)}
        self._terms = {node: self._flattened(node) for node in nodes if node.op == "sum" and node not in inner}
        self._spare = self._spare_transforms()
        self._new: dict[Node, Term] = {}
        for node in nodes:
            if node not in inner:
                self._new[node] = self._rewritten(node)
        self.roots = [graph.plain(self._new[root]) for root in roots]

    def _is_private_sum(self, node: Node) -> bool:
        return node.op == "sum" and self._uses[node] == 1

    def _flattened(self, node: Node) -> list[Term]:
        """The terms of a sum, with those of the sums that it alone uses."""
        found, stack = [], list(map(Term, node.data, node.args))[::-1]
        while stack:
            scale, arg = stack.pop()
            if self._is_private_sum(arg):
                stack += [x.times(scale) for x in map(Term, arg.data, arg.args)][::-1]
            else:
                found.append(Term(scale, arg))
        return found

    def _spare_transforms(self) -> set[Node]:
        """Those that serve only sums which need a transform of their own anyway."""
        hosted: Counter[Node] = Counter()
        for terms in self._terms.values():
            transforms = [x.node for x in terms if x.node.op == "transform"]
            if any(self._uses[node] == 1 for node in transforms):
                hosted.update(transforms)
        return {node for node, count in hosted.items() if count == self._uses[node]}

    def _split(self, node: Node) -> tuple[list[Term], list[Term]]:
        """What a sum's spare transforms act on, and its other terms."""
        terms = self._terms[node]
        inside = [self._new[arg.args[0]].times(scale) for scale, arg in terms if arg in self._spare]
        return inside, [self._new[arg].times(scale) for scale, arg in terms if arg not in self._spare]

    def _sum(self, node: Node) -> Term:
        """The first rule."""
        graph, (inside, others) = self._graph, self._split(node)
        if len(inside) > 1:
            return graph.add([*others, graph.transform(graph.add(inside), node.space)])
        return graph.add([self._new[arg].times(scale) for scale, arg in self._terms[node]])

    def _transform(self, node: Node) -> Term:
        """The second rule."""
        graph, (arg,) = self._graph, node.args
        inside, others = self._split(arg) if self._is_private_sum(arg) else ([], [])
        if not inside:
            return graph.transform(self._new[arg], node.space)
        rest = [graph.transform(graph.add(others), node.space)] if others else []
        return graph.add([*(x.times(UNIT * graph.size) for x in inside), *rest])

    def _rewritten(self, node: Node) -> Term:
        if node.op in ("sum", "transform"):
            return self._sum(node) if node.op == "sum" else self._transform(node)
        graph, args = self._graph, [self._new[arg] for arg in node.args]
        if node.op in ("multiply", "conj", "abs2"):
            return getattr(graph, node.op)(*args)
        if node.op == "roll":
            return graph.roll(args[0], node.data)
        if node.op in ("real", "imag"):
            return Term(UNIT, graph.node(node.op, graph.plain(args[0]), real=True))
        return graph.apply(node.op, *args, data=node.data) if args else Term(UNIT, node)
