"""What users stored with each release opens whole, resumes and extends."""

import numpy as np
import pytest
import xarray as xr
from release.releases import FIRST, SECOND, named

import lrix

UNFINISHED = ["parts", "checkpoints", "draft", "successor"]
ARCHIVES = [(FIRST, name) for name in "finished unfinished from-file ground-state own-scheme noisy-labels".split()]
ARCHIVES += [(SECOND, name) for name in ["named", "from-file", "ultra", "plane", "own", *UNFINISHED]]
EXTENSIONS = [
    (FIRST, "finished", {"scheme": ["slri1", "imslri1", "strang"], "seed": range(3), "tau": [0.05, 0.025, 0.0125]}),
    (FIRST, "unfinished", {}),
    (FIRST, "from-file", {"mu": [-1, 1]}),
    (FIRST, "ground-state", {"mu": [-1, 1]}),
    (FIRST, "own-scheme", {"seed": range(3)}),
    (SECOND, "named", {"parameters": {"strength": [0.5, 1, 1.5]}}),
    *[(SECOND, name, {"seed": range(3)}) for name in ["from-file", "ultra", "plane", "own", "parts", "draft"]],
]


def run(study, archive=None):
    return lrix.run(study, archive=archive, progress=False, workers=1)


def study_of(release, name, folder):
    """The study of an archive, as its owner would give it again."""
    if release is not FIRST:
        return release.maker["study"](name, folder)
    if name == "own-scheme":
        schemes = [release.maker["kicked"], lrix.symmetrise(release.maker["kicked"])]
        return lrix.Study(scheme=schemes, alpha=2, tau=0.02, seed=range(2), t_end=0.2, saves=2, grid=64, keep="final")
    return lrix.Study.from_file(folder / f"{'sweep' if name.endswith('finished') else name}.toml")


def assert_holds(ds, release, name, *, only_finished=False):
    """`ds` has every label of the archive `name`, and there every value that the release read from it."""
    variables, _ = release.opened(name)
    ds = ds.sel({dim: values for dim, (dims, values) in variables.items() if dims == (dim,)})
    if only_finished:  # members, whose dimensions lead
        sweep, status = variables["status"]
        variables = {key: found for key, found in variables.items() if found[0][: len(sweep)] == sweep}
    where = status == "ok" if only_finished else ...
    for key, (dims, values) in variables.items():
        assert ds[key].dims == dims, key
        np.testing.assert_array_equal(np.array(ds[key].values.tolist())[where], values[where], err_msg=key)


def assert_agrees(ds, expected):
    """Equal to round-off, in all that both have. An automatic reference is only good to a tenth of the errors."""
    is_auto = "reference_steps" in ds
    for key in ds.data_vars.keys() & expected.data_vars.keys() - {"cpu_time", "iterations"}:
        found, wanted = ds[key].sel({dim: expected[dim] for dim in ds[key].dims}), expected[key]
        if found.dtype.kind not in "fc":
            np.testing.assert_array_equal(found, wanted, err_msg=key)
        elif not (is_auto and key.startswith(("reference_", "low_"))):
            rtol = 0.25 if is_auto and key.startswith("error_") else 1e-10
            np.testing.assert_allclose(found, wanted, rtol=rtol, atol=1e-11, err_msg=key)


@pytest.mark.parametrize(("release", "name"), ARCHIVES, ids=named)
def test_archives_open_whole(tmp_path, release, name):
    ds = lrix.open_archive(release.copy(tmp_path) / f"{name}.nc")
    assert_holds(ds, release, name)
    for key, value in release.opened(name)[1].items():
        if key not in ("study", "lrix_format"):
            np.testing.assert_array_equal(ds.attrs[key], value, err_msg=key)


@pytest.mark.parametrize(
    ("release", "name"),
    [(FIRST, name) for name in ("finished", "unfinished", "from-file", "ground-state")]
    + [(SECOND, name) for name in ("named", "from-file", "ultra", "plane")],
    ids=named,
)
def test_study_files_mean_the_stored_study(tmp_path, release, name):
    stored = release.copy(tmp_path)
    assert study_of(release, name, stored).to_toml() == lrix.Study.from_archive(stored / f"{name}.nc").to_toml()


@pytest.mark.parametrize(("release", "name", "changes"), EXTENSIONS, ids=named)
def test_archives_keep_what_they_hold_and_gain_what_a_fresh_run_gives(tmp_path, release, name, changes):
    stored = release.copy(tmp_path)
    study = study_of(release, name, stored).replace(**changes)
    after = run(study, stored / f"{name}.nc")
    assert (after.status == "ok").all()
    assert_holds(after, release, name, only_finished=name in ("unfinished", *UNFINISHED))
    assert_agrees(after, run(study))


@pytest.mark.parametrize("name", ["from-file", "plane", "ultra"])
def test_members_go_on_to_a_later_end(tmp_path, name):
    stored = SECOND.copy(tmp_path)
    study = study_of(SECOND, name, stored).replace(t_end=0.4)
    after = run(study, stored / f"{name}.nc")
    if name != "ultra":  # whose members run again if its automatic reference is refined
        assert (after.cpu_time > SECOND.maker["MARK"]).all()
    assert_agrees(after, run(study.replace(saves=4)))


@pytest.mark.parametrize("name", UNFINISHED)
def test_unfinished_archives_resume_from_all_that_was_stored(tmp_path, name):
    stored, mark = SECOND.copy(tmp_path), SECOND.maker["MARK"]
    after, expected = run(study_of(SECOND, name, stored), stored / f"{name}.nc"), SECOND.opened(f"resumed-{name}")[0]
    assert set(expected) <= set(after.variables)
    assert_agrees(after, xr.Dataset(expected))
    assert not list(stored.glob(f"{name}.nc.*"))
    np.testing.assert_array_equal(after.cpu_time // mark, expected["cpu_time"][1] // mark, "work was done again")


def test_an_unfinished_archive_of_the_first_release_resumes_to_its_numbers(tmp_path):
    archive = FIRST.copy(tmp_path) / "unfinished.nc"
    assert set(lrix.open_archive(archive).status.values.flat) == {"ok", "pending"}
    assert_agrees(run(lrix.Study.from_archive(archive), archive), xr.Dataset(FIRST.opened("finished")[0]))


@pytest.mark.parametrize(("release", "file"), [(FIRST, "datum.csv"), (SECOND, "potential.csv")], ids=named)
def test_an_archive_extends_without_the_file_that_it_read(tmp_path, release, file):
    stored = release.copy(tmp_path)
    fresh = run(study_of(release, "from-file", stored).replace(scheme="lri1"))
    (stored / file).unlink()
    after = run(lrix.Study.from_archive(stored / "from-file.nc").replace(scheme="lri1"), stored / "from-file.nc")
    assert_holds(after, release, "from-file")
    assert_agrees(after, fresh)


def test_an_archive_with_noisy_labels_extends(tmp_path):
    archive = FIRST.copy(tmp_path) / "noisy-labels.nc"
    before = lrix.open_archive(archive).load()
    assert 1.2000000000000002 in before.alpha
    after = run(lrix.Study.from_archive(archive).replace(seed=[0, 1]), archive)
    assert dict(after.sizes) == dict(before.sizes) | {"seed": 2}
    assert (after.status == "ok").all()
    assert_holds(after, FIRST, "noisy-labels")


@pytest.mark.parametrize(
    ("release", "file", "case"),
    [
        (FIRST, "solve", ("line", "slri1")),
        (SECOND, "solve-two-step", ("line", "snrlri2")),
        (SECOND, "solve-potential", ("potential", "slri1")),
        (SECOND, "solve-own", ("theta", "symmetrised_weighted")),
    ],
    ids=named,
)
def test_a_saved_solve_opens_and_can_be_measured(release, file, case):
    saved, now = xr.load_dataset(release.folder / f"{file}.nc", auto_complex=True), release.maker["solved"](*case)
    xr.testing.assert_allclose(saved.drop_vars("cpu_time"), now[list(saved)].drop_vars("cpu_time"), atol=1e-11)
    assert set(saved.attrs) <= set(now.attrs)
    energy = lrix.energy(saved.u, mu=-1.25, potential=saved.get("potential"))
    np.testing.assert_allclose(energy, saved.energy, rtol=1e-12)


@pytest.mark.parametrize("name", ["two-step", "potential", "own"])
def test_a_saved_solve_goes_on_from_both_levels(name):
    more = SECOND.maker["gone_on"](xr.load_dataset(SECOND.folder / f"solve-{name}.nc", auto_complex=True))
    np.testing.assert_allclose(more.u[-1], SECOND.numbers[f"gone_on/{name}"], rtol=0, atol=1e-11)
