"""Every analysis gives the same answer however a Dataset is arranged."""

import subprocess
import sys

import numpy as np
import pytest
import xarray as xr
from synthetic import ensemble, spoil

from lrix import LrixError, analysis

pytestmark = pytest.mark.filterwarnings("ignore::lrix.LrixWarning")

ANALYSES = {
    "order": analysis.convergence_order,
    "drift": analysis.drift,
    "compare": lambda ds: analysis.compare(ds, "slri1", "lri1"),
    "ranking": analysis.ranking,
    "work_precision": analysis.work_precision,
    "cost": lambda ds: analysis.cost_to_reach(ds, 0.01),
    "best": analysis.best,
    "cheapest": lambda ds: analysis.best(ds, "cost", error=0.01),
    "losses": analysis.losses,
    "breaking_point": lambda ds: analysis.breaking_point(ds, "tau"),
}
ARRANGEMENTS = {
    "lazy": lambda ds: ds.chunk(seed=3),
    "transposed": lambda ds: ds.transpose(),
    "shuffled": lambda ds: ds.isel(tau=[3, 0, 6, 1, 5, 2, 4], time=slice(None, None, -1)),
    "bytes": lambda ds: ds.assign(status=ds.status.astype("S")).assign_coords(scheme=ds.scheme.astype(object)),
    "no status": lambda ds: ds.drop_vars(["status", "message", "t_valid"]),
}


@pytest.fixture(scope="module")
def ds():
    return spoil(ensemble(), scheme="slri1", tau=0.1, seed=2)


@pytest.mark.parametrize("arrange", ARRANGEMENTS)
@pytest.mark.parametrize("name", ANALYSES)
def test_arrangement_changes_nothing(ds, name, arrange):
    before = ds.copy(deep=True)
    expected, result = ANALYSES[name](ds), ANALYSES[name](ARRANGEMENTS[arrange](ds))
    xr.testing.assert_identical(result.reindex_like(expected), expected)
    xr.testing.assert_identical(ds, before)


@pytest.mark.parametrize("name", ANALYSES)
def test_scalar_coordinates_stay_scalar(ds, name):
    cell = {"alpha": 2.0, "mu": 1.0}
    expected = ANALYSES[name](ds.sel({dim: [value] for dim, value in cell.items()})).sel(cell)
    xr.testing.assert_identical(ANALYSES[name](ds.sel(cell)), expected)


@pytest.mark.parametrize(
    ("dim", "labels"), [("norm", [2.0, 1.0]), ("case", ["b", "a"]), ("run", None), ("order", [1, 2])]
)
@pytest.mark.parametrize("name", ANALYSES)
def test_datasets_joined_by_hand_give_the_results_of_each(ds, name, dim, labels):
    parts = [ds.sel(alpha=1, mu=1), spoil(ds, scheme="lri1", seed=5).sel(alpha=2, mu=1)]
    joined = xr.concat(parts, dim, data_vars="all", coords="different", compat="equals")
    result = ANALYSES[name](joined.assign_coords({dim: labels}) if labels else joined)
    for index, part in enumerate(parts):
        family = ["p_value", "significant"]  # corrected over all cells
        found = result.isel({"order_" if dim == "order" else dim: index}).reset_coords(drop=True)
        expected = ANALYSES[name](part).reset_coords(drop=True)
        xr.testing.assert_equal(*(each.drop_vars(family, errors="ignore") for each in (found, expected)))


@pytest.mark.parametrize("name", ANALYSES)
def test_stacked_dimension(ds, name):
    expected = ANALYSES[name](ds)
    result = ANALYSES[name](ds.stack(case=["alpha", "mu"])).unstack("case")
    xr.testing.assert_allclose(result.transpose(*expected.dims), expected.transpose(*expected.dims))


def test_masked_members_have_no_result(ds):
    assert (analysis.convergence_order(ds.where(ds.seed != 2)).n_pending == 7).all()


@pytest.mark.parametrize(
    ("mangle", "message"),
    [
        (lambda ds: ds.error_l2, "not a DataArray"),
        (lambda ds: ds.drop_vars("error_l2"), "`reference`"),
        (lambda ds: ds.expand_dims(n_steps=[1]), "name of a result"),
        (lambda ds: ds.isel(seed=[]), "no values of seed"),
        (lambda ds: ds.isel(tau=[0, 0]), "distinct"),
        (lambda ds: ds.drop_vars("tau"), "no coordinate"),
        (lambda ds: ds.assign(status=np.array("okay")), "Did you mean 'ok'"),
    ],
)
def test_unusable_dataset(ds, mangle, message):
    with pytest.raises(LrixError, match=message):
        analysis.convergence_order(mangle(ds))


def test_analysis_and_summary_load_no_heavy_library():
    code = "import sys, lrix.analysis, lrix.report; print({'matplotlib', 'seaborn', 'numba'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
