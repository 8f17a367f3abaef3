"""A one-dimensional datum from a text file of columns."""

import csv
import re
from decimal import Decimal
from pathlib import Path

import numpy as np

from lrix._errors import LrixError
from lrix._text import read_text

_ROLES = {
    "x": r"x|x_?j|position|coordinate",
    "re": r"(u0?[ _.]?)?re(al)?([ _]?(part|\(?(u0?|psi|phi)\)?))?",
    "im": r"(u0?[ _.]?)?im(ag(inary)?)?([ _]?(part|\(?(u0?|psi|phi)\)?))?",
    "u": r"(u_?0?|psi|phi|values?)(\(x\))?",
}
_COMMENT = re.compile(r"(?:^|(?<=\s))(?:%|#(?!N/A|[A-Z/0]+[!?]))")  # but not 5%, nor a spreadsheet's #DIV/0!
_HELP = "Give the columns u; x, u; re, im; or x, re, im."


def read_columns(path: Path) -> tuple[np.ndarray, np.ndarray | None, float]:
    """The values, their coordinates if the file has them, and how far those may be off through rounding."""
    lines = [(number, line.replace("−", "-")) for number, line in enumerate(read_text(path).split("\n"), start=1)]
    body = [(number, text) for number, line in lines if (text := _COMMENT.split(line)[0]).strip(' \t,;"')]
    if not body:
        raise LrixError(f"{path} holds no numbers.")
    separator = next((mark for mark in ";\t|" if mark in body[-1][1].strip()), None)
    separator = separator or ("," if _commas_separate(path, [text for _, text in body]) else None)
    rows = [(number, _cells(text, separator)) for number, text in body]
    width = len(rows[-1][1])
    first = next((i for i, (_, cells) in enumerate(rows) if _starts_data(cells, width)), len(rows))
    if first == len(rows):
        raise LrixError(f"{path} holds no rows of numbers. {_HELP}")
    start, rows = rows[first][0], rows[first:]
    table = np.array([_numbers(path, number, cells, len(rows[0][1])) for number, cells in rows])
    if len(table) == 1:
        return table[0], None, 0.0
    above = [line.strip().lstrip("#%") for number, line in lines if number < start and line.strip(' \t,;"#%')]
    roles = _roles(path, _cells(above[-1], separator) if above else [], table)
    columns = dict(zip(roles, table.T, strict=True))
    values = columns.get("u", columns.get("re", 0)) + 1j * columns.get("im", 0)
    if "x" not in columns:
        return values, None, 0.0
    return values, columns["x"].real, _rounding([cells[roles.index("x")] for _, cells in rows])


def _commas_separate(path: Path, lines: list[str]) -> bool:
    """Whether commas stand between columns, and not for decimal points."""
    data = [line.strip() for line in lines if re.match(r'\s*"?[-+.(]*\d', line)]
    if any('"' in line or "." in line or re.search(r",\s|\s,", line) for line in data):
        return any("," in re.sub('"[^"]*"', "", line) for line in data)
    if not any("," in line for line in data) or any(len(line.split()) > 1 for line in data):
        return False
    if all(line.count(",") <= 1 for line in data) and not any(
        "," in line for line in lines if line.strip() not in data
    ):
        example = next(line for line in data if "," in line)
        raise LrixError(f"{path}: {example!r} may be one number or two. Use decimal points, or add a header.")
    return True


def _cells(line: str, separator: str | None) -> list[str]:
    cells = [
        cell.strip() for cell in next(csv.reader([line.strip()], delimiter=separator or " ", skipinitialspace=True), [])
    ]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _plain(cell: str) -> str:
    """A number as Python writes it, from MATLAB's 1+2i, Fortran's 1D-3 or a decimal comma."""
    return re.sub(r"i(?=\)?$)", "j", re.sub(r" *([-+]) *", r"\1", cell.lower()).replace(",", ".").replace("d", "e"))


def _starts_data(cells: list[str], width: int) -> bool:
    """Whether a line is meant as numbers, however badly: a slip in the first row must not pass for a header."""
    numeric = [
        bool(re.fullmatch(r"[-+(]*(\.?\d\S*( ?[-+] ?\S+)?|nan|inf|#\S+)", cell, re.IGNORECASE)) for cell in cells
    ]
    return all(numeric) or (len(cells) == width and any(numeric))


def _numbers(path: Path, number: int, cells: list[str], width: int) -> list[complex]:
    if len(cells) != width:
        raise LrixError(f"{path}, line {number}: {len(cells)} columns, where the first row of numbers has {width}.")
    row = []
    for cell in cells:
        try:
            row.append(complex(_plain(cell)))
        except ValueError:
            row.append(complex("nan"))
        if not np.isfinite(row[-1]) or not re.search(r"\d", cell) or re.fullmatch(r"\([^ij]*\)", cell):
            raise LrixError(f"{path}, line {number}: {cell!r} is not a finite number.")
    return row


def _roles(path: Path, header: list[str], table: np.ndarray) -> list[str]:
    """What each column is, by the header. Failing that, a first column that only rises is x: no periodic field does."""
    width = table.shape[1]
    names = [re.sub(r"\s*\[.*\]$", "", name.lower()) for name in header]
    named = [next((role for role, rule in _ROLES.items() if re.fullmatch(rule, name)), "") for name in names]
    if len(named) > width and all(named):
        raise LrixError(f"{path} names the columns {', '.join(header)}, but has only {width} of numbers.")
    if len(named) == width and sorted(named) in (
        ["u"],
        ["re"],
        ["u", "x"],
        ["re", "x"],
        ["im", "re"],
        ["im", "re", "x"],
    ):
        return named
    rising = bool((np.diff(table[:, 0].real) > 0).all()) or (len(named) == width and named[0] == "x")
    roles = ["x"] * (rising and width > 1)
    roles += {1: ["u"], 2: ["re", "im"]}.get(width - len(roles), [])
    unknown = len(names) == width and width > 1 and "re" in roles and named != roles and any(named)
    if len(roles) != width or unknown or ("im" in roles and table.imag.any()):
        found = f"the columns {', '.join(header)}" if len(header) == width else f"{width} columns"
        raise LrixError(f"{path} has {found}. {_HELP} x must rise. Use .npy, .mat or .nc for 2D and 3D.")
    return roles


def _rounding(cells: list[str]) -> float:
    """Half a unit in the last printed digit of the largest coordinate, allowing for zeros that were cut off."""
    numbers = [Decimal(re.split(r"(?<=\d)[-+]", _plain(cell).strip("()"))[0]) for cell in cells]
    digits = max(len(number.as_tuple().digits) for number in numbers)
    return 0.5 * 10.0 ** (max(numbers, key=abs).adjusted() + 1 - digits)
