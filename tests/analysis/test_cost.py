import numpy as np
import pytest
from scipy import stats
from synthetic import ensemble, errors_only, spoil

from lrix import LrixError
from lrix.analysis import cost_to_reach, work_precision


def test_work_precision_describes_the_valid_members():
    ds = spoil(ensemble(), seed=0)
    cell = {"scheme": "slri1", "alpha": 2, "mu": 1, "tau": 0.01}
    point, valid = work_precision(ds, "h1").sel(cell), ds.sel(cell).isel(time=-1, seed=slice(1, None))
    interval = np.exp(stats.ttest_1samp(np.log(valid.error_h1.values), 0).confidence_interval())
    assert point.error == pytest.approx(stats.gmean(valid.error_h1.values))
    assert [point.error_low, point.error_high] == pytest.approx(interval)
    assert (point.cpu_time, point.n_seeds, point.n_diverged) == (valid.cpu_time.median(), 7, 1)


def test_cost_of_a_power_law():
    cost = cost_to_reach(ensemble(noise=0).sel(alpha=1, mu=1), 3e-3)
    np.testing.assert_allclose(cost.tau_needed, [3e-3, 3e-3**0.5])
    np.testing.assert_allclose(cost.cpu_time, [1e-5 / 3e-3, 2e-5 / 3e-3**0.5])
    assert not cost.upper_bound.any()


def test_lucky_step_does_not_count():
    ds = errors_only([[1e-1], [1e-4], [1e-2], [1e-4]], [1, 0.1, 0.01, 0.001])
    cost = cost_to_reach(ds.assign(cpu_time=1 / ds.tau).isel(seed=0), 1e-3)
    assert cost.cpu_time == pytest.approx(10**2.5)
    assert cost.cpu_time_low.isnull()


def test_nothing_is_extrapolated():
    ds = ensemble(noise=0).sel(scheme="slri1", alpha=1, mu=1)
    easy, hard = cost_to_reach(ds, 0.5), cost_to_reach(ds, 1e-8)
    assert easy.upper_bound and easy.cpu_time == pytest.approx(2e-4)
    assert hard.cpu_time.isnull() and "not reached" in hard.note.item()
    blurred = cost_to_reach(ds.assign(reference_error_l2=1e-5), 2e-5)
    assert blurred.cpu_time.isnull() and "reference" in blurred.note.item()


def test_seed_that_always_diverges_is_not_dropped():
    cost = cost_to_reach(spoil(ensemble(), seed=0), 0.02)
    assert cost.cpu_time.isnull().all()
    assert (cost.n_reached == 7).all() and (cost.n_seeds == 8).all()


@pytest.mark.parametrize("error", [0, -1, np.nan, "l2"])
def test_bad_target(error):
    with pytest.raises(LrixError, match="positive number"):
        cost_to_reach(ensemble(), error)
