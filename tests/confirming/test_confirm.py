import io
import shutil

import numpy as np
import pytest
from rich.console import Console
from support import assert_not_computed_again

import lrix
from lrix import LrixError, LrixWarning
from lrix._run.work import Work

pytestmark = pytest.mark.filterwarnings("ignore::lrix.LrixWarning")
KEYS = {"tau": [0.04, 0.02, 0.01, 0.005], "t_end": 0.2, "saves": 1, "reference": {"scheme": "slri2", "tau": 2e-4}}
ROUGH = lrix.Study(scheme=["slri1", "ewi"], alpha=1, seed=range(8), grid=64, **KEYS)


def confirm(*arguments, **options):
    return lrix.confirm(*arguments, progress=False, **options)


def run(study, archive=None):
    return lrix.run(study, archive=archive, progress=False)


def summary(ds):
    console = Console(file=io.StringIO())
    lrix.report.print_summary(ds, console)
    return " ".join(console.file.getvalue().split())


@pytest.fixture(scope="module")
def confirmed(tmp_path_factory):
    path = tmp_path_factory.mktemp("confirm") / "rough.nc"
    run(ROUGH, path)
    before = path.read_bytes()
    assert "lrix confirm rough.nc" in summary(lrix.open_archive(path))
    verdicts = confirm(path).set_index(["scheme", "norm"])
    assert path.read_bytes() == before
    return path, verdicts


def test_the_finer_order_is_that_of_the_same_series_solved_by_hand(confirmed):
    found = confirmed[1].loc["slri1", "h1"]
    slopes = []
    for seed in range(found.finer_seeds):
        coarse, fine = (lrix.initial.rough(lrix.Grid(n), 1, seed) for n in (64, 256))
        u0 = fine.values * abs(coarse.mean().item() / fine.mean().item())
        exact, *ends = (
            lrix.solve(u0, name, tau=tau, t_end=0.2).u[-1].values
            for name, tau in [("slri2", 2e-4), *(("slri1", tau) for tau in KEYS["tau"])]
        )
        weights = np.sqrt(1 + np.fft.fftfreq(256, 1 / 256) ** 2)
        errors = [np.linalg.norm(weights * np.fft.fft(end - exact)) for end in ends]
        slopes.append(np.polyfit(np.log(KEYS["tau"]), np.log(errors), 1)[0])
    assert found.finer_order == pytest.approx(np.mean(slopes), abs=1e-6)
    assert found.verdict == "moves" and found.finer_points == 256 and found.finer_seeds < 8


def test_the_first_archive_tells_the_verdicts(confirmed, tmp_path):
    path, verdicts = confirmed
    ds, moved = lrix.open_archive(path), verdicts.loc["slri1", "h1"]
    held = verdicts[verdicts.verdict == "holds"]
    assert len(held) and (abs(held.finer_order - held.order) < 0.15).all()
    assert f"{moved.order:.2f} → {moved.finer_order:.2f}" in summary(ds) and "holds" in summary(ds)
    assert "may be" not in summary(ds).partition("Orders")[0]
    assert "→" in summary(ds.sel(scheme="slri1")) and "→" not in summary(ds.sel(seed=[0, 1]))
    page = lrix.report.write_html(ds.sel(scheme="ewi")[["error_l2", "low_error_l2"]], tmp_path / "page.html")
    assert "holds</td>" in page.read_text("utf-8") and "artefact of the grid<" not in page.read_text("utf-8")


def test_it_goes_on_from_its_archives_and_mends_its_verdicts(confirmed, tmp_path):
    shutil.copytree(confirmed[0].parent, tmp_path, dirs_exist_ok=True)
    folder = tmp_path / "rough.nc.finer"
    (folder / "verdicts.json").write_text("[{")
    stored = {file: file.read_bytes() for file in folder.glob("*.nc")}
    with pytest.warns(LrixWarning, match="cannot be read"):
        assert "→" not in summary(lrix.open_archive(tmp_path / "rough.nc"))
    assert confirm(tmp_path / "rough.nc").set_index(["scheme", "norm"]).equals(confirmed[1])
    assert {file: file.read_bytes() for file in folder.glob("*.nc")} == stored
    assert "→" in summary(lrix.open_archive(tmp_path / "rough.nc"))


def test_ctrl_c_keeps_what_is_finished_and_changes_no_verdict(confirmed, tmp_path, monkeypatch):
    path = shutil.copy(confirmed[0], tmp_path)

    def interrupted(work, pieces, rows, save=Work.save):
        save(work, pieces, rows)
        if pieces[0].kind == "member":
            raise KeyboardInterrupt

    with monkeypatch.context() as patch:
        patch.setattr(Work, "save", interrupted)
        with pytest.raises(KeyboardInterrupt):
            confirm(path)
    assert "→" not in summary(lrix.open_archive(path))
    [parts] = (tmp_path / "rough.nc.finer").glob("*.nc.parts")
    kept = lrix.open_archive(parts.with_suffix("")).load()
    assert (kept.status == "ok").any()
    assert confirm(path).set_index(["scheme", "norm"]).equals(confirmed[1])
    assert_not_computed_again(kept, lrix.open_archive(parts.with_suffix("")))


def test_results_in_memory_with_a_users_code_and_an_early_reference():
    def equation(size):
        return lrix.Equation(
            "mine", linear=lambda k2: -1j * k2, nonlinear=lambda u, g: -1j * size * g * abs(u) ** 2 * u
        )

    keys = KEYS | {"t_end": 0.4, "reference": {"scheme": "etdrk4", "tau": 2e-4, "until": 0.2}}
    study = lrix.Study(equation=equation(1), scheme="ewi", alpha=1, grid=32, parameters={"g": [1, 2]}, **keys)
    ds = run(study).sel(g=2)
    with pytest.raises(LrixError, match="not those of the study"):
        confirm(ds, study.replace(equation=equation(3)))
    found = confirm(ds, study, factor=2).set_index("norm").loc["h1"]
    direct = run(study.replace(resolution=64, t_end=0.2, reference={"scheme": "etdrk4", "tau": 2e-4, "points": 64}))
    assert found.finer_order == pytest.approx(lrix.analysis.convergence_order(direct, "h1").order.sel(g=2).item())
    assert found.g == 2 and "verdict" in lrix.report.tables(ds)["orders"]


def test_grids_that_both_pass_for_smooth_settle_nothing():
    keys = {"tau": [4e-4, 2e-4, 1e-4], "t_end": 0.02, "reference": {"scheme": "nrlri3", "tau": 2e-5}}
    ds = run(lrix.Study(scheme="slri1", alpha=0.5, grid=16, saves=1, errors="l2", **keys))
    assert confirm(ds).verdict.tolist() == ["unsettled"]
    assert "lrix.confirm(ds, factor=16)" in summary(ds)


def test_a_potential_is_given_again_and_a_coarse_reference_is_refined():
    keys = {"tau": [0.05, 0.025, 0.0125], "t_end": 0.1, "reference": {"scheme": "strang", "tau": 1e-3}}
    study = lrix.Study(scheme="strang", alpha=2, grid=32, potential=lambda x: np.sign(np.sin(x)), saves=1, **keys)
    ds = run(study)
    with pytest.raises(LrixError, match=r"lrix.confirm\(ds, study\)"):
        confirm(ds)
    assert set(confirm(ds, study).verdict) == {"moves"}


def test_nothing_marked_and_refusals(confirmed):
    ds = lrix.open_archive(confirmed[0])
    assert confirm(ds.sel(scheme="slri1")[["error_l2", "low_error_l2"]]).empty
    for bad, words in ((ds.assign_coords(alpha=[0.9]), "no alpha = 0.9"), (ds[["mass"]], "reference")):
        with pytest.raises(LrixError, match=words):
            confirm(bad)
    with pytest.raises(LrixError, match="factor"):
        confirm(ds, factor=1)
    with pytest.raises(LrixError, match="grid differs"):
        confirm(ds, ROUGH.replace(grid=32))
