import numpy as np
import pytest
import xarray as xr
from scipy import stats
from synthetic import STEPS, correlated_noise, ensemble, errors_only, spoil

from lrix import LrixError, LrixWarning
from lrix.analysis import convergence_order

TAU = np.array(STEPS)[:, None]


def scatter(seeds, trials=1000):
    return np.exp(correlated_noise(np.random.default_rng(0), (trials, len(STEPS), seeds)))


def coverage(fit, truth):
    return float(((fit.order_low <= truth) & (truth <= fit.order_high)).mean())


def test_order_is_the_t_interval_of_the_slopes_of_the_seeds():
    errors = TAU**1.5 * scatter(8, 1)[0]
    slopes = [stats.linregress(np.log(STEPS), np.log(seed)).slope for seed in errors.T]
    fit = convergence_order(errors_only(errors))
    assert fit.order == pytest.approx(np.mean(slopes))
    assert (fit.order_low, fit.order_high) == pytest.approx(stats.ttest_1samp(slopes, 0).confidence_interval())
    assert (fit.n_used, fit.n_seeds, fit.n_steps, fit.tau_min, fit.tau_max, fit.note) == (56, 8, 7, 0.001, 0.1, "")


@pytest.mark.parametrize("seeds", [8, 32])
@pytest.mark.parametrize("order", [0.25, 1.5])
def test_interval_covers_the_truth(seeds, order, record_property):
    share = coverage(convergence_order(errors_only(TAU**order * scatter(seeds))), order)
    record_property("coverage", share)
    assert 0.92 <= share <= 0.98


def test_interval_covers_the_truth_with_members_missing_at_random(record_property):
    errors = TAU**1.5 * scatter(8)
    errors[np.random.default_rng(1).random(errors.shape) < 0.15] = np.nan
    with pytest.warns(LrixWarning, match="diverged"):
        share = coverage(convergence_order(errors_only(errors)), 1.5)
    record_property("coverage", share)
    assert 0.92 <= share <= 0.98


def test_interval_covers_the_truth_above_the_floor_of_the_reference(record_property):
    ds = errors_only(np.hypot(TAU**2 * scatter(8, 200), 2e-6)).assign(reference_error_l2=2e-6)
    fit = convergence_order(ds)
    record_property("coverage", coverage(fit, 2))
    assert coverage(fit, 2) >= 0.9
    assert (fit.n_floor >= 16).all()
    assert coverage(convergence_order(ds, keep_floor=True), 2) < 0.5


@pytest.mark.parametrize("combine", [np.hypot, np.add])
def test_plateau_is_found_from_the_errors_alone(combine, record_property):
    ds = errors_only(combine(TAU**2 * scatter(8, 100), 1e-5))
    fit, naive = convergence_order(ds), convergence_order(ds, keep_floor=True)
    record_property("orders", (float(fit.order.mean()), float(naive.order.mean())))
    assert (fit.n_plateau > 0).all()
    assert fit.note.str.contains("plateau").all()
    assert fit.order.mean() == pytest.approx(2, abs=0.03)
    assert naive.order.mean() < 1.7


@pytest.mark.parametrize("combine", [np.hypot, np.add])
def test_floor_that_has_barely_begun_is_noted(combine):
    fit = convergence_order(errors_only(combine(TAU**2, 1e-6) * [1, 2, 3]))
    assert "the small" in fit.note.item()


def test_erratic_errors_are_seldom_taken_for_a_plateau(record_property):
    resonances = np.exp(0.6 * np.random.default_rng(1).normal(size=(400, len(STEPS), 1)))
    mistaken = float((convergence_order(errors_only(TAU * resonances * scatter(8, 400))).n_plateau > 0).mean())
    record_property("mistaken", mistaken)
    assert mistaken < 0.05


def test_low_order_is_seldom_taken_for_a_plateau(record_property):
    mistaken = float((convergence_order(errors_only(TAU**0.25 * scatter(8))).n_plateau > 0).mean())
    record_property("mistaken", mistaken)
    assert mistaken <= 0.01  # the level of the F test


def test_errors_that_never_fall_are_called_out():
    fit = convergence_order(errors_only(np.full((7, 4), 1e-3)))
    assert fit.order == pytest.approx(0)
    assert "barely fall" in fit.note.item()


def test_round_off_and_zero_errors_are_left_out():
    errors = np.tile(1e-6 * TAU**3, 2)
    errors[-3:] = [[3e-15], [0], [2e-14]]
    fit = convergence_order(errors_only(errors))
    assert fit.order == pytest.approx(3)
    assert fit.n_round_off >= 6


def test_every_member_is_counted_once_and_none_biases_the_fit():
    ds = ensemble(alpha=[2.0], mu=[1.0], noise=0)
    ds["error_l2"] = ds.error_l2 * 10.0**ds.seed  # pooling the survivors would tilt the line
    ds = spoil(spoil(ds, scheme="slri1", tau=0.1, seed=[6, 7]), "pending", scheme="slri1", tau=0.001, seed=[0, 1, 2])
    ds.error_l2.loc[{"seed": 3}] = np.nan
    with pytest.warns(LrixWarning, match="2 members that diverged"):
        fit = convergence_order(ds).sel(scheme="slri1").squeeze()
    assert fit.order == pytest.approx(2)
    assert (fit.n_diverged, fit.n_pending, fit.n_no_reference, fit.n_used, fit.n_seeds) == (2, 3, 7, 44, 7)
    assert fit.note == "3 pending; 2 diverged or failed; 7 without a reference"


def test_step_that_few_seeds_survive_is_left_out():
    with pytest.warns(LrixWarning, match="diverged"):
        fit = convergence_order(spoil(ensemble(), tau=0.1, seed=[0, 1, 2, 3, 4]))
    assert (fit.n_sparse == 3).all()
    assert (fit.tau_max == 0.05).all()


@pytest.mark.parametrize(
    ("selection", "has_order", "note"),
    [
        ({"seed": 0}, True, "one seed"),
        ({"tau": [0.1, 0.01]}, True, "only two usable steps"),
        ({"tau": 0.1}, False, "fewer than two"),
    ],
)
def test_no_interval_is_invented(selection, has_order, note):
    fit = convergence_order(ensemble().sel(selection))
    assert (fit.order.notnull() == has_order).all()
    assert fit.order_low.isnull().all() and fit.order_high.isnull().all()
    assert fit.note.str.contains(note).all()


def test_window_and_local_orders_with_unsorted_steps():
    tau = np.array([0.004, 0.1, 0.001, 0.01, 0.03])
    ds = errors_only(np.where(tau > 0.01, 0.01 * tau, tau**2)[:, None] * [1, 2], tau)
    fit = convergence_order(ds, tau=(1e-3, 1e-2))
    assert (fit.order, fit.n_outside) == pytest.approx((2, 4))
    np.testing.assert_array_equal(fit.tau, tau)
    np.testing.assert_array_equal(fit.used, tau <= 0.01)
    np.testing.assert_allclose(fit.local_order, [2, np.nan, 2, 1, 1])
    assert convergence_order(ds).note == "order 1.00 at the larger steps but 2.00 at the smaller"


def regularity_needed(norm, ndim, gamma):
    """For order 1 + γ of slri1, as the theorems state it."""
    if norm == "l2":
        return 2 * gamma + 1 if gamma > ndim / 4 else 1 + ndim / 4 + gamma
    return 1 + ndim / 2 + 1e-9 if gamma <= ndim / 4 - 1 / 2 else 2 + 2 * gamma


@pytest.mark.parametrize("norm", ["l2", "h1"])
@pytest.mark.parametrize("ndim", [1, 2, 3])
def test_proven_order_is_the_best_that_the_theorems_allow(norm, ndim):
    alphas = np.arange(0.5, 4.6, 0.125)
    ds = ensemble({"slri1": 2, "slri2": 2, "strang": 2}, alphas, [1.0], seeds=2, times=2).assign_attrs(ndim=ndim)
    proven = convergence_order(ds, norm).proven_order.squeeze()
    gammas = np.arange(257) / 256
    best = [max((1 + g for g in gammas if regularity_needed(norm, ndim, g) <= a), default=np.nan) for a in alphas]
    second = 2 + ndim / 4 if norm == "l2" else {1: 3, 2: 3 + 1e-9, 3: 3.5 + 1e-9}[ndim]
    np.testing.assert_allclose(proven.sel(scheme="slri1"), best)
    np.testing.assert_allclose(proven.sel(scheme="slri2"), np.where(alphas >= second, 2, np.nan))
    assert proven.sel(scheme="strang").isnull().all()


def test_nothing_is_proven_beyond_the_theorems():
    ds = ensemble(alpha=[1.5, 3.0]).sel(scheme="slri1", mu=1)
    assert convergence_order(ds.assign_attrs(power=2)).proven_order.isnull().all()
    assert convergence_order(ds.assign_attrs(potential="well")).proven_order.isnull().all()
    assert convergence_order(ds.assign_attrs(initial="my_family")).proven_order.isnull().all()
    assert convergence_order(ds.rename(error_h1="error_linf"), "linf").proven_order.isnull().all()
    assert convergence_order(ds.isel(alpha=1, drop=True)).proven_order.isnull()
    np.testing.assert_array_equal(convergence_order(ds.drop_attrs()).proven_order, [np.nan, 2])
    in_2d = ds.drop_attrs().assign(u_final=xr.DataArray(np.zeros((2, 2)), dims=("x", "y")))
    np.testing.assert_array_equal(convergence_order(in_2d).proven_order, [1, 2])


@pytest.mark.parametrize(("stored", "asked"), [("linf", "Linf"), ("h0.5", "h.50"), ("h-1", "h-1"), ("own", "own")])
def test_any_stored_norm_has_its_own_floor(stored, asked):
    errors = np.array(STEPS)[:, None] ** 1.5
    ds = errors_only(errors**2).assign(
        {f"error_{stored}": (("tau", "seed"), errors), f"reference_error_{stored}": 5e-6}
    )
    fit = convergence_order(ds, asked)
    assert (fit.order, fit.n_floor, fit.attrs["norm"]) == (pytest.approx(1.5), 1, stored)


def test_spatial_order_at_each_step():
    ds = xr.Dataset(coords={"resolution": [64, 16, 1024, 32, 128, 256, 512], "tau": [0.1, 1e-5], "seed": [0, 1]})
    spatial = (1 + ds.seed) * ds.resolution**-2.0 * (ds.resolution < 1024)
    ds = ds.assign(error_l2=np.hypot(spatial, 1e-2 * ds.tau**2)).assign_attrs(reference_points=1024)
    fit = convergence_order(ds, over="resolution")
    np.testing.assert_allclose(fit.order, 2, atol=np.log2(1.05))  # a floor may inflate a fitted error by 5%
    np.testing.assert_array_equal(fit.resolution_max, [64, 512])
    np.testing.assert_array_equal(fit.n_reference_grid, 2)
    np.testing.assert_allclose(fit.local_order.sel(tau=1e-5, resolution=[16, 32, 64]), [np.nan, 2, 2])
    assert "plateau" in fit.note.sel(tau=0.1).item() and not fit.grid_limited.any()
    assert convergence_order(ds.assign_attrs(reference_scheme="exact"), over="resolution").n_reference_grid.sum() == 0


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"norm": "linf"}, "only errors in l2, h1"),
        ({"over": "resolution"}, "no dimension"),
        ({"over": "mu"}, "tau"),
        ({"norm": "l3"}, "Did you mean 'l2'"),
        ({"tau": 0.1}, "two steps"),
        ({"tau": (1, 2)}, "from 0.001 to 0.1"),
    ],
)
def test_bad_arguments(arguments, message):
    with pytest.raises(LrixError, match=message):
        convergence_order(ensemble(), **arguments)
