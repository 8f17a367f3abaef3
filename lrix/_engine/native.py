"""From source to machine code, and the cache on disk. Neither a damaged nor an unwritable cache stops a run."""

import contextlib
import hashlib
import os
import tempfile
from collections.abc import Callable
from functools import cache, wraps
from importlib.metadata import version
from pathlib import Path
from typing import Any

import numba
import platformdirs
from llvmlite import binding
from numba.core.compiler_lock import global_compiler_lock

# Without Numba's runtime (_nrt) a function cannot allocate, and taking a view costs no atomic operation.
NUMBA_OPTIONS: dict[str, Any] = {"error_model": "numpy", "_nrt": False}


def once(function: Callable[..., Any]) -> Callable[..., Any]:
    """A cache for compiled code, whose addresses are handed out.

    With `functools.cache` alone, two threads may each compile, and one's code is then freed while it runs.
    """
    made: dict[Any, Any] = {}

    @wraps(function)
    def cached(*key: Any) -> Any:
        if (found := made.get(key)) is None:
            with global_compiler_lock:
                found = made[key] if key in made else made.setdefault(key, function(*key))
        return found

    return cached


@cache
def _host() -> tuple[str, str]:
    """The processor to compile for, and its features. Numba's settings for them hold here too."""
    features = numba.config.CPU_FEATURES
    if features is None:
        features = numba.core.codegen.get_host_cpu_features()
    return numba.config.CPU_NAME or binding.get_host_cpu_name(), features


def host_width() -> int:
    """The doubles in a vector register."""
    features = _host()[1].split(",")
    return 8 if "+avx512f" in features else 4 if "+avx" in features else 2


def _folder() -> Path:
    return Path(os.environ.get("LRIX_CACHE_DIR") or platformdirs.user_cache_dir("lrix"))


class Library:
    """The functions of an LLVM module, compiled for this host. The cache's key is the whole source."""

    def __init__(self, source: str) -> None:
        key = hashlib.sha256(repr((source, _host(), binding.llvm_version_info, binding.get_process_triple())).encode())
        path = _folder() / "kernels" / f"{key.hexdigest()[:40]}.o"
        with global_compiler_lock:
            binding.initialize_native_target()
            binding.initialize_native_asmprinter()
            cpu, features = _host()
            target = binding.Target.from_triple(binding.get_process_triple())
            machine = target.create_target_machine(cpu=cpu, features=features, opt=2, jit=True)
            code = _read(path)
            if code is None:
                module = binding.parse_assembly(source)
                module.triple, module.data_layout = machine.triple, str(machine.target_data)
                module.verify()
                code = machine.emit_object(module)
                _write(path, code)
            self._engine = binding.create_mcjit_compiler(binding.parse_assembly(""), machine)
            self._engine.add_object_file(binding.ObjectFileRef.from_data(code))
            self._engine.finalize_object()

    def address(self, name: str) -> int:
        return self._engine.get_function_address(name)


def _read(path: Path) -> bytes | None:
    try:
        content = path.read_bytes()
    except OSError:
        return None
    return content[32:] if hashlib.sha256(content[32:]).digest() == content[:32] else None


def _write(path: Path, code: bytes) -> None:
    with contextlib.suppress(OSError):
        path.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.NamedTemporaryFile(dir=path.parent, delete=False) as file:
            file.write(hashlib.sha256(code).digest() + code)
        Path(file.name).replace(path)


def by_numba(decorator: Callable[..., Any], signature: Any, function: Callable[..., Any], **options: Any) -> Any:
    """Compile a function with Numba now, or load it from a folder named after the engine's sources.

    Numba alone misses a change to a callee in another file.
    """
    digest = hashlib.sha256(version("rocket-fft").encode())
    for source in sorted(Path(__file__).parent.glob("*.py")):
        digest.update(source.read_bytes())
    folder = _folder() / digest.hexdigest()[:16]
    with global_compiler_lock:  # Numba reads the setting once for each function, so others' caches stay where they are
        usual, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)
        try:
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
            return decorator(signature, cache=True, **NUMBA_OPTIONS, **options)(function)
        except Exception:  # a true error comes up again
            return decorator(signature, **NUMBA_OPTIONS, **options)(function)
        finally:
            numba.config.CACHE_DIR = usual
