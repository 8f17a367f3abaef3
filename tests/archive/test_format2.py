"""Stored archives of format 2 open, resume and extend in every release. The files are never made again."""

import shutil

import numpy as np
import pytest
import xarray as xr
from support import ROOT, assert_not_computed_again, assert_opens_whole, assert_same_results, computed, run

import lrix

FIXTURES = ROOT / "tests" / "fixtures" / "format2"


@pytest.fixture
def stored(tmp_path):
    return shutil.copytree(FIXTURES, tmp_path / "stored")


@pytest.mark.parametrize("name", ["finished", "unfinished", "axes"])
def test_opens_whole(stored, name):
    assert_opens_whole(stored, name)


def test_goes_on_from_its_stored_levels(stored):
    later = lrix.Study.from_archive(stored / "finished.nc", t_end=0.4, saves=4)
    with computed() as pieces:
        ds = run(later, stored / "finished.nc")
    assert {piece.goes_on for piece in pieces} == {True}
    assert_same_results(ds, run(later))


def test_resumes_with_a_checkpoint(stored):
    archive = stored / "unfinished.nc"
    before, study = lrix.open_archive(archive).load(), lrix.Study.from_archive(archive, checkpoint=60)
    assert set(before.status.values.flat) == {"ok", "pending"}
    assert list(stored.glob("unfinished.nc.parts/checkpoints/*.npz"))
    ds = run(study, archive)
    assert_not_computed_again(before, ds)
    xr.testing.assert_allclose(ds.u_final, run(study).u_final, rtol=0, atol=1e-9)  # a million steps of round-off


def test_new_axes_extend_with_the_stored_potential(stored):
    archive = stored / "axes.nc"
    before, wider = lrix.open_archive(archive).load(), lrix.Study.from_archive(archive, norm=[0.5, 1, 0.75])
    ds = run(wider, archive)
    assert_not_computed_again(before, ds)
    assert_same_results(ds, run(wider.replace(potential=lambda x, depth: depth * np.cos(x))))
