import literal
import numpy as np
import pytest
import xarray as xr
from support import BUILT_IN

import lrix
from lrix._equations.evaluation.model import Model
from lrix._equations.registry import NLS
from lrix._solver.clock import SavedTimes
from lrix._solver.integrate import integrate
from lrix._solver.problem import Members, Problem
from lrix._solver.state import State

GRID = lrix.Grid(64)
U0 = lrix.initial.rough(GRID, 2, 0)


@pytest.mark.parametrize(
    ("scheme", "potential"), [("slri1", "well"), ("lri2", None), ("sulri", None), (lrix.symmetrise("lri1", 0.5), None)]
)
@pytest.mark.parametrize("reopened", [None, True, False])
def test_goes_on_as_an_unbroken_run(scheme, potential, reopened, tmp_path):
    options = {"mu": -1.5, "tau": 0.01, "potential": potential}
    whole, first = lrix.solve(U0, scheme, t_end=0.7, **options), lrix.solve(U0, scheme, t_end=0.3, **options)
    if reopened is not None:
        first.to_netcdf(tmp_path / "a.nc", auto_complex=True)
        first = xr.load_dataset(tmp_path / "a.nc", auto_complex=reopened)
    more = lrix.solve(lrix.solve(first, t_end=0.5), t_end=0.7)
    assert more.time.values.tolist() == whole.time.values[50:].tolist()
    assert abs(more.u - whole.u[50:]).max() < 1e-13
    np.testing.assert_allclose(more.energy, whole.energy[50:], rtol=1e-12)


@pytest.mark.parametrize(
    ("change", "options", "reason"),
    [
        (lambda ds: ds, {"mu": 2}, "mu has changed"),
        (lambda ds: ds, {"potential": "well"}, "potential has changed"),
        (lambda ds: ds.drop_vars("u_previous"), {}, "does not hold the step before"),
        (lambda ds: ds.isel(time=slice(11)), {}, "does not hold the step before"),
        (lambda ds: ds.assign(u=ds.u / 2), {}, "last field has been changed"),
    ],
)
def test_a_second_level_that_does_not_belong_is_not_used(change, options, reason):
    first = change(lrix.solve(U0, tau=0.01, t_end=0.2))
    with pytest.warns(lrix.LrixWarning, match=reason):
        more = lrix.solve(first, t_end=0.5, **options)
    fresh = lrix.solve(first.u[-1], tau=0.01, t_start=first.time[-1], t_end=0.5, **options)
    xr.testing.assert_equal(more.u, fresh.u)


def test_a_lost_run_cannot_go_on():
    with pytest.warns(lrix.LrixWarning):
        lost = lrix.solve(4 * U0, "lri1", tau=0.1, t_end=10)
    with pytest.raises(lrix.LrixError, match="was lost after t ="):
        lrix.solve(lost, t_end=20)


@pytest.mark.parametrize("name", ["lri1", "dslri2"])
def test_runs_backward(name):
    ds = lrix.solve(U0, name, tau=0.01, t_start=0.4, t_end=0.1, saves=3)
    assert (ds.time.values.tolist(), ds.attrs["tau"], ds.t_valid) == ([0.4, 0.3, 0.2, 0.1], 0.01, 0.1)
    assert abs(ds.u[-1] - literal.run(name, U0.values, GRID.lengths, -0.01, 1, 30)).max() < 1e-13


def my_lie(u, tau, mu, grid):
    return np.fft.ifft(np.exp(-1j * tau * grid.k2) * np.fft.fft(np.exp(-1j * mu * tau * abs(u) ** 2) * u))


@pytest.mark.parametrize("scheme", [*map(BUILT_IN.get, ["lri1", "slri1", "sulri", "imslri1"]), lrix.symmetrise(my_lie)])
def test_a_paused_batch_goes_on_bit_for_bit(scheme, tmp_path):
    problem, c = (
        Problem(Model(NLS, GRID, {}), SavedTimes.spread(0.35, 350, [350])),
        np.fft.fft([U0, 1e160 * U0, U0], norm="forward"),
    )

    def run(deadline):
        seen, state, calls = [], None, 0
        while calls == 0 or state:
            members = Members(c, {"mu": np.array([1, 1, -1.0])})
            outcome = integrate(
                scheme, problem, 350, 1e-3, members, lambda x: seen.append(x.c), resume=state, deadline=deadline
            )
            state, calls = outcome.done < 1 and outcome.state(), calls + 1
            if state:
                np.savez(tmp_path / "state.npz", **state.arrays())
                state = State.from_arrays(np.load(tmp_path / "state.npz"))
        return np.concatenate(seen, axis=1), outcome, calls

    (whole, expected, _), (pieces, found, calls) = run(np.inf), run(0)
    assert calls > 1
    np.testing.assert_array_equal(pieces, whole)
    np.testing.assert_array_equal(found.iterations, expected.iterations)
    assert found.status.tolist() == expected.status.tolist()


def test_a_user_s_scheme_is_never_replaced_by_a_built_in_one_of_its_name():
    def bm4(u, tau, mu, grid):
        return my_lie(u, tau, mu, grid)

    first = lrix.solve(U0, bm4, tau=0.01, t_end=0.1)
    with pytest.raises(lrix.LrixError, match="bm4 is not registered"):
        lrix.solve(first, t_end=0.2)
    expected = literal.run("lie", U0.values, GRID.lengths, 0.01, 1, 20)
    assert abs(lrix.solve(first, bm4, t_end=0.2).u[-1] - expected).max() < 1e-13
