"""The README, the manual and the notebooks run as they stand."""

import re

import nbclient
import nbformat
import pytest
from jupyter_client.manager import AsyncKernelManager
from jupyter_core.utils import run_sync
from nbformat.v4 import new_code_cell, new_notebook
from support import ROOT

import lrix

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
TUTORIAL = ROOT / "docs" / "getting-started.md"

# What an example defines or sets must not reach the next one.
AFRESH = """
import os, matplotlib
from lrix._equations.definition import equation
from lrix._schemes import registry
equation.USERS.clear()
registry.USERS.clear()
matplotlib.rc_file_defaults()
os.chdir({folder!r})
%matplotlib inline
%reset -f
__spec__ = None  # the reset drops it, and worker processes need it to start
"""


def blocks(page, language):
    """A block after the comment <!-- not run: reason --> needs something that a test cannot have."""
    found = re.findall(rf"(<!-- not run:.*?-->\n)?```{language}\n((?s:.*?))```", page.read_text("utf-8"))
    return [code for excuse, code in found if not excuse]


@pytest.fixture(scope="module")
def kernel():
    """All examples share one, since importing lrix and its libraries takes longer than most of them."""
    manager = AsyncKernelManager()
    yield manager
    if manager.has_kernel:
        run_sync(manager.shutdown_kernel)(now=True)


def outputs(cells, kernel, folder):
    notebook = new_notebook(cells=[new_code_cell(AFRESH.format(folder=str(folder))), *cells])
    client = nbclient.NotebookClient(notebook, km=kernel, timeout=300)
    try:
        client.execute()
    except Exception:  # it may have left something running, so the next one gets a new kernel
        run_sync(kernel.restart_kernel)(now=True)
        raise
    finally:
        if client.kc:
            client.kc.stop_channels()
    return [output for cell in notebook.cells for output in cell.get("outputs", [])]


def lines(text):
    return {" ".join(line.split()) for line in text.splitlines()}


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page, "python")], ids=lambda page: page.name)
def test_python_examples(page, kernel, tmp_path):
    (tmp_path / "catalogs").symlink_to(ROOT / "catalogs")
    found = outputs(map(new_code_cell, blocks(page, "python")), kernel, tmp_path)
    if page == TUTORIAL:
        printed = "".join(output.text for output in found if output.get("name") == "stdout")
        assert lines("".join(blocks(page, "text"))) - lines(printed) == set()


@pytest.mark.parametrize("path", sorted((ROOT / "notebooks").glob("*.ipynb")), ids=lambda path: path.stem)
def test_notebooks(path, kernel, tmp_path):
    def pictures(found):
        return sum("image/png" in output.get("data", {}) for output in found)

    (tmp_path / "catalogs").symlink_to(ROOT / "catalogs")
    (tmp_path / "notebooks").mkdir()
    cells = nbformat.read(path, as_version=4).cells
    committed = pictures(output for cell in cells for output in cell.get("outputs", []))
    assert pictures(outputs(cells, kernel, tmp_path / "notebooks")) == committed > 0


@pytest.mark.parametrize("text", [text for page in PAGES for text in blocks(page, "toml")], ids=len)
def test_study_file_examples(text, tmp_path):
    (tmp_path / "study.toml").write_text(text, "utf-8")
    assert lrix.Study.from_file(tmp_path / "study.toml").size > 1


def test_links_lead_somewhere():
    links = [(page, link) for page in PAGES for link in re.findall(r"\]\((?!http|#)([^)#]+)", page.read_text("utf-8"))]
    assert links
    assert [link for page, link in links if not (page.parent / link).exists()] == []
