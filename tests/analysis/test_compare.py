import itertools

import numpy as np
import pytest
import xarray as xr
from scipy import stats
from synthetic import ensemble, spoil

from lrix import LrixError, LrixWarning
from lrix.analysis import compare, ranking

pytestmark = pytest.mark.filterwarnings("ignore:Too few seeds")


def contest(*errors):
    """Errors of the schemes a, b, ... over seed, or over (mu, seed)."""
    errors = np.array(np.broadcast_arrays(*errors), float)
    dims = ("scheme", "mu", "seed") if errors.ndim == 3 else ("scheme", "seed")
    return xr.Dataset({"error_l2": (dims, errors)}, {"scheme": list("abcd"[: len(errors)])})


def of_logs(differences):
    return compare(contest(np.exp(differences), 1), "a", "b", "error_l2")


@pytest.mark.parametrize(("n", "method"), [(6, "exact"), (9, "exact"), (40, "exact"), (500, "asymptotic")])
def test_p_value_and_ratio_match_scipy(n, method):
    d = np.random.default_rng(n).normal(0.2, 1, n)
    result = of_logs(d)
    assert result.p_value == pytest.approx(stats.wilcoxon(d, method=method).pvalue)
    walsh = [(x + y) / 2 for x, y in itertools.combinations_with_replacement(d, 2)]
    assert result.ratio == pytest.approx(np.exp(np.median(walsh)))


@pytest.mark.parametrize(("n", "method"), [(6, "exact"), (15, "exact"), (300, "asymptotic")])
def test_interval_holds_the_ratios_that_the_test_accepts(n, method):
    d = np.random.default_rng(n).normal(size=n)
    result = of_logs(d)
    for edge, inward in ((result.ratio_low, 1e-9), (result.ratio_high, -1e-9)):
        inside, outside = (
            stats.wilcoxon(d - np.log(edge.item()) - shift, method=method, correction=True).pvalue
            for shift in (inward, -inward)
        )
        assert outside <= 0.05 < inside


def test_ties_are_exact():
    d = np.array([1, 1, -1, 2, 2, 0, 3, 3, 3.0])
    expected = stats.wilcoxon(d, method=stats.PermutationMethod()).pvalue
    assert compare(contest(2 ** d.clip(0), 2 ** -d.clip(max=0)), "a", "b", "error_l2").p_value == pytest.approx(
        expected
    )


def test_holm_correction():
    result = of_logs(np.random.default_rng(0).normal(np.linspace(0, 1.5, 6)[:, None], 1, (6, 14)))
    raw = result.p_uncorrected.values
    expected = [min(1, max((raw >= q).sum() * q for q in raw if q <= p)) for p in raw]
    np.testing.assert_allclose(result.p_value, expected)
    np.testing.assert_array_equal(result.significant, np.array(expected) <= 0.05)


@pytest.mark.parametrize("seeds", [8, 32])
def test_equal_schemes_are_seldom_told_apart(seeds, record_property):
    rng = np.random.default_rng(0)
    datum = rng.normal(size=(4000, seeds))
    result = compare(
        contest(*np.exp(datum + 0.3 * rng.standard_t(3, (2, *datum.shape)).clip(-30))), "a", "b", "error_l2"
    )
    rejected = float((result.p_uncorrected <= 0.05).mean())
    covered = float(((result.ratio_low <= 1) & (result.ratio_high >= 1)).mean())
    record_property("rejected, covered", (rejected, covered))
    assert 0.02 < rejected <= 0.05 + 3 * np.sqrt(0.05 * 0.95 / 4000)
    assert covered == pytest.approx(1 - rejected)


@pytest.mark.parametrize("metric", ["error_l2", "error_h1", "mass_drift", "energy_drift"])
def test_metrics(metric):
    ds = ensemble({"lri1": 1, "lri2": 2}, noise=0).sel(tau=0.01)
    result = compare(ds, "lri2", "lri1", metric)
    assert result.ratio.dims == ("alpha", "mu")
    np.testing.assert_allclose(result.ratio, 0.01)
    np.testing.assert_allclose(result.p_value, 4 * 2**-7)


def test_cpu_times_shared_by_a_batch_bring_a_warning():
    assert compare(ensemble(), "slri1", "lri1", "cpu_time").ratio.mean() == pytest.approx(2, rel=0.05)
    with pytest.warns(LrixWarning, match="one batch"):
        compare(ensemble(noise=0), "slri1", "lri1", "cpu_time")


@pytest.mark.parametrize("metric", ["mass_drift", "error_l2", "cpu_time"])
def test_diverged_member_is_the_worst(metric):
    ds = spoil(ensemble().sel(alpha=1, mu=1, tau=0.01), scheme="slri1")
    with pytest.warns(LrixWarning, match="8 members of slri1 and 0 of lri1 diverged"):
        result = compare(ds, "slri1", "lri1", metric)
    assert (result.ratio, result.p_value, result.n_pairs, result.n_diverged_first) == (np.inf, 2**-7, 8, 8)


def test_pending_and_doubly_diverged_pairs_are_counted():
    ds = ensemble(seeds=10).sel(alpha=1, mu=1, tau=0.01)
    ds = spoil(spoil(spoil(ds, seed=0), scheme="slri1", seed=1), "pending", scheme="lri1", seed=2)
    with pytest.warns(LrixWarning, match="diverged"):
        result = compare(ds, "slri1", "lri1")
    assert (result.n_pairs, result.n_diverged_first, result.n_diverged_both, result.n_missing) == (8, 2, 1, 1)
    assert result.p_value == pytest.approx(stats.wilcoxon([8, *range(-7, 0)]).pvalue)
    assert result.ratio < 1 and np.isinf(result.ratio_high)


def test_errors_at_the_floor_bring_a_warning():
    with pytest.warns(LrixWarning, match="floor"):
        result = compare(ensemble(noise=0).assign(reference_error_l2=2e-7), "slri1", "lri1", "error_l2")
    assert (result.n_floor == xr.where(result.tau == 0.001, 8, 0)).all()


@pytest.mark.filterwarnings("error:Too few seeds")
def test_too_few_seeds():
    with pytest.warns(LrixWarning, match="Use 6 seeds or more\\."):
        result = of_logs(np.arange(1, 6))
    assert result.ratio_low.isnull() and not result.significant
    assert of_logs(np.arange(1, 7)).significant
    with pytest.warns(LrixWarning, match="28 cells. Use 11 seeds"):
        compare(ensemble(seeds=10), "slri1", "lri1")
    assert compare(ensemble(seeds=11), "slri1", "lri1").significant.all()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [(("slri", "lri1"), "mean 'slri1'"), (("lri1", "LRI1"), "different"), (("slri1", "lri1", "mass"), "mass_drift")],
)
def test_bad_arguments(arguments, message):
    with pytest.raises(LrixError, match=message):
        compare(ensemble(), *arguments)


def test_ranking_is_by_seed_with_diverged_last():
    result = ranking(contest([1, 1, np.inf], [2, 2, 20], [3, 2, 10], [3, 9, np.inf]), "error_l2")
    np.testing.assert_allclose(result.mean_rank, np.array([5.5, 6.5, 7, 11]) / 3)
    np.testing.assert_array_equal(result["rank"], [1, 2, 3, 4])
    np.testing.assert_array_equal(result["median"], [1, 2, 3, 9])
    np.testing.assert_array_equal(result.n_diverged, [1, 0, 0, 1])


def test_ranking_of_an_unfinished_study():
    ds = ensemble({"lri1": 1, "lri2": 2, "ulri": 3}).sel(alpha=1, mu=1, tau=0.01)
    result = ranking(spoil(spoil(ds, "pending", scheme="ulri"), "pending", scheme="lri2", seed=0))
    np.testing.assert_array_equal(result["rank"], [2, 1, np.nan])
    np.testing.assert_array_equal(result.n_seeds, [7, 7, 0])
