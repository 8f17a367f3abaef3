"""What `lrix.confirm` has found on finer grids.

A verdict names its fit by the scheme, the norm and the order in all its digits. So it follows that fit into any
selection, and lapses as soon as the fit changes.
"""

import json
from collections.abc import Iterable
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from lrix._archive.files import parts_folder
from lrix._base.errors import warn
from lrix._base.files import write_text

HOLDS, MOVES, UNSETTLED = "holds", "moves", "unsettled"
TOLERANCE = 0.1  # by which an order that holds may change

_KEY = "lrix_verdicts"  # in a Dataset's encoding
_FILE = "verdicts.json"
_SAME = 1e-10  # between two computations of one order
_BLANKS = {"verdict": "", "finer_order": np.nan, "finer_points": np.nan, "finer_seeds": np.nan, "finer_limited": False}


@dataclass(frozen=True)
class Verdict:
    """A marked fit, and the same on a grid with `finer_points` along each axis, where it may be marked again."""

    scheme: str
    norm: str
    order: float
    verdict: str
    finer_order: float
    finer_points: int
    finer_seeds: int
    finer_limited: bool

    def is_about(self, scheme: Any, norm: str, order: Any) -> Any:
        return (scheme == self.scheme) & (norm == self.norm) & (np.abs(order - self.order) < _SAME)


def archive_of(ds: xr.Dataset) -> Path | None:
    source = ds.encoding.get("source")
    path = Path(source) if isinstance(source, str) else None
    return path if path and (path.exists() or parts_folder(path).exists()) else None


def usual_factor(ds: xr.Dataset) -> int:
    """How many times as many points a finer grid has along each axis."""
    return 4 if np.size(ds.attrs.get("points", 0)) == 1 else 2


def finer_folder(archive: Path) -> Path:
    return archive.with_name(f"{archive.name}.finer")


def verdicts_of(ds: xr.Dataset) -> list[Verdict]:
    """Those beside its archive, and those that it carries."""
    archive = archive_of(ds)
    return _finest([*ds.encoding.get(_KEY, []), *(_read(finer_folder(archive)) if archive else [])])


def keep_verdicts(ds: xr.Dataset, verdicts: Iterable[Verdict]) -> None:
    """Let a Dataset, and the selections that are made from it later, carry these too."""
    ds.encoding[_KEY] = _finest([*ds.encoding.get(_KEY, []), *verdicts])


def store_verdicts(folder: Path, verdicts: Iterable[Verdict]) -> None:
    write_text(folder / _FILE, json.dumps(list(map(asdict, _finest([*_read(folder), *verdicts]))), indent=1))


def with_verdicts(fits: xr.Dataset, verdicts: list[Verdict]) -> xr.Dataset:
    """The result of `convergence_order`, with the fields of a `Verdict` if any of these is about it."""
    order = fits["order"]
    schemes = fits["scheme"].variable.set_dims(order.sizes).values if "scheme" in fits.coords else ""
    found = {name: np.full(order.shape, blank, object) for name, blank in _BLANKS.items()}
    for verdict in verdicts:
        for name, values in found.items():
            values[verdict.is_about(schemes, fits.attrs["norm"], order.values)] = getattr(verdict, name)
    if not found["verdict"].any():
        return fits
    return fits.assign({name: (order.dims, found[name].astype(type(blank))) for name, blank in _BLANKS.items()})


def suspect(fits: Any) -> Any:
    """The marked fits of a Dataset or a table, less those that hold."""
    return fits["grid_limited"] & (fits["verdict"] != HOLDS) if "verdict" in fits else fits["grid_limited"]


def _read(folder: Path) -> list[Verdict]:
    try:
        return [Verdict(**entry) for entry in json.loads((folder / _FILE).read_bytes())]
    except (FileNotFoundError, NotADirectoryError):
        return []
    except (OSError, ValueError, TypeError):
        warn(f"{folder / _FILE} cannot be read. `lrix confirm` writes it again, from the archives beside it.")
        return []


def _finest(verdicts: list[Verdict]) -> list[Verdict]:
    """For each fit the verdict from the finest grid, and of several such the last."""
    ordered = sorted(verdicts, key=lambda verdict: verdict.finer_points)
    return list({(each.scheme, each.norm, round(each.order / _SAME)): each for each in ordered}.values())
