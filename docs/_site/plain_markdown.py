"""Add the directives that the site needs, so that the pages can do without them and stay plain Markdown."""

import re
from typing import Any

from sphinx.application import Sphinx


def _with_navigation(index: str) -> str:
    """Each section of the index is a part of the manual. Its pages are the links that begin its list items."""
    trees = []
    for section in index.split("\n## ")[1:]:
        caption = section.splitlines()[0]
        pages = re.findall(r"^- \[(.+?)\]\((.+?)\.(?:md|ipynb)\)", section, re.MULTILINE)
        entries = "".join(f"{title} <{page}>\n" for title, page in pages)
        trees.append(f"```{{toctree}}\n:hidden:\n:caption: {caption}\n\n{entries}```\n")
    return "\n".join([index, *trees])


def _with_scripts(gallery: str) -> str:
    """Each entry ends with the script that it links to."""
    entries = gallery.split("\n## ")
    for i, entry in enumerate(entries):
        if script := re.search(r"\]\((\.\./gallery/\w+\.py)\)", entry):
            listing = f"```{{literalinclude}} {script[1]}\n```"
            entries[i] += f"\n<details><summary>Show the script</summary>\n\n{listing}\n\n</details>\n"
    return "\n## ".join(entries)


def _complete(app: Sphinx, page: str, source: list[str]) -> None:
    if change := {"docs/index": _with_navigation, "docs/gallery": _with_scripts}.get(page):
        source[0] = change(source[0])


def setup(app: Sphinx) -> dict[str, Any]:
    app.connect("source-read", _complete)
    return {"parallel_read_safe": True}
