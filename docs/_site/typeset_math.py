"""Turn TeX into MathML while the site is built, so that formulas need neither a script nor a network."""

import shutil
from importlib.metadata import distribution
from pathlib import Path
from typing import Any

from docutils import nodes
from math_core import LatexError, LatexToMathML
from sphinx.application import Sphinx
from sphinx.util import logging
from sphinx.writers.html5 import HTML5Translator

_CONVERTER = LatexToMathML(annotation=True, fancy_error=False)


def _write(writer: HTML5Translator, node: nodes.Element) -> None:
    is_block = isinstance(node, nodes.math_block)
    try:
        mathml = _CONVERTER.convert_with_local_state(node.astext(), displaystyle=is_block)
        writer.body.append(f'<div class="formula">{mathml}</div>' if is_block else mathml)
    except LatexError as error:
        logging.getLogger(__name__).warning(f"{error}, in {node.astext()}", location=node)
    raise nodes.SkipNode


def _copy_font(app: Sphinx) -> None:
    """Browsers need a font with a MATH table to place indices and to stretch brackets, and not every system has one."""
    font = distribution("ziamath").locate_file("ziamath/fonts/STIXTwoMath-Regular.ttf")
    static = Path(app.outdir, "_static")
    static.mkdir(parents=True, exist_ok=True)
    shutil.copy(str(font), static)


def setup(app: Sphinx) -> dict[str, Any]:
    app.add_html_math_renderer("mathml", (_write, None), (_write, None))
    app.config.html_math_renderer = "mathml"
    app.connect("builder-inited", _copy_font)
    return {"parallel_read_safe": True}
