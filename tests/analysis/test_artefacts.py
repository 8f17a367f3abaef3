"""Orders that belong to the grid are marked. benchmarks/calibration.py measures how reliably."""

import numpy as np
import pytest
import xarray as xr
from synthetic import STEPS, errors_only

import lrix
from lrix.analysis import convergence_order

TAU = xr.DataArray(list(STEPS), dims="tau")


def simulated(points, alpha):
    """The L² and H¹ errors of slri1 for one seed, and their parts in the lower modes."""
    u0, taus = lrix.initial.rough(lrix.Grid(points), alpha, 0), [0.05, 0.02, 0.01, 0.005, 0.002, 0.001]
    *fields, reference = (lrix.solve(u0, "slri1", tau=tau, t_end=1, saves=1).u.values[-1] for tau in [*taus, 1e-4 / 2])
    squares, m = np.abs(np.fft.fft(fields - reference)) ** 2, np.fft.fftfreq(points, 1 / points)
    weights = {"error_l2": m**0, "error_h1": 1 + m**2}
    weights |= {f"low_{name}": weight * (abs(m) < points / 4) for name, weight in weights.items()}
    errors = {name: ("tau", np.sqrt(squares @ weight) / points) for name, weight in weights.items()}
    return xr.Dataset(errors, {"tau": taus}, {"alpha": alpha, "points": points})


@pytest.mark.parametrize(
    ("points", "alpha", "norm", "artefact"), [(32, 1, "l2", True), (256, 1, "h1", True), (128, 3, "l2", False)]
)
def test_mark_foretells_the_finer_grid(points, alpha, norm, artefact):
    coarse, fine = simulated(points, alpha), simulated(8 * points, alpha)
    move = abs(convergence_order(coarse, norm).order - convergence_order(fine, norm).order)
    assert move > 0.2 if artefact else move < 0.05
    for ds in (coarse, coarse.drop_vars(f"low_error_{norm}")):
        fit = convergence_order(ds, norm)
        assert fit.grid_limited == artefact
        assert (f"grid of {points} points" in fit.note.item()) == artefact


@pytest.mark.parametrize(
    ("share", "words"),
    [
        (0.99, None),
        (0.5, "hold only 50% of the error"),
        (0.0, "hold only 0%"),
        (xr.where(TAU > 0.001, 1, 0.45), "give the order 2.11"),
    ],
    ids=["steady", "upper", "none", "gap"],
)
def test_lower_modes(share, words):
    ds = errors_only(np.array(STEPS)[:, None] ** [2, 2]).assign_attrs(points=[64, 32])
    fit = convergence_order(ds.assign(low_error_l2=share * ds.error_l2))
    assert fit.grid_limited == bool(words)
    assert words in fit.note.item() and "64 × 32 points" in fit.note.item() if words else fit.note == ""


def test_order_that_rises_is_suspect_only_for_rough_data_on_a_coarse_grid():
    tau = np.array(STEPS)[:, None]
    ds = errors_only(np.minimum(tau, tau**2 / 0.002)).assign_attrs(points=64)
    rough, smooth = (ds.assign(low_error_l2=share * ds.error_l2) for share in (0.99, 1 - 1e-9))
    assert "rises" in convergence_order(rough).note.item()
    for steady in (smooth, rough.assign_attrs(points=1024), rough.assign_attrs(alpha=4.0)):
        assert not convergence_order(steady).grid_limited


def test_caution_knows_each_resolution_and_the_box():
    ds = (
        errors_only(np.array(STEPS)[:, None] ** 1.7)
        .assign_attrs(alpha=1.0, points=4096)
        .expand_dims(resolution=[64, 4096])
    )
    fit = convergence_order(ds)
    np.testing.assert_array_equal(fit.grid_limited, [True, False])
    assert "64 points" in fit.note[0].item()
    assert convergence_order(ds.assign_attrs(bounds=[0, 128 * np.pi])).grid_limited.all()


def test_lower_modes_of_some_members_only_count_as_none():
    ds = errors_only(np.array(STEPS)[:, None] ** [1, 1]).assign_attrs(alpha=0.25, points=256)
    partly = ds.assign(low_error_l2=ds.error_l2.where(ds.tau < 0.01))
    xr.testing.assert_identical(convergence_order(partly), convergence_order(ds))
    assert convergence_order(ds).grid_limited
    assert not convergence_order(ds.assign(low_error_l2=ds.error_l2)).grid_limited
