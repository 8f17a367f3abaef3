"""Build the manual from the repository's root, so that it includes the notebooks:

sphinx-build -W -c docs . site
"""

import sys
from pathlib import Path

import lrix

sys.path.insert(0, str(Path(__file__).parent / "_site"))

project = "lrix"
release = lrix.__version__

root_doc = "docs/index"
include_patterns = ["docs/*.md", "docs/reference/*.md", "notebooks/*.ipynb"]
exclude_patterns = [".*", "**/.*", "site"]
nitpicky = True

extensions = ["myst_nb", "sphinx.ext.autodoc", "sphinx.ext.napoleon", "sphinx_copybutton"]
extensions += ["plain_markdown", "public_names", "typeset_math"]  # in _site

myst_enable_extensions = ["dollarmath"]
myst_heading_anchors = 3
nb_execution_mode = "off"
nb_merge_streams = True

default_role = "literal"
autodoc_default_options = {"members": True}
autodoc_member_order = "bysource"
autodoc_typehints = "none"
napoleon_custom_sections = [("Keywords", "params_style"), "Returns"]  # which names no type here
napoleon_use_ivar = True
napoleon_attr_annotations = False
toc_object_entries_show_parents = "hide"

html_theme = "furo"
html_title = f"lrix {release}"
html_static_path = ["_site/static"]
html_css_files = ["manual.css"]
html_show_copyright = False
html_copy_source = False
templates_path = ["_site/templates"]
html_additional_pages = {"index": "forward.html"}
