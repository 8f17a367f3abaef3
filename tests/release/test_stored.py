"""What users stored with commit 8895492 opens whole, resumes and extends."""

import numpy as np
import pytest
import xarray as xr
from support import assert_not_computed_again, assert_same_results, run

import lrix

ARCHIVES = ["finished", "unfinished", "from-file", "ground-state", "own-scheme", "noisy-labels"]


def assert_holds(ds, released, name):
    """`ds` has every label of the archive `name`, and there every value that the release read from it."""
    with np.load(released / "opened.npz") as file:
        was = {key.removeprefix(f"{name}/"): file[key] for key in file if key.startswith(f"{name}/")}
    dims = {key.removesuffix("/dims"): tuple(value) for key, value in was.items() if key.endswith("/dims")}
    ds = ds.sel({dim: was[dim] for dim in dims if dims[dim] == (dim,)})
    for key in dims:
        assert ds[key].dims == dims[key], key
        np.testing.assert_array_equal(np.array(ds[key].values.tolist()), was[key], err_msg=key)
    return {key.removeprefix("attrs/"): value for key, value in was.items() if key.startswith("attrs/")}


def assert_extends(study, archive):
    """Running `study` in the archive keeps what is there, and adds what a fresh run gives."""
    before = lrix.open_archive(archive).load()
    after, fresh = run(study, archive), run(study)
    assert_not_computed_again(before, after)
    shared = [name for name in fresh.data_vars if name in before]  # a fresh run may have further variables
    assert set(shared) == set(before.data_vars)
    assert_same_results(after[shared].sel(fresh[shared].coords), fresh[shared])
    return after


@pytest.mark.parametrize("name", ARCHIVES)
def test_archives_open_whole(stored, released, name):
    ds = lrix.open_archive(stored / f"{name}.nc")
    for key, value in assert_holds(ds, released, name).items():
        if key not in ("study", "lrix_format"):
            np.testing.assert_array_equal(ds.attrs[key], value, err_msg=key)


@pytest.mark.parametrize(
    ("file", "archive"), [("sweep", "finished"), ("sweep", "unfinished"), ("from-file",) * 2, ("ground-state",) * 2]
)
def test_study_files_mean_the_stored_study(stored, file, archive):
    study, kept = lrix.Study.from_file(stored / f"{file}.toml"), lrix.Study.from_archive(stored / f"{archive}.nc")
    assert study.to_toml() == kept.to_toml()


def test_a_finished_archive_extends(stored, released):
    study = lrix.Study.from_file(stored / "sweep.toml")
    wider = study.replace(scheme=["slri1", "imslri1", "strang"], seed=range(3), tau=[0.05, 0.025, 0.0125])
    assert_holds(assert_extends(wider, stored / "finished.nc"), released, "finished")


def test_an_unfinished_archive_resumes(stored):
    archive = stored / "unfinished.nc"
    before, finished = lrix.open_archive(archive).load(), lrix.open_archive(stored / "finished.nc")
    assert set(before.status.values.flat) == {"ok", "pending"}
    after = run(lrix.Study.from_archive(archive), archive)
    assert_not_computed_again(before, after)
    names = [name for name in before.data_vars if name != "iterations"]  # round-off can add an iteration
    assert_same_results(after[names], finished[names])


@pytest.mark.parametrize("name", ["from-file", "ground-state"])
def test_an_archive_with_a_datum_extends_from_its_study_file(stored, released, name):
    study = lrix.Study.from_file(stored / f"{name}.toml").replace(mu=[-1, 1])
    assert_holds(assert_extends(study, stored / f"{name}.nc"), released, name)


def test_an_archive_extends_without_its_datums_file(stored, released):
    (stored / "datum.csv").unlink()
    study = lrix.Study.from_archive(stored / "from-file.nc").replace(scheme=["strang", "slri1"])
    assert_holds(assert_extends(study, stored / "from-file.nc"), released, "from-file")


def test_an_archive_with_a_users_scheme_extends(stored, released, maker):
    schemes = [maker["kicked"], lrix.symmetrise(maker["kicked"])]
    study = lrix.Study(scheme=schemes, alpha=2, tau=0.02, seed=range(3), t_end=0.2, saves=2, grid=64, keep="final")
    assert_holds(assert_extends(study, stored / "own-scheme.nc"), released, "own-scheme")


def test_an_archive_with_noisy_labels_extends(stored, released):
    archive = stored / "noisy-labels.nc"
    before = lrix.open_archive(archive).load()
    assert 1.2000000000000002 in before.alpha
    after = run(lrix.Study.from_archive(archive).replace(seed=[0, 1]), archive)
    assert dict(after.sizes) == dict(before.sizes) | {"seed": 2}
    assert (after.status == "ok").all()
    assert_holds(after, released, "noisy-labels")


def test_a_saved_solve_opens_and_can_be_measured(released, maker):
    with xr.open_dataset(released / "solve.nc", auto_complex=True) as saved:
        now = maker["solved"]("line", "slri1")
        xr.testing.assert_allclose(saved.drop_vars("cpu_time"), now[list(saved)].drop_vars("cpu_time"), atol=1e-11)
        assert set(saved.attrs) <= set(now.attrs)
        np.testing.assert_allclose(lrix.energy(saved.u, mu=-1.25), saved.energy, rtol=1e-12)
