"""Pictures of the solution and of the potential. Only the members that are drawn are loaded."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import matplotlib
import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.collections import QuadMesh
from matplotlib.figure import Figure

from lrix._base.errors import LrixError
from lrix._equations.declared import Declared
from lrix.analysis._members import SPACE, labelled
from lrix.plot._lettering import label, linear_formatter
from lrix.plot._panels import Panels, Where, with_dims
from lrix.plot._style import ink, preferred

_MOST_PIXELS = 1024  # along each axis of `density`
_RIPPLE = 0.02  # of a real field's largest size: less than this of the other sign is no change of sign


class Shown(NamedTuple):
    """What a panel draws of its values."""

    values: xr.DataArray
    name: str
    signed: bool = False


def density(
    ds: xr.Dataset | xr.DataArray, *, ax: Axes | None = None, fig: Figure | None = None, width: float | None = None
) -> Any:
    """|u|² of a 1D solution over x and time, with a panel for each scheme. Grey marks times with no valid solution.

    A real field is drawn itself, with its sign, and each component of a system has its own panels.
    Of an ensemble this draws the first member at the smallest step, on the finest grid: select another with `ds.sel`.
    """
    u = one_member(ds)
    if space_of(u) != ["x"] or u.sizes.get("time", 0) < 2:
        raise LrixError('`density` needs a 1D `u` at several times: run with keep="all", or try lrix.plot.snapshot.')
    strides = {dim: slice(None, None, math.ceil(u.sizes[dim] / _MOST_PIXELS)) for dim in ("time", "x")}
    return _heat_maps(u.isel(strides), view_of(ds), Where(ax, fig, width))


def snapshot(
    ds: xr.Dataset | xr.DataArray,
    time: float | None = None,
    *,
    ax: Axes | None = None,
    fig: Figure | None = None,
    width: float | None = None,
) -> Any:
    """|u|² at the saved time nearest to `time`, or the last: a curve in 1D, a map in 2D, and the middle z in 3D.

    A real field is drawn itself, with its sign, and each component of a system has its own panels.
    Of an ensemble this draws the first member at the smallest step, on the finest grid: select another with `ds.sel`.
    """
    u, view = middle_plane(_at_time(one_member(ds), time)), view_of(ds)
    if len(axes := space_of(u)) == 2:
        return _heat_maps(u, view, Where(ax, fig, width))
    panels = Panels(with_dims(u.to_dataset(name="u"), "scheme"), ("scheme", *axes), Where(ax, fig, width))
    names = []
    for panel, cell in panels:
        for line, style in panels.schemes(cell):
            shown = view(line["u"])
            panel.plot(line[axes[0]].values, shown.values.values, **style | {"markevery": []})
        names.append(shown.name)
    return panels.finish(axes[0], names)


def spectrum(
    ds: xr.Dataset | xr.DataArray,
    time: float | None = None,
    *,
    ax: Axes | None = None,
    fig: Figure | None = None,
    width: float | None = None,
) -> Any:
    """The size of the Fourier coefficients c_k against |k|, as the root mean square over shells of |k|.

    Rough data of regularity α fall with the slope −(α + d/2). The time and the member are chosen as in `snapshot`.
    """
    u = _at_time(one_member(ds), time)
    axes = space_of(u)
    waves = [2 * np.pi * np.fft.fftfreq(u.sizes[axis], np.diff(u[axis].values).mean()) for axis in axes]
    k = np.sqrt(sum(wave**2 for wave in np.meshgrid(*waves, indexing="ij", sparse=True)))
    spacing = min(abs(wave[1]) for wave in waves)
    shell = np.rint(k / spacing).astype(int).ravel()
    modes = np.bincount(shell)
    shells = np.arange(1, round(min(wave.max() for wave in waves) / spacing) + 1)  # those that the grid holds whole

    panels = Panels(with_dims(u.to_dataset(name="u"), "scheme"), ("scheme", *axes), Where(ax, fig, width), log="xy")
    for panel, cell in panels:
        for line, style in panels.schemes(cell):
            power = np.abs(np.fft.fftn(line["u"].transpose(*axes).values, norm="forward")) ** 2
            size = np.sqrt(np.bincount(shell, power.ravel())[shells] / modes[shells])
            thin = style | {"markevery": [], "linewidth": style["linewidth"] * 2 / 3}
            panel.plot(shells * spacing, np.where(size > 0, size, np.nan), **thin)
    return panels.finish("wavenumber |k|", "Fourier coefficient |c|")


def potential(ds: xr.Dataset, *, ax: Axes | None = None, fig: Figure | None = None, width: float | None = None) -> Any:
    """The stored potential V: a curve in 1D, a map in 2D, and the middle z in 3D. Each V of a study has a panel.

    A complex V has one for each of its parts.
    """
    if "potential" not in labelled(ds).data_vars or not space_of(ds["potential"]):
        raise LrixError("The Dataset holds no potential. Give `solve` or the study one, as in potential='well'.")
    values = middle_plane(ds["potential"]).isel(time=0, missing_dims="ignore")
    if values.dtype.kind == "c":
        values = xr.concat([values.real, values.imag], xr.DataArray(["real", "imaginary"], dims="part of V"))
    if len(axes := space_of(values)) == 2:
        return _heat_maps(values, lambda heights: Shown(heights, "potential V"), Where(ax, fig, width))
    panels = Panels(values.to_dataset(name="potential"), axes, Where(ax, fig, width))
    for panel, cell in panels:
        panel.plot(cell[axes[0]].values, cell["potential"].values, color=ink(0.85), label="potential")
    return panels.finish(axes[0], "potential V")


def field_label(declared: Declared, component: str) -> str:
    return component if declared.is_real(component) else f"|{component}|²"


def view_of(ds: xr.Dataset | xr.DataArray) -> Callable[[xr.DataArray], Shown]:
    """A real field is shown itself, and a complex one by its squared modulus."""
    declared = Declared.of(ds)

    def view(u: xr.DataArray) -> Shown:
        component = str(u["component"].item()) if declared.has_components else "u"
        real = declared.is_real(component)
        return Shown(u.real if real else abs(u) ** 2, field_label(declared, component), real)

    return view


def one_member(ds: xr.Dataset | xr.DataArray) -> xr.DataArray:
    """The solution of one member of each scheme, still unloaded."""
    given, ds = ds, labelled(ds.to_dataset(name="u") if isinstance(ds, xr.DataArray) else ds)
    drawn = ("scheme", "time", *SPACE, *["component"] * Declared.of(given).has_components)
    name = next((name for name in ("u", "u_final") if name in ds), None)
    if name is None or not space_of(ds[name]):
        raise LrixError('The Dataset holds no field over x. Run the study with keep="final" or keep="all".')
    u = ds[name]
    if "complex" in u.dims:
        raise LrixError("The field has a dimension `complex`. Open the file with lrix.open_archive, which restores it.")
    others = [dim for dim in u.dims if dim not in drawn]
    finest: dict[Any, Any] = {"tau": np.argmin, "resolution": np.argmax}
    return u.isel({dim: int(finest[dim](u[dim].values)) if dim in finest else 0 for dim in others})


def middle_plane(values: xr.DataArray) -> xr.DataArray:
    return values.isel(z=values.sizes["z"] // 2) if len(space_of(values)) == 3 else values


def space_of(u: xr.DataArray) -> list[str]:
    return [axis for axis in SPACE if axis in u.dims]


def _at_time(u: xr.DataArray, time: float | None) -> xr.DataArray:
    if "time" in u.dims:
        return u.isel(time=-1) if time is None else u.sel(time=time, method="nearest")
    if time is not None:
        raise LrixError(f'time = {time!r} will not do: the Dataset holds one time. Run the study with keep="all".')
    return u


def _heat_maps(values: xr.DataArray, view: Callable[[xr.DataArray], Shown], where: Where) -> Any:
    """Maps over the two axes of space, or over x and time."""
    x, y = [*space_of(values), "time"][:2]
    panels = Panels(values.to_dataset(name="u"), (x, y), where)
    for panel, cell in panels:
        shown = view(cell["u"].transpose(y, x))
        heat_map(panel, shown, shown.values.values)
    return panels.finish(x, "time t" if y == "time" else y, bars=True)


def heat_map(panel: Axes, shown: Shown, scale: np.ndarray) -> QuadMesh:
    """Values over (y, x), in colours that span those of `scale`."""
    from seaborn import color_palette  # slow to import, and needed only here

    y, x = shown.values.dims
    ours, limits = _colour_scale(scale[np.isfinite(scale)], signed=shown.signed)
    colours = matplotlib.colormaps.get_cmap(preferred("image.cmap", color_palette(ours, as_cmap=True)))
    nodes = (shown.values[axis].values for axis in (x, y))
    mesh = panel.pcolormesh(*nodes, shown.values.values, cmap=colours.with_extremes(bad="0.8"))
    mesh.set(clim=limits, rasterized=True)
    panel.grid(False)
    panel.set_aspect("auto" if y == "time" else "equal")
    side = panel.inset_axes((1.03, 0, 0.04, 1))
    bar = panel.figure.colorbar(mesh, cax=side, label=label(shown.name), format=linear_formatter())
    bar.outline.set_visible(False)
    return mesh


def _colour_scale(heights: np.ndarray, *, signed: bool) -> tuple[str, tuple[float | None, float | None]]:
    """A colour map and its limits. Values of both signs have one that is white at zero."""
    below, above = -heights.min(initial=0), heights.max(initial=0)
    largest = max(below, above)
    least, most = (heights.min(), heights.max()) if heights.size else (None, None)
    if signed and min(below, above) <= _RIPPLE * largest:
        return "rocket" if above >= below else "rocket_r", (least, most)
    return ("vlag", (-largest, largest)) if below > 0 else ("rocket", (0, most))
