import itertools

import numpy as np
import pytest
from support import assert_same_results, final, python, run, small_study

import lrix
from lrix._run import work


@pytest.mark.parametrize(("workers", "seeds", "points"), [(1, 1, 32), (3, 5, 33), (2, 2, (6, 5))])
def test_a_member_equals_the_same_solve(workers, seeds, points):
    study = small_study(scheme=["slri1", "imslri2"], seed=range(seeds), grid=lrix.Grid(points), norm=1.5)
    ds = run(study, workers=workers)
    assert ds.mass.dims == ("scheme", "alpha", "mu", "tau", "seed", "time")
    for scheme, alpha, mu, tau, seed in itertools.product(study.scheme, study.alpha, study.mu, study.tau, study.seed):
        member = ds.sel(scheme=scheme.name, alpha=alpha, mu=mu, tau=tau, seed=seed)
        u0, options = lrix.initial.rough(study.grid, alpha, seed, 1.5), {"mu": mu, "t_end": 0.2, "saves": 2}
        alone, reference = lrix.solve(u0, scheme, tau=tau, **options), lrix.solve(u0, "slri2", tau=1e-3, **options)
        np.testing.assert_allclose(member.u, alone.u, rtol=0, atol=1e-13)
        np.testing.assert_allclose(member.energy, alone.energy, rtol=1e-12)
        np.testing.assert_allclose(member.error_l2, lrix.norm(alone.u - reference.u), rtol=0, atol=1e-13)
        np.testing.assert_allclose(member.error_h1, lrix.norm(alone.u - reference.u, 1), rtol=0, atol=1e-12)
        np.testing.assert_equal(member.iterations.item(), alone.iterations.item() if scheme.implicit else 0)


def test_the_reference_error_estimate_bounds_the_true_error():
    grid = lrix.Grid(384, (-24, 24))
    u0, exact = (lrix.initial.soliton(grid, 1.5, velocity=1, time=t) for t in (0, 0.5))
    ds = run(
        lrix.Study(scheme="lie", mu=-1, tau=0.01, t_end=0.5, initial=u0, reference={"scheme": "strang", "tau": 1e-3})
    )
    assert ds.error_l2.dims == ("scheme", "mu", "tau", "time")
    true = lrix.norm(final(u0, "strang", mu=-1, tau=1e-3, t_end=0.5) - exact)
    assert ds.reference_error_l2[0, -1] / true == pytest.approx(3, rel=0.01)  # 2² − 1


@pytest.mark.filterwarnings("ignore:.*outgrown its grid")
def test_a_finer_reference_counts_the_modes_that_the_run_lacks():
    grid, fine = lrix.Grid(16), lrix.Grid(50)
    reference = {"scheme": "strang", "tau": 0.01, "points": 50}
    ds = run(
        lrix.Study(
            scheme="strang",
            tau=0.01,
            t_end=1,
            saves=1,
            keep="final",
            grid=grid,
            initial=lambda x: np.exp(np.sin(x)),
            reference=reference,
        )
    )
    truth = final(lrix.resample(np.exp(np.sin(grid.nodes[0])), fine), "strang", tau=0.01, t_end=1)
    expected = lrix.norm(lrix.resample(ds.u_final.squeeze(drop=True), fine) - truth)
    assert expected > 1e-6
    np.testing.assert_allclose(ds.error_l2.squeeze(), [0, expected], atol=1e-13)


def test_members_that_run_ahead_of_their_reference_get_the_same_errors(monkeypatch):
    study, scored = small_study(reference={"scheme": "slri2", "tau": 2e-5}), []
    errors = work.measured
    monkeypatch.setattr(work, "measured", lambda *arguments: scored.append(1) or errors(*arguments))
    in_turn = run(study, workers=1)
    assert not scored
    assert_same_results(run(study, workers=8), in_turn)
    assert scored


def test_a_diverged_reference_gives_no_errors():
    with pytest.warns(lrix.LrixWarning, match="references, 1 diverged"):
        ds = run(small_study(scheme="strang", alpha=1, seed=0, mu=[1, 1e5]))
    assert (ds.status == "ok").all()
    assert np.isfinite(ds.error_l2.sel(mu=1)).all()
    assert np.isnan(ds.error_l2.sel(mu=1e5, time=0.2)).all()


def test_orders_on_rough_data():
    """The expected values come from one datum of another generator in plain NumPy, so they hold to about ±0.1."""
    expected = {
        "sewi": [0.24, 0.48, 0.99, 1.50],
        "slri1": [0.52, 1.02, 1.85, 2.01],
        "slri2": [0.51, 1.01, 1.83, 2.00],
        "snrlri1": [0.90, 1.42, 2.04, 2.01],
        "snrlri2": [0.95, 1.48, 2.00, 2.00],
    }
    taus = [1e-1, 5e-2, 2e-2, 1e-2, 5e-3, 2e-3, 1e-3, 5e-4]
    study = small_study(
        scheme=list(expected), alpha=[0.5, 1, 2, 3], mu=1, t_end=1, tau=taus, seed=range(2), reference=None
    )
    ds = run(study.replace(grid=2048, saves=1, keep="none", reference={"scheme": "snrlri2", "tau": 1e-4}))
    slopes = np.log(ds.error_l2.sel(time=1)).assign_coords(tau=np.log(taus)).polyfit("tau", 1).polyfit_coefficients
    np.testing.assert_allclose(slopes.sel(degree=1).mean(["mu", "seed"]), list(expected.values()), atol=0.12)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"grid": (1024, 1024, 1024), "keep": "none", "reference": None}, "memory"),
        ({"grid": 2**20, "seed": range(600_000)}, "disk"),
    ],
)
def test_a_study_past_the_machine_is_refused_before_anything_is_written(tmp_path, changes, message):
    with pytest.raises(lrix.LrixError, match=message):
        run(small_study(**changes), tmp_path / "big.nc")
    assert not list(tmp_path.iterdir())


def test_a_script_needs_no_main_guard_and_listens_only_on_loopback(tmp_path):
    (tmp_path / "script.py").write_text(
        "import lrix, psutil\n"
        "def spy(u, tau, mu, grid):\n"
        "    print({c.laddr.ip for c in psutil.Process().net_connections() if c.status == 'LISTEN'})\n"
        "    return u\n"
        "lrix.run(lrix.Study(scheme=spy, alpha=1, tau=1, t_end=1, grid=8), progress=False)\n"
    )
    done = python(tmp_path / "script.py")
    assert (done.stdout, done.stderr) == ("{'127.0.0.1'}\n", "")
