"""Errors that are measured up to an earlier time than the end."""

import numpy as np
import pytest
import xarray as xr
from synthetic import ensemble, spoil

from lrix import LrixError, analysis, plot, report


def until_half(ds):
    errors = {name: ds[name].where(ds.time <= 0.5) for name in ds if "error_" in name}
    return ds.assign(errors).assign_attrs(reference_until=0.5)


@pytest.fixture(scope="module")
def whole():
    return ensemble(alpha=[2.0], mu=[1.0])


@pytest.mark.filterwarnings("error")
def test_errors_and_costs_are_those_of_a_run_that_ends_then(whole):
    short = whole.sel(time=slice(0.5)).assign(cpu_time=whole.cpu_time / 2)
    long = until_half(spoil(whole, after=0.8, scheme="slri1", seed=0))  # lost later, so its error still counts
    for function, arguments in (
        (analysis.convergence_order, ()),
        (analysis.work_precision, ()),
        (analysis.cost_to_reach, (1e-3,)),
        (analysis.ranking, ("error_h1",)),
        (analysis.best, ("cpu_time",)),
    ):
        xr.testing.assert_allclose(function(long, *arguments), function(short, *arguments))


def test_drift_is_that_of_the_whole_run(whole):
    lost = spoil(whole, after=0.8, scheme="slri1", seed=0)
    xr.testing.assert_identical(analysis.drift(until_half(lost)), analysis.drift(lost))


def test_a_member_that_is_lost_earlier_has_no_error(whole):
    ds = until_half(spoil(whole, after=0.3, scheme="slri1", seed=0))
    np.testing.assert_array_equal(analysis.work_precision(ds).n_diverged.squeeze().max("tau"), [0, 1])


def test_a_later_selection_has_drifts_and_no_errors(whole):
    late = until_half(whole).sel(time=slice(0.7, None))
    assert "orders" not in report.tables(late) and "drift" in report.tables(late)
    with pytest.raises(LrixError, match=r"measured up to t = 0\.5"):
        analysis.convergence_order(late)


def test_a_plot_names_the_time(whole):
    assert "= 0.5" in plot.convergence(until_half(whole)).axes[0].get_ylabel()
