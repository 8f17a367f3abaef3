"""A function's source and the numbers that it reads from outside, as an archive records them."""

import ast
import dis
import inspect
import textwrap
from functools import partial
from typing import Any

import numpy as np

ADVICE = "give the new version a new name"


def record(function: Any) -> dict[str, Any]:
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
    kinds = int | float | complex | np.number
    numbers = {key: str(value) for key, value in sorted(outside.items()) if isinstance(value, kinds)}
    try:
        return {"source": textwrap.dedent(inspect.getsource(function)), "constants": numbers}
    except (OSError, TypeError):  # typed at a prompt, or not a plain function
        return {"constants": numbers}


def change(stored: dict[str, Any], new: dict[str, Any]) -> str | None:
    """How two records differ, in words."""
    if "source" in stored and "source" in new and _code(stored["source"]) != _code(new["source"]):
        return f"its code has changed ({ADVICE})"
    return changed_number(stored.get("constants", {}), new.get("constants", {}))


def changed_number(before: dict[str, Any], after: dict[str, Any]) -> str | None:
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
