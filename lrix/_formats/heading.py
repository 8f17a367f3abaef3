"""Where the numbers of a text file start, and which line above them names the columns."""

import re

import numpy as np

from lrix._base.errors import LrixError, warn
from lrix._formats.cells import Line, split
from lrix._formats.choice import Variable, asked_for
from lrix._formats.columns import HELP, is_axis
from lrix._formats.names import role_of
from lrix._formats.numerals import meant_as_number, number

_PROSE = {"at", "of", "for", "the", "in", "on", "and", "vs", "with", "="}  # a remark such as "u at t" is no header


def first_row(lines: list[Line]) -> int:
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


def header_of(above: list[Line], rows: list[Line], variable: Variable) -> list[str] | None:
    """The names of the columns: of the lines just above with the right number of them, the one with most known."""
    least, most = min(len(row.cells) for row in rows), max(len(row.cells) for row in rows)
    numbered = [row.cells[0] for row in rows[:2]] in (["0", "1"], ["1", "2"])
    candidates: list[tuple[int, list[str]]] = []
    for line in above[:-4:-1]:
        for names in _readings(line):
            known = sum(bool(name and role_of(name)) or asked_for(name, variable) for name in names)
            if len(names) == least - 1 == known and numbered:  # R gives its row numbers no name
                names = ["", *names]
            if len(names) > most and known == len(names) and not candidates:
                raise LrixError(f"It names the columns {', '.join(names)}, but has only {most} of numbers.")
            fits = len(names) == most or (len(names) > most and known >= 2 and names is line.cells)  # empty notes
            fits = fits or (known >= 2 and ends_in_notes(names, rows))
            if fits and not _PROSE & set(names) and (known or line is above[-1]):
                candidates.append((known + (names[0] == ""), names))  # pandas gives its index no name
    return max(candidates, key=lambda candidate: candidate[0])[1] if candidates else None


def ends_in_notes(header: list[str], rows: list[Line]) -> bool:
    """Whether the last column is text, which may run over several cells."""
    longer = [row.cells[len(header) - 1] for row in rows if len(row.cells) > len(header)]
    return bool(longer) and role_of(header[-1]) is None and not any(map(meant_as_number, longer))


def _readings(line: Line) -> list[list[str]]:
    """The ways in which a line may list names. A header often has another separator than its rows."""
    text = re.sub(r"^\s*(?:[#%!]+|//)\s*(?:\w[\w ]*[:=] )?", "", line.text)
    tight = re.sub(
        r"(?i)\b(re|im|real|imag|abs|arg) (?=u|psi|phi|part|v(?!al)|pot)|\s+(?=[(\[][^\s]*[)\]])", r"\1", text
    )
    found = [line.cells, *(split(text, mark) for mark in ",;\t|"), split(text, None), split(tight, None)]
    if (plain := re.sub(r"\([xyz](, ?[xyzt])+\)", "", text)) != text:  # the commas in V(x,y) separate nothing
        found.insert(0, split(plain, ","))
    if line.cells and line.text.rstrip(" ")[-1] in ",;\t":  # the last column has no name
        found.append([*line.cells, ""])
    return [names for names in found if names]
