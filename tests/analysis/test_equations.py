"""Statistics follow what a Dataset declares of its equation."""

import numpy as np
import pytest
import xarray as xr
from synthetic import STEPS, at_start, ensemble, errors_only, of_equation, system

from lrix import LrixError, LrixWarning, analysis
from lrix._base.stalling import stalls

TAU = np.array(STEPS)
ON_ERRORS = {
    "order": analysis.convergence_order,
    "work_precision": analysis.work_precision,
    "cost": lambda ds, **options: analysis.cost_to_reach(ds, 1e-7, **options),
    "compare": lambda ds, **options: analysis.compare(ds.sel(tau=0.1), "slri1", "lri1", "error_l2", **options),
    "ranking": lambda ds, **options: analysis.ranking(ds, "error_l2", **options),
    "best": lambda ds, **options: analysis.best(ds, "cost", error=1e-7, **options),
}


def run(name, invariants, time=(0.0, 1.0, 2.0), **variables):
    series = {key: ("time", values) if np.ndim(values) else values for key, values in variables.items()}
    return xr.Dataset(series, {"time": list(time)}, {"equation_name": name, "invariants": invariants})


def test_the_first_invariant_is_the_default():
    ds = of_equation("mine", ["b", "a"], a=lambda d: 1 + 5 * d, b=lambda d: 1 + d)
    xr.testing.assert_equal(analysis.drift(ds).max_drift, abs(ds.b - 1).max("time"))
    assert {analysis.best(ds).metric, analysis.ranking(ds).metric} == {"b_drift"}


@pytest.mark.parametrize("function", [analysis.drift, analysis.best, analysis.ranking])
def test_without_an_invariant_there_is_no_default(function):
    with pytest.raises(LrixError, match=r"no invariant.*('mass'|'error_l2')"):
        function(of_equation("nls", mass=lambda d: 1 + d))


def test_what_is_not_conserved_loses_no_seed_but_can_be_asked_for():
    lossy = run("nls", "", mass=[4, 2, 1], energy=[3, 2, 1], kinetic_energy=[1, 1, 1])
    found = analysis.losses(lossy)
    assert not found.lost and not [name for name in found if name.endswith("_off")]
    assert analysis.drift(lossy, "mass").max_drift == 0.75
    driven = analysis.losses(lossy.assign_attrs(invariants="mass"))
    assert driven.mass_off and driven.t_lost == 1 and "energy_off" not in driven


def test_a_mean_of_zero_drifts_against_its_scale():
    ds = run("kdv", "mean,mass", mean=[1e-17, -3e-17, 4e-3], mean_scale=2.0, mass=[1, 1, 1])
    found = analysis.drift(ds)
    assert (found.max_drift, found.attrs["scale"], found.near_zero) == (pytest.approx(2e-3), "size", False)
    assert not analysis.losses(ds).lost
    assert analysis.losses(ds.assign(mean_scale=0.03)).n_mean_off == 1


def test_a_users_mass_may_be_zero_and_a_linear_part_negative():
    ds = run("nls", "mass,h", mass=[0, 1e-16, 0], mass_scale=1.0, l2=[1, 1, 1], h=[0, 0.19, 0], kinetic_h=[-1] * 3)
    ds = ds.assign_attrs(equation_by="user")
    assert analysis.drift(ds).round_off and not analysis.losses(ds).lost
    assert analysis.losses(ds.assign(h=1.1 * ds.h)).h_off


def test_growth_from_a_small_or_zero_datum_is_rounded_at_its_later_size():
    ds = run("mine", "mean", mean=[0, 1e-16, 2e-16], mean_scale=1e-15, l2=[1e-15, 0.1, 1])
    assert analysis.drift(ds).round_off and not analysis.losses(ds).lost
    assert analysis.losses(ds.assign(l2=0 * ds.l2 + 1e-15)).lost
    zero = ds.assign(mean_scale=0.0, l2=ds.l2 * (ds.time > 0))
    with pytest.warns(LrixWarning, match="absolute"):
        assert analysis.drift(zero).max_drift == 2e-16
    assert not analysis.losses(zero).lost


@pytest.mark.parametrize(("size", "left_out"), [([0, 1], 7), ([1, 1e-12], 0)])
def test_errors_are_at_round_off_by_the_size_at_their_time(size, left_out):
    errors = xr.DataArray(1e-14 * TAU, {"tau": TAU})
    ds = run("mine", "", (0, 1), l2=size).assign(error_l2=lambda ds: errors * ds.time)
    assert analysis.convergence_order(ds).n_round_off == left_out


@pytest.mark.parametrize(("mu", "trend"), [(0.3, "too short to tell"), (0.5, "growing")])
def test_kdv_has_its_own_nonlinear_time(mu, trend):
    """u = √2 sin x has ∫uₓ² = 2π, so the root mean square of μuₓ is μ, and four nonlinear times are 4/μ."""
    time = np.linspace(0, 10, 101)
    ds = run("kdv", "mass", time, mass=1 + 1e-6 * time, energy=1e3 + 0 * time, kinetic_energy=2 * np.pi + 0 * time)
    assert analysis.drift(ds.assign_attrs(mu=mu)).trend == trend
    assert analysis.drift(ds.assign_attrs(mu=mu, equation_by="user")).trend == "growing"


@pytest.mark.parametrize(
    "attrs",
    [
        {"equation_name": "kdv"},
        {"equation_by": "user"},
        {"dispersion": "0.5 k^2"},
        {"dealias": 2},
        {"potential": "well"},
        {"mu": "the function ramp"},
        {"user_schemes": "slri1"},
        {"power": 2},
    ],
    ids=str,
)
def test_proven_orders_belong_to_the_plain_cubic_nls(attrs):
    ds = ensemble(alpha=[2.0]).isel(mu=0, drop=True).assign_attrs(equation_name="nls", invariants="mass,energy")
    assert analysis.convergence_order(ds).proven_order.sel(scheme="slri1") == 1.5
    found = analysis.convergence_order(ds.assign_attrs(attrs))
    assert found.proven_order.isnull().all() and "mu" not in found.coords


def test_older_datasets_may_use_the_new_names_for_parameters():
    ds = ensemble().rename(mu="component")
    named = ds.assign_attrs(invariants=3, dispersion=0.5)
    for function in (analysis.convergence_order, analysis.drift):
        xr.testing.assert_identical(function(named), function(ensemble()).rename(mu="component"))


@pytest.mark.parametrize(
    ("attrs", "marked"),
    [
        ({"fastest_rate": 512, "linear_order": 3}, True),
        ({"fastest_rate": 8.0**6, "linear_order": 6}, False),
        ({"fastest_rate": 1, "linear_order": 0}, False),
        ({}, False),
    ],
)
def test_a_high_order_is_suspect_only_at_steps_that_follow_the_equations_fastest_mode(attrs, marked):
    ds = errors_only(TAU[:, None] ** 4).assign_coords(alpha=1.0).assign_attrs(points=16)
    assert analysis.convergence_order(ds).grid_limited
    assert analysis.convergence_order(ds.assign_attrs(attrs, equation_name="mine")).grid_limited == marked


@pytest.mark.filterwarnings("ignore::lrix.LrixWarning")
@pytest.mark.parametrize("name", ON_ERRORS)
def test_one_components_errors_by_keyword_or_by_selection(name):
    ds, function = system(), ON_ERRORS[name]
    b = ds.sel(component="b", drop=True)
    alone = b.drop_vars(["component_error_l2", "reference_component_error_l2"])
    expected = function(alone.assign(error_l2=b.component_error_l2, reference_error_l2=b.reference_component_error_l2))
    for found in (function(ds, component="b"), function(ds.sel(component="b")), function(ds.sel(component=["b"]))):
        xr.testing.assert_identical(found, expected.assign_attrs(component="b"))
    xr.testing.assert_equal(function(b), expected)
    assert not function(ds).equals(expected) and "component" not in function(ds).coords


def test_invariants_belong_to_the_whole_state():
    xr.testing.assert_identical(analysis.drift(system().sel(component="a")), analysis.drift(system()))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: analysis.convergence_order(system(), component="c"), "Choose from: a, b"),
        (lambda: analysis.convergence_order(ensemble(), component="a"), "no components"),
        (lambda: analysis.best(system(), component="a"), "whole state"),
    ],
)
def test_a_component_that_does_not_apply(call, message):
    with pytest.raises(LrixError, match=message):
        call()


def test_stalling_on_plain_arrays():
    lost = np.where(TAU > 0.003, 3.2, np.nan)
    errors = [3.2 + 0 * TAU, 0.1 + TAU**2, 1 / TAU, lost, TAU**0.25, np.nan * TAU, np.where(TAU > 0.06, 1, np.inf)]
    assert stalls(TAU, errors).tolist() == [True] * 4 + [False] * 3
    assert stalls(TAU[::-1], [TAU[::-1], 0 * TAU + 1, 0 * TAU + 1], [0, 0.5, 2]).tolist() == [False, True, False]


def test_a_users_scheme_whose_error_stays_is_suspected_unless_a_floor_explains_it():
    def suspected(ds):
        fit = analysis.convergence_order(ds)
        return fit.scheme[fit.note.str.contains("lrix.Equation")].values.tolist()

    ds = of_equation("mine", orders={"good": 1, "wrong": 0, "lie": 1}, attrs={"user_schemes": "good,wrong"})
    assert suspected(ds) == ["wrong"]
    assert suspected(ds.assign_attrs(user_schemes="good")) == []
    assert suspected(ds.assign_attrs(user_schemes="", python_schemes="wrong")) == ["wrong"]
    assert suspected(ds.assign(error_l2=ds.error_l2 + 5)) == []  # the built-in scheme stalls there too
    assert suspected(ds.assign(reference_error_l2=ds.reference_error_l2 + 1)) == []
    assert suspected(ds.assign(low_error_l2=ds.error_l2 / 10)) == []


def test_a_scale_is_kept_over_the_members():
    ds = of_equation("mine", ["mean"], mean=lambda d: d, mean_scale=at_start(4.0)).chunk(seed=3)
    xr.testing.assert_allclose(analysis.drift(ds).max_drift, abs(ds["mean"]).max("time") / 4)
