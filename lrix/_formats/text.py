"""The field in a text file: finding its header and its rows of numbers."""

import cmath
import re
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from lrix._errors import LrixError, warn
from lrix._formats.cells import Line, read_lines, split
from lrix._formats.choice import NoVariableError
from lrix._formats.columns import HELP, from_columns, from_unnamed, is_axis, too_wide
from lrix._formats.names import role_of
from lrix._formats.numerals import meant_as_number, number

_LONG_ROW = 5  # a few rows with this many numbers are columns that lie on their side
_STOCK_NAMES = r"((var|column|v|x)?\d ?)+"  # what MATLAB, Julia, R and pandas call columns without names
_PROSE = {"at", "of", "for", "the", "in", "on", "and", "vs", "with", "="}  # a remark such as "u at t" is no header


def read_table(path: Path, variable: str | None) -> Any:
    lines = _upright(read_lines(path))
    start = _first_row(lines)
    rows = _without_count([line for line in lines[start:] if line.cells])
    width = len(rows[0].cells)
    header = _header(lines[:start], rows)
    if header is None and variable is None and len(rows) == 1:
        return np.concatenate([_column(rows, i) for i in range(width)])
    if header and any(role_of(name) or name == variable for name in header):
        u = from_columns(_named(header, rows), variable)
    elif variable is None:
        u = _without_names(rows, header, lines[:start])
    else:
        raise NoVariableError(f"No header calls a column {variable!r}.")
    if isinstance(u, np.ndarray):
        _warn_of_gaps(lines[start:])
    return u


def _warn_of_gaps(lines: list[Line]) -> None:
    """Without coordinates nothing else would show that an empty line stands for a missing value."""
    steps = np.diff([line.number for line in lines])
    if len(steps) and steps.max() > max(steps.min(), 1):
        empty = lines[int(np.argmax(steps > steps.min()))].number + 1
        warn(f"Line {empty} is empty, and is skipped. If no value is missing there, remove it.")


def _without_names(rows: list[Line], header: list[str] | None, above: list[Line]) -> Any:
    _require_width(rows, len(rows[0].cells), len(rows[0].cells))
    if len(rows[0].cells) >= _LONG_ROW:
        raise too_wide(len(rows[0].cells))
    columns = [_column(rows, i) for i in range(len(rows[0].cells))]
    u = from_unnamed(columns)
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


def _first_row(lines: list[Line]) -> int:
    """Where the numbers start. A slip in the first row must not pass for a title or a header."""
    body = [line for line in lines if line.cells]
    places = [{i for i, cell in enumerate(line.cells) if meant_as_number(cell)} for line in body]
    last = [found for found in places[-9:] if found]
    usual = {i for i in set().union(*last) if 2 * sum(i in found for found in last) >= len(last)}
    full = next((i for i, found in enumerate(places) if found and found >= usual), len(body))
    for i, (line, found) in enumerate(zip(body, places, strict=True)):
        if not found:
            continue
        if i + 2 < len(body) and _default_names(line.cells, body[i + 1 :]):
            return lines.index(body[i + 1])
        titled = not all(places[i:full]) or re.match(r"\s*[^\W\d][\w ]*[=:]", line.text)  # as "N = 64" is
        row_like = 0 in found or len(found) >= len(usual) or len(line.cells) == len(body[-1].cells)
        if i == full or (row_like and not titled):
            return lines.index(line)
    raise LrixError(f"It holds no rows of numbers. {HELP}")


def _default_names(cells: list[str], below: list[Line]) -> bool:
    """Whether a line is the header 0, 1, ... that pandas gives columns without names, perhaps after an index's name."""
    counted = [cell for cell in cells if meant_as_number(cell)]
    if counted != [str(i) for i in range(len(counted))] or cells[-len(counted) :] != counted:
        return False
    if len(counted) < len(cells):
        return all(role_of(cell) for cell in cells[: -len(counted)])
    if any(re.fullmatch(r"-?\d+", cell) for line in below for cell in line.cells):
        return False
    first = [number(line.cells[0]) for line in below]
    if any(isinstance(value, complex) for value in first):
        return True
    if len(cells) > 1 and None not in first and is_axis(x := np.array(first)):
        return not np.isclose(2 * x[0], x[1], rtol=1e-2)  # unless x goes on evenly from 0
    warn(f"Line {below[0].number - 1}, {','.join(cells)!r}, is read as numbers. If it is pandas' header, remove it.")
    return False


def _without_count(rows: list[Line]) -> list[Line]:
    """The rows without a first line that only says how many follow."""
    counted = len(rows) > 4 and rows[0].cells == [str(len(rows) - 1)]
    return rows[1:] if counted and not all(re.fullmatch(r"-?\d+", "".join(row.cells)) for row in rows) else rows


def _header(above: list[Line], rows: list[Line]) -> list[str] | None:
    """The names of the columns: of the lines just above with the right number of them, the one with most known."""
    least, most = min(len(row.cells) for row in rows), max(len(row.cells) for row in rows)
    numbered = [row.cells[0] for row in rows[:2]] in (["0", "1"], ["1", "2"])
    candidates: list[tuple[int, list[str]]] = []
    for line in above[:-4:-1]:
        for names in _readings(line):
            known = sum(bool(name and role_of(name)) for name in names)
            if len(names) == least - 1 == known and numbered:  # R gives its row numbers no name
                names = ["", *names]
            if len(names) > most and known == len(names) and not candidates:
                raise LrixError(f"It names the columns {', '.join(names)}, but has only {most} of numbers.")
            fits = len(names) == most or (len(names) > most and known >= 2 and names is line.cells)  # empty notes
            fits = fits or (known >= 2 and _ends_in_notes(names, rows))
            if fits and not _PROSE & set(names) and (known or line is above[-1]):
                candidates.append((known, names))
    return max(candidates, key=lambda candidate: candidate[0])[1] if candidates else None


def _ends_in_notes(header: list[str], rows: list[Line]) -> bool:
    """Whether the last column is text, which may run over several cells."""
    longer = [row.cells[len(header) - 1] for row in rows if len(row.cells) > len(header)]
    return bool(longer) and role_of(header[-1]) is None and not any(map(meant_as_number, longer))


def _readings(line: Line) -> list[list[str]]:
    """The ways in which a line may list names. A header often has another separator than its rows."""
    text = re.sub(r"^\s*(?:[#%!]+|//)\s*(?:\w[\w ]*[:=] )?", "", line.text)
    tight = re.sub(r"(?i)\b(re|im|real|imag|abs|arg) (?=u|psi|phi|part)|\s+(?=[(\[][^\s]*[)\]])", r"\1", text)
    found = [line.cells, *(split(text, mark) for mark in ",;\t|"), split(text, None), split(tight, None)]
    if line.cells and line.text.rstrip(" ")[-1] in ",;\t":  # the last column has no name
        found.append([*line.cells, ""])
    return [names for names in found if names]


def _named(header: list[str], rows: list[Line]) -> dict[str, np.ndarray]:
    """The columns by name. One whose name means nothing here may hold notes, or nothing."""
    if _ends_in_notes(header, rows):
        rows = [replace(row, cells=row.cells[: len(header)]) for row in rows]
    needed = [i for i, name in enumerate(header) if role_of(name) not in (None, "row")]
    _require_width(rows, max(needed, default=0) + 1, len(header))
    if twice := [name for i, name in enumerate(header) if name in header[:i] and i in needed]:
        raise LrixError(f"Two of the columns {', '.join(header)} are called {twice[0]}.")
    columns = {}
    for i, name in enumerate(header):
        if i not in needed:
            filled = sum(i < len(row.cells) and number(row.cells[i]) is not None for row in rows)
            if filled < len(rows) and (2 * filled <= len(rows) or _complete(header)):
                continue
        _require_width(rows, i + 1, len(header))
        columns[name] = _column(rows, i)
    defaults = [name for name in columns if name.isdigit()]
    if len(defaults) > 1:  # pandas' names say nothing
        others = {name: column for name, column in columns.items() if name not in defaults}
        u = from_unnamed([columns[name] for name in defaults])
        return others | ({"x": u.x.values} if hasattr(u, "x") else {}) | {"u": np.asarray(u)}
    return columns


def _complete(header: list[str]) -> bool:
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
