"""Tables for the terminal."""

from collections import Counter
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from rich.console import Console
from rich.table import Table

from lrix._base.errors import LrixError
from lrix._grid import grid_from_attrs

if TYPE_CHECKING:
    import pandas as pd
    import xarray as xr

    from lrix._grid import Grid
    from lrix._study.study import Study


def console() -> Console:
    """Users' titles and names stay text: no markup."""
    return Console(markup=False, highlight=False, emoji=False)


def report_path(archive: Path) -> Path:
    """FILE.html for FILE.nc, unless that is a page of the user's own."""
    path = archive.with_name(archive.name.removesuffix(".nc") + ".html")
    if path.exists() and b'<meta name="generator" content="lrix' not in path.read_bytes():
        raise LrixError(f"{path} is not an lrix report, and is left alone. Use: lrix report {archive} --out NAME.html")
    return path


def _show(title: str | None, headings: list[str], rows: list[list[Any]]) -> None:
    table = Table(title=title, title_justify="left", show_header=any(headings), box=None, pad_edge=False)
    for heading in headings:
        table.add_column(heading, overflow="fold")
    for row in rows:
        table.add_row(*map(str, row))
    console().print(table)


def show_facts(facts: dict[str, Any]) -> None:
    _show(None, ["", ""], [[key, value] for key, value in facts.items() if value is not None])


def _listed(labels: list[Any]) -> str:
    texts = [f"{label:.6g}" if isinstance(label, float) else str(label) for label in labels]
    return ", ".join(texts) if len(texts) <= 16 else f"{texts[0]}, {texts[1]}, ..., {texts[-1]} ({len(texts):,} values)"


def _space(grid: "Grid", resolutions: list[int]) -> str:
    """It opens with the dimension, since points = [64, 128] can be mistaken for two grids."""
    if not resolutions:
        return f"{grid.ndim}D, {grid}"
    return f"{grid.ndim}D, {_listed(resolutions)} points along each axis of {str(grid).partition(' on ')[2]}"


def _product(sizes: Mapping[str, int]) -> str:
    return " × ".join(f"{size:,} {name}" for name, size in sizes.items() if size > 1)


def study_line(study: "Study") -> str:
    """A study's members, axes and grid."""
    from lrix._study.study import design_of

    axes = _product({axis.name: len(axis.labels) for axis in design_of(study).axes})
    members = f"{study.size:,} members ({axes})" if axes else "1 member"
    return f"{members} in {_space(study.grid, list(study.resolution or ()))}"


def _reference(ds: "xr.Dataset") -> str | None:
    import numpy as np

    if (scheme := ds.attrs.get("reference_scheme")) is None:
        return None
    text = "the exact solution" if scheme == "exact" else scheme
    if scheme != "exact" and "reference_tau" in ds.attrs:
        text += f" with tau = {_listed(np.ravel(ds.attrs['reference_tau']).tolist())}"
    if "reference_points" in ds.attrs:
        text += f", on {' × '.join(map(str, np.ravel(ds.attrs['reference_points'])))} points"
    if "reference_until" in ds.attrs:
        text += f", until t = {ds.attrs['reference_until']:g}"
    return f"{text}. {ds.attrs['reference_note']}" if "reference_note" in ds.attrs else text


def show_archive(path: Path) -> None:
    import numpy as np

    from lrix._archive import open_archive
    from lrix._equations.declared import Declared
    from lrix._grid import AXES

    ds = open_archive(path)
    attrs, counts = ds.attrs, Counter(ds.status.values.ravel().tolist()) if "status" in ds else Counter()
    declared = Declared.of(ds)
    equation = declared.text if declared.name in declared.text else f"{declared.name}: {declared.text}"
    facts = {"Title": attrs.get("title"), "Equation": equation, **declared.settings, "Initial": attrs.get("initial")}
    if "points" in attrs and "bounds" in attrs:
        grid = grid_from_attrs(attrs)
        facts["Grid"] = _space(grid, np.ravel(ds.coords.get("resolution", [])).tolist())
    dims = [*(ds.status.dims if "status" in ds else ()), *ds.coords]
    facts |= {dim: _listed(np.ravel(ds[dim]).tolist()) for dim in map(str, dims) if dim not in AXES}
    facts["Reference"] = _reference(ds)
    facts["Variables"] = ", ".join(map(str, ds.data_vars))
    facts["Members"] = f"{counts.total():,}: " + ", ".join(f"{n:,} {status}" for status, n in counts.most_common())
    if counts["failed"] and "message" in ds:
        facts["First failure"] = ds.message.values[ds.status.values == "failed"][0]
    facts["Written by"] = f"lrix {attrs.get('lrix_version')}, format {attrs.get('lrix_format')}"
    show_facts(facts)
    if counts["pending"]:
        print(f"\nTo compute the pending members: lrix run {path}")


def show_equations() -> None:
    from lrix._equations.definition.equation import formula_of
    from lrix._equations.registry import equations

    rows = [
        [name, formula_of(each), ", ".join(each.parameters), ", ".join(each.invariants) or "none"]
        for name, each in equations().items()
    ]
    _show("Equations", ["equation", "formula", "parameters", "invariants"], rows)
    print()


def show_schemes() -> None:
    """A scheme's facts are those for the first equation that it suits."""
    from lrix._equations.registry import equations
    from lrix._schemes import schemes

    suited = {name: schemes(name) for name in equations()}
    first = {name: scheme for found in reversed(suited.values()) for name, scheme in found.items()}
    rows = [
        [
            scheme.name,
            scheme.order,
            "yes" if scheme.symmetric else "no",
            "implicit" if scheme.implicit else "two-step" if scheme.base else "one-step",
            "+".join(filter(None, [str(scheme.ffts or ""), f"{scheme.ffts_per_iteration}n" * scheme.implicit])),
            ",".join(map(str, scheme.dimensions)),
            "any" if scheme.any_power else "1",
            "yes" if scheme.takes_potential else "no",
            "all" if len(homes := [x for x in suited if scheme.name in suited[x]]) == len(suited) else " ".join(homes),
            scheme.source,
        ]
        for scheme in map(first.__getitem__, dict.fromkeys(name for found in suited.values() for name in found))
    ]
    headings = ["scheme", "order", "symmetric", "kind", "FFTs", "dims", "power", "V", "equations", "source"]
    _show("Schemes (n is the number of iterations in a step)", headings, rows)


def show_studies() -> None:
    """From their files alone: to check a study can take seconds, if its datum is a ground state."""
    from lrix._study.axes import sizes_in
    from lrix._study.reading import values
    from lrix._study.reading.study_file import bundled_studies, read_study_file

    rows = []
    for name, path in bundled_studies().items():
        keys = read_study_file(path)
        rows.append(
            [name, f"{values.grid(keys['grid']).ndim}D", f"{keys['title']}\n{_product(sizes_in(keys))}".strip()]
        )
    print()
    _show("Bundled studies (lrix run NAME)", ["", "", ""], rows)


def show_index(table: "pd.DataFrame") -> None:
    rows = [[name, row["members"], row["ok"], row["title"]] for name, row in table.iterrows()]
    _show(None, ["archive", "members", "ok", "title"], rows)
