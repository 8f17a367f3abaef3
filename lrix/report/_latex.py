"""A table as LaTeX that fits the page.

Nothing is scaled. What all rows share moves into the caption, what runs of rows share into headings between them, and
a note under its row. A table that is still too wide goes on in a second one.
"""

import re
import textwrap
from collections.abc import Iterator

from lrix._base.typeset import latex
from lrix.report._format import GRID, PYTHON, other_remarks
from lrix.report._readable import Column, Readable

# In ems. The text width of `article` is the least of its options 10pt, 11pt and 12pt.
_PAGE = {r"\small": 35.5, r"\footnotesize": 38.5}
_ROOM = max(_PAGE.values())
_GAP = 0.8
_KEYS_SHARE = 0.4  # of the page, that the columns which name a row may take from a table that is too wide
_SHORTEST_RUN = 3  # rows under a heading, on average, unless there is no other way
_SAMPLE_SIZES = ("seeds", "pairs", "steps")
_WIDTHS = {
    character: width
    for characters, width in (
        (" .,:;[]|'!fijl", 0.34),
        ("()rst-", 0.4),
        ("0123456789–*acegoz" + GRID + PYTHON, 0.5),
        ("bdhknpquvxy_/", 0.56),
        ("wατμ" + "ABCDEFGHIJKLNOPQRSTUVXYZ", 0.79),
    )
    for character in characters
}
_NUMBER = r"(-?\d+(?:\.\d+)?)(?:e([-+]?\d+))?"


def longtables(table: Readable, title: object) -> str:
    """The table, under a caption that starts with the title."""
    columns = {role: [c for c in table.columns if c.role == role] for role in ("subject", "key", "value", "note")}
    settings = [column for column in columns["key"] if column.heading != "scheme"]
    settings += [column for column in columns["value"][1:] if column.heading in _SAMPLE_SIZES]
    shared = [column for column in settings if len(set(column.cells)) == 1]
    above, keys, values = ([c for c in columns[role] if c not in shared] for role in ("subject", "key", "value"))
    if not keys + values:
        keys, shared = shared, []
    while keys and _width(keys + values) > _ROOM:
        long_runs = [key for key in keys if _SHORTEST_RUN * len(_runs([*above, key])) <= len(key.cells)]
        if not long_runs and _width(keys) <= _KEYS_SHARE * _ROOM:
            break
        above.append(max(long_runs or keys, key=lambda key: _width([key])))
        keys.remove(above[-1])
    parts: list[list[Column]] = [[]]
    for column in values:
        if parts[-1] and _width([*keys, *parts[-1], column]) > _ROOM:
            parts.append([])
        parts[-1].append(column)

    caption = _breakable(f"{title}: {table.caption}" if title else table.caption)
    caption += f" ({_setting(shared, 0)})" * bool(shared)
    notes = [other_remarks(note) for column in columns["note"] for note in column.cells]
    lines: list[str] = []
    for index, part in enumerate(parts):
        heading = rf"\caption*{{{caption}, continued}}" if index else rf"\caption{{{caption}}}"
        lines += [r"\addtocounter{table}{-1}"] * bool(index)
        lines += _longtable(heading, above, keys + part, [] if index else notes, table.footnotes)
    return "\n".join(lines) + "\n"


def _longtable(
    caption: str, above: list[Column], columns: list[Column], notes: list[str], footnotes: list[str]
) -> Iterator[str]:
    def across(text: str, indent: int = 0) -> str:
        """A paragraph that spans the table and takes no part in setting its columns' widths."""
        box = rf"\parbox[t]{{\dimexpr\linewidth-{indent}em}}{{\raggedright\strut {text}\strut}}"
        return rf"\multicolumn{{{len(columns)}}}{{@{{}}l@{{}}}}{{\rlap{{\hspace{{{indent}em}}{box}}}}}"

    size = next((size for size, room in _PAGE.items() if _width(columns) <= room), r"\footnotesize")
    spread = bool(above or any(notes) or footnotes)
    yield rf"\begingroup{size}\setlength{{\tabcolsep}}{{{_GAP / 2}em}}\setlength{{\LTcapwidth}}{{\linewidth}}"
    if spread:
        yield r"\setlength{\LTleft}{0pt}\setlength{\LTright}{0pt}"
    yield r"\begin{longtable}{@{" + r"\extracolsep{\fill}" * spread + "}" + "l" * len(columns) + "@{}}"
    head = [r"\toprule", " & ".join(map(_heading, columns)) + r" \\", r"\midrule"]
    yield from (caption + r" \\", *head, r"\endfirsthead", *head, r"\endhead")
    for index, rows in enumerate(_runs(above) or [list(range(len(columns[0].cells)))]):
        if above:
            yield r"\addlinespace" * bool(index) + across(rf"\itshape {_setting(above, rows[0])}") + r" \\*"
        for row in rows:
            note = notes[row] if notes else ""
            yield " & ".join(_cell(column, row) for column in columns) + r" \\" + "*" * bool(note)
            if note:
                yield across(rf"\scriptsize {_breakable(note)}", 1) + r" \\"
    yield r"\bottomrule"
    yield from (across(_breakable(footnote)) + r" \\" for footnote in footnotes)
    yield from (r"\end{longtable}", r"\endgroup")


def _runs(columns: list[Column]) -> list[list[int]]:
    """The rows that agree in these columns."""
    runs: dict[tuple[str, ...], list[int]] = {}
    for row, cells in enumerate(zip(*(column.cells for column in columns), strict=True)):
        runs.setdefault(cells, []).append(row)
    return list(runs.values())


def _setting(columns: list[Column], row: int) -> str:
    """As in "mass drift, first: slri1, α = 2"."""
    phrases = []
    for column in columns:
        value = _cell(column, row) if column.numeric else _breakable(column.cells[row])
        joint = "~=~" if column.numeric else " " if column.heading == "error in" else ": "
        named = column.heading not in ("scheme", "quantity", "metric")
        phrases.append((_breakable(column.heading) + joint) * named + value)
    return ", ".join(phrases)


def _heading(column: Column) -> str:
    lines = [latex(line) for line in _heading_lines(column)]
    return lines[0] if len(lines) == 1 else r"\shortstack[l]{" + r"\\".join(lines) + "}"


def _heading_lines(column: Column) -> list[str]:
    return textwrap.wrap(column.heading, max(8, *map(len, column.cells)), break_long_words=False) or [""]


def _cell(column: Column, row: int) -> str:
    text = column.cells[row]
    if not column.numeric:
        return latex(text)
    parts = re.split(_NUMBER, text)
    between = [latex(part).replace("$\\d", "$^\\d") for part in parts[::3]]  # daggers are raised
    return "".join(map(str.__add__, between, [*map(_maths, parts[1::3], parts[2::3]), ""]))


def _maths(mantissa: str, exponent: str | None) -> str:
    if exponent is None:
        return f"${mantissa}$"
    return "$" + rf"{mantissa}{{\times}}" * (mantissa != "1") + f"10^{{{int(exponent)}}}$"


def _breakable(text: str) -> str:
    """Text for a paragraph. A word that might not fit a line may break anywhere."""
    words = [r"\allowbreak{}".join(map(latex, w)) if _text_width(w) > _ROOM / 2 else latex(w) for w in text.split(" ")]
    return " ".join(words)


def _width(columns: list[Column]) -> float:
    """An estimate in Computer Modern, on the safe side."""

    def of_cell(text: str, numeric: bool) -> float:
        if numeric:  # e-5 is set as ×10⁻⁵, and a minus is wider than a hyphen
            return _text_width(text) + 1.5 * text.count("e") + 0.4 * len(re.findall("(?<!e)-", text))
        return _text_width(text)

    widths = [
        max(*map(_text_width, _heading_lines(column)), *(of_cell(text, column.numeric) for text in set(column.cells)))
        for column in columns
    ]
    return sum(widths) + _GAP * (len(columns) - 1)


def _text_width(text: str) -> float:
    return sum(_WIDTHS.get(character) or (5.5 if "U+" in latex(character) else 1.03) for character in text)
