"""References that set their own step, exact ones, and better ones for an archive that has results."""

import numpy as np
import pytest
import xarray as xr
from support import assert_not_computed_again, assert_same_results, computed, count, interrupt, run, small_study

import lrix
from lrix._archive.files import parts_folder
from lrix._planning import accuracy
from lrix._run import refinement

AUTO = {"scheme": "slri2", "tau": "auto"}


def auto_study(**changes):
    return small_study(
        **{"scheme": ["lri1", "slri2"], "mu": 1, "seed": range(2), "keep": "none", "reference": AUTO} | changes
    )


@pytest.fixture(scope="module")
def undisturbed():
    with computed() as pieces:
        return run(auto_study()), pieces


def assert_meets_its_aim(ds):
    assert "reference_note" not in ds.attrs
    for norm in ("l2", "h1"):
        share = ds[f"reference_error_{norm}"] / ds[f"error_{norm}"].min(["scheme", "tau"])
        assert (share.isel(time=slice(1, None)) < 0.1).all()


def test_auto_meets_its_aim_and_runs_each_member_once(undisturbed):
    ds, pieces = undisturbed
    assert_meets_its_aim(ds)
    assert count(pieces, "member") == ds.status.size
    assert count(pieces, "reference") > ds.reference_status.size
    assert ds.attrs["reference_tau"] == pytest.approx(0.2 / ds.reference_steps.max())
    truth = run(auto_study(reference={"scheme": "slri2", "tau": 1e-5}))
    xr.testing.assert_allclose(ds.error_l2, truth.error_l2, rtol=0.1)


@pytest.mark.parametrize("after", [3, 12])
def test_auto_resumes_in_any_wave(tmp_path, undisturbed, after, monkeypatch):
    monkeypatch.setattr(refinement, "_DRAFT_BYTES", 30_000)
    interrupt(auto_study(), tmp_path / "a.nc", after, task_bytes=10_000)
    with computed() as pieces:
        assert_same_results(run(auto_study(), tmp_path / "a.nc"), undisturbed[0])
    assert count(pieces, "member") + count(pieces, "reference") < sum(len(piece) for piece in undisturbed[1])
    assert not parts_folder(tmp_path / "a.nc").exists()


@pytest.mark.parametrize("keep", ["none", "all"])
def test_a_smaller_tau_refines_an_automatic_reference(tmp_path, keep):
    first = run(auto_study(keep=keep, alpha=2), tmp_path / "a.nc").load()
    with computed() as pieces:
        ds = run(auto_study(keep=keep, alpha=2, tau=0.0025), tmp_path / "a.nc")
    assert (ds.reference_steps > first.reference_steps).all()
    assert count(pieces, "member") == (4 if keep == "all" else 12)
    assert_meets_its_aim(ds)
    for seed in (0, 1):
        fixed = {"scheme": "slri2", "tau": 0.2 / ds.reference_steps.sel(seed=seed).item()}
        same = run(auto_study(alpha=2, seed=seed, tau=ds.tau.values, reference=fixed))
        xr.testing.assert_allclose(ds.error_h1.sel(seed=[seed]), same.error_h1, rtol=0, atol=1e-12)


def test_auto_says_what_stopped_it(monkeypatch):
    monkeypatch.setattr(accuracy, "LEAST_LIMIT", 0)
    study = auto_study(
        scheme="slri2", alpha=2, seed=0, mu=[0, 1], tau=0.002, reference={"scheme": "lri1", "tau": "auto"}
    )
    with pytest.warns(lrix.LrixWarning, match="1 reached the cost limit of 6,400 steps .* and 1 reached round-off"):
        ds = run(study)
    assert ds.reference_steps.values.ravel().tolist() == [400, 6400]
    assert "round-off" in ds.attrs["reference_note"]


@pytest.mark.parametrize("keep", ["none", "all"])
def test_old_results_stay_until_a_finer_reference_is_complete(tmp_path, keep):
    archive, study = tmp_path / "a.nc", small_study(keep=keep, alpha=2, mu=1, tau=0.02)
    finer = study.replace(reference={"scheme": "slri2", "tau": 2e-4})
    first = run(study, archive).load()
    xr.testing.assert_identical(interrupt(finer, archive, after=1).load(), first)
    with pytest.warns(lrix.LrixWarning, match="unfinished extension"):
        run(study, archive)
    assert lrix.catalog.index(tmp_path).index.tolist() == ["a"]
    ds = run(finer, archive)
    assert_same_results(ds, run(finer))
    assert ds.attrs["reference_tau"] == 2e-4
    if keep == "all":
        assert_not_computed_again(first, ds)


def test_an_exact_reference_can_be_added(tmp_path):
    grid = lrix.Grid(256, (-24, 24))
    study = lrix.Study(scheme="lri1", mu=-1, tau=0.01, t_end=0.5, saves=1, grid=grid, initial="soliton", keep="final")
    run(study, tmp_path / "a.nc")
    ds = run(study.replace(reference="exact"), tmp_path / "a.nc")
    expected = lrix.norm(ds.u_final.squeeze(drop=True) - lrix.initial.soliton(grid, time=0.5))
    np.testing.assert_allclose(ds.error_l2.squeeze(), [0, expected], atol=1e-12)
    assert ds.attrs["reference_scheme"] == "exact"
