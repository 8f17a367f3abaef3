"""Studies with further axes and keys, from end to end."""

import numpy as np
import pytest
from support import assert_not_computed_again, final, run

import lrix

GRID = lrix.Grid(32)
KEYS = {"scheme": "strang", "tau": 0.01, "t_end": 0.1, "saves": 1, "grid": GRID, "keep": "final"}


@lrix.initial.family
def packet(grid, seed, width, shape="gauss"):
    x = (grid.nodes[0] - np.random.default_rng(seed).random()) / width
    return np.exp(1j * x) * (np.exp(-(x**2)) if shape == "gauss" else 1 / np.cosh(4 * x))


def peak(u, grid):
    return abs(u).max()


def test_each_member_of_a_family_is_the_solve_of_its_labels(tmp_path):
    parameters = {"width": [0.5, 0.7], "shape": ["sech", "gauss"]}
    study = lrix.Study(**KEYS, initial=packet, seed=[3, 4], norm=[1, 2], parameters=parameters, observe=peak)
    ds = run(study, tmp_path / "a.nc")
    assert ds.peak.dims == ("scheme", "norm", "shape", "width", "mu", "tau", "seed", "time")
    member, u0 = ds.sel(norm=2, shape="sech", width=0.7, seed=4).squeeze(), packet(GRID, 4, 0.7, "sech")
    u = final(u0 * 2 / lrix.norm(u0), "strang", tau=0.01, t_end=0.1)
    np.testing.assert_allclose(member.u_final, u, atol=1e-13)
    assert member.peak[-1] == pytest.approx(abs(u).max())
    with pytest.raises(lrix.LrixError, match="no observable 'peak'"):
        lrix.Study.from_archive(tmp_path / "a.nc")
    assert lrix.Study.from_archive(tmp_path / "a.nc", observe=peak) == study


def test_the_spatial_order_on_rough_data_is_their_regularity():
    keys = KEYS | {"tau": 1e-4, "t_end": 0.001, "grid": 1024, "keep": "none"}
    reference = {"scheme": "strang", "tau": 5e-5}
    ds = run(lrix.Study(**keys, alpha=[1, 2], seed=range(8), resolution=[32, 64, 128], reference=reference))
    errors = np.log2(ds.error_l2.isel(time=-1)).mean("seed").squeeze()
    np.testing.assert_allclose((errors.sel(resolution=32) - errors.sel(resolution=128)) / 2, [1, 2], atol=0.1)


def test_a_finer_resolution_joins_the_stored_datum(tmp_path):
    study = lrix.Study(**KEYS | {"grid": 16}, initial=lambda x: abs(np.sin(x)), resolution=[8, 16])
    before = run(study, tmp_path / "a.nc")
    with pytest.warns(lrix.LrixWarning, match="finer detail"):
        after = run(study.replace(resolution=[32]), tmp_path / "a.nc")
    assert_not_computed_again(before, after)
    u0 = lrix.resample(abs(np.sin(lrix.Grid(16).nodes[0])), GRID)
    np.testing.assert_allclose(
        after.u_final.sel(resolution=32).squeeze(), final(u0, "strang", tau=0.01, t_end=0.1), atol=1e-13
    )


def test_a_datum_is_resampled_but_never_transposed():
    with pytest.raises(lrix.LrixError, match="seem transposed"):
        lrix.Study(**KEYS | {"grid": (16, 24)}, initial=np.ones((24, 16)))


def test_a_parameter_reaches_a_scheme_and_a_potential():
    def turning(u, tau, mu, grid, potential, rate):
        return u * np.exp(-1j * tau * rate * potential)

    keys = KEYS | {"scheme": turning, "initial": "plane_wave", "potential": lambda x, depth: depth * np.cos(x)}
    ds = run(lrix.Study(**keys, parameters={"rate": [1, 3], "depth": [2, 5], "amplitude": [1, 0.5]}))
    expected = ds.amplitude * np.exp(1j * ds.x - 0.1j * ds.rate * ds.depth * np.cos(ds.x))
    assert abs(ds.u_final - expected).max() < 1e-13
    assert abs(ds.potential - ds.depth * np.cos(ds.x)).max() < 1e-14


@pytest.mark.filterwarnings("ignore:The potential .* gets ripples")
@pytest.mark.parametrize("given", ["file", "function"])
def test_a_finer_reference_sees_the_same_potential_even_from_the_archive(tmp_path, given):
    def kinked(x):
        return 3 * abs(np.sin(x))

    fine, archive = lrix.Grid(64), tmp_path / "a.nc"
    np.save(file := tmp_path / "v.npy", kinked(fine.nodes[0]))
    reference = {"scheme": "strang", "tau": 0.001, "points": 64}
    run(lrix.Study(**KEYS, alpha=2, potential=file if given == "file" else kinked, reference=reference), archive)
    file.unlink()
    member = run(lrix.Study.from_archive(archive, seed=1), archive).sel(seed=1).squeeze()
    u0 = lrix.resample(lrix.initial.rough(GRID, 2, 1), fine)
    gap = lrix.resample(member.u_final, fine) - final(u0, "strang", tau=0.001, t_end=0.1, potential=kinked)
    assert member.error_l2[-1] == pytest.approx(lrix.norm(gap), rel=1e-9)
