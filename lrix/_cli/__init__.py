"""The `lrix` command."""

import atexit
import gc
import sys
import warnings
from typing import Any

from lrix._base.errors import LrixError, LrixWarning
from lrix._cli.commands import app

_YOUNG = 50_000  # new objects between two searches for cycles. At Python's 700, loading libraries is a tenth slower.


def main() -> None:
    """Run a command. A user's mistake gets plain lines on standard error, never a traceback."""
    gc.set_threshold(_YOUNG)
    atexit.register(gc.freeze)  # or Python would search all that the libraries hold once more, as it exits
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="replace")  # not every terminal has τ
    warnings.simplefilter("default", LrixWarning)
    warnings.showwarning = _show_warning
    try:
        app(prog_name="lrix")
    except LrixError as error:
        sys.exit(f"error: {error}")
    except OSError as error:
        sys.exit(f"error: {f'{error.filename}: ' if error.filename else ''}{error.strerror or error}")
    except MemoryError:
        sys.exit("error: out of memory. Use fewer workers, points or saved times.")


def _show_warning(message: Warning | str, *_: Any, **__: Any) -> None:
    print(f"warning: {message}", file=sys.stderr)
