"""Finished work survives interruptions, damage and extension."""

import shutil
import signal
import subprocess
import sys

import numpy as np
import pytest
import xarray as xr
from support import (
    assert_not_computed_again,
    assert_same_results,
    interrupt,
    parts,
    python,
    run,
    small_study,
    wait_until,
)

import lrix
from lrix._archive import netcdf, store
from lrix._archive.files import parts_folder


@pytest.fixture(scope="module")
def undisturbed():
    return run(small_study())


@pytest.fixture
def archive(tmp_path):
    return tmp_path / "study.nc"


def test_an_unfinished_run_opens_and_resumes(archive, undisturbed):
    partial = interrupt(small_study(), archive, after=5)
    assert set(partial.status.values.flat) == {"ok", "pending"}
    assert np.isnan(partial.mass.values[partial.status == "pending"]).all()
    assert lrix.analysis.drift(partial).max_drift.count() == (partial.status == "ok").sum()
    finished = run(lrix.Study.from_archive(archive), archive)
    assert_same_results(finished, undisturbed)
    assert_not_computed_again(partial, finished)
    assert not parts_folder(archive).exists()
    assert_same_results(partial.u.to_dataset().assign(cpu_time=0), finished.u.to_dataset().assign(cpu_time=0))


def test_a_failed_merge_loses_nothing(archive, undisturbed, monkeypatch):
    def fail(*_):
        raise RuntimeError("NetCDF: HDF error")

    run(small_study(seed=0), archive)
    before = archive.read_bytes()
    with monkeypatch.context() as patch:
        patch.setattr(netcdf, "_write_variable", fail)
        with pytest.raises(lrix.LrixError, match="disk may be full"):
            run(small_study(), archive)
    assert archive.read_bytes() == before
    unmerged = lrix.open_archive(archive).load()
    assert_same_results(unmerged, undisturbed)
    xr.testing.assert_identical(run(small_study(), archive).load(), unmerged)


@pytest.mark.parametrize(
    "damage", [lambda raw: raw[:-100], lambda raw: b"", lambda raw: raw[:5000] + b"??" + raw[5002:]]
)
@pytest.mark.parametrize("which", [0, -1], ids=["references", "members"])
def test_a_damaged_part_is_computed_again(archive, undisturbed, damage, which):
    interrupt(small_study(), archive, after=5)
    part = parts(archive)[which]
    part.write_bytes(damage(part.read_bytes()))
    with pytest.warns(lrix.LrixWarning, match=f"{part.name} is damaged"):
        assert_same_results(run(small_study(), archive), undisturbed)


def test_a_damaged_layout_costs_no_member(archive, undisturbed):
    partial = interrupt(small_study(), archive, after=5)
    (parts_folder(archive) / "layout.nc").write_bytes(b"x")
    with pytest.warns(lrix.LrixWarning, match="damaged"), pytest.raises(lrix.LrixError, match="another study"):
        run(small_study(t_end=0.4), archive)
    with pytest.warns(lrix.LrixWarning, match="damaged"):
        assert_not_computed_again(partial, run(small_study(), archive))


@pytest.mark.parametrize(
    "start", [{"seed": [2, 0]}, {"alpha": 2}, {"mu": 1}, {"tau": 0.01}, {"scheme": "slri1", "seed": 1, "tau": 0.02}]
)
def test_extending_computes_only_the_new_members(archive, undisturbed, start):
    first = run(small_study(**start), archive)
    extended = run(small_study(), archive)
    assert_same_results(extended, undisturbed)
    assert_not_computed_again(first, extended)
    xr.testing.assert_equal(first.u, extended.u.sel(first.u.coords))  # read lazily, from the file that replaced its own


def test_stored_references_serve_new_members(archive, monkeypatch):
    run(small_study(), archive)
    kinds, write_part = [], store.write_part
    monkeypatch.setattr(store, "write_part", lambda *arguments: kinds.append(arguments[1]) or write_part(*arguments))
    ds = run(small_study(scheme=["lri1", "slri1", "imslri1"]), archive)
    assert set(kinds) == {"member"}
    assert_same_results(ds.sel(scheme=["imslri1"]), run(small_study(scheme="imslri1")))


def test_a_smaller_or_different_sweep_drops_nothing(archive):
    first = run(small_study(), archive)
    written = archive.stat().st_mtime_ns
    xr.testing.assert_identical(run(small_study(seed=1, tau=0.03 - 0.02), archive).mass, first.mass)
    assert archive.stat().st_mtime_ns == written
    with pytest.warns(lrix.LrixWarning, match="8 pending"):
        ds = run(small_study(seed=9, scheme="lri1"), archive)
    assert ds.seed.values.tolist() == [0, 1, 2, 9]
    assert_not_computed_again(first, ds)
    assert (run(lrix.Study.from_archive(archive), archive).status == "ok").all()


@pytest.mark.parametrize("finished", [True, False])
def test_what_would_change_stored_results_is_refused(archive, finished):
    study = small_study(scheme=["lri1", "imslri1"])
    before = (run(study, archive) if finished else interrupt(study, archive, after=9)).load()
    for changes, message in [
        ({"grid": 64}, "the grid has 64 points .* but had 32 points"),
        ({"grid": lrix.Grid(32, (0, 1))}, r"on \(0, 1\)"),
        ({"t_end": 0.1}, "t_end is 0.1, but was 0.2"),
        ({"t_end": 0.26}, "no multiple of 0.1"),
        ({"norm": 2}, "norm is 2.0, but was 1.0"),
        ({"initial": "plane_wave", "alpha": None, "seed": None, "norm": None}, "datum is plane_wave, but was rough"),
        ({"tau": [0.02, 0.04]}, "tau = 0.04 misses the saved times"),
        ({"saves": 5}, "saves = 5"),
        ({"keep": "none"}, "keep is none, but was all"),
        ({"reference": None}, "reference is none"),
        ({"reference": {"scheme": "slri2", "tau": 2e-3}}, "steps 100"),
        ({"reference": {"scheme": "lie", "tau": 5e-4}}, "the old one's order"),
        ({"errors": ["linf"]}, "errors lacks h1"),
        ({"potential": "well", "scheme": "lri1"}, "the potential is well.*but was none"),
        ({"tol": 1e-12}, "tol is 1e-12, but was 1e-09"),
    ]:
        with pytest.raises(lrix.LrixError, match=message):
            run(study.replace(**changes), archive)
    xr.testing.assert_identical(lrix.open_archive(archive).load(), before)


def test_a_users_datum_is_stored_and_compared(archive):
    study = lrix.Study(scheme="lie", tau=0.1, t_end=1, grid=16, initial=np.cos, keep="final")
    run(study, archive)
    assert lrix.Study.from_archive(archive) == study
    run(study.replace(initial=lambda x: np.sin(x + np.pi / 2), mu=[1, 2]), archive)
    with pytest.raises(lrix.LrixError, match="datum differs"):
        run(study.replace(initial=np.sin), archive)


@pytest.mark.parametrize("kind", ["text", "netcdf", "truncated", "edited"])
def test_another_file_is_overwritten_only_when_asked(archive, undisturbed, kind):
    if kind == "text":
        archive.write_text("my thesis")
    elif kind == "netcdf":
        xr.Dataset({"a": ("b", [1])}).to_netcdf(archive)
    else:
        run(small_study(), archive)
        if kind == "edited":
            xr.Dataset({"mine": ("b", [1])}).to_netcdf(archive, mode="a")
        else:
            archive.write_bytes(archive.read_bytes()[:50_000])
    before = archive.read_bytes()
    with pytest.raises(lrix.LrixError, match="overwrite"):
        run(small_study(seed=range(4)), archive)
    assert archive.read_bytes() == before
    assert_same_results(run(small_study(), archive, overwrite=True), undisturbed)


def test_a_file_that_appears_during_the_run_is_left_alone(archive, monkeypatch):
    write_part = store.write_part
    monkeypatch.setattr(store, "write_part", lambda *arguments: archive.write_text("mine") and write_part(*arguments))
    with pytest.raises(lrix.LrixError, match="changed by something else"):
        run(small_study(reference=None), archive)
    assert archive.read_text() == "mine"
    assert parts(archive)


def test_an_interrupted_run_without_an_archive_says_where_its_work_is(monkeypatch, undisturbed):
    def stop(self):
        raise KeyboardInterrupt

    with monkeypatch.context() as patch:
        patch.setattr(store.Store, "merge", stop)
        with pytest.raises(KeyboardInterrupt) as caught:
            run(small_study())
    path = caught.value.__notes__[0].split("'")[1]
    assert_same_results(lrix.open_archive(path), undisturbed)
    shutil.rmtree(path.removesuffix("study.nc"))


def test_ctrl_c_stops_an_endless_member_and_a_second_run_is_kept_out(tmp_path, archive):
    script = (
        "import signal, lrix; signal.signal(signal.SIGINT, signal.default_int_handler)\n"
        "study = lrix.Study(scheme='lie', alpha=1, tau=[1e-11, 0.1], t_end=1, saves=1, grid=64)\n"
        "lrix.run(study, archive='study.nc', workers=2)"
    )
    with subprocess.Popen([sys.executable, "-c", script], cwd=tmp_path, stderr=subprocess.PIPE, text=True) as first:
        try:
            wait_until(lambda: parts(archive))
            second = python("-m", "lrix", "run", archive, "--overwrite")
            first.send_signal(signal.SIGINT)
            assert "KeyboardInterrupt" in first.communicate(timeout=60)[1]
        finally:
            first.kill()
    assert "Another run is writing" in second.stderr
    assert lrix.open_archive(archive).status.values.ravel().tolist() == ["pending", "ok"]
