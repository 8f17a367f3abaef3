"""Every scheme and datum gives the numbers of commit 8895492, to round-off."""

import numpy as np
import pytest
from support import ROOT

import lrix

with np.load(ROOT / "tests" / "fixtures" / "release-8895492" / "numbers.npz") as file:
    NUMBERS = dict(file)


@pytest.mark.parametrize("key", [key.removesuffix("/u") for key in NUMBERS if key.endswith("/u")])
def test_schemes(maker, key):
    ds = maker["solved"](*key.split("/"))
    np.testing.assert_allclose(ds.u[-1], NUMBERS[f"{key}/u"], rtol=0, atol=1e-11)
    invariants = ds[["mass", "energy", "kinetic_energy"]].to_dataarray()
    np.testing.assert_allclose(invariants, NUMBERS[f"{key}/invariants"], rtol=1e-10)


@pytest.mark.parametrize("name", ["delta", "inverse_sqrt", "well"])
def test_ground_states(name):
    phi = lrix.initial.ground_state(lrix.Grid(128, (-7, 9)), name)
    np.testing.assert_allclose(phi, NUMBERS[f"ground_state/{name}"], rtol=0, atol=1e-7)
