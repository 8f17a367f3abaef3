"""How kernels are compiled, and where the compiled code is kept."""

import hashlib
import os
import tempfile
from collections.abc import Callable
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any

import numba
import platformdirs

# Fused multiply-add is the only liberty taken with arithmetic: NaN and inf must reach the check for divergence.
# Without Numba's runtime (_nrt) a kernel cannot allocate, and taking a view costs no atomic operation.
_OPTIONS: dict[str, Any] = {"nogil": True, "error_model": "numpy", "fastmath": {"contract"}, "_nrt": False}
_INTERNAL: dict[str, Any] = {**_OPTIONS, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}


def helper(function: Callable[..., Any]) -> Any:
    """Compile a function that only compiled code calls."""
    return numba.njit(**_INTERNAL)(function)


def reduction(function: Callable[..., Any]) -> Any:
    """A `helper` whose sums may be reordered, without which they do not vectorise."""
    return numba.njit(**{**_INTERNAL, "fastmath": {"contract", "reassoc"}})(function)


def shared(function: Callable[..., Any]) -> Any:
    """Compile a function that both Python and compiled code call."""
    return numba.njit(**_OPTIONS)(function)


def entry_point(function: Callable[..., Any], signature: Any) -> Any:
    """Compile `function` now, or load it from the cache."""
    dispatcher = numba.njit(**_OPTIONS)(function)
    if folder := _cache_folder():
        # Numba reads this setting once for each function, so other packages' caches stay where they are.
        with numba.core.compiler_lock.global_compiler_lock:
            usual = numba.config.CACHE_DIR
            numba.config.CACHE_DIR = str(folder)
            try:
                dispatcher.enable_caching()
            finally:
                numba.config.CACHE_DIR = usual
    try:
        dispatcher.compile(signature)
    except Exception:  # a damaged cache or a full disk must not stop a run; a true error comes up again below
        dispatcher = numba.njit(signature, **_OPTIONS)(function)
    dispatcher.disable_compile()
    return dispatcher


@cache
def _cache_folder() -> Path | None:
    """A writable folder named after all kernel sources: Numba alone misses a change to a callee in another file."""
    digest = hashlib.sha256(version("rocket-fft").encode())
    for source in sorted(Path(__file__).parent.glob("*.py")):
        digest.update(source.read_bytes())
    folder = Path(os.environ.get("LRIX_CACHE_DIR") or platformdirs.user_cache_dir("lrix")) / digest.hexdigest()[:16]
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return None
    return folder
