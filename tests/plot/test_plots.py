import dask.array
import matplotlib
import numpy as np
import pytest
import xarray as xr
from matplotlib import pyplot
from matplotlib.figure import Figure
from scipy import stats
from synthetic import ensemble, spoil

from lrix import LrixError, plot

ENSEMBLE_PLOTS = [plot.convergence, plot.order, plot.drift, plot.drift_distribution, plot.work_precision]
ONE_CELL = {"alpha": 2, "mu": 1}


@pytest.fixture
def ax():
    return Figure().add_subplot()


def curve(ax, label):
    return np.concatenate([line.get_xydata() for line in ax.lines if line.get_label() == label]).T


def waves(*points):
    """u = (1 + t)·exp(3ix) + 1/2 on a box of length 4π."""
    coords = {axis: np.arange(n) * 4 * np.pi / n for axis, n in zip("xyz", points, strict=False)}
    ds = xr.Dataset(coords=coords | {"time": [0, 1.0, 3.0]})
    return ds.assign(u=((1 + ds.time) * np.exp(3j * ds.x) + 0.5).broadcast_like(ds))


@pytest.mark.parametrize("draw", ENSEMBLE_PLOTS)
def test_facets_without_touching_global_state(draw):
    pyplot.switch_backend("agg")
    settings = dict(matplotlib.rcParams)
    figure = draw(ensemble())
    pyplot.close(figure)
    assert len(figure.axes) == len({axes.get_title() for axes in figure.axes}) == (2 if draw is plot.order else 4)
    assert dict(matplotlib.rcParams) == settings


@pytest.mark.parametrize("draw", ENSEMBLE_PLOTS)
def test_given_axes_hold_one_panel(draw, ax):
    with pytest.raises(LrixError, match=r"ds\.sel\(mu=-1\.0"):
        draw(ensemble(), ax=ax)
    assert draw(ensemble().sel(ONE_CELL), ax=ax) is ax
    assert ax.has_data() and ax.figure.axes == [ax]


def test_convergence_draws_geometric_means_and_marks_what_is_left_out(ax):
    ds = spoil(ensemble().sel(ONE_CELL), scheme="slri1", tau=0.1, seed=0).assign(reference_error_l2=2e-7)
    plot.convergence(ds, ax=ax)
    errors = ds.error_l2.sel(scheme="lri1", time=1).sortby("tau")
    np.testing.assert_allclose(curve(ax, "lri1"), [errors.tau, stats.gmean(errors.values, axis=1)])
    assert curve(ax, "some diverged")[0] == [0.1]
    assert 0.001 in curve(ax, "not fitted")[0]
    assert {text.get_text().strip() for text in ax.texts} == {"slope 1", "slope 2"}


def test_convergence_over_the_resolution_in_any_norm(ax):
    ds = xr.Dataset(coords={"resolution": [256, 64, 128]})
    plot.convergence(ds.assign({"error_h-0.5": 3.0 / ds.resolution**2}), "h-0.5", over="resolution", ax=ax)
    np.testing.assert_allclose(curve(ax, "solution"), [[64, 128, 256], 3 / np.array([64, 128, 256]) ** 2])
    assert ax.get_ylabel() == "$H$$^{-0.5}$ error" and [text.get_text().strip() for text in ax.texts] == ["slope $-$2"]


@pytest.mark.parametrize(("draw", "place"), [(plot.convergence, [0.001, 1e-6]), (plot.order, [2, 2])])
def test_an_artefact_of_the_grid_is_ringed(draw, place, ax):
    ds = ensemble(noise=0).sel(ONE_CELL)
    draw(ds.assign(low_error_l2=ds.tau * ds.time), ax=ax)  # the order of the lower modes is 1
    np.testing.assert_allclose(curve(ax, "order may be an artefact of the grid").ravel(), place)


def test_a_cost_in_python_is_marked(ax):
    plot.work_precision(ensemble({"mine": 1, "lie": 1}).sel(ONE_CELL).assign_attrs(python_schemes="mine"), ax=ax)
    mine, lie, footnote = (text.get_text() for text in ax.get_legend().get_texts())
    assert (mine, lie) == (r"mine$\dagger$", "lie") and "compiled=True" in footnote


def test_observable_and_its_drift(ax):
    ds = ensemble(noise=0).sel(ONE_CELL)
    ds = ds.assign(centre=(ds.seed + 1) * ds.time * xr.ones_like(ds.mass)).assign_attrs(observables="centre")
    time, median = curve(plot.observable(ds, "centre", ax=ax), "lri1")
    np.testing.assert_allclose(median, 4.5 * time)
    assert "absolute centre drift" in plot.drift(ds, "centre", ax=Figure().add_subplot()).get_ylabel()


def test_potential(ax):
    ds = waves(16, 8)
    ds["potential"] = np.cos(ds.x) * ds.y
    np.testing.assert_allclose(plot.potential(ds, ax=ax).collections[0].get_array(), ds.potential.T)
    ds["potential"] = np.cos(ds.x) * xr.DataArray([1, 3], {"strength": [1, 3]})
    _, strong = plot.potential(ds, fig=Figure()).axes
    np.testing.assert_allclose(curve(strong, "potential"), [ds.x, 3 * np.cos(ds.x)])


def test_order_is_drawn_beside_the_theory(ax):
    plot.order(ensemble(alpha=[3.0, 2.0], noise=0).sel(mu=1), ax=ax)
    np.testing.assert_allclose(curve(ax, "slri1"), [[2, 3], [2, 2]])
    alpha, proven = curve(ax, "slri1, proven")
    np.testing.assert_allclose(proven, (alpha + 1) / 2)


def test_drift_is_drawn_at_the_smallest_step_with_divergence_marked(ax):
    plot.drift(spoil(ensemble(noise=0).sel(ONE_CELL), seed=0, scheme="lri1"), ax=ax)
    time, drift = curve(ax, "lri1")
    np.testing.assert_allclose(drift, 0.001 * time)
    assert curve(ax, "diverged")[0] == pytest.approx([0.55])


def test_the_band_of_a_drift_never_falls_and_ends_with_its_line(ax):
    ds = ensemble(noise=0).sel(ONE_CELL | {"scheme": "lri1", "tau": 0.01})
    ds["mass"].loc[{"seed": 0}] = 1 + ds.time
    plot.drift(spoil(spoil(ds, after=0.81, seed=[1, 2, 3, 4]), seed=0), ax=ax)
    time, height = ax.collections[0].get_paths()[0].vertices.T
    assert time.max() == pytest.approx(0.8) and height[time == time.max()].max() == pytest.approx(0.5)


def test_distribution_shows_every_seed(ax):
    ds = spoil(ensemble().sel(ONE_CELL | {"scheme": "lri1", "tau": 0.01}), seed=[0, 1])
    plot.drift_distribution(ds, ax=ax)
    np.testing.assert_allclose(ax.collections[0].get_offsets()[:, 1], np.sort(ds.mass[2:, -1] - 1))
    assert [text.get_text() for text in ax.texts] == ["2"]


def test_work_precision_without_seeds(ax):
    ds = ensemble(noise=0).isel(alpha=0, seed=0, mu=0, drop=True)
    seconds, error = curve(plot.work_precision(ds, ax=ax), "slri1")
    np.testing.assert_allclose(error, (2e-5 / seconds) ** 2)


def test_each_scheme_keeps_its_own_colour(ax):
    bases = ["lri1", "lri2", "nrlri1", "nrlri2", "ulri", "ewi"]
    colours = plot.palette([*bases, *(f"s{name}" for name in bases), "imslri1", "imslri2", "lie", "strang", "mine"])
    assert len(set(colours.values())) == 17
    plot.convergence(ensemble({"mine": 1, "strang": 2}).sel(ONE_CELL), ax=ax)
    drawn = {line.get_label(): line.get_color() for line in ax.lines}
    assert (drawn["mine"], drawn["strang"]) == (colours["mine"], colours["strang"])


def test_density(ax):
    ds = waves(32).transpose("x", "time")
    np.testing.assert_allclose(plot.density(ds, ax=ax).collections[0].get_array(), abs(ds.u.T) ** 2)


@pytest.mark.parametrize("points", [(16, 8), (16, 8, 4)])
def test_snapshot(points, ax):
    ds = waves(*points)
    expected = np.abs(2 * np.exp(3j * ds.x.values) + 0.5) ** 2
    np.testing.assert_allclose(plot.snapshot(ds, time=1.1, ax=ax).collections[0].get_array(), np.tile(expected, (8, 1)))


def test_spectrum_peaks_at_the_wavenumber(ax):
    k, size = curve(plot.spectrum(waves(32).u, ax=ax), "solution")
    assert (k[np.nanargmax(size)], np.nanmax(size)) == pytest.approx((3, 4 / np.sqrt(2)))  # shared between ±3


@pytest.mark.parametrize("draw", [plot.density, plot.snapshot, plot.spectrum])
def test_only_the_drawn_member_is_loaded(draw, ax):
    loaded = set()

    def load(block, block_id):
        loaded.add(block_id[:2])
        return block

    u = waves(32).u.expand_dims(tau=[0.1, 0.01, 0.05], seed=range(5))
    lazy = dask.array.from_array(u.values, (1, 1, -1, -1)).map_blocks(load, meta=np.empty((0,) * 4, complex))
    with dask.config.set(scheduler="synchronous"):
        draw(u.copy(data=lazy), ax=ax)
    assert loaded == {(1, 0)}
    assert r"$\tau$ = 0.01, seed = 0" in ax.get_title()


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: plot.spectrum(ensemble()), "keep="),
        (lambda: plot.potential(waves(8)), "no potential"),
        (lambda: plot.density(waves(8, 8)), "snapshot"),
        (lambda: plot.snapshot(waves(8).isel(time=0), time=1), "one time"),
        (lambda: plot.order(ensemble().isel(alpha=0, drop=True)), "alpha"),
    ],
)
def test_plot_that_does_not_apply(call, message):
    with pytest.raises(LrixError, match=message):
        call()
