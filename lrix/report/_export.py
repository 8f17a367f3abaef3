"""Tables as CSV and LaTeX files."""

import os
import re
from pathlib import Path
from typing import Any

import pandas as pd
import xarray as xr

from lrix._files import write_text
from lrix.report._format import ABSENT, CAPTIONS, readable
from lrix.report._tables import tables

_LATEX = str.maketrans(
    {character: f"\\{character}" for character in "&%$#_{}"}
    | {character: f"{{{character}}}" for character in "[]*"}  # after \\ these would start an option
    | {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}
    | {"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}", "\n": " ", "\r": " ", ABSENT: "--"}
    | {"α": r"$\alpha$", "μ": r"$\mu$", "τ": r"$\tau$", "∞": r"$\infty$", "²": "$^2$", "¹": "$^1$"}
)
_NUMBER = r"(-?\d+(?:\.\d+)?)(?:e([-+]?\d+))?"
_NAMES = ("scheme", "first", "second", "note")  # text, even where it looks like a number


def export_tables(ds: xr.Dataset, folder: str | os.PathLike[str]) -> list[Path]:
    """Write each of `tables(ds)` as NAME.csv, in full precision, and as NAME.tex, rounded. Returns the paths.

    The LaTeX tables need the packages `booktabs` and `longtable`.
    """
    folder, title, paths = Path(folder).expanduser(), ds.attrs.get("title"), []
    for name, table in tables(ds).items():
        caption = f"{title}: {CAPTIONS[name]}" if title else CAPTIONS[name]
        paths.append(write_text(folder / f"{name}.csv", table.map(_inert).to_csv(index=False)))
        paths.append(write_text(folder / f"{name}.tex", _latex(readable(table), caption)))
    return paths


def _inert(value: Any) -> Any:
    """Text that a spreadsheet would run as a formula gains an apostrophe."""
    return f"'{value}" if isinstance(value, str) and value.startswith(("=", "+", "-", "@", "\t", "\r")) else value


def _latex(table: pd.DataFrame, caption: str) -> str:
    def row(cells: Any) -> str:
        return " & ".join(cells) + r" \\"

    def cell(text: str, column: str) -> str:
        text = text.translate(_LATEX)
        return text if column in _NAMES or re.search(r"[A-Z]", text) else re.sub(_NUMBER, _maths, text)

    layout = "".join("p{4cm}" if column == "note" else "l" for column in table)
    head = [r"\toprule", row(column.translate(_LATEX) for column in table), r"\midrule"]
    lines = [
        rf"\begin{{longtable}}{{{layout}}}",
        rf"\caption{{{caption.translate(_LATEX)}}} \\",
        *head,
        r"\endfirsthead",
        *head,
        r"\endhead",
        *(row(map(cell, texts, table.columns)) for texts in table.itertuples(index=False)),
        r"\bottomrule",
        r"\end{longtable}",
    ]
    return "\n".join(lines) + "\n"


def _maths(match: re.Match[str]) -> str:
    mantissa, exponent = match.groups()
    return f"${mantissa}$" if exponent is None else rf"${mantissa} \times 10^{{{int(exponent)}}}$"
