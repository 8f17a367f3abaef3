"""From a text file to its lines of cells."""

import csv
import re
from dataclasses import dataclass
from pathlib import Path

from lrix._base.errors import LrixError
from lrix._base.text import read_text
from lrix._formats.numerals import closed_up, meant_as_number, number

# A comment starts a line, or follows a space outside quotes. Neither 5% nor a spreadsheet's #DIV/0! is one.
_COMMENT = re.compile(r'(?:^|(?<=\s))(?:%|!|//|#(?!N/A|[A-Z/0]+[!?]|#{2,}(?:[,;\t]|$)))(?=(?:[^"]*"[^"]*")*[^"]*$)')
_BLANK = " \t,;|\"'"


@dataclass(frozen=True)
class Line:
    number: int
    text: str  # as in the file, with its comment
    cells: list[str]  # none in a comment or a rule


def read_lines(path: Path) -> list[Line]:
    """The lines that are not blank, split at the separator that the file uses."""
    text = read_text(path).replace("−", "-")
    if re.search(r"[\x00-\x08]", text):
        raise LrixError("It is not text. Save a spreadsheet as CSV, and binary data as .npy, .mat, .h5 or .nc.")
    text = re.sub(r'(?m)^""$', "NaN", text)  # what pandas writes for it in a single column
    lines = [(n, line) for n, line in enumerate(text.split("\n"), start=1) if line.strip(_BLANK)]
    bare = [closed_up(_COMMENT.split(line, maxsplit=1)[0]) for _, line in lines]
    bare = [line if line.strip(_BLANK + "-=:#") else "" for line in bare]
    if not any(re.search(r"\d", line) for line in bare):
        raise LrixError("It holds no numbers.")
    separator = _separator([line for line in bare if line], [line for _, line in lines])
    return [Line(n, line, split(kept, separator)) for (n, line), kept in zip(lines, bare, strict=True)]


def split(line: str, separator: str | None) -> list[str]:
    """The cells of a line, without the empty ones at its end. With no `separator`, spaces and tabs separate."""
    line = line.strip(" ") if separator else line.replace("\t", " ").strip()
    cells = [cell.strip() for cell in next(csv.reader([line], delimiter=separator or " ", skipinitialspace=True), [])]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _separator(body: list[str], lines: list[str]) -> str | None:
    sample = [line for line in body if re.search(r"\d", line)][-50:]
    for mark in ";\t|":
        rows = [split(line, mark) for line in sample if mark in re.sub('"[^"]*"', "", line).strip()]
        clean = [cells for cells in rows if any(number(cell) is not None for cell in cells)]
        if mark == "\t":  # tabs that only pad, among spaces
            clean = [cells for cells in clean if not any(re.fullmatch(r"[-+.\d]\S*( +[-+.\d]\S*)+", c) for c in cells)]
        if 2 * len(clean) >= len(sample):
            return mark
    return "," if _commas_separate(sample, lines) else None


def _commas_separate(sample: list[str], lines: list[str]) -> bool:
    """Whether commas stand between columns, and not for decimal points."""
    data = [line.strip() for line in sample if any(meant_as_number(word) for word in re.split(r'[\s,"]+', line))]
    data = [line for line in data if re.match(r'"?[-+.(]*\d', line)] or data
    outside = [re.sub('"[^"]*"', "", line) for line in data]
    if 2 * sum("," in line for line in outside) <= len(data) and any("." in line or '"' in line for line in data):
        return False
    if any('"' in line or "." in line or re.search(r",\s|\s,", line) for line in data):
        return True
    if not any("," in line for line in data) or any(len(line.split()) > 1 for line in data):
        return False
    headers = [line for line in lines if "," in line and not re.match(r'\s*"?[-+.(]*\d', line)]
    if all(line.count(",") <= 1 for line in data) and not headers:
        example = next(line for line in data if "," in line)
        raise LrixError(f"{example!r} may be one number or two. Use decimal points, or add a header.")
    return True
