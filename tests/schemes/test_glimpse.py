"""Against results computed in MATLAB by GLIMPSE (Georg Maierhofer, github.com/GeorgAUT/GLIMPSE)."""

import numpy as np
import pytest
from support import ROOT, final

import lrix

FOLDER = ROOT.parent / "shared" / "glimpse"
pytestmark = [
    pytest.mark.skipif(not FOLDER.is_dir(), reason="GLIMPSE's results are not part of lrix, and are not beside it"),
    pytest.mark.filterwarnings("ignore:lri1. the mass is off"),  # at the largest steps, in MATLAB as here
]
every_scheme = pytest.mark.parametrize("name", ["lri1", "lri2", "imslri1", "imslri2", "lie", "strang"])


@every_scheme
def test_errors_in_1d(name):
    data = np.load(FOLDER / "convergence_1d.npz")
    weight = np.maximum(abs(np.fft.fftfreq(64, 1 / 64)), 1)
    fields = [final(data["u0"], name, mu=1, tau=tau, t_end=1, tol=1e-14).values for tau in data["tau"]]
    errors = [np.linalg.norm(weight * np.fft.fft(u - data["u_ref"]) / 64) for u in fields]
    np.testing.assert_allclose(errors, data[f"error_{name}"], rtol=1e-8)


@every_scheme
@pytest.mark.filterwarnings("ignore:(lie|strang). the solution has outgrown")  # this step is resonant for them
def test_long_run_in_1d(name):
    data = np.load(FOLDER / "long_run_1d.npz")
    if name == "lri1":
        with pytest.warns(lrix.LrixWarning, match="diverged"):
            final(data["u0"], name, mu=1, tau=0.02, t_end=40)
    else:
        assert abs(final(data["u0"], name, mu=1, tau=0.02, t_end=40, tol=1e-14) - data[f"u_{name}"]).max() < 1e-8


@every_scheme
def test_invariants_in_2d(name):
    data = np.load(FOLDER / "invariants_2d.npz")
    ds = lrix.solve(data["u0"], name, mu=1, tau=0.02, t_end=2, saves=100, tol=1e-14)
    np.testing.assert_allclose(ds.mass[1:], data[f"mass_{name}"], rtol=1e-11)
    np.testing.assert_allclose(ds.energy[1:], data[f"energy_{name}"], rtol=1e-11)


@pytest.mark.parametrize(("equation", "t_end"), [("nls", 20), ("kdv", 40)])
def test_the_symplectic_midpoint_rule(equation, t_end):
    data = np.load(FOLDER / "midpoint.npz")
    u = final(data[f"{equation}_u0"], "imlri2", equation=equation, mu=1, tau=0.02, t_end=t_end, tol=1e-14)
    assert abs(u - data[f"{equation}_u"]).max() < 1e-10
