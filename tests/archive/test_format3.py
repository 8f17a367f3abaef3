"""Stored archives of format 3 open, resume and extend in every release. The files are never made again."""

import runpy
import shutil
from contextlib import nullcontext
from functools import partial

import pytest
from support import ROOT, assert_not_computed_again, assert_opens_whole, assert_same_results, computed, run

import lrix
from lrix._schemes import registry

FIXTURES = ROOT / "tests" / "fixtures" / "format3"
MAKER = runpy.run_path(str(FIXTURES / "make.py"))


@pytest.fixture
def stored(tmp_path, monkeypatch):
    monkeypatch.setattr(registry, "USERS", {})
    return shutil.copytree(FIXTURES, tmp_path / "stored")


@pytest.mark.parametrize("name", MAKER["NAMES"])
def test_opens_whole(stored, name):
    assert_opens_whole(stored, name)


@pytest.mark.parametrize("name", ["own", "system", "kdv", "wider"])
def test_goes_on_from_its_stored_levels(stored, name):
    later = MAKER["study"](name).replace(t_end=0.2, saves=4)
    gap = partial(pytest.warns, lrix.LrixWarning, match="the reference elri2") if name == "kdv" else nullcontext
    with computed() as pieces, gap():
        ds = run(later, stored / f"{name}.nc")
    assert {piece.goes_on for piece in pieces if piece.scheme.name != "exact"} == {True}
    if name == "kdv":  # an automatic reference keeps the scheme that it began with, whichever lrix would choose now
        later = later.replace(reference={"scheme": "elri2", "until": 0.05})
    with gap():
        assert_same_results(ds, run(later))


def test_resumes_and_extends(stored):
    archive, wider = stored / "unfinished.nc", MAKER["study"]("unfinished").replace(seed=range(3))
    before = lrix.open_archive(archive).load()
    assert set(before.status.values.flat) == {"ok", "pending"}
    ds = run(lrix.Study.from_archive(archive, seed=range(3)), archive)
    assert_not_computed_again(before, ds)
    assert_same_results(ds, run(wider))
