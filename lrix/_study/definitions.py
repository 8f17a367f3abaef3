"""What an archive records of a scheme besides its name, so that one name never comes to mean two computations."""

import ast
import dis
import inspect
import textwrap
from functools import partial
from typing import Any

from lrix._schemes.registry import Scheme, user_function


def definition(scheme: Scheme, tol: float, max_iter: int) -> dict[str, Any]:
    """An implicit scheme's tolerances, or a user's source with the numbers that it takes from outside."""
    if scheme.implicit:
        return {"tol": tol, "max_iter": max_iter}
    function: Any = user_function(scheme)
    if function is None:
        return {}
    outside: dict[str, Any] = {}
    if isinstance(function, partial):
        outside, function = dict(function.keywords), function.func
    function = inspect.unwrap(function)
    if inspect.isfunction(function):
        scope = inspect.getclosurevars(function)
        defaults = {key: value.default for key, value in inspect.signature(function).parameters.items()}
        written = {op.argval for op in dis.get_instructions(function) if op.opname in ("STORE_GLOBAL", "STORE_DEREF")}
        read = {**scope.globals, **scope.nonlocals}
        outside = {key: read[key] for key in read.keys() - written} | defaults | outside
    numbers = {key: str(value) for key, value in sorted(outside.items()) if isinstance(value, int | float | complex)}
    try:
        return {"source": textwrap.dedent(inspect.getsource(function)), "constants": numbers}
    except (OSError, TypeError):  # typed at a prompt, or not a plain function
        return {"constants": numbers}


def difference(stored: dict[str, Any], new: dict[str, Any]) -> str | None:
    """How a definition has changed, in words."""
    if "source" in stored and "source" in new and _code(stored["source"]) != _code(new["source"]):
        return "its code has changed (give the new version a new name)"
    before, after = (entry.get("constants", entry) for entry in (stored, new))
    changed = [key for key in before if before[key] != after.get(key, before[key])]
    return f"{changed[0]} is {after[changed[0]]}, but was {before[changed[0]]}" if changed else None


def _code(source: str) -> str:
    """A function's body without comments, docstring or layout. The text is parsed, never run."""
    try:
        function = ast.parse(source).body[0]
    except SyntaxError:
        return source
    if not isinstance(function, ast.FunctionDef):
        return ast.dump(function)
    return "".join(map(ast.dump, function.body[ast.get_docstring(function) is not None :]))
