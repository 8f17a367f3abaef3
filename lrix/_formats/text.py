"""The field in a text file of columns, or of a few long rows."""

import cmath
import re
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from lrix._base.errors import LrixError, warn
from lrix._formats.cells import Line, read_lines
from lrix._formats.choice import POTENTIAL, Variable, asked_for
from lrix._formats.columns import HELP, from_columns, from_unnamed, is_axis, is_needed, too_wide
from lrix._formats.heading import ends_in_notes, first_row, header_of
from lrix._formats.names import role_of
from lrix._formats.numerals import meant_as_number, number

_LONG_ROW = 5  # a few rows with this many numbers are columns that lie on their side
_STOCK_NAMES = r"((var|column|v|x)?\d ?)+"  # what MATLAB, Julia, R and pandas call columns without names


def read_table(path: Path, variable: Variable) -> Any:
    lines = _upright(read_lines(path))
    start = first_row(lines)
    rows = _without_count([line for line in lines[start:] if line.cells])
    width = len(rows[0].cells)
    header = header_of(lines[:start], rows, variable)
    if header is None and not isinstance(variable, str) and len(rows) == 1:
        return np.concatenate([_column(rows, i) for i in range(width)])
    if header and any(role_of(name) or asked_for(name, variable) for name in header):
        u = from_columns(_named(header, rows, variable), variable)
    elif isinstance(variable, str):
        raise LrixError(f"No header calls a column {variable!r}.")
    else:
        u = _without_names(rows, header, lines[:start], variable)
    if isinstance(u, np.ndarray):
        _warn_of_gaps(lines[start:])
    return u


def _warn_of_gaps(lines: list[Line]) -> None:
    """Without coordinates nothing else would show that an empty line stands for a missing value."""
    steps = np.diff([line.number for line in lines])
    if len(steps) and steps.max() > max(steps.min(), 1):
        empty = lines[int(np.argmax(steps > steps.min()))].number + 1
        warn(f"Line {empty} is empty, and is skipped. If no value is missing there, remove it.")


def _without_names(rows: list[Line], header: list[str] | None, above: list[Line], variable: Variable) -> Any:
    _require_width(rows, len(rows[0].cells), len(rows[0].cells))
    if len(rows[0].cells) >= _LONG_ROW:
        raise too_wide(len(rows[0].cells))
    columns = [_column(rows, i) for i in range(len(rows[0].cells))]
    if variable is POTENTIAL and above and len(above[-1].cells) > len(columns) == 1 and is_axis(columns[0]):
        raise LrixError(f"Of the columns {', '.join(above[-1].cells)}, only the first holds numbers.")
    u = from_unnamed(columns, variable)
    if len(columns) > 1 and np.iscomplexobj(u) and not np.iscomplexobj(columns[-1]):
        if header and above[-1].cells and not re.fullmatch(_STOCK_NAMES, " ".join(header), re.IGNORECASE):
            raise LrixError(f"Cannot tell what the columns {', '.join(header)} hold. {HELP}")
        if found := re.search(r"phase|amplitude|intensity|\babs\b", " ".join(line.text for line in above[-1:]), re.I):
            warn(f"Two columns are taken as re and im, but the line above says {found[0]}. Give each one name.")
    return u


def _upright(lines: list[Line]) -> list[Line]:
    """Data in a few long rows, perhaps each after its name, turned into columns."""
    body = [line for line in lines if line.cells]
    width = len(body[-1].cells)
    block = [line for line in body if len(line.cells) >= _LONG_ROW and all(map(meant_as_number, line.cells[1:]))]
    if not block or len(block) > 5 or width <= len(block) + 1 or block != body[-len(block) :]:
        return lines
    if any(len(line.cells) == width for line in body[: -len(block)]):  # a header
        return lines
    _require_width(block, len(block[0].cells), len(block[0].cells))
    if len(block) == 1 and meant_as_number(block[0].cells[0]):
        return lines
    turned = zip(*(line.cells for line in block), strict=True)
    return [Line(block[0].number, ",".join(cells), list(cells)) for cells in turned]


def _without_count(rows: list[Line]) -> list[Line]:
    """The rows without a first line that only says how many follow."""
    counted = len(rows) > 4 and rows[0].cells == [str(len(rows) - 1)]
    return rows[1:] if counted and not all(re.fullmatch(r"-?\d+", "".join(row.cells)) for row in rows) else rows


def _named(header: list[str], rows: list[Line], variable: Variable) -> dict[str, np.ndarray]:
    """The columns by name. One whose name means nothing here may hold notes, or nothing."""
    if ends_in_notes(header, rows) and not asked_for(header[-1], variable):
        rows = [replace(row, cells=row.cells[: len(header)]) for row in rows]
    needed = [i for i, name in enumerate(header) if is_needed(name, variable)]
    for i in needed:
        if not any(cell for row in rows for cell in row.cells[i : i + 1]):
            raise LrixError(f"The column {header[i]} is empty.")
    _require_width(rows, max(needed, default=0) + 1, len(header))
    if twice := [name for i, name in enumerate(header) if name in header[:i] and i in needed]:
        raise LrixError(f"Two of the columns {', '.join(header)} are called {twice[0]}.")
    columns = {}
    for i, name in enumerate(header):
        if i not in needed:
            filled = sum(i < len(row.cells) and number(row.cells[i]) is not None for row in rows)
            if filled < len(rows) and (2 * filled <= len(rows) or _complete(header, variable)):
                continue
        _require_width(rows, i + 1, len(header))
        columns[name] = _column(rows, i)
    defaults = [name for name in columns if name.isdigit()]
    if len(defaults) > 1:  # pandas' names say nothing
        others = {name: column for name, column in columns.items() if name not in defaults}
        u = from_unnamed([columns[name] for name in defaults], variable)
        return others | ({"x": u.x.values} if hasattr(u, "x") else {}) | {"values": np.asarray(u)}
    return columns


def _complete(header: list[str], variable: Variable) -> bool:
    if variable is POTENTIAL:
        return any(asked_for(name, variable) for name in header)
    roles = {role_of(name) for name in header}
    return {"re", "im"} <= roles or {"amplitude", "phase"} <= roles


def _require_width(rows: list[Line], least: int, most: int) -> None:
    for row in rows:
        if not least <= len(row.cells) <= most:
            raise LrixError(f"line {row.number}: {len(row.cells)} columns, where there should be {most}.")


def _column(rows: list[Line], index: int) -> np.ndarray:
    """One column's numbers: real, unless one of them has an imaginary part."""
    values = []
    for row in rows:
        if (value := number(row.cells[index])) is None or not cmath.isfinite(value):
            raise LrixError(f"line {row.number}: {row.cells[index]!r} is not a finite number.")
        values.append(value)
    marks = {mark: next((row for row in rows if mark in row.cells[index]), None) for mark in ".,"}
    if (point := marks["."]) and (comma := marks[","]):
        raise LrixError(
            f"line {comma.number} has {comma.cells[index]!r} and line {point.number} has {point.cells[index]!r}. "
            "Use one decimal mark, and none between thousands."
        )
    column = np.array(values)
    return column if column.imag.any() else column.real
