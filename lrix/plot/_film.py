"""A film of a kept solution."""

import base64
import io
import os
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import matplotlib
import numpy as np
import xarray as xr
from matplotlib.animation import FuncAnimation, writers
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image

from lrix._base.checks import real, whole
from lrix._base.errors import LrixError
from lrix.plot._fields import Shown, heat_map, middle_plane, one_member, space_of, view_of
from lrix.plot._lettering import label
from lrix.plot._panels import Panels, Where, with_dims
from lrix.plot._style import paper

_BLOWN_UP = 4  # times its usual height: a member that is lost later does not set the scale beyond that
_FASTEST = 50  # frames a second. Browsers slow a faster GIF down.


class _Mover(NamedTuple):
    """An artist, the method that changes it, and that method's argument in each frame."""

    artist: Artist
    change: Callable[[Any], Any]
    values: Sequence[Any] | np.ndarray


class Film(FuncAnimation):
    """A matplotlib animation that shows itself in a notebook, and saves a GIF with no other program."""

    def __init__(self, figure: Figure, movers: list[_Mover], fps: float) -> None:
        self.figure, self._movers, self._frames, self._fps = figure, movers, len(movers[0].values), fps
        super().__init__(figure, self._show, self._frames, interval=1000 / fps)

    def save(self, filename: str | os.PathLike[str], *args: Any, **options: Any) -> None:
        """Write a GIF. With any further argument, or another suffix, this is matplotlib's `Animation.save`."""
        path = Path(filename).expanduser()
        path.parent.mkdir(parents=True, exist_ok=True)
        if path.suffix.lower() == ".gif" and not args and not options:
            path.write_bytes(self._gif())
        elif path.suffix.lower() == ".gif" and not args:
            super().save(path, options.pop("writer", "pillow"), **options)
        elif args or "writer" in options or writers.is_available(matplotlib.rcParams["animation.writer"]):
            super().save(path, *args, **options)
        else:
            raise LrixError(f"{path.name} needs a program such as ffmpeg, and there is none. Save {path.stem}.gif.")

    def _repr_html_(self) -> str:
        return (
            f'<img alt="A film of the solution" src="data:image/gif;base64,{base64.b64encode(self._gif()).decode()}">'
        )

    def _show(self, index: int) -> list[Artist]:
        for mover in self._movers:
            mover.change(mover.values[index])
        return [mover.artist for mover in self._movers]

    def _reveal(self, *, visible: bool) -> None:
        for artist in self._show(0):
            artist.set_visible(visible)

    def _gif(self) -> bytes:
        """Only what moves is drawn again, which is several times as quick as matplotlib's writers."""
        self._draw_was_started = True  # or matplotlib warns of an animation that was never shown
        own, images = self.figure.canvas, []
        canvas = FigureCanvasAgg(self.figure)
        try:
            self._reveal(visible=False)
            canvas.draw()
            background = canvas.copy_from_bbox(self.figure.bbox)
            for index in range(self._frames):
                canvas.restore_region(background)
                for artist in self._show(index):
                    artist.set_visible(True)
                    self.figure.draw_artist(artist)
                images.append(Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB").quantize())
        finally:
            self._reveal(visible=True)
            self.figure.set_canvas(own)
        gif = io.BytesIO()
        images[0].save(gif, "GIF", save_all=True, append_images=images[1:], duration=1000 / self._fps, loop=0)
        return gif.getvalue()


def animate(
    ds: xr.Dataset | xr.DataArray,
    *,
    frames: int = 100,
    fps: float = 20,
    fig: Figure | None = None,
    width: float | None = None,
) -> Film:
    """A film of `snapshot` over the saved times, on one scale throughout. `.save("film.gif")` writes it.

    Args:
        ds: The result of `solve`, or an ensemble with keep="all", of which it shows one member as `snapshot` does.
        frames: The most saved times to show. They are spread evenly, and only they are loaded.
        fps: Frames a second, up to 50.
        fig: A figure to fill.
        width: The figure's width in inches.

    Returns:
        A matplotlib animation, which shows itself in a notebook.
    """
    frames, fps = whole("frames", frames, least=2), real("fps", fps, positive=True)
    if fps > _FASTEST:
        raise LrixError(f"fps = {fps:g} will not do: a GIF shows at most {_FASTEST}. Take fewer frames.")
    u, view = middle_plane(one_member(ds)), view_of(ds)
    if (saved := u.sizes.get("time", 0)) < 2:
        raise LrixError('`animate` needs `u` at several times: run with keep="all", or try lrix.plot.snapshot.')
    u = u.isel(time=np.linspace(0, saved - 1, min(frames, saved)).round().astype(int))
    axes, data, where = space_of(u), u.to_dataset(name="u"), Where(None, fig, width)
    times, movers = u["time"].values, list[_Mover]()
    if len(axes) == 2:
        panels = Panels(data, ("time", *axes), where)
        for panel, cell in panels:
            mesh = _map(panel, view(cell["u"].transpose("time", *axes[::-1])))
            movers += [mesh, _clock(panel, times, {"": mesh})]
        figure = panels.finish(*axes, bars=True)
    else:
        panels, names = Panels(with_dims(data, "scheme"), ("scheme", "time", *axes), where), []
        for panel, cell in panels:
            curves = {}
            for line, style in panels.schemes(cell):
                shown = view(line["u"].transpose("time", *axes))
                curves[style["label"]] = _curve(panel, shown, style)
            panel.set_ymargin(0.12)
            panel.autoscale_view()
            movers += [*curves.values(), _clock(panel, times, curves)]
            names.append(shown.name)
        figure = panels.finish(axes[0], names)
    if fig is None and "inline" in matplotlib.get_backend():
        from matplotlib import pyplot

        pyplot.close(figure)  # or a notebook would show a still beside the film
    return Film(figure, movers, fps)


def _curve(panel: Axes, shown: Shown, style: dict[str, Any]) -> _Mover:
    x, heights = shown.values[shown.values.dims[1]].values, shown.values.values
    panel.update_datalim([(x[0], height) for height in _extremes(heights)])
    (line,) = panel.plot(x, heights[0], markevery=[], **style)
    return _Mover(line, line.set_ydata, heights)


def _map(panel: Axes, shown: Shown) -> _Mover:
    values = shown.values.compute()
    mesh = heat_map(panel, shown._replace(values=values[0]), _extremes(values.values))
    return _Mover(mesh, mesh.set_array, values.values)


def _clock(panel: Axes, times: np.ndarray, shown: dict[str, _Mover]) -> _Mover:
    """The time, and the names of those that have no valid solution then."""
    texts = []
    for index, time in enumerate(times):
        lost = [name for name, mover in shown.items() if not np.isfinite(mover.values[index]).all()]
        texts.append(f"t = {time:.6g}" + f"\nno result: {label(', '.join(lost))}".rstrip(": ") * bool(lost))
    box = {"facecolor": paper(), "alpha": 0.8, "linewidth": 0, "pad": 2}
    text = panel.text(0.03, 0.97, texts[0], transform=panel.transAxes, va="top", bbox=box)
    return _Mover(text, text.set_text, texts)


def _extremes(heights: np.ndarray) -> np.ndarray:
    """The least and the most over (time, ...), without the last frames before a blow-up."""
    peaks = np.abs(heights).reshape(len(heights), -1).max(1)
    valid = np.isfinite(peaks)
    if valid.any() and not valid.all():
        valid &= peaks <= _BLOWN_UP * np.quantile(peaks[valid], 0.5, method="lower")
    return np.array([heights[valid].min(), heights[valid].max()] if valid.any() else [])
