"""Read docstrings as the plain text that they are, and link each `lrix.name` in the pages to its docstring."""

import re
from collections.abc import Iterator
from typing import Any

from docutils import nodes
from sphinx import addnodes
from sphinx.application import Sphinx
from sphinx.util.nodes import make_refnode

# x^2, e^{sz} and c_k, but not t_end
_INDEX = re.compile(r"(\^|_(?=\{)|(?<=\b\w)_(?=\w\b))(?:\{(.*?)\}|(order|\w))")


def _escape(app: Sphinx, kind: str, name: str, subject: Any, options: Any, lines: list[str]) -> None:
    """Outside backticks, |u| is a modulus and no markup."""
    parts = re.split(r"(`[^`]*`)", "\n".join(lines))
    parts[::2] = [re.sub(r"\||_\b", r"\\\g<0>", part) for part in parts[::2]]
    lines[:] = "".join(parts).split("\n")


def _indexed(text: str) -> Iterator[nodes.Node]:
    first, *rest = _INDEX.split(text)
    yield nodes.Text(first)
    for mark, braced, single, after in zip(*(rest[i::4] for i in range(4)), strict=True):
        yield (nodes.superscript if mark == "^" else nodes.subscript)("", "", *_indexed(braced or single))
        yield nodes.Text(after)


def _set_indices(app: Sphinx, domain: str, kind: str, docstring: addnodes.desc_content) -> None:
    for text in list(docstring.findall(nodes.Text)):
        if isinstance(text.parent, nodes.paragraph):
            text.parent.replace(text, list(_indexed(text.astext())))


def _link(app: Sphinx, tree: nodes.document, page: str) -> None:
    known = app.env.domains.python_domain.objects
    for literal in list(tree.findall(nodes.literal)):
        entry = known.get(literal.astext().partition("(")[0])
        if entry and not isinstance(literal.parent, nodes.reference | nodes.title):
            literal.replace_self(make_refnode(app.builder, page, entry.docname, entry.node_id, literal.deepcopy()))


def setup(app: Sphinx) -> dict[str, Any]:
    app.connect("autodoc-process-docstring", _escape, priority=400)  # before napoleon adds markup of its own
    app.connect("object-description-transform", _set_indices)
    app.connect("doctree-resolved", _link)
    return {"parallel_read_safe": True}
