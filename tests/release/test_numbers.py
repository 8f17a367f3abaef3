"""Every scheme and datum gives the numbers of each release, to round-off."""

import numpy as np
import pytest
from release.releases import FIRST, RELEASES, SECOND, named

import lrix

SOLVES = [(each, key.removesuffix("/u")) for each in RELEASES for key in each.numbers if key.endswith("/u")]
GROUND_STATES = [(FIRST, name) for name in ("delta", "inverse_sqrt", "well")]
GROUND_STATES += [(SECOND, name) for name in ("harmonic", "function", "plane")]


@pytest.mark.parametrize(("release", "key"), SOLVES, ids=named)
def test_schemes(release, key):
    ds = release.maker["solved"](*key.split("/"))
    np.testing.assert_allclose(ds.u[-1], release.numbers[f"{key}/u"], rtol=0, atol=1e-11)
    invariants = ds[["mass", "energy", "kinetic_energy"]].to_dataarray()
    np.testing.assert_allclose(invariants, release.numbers[f"{key}/invariants"], rtol=1e-10)


@pytest.mark.parametrize(("release", "name"), GROUND_STATES, ids=named)
def test_ground_states(release, name):
    arguments = (lrix.Grid(128, (-7, 9)), name) if release is FIRST else release.maker["GROUND_STATES"][name]
    phi = lrix.initial.ground_state(*arguments)
    np.testing.assert_allclose(phi, release.numbers[f"ground_state/{name}"], rtol=0, atol=1e-7)
