import os

import literal
import numpy as np
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st
from support import final, python

import lrix
from lrix._solver.clock import SavedTimes

GRID = lrix.Grid(32)
U0 = lrix.initial.rough(GRID, alpha=2, seed=3)


def test_result_is_labelled_and_records_its_origin():
    ds = lrix.solve(U0, "sLRI1", mu=-1, tau=0.01, t_end=1, saves=10)
    assert ds.u.dims == ("time", "x")
    assert (ds.status, ds.t_valid) == ("ok", 1)
    expected = {"scheme": "slri1", "mu": -1, "tau": 0.01, "power": 1, "alpha": 2, "seed": 3, "initial": "rough"}
    assert {key: ds.attrs[key] for key in expected} == expected
    assert abs(ds.u.sel(time=0.3) - literal.run("slri1", U0.values, GRID.lengths, 0.01, -1, 30)).max() < 1e-13
    np.testing.assert_allclose(ds.mass, lrix.mass(ds.u), rtol=1e-13)
    np.testing.assert_allclose(ds.energy, lrix.energy(ds.u, mu=-1), rtol=1e-13)


def test_a_changed_datum_does_not_pass_for_the_original():
    attrs = lrix.solve(2 * U0, tau=0.1, t_end=0.1).attrs
    assert attrs["initial"] == "user data"
    assert "norm" not in attrs


@pytest.mark.parametrize("name", ["slri1", "sulri", "imslri2"])
def test_saving_does_not_disturb_the_steps(name):
    every = lrix.solve(U0, name, tau=1e-3, t_end=3, saves=3000)
    np.testing.assert_array_equal(every.u[-1], final(U0, name, tau=1e-3, t_end=3))
    np.testing.assert_array_equal(every.u[1], final(U0, name, tau=1e-3, t_end=1e-3))
    assert np.isfinite(every.u).all()


def test_tau_shrinks_with_one_warning_but_not_for_rounding():
    with pytest.warns(lrix.LrixWarning, match="34 steps") as caught:
        assert lrix.solve(U0, tau=0.03, t_end=1).attrs["tau"] == 1 / 34
    assert [warning.filename for warning in caught] == [__file__]
    ds = lrix.solve(U0, tau=0.1, t_end=0.3)
    assert (ds.time.values.tolist(), ds.attrs["tau"]) == ([0, 0.1, 0.2, 0.3], 0.1)


@given(saves=st.integers(1, 200), base=st.integers(1, 300))
def test_saved_times_are_even_and_reached_by_every_tau(saves, base):
    saved = SavedTimes.spread(2.5, saves, [2 * base, 3 * base])
    assert len(saved.times) == min(saves, base) + 1
    assert (saved.times[0], saved.times[-1]) == (0, 2.5)
    assert np.ptp(np.diff(saved.stops(base))) <= 1
    np.testing.assert_allclose(saved.stops(3 * base) * 2.5 / (3 * base), saved.times)


@pytest.mark.parametrize(
    "u0",
    [
        np.arange(15) % 3,
        np.float32(np.arange(16) / 20),
        (np.arange(32) * (0.01 + 0.02j))[::-2],
        np.asfortranarray(np.arange(30.0).reshape(5, 6) / 40),
        [0.1, 0.5, 0.3, 0.2],
    ],
)
def test_takes_any_array_and_leaves_it_alone(u0):
    before = np.array(u0)
    expected = literal.run("slri1", before.astype(complex), [2 * np.pi] * before.ndim, 0.01, 1, 10)
    assert abs(final(u0, "slri1", tau=0.01, t_end=0.1) - expected).max() < 1e-13
    np.testing.assert_array_equal(u0, before)


def test_finds_the_grid_from_coordinates_in_any_order_and_precision():
    x, y = np.linspace(-4, 4, 12, endpoint=False, dtype="f4"), np.linspace(0, 2 * np.pi, 7, endpoint=False)
    u0 = xr.DataArray(np.random.default_rng(0).random((7, 12)), {"y": y, "x": x})
    u = final(u0, "strang", tau=0.01, t_end=0.1)
    assert u.dims == ("x", "y")
    assert abs(u - literal.run("strang", u0.values.T + 0j, (8, 2 * np.pi), 0.01, 1, 10)).max() < 1e-13


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"u0": [1, np.nan, 2]}, r"nan at index \[1\]"),
        ({"u0": []}, "empty"),
        ({"u0": np.ones((2, 2, 2, 2))}, "1, 2 or 3 axes"),
        ({"u0": ["a", "b"]}, "real or complex"),
        ({"u0": xr.DataArray([1, 2, 3], {"x": [0, 1, 2.1]})}, "gaps run from 1 to 1.1"),
        ({"u0": U0.expand_dims(time=2)}, "Select one field"),
        ({"grid": lrix.Grid(16)}, "lrix.resample"),
        ({"tau": 0}, "tau = 0 .* positive"),
        ({"tau": -0.1}, "tau = -0.1 .* positive"),
        ({"tau": 1e-300}, "limit"),
        ({"t_end": np.inf}, "t_end = inf"),
        ({"t_end": 0}, "t_end = 0 .* starts at that time"),
        ({"tau": None}, "needs a step"),
        ({"mu": 1j}, "mu = 1j"),
        ({"saves": 0}, "saves = 0"),
        ({"saves": 10**11, "tau": 1e-11}, "memory"),
        ({"power": 1.5}, "power = 1.5"),
        ({"scheme": "slr1"}, "no scheme 'slr1'. Did you mean 'slri1'"),
    ],
)
def test_bad_input_is_named(changes, message):
    with pytest.raises(lrix.LrixError, match=message):
        lrix.solve(**{"u0": U0, "tau": 0.1, "t_end": 1} | changes)


def test_warns_of_a_repeated_end_point():
    x = np.linspace(-np.pi, np.pi, 33)
    with pytest.warns(lrix.LrixWarning, match="repeat its first point"):
        lrix.solve(xr.DataArray(np.cos(x), {"x": x}), tau=0.1, t_end=0.1)


def test_divergence_is_caught_at_the_step_where_mass_passes_100_times_its_start():
    def step(u):
        return literal.run("lri1", u, GRID.lengths, 0.1, 1, 1)

    u0 = 4 * U0.values
    good, u = 0, step(u0)
    while (abs(u) ** 2).sum() <= 100 * (abs(u0) ** 2).sum():
        good, u = good + 1, step(u)
    for saves in (1, 100):
        with pytest.warns(lrix.LrixWarning, match="diverged"):
            ds = lrix.solve(u0, "lri1", tau=0.1, t_end=10, saves=saves)
        assert (ds.status, ds.t_valid) == ("diverged", good / 10)
        np.testing.assert_array_equal(np.isfinite(ds.u).all("x"), ds.time <= ds.t_valid)
        np.testing.assert_array_equal(np.isfinite(ds.energy), ds.time <= ds.t_valid)


def test_a_mass_far_off_is_warned_of_though_the_status_is_ok():
    with pytest.warns(lrix.LrixWarning, match=r"mass is off by more than 10%.* 19(\.\d)? times"):
        ds = lrix.solve(lrix.initial.rough(lrix.Grid(64), 2, 0, norm=3), "lri1", tau=0.05, t_end=1.55)
    assert ds.status == "ok"


def test_a_float32_step_is_the_step_that_was_typed():
    assert lrix.solve(U0, tau=np.float32(0.01), t_end=1).attrs["steps"] == 100


def test_a_resonant_step_ends_slri1_as_it_ends_the_literal_formula():
    grid, tau = lrix.Grid(256), 0.02
    u0 = lrix.initial.rough(grid, alpha=2, seed=1)
    with pytest.warns(lrix.LrixWarning, match="resonant step"):
        ds = lrix.solve(u0, "slri1", mu=-1, tau=tau, t_end=1000, saves=1000)
    late = ds.u.where(abs(ds.mass - 1) > 0.01, drop=True)[0]
    expected = literal.run("slri1", u0.values, grid.lengths, tau, -1, round(float(late.time) / tau))
    np.testing.assert_allclose(late, expected, rtol=0, atol=1e-6)
    grown = np.argmax(abs(np.fft.fft(expected)) * grid.k2)
    assert abs(grid.wavenumbers[0][grown]) == pytest.approx(np.pi / (2 * tau), abs=2)


@pytest.mark.parametrize("name", ["imslri1", "imslri2"])
def test_implicit_schemes_count_iterations_and_own_up_to_failure(name):
    loose, tight = (lrix.solve(U0, name, tau=0.01, t_end=1, tol=tol) for tol in (1e-9, 1e-14))
    assert 1 <= loose.iterations < tight.iterations
    assert 0 < lrix.norm(loose.u[-1] - tight.u[-1]) < 100 * 1e-9
    with pytest.warns(lrix.LrixWarning, match="max_iter = 2"):
        ds = lrix.solve(U0, name, tau=0.1, t_end=1, max_iter=2)
    assert (ds.status, ds.t_valid) == ("not_converged", 0)
    assert np.isnan(ds.u[1:]).all()


def test_zero_stays_zero():
    assert not final(np.zeros(8), "imslri1", tau=0.1, t_end=1).any()


SMALL_SOLVE = "import lrix; print(lrix.solve([1, 2, 3, 0], 'lie', tau=0.1, t_end=1).mass.values[-1].round(9))"


def test_solves_with_a_damaged_or_an_unwritable_cache(tmp_path):
    def solve(cache):
        return python("-c", SMALL_SOLVE, env=os.environ | {"LRIX_CACHE_DIR": str(cache)}).stdout

    expected = f"{round(2 * np.pi * 14 / 4, 9)}\n"
    assert solve(tmp_path) == expected
    files = list(tmp_path.rglob("*.o"))
    assert files
    for file in files:
        file.write_bytes(file.read_bytes()[:40])
    assert solve(tmp_path) == expected
    assert solve(files[0] / "not a folder") == expected
