"""Against trajectories computed by Chebfun, from Maziar Raissi's data (github.com/maziarraissi)."""

import numpy as np
import pytest
from support import ROOT

import lrix

FOLDER = ROOT.parent / "shared" / "chebfun"
pytestmark = pytest.mark.skipif(not FOLDER.is_dir(), reason="Chebfun's results are not part of lrix, nor beside it")


def advection(u, grid):
    return -lrix.derivative(u**2, grid) / 2


TYPED = {
    "nls": {"linear": lambda k: -0.5j * k**2, "nonlinear": lambda u: 1j * abs(u) ** 2 * u},
    "kdv": {"linear": lambda k: 1j * k**3, "nonlinear": advection, "real": True},
    "kuramoto_sivashinsky": {"linear": lambda k: k**2 - k**4, "nonlinear": advection, "real": True},
    "allen_cahn": {"linear": lambda k: 5 - 1e-4 * k**2, "nonlinear": lambda u: -5 * u**3, "real": True},
}
STEPS = {"nls": np.pi / 20000, "kdv": 1e-3, "kuramoto_sivashinsky": 1e-3, "allen_cahn": 5e-4}


def distance(name, **options):
    """The largest over the file's later times, relative to the largest value."""
    data = np.load(FOLDER / f"{name}.npz")
    grid, found = lrix.Grid(data["u"].shape[1], data["bounds"]), []
    u = data["u"][0]
    for start, end, expected in zip(data["time"], data["time"][1:], data["u"][1:], strict=False):
        tau = (end - start) / round((end - start) / STEPS[name])
        u = lrix.solve(u, "lawson4", grid=grid, tau=tau, t_start=start, t_end=end, saves=1, **options).u.values[-1]
        found.append(abs(u - expected).max() / abs(expected).max())
    return max(found)


@pytest.mark.parametrize("name", TYPED)
def test_typed_equations(name):
    assert distance(name, equation=lrix.Equation(f"typed {name}", **TYPED[name])) < 1e-8


def test_built_in_equations():
    assert distance("nls", mu=-1, dispersion=0.5) < 1e-8
    assert distance("kdv", equation="kdv", mu=-1) < 1e-8
