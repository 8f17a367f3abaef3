"""One member of a study goes on in `solve`."""

import numpy as np
import pytest
from equations_of_users import burgers, rabi
from support import run

import lrix

CASES = {
    "plain": lambda: {"mu": -2, "power": 2},
    "potential": lambda: {"potential": lambda x, h: h * np.cos(x), "parameters": {"h": 2}, "dispersion": 0.5},
    "resolution": lambda: {"potential": "lattice", "resolution": [16, 32]},
    "kdv": lambda: {"equation": "kdv", "mu": -3, "resolution": [16, 32]},
    "own": lambda: {"equation": burgers(), "parameters": {"nu": 0.2}},
    "system": lambda: {"equation": rabi(), "parameters": {"g": 0.1}},
}


def study(**changes):
    return lrix.Study(**{"scheme": "ewi", "alpha": 3, "tau": 0.05, "t_end": 0.2, "grid": 32, "keep": "final"} | changes)


@pytest.mark.parametrize("case", CASES)
def test_it_goes_on_with_its_settings(case, tmp_path):
    made = study(**CASES[case](), keep="all" if case == "plain" else "final")
    chosen = {"resolution": 16} if made.resolution else {}
    short = run(made, tmp_path / "a.nc")
    expected = run(made.replace(t_end=0.4, keep="final")).u_final.sel(chosen).squeeze()
    for member in [short.sel(chosen), *[tmp_path / "a.nc"] * (not chosen)]:
        more = lrix.solve(member, t_end=0.4)
        assert (more.time[0], more.sizes["x"]) == (0.2, 16 if chosen else 32)
        np.testing.assert_allclose(lrix.resample(more.u[-1], made.grid), expected, atol=1e-13)


def test_with_tau_it_is_only_a_datum(tmp_path):
    ds = run(study(mu=-2), tmp_path / "a.nc")
    expected = lrix.solve(ds.u_final.squeeze(drop=True), tau=0.1, t_end=0.2)
    for member in (ds, tmp_path / "a.nc"):
        with pytest.warns(lrix.LrixWarning, match="dropped.*mu = -2"):
            np.testing.assert_allclose(lrix.solve(member, tau=0.1, t_end=0.2).u, expected.u)


def test_what_it_cannot_hold_is_asked_for():
    def ramp(t, rate):
        return rate * t

    made = study(mu=ramp, parameters={"rate": [1, 2]})
    ds = run(made)
    with pytest.raises(lrix.LrixError, match="several runs, along rate"):
        lrix.solve(ds, t_end=0.4)
    with pytest.raises(lrix.LrixError, match="Give mu= again"):
        lrix.solve(ds.sel(rate=2), t_end=0.4)
    expected = run(made.replace(t_end=0.4)).u_final.sel(rate=2).squeeze()
    np.testing.assert_allclose(lrix.solve(ds.sel(rate=2), t_end=0.4, mu=ramp).u[-1], expected, atol=1e-13)
