import numpy as np
import pytest
import xarray as xr
from scipy import stats
from synthetic import ensemble, spoil

import lrix
from lrix import LrixError
from lrix.analysis import breaking_point, losses

NORMS = np.arange(1.0, 11)


def breaking_at(limits, values=NORMS, over="norm"):
    """Runs over ([trial,] seed) whose mass doubles from the given magnitude of a parameter on."""
    limits = xr.DataArray(limits, dims=("trial", "seed")[-np.ndim(limits) :])
    ds = xr.Dataset(coords={over: values, "time": [0.0, 1.0]})
    return ds.assign(mass=1 + ds.time * (abs(ds[over]) >= limits))


@pytest.mark.filterwarnings("ignore::lrix.LrixWarning")
def test_wrong_mass_with_status_ok_is_lost():
    ds = lrix.solve(lrix.initial.rough(lrix.Grid(64), 2, 0, norm=3), "lri1", mu=1, tau=0.05, t_end=1.55)
    found = losses(ds)
    assert ds.status == "ok" and found.mass_off and found.lost
    ds = ds.drop_vars("energy")
    found = losses(ds)
    assert found.t_lost == ds.time[abs(ds.mass / 9 - 1) > 0.1][0]
    assert not losses(ds.sel(time=ds.time < found.t_lost)).lost


def test_energy_is_lost_against_the_size_of_its_terms():
    energy = (("seed", "time"), [[0, 0.19, 0], [0, 0, -0.21]])
    found = losses(xr.Dataset({"energy": energy, "kinetic_energy": 1.0, "mass": 1.0}, {"time": [0, 1, 2]}))
    np.testing.assert_array_equal(found.t_lost, [np.nan, 2])
    assert (found.n_lost, found.n_energy_off, found.n_mass_off) == (1, 1, 0)


def test_share_of_lost_seeds_has_the_exact_interval():
    ds = ensemble({"slri1": 2}, seeds=10).sel(scheme="slri1", alpha=1, mu=1, tau=0.01)
    ds = spoil(spoil(ds, seed=[0, 1]), "pending", seed=9)
    ds.mass.loc[{"seed": [1, 2], "time": 0.25}] = 0.89
    ds.mass.loc[{"seed": 3, "time": 0.25}] = 1.09
    found = losses(ds)
    assert (found.n_lost, found.n_mass_off, found.n_seeds, found.share) == (3, 1, 9, 1 / 3)
    np.testing.assert_array_equal(found.t_lost[:4], [0.5 - 0.25 * seed for seed in (0, 1, 1)] + [np.nan])
    assert [found.share_low, found.share_high] == pytest.approx(stats.binomtest(3, 9).proportion_ci())


@pytest.mark.parametrize(("value", "lost"), [(1, 0), (10, 8)])
def test_none_or_all_lost(value, lost):
    found = losses(breaking_at(np.full(8, 5))).sel(norm=value)
    assert [found.share_low, found.share_high] == pytest.approx(stats.binomtest(lost, 8).proportion_ci())


def test_breaking_point_is_the_median_seed_s():
    found = breaking_point(breaking_at([2.5, 3.5, 3.5, 4.5, 5.5, 5.5, 6.5, 7.5]).isel(norm=slice(None, None, -1)))
    assert (found.first_loss, found.threshold, found.threshold_low, found.threshold_high) == (3, 5, 2, 8)
    assert found.note == ""


@pytest.mark.parametrize("seeds", [6, 32])
def test_breaking_point_covers_the_truth(seeds, record_property):
    limits = 4.1 * np.random.default_rng(0).lognormal(sigma=0.3, size=(1000, seeds))
    found = breaking_point(breaking_at(limits, np.arange(1, 10, 0.25)))
    covered = float(((found.threshold_low <= 4.1) & (found.threshold_high >= 4.1)).mean())
    record_property("coverage", covered)
    assert covered >= 0.95
    assert (found.threshold_high - found.threshold_low).median() < 9 / np.sqrt(seeds)


def test_breaking_point_says_what_it_cannot_know():
    never = breaking_point(breaking_at(np.full(8, 20)))
    assert (never.threshold, never.threshold_low) == (np.inf, 10) and "survive" in never.note.item()
    at_once = breaking_point(breaking_at(np.zeros(8)))
    assert (at_once.threshold_low, at_once.threshold_high) == (0, 1) and "first value" in at_once.note.item()
    few = breaking_at([3, 4, 5])
    few.mass.loc[{"norm": 9, "seed": 0}] = 1
    few = breaking_point(few)
    assert few.threshold == 4 and few.threshold_low.isnull() and few.threshold_high.isnull()
    assert few.note == "no interval: fewer than six seeds; 1 lost seed survived a larger value"


def test_breaking_point_takes_one_sign():
    ds = breaking_at([2, 2, 3], [-3, -2, -1, 1], "mu")
    assert breaking_point(ds.sel(mu=ds.mu < 0), "mu").threshold == 2
    with pytest.raises(LrixError, match="both signs"):
        breaking_point(ds, "mu")
    with pytest.raises(LrixError, match="dimension 'norm'"):
        breaking_point(ds)
