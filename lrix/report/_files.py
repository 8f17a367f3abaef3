"""Writing a file so that readers see the old one or the new one, never half of it."""

import os
import uuid
from contextlib import suppress
from pathlib import Path

from lrix._errors import LrixError


def write_text(path: Path, text: str) -> Path:
    """Replace `path`, making its folder if need be."""
    draft = path.parent / f".{uuid.uuid4().hex}.tmp"
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with draft.open("w", encoding="utf-8", newline="") as file:
            file.write(text)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(path)
    except OSError as error:
        raise LrixError(f"Cannot write {path}: {error.strerror}.") from error
    finally:
        with suppress(OSError):
            draft.unlink()
    return path
