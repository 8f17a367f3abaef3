"""Every axis extends an archive, and so do a later end and more to measure."""

import shutil

import numpy as np
import pytest
import xarray as xr
from support import ROOT, assert_not_computed_again, assert_same_results, computed, count, interrupt, run, small_study

import lrix
from lrix._archive.files import parts_folder, successors_folder

RELEASED = ROOT / "tests" / "fixtures" / "release-8895492"


@pytest.fixture
def archive(tmp_path):
    return tmp_path / "study.nc"


@pytest.fixture
def released(tmp_path):
    return shutil.copytree(RELEASED, tmp_path / "released")


def tiny(**changes):
    return small_study(**{"alpha": 2, "mu": 1, "seed": range(2)} | changes)


def bump(grid, seed, width, kind):
    return np.exp({"even": np.cos, "odd": np.sin}[kind](grid.nodes[0] + seed) / width) / 3


def test_parameters_resume_and_extend_and_a_changed_family_is_noticed(archive):
    """`kind` is also the name of an array in every part."""
    family = lrix.initial.family(bump)
    study = tiny(alpha=None, initial=family, parameters={"width": [2, 1.5], "kind": ["odd", "even"]})
    first = interrupt(study.replace(parameters={"width": [2], "kind": ["even"]}), archive, after=3).load()
    ds = run(study, archive)
    assert_not_computed_again(first, ds)
    u0 = bump(study.grid, 1, 1.5, "odd")
    alone = lrix.solve(u0, "slri1", grid=study.grid, mu=1, tau=0.01, t_end=0.2, saves=2)
    np.testing.assert_allclose(ds.u.sel(scheme="slri1", mu=1, tau=0.01, seed=1, width=1.5, kind="odd"), alone.u)
    assert lrix.catalog.search(lrix.catalog.index(archive.parent), width=1.5, kind="odd").index.tolist() == ["study"]
    other = lrix.initial.family(lambda grid, seed, width, kind: 1.01 * bump(grid, seed, width, kind))
    with pytest.raises(lrix.LrixError, match="results of the initial data"):
        run(study.replace(initial=other), archive)


@pytest.mark.parametrize("name", ["finished", "unfinished"])
def test_a_released_norm_becomes_an_axis(released, name):
    archive = released / f"{name}.nc"
    study, lazy = lrix.Study.from_archive(archive), lrix.open_archive(archive)
    before, wider = lazy.compute(), study.replace(norm=[0.25, study.norm])
    interrupt(wider, archive, after=1)
    ds = run(wider, archive)
    assert "norm" not in ds.attrs
    assert_not_computed_again(before, ds.sel(norm=study.norm, drop=True))
    np.testing.assert_allclose(ds.mass.isel(time=0) / ds.norm**2, 1)
    done = before.status == "ok"
    xr.testing.assert_equal(lazy.compute().where(done), before.where(done))
    with computed() as pieces:
        run(study, archive)
    assert not pieces


def test_released_parts_outlive_their_layout(released):
    archive = released / "unfinished.nc"
    study, before = lrix.Study.from_archive(archive), lrix.open_archive(archive).load()
    (parts_folder(archive) / "layout.nc").write_bytes(b"x")
    with pytest.warns(lrix.LrixWarning, match="damaged"):
        assert_not_computed_again(before, run(study, archive))


def test_released_labels_get_no_twins(released):
    archive = released / "noisy-labels.nc"
    before = lrix.open_archive(archive)
    ds = run(lrix.Study.from_archive(archive).replace(alpha=[1.2, 1.3, 1.4]), archive)
    assert ds.alpha.values.tolist() == [*before.alpha.values, 1.4]


@pytest.mark.filterwarnings("ignore:.*does not fall with")
def test_a_released_scheme_that_does_something_else_is_refused(tmp_path):
    """Stored without probes, as by the first release, it can only be told by computing a member again."""
    strength = {"value": 1.0}

    def kick(u, tau, mu, grid):
        return u * np.exp(-1j * tau * mu * strength["value"] * abs(u) ** 2)

    study = tiny(scheme=kick, mu=[0, 1], keep="none")
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("lrix._planning.extension.definitions", lambda *_: {"kick": {"constants": {}}})
        run(study, tmp_path / "old.nc")
    run(study, tmp_path / "old.nc")
    strength["value"] = 1.001
    with pytest.raises(lrix.LrixError, match="scheme kick, and it has changed"):
        run(study.replace(scheme=kick), tmp_path / "old.nc")


@pytest.mark.parametrize("role", ["scheme", "reference"])
@pytest.mark.parametrize("first", ["built in", "own"])
def test_a_scheme_of_ones_own_is_never_mixed_with_its_built_in_namesake(archive, role, first):
    def bm4(u, tau, mu, grid):
        return u

    def study(scheme, seed):
        keys = {"scheme": scheme, "reference": None} if role == "scheme" else {}
        return tiny(**{"scheme": "lri1", "reference": {"scheme": scheme, "tau": 0.01}} | keys, seed=seed, keep="none")

    old, new = ("bm4", bm4) if first == "built in" else (bm4, "bm4")
    run(study(old, 0), archive)
    with pytest.raises(lrix.LrixError, match=r"scheme bm4, and that was .*, but is now"):
        run(study(new, 1), archive)


@pytest.mark.parametrize("points", [{"points": 128}, {}], ids=["fixed", "moving"])
def test_a_finer_resolution_computes_only_its_own_members(archive, points):
    study = tiny(resolution=[16, 32, 64], reference={"scheme": "slri2", "tau": 1e-3} | points)
    first = run(study.replace(resolution=[16, 32]), archive).load()
    with computed() as pieces:
        ds = run(study, archive)
    assert {piece.grid.points for piece in pieces if piece.kind == "member"} == {(64,)}
    assert count(pieces, "reference") == (0 if points else 2)
    assert_not_computed_again(first, ds)
    assert_same_results(ds, run(study))


def test_the_archive_holds_the_potential_and_refuses_another(archive, tmp_path):
    x = lrix.Grid(32).nodes[0]
    np.save(tmp_path / "v.npy", np.cos(x))
    study = tiny(potential=tmp_path / "v.npy", keep="none")
    np.testing.assert_allclose(run(study, archive).potential.sel(x=x), np.cos(x), atol=1e-15)
    wider = study.replace(seed=range(3))
    (tmp_path / "v.npy").unlink()
    assert_same_results(run(lrix.Study.from_archive(archive).replace(seed=range(3)), archive), run(wider))
    with pytest.raises(lrix.LrixError, match=r"potential.*differs from the stored one"):
        run(tiny(potential=np.sin, keep="none"), archive)


def test_a_potentials_parameter_extends(archive):
    run(tiny(potential="lattice", parameters={"strength": [1]}, reference=None), archive)
    ds = run(tiny(potential="lattice", parameters={"strength": [2.5]}, reference=None), archive)
    np.testing.assert_allclose(ds.potential.sel(strength=2.5), 2.5 * ds.potential.sel(strength=1))


def test_a_new_observable_runs_the_members_again(archive):
    run(tiny(keep="none"), archive)
    study = tiny(keep="none", observe="momentum")
    assert_same_results(run(study.replace(scheme="lri1", seed=0), archive), run(study))
    with pytest.raises(lrix.LrixError, match="observe lacks momentum"):
        run(tiny(keep="none"), archive)


@pytest.mark.parametrize(("keep", "reference"), [("all", {"scheme": "slri2", "tau": 1e-3}), ("final", "auto")])
def test_a_later_end_goes_on_from_both_levels(archive, keep, reference):
    study = tiny(keep=keep, reference=reference)
    first = run(study, archive)
    written, before = archive.read_bytes(), first.compute()
    interrupt(study.replace(t_end=0.5), archive, after=1)
    assert archive.read_bytes() == written
    with computed() as pieces:
        ds = run(study.replace(t_end=0.5), archive)
    assert not successors_folder(archive).exists()
    assert lrix.Study.from_archive(archive) == study.replace(t_end=0.5, saves=5)
    fresh = run(study.replace(t_end=0.5, saves=5))
    if keep == "all":
        assert all(piece.goes_on for piece in pieces)
        assert_same_results(ds, fresh)
        xr.testing.assert_equal(first.u, before.u)  # read lazily, from the file that replaced its own
    else:
        xr.testing.assert_allclose(ds.u_final, fresh.u_final, rtol=0, atol=1e-13)
        xr.testing.assert_allclose(ds.error_l2, fresh.error_l2, rtol=0.1)
        with pytest.raises(lrix.LrixError, match="Open it again"):
            first.u_final.load()


@pytest.mark.filterwarnings("ignore::lrix.LrixWarning")
@pytest.mark.parametrize("keep", ["final", "all"])
def test_a_later_end_keeps_what_was_lost_before_and_loses_what_diverges_since(archive, keep):
    study = tiny(scheme=["lri1", "imslri1"], seed=0, mu=[1, 30, 1e5], keep=keep)
    first, later = run(study, archive).load(), study.replace(t_end=2, saves=20)
    ds, fresh = run(later, archive), run(later)
    assert (first.status != "ok").any()
    assert (first.reference_status != "ok").any()
    assert ((first.status == "ok") & (ds.status != "ok")).any()
    for name in ("status", "message", "t_valid", "reference_status"):
        xr.testing.assert_equal(ds[name], fresh[name])
    xr.testing.assert_equal(ds.isnull(), fresh.isnull())
    assert_same_results(ds.sel(mu=[1, 1e5]), fresh.sel(mu=[1, 1e5]))


@pytest.mark.parametrize("migrated", [False, True])
def test_a_released_archive_goes_on_where_it_can(released, migrated):
    archive = released / "finished.nc"
    study = lrix.Study.from_archive(archive)
    if migrated:
        run(study := study.replace(seed=range(3)), archive)
    later = study.replace(t_end=2 * study.t_end, saves=2 * study.saves)
    with pytest.warns(lrix.LrixWarning, match="start again from t = 0: slri1, the references"):
        ds = run(later, archive).drop_vars(["iterations", "cpu_time"])
    xr.testing.assert_allclose(ds, run(later)[list(ds)], rtol=0, atol=later.tol)


def test_without_fields_there_is_no_going_on(archive):
    run(tiny(keep="none", reference=None), archive)
    with pytest.raises(lrix.LrixError, match="no field to go on from"):
        run(tiny(keep="none", reference=None, t_end=0.4), archive)


def test_a_mass_that_is_far_off_is_named():
    study = lrix.Study(scheme="lri1", alpha=2, norm=[1, 3], tau=0.05, t_end=1.55, grid=64)
    with pytest.warns(lrix.LrixWarning, match=r"mass of 1 of the 2 members .* 10%.* norm = 3.0"):
        assert (run(study).status == "ok").all()


def test_the_warning_on_a_diverged_two_step_scheme_names_another():
    with pytest.warns(lrix.LrixWarning, match=r"1 diverged. With slri1, .*try dsnrlri2"):
        run(lrix.Study(scheme="slri1", alpha=2, norm=9, tau=0.05, t_end=5, grid=32))
