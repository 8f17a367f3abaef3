import numpy as np
import pytest
import xarray as xr
from synthetic import ensemble, spoil

from lrix import LrixError, LrixWarning
from lrix.analysis import best, compare, cost_to_reach, work_precision


def contest(name, levels, scatter=0.0, seeds=8, trials=1):
    """Schemes a, b, ... at the given levels. Seeds differ widely, but alike for every scheme."""
    rng = np.random.default_rng(0)
    logs = rng.normal(size=(trials, seeds)) + scatter * rng.normal(size=(len(levels), trials, seeds))
    values = np.reshape(levels, (-1, 1, 1)) * np.exp(logs)
    return xr.Dataset({name: (("scheme", "trial", "seed"), values)}, {"scheme": list("abcdefghij"[: len(levels)])})


def winners(result):
    return "".join(result.scheme.values[result.best.squeeze().values])


@pytest.mark.parametrize("seeds", [1, 8])
def test_small_lead_is_a_tie_however_steady(seeds):
    levels = [1.03, 1, 1.15, 1.3]
    timed = best(contest("cpu_time", levels, seeds=seeds), "cpu_time")
    assert winners(timed) == "abc"
    np.testing.assert_allclose(timed.ratio.squeeze(), levels)
    np.testing.assert_array_equal(timed.leader.squeeze(), [False, True, False, False])
    assert winners(best(contest("error_l2", levels, seeds=seeds), "error_l2")) == "ab"


@pytest.mark.parametrize("schemes", [2, 10])
def test_equal_schemes_stay_tied_and_a_worse_one_does_not(schemes, record_property):
    result = best(contest("error_l2", [1] * schemes + [3] * (schemes == 2), 0.3, trials=2000), "error_l2")
    kept = result.best.mean("trial").values
    record_property("kept", kept.tolist())
    assert kept[:schemes].mean() > 0.945
    assert (kept[schemes:] < 0.02).all()


def test_few_seeds_do_not_excuse_a_rout():
    ds = xr.Dataset({"error_l2": (("scheme", "seed"), [[1, 1], [1.5, 4], [1e2, 1e4]])}, {"scheme": list("abc")})
    result = best(ds, "error_l2")
    assert (result.ratio_low <= 1).all() and winners(result) == "ab"


def test_schemes_at_round_off_are_tied():
    ds = contest("mass", [1e-16, 3e-15, 1e-6]).assign_coords(time=[0, 1])
    assert winners(best(ds.assign(mass=1 + ds.mass * ds.time))) == "ab"


def test_scheme_that_loses_a_seed_is_not_best_but_a_pending_seed_is_no_loss():
    ds = ensemble().sel(alpha=1, mu=1, tau=0.01)
    assert winners(best(spoil(ds, scheme="slri1", seed=0))) == "lri1"
    unfinished = best(spoil(ds, "pending", scheme="slri1", seed=0))
    assert winners(unfinished) == "slri1" and (unfinished.n_seeds == 7).all()
    for status in ("diverged", "pending"):
        nobody = best(spoil(ds, status, seed=ds.seed.values))
        assert not nobody.best.any() and not nobody.leader.any()


def test_cheapest_way_to_an_error():
    ds = ensemble({"a": 2, "b": 2, "c": 2, "d": 1}, noise=0).sel(alpha=1, mu=1)
    ds["cpu_time"] = ds.cpu_time.sel(scheme="a", drop=True) * xr.DataArray([1.03, 1, 2, 1e-3], dims="scheme")
    result = best(ds, "cost", error=1e-4)
    assert winners(result) == "ab"
    np.testing.assert_allclose(result.value, cost_to_reach(ds, 1e-4).cpu_time)
    assert not best(ds, "cost", error=1e-8).best.any()
    with pytest.raises(LrixError, match="target"):
        best(ds, "cost")


@pytest.mark.parametrize(
    "attrs",
    [{"python_schemes": "gone,lri1"}, {"lrix_definitions": '{"lri1": {"constants": {}}, "slri1": {"tol": 1e-9}}'}],
)
def test_costs_mark_the_schemes_that_ran_in_python(attrs):
    ds = ensemble().assign_attrs(attrs)
    for result in (best(ds, "cpu_time"), work_precision(ds), cost_to_reach(ds, 0.01)):
        np.testing.assert_array_equal(result.python, [True, False])
    with pytest.warns(LrixWarning, match="lri1 ran in Python.*compiled=True"):
        compare(ds.sel(tau=0.01), "slri1", "lri1", "cpu_time")
