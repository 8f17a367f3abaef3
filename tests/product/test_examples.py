"""The README, the manual and the notebooks run as they stand."""

import os
import re

import nbclient
import nbformat
import pytest
from support import ROOT, python

import lrix

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    """A block after the comment <!-- not run: reason --> needs something that a test cannot have."""
    found = re.findall(rf"(<!-- not run:.*?-->\n)?```{language}\n((?s:.*?))```", page.read_text("utf-8"))
    return [code for excuse, code in found if not excuse]


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page, "python")], ids=lambda page: page.name)
def test_python_examples(page, tmp_path):
    (tmp_path / "catalogs").symlink_to(ROOT / "catalogs")
    (tmp_path / "example.py").write_text("\n".join(blocks(page, "python")), "utf-8")
    done = python("example.py", cwd=tmp_path, env=os.environ | {"MPLBACKEND": "agg"})
    assert done.returncode == 0, done.stderr


@pytest.mark.parametrize("text", [text for page in PAGES for text in blocks(page, "toml")], ids=len)
def test_study_file_examples(text, tmp_path):
    (tmp_path / "study.toml").write_text(text, "utf-8")
    assert lrix.Study.from_file(tmp_path / "study.toml").size > 1


def test_links_lead_somewhere():
    links = [(page, link) for page in PAGES for link in re.findall(r"\]\((?!http|#)([^)#]+)", page.read_text("utf-8"))]
    assert links
    assert [link for page, link in links if not (page.parent / link).exists()] == []


@pytest.mark.parametrize("path", sorted((ROOT / "notebooks").glob("*.ipynb")), ids=lambda path: path.stem)
def test_notebooks(path, tmp_path):
    def pictures():
        return sum("image/png" in out.get("data", {}) for cell in notebook.cells for out in cell.get("outputs", []))

    (tmp_path / "catalogs").symlink_to(ROOT / "catalogs")
    (tmp_path / "notebooks").mkdir()
    notebook = nbformat.read(path, as_version=4)
    committed = pictures()
    nbclient.execute(notebook, cwd=str(tmp_path / "notebooks"), timeout=300)
    assert pictures() == committed > 0
