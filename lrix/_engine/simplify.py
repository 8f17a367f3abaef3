"""Save transforms by linearity, wherever nothing else needs the terms apart."""

from collections import Counter

from lrix._engine.graph import UNIT, Graph, Node, Term, ordered


def simplify(graph: Graph, roots: list[Node]) -> list[Node]:
    """Nodes with the values of `roots`. Each rule removes a transform or a sum, so the rewriting comes to an end."""
    while (new := _rewrite(graph, roots)) != roots:
        roots = new
    return roots


def _rewrite(graph: Graph, roots: list[Node]) -> list[Node]:
    nodes = ordered(roots)
    uses = Counter([*roots, *(arg for node in nodes for arg in node.args)])
    new: dict[Node, Term] = {}

    def terms(node: Node) -> list[Term]:
        """The terms of a sum, with those of the sums that it alone uses."""
        found, stack = [], list(map(Term, node.data, node.args))[::-1]
        while stack:
            x = stack.pop()
            if x.node.op == "sum" and uses[x.node] == 1:
                stack += [Term(*inner).times(x.scale) for inner in zip(x.node.data, x.node.args, strict=True)][::-1]
            else:
                found.append(x)
        return found

    # A transform may join that of a sum if it serves nothing else, or only sums that take one of their own anyway.
    inner = {arg for node in nodes if node.op == "sum" for arg in node.args if uses[arg] == 1}
    sums = {node: terms(node) for node in nodes if node.op == "sum" and node not in inner}
    transforms = [[x.node for x in found if x.node.op == "transform"] for found in sums.values()]
    hosted = Counter(node for found in transforms if any(uses[node] == 1 for node in found) for node in found)

    def split(node: Node) -> tuple[list[Term], list[Term]]:
        """What the sum's own transforms act on, and its other terms."""
        inside, others = [], []
        for x in sums[node]:
            if uses[x.node] == hosted[x.node]:
                inside.append(new[x.node.args[0]].times(x.scale))
            else:
                others.append(new[x.node].times(x.scale))
        return inside, others

    for node in nodes:
        if node.op == "sum" and node not in sums:
            continue
        args = [new[arg] for arg in node.args] if node.op != "sum" else []
        if node.op == "sum":  # T(a) + T(b) = T(a + b)
            inside, others = split(node)
            if len(inside) > 1:
                new[node] = graph.add([*others, graph.transform(graph.add(inside), node.space)])
            else:
                new[node] = graph.add([new[x.node].times(x.scale) for x in sums[node]])
        elif node.op == "transform":  # T(T⁻¹(a) + b) = a + T(b)
            inside, others = split(node.args[0]) if node.args[0].op == "sum" and uses[node.args[0]] == 1 else ([], [])
            parts = [x.times(UNIT * graph.size) for x in inside]
            parts += [graph.transform(graph.add(others), node.space)] if inside and others else []
            new[node] = graph.add(parts) if inside else graph.transform(args[0], node.space)
        elif node.op in ("multiply", "conj", "abs2"):
            new[node] = getattr(graph, node.op)(*args)
        elif node.op == "roll":
            new[node] = graph.roll(args[0], node.data)
        elif node.op in ("real", "imag"):
            new[node] = Term(UNIT, graph.node(node.op, graph.plain(args[0]), real=True))
        else:
            new[node] = graph.apply(node.op, *args, data=node.data) if args else Term(UNIT, node)
    return [graph.plain(new[root]) for root in roots]
