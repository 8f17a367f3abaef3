import numpy as np
import pytest
import xarray as xr
from synthetic import ensemble, spoil

import lrix
from lrix import LrixError, LrixWarning
from lrix.analysis import compare, drift
from lrix.report import tables

TIME = np.linspace(0, 100, 101)


def run(time=TIME, **series):
    return xr.Dataset({name: (("seed", "time")[-np.ndim(v) :], v) for name, v in series.items()}, {"time": time})


def test_largest_and_final_drift_are_relative_to_the_start():
    result = drift(run([0, 1, 2], energy=[-4, -5, -3.5]), "energy")
    assert (result.max_drift, result.final_drift) == (0.25, 0.125)
    np.testing.assert_array_equal(result.relative_drift, [0, 0.25, 0.125])
    assert result.growth.isnull()


@pytest.mark.parametrize("exponent", [0.5, 1, 2])
@pytest.mark.parametrize("time", [TIME, TIME[::10], np.r_[0, np.geomspace(0.01, 100, 30)]], ids=len)
def test_growth_is_the_exponent_of_a_power_law(exponent, time):
    assert drift(run(time, mass=1 + 1e-5 * time**exponent)).growth == pytest.approx(exponent)


@pytest.mark.parametrize("saves", [10, 100, 1000])
def test_growth_tells_noise_from_a_random_walk(saves, record_property):
    kicks = 1e-6 * np.random.default_rng(0).normal(size=(1000, saves + 1))
    kicks[:, 0] = 0
    time = np.linspace(0, 1, saves + 1)
    noise, walk = (float(drift(run(time, mass=1 + change)).growth.mean()) for change in (kicks, kicks.cumsum(1)))
    record_property("growth", (noise, walk))
    assert noise + 0.25 < walk
    assert tables(run(time, mass=1 + kicks))["drift"].trend.item() != "growing"
    assert tables(run(time, mass=1 + kicks.cumsum(1)))["drift"].trend.item() == "growing"


def test_trend_in_a_word():
    trends = tables(ensemble(times=101))["drift"].groupby("scheme").trend.agg(set)
    assert trends.to_dict() == {"lri1": {"growing"}, "slri1": {"bounded"}}


@pytest.mark.parametrize(("mu", "speed"), [(1, 1), (0.25, 2)])
def test_first_rise_of_an_oscillation_is_too_short_to_tell(mu, speed):
    """Norm A at μ is the same problem as norm 1 at μA², so it gets the same verdicts."""
    u0 = lrix.initial.rough(lrix.Grid(32), 2, 0, norm=speed)
    short, long = (lrix.solve(u0, "slri1", mu=mu, tau=1e-3, t_end=t_end) for t_end in (1, 100))
    assert drift(short.drop_vars("kinetic_energy")).trend == "growing"
    assert drift(short).trend == "too short to tell"
    assert drift(long).trend == "bounded"


def test_backward_run_drifts_from_its_own_start():
    ds = lrix.solve(lrix.initial.rough(lrix.Grid(32), 2, 0), "slri1", tau=0.05, t_start=1, t_end=0)
    start = ds.mass.sel(time=1)
    result = drift(ds.sortby("time"))
    assert result.max_drift == abs(ds.mass - start).max() / start
    assert result.final_drift == abs(ds.mass.sel(time=0) - start) / start


def test_mirrored_time_changes_no_verdict():
    ds = spoil(ensemble(), seed=0, scheme="lri1")
    back = ds.assign(t_valid=-ds.t_valid).assign_coords(time=-ds.time).assign_attrs(t_start=0.0, t_end=-1.0)
    for times in (slice(None), slice(8)):
        xr.testing.assert_equal(*(drift(run.isel(time=times)).drop_vars("time") for run in (ds, back)))


def test_short_run_still_shows_losses_and_round_off():
    ds = ensemble().sel(time=slice(0, 0.8)).pipe(lambda ds: ds.assign(kinetic_energy=ds.energy - 1))
    assert (drift(ds).trend == "too short to tell").all()
    assert (drift(spoil(ds, seed=0)).trend == "some diverged").all()
    assert (drift(ds.assign(mass=1 + 0 * ds.mass)).trend == "round-off").all()


def test_observable_drifts_like_the_mass():
    ds = ensemble().sel(tau=0.01)
    ds["Peak"] = -3 * ds.mass
    xr.testing.assert_allclose(drift(ds, "peak").max_drift, drift(ds).max_drift)
    xr.testing.assert_allclose(compare(ds, "slri1", "lri1", "Peak_drift"), compare(ds, "slri1", "lri1"))
    with pytest.raises(LrixError, match="Did you mean 'Peak'"):
        drift(ds, "peek")


def test_momentum_is_measured_against_its_bound():
    momentum = np.array([[0], [1e-17], [2]]) + 1e-6 * TIME
    result = drift(run(momentum=momentum, mass=4 + 0 * TIME, kinetic_energy=25 + 0 * TIME), "momentum")
    np.testing.assert_allclose(result.max_drift, 1e-5)
    assert result.attrs["scale"] == "bound" and not result.near_zero.any()


@pytest.mark.parametrize("zero", [0, 1e-17])
def test_observable_that_starts_at_zero_drifts_absolutely(zero):
    ds = run(centre=np.array([[zero], [2]]) + 1e-3 * TIME)
    with pytest.warns(LrixWarning, match="centre starts at zero"):
        result = drift(ds, "centre")
    np.testing.assert_allclose(result.max_drift, 0.1)
    assert result.attrs["scale"] == "none"
    assert drift(ds.isel(seed=1), "centre").max_drift == pytest.approx(0.05)


def test_one_diverged_seed_rules_out_bounded():
    mass = np.tile(1 + 1e-6 * np.sin(TIME), (8, 1))
    assert tables(run(mass=mass))["drift"].trend.item() == "bounded"
    mass[3, 90:] = np.nan
    assert tables(run(mass=mass))["drift"].trend.item() == "some diverged"


@pytest.mark.parametrize("size", [0, 1e-16])
def test_round_off_has_no_growth(size):
    result = drift(run(mass=1 + size * TIME))
    assert result.round_off and result.growth.isnull()


def test_diverged_is_worst_and_pending_is_no_result():
    ds = spoil(spoil(spoil(ensemble(), seed=[0, 1]), "failed", seed=2), "pending", seed=[6, 7])
    result = drift(ds)
    for name in ("max_drift", "final_drift", "growth"):
        assert np.isinf(result[name].sel(seed=[0, 1, 2])).all()
        assert np.isfinite(result[name].sel(seed=[3, 4, 5])).all()
        assert result[name].sel(seed=[6, 7]).isnull().all()
    assert (result.valid_share == xr.where(ds.time <= 0.5, 5 / 6, 3 / 6)).all()


def test_member_is_valid_in_a_selection_of_times_before_it_diverged():
    early = {"time": slice(0, 0.4)}
    xr.testing.assert_equal(drift(spoil(ensemble(), seed=0).sel(early)), drift(ensemble().sel(early)))


def test_without_a_status_a_lost_value_is_the_worst():
    assert np.isinf(drift(run([0, 1, 2], mass=[1, 2, np.nan])).max_drift)


@pytest.mark.parametrize("hint", ["kinetic_energy", "mass", None])
def test_energy_near_zero_is_flagged(hint):
    energy = np.array([[1.0], [-0.8], [1e-3], [0], [1.2]]) + 1e-6 * TIME
    ds = run(energy=energy, **{hint: np.ones_like(energy)} if hint else {})
    with pytest.warns(LrixWarning, match="energy of 2 members"):
        result = drift(ds, "energy")
    np.testing.assert_array_equal(result.near_zero, [False, False, True, True, False])


def test_small_energy_without_cancellation_is_not_flagged():
    assert not drift(run(energy=1e-8 + 1e-14 * TIME, kinetic_energy=9e-9 + 0 * TIME), "energy").near_zero


def test_one_time_is_refused():
    with pytest.raises(LrixError, match="two saved times"):
        drift(ensemble().isel(time=-1))
