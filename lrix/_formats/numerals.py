"""Numbers as Python, MATLAB, Julia, Fortran, C++, Mathematica and spreadsheets write them."""

import re

_REAL = r"(?:\d+[.,]?\d*|[.,]\d+)(?:(?:[edf]|\*\^)[-+]?\d+)?"
_UNIT = r" ?\*? ?(?:im|[ij])"
_PLAIN = re.compile(r"[-+]?\d+\.?\d*(e[-+]?\d+)?")
_POINTED = r"[-+]?(?:(?:\d+\.?\d*|\.\d+)(?:[ed][-+]?\d+|[-+]\d{3})?|nan|inf)"
_PAIR = re.compile(rf"\(\s*({_POINTED})\s*,\s*({_POINTED})\s*\)", re.IGNORECASE)
_SPACED = re.compile(rf"(?<=[\d.]) +([-+]) +([-+]?{_REAL}{_UNIT})(?!\w)", re.IGNORECASE)
_COMPLEX = re.compile(rf"(?:([-+]?{_REAL}) ?(?=[-+]))?([-+]?) ?([-+]?)({_REAL})?{_UNIT}")
_NO_LETTER = re.compile(r"([-+]?\d*\.\d+)([-+]\d{3})")  # Fortran drops the E of an exponent with three digits
_MEANT = re.compile(
    r"\W*(\d|[a-z]\d*[.,]\d).*|[-+(]*(nan\S*|n/?a|null|none|missing|inf(inity)?|#\S+|\*{3,})", re.IGNORECASE
)


def closed_up(line: str) -> str:
    """The line with each complex number as one word without commas: (1.5, 0.5) and 1.5 + 0.5i become (1.5+0.5j)."""

    def word(pair: re.Match[str]) -> str:
        real, imaginary = (_NO_LETTER.sub(r"\1e\2", part) for part in pair.groups())
        return f" ({real}+{imaginary}j)" if line[pair.start() - 1 : pair.start()] == ")" else f"({real}+{imaginary}j)"

    line = _PAIR.sub(word, line) if "(" in line else line
    return _SPACED.sub(lambda found: found[1] + found[2].replace(" ", ""), line)


def meant_as_number(cell: str) -> bool:
    """Whether a cell is a number, however badly written."""
    return bool(_MEANT.fullmatch(cell))


def number(cell: str) -> float | complex | None:
    """A cell's value, or None."""
    text = cell.lower()
    if _PLAIN.fullmatch(text):
        return float(text)
    if re.fullmatch(rf"[-+]? ?{_REAL}", text):
        return _real(text.replace(" ", ""))
    if found := _NO_LETTER.fullmatch(text):
        return float(f"{found[1]}e{found[2]}")
    if text[:1] + text[-1:] == "()":  # around a real number they would be an accountant's minus
        text = text[1:-1].strip()
    if (found := _COMPLEX.fullmatch(text)) and (found[1] or found[4]):
        sign = -1 if (found[2] == "-") != (found[3] == "-") else 1
        return complex(_real(found[1] or "0"), sign * _real(found[4] or "1"))
    return None


def _real(text: str) -> float:
    return float(re.sub(r"[df]|\*\^", "e", text).replace(",", "."))
