import numpy as np
import pytest

import lrix


def swinging(points, saves):
    """A Gaussian in V = x² swings as ⟨x⟩ = 10 cos 2t, and reaches the wavenumber 10."""
    grid = lrix.Grid(points, (-30, 30))
    options = {"mu": 0, "potential": "harmonic", "tau": 0.005, "t_end": 1.5, "grid": grid, "saves": saves}
    ds = lrix.solve(lambda x: np.exp(-((x - 10) ** 2) / 2), "strang", **options)
    density = abs(ds.u[-1]) ** 2
    return float((ds.x * density).sum() / density.sum())


@pytest.mark.parametrize("saves", [1, 100])
def test_a_smooth_solution_that_outgrows_its_grid_is_warned_of_also_between_saved_times(saves):
    with pytest.warns(lrix.LrixWarning, match="outgrown its grid.*more points"):
        assert swinging(128, saves) > 0
    assert swinging(512, saves) == pytest.approx(10 * np.cos(3), abs=1e-3)


@pytest.mark.parametrize("alpha", [0, 0.5, 2, 6])
def test_rough_data_are_not(alpha):
    u0 = lrix.initial.rough(lrix.Grid(32), alpha, norm=2)
    for datum in (u0, u0.values)[: 2 if alpha < 6 else 1]:
        assert lrix.solve(lrix.solve(datum, "strang", tau=0.01, t_end=1), t_end=2).message == ""


def test_nor_is_a_smooth_datum_in_a_singular_potential():
    options = {
        "potential": {"name": "delta", "strength": 5},
        "tau": 1e-3,
        "t_end": 0.5,
        "grid": lrix.Grid(64, (-16, 16)),
    }
    assert lrix.solve(lambda x: np.exp(-(x**2) / 8), "etdrk4", **options).message == ""
