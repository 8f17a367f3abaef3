"""A function as it is at one moment, with all that it reads: pickled by value, as far as the code is the user's."""

import functools
import io
import os
import pickle
import sys
import sysconfig
import threading
from collections.abc import Callable
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

import cloudpickle

_INSTALLED = (
    Path(__file__).parent.parent,
    *(Path(sysconfig.get_path(key)) for key in ("stdlib", "purelib", "platlib")),
)
_IDENTITY = ("__name__", "__package__", "__path__", "__file__")
_MACHINERY = ("__builtins__", "__loader__", "__spec__", "__cached__", "__warningregistry__")
_CACHED = type(functools.cache(len))
_REGISTRY = threading.Lock()


@functools.cache
def is_installed(file: str) -> bool:
    """Whether a file belongs to Python, lrix or a library, and so is on every worker and does not change."""
    path = Path(file)
    if {"site-packages", "dist-packages"} & set(path.parts) or any(map(path.is_relative_to, _INSTALLED)):
        return True
    return any(part.name in _installed_in(part.parent) for part in (path, *path.parents))


@functools.cache
def _installed_in(folder: Path) -> frozenset[str]:
    """The names that an installer has put into a folder, as `pip install --target` does."""
    try:
        lines = [line for record in folder.glob("*.dist-info/RECORD") for line in record.read_bytes().splitlines()]
    except OSError:
        return frozenset()
    return frozenset(os.fsdecode(line.partition(b",")[0].partition(b"/")[0]) for line in lines)


def _is_users(module: ModuleType | None) -> bool:
    file = getattr(module, "__file__", None)
    if file is None:  # a folder without __init__.py, or a module that is built in
        return any(not is_installed(folder) for folder in getattr(module, "__path__", ()))
    return file.endswith(".py") and not is_installed(file)


class Snapshot:
    """It equals another one of the same code and the same state."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self.pickled: bytes | None = None
        self._unpicklable = None
        home = sys.modules.get(getattr(getattr(function, "func", function), "__module__", None) or "")
        # Another module of the user's may hold what cannot be pickled. Workers must then import that module.
        for by_value in (_is_users, lambda module: module is home and _is_users(module)):
            try:
                pickled = Pickler(by_value).dumps(function)
                pickle.loads(pickled)
            except Exception as error:
                self._reason = str(error)
            else:
                self.pickled = pickled
                return
        self._unpicklable = function

    def restore(self) -> Any:
        return pickle.loads(self.pickled) if self.pickled else self._unpicklable

    def __getstate__(self) -> dict[str, Any]:
        if self.pickled is None:
            raise pickle.PicklingError(self._reason)
        return {"pickled": self.pickled, "_unpicklable": None}

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Snapshot) and (self.pickled, self._unpicklable) == (other.pickled, other._unpicklable)

    def __hash__(self) -> int:
        return hash(self.pickled)


class _Later:
    """What is unpickled as the result of a call."""

    def __init__(self, *call: Any) -> None:
        self._call = call

    def __reduce__(self) -> tuple[Any, ...]:
        return self._call


def _itself(value: Any) -> Any:
    return value


def _in_file(code: CodeType, file: str) -> CodeType:
    return code.replace(co_filename=file)


def _cached(function: Callable[..., Any], settings: dict[str, Any]) -> Any:
    return functools.lru_cache(**settings)(function)


class Pickler(cloudpickle.Pickler):
    """cloudpickle, with copies of the user's modules and classes that share nothing with the originals."""

    def __init__(self, by_value: Callable[[ModuleType | None], bool] = _is_users) -> None:
        self._file = io.BytesIO()
        super().__init__(self._file)
        self._by_value = by_value
        self._modules: dict[int, _Later] = {}

    def dumps(self, value: Any) -> bytes:
        self.dump(value)
        return self._file.getvalue()

    def reducer_override(self, value: Any) -> Any:
        if isinstance(value, ModuleType) and self._by_value(value):
            contents = {name: item for name, item in vars(value).items() if name not in _MACHINERY}
            return _itself, (self._empty_module(vars(value)),), contents
        if isinstance(value, CodeType):  # cloudpickle drops the file's name, by which messages show the user's line
            return _in_file, (_Later(*self.dispatch_table[CodeType](value)), "".join(value.co_filename))
        if not isinstance(value, FunctionType | type | _CACHED):
            return NotImplemented
        module = sys.modules.get(value.__module__)
        if isinstance(value, _CACHED):
            own = self._by_value(module) or not module or module.__name__ == "__main__" or "<" in value.__qualname__
            return (_cached, (value.__wrapped__, value.cache_parameters())) if own else NotImplemented
        if isinstance(value, FunctionType):
            self._empty_module(value.__globals__)
        reduced = self._reduced(value, module)
        return _untracked(reduced) if isinstance(value, type) else reduced

    def _empty_module(self, scope: dict[str, Any]) -> _Later:
        """The copy of a module, whose attributes are also the globals of its functions' copies."""
        if id(scope) not in self._modules:
            identity = {name: scope[name] for name in _IDENTITY if name in scope}
            self._modules[id(scope)] = module = _Later(ModuleType, (scope.get("__name__", ""),), identity)
            self.globals_ref[id(scope)] = _Later(vars, (module,))
        return self._modules[id(scope)]

    def _reduced(self, value: Any, module: ModuleType | None) -> Any:
        with _REGISTRY:
            if (
                not module
                or not self._by_value(module)
                or module.__name__ in cloudpickle.list_registry_pickle_by_value()
            ):
                return super().reducer_override(value)
            cloudpickle.register_pickle_by_value(module)
            try:
                return super().reducer_override(value)
            finally:
                cloudpickle.unregister_pickle_by_value(module)


def _untracked(reduced: Any) -> Any:
    """A class without the id by which cloudpickle would find the user's own class again, and overwrite its methods."""
    if reduced is NotImplemented or len(reduced) < 3:
        return reduced
    make, (*arguments, _, extra), state, *rest = reduced
    state[0].pop("__slotnames__", None)  # pickling itself leaves this behind
    return make, (*arguments, None, extra), state, *rest
