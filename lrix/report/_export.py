"""Tables as CSV and LaTeX files."""

import os
from pathlib import Path
from typing import Any

import xarray as xr

from lrix._base.files import write_text
from lrix.report._latex import longtables
from lrix.report._readable import readable
from lrix.report._tables import Findings


def export_tables(ds: xr.Dataset, folder: str | os.PathLike[str]) -> list[Path]:
    """Write each of `tables(ds)` as NAME.csv, in full precision, and as NAME.tex, rounded. Returns the paths.

    The LaTeX tables need the packages `booktabs` and `longtable`, and fit the text width of the class `article`.
    """
    findings, folder, paths = Findings(ds), Path(folder).expanduser(), []
    for name, table in findings.tables().items():
        paths.append(write_text(folder / f"{name}.csv", table.map(_inert).rename(columns=_inert).to_csv(index=False)))
        paths.append(write_text(folder / f"{name}.tex", longtables(readable(findings, name), ds.attrs.get("title"))))
    return paths


def _inert(value: Any) -> Any:
    """Text that a spreadsheet would run as a formula gains an apostrophe."""
    return f"'{value}" if isinstance(value, str) and value.startswith(("=", "+", "-", "@", "\t", "\r")) else value
