import numpy as np
import pytest
import xarray as xr

from lrix import Grid
from lrix._base.checks import label, real


@pytest.mark.parametrize("typed", [0.01, 1e-3, -1.2, 0.0125, 123.456, 2.0**-20, 3 * 2.0**-14, 1e6, 0.0])
def test_a_float32_is_the_number_that_was_typed(typed):
    assert real("tau", np.float32(typed)) == real("tau", xr.DataArray(np.float32(typed))) == typed


@pytest.mark.parametrize(("start", "stop", "step"), [(100, 135, 10), (-100, 100, 1), (-300, 300, 5), (1, 2000, 7)])
def test_labels_lose_the_noise_of_ranges(start, stop, step):
    typed = [n / 100 for n in range(start, stop, step)]
    assert [label(x) for x in np.arange(start / 100, (stop - 0.5) / 100, step / 100)] == typed
    assert [label(x) for x in np.linspace(typed[0], typed[-1], len(typed))] == typed
    assert [label(x) for x in np.float32(typed).tolist()] == typed


def test_bounds_in_float32():
    assert Grid(8, np.float32([-0.1, 0.3])) == Grid(8, (-0.1, 0.3))


def test_a_range_in_float32():
    assert [label(x) for x in np.arange(1, 1.35, 0.1, dtype=np.float32)] == [1, 1.1, 1.2, 1.3]


@pytest.mark.parametrize("x", [1 / 3, np.pi, 1e-15, 1 + 1e-9, 1 / 1021, 1e300, *2.0 ** -np.arange(1, 40, 3)])
def test_other_labels_stay(x):
    assert label(x) == x
