"""Each script of the gallery runs without a warning, draws its picture, and shows what its text says."""

import ast
import runpy

import matplotlib.pyplot as plt
import numpy as np
import pytest
from support import ROOT

SCRIPTS = [path for path in sorted((ROOT / "gallery").glob("*.py")) if path.stem != "schemes"]


def drift(series):
    return np.ptp(series.values) / abs(series.values[0])


def kuramoto_sivashinsky(ds):
    spectrum = (abs(np.fft.rfft(ds.u.sel(time=slice(75, None)))) ** 2).mean(0)
    assert 0.6 < np.argmax(spectrum) / 16 < 0.85  # the cells have about the fastest growing wavenumber, 1/√2
    assert abs(ds["mean"]).max() < 1e-13


def allen_cahn(ds):
    assert (np.diff(ds.free_energy) < 0).all()
    assert (ds.u[-1].min(), ds.u[-1].max()) == pytest.approx((-1, 1), abs=1e-3)


def ginzburg_landau(ds):
    assert abs(ds.u.sel(time=slice(10))).min() > 0.9
    assert abs(ds.u).min() < 0.05


def klein_gordon(ds):
    assert drift(ds.energy) < 1e-6
    assert abs(ds.u.real).where(abs(ds.x) > ds.time + 5).max() < 1e-4


def stirred_condensate(ds):
    def vortices(u):
        corners = [u[:-1, :-1], u[1:, :-1], u[1:, 1:], u[:-1, 1:]]
        return np.sum(abs(sum(np.angle(b / a) for a, b in zip(corners, np.roll(corners, -1, 0), strict=True))) > np.pi)

    middle = ds.u.sel(x=slice(-3.2, 3.2), y=slice(-3.2, 3.2)).values
    assert vortices(middle[0]) == 0 < vortices(middle[-1])
    assert drift(ds.mass) < 1e-10
    assert ds.energy[-1] > ds.energy[0] + 1


def fibre_pulse(ds):
    assert drift(ds.mass.sel(time=slice(1))) < 1e-6  # until the wave reaches the edge
    assert ds.mass[-1] < 0.95 * ds.mass[0]
    assert abs(ds.u.sel(x=slice(-35, -25))).max() < 1e-2  # the wave has not wrapped round


def manakov(ds):
    right = (abs(ds.u[-1].sel(x=slice(0, None))) ** 2).integrate("x")
    assert right.sum() == pytest.approx(4, abs=1e-3)
    assert right.sel(component="b") == pytest.approx(4 / 6, abs=1e-3)  # Manakov's formula gives a sixth


def zakharov(ds):
    n = ds.u[-1].sel(component=["right", "left"]).sum("component").real
    assert max(drift(ds.plasmons), drift(ds.energy)) < 1e-7
    assert n.sel(x=0) == n.min() < -1
    assert abs(n.where(abs(n.x) > 5).idxmax()) == pytest.approx(18, abs=3)  # sound has the speed 1


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("script", SCRIPTS, ids=lambda path: path.stem)
def test_scripts(script, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    ds = runpy.run_path(str(script))["ds"]
    assert plt.imread(f"{script.stem}.png").std() > 0.1
    plt.close("all")
    globals()[script.stem](ds)
    assert (ROOT / "docs" / "gallery" / f"{script.stem}.png").stat().st_size < 150_000
    title = ast.get_docstring(ast.parse(script.read_text("utf-8"))).splitlines()[0]
    assert f"## {title}\n" in (ROOT / "docs" / "gallery.md").read_text("utf-8")
