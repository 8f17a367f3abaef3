"""Text: that of files as editors and spreadsheets save them, and one line on a thing with parameters."""

import codecs
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from lrix._base.errors import LrixError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_LOOKALIKES = str.maketrans({"\u00a0": " ", "\u202f": " ", "\u200b": "", "\ufeff": "", "\x1a": ""})


def read_text(path: Path) -> str:
    """A file's text, with plain newlines and spaces. Bytes that are not UTF-8 become U+FFFD, and are not guessed."""
    try:
        raw = path.read_bytes()
    except OSError as error:
        raise LrixError(f"Cannot read {path}: {error.strerror}.") from None
    encoding = next((name for mark, name in _MARKS if raw.startswith(mark)), "utf-8")
    if encoding == "utf-8" and raw.count(0) > len(raw) / 4:
        encoding = "utf-16-le" if raw[1::2].count(0) > raw[::2].count(0) else "utf-16-be"
    return raw.decode(encoding, errors="replace").replace("\r\n", "\n").replace("\r", "\n").translate(_LOOKALIKES)


def described_with(name: str, fixed: Mapping[str, Any], varied: Sequence[str] = ()) -> str:
    """As in "soliton (velocity = 2, amplitude varies)"."""
    listed = ", ".join([*(f"{key} = {value}" for key, value in fixed.items()), *(f"{key} varies" for key in varied)])
    return f"{name} ({listed})" if listed else name
