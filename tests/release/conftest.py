import runpy
import shutil

import pytest
from support import ROOT

FIXTURES = ROOT / "tests" / "fixtures" / "release-8895492"


@pytest.fixture(scope="session")
def released():
    """The folder of files that commit 8895492 wrote. They are never written again."""
    return FIXTURES


@pytest.fixture(scope="session")
def maker():
    """The names in the script that wrote them."""
    return runpy.run_path(str(FIXTURES / "make.py"))


@pytest.fixture
def stored(tmp_path):
    """A copy of them to work on."""
    return shutil.copytree(FIXTURES, tmp_path / "stored")
