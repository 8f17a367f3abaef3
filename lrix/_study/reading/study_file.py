"""Finding and parsing study files. They are data: nothing in them is ever run."""

import os
import re
import tomllib
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from lrix._base.errors import LrixError, suggest
from lrix._base.text import read_text

_PACKAGE = Path(__file__).parents[2]


def bundled_studies() -> dict[str, Path]:
    """The studies that ship with lrix: inside the package in a wheel, and beside it in a checkout."""
    folder = _PACKAGE / "_studies" if (_PACKAGE / "_studies").is_dir() else _PACKAGE.parent / "catalogs" / "studies"
    return {path.stem: path for path in sorted(folder.glob("*.toml"))}


def find_study(name: str | os.PathLike[str]) -> Path:
    path, bundled = Path(name).expanduser(), bundled_studies()
    if path.is_file():
        return path
    if (known := str(name).lower().replace("_", "-")) in bundled:
        return bundled[known]
    raise LrixError(f"There is no study file {name}, nor a bundled study of that name. {suggest(path.stem, bundled)}")


def read_study_file(name: str | os.PathLike[str]) -> dict[str, Any]:
    path = find_study(name)
    text = read_text(path)
    try:
        keys = _lowered(tomllib.loads(text))
    except tomllib.TOMLDecodeError as error:
        found = re.search(r"at line (\d+)", str(error))
        line = text.split("\n")[int(found[1]) - 1].strip()[:100] if found else ""
        shown = f"\n    {line}" if line.isprintable() and line else ""
        raise LrixError(
            f"{path} is not valid TOML: {error}.{shown}\n"
            'Write key = value, with text in straight quotes ("slri1") and numbers such as 0.5 or 1e-3.'
        ) from None
    if "\ufffd" in repr(keys):
        raise LrixError(f"{path} has text in an encoding that it does not declare. Save it as UTF-8.")
    return _anchored(keys, path.parent)


def _anchored(table: dict[str, Any], folder: Path, keys: Iterable[str] = ("initial", "potential")) -> dict[str, Any]:
    """The same table, with the files that its datum and its potentials name found from `folder`."""
    found = dict(table)
    for key in table.keys() & keys:
        entry = {"file": table[key]} if isinstance(table[key], str) and Path(table[key]).suffix else table[key]
        if isinstance(entry, dict):
            of_components = key == "initial" and not entry.keys() & {"name", "file", "family"}
            found[key] = _anchored(entry, folder, entry if of_components else ["potential"])
            if isinstance(entry.get("file"), str):
                found[key]["file"] = folder / Path(entry["file"].replace("\\", "/")).expanduser()
    return found


def _lowered(table: dict[str, Any]) -> dict[str, Any]:
    """The same table with its keys in lower case. Parameters keep theirs, since users name them."""
    result: dict[str, Any] = {}
    for key, value in table.items():
        if key.lower() in result:
            raise LrixError(f"The key {key.lower()} is given twice, in different cases. Keep one.")
        result[key.lower()] = _lowered(value) if isinstance(value, dict) and key.lower() != "parameters" else value
    return result
