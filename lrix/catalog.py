"""An index of a folder of archives: a table to search, and an intake catalog."""

import os
import tomllib
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from lrix._archive import open_archive
from lrix._base.errors import LrixError, suggest, warn
from lrix._base.files import write_text
from lrix._equations.declared import Declared
from lrix._study.axes import BUILT_IN

__all__ = ["index", "search", "write_intake"]

_STATUSES = ("ok", "diverged", "not_converged", "failed", "pending")
_AXES = ("scheme", "alpha", "mu", "tau")  # every index has these columns
_SETTINGS = ("seeds", "t_end", "power", "ndim", "points", "initial", "reference", "keep", "members")
_COLUMNS = ["title", "equation", *_AXES, *_SETTINGS]
_MARK = "# Written by lrix from the archives below this folder. `lrix index` writes it again.\n"


def index(folder: str | os.PathLike[str]) -> pd.DataFrame:
    """One row for each archive in or below `folder`, finished or not, with its parameters and its members' statuses.

    Rows are named after the files. `equation` is the equation's name, and `power` is missing for one that has none.
    `scheme`, `alpha`, `mu`, `tau` and `points` hold tuples, and `path` can go to `lrix.open_archive`. Every further
    axis of any archive, and `potential`, is a column too, empty where an archive lacks it. A .nc file that is not a
    readable archive is left out, with a warning.
    """
    root = Path(folder).expanduser()
    if not root.is_dir():
        raise LrixError(f"There is no folder {root}.")
    found = {*root.rglob("*.nc"), *(parts.with_suffix("") for parts in root.rglob("*.nc.parts"))}
    rows = {}
    for path in sorted(path for path in found if not path.parent.name.endswith((".parts", ".nc.next", ".nc.finer"))):
        try:
            with open_archive(path) as ds:
                rows[path] = _row(ds) | {"path": str(path)}
        except (LrixError, OSError, KeyError) as error:
            warn(f"The index leaves out {path}: {error}")
    unique = len({path.stem for path in rows}) == len(rows)
    names = [path.stem if unique else path.relative_to(root).with_suffix("").as_posix() for path in rows]
    further = sorted({key for row in rows.values() for key in row} - {*_COLUMNS, *_STATUSES, "path"})
    blank = {key: "" if key == "potential" else () for key in (*_AXES, *further)}
    table = [blank | row for row in rows.values()]
    frame = pd.DataFrame(table, pd.Index(names, name="name"), [*_COLUMNS, *further, *_STATUSES, "path"])
    return frame.astype({"power": "Int64"}) if frame["power"].isna().any() else frame


def _column(dim: str) -> str:
    """A parameter may have the name of another column."""
    return f"{dim} (parameter)" if dim not in BUILT_IN and dim in (*_COLUMNS, *_STATUSES, "path") else dim


def _row(ds: xr.Dataset) -> dict[str, Any]:
    attrs, status, declared = ds.attrs, ds.status.values, Declared.of(ds)
    dims = [str(dim) for dim in ds.status.coords if dim != "seed"]
    return {
        "title": attrs.get("title", ""),
        "equation": declared.name,
        **{_column(dim): tuple(np.ravel(ds[dim]).tolist()) for dim in dims},
        **({"potential": attrs["potential"]} if "potential" in attrs else {}),
        "seeds": ds.sizes.get("seed", 0),
        "t_end": float(attrs["t_end"]),
        "power": declared.power,
        "ndim": int(attrs["ndim"]),
        "points": tuple(np.ravel(attrs["points"]).tolist()),
        "initial": attrs["initial"],
        "reference": attrs.get("reference_scheme", ""),
        "keep": tomllib.loads(attrs["study"])["keep"],
        "members": status.size,
        **{name: int((status == name).sum()) for name in _STATUSES},
    }


def search(table: pd.DataFrame, text: str = "", **wanted: Any) -> pd.DataFrame:
    """The rows of an index whose name, title, datum or potential contains `text`, with all the `wanted` values.

    For example `search(table, "energy", scheme=["lri1", "slri1"], alpha=2)`.
    """
    if unknown := wanted.keys() - set(table.columns):
        raise LrixError(f"The index has no column {min(unknown)!r}. {suggest(min(unknown), table.columns)}")

    def items(value: Any) -> set[Any]:
        return {item.lower() if isinstance(item, str) else item for item in np.ravel(value).tolist()}

    def matches(name: Any, row: pd.Series) -> bool:
        described = text.lower() in f"{name} {row['title']} {row['initial']} {row.get('potential', '')}".lower()
        return described and all(items(value) <= items(row[column]) for column, value in wanted.items())

    return table.loc[np.array([matches(name, row) for name, row in table.iterrows()], dtype=bool)]


def write_intake(folder: str | os.PathLike[str]) -> Path:
    """Write `catalog.yaml`, an intake 2 catalog of the finished archives in or below `folder`.

    Its paths are relative, so the folder may move. Reading it needs intake and h5netcdf (lrix's extra `catalog`), but
    not lrix. Fields come back as stored, with a last dimension `complex`.
    """
    import yaml

    root = Path(folder).expanduser()
    table, target = index(root), root / "catalog.yaml"
    if target.exists() and not target.read_bytes().startswith(_MARK.encode()):
        raise LrixError(f"{target} was not written by lrix, and is left alone. Move it away first.")
    data: dict[str, Any] = {}
    entries = {}
    for name, row in table.iterrows():
        path = Path(row["path"])
        if not path.exists():
            continue
        if set("{}*?[]") & set(str(path.relative_to(root))):
            warn(f"The catalog leaves out {path}: intake reads braces, brackets, * and ? in a name as patterns.")
            continue
        known = row.drop("path").dropna()
        facts = {key: list(value) if isinstance(value, tuple) else value for key, value in known.items()}
        source = f"file{len(data)}"
        data[source] = {
            "datatype": "intake.readers.datatypes:HDF5",
            "kwargs": {"url": "{CATALOG_DIR}/" + path.relative_to(root).as_posix()},
            "metadata": {},
            "user_parameters": {},
        }
        entries[name] = {
            "reader": "intake.readers.readers:XArrayDatasetReader",
            "kwargs": {"data": f"{{data({source})}}", "engine": "h5netcdf"},
            "output_instance": "xarray:Dataset",
            "metadata": facts,
            "user_parameters": {},
        }
    aliases = {name: name for name in entries}
    catalog = {
        "version": 2,
        "metadata": {},
        "user_parameters": {},
        "aliases": aliases,
        "data": data,
        "entries": entries,
    }
    return write_text(target, _MARK + yaml.safe_dump(catalog, sort_keys=False, default_flow_style=None))
