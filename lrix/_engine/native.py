"""From source to machine code, and the cache on disk. Neither a damaged nor an unwritable cache stops a run.

llvmlite lets one call into LLVM at a time. All that lasts from one call to the next lies in a context of lrix's own, so
Numba may compile in another thread meanwhile.
"""

import contextlib
import hashlib
import os
import threading
import uuid
from collections.abc import Callable
from functools import cache, wraps
from pathlib import Path
from typing import Any, NamedTuple

from llvmlite import binding

from lrix._base.errors import LrixError
from lrix._engine import symbols, system

_LOCK = threading.RLock()


def once(function: Callable[..., Any]) -> Callable[..., Any]:
    """A cache for compiled code, whose addresses are handed out.

    With `functools.cache` alone, two threads may each compile, and one's code is then freed while it runs.
    """
    made: dict[Any, Any] = {}

    @wraps(function)
    def cached(*key: Any) -> Any:
        if (found := made.get(key)) is None:
            with _LOCK:
                found = made[key] if key in made else made.setdefault(key, function(*key))
        return found

    return cached


class Target(NamedTuple):
    """A system and a processor to compile for."""

    triple: str
    cpu: str
    features: str

    def machine(self) -> binding.TargetMachine:
        target = binding.Target.from_triple(self.triple)
        return target.create_target_machine(cpu=self.cpu, features=self.features, opt=2, jit=True)

    def compile(self, source: str) -> bytes:
        """An object file."""
        with _LOCK, self.machine() as machine, _parsed(source, machine) as module:
            module.verify()
            return machine.emit_object(module)


@cache
def host() -> Target:
    """This machine, unless Numba's settings NUMBA_CPU_NAME and NUMBA_CPU_FEATURES name a lesser one."""
    binding.initialize_native_target()
    binding.initialize_native_asmprinter()
    cpu, features = os.environ.get("NUMBA_CPU_NAME"), os.environ.get("NUMBA_CPU_FEATURES")
    if features is None and cpu != "generic":
        with contextlib.suppress(RuntimeError):  # on some systems, the processor's name says all
            features = binding.get_host_cpu_features().flatten()
    return Target(binding.get_process_triple(), cpu or binding.get_host_cpu_name(), features or "")


def host_width() -> int:
    """The doubles in a vector register."""
    features = host().features.split(",")
    return 8 if "+avx512f" in features else 4 if "+avx" in features else 2


_context = once(binding.create_context)


def _parsed(source: str, machine: binding.TargetMachine) -> binding.ModuleRef:
    module = binding.parse_assembly(source, _context())
    module.triple, module.data_layout = machine.triple, str(machine.target_data)
    return module


class Library:
    """The functions of an LLVM module, compiled for this host."""

    def __init__(self, source: str) -> None:
        with _LOCK:
            code, machine = _cached(source, host()), host().machine()
            needed = {name: system.address_of(name) for name in sorted(symbols.undefined(code))}
            if missing := [name for name, address in needed.items() if not address]:
                raise LrixError(f"The compiled step calls {', '.join(missing)}, which this system's C library lacks.")
            declared = _parsed("\n".join(f"declare void @{name}()" for name in needed), machine)
            self._engine = binding.create_mcjit_compiler(declared, machine)
            for name, address in needed.items():
                self._engine.add_global_mapping(declared.get_function(name), address)
            self._engine.add_object_file(binding.ObjectFileRef.from_data(code))
            self._engine.finalize_object()

    def address(self, name: str) -> int:
        return self._engine.get_function_address(name)


def _folder() -> Path:
    if folder := os.environ.get("LRIX_CACHE_DIR"):
        return Path(folder)
    import platformdirs

    return platformdirs.user_cache_path("lrix")


def _cached(source: str, target: Target) -> bytes:
    """The key is the whole source, the target and LLVM's version. A file begins with a checksum of key and code."""
    key = hashlib.sha256(repr((source, target, binding.llvm_version_info)).encode()).digest()
    path = _folder() / "kernels" / f"{key.hex()[:40]}.o"
    with contextlib.suppress(OSError):
        content = path.read_bytes()
        if hashlib.sha256(key + content[32:]).digest() == content[:32]:
            return content[32:]
    code, draft = target.compile(source), path.with_suffix(f".{uuid.uuid4().hex}")
    with contextlib.suppress(OSError):
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            draft.write_bytes(hashlib.sha256(key + code).digest() + code)
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)
    return code
