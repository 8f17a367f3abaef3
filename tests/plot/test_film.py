import base64
import io
import re

import numpy as np
import pytest
import xarray as xr
from matplotlib import pyplot
from PIL import Image, ImageSequence
from synthetic import system

from lrix import LrixError, plot

X, TIME = np.linspace(-4, 4, 64, endpoint=False), np.linspace(0, 2, 9)


@pytest.fixture(autouse=True)
def closed():
    yield
    pyplot.close("all")


def pulse(*further):
    """It moves to the right, and grows."""
    ds = xr.Dataset(coords={"time": TIME, "x": X} | dict.fromkeys(further, X[::4]))
    u = 1j * (1 + ds.time) * np.exp(-((ds.x - 2 * ds.time + 2) ** 2) - sum(ds[axis] ** 2 for axis in further))
    return ds.assign(u=u)


def frames(file, milliseconds):
    with Image.open(file) as gif:
        assert gif.info["duration"] == milliseconds
        return [np.asarray(frame.convert("RGB"), int) for frame in ImageSequence.Iterator(gif)]


@pytest.mark.filterwarnings("error", "ignore::DeprecationWarning")  # matplotlib 3.9 calls old names of pyparsing
@pytest.mark.parametrize("further", [(), ("y",)])
def test_the_gif_has_the_frames_that_matplotlib_would_draw(further, tmp_path):
    film = plot.animate(pulse(*further), frames=3, fps=10, width=3)
    film.save(tmp_path / "new" / "quick.gif")
    film.save(tmp_path / "slow.gif", fps=10)
    quick, slow = frames(tmp_path / "new" / "quick.gif", 100), frames(tmp_path / "slow.gif", 100)
    gaps = np.array([[np.abs(one - other).mean() for other in slow] for one in quick])
    assert gaps.argmin(1).tolist() == [0, 1, 2]


def test_a_frame_shows_its_time_on_the_scale_of_all(tmp_path):
    film = plot.animate(pulse(), frames=3)
    film.save(tmp_path / "film.gif", fps=5)
    (axes,) = film.figure.axes
    np.testing.assert_allclose(axes.lines[0].get_ydata(), 9 * np.exp(-2 * (X - 2) ** 2))
    assert axes.texts[0].get_text() == "t = 2" and 9 < axes.get_ylim()[1] < 11


def test_a_blow_up_does_not_set_the_scale(tmp_path):
    ds = pulse()
    ds["u"][-2], ds["u"][-1] = 1e6, np.nan
    film = plot.animate(ds)
    film.save(tmp_path / "film.gif", fps=5)
    assert film.figure.axes[0].get_ylim()[1] < 11 and "no result" in film.figure.axes[0].texts[0].get_text()


def test_a_system_shows_in_a_notebook_with_its_real_field_signed():
    film = plot.animate(system(), frames=2)
    (data,) = re.findall(r'src="data:image/gif;base64,(.*)"', film._repr_html_())
    assert len(frames(io.BytesIO(base64.b64decode(data)), 50)) == 2
    a, b = film.figure.axes
    np.testing.assert_allclose(a.lines[0].get_ydata(), 4)
    np.testing.assert_allclose(b.lines[0].get_ydata(), np.sin(b.lines[0].get_xdata()), atol=1e-15)


def test_refusals():
    with pytest.raises(LrixError, match='keep="all"'):
        plot.animate(pulse().isel(time=-1))
    with pytest.raises(LrixError, match="fps"):
        plot.animate(pulse(), fps=200)
