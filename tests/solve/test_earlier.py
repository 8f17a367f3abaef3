"""Results as data: in files, joined, and with settings that a Dataset cannot hold."""

import numpy as np
import pytest
import xarray as xr

import lrix

GRID = lrix.Grid(64)
U0 = lrix.initial.rough(GRID, 2, 0)
OPTIONS = {"mu": -2, "tau": 0.01}


def trap(x, height=1):
    return height * np.cos(x)


def gap(first, second):
    assert first.time[-1] == second.time[-1]
    return float(abs(first.u[-1] - second.u[-1]).max())


@pytest.fixture
def saved(tmp_path):
    lrix.solve(U0, "slri2", t_end=0.3, potential=trap, parameters={"height": 3}, **OPTIONS).to_netcdf(
        tmp_path / "run.nc", auto_complex=True
    )
    return tmp_path / "run.nc"


def test_a_file_goes_on_as_the_opened_dataset_does(saved):
    whole = lrix.solve(U0, "slri2", t_end=0.7, potential=trap, parameters={"height": 3}, **OPTIONS)
    for earlier in (saved, str(saved)):
        more = lrix.solve(earlier, t_end=0.7)
        assert (more.time[0], more.attrs["potential"]) == (0.3, "the function trap (height = 3)")
        assert gap(more, whole) < 1e-13


def test_a_file_with_a_step_is_a_datum_and_says_what_is_dropped(saved):
    with pytest.warns(lrix.LrixWarning, match=r"t_start = 0.3, mu = -2.0, potential = the function trap"):
        found = lrix.solve(saved, tau=0.01, t_end=0.2)
    last = xr.load_dataset(saved, auto_complex=True).u[-1]
    assert gap(found, lrix.solve(last, tau=0.01, t_end=0.2)) == 0
    lrix.solve(saved, t_start=0.3, t_end=0.4, potential=trap, parameters={"height": 3}, **OPTIONS)  # drops nothing


def test_a_potential_that_is_given_again_keeps_its_parameters(saved):
    whole = lrix.solve(U0, "slri2", t_end=0.7, potential=trap, parameters={"height": 3}, **OPTIONS)
    assert gap(lrix.solve(lrix.solve(saved, t_end=0.5), t_end=0.7, potential=trap), whole) < 1e-13
    with pytest.warns(lrix.LrixWarning, match="height has changed"):
        other = lrix.solve(saved, t_end=0.7, potential=trap, parameters={"height": 4})
    np.testing.assert_allclose(other.potential, 4 * np.cos(GRID.nodes[0]))


@pytest.mark.parametrize(
    "options", [{"data_vars": "all"}, {"data_vars": "minimal", "coords": "minimal", "compat": "override"}]
)
def test_joined_results_go_on_from_their_last_field(options):
    first = lrix.solve(U0, "lri2", t_end=0.3, potential="well", **OPTIONS)
    joined = xr.concat([first, lrix.solve(first, t_end=0.5)], "time", **options)
    with pytest.warns(lrix.LrixWarning, match="scheme = lri2 and tau = 0.01, as their first run had"):
        assert gap(lrix.solve(joined, t_end=0.7), lrix.solve(first, t_end=0.7)) < 1e-13
    mixed = xr.concat([first, lrix.solve(first, t_end=0.5, mu=1)], "time", **options)
    with pytest.raises(lrix.LrixError, match="joined from several runs"):
        lrix.solve(mixed, "lri2", tau=0.01, t_end=0.7)
    assert lrix.solve(mixed, "lri2", tau=0.01, t_end=0.7, mu=1).attrs["mu"] == 1


def test_results_side_by_side_are_refused_by_their_dimension():
    runs = [lrix.solve(U0, "lri2", mu=mu, tau=0.01, t_end=0.1) for mu in (1, 2)]
    with pytest.raises(lrix.LrixError, match=r"several runs, along run. Select one"):
        lrix.solve(xr.concat(runs, "run", data_vars="all"), t_end=0.2)


def test_one_saved_time_goes_on_from_there():
    whole = lrix.solve(U0, "lri2", t_end=0.5, **OPTIONS)
    assert gap(lrix.solve(whole.sel(time=0.2), t_end=0.5), whole) < 1e-13


@pytest.mark.parametrize(
    "functions",
    [
        {"mu": lambda t: np.cos(3 * t)},
        {"potential": lambda x, t: np.cos(x - 2 * t)},
        {"dispersion": lambda k: k**2 + k**3 / 20},
        {"potential": trap, "dealias": 2},
    ],
    ids=lambda functions: "-".join(functions),
)
def test_a_function_that_no_result_can_hold_must_be_given_again(functions):
    whole, first = (lrix.solve(U0, "slri2", tau=0.01, t_end=t, **functions) for t in (0.5, 0.2))
    with pytest.raises(lrix.LrixError, match=f"Give {next(iter(functions))}= again"):
        lrix.solve(first, t_end=0.5)
    assert gap(lrix.solve(first, t_end=0.5, **functions), whole) < 1e-13


def burgers(strength):
    return lrix.Equation(
        "burgers",
        linear=lambda k, nu=1: -nu * k**2,
        nonlinear=lambda u, grid, x, t: np.sin(x - t) - strength * lrix.derivative(u**2, grid),
        real=True,
        dealias=1.5,
    )


def test_a_user_s_equation_goes_on_by_name_unless_it_has_changed(tmp_path):
    options = {"equation": burgers(0.5), "tau": 0.01, "grid": GRID, "parameters": {"nu": 0.3}}
    whole, first = (lrix.solve(np.cos, t_end=t, **options) for t in (0.5, 0.2))
    first.to_netcdf(tmp_path / "run.nc")
    assert gap(lrix.solve(tmp_path / "run.nc", t_end=0.5), whole) < 1e-14
    changed = burgers(0.6)
    with pytest.raises(lrix.LrixError, match="burgers has changed"):
        lrix.solve(first, t_end=0.5)
    assert gap(lrix.solve(first, t_end=0.5, equation=changed), whole) > 1e-3


def test_a_system_and_kdv_go_on_from_both_levels(tmp_path):
    pair = lrix.Equation(
        "pair", components=("a", "b"), linear=lambda k2: (-1j * k2, -2j * k2), nonlinear=lambda a, b: (1j * b, 1j * a)
    )
    for equation, scheme in ((pair, "sewi"), ("kdv", "slri1")):
        u0 = lrix.initial.rough(GRID, 2, equation=equation) + 0.3
        whole, first = (lrix.solve(u0, scheme, equation=equation, tau=0.01, t_end=t) for t in (0.5, 0.2))
        first.to_netcdf(tmp_path / f"{scheme}.nc", auto_complex=True)
        assert gap(lrix.solve(tmp_path / f"{scheme}.nc", t_end=0.5), whole) < 1e-13
